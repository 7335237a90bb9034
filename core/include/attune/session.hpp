// Something to read through: a Database, which uses its cache, or a Transaction, which sees its own writes.
// Each says what threads may do with it.
#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "attune/code.hpp"
#include "attune/connection.hpp"
#include "attune/model.hpp"
#include "attune/monitoring.hpp"
#include "attune/query.hpp"
#include "attune/typed/reads.hpp"

namespace attune {

namespace detail {
class Reader;

// A relationship of the owner's own class.
struct RelationshipPlace {
  std::uint32_t owner_class;
  std::uint32_t position;
};
}  // namespace detail

class Session : public detail::TypedReads<Session> {
 public:
  virtual ~Session() = default;

  const Model& model() const { return *model_; }

  // No row if there is none. For a dated class, the dates that were left out are filled in.
  virtual Row find_row(const Class& mapped, KeyView key, AsOf& dates);
  // The same for an undated class with one integer as its identity, by its position in the model.
  virtual Row find_by_integer(std::size_t class_index, std::int64_t key);

  virtual Rows list_rows(const Query& query);
  Rows rows_equal(const Class& mapped, std::size_t attribute, const ValueView& value);  // for `attribute = value`
  virtual std::uint64_t count_rows(const Query& query);
  virtual std::vector<Tuple> project(const Projection& projection, std::span<const SetStep> then = {});
  std::unique_ptr<RowCursor> stream_rows(const Query& query);
  virtual Explanation explain(const Query& query);
  // What the row has, or else what its lazy attribute is now. Throws NotFound if that has to be read and is gone.
  Value value_of(const Row& row, const Attribute& attribute);

  // Plain SQL, which on a Database has to be a query. The second gives objects, and needs all of their columns.
  virtual std::vector<Tuple> query_sql(const Statement& statement, const SqlTarget& target = {});
  virtual Rows query_sql_rows(const Statement& statement, const SqlTarget& target);

  virtual Rows related_rows(const Row& owner, const Relationship& relationship, const AsOf& dates,
                            const Arguments& arguments);
  // For a to-one relationship: no row if there is none. `dates` become those that the row was read at.
  virtual Row related_row(const Row& owner, const Relationship& relationship, AsOf& dates, const Arguments& arguments);

  // The same reads for typed code, which has them as codes. read_row is given empty dates to fill in.
  virtual Rows read_rows(detail::CodeView code);
  virtual Row read_row(detail::Wanted wanted, detail::CodeView code, AsOf& dates);
  virtual std::uint64_t read_count(detail::Wanted wanted, detail::CodeView code);
  virtual detail::Handle<detail::SharedTuples> read_tuples(detail::CodeView code);
  virtual Rows follow_to_rows(const Row& owner, detail::RelationshipPlace place, const AsOf& dates,
                              detail::CodeView arguments);
  virtual Row follow_to_row(const Row& owner, detail::RelationshipPlace place, AsOf& dates, detail::CodeView arguments);

  virtual detail::Reader& reader() = 0;

 protected:
  explicit Session(const Model& model) : model_(&model) {}
  Session(Session&&) = default;
  Session& operator=(Session&&) = default;

 private:
  const Model* model_;
};

}  // namespace attune
