// The queries of a Database. Each looks for its answer, and on a miss has the engine fetch it. The look-up is flattened
// and the miss is kept out of line, so that a hit is one short function.
#include <algorithm>
#include <optional>

#include "attune/database.hpp"
#include "core/code/decode.hpp"
#include "core/code/encode.hpp"
#include "core/engine/engine.hpp"
#include "core/engine/hits.hpp"
#include "core/engine/kept.hpp"

namespace attune {
namespace {

using detail::Answer;
using detail::CodeView;
using detail::Outcome;
using detail::ReadGuard;
using detail::Wanted;

[[gnu::noinline]] Outcome fetch_by_code(detail::Engine& engine, Wanted wanted, CodeView code) {
  return engine.fetch(wanted, code, [&](detail::Reader& reader) {
    return detail::run_read(reader, wanted, detail::read_of(engine.model(), code));
  });
}

// `keep` takes what is needed of an answer, and `miss` gives the same.
template <class Keep, class Miss>
auto hit_or_miss(const detail::Answers& answers, Wanted wanted, CodeView code, const Keep& keep, const Miss& miss) {
  const detail::Instant now = detail::coarse_now();
  if (const ReadGuard guard; const Answer* answer = hit_by_code(answers, guard.thread(), now, wanted, code))
      [[likely]] {
    return keep(guard, *answer);
  }
  return miss();
}

std::uint64_t kept_count(const ReadGuard& /*guard*/, const Answer& answer) { return answer.outcome.count; }

detail::Handle<detail::SharedTuples> kept_tuples(const ReadGuard& guard, const Answer& answer) {
  return guard.keep(answer.outcome.tuples.get(), &answer);
}

// Nothing unless it names what it reads.
std::optional<Outcome> read_cached_sql(detail::Engine& engine, detail::SqlRead read) {
  const auto is_array = [](const Parameter& parameter) { return std::holds_alternative<ValueArray>(parameter); };
  if (read.target.reads.empty() || std::ranges::any_of(read.statement.parameters, is_array) ||
      (read.gives_objects && read.target.mapped == nullptr)) {
    return std::nullopt;
  }
  read.target.mapped = read.target.mapped != nullptr ? read.target.mapped : read.target.reads.front();
  detail::Code code;
  detail::add_sql(code, read);
  const Wanted wanted = read.gives_objects ? Wanted::list : Wanted::tuples;
  return hit_or_miss(
      engine.answers(), wanted, code.words(), [](const ReadGuard&, const Answer& answer) { return answer.outcome; },
      [&] { return fetch_by_code(engine, wanted, code.words()); });
}

}  // namespace

[[gnu::flatten]] Rows Database::read_rows(CodeView code) {
  return hit_or_miss(
      *answers_, Wanted::list, code,
      [](const ReadGuard& guard, const Answer& answer) { return kept_rows(guard, answer); },
      [&] { return fetch_by_code(*engine_, Wanted::list, code).rows; });
}

[[gnu::flatten]] Row Database::read_row(Wanted wanted, CodeView code, AsOf& dates) {
  return hit_or_miss(
      *answers_, wanted, code,
      [&](const ReadGuard& guard, const Answer& answer) {
        if (answer.has_more_than_rows) {
          dates = answer.outcome.rows.dates;
        }
        return kept_only_row(guard, model(), answer);
      },
      [&] {
        const Rows rows = fetch_by_code(*engine_, wanted, code).rows;
        dates = rows.dates;
        return detail::only_row(model(), rows.list);
      });
}

[[gnu::flatten]] std::uint64_t Database::read_count(Wanted wanted, CodeView code) {
  return hit_or_miss(*answers_, wanted, code, kept_count, [&] { return fetch_by_code(*engine_, wanted, code).count; });
}

[[gnu::flatten]] detail::Handle<detail::SharedTuples> Database::read_tuples(CodeView code) {
  return hit_or_miss(*answers_, Wanted::tuples, code, kept_tuples,
                     [&] { return fetch_by_code(*engine_, Wanted::tuples, code).tuples; });
}

Rows Database::list_rows(const Query& query) {
  detail::Code code;
  detail::add_query(code, model(), query);
  const auto read = [&](detail::Reader& reader) { return Outcome{.rows = detail::run_list(reader, query)}; };
  return hit_or_miss(
      *answers_, Wanted::list, code.words(),
      [](const ReadGuard& guard, const Answer& answer) { return kept_rows(guard, answer); },
      [&] { return engine_->fetch(Wanted::list, code.words(), read).rows; });
}

std::uint64_t Database::count_rows(const Query& query) {
  detail::Code code;
  detail::add_query(code, model(), query);
  const auto read = [&](detail::Reader& reader) { return Outcome{.count = detail::run_count(reader, query)}; };
  return hit_or_miss(*answers_, Wanted::count, code.words(), kept_count,
                     [&] { return engine_->fetch(Wanted::count, code.words(), read).count; });
}

std::vector<Tuple> Database::project(const Projection& projection, std::span<const SetStep> then) {
  detail::Code code;
  detail::add_projection(code, model(), projection, then);
  const auto read = [&](detail::Reader& reader) {
    return detail::run_read(reader, Wanted::tuples, {.first = projection, .then = {then.begin(), then.end()}});
  };
  const auto miss = [&] { return engine_->fetch(Wanted::tuples, code.words(), read).tuples; };
  return hit_or_miss(*answers_, Wanted::tuples, code.words(), kept_tuples, miss)->tuples;
}

std::vector<Tuple> Database::query_sql(const Statement& statement, const SqlTarget& target) {
  const std::optional<Outcome> cached = read_cached_sql(*engine_, {statement, target});
  return cached ? cached->tuples->tuples : Session::query_sql(statement, target);
}

Rows Database::query_sql_rows(const Statement& statement, const SqlTarget& target) {
  const std::optional<Outcome> cached = read_cached_sql(*engine_, {statement, target, true});
  return cached ? cached->rows : Session::query_sql_rows(statement, target);
}

}  // namespace attune
