#include "tests/config/matchers.hpp"
#include "tests/config/reading.hpp"
#include "tests/support/expect.hpp"

namespace attune::test {
namespace {

Attribute read_attribute(const std::string& type, const std::string& options) {
  return read_mappings(std::vector{keyed_class("Barge", attribute_xml("x", type, options))})
      ->named("Barge")
      .attribute("x");
}

TEST(Attributes, TakeAllFourteenTypes) {
  const Strings types{"boolean",    "byte", "short",  "int",  "long", "float",     "double",
                      "BigDecimal", "char", "String", "Date", "Time", "Timestamp", "byte[]"};
  for (std::size_t at = 0; at < types.size(); ++at) {
    EXPECT_EQ(read_attribute(types[at], "precision='9' scale='2'").type, static_cast<Type>(at)) << types[at];
  }
}

TEST(Attributes, HaveReladomosDefaults) {
  const Attribute text = read_attribute("String", "");
  EXPECT_TRUE(text.nullable && text.trim);
  EXPECT_FALSE(text.key || text.truncate || text.read_only || text.max_length);
  EXPECT_FALSE(read_attribute("int", "primaryKey='true'").nullable);
  EXPECT_TRUE(read_attribute("int", "primaryKey='true' nullable='true'").nullable);
  EXPECT_FALSE(read_mappings(std::vector{xml_file("MithraObject", "A", "<DefaultTable>A</DefaultTable>" + id_key)})
                   ->named("A")
                   .transactional);
}

TEST(Attributes, KeepTheirOptions) {
  const Attribute text =
      read_attribute("String", "maxLength='7' truncate='true' trim='false' readonly='true' nullable='0'");
  EXPECT_EQ(text.max_length, 7U);
  EXPECT_TRUE(text.truncate && text.read_only && !text.trim && !text.nullable);
  const Attribute money = read_attribute("BigDecimal", "precision='19' scale='4'");
  EXPECT_EQ(std::pair(money.precision, money.scale), std::pair(19, 4));
  const Attribute stamp = read_attribute("Timestamp",
                                         "timezoneConversion='convert-to-database-timezone' "
                                         "timestampPrecision='millisecond' useForOptimisticLocking='true'");
  EXPECT_TRUE(stamp.zone == ColumnZone::database && stamp.whole_milliseconds && stamp.version);
  EXPECT_EQ(read_attribute("Time", "modifyTimePrecisionOnSet='sybase'").time_rounding, TimeRounding::sybase);
  EXPECT_TRUE(read_attribute("int", "primaryKey='true' mutablePrimaryKey='true'").mutable_key);
  EXPECT_TRUE(read_attribute("int", "inPlaceUpdate='true'").in_place);
}

TEST(Attributes, ReadJavaLiteralsAsDefaults) {
  EXPECT_EQ(read_attribute("boolean", "defaultIfNull='true'").default_if_null, Value(true));
  EXPECT_EQ(read_attribute("long", "defaultIfNull='-9007199254740993L'").default_if_null,
            Value(std::int64_t{-9007199254740993}));
  EXPECT_EQ(read_attribute("float", "defaultIfNull='1.5f'").default_if_null, Value(1.5));
  EXPECT_EQ(read_attribute("char", "defaultIfNull=\"' '\"").default_if_null, Value(std::string(" ")));
  EXPECT_EQ(read_attribute("char", R"(defaultIfNull="'\101'")").default_if_null, Value(std::string("A")));
  EXPECT_EQ(read_attribute("int", "defaultIfNull='Integer.MIN_VALUE'").default_if_null, Value(std::int64_t{INT32_MIN}));
}

TEST(Attributes, SayHowKeysAreMade) {
  EXPECT_EQ(read_attribute("long", "identity='true'").generation.strategy, KeyStrategy::identity);
  EXPECT_EQ(read_attribute("long", "primaryKeyGeneratorStrategy='Max'").generation.strategy, KeyStrategy::max);
  const KeyGeneration native =
      read_attribute("long", "primaryKeyGeneratorStrategy='Sequence' sequenceName='S'").generation;
  EXPECT_TRUE(native.strategy == KeyStrategy::sequence && native.sequence == "S");

  const auto model = read_mappings(std::vector{keyed_class("Barge", R"(
      <Attribute name='n' javaType='int' columnName='N' primaryKeyGeneratorStrategy='SimulatedSequence'>
        <SimulatedSequence sequenceName='N' hasSourceAttribute='true' batchSize='5' initialValue='-1' incrementSize='-2'/>
      </Attribute>)")});
  const KeyGeneration& counted = model->named("Barge").attribute("n").generation;
  EXPECT_TRUE(counted.strategy == KeyStrategy::simulated_sequence && counted.per_source);
  EXPECT_EQ(std::tuple(counted.sequence, counted.batch_size, counted.initial_value, counted.increment),
            std::tuple("N", 5, -1, -2));
}

TEST(Attributes, ComeBeforeAxesAndTheSourceComesLast) {
  const auto model = read_mappings(std::vector{keyed_class(
      "Barge",
      "<SourceAttribute name='desk' javaType='String'/>" + axis_xml("processingDate", "infinityIsNull='true'") +
          axis_xml("day",
                   "toIsInclusive='false' defaultIfNotSpecified='[ A.b() ]' timezoneConversion='convert-to-utc'") +
          attribute_xml("name", "String") + "<Index name='i' unique='true'> name ,desk,\nid</Index>",
      "drafts='true' disableForeignKeys='true'")});
  const Class& barge = model->named("Barge");

  EXPECT_EQ(names_in(barge.attributes),
            (Strings{"id", "name", "processingDateFrom", "processingDateTo", "dayFrom", "dayTo", "desk"}));
  EXPECT_EQ(barge.identity, (std::vector<std::size_t>{6, 0}));
  EXPECT_TRUE(barge.drafts && !barge.foreign_keys);
  EXPECT_TRUE(barge.axes[0].processing && barge.axes[0].to_inclusive && barge.attribute("processingDateTo").nullable);
  EXPECT_FALSE(barge.axes[1].processing || barge.axes[1].to_inclusive || barge.attribute("dayTo").nullable);
  EXPECT_EQ(barge.axes[1].default_date, "A.b()");
  EXPECT_EQ(barge.attribute("dayFrom").zone, ColumnZone::utc);
  EXPECT_EQ(barge.indices.at(0).attributes, (std::vector<std::size_t>{1, 0}));
}

TEST(Attributes, ALoneUnflaggedAxisIsABusinessDateWhateverItsName) {
  EXPECT_FALSE(
      read_mappings(std::vector{keyed_class("Barge", axis_xml("processingDate"))})->named("Barge").axes[0].processing);
}

const std::vector<MappingText> berth_types{
    xml_file("MithraEmbeddedValueObject", "Depth", "<Attribute name='metres' javaType='double'/>"),
    xml_file("MithraEmbeddedValueObject", "Berth",
             "<Attribute name='since' javaType='timestamp'/><EmbeddedValue name='depth' type='Depth'/>")};

TEST(EmbeddedValues, BecomeAttributesOfTheirOwner) {
  const auto model = read_mappings(std::vector{berth_types[0], berth_types[1], keyed_class("Barge", R"(
      <EmbeddedValue name='berth' type='Berth'>
        <Mapping attribute='since' columnName='S' underlyingAttribute='moored' nullable='false'/>
        <EmbeddedValue name='depth'><Mapping attribute='metres' columnName='M'/></EmbeddedValue>
      </EmbeddedValue>)")});
  const Class& barge = model->named("Barge");

  EXPECT_EQ(names_in(barge.attributes), (Strings{"id", "moored", "berthDepthMetres"}));
  EXPECT_TRUE(barge.attributes[1].type == Type::timestamp && !barge.attributes[1].nullable);
  EXPECT_EQ(barge.attributes[2].embedded_path, (Strings{"berth", "depth", "metres"}));
  ASSERT_EQ(barge.embedded_values.size(), 2U);
  EXPECT_EQ(barge.embedded_values[1].type, "Depth");
}

const std::string embedded_depth =
    "<EmbeddedValue name='under' type='Depth'><Mapping attribute='metres' columnName='M'/></EmbeddedValue>";

TEST(EmbeddedValues, KeepAMemberThatASubclassRedeclares) {
  const auto model = read_mappings(
      std::vector{berth_types[0],
                  xml_file("MithraObject", "Vessel", id_key + embedded_depth, "superClassType='table-per-subclass'"),
                  xml_file("MithraObject", "Barge",
                           "<SuperClass name='Vessel' generated='true'/><DefaultTable>B</DefaultTable>" +
                               attribute_xml("underMetres", "double"))});
  EXPECT_EQ(model->named("Barge").attribute("underMetres").embedded_path, (Strings{"under", "metres"}));
}

TEST(EmbeddedValues, HaveOneTypeEach) {
  EXPECT_THAT(problems_in({berth_types[0], berth_types[1],
                           keyed_class("Barge", embedded_depth + "<EmbeddedValue name='under' type='Berth'/>")}),
              is_problem("Barge.xml:2:", "already has an embedded value under, of the type Depth"));
}

TEST(EmbeddedValues, WarnOfAnOptionThatBelongsOnTheMapping) {
  const ModelFiles files = read_files(
      {xml_file("MithraEmbeddedValueObject", "Depth", "<Attribute name='metres' javaType='double' nullable='false'/>"),
       keyed_class("Barge", embedded_depth)});
  EXPECT_THAT(lines_of(files.warnings), is_problem("Depth.xml:2:", "nullable has no effect in an embedded type"));
}

TEST(Attributes, EachMistakeGetsOneMessageWithItsLine) {
  const std::vector<std::pair<std::string, std::string>> cases{
      {attribute_xml("x", "Strnig"), "did you mean 'String'?"},
      {attribute_xml("x", "String", "maxlength='3'"), "did you mean 'maxLength'?"},
      {"<Attribute name='x' javaType='int' colunmName='X'/>", "did you mean 'columnName'?"},
      {"<Atribute name='x' javaType='int' columnName='X'/><Index name='i'>x</Index>", "did you mean 'Attribute'?"},
      {"<Attribute name='x' columnName='X'/>", "needs a value for javaType"},
      {"<Attribute name='x' javaType='int'/>", "Barge.x needs a columnName"},
      {"<Attribute name='x' javaType='int' columnName='id'/>", "same column as id"},
      {"<Attribute name='id' javaType='int' columnName='X'/>", "'id' is already taken"},
      {"<DefaultTable>B</DefaultTable>", "only one <DefaultTable>"},
      {attribute_xml("a;b", "int"), "not an identifier"},
      {attribute_xml("x", "String", "maxLength='0'"), "maxLength must be from 1"},
      {attribute_xml("x", "String", "maxLength='1,000'"), "not a whole number"},
      {attribute_xml("x", "BigDecimal", "scale='2'"), "precision and scale go together"},
      {attribute_xml("x", "String", "enumName='Kind'"), "needs an <Enumerator> for each value"},
      {attribute_xml("x", "int", "storedAs='Y/N'"), "storedAs is for a boolean"},
      {attribute_xml("x", "Timestamp", "storedAs='julian'"), "has to be unix-seconds"},
      {attribute_xml("x", "int", "cppType='Cents'"), "need each other"},
      {attribute_xml("x", "int", "cppType='Cents; int y' cppHeader='cents.hpp'"), "not the name of a C++ type"},
      {attribute_xml("x", "int", "default='1' computedAs='2'"), "excludes a default"},
      {attribute_xml("x", "int", "primaryKeyGeneratorStrategy='Uuid7'"), "needs a UUID or a String"},
      {attribute_xml("x", "BigDecimal", "precision='39' scale='0'"), "from 1 to 38"},
      {attribute_xml("x", "BigDecimal", "precision='3' scale='4'"), "from 0 to the precision"},
      {attribute_xml("x", "byte", "defaultIfNull='300'"), "defaultIfNull of x does not fit"},
      {attribute_xml("x", "String", "useForOptimisticLocking='true'"), "needs an int, a long or a Timestamp"},
      {attribute_xml("x", "int", "useForOptimisticLocking='true'") +
           attribute_xml("y", "int", "useForOptimisticLocking='true'"),
       "only one attribute"},
      {attribute_xml("x", "int", "mutablePrimaryKey='true'"), "is for a part of the primary key"},
      {attribute_xml("x", "String", "identity='true'"), "identity needs a byte"},
      {attribute_xml("x", "int", "primaryKeyGeneratorStrategy='SimulatedSequence'"), "need each other"},
      {attribute_xml("x", "int", "sequenceName='S'"), "need each other"},
      {attribute_xml("x", "int", "identity='true'") + axis_xml("day"), "dated class cannot have an identity"},
      {attribute_xml("x", "int", "inPlaceUpdate='true'") + axis_xml("day"), "needs a processing date"},
      {axis_xml("a") + axis_xml("b"), "isProcessingDate"},
      {axis_xml("a") + axis_xml("processingDate") + axis_xml("c"), "more than two"},
      {axis_xml("a", "defaultIfNotSpecified='2020-01-01'"), "square brackets"},
      {"<AsOfAttribute name='a' fromColumnName='F' toColumnName='T'/>", "needs a value for infinityDate"},
      {"<SourceAttribute name='desk' javaType='double'/>", "not one of int, long, String, UUID"},
      {"<SourceAttribute name='desk' javaType='int' columnName='DESK' maxLength='5'/>", "for a String source"},
      {attribute_xml("x", "int", "lazy='true'"), "lazy"},
      {attribute_xml("x", "String", "lazy='true'") + "<Index name='i'>x</Index>", "cannot be lazy: an index has it"},
      {"<Index name='i'>idd</Index>", "did you mean 'id'?"},
      {"<Index name='i'/>", "names no column"},
      {axis_xml("day") + "<Index name='i'>id, dayTo</Index>", "cannot name dayTo"},
      {"<EmbeddedValue name='b' type='Berth'><Mapping attribute='sinse' columnName='S'/></EmbeddedValue>",
       "did you mean 'since'?"},
  };
  for (const auto& [body, cause] : cases) {
    EXPECT_THAT(problems_in({berth_types[0], berth_types[1], keyed_class("Barge", "\n" + body)}),
                is_problem("Barge.xml:3:", cause))
        << body;
  }
  EXPECT_THAT(problems_in({keyed_class("Barge", "", "defaultFilter='idd > 0'")}),
              is_problem("Barge.xml:1:", "in the defaultFilter"));
  EXPECT_THAT(problems_in({keyed_class("Barge", "", "cppMethods='a; b' cppHeader='a.hpp'")}),
              is_problem("Barge.xml:1:", "cppMethods"));
  EXPECT_THAT(problems_in({xml_file("MithraObject", "A", attribute_xml("x", "int"))}),
              are_problems({{"A.xml:1:", "needs a <DefaultTable>"}, {"A.xml:1:", "primaryKey"}}));
}

}  // namespace
}  // namespace attune::test
