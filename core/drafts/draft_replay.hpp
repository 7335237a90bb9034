// Puts a draft's edits into a transaction, and collects them again with whatever the transaction has added.
#pragma once

#include <absl/container/flat_hash_map.h>

#include <string>
#include <vector>

#include "core/drafts/drafted_object.hpp"
#include "core/transaction/holds/draft_store.hpp"

namespace attune::detail {

struct LiveObject;

// While one exists, the transaction is in a draft.
class DraftReplay {
 public:
  // `home` is in the draft's database.
  DraftReplay(UnitOfWork& work, const Placement& home, std::string name);
  DraftReplay(const DraftReplay&) = delete;
  DraftReplay& operator=(const DraftReplay&) = delete;
  ~DraftReplay();

  enum class OutsideChanges { conflict, overwrite };
  void apply(OutsideChanges outside_changes);
  std::vector<StoredEdit> collect();

 private:
  struct Held {
    LiveObject* object;
    std::vector<Row> base;
    std::vector<Row> last_seen;  // each row of the base, with its changes in place up to now or until it was closed
  };

  void apply(const DraftedObject& drafted, Held& held);
  void before_change(LiveObject& object);
  void take(LiveObject& object);
  void hold(LiveObject& object, const std::vector<Row>& base);

  UnitOfWork& work_;
  const Placement& home_;
  std::string name_;
  std::vector<Held> held_;
  absl::flat_hash_map<const LiveObject*, std::size_t> places_;
};

// In the order in which the draft took them.
std::vector<DraftedObject> drafted_objects(DraftStore store, const Model& model, const std::string& name);

}  // namespace attune::detail
