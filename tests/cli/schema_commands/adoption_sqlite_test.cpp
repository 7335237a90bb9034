#include "attune/read_model.hpp"
#include "tests/cli/schema_commands/adopted.hpp"

namespace attune::test {
namespace {

TEST(AdoptionOfSqlite, OtherProgramsSpellingsAreReadFilteredAndKept) {
  const Adopted adopted(Dialect::sqlite, R"(
      create table visit (id integer primary key, paid boolean, seen datetime, left_at timestamp, day date, bytes int,
                          anything, odd datetime);
      create index by_seen on visit (seen); create index by_paid on visit (paid);
      insert into visit values (1, 'Y', 1714521600000, '2024-05-01T08:00:00.000Z', 1714521600, 5000000000, 7, 'soon'),
                               (2, 'N', 1714608000500, '2024-05-02T08:00:00.000Z', 1714608000, 1, 8, null))");
  EXPECT_THAT(adopted.findings(), ::testing::IsEmpty());
  EXPECT_THAT(adopted.notes, ::testing::HasSubstr("visit.odd is a SqlText"));
  EXPECT_EQ(adopted.rows("Visit", "paid", {"seen", "leftAt", "day", "bytes", "odd"}),
            Lines{"2024-05-01T00:00:00Z|2024-05-01T08:00:00Z|2024-05-01|5000000000|soon"});
  adopted.insert(
      "Visit",
      R"({"paid":false,"seen":"2024-05-03T00:00:00Z","leftAt":"2024-05-03T00:00:00Z","day":"2024-05-03","anything":9})");
  EXPECT_EQ(adopted.stored.rows("select id, paid, seen, left_at, day, typeof(anything) from visit where id = 3"),
            Lines{"3|N|1714694400000|2024-05-03T00:00:00.000Z|1714694400|integer"});
  adopted.stored.sql(
      "insert into visit (id, paid, seen, anything) values (4, 0, '2024-05-04 02:00:00 +02:00', '10'), (5, 'true', "
      "null, null)");
  EXPECT_EQ(adopted.rows("Visit", "not paid"), (Lines{"2", "3", "4"}));
  EXPECT_EQ(adopted.rows("Visit", "seen > '2024-05-02' and seen <= '2024-05-04'"), (Lines{"2", "3", "4"}));
  EXPECT_EQ(adopted.rows("Visit", "anything > 7", {"id"}, "anything desc"), (Lines{"4", "3", "2"}));
  EXPECT_THAT(adopted.findings(),
              ::testing::Contains(::testing::HasSubstr("written in Y/N, but spelt as true/false in 1 row: id=5")));

  Database db = adopted.open_with(CacheType::partial);
  const auto late = [&] { return show(*adopted.model, rows_where(db, "Visit", "seen > '2024-06-01'").list, {"id"}); };
  EXPECT_EQ(once_cached(db, late), Lines{});
  adopted.stored.sql("update visit set seen = 1800000000000 where id = 1");
  EXPECT_TRUE(comes_to_cache(db, late, {"1"}));
}

TEST(AdoptionOfSqlite, WhatCannotBeReadFailsAFilterAndIsNamedByValidateData) {
  const Adopted adopted(Dialect::sqlite, "create table visit (id integer primary key, seen datetime)");
  adopted.stored.sql("insert into visit values (1, '2024-05-01 00:00:00'), (7, 1714521600)");
  Database db = adopted.open_with(CacheType::none);
  EXPECT_THROW(rows_where(db, "Visit", "seen > '2024-01-01'"), Invalid);
  EXPECT_THAT(
      adopted.findings(),
      ::testing::ElementsAre(::testing::MatchesRegex("visit.seen cannot be read as Timestamp .* in 1 row: id=7")));
}

TEST(AdoptionOfSqlite, ALargeNumericKeyNamesItsOwnRow) {
  Adopted adopted(Dialect::sqlite,
                  "create table post (id numeric primary key, body text);"
                  "insert into post values (1500000000000000000, 'first'), (1500000000000000001, 'second')");
  EXPECT_EQ(adopted.rows("Post", "id = 1500000000000000001", {"body"}), Lines{"second"});
  adopted.edit("Post.xml", "long", "double");
  adopted.model = read_model(std::array{adopted.folder.path() / "ClassList.xml"}).model;
  const auto edit = [&](Transaction& tx) {
    tx.edit_row(adopted.model->named("Post"), std::array{ValueView(std::int64_t{1'500'000'000'000'000'001})});
  };
  Database db = adopted.open_with(CacheType::none);
  EXPECT_THAT([&] { db.transact(edit); }, ::testing::ThrowsMessage<Invalid>(::testing::HasSubstr("would round")));
  EXPECT_THAT([&] { rows_where(db, "Post"); }, ::testing::ThrowsMessage<Invalid>(::testing::HasSubstr("would round")));
}

TEST(AdoptionOfSqlite, AJoinThatIgnoresCaseDoesSoBothWays) {
  Adopted adopted(Dialect::sqlite, R"(
      create table member (login text collate nocase not null primary key);
      create table note (id integer primary key, author text references member); create index by_author on note (author);
      insert into member values ('Robin'); insert into note values (1, 'ROBIN'))");
  EXPECT_THAT(adopted.findings(), ::testing::IsEmpty());
  EXPECT_EQ(adopted.rows("Note", "member.exists()"), Lines{"1"});
  EXPECT_EQ(adopted.rows("Member", "notes.exists()", {"login"}), Lines{"Robin"});
  EXPECT_EQ(adopted.rows("Note", "author = 'Robin'"), Lines{"1"});
  adopted.edit("Note.xml", R"(collation="NOCASE")", "");
  adopted.model = read_model(std::array{adopted.folder.path() / "ClassList.xml"}).model;
  EXPECT_THAT(adopted.findings(), ::testing::ElementsAre(::testing::HasSubstr("which is compared by NOCASE")));
}

TEST(AdoptionOfSqlite, AFileInUtf16HasTheSameOrder) {
  const Adopted adopted(Dialect::sqlite,
                        "pragma encoding = 'UTF-16le'; create table town (id integer primary key, name text);"
                        "insert into town values (1, 'Ā'), (2, 'b'), (3, 'ab')");
  ASSERT_EQ(adopted.stored.rows("pragma encoding"), Lines{"UTF-16le"});
  EXPECT_EQ(adopted.rows("Town", "", {"name"}), (Lines{"ab", "b", "Ā"}));
  EXPECT_EQ(adopted.rows("Town", "name startsWith 'a' or name > 'c'"), (Lines{"1", "3"}));
}

TEST(AdoptionOfSqlite, ACopyHasTheDefaultsAndChecksAndAFixSuitsAStrictTable) {
  Adopted adopted(Dialect::sqlite, R"(
      create table shelf (id integer primary key, slots int not null default 10 check (slots > 0),
                          halves int as (slots * 2), label text default (upper('a'))) strict;
      create view wide as select id, slots from shelf where slots > 5;
      create view lucky as select id from wide where random() > 0)");
  EXPECT_EQ(adopted.insert("Shelf", "{}"), R"({"id":1,"slots":10,"halves":20,"label":"A"})");
  EXPECT_THAT(adopted.file("Wide.xml"), ::testing::HasSubstr(R"(baseTables="shelf")"));
  EXPECT_THAT(adopted.notes, ::testing::HasSubstr("lucky is a view that is not cached"));
  const TestDatabase copy(Dialect::sqlite);
  init_and_open(options_for(copy.url()), adopted.model);
  copy.sql("insert into shelf default values");
  EXPECT_EQ(copy.rows("select * from shelf"), Lines{"1|10|20|A"});
  EXPECT_THROW(copy.sql("update shelf set slots = 0"), Invalid);

  adopted.edit("Shelf.xml", "<Check", R"(<Attribute name="built" javaType="Timestamp" columnName="built"/><Check)");
  adopted.model = read_model(std::array{adopted.folder.path() / "ClassList.xml"}).model;
  adopted.stored.sql(adopted.validated().migration);
  EXPECT_THAT(adopted.findings(), ::testing::ElementsAre(::testing::HasSubstr("lucky")));
}

class IntrospectUpdate : public OnBothDatabases {};
ATTUNE_ON_BOTH_DATABASES(IntrospectUpdate);

TEST_P(IntrospectUpdate, TakesInTheDatabasesChangesAndKeepsPeoplesEdits) {
  Adopted adopted(GetParam(), R"(
      create table shop (id int not null primary key, name varchar(40), secret text, gone int);
      create table scratch (id int not null primary key))");
  adopted.edit("Shop.xml", R"(<Attribute name="id")", R"(<!-- ours --><Attribute name="number")");
  adopted.edit("Shop.xml", R"(maxLength="40")", R"(maxLength="30")");
  adopted.edit("Shop.xml", R"(<Attribute name="secret")", R"(<!-- <Attribute name="secret")");
  adopted.edit("Shop.xml", R"(<Attribute name="gone")", R"(--><Attribute name="gone")");
  adopted.edit("ClassList.xml", R"(<MithraObjectResource name="Scratch" />)", "");
  const std::string edited = adopted.file("Shop.xml");
  ASSERT_EQ(adopted.introspect({"--update"}).status, 0) << adopted.notes;
  EXPECT_EQ(adopted.file("Shop.xml"), edited);

  adopted.stored.sql(R"(alter table shop drop column gone; alter table shop add column floors int not null default 1;
                        create table till (id int not null primary key, shop_id int references shop (id));
                        create index by_shop on till (shop_id))");
  ASSERT_EQ(adopted.introspect({"--update"}).status, 0) << adopted.notes;
  const Class& shop = adopted.model->named("Shop");
  Lines names;
  std::ranges::transform(shop.attributes, std::back_inserter(names), &Attribute::name);
  EXPECT_EQ(names, (Lines{"number", "name", "floors"}));
  EXPECT_EQ(shop.attribute("name").max_length, 30U);
  EXPECT_TRUE(shop.attribute("floors").sql.has_default);
  EXPECT_NE(shop.find_relationship("tills"), nullptr);
  EXPECT_EQ(adopted.model->find("Scratch"), nullptr);
  EXPECT_THAT(adopted.file("Shop.xml"), ::testing::HasSubstr("<!-- ours -->"));

  adopted.edit("Shop.xml", "</MithraObject>", R"(<Index name="own">floors</Index></MithraObject>)");
  adopted.stored.sql("alter table shop drop column floors");
  const std::string before = adopted.file("Shop.xml");
  EXPECT_THAT(adopted.introspect({"--update"}).err, ::testing::HasSubstr("nothing was written"));
  EXPECT_EQ(adopted.file("Shop.xml"), before);
}

TEST(AdoptionOfSqlite, AVirtualTableIsLeftOutByName) {
  const Adopted adopted(Dialect::sqlite,
                        "create table note (id integer primary key); create virtual table words using fts5(body)");
  EXPECT_EQ(adopted.model->classes().size(), 1U);
  EXPECT_THAT(adopted.notes, ::testing::HasSubstr("words is left out: it is a virtual table"));
}

}  // namespace
}  // namespace attune::test
