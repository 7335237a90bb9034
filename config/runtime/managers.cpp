#include <algorithm>
#include <map>
#include <set>

#include "config/runtime/runtime_file.hpp"

namespace attune::detail {
namespace {

// What a manager and a class both may say.
ClassOptions read_class_options(const RuntimeContext& context, const Element& element, ClassOptions options) {
  if (const std::string cache = element.text("cacheType"); !cache.empty()) {
    const CacheType other = cache == "full" ? CacheType::full : CacheType::none;
    options.cache = cache == "partial" ? CacheType::partial : other;
  }
  options.cache_bytes = static_cast<std::size_t>(
      context.count_in(element, "cacheBytes", static_cast<std::int64_t>(options.cache_bytes), 1));
  options.time_to_live = shorter_life(context.time_in(element, "cacheTimeToLive", options.time_to_live),
                                      context.time_in(element, "relationshipCacheTimeToLive", {}));
  options.load_on_startup = element.flag("loadCacheOnStartup", options.load_on_startup);
  options.read_only = element.text("txParticipation", options.read_only ? "readOnly" : "full") == "readOnly";
  options.batch_writes = options.batch_writes && element.flag("useMultiUpdate", true);
  options.schema = element.text("schema", options.schema);
  return options;
}

ClassConfiguration read_class(const RuntimeContext& context, const Element& manager, const Element& element,
                              const ClassOptions& defaults) {
  ClassConfiguration configured{.name = element.text("className"),
                                .options = read_class_options(context, element, defaults),
                                .load_filter = element.text("loadFilter"),
                                .location = element.location};
  configured.options.table = element.text("table");
  configured.options.base_tables = comma_list(element.text("baseTables"));
  const Element& provider = element.has("loadOperationProvider") ? element : manager;
  if (provider.has("loadOperationProvider") && configured.options.cache == CacheType::full &&
      configured.load_filter.empty()) {
    context.findings.warn(
        provider.location_of("loadOperationProvider"),
        "the loadOperationProvider is Java, so a full cache loads the whole table; give a loadFilter");
  }
  if (element.flag("getTableNameFromConnectionManager") && configured.options.table.empty()) {
    context.findings.warn(element.location_of("getTableNameFromConnectionManager"),
                          "no Java class names the table, so the mapping's is used; give table=\"NAME\"");
  }
  return configured;
}

// A line that only repeats another does no harm, and real files have them.
void add_classes(const RuntimeContext& context, const Element& manager, const Element& parent,
                 const ClassOptions& defaults, std::vector<ClassConfiguration>& classes) {
  std::set<std::map<std::string, std::string>> met;
  for (const Element* element : parent.all("MithraObjectConfiguration")) {
    std::map<std::string, std::string> settings;
    for (const XmlAttribute& attribute : element->attributes) {
      settings[attribute.name] = attribute.value;
    }
    if (met.insert(std::move(settings)).second) {
      classes.push_back(read_class(context, manager, *element, defaults));
    }
  }
}

std::string schema_name(const RuntimeContext& context, const Element& manager, const Element& schema) {
  std::string name = schema.text("name");
  if (!schema.flag("getFromConnectionManager")) {
    return name;
  }
  for (const Element* property : manager.all("Property")) {
    if (property_key(*property, "schema") == name) {
      return property->text("value");
    }
  }
  context.findings.warn(schema.location,
                        "no Java class names this schema, so the connection's default is used; add "
                        "<Property name=\"schema.{}\" value=\"NAME\"/>",
                        name);
  return {};
}

}  // namespace

std::chrono::milliseconds shorter_life(std::chrono::milliseconds one, std::chrono::milliseconds other) {
  return one.count() == 0 || other.count() == 0 ? one + other : std::min(one, other);
}

ConnectionManager read_manager(const RuntimeContext& context, const Element& element, const ClassOptions& defaults) {
  ConnectionManager manager{.shards = read_shards(context, element),
                            .defaults = read_class_options(context, element, defaults),
                            .location = element.location};
  add_classes(context, element, element, manager.defaults, manager.classes);
  for (const Element* schema : element.all("Schema")) {
    ClassOptions in_schema = manager.defaults;
    in_schema.schema = schema_name(context, element, *schema);
    add_classes(context, element, *schema, in_schema, manager.classes);
  }
  return manager;
}

}  // namespace attune::detail
