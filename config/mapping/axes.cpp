#include <algorithm>

#include "config/mapping/workspace.hpp"

namespace attune::detail {
namespace {

std::string bracketed_java(Workspace& work, const Element& element, std::string_view attribute) {
  const std::string text = element.text(attribute);
  if (text.empty()) {
    return {};
  }
  const bool bracketed = text.starts_with('[') && text.ends_with(']');
  std::string java = bracketed ? tidied(std::string_view(text).substr(1, text.size() - 2)) : "";
  if (java.empty()) {
    work.findings.error(element.location_of(attribute),
                        "{}={} must be a Java expression in square brackets, which a <Constant> of the runtime file "
                        "can give a date",
                        attribute, cited(text));
  }
  return java;
}

std::size_t add_bound(Class& mapped, const Element& element, Attribute::Role role) {
  const bool from = role == Attribute::Role::from;
  Attribute bound{.name = element.text("name") + (from ? "From" : "To"),
                  .column = element.text(from ? "fromColumnName" : "toColumnName"),
                  .type = Type::timestamp,
                  .role = role,
                  .nullable = !from && element.flag("infinityIsNull"),
                  .location = element.location,
                  .index = mapped.attributes.size()};
  bound.column = mapped.pure ? bound.name : bound.column;
  read_time_options(element, bound);
  mapped.attributes.push_back(std::move(bound));
  return mapped.attributes.back().index;
}

void add_axis(Workspace& work, Class& mapped, const Element& element) {
  Axis axis{.name = work.name_in(element),
            .from = add_bound(mapped, element, Attribute::Role::from),
            .to = add_bound(mapped, element, Attribute::Role::to),
            .processing = element.flag("isProcessingDate"),
            .to_inclusive = element.flag("toIsInclusive", true),
            .infinity_is_null = element.flag("infinityIsNull"),
            .infinity = bracketed_java(work, element, "infinityDate"),
            .default_date = bracketed_java(work, element, "defaultIfNotSpecified"),
            .location = element.location};
  if (element.text("infinityDate").empty() && !axis.infinity_is_null) {
    work.findings.error(element.location, "<AsOfAttribute> needs a value for infinityDate");
  }
  mapped.axes.push_back(std::move(axis));
}

// Of two axes, one is the business date and the other the processing date.
void tell_axes_apart(Workspace& work, Class& mapped) {
  Axis& second = mapped.axes.back();
  if (mapped.axes.front().processing != second.processing) {
    return;
  }
  const auto named = std::ranges::find(mapped.axes, "processingDate", &Axis::name);
  if (!second.processing && named != mapped.axes.end()) {
    named->processing = true;
  } else if (second.processing || mapped.transactional) {
    work.findings.error(second.location, "exactly one as-of attribute of {} must have isProcessingDate=\"true\"",
                        mapped.name);
  } else {
    second.processing = true;
    work.findings.warn(second.location, "{} has two business dates, so {} is read as its processing date", mapped.name,
                       second.name);
  }
}

}  // namespace

void add_axes(Workspace& work, Class& mapped, const Element& root) {
  for (const Element* element : root.all("AsOfAttribute")) {
    if (std::ranges::find(mapped.axes, element->text("name"), &Axis::name) != mapped.axes.end()) {
      work.findings.error(element->location, "{} already has the as-of attribute {}", mapped.name,
                          cited(element->text("name")));
    } else if (mapped.axes.size() == 2) {
      work.findings.error(element->location, "{} has more than two as-of attributes", mapped.name);
    } else {
      add_axis(work, mapped, *element);
    }
  }
  if (mapped.axes.size() == 2) {
    tell_axes_apart(work, mapped);
  }
}

}  // namespace attune::detail
