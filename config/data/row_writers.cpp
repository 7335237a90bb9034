#include "config/data/row_writers.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <deque>
#include <map>
#include <ostream>

#include "attune/csv.hpp"
#include "core/json/json_values.hpp"
#include "core/model/forms.hpp"

namespace attune::detail {
namespace {

// With one source for the whole dump, the file leaves it out, and so can be loaded into another.
std::vector<const Attribute*> dumped_attributes(const Class& mapped, const DumpOptions& options) {
  std::vector<const Attribute*> attributes;
  for (const Attribute& attribute : mapped.attributes) {
    if (attribute.index != mapped.source || options.source.is_null()) {
      attributes.push_back(&attribute);
    }
  }
  return attributes;
}

std::string number_text(const Attribute& attribute, const ValueView& value) {
  return to_text(as_spelt(value, attribute.type));
}

// Both formats escape alike, but for the control characters that have no letter.
void append_quoted(std::string& line, std::string_view text, DataFormat format) {
  constexpr std::string_view special = "\"\\\b\f\n\r\t";
  constexpr std::string_view letters = "\"\\bfnrt";
  line += '"';
  for (const char letter : text) {
    const unsigned code = static_cast<unsigned char>(letter);
    if (const std::size_t known = special.find(letter); known != std::string_view::npos) {
      line += {'\\', letters[known]};
    } else if (code < ' ') {
      line += format == DataFormat::text ? fmt::format("\\{:03o}", code) : fmt::format("\\u{:04x}", code);
    } else {
      line += letter;
    }
  }
  line += '"';
}

// Reladomo needs three digits after the point, and would misread six. It refuses the form with a T instead.
std::string test_data_time(std::chrono::microseconds time, std::string_view space) {
  const auto seconds = std::chrono::floor<std::chrono::seconds>(time);
  const auto micros = (time - seconds).count();
  return micros % 1000 == 0 ? fmt::format("{}{}.{:03}", space, to_text(TimeOfDay{seconds}), micros / 1000)
                            : fmt::format("T{}.{:06}", to_text(TimeOfDay{seconds}), micros);
}

class TestDataWriter final : public DumpWriter {
 public:
  TestDataWriter(Topology& topology, const Class& mapped, std::ostream& out, const DumpOptions& options)
      : topology_(topology), mapped_(mapped), out_(out), options_(options) {}

  void write(const Row& row) override {
    const Class& own = topology_.model().class_of(row);
    const ValueView source = own.source ? row.get(own.attributes[*own.source].field) : ValueView();
    if (&own != block_ || !same(source, source_)) {
      placement_ = &topology_.place(own, source);
      source_ = source;
    }
    if (&own != block_) {
      start_block(own);
    }
    line_.clear();
    for (const Attribute* attribute : attributes_) {
      line_ += line_.empty() ? "" : ", ";
      append(*attribute, placement_->to_column(*attribute, row.get(attribute->field)));
    }
    out_ << line_ << '\n';
  }

  void finish() override {
    if (block_ == nullptr) {
      start_block(mapped_);
    }
    out_ << '\n';
  }

 private:
  void start_block(const Class& own) {
    out_ << (block_ == nullptr ? "" : "\n") << "class " << own.full_name() << '\n';
    block_ = &own;
    attributes_ = dumped_attributes(own, options_);
    for (const Attribute* attribute : attributes_) {
      out_ << attribute->name << (attribute == attributes_.back() ? "\n" : ", ");
    }
  }

  void append(const Attribute& attribute, const ValueView& value) {
    if (value.is_null() || attribute.type == Type::boolean) {
      line_ += to_text(value);
    } else if (has_own_text(attribute) || is_infinite(value)) {
      append_quoted(line_, to_text(shown_value(attribute, value)), DataFormat::text);
    } else if (is_number(attribute.type)) {
      line_ += number_text(attribute, value);
    } else if (const auto* moment = value.get_if<Timestamp>()) {
      const Date day = std::chrono::floor<std::chrono::days>(*moment);
      append_quoted(line_, to_text(day) + test_data_time(*moment - day, " "), DataFormat::text);
    } else if (const auto* time = value.get_if<TimeOfDay>()) {
      append_quoted(line_, test_data_time(time->since_midnight, ""), DataFormat::text);
    } else {
      append_quoted(line_, to_text(value), DataFormat::text);
    }
  }

