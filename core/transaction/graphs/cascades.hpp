// Edits that follow dependent relationships.
#pragma once

#include <span>
#include <vector>

#include "attune/transaction.hpp"
#include "core/transaction/objects/insertion.hpp"

namespace attune::detail {

LiveObject& insert_graph(UnitOfWork& work, const Record& record, const AsOf& dates, InsertKind kind,
                         std::span<const NewValue> handed = {});

// Removes undated objects and terminates dated ones.
void end_graphs(UnitOfWork& work, std::span<const Row> rows, const AsOf& dates);
void purge_graphs(UnitOfWork& work, std::span<const Row> rows);

// After the key of a row has changed, unless the database has done it.
void hand_down_new_key(UnitOfWork& work, const Row& before, const Row& after);

// What the dependent at `position` of the list takes from its parent. `parent` has a value for each attribute.
std::vector<NewValue> handed_values(const Model& model, const Class& owner, std::span<const ValueView> parent,
                                    const Relationship& relationship, std::size_t position);
// The owner's own relationship for one that may be an ancestor's. Throws Invalid if the records do not suit it.
const Relationship& checked_relationship(const Model& model, const Class& owner, const Dependents& dependents);

// The dates of an edit, as they apply to a dependent, which may lack the business date that its parent has.
AsOf dates_for(const Class& mapped, AsOf dates);
AsOf edit_dates(const Query& query, const Rows& found);   // for an edit of what a query found
Row row_with_key(LiveObject& object, const AsOf& dates);  // has the database assign the key first, if it is to

}  // namespace attune::detail
