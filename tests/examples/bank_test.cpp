#include <httplib.h>

#include <csignal>
#include <filesystem>

#include "tests/support/databases.hpp"
#include "tests/support/expect.hpp"
#include "tests/support/process.hpp"

namespace attune::test {
namespace {

using ::testing::AllOf;
using ::testing::HasSubstr;
using ::testing::StartsWith;

// The status and the body, as "200 {...}".
std::string call(int port, const std::string& method, const std::string& path, const std::string& body = {}) {
  httplib::Client client("127.0.0.1", port);
  client.set_read_timeout(60);
  httplib::Request request;
  request.method = method;
  request.path = path;
  request.body = body;
  request.set_header("Content-Type", "application/json");
  const httplib::Result result = client.send(request);
  return result ? std::to_string(result->status) + " " + result->body : "no answer";
}

std::string setting(const std::string& name, int port) { return name + "=" + std::to_string(port); }

// A later setting overrides an earlier one.
std::vector<std::string> bank_script(const TestDatabase& north, const TestDatabase& south,
                                     const std::vector<std::string>& settings) {
  std::vector<std::string> command{"/usr/bin/env", setting("NOTIFY_PORT", free_port()),
                                   "ATTUNE_BIN=" + std::filesystem::path(program("attune")).parent_path().string()};
  command.insert(command.end(), settings.begin(), settings.end());
  command.insert(command.end(), {std::string(ATTUNE_SOURCE) + "/examples/bank/run", north.url(), south.url()});
  return command;
}

TEST(BankScript, EndsWithTheReasonIfItCannotStart) {
  const TestDatabase north(Dialect::postgres);
  const TestDatabase south(Dialect::postgres);
  const TempFolder empty;
  const Finished unbuilt =
      run(bank_script(north, south, {"ATTUNE_BIN=" + empty.path().string(), "PATH=/usr/bin:/bin"}));
  EXPECT_EQ(unbuilt.status, 2);
  EXPECT_THAT(unbuilt.err, HasSubstr("is not built"));

  const Finished bad_port = run(bank_script(north, south, {setting("FIRST_PORT", free_port()), "SECOND_PORT=80x"}));
  EXPECT_EQ(bad_port.status, 2);
  EXPECT_THAT(bad_port.err, HasSubstr("PORT is from 1 to 65535"));
}

class Bank : public ::testing::Test {
 protected:
  void SetUp() override {
    ASSERT_TRUE(script.read_line() && script.read_line()) << script.errors();
    ASSERT_THAT(call(first, "POST", "/customers",
                     R"({"branch":"north","customerId":1,"name":"Ada","accounts":[{"accountId":10,"balance":"5"}]})"),
                StartsWith("201"));
  }
  void TearDown() override {
    script.signal(SIGTERM);
    EXPECT_EQ(script.wait(), 0) << script.errors();
    EXPECT_EQ(call(first, "GET", "/customers"), "no answer");
  }

