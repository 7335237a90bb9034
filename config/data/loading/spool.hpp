// Keeps rows between reading and writing, in a temporary file once they outgrow memory. One thread uses it at a time.
#pragma once

#include <cstddef>
#include <cstdint>
#include <cstdio>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "attune/value.hpp"

namespace attune::detail {

class Spool {
 public:
  struct Piece {
    std::uint64_t offset = 0;
    std::size_t size = 0;
  };

  static void encode(const ValueView& value, std::string& out);
  static std::vector<Value> decode(std::string_view encoded);

  Piece store(std::string_view encoded);
  std::vector<Value> fetch(const Piece& piece) const;

 private:
  struct Close {
    void operator()(std::FILE* file) const { std::fclose(file); }
  };

  void open_file();

  std::string memory_;  // the first pieces; the offsets of later ones count on from its end
  std::uint64_t size_ = 0;
  std::unique_ptr<std::FILE, Close> file_;
};

}  // namespace attune::detail
