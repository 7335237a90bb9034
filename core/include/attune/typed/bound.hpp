// Sessions that stand for one source, of the type V. Their calls are those of a Database and a Transaction, without it.
#pragma once

#include <algorithm>
#include <concepts>
#include <iterator>
#include <string>
#include <tuple>
#include <type_traits>
#include <utility>
#include <vector>

#include "attune/bound_session.hpp"
#include "attune/typed/reading.hpp"
#include "attune/typed/writing.hpp"

namespace attune {
namespace typed {

// `Base` is the session, and `Unbound` is what has its typed reads.
template <class Base, class Unbound, class V>
class BoundReads : public Base {
 public:
  template <class... Arguments>
  explicit BoundReads(const V& source, Arguments&&... arguments)
      : Base(std::forward<Arguments>(arguments)...), source_{source} {}

  const V& source() const { return source_.value; }

  template <class T, class... Key>
  auto find(const Key&... key) {
    return with_source<T>([this](const auto&... all) { return this->unbound().template find<T>(all...); }, key...);
  }
  template <class T, class... Parts, class... Key>
  auto find(const UniqueIndex<T, Parts...>& index, const Key&... key) {
    return with_source<T>([this, &index](const auto&... all) { return this->unbound().find(index, all...); }, key...);
  }
  template <class T, class... Key>
  [[nodiscard]] auto get(const Key&... key) {
    return with_source<T>([this](const auto&... all) { return this->unbound().template get<T>(all...); }, key...);
  }
  template <class T, class... Scope>
  [[nodiscard]] auto query(const Scope&... scope) {
    return with_source<T>([this](const auto&... all) { return this->unbound().template query<T>(all...); }, scope...);
  }

 protected:
  // An object has its source, and a class may have none.
  template <class T, class Call, class... Arguments>
  auto with_source(const Call& call, const Arguments&... arguments) const {
    if constexpr (std::is_void_v<typename Traits<T>::SourceType> || (std::derived_from<Arguments, T> || ...)) {
      return call(arguments...);
    } else {
      return call(source_, arguments...);
    }
  }

 private:
  Unbound& unbound() { return *this; }

  Source<V> source_;
};

}  // namespace typed

template <class V>
class BoundTransaction final : public typed::BoundReads<Transaction, Transaction, V> {
 public:
  using typed::BoundReads<Transaction, Transaction, V>::BoundReads;

  template <class T, class... Dates>
    requires requires(const T& object) { object.row(); }
  [[nodiscard]] auto edit(const T& object, const Dates&... dates) {
    return Transaction::edit(object, dates...);
  }
  template <class T, class... Dates>
    requires requires(const T& object) { object.row(); }
  void remove(const T& object, const Dates&... dates) {
    Transaction::remove(object, dates...);
  }
  template <class T, class... Dates>
    requires requires(const T& object) { object.row(); }
  void terminate(const T& object, const Dates&... dates) {
    Transaction::terminate(object, dates...);
  }
  template <class T, class... Dates>
    requires requires(const T& object) { object.row(); }
  void purge(const T& object, const Dates&... dates) {
    Transaction::purge(object, dates...);
  }

  template <class T, class... Key>
  [[nodiscard]] auto edit(const Key&... key) {
    return this->template with_source<T>([this](const auto&... all) { return this->plain().template edit<T>(all...); },
                                         key...);
  }
  template <class T, class... Key>
  void remove(const Key&... key) {
    this->template with_source<T>([this](const auto&... all) { return this->plain().template remove<T>(all...); },
                                  key...);
  }
  template <class T, class... Key>
  void terminate(const Key&... key) {
    this->template with_source<T>([this](const auto&... all) { return this->plain().template terminate<T>(all...); },
                                  key...);
  }
  template <class T, class... Key>
  void purge(const Key&... key) {
    this->template with_source<T>([this](const auto&... all) { return this->plain().template purge<T>(all...); },
                                  key...);
  }
  template <class T, class... Key>
  void move_start(const Key&... key) {
    this->template with_source<T>([this](const auto&... all) { return this->plain().template move_start<T>(all...); },
                                  key...);
  }
  template <class T, class... Key>
  void restore(const Key&... key) {
    this->template with_source<T>([this](const auto&... all) { return this->plain().template restore<T>(all...); },
                                  key...);
  }
  template <class T, class Range, class... Dates>
  [[nodiscard]] auto edit_all(Range&& keys, const Dates&... dates) {
    const auto whole = [this](const auto&... parts) {
      return this->template with_source<T>([](const auto&... all) { return std::make_tuple(all...); }, parts...);
    };
    const auto whole_key = [&](const auto& key) {
      if constexpr (typed::is_tuple<std::remove_cvref_t<decltype(key)>>) {
        return std::apply(whole, key);
      } else {
        return whole(key);
      }
    };
    std::vector<decltype(whole_key(*std::begin(keys)))> all;
    std::ranges::transform(keys, std::back_inserter(all), whole_key);
    return Transaction::edit_all<T>(all, dates...);
  }
  template <class T, class Held, class Node>
  [[nodiscard]] auto next_key(const typed::Term<T, Held, Node>& attribute) {
    return this->template with_source<T>(
        [&](const auto&... shard) { return this->plain().next_key(attribute, shard...); });
  }

 private:
  Transaction& plain() { return *this; }
};

// It must not outlive its Database. Making one is cheap, and it holds nothing but the source.
template <class V>
class BoundDatabase final : public typed::BoundReads<detail::BoundSession, Session, V> {
 public:
  BoundDatabase(Database& database, const V& source, std::string variable)
      : typed::BoundReads<detail::BoundSession, Session, V>(source, database, Value(typed::view_of(source)),
                                                            std::move(variable)) {}

  // `body` takes a BoundTransaction<V>&.
  template <class Body>
  auto transact(const TransactionOptions& options, Body&& body) {
    return detail::returning<BoundTransaction<V>>(body, [&](auto step) {
      const auto bound_step = [&](Transaction& attempt) {
        BoundTransaction<V> bound(this->source(), std::move(attempt));
        const detail::HandBack hand_back(bound, attempt);  // NOLINT(bugprone-use-after-move): it is only assigned to
        step(bound);
      };
      detail::run_transaction(this->database().state(), options, bound_step, this->binding());
    });
  }
  template <class Body>
  auto transact(Body&& body) {
    return transact({}, std::forward<Body>(body));
  }
  BoundTransaction<V> begin(const TransactionOptions& options = {}) {
    return BoundTransaction<V>(this->source(), this->database().state(), options, this->binding());
  }
};

template <class V>
struct typed::Binder {
  static auto bind(Database& database, const V& source, std::string variable) {
    constexpr bool is_text = std::convertible_to<V, std::string_view>;
    static_assert(is_text || std::integral<V> || std::same_as<V, Uuid>, "A source is text, an integer or a Uuid.");
    using Held = std::conditional_t<is_text, std::string, V>;
    return BoundDatabase<Held>(database, Held(source), std::move(variable));
  }
};

}  // namespace attune
