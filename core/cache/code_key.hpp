// A code and what is wanted of it, in the form in which answers are hashed and compared. It borrows the code.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

#include "attune/code.hpp"

namespace attune::detail {

// Random, so that those who choose the values of queries cannot choose collisions.
using HashSecrets = std::array<std::uint64_t, 4>;

// Most codes are all head, which takes no loop.
struct CodeKey {
  static constexpr std::size_t head_size = 4;

  CodeKey(Wanted wanted, CodeView code)
      : wanted_and_size(pair_of(wanted, code.size())),
        head{word_at(code, 0), word_at(code, 1), word_at(code, 2), word_at(code, 3)},
        tail(code.size() > head_size ? code.subspan(head_size) : CodeView()) {}

  std::uint64_t hash(const HashSecrets& secrets) const {
    if (tail.empty()) [[likely]] {
      return wanted_and_size + head[0] * secrets[0] + head[1] * secrets[1] + head[2] * secrets[2] +
             head[3] * secrets[3];
    }
    // Text could be made to cancel out in a sum like the above. These products do not wait for each other either.
    constexpr std::uint64_t step = 0x9E37'79B9'7F4A'7C15;
    std::uint64_t sum = wanted_and_size + fold(head[0] ^ secrets[0], head[1] ^ secrets[1]) +
                        fold(head[2] ^ secrets[2], head[3] ^ secrets[3]);
    std::uint64_t left = secrets[0];
    std::uint64_t right = secrets[3];
    for (std::size_t at = 0; at < tail.size(); at += 2) {
      sum += fold(tail[at] ^ (left += step), word_at(tail, at + 1) ^ (right -= step));
    }
    return sum;
  }

  // Word by word, as Code::copy explains.
  friend bool operator==(const CodeKey& left, const CodeKey& right) {
    if (left.wanted_and_size != right.wanted_and_size || left.head[0] != right.head[0] ||
        left.head[1] != right.head[1] || left.head[2] != right.head[2] || left.head[3] != right.head[3]) {
      return false;
    }
    for (std::size_t at = 0; at < right.tail.size(); ++at) {
      if (left.tail[at] != right.tail[at]) {
        return false;
      }
    }
    return true;
  }

  Word wanted_and_size;
  std::array<Word, head_size> head;
  CodeView tail;

 private:
  static Word word_at(CodeView code, std::size_t at) { return at < code.size() ? code[at] : 0; }

  // Two multiplications, since g++ would take one 128-bit product through memory.
  static std::uint64_t fold(std::uint64_t left, std::uint64_t right) {
    __extension__ using Wide = unsigned __int128;
    return static_cast<std::uint64_t>(static_cast<Wide>(left) * right >> 64U) ^ left * right;
  }
};

}  // namespace attune::detail
