// Turns the expressions of a query into those of a Selection on one placement: it checks their types, and puts values
// in the place of the source, the dates and Java constants. Mistakes throw Invalid, naming the class.
#pragma once

#include <array>
#include <optional>
#include <span>
#include <vector>

#include "core/query/reader.hpp"
#include "core/query/resolve/comparisons.hpp"
#include "core/query/resolve/holes.hpp"

namespace attune::detail {

class Resolver {
 public:
  // Where the source is in a column, `source` is null unless all the rows have the same.
  // `reader` reads the far side of a join that leaves the database. Without one, such a join is Invalid.
  Resolver(Reader* reader, const Placement& placement, Value source, const AsOf& dates, bool all_sources = false);
  // For expressions with placeholders, which become holes. So do the dates that are given.
  Resolver(Holes& holes, const Placement& placement, Value source, const AsOf& dates, bool all_sources);

  void set_unfiltered(bool unfiltered) { unfiltered_ = unfiltered; }

  // The condition on the class's rows, with its dates and its default filter. It comes first, since other expressions
  // use the dates it names.
  Filter rows(const Filter& asked);
  Filter condition(const Filter& filter) const;
  Typed value(const Expr& expression) const;
  Typed aggregate(const Expr& expression) const;

  // One whose attributes are the members of tuples with these types.
  Resolver over(std::span<const ValueType> members) const;
  AsOf dates(const QueryArguments* arguments = nullptr) const;

 private:
  // How an as-of axis is read. The date is a constant, an argument or an attribute of an enclosing class.
  struct Reading {
    std::optional<Typed> date;
    bool all_versions = false;
  };
  using Readings = std::array<Reading, 2>;  // business, then processing

  // A join, in terms of the far class.
  struct FarSide {
    const Class* mapped = nullptr;
    std::vector<Join> joins;  // between plain attributes, or from one to the source
    Filter condition;
    Readings readings;
    std::vector<std::pair<std::size_t, Typed>> equal_dates;  // far attributes, and the near dates that they equal
  };

  const Class& mapped() const { return placement_->mapped(); }
  [[noreturn]] void fail(std::string_view cause) const;
  template <class Step>
  auto naming_class(const Step& step) const {
    try {
      return step();
    } catch (const Invalid& error) {
      fail(error.what());
    }
  }

  Typed attribute(const Expr& expression) const;
  Typed function(const Expr& expression) const;
  Typed fragment(const Expr& expression) const;
  Typed value_beside(const Expr& expression, const ValueType& other) const;
  Filter compare_operands(const Filter& filter) const;
  Filter test_membership(const Filter& filter) const;
  Filter leave_open(const ExprNode& test) const;

  Filter compare_dates(Dialect dialect, Op op, const Typed& left, const Typed& right) const;
  Filter take_dates(const Filter& filter);
  Reading reading_named_by(const ExprNode& node) const;
  Filter period_holds(const Axis& axis, const Typed& date) const;
  Filter date_condition(const Axis& axis);

  Typed join(const ExprNode& node) const;
  FarSide far_side(const ExprNode& node) const;
  void add_axis_join(FarSide& far, const Join& join) const;
  bool stays_in_shard(const ExprNode& node) const;
  void settle_source(FarSide& far) const;
  std::vector<Value> sources_stored_in(std::size_t attribute, const Class& far) const;
  Typed join_in_database(const ExprNode& node, const FarSide& far, const Placement& placement,
                         const Value& source) const;
  Typed join_across_databases(const ExprNode& node, const FarSide& far) const;
  Typed outer(std::size_t attribute) const;

  Reader* reader_;
  Holes* holes_ = nullptr;
  const Placement* placement_;
  Value source_;
  std::string_view source_name_;  // it carries over only to an attribute of the same name
  bool all_sources_;
  bool unfiltered_ = false;
  Readings readings_;
  std::size_t level_ = 0;
  std::optional<std::span<const ValueType>> members_;
};

}  // namespace attune::detail
