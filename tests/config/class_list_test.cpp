#include "tests/config/matchers.hpp"
#include "tests/config/reading.hpp"
#include "tests/support/files.hpp"

namespace attune::test {
namespace {

TEST(ClassLists, ShareOneNameSpaceAndReachIntoFolders) {
  const TempFolder folder;
  std::filesystem::create_directories(folder.path() / "other/fleet");
  folder.write("Port.xml", keyed_class("Port").xml);
  folder.write("other/fleet/Barge.xml",
               "<!-- a licence\nof two lines -->\n" +
                   keyed_class("Barge", relationship_xml("port", "Port", "many-to-one", "this.id = Port.id",
                                                         "reverseRelationshipName='barges'"))
                       .xml);
  const auto first = folder.write(
      "List.xml", "<Mithra generateInterfaces='true'><MithraObjectResource name='Port' replicated='true'/></Mithra>");
  const auto second = folder.write("other/List.xml", "<Mithra><MithraObjectResource name='fleet/Barge'/></Mithra>");

  const ModelFiles files = read_model(std::vector{first, second, first});

  EXPECT_THAT(files.warnings, ::testing::IsEmpty());
  EXPECT_EQ(files.read.size(), 4U);
  EXPECT_EQ(names_in(files.mappings), (Strings{"Port.xml", "fleet/Barge.xml"}));
  EXPECT_THAT(files.mappings[1].xml, ::testing::StartsWith("\n\n<MithraObject"));
  for (const auto& model : {files.model, read_mappings(files.mappings)}) {
    EXPECT_EQ(model->named("port.Port").relationship("barges").target(), 1U);
    EXPECT_EQ(model->named("Barge").attribute("id").location.line, 4U);
  }
}

TEST(ClassLists, ReportEveryProblemOfEveryFileOnce) {
  const TempFolder folder;
  folder.write("Broken.xml", "<MithraObject>\n<ClassName>");
  folder.write("Renamed.xml", keyed_class("Other").xml);
  folder.write("Memo.xml", xml_file("MithraPureObject", "Memo", id_key).xml);
  folder.write("Port.xml",
               keyed_class("Port", "\n" + attribute_xml("depth", "real") + "\n" +
                                       relationship_xml("a", "Broken", "one-to-one", "this.id = Broken.id") +
                                       relationship_xml("b", "Absent", "one-to-one", "this.id = Absent.id") +
                                       relationship_xml("c", "Port", "one-to-one", "this.depth = \"x\"") + "\n" +
                                       relationship_xml("d", "Prot", "one-to-one", "this.id = Prot.id"))
                   .xml);
  const auto list = folder.write("List.xml", R"(<Mithra><MithraObjectResource name='Port'/>
      <MithraObjectResource name='Absent'/><MithraObjectResource name='Broken'/><MithraObjectResource name='Renamed'/>
      <MithraObjectResource name='Port'/>
      <MithraObjectResource name='Memo'/></Mithra>)");

  EXPECT_THAT(problems_of([&] { read_model(std::vector{list, folder.path() / "None.xml"}); }),
              are_problems({{"Broken.xml:2:", "malformed XML"},
                            {"List.xml:2:", "Absent.xml: No such file"},
                            {"List.xml:3:", "'Port' is listed twice"},
                            {"List.xml:4:", "listed as a <MithraPureObjectResource>"},
                            {"None.xml: ", "cannot read the file"},
                            {"Port.xml:3:", "javaType='real' is not one of"},
                            {"Port.xml:5:", "no class list has 'Prot'; did you mean 'Port'?"},
                            {"Renamed.xml:1:", "must have the name of its file"}}));
}

TEST(ClassLists, RefuseOneNameForTwoClasses) {
  EXPECT_THAT(problems_in({keyed_class("Port"), {"b/Port.xml", keyed_class("Port").xml}}),
              is_problem("Port.xml:1:", "also declared"));
}

TEST(ClassLists, AreQuietAboutJavaAndWarnOnceOfWhatIsNotHonoured) {
  const auto counted = [](const std::string& name) {
    return "<Attribute name='" + name + "' javaType='int' columnName='" + name +
           "' primaryKeyGeneratorStrategy='SimulatedSequence'>"
           "<SimulatedSequence sequenceName='S' sequenceObjectFactoryName='a.F'/></Attribute>\n";
  };
  const ModelFiles files = read_files({
      keyed_class("Port",
                  "<SuperClass name='a.Base'/><Import>a.*</Import><MithraInterface>Named</MithraInterface>"
                  "<TransactionalMethodSignature>void f()</TransactionalMethodSignature>"
                  "<Attribute name='code' javaType='String' columnName='C' poolable='false' finalGetter='true'>"
                  "<Property key='k' value='v'/></Attribute>"),
      xml_file("MithraInterface", "Named", "<Attribute name='code' javaType='String'/>"),
      xml_file("MithraTempObject", "Scratch", id_key),
      keyed_class("Tide",
                  "<UpdateListener>a.B</UpdateListener>\n"
                  "<DatedTransactionalTemporalDirector>a.C</DatedTransactionalTemporalDirector>\n" +
                      relationship_xml("scratch", "Scratch", "one-to-one", "this.id = Scratch.id") + "\n" +
                      attribute_xml("day", "Date", "timezoneConversion='convert-to-utc'") + "\n" +
                      attribute_xml("level", "int", "defaultIfNull='Levels.LOW'") + "\n" + counted("a") + counted("b")),
  });

  EXPECT_EQ(files.model->classes().size(), 2U);
  EXPECT_THAT(lines_of(files.warnings), are_problems({{"Scratch.xml:1:", "temporary object"},
                                                      {"Tide.xml:2:", "update listener"},
                                                      {"Tide.xml:3:", "temporal director"},
                                                      {"Tide.xml:4:", "leads to a temporary object"},
                                                      {"Tide.xml:5:", "not converted"},
                                                      {"Tide.xml:6:", "defaultIfNull is Java code"},
                                                      {"Tide.xml:7:", "sequence factory 'a.F'"}}));
}

TEST(ClassLists, WarnOfAnInterfaceThatNoneOfThemHas) {
  const ModelFiles files = read_files({keyed_class("Port", "<MithraInterface>a.Named</MithraInterface>")});

  EXPECT_EQ(files.model->classes().size(), 1U);
  EXPECT_THAT(lines_of(files.warnings), is_problem("Port.xml:2:", "no class list has the interface 'a.Named'"));
}

TEST(NewObjects, AskingForZerosInPlaceOfNullsGivesAWarning) {
  const ModelFiles files = read_files({keyed_class("Port", "", "initializePrimitivesToNull='true'"),
                                       keyed_class("Tide", "", "initializePrimitivesToNull='false'")});
  EXPECT_THAT(lines_of(files.warnings), are_problems({{"Tide.xml:1:", "start as null"}}));
}

}  // namespace
}  // namespace attune::test
