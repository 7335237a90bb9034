// The tables that hold drafts, on a connection that is in a transaction.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "attune/draft.hpp"
#include "core/transaction/holds/draft_keys.hpp"

namespace attune::detail {

struct StoredEdit {
  DraftKey key;
  std::string text;
};

// What gives a DraftInfo leaves its keys and steps empty, and throws Invalid for a newer format.
class DraftStore {
 public:
  explicit DraftStore(Connection& connection) : connection_(connection) {}

  std::vector<DraftInfo> all();
  std::optional<DraftInfo> find(const std::string& name);
  std::optional<DraftInfo> holder_of(const DraftKey& key);
  void save(const DraftInfo& draft);
  void erase(const std::string& name);

  std::vector<DraftStep> steps(const std::string& name);
  void add_step(const std::string& name, const DraftStep& step);  // and number it

  std::vector<StoredEdit> edits(const std::string& name);
  void replace_edits(const std::string& name, const std::vector<StoredEdit>& edits);

 private:
  std::vector<Tuple> select(const Statement& statement);
  std::vector<DraftInfo> drafts_where(const std::string& condition, std::vector<Parameter> parameters);

  Connection& connection_;
};

}  // namespace attune::detail
