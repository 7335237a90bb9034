// Random transactions, held against a model that simply keeps a value for each day.
#include <fmt/core.h>

#include <random>

#include "tests/core/temporal/ledger.hpp"

namespace attune::test {
namespace {

constexpr int days = 8;  // the last stands for all later ones

struct DayValue {
  int amount = 0;
  int label = 0;
};
using Calendar = std::array<std::optional<DayValue>, days>;

enum class Kind { insert, insert_with_increment, set, increment, amend, terminate, purge };

struct DayEdit {
  Kind kind;
  int from;
  int until;  // `days` is for ever
  int number;
};

std::string naive_edit(Calendar& calendar, const DayEdit& edit) {
  const bool inserts = edit.kind == Kind::insert || edit.kind == Kind::insert_with_increment;
  if (!inserts && !calendar[edit.from]) {
    return "not found";
  }
  if (edit.kind == Kind::purge) {
    calendar = {};
    return "ok";
  }
  if (edit.until <= edit.from) {
    return "invalid";
  }
  const std::optional<DayValue> first = calendar[edit.from];
  bool leading_gap = true;
  for (int day = edit.from; day < edit.until; ++day) {
    std::optional<DayValue>& value = calendar[day];
    leading_gap = leading_gap && !value;
    if (inserts && value && (edit.kind == Kind::insert || first)) {
      return "conflict";
    }
    if (inserts && leading_gap) {
      value = {edit.number, edit.number};
    } else if (edit.kind == Kind::set) {
      value = {first->amount, edit.number};
    } else if (edit.kind == Kind::terminate) {
      value.reset();
    } else if (value && edit.kind == Kind::amend) {
      value->label = edit.number;
    } else if (value) {
      value->amount += edit.number;
    }
  }
  return "ok";
}

void real_edit(Transaction& tx, const std::string& name, int id, const DayEdit& step) {
  const Class& mapped = tx.model().named(name);
  const AsOf dates = step.until == days || step.kind == Kind::purge
                         ? as_of(jan(step.from + 1))
                         : as_of(jan(step.from + 1)).until(jan(step.until + 1));
  const Record record = record_of(tx, name, fmt::format("id={0}, amount={1}, label={1}", id, step.number));
  const std::string label = fmt::format("label={}", step.number);
  switch (step.kind) {
    case Kind::insert:
      tx.insert_record(record, dates);
      break;
    case Kind::insert_with_increment:
      tx.insert_record_with_increment(record, dates);
      break;
    case Kind::set:
      return set(tx, name, id, label, dates);
    case Kind::increment:
      return add(tx, name, id, fmt::format("amount={}", step.number), dates);
    case Kind::amend:
      return edit(tx, name, id, dates).amend_all(new_values(mapped, label));
    case Kind::terminate:
      return terminate(tx, name, id, dates);
    default:
      return tx.purge_row(mapped, key_of(id), dates);
  }
}

std::string outcome_of(const std::function<void()>& action) {
  try {
    action();
    return "ok";
  } catch (const NotFound&) {
    return "not found";
  } catch (const Conflict&) {
    return "conflict";
  } catch (const Invalid&) {
    return "invalid";
  }
}

class ValuePerDay : public LedgerTest {
 protected:
  int below(int limit) { return static_cast<int>(random_() % static_cast<unsigned>(limit)); }

  DayEdit random_edit(const Calendar& calendar) {
    const int from = below(days);
    const bool likely_to_fail = below(15) == 0;
    const bool inserts = calendar[from].has_value() == likely_to_fail;
    const auto kind = static_cast<Kind>(inserts ? below(2) : 2 + below(below(4) == 0 ? 5 : 4));
    return {kind, from, below(25) == 0 ? from : std::min(days, from + 1 + below(days)), below(3)};
  }

  // Reading as of a date fails if several rows answer it.
  void expect_days(Session& session, const std::string& name, int id, const Calendar& calendar,
                   std::optional<Timestamp> known) {
    for (int day = 0; day < days; ++day) {
      const Query query{.mapped = &session.model().named(name),
                        .filter = expr::equal(session.model().named(name).key.front(), id),
                        .dates = {.business = jan(day + 1), .processing = known}};
      const auto& value = calendar[day];
      ASSERT_EQ(show(session.model(), session.list_rows(query).list, {"amount", "label"}),
                value ? Lines{fmt::format("{}|{}", value->amount, value->label)} : Lines{})
          << name << " " << id << " on day " << day;
    }
  }

  void play(const std::string& name, int id) {
    std::vector<Calendar> history;
    for (int number = 0; number < 12; ++number) {
      Calendar calendar = history.empty() ? Calendar() : history.back();
      std::string wanted = "ok";
      bool purged = false;
      const std::string outcome = outcome_of([&] {
        on(jan(100 + number), [&](Transaction& tx) {
          for (int edits = 1 + below(4); edits > 0; --edits) {
            const DayEdit step = random_edit(calendar);
            wanted = naive_edit(calendar, step);
            purged = purged || step.kind == Kind::purge;
            real_edit(tx, name, id, step);
            ASSERT_EQ(wanted, "ok");
            if (below(3) == 0) {
              tx.flush();
            }
          }
        });
      });
      ASSERT_EQ(outcome, wanted) << name << " " << id << " in transaction " << number;
      ++outcomes[outcome];
      if (outcome == "ok" && purged) {
        std::ranges::fill(history, Calendar());
      }
      history.push_back(outcome == "ok" ? calendar : history.empty() ? Calendar() : history.back());
      expect_days(db(), name, id, history.back(), std::nullopt);
    }
    for (std::size_t number = 0; number < history.size() && db().model().named(name).processing_axis() != nullptr;
         ++number) {
      expect_days(db(), name, id, history[number], jan(100 + static_cast<int>(number)) + std::chrono::hours(1));
    }
  }

  std::map<std::string, int> outcomes;

 private:
  std::mt19937 random_{static_cast<unsigned>(GetParam()) + 1};
};
ATTUNE_ON_BOTH_DATABASES(ValuePerDay);

TEST_P(ValuePerDay, EveryDayHasTheNaiveModelsValueAtEveryProcessingTimeInBothConventions) {
  const std::string inclusive = "toIsInclusive='true'";
  const std::vector<Mapping> mappings{
      {"Exclusive", business_axis() + processing_axis() + holding_columns()},
      {"Inclusive", business_axis(inclusive) + processing_axis(inclusive) + holding_columns()},
      {"Plain", business_axis() + holding_columns()},
      {"PlainInclusive", business_axis(inclusive + " infinityIsNull='true'") + holding_columns()}};
  open_ledger(mappings);
  for (int id = 0; id < 32; ++id) {
    ASSERT_NO_FATAL_FAILURE(play(mappings[static_cast<std::size_t>(id) % mappings.size()].name, id));
  }
  EXPECT_EQ(outcomes.size(), 4);
  EXPECT_GT(outcomes["ok"], 150);
  EXPECT_EQ(stored.rows("SELECT id FROM exclusive WHERE from_z >= thru_z OR in_z >= out_z"), Lines{});
}

}  // namespace
}  // namespace attune::test
