// A unit of work. It may read from any database and write to one. One thread uses it at a time, and one that is
// destroyed unfinished rolls back.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

#include "attune/binding.hpp"
#include "attune/function_ref.hpp"
#include "attune/record.hpp"
#include "attune/session.hpp"
#include "attune/transaction_options.hpp"
#include "attune/typed/writes.hpp"

namespace attune {

namespace detail {
struct DatabaseState;
class UnitOfWork;
struct LiveObject;

// The object that a write is about. A default filter may hide one that is named by its key, but not one that is at
// hand.
struct WriteSubject {
  const Class* mapped = nullptr;
  std::vector<Value> identity;
  AsOf dates;
  bool is_at_hand = false;
};

struct Lent {};
}  // namespace detail

struct NewValue {
  const Attribute* attribute = nullptr;
  Value value{};
};

// A handle on the one live state that a key has in a transaction. Using it after that has ended throws Invalid.
class RowEditor {
 public:
  explicit RowEditor(std::shared_ptr<detail::LiveObject> object, const AsOf& dates);

  Row row() const;  // as it is now; a key that the database assigns is fetched first
  const AsOf& dates() const { return dates_; }

  void set(const Attribute& attribute, const ValueView& value);
  void increment(const Attribute& attribute, const ValueView& amount);
  void amend(const Attribute& attribute, const ValueView& value);         // in each segment of the range
  void set_in_place(const Attribute& attribute, const ValueView& value);  // without new history

  // The same for several attributes as one edit: all of them change, or none.
  void set_all(std::span<const NewValue> values);
  void increment_all(std::span<const NewValue> amounts);
  void amend_all(std::span<const NewValue> values);
  void set_all_in_place(std::span<const NewValue> values);

 private:
  std::shared_ptr<detail::LiveObject> object_;
  AsOf dates_;
};

struct Assignment {
  std::size_t attribute = 0;
  Expr value{};
};

// What an upsert does where a row is stored already.
struct OnConflict {
  // The unique index, by its attributes or by its name in the mapping or the database. With neither, the key.
  std::vector<std::size_t> attributes{};
  std::string index{};
  bool do_nothing = false;
  std::vector<Assignment> assignments{};  // over the stored row and expr::incoming; with none, it is overwritten
};

class Transaction;

enum class Removal { proceed, skip };

// Any of them may be empty. One refuses a write by throwing.
struct WriteHooks {
  std::function<void(Transaction&, Record&)> before_insert{};  // the record has no dependents
  std::function<void(Transaction&, RowEditor&, const Row& before)> before_update{};
  std::function<Removal(Transaction&, const Row&, const AsOf&)> before_remove{};
};

class Transaction : public Session, public detail::TypedReads<Transaction>, public detail::TypedWrites<Transaction> {
  using OwnReads = detail::TypedReads<Transaction>;  // which may lock, and whose SQL may write

 public:
  using OwnReads::detach;
  using OwnReads::find;
  using OwnReads::get;
  using OwnReads::query;
  using OwnReads::sql;
  using OwnReads::to_json;

  Transaction(detail::DatabaseState& database, const TransactionOptions& options, detail::SharedBinding binding = {});
  explicit Transaction(std::shared_ptr<detail::UnitOfWork> work);
  Transaction(std::shared_ptr<detail::UnitOfWork> work, detail::Lent tag);  // which is not rolled back at its end
  Transaction(Transaction&& other) noexcept;
  Transaction& operator=(Transaction&& other) noexcept;
  ~Transaction() override;

  detail::Reader& reader() override;
  Row find_row(const Class& mapped, KeyView key, AsOf& dates) override;
  Rows list_rows(const Query& query) override;
  std::uint64_t count_rows(const Query& query) override;

  RowEditor insert_record(const Record& record, const AsOf& dates = {});
  RowEditor insert_record_with_increment(const Record& record, const AsOf& dates);
  RowEditor edit_row(const Class& mapped, KeyView key, const AsOf& dates = {});  // throws NotFound
  std::vector<RowEditor> edit_rows(const Class& mapped, std::span<const Tuple> keys, const AsOf& dates = {});
  void remove_row(const Class& mapped, KeyView key, const AsOf& dates = {});  // the dates are for its dependents
  void terminate_row(const Class& mapped, KeyView key, const AsOf& dates = {});
  void purge_row(const Class& mapped, KeyView key, const AsOf& dates = {});
  void move_row_start(const Class& mapped, KeyView key, Timestamp start, Timestamp earlier);
  void restore_row(const Class& mapped, KeyView key, Timestamp processing_time);

