#include "config/mapping/mapping_rules.hpp"

#include <array>

#include "config/mapping/attribute_types.hpp"

namespace attune::detail {
namespace {

Choice java_types() {
  Choice types{"javaType"};
  for (const auto& [name, attribute] : attribute_types()) {
    types.values.emplace_back(name);
  }
  return types;
}

Words with_words(Words words, const Words& more) {
  words.insert(words.end(), more.begin(), more.end());
  return words;
}

// Never copied, since its rules point at each other.
struct MappingRules {
  const Choice zone{"timezoneConversion", {"none", "convert-to-utc", "convert-to-database-timezone"}};
  const Choice precision{"timestampPrecision", {"nanosecond", "millisecond"}};
  const Choice rounding{"modifyTimePrecisionOnSet", {"millisecond", "tenMillisecond", "sybase"}};
  const Choice strategy{"primaryKeyGeneratorStrategy", {"Max", "SimulatedSequence", "Sequence", "Uuid4", "Uuid7"}};
  const Choice object_type{"objectType", {"read-only", "transactional"}};
  const Choice storage{"superClassType", {"table-per-subclass", "table-for-all-subclasses", "table-per-class"}};
  const Words attribute_flags{"primaryKey",    "nullable",          "truncate",    "trim",
                              "readonly",      "mutablePrimaryKey", "identity",    "useForOptimisticLocking",
                              "inPlaceUpdate", "poolable",          "finalGetter", "setAsString"};
  const Words attribute_sizes{"maxLength", "precision", "scale"};

  const ElementRule package{.name = "PackageName", .has_body = true};
  const ElementRule class_name{.name = "ClassName", .has_body = true};
  const ElementRule java_import{.name = "Import", .has_body = true};
  const ElementRule listener{.name = "UpdateListener", .has_body = true};
  const ElementRule director{.name = "DatedTransactionalTemporalDirector", .has_body = true};
  const ElementRule table{.name = "DefaultTable", .has_body = true};
  const ElementRule implements{.name = "MithraInterface", .has_body = true};
  const ElementRule super_interface{.name = "SuperInterface", .has_body = true};
  const ElementRule method{.name = "TransactionalMethodSignature", .flags = {"parentImplements"}, .has_body = true};
  const ElementRule super_class{.name = "SuperClass", .required = {"name"}, .texts = {"name"}, .flags = {"generated"}};
  const ElementRule property{.name = "Property", .required = {"key"}, .texts = {"key", "value"}};
  const ElementRule index{
      .name = "Index", .required = {"name"}, .texts = {"name"}, .flags = {"unique"}, .has_body = true};
  const ElementRule sequence{.name = "SimulatedSequence",
                             .required = {"sequenceName"},
                             .texts = {"sequenceName", "sequenceObjectFactoryName"},
                             .flags = {"hasSourceAttribute"},
                             .integers = {"batchSize", "initialValue", "incrementSize"}};
  const ElementRule source{.name = "SourceAttribute",
                           .required = {"name", "javaType"},
                           .texts = {"name", "columnName"},
                           .flags = {"finalGetter"},
                           .integers = {"maxLength"},
                           .choices = {{"javaType", {"int", "long", "String", "UUID"}}},
                           .repeated = {&property}};
  const ElementRule axis{.name = "AsOfAttribute",
                         .required = {"name"},
                         .texts = {"name", "fromColumnName", "toColumnName", "infinityDate", "defaultIfNotSpecified"},
                         .flags = {"infinityIsNull", "toIsInclusive", "isProcessingDate", "futureExpiringRowsExist",
                                   "poolable", "finalGetter", "setAsString"},
                         .choices = {zone, precision},
                         .repeated = {&property}};
  const ElementRule enumerator{.name = "Enumerator", .texts = {"name"}, .verbatim = {"value"}};
  const ElementRule check{.name = "Check", .texts = {"name"}, .has_body = true};
  const ElementRule attribute{.name = "Attribute",
                              .required = {"name", "javaType"},
                              .texts = {"name", "columnName", "defaultIfNull", "sequenceName", "enumName", "cppType",
                                        "cppHeader", "storedAs", "sqlType", "collation"},
                              .verbatim = {"default", "computedAs"},
                              .flags = with_words(attribute_flags, {"hasDefault", "computed", "lazy"}),
                              .integers = attribute_sizes,
                              .choices = {java_types(), zone, precision, rounding, strategy},
                              .optional = {&sequence},
                              .repeated = {&property, &enumerator}};
  const ElementRule member_mapping{
      .name = "Mapping",
      .required = {"attribute"},
      .texts = {"attribute", "columnName", "underlyingAttribute", "defaultIfNull", "sequenceName"},
      .flags = attribute_flags,
      .integers = attribute_sizes,
      .choices = {zone, precision, rounding, strategy},
      .optional = {&sequence},
      .repeated = {&property}};
  const ElementRule embedded{.name = "EmbeddedValue",
                             .required = {"name"},
                             .texts = {"name", "type"},
                             .flags = {"finalGetter"},
                             .repeated = {&member_mapping, &embedded}};
  const ElementRule relationship{
      .name = "Relationship",
      .required = {"name", "relatedObject", "cardinality"},
      .texts = {"name", "relatedObject", "reverseRelationshipName", "orderBy", "parameters", "returnType",
                "positionAttribute"},
      .flags = {"relatedIsDependent", "directReference", "finalGetter"},
      .choices = {{"cardinality", {"one-to-one", "one-to-many", "many-to-one", "many-to-many"}},
                  {"foreignKey", {"auto", "false"}},
                  {"onDelete", {"cascade", "set-null", "set-default", "restrict"}}},
      .has_body = true};

