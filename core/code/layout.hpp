// How the words of a Code are laid out, for what writes and reads them.
#pragma once

#include <bit>
#include <cstddef>

#include "attune/code.hpp"

namespace attune::detail {

constexpr Instruction instruction_of(Word word) { return static_cast<Instruction>(word & 0xFFU); }
constexpr Word number_of(Word word) { return word >> 8U; }
// The two parts of a number that pair_of made.
template <class Small = std::size_t>
constexpr Small small_of(Word number) {
  return static_cast<Small>(number & 0xFFU);
}
constexpr std::size_t large_of(Word number) { return number >> 8U; }

constexpr bool pushes_value(Instruction instruction) { return instruction <= Instruction::timestamp; }
constexpr std::size_t words_for(std::size_t bytes) { return (bytes + sizeof(Word) - 1) / sizeof(Word); }

// The number of `dates`. A word follows for each of the first three.
inline constexpr Word has_business = 1;
inline constexpr Word has_processing = 2;
inline constexpr Word has_business_until = 4;
inline constexpr Word has_all_business = 8;
inline constexpr Word has_all_processing = 16;

// A `node` takes `values` and then `value` from one stack, and its operands from another. Its number pairs the Op with
// the number of joins. These words follow, and then two for each join.
enum NodeWord : std::size_t { node_index, node_operands, node_values, node_words };

// How many words follow the instruction that `rest` starts with.
constexpr std::size_t data_words(CodeView rest) {
  const Word number = number_of(rest.front());
  switch (instruction_of(rest.front())) {
    case Instruction::integer:
    case Instruction::real:
    case Instruction::date:
    case Instruction::time:
    case Instruction::timestamp:
      return 1;
    case Instruction::decimal:
      return 2;
    case Instruction::text:
    case Instruction::bytes:
      return words_for(number);
    case Instruction::dates:
      return static_cast<std::size_t>(std::popcount(number & (has_business | has_processing | has_business_until)));
    case Instruction::node:
      return node_words + 2 * large_of(number);
    default:
      return 0;
  }
}

}  // namespace attune::detail
