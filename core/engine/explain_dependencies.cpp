#include "core/engine/explain_dependencies.hpp"

#include <absl/strings/ascii.h>
#include <absl/strings/str_join.h>
#include <fmt/core.h>

#include <algorithm>

#include "core/filter/tree.hpp"

namespace attune::detail {
namespace {

// The end of a prefix's range has a byte that no character starts with.
std::string shown_bound(const Value& value) {
  const auto* text = value.get_if<std::string>();
  if (text == nullptr) {
    return to_text(value);
  }
  return text->ends_with('\xFF') ? fmt::format("'{}...'", text->substr(0, text->size() - 1)) : "'" + *text + "'";
}

std::string describe_region(const Class& mapped, const Region& region) {
  std::vector<std::string> tests;
  for (const std::size_t attribute : region.attributes) {
    const Value& value = *region.find_value(attribute);
    tests.push_back(mapped.attributes[attribute].name + (value.is_null() ? " is null" : " = " + shown_bound(value)));
  }
  for (const auto& [attribute, range] : region.ranges) {
    if (!range.low.is_null()) {
      tests.push_back(mapped.attributes[attribute].name + " >= " + shown_bound(range.low));
    }
    if (range.high) {
      tests.push_back(mapped.attributes[attribute].name + " <= " + shown_bound(*range.high));
    }
  }
  return absl::StrJoin(tests, " and ");
}

std::string describe_regions(const Class& mapped, const Regions& regions) {
  constexpr std::size_t most_shown = 5;
  if (regions.empty() || std::ranges::any_of(regions, &Region::is_everything)) {
    return fmt::format("{} row of {}", regions.empty() ? "no" : "every", mapped.name);
  }
  std::vector<std::string> shown;
  for (const Region& region : std::span(regions).first(std::min(most_shown, regions.size()))) {
    shown.push_back(describe_region(mapped, region));
  }
  if (regions.size() > most_shown) {
    shown.push_back(fmt::format("{} more of that kind", regions.size() - most_shown));
  }
  return fmt::format("the rows of {} with {}", mapped.name, absl::StrJoin(shown, ", or "));
}

const Attribute* page_edge(const Class& mapped, const Selection& selection) {
  const bool has_edge = selection.limit && !selection.order.empty() && selection.order.front().by->op == Op::attribute;
  return has_edge ? &mapped.attributes[selection.order.front().by->index] : nullptr;
}

// Those that would bound its regions if all were watched, in the order that suits an index.
std::vector<std::size_t> useful_attributes(const Class& mapped, const Selection& selection) {
  Shape all;
  for (const Attribute& attribute : mapped.attributes) {
    if (attribute.role == Attribute::Role::plain && !attribute.lazy) {
      all.push_back(attribute.index);
    }
  }
  std::vector<std::size_t> useful;
  const auto add = [&](std::size_t attribute) {
    if (std::ranges::count(all, attribute) != 0 && std::ranges::count(useful, attribute) == 0) {
      useful.push_back(attribute);
    }
  };
  const Regions regions = regions_of(mapped, all, {}, selection.filter);
  for (const Region& region : regions) {
    std::ranges::for_each(region.attributes, add);
  }
  for (const Region& region : regions) {
    std::ranges::for_each(region.ranges, [&](const auto& range) { add(range.first); });
  }
  if (const Attribute* edge = page_edge(mapped, selection)) {
    add(edge->index);
  }
  return useful;
}

void advise_on_attributes(const Class& mapped, const Exactness& exactness, const Selection& selection,
                          std::vector<std::string>& advice) {
  std::vector<std::string> names;
  std::string index_name = "by";
  bool lacks_index = false;
  for (const std::size_t index : useful_attributes(mapped, selection)) {
    const std::string& name = mapped.attributes[index].name;
    if (!exactness.covers({&index, 1})) {
      advice.push_back(fmt::format("only the database can compare {}.{}, because of its column's type or collation",
                                   mapped.name, name));
      continue;
    }
    const bool is_watched = std::ranges::binary_search(mapped.watched, index);
    if (is_watched && !std::ranges::binary_search(exactness.bounding, index)) {
      advice.push_back(fmt::format("run `attune init`, so that the change log has {}.{}", mapped.name, name));
    }
    lacks_index = lacks_index || !is_watched;
    names.push_back(name);
    index_name += absl::ascii_toupper(static_cast<unsigned char>(name.front())) + name.substr(1);
  }
  if (lacks_index) {
    advice.push_back(fmt::format(R"(declare <Index name="{}">{}</Index> in {}, and run `attune init`)", index_name,
                                 absl::StrJoin(names, ", "), mapped.name));
  }
}

}  // namespace

void explain_dependencies(const ClassCache& cache, const Selection& selection, Explanation::Part& part) {
  const Class& mapped = cache.placement().mapped();
  const Request request = Request::of(mapped, selection);
  const std::shared_ptr<const Exactness> exactness = cache.exactness();
  if (exactness->key_pinnable && std::ranges::includes(request.attributes, mapped.key)) {
    Region key;
    std::ranges::for_each(mapped.key, [&](std::size_t each) { key.require_value(each, *request.value_of(each)); });
    part.depends_on.push_back(fmt::format("the {} with {}", mapped.name, describe_region(mapped, key)));
    return;
  }
  std::string rows = describe_regions(mapped, cache.regions_for(request));
  if (const Attribute* edge = page_edge(mapped, selection);
      edge != nullptr && std::ranges::binary_search(exactness->bounding, edge->index)) {
    rows += fmt::format(", as far as the {} of a full page's last row", edge->name);
  }
  part.depends_on.push_back(std::move(rows));
  advise_on_attributes(mapped, *exactness, selection, part.advice);
}

}  // namespace attune::detail
