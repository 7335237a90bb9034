// How rows and lists are kept alive: by a reference count, or by a pin, which a cache hit takes because it writes no
// memory that threads share. A handle may be copied, moved and destroyed on any thread, but by one at a time.
#pragma once

#include <array>
#include <atomic>
#include <cstdint>
#include <utility>

namespace attune::detail {

// Each thread takes pins from a stretch of its own. A cache frees nothing that a pin points at. Pin 0 is no pin.
using Pin = std::uint16_t;
using Pins = std::array<std::atomic<const void*>, 65'536>;
extern constinit Pins all_pins;

// The base of what a Handle holds, other than rows and lists.
struct Shared {
  mutable std::atomic<std::uint32_t> references{1};
  virtual ~Shared() = default;
};

void let_go(const Shared* shared) noexcept;

// A T has `references`, and let_go(const T*) takes one away.
template <class T>
class Handle {
 public:
  Handle() = default;
  // Takes over a reference, or the pin of something that holds one.
  explicit Handle(const T* held, Pin pin = 0) noexcept
      : word_(reinterpret_cast<std::uint64_t>(held) | std::uint64_t{pin} << pointer_bits) {}
  Handle(const Handle& other) noexcept : Handle(share(other.get())) {}
  Handle(Handle&& other) noexcept : word_(std::exchange(other.word_, 0)) {}
  Handle& operator=(Handle other) noexcept {
    std::swap(word_, other.word_);
    return *this;
  }
  // Most that a hit destroys were moved from, which costs nothing once the compiler sees it.
  [[gnu::always_inline]] ~Handle() {
    if (const std::uint64_t pin = word_ >> pointer_bits; pin != 0) {
      all_pins[pin].store(nullptr, std::memory_order_release);
    } else if (word_ != 0) {
      let_go(get());
    }
  }

  static Handle share(const T* held) noexcept {
    if (held != nullptr) {
      held->references.fetch_add(1, std::memory_order_relaxed);
    }
    return Handle(held);
  }

  explicit operator bool() const { return word_ != 0; }
  const T* get() const {
    // NOLINTNEXTLINE(performance-no-int-to-ptr)
    return reinterpret_cast<const T*>(word_ & ((std::uint64_t{1} << pointer_bits) - 1));
  }
  const T* operator->() const { return get(); }

  // For a handle that was made from a pointer that it never owned.
  void forget() noexcept { word_ = 0; }
  bool is_pinned() const { return word_ >> pointer_bits != 0; }
  // Trades a pin for a reference. A thread has few pins, so what may be kept for long should not have one.
  void unpin() noexcept {
    if (is_pinned()) {
      *this = share(get());
    }
  }
  const T* release() noexcept {
    unpin();
    const T* held = get();
    forget();
    return held;
  }

 private:
  static constexpr unsigned pointer_bits = 48;

  std::uint64_t word_ = 0;
};

}  // namespace attune::detail
