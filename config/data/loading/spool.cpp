#include "config/data/loading/spool.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <unistd.h>

#include <cerrno>
#include <cstdlib>
#include <cstring>
#include <filesystem>
#include <system_error>

#include "attune/error.hpp"

namespace attune::detail {
namespace {

template <class Plain>
void put_plain(const Plain& plain, std::string& out) {
  static_assert(std::is_trivially_copyable_v<Plain>);
  out.append(reinterpret_cast<const char*>(&plain), sizeof plain);
}

template <class Plain>
Plain take_plain(std::string_view& in) {
  Plain plain{};
  std::memcpy(static_cast<void*>(&plain), in.data(), sizeof plain);
  in.remove_prefix(sizeof plain);
  return plain;
}

template <class Held>
constexpr bool has_length = std::is_same_v<Held, std::string_view> || std::is_same_v<Held, BytesView>;

template <std::size_t Index = 0>
Value take_value(std::size_t index, std::string_view& in) {
  using Held = std::variant_alternative_t<Index, ValueView::Variant>;
  if constexpr (Index + 1 < std::variant_size_v<ValueView::Variant>) {
    if (index != Index) {
      return take_value<Index + 1>(index, in);
    }
  }
  if constexpr (has_length<Held>) {
    const std::size_t size = take_plain<std::uint32_t>(in);
    const Held held(reinterpret_cast<const typename Held::value_type*>(in.data()), size);
    in.remove_prefix(size);
    return ValueView(held);
  } else {
    return ValueView(take_plain<Held>(in));
  }
}

[[noreturn]] void fail_spooling() {
  throw Unavailable(fmt::format("the rows cannot be kept in a temporary file: {}. TMPDIR chooses its folder",
                                std::generic_category().message(errno)));
}

}  // namespace

void Spool::encode(const ValueView& value, std::string& out) {
  out += static_cast<char>(value.index());
  std::visit(
      [&]<class Held>(const Held& held) {
        if constexpr (has_length<Held>) {
          put_plain(static_cast<std::uint32_t>(held.size()), out);
          out += std::string_view(reinterpret_cast<const char*>(held.data()), held.size());
        } else {
          put_plain(held, out);
        }
      },
      static_cast<const ValueView::Variant&>(value));
}

void Spool::open_file() {
  std::error_code ignored;
  std::string name = std::filesystem::temp_directory_path(ignored) / "attune-load-XXXXXX";
  const int descriptor = mkostemp(name.data(), O_CLOEXEC);
  if (descriptor < 0) {
    fail_spooling();
  }
  unlink(name.c_str());  // so that nothing is left, however the process ends
  file_.reset(fdopen(descriptor, "w+"));
  if (!file_) {
    close(descriptor);
    fail_spooling();
  }
}

Spool::Piece Spool::store(std::string_view encoded) {
  constexpr std::size_t memory_limit = 2 << 20;
  const Piece piece{size_, encoded.size()};
  size_ += encoded.size();
  if (size_ <= memory_limit) {
    memory_ += encoded;
    return piece;
  }
  if (!file_) {
    open_file();
  }
  if (std::fwrite(encoded.data(), 1, encoded.size(), file_.get()) != encoded.size() || std::fflush(file_.get()) != 0) {
    fail_spooling();
  }
  return piece;
}

std::vector<Value> Spool::fetch(const Piece& piece) const {
  std::string encoded(piece.size, '\0');
  if (piece.offset < memory_.size()) {
    memory_.copy(encoded.data(), piece.size, piece.offset);
  } else if (pread(fileno(file_.get()), encoded.data(), piece.size,
                   static_cast<off_t>(piece.offset - memory_.size())) != static_cast<ssize_t>(piece.size)) {
    fail_spooling();
  }
  return decode(encoded);
}

std::vector<Value> Spool::decode(std::string_view encoded) {
  std::vector<Value> values;
  for (std::string_view in = encoded; !in.empty();) {
    const std::size_t index = take_plain<std::uint8_t>(in);
    values.push_back(take_value(index, in));
  }
  return values;
}

}  // namespace attune::detail
