#include "core/topology/topology.hpp"

#include <absl/strings/str_replace.h>
#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "attune/uuid.hpp"
#include "core/topology/zone.hpp"

namespace attune::detail {
namespace {

constexpr std::string_view reladomo_infinities = "com.gs.fw.common.mithra.util.DefaultInfinityTimestamp.";
constexpr std::array<std::pair<std::string_view, std::string_view>, 4> built_in_constants{{
    {"getDefaultInfinity()", "9999-12-01 23:59:00"},
    {"getDefaultSmalldateInfinity()", "2079-06-06 23:59:00"},
    {"getSybaseIqInfinity()", "9999-12-01 00:00:00"},
    {"getCswInfinity()", "9999-12-31 23:59:59"},
}};

// A mapping may leave out the package of a class that it imports.
bool abbreviates(std::string_view java, std::string_view full) {
  return java.find('.') != std::string_view::npos && full.ends_with(java) &&
         (full.size() == java.size() || full[full.size() - java.size() - 1] == '.');
}

}  // namespace

Topology::Topology(std::shared_ptr<const Model> model, Settings settings)
    : model_(std::move(model)),
      settings_(std::move(settings)),
      runtime_zone_(std::make_unique<Zone>(settings_.time_zone)),
      unsourced_(model_->classes().size()) {
  if (settings_.classes.size() != model_->classes().size()) {
    throw Invalid(fmt::format("the settings are for {} classes, but the model has {}", settings_.classes.size(),
                              model_->classes().size()));
  }
  for (const Class& mapped : model_->classes()) {
    if (ClassOptions& options = settings_.classes[mapped.index].options;
        options.base_tables.empty() && options.table.empty()) {
      options.base_tables = mapped.base_tables;
    }
  }
}

Topology::~Topology() = default;

Value typed_source(const Class& mapped, const ValueView& source) {
  const Attribute& attribute = mapped.attributes[*mapped.source];
  if (source.is_null()) {
    throw Invalid(fmt::format("give a value for its source attribute '{}'", attribute.name));
  }
  Value value = convert(source, attribute.type);
  const auto uuid = attribute.form == Form::uuid ? Uuid::parse(value.get<std::string>()) : std::nullopt;
  return uuid ? Value(uuid->to_string()) : value;
}

const Placement& Topology::place(const Class& mapped, const ValueView& source) {
  if (const Placement* known = unsourced_[mapped.index].load()) {
    return *known;
  }
  if (!is_routed(mapped)) {
    throw Invalid(fmt::format("no ConnectionManager takes the class {}", mapped.full_name()));
  }
  Value value;
  Route route;
  try {
    value = mapped.source ? typed_source(mapped, source) : Value();
    route = given_route(mapped, value);
  } catch (const Invalid& error) {
    throw Invalid(fmt::format("{}: {}", mapped.name, error.what()));
  }
  if (mapped.source) {
    naming_source(mapped, value, [&] {
      route = routes_.resolve(route, mapped.stores_source() ? Routes::Source(to_text(value)) : std::nullopt);
    });
  }
  return placed(mapped, std::move(route), std::move(value));
}

Route Topology::given_route(const Class& mapped, const Value& source) {
  Route route = settings_.classes[mapped.index].router->route(source);
  if (!route.database) {
    throw Invalid(fmt::format("its router has no database for the source {:.80}", to_text(source)));
  }
  return route;
}

const Placement& Topology::placed(const Class& mapped, Route route, Value source) {
  const MutexLock lock(mutex_);
  auto& placement = placements_[{mapped.index, route.database.get(), route.schema}];
  if (!placement) {
    placement = std::make_unique<Placement>(*this, mapped, std::move(route),
                                            mapped.stores_source() ? Value() : std::move(source));
  }
  if (!mapped.source) {
    unsourced_[mapped.index] = placement.get();
  }
  return *placement;
}

bool Topology::share_shards(const Class& one, const Class& other) const {
  return one.source && other.source && one.stores_source() == other.stores_source() &&
         settings_.classes[one.index].router == settings_.classes[other.index].router;
}

const Placement& Topology::beside(const Placement& near, const Class& mapped) {
  if (&mapped == &near.mapped()) {
    return near;  // NOLINT(bugprone-return-const-ref-from-parameter): a placement is never a temporary
  }
  const bool is_routed_alike = mapped.source && near.mapped().source &&
                               settings_.classes[mapped.index].router == settings_.classes[near.mapped().index].router;
  if (is_routed_alike && (mapped.stores_source() || !near.source().is_null())) {
    return placed(mapped, near.route(), mapped.stores_source() ? Value() : typed_source(mapped, near.source()));
  }
  return place(mapped, near.source());
}

const Placement& Topology::in_schema(const Placement& near, const Class& mapped, const std::string& schema) {
  const MutexLock lock(mutex_);
  return *placements_.at({mapped.index, &near.database(), schema});
}

std::vector<const Placement*> Topology::placements(const Class& mapped) {
  return find_placements(mapped, Moves::followed);
}

std::vector<const Placement*> Topology::find_placements(const Class& mapped, Moves moves) {
  if (!mapped.source || !is_routed(mapped)) {
    return {&place(mapped, {})};
  }
  std::vector<const Placement*> found;
  for (const Value& given : settings_.classes[mapped.index].router->sources(mapped.attributes[*mapped.source].type)) {
    const Value source = typed_source(mapped, given);
    std::vector routes{given_route(mapped, source)};
    if (moves == Moves::followed) {
      naming_source(mapped, source, [&] { routes = routes_.reachable_from(routes.front(), mapped.stores_source()); });
    }
    for (Route& route : routes) {
      if (const Placement* placement = &placed(mapped, std::move(route), source);
          std::ranges::count(found, placement) == 0) {
        found.push_back(placement);
      }
    }
  }
  return found;
}

std::vector<DatabaseContents> Topology::databases(Moves moves) {
  std::vector<DatabaseContents> all;
  const auto placements_of = [&](const Class& mapped) {
    try {
      return find_placements(mapped, moves);
    } catch (const Unavailable&) {
      moves = Moves::ignored;
      return find_placements(mapped, moves);
    }
  };
  for (const Class& mapped : model_->classes()) {
    if (!is_routed(mapped)) {
      continue;
    }
    for (const Placement* placement : placements_of(mapped)) {
      auto contents = std::ranges::find(all, placement->route().database, &DatabaseContents::database);
      if (contents == all.end()) {
        contents = all.insert(all.end(), {placement->route().database, {}});
      }
      contents->placements.push_back(placement);
    }
  }
  return all;
}

Databases Topology::known_databases() {
  Databases known;
  const auto add = [&](const std::shared_ptr<ConnectionSource>& database) {
    if (std::ranges::count(known, database) == 0) {
      known.push_back(database);
    }
  };
  for (const DatabaseContents& contents : databases()) {
    if (!contents.placements.front()->mapped().pure) {
      add(contents.database);
    }
  }
  for (const ClassSettings& mapped : settings_.classes) {
    std::ranges::for_each(mapped.router ? mapped.router->spares() : Databases(), add);
  }
  return known;
}

void naming_source(const Class& mapped, const Value& source, FunctionRef<void()> ask) {
  try {
    ask();
  } catch (const Unavailable& error) {
    if (source.is_null()) {
      throw;
    }
    throw Unavailable(fmt::format("{}: the shard of source {} failed: {}", mapped.name, to_text(source), error.what()),
                      error.details());
  }
}

std::optional<std::string_view> Topology::find_constant(std::string_view java) const {
  if (const auto exact = settings_.constants.find(java); exact != settings_.constants.end()) {
    return exact->second;
  }
  for (const auto& [name, text] : settings_.constants) {
    if (abbreviates(java, name)) {
      return text;
    }
  }
  for (const auto& [method, text] : built_in_constants) {
    if (abbreviates(java, std::string(reladomo_infinities).append(method))) {
      return text;
    }
  }
  return std::nullopt;
}

Value Topology::constant(std::string_view java, Type type) const {
  const auto text = find_constant(java);
  if (!text) {
    throw Invalid(missing_constant(java, type));
  }
  try {
    return parse_value(type, *text);
  } catch (const Invalid& error) {
    throw Invalid(fmt::format("the Constant for {}: {}", java, error.what()));
  }
}

std::string missing_constant(std::string_view java, Type type) {
  return fmt::format(
      R"(the value of a Java expression is not known; add this line to the runtime file, with the right value: <Constant java="{}" value="{}"/>)",
      absl::StrReplaceAll(std::string(java), {{"&", "&amp;"}, {"<", "&lt;"}, {"\"", "&quot;"}}),
      type == Type::timestamp ? "9999-12-01 23:59:00" : "...");
}

}  // namespace attune::detail
