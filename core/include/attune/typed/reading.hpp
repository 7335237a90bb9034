// What the typed members of Session, ReadScope and Database do.
#pragma once

#include <concepts>
#include <cstddef>
#include <optional>
#include <tuple>
#include <type_traits>
#include <utility>

#include "attune/database.hpp"
#include "attune/typed/data.hpp"
#include "attune/typed/key.hpp"
#include "attune/typed/query_of.hpp"

namespace attune::typed {

[[noreturn]] void throw_not_found(const Class& mapped, KeyView key);

Row locked_row(Session& session, const Class& mapped, KeyView key, AsOf& dates, RowLock lock);

// Calls `use` with the lock and then the other arguments.
template <class Use, class... Arguments>
auto with_lock_first(const Use& use, const Arguments&... arguments) {
  constexpr std::size_t last = sizeof...(Arguments) - 1;
  static_assert(std::same_as<std::tuple_element_t<last, std::tuple<Arguments...>>, RowLock>, "Give the lock last.");
  return [&use, all = std::tie(arguments...)]<std::size_t... position>(std::index_sequence<position...>) {
    return use(std::get<const RowLock&>(all), std::get<position>(all)...);
  }(std::make_index_sequence<last>());
}

template <class V, class T>
V read_lazy(Session& session, const T& object, std::size_t attribute) {
  return from_value<V>(session.value_of(object.row(), class_in<T>(session.model()).attributes[attribute]));
}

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
    requires has_lock<Arguments...>
  static std::optional<T> find(Session& session, const Arguments&... arguments) {
    return with_lock_first(
        [&](RowLock lock, const auto&... parts) {
          auto key = key_of<T>(parts...);
          Row row = locked_row(session, mapped(session), key.values, key.dates, lock);
          return optional_object<T>(std::move(row), key.dates);
        },
        arguments...);
  }

  template <class... Arguments>
    requires has_lock<Arguments...>
  static T get(Session& session, const Arguments&... arguments) {
    return with_lock_first(
        [&](RowLock lock, const auto&... parts) {
          std::optional<T> found = find(session, parts..., lock);
          if (!found) {
            throw_not_found(class_of<T>(), key_of<T>(parts...).values);
          }
          return std::move(*found);
        },
        arguments...);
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
    const auto find_with = [&](RowLock lock, const auto&... parts) { return find_in(session, index, lock, parts...); };
    if constexpr (has_lock<Arguments...>) {
      return with_lock_first(find_with, arguments...);
    } else {
      return find_with({}, arguments...);
    }
  }

  template <class... Parts, class... Arguments>
  static std::optional<T> find_in(Session& session, const UniqueIndex<T, Parts...>& index, RowLock lock,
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
    if (lock) {
      code.add_lock(lock);
    }
    return read_object<T>(session, detail::Wanted::unique, code);
  }

  static QueryOf<T> query(Session& session) { return QueryOf<T>(session); }
  static QueryOf<T> query(Session& session, const RowLock& lock) { return QueryOf<T>(session, lock); }
  template <std::same_as<RowLock>... Lock>
  static QueryOf<T> query(Session& session, const AsOf& dates, const Lock&... lock) {
    return query(session, lock...).at(dates);
  }
  template <class V, class... Others>
  static QueryOf<T> query(Session& session, const Source<V>& shard, const Others&... others) {
    return query(session, others...).source(shard.value);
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

  template <class Hook>
  static void before_insert(Database& database, Hook hook) {
    constexpr bool suits = std::invocable<Hook&, Transaction&, DataOf<T>&>;
    static_assert(suits, "A hook before an insert takes a Transaction& and the class's Data&.");
    if constexpr (suits) {
      const auto untyped = [hook = std::move(hook)](Transaction& transaction, Record& record) {
        auto data = from_record<DataOf<T>>(record);
        hook(transaction, data);
        record = to_record(data);
      };
      database.add_hooks(mapped(database), {.before_insert = untyped});
    }
  }

  template <class Hook>
  static void before_update(Database& database, Hook hook) {
    constexpr bool suits = std::invocable<Hook&, Transaction&, EditorOf<T>&, const T&>;
    static_assert(suits, "A hook before an update takes a Transaction&, the class's Editor& and the object as it was.");
    if constexpr (suits) {
      const auto untyped = [hook = std::move(hook)](Transaction& transaction, RowEditor& edited, const Row& before) {
        EditorOf<T> editor(edited);
        hook(transaction, editor, T(Stored{before, edited.dates()}));
      };
      database.add_hooks(mapped(database), {.before_update = untyped});
    }
  }

  template <class Hook>
  static void before_remove(Database& database, Hook hook) {
    constexpr bool suits = std::invocable<Hook&, Transaction&, const T&>;
    static_assert(suits, "A hook before a removal takes a Transaction& and the object.");
    if constexpr (suits) {
      const auto untyped = [hook = std::move(hook)](Transaction& transaction, const Row& row, const AsOf& dates) {
        if constexpr (std::is_void_v<std::invoke_result_t<Hook&, Transaction&, const T&>>) {
          hook(transaction, T(Stored{row, dates}));
          return Removal::proceed;
        } else {
          return hook(transaction, T(Stored{row, dates}));
        }
      };
      database.add_hooks(mapped(database), {.before_remove = untyped});
    }
  }

  static std::optional<T> refresh(Database& database, const T& object) {
    check_model<T>(database.model());
    return optional_object<T>(database.refresh_row(object.row(), object.dates()), object.dates());
  }
};

}  // namespace attune::typed
