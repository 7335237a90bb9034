#include <absl/strings/str_replace.h>

#include "tests/config/matchers.hpp"
#include "tests/config/reading.hpp"
#include "tests/support/files.hpp"

namespace attune::test {
namespace {

const std::string cafe_mapping =
    "<MithraObject objectType='transactional'>\n<ClassName>Cafe</ClassName>\n<DefaultTable>CAFÉ</DefaultTable>\n" +
    id_key + "\n</MithraObject>\n";

std::string in_latin1(const std::string& text) { return absl::StrReplaceAll(text, {{"É", "\xC9"}}); }

std::string in_wide_units(const std::string& text, std::size_t width, bool big_endian) {
  std::string bytes;
  for (const char letter : in_latin1(text)) {
    bytes += big_endian ? std::string(width - 1, '\0') + letter : letter + std::string(width - 1, '\0');
  }
  return bytes;
}

std::string repeated(const std::string& text, std::size_t count) {
  std::string all;
  while (count-- > 0) {
    all += text;
  }
  return all;
}

TEST(SavedFiles, GiveTheSameModelHoweverTheyWereSaved) {
  const auto with = [](const char* from, const char* to) { return absl::StrReplaceAll(cafe_mapping, {{from, to}}); };
  const std::string says_utf8 = "<?xml version='1.0' encoding='UTF-8'?>";
  const Strings variants{
      cafe_mapping,
      "\xEF\xBB\xBF" + cafe_mapping,
      "\xEF\xBB\xBF\xEF\xBB\xBF" + cafe_mapping,
      "\xFF\xFE" + in_wide_units(says_utf8 + cafe_mapping, 2, false),
      "\xFE\xFF" + in_wide_units(cafe_mapping, 2, true),
      in_wide_units(cafe_mapping, 2, false),
      in_wide_units(cafe_mapping, 2, true),
      in_wide_units(cafe_mapping, 4, false),
      "<?xml version='1.0' encoding='iso-8859-1'?>" + in_latin1(cafe_mapping),
      " <?xml version=\"1.0\" encoding = \"Windows-1252\"?>" + in_latin1(cafe_mapping),
      "<?xml version='1.0' encoding='UTF-16'?>" + cafe_mapping,
      "<!DOCTYPE MithraObject SYSTEM 'absent.dtd'>" + cafe_mapping + "\x1A",
      with("\n", "\r\n"),
      with("\n", "\r"),
      with("'true'", "' TRUE '"),
      with("'int'", "'Int\u00A0'"),
      with("'transactional'", "'Transactional' xmlns='urn:x' xmlns:xsi='y' xsi:noNamespaceSchemaLocation='z'"),
      with("ClassName>", "m:ClassName>"),
      with("CAFÉ", "  CA<!-- <a> & --><![CDATA[F]]>&#xC9;\t"),
  };
  for (const std::string& bytes : variants) {
    SCOPED_TRACE(::testing::PrintToString(bytes));
    const auto model = read_mappings(std::vector<MappingText>{{"Cafe.xml", bytes}});
    const Class& cafe = model->named("Cafe");
    EXPECT_EQ(cafe.table, "CAFÉ");
    EXPECT_TRUE(cafe.transactional && cafe.attribute("id").key);
    EXPECT_EQ(cafe.attribute("id").location.line, 4U);
  }
}

TEST(SavedFiles, ThatAreBrokenOrAmbiguousGetTheLineAndTheCause) {
  const auto with = [](const char* from, const std::string& to) {
    return absl::StrReplaceAll(cafe_mapping, {{from, to}});
  };
  const std::vector<std::pair<std::string, Expected>> cases{
      {"", {"Cafe.xml: ", "no XML element"}},
      {in_latin1(cafe_mapping), {"Cafe.xml:3:", "not UTF-8"}},
      {"<?xml version='1.0' encoding='klingon'?>" + cafe_mapping, {"Cafe.xml:1:", "unknown encoding 'KLINGON'"}},
      {"\xFF\xFE" + in_wide_units(cafe_mapping, 2, false) + "x", {"Cafe.xml:6:", "not UTF-16LE"}},
      {with("</DefaultTable>", "</Table>"), {"Cafe.xml:3:", "malformed XML"}},
      {cafe_mapping + "<MithraObject/>", {"Cafe.xml:6:", "second root"}},
      {cafe_mapping + "\nleft over", {"Cafe.xml:7:", "outside the root"}},
      {with("CAFÉ", "<!-- open"), {"Cafe.xml:3:", "never closed"}},
      {with("CAFÉ", "CAF&Eacute;"), {"Cafe.xml:3:", "unknown entity"}},
      {with("CAFÉ", "A&#0;B"), {"Cafe.xml:3:", "unknown entity"}},
      {with("CAFÉ", std::string("A\0B", 3)), {"Cafe.xml:3:", "control character 0x00"}},
      {with("'true'", "'1'"), {"Cafe.xml:4:", "primaryKey='1' is ambiguous"}},
      {with("'true'", "'true' primaryKey='false'"), {"Cafe.xml:4:", "gives primaryKey twice"}},
      {with("'true'", "'true'\n nullable='maybe'"), {"Cafe.xml:5:", "not true or false"}},
      {with("<DefaultTable>", "oops<DefaultTable>"), {"Cafe.xml:1:", "stray text"}},
      {"<Mithra/>", {"Cafe.xml:1:", "the root element is 'Mithra'"}},
  };
  for (const auto& [bytes, expected] : cases) {
    EXPECT_THAT(problems_in({{"Cafe.xml", bytes}}), are_problems({expected}));
  }
}

TEST(SavedFiles, CannotPullInAnotherFile) {
  const TempFolder folder;
  const std::string entity = "<!DOCTYPE a [<!ENTITY x SYSTEM 'file://" + folder.write("name", "T").string() + "'>]>";
  EXPECT_THAT(problems_in({{"Cafe.xml", entity + absl::StrReplaceAll(cafe_mapping, {{"CAFÉ", "&x;"}})}}),
              is_problem("Cafe.xml:1:", "entities and other declarations of a document type are not read"));
}

TEST(SavedFiles, PastALimitAreRefused) {
  EXPECT_THAT(problems_in({{"Big.xml", cafe_mapping + std::string(8 << 20, ' ')}}),
              is_problem("Big.xml", "limit of 8 MiB"));
  EXPECT_THAT(problems_in({{"Deep.xml", repeated("<a>", 50'000) + repeated("</a>", 50'000)}}),
              is_problem("Deep.xml:1:", "32 levels"));
  EXPECT_THAT(problems_in({{"Wide.xml", "<a>" + repeated("<b/>", 100'001) + "</a>"}}),
              is_problem("Wide.xml:1:", "100000 elements"));
  EXPECT_THAT(problems_of([] { read_model(std::vector<std::filesystem::path>{"/dev/zero"}); }),
              is_problem("zero", "limit of 8 MiB"));
  const Strings many = problems_in({keyed_class("Barge", repeated("<Nonsense/>\n", 1500))});
  ASSERT_EQ(many.size(), 1001U);
  EXPECT_THAT(many.back(), ::testing::HasSubstr("only 1000 are listed"));
}

}  // namespace
}  // namespace attune::test
