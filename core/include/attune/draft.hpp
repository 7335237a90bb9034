// A named set of edits that is kept in the database until it is committed or discarded. A Draft is only a handle:
// any number of them, in any threads and processes, may name one draft. It must not outlive its Database.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "attune/database.hpp"

namespace attune {

enum class DraftState { open, committed };

struct DraftStep {
  std::int64_t number = 0;
  Timestamp at;
  std::string owner;
  std::string action;  // "created", "edited", "handed over" or "committed"
  std::string note;
};

struct DraftInfo {
  std::string name;
  std::string owner;
  DraftState state = DraftState::open;
  std::vector<std::string> keys;  // that it holds, as "Contract(id=7)"
  std::vector<DraftStep> steps;
};

// `where` is database_of<T>(...). It may be left out if all the classes that allow drafts are in one database.
class Draft {
 public:
  // Acts as `owner`, and reaches no database yet. Anyone may read a draft; only its owner may change it.
  Draft(Database& database, std::string name, std::string owner, SqlTarget where = {});

  static Draft create(Database& database, std::string name, std::string owner, SqlTarget where = {});
  static std::vector<DraftInfo> list(Database& database, const SqlTarget& where = {});

  const std::string& name() const { return name_; }
  DraftInfo info() const;

  // Runs `body` as a transaction that sees the draft, and adds its writes to the draft as one step.
  template <class Body>
  auto edit(const std::string& note, Body&& body) const {
    return detail::returning<Transaction>(body, [&](auto step) { run_edit(note, step); });
  }
  // Runs `body` on the data as it would be if the draft were committed now.
  template <class Body>
  auto read(Body&& body) const {
    return detail::returning<Session>(body, [&](auto step) { run_read(step); });
  }

  void hand_to(const std::string& new_owner) const;
  // Returns the processing time. Throws Conflict, and leaves the draft open, if one of its keys has changed.
  Timestamp commit(const TransactionOptions& options = {}) const;
  void discard() const;  // also forgets the log of a committed draft

 private:
  void run_edit(const std::string& note, FunctionRef<void(Transaction&)> body) const;
  void run_read(FunctionRef<void(Session&)> body) const;

  detail::DatabaseState* database_;
  std::string name_;
  std::string owner_;
  SqlTarget where_;
};

}  // namespace attune
