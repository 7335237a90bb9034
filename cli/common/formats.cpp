#include "cli/common/formats.hpp"

#include <algorithm>
#include <ostream>
#include <string>
#include <vector>

#include "cli/common/terminal_text.hpp"
#include "core/json/json_values.hpp"
#include "core/model/forms.hpp"

namespace attune::cli {
namespace {

// The attributes of the class and of its subclasses, after one for the row's own class if there are any.
class Columns {
 public:
  explicit Columns(const Listing& listing) : model_(listing.model), names_class_(!listing.mapped.children.empty()) {
    if (names_class_) {
      add("class", Type::string);
    }
    for (const Class* member : model_.with_descendants(listing.mapped)) {
      for (const Attribute& attribute : member->attributes) {
        if (std::ranges::find(names_, attribute.name) == names_.end()) {
          add(attribute.name, attribute.type);
        }
      }
    }
  }

  const std::vector<std::string>& names() const { return names_; }
  bool holds_numbers(std::size_t column) const { return is_number(types_[column]); }

  std::vector<Value> values(const Row& row) const {
    const Class& mapped = model_.class_of(row);
    std::vector<Value> values;
    if (names_class_) {
      values.emplace_back(mapped.name);
    }
    while (values.size() < names_.size()) {
      const Attribute* attribute = mapped.find_attribute(names_[values.size()]);
      values.push_back(
          attribute != nullptr
              ? detail::shown_value(*attribute, detail::as_spelt(row.get(attribute->field), attribute->type))
              : Value());
    }
    return values;
  }

 private:
  void add(std::string name, Type type) {
    names_.push_back(std::move(name));
    types_.push_back(type);
  }

  const Model& model_;
  bool names_class_;
  std::vector<std::string> names_;
  std::vector<Type> types_;
};

using Cells = std::vector<std::string>;

Cells cells_of(const Columns& columns, const Row& row) {
  Cells cells;
  for (const Value& value : columns.values(row)) {
    cells.push_back(without_controls(to_text(value)));
  }
  return cells;
}

void print_line(std::ostream& out, const Columns& columns, const std::vector<std::size_t>& widths, const Cells& cells) {
  std::string line;
  for (std::size_t i = 0; i < cells.size(); ++i) {
    const std::string padding(widths[i] - std::min(widths[i], terminal_width(cells[i])), ' ');
    line += i > 0 ? "  " : "";
    line += columns.holds_numbers(i) ? padding + cells[i] : cells[i] + (i + 1 < cells.size() ? padding : "");
  }
  out << line << '\n';
}

}  // namespace

void print_table(const Listing& listing) {
  constexpr std::size_t rows_that_set_widths = 1000;
  const Columns columns(listing);
  std::vector<Cells> lines{columns.names(), Cells(columns.names().size())};
  Row row = listing.rows.next();
  for (; row && lines.size() < rows_that_set_widths + 2; row = listing.rows.next()) {
    lines.push_back(cells_of(columns, row));
  }
  std::vector<std::size_t> widths(columns.names().size());
  for (std::size_t i = 0; i < widths.size(); ++i) {
    for (const Cells& cells : lines) {
      widths[i] = std::max(widths[i], terminal_width(cells[i]));
    }
    lines[1][i].assign(widths[i], '-');
  }
  for (const Cells& cells : lines) {
    print_line(listing.out, columns, widths, cells);
  }
  for (; row && listing.out; row = listing.rows.next()) {
    print_line(listing.out, columns, widths, cells_of(columns, row));
  }
}

detail::Json listed_json(const Model& model, const Class& asked, const Row& row) {
  const Class& mapped = model.class_of(row);
  detail::Json object = asked.children.empty() ? detail::Json::object() : detail::Json{{"class", mapped.name}};
  object.update(detail::row_to_json(mapped, row));
  return object;
}

void print_json(const Listing& listing) {
  bool first = true;
  for (Row row = listing.rows.next(); row && listing.out; row = listing.rows.next()) {
    const detail::Json object = listed_json(listing.model, listing.mapped, row);
    listing.out << (std::exchange(first, false) ? "[\n  " : ",\n  ") << without_controls(detail::dump_json(object));
  }
  listing.out << (first ? "[]\n" : "\n]\n");
}

void print_csv(const Listing& listing, CsvWriter::Style style, bool on_terminal) {
  const Columns columns(listing);
  CsvWriter writer(listing.out, style);
  Row row = listing.rows.next();  // before the header, so that a query that fails prints nothing
  writer.header(columns.names());
  for (; row && listing.out; row = listing.rows.next()) {
    std::vector<Value> values = columns.values(row);
    for (Value& value : values) {
      if (const auto* text = value.get_if<std::string>(); text != nullptr && on_terminal) {
        value = without_controls(*text);
      }
    }
    writer.row(std::vector<ValueView>(values.begin(), values.end()));
  }
}

}  // namespace attune::cli
