#include "core/transaction/flush/write_sender.hpp"

#include <absl/strings/str_join.h>
#include <fmt/core.h>

#include <algorithm>
#include <iterator>
#include <ranges>
#include <set>

#include "core/engine/engine.hpp"
#include "core/sql/learn_columns.hpp"
#include "core/sql/stored_values.hpp"
#include "core/temporal/row_values.hpp"
#include "core/topology/names.hpp"
#include "core/transaction/failure.hpp"
#include "core/transaction/flush/count_check.hpp"
#include "core/transaction/flush/made_values.hpp"
#include "core/transaction/flush/write_statements.hpp"
#include "core/transaction/unit_of_work.hpp"

namespace attune::detail {
namespace {

constexpr std::size_t fewest_bulk_rows = 32;  // below this, starting a COPY costs more than it saves
constexpr std::size_t most_batched_statements = 1000;

using WriteList = std::vector<const RowWrite*>;

// Of several, those whose tables the message names.
std::set<std::string> classes_at_fault(const WriteList& writes, std::string_view message) {
  std::set<std::string> all;
  std::set<std::string> mentioned;
  for (const RowWrite* write : writes) {
    if (all.insert(write->storage->mapped.name).second &&
        std::ranges::any_of(write->storage->tables, [&](const StoredTable& table) {
          return message.find(table.name.name) != std::string_view::npos;
        })) {
      mentioned.insert(write->storage->mapped.name);
    }
  }
  return mentioned.empty() ? all : mentioned;
}

std::string describe_writes(const Model& model, const WriteList& writes, std::string_view message) {
  if (std::ranges::all_of(writes, [&](const RowWrite* write) { return write->object == writes[0]->object; })) {
    const RowWrite& write = *writes.front();
    const char* verb = writes.size() > 1 ? "write" : write.is_insert() ? "insert" : write.after ? "update" : "delete";
    return fmt::format("{} {}", verb,
                       write.object->awaits_key ? write.storage->mapped.name : describe_row(model, write.row()));
  }
  return "write " + absl::StrJoin(classes_at_fault(writes, message), " or ");
}

// SQLite does not say which foreign key failed.
std::string suspected_references(const RowWrite& write, std::string_view message) {
  if (message.find("FOREIGN KEY constraint failed") == std::string_view::npos) {
    return {};
  }
  const ClassConstraints& constraints = write.storage->constraints;
  std::vector<std::string> names = write.after ? std::vector<std::string>() : constraints.referred_by;
  for (const ConstraintTuple& reference : constraints.references) {
    if (write.after) {
      names.push_back(reference.name);
    }
  }
  return names.empty() ? "" : " (" + absl::StrJoin(names, "; ") + ")";
}

class WriteSender {
 public:
  explicit WriteSender(UnitOfWork& work)
      : work_(work),
        checks_{.version = !work.reads_are_stable(),
                .changed_columns = work.options().isolation == Isolation::read_committed} {}

  void send(std::span<RowWrite> writes, AfterWrites after) {
    is_last_ = after == AfterWrites::commit;
    std::vector<const RowWrite*> read_later;
    while (!writes.empty()) {
      use(writes.front().storage->placement);
      const std::size_t bulk = bulk_length(writes);
      const std::span<RowWrite> part = writes.first(std::max<std::size_t>(bulk, 1));
      if (bulk >= fewest_bulk_rows) {
        insert_in_bulk(part);
      } else {
        std::ranges::for_each(part, [&](RowWrite& write) { add(write); });
      }
      for (const RowWrite& write : part) {
        reads_back(write) ? read_later.push_back(&write) : note_written(write);
      }
      writes = writes.subspan(part.size());
    }
    if (is_last_ && read_later.empty() && can_commit_batch()) {
      commit_batch();
      return;
    }
    send_batch();
    std::ranges::for_each(read_later, [this](const RowWrite* write) { note_written(*write); });
  }

 private:
  // After the last writes nobody can look at the object, and only the caches need to know what they find rows by.
  bool reads_back(const RowWrite& write) const {
    return write.after && write.object->awaits_values && (!is_last_ || awaits_watched(*write.object));
  }

  void note_written(const RowWrite& write) {
    link_->committer().wrote(write.storage->placement, write.before, write.after,
                             write.purges ? Extent::all_versions : Extent::these_rows);
    if (checks_.changed_columns && write.before) {
      link_->committer().wrote_unknown_rows();  // its other columns may have changed since it was read
    } else if (write.purges || write.storage->aliased || (write.before && !work_.reads_are_stable())) {
      link_->committer().may_have_written_more();
    }
  }

