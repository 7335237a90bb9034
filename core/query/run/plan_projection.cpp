#include "core/query/run/plan_projection.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "core/code/encode.hpp"
#include "core/query/paging.hpp"
#include "core/query/query_shape.hpp"
#include "core/sql/sql_writer.hpp"

namespace attune::detail {
namespace {

// Rewrites expressions over rows as expressions over groups, whose members are the keys and then the aggregates.
class Grouping {
 public:
  Grouping(const Class& mapped, const std::vector<Expr>& keys) : mapped_(mapped), members_(keys), keys_(keys.size()) {}

  std::span<const Expr> keys() const { return std::span(members_).first(keys_); }
  std::span<const Expr> aggregates() const { return std::span(members_).subspan(keys_); }

  Expr rewrite(const Expr& expression) {
    if (expression.empty() || expression->op == Op::constant) {
      return expression;
    }
    const auto member = std::ranges::find_if(members_, [&](const Expr& known) { return same_expr(known, expression); });
    const auto position = static_cast<std::size_t>(member - members_.begin());
    if (position == members_.size() && is_aggregate(expression->op)) {
      members_.push_back(expression);
    }
    if (position < members_.size()) {
      return expr::attribute(position);
    }
    if (expression->op == Op::attribute || joins_class(expression->op)) {
      throw Invalid(fmt::format(
          "{}: {} has many values in a group or a distinct tuple; group by it, select it or aggregate it", mapped_.name,
          expression->op == Op::attribute ? mapped_.attributes.at(expression->index).name : "a related value"));
    }
    std::vector<Expr> operands;
    operands.reserve(expression->operands.size());
    for (const Expr& operand : expression->operands) {
      operands.push_back(rewrite(operand));
    }
    return with_operands(expression, operands);
  }

