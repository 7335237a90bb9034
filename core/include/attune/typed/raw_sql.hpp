// The application's own SQL: a whole statement, which is used like a query of its session, or a fragment of one.
#pragma once

#include <concepts>
#include <cstdint>
#include <string>
#include <string_view>
#include <type_traits>
#include <vector>

#include "attune/transaction.hpp"
#include "attune/typed/key.hpp"
#include "attune/typed/list.hpp"
#include "attune/typed/projection_of.hpp"

namespace attune {

// The database in which a class is stored, or one shard of it.
template <class T>
SqlTarget database_of() {
  return {.mapped = &typed::class_of<T>()};
}
template <class T, class V>
SqlTarget database_of(const typed::Source<V>& shard) {
  return {.mapped = &typed::class_of<T>(), .source = typed::view_of(shard.value)};
}

namespace typed {

// After its operands.
void write_fragment(Code& code, std::string_view text, Type type, std::size_t operands,
                    const std::vector<std::size_t>* reads);

template <class T>
concept Generated = requires { Traits<T>::index; };

template <class Session>
class [[nodiscard]] RawSql {
 public:
  template <class... Values>
  RawSql(Session& session, std::string_view text, const Values&... values)
      : session_(&session), statement_{std::string(text), {Value(view_of(values))...}} {
    static_assert(((kind_of<Values> != Kind::unknown) && ...), "A value of this type cannot be bound.");
  }

  // Picks the database by a class that is stored there, where there are several.
  template <class T>
  RawSql on() const {
    RawSql aimed = *this;
    aimed.target_.mapped = &class_in<T>(session_->model());
    return aimed;
  }
  template <class T, class V>
  RawSql on(const Source<V>& shard) const {
    RawSql aimed = on<T>();
    aimed.target_.source = view_of(shard.value);
    return aimed;
  }
  // Names all the classes whose tables it reads, which lets a Database cache the result.
  template <class... Classes>
  RawSql reading() const {
    static_assert(sizeof...(Classes) > 0 && (Generated<Classes> && ...), "Name the classes whose tables it reads.");
    RawSql named = *this;
    (named.target_.reads.push_back(&class_in<Classes>(session_->model())), ...);
    return named;
  }

  // The number of rows changed.
  std::uint64_t execute() const {
    static_assert(std::same_as<Session, Transaction>, "Only a Transaction can execute SQL that writes.");
    if constexpr (std::same_as<Session, Transaction>) {
      return session_->execute_sql(statement_, target_);
    }
    return 0;
  }
  // Name the type of each column, as a std::optional if it can be null.
  template <class... Types>
  [[nodiscard]] std::vector<ResultOf<Types...>> list() const
    requires(!(Generated<Types> || ...))
  {
    return results_from<ResultOf<Types...>, Types...>(session_->query_sql(statement_, target_));
  }
  // Or name a class, all of whose columns it gives.
  template <Generated T>
  [[nodiscard]] List<T> list() const {
    return List<T>(session_->query_sql_rows(statement_, on<T>().target_));
  }

 private:
  Session* session_;
  Statement statement_;
  SqlTarget target_;
};

template <class... Owners>
struct NarrowestOwner : std::type_identity<void> {};
template <class First, class... Others>
struct NarrowestOwner<First, Others...> : Narrower<First, typename NarrowestOwner<Others...>::type> {};

template <class Owner>
class [[nodiscard]] Fragment {
 public:
  template <class... Operands>
  explicit Fragment(std::string_view text, const Operands&... operands) : text_(text), count_(sizeof...(Operands)) {
    static_assert(((Operand<Operands>::is_term || kind_of<Operands> != Kind::unknown) && ...),
                  "A value of this type cannot be bound.");
    (Operand<Operands>::write(operands_, operands), ...);
  }

  // Names the classes whose tables it reads besides its operands, if any, which lets a Database cache the query.
  template <class... Classes>
  Fragment reading() const {
    static_assert((Generated<Classes> && ...), "Name the classes whose tables it reads.");
    Fragment named = *this;
    named.is_named_ = true;
    (named.reads_.push_back(Traits<Classes>::index), ...);
    return named;
  }

  // A condition for bool, and otherwise a term of that type.
  template <class V>
  auto as() const {
    static_assert(kind_of<V> != Kind::unknown, "SQL cannot give a value of this type.");
    using Made = std::conditional_t<std::same_as<V, bool>, Condition<Owner>, Term<Owner, V>>;
    return Made(writing, [&](Code& code) {
      code.append(operands_);
      write_fragment(code, text_, type_of<Plain<V>>(), count_, is_named_ ? &reads_ : nullptr);
    });
  }

 private:
  std::string text_;
  Code operands_;
  std::size_t count_;
  bool is_named_ = false;
  std::vector<std::size_t> reads_;
};

}  // namespace typed

// A fragment with $1, $2 and so on for the operands. A term stands for its column, and any other is a bound value.
template <class... Operands>
auto sql(std::string_view text, const Operands&... operands) {
  return typed::Fragment<typename typed::NarrowestOwner<typed::OwnerOf<Operands>...>::type>(text, operands...);
}

}  // namespace attune