  void use(const Placement& placement) {
    Link& link = work_.links().for_writing(placement);
    learn_columns(link, placement);
    if (&link != link_) {
      send_batch();
      link_ = &link;
    }
  }

  bool overrides_identity() const { return work_.is_load() && link_->dialect() == Dialect::postgres; }

  bool batches(const Storage& storage) const {
    return work_.options().batch_writes && storage.placement.options().batch_writes;
  }

  std::size_t bulk_length(std::span<const RowWrite> writes) const {
    const Storage& storage = *writes.front().storage;
    const std::size_t most = batches(storage) ? writes.size() : 0;
    std::size_t length = 0;
    while (length < most && writes[length].storage == &storage && writes[length].is_insert() &&
           !reads_back(writes[length]) && writes[length].object->left_out == writes.front().object->left_out) {
      ++length;
    }
    return length;
  }

  void insert_in_bulk(std::span<const RowWrite> writes) {
    send_batch();
    const Storage& storage = *writes.front().storage;
    for (const StoredTable& table : storage.tables) {
      Attributes written;
      std::vector<std::string> columns;
      for (std::size_t at = 0; at < table.attributes.size(); ++at) {
        if (std::ranges::count(writes.front().object->left_out, table.attributes[at]->index) == 0) {
          written.push_back(table.attributes[at]);
          columns.push_back(table.columns[at]);
        }
      }
      const auto add_row = [&](std::size_t at, std::vector<Value>& cells) {
        for (const Attribute* attribute : written) {
          cells.push_back(written_value(storage.placement, *attribute, writes[at].after.get(attribute->field)));
        }
      };
      explained({&writes.front(), &writes.back()},
                [&] { link_->insert_streamed({table.name, columns, writes.size(), add_row}); });
    }
  }

  void add(RowWrite& write) {
    const Storage& storage = *write.storage;
    if (!write.after) {
      for (std::size_t at = storage.tables.size(); at-- > 0;) {
        add_statement(write, delete_row_statement(write, storage.tables[at], checks_));
      }
      return;
    }
    std::vector<std::size_t> left_out = write.is_insert() ? write.object->left_out : std::vector<std::size_t>();
    for (const StoredTable& table : storage.tables) {
      Attributes made = reads_back(write) ? made_in(table, storage, write.object->left_out) : Attributes();
      if (!made.empty() && storage.placement.known_columns().diverts_inserts()) {
        make_beforehand(write, table, left_out);
        made.clear();
      }
      std::optional<Statement> statement = write.is_insert()
                                               ? insert_row_statement(write, table, left_out, overrides_identity())
                                               : update_row_statement(write, table, checks_);
      if (statement) {
        statement->text += made.empty() ? "" : returning_sql(storage.placement, made);
        add_statement(write, std::move(*statement), std::move(made));
      }
      if (write.object->awaits_key && storage.tables.size() > 1) {  // the other tables need the key
        send_batch();
        std::erase_if(left_out, [&](std::size_t index) { return storage.mapped.attributes[index].key; });
      }
    }
  }

  Attributes made_in(const StoredTable& table, const Storage& storage, std::span<const std::size_t> left_out) const {
    Attributes made;
    std::ranges::copy_if(table.attributes, std::back_inserter(made), [&](const Attribute* attribute) {
      return std::ranges::count(left_out, attribute->index) != 0 ||
             std::ranges::count(read_back(storage, work_.options().isolation), attribute->index) != 0;
    });
    return made;
  }

  // What is computed is then known only by reading the row again, which follows any write to such a table.
  void make_beforehand(RowWrite& write, const StoredTable& table, std::vector<std::size_t>& left_out) {
    Attributes defaulted;
    std::ranges::copy_if(table.attributes, std::back_inserter(defaulted), [&](const Attribute* attribute) {
      return !attribute->sql.computed && std::erase(left_out, attribute->index) != 0;
    });
    if (!defaulted.empty()) {
      send_batch();
      explained({&write}, [&] {
        link_->query(defaults_query(*link_, write.storage->placement, table, defaulted),
                     [&](const ResultRow& result) { take_made_values(write, defaulted, result); });
      });
    }
  }