  const ElementRule object{
      .name = "MithraObject",
      .texts = {"discriminator", "discriminatorValue", "baseTables", "cppMethods", "cppHeader"},
      .verbatim = {"defaultFilter"},
      .flags = {"disableForeignKeys", "initializePrimitivesToNull", "drafts", "keyless"},
      .choices = {object_type, storage, {"sqlFor", {"postgres", "sqlite"}}},
      .needed = {&class_name},
      .optional = {&package, &super_class, &listener, &director, &table, &source},
      .repeated = {&java_import, &implements, &axis, &attribute, &embedded, &method, &relationship, &index, &check}};
  const ElementRule pure_object{.name = "MithraPureObject",
                                .texts = {"discriminator", "discriminatorValue", "cppMethods", "cppHeader"},
                                .verbatim = {"defaultFilter"},
                                .flags = {"disableForeignKeys", "initializePrimitivesToNull"},
                                .choices = {object_type, storage},
                                .needed = {&class_name},
                                .optional = {&package, &super_class, &listener, &director},
                                .repeated = {&java_import, &axis, &attribute, &method, &relationship, &index}};
  const ElementRule temporary{.name = "MithraTempObject",
                              .flags = pure_object.flags,
                              .choices = {storage},
                              .needed = {&class_name},
                              .optional = {&package, &super_class, &listener, &source},
                              .repeated = {&java_import, &attribute, &method, &relationship, &index}};
  const ElementRule interface{.name = "MithraInterface",
                              .needed = {&class_name},
                              .optional = {&package, &source},
                              .repeated = {&super_interface, &java_import, &axis, &attribute, &relationship}};
  const ElementRule value_type{.name = "MithraEmbeddedValueObject",
                               .needed = {&class_name},
                               .optional = {&package, &super_class, &listener},
                               .repeated = {&java_import, &attribute, &embedded, &relationship}};
  const std::array<const ElementRule*, 5> roots{&object, &pure_object, &temporary, &interface, &value_type};
};

ElementRule resource_rule(std::string_view name, Words flags) {
  return {.name = name, .required = {"name"}, .texts = {"name"}, .flags = std::move(flags)};
}

struct ClassListRules {
  const ElementRule object = resource_rule("MithraObjectResource",
                                           {"replicated", "generateInterfaces", "readOnlyInterfaces", "enableOffHeap"});
  const ElementRule pure_object = resource_rule("MithraPureObjectResource", {"enableOffHeap"});
  const ElementRule temporary = resource_rule("MithraTempObjectResource", {});
  const ElementRule interface = resource_rule("MithraInterfaceResource", {"readOnlyInterfaces"});
  const ElementRule value_type = resource_rule("MithraEmbeddedValueObjectResource", {});
  const ElementRule list{.name = "Mithra",
                         .flags = {"generateInterfaces", "readOnlyInterfaces", "enableOffHeap"},
                         .repeated = {&object, &pure_object, &temporary, &interface, &value_type}};
  const std::array<const ElementRule*, 1> roots{&list};
};

}  // namespace

std::span<const ElementRule* const> class_list_roots() {
  static const ClassListRules rules;
  return rules.roots;
}

std::span<const ElementRule* const> mapping_roots() {
  static const MappingRules rules;
  return rules.roots;
}

}  // namespace attune::detail
