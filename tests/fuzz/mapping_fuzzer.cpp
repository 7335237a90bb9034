// The input is mapping files with a form feed between them. Anything but a model or a BadFile is a fault.
#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "attune/read_model.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  const std::string_view input(reinterpret_cast<const char*>(data), size);
  std::vector<attune::MappingText> mappings;
  for (std::size_t start = 0, end = 0; end != std::string_view::npos; start = end + 1) {
    end = input.find('\f', start);
    mappings.push_back({std::to_string(mappings.size()) + ".xml", std::string(input.substr(start, end - start))});
  }
  try {
    attune::read_mappings(mappings);
  } catch (const attune::BadFile&) {
    return 0;
  }
  return 0;
}
