// The input is read as each of the three kinds of data file. Every fault has to end up among the findings.
#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <sstream>
#include <string>

#include "config/data/reading/read_data.hpp"
#include "tests/config/data/samples.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  static const auto model = attune::test::model_of({attune::test::crate_mapping()});
  const auto check = [](const attune::detail::DataRow& row) {
    if (row.values.size() != row.attributes.size()) {
      std::abort();
    }
  };
  for (const char* name : {"Crate.txt", "Crate.csv", "Crate.jsonl"}) {
    std::istringstream bytes(std::string(data, data + size));
    attune::detail::DataFindings findings;
    attune::detail::read_data(bytes, *model, {.path = name}, {.fill_short_rows = size % 2 == 0}, check, findings);
  }
  return 0;
}