  TestDatabase north{Dialect::postgres};
  TestDatabase south{Dialect::postgres};
  TestDatabase spare{Dialect::postgres};
  int first = free_port();
  int second = free_port();
  Process script{bank_script(
      north, south, {setting("FIRST_PORT", first), setting("SECOND_PORT", second), "SPARE_URL=" + spare.url()})};
};

TEST_F(Bank, ShowsAWriteToOneInstanceInTheNextReadFromTheOther) {
  EXPECT_THAT(call(second, "GET", "/customers/north/1"), AllOf(HasSubstr("Ada"), HasSubstr(R"("balance":"5.00")")));
  EXPECT_THAT(call(first, "PUT", "/customers/north/1", R"({"name":"Lovelace"})"), StartsWith("200"));
  EXPECT_THAT(call(first, "PUT", "/accounts/north/10", R"({"balance":7.5})"), StartsWith("200"));
  EXPECT_THAT(call(second, "GET", "/customers/north/1"), AllOf(HasSubstr("Lovelace"), HasSubstr(R"("7.50")")));

  EXPECT_THAT(call(second, "POST", "/customers", R"({"branch":"south","customerId":2,"name":"Emmy"})"),
              StartsWith("201"));
  EXPECT_THAT(call(first, "GET", "/customers"), ::testing::ContainsRegex("Lovelace.*Emmy"));
  EXPECT_THAT(south.rows("SELECT NAME FROM CUSTOMER"), ::testing::ElementsAre("Emmy"));

  EXPECT_THAT(call(first, "DELETE", "/customers/north/1"), StartsWith("200"));
  EXPECT_THAT(call(second, "GET", "/accounts/north/10"), StartsWith("404"));
  EXPECT_THAT(call(second, "GET", "/customers/north/1/history"), ::testing::ContainsRegex("Ada.*Lovelace"));
}

TEST_F(Bank, TransfersBetweenBranchesBeforeAndAfterOneHasMoved) {
  call(first, "POST", "/customers",
       R"({"branch":"south","customerId":2,"name":"Emmy","accounts":[{"accountId":20,"balance":0}]})");
  const auto transfer = [&](const char* amount) { return call(first, "POST", "/transfers/north/10/south/20", amount); };
  const auto balances = [&] { return call(second, "GET", "/accounts"); };
  EXPECT_THAT(transfer("1.5"), StartsWith("200"));
  EXPECT_THAT(transfer("4"), StartsWith("409"));
  EXPECT_THAT(transfer("much"), StartsWith("400"));
  EXPECT_THAT(balances(), ::testing::ContainsRegex("3.50.*1.50"));

  const Finished moved =
      run({"/usr/bin/env", "NORTH_URL=" + north.url(), "SOUTH_URL=" + south.url(), "SPARE_URL=" + spare.url(),
           setting("NOTIFY_PORT", free_port()), program("attune"), "move", "--config",
           std::string(ATTUNE_SOURCE) + "/examples/bank/runtime.xml", "--source", "north", "--to", spare.url()});
  ASSERT_EQ(moved.status, 0) << moved.err;
  EXPECT_THAT(transfer("1"), StartsWith("200"));
  EXPECT_THAT(balances(), ::testing::ContainsRegex("2.50.*2.50"));
  EXPECT_THAT(spare.rows("SELECT BALANCE::text FROM ACCOUNT ORDER BY IN_Z"),
              ::testing::ElementsAre("5.00", "3.50", "2.50"));
}

TEST_F(Bank, AnswersABadRequestWithItsReason) {
  struct Case {
    std::string method, path, body, status, reason;
  };
  const std::vector<Case> cases{
      {"POST", "/customers", "{\xFF", "400", "not valid JSON"},
      {"POST", "/customers", R"({"branch":"north","customerId":2})", "400", "name needs a value"},
      {"POST", "/customers", R"({"branch":"west","customerId":2,"name":"x"})", "400", "west"},
      {"POST", "/customers", R"({"branch":"north","customerId":1,"name":"x"})", "409", "customerId=1"},
      {"POST", "/accounts", R"({"branch":"north","accountId":2,"customerId":9,"balance":1})", "400", "no customer 9"},
      {"PUT", "/customers/north/1", R"({"country":"England"})", "400", "Customer.country"},
      {"PUT", "/customers/north/1", R"({"customerId":3})", "400", "cannot change"},
      {"GET", "/customers/north/99999999999", "", "404", "does not exist"},
      {"GET", "/customers/north/2/history", "", "404", "ever had this key"},
      {"DELETE", "/accounts/south/10", "", "404", "accountId=10"},
      {"GET", "/customers/north/ada", "", "404", "no request for"},
  };
  for (const Case& bad : cases) {
    EXPECT_THAT(call(first, bad.method, bad.path, bad.body), AllOf(StartsWith(bad.status), HasSubstr(bad.reason)));
  }
}

}  // namespace
}  // namespace attune::test
