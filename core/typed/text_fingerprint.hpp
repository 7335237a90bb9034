// A hash that is the same in every process and on every machine: 64-bit FNV-1a.
#pragma once

#include <cstdint>
#include <string_view>

namespace attune::detail {

inline std::uint64_t text_fingerprint(std::string_view text) {
  std::uint64_t hash = 0xCBF29CE484222325U;
  for (const char letter : text) {
    hash = (hash ^ static_cast<unsigned char>(letter)) * 0x100000001B3U;
  }
  return hash;
}

}  // namespace attune::detail
