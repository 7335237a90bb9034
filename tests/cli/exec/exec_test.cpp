#include <absl/strings/str_join.h>
#include <fmt/core.h>

#include <deque>
#include <random>

#include "tests/cli/exec/project.hpp"

namespace attune::test {
namespace {

using ::testing::Each;
using ::testing::ElementsAre;
using ::testing::StartsWith;

class Exec : public ExecProject {
 protected:
  // Each client is a process that is given all its requests at once. Conflicts that outlast the retries are allowed.
  int successes_of(const std::vector<Lines>& clients) const {
    std::deque<Process> processes;
    while (processes.size() < clients.size()) {
      Process& process = processes.emplace_back(Lines{program("attune"), "exec", "--config", config});
      process.write(json("{'op':'stats'}\n"));
      EXPECT_TRUE(process.read_line());
    }
    for (std::size_t at = 0; at < clients.size(); ++at) {
      for (const std::string& request : clients[at]) {
        processes[at].write(json(request) + "\n");
      }
      processes[at].close_input();
    }
    int successes = 0;
    for (Process& process : processes) {
      while (const auto line = process.read_line()) {
        const bool ok = line->starts_with(json("{'ok':true"));
        successes += ok ? 1 : 0;
        EXPECT_TRUE(ok ||
                    (line->find(json("'conflict'")) != std::string::npos && line->find("nique") == std::string::npos))
            << *line;
      }
    }
    return successes;
  }
};
ATTUNE_ON_BOTH_DATABASES(Exec);

TEST_P(Exec, ItWritesFindsAndGoesOnAfterEachKindOfBadRequest) {
  make_project(
      {{"Sale", id_column("primaryKeyGeneratorStrategy='Max'") +
                    column("total", "BigDecimal", "precision='20' scale='2'") + dependents("lines", "Line", "sale")},
       {"Line", id_column() + column("sale", "int")}});
  const std::vector<std::pair<std::string, std::string>> dialogue{
      {transact("{'op':'insert','class':'Sale','values':{'total':'123456789012345678.90','lines':[{'id':5}]}}"),
       "{'ok':true,'keys':[{'id':1}]}"},
      {transact("{'op':'increment','class':'Sale','key':{'id':1},'values':{'total':0.1}}"), "{'ok':true}"},
      {"{'op':'find','class':'Sale','where':'lines.id = 5'}",
       "{'ok':true,'rows':[{'id':1,'total':'123456789012345679.00'}]}"},
      {"not JSON", "'invalid'"},
      {"", "'invalid'"},
      {"[1]", "has to be a JSON object"},
      {"{'op':'fnid'}", "use one of"},
      {"{'op':'find','class':'Sael'}", "Sale"},
      {"{'op':'find','class':'Sale','were':'id = 2'}", "cannot have"},
      {"{'op':'find','class':'Sale','where':7}", "has to be a string"},
      {transact("{'op':'set','class':'Sale','key':{},'values':{}}"), "step 1: the key of Sale needs id"},
      {transact("{'op':'set','class':'Sale','key':{'id':1.5},'values':{}}"), "Sale.id"},
      {transact("{'op':'delete','class':'Line','key':{'id':5},'business':'2020-01-01'}"), "no business date"},
      {transact("{'op':'set_in_place','class':'Sale','key':{'id':1},'values':{},'until':'2020-01-01'}"), "cannot have"},
      {transact("", "'at':'soon',"), "soon"},
      {transact("{'op':'delete','class':'Sale','key':{'id':1}},{'op':'delete','class':'Sale','key':{'id':2}}"),
       "'not_found'"},
      {transact("{'op':'insert','class':'Line','values':{'id':5}}"), "'conflict'"},
      {"{'op':'find','class':'Line'}", "{'ok':true,'rows':[{'id':5,'sale':1}]}"},
      {transact("{'op':'delete','class':'Sale','key':{'id':1}}"), "{'ok':true}"},
      {"{'op':'find','class':'Line'}", "{'ok':true,'rows':[]}"},
      {"{'op':'stats'}", "'database_reads':"}};
  Lines requests;
  std::ranges::transform(dialogue, std::back_inserter(requests), [](const auto& pair) { return pair.first; });
  const Lines given = answers(requests);
  ASSERT_EQ(given.size(), dialogue.size());
  for (std::size_t at = 0; at < given.size(); ++at) {
    EXPECT_THAT(given[at], HasSubstr(dialogue[at].second)) << dialogue[at].first;
  }
}

TEST_P(Exec, TransfersFromSeveralProcessesConserveMoney) {
  make_project({{"Account", id_column() + column("balance", "long") + column("moves", "int")}});
  stored.sql("INSERT INTO account VALUES (0, 1000, 0), (1, 1000, 0), (2, 1000, 0), (3, 1000, 0)");
  std::mt19937 random(4);
  std::vector<Lines> clients(4);
  for (std::size_t number = 0; number < 120; ++number) {
    const auto from = random() % 4;
    const auto to = (from + 1 + random() % 3) % 4;
    clients[number % 4].push_back(transact(
        fmt::format("{{'op':'increment','class':'Account','key':{{'id':{0}}},'values':{{'balance':-{2},'moves':1}}}},"
                    "{{'op':'increment','class':'Account','key':{{'id':{1}}},'values':{{'balance':{2}}}}}",
                    from, to, 1 + random() % 90)));
  }
  const int made = successes_of(clients);
  EXPECT_GT(made, 60);
  EXPECT_EQ(stored.rows("SELECT sum(balance), sum(moves) FROM account"), Lines{"4000|" + std::to_string(made)});
}

TEST_P(Exec, ProcessesNeverGenerateTheSameKeyAndLoseNoVersion) {
  make_project({{"Auto", id_column("identity='true'")},
                {"Native", id_column("primaryKeyGeneratorStrategy='Sequence' sequenceName='ids'")},
                {"Counted",
                 "<Attribute name='id' javaType='int' columnName='id' primaryKey='true' "
                 "primaryKeyGeneratorStrategy='SimulatedSequence'>"
                 "<SimulatedSequence sequenceName='s' sequenceObjectFactoryName='a.B' batchSize='3'/></Attribute>"},
                {"Highest", id_column("primaryKeyGeneratorStrategy='Max'")},
                {"Tally", processing_axis() + id_column() + column("amount", "int")}});
  answers({transact("{'op':'insert','class':'Tally','values':{'id':1,'amount':0}}")});
  Lines requests;
  for (int round = 0; round < 10; ++round) {
    for (const std::string name : {"Auto", "Native", "Counted", "Highest"}) {
      requests.push_back(transact("{'op':'insert','class':'" + name + "','values':{}}"));
    }
    requests.push_back(transact("{'op':'increment','class':'Tally','key':{'id':1},'values':{'amount':1}}"));
  }
  const int made = successes_of(std::vector(3, requests));
  EXPECT_GT(made, 120);
  EXPECT_EQ(
      stored.rows("SELECT (SELECT count(*) FROM auto), (SELECT count(*) FROM native), (SELECT count(*) FROM counted), "
                  "(SELECT count(*) FROM highest) + (SELECT count(*) FROM tally a JOIN tally b ON b.in_z = a.out_z AND "
                  "b.amount = a.amount + 1)"),
      Lines{"30|30|30|" + std::to_string(made - 90)});
}

TEST_P(Exec, RefusesARequestThatWouldTakeFarMoreMemoryThanItHasBytes) {
  std::string columns = id_column();
  for (int number = 1; number < 1000; ++number) {
    columns += column("c" + std::to_string(number), "int");
  }
  make_project({{"Wide", columns}});
  const std::vector<std::string> inserts(10'001, "{'op':'insert','class':'Wide','values':{}}");
  const std::vector<std::string> zeros(2'000'000, "0");
  EXPECT_THAT(answers({transact(absl::StrJoin(inserts, ",")), transact(absl::StrJoin(zeros, ",")), "{'op':'stats'}"}),
              ElementsAre(HasSubstr("more than 10000000 attributes"), HasSubstr("more than 2000000 values"),
                          StartsWith("{'ok':true")));
}

TEST_P(Exec, ADraftOutlivesItsProcess) {
  make_project({{"Rate", business_axis() + processing_axis() + id_column() + column("amount", "int")}},
               "drafts='true'");
  const std::string amend =
      "{'op':'amend','class':'Rate','key':{'id':1},'values':{'amount':2},'business':'2020-02-01'}";
  const std::string find = "{'op':'find','class':'Rate','where':'business = \\'2020-03-01\\''";
  EXPECT_THAT(
      answers({transact("{'op':'insert','class':'Rate','values':{'id':1,'amount':1},'business':'2020-01-05'}",
                        "'at':'2020-01-01',"),
               transact("{'op':'move_start','class':'Rate','key':{'id':1},'business':'2020-01-05','to':'2020-01-01'}",
                        "'at':'2020-01-02',"),
               "{'op':'draft_create','draft':'d','owner':'ann'}",
               transact(amend, "'draft':'d','owner':'ann','note':'up',"),
               "{'op':'draft_hand_over','draft':'d','owner':'ann','to':'bob'}"}),
      Each("{'ok':true}"));
  EXPECT_THAT(
      answers({find + "}", find + ",'draft':'d'}", transact(amend), "{'op':'draft_list'}",
               "{'op':'draft_commit','draft':'d','owner':'bob','at':'2020-01-03'}", find + "}",
               transact("{'op':'restore','class':'Rate','key':{'id':1},'known_at':'2020-01-01'}"), find + "}",
               "{'op':'draft_discard','draft':'d','owner':'bob'}", "{'op':'draft_list'}"}),
      ElementsAre(HasSubstr("'amount':1"), HasSubstr("'amount':2"), StartsWith("{'ok':false,'error':'conflict'"),
                  HasSubstr("'owner':'bob','state':'open','keys':['Rate(id=1)']"),
                  "{'ok':true,'at':'2020-01-03T00:00:00Z'}", HasSubstr("'amount':2"), "{'ok':true}",
                  HasSubstr("'businessFrom':'2020-01-05"), "{'ok':true}", "{'ok':true,'drafts':[]}"));
}

}  // namespace
}  // namespace attune::test
