#include "tests/simulation/sim_pool.hpp"

#include <functional>
#include <utility>

#include "core/drivers/vantage.hpp"
#include "tests/simulation/scratch_database.hpp"

namespace attune::test {
namespace {

thread_local SimPool::Traffic traffic_of_thread;

// It has to be read to its end at once, since all processes share the scratch database.
class SimStream final : public ResultStream {
 public:
  SimStream(std::unique_ptr<ResultStream> rows, std::function<void()> at_end)
      : rows_(std::move(rows)), at_end_(std::move(at_end)) {}

  const ResultRow* next() override {
    const ResultRow* row = rows_->next();
    if (row == nullptr) {
      rows_.reset();
      at_end_();
    }
    return row;
  }

 private:
  std::unique_ptr<ResultStream> rows_;
  std::function<void()> at_end_;
};

}  // namespace

// Time passes on the way to the database and back. A transaction takes none between its start and its commit, nor
// does what its connection reads afterwards.
class SimPool::SimConnection final : public Connection, public detail::KnowsVantage {
 public:
  explicit SimConnection(SimPool& pool) : pool_(pool), process_(pool.process_), stage_(pool.process_.stage()) {}

  Dialect dialect() const override { return Dialect::sqlite; }
  bool usable() override { return true; }
  bool in_transaction() const override { return in_transaction_; }

  void query(const Statement& statement, FunctionRef<void(const ResultRow&)> each_row) override {
    if (in_transaction_) {
      scratch().query(statement, each_row);
    } else if (has_committed_) {
      scratch().query(statement, each_row);  // the commit's own entries
      travel();
    } else {
      arrive_to_read();
      scratch().query(statement, each_row);
      travel();
    }
  }
  std::unique_ptr<ResultStream> stream(const Statement& statement) override {
    arrive_to_read();
    return std::make_unique<SimStream>(scratch().stream(statement), [this] { travel(); });
  }
  std::uint64_t execute(const Statement& statement) override { return scratch().execute(statement); }
  std::vector<std::uint64_t> execute_batch(std::span<const Statement> statements) override {
    return scratch().execute_batch(statements);
  }
  void execute_script(const std::string& sql) override { scratch().execute_script(sql); }
  void insert_rows(const TableName& table, std::span<const std::string> columns,
                   std::span<const Value> cells) override {
    scratch().insert_rows(table, columns, cells);
  }

  void begin(const BeginOptions& options) override {
    if (options.read_only) {
      arrive_to_read(Sabotage::no_repair_token);
    } else {
      travel();
      ScratchDatabase::shared().hold(stage_.database.rows_at(stage_.database.current_state()));
    }
    scratch().begin(options);
    in_transaction_ = true;
  }
  void commit() override {
    scratch().commit();
    in_transaction_ = false;
    has_committed_ = true;
    stage_.database.commit(ScratchDatabase::shared().read_back());
    traffic_of_thread.committed_state = stage_.database.current_state();
  }
  void rollback() noexcept override {
    if (std::exchange(in_transaction_, false)) {
      scratch().rollback();
      travel();
    }
  }

  std::string vantage_during(FunctionRef<void()> read) override {
    note_vantage();
    read();
    return vantage_;
  }
  void forget_statements_before(detail::DriverClock::time_point /*time*/) override {}
  bool session_was_altered() const override { return false; }
  void retire() override {}

 private:
  static Connection& scratch() { return ScratchDatabase::shared().connection(); }
  bool reaches_copy() const { return stage_.world.now() < pool_.misdirected_until_; }
  void travel() { process_.sleep(stage_.database.delay_for(process_)); }

  void note_vantage() {
    const bool tells = reaches_copy() && stage_.settings.sabotage != Sabotage::no_vantage_check;
    vantage_ = tells ? "the copy" : stage_.database.vantage();
  }

  void arrive_to_read(Sabotage loses_token = Sabotage::no_fill_token) {
    const SimDatabase& database = stage_.database;
    // Rows from before the token was taken are what a fill without one can get.
    const Time long_before = stage_.world.now() - lease_time / 4;
    travel();
    note_vantage();
    std::size_t state = database.current_state();
    if (reaches_copy()) {
      state = pool_.copied_state_;
      ++stage_.result.fills_from_copies;
    } else if (stage_.settings.sabotage == loses_token) {
      state = database.state_at(long_before);
    }
    ++traffic_of_thread.queries;
    traffic_of_thread.was_misled = traffic_of_thread.was_misled || state != database.current_state();
    ScratchDatabase::shared().hold(database.rows_at(state));
  }

  SimPool& pool_;
  SimApplication& process_;
  Stage& stage_;
  std::string vantage_;
  bool in_transaction_ = false;
  bool has_committed_ = false;
};

void SimPool::misdirect(Time duration) {
  process_.note("has a pool that reaches a copy of the database");
  misdirected_until_ = process_.world().now() + duration;
  copied_state_ = process_.stage().database.current_state();
}

SimPool::Traffic SimPool::take_traffic() { return std::exchange(traffic_of_thread, {}); }

ConnectionHandle SimPool::acquire() { return {new SimConnection(*this), std::default_delete<Connection>()}; }

std::unique_ptr<Connection> SimPool::open_dedicated(std::chrono::milliseconds /*statement_timeout*/) {
  return std::make_unique<SimConnection>(*this);
}

detail::LogBatch SimPool::read_log(const detail::LogCursor& from, std::span<const TableName> tables) {
  const Stage& stage = process_.stage();
  if (stage.settings.sabotage == Sabotage::no_reading_ahead) {
    return {};
  }
  return stage.database.read_log({.from = from, .tables = {tables.begin(), tables.end()}});
}

std::unique_ptr<detail::Follower> SimPool::follow(const Settings& /*settings*/, detail::ChangeSink& sink) {
  auto follower = std::make_unique<SimFollower>(process_, sink);
  follower_ = follower.get();
  return follower;
}

}  // namespace attune::test
