// Stored objects with their dependents, to any depth, read with one query for each relationship on each level.
#pragma once

#include <absl/container/flat_hash_map.h>

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "attune/session.hpp"

namespace attune::detail {

class DependentGraph {
 public:
  struct Branch {
    const Relationship* relationship;
    std::vector<std::size_t> children;
  };
  struct Node {
    Row row;
    std::vector<Branch> branches;
  };

  enum class Hidden { included, left_out };  // the dependents that a default filter hides

  DependentGraph(Session& session, const AsOf& dates, Hidden hidden = Hidden::included)
      : session_(session), dates_(dates), hidden_(hidden) {}

  // Gives the rows' nodes. A row that is reached twice has one node.
  std::vector<std::size_t> add(std::span<const Row> rows);

  std::size_t size() const { return nodes_.size(); }
  const Node& operator[](std::size_t node) const { return nodes_[node]; }
  std::optional<std::size_t> find(const Class& mapped, KeyView identity) const;  // where the dates give one version
  std::optional<std::size_t> find(const Row& row) const;
  std::vector<std::size_t> descendants(std::size_t node) const;

 private:
  std::string name_of(const Class& mapped, KeyView identity) const;
  std::string name_of(const Row& row) const;
  std::size_t node_for(const Row& row);
  void expand(const Class& mapped, const std::vector<std::size_t>& owners);

  Session& session_;
  AsOf dates_;
  Hidden hidden_;
  std::vector<Node> nodes_;
  absl::flat_hash_map<std::string, std::size_t> by_name_;
};

bool cascades(const Relationship& relationship);
bool has_dependents(const Class& mapped);

}  // namespace attune::detail
