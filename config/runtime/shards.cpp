#include <absl/strings/match.h>

#include "attune/connection.hpp"
#include "config/runtime/runtime_file.hpp"
#include "core/drivers/drivers.hpp"
#include "core/model/suggest.hpp"

namespace attune::detail {
namespace {

// No message shows a URL, which may hold a password.
std::string url_in(const RuntimeContext& context, const Element& element, std::string_view attribute) {
  const XmlAttribute* given = element.find(attribute);
  if (given == nullptr || given->reported) {
    return "?";
  }
  try {
    if (dialect_of(given->value) != Dialect::sqlite) {
      return given->value;
    }
  } catch (const Invalid&) {
    context.findings.error(element.location_of(attribute), "a database's URL starts with sqlite: or postgresql://{}",
                           given->value.starts_with("jdbc:") ? ", without jdbc: before it" : "");
    return "?";
  }
  const std::string path = given->value.substr(sqlite_scheme.size());
  if (path.empty()) {
    context.findings.error(element.location_of(attribute), "sqlite: needs the path of a file after it");
  }
  return path.starts_with(sqlite_memory) ? given->value : std::string(sqlite_scheme) + (context.folder / path).string();
}

Shard shard_in(const RuntimeContext& context, const Element& element) {
  return {url_in(context, element, "url"), element.text("schema"), context.zone_in(element)};
}

void place_shard(const RuntimeContext& context, const Element& element, const std::string& source, Shard shard,
                 ShardOptions& shards) {
  Shard& place = source.empty() ? shards.unsharded : shards.by_source[source];
  if (!place.url.empty()) {
    context.findings.error(element.location, "this ConnectionManager already has a url{}",
                           source.empty() ? "" : " for the source " + cited(source));
  }
  place = std::move(shard);
}

void read_shard(const RuntimeContext& context, const Element& element, ShardOptions& shards) {
  const bool ranged = element.has("first") || element.has("last");
  if (element.has("first") != element.has("last") ||
      (element.has("source") && (ranged || element.text("source").empty()))) {
    context.findings.error(element.location, "a <Shard> has a source, or both first and last, or none of them");
    shards.buckets.push_back(shard_in(context, element));
  } else if (ranged) {
    shards.ranges.push_back({element.integer("first"), element.integer("last"), shard_in(context, element)});
  } else {
    place_shard(context, element, element.text("source"), shard_in(context, element), shards);
  }
}

void read_property(const RuntimeContext& context, const Element& manager, const Element& property,
                   ShardOptions& shards) {
  const std::string name = property.text("name");
  if (const std::optional<std::string> source = property_key(property, "url")) {
    if (!property.has("value")) {
      context.findings.error(property.location, "the property {} needs a value", cited(name));
    }
    place_shard(context, property, *source, {url_in(context, property, "value")}, shards);
    return;
  }
  // With a className, the other properties are that Java class's business, unless one looks like a slip.
  const std::vector<std::string_view> known{"url"};
  const std::string kind = name.substr(0, name.find('.'));
  const std::string hint = kind.size() <= 4 && !absl::StartsWithIgnoreCase(kind, "us") ? did_you_mean(kind, known) : "";
  if (!name.empty() && property_key(property, "schema").value_or("").empty() &&
      (!manager.has("className") || !hint.empty())) {
    context.findings.warn(property.location, "the property {} has no effect{}", cited(name), hint);
  }
}

PoolOptions read_pool(const RuntimeContext& context, const Element& element) {
  PoolOptions pool;
  pool.max_connections = static_cast<std::size_t>(
      context.count_in(element, "maxConnections", static_cast<std::int64_t>(pool.max_connections), 1));
  pool.connect_timeout =
      std::chrono::milliseconds(context.count_in(element, "connectTimeout", pool.connect_timeout.count(), 1));
  pool.wait_timeout = context.time_in(element, "waitTimeout", pool.wait_timeout);
  pool.idle_timeout = context.time_in(element, "idleTimeout", pool.idle_timeout);
  pool.statement_timeout = context.time_in(element, "statementTimeout", pool.statement_timeout);
  pool.check_after = context.time_in(element, "checkAfter", pool.check_after);
  pool.create = element.flag("create");
  return pool;
}

}  // namespace

std::optional<std::string> property_key(const Element& property, const char* kind) {
  const std::string name = property.text("name");
  const std::size_t dot = name.find('.');
  if (!absl::EqualsIgnoreCase(tidied(name.substr(0, dot)), kind)) {
    return std::nullopt;
  }
  return dot == std::string::npos ? "" : tidied(name.substr(dot + 1));
}

ShardOptions read_shards(const RuntimeContext& context, const Element& manager) {
  ShardOptions shards;
  for (const Element& child : manager.children) {
    if (child.name == "Property") {
      read_property(context, manager, child, shards);
    } else if (child.name == "Shard") {
      read_shard(context, child, shards);
    } else if (child.name == "Bucket") {
      shards.buckets.push_back(shard_in(context, child));
    } else if (child.name == "Spare") {
      shards.spares.push_back(url_in(context, child, "url"));
    } else if (child.name == "Pool") {
      shards.pool = read_pool(context, child);
    }
  }
  return shards;
}

}  // namespace attune::detail