  Topology& topology_;
  const Class& mapped_;
  std::ostream& out_;
  const DumpOptions& options_;
  const Class* block_ = nullptr;
  Value source_;
  const Placement* placement_ = nullptr;
  std::vector<const Attribute*> attributes_;
  std::string line_;
};

class JsonLinesWriter final : public DumpWriter {
 public:
  JsonLinesWriter(const Model& model, const Class& mapped, std::ostream& out, const DumpOptions& options)
      : model_(model), mapped_(mapped), out_(out), options_(options) {}

  void write(const Row& row) override {
    const Class& own = model_.class_of(row);
    line_.clear();
    if (!mapped_.children.empty()) {
      start_member("class");
      append_quoted(line_, own.full_name(), DataFormat::json_lines);
    }
    for (const Attribute* attribute : dumped_attributes(own, options_)) {
      start_member(attribute->name);
      append(*attribute, row.get(attribute->field));
    }
    out_ << line_ << "}\n";
  }

 private:
  void start_member(std::string_view name) {
    line_ += line_.empty() ? '{' : ',';
    append_quoted(line_, name, DataFormat::json_lines);
    line_ += ':';
  }

  void append(const Attribute& attribute, const ValueView& value) {
    if (const auto* number = value.get_if<double>(); number != nullptr && std::isfinite(*number)) {
      const std::string text = number_text(attribute, value);
      line_ += text == "-0" ? "-0.0" : text;  // as an integer it would lose its sign
    } else if (has_own_text(attribute) && !value.is_null()) {
      append_quoted(line_, to_text(shown_value(attribute, value)), DataFormat::json_lines);
    } else if (attribute.form == Form::array && !value.is_null()) {
      line_ += dump_json(value_to_json(value, attribute));
    } else if (value.is_null() || attribute.type == Type::boolean || is_integer(attribute.type)) {
      line_ += to_text(value);
    } else {
      append_quoted(line_, to_text(value), DataFormat::json_lines);
    }
  }

  const Model& model_;
  const Class& mapped_;
  std::ostream& out_;
  const DumpOptions& options_;
  std::string line_;
};

// A class that has subclasses gets a column for each row's class, and the columns of them all.
class CsvDumpWriter final : public DumpWriter {
 public:
  CsvDumpWriter(const Model& model, const Class& mapped, std::ostream& out, const DumpOptions& options)
      : model_(model), csv_(out, options.raw ? CsvWriter::Style::raw : CsvWriter::Style::spreadsheet_safe) {
    std::vector<std::string> names(mapped.children.empty() ? 0 : 1, "class");
    for (const Class* member : model.with_descendants(mapped)) {
      for (const Attribute* attribute : dumped_attributes(*member, options)) {
        const auto column = static_cast<std::size_t>(std::ranges::find(names, attribute->name) - names.begin());
        names.resize(std::max(names.size(), column + 1), attribute->name);
        columns_[member].emplace_back(attribute, column);
      }
    }
    width_ = names.size();
    csv_.header(names);
  }

  void write(const Row& row) override {
    const Class& own = model_.class_of(row);
    const std::string class_name = columns_.size() > 1 ? own.full_name() : "";
    values_.assign(width_, {});
    values_.front() = std::string_view(class_name);  // unless the first column is an attribute's
    std::deque<Value> words;
    for (const auto& [attribute, column] : columns_.at(&own)) {
      const ValueView value = row.get(attribute->field);
      values_[column] = has_own_text(*attribute) ? words.emplace_back(shown_value(*attribute, value)).view()
                                                 : as_spelt(value, attribute->type);
    }
    csv_.row(values_);
  }

 private:
  const Model& model_;
  CsvWriter csv_;
  std::map<const Class*, std::vector<std::pair<const Attribute*, std::size_t>>> columns_;
  std::size_t width_ = 0;
  std::vector<ValueView> values_;
};

}  // namespace

std::unique_ptr<DumpWriter> make_dump_writer(Topology& topology, const Class& mapped, std::ostream& out,
                                             const DumpOptions& options) {
  if (options.format == DataFormat::csv) {
    return std::make_unique<CsvDumpWriter>(topology.model(), mapped, out, options);
  }
  if (options.format == DataFormat::json_lines) {
    return std::make_unique<JsonLinesWriter>(topology.model(), mapped, out, options);
  }
  return std::make_unique<TestDataWriter>(topology, mapped, out, options);
}

}  // namespace attune::detail
