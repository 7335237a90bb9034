#include "core/topology/topology.hpp"

#include <absl/strings/str_replace.h>
#include <fmt/core.h>

#include <algorithm>
#include <array>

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
    if (mapped.source) {
      const Attribute& attribute = mapped.attributes[*mapped.source];
      if (source.is_null()) {
        throw Invalid(fmt::format("give a value for its source attribute '{}'", attribute.name));
      }
      value = convert(source, attribute.type);
    }
    route = settings_.classes[mapped.index].router->route(value);
    if (!route.database) {
      throw Invalid(fmt::format("its router has no database for the source {:.80}", to_text(value)));
    }
  } catch (const Invalid& error) {
    throw Invalid(fmt::format("{}: {}", mapped.name, error.what()));
  }
  const MutexLock lock(mutex_);
  auto& placement = placements_[{mapped.index, route.database.get(), route.schema}];
  if (!placement) {
    placement = std::make_unique<Placement>(*this, mapped, std::move(route), std::move(value));
  }
  if (!mapped.source) {
    unsourced_[mapped.index] = placement.get();
  }
  return *placement;
}

std::vector<const Placement*> Topology::placements(const Class& mapped) {
  if (!mapped.source || !is_routed(mapped)) {
    return {&place(mapped, {})};
  }
  std::vector<const Placement*> found;
  for (const Value& source : settings_.classes[mapped.index].router->sources(mapped.attributes[*mapped.source].type)) {
    if (const Placement* placement = &place(mapped, source); std::ranges::find(found, placement) == found.end()) {
      found.push_back(placement);
    }
  }
  return found;
}

std::vector<DatabaseContents> Topology::databases() {
  std::vector<DatabaseContents> all;
  for (const Class& mapped : model_->classes()) {
    if (!is_routed(mapped)) {
      continue;
    }
    for (const Placement* placement : placements(mapped)) {
      auto contents = std::ranges::find(all, placement->route().database, &DatabaseContents::database);
      if (contents == all.end()) {
        contents = all.insert(all.end(), {placement->route().database, {}});
      }
      contents->placements.push_back(placement);
    }
  }
  return all;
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
