#include "tests/simulation/sim_client.hpp"

#include <fmt/core.h>
#include <spdlog/logger.h>

#include "attune/open.hpp"
#include "core/topology/topology.hpp"
#include "tests/support/models.hpp"

namespace attune::test {
namespace {

constexpr std::chrono::milliseconds clock_tick(4);
constexpr std::size_t id_attribute = 0;
constexpr std::size_t owner_attribute = 1;
constexpr std::size_t stamp_attribute = 2;

struct Schema {
  std::shared_ptr<const Model> model = model_of({{"Early", body}, {"Late", body}});
  detail::Topology topology{model, make_settings(options_for("sqlite:never-opened.db"), *model)};
  Loggers quiet{.notify = std::make_shared<spdlog::logger>("quiet")};

  static constexpr const char* body = R"(
      <Attribute name="id" javaType="int" columnName="ID" primaryKey="true"/>
      <Attribute name="owner" javaType="int" columnName="OWNER" nullable="false"/>
      <Attribute name="stamp" javaType="int" columnName="STAMP" nullable="false"/>
      <Index name="byOwner">owner</Index>)";
};

Schema& schema() {
  static Schema shared;
  return shared;
}

RowList to_rows(int table, const std::vector<SimRow>& rows) {
  std::vector<Row> made;
  made.reserve(rows.size());
  for (const SimRow& row : rows) {
    const std::array<ValueView, 3> values{std::int64_t{row.id}, std::int64_t{row.owner}, std::int64_t{row.stamp}};
    made.push_back(detail::make_row((*schema().model)[table], values));
  }
  return RowList(std::move(made));
}

std::vector<SimRow> from_rows(int table, const RowList& rows) {
  const std::vector<Attribute>& attributes = (*schema().model)[table].attributes;
  std::vector<SimRow> read;
  for (const Row& row : rows) {
    const auto get = [&](std::size_t attribute) { return row.fixed<int>(attributes[attribute].field); };
    read.push_back({get(id_attribute), get(owner_attribute), get(stamp_attribute)});
  }
  return read;
}

}  // namespace

SimClient::SimClient(Stage& stage, std::string name)
    : SimProcess(stage.world, std::move(name)),
      stage_(stage),
      cache_(schema().quiet, true),
      machine_({.mode = stage.settings.mode,
                .lease = simulated_lease,
                .servers = 2,
                .clock_lag = clock_tick,
                .seed = static_cast<std::uint32_t>(stage.world.below(1'000'000))},
               cache_, *this) {
  use_table(0);
}

void SimClient::use_table(int table) {
  detail::ClassCache& cache = cache_.add(schema().topology.place((*schema().model)[table], {}));
  classes_.push_back(&cache);
  machine_.watch(cache_.listen(cache, cache.tables()));
  work();
}

void SimClient::use_late_table() {
  if (classes_.size() < table_count && !stopped_) {
    note("starts to use the second table");
    use_table(1);
  }
}

void SimClient::connect(std::size_t server) {
  wire_ = &stage_.connect(*this, server);
  wire_->replies.receiver = [this, wire = wire_](const std::optional<detail::FeedReply>& reply) {
    if (wire != wire_) {
      return;
    }
    reply ? machine_.receive(*reply, clock()) : machine_.link_closed("closed", clock());
    while (!waiting_commits_.empty() && machine_.passed(waiting_commits_.begin()->first)) {
      ++stage_.result.barriers_passed;
      return_from_commit(waiting_commits_.begin()->first);
    }
    work();
  };
}

void SimClient::disconnect() { std::exchange(wire_, nullptr)->requests.send(std::nullopt); }

void SimClient::stop_following() {
  machine_.stop();
  stopped_ = true;
}

void SimClient::crash() {
  alive = false;
  if (wire_ != nullptr) {
    wire_->requests.cut();
  }
}

void SimClient::misdirect_pool(Time duration) {
  note("has a pool that reaches a copy of the database");
  pool_misdirected_until_ = world().now() + duration;
  copied_state_ = stage_.database.current_state();
}

void SimClient::work() {
  if (stopped_) {
    return;
  }
  const detail::Instant now = clock();
  machine_.advance(now);
  if (!reading_log_ && machine_.next_read() <= now) {
    read_log();
  }
  wake_at(std::min(machine_.next_event(), reading_log_ ? detail::never : machine_.next_read()));
}

// Inspection is a second query, so DDL may fall between the two.
void SimClient::read_log() {
  reading_log_ = true;
  const auto finish = [this](const detail::Reading& reading) {
    reading_log_ = false;
    if (!stopped_) {
      const bool fails = !world().calm && world().one_in(30);
      fails ? machine_.fail_read("the connection was lost", clock()) : machine_.finish_read(reading, clock());
      work();
    }
  };
  SimDatabase& database = stage_.database;
  database.call(*this, [this, &database, finish, request = machine_.begin_read(clock())] {
    detail::Reading reading{
        .settings = database.settings(), .batch = database.read_log(request), .vantage = database.vantage()};
    if (stage_.settings.sabotage == Sabotage::no_prepared_list) {
      reading.batch.prepared.clear();
    }
    auto tables = detail::tables_to_inspect(request, reading);
    return [this, &database, finish, reading = std::move(reading), tables = std::move(tables)] {
      if (tables.empty()) {
        finish(reading);
        return;
      }
      database.call(*this, [&database, finish, inspected = reading, tables]() mutable {
        inspected.states = database.inspect(tables);
        for (detail::TableState& state : inspected.states) {
          state.vantage = inspected.vantage;
        }
        return [finish, inspected] { finish(inspected); };
      });
    };
  });
}

