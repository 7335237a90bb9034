// The untyped part of a Database that is bound to a source. Any number of threads may use one at once.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "attune/binding.hpp"
#include "attune/database.hpp"

namespace attune::detail {

class BoundSession : public Session {
 public:
  BoundSession(Database& database, Value source, std::string variable);

  Row find_row(const Class& mapped, KeyView key, AsOf& dates) override;
  Row find_by_integer(std::size_t class_index, std::int64_t key) override;
  Rows list_rows(const Query& query) override;
  std::uint64_t count_rows(const Query& query) override;
  std::vector<Tuple> project(const Projection& projection, std::span<const SetStep> then = {}) override;
  Explanation explain(const Query& query) override;
  std::vector<Tuple> query_sql(const Statement& statement, const SqlTarget& target = {}) override;
  Rows query_sql_rows(const Statement& statement, const SqlTarget& target) override;
  Rows related_rows(const Row& owner, const Relationship& relationship, const AsOf& dates,
                    const Arguments& arguments) override;
  Row related_row(const Row& owner, const Relationship& relationship, AsOf& dates, const Arguments& arguments) override;

  Rows read_rows(CodeView code) override;
  Row read_row(Wanted wanted, CodeView code, AsOf& dates) override;
  std::uint64_t read_count(Wanted wanted, CodeView code) override;
  Handle<SharedTuples> read_tuples(CodeView code) override;
  Rows follow_to_rows(const Row& owner, RelationshipPlace place, const AsOf& dates, CodeView arguments) override;
  Row follow_to_row(const Row& owner, RelationshipPlace place, AsOf& dates, CodeView arguments) override;
  Reader& reader() override;

  Database& database() const { return *database_; }
  const SharedBinding& binding() const { return binding_; }

 private:
  Database* database_;
  SharedBinding binding_;
  std::shared_ptr<Reader> reader_;  // if there is a variable
};

}  // namespace attune::detail
