#include "core/transaction/links/commit_across.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <tuple>

#include "core/shards/commit_records.hpp"

namespace attune::detail {
namespace {

struct Party {
  Link* link;
  DatabaseIdentity identity;
};

// The decider comes first. One that cannot prepare has no other part to play.
std::vector<Party> parties_of(const std::vector<Link*>& links) {
  std::vector<Party> parties;
  parties.reserve(links.size());
  for (Link* link : links) {
    parties.push_back({link, read_identity(*link)});
  }
  std::ranges::stable_sort(parties, {}, [](const Party& party) {
    return std::tuple(party.link->dialect() != Dialect::sqlite, party.identity.can_prepare, !party.identity.can_decide);
  });
  const auto refusal = [](const Party& party, const char* reason) {
    return Invalid(fmt::format("cannot commit across databases: {} {}; nothing has been committed",
                               party.link->database().name(), reason));
  };
  if (!parties[1].identity.can_prepare) {
    throw refusal(parties[1], "has max_prepared_transactions = 0");
  }
  if (!parties.front().identity.can_decide) {
    throw refusal(parties.front(), "has no table of decisions, which `attune init` makes");
  }
  for (const Party& party : parties) {
    if (party.identity.id == parties.front().identity.id && party.identity.life != parties.front().identity.life) {
      throw refusal(party, "is a physical copy of another, which recovery could not tell from it");
    }
  }
  return parties;
}

class CommitAcross {
 public:
  explicit CommitAcross(std::vector<Party> parties) : parties_(std::move(parties)), id_(new_commit_id(decider())) {}

  void run() {
    CommitMachine machine(parties_.size() - 1);
    std::exception_ptr cause;
    std::string cause_text;
    while (machine.next().action != CommitMachine::Action::end) {
      StepResult result = StepResult::done;
      try {
        take(machine.next());
      } catch (const std::exception& error) {
        result = dynamic_cast<const InDoubt*>(&error) != nullptr ? StepResult::unknown : StepResult::failed;
        cause_text = cause ? cause_text : error.what();
        cause = cause ? cause : std::current_exception();
      }
      machine.took(result);
    }
    if (machine.fate() == CommitMachine::Fate::committed_in_part) {
      throw InDoubt("the transaction is committed, but one of its databases will show that only after recovery: " +
                    cause_text);
    }
    if (cause) {
      std::rethrow_exception(cause);
    }
  }

 private:
  Link& decider() const { return *parties_.front().link; }

  void take(const CommitMachine::Step& step) {
    Link& link = *parties_[step.part + 1].link;
    const PartName name{parties_.front().identity.id, id_, step.part + 1};
    if (step.action == CommitMachine::Action::prepare) {
      link.prepare(name);
    } else if (step.action == CommitMachine::Action::decide) {
      decide();
    } else {
      link.finish_prepared(name,
                           step.action == CommitMachine::Action::commit ? Decision::committed : Decision::rolled_back);
    }
  }

  void decide() {
    std::vector<std::string> part_databases;
    for (const Party& party : std::span(parties_).subspan(1)) {
      part_databases.push_back(party.identity.id);
    }
    const Statement record = commit_record(decider().dialect(), id_, part_databases);
    try {
      decider().commit_with({&record, 1});
    } catch (const Conflict& conflict) {
      if (is_refused_decision(conflict)) {
        throw Conflict("the commit across databases took so long that recovery has rolled it back",
                       Conflict::Retry::may_succeed);
      }
      throw;
    }
  }

  std::vector<Party> parties_;
  std::string id_;
};

}  // namespace

void commit_across(const std::vector<Link*>& links) { CommitAcross(parties_of(links)).run(); }

}  // namespace attune::detail
