// The columns of one placement, as invalidation sees them: how to read their logged values, and how far those and
// the in-memory evaluator can be trusted to compare as the database does.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "core/cache/keys.hpp"
#include "core/capture/change.hpp"
#include "core/topology/placement.hpp"

namespace attune::detail {

using Values = absl::InlinedVector<Value, 2>;

struct LoggedKey {
  Values values;  // as a row would hold them
  Row::Fidelity fidelity = Row::Fidelity::verbatim;

  Views views() const { return {values.begin(), values.end()}; }
};

// Immutable.
class Columns {
 public:
  explicit Columns(const Placement& placement);

  bool is_own(const TableName& table) const { return names_.contains(table); }

  // Nothing if the entry lacks one of the attributes, or spells it in a way that cannot be read.
  std::optional<LoggedKey> read(const TableName& table, std::span<const LoggedValue> logged,
                                std::span<const std::size_t> attributes) const;
  // Those to which a change without sides is limited. None if it is not, as far as this class can tell.
  Values sources_of(const Change& change) const;
  // What a row would hold if its column held what the value is stored as. It is how pins meet logged values.
  // Null if no row could hold it.
  Value as_loaded(std::size_t attribute, const ValueView& value) const;
  bool loading_may_adjust(std::span<const std::size_t> attributes) const;
  std::vector<std::size_t> inexact_attributes(const TableState& state) const;

 private:
  struct Named {
    std::size_t attribute;
    std::string column;
  };

  const Placement& placement_;
  std::map<TableName, std::vector<Named>> names_;
};

}  // namespace attune::detail
