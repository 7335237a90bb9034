// What the typed members of Session, ReadScope and Database do.
#pragma once

#include <cstddef>
#include <optional>
#include <utility>

#include "attune/database.hpp"
#include "attune/typed/data.hpp"
#include "attune/typed/key.hpp"
#include "attune/typed/query_of.hpp"

namespace attune::typed {

[[noreturn]] void throw_not_found(const Class& mapped, KeyView key);

template <class T>
struct Reads {
  template <class... Arguments>
  static constexpr bool by_integer = !Traits<T>::dated && is_integer_key<typename Traits<T>::Key, Arguments...>;

  static const Class& mapped(const Session& session) { return class_in<T>(session.model()); }

  // Gives `make(row, dates)`, so that the object is made in its final place.
  template <class Make, class... Arguments>
  static auto look_up(Session& session, const Make& make, const Arguments&... arguments) {
    if constexpr (by_integer<Arguments...>) {
      check_model<T>(session.model());
      return make(session.find_by_integer(Traits<T>::index, widen(arguments...)), no_dates);
    } else {
      auto key = key_of<T>(arguments...);
      Row row = session.find_row(mapped(session), key.values, key.dates);
      return make(std::move(row), key.dates);
    }
  }

  template <class... Arguments>
  static std::optional<T> find(Session& session, const Arguments&... arguments) {
    return look_up(
        session, [](Row&& row, const AsOf& dates) { return optional_object<T>(std::move(row), dates); }, arguments...);
  }

  template <class... Arguments>
  static T get(Session& session, const Arguments&... arguments) {
    const auto required = [&](Row&& row, const AsOf& dates) {
      if (!row) {
        throw_not_found(class_of<T>(), key_of<T>(arguments...).values);
      }
      return T(Stored{std::move(row), dates});
    };
    return look_up(session, required, arguments...);
  }

  template <class... Arguments>
  static Borrowed<T> borrow(ReadScope& scope, const Arguments&... arguments) {
    if constexpr (by_integer<Arguments...>) {
      check_model<T>(scope.model());
      return {scope.borrow_by_integer(Traits<T>::index, widen(arguments...)), no_dates};
    } else {
      auto key = key_of<T>(arguments...);
      const detail::RowData* row = scope.borrow_row(class_in<T>(scope.model()), key.values, key.dates);
      return {row, key.dates};
    }
  }

  template <class... Parts, class... Arguments>
  static std::optional<T> find_unique(Session& session, const UniqueIndex<T, Parts...>& index,
                                      const Arguments&... arguments) {
    const auto key = make_key<Traits<T>::dated>(TypeList<Parts...>(), arguments...);
    check_model<T>(session.model());
    Code code(Instruction::from, Traits<T>::index);
    for (std::size_t part = 0; part < sizeof...(Parts); ++part) {
      if (key.values[part].is_null()) {
        return std::nullopt;  // any number of rows may have a null in a unique index, so it names none
      }
      code.add_value(key.values[part]);
      code.add(Instruction::test, pair_of(Op::equal, index.attributes[part]));
      code.add(Instruction::where);
    }
    if constexpr (Traits<T>::dated) {
      code.add_dates(key.dates);
    }
    return read_object<T>(session, detail::Wanted::unique, code);
  }

  static QueryOf<T> query(Session& session) { return QueryOf<T>(session); }
  static QueryOf<T> query(Session& session, const AsOf& dates) { return query(session).at(dates); }
  template <class V, class... Dates>
  static QueryOf<T> query(Session& session, const Source<V>& shard, const Dates&... dates) {
    return query(session, dates...).source(shard.value);
  }

  static auto detach(Session& session, const T& object) {
    check_model<T>(session.model());
    return from_record<typename Traits<T>::Data>(detach_row(session, object.row(), object.dates()));
  }

  template <class Listener>
  static Subscription subscribe(Database& database, const QueryOf<T>& query, Listener listener) {
    Query untyped = query.untyped();
    if (untyped.mapped != &mapped(database)) {
      throw Invalid("the query was made by another Database");
    }
    return database.subscribe(untyped, [listener = std::move(listener)](const LiveUpdate<Rows>& update) mutable {
      listener(LiveUpdate<List<T>>{List<T>(update.result), List<T>(update.earlier), update.changes, update.failure});
    });
  }

  static std::optional<T> refresh(Database& database, const T& object) {
    check_model<T>(database.model());
    return optional_object<T>(database.refresh_row(object.row(), object.dates()), object.dates());
  }
};

}  // namespace attune::typed
