#include "core/model/suggest.hpp"

#include <absl/strings/ascii.h>

#include <algorithm>
#include <numeric>
#include <vector>

namespace attune::detail {
namespace {

std::size_t edit_distance(std::string_view left, std::string_view right) {
  const auto folded = [](char letter) { return absl::ascii_tolower(static_cast<unsigned char>(letter)); };
  std::vector<std::size_t> row(right.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : left) {
    std::size_t diagonal = row[0]++;
    for (std::size_t j = 1; j < row.size(); ++j) {
      const std::size_t replaced = diagonal + (folded(letter) == folded(right[j - 1]) ? 0 : 1);
      diagonal = row[j];
      row[j] = std::min({replaced, row[j] + 1, row[j - 1] + 1});
    }
  }
  return row.back();
}

}  // namespace

std::string did_you_mean(std::string_view given, std::span<const std::string_view> known) {
  constexpr std::size_t longest_name = 200;
  std::size_t best = given.size() > longest_name ? 0 : std::min(given.size(), 3 + given.size() / 6);
  std::string_view nearest;
  for (const std::string_view name : known) {
    if (const std::size_t distance = best == 0 ? 0 : edit_distance(given, name); distance < best) {
      best = distance;
      nearest = name;
    }
  }
  return nearest.empty() ? std::string() : "; did you mean '" + std::string(nearest) + "'?";
}

}  // namespace attune::detail
