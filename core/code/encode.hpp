// Writes trees and untyped queries as codes.
#pragma once

#include <span>

#include "attune/code.hpp"
#include "attune/model.hpp"
#include "attune/query.hpp"
#include "core/code/decode.hpp"
#include "core/filter/selection.hpp"

namespace attune::detail {

void add_arguments(Code& code, const Arguments& arguments);
void add_after(Code& code, const Model& model, const Row& row);
void add_clauses(Code& code, const Selection& selection);
void add_outputs(Code& code, const Projection& projection);  // all but its query

// These throw Invalid if a query names no class.
void add_node(Code& code, const ExprNode& node, std::size_t operands);  // after so many operands
void add_sql(Code& code, const SqlRead& read);  // whose target has a class, and whose parameters are no arrays
void add_query(Code& code, const Model& model, const Query& query);
void add_projection(Code& code, const Model& model, const Projection& first, std::span<const SetStep> then);

// The rows of a class that have these values for these attributes.
void add_look_up(Code& code, const Class& mapped, std::span<const std::size_t> attributes, KeyView values,
                 const AsOf& dates);

}  // namespace attune::detail
