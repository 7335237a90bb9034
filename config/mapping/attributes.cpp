#include <algorithm>

#include "config/expressions/literals.hpp"
#include "config/mapping/attribute_types.hpp"
#include "config/mapping/workspace.hpp"

namespace attune::detail {
namespace {

// Reads the options of one attribute over what it inherits.
class AttributeReader {
 public:
  AttributeReader(Workspace& work, const Class& mapped, const Element& element, Attribute& attribute)
      : findings_(work.findings), mapped_(mapped), element_(element), attribute_(attribute) {}

  void read(const Attribute* inherited) {
    const Attribute base = inherited != nullptr ? *inherited : Attribute{.trim = !mapped_.pure};
    attribute_.location = element_.location;
    attribute_.column = mapped_.pure ? attribute_.name : element_.text("columnName", base.column);
    attribute_.key = element_.flag("primaryKey", base.key);
    attribute_.nullable = element_.flag("nullable", base.nullable && (inherited != nullptr || !attribute_.key));
    attribute_.read_only = element_.flag("readonly");
    attribute_.default_if_null = base.default_if_null;
    read_text_options(base);
    read_decimal_options(base);
    read_time_options(element_, attribute_, base.zone);
    read_roles();
    read_generation();
    read_column_options(findings_, element_, base, attribute_);
    read_default();
    read_laziness(base);
  }

 private:
  void require(bool holds, std::string_view option, std::string_view rule) {
    if (!holds) {
      findings_.error(element_.location_of(option), "{}: {} {}", attribute_.name, option, rule);
    }
  }

  void read_text_options(const Attribute& base) {
    if (attribute_.type != Type::string || attribute_.form != Form::plain) {
      return;
    }
    attribute_.trim = element_.flag("trim", base.trim);
    if (element_.has("maxLength")) {
      const std::int64_t length = element_.integer("maxLength", 1);
      require(length > 0 && length <= INT32_MAX, "maxLength", "must be from 1 to 2147483647");
      attribute_.max_length = static_cast<std::size_t>(length);
    }
    attribute_.truncate = attribute_.max_length && element_.flag("truncate", base.truncate);
  }

  void read_decimal_options(const Attribute& base) {
    if (attribute_.type != Type::decimal) {
      return;
    }
    if (base.precision == 0 && !element_.has("precision") && !element_.has("scale")) {
      return;
    }
    const bool given = base.precision > 0 || (element_.has("precision") && element_.has("scale"));
    require(given, "precision", "and scale go together; a BigDecimal with neither keeps any scale");
    const std::int64_t precision =
        element_.integer("precision", base.precision > 0 ? base.precision : Decimal::max_digits);
    const std::int64_t scale = element_.integer("scale", base.scale);
    require(precision >= 1 && precision <= Decimal::max_digits, "precision", "must be from 1 to 38");
    require(scale >= 0 && (scale <= precision || precision < 1), "scale", "must be from 0 to the precision");
    attribute_.precision = static_cast<int>(std::clamp<std::int64_t>(precision, 1, Decimal::max_digits));
    attribute_.scale = static_cast<int>(std::clamp<std::int64_t>(scale, 0, attribute_.precision));
  }

  void read_roles() {
    const Type type = attribute_.type;
    attribute_.mutable_key = element_.flag("mutablePrimaryKey");
    attribute_.version = element_.flag("useForOptimisticLocking");
    attribute_.in_place = element_.flag("inPlaceUpdate");
    require(!attribute_.mutable_key || attribute_.key, "mutablePrimaryKey", "is for a part of the primary key");
    require(!attribute_.in_place || !attribute_.key, "inPlaceUpdate", "is not for a part of the primary key");
    require(!attribute_.version || !attribute_.key, "useForOptimisticLocking", "is not for a part of the primary key");
    require(!attribute_.version || type == Type::int32 || type == Type::int64 || type == Type::timestamp,
            "useForOptimisticLocking", "needs an int, a long or a Timestamp");
    if (type != Type::timestamp && element_.text("timezoneConversion", "none") != "none") {
      findings_.warn(element_.location_of("timezoneConversion"),
                     "{} is no Timestamp, so it is not converted between time zones", attribute_.name);
    }
  }

