// The storage of a Code, and how values are written to it.
#include "attune/code.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <cstring>
#include <utility>

#include "attune/error.hpp"
#include "core/code/layout.hpp"

namespace attune::detail {
namespace {

// Building a query copies its code a few times, so a thread keeps a few blocks of each size.
class SpareBlocks {
 public:
  static constexpr std::size_t largest = std::size_t{1} << 13U;  // in words

  SpareBlocks() = default;
  SpareBlocks(const SpareBlocks&) = delete;
  SpareBlocks& operator=(const SpareBlocks&) = delete;
  ~SpareBlocks() {
    is_gone = true;
    for (const Shelf& shelf : shelves_) {
      for (const Word* block : std::span(shelf.blocks).first(shelf.count)) {
        delete[] block;
      }
    }
  }

  // Null for a capacity that is not kept, and while the thread ends.
  static SpareBlocks* for_capacity(std::size_t capacity) {
    if (capacity > largest || is_gone) {
      return nullptr;
    }
    thread_local SpareBlocks of_thread;
    return &of_thread;
  }

  Word* take(std::size_t capacity) {
    Shelf& shelf = shelves_[std::countr_zero(capacity)];
    return shelf.count > 0 ? shelf.blocks[--shelf.count] : nullptr;
  }
  bool keep(Word* block, std::size_t capacity) {
    Shelf& shelf = shelves_[std::countr_zero(capacity)];
    if (shelf.count == shelf.blocks.size()) {
      return false;
    }
    shelf.blocks[shelf.count++] = block;
    return true;
  }

 private:
  struct Shelf {
    std::array<Word*, 16> blocks{};
    std::size_t count = 0;
  };

  static constinit inline thread_local bool is_gone = false;
  std::array<Shelf, std::bit_width(largest)> shelves_;
};

// A tree shares what a code repeats, so a condition that is doubled again and again has to be stopped here.
void require_few_parts(CodeView code) {
  constexpr std::size_t most_instructions_for_a_part = 8;
  std::size_t instructions = 0;
  for (std::size_t at = 0; at < code.size(); at += 1 + data_words(code.subspan(at))) {
    instructions += pushes_value(instruction_of(code[at])) ? 0 : 1;
  }
  if (instructions > Expr::max_nodes * most_instructions_for_a_part) {
    throw Invalid(
        fmt::format("a filter may have at most {} parts; put long lists of values in an `in`", Expr::max_nodes));
  }
}

template <class T>
Word load_as(const char* bytes) {
  T loaded = 0;
  std::memcpy(&loaded, bytes, sizeof loaded);
  return loaded;
}

// The last one to seven bytes of a text, with zeros above them. It reads nothing outside the text.
Word tail_of(std::string_view text) {
  static_assert(std::endian::native == std::endian::little);
  const std::size_t size = text.size();
  const char* start = text.data();
  if (size >= sizeof(Word)) {
    return load_as<Word>(start + size - sizeof(Word)) >> (64 - size % sizeof(Word) * 8);
  }
  if (size >= 4) {
    return load_as<std::uint32_t>(start) | load_as<std::uint32_t>(start + size - 4) << ((size - 4) * 8);
  }
  const auto byte_at = [&](std::size_t at) { return load_as<std::uint8_t>(start + at) << (at * 8); };
  return byte_at(0) | byte_at(size / 2) | byte_at(size - 1);
}

}  // namespace

Code& Code::operator=(const Code& other) {
  if (this != &other) {
    size_ = 0;
    append(other);
  }
  return *this;
}

Code& Code::operator=(Code&& other) noexcept {
  if (this != &other) {
    if (spilled_ != nullptr) {
      give_back(spilled_, capacity_);
    }
    take(other);
  }
  return *this;
}

void Code::give_back(Word* block, std::size_t capacity) noexcept {
  if (SpareBlocks* spare = SpareBlocks::for_capacity(capacity); spare == nullptr || !spare->keep(block, capacity)) {
    delete[] block;
  }
}

void Code::grow(std::size_t needed) {
  constexpr std::size_t most_words = std::size_t{1} << 30U;
  if (needed > most_words) {
    throw Invalid("the values of a query may take at most 8 GiB");
  }
  if (size_ > Expr::max_nodes) {
    require_few_parts(words());
  }
  const std::size_t capacity = std::bit_ceil(needed);
  SpareBlocks* spare = SpareBlocks::for_capacity(capacity);
  Word* block = spare != nullptr ? spare->take(capacity) : nullptr;
  if (block == nullptr) {
    block = new Word[capacity];
  }
  std::ranges::copy(words(), block);
  if (spilled_ != nullptr) {
    give_back(spilled_, capacity_);
  }
  spilled_ = block;
  capacity_ = static_cast<std::uint32_t>(capacity);
}

void Code::add_text(std::string_view text, Instruction kind) {
  const std::size_t whole_words = text.size() / sizeof(Word);
  Word* to = extend(1 + words_for(text.size()));
  *to++ = static_cast<Word>(kind) | text.size() << 8U;
  for (std::size_t at = 0; at < whole_words; ++at) {
    copy(std::array{load_as<Word>(text.data() + at * sizeof(Word))}.data(), 1, to++);
  }
  if (text.size() % sizeof(Word) != 0) {
    *to = tail_of(text);
  }
}

void Code::add_rarer_value(const ValueView& value) {
  if (const auto* instant = value.get_if<Timestamp>()) {
    add_with_word(Instruction::timestamp, static_cast<Word>(instant->time_since_epoch().count()));
  } else if (const auto* flag = value.get_if<bool>()) {
    add(Instruction::boolean, *flag ? 1 : 0);
  } else if (const auto* decimal = value.get_if<Decimal>()) {
    add(Instruction::decimal, static_cast<Word>(decimal->scale()));
    add_word(static_cast<Word>(decimal->digits()));
    add_word(static_cast<Word>(decimal->digits() >> 64));
  } else if (const auto* date = value.get_if<Date>()) {
    add_with_word(Instruction::date, static_cast<Word>(date->time_since_epoch().count()));
  } else if (const auto* time = value.get_if<TimeOfDay>()) {
    add_with_word(Instruction::time, static_cast<Word>(time->since_midnight.count()));
  } else if (const auto* bytes = value.get_if<BytesView>()) {
    add_text({reinterpret_cast<const char*>(bytes->data()), bytes->size()}, Instruction::bytes);
  } else {
    add(Instruction::null);
  }
}

void Code::add_dates(const AsOf& dates) {
  const Word flags = (dates.business ? has_business : 0) | (dates.processing ? has_processing : 0) |
                     (dates.business_until ? has_business_until : 0) | (dates.all_business ? has_all_business : 0) |
                     (dates.all_processing ? has_all_processing : 0);
  if (flags == 0) {
    return;
  }
  add(Instruction::dates, flags);
  const auto add_if_given = [this](const std::optional<Timestamp>& date) {
    if (date) {
      add_word(static_cast<Word>(date->time_since_epoch().count()));
    }
  };
  add_if_given(dates.business);
  add_if_given(dates.processing);
  add_if_given(dates.business_until);
}

}  // namespace attune::detail
