#include "attune/bound_session.hpp"

#include <utility>

#include "core/drivers/session_variable.hpp"
#include "core/engine/cache_only.hpp"
#include "core/engine/engine.hpp"
#include "core/query/reader.hpp"
#include "core/session/binding.hpp"

namespace attune::detail {
namespace {

// For cursors and the like, which go on reading after the call that made them.
class BoundReader final : public Reader {
 public:
  BoundReader(Engine& engine, SharedBinding binding) : engine_(engine), binding_(std::move(binding)) {}

  Topology& topology() override { return engine_.topology(); }
  bool is_thread_safe() const override { return true; }
  RowList select(const Placement& placement, const Selection& selection) override {
    const BoundCall bound(binding_.get());
    return engine_.cached_reader().select(placement, selection);
  }
  ConnectionHandle connection(const Placement& placement) override {
    const BoundCall bound(binding_.get());
    return engine_.cached_reader().connection(placement);
  }

 private:
  Engine& engine_;
  SharedBinding binding_;
};

}  // namespace

BoundSession::BoundSession(Database& database, Value source, std::string variable)
    : Session(database.model()),
      database_(&database),
      binding_(std::make_shared<const Binding>(Binding{std::move(source), std::move(variable)})) {
  if (!binding_->variable.empty()) {
    require_variable_name(binding_->variable);
    reader_ = std::make_shared<BoundReader>(database.engine(), binding_);
  }
}

Reader& BoundSession::reader() {
  require_leave_to_block();
  return reader_ ? *reader_ : database_->reader();
}

Row BoundSession::find_row(const Class& mapped, KeyView key, AsOf& dates) {
  const BoundCall bound(binding_.get());
  return database_->find_row(mapped, key, dates);
}

Row BoundSession::find_by_integer(std::size_t class_index, std::int64_t key) {
  const BoundCall bound(binding_.get());
  return database_->find_by_integer(class_index, key);
}

Rows BoundSession::list_rows(const Query& query) {
  const BoundCall bound(binding_.get());
  return database_->list_rows(within_source(binding_.get(), query));
}

std::uint64_t BoundSession::count_rows(const Query& query) {
  const BoundCall bound(binding_.get());
  return database_->count_rows(within_source(binding_.get(), query));
}

std::vector<Tuple> BoundSession::project(const Projection& projection, std::span<const SetStep> then) {
  const BoundCall bound(binding_.get());
  Projection narrowed = projection;
  narrowed.from = within_source(binding_.get(), projection.from);
  return database_->project(narrowed, then);
}

Explanation BoundSession::explain(const Query& query) {
  const BoundCall bound(binding_.get());
  return database_->explain(query);
}

std::vector<Tuple> BoundSession::query_sql(const Statement& statement, const SqlTarget& target) {
  const BoundCall bound(binding_.get());
  return database_->query_sql(statement, within_source(binding_.get(), model(), target));
}

Rows BoundSession::query_sql_rows(const Statement& statement, const SqlTarget& target) {
  const BoundCall bound(binding_.get());
  return database_->query_sql_rows(statement, within_source(binding_.get(), model(), target));
}

Rows BoundSession::related_rows(const Row& owner, const Relationship& relationship, const AsOf& dates,
                                const Arguments& arguments) {
  const BoundCall bound(binding_.get());
  return database_->related_rows(owner, relationship, dates, arguments);
}

Row BoundSession::related_row(const Row& owner, const Relationship& relationship, AsOf& dates,
                              const Arguments& arguments) {
  const BoundCall bound(binding_.get());
  return database_->related_row(owner, relationship, dates, arguments);
}

Rows BoundSession::read_rows(CodeView code) {
  const BoundCall bound(binding_.get());
  return database_->read_rows(code);
}

Row BoundSession::read_row(Wanted wanted, CodeView code, AsOf& dates) {
  const BoundCall bound(binding_.get());
  return database_->read_row(wanted, code, dates);
}

std::uint64_t BoundSession::read_count(Wanted wanted, CodeView code) {
  const BoundCall bound(binding_.get());
  return database_->read_count(wanted, code);
}

Handle<SharedTuples> BoundSession::read_tuples(CodeView code) {
  const BoundCall bound(binding_.get());
  return database_->read_tuples(code);
}

Rows BoundSession::follow_to_rows(const Row& owner, RelationshipPlace place, const AsOf& dates, CodeView arguments) {
  const BoundCall bound(binding_.get());
  return database_->follow_to_rows(owner, place, dates, arguments);
}

Row BoundSession::follow_to_row(const Row& owner, RelationshipPlace place, AsOf& dates, CodeView arguments) {
  const BoundCall bound(binding_.get());
  return database_->follow_to_row(owner, place, dates, arguments);
}

}  // namespace attune::detail
