#include <cstdlib>

#include "attune/open.hpp"
#include "tests/config/matchers.hpp"
#include "tests/config/reading.hpp"
#include "tests/support/expect.hpp"
#include "tests/support/files.hpp"

namespace attune::test {
namespace {

using namespace std::chrono_literals;

class RuntimeFile : public ::testing::Test {
 protected:
  // `body` starts on line 2.
  std::filesystem::path write(const std::string& body, const std::string& options = {}) const {
    return folder.write("runtime.xml", "<MithraRuntime " + options + ">\n" + body + "</MithraRuntime>");
  }

  TempFolder folder;
};

TEST_F(RuntimeFile, SpellsEverySetting) {
  const Options options = read_runtime_file(write(R"xml(
    <Model classList="model/List.xml"/>
    <Constant java="[a.B.c()]" value="9999-12-01"/>
    <Coherence mode="Strict" lease="250" server="a:1, b:2," token="two  spaces" tlsAuthority="ca.pem" tlsCertificate="/c.pem" tlsKey="k.pem"/>
    <ConnectionManager cacheType="full" cacheBytes="99" schema="base" loadCacheOnStartup="false">
      <Property name="url" value="sqlite:data/bank.db"/>
      <Property name="url.NYC" value="postgresql://db/a?x=1&y=2"/>
      <Shard source="LDN" url="sqlite:/l.db" schema="s" timeZone="Europe/London"/>
      <Shard first="-5" last="5" url="sqlite::memory:"/>
      <Bucket url="sqlite:/b0.db"/><Bucket url="sqlite:/b1.db" schema="t"/>
      <Pool maxConnections="3" connectTimeout="4" waitTimeout="5" idleTimeout="6" statementTimeout="7" checkAfter="8" create="true"/>
      <MithraObjectConfiguration className="A" loadFilter="id &lt; 5" table="V" baseTables="T, s.U" txParticipation="readOnly"/>
      <Schema name="other"><MithraObjectConfiguration className="B" cacheType="none" useMultiUpdate="false"
          cacheTimeToLive="900" relationshipCacheTimeToLive="800"/></Schema>
    </ConnectionManager>)xml",
                                                  "timeZone='Asia/Tokyo' defaultCacheTimeToLive='60'"));

  EXPECT_THAT(options.warnings, ::testing::IsEmpty());
  EXPECT_EQ(options.class_lists, std::vector{folder.path() / "model/List.xml"});
  EXPECT_EQ(options.constants.at("a.B.c()"), "9999-12-01");
  EXPECT_TRUE(options.time_zone == "Asia/Tokyo" && options.mode == Mode::strict && options.lease == 250ms);
  EXPECT_EQ(options.notify.servers, (Strings{"a:1", "b:2"}));
  EXPECT_EQ(options.notify.token, "two  spaces");
  EXPECT_TRUE(options.notify.tls_authority == folder.path() / "ca.pem" && options.notify.tls_certificate == "/c.pem" &&
              options.notify.tls_key == folder.path() / "k.pem");

  const ShardOptions& shards = options.managers.at(0).shards;
  EXPECT_EQ(shards.unsharded.url, "sqlite:" + (folder.path() / "data/bank.db").string());
  EXPECT_EQ(shards.by_source.at("NYC").url, "postgresql://db/a?x=1&y=2");
  const Shard& london = shards.by_source.at("LDN");
  EXPECT_TRUE(london.url == "sqlite:/l.db" && london.schema == "s" && london.time_zone == "Europe/London");
  EXPECT_TRUE(shards.ranges.at(0).first == -5 && shards.ranges[0].last == 5 &&
              shards.ranges[0].shard.url == "sqlite::memory:");
  EXPECT_EQ(shards.buckets.at(1).schema, "t");
  const PoolOptions& pool = shards.pool;
  EXPECT_TRUE(pool.max_connections == 3 && pool.connect_timeout == 4ms && pool.wait_timeout == 5ms &&
              pool.idle_timeout == 6ms && pool.statement_timeout == 7ms && pool.check_after == 8ms && pool.create);

