// The writes of a Transaction that take generated classes. Generated headers bring the definitions.
#pragma once

#include <initializer_list>
#include <iterator>
#include <span>
#include <type_traits>

#include "attune/as_of.hpp"

namespace attune::typed {

template <class T>
struct Writes;
template <class Data>
struct DataWrites;
template <class Rows>
struct SetWrites;
template <class... Owners>
class ConflictRule;
template <class Data>
struct Upserts;
template <class Owner, class T, class Node>
class Term;

}  // namespace attune::typed

namespace attune::detail {

// A key is given as to Session::find. Where an object stands in for it, the dates are those it was read at.
template <class Self>
class TypedWrites {
 public:
  // These take a TData with its dependents, and return the object's editor.
  template <class Data>
  auto insert(const Data& data, const AsOf& dates = {}) {
    return typed::DataWrites<Data>::insert(writing(), data, dates);
  }
  template <class Data>
  auto insert_with_increment(const Data& data, const AsOf& dates) {
    return typed::DataWrites<Data>::insert_with_increment(writing(), data, dates);
  }
  template <class Data>
  auto merge(const Data& data) {
    return typed::DataWrites<Data>::merge(writing(), data);
  }

  template <class Range>
  void insert_all(Range&& range, const AsOf& dates = {}) {
    for (const auto& data : range) {
      insert(data, dates);
    }
  }
  template <class Data>
  void insert_all(std::initializer_list<Data> list, const AsOf& dates = {}) {
    insert_all(std::span(list), dates);
  }

  // Inserts, or else does what `rule`, from attune::on_conflict, says. These return the key, or a vector of the keys.
  template <class Data, class... Rule>
  auto upsert(const Data& data, const Rule&... rule) {
    return upsert_all(std::span(&data, 1), rule...).front();
  }
  template <class Range, class... Rule>
  auto upsert_all(Range&& range, const Rule&... rule) {
    return typed::Upserts<std::remove_cvref_t<decltype(*std::begin(range))>>::run(writing(), range, rule...);
  }
  template <class Data, class... Rule>
  auto upsert_all(std::initializer_list<Data> list, const Rule&... rule) {
    return upsert_all(std::span(list), rule...);
  }

  // Add to and remove from a many-to-many relationship. False if there was nothing to do.
  template <class T, class Relationship, class Target>
  bool link(const T& owner, const Relationship& relationship, const Target& target, const AsOf& dates = {}) {
    return typed::Writes<T>::set_linked(writing(), true, owner, relationship, target, dates);
  }
  template <class T, class Relationship, class Target>
  bool unlink(const T& owner, const Relationship& relationship, const Target& target, const AsOf& dates = {}) {
    return typed::Writes<T>::set_linked(writing(), false, owner, relationship, target, dates);
  }

  // A generated key before its insert: next_key(OrderFinder::id), followed by source(...) if the class has one.
  template <class T, class V, class Node, class... Source>
  [[nodiscard]] auto next_key(const typed::Term<T, V, Node>& attribute, const Source&... source) {
    return typed::Writes<T>::next_key(writing(), attribute, source...);
  }

  // These throw NotFound if there is no such object.
  template <class T, class... Key>
  [[nodiscard]] auto edit(const Key&... key) {
    return typed::Writes<T>::edit(writing(), key...);
  }
  // The editors of many, read in one query. Each of `keys` is an object, a key, or a std::tuple of find's arguments.
  template <class T, class Range, class... Dates>
  [[nodiscard]] auto edit_all(Range&& keys, const Dates&... dates) {
    return typed::Writes<T>::edit_all(writing(), keys, dates...);
  }
  template <class T, class... Key>
  void remove(const Key&... key) {
    typed::Writes<T>::remove(writing(), key...);
  }
  template <class T, class... Key>
  void terminate(const Key&... key) {
    typed::Writes<T>::terminate(writing(), key...);
  }
  template <class T, class... Key>
  void purge(const Key&... key) {
    typed::Writes<T>::purge(writing(), key...);
  }
  // The key is followed by as_of(new_start).until(old_start).
  template <class T, class... Key>
  void move_start(const Key&... key) {
    typed::Writes<T>::move_start(writing(), key...);
  }
  // The key is followed by known_at(time).
  template <class T, class... Key>
  void restore(const Key&... key) {
    typed::Writes<T>::restore(writing(), key...);
  }

  template <class T, class... Dates>
    requires requires(const T& object) { object.row(); }
  [[nodiscard]] auto edit(const T& object, const Dates&... dates) {
    return typed::Writes<T>::edit(writing(), object, dates...);
  }
  template <class T, class... Dates>
    requires requires(const T& object) { object.row(); }
  void remove(const T& object, const Dates&... dates) {
    typed::Writes<T>::remove(writing(), object, dates...);
  }
  template <class T, class... Dates>
    requires requires(const T& object) { object.row(); }
  void terminate(const T& object, const Dates&... dates) {
    typed::Writes<T>::terminate(writing(), object, dates...);
  }
  template <class T, class... Dates>
    requires requires(const T& object) { object.row(); }
  void purge(const T& object, const Dates&... dates) {
    typed::Writes<T>::purge(writing(), object, dates...);
  }

  // `rows` is a query or a condition. All but merge_all return the number of objects.
  template <class Rows, class... Assignments>
  auto update_all(const Rows& rows, const Assignments&... assignments) {
    return typed::SetWrites<Rows>::update(writing(), rows, assignments...);
  }
  template <class Rows>
  auto remove_all(const Rows& rows) {
    return typed::SetWrites<Rows>::remove(writing(), rows);
  }
  template <class Rows>
  auto terminate_all(const Rows& rows) {
    return typed::SetWrites<Rows>::terminate(writing(), rows);
  }
  template <class Rows>
  auto purge_all(const Rows& rows) {
    return typed::SetWrites<Rows>::purge(writing(), rows);
  }
  // Inserts, updates and removes until `rows` are those of `incoming`, a range of TData, matching them by key.
  template <class Rows, class Range>
  void merge_all(const Rows& rows, Range&& incoming) {
    typed::SetWrites<Rows>::merge(writing(), rows, incoming);
  }

 private:
  friend Self;
  TypedWrites() = default;
  Self& writing() { return static_cast<Self&>(*this); }
};

}  // namespace attune::detail
