#include <fmt/core.h>

#include <fstream>

#include "attune/data_files.hpp"
#include "attune/init.hpp"
#include "attune/read_model.hpp"
#include "core/engine/engine.hpp"
#include "core/sql/select_statement.hpp"
#include "tests/cli/schema_commands/adopted.hpp"

namespace attune::test {
namespace {

constexpr const char* library_schema = R"(
  create type state as enum ('new', 'it''s lent', 'lost');
  create domain title as text not null default 'untitled';
  create function checksum(text) returns int immutable language sql as 'select length($1)';
  create table branch (id uuid primary key default gen_random_uuid(), name title unique, address inet, hours int4range,
                       opened timestamptz not null default now());
  create table book (
    id bigint generated always as identity primary key, copy_number serial,
    branch_id uuid not null references branch on delete cascade, state state not null default 'new',
    earlier_states state[], tags varchar(20)[] not null default '{}', facts jsonb not null default '{"n": 1}',
    loan interval not null default '90 minutes', guarantee interval default '1 year', fine numeric check (fine >= 0),
    blurb text not null default '', blurb_length int generated always as (length(blurb)) stored,
    words tsvector generated always as (to_tsvector('simple', blurb)) stored, code int default checksum('abc'));
  create index on book (branch_id); create index on book (state);
  create index tags_gin on book using gin (tags); create index lent on book (id) where state = 'lost';
  create table "läsare" ("år" int, "名前" text);
  create view lost_books as select id, blurb from book where state = 'lost';
  create view late_books as select id from book where now() > '2000-01-01';
  insert into branch (id, name, address, hours) values ('00000000-0000-4000-8000-00000000000a', 'North', '10.1.2.3', '[9,17)'),
                                                       ('00000000-0000-4000-8000-00000000000b', 'South', null, null);
  insert into book (branch_id, state, earlier_states, fine, blurb)
  select id, 'lost', '{new,"it''s lent"}', 0.000012345678901, repeat('x', 300) from branch order by name;
  insert into "läsare" values (1, 'a'), (1, 'a'), (null, null))";
constexpr const char* north = "00000000-0000-4000-8000-00000000000a";

TEST(AdoptionOfPostgres, EveryColumnIsMappedAndACopyOfTheSchemaTakesTheRows) {
  for (const Lines& flags : {Lines{}, Lines{"--types", "native"}}) {
    const Adopted adopted(Dialect::postgres, library_schema, flags);
    EXPECT_EQ(adopted.model->named("Book").attributes.size(), 14U);
    EXPECT_EQ(adopted.model->named("Book").attribute("state").form, flags.empty() ? Form::plain : Form::enumeration);
    EXPECT_THAT(adopted.findings(), ::testing::ElementsAre(::testing::HasSubstr("late_books")));
    EXPECT_THAT(adopted.notes,
                ::testing::AllOf(::testing::HasSubstr("tags_gin on book is not declared: it is a gin index"),
                                 ::testing::HasSubstr("late_books is a view that is not cached"),
                                 ::testing::HasSubstr("book.guarantee is a SqlText")));
    const TestDatabase copy(Dialect::postgres);
    Database original = adopted.open_with(CacheType::none);
    Database copied = init_and_open(options_for(copy.url(), CacheType::none), adopted.model);
    for (const auto& [name, table, format] :
         {std::tuple("Branch", "branch", DataFormat::csv), {"Book", "book", DataFormat::json_lines}}) {
      const std::filesystem::path path =
          adopted.folder.path() / (std::string(name) + (format == DataFormat::csv ? ".csv" : ".jsonl"));
      {
        std::ofstream out(path);
        dump_data(original, adopted.model->named(name), out, {.format = format});
      }
      load_data(copied, {DataFile{.path = path}}, {});
      const std::string all = fmt::format("select t::text from {} t order by id", table);
      EXPECT_EQ(copy.rows(all), adopted.stored.rows(all));
    }
    copy.sql("delete from branch");
    EXPECT_EQ(copy.rows("select count(*) from book"), Lines{"0"});
  }
}

TEST(AdoptionOfPostgres, AnInsertNeedsOnlyWhatHasNoDefaultAndAllIsReadExactly) {
  const Adopted adopted(Dialect::postgres, library_schema);
  EXPECT_EQ(adopted.insert("Book", R"({"branchId":"0000000000004000800000000000000A","blurb":"a b","guarantee":null})"),
            fmt::format(R"({{"id":3,"copyNumber":3,"branchId":"{}","state":"new","earlierStates":null,"tags":[],)"
                        R"("facts":"{{\"n\": 1}}","loan":"PT1H30M","guarantee":null,"fine":null,"blurb":"a b",)"
                        R"("blurbLength":3,"words":"'a':1 'b':2","code":3}})",
                        north));
  EXPECT_THAT([&] { adopted.insert("Book", R"({"branchId":"north"})"); },
              ::testing::ThrowsMessage<Invalid>(::testing::HasSubstr("Book.branchId: 'north' is no UUID")));
  EXPECT_EQ(adopted.rows("Book", "earlierStates contains 'new' and id = 1", {"fine"}), Lines{"0.000012345678901"});
  EXPECT_EQ(adopted.rows("Branch", "address = '10.1.2.3'", {"hours"}), Lines{"[9,17)"});
  EXPECT_EQ(adopted.rows("Läsare", "", {"år", "名前"}), (Lines{"null|null", "1|a", "1|a"}));
  Database db = adopted.open_with(CacheType::partial);
  const auto lost = [&] { return show(*adopted.model, rows_where(db, "LostBooks", "id > 1").list, {"id"}); };
  EXPECT_EQ(once_cached(db, lost), Lines{"2"});
  adopted.stored.sql("update book set state = 'new'");
  EXPECT_TRUE(comes_to_cache(db, lost, {}));
}

// Such a mapping does not say what its columns are.
TEST(AdoptionOfPostgres, AStringOnAUuidOrAnEnumIsCachedFetchedAndOrderedAsAnyOther) {
  Adopted adopted(Dialect::postgres, library_schema);
  for (const char* file : {"Branch.xml", "Book.xml"}) {
    adopted.edit(file, R"( sqlType="uuid")", "");
  }
  adopted.model = read_model(std::array{adopted.folder.path() / "ClassList.xml"}).model;
  const Class& branch = adopted.model->named("Branch");
  EXPECT_EQ(adopted.rows("Branch", "id = 'north'"), Lines{});
  EXPECT_EQ(adopted.rows("Book", "not state in ('gone', 'new')"), (Lines{"1", "2"}));
  Database db = adopted.open_with(CacheType::partial);
  const auto name_by_key = [&](std::string_view key) {
    AsOf dates;
    const Row row = db.find_row(branch, std::array{ValueView(key)}, dates);
    return row ? Lines{to_text(row.get(branch.attribute("name").field))} : Lines{};
  };
  const auto new_books = [&] { return show(*adopted.model, rows_where(db, "Book", "state = 'new'").list, {"id"}); };
  const auto south = [&] { return name_by_key("00000000-0000-4000-8000-00000000000B"); };
  EXPECT_EQ(once_cached(db, [&] { return name_by_key(north); }), Lines{"North"});
  EXPECT_EQ(once_cached(db, new_books), Lines{});
  EXPECT_EQ(once_cached(db, south), Lines{"South"});
  adopted.stored.sql("update book set fine = 1; update branch set name = 'West' where name = 'South'");
  ASSERT_TRUE(comes_to_cache(db, south, {"West"}));
  EXPECT_EQ(if_cached(db, [&] { return name_by_key(north); }), Lines{"North"});
  EXPECT_EQ(if_cached(db, new_books), Lines{});
  EXPECT_EQ(reads_made(db, [&] { db.list_rows({.mapped = &branch, .fetch = {{&branch.relationship("books")}}}); }), 2U);

  const detail::Placement& placement = db.engine().topology().place(branch, {});
  Statement page = detail::RowSelect(placement, {.order = {{expr::attribute(0)}}, .limit = 1}).statement();
  page.text = "explain " + page.text;
  const std::unique_ptr<Connection> connection = connect(adopted.stored.url());
  connection->execute_script("set enable_sort = off");
  std::string plan;
  connection->query(page, [&](const ResultRow& row) { plan += to_text(row.get(0)); });
  EXPECT_THAT(plan, ::testing::Not(::testing::HasSubstr("Sort")));
}

TEST(AdoptionOfPostgres, TheDatabaseKeepsItsZoneAndFiltersMeanTheSame) {
  const Adopted adopted(Dialect::postgres, R"(
      do $$ begin execute format('alter database %I set timezone = %L', current_database(), 'Asia/Tokyo'); end $$;
      create table memo (id int primary key, wall timestamp default now(), instant timestamptz);
      insert into memo values (1, '2024-12-31 20:00', '2024-12-31 20:00Z'), (2, null, 'infinity'))");
  EXPECT_EQ(adopted.rows("Memo", "instant = '2024-12-31T20:00:00Z' and year(instant) = 2024 and wall = instant"),
            Lines{"1"});
  EXPECT_EQ(adopted.rows("Memo", "instant in ('2024-12-31T20:00:00Z', 'infinity')"), (Lines{"1", "2"}));
  EXPECT_EQ(adopted.rows("Memo", "(id, instant) in ((1, '2024-12-31T20:00:00Z'))"), Lines{"1"});
  adopted.insert("Memo", R"({"id":3,"instant":"2020-01-01T00:00:00Z"})", "Asia/Tokyo");
  EXPECT_EQ(adopted.stored.rows("select abs(extract(epoch from wall - (now() at time zone 'Asia/Tokyo'))) < 600, "
                                "instant = '2020-01-01 00:00Z' from memo where id = 3"),
            Lines{"true|true"});
}

TEST(AdoptionOfPostgres, TextHasOneOrderInAnyEncoding) {
  const Adopted adopted(
      Dialect::postgres,
      "create table town (id int primary key, name text); insert into town values (1, '€'), (2, 'É'), (3, 'a')", {},
      "encoding 'WIN1252' locale 'C' template template0");
  EXPECT_EQ(adopted.rows("Town", "", {"name"}), (Lines{"a", "É", "€"}));
  EXPECT_EQ(adopted.rows("Town", "name > 'É' or lower(name) = 'é'"), (Lines{"1", "2"}));
  const Class& town = adopted.model->named("Town");
  EXPECT_EQ(adopted.open_with(CacheType::none)
                .project({.from = {.mapped = &town}, .columns = {expr::apply(Op::max, {expr::attribute(1)})}}),
            std::vector<Tuple>{{"€"}});
}

TEST(AdoptionOfPostgres, ColumnsThatCompareInTheirOwnWayDoSoInEveryKindOfTest) {
  const Adopted adopted(Dialect::postgres, R"(
      create collation loose (provider = icu, locale = 'und-u-ks-level2', deterministic = false);
      create table town (id int primary key, code char(4), name text collate loose); insert into town values (1, 'ab', 'York'))");
  EXPECT_EQ(adopted.rows("Town", "code = 'ab ' and name = 'york' and name startsWith 'Yo'"), Lines{"1"});
  EXPECT_EQ(adopted.rows("Town", "(code, name) in (('ab ', 'york'))"), Lines{"1"});
}

TEST(AdoptionOfPostgres, ATableThatSendsItsRowsElsewhereStillGivesTheirKeys) {
  for (const char* diversion :
       {"create rule route as on insert to hit do instead insert into hit_new values (new.*)",
        "create function route() returns trigger language plpgsql as 'begin insert into hit_new "
        "values (new.*); return null; end'; create trigger route before insert on hit for each "
        "row execute function route()"}) {
    const Adopted adopted(Dialect::postgres,
                          std::string("create table hit (id serial primary key, page text default 'home');"
                                      "create table hit_new () inherits (hit);") +
                              diversion);
    EXPECT_EQ(adopted.insert("Hit", "{}"), R"({"id":1,"page":"home"})");
    EXPECT_EQ(adopted.stored.rows("select * from hit_new"), Lines{"1|home"});
  }
}

TEST(AdoptionOfPostgres, AViewIsCachedOnlyIfNothingButWritesChangesIt) {
  const Adopted adopted(Dialect::postgres, R"(
      create table sale (id int primary key, day date) partition by range (id);
      create table first_sale partition of sale for values from (0) to (10);
      create table stamp (id int primary key); create table rare_stamp () inherits (stamp);
      create view steady as select id from first_sale union all select id from stamp;
      create view dated as select id from sale where day > ('now'::text)::date;
      create view drawn as select id from sale tablesample bernoulli (50);
      create view nested as select * from dated;
      create view listed as select relname from pg_class, sale)");
  for (const char* view : {"dated", "drawn", "nested", "listed"}) {
    EXPECT_THAT(adopted.notes, ::testing::HasSubstr(fmt::format("{} is a view that is not cached", view)));
  }
  Database db = adopted.open_with(CacheType::partial);
  const auto steady = [&] { return show(*adopted.model, rows_where(db, "Steady", "id > 0").list, {"id"}); };
  EXPECT_EQ(once_cached(db, steady), Lines{});
  adopted.stored.sql("insert into sale values (1)");
  EXPECT_TRUE(comes_to_cache(db, steady, {"1"}));
  adopted.stored.sql("truncate sale");
  EXPECT_TRUE(comes_to_cache(db, steady, {}));
  adopted.stored.sql("insert into rare_stamp values (2)");
  EXPECT_TRUE(comes_to_cache(db, steady, {"2"}));
}

TEST(AdoptionOfPostgres, OddLabelsAndNumbersAreKept) {
  const Lines native{"--types", "native"};
  Adopted adopted(Dialect::postgres, R"(
      create type grade as enum ('', 'a b');
      create table probe (id int primary key, grade grade, lost numeric(5,2), vast numeric, fine numeric(60,30));
      insert into probe values (1, '', 'NaN', 1e38, 1e37 / 1e8), (2, 'a b', 1, 1, -1e-30))",
                  native);
  EXPECT_EQ(adopted.findings(), Lines{});
  EXPECT_EQ(adopted.rows("Probe", "grade = ''", {"lost", "vast"}), Lines{"NaN|1" + std::string(38, '0')});
  EXPECT_EQ(adopted.rows("Probe", "grade = 'a b' and fine < 0"), Lines{"2"});
  adopted.stored.sql("alter type grade add value 'c'");
  adopted.introspect({"--update", "--types", "native"});
  EXPECT_EQ(adopted.model->named("Probe").attribute("grade").enumerators.size(), 3U);
}

TEST(AdoptionOfPostgres, RowsAreLoadedUnderKeysOfUnusualTypes) {
  const Adopted adopted(Dialect::postgres, "create table term (span interval, host inet, primary key (span, host))");
  const std::filesystem::path path = adopted.folder.path() / "Term.jsonl";
  std::ofstream(path) << R"({"span":"PT2H","host":"10.0.0.1"})";
  Database db = adopted.open_with(CacheType::none);
  load_data(db, {DataFile{.path = path}}, {});
  EXPECT_EQ(adopted.stored.rows("select term::text from term"), Lines{"(02:00:00,10.0.0.1)"});
}

TEST(AdoptionOfPostgres, NoFixLosesDataAndAnIncrementLosesNoDigit) {
  Adopted adopted(Dialect::postgres,
                  "create table song (id int primary key, tags text[], price numeric, share numeric(6,2));"
                  "insert into song values (1, '{a}', 1.005, 0.5)");
  adopted.edit("Song.xml", "String[]", "String");
  adopted.edit("Song.xml", R"(javaType="BigDecimal" columnName="share" precision="6" scale="2")",
               R"(javaType="int" columnName="share")");
  adopted.model = read_model(std::array{adopted.folder.path() / "ClassList.xml"}).model;
  const Validation result = adopted.validated();
  EXPECT_THAT(result.migration, ::testing::Not(::testing::HasSubstr("ALTER")));
  EXPECT_THAT(result.migration, ::testing::HasSubstr(R"(set javaType="String[]")"));

  adopted.model = model_of({{"Song", R"(<Attribute name="id" javaType="int" columnName="id" primaryKey="true"/>
      <Attribute name="price" javaType="BigDecimal" columnName="price" precision="6" scale="2"/>)"}});
  EXPECT_EQ(adopted.rows("Song", "price > 1.004", {"price"}), Lines{"1.005"});
  const Class& song = adopted.model->named("Song");
  const auto add_one = [&](Transaction& tx) {
    tx.edit_row(song, std::array{ValueView(std::int64_t{1})}).increment(song.attribute("price"), std::int64_t{1});
  };
  EXPECT_THAT([&] { adopted.open_with(CacheType::none).transact(add_one); },
              ::testing::ThrowsMessage<Invalid>(::testing::HasSubstr("would lose digits of 1.005")));
}

}  // namespace
}  // namespace attune::test