  const ClassConfiguration& first = options.managers[0].classes.at(0);
  EXPECT_EQ(first.load_filter, "id < 5");
  EXPECT_TRUE(first.options.cache == CacheType::full && first.options.cache_bytes == 99 &&
              first.options.time_to_live == 60ms);
  EXPECT_TRUE(first.options.read_only && first.options.batch_writes && !first.options.load_on_startup);
  EXPECT_TRUE(first.options.schema == "base" && first.options.table == "V");
  EXPECT_EQ(first.options.base_tables, (Strings{"T", "s.U"}));
  const ClassOptions& second = options.managers[0].classes.at(1).options;
  EXPECT_TRUE(second.cache == CacheType::none && second.schema == "other" && !second.batch_writes &&
              second.time_to_live == 800ms);
}

TEST_F(RuntimeFile, TakesValuesFromTheEnvironment) {
  ASSERT_EQ(::setenv("ATTUNE_TEST_TOKEN", "a<&${B}", 1), 0);  // NOLINT(concurrency-mt-unsafe)
  const Options options =
      read_runtime_file(write("<Coherence token='${ATTUNE_TEST_TOKEN}-$${x}$' lease='${ATTUNE_TEST_UNSET:-300}'/>"));
  EXPECT_EQ(options.notify.token, "a<&${B}-${x}$");
  EXPECT_EQ(options.lease, 300ms);
}

TEST_F(RuntimeFile, OfReladomoIsReadOnceItHasAUrl) {
  const Options options = read_runtime_file(write(R"(<ConnectionManager className="a.Manager" initialLoaderThreads="2">
      <Property name="url" value="sqlite:a.db"/><Property name="user" value="${ATTUNE_TEST_UNSET}"/><Property name="schema.K" value="real"/>
      <MithraObjectConfiguration className="a.A" cacheType="full" offHeapFullCache="true" loadOperationProvider="a.Load"/>
      <MithraObjectConfiguration className="a.B" cacheType="partial" getTableNameFromConnectionManager="true"/>
      <MithraObjectConfiguration className="a.C" cacheType="none" colourOfTheBox="red"/>
      <MithraObjectConfiguration cacheType="none" className="a.C"/><MithraTemporaryObjectConfiguration className="a.T"/>
      <Schema name="K" getFromConnectionManager="true"><MithraObjectConfiguration className="a.D" cacheType="none"/></Schema>
      <Schema name="L" getFromConnectionManager="true"><MithraObjectConfiguration className="a.E" cacheType="none"/></Schema>
    </ConnectionManager>
    <ConnectionManager className="a.Scratch"><MithraTemporaryObjectConfiguration className="a.U"/></ConnectionManager>
    <RemoteServer className="a.Remote"><MithraObjectConfiguration className="a.F" cacheType="none"/></RemoteServer>
    <MasterCacheReplicationServer masterCacheId="m" className="a.Master"/>
    <PureObjects notificationIdentifier="n"><MithraObjectConfiguration className="a.P" factoryParameter="x"/></PureObjects>)"));

  ASSERT_EQ(options.managers.size(), 1U);
  EXPECT_EQ(names_in(options.managers[0].classes), (Strings{"a.A", "a.B", "a.C", "a.D", "a.E"}));
  EXPECT_EQ(options.managers[0].classes[3].options.schema, "real");
  EXPECT_THAT(lines_of(options.warnings), are_problems({{"runtime.xml:4:", "give a loadFilter"},
                                                        {"runtime.xml:5:", "give table="},
                                                        {"runtime.xml:6:", "'colourOfTheBox'"},
                                                        {"runtime.xml:9:", "schema.L"},
                                                        {"runtime.xml:12:", "RemoteServer"},
                                                        {"runtime.xml:14:", "starts empty"}}));
}

TEST_F(RuntimeFile, EachMistakeGetsOneMessageWithItsLine) {
  const auto manager = [](const std::string& body) { return "<ConnectionManager>" + body + "</ConnectionManager>"; };
  const std::string url = "<Property name='url' value='sqlite:a.db'/>";
  const std::vector<std::pair<std::string, std::string>> cases{
      {"<Coherance/>", "did you mean 'Coherence'?"},
      {"<Coherence mode='eventual'/>", "not one of bounded, strict, local"},
      {"<Coherence lease='1s'/>", "not a whole number"},
      {"<Coherence lease='5'/>", "from 50 ms"},
      {"<Coherence lease='${ATTUNE_TEST_UNSET}'/>", "'ATTUNE_TEST_UNSET' is not set"},
      {"<Coherence token='${oops'/>", "without a name"},
      {"<Coherence token=''/>", "token is empty"},
      {"<Coherence password='x'/>", "no attribute 'password'"},
      {"<Coherence mode='strict'/>", "needs a notification server"},
      {"<Coherence mode='local' server='127.0.0.1:1'/>", "cannot use a server"},
      {"<Coherence server='nowhere'/>", "nowhere"},
      {"<Coherence mode='strict' server='${ATTUNE_TEST_UNSET}'/>", "is not set"},
      {"<Coherence tlsKey='k.pem'/>", "need each other"},
      {"<Constant java='a' value='1'/><Constant java='a' value='2'/>", "already has another value"},
      {"<PureObjects><MithraObjectConfiguration className='port.Prot'/></PureObjects>", "did you mean 'Port'?"},
      {"<PureObjects><MithraObjectConfiguration className='Port'/></PureObjects>", "no pure object"},
      {manager(""), "has no database"},
      {manager("<Property name='url' value='jdbc:postgresql://u:hunter2@h/d'/>"), "without jdbc:"},
      {manager("<Property name='url' value='${ATTUNE_TEST_UNSET}'/>"), "is not set"},
      {manager("<Property name='url' value='sqlite:'/>"), "needs the path"},
      {manager(url + "<Shard url='sqlite:b.db'/>"), "already has a url"},
      {manager("<Shard url='sqlite:b.db' first='1'/>"), "both first and last"},
      {manager("<Shard url='sqlite:b.db' timeZone='Mars/Olympus'/>"), "unknown time zone"},
      {manager("<Shard url='sqlite:a.db' first='1' last='5'/><Shard url='sqlite:b.db' first='5' last='9'/>"),
       "overlaps"},
      {manager(url + "<Pool maxConnections='0'/>"), "at least 1"},
      {manager(url) + manager(url), "only one ConnectionManager can list no class"},
      {manager(url + "<MithraObjectConfiguration className='Port' cachetype='full'/>"), "did you mean 'cacheType'?"},
      {manager(url + "<MithraObjectConfiguration className='port.Prot'/>"), "did you mean 'Port'?"},
      {manager(url + "<MithraObjectConfiguration className='Port'/><MithraObjectConfiguration className='port.Port'/>"),
       "already listed"},
      {manager(url + "<MithraObjectConfiguration className='Port' loadFilter='id = 1'/>"), "needs cacheType=\"full\""},
      {manager(url + "<MithraObjectConfiguration className='Port' cacheType='full' loadFilter='idd = 1'/>"),
       "did you mean 'id'?"},
      {manager("<Property name='url.A' value='sqlite:a.db'/><MithraObjectConfiguration className='Port'/>"),
       "no source attribute"},
  };
  const auto model = read_mappings(std::vector{keyed_class("Port")});
  for (const auto& each : cases) {
    const Strings problems = problems_of([&] { open(write(each.first), model); });
    EXPECT_THAT(problems, is_problem("runtime.xml:2:", each.second)) << each.first;
    EXPECT_THAT(problems, ::testing::Each(::testing::Not(::testing::HasSubstr("hunter2"))));
  }
}

TEST_F(RuntimeFile, AndItsModelAreReportedInOneRun) {
  folder.write("Port.xml", keyed_class("Port", attribute_xml("x", "text")).xml);
  folder.write("List.xml", "<Mithra><MithraObjectResource name='Port'/></Mithra>");
  EXPECT_THAT(
      problems_of([&] {
        open(write("<Model classList='List.xml'/>\n<Coherence lease='x' mode='strict'/>", "timeZone='Nowhere'"));
      }),
      are_problems({{"Port.xml:2:", "javaType"},
                    {"runtime.xml:1:", "time zone"},
                    {"runtime.xml:3:", "lease"},
                    {"runtime.xml:3:", "server"}}));
  EXPECT_THAT(problems_of([&] { open(write("")); }), is_problem("runtime.xml: ", "<Model classList"));
  EXPECT_THAT(problems_of([&] { open(folder.path() / "absent.xml"); }), is_problem("absent.xml: ", "No such file"));
}

}  // namespace
}  // namespace attune::test
