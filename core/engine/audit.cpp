#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <random>
#include <thread>

#include "attune/database.hpp"
#include "core/code/decode.hpp"
#include "core/engine/cached_reader.hpp"
#include "core/engine/engine.hpp"
#include "core/engine/hits.hpp"
#include "core/value/value_order.hpp"

namespace attune {
namespace {

using detail::ClassCache;
using detail::Engine;
using detail::Outcome;
using detail::Wanted;

// Rows or tuples, sorted, since the database may choose the order of some.
using Contents = std::vector<Tuple>;

struct Comparison {
  Contents cached;
  Contents stored;
};

struct Subject {
  std::string name;
  std::vector<ClassCache*> caches;                     // to drop if it is wrong
  std::function<std::optional<Comparison>()> compare;  // nothing if the cache would not answer
  bool is_answer = false;
  bool is_computed = false;
};

// A sum that is made in memory may be rounded otherwise than the database's.
bool is_near(const Value& left, const Value& right) {
  constexpr double tolerance = 1e-9;
  const auto* first = left.get_if<double>();
  const auto* second = right.get_if<double>();
  return left == right ||
         (first != nullptr && second != nullptr && std::abs(*first - *second) <= tolerance * std::abs(*first));
}

// A fetched row comes after its owner's values and the name of the relationship.
void add_contents(const Model& model, const Rows& rows, std::span<const Fetch> fetches, const Tuple& above,
                  Contents& contents) {
  for (const Row& row : rows.list) {
    const Class& mapped = model.class_of(row);
    Tuple line = above;
    std::ranges::move(values_of(mapped, row), std::back_inserter(line));
    contents.push_back(line);
    for (const Fetch& fetch : fetches) {
      if (const Relationship* own = mapped.find_relationship(fetch.relationship->name);
          own != nullptr && own->target() == fetch.relationship->target()) {
        line.emplace_back(own->name);
        add_contents(model, rows.fetched_for(row, *own), fetch.then, line, contents);
        line.pop_back();
      }
    }
  }
}

Contents contents_of(const Model& model, const Outcome& outcome, std::span<const Fetch> fetches = {}) {
  Contents contents = outcome.tuples ? outcome.tuples->tuples : Contents{{static_cast<std::int64_t>(outcome.count)}};
  add_contents(model, outcome.rows, fetches, {}, contents);
  std::ranges::sort(contents, detail::ValueOrder());
  return contents;
}

std::string describe_entry(const ClassCache& cache, const detail::Request& request) {
  const Class& mapped = cache.placement().mapped();
  std::string text = mapped.name;
  for (std::size_t i = 0; i < request.attributes.size(); ++i) {
    text += fmt::format("{} {} = {:.80}", i == 0 ? " where" : " and", mapped.attributes[request.attributes[i]].name,
                        to_text(request.values[i]));
  }
  return request.rest ? text + " (a query)" : text;
}

// A page is ordered by the key too. Without one, the database chooses among the rows that tie.
bool is_repeatable(const Class& mapped, bool is_page) { return !is_page || !mapped.key.empty(); }

void add_entries(Engine& engine, ClassCache& cache, std::size_t sample, std::vector<Subject>& subjects) {
  for (const detail::Request& request : cache.sample(sample, std::random_device()())) {
    const auto compare = [&engine, &cache, request]() -> std::optional<Comparison> {
      const Outcome stored{{engine.direct().select(cache.placement(), request.selection())}};
      const auto cached = engine.caches().remembered(cache, request);
      if (!cached || (request.is_capped && cached->size() > detail::Request::most_versions)) {
        return std::nullopt;
      }
      return Comparison{contents_of(engine.model(), {{*cached}}), contents_of(engine.model(), stored)};
    };
    if (is_repeatable(cache.placement().mapped(), request.rest && (request.rest->limit || request.rest->offset != 0))) {
      subjects.push_back({describe_entry(cache, request), {&cache}, compare});
    }
  }
}

Outcome read_from_database(Engine& engine, Wanted wanted, const detail::Read& read) {
  if (wanted != Wanted::related) {
    return run_read(engine.direct(), wanted, read);
  }
  const Class& mapped = *read.first.from.mapped;
  const Relationship& relationship = *read.step.relationship;
  const detail::RelationshipLinks& links = engine.links();
  const auto& inputs = links.at(mapped.index, links.position_of(mapped.index, relationship).value()).inputs;
  const Row owner =
      detail::row_with_only(mapped, inputs, detail::Views(read.owner_values.begin(), read.owner_values.end()));
  return {.rows = run_relationship(engine.direct(), owner, relationship, read.first.from.dates, read.step.arguments)};
}

std::string describe_answer(Wanted wanted, const detail::Read& read) {
  const Query& query = read.first.from;
  switch (wanted) {
    case Wanted::related:
      return fmt::format("{}.{} (a relationship)", query.mapped->name, read.step.relationship->name);
    case Wanted::exists:
    case Wanted::count:
      return query.mapped->name + " (a count)";
    case Wanted::tuples:
      return query.mapped->name + " (a projection)";
    default:
      return query.mapped->name + (query.fetch.empty() ? " (a query)" : " (a deep fetch)");
  }
}

void add_answers(Engine& engine, ClassCache& cache, std::size_t sample, std::vector<Subject>& subjects) {
  for (const auto& question : engine.answers().sample(cache.answer_share(), sample, std::random_device()())) {
    const detail::Read read = detail::read_of(engine.model(), question.code);
    const auto compare = [&engine, question, read]() -> std::optional<Comparison> {
      const Outcome stored = read_from_database(engine, question.wanted, read);
      const detail::ReadGuard guard;
      const detail::Answer* answer =
          fresh_answer(engine.answers(), detail::coarse_now(), question.wanted, question.code);
      if (answer == nullptr) {
        return std::nullopt;
      }
      const std::vector<Fetch>& fetches = read.first.from.fetch;
      return Comparison{contents_of(engine.model(), answer->outcome, fetches),
                        contents_of(engine.model(), stored, fetches)};
    };
    std::vector<ClassCache*> caches{&cache};
    caches.insert(caches.end(), question.other_caches.begin(), question.other_caches.end());
    const Query& query = read.first.from;
    const bool is_counted = question.wanted == Wanted::count || question.wanted == Wanted::exists;
    const bool is_page = query.limit || query.offset != 0 || question.wanted == Wanted::first;
    if (is_counted || is_repeatable(*query.mapped, is_page)) {
      subjects.push_back(
          {describe_answer(question.wanted, read), caches, compare, true, question.wanted == Wanted::tuples});
    }
  }
}

bool differ(const Subject& subject, const Comparison& found) {
  const auto is_alike = [](const Tuple& left, const Tuple& right) { return std::ranges::equal(left, right, is_near); };
  return subject.is_computed ? !std::ranges::equal(found.cached, found.stored, is_alike) : found.cached != found.stored;
}

}  // namespace

AuditReport Database::audit(std::size_t sample) {
  std::vector<Subject> subjects;
  for (detail::FollowedDatabase* database : engine_->directory().databases()) {
    for (ClassCache* cache : database->cache().caches()) {
      add_entries(*engine_, *cache, sample, subjects);
      add_answers(*engine_, *cache, sample, subjects);
    }
  }
  std::ranges::stable_partition(subjects, std::logical_not(), &Subject::is_answer);
  AuditReport report;
  std::vector<std::pair<const Subject*, Comparison>> suspects;
  for (const Subject& subject : subjects) {
    if (auto found = subject.compare()) {
      ++report.checked;
      if (differ(subject, *found)) {
        suspects.emplace_back(&subject, std::move(*found));
      }
    }
  }
  if (!suspects.empty()) {
    std::this_thread::sleep_for(engine_->settings().lease);  // an entry may be that far behind, and no further
  }
  std::vector<ClassCache*> wrong;
  std::vector<ClassCache*> with_wrong_entries;
  for (const auto& [subject, first] : suspects) {
    if (subject->is_answer &&
        std::ranges::find_first_of(subject->caches, with_wrong_entries) != subject->caches.end()) {
      continue;  // it was made from entries that have been named
    }
    if (const auto again = subject->compare();
        again && again->cached == first.cached && again->stored == first.stored) {
      const std::string database = subject->caches.front()->placement().database().name();
      report.mismatches.push_back(fmt::format("{} differs from {}", subject->name, database));
      wrong.insert(wrong.end(), subject->caches.begin(), subject->caches.end());
      if (!subject->is_answer) {
        with_wrong_entries.push_back(subject->caches.front());
      }
    }
  }
  for (ClassCache* cache : wrong) {
    cache->drop_everything();
  }
  return report;
}

}  // namespace attune
