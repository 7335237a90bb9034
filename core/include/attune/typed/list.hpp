// The objects that a query or a relationship gave. A list never changes, copying one shares it, and threads may
// share it. It hands objects out by value, so none can dangle.
#pragma once

#include <compare>
#include <concepts>
#include <cstddef>
#include <iterator>
#include <optional>
#include <utility>
#include <vector>

#include "attune/session.hpp"
#include "attune/typed/object.hpp"
#include "attune/typed/path.hpp"

namespace attune {

template <class T>
class List;

namespace typed {

[[noreturn]] void throw_past_end(std::size_t position, std::size_t size);
Rows fetched_along(const Rows& rows, const Row& owner, const Code& path);
const Rows& fetched_along(const Rows& rows, const Row& owner, const Relationship& relationship);

// A List for a to-many relationship, and otherwise a std::optional.
template <class Target, bool to_many, class GivenRows>
auto related_objects(GivenRows&& rows) {
  if constexpr (to_many) {
    return List<Target>(std::forward<GivenRows>(rows));
  } else {
    return optional_object<Target>(detail::only_row(Traits<Target>::model(), rows.list), rows.dates);
  }
}

// Where the type tells it, nothing has to wait for the owner's row to come from memory.
template <class Owner>
std::uint32_t own_class_of(const Owner& owner) {
  const bool has_subclasses = !class_of<Owner>().children.empty();
  return static_cast<std::uint32_t>(has_subclasses ? owner.row().class_index() : Traits<Owner>::index);
}

// The owner's own class gives the relationship, since a subclass may have declared it anew.
template <class Target, bool to_many, class Owner>
auto follow(Session& session, const Owner& owner, std::size_t relationship, detail::CodeView given = {}) {
  check_model<Owner>(session.model());
  const detail::RelationshipPlace declared{own_class_of(owner), static_cast<std::uint32_t>(relationship)};
  if constexpr (to_many) {
    return List<Target>(writing, [&] { return session.follow_to_rows(owner.row(), declared, owner.dates(), given); });
  } else {
    AsOf dates = owner.dates();
    Row row = session.follow_to_row(owner.row(), declared, dates, given);
    return optional_object<Target>(std::move(row), dates);
  }
}
template <class Target, bool to_many, class Owner>
auto follow(Session& session, const Owner& owner, std::size_t relationship, const Arguments& given) {
  return follow<Target, to_many>(session, owner, relationship, code_of(given).words());
}

template <class T>
class ListIterator {
 public:
  using iterator_category = std::input_iterator_tag;
  using iterator_concept = std::random_access_iterator_tag;
  using value_type = T;
  using reference = T;
  using difference_type = std::ptrdiff_t;
  struct Arrow {
    T object;
    const T* operator->() const { return &object; }
  };
  using pointer = Arrow;

  ListIterator() = default;
  ListIterator(const Row* row, const AsOf* dates) : row_(row), dates_(dates) {}

  T operator*() const { return T(Stored{*row_, *dates_}); }
  Arrow operator->() const { return {**this}; }
  T operator[](difference_type steps) const { return *(*this + steps); }

  ListIterator& operator+=(difference_type steps) {
    row_ += steps;
    return *this;
  }
  ListIterator& operator-=(difference_type steps) { return *this += -steps; }
  ListIterator& operator++() { return *this += 1; }
  ListIterator& operator--() { return *this -= 1; }
  ListIterator operator++(int) { return {row_++, dates_}; }
  ListIterator operator--(int) { return {row_--, dates_}; }
  friend ListIterator operator+(ListIterator place, difference_type steps) { return place += steps; }
  friend ListIterator operator+(difference_type steps, ListIterator place) { return place += steps; }
  friend ListIterator operator-(ListIterator place, difference_type steps) { return place -= steps; }
  friend difference_type operator-(const ListIterator& left, const ListIterator& right) {
    return left.row_ - right.row_;
  }
  bool operator==(const ListIterator& other) const { return row_ == other.row_; }
  std::strong_ordering operator<=>(const ListIterator& other) const { return row_ <=> other.row_; }

 private:
  const Row* row_ = nullptr;
  const AsOf* dates_ = nullptr;
};

}  // namespace typed

template <class T>
class List {
 public:
  using value_type = T;
  using size_type = std::size_t;
  using iterator = typed::ListIterator<T>;
  using const_iterator = iterator;

  List() = default;
  explicit List(Rows rows) : rows_(std::move(rows)) {}  // which have to be of T, in its own model
  template <class Read>
  List(typed::Writing /*tag*/, const Read& read) : rows_(read()) {}
  // A list that is moved is on its way to being kept.
  List(List&& other) noexcept : rows_(std::move(other.rows_)) { unpin(); }
  List& operator=(List&& other) noexcept {
    other.unpin();
    rows_ = std::move(other.rows_);
    return *this;
  }
  List(const List&) = default;
  List& operator=(const List&) = default;
  ~List() = default;

  iterator begin() const { return {rows_.list.begin(), &rows_.dates}; }
  iterator end() const { return {rows_.list.end(), &rows_.dates}; }
  std::size_t size() const { return rows_.list.size(); }
  bool empty() const { return rows_.list.empty(); }

  // These throw Invalid past the end.
  T operator[](std::size_t position) const {
    if (position >= size()) {
      typed::throw_past_end(position, size());
    }
    return T(typed::Stored{rows_.list[position], rows_.dates});
  }
  T front() const { return (*this)[0]; }
  T back() const { return (*this)[empty() ? 0 : size() - 1]; }

  std::vector<T> to_vector() const { return {begin(), end()}; }

  // What the query fetched for one of these objects, as it was then and without any reading: a List, or a
  // std::optional along to-one relationships. Throws Invalid if the query did not fetch it.
  template <class Owner, class Target, bool to_many, class Node>
  auto fetched(const T& owner, const typed::Path<Owner, Target, to_many, Node>& path) const {
    typed::check_fetchable<T, Owner>();
    if constexpr (std::same_as<Node, detail::Code>) {
      return typed::related_objects<Target, to_many>(typed::fetched_along(rows_, owner.row(), path.node()));
    } else {  // one relationship, without arguments
      const Relationship& relationship = typed::class_of<Owner>().relationships[path.node()];
      return typed::related_objects<Target, to_many>(typed::fetched_along(rows_, owner.row(), relationship));
    }
  }

  const Rows& rows() const { return rows_; }

 private:
  void unpin() noexcept {
    rows_.list.unpin();
    rows_.fetched.unpin();
  }

  Rows rows_;
};

}  // namespace attune
