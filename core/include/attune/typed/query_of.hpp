// A query for the objects of one class. Each clause returns a new query, and nothing is read until a result is asked
// for. A query must not outlive its session, and threads may share it if they may share that.
#pragma once

#include <cstddef>
#include <cstdint>
#include <initializer_list>
#include <optional>
#include <string>
#include <utility>

#include "attune/session.hpp"
#include "attune/typed/cursor.hpp"
#include "attune/typed/key.hpp"
#include "attune/typed/list.hpp"
#include "attune/typed/operators.hpp"
#include "attune/typed/projection_of.hpp"

namespace attune {
namespace typed {

Query untyped_query(const Model& model, const Code& code);
std::string query_json(Session& session, const Code& code);
void write_after(Code& code, const Model& model, const Row& row);

template <class T>
std::optional<T> read_object(Session& session, detail::Wanted wanted, const Code& code) {
  AsOf dates;
  Row row = session.read_row(wanted, code.words(), dates);
  return optional_object<T>(std::move(row), dates);
}

}  // namespace typed

template <class T>
class [[nodiscard]] QueryOf {
 public:
  explicit QueryOf(Session& session)
      : session_(&checked(session)), code_(typed::Instruction::from, typed::Traits<T>::index) {}
  QueryOf(Session& session, RowLock lock) : QueryOf(session) { code_.add_lock(lock); }

  // A second condition narrows the first.
  QueryOf where(const Condition<T>& condition) const {
    QueryOf next = *this;
    next.code_.append(condition.code());
    next.code_.add(typed::Instruction::where);
    return next;
  }

  template <class V>
  QueryOf source(const V& value) const {
    return where(source_attribute() == value);
  }
  template <class Range>
  QueryOf sources(const Range& values) const {
    return where(source_attribute().in(values));
  }
  template <class V>
  QueryOf sources(std::initializer_list<V> values) const {
    return where(source_attribute().in(values));
  }
  QueryOf all_sources() const { return with(typed::Instruction::all_sources); }

  // Each of these leaves an axis that it does not name as it was.
  QueryOf at(const AsOf& dates) const {
    static_assert(typed::Traits<T>::dated, "This class has no as-of attribute, so it takes no dates.");
    QueryOf next = *this;
    next.code_.add_dates(dates);
    return next;
  }
  QueryOf as_of(AnyTime business) const { return at(attune::as_of(business)); }
  QueryOf known_at(AnyTime processing) const { return at(attune::known_at(processing)); }
  QueryOf all_versions() const { return at(attune::all_versions()); }

  template <class... Orders>
  QueryOf order_by(const Orders&... orders) const {
    QueryOf next = *this;
    (typed::add_order<T>(next.code_, orders), ...);
    return next;
  }
  QueryOf limit(std::size_t count) const {
    QueryOf next = *this;
    next.code_.add_count(typed::Instruction::limit, count);
    return next;
  }
  QueryOf offset(std::size_t count) const {
    QueryOf next = *this;
    next.code_.add_count(typed::Instruction::offset, count);
    return next;
  }
  // Keyset paging: only the objects that follow this one in the order.
  QueryOf after(const T& last) const {
    QueryOf next = *this;
    typed::write_after(next.code_, session_->model(), last.row());
    return next;
  }
  // Loads relationships along with the objects, at one query for each level.
  template <class... Paths>
  QueryOf fetch(const Paths&... paths) const {
    QueryOf next = *this;
    ((typed::fetchable<T>(paths).write(next.code_), next.code_.add(typed::Instruction::fetch)), ...);
    return next;
  }
  QueryOf bypass_cache() const { return with(typed::Instruction::bypass_cache); }
  // Lifts the default filter of every class that the query reads.
  QueryOf unfiltered() const { return with(typed::Instruction::unfiltered); }
  // Reads the objects' lazy attributes along with them, past the cache.
  QueryOf with_lazy() const { return with(typed::Instruction::with_lazy); }

  [[nodiscard]] List<T> list() const {
    return {typed::writing, [this] { return session_->read_rows(code_.words()); }};
  }
  // Throws Invalid if there are several.
  [[nodiscard]] std::optional<T> one() const { return typed::read_object<T>(*session_, detail::Wanted::only, code_); }
  [[nodiscard]] std::optional<T> first() const {
    return typed::read_object<T>(*session_, detail::Wanted::first, code_);
  }
  [[nodiscard]] bool exists() const { return session_->read_count(detail::Wanted::exists, code_.words()) != 0; }
  [[nodiscard]] std::uint64_t count() const { return session_->read_count(detail::Wanted::count, code_.words()); }
  [[nodiscard]] Cursor<T> cursor() const { return Cursor<T>(session_->stream_rows(untyped())); }
  // An array of the objects, each with what fetch named.
  [[nodiscard]] std::string to_json() const { return typed::query_json(*session_, code_); }
  [[nodiscard]] Explanation explain() const { return session_->explain(untyped()); }

  // Values in place of objects.
  template <class... Owners, class... Types, class... Nodes>
  ProjectionOf<T, Types...> select(const typed::Term<Owners, Types, Nodes>&... terms) const {
    typed::check_owners<T, Owners...>();
    ProjectionOf<T, Types...> projection(*session_, code_);
    ((terms.write(projection.code_), projection.code_.add(typed::Instruction::column)), ...);
    return projection;
  }

  Query untyped() const { return typed::untyped_query(session_->model(), code_); }

 private:
  // It comes before the code is written, so that the compiler keeps track of the code's length.
  static Session& checked(Session& session) {
    typed::check_model<T>(session.model());
    return session;
  }
  QueryOf with(typed::Instruction clause) const {
    QueryOf next = *this;
    next.code_.add(clause);
    return next;
  }
  static auto source_attribute() {
    using Source = typename typed::Traits<T>::SourceType;
    static_assert(!std::is_void_v<Source>, "This class has no source attribute.");
    using Held = std::conditional_t<std::is_void_v<Source>, std::string, Source>;
    return typed::Column<T, Held>(*typed::class_of<T>().source);
  }

  Session* session_;
  typed::Code code_;
};

}  // namespace attune