  void add_statement(RowWrite& write, Statement statement, Attributes returned = {}) {
    // SQLite has no round trips to save, and one statement at a time tells which row failed.
    const bool alone = !batches(*write.storage) || link_->dialect() == Dialect::sqlite;
    if (alone || returned.empty() != returns_.empty()) {
      send_batch();
    }
    statements_.push_back(std::move(statement));
    batched_.push_back(&write);
    if (!returned.empty()) {
      returns_.emplace_back(&write, std::move(returned));
    }
    if (alone || statements_.size() == most_batched_statements) {
      send_batch();
    }
  }

  void send_batch() {
    if (statements_.empty()) {
      return;
    }
    std::vector<std::uint64_t> counts;
    explained(batched_, [&] { counts = returns_.empty() ? link_->execute_batch(statements_) : send_and_read_back(); });
    for (std::size_t at = 0; at < counts.size(); ++at) {
      check_count(*batched_[at], counts[at]);
    }
    statements_.clear();
    batched_.clear();
    returns_.clear();
  }

  std::vector<std::uint64_t> send_and_read_back() {
    std::vector<std::uint64_t> counts(statements_.size());
    link_->query_batch(statements_, [&](std::size_t at, const ResultRow& result) {
      ++counts[at];
      take_made_values(*returns_[at].first, returns_[at].second, result);
    });
    for (std::size_t at = 0; at < counts.size(); ++at) {
      if (counts[at] == 0 && batched_[at]->object->awaits_key) {
        throw Invalid("the database gave no key for the row: a trigger or a conflict rule has kept it out");
      }
    }
    return counts;
  }

  // Only where a wrong count is all but impossible, since the database logs it as an error. A rule or a view would
  // refuse the check.
  bool can_commit_batch() const {
    constexpr std::size_t most_statements = 8;
    return !statements_.empty() && statements_.size() <= most_statements && work_.reads_are_stable() &&
           !work_.links().writes_to_several() && link_->can_commit_with_writes() &&
           std::ranges::none_of(batched_, [&](const RowWrite* write) {
             return work_.engine().writes_spread(write->storage->placement);
           });
  }

  void commit_batch() {
    for (std::size_t at = 0; at < statements_.size(); ++at) {
      if (const auto fewest = fewest_rows(*batched_[at])) {
        add_count_check(statements_[at], at, *fewest);
      }
    }
    try {
      explained(batched_, [&] { link_->commit_with(statements_); });
    } catch (const Invalid& error) {
      if (const auto wrong = wrong_count_in(error.what()); wrong && wrong->statement < batched_.size()) {
        check_count(*batched_[wrong->statement], wrong->count);
      }
      throw;
    }
  }

  // Nothing if any count will do. A row that was read under isolation can only have gone by this transaction's own
  // cascades.
  std::optional<std::uint64_t> fewest_rows(const RowWrite& write) const {
    if (write.is_insert() || write.purges) {
      return std::nullopt;
    }
    return !write.after && work_.reads_are_stable() ? 0 : 1;
  }

  void check_count(const RowWrite& write, std::uint64_t count) const {
    if (const auto fewest = fewest_rows(write); !fewest || (count >= *fewest && count <= 1)) {
      return;
    }
    if (count > 1) {
      throw Invalid(fmt::format("{} rows have the key of {}: its table lacks a unique index", count,
                                describe_row(work_.model(), write.before)));
    }
    work_.fail_as_outdated(write.storage->placement, write.before);
  }

  void explained(const WriteList& writes, FunctionRef<void()> action) const {
    try {
      action();
    } catch (Error& error) {
      if (const std::set<std::string> classes = classes_at_fault(writes, error.what()); classes.size() == 1) {
        error.note_class(*classes.begin());
      }
      const std::string message = fmt::format("cannot {}: {}{}", describe_writes(work_.model(), writes, error.what()),
                                              error.what(), suspected_references(*writes.front(), error.what()));
      if (dynamic_cast<const Conflict*>(&error) != nullptr && work_.keys().may_collide()) {
        throw Conflict(message, Conflict::Retry::may_succeed, error.details());
      }
      throw_same_kind(error, message);
    }
  }

  UnitOfWork& work_;
  RowChecks checks_;
  Link* link_ = nullptr;
  std::vector<Statement> statements_;
  WriteList batched_;                                      // one for each statement
  std::vector<std::pair<RowWrite*, Attributes>> returns_;  // likewise, or else empty
  bool is_last_ = false;
};

}  // namespace

void send_writes(UnitOfWork& work, std::span<RowWrite> writes, AfterWrites after) {
  WriteSender(work).send(writes, after);
}

}  // namespace attune::detail
