#include "attune/uuid.hpp"

#include <absl/strings/ascii.h>
#include <fmt/core.h>
#include <sys/random.h>

#include <algorithm>
#include <cerrno>
#include <ostream>

#include "attune/error.hpp"
#include "attune/value.hpp"

namespace attune {
namespace {

// From the kernel each time, so that a child process never repeats its parent.
Uuid::Octets random_octets(unsigned version) {
  Uuid::Octets octets;
  while (getrandom(octets.data(), octets.size(), 0) != std::ssize(octets)) {
    if (errno != EINTR) {
      throw Unavailable("the system gives no random numbers for a UUID");
    }
  }
  octets[6] = static_cast<std::uint8_t>(version << 4U | (octets[6] & 0x0FU));
  octets[8] = static_cast<std::uint8_t>(0x80U | (octets[8] & 0x3FU));
  return octets;
}

}  // namespace

Uuid::Uuid(std::string_view text) {
  const std::optional<Uuid> parsed = parse(text);
  if (!parsed) {
    throw Invalid(fmt::format("'{:.80}' is no UUID: write 32 hex digits, in groups of 8, 4, 4, 4 and 12", text));
  }
  *this = *parsed;
}

// As PostgreSQL does, it allows a hyphen after any four digits.
std::optional<Uuid> Uuid::parse(std::string_view text) {
  if (text.starts_with('{') && text.ends_with('}')) {
    text = text.substr(1, text.size() - 2);
  }
  Octets octets{};
  for (std::size_t digit = 0; digit < 2 * octets.size(); ++digit) {
    text.remove_prefix(digit > 0 && digit % 4 == 0 && text.starts_with('-') ? 1 : 0);
    const auto letter = static_cast<unsigned char>(text.empty() ? '-' : text.front());
    if (!absl::ascii_isxdigit(letter)) {
      return std::nullopt;
    }
    const unsigned nibble = (letter & 0x0FU) + (letter > '9' ? 9 : 0);
    octets[digit / 2] = static_cast<std::uint8_t>(unsigned{octets[digit / 2]} << 4U | nibble);
    text.remove_prefix(1);
  }
  return text.empty() ? std::optional(Uuid(octets)) : std::nullopt;
}

Uuid Uuid::version4() { return Uuid(random_octets(4)); }

// Milliseconds take 48 bits, and the next 12 are a fraction of one.
Uuid Uuid::version7() {
  thread_local std::uint64_t last_tick = 0;
  const auto micros = static_cast<std::uint64_t>(now().time_since_epoch().count());
  last_tick = std::max(last_tick + 1, (micros / 1000) << 12U | micros % 1000 * 4096 / 1000);
  Octets octets = random_octets(7);
  const std::uint64_t upper_half = (last_tick >> 12U) << 16U | 0x7000U | (last_tick & 0xFFFU);
  for (std::size_t at = 0; at < sizeof upper_half; ++at) {
    octets[at] = static_cast<std::uint8_t>(upper_half >> (56 - 8 * at));
  }
  return Uuid(octets);
}

Uuid::Text Uuid::text() const {
  constexpr std::string_view digits = "0123456789abcdef";
  Text spelt{};
  char* letter = spelt.letters.data();
  for (std::size_t at = 0; at < octets_.size(); ++at) {
    if (at == 4 || at == 6 || at == 8 || at == 10) {
      *letter++ = '-';
    }
    *letter++ = digits[octets_[at] >> 4U];
    *letter++ = digits[octets_[at] & 0x0FU];
  }
  return spelt;
}

std::ostream& operator<<(std::ostream& out, const Uuid& uuid) { return out << std::string_view(uuid.text()); }

}  // namespace attune
