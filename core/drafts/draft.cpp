#include "attune/draft.hpp"

#include <fmt/core.h>

#include "core/drafts/draft_replay.hpp"
#include "core/engine/engine.hpp"
#include "core/temporal/row_values.hpp"
#include "core/transaction/holds/draft_store.hpp"
#include "core/transaction/raw_sql.hpp"
#include "core/transaction/unit_of_work.hpp"

namespace attune {
namespace {

using detail::DraftReplay;
using detail::DraftStore;
using detail::UnitOfWork;

constexpr std::size_t longest_name = 200;
constexpr std::size_t longest_note = 10'000;

void require_text(const char* what, const std::string& text, std::size_t longest) {
  const Attribute attribute{.name = what, .type = Type::string, .max_length = longest};
  fit(Class{.name = "Draft"}, attribute, std::string_view(text));
}

void require_name(const char* what, const std::string& name) {
  require_text(what, name, longest_name);
  if (name.empty()) {
    throw Invalid(fmt::format("a draft's {} cannot be empty", what));
  }
}

// One transaction on a draft.
class DraftVisit {
 public:
  DraftVisit(Transaction& transaction, const SqlTarget& where)
      : work_(transaction.work()),
        home_(detail::place_target(
            work_.engine().topology(), where, [](const Class& mapped) { return mapped.drafts; },
            "classes that allow drafts")) {
    if (!work_.options().read_only) {
      work_.links().for_writing(home_);
    }
  }

  UnitOfWork& work() { return work_; }
  const detail::Placement& home() const { return home_; }
  DraftStore store() { return DraftStore(work_.links().for_reading(home_)); }

  DraftInfo existing(const std::string& name) {
    std::optional<DraftInfo> draft = store().find(name);
    if (!draft) {
      throw NotFound(fmt::format("there is no draft \"{}\"", name));
    }
    return std::move(*draft);
  }

  DraftInfo owned(const std::string& name, const std::string& owner) {
    DraftInfo draft = existing(name);
    if (draft.owner != owner) {
      throw Conflict(fmt::format("the draft \"{}\" belongs to {}, not to {}", name, draft.owner, owner));
    }
    return draft;
  }

  static DraftInfo still_open(DraftInfo draft) {
    if (draft.state != DraftState::open) {
      throw Conflict(fmt::format("the draft \"{}\" has been committed", draft.name));
    }
    return draft;
  }

  // Saving the draft's own row each time makes changes to one draft take turns.
  void log(const DraftInfo& draft, const std::string& actor, const char* action, const std::string& note = {}) {
    store().save(draft);
    store().add_step(draft.name, {.at = work_.clock().fixed(), .owner = actor, .action = action, .note = note});
  }

  DraftInfo detailed(DraftInfo draft) {
    draft.steps = store().steps(draft.name);
    for (const detail::DraftedObject& object : detail::drafted_objects(store(), work_.model(), draft.name)) {
      draft.keys.push_back(detail::describe_row(work_.model(), object.key));
    }
    return draft;
  }

 private:
  UnitOfWork& work_;
  const detail::Placement& home_;
};

void visit(detail::DatabaseState& database, const SqlTarget& where, const TransactionOptions& options,
           FunctionRef<void(DraftVisit&, Transaction&)> body) {
  run_transaction(database, options, [&](Transaction& transaction) {
    DraftVisit draft(transaction, where);
    body(draft, transaction);
  });
}

}  // namespace

Draft::Draft(Database& database, std::string name, std::string owner, SqlTarget where)
    : database_(&database.state()), name_(std::move(name)), owner_(std::move(owner)), where_(std::move(where)) {
  require_name("name", name_);
}

Draft Draft::create(Database& database, std::string name, std::string owner, SqlTarget where) {
  require_name("owner", owner);
  Draft made(database, std::move(name), std::move(owner), std::move(where));
  visit(*made.database_, made.where_, {}, [&](DraftVisit& draft, Transaction&) {
    if (const auto other = draft.store().find(made.name_)) {
      throw Conflict(fmt::format("there is already a draft \"{}\", which belongs to {}", made.name_, other->owner));
    }
    draft.log({made.name_, made.owner_}, made.owner_, "created");
  });
  return made;
}

std::vector<DraftInfo> Draft::list(Database& database, const SqlTarget& where) {
  std::vector<DraftInfo> drafts;
  visit(database.state(), where, {.read_only = true}, [&](DraftVisit& draft, Transaction&) {
    drafts = draft.store().all();
    for (DraftInfo& info : drafts) {
      info = draft.detailed(info);
    }
  });
  return drafts;
}

DraftInfo Draft::info() const {
  DraftInfo info;
  visit(*database_, where_, {.read_only = true},
        [&](DraftVisit& draft, Transaction&) { info = draft.detailed(draft.existing(name_)); });
  return info;
}

// The edits are really written, so that queries see them and constraints check them, and then undone.
void Draft::run_edit(const std::string& note, FunctionRef<void(Transaction&)> body) const {
  require_text("note", note, longest_note);
  visit(*database_, where_, {}, [&](DraftVisit& draft, Transaction& transaction) {
    const DraftInfo info = DraftVisit::still_open(draft.owned(name_, owner_));
    std::vector<detail::StoredEdit> edits;
    draft.work().under_savepoint(
        [&] {
          DraftReplay replay(draft.work(), draft.home(), name_);
          replay.apply(DraftReplay::OutsideChanges::conflict);
          body(transaction);
          transaction.flush();
          edits = replay.collect();
        },
        UnitOfWork::OnSuccess::undo);
    draft.store().replace_edits(name_, edits);
    draft.log(info, owner_, "edited", note);
  });
}

void Draft::run_read(FunctionRef<void(Session&)> body) const {
  visit(*database_, where_, {}, [&](DraftVisit& draft, Transaction& transaction) {
    DraftVisit::still_open(draft.existing(name_));
    DraftReplay replay(draft.work(), draft.home(), name_);
    replay.apply(DraftReplay::OutsideChanges::overwrite);
    draft.work().record_draft(
        [](detail::LiveObject&) { throw Invalid("a draft is written through edit(), not read()"); });
    draft.work().under_savepoint([&] { body(transaction); });
    transaction.rollback();
  });
}

void Draft::hand_to(const std::string& new_owner) const {
  require_name("owner", new_owner);
  visit(*database_, where_, {}, [&](DraftVisit& draft, Transaction&) {
    DraftInfo info = DraftVisit::still_open(draft.owned(name_, owner_));
    info.owner = new_owner;
    draft.log(info, owner_, "handed over", "to " + new_owner);
  });
}

Timestamp Draft::commit(const TransactionOptions& options) const {
  if (options.optimistic || options.isolation != Isolation::serializable) {
    throw Invalid("a draft is committed by a serializable transaction that is not optimistic");
  }
  Timestamp time;
  visit(*database_, where_, options, [&](DraftVisit& draft, Transaction& transaction) {
    DraftInfo info = DraftVisit::still_open(draft.owned(name_, owner_));
    DraftReplay(draft.work(), draft.home(), name_).apply(DraftReplay::OutsideChanges::conflict);
    transaction.flush();
    info.state = DraftState::committed;
    draft.store().replace_edits(name_, {});
    draft.log(info, owner_, "committed");
    time = transaction.processing_time();
  });
  return time;
}

void Draft::discard() const {
  visit(*database_, where_, {},
        [&](DraftVisit& draft, Transaction&) { draft.store().erase(draft.owned(name_, owner_).name); });
}

}  // namespace attune