  void read_generation() {
    constexpr std::string_view option = "primaryKeyGeneratorStrategy";
    const std::string strategy = element_.text(option);
    const Element* simulated = element_.child("SimulatedSequence");
    if (strategy.empty() && element_.has(option)) {
      return;
    }
    KeyGeneration& generation = attribute_.generation;
    require((simulated != nullptr) == (strategy == "SimulatedSequence"), option,
            "'SimulatedSequence' and a <SimulatedSequence> element need each other");
    require(element_.text("sequenceName").empty() != (strategy == "Sequence"), option,
            "'Sequence' and sequenceName need each other");
    if (element_.flag("identity")) {
      require(strategy.empty(), "identity", "excludes a primaryKeyGeneratorStrategy");
      generation.strategy = KeyStrategy::identity;
    } else if (strategy.starts_with("Uuid")) {
      generation.strategy = strategy == "Uuid4" ? KeyStrategy::uuid4 : KeyStrategy::uuid7;
      require(attribute_.type == Type::string && attribute_.form <= Form::uuid, option, "needs a UUID or a String");
      return;
    } else if (strategy == "Max") {
      generation.strategy = KeyStrategy::max;
    } else if (strategy == "Sequence") {
      generation = {.strategy = KeyStrategy::sequence, .sequence = element_.text("sequenceName")};
    } else if (simulated != nullptr) {
      generation = {.strategy = KeyStrategy::simulated_sequence,
                    .sequence = simulated->text("sequenceName"),
                    .per_source = simulated->flag("hasSourceAttribute"),
                    .batch_size = simulated->integer("batchSize", generation.batch_size),
                    .initial_value = simulated->integer("initialValue", generation.initial_value),
                    .increment = simulated->integer("incrementSize", generation.increment)};
      require(generation.batch_size >= 1 && generation.batch_size <= INT32_MAX, "batchSize",
              "must be from 1 to 2147483647");
      require(generation.increment != 0 && generation.increment >= INT32_MIN && generation.increment <= INT32_MAX,
              "incrementSize", "must be an int other than 0");
    }
    require(generation.strategy == KeyStrategy::given || is_integer(attribute_.type),
            strategy.empty() ? "identity" : option, "needs a byte, a short, an int or a long");
  }

  void read_laziness(const Attribute& base) {
    attribute_.lazy = element_.flag("lazy", base.lazy);
    if (attribute_.lazy) {
      require(attribute_.type == Type::string || attribute_.type == Type::bytes, "lazy",
              "needs text, bytes, JSON or an array");
      require(!attribute_.key && attribute_.default_if_null.is_null(), "lazy",
              "does not go with primaryKey or defaultIfNull");
    }
  }

  void read_default() {
    if (!element_.has("defaultIfNull")) {
      return;
    }
    const Location at = element_.location_of("defaultIfNull");
    const std::optional<Syntax> literal = java_literal(element_.text("defaultIfNull"));
    if (!literal) {
      findings_.warn(at, "{}: defaultIfNull is Java code, not a literal, so a null stays null; write its value",
                     attribute_.name);
      return;
    }
    try {
      const Value value = literal_as(*literal, attribute_.type);
      attribute_.default_if_null = value.is_null() ? value : fit(mapped_, attribute_, value);
    } catch (const Invalid& error) {
      findings_.error(at, "the defaultIfNull of {} does not fit: {}", attribute_.name, error.what());
    }
  }

