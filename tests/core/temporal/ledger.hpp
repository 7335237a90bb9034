// Dated classes for tests.
#pragma once

#include <absl/strings/str_replace.h>

#include "tests/core/transaction/edits.hpp"

namespace attune::test {

inline Timestamp jan(int day) { return at("2020-01-01") + std::chrono::days(day - 1); }

// Dates in January 2020 shrink to their days, and infinity to "inf".
inline Lines with_days(Lines lines) {
  for (std::string& line : lines) {
    line = absl::StrReplaceAll(line, {{"9999-12-01T23:59:00Z", "inf"}, {"2020-01-", ""}, {"T00:00:00Z", ""}});
  }
  return lines;
}

inline std::string holding_columns() {
  return id_column() + column("amount", "double", "nullable='false'") + column("label", "String");
}

class LedgerTest : public OnBothDatabases {
 protected:
  void open_ledger(const std::vector<Mapping>& mappings, const std::function<void(Options&)>& adjust = {}) {
    Options options = options_for(stored.url());
    if (adjust) {
      adjust(options);
    }
    database.emplace(init_and_open(options, model_of(mappings)));
  }
  Database& db() { return *database; }

  void on(Timestamp time, const std::function<void(Transaction&)>& body) {
    db().transact({.processing_time = time}, body);
  }

  // Every version: the attributes, and then from and to along each axis.
  Lines versions(const std::string& name, std::string attributes = "amount") {
    std::string filter;
    for (const Axis& axis : db().model().named(name).axes) {
      attributes += " " + axis.name + "From " + axis.name + "To";
      filter += (filter.empty() ? "" : " and ") + axis.name + " equalsEdgePoint";
    }
    return with_days(listed(db(), name, attributes, filter));
  }
  Lines current(const std::string& name, const std::string& attributes = "amount") {
    return with_days(listed(db(), name, "businessFrom businessTo " + attributes, "business equalsEdgePoint"));
  }

  TestDatabase stored{GetParam()};
  std::optional<Database> database;
};

}  // namespace attune::test
