#include "core/drivers/postgres/pipeline.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include "attune/error.hpp"
#include "core/drivers/statement_log.hpp"

namespace attune::detail {
namespace {

std::string statement_name(std::uint64_t number) { return "attune_" + std::to_string(number); }

// Whether a value does not suit the type of its parameter. From PostgreSQL 14 on, the context names the parameter.
// Before, the only sign is that a type's input function refused it.
bool is_about_parameter(const PGresult* error) {
  const std::string_view context = error_field(error, PG_DIAG_CONTEXT);
  const std::string_view function = error_field(error, PG_DIAG_SOURCE_FUNCTION);
  constexpr std::array input_functions{
      "pg_strtoint",      "pg_atoi",    "scanint8",       "float4in",           "float8in",      "boolin",   "enum_in",
      "set_var_from_str", "numeric_in", "string_to_uuid", "DateTimeParseError", "varchar_input", "domain_in"};
  return context.find(" $") != std::string_view::npos ||
         (context.empty() &&
          std::ranges::any_of(input_functions, [&](const char* name) { return function.starts_with(name); }));
}

}  // namespace

void PgPipeline::send(std::span<const PgCommand> commands) {
  constexpr std::size_t commands_per_flush = 256;
  // Whatever can be refused is, before anything is sent.
  std::vector<PgParameters> parameters;
  parameters.reserve(commands.size());
  for (const PgCommand& command : commands) {
    if (command.statement->text.find('\0') != std::string::npos) {
      throw Invalid("SQL cannot contain a NUL character");
    }
    parameters.emplace_back(command.statement->parameters);
  }
  send_releases();
  wire_.check(PQenterPipelineMode(wire_.get()));
  steps_.clear();
  step_ = 0;
  failure_ = {};
  last_old_number_ = last_number_;
  for (std::size_t index = 0; index < commands.size(); ++index) {
    send_command(commands[index], index, parameters[index]);
    if ((index + 1) % commands_per_flush == 0) {
      wire_.flush();
    }
  }
  wire_.check(PQpipelineSync(wire_.get()));
  wire_.flush();
  busy_ = true;
}

// In a round trip of their own, which is rare enough once a few have gathered.
void PgPipeline::send_releases() {
  constexpr std::size_t worth_a_trip = 32;
  if ((!release_all_ && to_release_.size() < worth_a_trip) || wire_.transaction_status() == PQTRANS_INERROR) {
    return;
  }
  std::string sql;
  for (const Number number : std::exchange(to_release_, {})) {
    sql += "DEALLOCATE " + statement_name(number) + ";";
  }
  if (std::exchange(release_all_, false)) {
    sql = "DEALLOCATE ALL";
    numbers_.clear();
    prepares_since_ = DriverClock::time_point::max();
  }
  wire_.check(PQsendQuery(wire_.get(), sql.c_str()));
  wire_.flush();
  while (wire_.next_result()) {
  }
}

void PgPipeline::send_command(const PgCommand& command, std::size_t index, const PgParameters& parameters) {
  constexpr int binary = 1;
  const std::string& text = command.statement->text;
  log_statement(wire_.log(), text);
  if (!prepares_ || !command.prepare) {
    wire_.check(PQsendQueryParams(wire_.get(), text.c_str(), parameters.count(), nullptr, parameters.values(),
                                  parameters.lengths(), parameters.formats(), binary));
    steps_.push_back({.command = index});
    return;
  }
  const Number* known = numbers_.find(text);
  const Number number = known != nullptr ? *known : ++last_number_;
  const std::string name = statement_name(number);
  if (known == nullptr) {
    prepares_since_ = std::min(prepares_since_, DriverClock::now());
    if (const std::optional<Number> evicted = numbers_.add(text, number)) {
      to_release_.insert(*evicted);
    }
    wire_.check(PQsendPrepare(wire_.get(), name.c_str(), text.c_str(), 0, nullptr));
    steps_.push_back({.command = index, .statement = number, .prepares = true, .text = text});
  }
  wire_.check(PQsendQueryPrepared(wire_.get(), name.c_str(), parameters.count(), parameters.values(),
                                  parameters.lengths(), parameters.formats(), binary));
  steps_.push_back({.command = index, .statement = number});
}

bool PgPipeline::reach(std::size_t command) {
  while (step_ < steps_.size() && (steps_[step_].command < command || steps_[step_].prepares)) {
    skip_step();
  }
  return !failure_.error;
}

void PgPipeline::skip_step() {
  while (take_result()) {
  }
}

PgResult PgPipeline::take_result() {
  const Step& step = steps_[step_];
  while (PgResult result = wire_.next_result()) {
    const ExecStatusType status = PQresultStatus(result.get());
    if (status == PGRES_COPY_IN || status == PGRES_COPY_OUT) {
      wire_.close();
      throw Invalid("COPY to or from the client cannot be run as a statement");
    }
    if (is_failure(result.get())) {
      failure_.error = std::move(result);
      judge_failure();
    } else if (status != PGRES_PIPELINE_ABORTED) {
      watch_for_reset(result.get());
      return result;
    }
  }
  if (failure_.error && step.prepares) {
    numbers_.take(step.text);
    to_release_.erase(step.statement);
  }
  ++step_;
  return nullptr;
}

// A prepared statement keeps the types of its parameters and results, whatever happens to its tables.
void PgPipeline::judge_failure() {
  const Number number = steps_[step_].statement;
  if (number == 0 || number > last_old_number_) {
    return;
  }
  const std::string_view state = error_field(failure_.error.get(), PG_DIAG_SQLSTATE);
  // The result's type changed, the statement is gone, no such operator, mismatched types.
  const bool of_statement = state == "0A000" || state == "26000" || state == "42883" || state == "42804";
  failure_.outdated = of_statement || (state.starts_with("22") && is_about_parameter(failure_.error.get()));
  release_all_ = release_all_ || failure_.outdated;
}

PgFailure PgPipeline::finish() {
  while (step_ < steps_.size()) {
    skip_step();
  }
  // An error here is that of the commit which ends statements outside a transaction.
  for (PgResult result; PQresultStatus(result.get()) != PGRES_PIPELINE_SYNC;) {
    if (result && !failure_.error) {
      failure_.error = std::move(result);
    }
    result = wire_.next_result();
    wire_.check(PQstatus(wire_.get()) == CONNECTION_OK ? 1 : 0);
  }
  wire_.check(PQexitPipelineMode(wire_.get()));
  busy_ = false;
  return std::move(failure_);
}

PgFailure PgPipeline::run(std::span<const PgCommand> commands, FunctionRef<void(std::size_t, PgResult)> each) {
  send(commands);
  for (std::size_t command = 0; command < commands.size() && reach(command); ++command) {
    while (PgResult result = take_result()) {
      each(command, std::move(result));
    }
  }
  return finish();
}

void PgPipeline::watch_for_reset(PGresult* result) {
  const std::string_view tag = PQcmdStatus(result);
  release_all_ =
      release_all_ || tag == "DISCARD ALL" || tag == "DEALLOCATE ALL" || tag == "ALTER TABLE" || tag == "DROP TABLE";
}

}  // namespace attune::detail
