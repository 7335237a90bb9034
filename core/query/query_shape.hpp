// A query apart from its values, under which its plan is kept. Sources, nulls and the constants inside computed values
// belong to the shape, since they decide what the plan is. Of one source in a column, only its shard does.
#pragma once

#include <optional>

#include "attune/code.hpp"
#include "attune/query.hpp"
#include "core/query/reader.hpp"
#include "core/query/resolve/holes.hpp"
#include "core/topology/shape_cache.hpp"

namespace attune::detail {

class QueryShape {
 public:
  // The query has to name a class, and to outlive this.
  QueryShape(ShapeKind kind, Reader& reader, const Query& query);

  Code& code() { return code_; }
  const Placement* placement() const { return placement_; }  // if the source is an argument
  const QueryArguments& arguments() const { return arguments_; }
  Query with_placeholders() const;  // throws Invalid if it has a relationship's parameter, which would pass for one

 private:
  void add_routes(Topology& topology);
  std::optional<std::span<const Expr>> tested_by(const ExprNode& node, const Class& scope) const;
  void add(const Filter& filter, const Class& scope);
  Filter abstracted(const Filter& filter, const Class& scope, std::size_t& next_argument) const;
  const Class* scope_below(const ExprNode& node, const Class& scope) const;

  const Model& model_;
  const Query& query_;
  Code code_;
  QueryArguments arguments_;
  const ExprNode* source_test_ = nullptr;
  const Placement* placement_ = nullptr;
};

void require_no_parameter(const Expr& expression);

// What `make` gives, or nothing if it throws Invalid. Then the query is planned with its values, which either names the
// mistake or does what a shared plan cannot: read another database, or list all the sources.
template <class Make>
auto unless_invalid(const Make& make) -> std::optional<decltype(make())> {
  try {
    return make();
  } catch (const Invalid&) {
    return std::nullopt;
  }
}

}  // namespace attune::detail