  Findings& findings_;
  const Class& mapped_;
  const Element& element_;
  Attribute& attribute_;
};

// The factory knows which table a Java process counts in, and the mapping does not.
void warn_of_sequence_factory(Workspace& work, const Element& element) {
  const Element* sequence = element.child("SimulatedSequence");
  const std::string factory = sequence != nullptr ? sequence->text("sequenceObjectFactoryName") : "";
  if (!factory.empty() && work.sequence_factories.insert(factory).second) {
    work.findings.warn(sequence->location,
                       "the sequence factory {} is Java, so its counters are kept in the table "
                       "attune_sequences instead; a Java process that inserts these rows too must count there",
                       cited(factory));
  }
}

bool is_wider(const Attribute& attribute, const Attribute& stored) {
  return (stored.max_length && attribute.max_length > stored.max_length) || attribute.scale > stored.scale ||
         attribute.precision - attribute.scale > stored.precision - stored.scale;
}

void check_redeclared(Workspace& work, const Class& mapped, const Attribute& inherited, const Attribute& attribute) {
  if (inherited.role != Attribute::Role::plain || inherited.stored_source || inherited.type != attribute.type ||
      inherited.form != attribute.form || inherited.element != attribute.element || inherited.key != attribute.key) {
    work.findings.error(attribute.location, "{} must keep the type and the key status that it has in {}, at {}",
                        attribute.name, work.classes[*mapped.parent].name, to_text(inherited.location));
    return;
  }
  if (inherited.lazy != attribute.lazy) {
    work.findings.error(attribute.location, "{} must be as lazy as it is at {}", attribute.name,
                        to_text(inherited.location));
  }
  const Class* stored = stored_ancestor(work, mapped);
  const Attribute* in_table = stored != nullptr ? stored->find_attribute(attribute.name) : nullptr;
  if (in_table == nullptr) {
    return;
  }
  if (in_table->column != attribute.column) {
    work.findings.error(attribute.location, "{} is stored in the table of {}, so it must keep the column {}",
                        attribute.name, stored->name, cited(in_table->column));
  } else if (is_wider(attribute, *in_table)) {
    work.findings.error(attribute.location,
                        "{} is stored in the table of {}, so it cannot have more characters or digits than at {}",
                        attribute.name, stored->name, to_text(in_table->location));
  }
}

}  // namespace

Attribute typed_as(const Element& element, std::string name, Type otherwise) {
  const Attribute* named = type_named_in(element);
  Attribute attribute = named != nullptr ? *named : Attribute{.type = otherwise};
  attribute.name = std::move(name);
  return attribute;
}

void read_time_options(const Element& element, Attribute& attribute, ColumnZone zone) {
  if (attribute.type == Type::timestamp) {
    const std::string conversion = element.text("timezoneConversion");
    if (conversion == "convert-to-utc") {
      zone = ColumnZone::utc;
    } else if (!conversion.empty()) {
      zone = conversion == "none" ? ColumnZone::runtime : ColumnZone::database;
    }
    attribute.zone = zone;
    attribute.whole_milliseconds = element.text("timestampPrecision") == "millisecond";
  }
  const std::string rounding = element.text("modifyTimePrecisionOnSet", "millisecond");
  if (attribute.type == Type::time && rounding != "millisecond") {
    attribute.time_rounding = rounding == "sybase" ? TimeRounding::sybase : TimeRounding::ten_milliseconds;
  }
}

void add_attribute(Workspace& work, Class& mapped, const Element& element, Attribute named) {
  if (named.name.empty() || mapped.attributes.size() > max_attributes) {
    return;
  }
  const Class* parent = mapped.parent ? &work.classes[*mapped.parent] : nullptr;
  const Attribute* inherited = parent != nullptr ? parent->find_attribute(named.name) : nullptr;
  AttributeReader(work, mapped, element, named).read(inherited);
  warn_of_sequence_factory(work, element);
  if (inherited != nullptr && mapped.attributes[inherited->index].location.file == inherited->location.file) {
    check_redeclared(work, mapped, *inherited, named);
    named.index = inherited->index;
    named.role = inherited->role;
    if (named.embedded_path.empty()) {
      named.embedded_path = inherited->embedded_path;
    }
    mapped.attributes[inherited->index] = std::move(named);
  } else {
    named.index = mapped.attributes.size();
    mapped.attributes.push_back(std::move(named));
  }
}

void add_source(Workspace& work, Class& mapped, const Element& element) {
  if (mapped.source) {
    work.findings.error(element.location, "{} inherits a source attribute, and cannot declare another", mapped.name);
    return;
  }
  Attribute source = typed_as(element, work.name_in(element), Type::string);
  source.column = element.text("columnName");
  source.key = source.stored_source = element.has("columnName");
  source.role = source.stored_source ? Attribute::Role::plain : Attribute::Role::source;
  source.nullable = false;
  source.location = element.location;
  source.index = mapped.attributes.size();
  if (source.stored_source && (mapped.pure || std::ranges::any_of(mapped.attributes, &Attribute::key))) {
    work.findings.error(
        element.location_of("columnName"),
        "a source in a column is the first part of the key, so {} can neither inherit a key nor be pure", mapped.name);
  }
  if (element.has("maxLength")) {
    const std::int64_t length = element.integer("maxLength", 1);
    if (!source.stored_source || source.type != Type::string || source.form != Form::plain || length < 1 ||
        length > INT32_MAX) {
      work.findings.error(element.location_of("maxLength"), "maxLength is from 1 up, for a String source in a column");
    }
    source.max_length = static_cast<std::size_t>(length);
  }
  mapped.source = source.index;
  mapped.attributes.push_back(std::move(source));
}

}  // namespace attune::detail
