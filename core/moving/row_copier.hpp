// Copies and compares the rows of a move, whole and as the database prints them. One thread uses it at a time.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "core/moving/move_plan.hpp"

namespace attune::detail {

// So that both ends print values alike, and no trigger, foreign key or row policy acts on the mover's own writes.
void prepare_for_copying(Connection& connection);

class RowCopier {
 public:
  using Progress = FunctionRef<void(std::uint64_t rows)>;
  enum class Side { origin, destination };

  RowCopier(Connection& origin, Connection& destination, std::span<const MovedTable> tables,
            std::optional<std::string> source)
      : origin_(origin), destination_(destination), tables_(tables), source_(std::move(source)) {}

  std::uint64_t count(Side side, const MovedTable& table) const;
  void remove_all(Side side) const;
  void advance_sequences() const;  // at the destination, to where they are at the origin

  // These need the origin to be in a transaction in which its rows stand still.
  void copy_all(Progress progress) const;
  // Also takes the changes off the log. The number of keys, or nothing if their rows then differ.
  std::optional<std::uint64_t> copy_changes(const std::string& move) const;
  const MovedTable* first_that_differs() const;

 private:
  // `keys` is a JSON array of objects, or empty for all the rows.
  Statement on_rows(Side side, const MovedTable& table, const std::string& action, const std::string& keys) const;
  void copy_rows(const MovedTable& table, const std::string& keys, Progress progress) const;
  bool are_alike(const MovedTable& table, const std::string& keys) const;
  Connection& at(Side side) const { return side == Side::origin ? origin_ : destination_; }

  Connection& origin_;
  Connection& destination_;
  std::span<const MovedTable> tables_;
  std::optional<std::string> source_;
};

}  // namespace attune::detail
