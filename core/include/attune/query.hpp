// Requests for rows and computed values, and their results, for code that learns its classes at run time.
// All are plain values but the cursor, which one thread uses at a time.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "attune/as_of.hpp"
#include "attune/filter.hpp"
#include "attune/model.hpp"
#include "attune/row.hpp"

namespace attune {

// The values of Class::identity: the source, if the class has one, and then the key.
using KeyView = std::span<const ValueView>;

// For each parameter of a relationship, its value or the values of its set.
using Arguments = std::vector<std::vector<Value>>;

// A relationship to load along with its owners, and those to load along with its rows in turn.
struct Fetch {
  const Relationship* relationship = nullptr;
  Arguments arguments{};
  std::vector<Fetch> then{};
};

// A lock on the rows that a transaction reads, until it ends.
struct RowLock {
  enum class Mode : std::uint8_t { none, update, share };
  enum class IfTaken : std::uint8_t { wait, fail, skip };

  Mode mode = Mode::none;
  IfTaken if_taken = IfTaken::wait;

  constexpr explicit operator bool() const { return mode != Mode::none; }
  constexpr RowLock no_wait() const { return {mode, IfTaken::fail}; }
  constexpr RowLock skip_locked() const { return {mode, IfTaken::skip}; }
};

inline constexpr RowLock for_update{RowLock::Mode::update};
inline constexpr RowLock for_share{RowLock::Mode::share};

// Names the database of raw SQL or a draft by a class that is stored there. It may be left out where there is only one.
struct SqlTarget {
  const Class* mapped = nullptr;
  Value source{};
  std::vector<const Class*> reads{};  // all whose tables a query reads; only with these does a Database cache it
};

// Sources are named by `=` or `in` on the source attribute among the filter's conjuncts. Dates are named there too,
// or in `dates`; an axis that has neither takes the mapping's default.
struct Query {
  const Class* mapped = nullptr;
  Filter filter{};
  std::vector<Order> order{};
  std::optional<std::size_t> limit{};
  std::size_t offset = 0;
  Row after{};  // keyset paging: only the rows that follow this one in the order
  AsOf dates{};
  bool all_sources = false;
  bool bypass_cache = false;
  std::vector<Fetch> fetch{};
  RowLock lock{};
  bool unfiltered = false;  // without the default filter of any class that it reads
  bool with_lazy = false;   // its own rows have their lazy attributes, and are read past the cache
};

struct Rows {
  RowList list;
  AsOf dates;  // that the rows were read at; their relationships keep them
  detail::Handle<detail::Shared> fetched;

  // What the query fetched for one of these rows, as it was read then. Throws Invalid if it did not fetch that.
  Rows fetched_for(const Row& owner, const Relationship& relationship) const;
};

enum class SetOperation { union_distinct, union_all, intersect, except };

// The order, limit and offset of `from` apply to the result, and may use aggregates.
struct Projection {
  Query from{};
  std::vector<Expr> columns{};
  std::vector<Expr> group_by{};
  Filter having{};
  bool distinct = false;
};

using Tuple = std::vector<Value>;

namespace detail {
struct SharedTuples final : Shared {
  std::vector<Tuple> tuples;
};
}  // namespace detail

struct SetStep {
  SetOperation operation = SetOperation::union_distinct;
  Projection with{};
};

// Streams a query's rows past the cache. It must not outlive its session.
class RowCursor {
 public:
  virtual ~RowCursor() = default;
  virtual Row next() = 0;  // no row at the end
  virtual const AsOf& dates() const = 0;
};

}  // namespace attune
