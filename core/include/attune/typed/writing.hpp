// What the typed members of Transaction do.
#pragma once

#include <array>
#include <concepts>
#include <cstdint>
#include <span>
#include <tuple>
#include <type_traits>
#include <vector>

#include "attune/transaction.hpp"
#include "attune/typed/data.hpp"
#include "attune/typed/key.hpp"
#include "attune/typed/query_of.hpp"

namespace attune::typed {

using Subject = detail::WriteSubject;

Subject subject_of(const Model& model, const Row& row, const AsOf& read_at, const AsOf& given);
RowEditor edit_subject(Transaction& transaction, const Subject& subject);
std::vector<RowEditor> edit_subjects(Transaction& transaction, std::span<const Subject> subjects);
void end_subject(Transaction& transaction, const Subject& subject);
void purge_subject(Transaction& transaction, const Subject& subject);
void move_subject_start(Transaction& transaction, const Subject& subject);
void restore_subject(Transaction& transaction, const Subject& subject);

// The owner's own class gives the relationship, since a subclass may have declared it anew.
bool set_rows_linked(Transaction& transaction, bool linked, const Row& owner, std::size_t relationship,
                     const Row& target, const AsOf& read_at, const AsOf& given);

template <class T>
inline constexpr bool is_tuple = false;
template <class... Parts>
inline constexpr bool is_tuple<std::tuple<Parts...>> = true;

template <class T>
inline constexpr bool is_writable = !std::is_void_v<typename Traits<T>::Editor>;

template <class T>
void check_writable(const Transaction& transaction) {
  static_assert(is_writable<T>, "This class is read-only.");
  check_model<T>(transaction.model());
}

template <class T>
auto editor_for(RowEditor editor) {
  return std::conditional_t<is_writable<T>, typename Traits<T>::Editor, RowEditor>(std::move(editor));
}

template <class T>
struct Writes {
  template <class... Arguments>
  static auto edit(Transaction& transaction, const Arguments&... arguments) {
    return editor_for<T>(edit_subject(transaction, subject(transaction, arguments...)));
  }
  template <class Range, class... Dates>
  static auto edit_all(Transaction& transaction, Range& keys, const Dates&... dates) {
    std::vector<Subject> subjects;
    const auto add = [&](const auto&... parts) { subjects.push_back(subject(transaction, parts..., dates...)); };
    for (const auto& key : keys) {
      if constexpr (is_tuple<std::remove_cvref_t<decltype(key)>>) {
        std::apply(add, key);
      } else {
        add(key);
      }
    }
    std::vector<decltype(editor_for<T>(std::declval<RowEditor>()))> editors;
    editors.reserve(subjects.size());
    for (RowEditor& editor : edit_subjects(transaction, subjects)) {
      editors.push_back(editor_for<T>(std::move(editor)));
    }
    return editors;
  }

  template <class Owner, class Target, bool to_many, class Given>
  static bool set_linked(Transaction& transaction, bool linked, const T& owner,
                         const Link<Owner, Target, to_many>& relationship, const Given& target, const AsOf& dates) {
    static_assert(to_many, "Only a many-to-many relationship can be linked; set the attribute instead.");
    static_assert(std::derived_from<Given, Target>, "This relationship does not lead to an object of that class.");
    check_owners<T, Owner>();
    check_model<T>(transaction.model());
    return set_rows_linked(transaction, linked, owner.row(), relationship.node(), target.row(), owner.dates(), dates);
  }

  // The dates are for dated dependents. Those that an undated object came by on its way are not meant for them.
  template <class First, class... Others>
  static void remove(Transaction& transaction, const First& first, const Others&... others) {
    static_assert(!Traits<T>::dated, "An object of a dated class is terminated or purged, not removed.");
    end_subject(transaction, subject<true>(transaction, first, others...));
  }
  template <class... Arguments>
  static void terminate(Transaction& transaction, const Arguments&... arguments) {
    end_subject(transaction, dated_subject(transaction, arguments...));
  }
  template <class... Arguments>
  static void purge(Transaction& transaction, const Arguments&... arguments) {
    purge_subject(transaction, dated_subject(transaction, arguments...));
  }
  template <class... Arguments>
  static void move_start(Transaction& transaction, const Arguments&... arguments) {
    move_subject_start(transaction, dated_subject(transaction, arguments...));
  }
  template <class... Arguments>
  static void restore(Transaction& transaction, const Arguments&... arguments) {
    restore_subject(transaction, dated_subject(transaction, arguments...));
  }

