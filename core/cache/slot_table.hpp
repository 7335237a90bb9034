// A hash table of pointers that one writer changes while any number of threads, each under a ReadGuard, search it.
// It does not own what it points at, and it may hold equal items.
#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <new>

#include "attune/function_ref.hpp"
#include "core/cache/reclamation.hpp"

namespace attune::detail {

// One word: 16 bits of the hash, a 48-bit pointer, and three marks in the pointer's alignment.
class Slot {
 public:
  static constexpr std::uint64_t used = 1;       // read since the marks were last looked at
  static constexpr std::uint64_t proven = 2;     // read more than once, so a scan does not push it out
  static constexpr std::uint64_t not_a_row = 4;  // a known absence, or in a full cache a row that has changed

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
  static constexpr std::uint64_t erased = 1;  // searches go on past it, whereas 0 ends them

  std::atomic<std::uint64_t>* cell_ = nullptr;
  std::uint64_t word_ = 0;
};

template <class T>
class SlotTable {
 public:
  using HashOf = FunctionRef<std::uint64_t(const T*)>;

  SlotTable() : cells_(Cells::make(smallest)) {}
  SlotTable(const SlotTable&) = delete;
  SlotTable& operator=(const SlotTable&) = delete;
  ~SlotTable() { Cells::destroy(cells_.load()); }

  // The first slot with this hash that `matches` accepts.
  template <class Matches>
  Slot find(std::uint64_t hash, const Matches& matches) const {
    Cells& cells = *cells_.load();
    for (std::uint64_t at = hash;; ++at) {
      std::atomic<std::uint64_t>& cell = cells[at];
      const Slot slot(&cell, cell.load());
      if (((slot.word_ ^ hash) & Slot::hash_bits) == 0 && slot && matches(slot)) [[likely]] {
        return slot;
      }
      if (slot.word_ == 0) {
        return {};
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
    const std::uint64_t word = (hash & Slot::hash_bits) | reinterpret_cast<std::uint64_t>(item) | marks;
    occupied_ += place(*cells_.load(), hash, word) ? 1 : 0;
    ++size_;
  }

  void erase(const Slot& slot) {
    slot.cell_->store(Slot::erased);
    --size_;
  }

  void reserve(std::size_t more, HashOf hash_of, Garbage& garbage) {
    if ((occupied_ + more) * 4 <= capacity() * 3) {
      return;
    }
    std::size_t wanted = smallest;
    while ((size_ + more) * 2 > wanted) {
      wanted *= 2;
    }
    Cells* cells = Cells::make(wanted);
    for_each([&](const Slot& slot) { place(*cells, hash_of(slot.item<T>()), slot.word_); });
    publish(cells, size_, garbage);
  }

  void clear(Garbage& garbage) {
    if (occupied_ != 0) {
      publish(Cells::make(smallest), 0, garbage);
    }
  }

  // Readers see all of the new contents at once. `other`, which has no readers, is left empty.
  void take(SlotTable& other, Garbage& garbage) {
    publish(other.cells_.exchange(Cells::make(smallest)), other.size_, garbage);
    occupied_ = other.occupied_;
    other.size_ = other.occupied_ = 0;
  }

 private:
  static constexpr std::size_t smallest = 16;

  // The cells follow the mask in one allocation, which saves a hit one dependent load.
  struct Cells {
    std::uint64_t mask;

    std::atomic<std::uint64_t>* begin() { return reinterpret_cast<std::atomic<std::uint64_t>*>(this + 1); }
    std::atomic<std::uint64_t>& operator[](std::uint64_t position) { return begin()[position & mask]; }
    static Cells* make(std::size_t count) {
      auto* cells = new (::operator new(sizeof(Cells) + count * sizeof(std::uint64_t))) Cells{count - 1};
      std::uninitialized_value_construct_n(cells->begin(), count);
      return cells;
    }
    static void destroy(const void* cells) { ::operator delete(const_cast<void*>(cells)); }
  };

  // True if it took a cell that had never been used.
  static bool place(Cells& cells, std::uint64_t hash, std::uint64_t word) {
    for (std::uint64_t at = hash;; ++at) {
      if (const std::uint64_t old = cells[at].load(std::memory_order_relaxed); (old & Slot::pointer_bits) == 0) {
        cells[at].store(word, std::memory_order_release);
        return old == 0;
      }
    }
  }

  void publish(Cells* cells, std::size_t size, Garbage& garbage) {
    const std::size_t bytes = capacity() * sizeof(std::uint64_t);
    garbage.add(cells_.exchange(cells), bytes, Cells::destroy);
    size_ = occupied_ = size;
  }

  std::atomic<Cells*> cells_;
  alignas(64) std::size_t size_ = 0;  // on its own line, away from what readers load
  std::size_t occupied_ = 0;          // erased cells included; always below the capacity, so searches end
};

}  // namespace attune::detail
