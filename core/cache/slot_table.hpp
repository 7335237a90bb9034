// A hash table of pointers that one writer changes while any number of threads, each under a ReadGuard, search it.
// It does not own what it points at, and it may hold equal items.
//
// A hash is spread by one multiplication, at first by the golden ratio, which gives consecutive keys cells of their
// own. Any multiplier crowds some patterns of keys, so a table that finds itself crowded takes another.
#pragma once

#include <atomic>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <new>
#include <utility>

#include "attune/function_ref.hpp"
#include "core/cache/huge_pages.hpp"
#include "core/cache/reclamation.hpp"

namespace attune::detail {

// One word: 16 bits of the hash, a 48-bit pointer, and three marks in the pointer's alignment.
class Slot {
 public:
  static constexpr std::uint64_t used = 1;       // read since the marks were last looked at
  static constexpr std::uint64_t proven = 2;     // read more than once, so a scan does not push it out
  static constexpr std::uint64_t not_a_row = 4;  // a known absence, an outdated result, or a full table's changed row

  Slot() = default;
  Slot(std::atomic<std::uint64_t>* cell, std::uint64_t word) : cell_(cell), word_(word) {}

  explicit operator bool() const { return (word_ & pointer_bits) != 0; }
  template <class T>
  const T* item() const {
    return reinterpret_cast<const T*>(word_ & pointer_bits);  // NOLINT(performance-no-int-to-ptr)
  }
  bool has(std::uint64_t mark) const { return (word_ & mark) != 0; }

  // For readers. It writes only the first time.
  void touch() const {
    if (!has(used)) [[unlikely]] {
      std::uint64_t expected = word_;
      cell_->compare_exchange_strong(expected, word_ | used, std::memory_order_acq_rel);
    }
  }
  // For the writer.
  void change_marks(std::uint64_t set, std::uint64_t clear = 0) const { cell_->store((word_ | set) & ~clear); }

 private:
  template <class T>
  friend class SlotTable;
  static constexpr std::uint64_t hash_bits = 0xFFFF'0000'0000'0000;
  static constexpr std::uint64_t pointer_bits = 0x0000'FFFF'FFFF'FFF8;
  static constexpr std::uint64_t erased = proven;  // searches go on past it, whereas 0 ends them

  std::atomic<std::uint64_t>* cell_ = nullptr;
  std::uint64_t word_ = 0;
};

template <class T>
class SlotTable {
 public:
  using HashOf = FunctionRef<std::uint64_t(const T*)>;

  // Hashes that are not consecutive collide, and each collision costs a search a wrongly predicted branch.
  enum class Fill : std::uint8_t { dense = 1, sparse = 2 };

  explicit SlotTable(Fill fill = Fill::dense)
      : cells_(Cells::make(smallest, golden_ratio)), spread_(static_cast<std::size_t>(fill)) {}
  SlotTable(const SlotTable&) = delete;
  SlotTable& operator=(const SlotTable&) = delete;
  ~SlotTable() { Cells::destroy(cells_.load()); }

  // The first slot with this hash that `matches` accepts.
  template <class Matches>
  Slot find(std::uint64_t hash, const Matches& matches) const {
    Cells& cells = *cells_.load();
    const auto [home, tag] = cells.place_of(hash);
    for (std::uint64_t at = home;; ++at) {
      std::atomic<std::uint64_t>& cell = cells[at];
      const Slot slot(&cell, cell.load());
      if ((slot.word_ & Slot::hash_bits) == tag && slot && matches(slot)) [[likely]] {
        return slot;
      }
      if (slot.word_ == 0) {
        return {};
      }
    }
  }

  // The same for the usual hit alone, whose slot is marked `used` and holds a row. Null for all else.
  template <class Matches>
  const T* find_used(std::uint64_t hash, const Matches& matches) const {
    Cells& cells = *cells_.load();
    const auto [home, tag] = cells.place_of(hash);
    const std::uint64_t wanted = tag | Slot::used;
    for (std::uint64_t at = home;; at = (at + 1) & cells.mask) {
      const std::uint64_t word = cells.begin()[at].load();
      if (const T* item = Slot(nullptr, word).item<T>();
          (word & (Slot::hash_bits | Slot::used | Slot::not_a_row)) == wanted && matches(item)) [[likely]] {
        return item;
      }
      if (word == 0) {
        return nullptr;
      }
    }
  }

  // The rest is for the writer. Inserting and reserving spoil the Slots that it holds.
  std::size_t size() const { return size_; }
  std::size_t capacity() const { return cells_.load()->mask + 1; }
  Slot at(std::uint64_t position) const {
    std::atomic<std::uint64_t>& cell = (*cells_.load())[position];
    return {&cell, cell.load()};
  }

  template <class Visit>
  void for_each(const Visit& visit) const {
    for (std::size_t position = 0, end = capacity(); position < end; ++position) {
      if (const Slot slot = at(position)) {
        visit(slot);
      }
    }
  }

