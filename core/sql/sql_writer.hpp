// Writes planned expressions as SQL. Every constant becomes a parameter of the statement.
// If it is given `recipes`, it notes there how each was made, so that the text can serve for other values.
#pragma once

#include <functional>
#include <span>
#include <string>
#include <vector>

#include "attune/connection.hpp"
#include "core/sql/from_clause.hpp"
#include "core/sql/spelling.hpp"
#include "core/sql/statement_shape.hpp"

namespace attune::detail {

class SqlWriter {
 public:
  // Attributes are the columns of `from`, which has to outlive the writer,
  SqlWriter(Statement& statement, const Placement& placement, const FromClause& from,
            std::vector<Recipe>* recipes = nullptr);
  // or these values of a subquery.
  SqlWriter(Statement& statement, const Placement& placement, std::span<const Sql> members,
            std::vector<Recipe>* recipes);

  // One whose attributes are the columns of `from`, and whose outer attributes are this one's.
  SqlWriter inside(const Placement& placement, const FromClause& from) const;

  std::string where(const Filter& filter) const;  // with its keyword and a leading space, or empty
  std::string condition(const Filter& filter) const;
  std::string order_by(std::span<const Order> order) const;  // likewise
  std::string limit(std::optional<std::size_t> limit, std::size_t offset) const;
  Sql value(const Expr& expression, OnFault on_fault) const;
  std::string bind(Parameter parameter, Recipe recipe = {}) const;

 private:
  // A WHERE treats unknown as false, so most conditions may too. Under a NOT, and as a value, they may not.
  enum class Unknown { may_be_false, kept };

  std::string test(const Filter& filter, Unknown unknown) const;
  std::string opposite(const Filter& filter, Unknown unknown) const;
  std::string connect(const ExprNode& node, Unknown unknown, bool negated) const;
  std::string comparison(Op op, const Expr& left, const Expr& right) const;
  std::string index_bounds(Op op, const ExprNode& left, const ExprNode& right, const ValueType& type) const;
  std::string equality_bounds(const std::string& column, const Attribute& attribute, const ExprNode& right) const;
  std::string moment_bounds(Op op, const std::string& column, const ExprNode& right, const ValueType& type) const;
  std::string membership(const ExprNode& node, Unknown unknown) const;
  std::string like(const ExprNode& node) const;
  Sql subquery(const ExprNode& node) const;
  Sql lookup(const ExprNode& node) const;
  Sql search(const ExprNode& node) const;
  Sql fragment(const ExprNode& node) const;
  std::string fragment_operand(const Expr& operand) const;
  Sql compute(const Expr& expression) const;
  Sql attribute(const ExprNode& node) const;
  std::string bind_from(const ExprNode& node, std::function<Parameter(const ExprNode&)> make) const;
  Sql constant(const ExprNode& node, const ValueType& beside = {}, bool inferred = false) const;
  Sql cast(std::string parameter, const ValueType& type, bool inferred) const;
  std::string array(const ExprNode& node, std::size_t member, std::size_t width, const ValueType& type) const;
  std::string table_of(const ExprNode& node, std::span<const Sql> members) const;
  static std::string_view list_type(const Sql& member);  // on PostgreSQL, of the values that it is sought among
  std::string as_listed(const Sql& member) const;
  const std::string* stored_column(const ExprNode& node) const;

  Statement* statement_;
  std::vector<Recipe>* recipes_;
  const Placement* placement_;
  Dialect dialect_;
  const FromClause* from_ = nullptr;
  std::span<const Sql> members_;
  const SqlWriter* outer_ = nullptr;
  std::size_t level_ = 0;
  OnFault on_fault_ = OnFault::null;
};

// The placement that an exists or a related reads.
const Placement& far_placement(const Placement& near, const ExprNode& node);
ValueType planned_type(const Placement& placement, const Expr& expression);

}  // namespace attune::detail
