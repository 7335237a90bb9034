// Cuts a stream of bytes into frames: a length of four bytes, least significant first, and then the body.
#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>

namespace attune::detail {

inline constexpr std::size_t max_hello_bytes = std::size_t{4} << 10U;
inline constexpr std::size_t max_client_frame_bytes = std::size_t{1} << 20U;
inline constexpr std::size_t max_server_frame_bytes = std::size_t{64} << 20U;

std::string make_frame(std::string_view body);

class FrameReader {
 public:
  void append(std::string_view bytes);
  // The next whole body, valid until the next call. Throws Invalid as soon as a length above `limit` is announced.
  std::optional<std::string_view> next(std::size_t limit);

 private:
  std::string buffer_;
  std::size_t consumed_ = 0;
};

}  // namespace attune::detail
