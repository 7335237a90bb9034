#include "notify/wire/frames.hpp"

#include <fmt/core.h>

#include "attune/error.hpp"

namespace attune::detail {
namespace {

constexpr std::size_t length_bytes = 4;
constexpr std::size_t kept_capacity = std::size_t{16} << 10U;

}  // namespace

std::string make_frame(std::string_view body) {
  std::string frame;
  frame.reserve(length_bytes + body.size());
  for (std::size_t i = 0; i < length_bytes; ++i) {
    frame.push_back(static_cast<char>(body.size() >> (8 * i)));
  }
  frame.append(body);
  return frame;
}

void FrameReader::append(std::string_view bytes) {
  buffer_.erase(0, consumed_);
  consumed_ = 0;
  if (buffer_.empty() && buffer_.capacity() > kept_capacity) {
    buffer_.shrink_to_fit();
  }
  buffer_.append(bytes);
}

std::optional<std::string_view> FrameReader::next(std::size_t limit) {
  const std::string_view rest = std::string_view(buffer_).substr(consumed_);
  if (rest.size() < length_bytes) {
    return std::nullopt;
  }
  std::size_t length = 0;
  for (std::size_t i = 0; i < length_bytes; ++i) {
    length |= std::size_t{static_cast<unsigned char>(rest[i])} << (8 * i);
  }
  if (length > limit) {
    throw Invalid(fmt::format("a frame of {} bytes is over the limit of {}", length, limit));
  }
  if (rest.size() - length_bytes < length) {
    return std::nullopt;
  }
  consumed_ += length_bytes + length;
  return rest.substr(length_bytes, length);
}

}  // namespace attune::detail
