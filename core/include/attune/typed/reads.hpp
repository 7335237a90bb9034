// The reads of a Session that take generated classes. Generated headers bring the definitions.
#pragma once

#include <concepts>
#include <string_view>

namespace attune {
class Transaction;
struct RowLock;
}  // namespace attune

namespace attune::typed {

template <class T>
struct Reads;
template <class T, class... Parts>
struct UniqueIndex;
template <class Subject>
struct JsonWriter;
template <class Session>
class RawSql;

template <class... Arguments>
inline constexpr bool has_lock = (std::same_as<Arguments, RowLock> || ...);

}  // namespace attune::typed

namespace attune::detail {

template <class Self>
class TypedReads {
 public:
  // The std::optional<T> with this key. Give source(...) first if the class has a source, then dates, and in a
  // transaction a RowLock last.
  template <class T, class... Key>
  auto find(const Key&... key) {
    return typed::Reads<T>::find(locking<Key...>(), key...);
  }
  // The same by a unique index: find(CustomerFinder::by_email, "ada@example.org").
  template <class T, class... Parts, class... Key>
  auto find(const typed::UniqueIndex<T, Parts...>& index, const Key&... key) {
    return typed::Reads<T>::find_unique(locking<Key...>(), index, key...);
  }
  // Like find, but gives a T or throws NotFound.
  template <class T, class... Key>
  [[nodiscard]] auto get(const Key&... key) {
    return typed::Reads<T>::get(locking<Key...>(), key...);
  }

  // A QueryOf<T> for all rows. It may be given source(...), dates and a RowLock, like find.
  template <class T, class... Scope>
  [[nodiscard]] auto query(const Scope&... scope) {
    return typed::Reads<T>::query(locking<Scope...>(), scope...);
  }

  // A TData with the object's dependents, to change at leisure and merge later.
  template <class T>
  [[nodiscard]] auto detach(const T& object) {
    return typed::Reads<T>::detach(reading(), object);
  }

  // An object or a List as JSON text, with the relationships named.
  template <class Subject, class... Relationships>
  [[nodiscard]] auto to_json(const Subject& subject, const Relationships&... relationships) {
    return typed::JsonWriter<Subject>::write(reading(), subject, relationships...);
  }

  // Plain SQL with $1, $2 and so on for the values.
  template <class... Values>
  [[nodiscard]] auto sql(std::string_view text, const Values&... values) {
    return typed::RawSql<Self>(reading(), text, values...);
  }

 private:
  friend Self;
  TypedReads() = default;
  Self& reading() { return static_cast<Self&>(*this); }
  template <class... Arguments>
  Self& locking() {
    static_assert(!typed::has_lock<Arguments...> || std::same_as<Self, Transaction>,
                  "Only a Transaction can lock rows.");
    return reading();
  }
};

}  // namespace attune::detail
