// A read, or a part of one, as a flat run of words. Typed queries are built in this form, without allocating, and it is
// the key under which their answers are kept. It becomes a tree only on a miss. A plain value.
#pragma once

#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string_view>

#include "attune/as_of.hpp"
#include "attune/filter.hpp"
#include "attune/model.hpp"
#include "attune/query.hpp"
#include "attune/value.hpp"

namespace attune::detail {

using Word = std::uint64_t;
using CodeView = std::span<const Word>;

// A code is a program for a machine with stacks of values, expressions, arguments, steps and queries. An instruction is
// the low byte of a word, and the rest of that word is its number. Some are followed by words of data.
enum class Instruction : std::uint8_t {
  // These push a value.
  null,
  boolean,
  small_integer,
  integer,
  real,
  decimal,  // its scale; two words follow
  text,     // its length; the bytes follow
  bytes,
  date,
  time,
  timestamp,
  // These push an expression.
  everything,
  constant,
  java_constant,
  attribute,
  test,   // an Op and an attribute: compares that with a value
  apply,  // an Op and how many operands it takes
  equality,
  all_of,
  any_of,
  negation,
  in,    // the width of a tuple and the number of values
  like,  // a Pattern
  as_of,
  all_versions,
  node,  // an Op; the rest of an ExprNode follows
  // Relationships.
  argument,   // of so many values
  step,       // takes all the arguments; its number is the address of a Relationship
  any_along,  // these two take all the steps, like `fetch`
  value_along,
  // `from` pushes a query, and the others change the top one.
  from,
  where,
  order,
  limit,
  offset,
  after,
  dates,
  all_sources,
  bypass_cache,
  lock,  // the two members of a RowLock
  unfiltered,
  with_lazy,
  fetch,
  column,
  distinct,
  group_by,
  having,
  combine,  // a SetOperation
  // These two make it plain SQL on the database of the class.
  reading,    // a class
  statement,  // 1 if it gives objects; takes all the values: the text, the source and the parameters
};

enum class Pattern : std::uint8_t { like, prefix, suffix, part, wildcards };

// A small number and a large one, as the number of one instruction.
template <class Small>
constexpr Word pair_of(Small small, std::size_t large) {
  return static_cast<Word>(small) | Word{large} << 8U;
}

class Code {
 public:
  // NOLINTBEGIN(cppcoreguidelines-pro-type-member-init, modernize-use-equals-default): clearing the words would take
  // longer than a hit
  Code() noexcept {}
  explicit Code(Instruction instruction, Word number = 0) { add(instruction, number); }
  Code(const Code& other) { append(other); }
  Code(Code&& other) noexcept { take(other); }
  // NOLINTEND(cppcoreguidelines-pro-type-member-init, modernize-use-equals-default)
  Code& operator=(const Code& other);
  Code& operator=(Code&& other) noexcept;
  [[gnu::always_inline]] ~Code() {
    if (spilled_ != nullptr) [[unlikely]] {
      give_back(spilled_, capacity_);
    }
  }

  [[gnu::always_inline]] CodeView words() const { return {spilled_ != nullptr ? spilled_ : inline_.data(), size_}; }

  [[gnu::always_inline]] void add(Instruction instruction, Word number = 0) {
    add_word(static_cast<Word>(instruction) | number << 8U);
  }
  [[gnu::always_inline]] void add_word(Word word) { *extend(1) = word; }
  void append(const Code& other) {
    const std::size_t count = other.size_;
    Word* to = extend(count);
    copy(other.words().data(), count, to);
  }
  void append(CodeView other) { copy(other.data(), other.size(), extend(other.size())); }

  void add_integer(std::int64_t value) {
    if (const auto word = static_cast<Word>(value); is_small(value)) [[likely]] {
      add(Instruction::small_integer, word);
    } else {
      add_with_word(Instruction::integer, word);
    }
  }
  void add_text(std::string_view text, Instruction kind = Instruction::text);
  void add_value(const ValueView& value) {
    if (const auto* integer = value.get_if<std::int64_t>()) {
      add_integer(*integer);
    } else if (const auto* text = value.get_if<std::string_view>()) {
      add_text(*text);
    } else if (const auto* real = value.get_if<double>()) {
      add_with_word(Instruction::real, std::bit_cast<Word>(*real));
    } else {
      add_rarer_value(value);
    }
  }
  void add_dates(const AsOf& dates);
  void add_expression(const Expr& expression);
  void add_step(const Relationship& relationship) {  // after its arguments
    add(Instruction::step, reinterpret_cast<std::uintptr_t>(&relationship));
  }
  void add_lock(RowLock lock) { add(Instruction::lock, pair_of(lock.mode, static_cast<std::size_t>(lock.if_taken))); }
  // For a limit or an offset, of which any that is too large for an instruction is as good as endless.
  void add_count(Instruction instruction, std::size_t count) {
    add(instruction, count < largest_number ? count : largest_number);
  }

  static constexpr Word largest_number = (Word{1} << 56U) - 1;
  static constexpr bool is_small(std::int64_t value) {
    constexpr std::int64_t limit = std::int64_t{1} << 55U;
    return value >= -limit && value < limit;
  }

 private:
  static constexpr std::uint32_t inline_words = 32;

  // One at a time, as they were just written: a wider load would have to wait until those stores had landed.
  [[gnu::always_inline]] static void copy(const Word* from, std::size_t count, Word* to) {
#pragma GCC unroll 4
    for (std::size_t at = 0; at < count; ++at) {
      Word word = from[at];
      __asm__("" : "+r"(word));
      to[at] = word;
    }
  }
  static void give_back(Word* block, std::size_t capacity) noexcept;

  [[gnu::always_inline]] Word* extend(std::size_t count) {
    const std::size_t size = size_;
    if (size + count > capacity_) [[unlikely]] {
      grow(size + count);
    }
    size_ = static_cast<std::uint32_t>(size + count);
    return (spilled_ != nullptr ? spilled_ : inline_.data()) + size;
  }
  void add_with_word(Instruction instruction, Word word) {
    Word* to = extend(2);
    to[0] = static_cast<Word>(instruction);
    to[1] = word;
  }
  void add_rarer_value(const ValueView& value);
  void take(Code& other) noexcept {
    spilled_ = other.spilled_;
    size_ = other.size_;
    capacity_ = other.capacity_;
    if (spilled_ == nullptr) [[likely]] {
      copy(other.inline_.data(), size_, inline_.data());
    } else {
      other.spilled_ = nullptr;
      other.size_ = 0;
      other.capacity_ = inline_words;
    }
  }
  [[gnu::cold]] void grow(std::size_t needed);

  Word* spilled_ = nullptr;  // a block that the thread keeps for its next long code
  std::uint32_t size_ = 0;
  std::uint32_t capacity_ = inline_words;
  std::array<Word, inline_words> inline_;
};

// Throws Invalid where building the tree does.
Expr expression_of(CodeView code);
Arguments arguments_of(CodeView code);

// What is asked of a code. `first` and `only` read at most one row and two. `unique` is `only` for a unique index or a
// key, which needs no limit.
enum class Wanted : std::uint8_t { list, first, only, unique, exists, count, tuples, related };

}  // namespace attune::detail
