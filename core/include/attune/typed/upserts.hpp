// What an upsert does where its row is stored already. Plain values.
#pragma once

#include <cstddef>
#include <string>
#include <utility>
#include <vector>

#include "attune/typed/writing.hpp"

namespace attune {
namespace typed {

// The owner of a term that reads the incoming row. Whatever applies to T applies to it, but not the other way round.
template <class T>
struct Incoming : T {};

template <class... Owners>
class [[nodiscard]] ConflictRule {
 public:
  explicit ConflictRule(OnConflict rule) : rule_(std::move(rule)) {}

  ConflictRule do_nothing() const {
    ConflictRule next = *this;
    next.rule_.do_nothing = true;
    return next;
  }
  // Only these attributes change, as in Transaction::update_all.
  template <class... More>
  auto set(const Assigning<More>&... changes) const {
    static_assert(sizeof...(More) > 0, "Give something to set, or say do_nothing().");
    OnConflict next = rule_;
    (next.assignments.push_back(changes.assignment), ...);
    return ConflictRule<Owners..., More...>(std::move(next));
  }

  const OnConflict& untyped() const { return rule_; }

 private:
  OnConflict rule_;
};

// The key in an identity: its value, or a tuple of its parts.
template <class... Parts>
auto key_in(TypeList<Parts...> /*parts*/, const Tuple& identity) {
  return result_from<ResultOf<Parts...>, Parts...>(identity);
}
template <class Shard, class... Parts>
auto key_in(TypeList<Source<Shard>, Parts...> /*parts*/, const Tuple& identity) {
  return key_in(TypeList<Parts...>(), Tuple(identity.begin() + 1, identity.end()));
}

template <class Data>
struct Upserts {
  using T = ObjectOf<Data>;

  template <class Range, class... Owners>
  static auto run(Transaction& transaction, Range& range, const ConflictRule<Owners...>& rule = ConflictRule<>({})) {
    static_assert(!Traits<T>::dated, "An object of a dated class cannot be upserted; merge it instead.");
    check_writable<T>(transaction);
    check_owners<Incoming<T>, Owners...>();
    std::vector<Record> records;
    for (const Data& data : range) {
      records.push_back(to_record(data));  // NOLINT(performance-inefficient-vector-operation): it may have no size
    }
    using Key = typename Traits<T>::Key;
    std::vector<decltype(key_in(Key(), {}))> keys;
    keys.reserve(records.size());
    for (const Tuple& identity : transaction.upsert_records(records, rule.untyped())) {
      keys.push_back(key_in(Key(), identity));
    }
    return keys;
  }
};

}  // namespace typed

// On the key, on a unique index of a finder, or on one that is given by its name. It overwrites unless told otherwise.
inline typed::ConflictRule<> on_conflict(std::string index = {}) {
  return typed::ConflictRule<>({.index = std::move(index)});
}
template <class T, class... Parts>
typed::ConflictRule<T> on_conflict(const typed::UniqueIndex<T, Parts...>& index) {
  return typed::ConflictRule<T>({.attributes = {index.attributes.begin(), index.attributes.end()}});
}

// The value that the upsert was to insert.
template <class Owner, class T>
auto incoming(const typed::Column<Owner, T>& attribute) {
  return typed::Term<typed::Incoming<Owner>, T>(
      typed::writing, [&](typed::Code& code) { code.add_expression(expr::incoming(attribute.node())); });
}

}  // namespace attune
