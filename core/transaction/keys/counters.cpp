#include "core/transaction/keys/counters.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "core/topology/names.hpp"

namespace attune::detail {
namespace {

constexpr std::int64_t counter_format = 1;

// The statement gives a counter's value and format.
std::optional<std::int64_t> query_counter(Connection& connection, const std::string& name, const Statement& statement) {
  std::optional<std::int64_t> value;
  std::int64_t format = counter_format;
  try {
    connection.query(statement, [&](const ResultRow& row) {
      value = row.get(0, Type::int64).get<std::int64_t>();
      format = row.get(1, Type::int64).get<std::int64_t>();
    });
  } catch (const Invalid& error) {
    throw Invalid(fmt::format("cannot use the sequence {} in attune_sequences, which `attune init` creates: {}", name,
                              error.what()));
  }
  if (format > counter_format) {
    throw Invalid(fmt::format("the sequence {} is stored in format {}, and this version of Attune reads format {}",
                              name, format, counter_format));
  }
  return value;
}

}  // namespace

std::optional<std::int64_t> read_counter(Connection& connection, const std::string& name) {
  return query_counter(connection, name,
                       {"SELECT next_value, format FROM attune_sequences WHERE name = $1", {Value(name)}});
}

void write_counter(Connection& connection, const std::string& name, std::int64_t next) {
  connection.execute(
      {"INSERT INTO attune_sequences (name, format, next_value) VALUES ($1, $2, $3) "
       "ON CONFLICT (name) DO UPDATE SET next_value = excluded.next_value",
       {Value(name), Value(counter_format), Value(next)}});
}

std::int64_t reserve_values(Connection& connection, const Attribute& attribute, std::int64_t start,
                            std::int64_t count) {
  const KeyGeneration& generation = attribute.generation;
  std::int64_t width = 0;
  if (__builtin_mul_overflow(count, generation.increment, &width)) {
    throw Invalid(fmt::format("the batch size of the sequence {} is too large for its increment", generation.sequence));
  }
  const Statement statement{
      fmt::format(
          "INSERT INTO attune_sequences AS old (name, format, next_value) VALUES ($1, $2, $3::bigint + $4::bigint) "
          "ON CONFLICT (name) DO UPDATE SET next_value = CASE WHEN old.format > excluded.format THEN old.next_value "
          "ELSE {}(old.next_value, $3::bigint) + $4::bigint END RETURNING next_value, format",
          generation.increment > 0 ? "GREATEST" : "LEAST"),
      {Value(generation.sequence), Value(counter_format), Value(start), Value(width)}};
  return *query_counter(connection, generation.sequence, statement) - width;
}

std::optional<std::int64_t> furthest_value(Connection& connection, const Storage& storage, const Attribute& attribute) {
  const auto table = std::ranges::find_if(storage.tables, [&](const StoredTable& candidate) {
    return std::ranges::find(candidate.attributes, &attribute) != candidate.attributes.end();
  });
  const bool counts_down = attribute.generation.strategy != KeyStrategy::max && attribute.generation.increment < 0;
  std::optional<std::int64_t> furthest;
  connection.query({fmt::format("SELECT {}({}) FROM {}", counts_down ? "min" : "max",
                                quote_name(storage.placement.column(attribute)), table->quoted)},
                   [&](const ResultRow& row) {
                     if (const ValueView value = row.get(0, Type::int64); !value.is_null()) {
                       furthest = value.get<std::int64_t>();
                     }
                   });
  return furthest;
}

std::int64_t first_free_value(Connection& connection, const Storage& storage, const Attribute& attribute) {
  const KeyGeneration& generation = attribute.generation;
  const std::optional<std::int64_t> furthest = furthest_value(connection, storage, attribute);
  const bool in_the_way = furthest && (generation.increment > 0 ? *furthest >= generation.initial_value
                                                                : *furthest <= generation.initial_value);
  if (!in_the_way) {
    return generation.initial_value;
  }
  // Stays on the sequence's own steps, which another sequence may interleave with.
  const Decimal::Digits past = (Decimal::Digits{*furthest} - generation.initial_value) % generation.increment;
  return advanced(attribute, *furthest, generation.increment - static_cast<std::int64_t>(past));
}

std::int64_t advanced(const Attribute& attribute, std::int64_t value, std::int64_t step) {
  if (__builtin_add_overflow(value, step, &value)) {
    throw Invalid(fmt::format("there are no more values to generate for {}", attribute.name));
  }
  return value;
}

}  // namespace attune::detail
