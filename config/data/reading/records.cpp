#include "config/data/reading/records.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "config/data/formula.hpp"
#include "config/files/characters.hpp"
#include "config/files/findings.hpp"
#include "core/filter/typing.hpp"
#include "core/model/forms.hpp"

namespace attune::detail {
namespace {

bool is_vacant(const Cell& cell) { return cell.form == Cell::Form::null || cell.text.empty(); }

Value missing_value(const Attribute& attribute) {
  const bool primitive = attribute.type < Type::decimal;
  return primitive && !attribute.nullable ? parse_value(attribute.type, "0") : Value();
}

void refuse_column(const Class& mapped, const std::string& name) {
  constexpr std::size_t longest_name = 200;
  try {
    mapped.attribute(name.substr(0, longest_name));
  } catch (const Invalid& unknown) {
    throw Invalid(fmt::format("{} (--skip-column leaves a column out)", unknown.what()));
  }
}

}  // namespace

Records::Records(const Model& model, const DataFile& file, const LoadOptions& options, const ReadRow& each_row,
                 DataFindings& findings)
    : model_(model),
      file_(file),
      format_(format_of(file)),
      options_(options),
      each_row_(each_row),
      findings_(findings),
      spelling_(format_, options, [this](std::string_view kind, const std::string& message) { warn(kind, message); }) {}

bool Records::attempt(std::size_t line, FunctionRef<void()> step) {
  row_.line = line;
  try {
    step();
    return true;
  } catch (const Invalid& error) {
    findings_.problems.push_back({{file_.path.string(), line}, error.what()});
  }
  if (findings_.full()) {
    throw Invalid(fmt::format("reading stopped after {} problems", findings_.problems.size()));
  }
  return false;
}

void Records::warn(std::string_view kind, const std::string& message) {
  if (Warning& warning = warnings_[kind]; warning.count++ == 0) {
    warning.first = {{file_.path.string(), row_.line}, message};
  }
}

void Records::report_warnings() {
  for (auto& [kind, warning] : warnings_) {
    warning.first.message += warning.count > 1 ? fmt::format(" (and {} more in this file)", warning.count - 1) : "";
    findings_.warnings.push_back(warning.first);
  }
}

void Records::header(const Class& mapped, std::vector<std::string> names) {
  mapped_ = &mapped;
  std::erase(findings_.headed, &mapped);
  findings_.headed.push_back(&mapped);
  names_ = std::move(names);
  layouts_.clear();
  while (!names_.empty() && names_.back().empty()) {
    names_.pop_back();
  }
  skipped_.assign(names_.size(), false);
  for (std::size_t column = 0; column < names_.size(); ++column) {
    if (std::ranges::count(options_.skipped_columns, names_[column]) > 0) {
      skipped_[column] = true;
      names_[column].clear();
    }
  }
  const auto class_column = std::ranges::find_if(
      names_, [&](const std::string& name) { return is_class_column(name) && attribute_for(mapped, name) == nullptr; });
  class_column_ = class_column == names_.end() ? std::nullopt : std::optional(class_column - names_.begin());
  const auto family = class_column_ ? model_.with_descendants(mapped) : std::vector{&mapped};
  for (std::size_t column = 0; column < names_.size(); ++column) {
    const std::string& name = names_[column];
    const auto has_it = [&](const Class* member) { return attribute_for(*member, name) != nullptr; };
    if (!name.empty() && column != class_column_ && std::ranges::none_of(family, has_it)) {
      refuse_column(mapped, name);
    }
  }
  layout_for(mapped);
}

const Records::Layout& Records::layout_for(const Class& mapped) {
  if (const auto known = layouts_.find(&mapped); known != layouts_.end()) {
    return known->second;
  }
  Layout layout;
  for (const std::string& name : names_) {
    const Attribute* attribute = layout.by_column.emplace_back(attribute_for(mapped, name));
    if (std::ranges::find(layout.attributes, attribute) != layout.attributes.end()) {
      throw Invalid(fmt::format("{}.{} is given twice", mapped.name, attribute->name));
    }
    if (attribute != nullptr) {
      layout.attributes.push_back(attribute);
    }
  }
  if (layout.attributes.empty()) {
    throw Invalid(fmt::format("no attribute of {} is given", mapped.name));
  }
  return layouts_[&mapped] = std::move(layout);
}

const Class& Records::class_of_row(std::span<const Cell> cells) const {
  if (!class_column_ || *class_column_ >= cells.size() || is_vacant(cells[*class_column_])) {
    return *mapped_;
  }
  const Class& named = class_for(model_, cells[*class_column_].text);
  if (!model_.is_a(named, *mapped_)) {
    throw Invalid(fmt::format("{} is no subclass of {}", named.name, mapped_->name));
  }
  return named;
}

void Records::check_width(std::span<const Cell> cells) const {
  if (cells.size() < names_.size() && !options_.fill_short_rows) {
    throw Invalid(
        fmt::format("the row has {} values but the header has {} names: add those from {} on, or fill them "
                    "with nulls and zeros by --fill-short-rows",
                    cells.size(), names_.size(), cited(names_[cells.size()])));
  }
  const auto extra = cells.subspan(std::min(cells.size(), names_.size()));
  if (!std::ranges::all_of(extra,
                           [](const Cell& cell) { return cell.text.empty() && cell.form != Cell::Form::null; })) {
    throw Invalid(fmt::format("the row has {} values but the header has only {} names", cells.size(), names_.size()));
  }
}

void Records::row(std::span<const Cell> cells) {
  check_width(cells);
  const Class& mapped = class_of_row(cells);
  const Layout& layout = layout_for(mapped);
  row_.mapped = &mapped;
  row_.attributes = layout.attributes;
  row_.values.clear();
  row_.is_instant.clear();
  for (std::size_t column = 0; column < names_.size(); ++column) {
    const Cell* cell = column < cells.size() ? &cells[column] : nullptr;
    if (const Attribute* attribute = layout.by_column[column]) {
      add_value(mapped, *attribute, cell);
    } else if (cell != nullptr && !is_vacant(*cell) && column != class_column_ && !skipped_[column]) {
      throw Invalid(
          fmt::format("{} is in column {}, which is no attribute of {}", cited(cell->text), column + 1, mapped.name));
    }
  }
  each_row_(row_);
}

void Records::add_value(const Class& mapped, const Attribute& attribute, const Cell* cell) {
  bool is_instant = false;
  Value value;
  try {
    value = cell == nullptr ? missing_value(attribute) : read_value(attribute, *cell, is_instant);
  } catch (const Invalid& error) {
    throw Invalid(fmt::format("{}.{}: {}", mapped.name, attribute.name, error.what()));
  }
  row_.values.push_back(attribute.sql.computed ? Value() : fit(mapped, attribute, value));
  row_.is_instant.push_back(is_instant);
}

bool Records::is_null(const Attribute& attribute, const Cell& cell) const {
  const bool bare = cell.form == Cell::Form::bare;
  if (cell.form == Cell::Form::null) {
    return true;
  }
  if (!is_text(attribute.type)) {
    const std::string_view text = without_blanks(cell.text);
    const bool no_bytes = attribute.type == Type::bytes && !bare;
    return spells_null(text) || (text.empty() && !no_bytes && format_ == DataFormat::csv);
  }
  if (format_ != DataFormat::csv || !attribute.nullable) {
    return false;
  }
  if (bare && spells_null(cell.text) && attribute.form != Form::json) {
    throw Invalid(fmt::format("{} could be null or text: leave the field empty, or put it in quotes", cell.text));
  }
  return cell.text.empty() && (bare || attribute.type == Type::character);
}

Value Records::read_value(const Attribute& attribute, const Cell& cell, bool& is_instant) {
  if (cell.form == Cell::Form::nested && !traits_of(attribute.form).is_document) {
    throw Invalid("it is given an object or an array, which only Json and array attributes take");
  }
  if (is_null(attribute, cell)) {
    return {};
  }
  const std::string_view text = without_blanks(cell.text);
  if (has_own_text(attribute) && (text.starts_with("-P") || text.find_first_of("+-0123456789") != 0)) {
    return value_in_text(attribute, text);
  }
  if (is_moment(attribute.type) && (text == "infinity" || text == "-infinity")) {
    return parse_value(attribute.type, text);
  }
  switch (attribute.type) {
    case Type::character:
    case Type::string:
      if (format_ == DataFormat::text && cell.form == Cell::Form::bare) {
        throw Invalid(fmt::format("put the text {} in straight double quotes", cited(text)));
      }
      if (cell.form == Cell::Form::bare && cell.text.empty()) {
        warn("empty", fmt::format("{} cannot be null, so its empty field is loaded as empty text", attribute.name));
      }
      return cell.text;
    case Type::boolean:
      return ValueSpelling::boolean(text);
    case Type::date:
      return spelling_.date(text);
    case Type::time:
      return spelling_.time(text);
    case Type::timestamp: {
      const ValueSpelling::Moment moment = spelling_.moment(text);
      is_instant = moment.has_zone;
      return moment.time;
    }
    case Type::bytes:
      return parse_value(Type::bytes, text);
    default:
      return spelling_.number(attribute.type, text);
  }
}

}  // namespace attune::detail
