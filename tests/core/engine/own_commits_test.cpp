// A commit to plain tables does not read its own log entries. Nothing that only those would tell may go unseen.
#include "tests/support/cache_checks.hpp"
#include "tests/support/databases.hpp"
#include "tests/support/expect.hpp"
#include "tests/support/models.hpp"

namespace attune::test {
namespace {

class OwnCommits : public ::testing::Test {
 protected:
  // The lease is so long that the feed tells of nothing meanwhile.
  void open_after(const std::string& sql) {
    Options options = options_for(stored_.url());
    options.lease = std::chrono::minutes(10);
    init(options, model_);
    stored_.sql("INSERT INTO ITEM (ID, SHELF, PRICE) VALUES (1, 1, 0), (2, 2, 0); INSERT INTO TALLY VALUES (1, 0);" +
                sql);
    init(options, model_);
    db_.emplace(open(options, model_));
  }
  void alter(const std::string& sql) { stored_.sql(sql); }

  void set(const std::string& attribute, const Value& value) {
    const ValueView key = std::int64_t{1};
    const Class& item = model_->named("Item");
    db_->transact([&](Transaction& tx) { tx.edit_row(item, {&key, 1}).set(item.attribute(attribute), value); });
  }
  Lines read(const std::string& mapped, const std::string& filter, const std::string& attribute) {
    return show(*model_, rows_where(*db_, mapped, filter).list, {attribute});
  }
  Lines tally() { return read("Tally", "id = 1", "count"); }
  Database& db() { return *db_; }

  static constexpr const char* counting_function = R"(
      CREATE FUNCTION count_one() RETURNS int LANGUAGE sql AS 'UPDATE TALLY SET COUNT = COUNT + 1 RETURNING COUNT';
      CREATE FUNCTION counts() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN PERFORM count_one(); RETURN new; END';)";

 private:
  TestDatabase stored_{Dialect::postgres};
  std::shared_ptr<const Model> model_ =
      model_of({{"Item", R"(<Attribute name="id" javaType="int" columnName="ID" primaryKey="true"/>
           <Attribute name="shelf" javaType="int" columnName="SHELF"/>
           <Attribute name="price" javaType="BigDecimal" columnName="PRICE" precision="9" scale="2"/>
           <Attribute name="code" javaType="String" columnName="CODE" trim="false"/>
           <Index name="byCode">code</Index><Index name="byShelf">shelf</Index><Index name="byPrice">price</Index>)"},
                {"Tally", R"(<Attribute name="id" javaType="int" columnName="ID" primaryKey="true"/>
           <Attribute name="count" javaType="int" columnName="COUNT"/>)"}});
  std::optional<Database> db_;
};

TEST_F(OwnCommits, ConcernBothSidesOfTheRowAndNothingElse) {
  open_after("");
  const auto on_shelves = [&] {
    return read("Item", "shelf = 1", "id").size() * 10 + read("Item", "shelf = 3", "id").size();
  };
  const auto others = [&] { EXPECT_EQ(read("Item", "shelf = 2", "id").size() + tally().size(), 2U); };
  EXPECT_EQ(on_shelves(), 10U);
  others();
  set("shelf", 3);
  EXPECT_EQ(on_shelves(), 1U);
  EXPECT_EQ(reads_made(db(), others), 0U);
}

TEST_F(OwnCommits, ShowWhatATriggerDoesThoughItWasAddedAMomentAgo) {
  open_after(counting_function);
  EXPECT_EQ(tally(), Lines{"0"});
  alter(
      "CREATE CONSTRAINT TRIGGER late AFTER UPDATE ON ITEM INITIALLY DEFERRED FOR EACH ROW EXECUTE FUNCTION counts()");
  for (const int time : {1, 2}) {
    set("shelf", 10 + time);
    EXPECT_EQ(tally(), Lines{std::to_string(time)});
  }
}

TEST_F(OwnCommits, ShowACascadeThatWasAddedAMomentAgo) {
  open_after("");
  EXPECT_EQ(tally(), Lines{"0"});
  alter("ALTER TABLE TALLY ADD FOREIGN KEY (ID) REFERENCES ITEM ON DELETE CASCADE");
  const ValueView key = std::int64_t{1};
  db().transact([&](Transaction& tx) { tx.remove_row(db().model().named("Item"), {&key, 1}); });
  EXPECT_EQ(tally(), Lines{});
}

TEST_F(OwnCommits, ShowWhatADefaultWrites) {
  open_after(std::string(counting_function) +
             "ALTER TABLE ITEM ADD NUMBER int; ALTER TABLE ITEM ALTER NUMBER SET DEFAULT count_one()");
  EXPECT_EQ(tally(), Lines{"0"});
  const Record record{&db().model().named("Item"), {3, 3, Value(), Value()}};
  db().transact([&](Transaction& tx) { tx.insert_record(record); });
  EXPECT_EQ(tally(), Lines{"1"});
}

TEST_F(OwnCommits, ShowAValueAsANarrowerColumnHasRoundedIt) {
  open_after("ALTER TABLE ITEM ALTER PRICE TYPE numeric(9, 0)");
  EXPECT_EQ(read("Item", "price = 2", "id"), Lines{});
  set("price", parse_value(Type::decimal, "1.75"));
  EXPECT_EQ(read("Item", "price = 2", "id"), Lines{"1"});
}

TEST_F(OwnCommits, ShowTextAsAShorterColumnHasCutIt) {
  open_after("ALTER TABLE ITEM ALTER CODE TYPE varchar(2)");
  EXPECT_EQ(read("Item", "code = 'ab'", "id"), Lines{});
  set("code", Value("ab  "));
  EXPECT_EQ(read("Item", "code = 'ab'", "id"), Lines{"1"});
}

TEST_F(OwnCommits, ShowAGeneratedColumnThatTheMappingTakesForPlain) {
  open_after("ALTER TABLE ITEM DROP PRICE, ADD PRICE numeric(9, 2) GENERATED ALWAYS AS (SHELF * 2) STORED");
  EXPECT_EQ(read("Item", "price = 10", "id"), Lines{});
  set("shelf", 5);
  EXPECT_EQ(read("Item", "price = 10", "id"), Lines{"1"});
}

}  // namespace
}  // namespace attune::test