 private:
  const Class& mapped_;
  std::vector<Expr> members_;
  std::size_t keys_;
};

// The columns, `having` and order of a projection, over rows or over groups.
struct Outputs {
  std::vector<Expr> columns;
  Filter having;
  std::vector<Order> order;
};

Outputs over_groups(const Projection& projection, Grouping& grouping) {
  Outputs outputs{.having = grouping.rewrite(projection.having)};
  for (const Expr& column : projection.columns) {
    outputs.columns.push_back(grouping.rewrite(column));
  }
  for (const Order& step : projection.from.order) {
    outputs.order.push_back({grouping.rewrite(step.by), step.descending});
  }
  for (std::size_t key = 0; key < grouping.keys().size(); ++key) {
    outputs.order.push_back({expr::attribute(key)});
  }
  return outputs;
}

void resolve_members(const Resolver& resolver, const Grouping& grouping, PlannedTuples& part) {
  part.selection.grouped = true;
  for (const Expr& key : grouping.keys()) {
    const Typed resolved = resolver.value(key);
    part.selection.keys.push_back(resolved.expr);
    part.member_types.push_back(resolved.type);
  }
  for (const Expr& aggregate : grouping.aggregates()) {
    const Typed resolved = resolver.aggregate(aggregate);
    part.selection.aggregates.push_back(resolved.expr);
    part.member_types.push_back(resolved.type);
    part.input_types.push_back(
        resolved.expr->operands.empty() ? ValueType() : planned_type(*part.placement, resolved.expr->operands.front()));
  }
}

void resolve_outputs(const Resolver& resolver, const Outputs& outputs, PlannedTuples& part) {
  for (const Expr& column : outputs.columns) {
    const Typed resolved = resolver.value(column);
    part.selection.columns.push_back(resolved.expr);
    part.column_types.push_back(resolved.type);
  }
  part.selection.having = as_selection_filter(resolver.condition(outputs.having));
  part.selection.order = resolve_order(resolver, outputs.order);
}

// Without the page.
std::vector<PlannedTuples> resolve_parts(Reader& reader, const Projection& projection, Holes* holes) {
  const Query& query = projection.from;
  const std::vector<ResolvedShard> shards = resolve_shards(reader, query, holes);
  const bool aggregates = has_aggregates_or_groups(projection);
  const bool grouped = aggregates || projection.distinct;
  if (projection.columns.empty()) {
    throw Invalid(query.mapped->name + ": a projection needs at least one column");
  }
  if (!query.fetch.empty() || (grouped && query.after)) {
    throw Invalid(query.mapped->name + (query.fetch.empty() ? ": groups and distinct tuples cannot start after a row"
                                                            : ": a projection has no rows to fetch relationships for"));
  }
  Grouping grouping(*query.mapped, aggregates ? projection.group_by : projection.columns);
  const Outputs outputs =
      grouped ? over_groups(projection, grouping) : Outputs{projection.columns, {}, total_order(query)};

  std::vector<PlannedTuples> parts;
  for (const ResolvedShard& shard : shards) {
    PlannedTuples part{.placement = shard.placement, .source = shard.source};
    if (grouped) {
      resolve_members(shard.resolver, grouping, part);
    }
    resolve_outputs(grouped ? shard.resolver.over(part.member_types) : shard.resolver, outputs, part);
    part.selection.filter = shard.filter;
    parts.push_back(std::move(part));
  }
  return parts;
}

struct ProjectionTemplate {
  Holes holes;
  std::vector<PlannedTuples> parts;
};

ProjectionTemplate plan_projection_shape(Reader& reader, Projection projection, const QueryShape& shape) {
  projection.from = shape.with_placeholders();
  require_no_parameter(projection.having);
  std::ranges::for_each(projection.columns, require_no_parameter);
  std::ranges::for_each(projection.group_by, require_no_parameter);
  ProjectionTemplate made;
  made.holes.placement = shape.placement();
  made.parts = resolve_parts(reader, projection, &made.holes);
  return made;
}

std::vector<PlannedTuples> filled_parts(const ProjectionTemplate& plan, const QueryArguments& arguments) {
  const Fillings conditions = plan.holes.conditions_for(arguments);
  std::vector<PlannedTuples> parts = plan.parts;
  for (PlannedTuples& part : parts) {
    for_each_expression(part.selection, [&](Expr& expression) { expression = filled(expression, conditions); });
    part.selection.filter = as_selection_filter(part.selection.filter);
  }
  return parts;
}

std::optional<std::vector<PlannedTuples>> from_shared_plan(Reader& reader, const Projection& projection) {
  QueryShape shape(ShapeKind::projection_plan, reader, projection.from);
  add_outputs(shape.code(), projection);
  const auto shared = reader.topology().shapes().find_or_prepare<std::optional<ProjectionTemplate>>(
      shape.code().words(),
      [&] { return unless_invalid([&] { return plan_projection_shape(reader, projection, shape); }); });
  return *shared ? unless_invalid([&] { return filled_parts(**shared, shape.arguments()); }) : std::nullopt;
}

}  // namespace

bool has_aggregates_or_groups(const Projection& projection) {
  const auto aggregates = [](const Expr& expression) {
    return any_node(expression, [](const ExprNode& node) { return is_aggregate(node.op); });
  };
  return !projection.group_by.empty() || !projection.having.empty() ||
         std::ranges::any_of(projection.columns, aggregates) ||
         std::ranges::any_of(projection.from.order, aggregates, &Order::by);
}

std::vector<PlannedTuples> plan_projection(Reader& reader, const Projection& projection) {
  const Query& query = projection.from;
  require_no_lock(query, "a projection");
  std::optional<std::vector<PlannedTuples>> shared =
      query.mapped != nullptr ? from_shared_plan(reader, projection) : std::nullopt;
  std::vector<PlannedTuples> parts = shared ? std::move(*shared) : resolve_parts(reader, projection, nullptr);
  const Tuple position = query.after ? position_of_after(reader, query, total_order(query)) : Tuple();
  for (PlannedTuples& part : parts) {
    part.selection.filter = following(*part.placement, part.selection.filter, part.selection.order, position);
    part.selection.limit = query.limit;
    part.selection.offset = query.offset;
  }
  return parts;
}

}  // namespace attune::detail