  RowEditor merge_record(const Record& record);
  // Makes the rows that `stored` finds equal to `incoming`, matching them by key.
  void merge_records(const Query& stored, std::span<const Record> incoming);

  // Gives each record's identity, as it is stored.
  std::vector<Tuple> upsert_records(std::span<const Record> records, const OnConflict& on_conflict = {});

  // For a relationship through a link class. False if there was nothing to do.
  bool link_rows(const Row& owner, const Relationship& relationship, const Row& target, const AsOf& dates = {});
  bool unlink_rows(const Row& owner, const Relationship& relationship, const Row& target, const AsOf& dates = {});

  std::uint64_t update_rows(const Query& query, std::span<const Assignment> assignments);
  std::uint64_t remove_rows(const Query& query);
  std::uint64_t terminate_rows(const Query& query);
  std::uint64_t purge_rows(const Query& query);

  std::uint64_t execute_sql(const Statement& statement, const SqlTarget& target = {});
  std::vector<Tuple> query_sql(const Statement& statement, const SqlTarget& target = {}) override;
  Rows query_sql_rows(const Statement& statement, const SqlTarget& target) override;

  // A new value for an attribute whose strategy is a sequence, SimulatedSequence or Max, to insert later.
  std::int64_t next_key_value(const Class& mapped, const Attribute& attribute, const ValueView& source = {});

  void flush();
  // Runs `body` under a savepoint: if it throws, only its work is undone.
  void nested(FunctionRef<void(Transaction&)> body);
  void after_commit(std::function<void()> hook);
  Timestamp processing_time();

  void commit();
  void commit_and_continue();
  void rollback();

  detail::UnitOfWork& work() const;

 private:
  std::shared_ptr<detail::UnitOfWork> work_;
  bool is_lent_ = false;
};

// How a helper that is handed a Session, which may be a Database or a Transaction, gets a transaction to write in.
enum class Propagation {
  join,    // the caller's, or a new one if the session is a Database
  demand,  // the caller's, or Invalid
  own,     // a new one, which commits whatever becomes of the caller's
};

namespace detail {

// Runs `body` and commits, again after a conflict that a retry may cure.
void run_transaction(DatabaseState& database, const TransactionOptions& options, FunctionRef<void(Transaction&)> body,
                     SharedBinding binding = {});
void run_propagated(Session& session, Propagation propagation, const TransactionOptions& options,
                    FunctionRef<void(Transaction&)> body);

// Returns a transaction to where it was moved from.
class HandBack {
 public:
  HandBack(Transaction& holder, Transaction& owner) : holder_(holder), owner_(owner) {}
  HandBack(const HandBack&) = delete;
  HandBack& operator=(const HandBack&) = delete;
  ~HandBack() { owner_ = std::move(holder_); }

 private:
  Transaction& holder_;
  Transaction& owner_;
};

// Lets `run`, which may call its argument several times and returns nothing, give what `body` returned last.
template <class Argument, class Body, class Run>
auto returning(Body& body, Run run) {
  using Result = std::invoke_result_t<Body&, Argument&>;
  if constexpr (std::is_void_v<Result>) {
    run([&](Argument& argument) { body(argument); });
  } else {
    std::optional<Result> result;
    run([&](Argument& argument) { result.emplace(body(argument)); });
    return std::move(*result);
  }
}

}  // namespace detail

// `options` apply only to a new transaction. If a joined body throws after writing, the caller cannot commit.
template <class Body>
auto transact(Session& session, Propagation propagation, const TransactionOptions& options, Body&& body) {
  return detail::returning<Transaction>(
      body, [&](auto step) { detail::run_propagated(session, propagation, options, step); });
}
template <class Body>
auto transact(Session& session, Propagation propagation, Body&& body) {
  return transact(session, propagation, {}, std::forward<Body>(body));
}

}  // namespace attune
