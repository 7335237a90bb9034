// A universally unique identifier, in its 16 bytes. A plain value.
#pragma once

#include <array>
#include <compare>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <iosfwd>
#include <optional>
#include <string>
#include <string_view>

namespace attune {

class Uuid {
 public:
  using Octets = std::array<std::uint8_t, 16>;

  // Lower case, with hyphens, and without an allocation.
  struct Text {
    std::array<char, 36> letters;
    operator std::string_view() const { return {letters.data(), letters.size()}; }
  };

  constexpr Uuid() = default;  // all zeros
  constexpr explicit Uuid(const Octets& octets) : octets_(octets) {}
  // In either case, with or without hyphens and braces. Throws Invalid for other text.
  explicit Uuid(std::string_view text);
  static std::optional<Uuid> parse(std::string_view text);

  static Uuid version4();  // random
  static Uuid version7();  // begins with the time; each that one thread makes is greater than its last

  const Octets& octets() const { return octets_; }
  Text text() const;
  std::string to_string() const { return std::string(text()); }

  friend std::strong_ordering operator<=>(const Uuid&, const Uuid&) = default;
  friend std::ostream& operator<<(std::ostream& out, const Uuid& uuid);

 private:
  Octets octets_{};
};

}  // namespace attune

template <>
struct std::hash<attune::Uuid> {
  std::size_t operator()(const attune::Uuid& uuid) const noexcept {
    return std::hash<std::string_view>()({reinterpret_cast<const char*>(uuid.octets().data()), uuid.octets().size()});
  }
};
