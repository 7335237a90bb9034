#include <future>

#include "attune/open.hpp"
#include "tests/core/temporal/ledger.hpp"

namespace attune::test {
namespace {

using namespace std::chrono_literals;

class History : public LedgerTest {
 protected:
  void open_holdings(const std::function<void(Options&)>& adjust = {}) {
    open_ledger({{"Holding", business_axis() + processing_axis() + holding_columns() +
                                 column("memo", "String", "inPlaceUpdate='true'")},
                 {"Audited", processing_axis() + holding_columns()}},
                adjust);
  }
  const Class& holding() { return db().model().named("Holding"); }
  void make_two_segments() {
    open_holdings();
    on(jan(1), [](Transaction& tx) {
      insert(tx, "Holding", "id=1, amount=1, label=a", as_of(jan(5)));
      set(tx, "Holding", 1, "amount=2", as_of(jan(10)));
    });
  }
};
ATTUNE_ON_BOTH_DATABASES(History);

TEST_P(History, ADepositThatIsRecordedLateChangesThePastWithoutLosingIt) {
  open_holdings();
  for (const char* name : {"Holding", "Audited"}) {
    on(jan(1), [&](Transaction& tx) { insert(tx, name, "id=1, amount=100", as_of(jan(1))); });
    on(jan(20), [&](Transaction& tx) { add(tx, name, 1, "amount=200", as_of(jan(20))); });
    on(jan(25), [&](Transaction& tx) { add(tx, name, 1, "amount=50", as_of(jan(17))); });
  }
  EXPECT_EQ(versions("Holding"), (Lines{"100|01|17|25|inf", "100|01|20|20|25", "100|01|inf|01|20", "150|17|20|25|inf",
                                        "300|20|inf|20|25", "350|20|inf|25|inf"}));
  EXPECT_EQ(text_of(db(), find(db(), "Holding", 1, as_of(jan(12)).known_at(jan(23))), "amount"), "100");
  EXPECT_EQ(versions("Audited"), (Lines{"100|01|20", "300|20|25", "350|25|inf"}));
}

TEST_P(History, AColourAgreedThreeTimesHasOneAnswerForEachPairOfDatesAndTheJanitorStays) {
  const std::string axes = business_axis() + processing_axis();
  open_ledger({{"House", axes + id_column() + column("colour", "String") + dependents("janitors", "Janitor", "house")},
               {"Janitor", axes + id_column() + column("house", "int") + column("name", "String")}});
  on(jan(1), [](Transaction& tx) {
    tx.insert_record(
        record_of(tx, "House", "id=1, colour=white", "janitors", {record_of(tx, "Janitor", "id=7, name=Joe")}),
        as_of(jan(1)));
  });
  on(jan(2), [](Transaction& tx) { set(tx, "House", 1, "colour=red", as_of(jan(20))); });
  on(jan(3), [](Transaction& tx) { set(tx, "House", 1, "colour=blue", as_of(jan(25))); });
  on(jan(4), [](Transaction& tx) {
    Record house = detach_row(tx, find(tx, "House", 1, as_of(jan(15))), as_of(jan(15)).until(jan(22)));
    change(house, "colour=green");
    tx.merge_record(house);
  });
  const std::map<int, std::string> by_day_agreed{{1, "white white white white "},
                                                 {2, "white red red red "},
                                                 {3, "white red red blue "},
                                                 {4, "green green red blue "}};
  for (const auto& [agreed, wanted] : by_day_agreed) {
    std::string colours;
    for (const int effective : {15, 20, 22, 25}) {
      colours += text_of(db(), find(db(), "House", 1, as_of(jan(effective)).known_at(jan(agreed))), "colour") + " ";
    }
    EXPECT_EQ(colours, wanted);
  }
  EXPECT_EQ(versions("Janitor", "house name"), Lines{"1|Joe|01|inf|01|inf"});
}

TEST_P(History, AmendKeepsTheSegmentsAndAnInPlaceUpdateMakesNoVersion) {
  make_two_segments();
  on(jan(2), [&](Transaction& tx) {
    edit(tx, "Holding", 1, as_of(jan(7)).until(jan(12))).amend_all(new_values(holding(), "label=b"));
  });
  EXPECT_EQ(current("Holding", "amount label"), (Lines{"05|07|1|a", "07|10|1|b", "10|12|2|b", "12|inf|2|a"}));
  on(jan(3), [&](Transaction& tx) {
    RowEditor editor = edit(tx, "Holding", 1, as_of(jan(8)));
    editor.set_all_in_place(new_values(holding(), "memo=x"));
    EXPECT_THAT(error_of<Invalid>([&] { editor.set_all_in_place(new_values(holding(), "label=x")); }),
                HasSubstr("inPlaceUpdate"));
  });
  EXPECT_EQ(versions("Holding").size(), 6);
  EXPECT_THAT(versions("Holding", "memo"), ::testing::Contains("x|07|10|02|inf"));
}

TEST_P(History, AStartMovesEarlierAndARestoreBringsBackAnEarlierStateAsANewVersion) {
  make_two_segments();
  on(jan(2), [&](Transaction& tx) {
    tx.move_row_start(holding(), key_of(1), jan(5), jan(3));
    EXPECT_THAT(error_of<Invalid>([&] { tx.move_row_start(holding(), key_of(1), jan(12), jan(11)); }),
                HasSubstr("not earlier"));
  });
  EXPECT_EQ(current("Holding"), (Lines{"03|10|1", "10|inf|2"}));
  on(jan(3), [&](Transaction& tx) { tx.restore_row(holding(), key_of(1), jan(1)); });
  EXPECT_EQ(versions("Holding"), (Lines{"1|03|10|02|03", "1|05|10|01|02", "1|05|10|03|inf", "2|10|inf|01|inf"}));
  on(jan(4), [](Transaction& tx) { terminate(tx, "Holding", 1, as_of(jan(5))); });
  on(jan(5), [&](Transaction& tx) {
    error_of<NotFound>([&] { tx.restore_row(holding(), key_of(1), jan(4)); });
    tx.restore_row(holding(), key_of(1), jan(2));
    tx.move_row_start(holding(), key_of(1), jan(10), jan(8));
  });
  EXPECT_EQ(current("Holding"), (Lines{"03|08|1", "08|inf|2"}));
}

TEST_P(History, EditsWithImpossibleDatesAreRefused) {
  make_two_segments();
  const std::vector<std::pair<AsOf, const char*>> cases{
      {as_of(jan(6)).known_at(jan(1)), "history cannot be edited"},
      {all_versions(), "history cannot be edited"},
      {{}, "needs the business"},
      {as_of(jan(6)).until(jan(6)), "has to end"},
      {as_of(at("9999-12-01 23:59:00")), "before infinity"},
      {as_of(jan(6)).until(at("9999-12-31")), "later than its infinity"}};
  for (const auto& one : cases) {
    EXPECT_THAT(
        error_of<Invalid>([&] { on(jan(2), [&](Transaction& tx) { add(tx, "Holding", 1, "amount=1", one.first); }); }),
        HasSubstr(one.second));
  }
  EXPECT_THAT(
      error_of<Invalid>([&] { on(jan(1), [](Transaction& tx) { add(tx, "Holding", 1, "amount=1", as_of(jan(6))); }); }),
      HasSubstr("is not later than"));
  const Record old = detach_row(db(), find(db(), "Holding", 1, as_of(jan(6))), as_of(jan(6)).known_at(jan(1)));
  EXPECT_THAT(error_of<Invalid>([&] { on(jan(2), [&](Transaction& tx) { tx.merge_record(old); }); }),
              HasSubstr("history cannot be edited"));
  EXPECT_EQ(versions("Holding").size(), 2);
}

TEST_P(History, TerminationAndPurgeCascadeToDependentsWhileTheyBelongToTheParent) {
  const std::string axes = business_axis() + processing_axis();
  open_ledger(
      {{"Policy", axes + id_column() + dependents("covers", "Cover", "policy") + dependents("notes", "Note", "policy")},
       {"Cover", axes + id_column() + column("policy", "int")},
       {"Note", id_column() + column("policy", "int")}});
  on(jan(1), [](Transaction& tx) {
    tx.insert_record(
        record_of(tx, "Policy", "id=1", "covers", {record_of(tx, "Cover", "id=1"), record_of(tx, "Cover", "id=2")}),
        as_of(jan(1)));
    insert(tx, "Cover", "id=3, policy=1", as_of(jan(20)));
    set(tx, "Cover", 2, "policy=9", as_of(jan(15)));
    insert(tx, "Note", "id=1, policy=1");
  });
  on(jan(2), [](Transaction& tx) { terminate(tx, "Policy", 1, as_of(jan(3)).until(jan(5))); });
  EXPECT_EQ(listed(db(), "Note", "id"), Lines{"1"});
  on(jan(3), [](Transaction& tx) { terminate(tx, "Policy", 1, as_of(jan(10))); });
  EXPECT_EQ(current("Cover", "id policy"), (Lines{"01|03|1|1", "01|03|2|1", "05|10|1|1", "05|10|2|1", "15|inf|2|9"}));
  EXPECT_EQ(listed(db(), "Note", "id"), Lines{});
  on(jan(4), [](Transaction& tx) { tx.purge_row(tx.model().named("Policy"), key_of(1)); });
  EXPECT_EQ(stored.rows("SELECT id FROM cover UNION SELECT id FROM policy"), Lines{"2"});
}

TEST_P(History, ACascadeReachesLaterDependentsThroughARelationshipThatJoinsTheDates) {
  const std::string axes = business_axis() + processing_axis();
  open_ledger({{"Policy", axes + id_column() +
                              "<Relationship name='covers' relatedObject='Cover' cardinality='one-to-many' "
                              "relatedIsDependent='true'>Cover.policy = this.id and Cover.business = this.business and "
                              "Cover.processing = this.processing</Relationship>"},
               {"Cover", axes + id_column() + column("policy", "int")}});
  on(jan(1), [](Transaction& tx) { insert(tx, "Policy", "id=1", as_of(jan(1))); });
  on(jan(2), [](Transaction& tx) { insert(tx, "Cover", "id=1, policy=1", as_of(jan(5))); });
  on(jan(3), [](Transaction& tx) { terminate(tx, "Policy", 1, as_of(jan(10))); });
  EXPECT_EQ(current("Cover", "id"), Lines{"05|10|1"});
  on(jan(4), [](Transaction& tx) { tx.purge_row(tx.model().named("Policy"), key_of(1)); });
  EXPECT_EQ(versions("Cover", "id"), Lines{});
}

TEST_P(History, AnInPlaceUpdateStaysOnARowThatItsTransactionGoesOnToClose) {
  make_two_segments();
  on(jan(2), [&](Transaction& tx) {
    edit(tx, "Holding", 1, as_of(jan(10))).set_all_in_place(new_values(holding(), "memo=x"));
    terminate(tx, "Holding", 1, as_of(jan(10)));
  });
  EXPECT_THAT(versions("Holding", "memo"), ::testing::Contains("x|10|inf|01|02"));
}

TEST_P(History, ARestoreCascadesToDependentsThatHaveNoOtherOwner) {
  const std::string axes = business_axis() + processing_axis();
  open_ledger({{"Policy", axes + id_column() + dependents("covers", "Cover", "policy")},
               {"Cover", axes + id_column() + column("policy", "int") + dependents("notes", "Note", "cover")},
               {"Note", id_column() + column("cover", "int")}});
  const auto restore = [](Transaction& tx) { tx.restore_row(tx.model().named("Policy"), key_of(1), jan(1)); };
  on(jan(1), [](Transaction& tx) {
    insert(tx, "Policy", "id=1", as_of(jan(1)));
    for (const char* cover : {"id=1, policy=1", "id=2, policy=1", "id=3, policy=1"}) {
      insert(tx, "Cover", cover, as_of(jan(1)));
    }
    insert(tx, "Note", "id=1, cover=1");
  });
  on(jan(2), [](Transaction& tx) {
    terminate(tx, "Cover", 2, as_of(jan(5)));
    set(tx, "Cover", 3, "policy=9", as_of(jan(1)));
    insert(tx, "Cover", "id=4, policy=1", as_of(jan(7)));
    insert(tx, "Note", "id=2, cover=4");
  });
  on(jan(3), restore);
  const Lines restored{"01|inf|1|1", "01|inf|2|1", "01|inf|3|9"};
  EXPECT_EQ(current("Cover", "id policy"), restored);
  EXPECT_EQ(listed(db(), "Note", "id"), Lines{"1"});
  on(jan(4), [](Transaction& tx) { terminate(tx, "Policy", 1, as_of(jan(1))); });
  on(jan(5), restore);
  EXPECT_EQ(current("Cover", "id policy"), restored);
}

TEST_P(History, SetBasedEditsActAtTheQuerysDate) {
  make_two_segments();
  const std::size_t amount = holding().attribute("amount").index;
  const std::array tripled{Assignment{amount, expr::apply(Op::multiply, {expr::attribute(amount), expr::constant(3)})}};
  on(jan(2), [&](Transaction& tx) {
    EXPECT_EQ(tx.update_rows({.mapped = &holding(), .dates = as_of(jan(12)).until(jan(14))}, tripled), 1);
    EXPECT_EQ(tx.terminate_rows({.mapped = &holding(), .dates = as_of(jan(20))}), 1);
  });
  EXPECT_EQ(current("Holding"), (Lines{"05|10|1", "10|12|2", "12|14|6", "14|20|2"}));
  on(jan(3), [&](Transaction& tx) { EXPECT_EQ(tx.purge_rows({.mapped = &holding(), .dates = all_versions()}), 1); });
  EXPECT_EQ(versions("Holding"), Lines{});
}

TEST_P(History, MergingAListReadsItsKeysTogetherAndVersionsOnlyWhatDiffers) {
  open_holdings();
  const auto merge = [&](int day, int first, int last) {
    std::vector<Record> records;
    for (int id = first; id < last; ++id) {
      records.push_back(
          record_of(db(), "Audited", "id=" + std::to_string(id) + ", amount=" + std::to_string(id % 2 * day)));
    }
    const std::uint64_t before = reads_of(db());
    on(jan(day), [&](Transaction& tx) { tx.merge_records({.mapped = &tx.model().named("Audited")}, records); });
    EXPECT_LE(reads_of(db()) - before, 3);
  };
  merge(1, 0, 40);
  merge(2, 10, 50);
  EXPECT_EQ(listed(db(), "Audited", "id").size(), 40);
  EXPECT_EQ(versions("Audited").size(), 40 + 15 + 10);
}

TEST_P(History, InfinityMayBeNullAndIsNeverConvertedWhileOtherDatesTakeTheColumnsZone) {
  open_ledger(
      {{"Open", business_axis("toIsInclusive='false' infinityIsNull='true' timezoneConversion='convert-to-utc'") +
                    processing_axis("toIsInclusive='false' infinityIsNull='true'") + holding_columns()},
       {"Local", business_axis("toIsInclusive='true'") + holding_columns()}},
      [](Options& options) { options.time_zone = "America/New_York"; });
  on(jan(1), [](Transaction& tx) { insert(tx, "Open", "id=1, amount=1", as_of(jan(1))); });
  on(jan(2), [](Transaction& tx) { add(tx, "Open", 1, "amount=1", as_of(jan(5))); });
  EXPECT_EQ(stored.rows("SELECT substr(CAST(thru_z AS text), 1, 13), substr(CAST(out_z AS text), 1, 13) FROM open "
                        "ORDER BY amount, in_z"),
            (Lines{"null|2020-01-01 19", "2020-01-05 00|null", "null|null"}));
  // The day before an inclusive start is a calendar day, here of 23 hours.
  on(jan(2), [](Transaction& tx) { insert(tx, "Local", "id=1, amount=1", as_of(at("2020-03-09 04:00:00"))); });
  EXPECT_EQ(stored.rows("SELECT substr(CAST(from_z AS text), 1, 16), substr(CAST(thru_z AS text), 1, 16) FROM local"),
            Lines{"2020-03-08 00:00|9999-12-01 23:59"});
}

TEST_P(History, AProcessingTimeInTheRepeatedHourMovesToWhereTheColumnCanHoldIt) {
  Timestamp now = at("2020-11-01 05:50:00");  // the first 01:50 in New York
  open_holdings([&](Options& options) {
    options.time_zone = "America/New_York";
    options.clock = [&] { return now; };
  });
  db().transact([](Transaction& tx) { insert(tx, "Audited", "id=1, amount=1"); });
  now += 20min;  // the second 01:10
  db().transact([](Transaction& tx) { add(tx, "Audited", 1, "amount=1"); });
  EXPECT_EQ(versions("Audited"), (Lines{"1|2020-11-01T05:50:00Z|2020-11-01T07:00:00Z", "2|2020-11-01T07:00:00Z|inf"}));
}

TEST_P(History, ATransactionOverKeysThatAreAheadOfItsClockRunsAgainWithOneLaterTime) {
  open_holdings([](Options& options) { options.clock = [] { return jan(1); }; });
  for (int id = 0; id < 30; ++id) {
    on(jan(2) + id * 1s, [&](Transaction& tx) { insert(tx, "Audited", "id=" + std::to_string(id) + ", amount=0"); });
  }
  db().transact([](Transaction& tx) {
    for (int id = 0; id < 30; ++id) {
      add(tx, "Audited", id, "amount=1");
    }
  });
  EXPECT_EQ(stored.rows("SELECT count(*), count(DISTINCT in_z) FROM audited WHERE amount = 1"), Lines{"30|1"});
  EXPECT_EQ(stored.rows("SELECT id FROM audited WHERE in_z >= out_z"), Lines{});
  on(jan(9), [](Transaction& tx) { terminate(tx, "Audited", 1); });
  db().transact([](Transaction& tx) { insert(tx, "Audited", "id=1, amount=5"); });
  EXPECT_EQ(with_days(listed(db(), "Audited", "processingFrom", "id = 1")), Lines{"09T00:00:00.000001Z"});
}

TEST_P(History, WritersWithStoppedAndDisagreeingClocksLoseNoVersionAndMakeNoOverlap) {
  open_holdings();
  on(jan(1), [](Transaction& tx) { insert(tx, "Holding", "id=1, amount=0", as_of(jan(1))); });
  std::vector<std::future<int>> writers;
  for (const int day : {2, 2, 9}) {
    writers.push_back(std::async(std::launch::async, [this, day] {
      Options options = options_for(stored.url());
      options.clock = [day] { return jan(day); };
      Database own = open(options, model_of({{"Holding", business_axis() + processing_axis() + holding_columns()}}));
      int inserted = 0;
      for (int round = 0; round < 10; ++round) {
        own.transact({.retries = 1000}, [](Transaction& tx) { add(tx, "Holding", 1, "amount=1", as_of(jan(1))); });
        try {
          own.transact({.retries = 1000}, [&](Transaction& tx) {
            insert(tx, "Holding", "id=" + std::to_string(100 + round) + ", amount=0",
                   as_of(jan(1)).until(jan(day + 1)));
          });
          ++inserted;
        } catch (const Conflict& conflict) {
          EXPECT_FALSE(conflict.retryable());
        }
      }
      return inserted;
    }));
  }
  EXPECT_EQ(writers[0].get() + writers[1].get() + writers[2].get(), 10);
  EXPECT_EQ(
      stored.rows(
          "SELECT count(*) FROM holding a JOIN holding b ON b.id = 1 AND b.in_z = a.out_z AND b.amount = a.amount + 1 "
          "WHERE a.id = 1 AND a.in_z < a.out_z"),
      Lines{"30"});
  EXPECT_EQ(stored.rows("SELECT count(*) FROM holding"), Lines{"41"});
}

}  // namespace
}  // namespace attune::test