  void insert(std::uint64_t hash, const T* item, std::uint64_t marks, HashOf hash_of, Garbage& garbage) {
    reserve(1, hash_of, garbage);
    place(*cells_.load(), hash, reinterpret_cast<std::uint64_t>(item) | marks);
    ++size_;
    if (steps_ > steps_allowed_) [[unlikely]] {
      rebuild(capacity(), (cells_.load()->multiplier * golden_ratio + 2) | 1U, hash_of, garbage);
    }
  }
  void prefetch(std::uint64_t hash) const {
    Cells& cells = *cells_.load();
    __builtin_prefetch(&cells[cells.place_of(hash).home]);
  }

  void erase(const Slot& slot) {
    slot.cell_->store(Slot::erased);
    --size_;
  }

  void reserve(std::size_t more, HashOf hash_of, Garbage& garbage) {
    if ((occupied_ + more) * 4 * spread_ <= capacity() * 3) {
      return;
    }
    std::size_t wanted = smallest;
    // Room to grow in, except in a table that is filled at once.
    while ((size_ == 0 ? more * 3 / 2 : (size_ + more) * 2) * spread_ > wanted) {
      wanted *= 2;
    }
    rebuild(wanted, cells_.load()->multiplier, hash_of, garbage);
  }

  void clear(Garbage& garbage) {
    if (occupied_ != 0) {
      publish(Cells::make(smallest, golden_ratio), garbage);
      size_ = occupied_ = 0;
    }
  }

  // Readers see all of the new contents at once. `other`, which has no readers, is left empty.
  void take(SlotTable& other, Garbage& garbage) {
    publish(other.cells_.exchange(Cells::make(smallest, golden_ratio)), garbage);
    size_ = std::exchange(other.size_, 0);
    occupied_ = std::exchange(other.occupied_, 0);
  }

 private:
  static constexpr std::size_t smallest = 16;
  static constexpr std::uint64_t golden_ratio = 0x9E37'79B9'7F4A'7C15;
  static constexpr std::size_t steps_per_insert = 10;  // random hashes need 7.5 when the table is at its fullest

  struct Place {
    std::uint64_t home;
    std::uint64_t tag;
  };

  // The cells follow in the same allocation, which saves a hit one dependent load.
  struct Cells {
    std::uint64_t mask;
    std::uint64_t multiplier;
    int shift;

    Place place_of(std::uint64_t hash) const {
      const std::uint64_t product = hash * multiplier;
      return {product >> shift, product << 24U & Slot::hash_bits};
    }
    std::atomic<std::uint64_t>* begin() { return reinterpret_cast<std::atomic<std::uint64_t>*>(this + 1); }
    std::atomic<std::uint64_t>& operator[](std::uint64_t position) { return begin()[position & mask]; }
    static std::size_t bytes_for(std::size_t count) { return sizeof(Cells) + count * sizeof(std::uint64_t); }
    static Cells* make(std::size_t count, std::uint64_t multiplier) {
      void* memory = allocate_table(bytes_for(count));
      auto* cells = new (memory) Cells{count - 1, multiplier, std::countl_zero(std::uint64_t{count - 1})};
      std::uninitialized_value_construct_n(cells->begin(), count);
      return cells;
    }
    static void destroy(const void* cells) {
      free_table(const_cast<void*>(cells), bytes_for(static_cast<const Cells*>(cells)->mask + 1));
    }
  };

  void place(Cells& cells, std::uint64_t hash, std::uint64_t item_and_marks) {
    auto [at, tag] = cells.place_of(hash);
    for (; (cells[at].load(std::memory_order_relaxed) & Slot::pointer_bits) != 0; ++at) {
      ++steps_;
    }
    steps_allowed_ += steps_per_insert;
    occupied_ += cells[at].load(std::memory_order_relaxed) == 0 ? 1 : 0;
    cells[at].store(tag | item_and_marks, std::memory_order_release);
  }

  void rebuild(std::size_t count, std::uint64_t multiplier, HashOf hash_of, Garbage& garbage) {
    constexpr std::size_t ahead = 16;
    Cells* cells = Cells::make(count, multiplier);
    occupied_ = steps_ = 0;
    for (std::size_t position = 0, end = capacity(); position < end; ++position) {
      __builtin_prefetch(at(position + ahead).template item<T>());
      if (const Slot slot = at(position)) {
        place(*cells, hash_of(slot.item<T>()), slot.word_ & ~Slot::hash_bits);
      }
    }
    const std::size_t spent = steps_;
    publish(cells, garbage);
    steps_allowed_ += spent;  // no multiplier parts equal items, so trying the next must cost no more than they do
  }

  void publish(Cells* cells, Garbage& garbage) {
    const std::size_t bytes = capacity() * sizeof(std::uint64_t);
    garbage.add(cells_.exchange(cells), bytes, Cells::destroy);
    steps_ = 0;
    steps_allowed_ = capacity();
  }

  std::atomic<Cells*> cells_;
  alignas(64) std::size_t size_ = 0;  // on its own line, away from what readers load
  std::size_t occupied_ = 0;          // erased cells included; always below the capacity, so searches end
  std::size_t steps_ = 0;             // past taken cells, by the inserts since the table was last built
  std::size_t steps_allowed_ = smallest;
  std::size_t spread_;
};

}  // namespace attune::detail
