// Streams a table, and names the keys of values that cannot be read or are not spelt as the mapping says.
#include <absl/strings/str_join.h>
#include <fmt/core.h>

#include <map>

#include "core/model/forms.hpp"
#include "core/sql/stored_values.hpp"
#include "core/topology/names.hpp"
#include "core/value/stored_text.hpp"
#include "validators/checks/checks.hpp"

namespace attune::detail {
namespace {

class Offenders {
 public:
  bool wants_key() const { return keys_.size() < most_keys; }
  void add(FunctionRef<std::string()> key) {
    ++count_;
    if (wants_key()) {
      keys_.push_back(key());
    }
  }
  bool empty() const { return count_ == 0; }
  std::string text() const {
    return fmt::format("{} {}: {}{}", count_, count_ == 1 ? "row" : "rows", absl::StrJoin(keys_, "; "),
                       count_ > keys_.size() ? "; ..." : "");
  }

 private:
  static constexpr std::size_t most_keys = 20;

  std::size_t count_ = 0;
  std::vector<std::string> keys_;
};

struct ColumnScan {
  const ColumnDefinition* column = nullptr;
  Offenders unreadable;
  std::string first_cause;
  std::map<std::string, Offenders> by_spelling;
};

class DataScan {
 public:
  explicit DataScan(Subject& subject) : subject_(subject) {
    for (const ColumnDefinition& column : subject.wanted.columns) {
      if (subject.find(column.name) != nullptr) {
        scans_.push_back({&column});
      }
    }
  }

  void run() {
    const auto select = [&](std::string* out, const ColumnScan& scan) {
      *out += selected_sql(subject_.dialect(), scan.column->attribute(), quote_name(scan.column->name));
    };
    const std::unique_ptr<ResultStream> rows = subject_.connection.stream({fmt::format(
        "SELECT {} FROM {}", scans_.empty() ? "1" : absl::StrJoin(scans_, ", ", select), subject_.table_sql())});
    while (const ResultRow* row = rows->next()) {
      for (std::size_t at = 0; at < scans_.size(); ++at) {
        take(*row, at);
      }
    }
    for (const ColumnScan& scan : scans_) {
      report(scan);
    }
  }

 private:
  void take(const ResultRow& row, std::size_t at) {
    ColumnScan& scan = scans_[at];
    const Attribute& attribute = scan.column->attribute();
    const auto key = [&] { return key_of(row); };
    try {
      const ValueView value = read_attribute(row, at, attribute);
      if (value.is_null()) {
        return;
      }
      if (const auto checked = traits_of(attribute.form).checked) {
        checked(attribute, value);
      }
      if (subject_.dialect() == Dialect::sqlite) {
        scan.by_spelling[spelling_of(attribute, row.get(at))].add(key);
      }
    } catch (const Invalid& error) {
      scan.first_cause = scan.unreadable.empty() ? error.what() : scan.first_cause;
      scan.unreadable.add(key);
    }
  }

  // Empty for Attune's own.
  static std::string spelling_of(const Attribute& attribute, const ValueView& stored) {
    if (attribute.type == Type::boolean || attribute.type == Type::date || attribute.type == Type::timestamp) {
      return spelling_family(spelling_of_stored(attribute.type, stored));
    }
    const bool is_stored_as_text = stored.get_if<std::string_view>() != nullptr;
    if (is_integer(attribute.type) || is_floating(attribute.type)) {
      return is_stored_as_text && !same(stored, std::string_view("NaN")) ? "text" : "";
    }
    return is_text(attribute.type) && attribute.form == Form::plain && !is_stored_as_text ? "numbers" : "";
  }

  std::string key_of(const ResultRow& row) const {
    std::vector<std::string> parts;
    for (std::size_t at = 0; at < scans_.size(); ++at) {
      if (const Attribute& attribute = scans_[at].column->attribute();
          attribute.key || attribute.role == Attribute::Role::to) {
        try {
          parts.push_back(fmt::format("{}={:.80}", attribute.name, to_text(row.get(at))));
        } catch (const Invalid&) {
          parts.push_back(attribute.name + "=?");
        }
      }
    }
    return absl::StrJoin(parts, ", ");
  }

  void report(const ColumnScan& scan) {
    const Attribute& attribute = scan.column->attribute();
    const std::string column = subject_.table_text() + "." + scan.column->name;
    if (!scan.unreadable.empty()) {
      subject_.report(Check::data, Severity::error, *scan.column,
                      fmt::format("{} cannot be read as {} ({}) in {}", column, type_name(attribute), scan.first_cause,
                                  scan.unreadable.text()),
                      "correct those values, or give the attribute a javaType or a storedAs that suits them");
    }
    const auto named = [](const std::string& spelling) { return spelling.empty() ? "Attune's own way" : spelling; };
    for (const auto& [spelling, rows] : scan.by_spelling) {
      if (spelling != spelling_family(attribute.stored_as)) {
        subject_.report(Check::data, Severity::warning, *scan.column,
                        fmt::format("{} is written in {}, but spelt as {} in {}", column, named(attribute.stored_as),
                                    named(spelling), rows.text()),
                        "rewrite those values, or set storedAs; other programs may take the two for different");
      }
    }
  }

  Subject& subject_;
  std::vector<ColumnScan> scans_;
};

}  // namespace

void check_data(Subject& subject) {
  try {
    DataScan(subject).run();
  } catch (const Invalid& error) {
    subject.report(Check::data, Severity::error,
                   fmt::format("{} cannot be read: {}", subject.table_text(), error.what()),
                   "correct that, and check again");
  }
}

}  // namespace attune::detail
