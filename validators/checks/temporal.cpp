#include <absl/strings/str_join.h>
#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <map>

#include "attune/error.hpp"
#include "core/sql/stored_values.hpp"
#include "core/topology/names.hpp"
#include "core/topology/topology.hpp"
#include "validators/checks/checks.hpp"

namespace attune::detail {
namespace {

constexpr std::size_t max_findings_per_table = 100;

// As the columns hold it. Which end is inclusive makes no difference to overlaps.
struct Interval {
  Timestamp from = Timestamp::min();
  Timestamp to = Timestamp::max();
};

// The axis that is swept comes first. A class with one axis spans all of the second.
using Version = std::array<Interval, 2>;

// Sweeps along the first axis. Until an overlap is found, the open versions are disjoint on the second.
std::optional<std::pair<Version, Version>> find_overlap(std::vector<Version>& versions) {
  std::ranges::sort(versions, {}, [](const Version& version) { return version[0].from; });
  std::map<Timestamp, const Version*> open;  // by their starts on the second axis
  std::multimap<Timestamp, const Version*> ending;
  for (const Version& version : versions) {
    for (; !ending.empty() && ending.begin()->first <= version[0].from; ending.erase(ending.begin())) {
      open.erase((*ending.begin()->second)[1].from);
    }
    if (auto after = open.lower_bound(version[1].to); after != open.begin()) {
      if (const Version& before = *std::prev(after)->second; before[1].to > version[1].from) {
        return std::pair(before, version);
      }
    }
    open.emplace(version[1].from, &version);
    ending.emplace(version[0].to, &version);
  }
  return std::nullopt;
}

// Holds the intervals of one key at a time.
class HistoryScan {
 public:
  HistoryScan(Subject& subject, const Placement& placement)
      : subject_(subject), placement_(placement), mapped_(placement.mapped()) {
    for (const Axis* axis : {mapped_.processing_axis(), mapped_.business_axis()}) {
      if (axis != nullptr) {
        axes_.push_back(axis);
      }
    }
  }

  void run() {
    const std::unique_ptr<ResultStream> rows = subject_.connection.stream({query()});
    while (const ResultRow* row = rows->next()) {
      take(*row);
    }
    finish_key();
    report_other_infinities();
    if (faults_ > max_findings_per_table) {
      subject_.report(
          Check::temporal, Severity::error,
          fmt::format("{} has {} more faults in its history", subject_.table_text(), faults_ - max_findings_per_table),
          "mend those above, and check again");
    }
  }

 private:
  std::string column_sql(std::size_t attribute) const {
    return quote_name(placement_.column(mapped_.attributes[attribute]));
  }

  std::string query() const {
    std::vector<std::string> key;
    std::vector<std::string> order;
    for (const std::size_t attribute : mapped_.key) {
      key.push_back(selected_sql(subject_.dialect(), mapped_.attributes[attribute], column_sql(attribute)));
      // Under a loose collation, the rows of two keys could be mixed.
      const CatalogColumn& column = *subject_.find(placement_.column(mapped_.attributes[attribute]));
      order.push_back(key.back() + (column.exact                            ? ""
                                    : subject_.dialect() == Dialect::sqlite ? " COLLATE BINARY"
                                                                            : R"(::text COLLATE "C")"));
    }
    std::string ends;
    for (const Axis* axis : axes_) {
      ends += fmt::format(", {}, {}", column_sql(axis->from), column_sql(axis->to));
    }
    return fmt::format("SELECT {}{} FROM {} ORDER BY {}", absl::StrJoin(key, ", "), ends, subject_.table_sql(),
                       absl::StrJoin(order, ", "));
  }

  void take(const ResultRow& row) {
    std::size_t column = 0;
    std::vector<Value> key;
    key.reserve(mapped_.key.size());
    for (const std::size_t attribute : mapped_.key) {
      key.emplace_back(read_attribute(row, column++, mapped_.attributes[attribute]));
    }
    if (key != key_) {
      finish_key();
      key_ = std::move(key);
    }
    Version version;
    for (std::size_t axis = 0; axis < axes_.size(); ++axis) {
      for (Timestamp* end : {&version[axis].from, &version[axis].to}) {
        if (const ValueView value = row.get(column++, Type::timestamp); !value.is_null()) {
          *end = value.get<Timestamp>();
        }
      }
    }
    for (std::size_t axis = 0; axis < axes_.size(); ++axis) {
      note_end(*axes_[axis], version[axis].to);
      if (version[axis].from >= version[axis].to) {
        report(fmt::format("has a version whose {} is {}: {}", axes_[axis]->name,
                           version[axis].from == version[axis].to ? "empty" : "inverted", describe(version)),
               "correct that row's dates, or delete it");
        return;
      }
    }
    versions_.push_back(version);
  }

