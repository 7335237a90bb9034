// How changed rows are named, so that they can be read again and told from the rest.
#pragma once

#include <absl/container/flat_hash_map.h>

#include <bitset>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "core/cache/columns.hpp"

namespace attune::detail {

// The values of a key. Where the ends of its periods follow, it names one version of a dated key and not all. A
// source alone, with which such a key begins, names all of its rows.
using RowName = Values;
using RowTest = FunctionRef<bool(const RowData*)>;

// Immutable.
class RowNaming {
 public:
  RowNaming(const Class& mapped, const Columns& columns);

  const Class& mapped() const { return mapped_; }
  std::span<const std::size_t> attributes() const { return attributes_; }  // of the longest name
  std::span<const std::size_t> attributes_of(const RowName& name) const { return attributes().first(name.size()); }

  // Nothing if no query would find the row by what the log has.
  std::optional<RowName> name_of(const LoggedKey& key, const TableName& table,
                                 std::span<const LoggedValue> logged) const;
  std::optional<RowName> name_of(const TableName& table, std::span<const LoggedValue> logged) const;

  std::uint64_t key_hash_of(const RowData* row) const {
    return integer_key_ != nullptr ? hash_integer(0, integer_key_->index, integer_in(row, integer_key_->field))
                                   : hash_row(mapped_, row, mapped_.key);
  }

  // Such a row may be stored under another name than it shows, and then reading that name does not find it.
  bool may_have_other_name(const RowData* row) const { return may_be_adjusted_ && !RowView(row)->verbatim(); }

 private:
  const Class& mapped_;
  const Columns& columns_;
  std::vector<std::size_t> attributes_;
  bool may_be_adjusted_;
  const Attribute* integer_key_ = nullptr;  // if that is all of the key, and never null
};

// A set of them. A plain value.
class RowNames {
 public:
  explicit RowNames(const RowNaming& naming) : naming_(&naming) {}

  std::size_t size() const { return names_.size(); }
  auto begin() const { return names_.begin(); }
  auto end() const { return names_.end(); }

  void add(const RowName& name);
  void add(const RowNames& others);
  bool includes(const RowData* row) const {
    const std::uint64_t hash = naming_->key_hash_of(row);
    return key_bits_.test(hash % key_bits_.size()) && includes(row, hash);
  }
  bool has_sources() const { return has_sources_; }
  bool has_source_of(const RowData* row) const;
  Filter filter() const;  // that the named rows meet, and no others

 private:
  bool includes(const RowData* row, std::uint64_t key_hash) const;
  bool has(std::uint64_t hash, FunctionRef<bool(const RowName&)> is_it) const;

  const RowNaming* naming_;
  std::vector<RowName> names_;
  absl::flat_hash_map<std::uint64_t, absl::InlinedVector<std::uint32_t, 1>> places_;
  std::bitset<1024> key_bits_;  // rules out most rows of a long list without a search
  bool has_sources_ = false;
};

}  // namespace attune::detail
