// A query for values: columns, computed values and aggregates. It is used and shared like the QueryOf it came from.
#pragma once

#include <cstddef>
#include <optional>
#include <tuple>
#include <type_traits>
#include <utility>
#include <vector>

#include "attune/session.hpp"
#include "attune/typed/term.hpp"

namespace attune {
namespace typed {

// One column is its value, and several are a tuple.
template <class... Types>
using ResultOf =
    std::conditional_t<sizeof...(Types) == 1, std::tuple_element_t<0, std::tuple<Types...>>, std::tuple<Types...>>;

void check_column_count(std::size_t found, std::size_t expected);
void check_one_result(std::size_t count);

template <class Result, class... Types>
std::vector<Result> results_from(const std::vector<Tuple>& tuples) {
  std::vector<Result> results;
  results.reserve(tuples.size());
  for (const Tuple& tuple : tuples) {
    check_column_count(tuple.size(), sizeof...(Types));
    [&]<std::size_t... column>(std::index_sequence<column...>) {
      results.push_back(Result{from_value<Types>(tuple[column])...});
    }(std::index_sequence_for<Types...>());
  }
  return results;
}

// The part of a projection that is the same for all types.
class ValueQuery {
 public:
  ValueQuery(Session& session, Query from, std::vector<Expr> columns);

  Projection& grouping();
  void order_by(Order order);
  void limit(std::size_t count);
  void offset(std::size_t count);
  void combine(SetOperation operation, const ValueQuery& other);
  std::vector<Tuple> tuples() const;

 private:
  struct ColumnOrder {
    std::size_t column;
    bool descending;
  };

  Session* session_;
  Projection first_;
  std::vector<SetStep> steps_;
  // Of the result of the set operations.
  std::vector<ColumnOrder> order_;
  std::optional<std::size_t> limit_;
  std::size_t offset_ = 0;
};

}  // namespace typed

template <class T, class... Types>
class [[nodiscard]] ProjectionOf {
 public:
  using Result = typed::ResultOf<Types...>;

  explicit ProjectionOf(typed::ValueQuery query) : query_(std::move(query)) {}

  ProjectionOf distinct() const {
    return with([](typed::ValueQuery& query) { query.grouping().distinct = true; });
  }
  template <class... Owners, class... GroupTypes, class... Nodes>
  ProjectionOf group_by(const typed::Term<Owners, GroupTypes, Nodes>&... terms) const {
    typed::check_owners<T, Owners...>();
    return with([&](typed::ValueQuery& query) { (query.grouping().group_by.push_back(terms.expr()), ...); });
  }
  ProjectionOf having(const Condition<T>& condition) const {
    return with([&](typed::ValueQuery& query) {
      query.grouping().having = expr::all_of({query.grouping().having, condition.filter()});
    });
  }

  // Before a set operation these three apply to their own side, and after it to the result.
  template <class... Orders>
  ProjectionOf order_by(const Orders&... orders) const {
    return with([&](typed::ValueQuery& query) { (query.order_by(typed::order_for<T>(orders)), ...); });
  }
  ProjectionOf limit(std::size_t count) const {
    return with([&](typed::ValueQuery& query) { query.limit(count); });
  }
  ProjectionOf offset(std::size_t count) const {
    return with([&](typed::ValueQuery& query) { query.offset(count); });
  }

  // Set operations apply from left to right.
  template <class Other>
  auto union_with(const Other& other) const {
    return combined(SetOperation::union_distinct, other);
  }
  template <class Other>
  auto union_all(const Other& other) const {
    return combined(SetOperation::union_all, other);
  }
  template <class Other>
  auto intersect(const Other& other) const {
    return combined(SetOperation::intersect, other);
  }
  template <class Other>
  auto except(const Other& other) const {
    return combined(SetOperation::except, other);
  }

  // `As` may be any type that braces make from the columns, such as a struct.
  template <class As = Result>
  [[nodiscard]] std::vector<As> list() const {
    return typed::results_from<As, Types...>(query_.tuples());
  }
  // For aggregates without groups. Throws NotFound if there is no result, and Invalid if there are several.
  template <class As = Result>
  [[nodiscard]] As one() const {
    std::vector<As> results = list<As>();
    typed::check_one_result(results.size());
    return std::move(results.front());
  }

 private:
  template <class OtherT, class... OtherTypes>
  friend class ProjectionOf;

  template <class Change>
  ProjectionOf with(Change change) const {
    ProjectionOf changed = *this;
    change(changed.query_);
    return changed;
  }

  template <class OtherT, class... OtherTypes>
  auto combined(SetOperation operation, const ProjectionOf<OtherT, OtherTypes...>& other) const {
    using typed::is_optional;
    using typed::Plain;
    static_assert(sizeof...(Types) == sizeof...(OtherTypes), "Both sides need the same number of columns.");
    static_assert(((typed::kind_of<Types> == typed::kind_of<OtherTypes>) && ...),
                  "Both sides need columns of the same types.");
    typed::ValueQuery query = query_;
    query.combine(operation, other.query_);
    return ProjectionOf<T, typed::OptionalIf<std::common_type_t<Plain<Types>, Plain<OtherTypes>>,
                                             is_optional<Types> || is_optional<OtherTypes>>...>(std::move(query));
  }

  typed::ValueQuery query_;
};

}  // namespace attune