  // Nothing ends after the year 9000 but by never ending.
  void note_end(const Axis& axis, Timestamp end) {
    constexpr Timestamp far_future = Date(std::chrono::year(9000) / 1 / 1);
    constexpr std::size_t most_ends = 10;
    const bool is_known = axis.infinity_is_null || placement_.topology().find_constant(axis.infinity);
    if (end >= far_future && is_known &&
        end != (axis.infinity_is_null ? Timestamp::max() : placement_.infinity(axis)) &&
        (other_ends_.size() < most_ends || other_ends_.contains({&axis, end}))) {
      ++other_ends_[{&axis, end}];
    }
  }

  void report_other_infinities() {
    for (const auto& [place, count] : other_ends_) {
      const auto& [axis, end] = place;
      Finding& finding = subject_.report(
          Check::temporal, Severity::error,
          fmt::format("in {} {} of {}, {} ends on {}, but the mapping's infinity is {}, so they do not count as open",
                      count, count == 1 ? "row" : "rows", subject_.table_text(), axis->name, text_of_end(end),
                      axis->infinity_is_null ? "null" : text_of_end(placement_.infinity(*axis))),
          "set the mapping's infinity to that, or update those rows");
      finding.class_name = mapped_.name;
      finding.location = axis->location;
    }
  }

  static std::string text_of_end(Timestamp end) {
    return end == Timestamp::min() || end == Timestamp::max() ? "null" : to_text(ValueView(end));
  }

  void finish_key() {
    if (const auto overlap = find_overlap(versions_)) {
      report(
          fmt::format("has versions that overlap: ({}) and ({})", describe(overlap->first), describe(overlap->second)),
          "end one of those rows where the other begins; `attune history` shows all of the key's versions");
    }
    versions_.clear();
  }

  std::string describe(const Version& version) const {
    std::vector<std::string> parts;
    parts.reserve(axes_.size());
    for (std::size_t axis = 0; axis < axes_.size(); ++axis) {
      parts.push_back(fmt::format("{} {} to {}", axes_[axis]->name, text_of_end(version[axis].from),
                                  text_of_end(version[axis].to)));
    }
    return absl::StrJoin(parts, ", ");
  }

  void report(const std::string& fault, std::string fix) {
    if (++faults_ > max_findings_per_table) {
      return;
    }
    std::vector<std::string> parts;
    parts.reserve(key_.size());
    for (std::size_t i = 0; i < key_.size(); ++i) {
      parts.push_back(fmt::format("{}={:.80}", mapped_.attributes[mapped_.key[i]].name, to_text(key_[i])));
    }
    Finding& finding =
        subject_.report(Check::temporal, Severity::error,
                        fmt::format("the key ({}) {}", absl::StrJoin(parts, ", "), fault), std::move(fix));
    finding.class_name = mapped_.name;
    finding.location = mapped_.axes.front().location;
  }

  Subject& subject_;
  const Placement& placement_;
  const Class& mapped_;
  std::vector<const Axis*> axes_;
  std::vector<Value> key_;
  std::vector<Version> versions_;
  std::map<std::pair<const Axis*, Timestamp>, std::size_t> other_ends_;
  std::size_t faults_ = 0;
};

}  // namespace

void check_temporal(Subject& subject) {
  const auto key = std::ranges::find_if(subject.wanted.indices, [](const IndexDefinition& index) {
    return index.purpose == IndexDefinition::Purpose::key && index.placement->mapped().is_dated();
  });
  if (key == subject.wanted.indices.end()) {
    return;
  }
  const Placement& placement = *key->placement;
  for (const Attribute& attribute : placement.mapped().attributes) {
    const bool is_read =
        attribute.role != Attribute::Role::source && (attribute.key || attribute.role != Attribute::Role::plain);
    if (is_read && subject.find(placement.column(attribute)) == nullptr) {
      return;
    }
  }
  try {
    HistoryScan(subject, placement).run();
  } catch (const Invalid& error) {
    subject.report(Check::temporal, Severity::error,
                   fmt::format("the history in {} cannot be read: {}", subject.table_text(), error.what()),
                   "correct that, and check again");
  }
}

}  // namespace attune::detail