detail::Instant SimClient::hit_clock() const {
  if (stage_.settings.sabotage == Sabotage::no_lease_check) {
    return detail::long_ago + clock_tick;
  }
  const detail::Instant now = clock();
  return now - now.time_since_epoch() % clock_tick;
}

void SimClient::read() {
  const bool by_owner = world().one_in(2);
  const SimQuery query{.table = static_cast<int>(world().below(std::ssize(classes_))),
                       .by_owner = by_owner,
                       .value = static_cast<int>(world().below(by_owner ? owner_count : rows_per_table))};
  // The promise: it sees what is a lease old, this process's commits, and in strict mode everyone's.
  const Read read{query, std::max({stage_.database.state_at(world().now() - lease_time), last_own_commit_[query],
                                   stage_.settings.mode == Mode::strict ? stage_.last_returned_commit : 0})};
  const std::size_t attribute = by_owner ? owner_attribute : id_attribute;
  const ValueView value = std::int64_t{query.value};
  auto request = detail::Request::for_values({&attribute, 1}, {&value, 1});
  ++stage_.result.reads;
  if (const auto rows = classes_[query.table]->find(request, hit_clock())) {
    ++stage_.result.hits;
    judge(read, *rows, "the cache");
  } else {
    fill(read, std::move(request));
  }
}

void SimClient::fill(const Read& read, detail::Request request) {
  detail::ClassCache& cache = *classes_[read.query.table];
  detail::ClassCache::Ticket ticket{.leads = true};
  if (stage_.settings.sabotage != Sabotage::no_fill_token) {
    ticket = cache.begin_fill(request, {}, hit_clock());
  }
  if (!ticket.leads) {
    joined_[ticket.fill.get()].push_back(read);
    return;
  }
  stage_.database.call(*this, [this, &cache, read, ticket, request = std::move(request)] {
    const SimDatabase& database = stage_.database;
    const bool from_copy = world().now() < pool_misdirected_until_;
    stage_.result.fills_from_copies += from_copy ? 1 : 0;
    const RowList rows = to_rows(
        read.query.table, from_copy ? database.answer_in_copy(read.query, copied_state_) : database.answer(read.query));
    const bool tells = from_copy && stage_.settings.sabotage != Sabotage::no_vantage_check;
    return [this, &cache, ticket, request, rows, vantage = tells ? "the copy" : database.vantage()] {
      const auto token = ticket.fill ? ticket.fill : cache.begin_fill(request, {}, detail::ClassCache::never_join).fill;
      end_fill(cache, *token, rows, vantage);
    };
  });
}

void SimClient::end_fill(detail::ClassCache& cache, detail::Fill& fill, const RowList& rows,
                         const std::string& vantage) {
  using Origin = detail::ClassCache::Origin;
  const bool shared = cache.is_seen_from(vantage);
  cache.finish(fill, rows, shared ? Origin::database : Origin::unsure);
  if (!shared && !stopped_ && machine_.saw_vantage(vantage, clock())) {
    work();
  }
  const auto waiting = joined_.extract(&fill);
  if (const auto handed_on = waiting ? fill.wait_until(detail::long_ago) : std::nullopt) {
    for (const Read& other : waiting.mapped()) {
      judge(other, *handed_on, "a shared query");
    }
  }
}

void SimClient::judge(const Read& read, const RowList& rows, const char* origin) {
  const SimQuery& query = read.query;
  if (stage_.database.ever_answered(query, from_rows(query.table, rows), read.oldest_allowed_state) ||
      !stage_.result.violation.empty()) {
    return;
  }
  stage_.result.violation = fmt::format("{} read {} where {} = {} from {}, and got rows from before state {}", name(),
                                        simulated_table(query.table).name, query.by_owner ? "owner" : "id", query.value,
                                        origin, read.oldest_allowed_state);
  note(stage_.result.violation);
}

void SimClient::commit() {
  stage_.database.call(*this, [this] {
    const detail::Change change = stage_.database.write_random_row();
    return [this, change, state = stage_.database.current_state()] {
      cache_.apply_changes({&change, 1}, true);
      for (const SimQuery& query : queries_touched_by(change)) {
        last_own_commit_[query] = std::max(last_own_commit_[query], state);
      }
      const detail::CommitWait wait = machine_.committed(clock());
      if (machine_.passed(wait.barrier)) {
        stage_.last_returned_commit = std::max(stage_.last_returned_commit, state);
        return;
      }
      waiting_commits_[wait.barrier] = state;
      at(wait.deadline, [this, wait] {
        if (waiting_commits_.contains(wait.barrier)) {
          ++stage_.result.barriers_timed_out;
          return_from_commit(wait.barrier);
        }
      });
    };
  });
}

void SimClient::return_from_commit(std::uint64_t barrier) {
  const std::size_t state = waiting_commits_.extract(barrier).mapped();
  stage_.last_returned_commit = std::max(stage_.last_returned_commit, state);
  if (world().traced()) {
    note(fmt::format("returns from the commit of state {}", state));
  }
}

}  // namespace attune::test