  template <class V, class... Shard>
  static Plain<V> next_key(Transaction& transaction, const Column<T, V>& attribute, const Source<Shard>&... shard) {
    static_assert(kind_of<V> == Kind::integer, "This operation needs an integer.");
    check_writable<T>(transaction);
    const Class& mapped = class_of<T>();
    return from_value<Plain<V>>(
        transaction.next_key_value(mapped, mapped.attributes[attribute.node()], view_of(shard.value)...));
  }

 private:
  template <bool dates_are_for_dependents = false, class First, class... Others>
  static Subject subject(const Transaction& transaction, const First& first, const Others&... others) {
    constexpr bool takes_dates = Traits<T>::dated || dates_are_for_dependents;
    check_writable<T>(transaction);
    if constexpr (std::derived_from<First, T>) {
      return subject_of(transaction.model(), first.row(), dates_are_for_dependents ? AsOf() : first.dates(),
                        make_key<takes_dates>(TypeList<>(), others...).dates);
    } else {
      const auto key = make_key<takes_dates>(typename Traits<T>::Key(), first, others...);
      return {&class_of<T>(), {key.values.begin(), key.values.end()}, key.dates};
    }
  }
  template <class... Arguments>
  static Subject dated_subject(const Transaction& transaction, const Arguments&... arguments) {
    static_assert(Traits<T>::dated, "This operation needs a class with an as-of attribute.");
    return subject(transaction, arguments...);
  }
};

template <class Data>
struct DataWrites {
  using T = ObjectOf<Data>;

  static auto insert(Transaction& transaction, const Data& data, const AsOf& dates) {
    check_writable<T>(transaction);
    return editor_for<T>(transaction.insert_record(to_record(data), dates));
  }
  static auto insert_with_increment(Transaction& transaction, const Data& data, const AsOf& dates) {
    static_assert(Traits<T>::dated, "This operation needs a class with an as-of attribute.");
    check_writable<T>(transaction);
    return editor_for<T>(transaction.insert_record_with_increment(to_record(data), dates));
  }
  static auto merge(Transaction& transaction, const Data& data) {
    check_writable<T>(transaction);
    return editor_for<T>(transaction.merge_record(to_record(data)));
  }
};

// `Rows` is a QueryOf<T> or a Condition<T>.
template <template <class> class Rows, class T>
struct SetWrites<Rows<T>> {
  template <class... Owners>
  static std::uint64_t update(Transaction& transaction, const Rows<T>& rows, const Assigning<Owners>&... changes) {
    check_owners<T, Owners...>();
    const std::array<Assignment, sizeof...(Owners)> assignments{changes.assignment...};
    return transaction.update_rows(query(transaction, rows), assignments);
  }
  static std::uint64_t remove(Transaction& transaction, const Rows<T>& rows) {
    static_assert(!Traits<T>::dated, "An object of a dated class is terminated or purged, not removed.");
    return transaction.remove_rows(query(transaction, rows));
  }
  static std::uint64_t terminate(Transaction& transaction, const Rows<T>& rows) {
    static_assert(Traits<T>::dated, "This operation needs a class with an as-of attribute.");
    return transaction.terminate_rows(query(transaction, rows));
  }
  static std::uint64_t purge(Transaction& transaction, const Rows<T>& rows) {
    static_assert(Traits<T>::dated, "This operation needs a class with an as-of attribute.");
    return transaction.purge_rows(query(transaction, rows));
  }
  template <class Range>
  static void merge(Transaction& transaction, const Rows<T>& rows, Range& incoming) {
    std::vector<Record> records;
    for (const auto& data : incoming) {
      check_owners<ObjectOf<std::remove_cvref_t<decltype(data)>>, T>();
      records.push_back(to_record(data));
    }
    transaction.merge_records(query(transaction, rows), records);
  }

 private:
  static Query query(Transaction& transaction, const QueryOf<T>& rows) {
    check_writable<T>(transaction);
    return rows.untyped();
  }
  static Query query(Transaction& transaction, const Condition<T>& rows) {
    return query(transaction, QueryOf<T>(transaction).where(rows));
  }
};

}  // namespace attune::typed
