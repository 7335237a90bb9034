#include <absl/strings/str_split.h>

#include "tests/support/process.hpp"
#include "tests/typed/bank.hpp"

namespace attune::test {
namespace {

std::vector<std::string> lines_with(const std::string& text, const std::string& marker) {
  std::vector<std::string> lines = absl::StrSplit(text, '\n');
  std::erase_if(lines, [&](const std::string& line) { return line.find(marker) == std::string::npos; });
  return lines;
}

TEST(TypedMisuse, FailsToCompileWithOneSentenceEach) {
  const std::string cases = ATTUNE_SOURCE "/tests/typed/misuse.cpp.txt";
  const bool clang = std::string_view(ATTUNE_COMPILER).find("clang") != std::string_view::npos;
  const Finished compiled =
      run({ATTUNE_COMPILER, "-std=c++20", "-fsyntax-only", clang ? "-ferror-limit=0" : "-fmax-errors=0", "-I",
           std::string(ATTUNE_SOURCE) + "/core/include", "-I", ATTUNE_BANK_HEADERS, "-x", "c++", cases});

  std::vector<::testing::Matcher<std::string>> sentences;
  for (const std::string& line : lines_with(read_file(cases), ";  // ")) {
    sentences.push_back(::testing::EndsWith(line.substr(line.find("// ") + 3)));
  }
  EXPECT_NE(compiled.status, 0);
  EXPECT_THAT(lines_with(compiled.err, "error: "), ::testing::UnorderedElementsAreArray(sentences));
}

}  // namespace
}  // namespace attune::test
