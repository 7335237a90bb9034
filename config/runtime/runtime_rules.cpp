#include "config/runtime/runtime_rules.hpp"

#include <array>

namespace attune::detail {
namespace {

// Never copied, since its rules point at each other.
struct RuntimeRules {
  const std::vector<Choice> class_choices{{"cacheType", {"partial", "full", "none"}},
                                          {"txParticipation", {"full", "readOnly"}}};

  const ElementRule model{.name = "Model", .required = {"classList"}, .verbatim = {"classList"}};
  const ElementRule constant{.name = "Constant", .required = {"java"}, .texts = {"java"}, .verbatim = {"value"}};
  const ElementRule coherence{.name = "Coherence",
                              .texts = {"server"},
                              .verbatim = {"token", "tlsAuthority", "tlsCertificate", "tlsKey"},
                              .integers = {"lease"},
                              .choices = {{"mode", {"bounded", "strict", "local"}}}};
  const ElementRule pool{
      .name = "Pool",
      .flags = {"create"},
      .integers = {"maxConnections", "connectTimeout", "waitTimeout", "idleTimeout", "statementTimeout", "checkAfter"}};
  const ElementRule shard{.name = "Shard",
                          .required = {"url"},
                          .texts = {"source", "schema", "timeZone"},
                          .verbatim = {"url"},
                          .integers = {"first", "last"}};
  const ElementRule bucket{.name = "Bucket", .required = {"url"}, .texts = {"schema", "timeZone"}, .verbatim = {"url"}};

  const ElementRule spare{.name = "Spare", .required = {"url"}, .verbatim = {"url"}};
  const ElementRule property{
      .name = "Property", .required = {"name"}, .texts = {"name"}, .verbatim = {"value"}, .tolerant = true};
  const ElementRule object{.name = "MithraObjectConfiguration",
                           .required = {"className"},
                           .texts = {"className", "table", "baseTables", "loadOperationProvider", "factoryParameter"},
                           .verbatim = {"loadFilter"},
                           .flags = {"loadCacheOnStartup", "useMultiUpdate", "getTableNameFromConnectionManager",
                                     "replicated", "offHeapFullCache", "threeTierExport", "offHeapReplicationExport"},
                           .integers = {"cacheBytes", "cacheTimeToLive", "relationshipCacheTimeToLive",
                                        "relationshipCacheSize", "minQueriesToKeep"},
                           .choices = class_choices,
                           .tolerant = true};
  const ElementRule temporary{.name = "MithraTemporaryObjectConfiguration",
                              .required = {"className"},
                              .texts = {"className"},
                              .flags = {"useMultiUpdate", "threeTierExport"},
                              .integers = {"relationshipCacheSize", "minQueriesToKeep"},
                              .tolerant = true};
  const ElementRule schema{.name = "Schema",
                           .required = {"name"},
                           .texts = {"name", "replicationSchemaName"},
                           .flags = {"getFromConnectionManager"},
                           .integers = {"replicationPollingInterval"},
                           .repeated = {&object},
                           .tolerant = true};
  const ElementRule manager{
      .name = "ConnectionManager",
      .texts = {"className", "schema", "loadOperationProvider", "replicationSchemaName"},
      .flags = {"loadCacheOnStartup", "useMultiUpdate", "threeTierExport", "offHeapReplicationExport"},
      .integers = {"cacheBytes", "cacheTimeToLive", "initialLoaderThreads", "replicationPollingInterval"},
      .choices = class_choices,
      .optional = {&pool},
      .repeated = {&property, &shard, &bucket, &spare, &object, &temporary, &schema},
      .tolerant = true};
  const ElementRule pure_objects{.name = "PureObjects",
                                 .texts = {"notificationIdentifier"},
                                 .flags = {"threeTierExport", "offHeapReplicationExport"},
                                 .repeated = {&object},
                                 .tolerant = true};
  const ElementRule remote_server{
      .name = "RemoteServer",
      .texts = {"className"},
      .flags = {"threeTierExport"},
      .integers = {"overrideRelationshipCacheSize", "overrideMinQueriesToKeep", "initialLoaderThreads"},
      .repeated = {&property, &object},
      .tolerant = true};
  const ElementRule master_cache{.name = "MasterCacheReplicationServer",
                                 .texts = {"masterCacheId", "className"},
                                 .integers = {"syncThreads", "syncIntervalInMilliseconds"},
                                 .repeated = {&property},
                                 .tolerant = true};
  const ElementRule runtime{.name = "MithraRuntime",
                            .texts = {"timeZone"},
                            .integers = {"slowStatement", "defaultRelationshipCacheSize", "defaultMinQueriesToKeep",
                                         "defaultCacheTimeToLive", "defaultRelationshipCacheTimeToLive"},
                            .optional = {&coherence, &pure_objects},
                            .repeated = {&model, &constant, &manager, &remote_server, &master_cache},
                            .tolerant = true};
  const std::array<const ElementRule*, 1> roots{&runtime};
};

}  // namespace

std::span<const ElementRule* const> runtime_roots() {
  static const RuntimeRules rules;
  return rules.roots;
}

}  // namespace attune::detail
