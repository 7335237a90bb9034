// A small service's database, with a record of the statements that it is sent.
#pragma once

#include <algorithm>
#include <atomic>
#include <functional>
#include <mutex>
#include <string>
#include <vector>

#include "attune/attune.hpp"
#include "desk_model.hpp"
#include "tests/support/databases.hpp"
#include "tests/support/expect.hpp"
#include "tests/support/models.hpp"

namespace attune::test {

class Desk : public OnBothDatabases {
 protected:
  using Chore = desk::Chore;
  using Meter = desk::Meter;
  using Note = desk::Note;
  using C = desk::ChoreFinder;
  using M = desk::MeterFinder;
  using N = desk::NoteFinder;
  using Numbers = std::vector<std::int64_t>;
  using Texts = std::vector<std::string>;

  struct Sent {
    std::string text;
    std::uint64_t rows;
  };

  Database open_desk(CacheType cache) {
    Options options = options_for(stored.url(), cache);
    options.loggers.on_statement = [this](const StatementEvent& event) {
      const std::lock_guard lock(mutex_);
      sent_.push_back({std::string(event.text), event.rows});
    };
    return init_and_open(options, desk::model());
  }

  // Those that have `part`, of the statements that `work` sends.
  std::vector<Sent> sent_with(const std::string& part, const std::function<void()>& work) {
    std::unique_lock lock(mutex_);
    sent_.clear();
    lock.unlock();
    work();
    lock.lock();
    std::erase_if(sent_, [&](const Sent& each) { return each.text.find(part) == std::string::npos; });
    return sent_;
  }

  // Notes 1 and 2 are on shelf 1, and 3 is there but in the bin.
  void add_notes() {
    db.transact([](Transaction& tx) {
      tx.insert(desk::ShelfData{.id = 1,
                                .notes = {{.id = 1, .title = "one", .body = "first"},
                                          {.id = 2, .title = "two"},
                                          {.id = 3, .title = "three", .body = "third", .binned = true}}});
    });
    await_feed();
  }
  void add_chores(int count) {
    db.transact([&](Transaction& tx) {
      for (int id = 1; id <= count; ++id) {
        tx.insert(desk::ChoreData{.id = id});
      }
    });
    await_feed();
  }

  // A commit is applied at once and again when the feed comes to it. Changes come in order.
  void await_feed() {
    std::atomic<bool> is_told = false;
    const Subscription told = db.subscribe<desk::Label>([&](const ChangeEvent&) { is_told = true; });
    stored.sql("INSERT INTO LABEL VALUES (-1); DELETE FROM LABEL WHERE ID = -1");
    ASSERT_TRUE(eventually([&] { return is_told.load(); }));
  }

  template <class Objects>
  static Numbers ids_of(const Objects& objects) {
    Numbers ids;
    for (const auto& object : objects) {
      ids.push_back(object.id());
    }
    return ids;
  }

  template <class Kind>
  static ErrorDetails details_of(const std::function<void()>& action) {
    try {
      action();
    } catch (const Kind& error) {
      return error.details();
    }
    return {"nothing was thrown"};
  }

 private:
  std::mutex mutex_;
  std::vector<Sent> sent_;

 protected:
  TestDatabase stored{GetParam()};
  Database db = open_desk(CacheType::partial);
};

}  // namespace attune::test
