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

// These throw Invalid. The order is the end of the code, from `start`.
void check_orders_by_column(const Code& code, std::size_t start);
[[noreturn]] void refuse_grouping_after_set_operation();
[[noreturn]] void refuse_set_operation();

template <class Result, class... Types>
Result result_from(const Tuple& tuple) {
  check_column_count(tuple.size(), sizeof...(Types));
  return [&]<std::size_t... column>(std::index_sequence<column...>) {
    return Result{from_value<Types>(tuple[column])...};
  }(std::index_sequence_for<Types...>());
}

template <class Result, class... Types>
std::vector<Result> results_from(const std::vector<Tuple>& tuples) {
  std::vector<Result> results;
  results.reserve(tuples.size());
  for (const Tuple& tuple : tuples) {
    results.push_back(result_from<Result, Types...>(tuple));
  }
  return results;
}

// How far a projection has come. Each stage rules out some clauses.
enum class Stage { one_side, combined, arranged };

}  // namespace typed

template <class T>
class QueryOf;

template <class T, class... Types>
class [[nodiscard]] ProjectionOf {
 public:
  using Result = typed::ResultOf<Types...>;

  ProjectionOf distinct() const {
    ProjectionOf next = grouping();
    next.code_.add(typed::Instruction::distinct);
    return next;
  }
  template <class... Owners, class... GroupTypes, class... Nodes>
  ProjectionOf group_by(const typed::Term<Owners, GroupTypes, Nodes>&... terms) const {
    typed::check_owners<T, Owners...>();
    ProjectionOf next = grouping();
    ((terms.write(next.code_), next.code_.add(typed::Instruction::group_by)), ...);
    return next;
  }
  ProjectionOf having(const Condition<T>& condition) const {
    ProjectionOf next = grouping();
    next.code_.append(condition.code());
    next.code_.add(typed::Instruction::having);
    return next;
  }

  // Before a set operation these three apply to their own side, and after it to the result.
  template <class... Orders>
  ProjectionOf order_by(const Orders&... orders) const {
    ProjectionOf next = arranging();
    (next.add_order(orders), ...);
    return next;
  }
  ProjectionOf limit(std::size_t count) const {
    ProjectionOf next = arranging();
    next.code_.add_count(typed::Instruction::limit, count);
    return next;
  }
  ProjectionOf offset(std::size_t count) const {
    ProjectionOf next = count == 0 ? *this : arranging();
    next.code_.add_count(typed::Instruction::offset, count);
    return next;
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
    return typed::results_from<As, Types...>(session_->read_tuples(code_.words())->tuples);
  }
  // For aggregates without groups. Throws NotFound if there is no result, and Invalid if there are several.
  template <class As = Result>
  [[nodiscard]] As one() const {
    const auto found = session_->read_tuples(code_.words());
    typed::check_one_result(found->tuples.size());
    return typed::result_from<As, Types...>(found->tuples.front());
  }

 private:
  template <class OtherT, class... OtherTypes>
  friend class ProjectionOf;
  friend class QueryOf<T>;

  ProjectionOf(Session& session, const typed::Code& code) : session_(&session) { code_.append(code); }

  const ProjectionOf& grouping() const {
    if (stage_ != typed::Stage::one_side) {
      typed::refuse_grouping_after_set_operation();
    }
    return *this;
  }
  template <class Order>
  void add_order(const Order& order) {
    const std::size_t start = code_.words().size();
    typed::add_order<T>(code_, order);
    if (stage_ != typed::Stage::one_side) {
      typed::check_orders_by_column(code_, start);
    }
  }
  ProjectionOf arranging() const {
    ProjectionOf next = *this;
    next.stage_ = stage_ == typed::Stage::one_side ? stage_ : typed::Stage::arranged;
    return next;
  }

  template <class OtherT, class... OtherTypes>
  auto combined(SetOperation operation, const ProjectionOf<OtherT, OtherTypes...>& other) const {
    using typed::is_optional;
    using typed::Plain;
    static_assert(sizeof...(Types) == sizeof...(OtherTypes), "Both sides need the same number of columns.");
    static_assert(((typed::kind_of<Types> == typed::kind_of<OtherTypes>) && ...),
                  "Both sides need columns of the same types.");
    if (other.stage_ != typed::Stage::one_side || stage_ == typed::Stage::arranged) {
      typed::refuse_set_operation();
    }
    ProjectionOf<T, typed::OptionalIf<std::common_type_t<Plain<Types>, Plain<OtherTypes>>,
                                      is_optional<Types> || is_optional<OtherTypes>>...>
        both(*session_, code_);
    both.code_.append(other.code_);
    both.code_.add(typed::Instruction::combine, static_cast<detail::Word>(operation));
    both.stage_ = typed::Stage::combined;
    return both;
  }

  Session* session_;
  typed::Stage stage_ = typed::Stage::one_side;
  typed::Code code_;
};

}  // namespace attune
