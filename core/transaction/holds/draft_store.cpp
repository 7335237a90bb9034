#include "core/transaction/holds/draft_store.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace attune::detail {
namespace {

constexpr std::int64_t draft_format = 1;

std::optional<DraftInfo> first_of(std::vector<DraftInfo> drafts) {
  return drafts.empty() ? std::nullopt : std::optional(std::move(drafts.front()));
}

}  // namespace

std::vector<Tuple> DraftStore::select(const Statement& statement) {
  std::vector<Tuple> rows;
  try {
    connection_.query(statement, [&](const ResultRow& row) {
      Tuple& values = rows.emplace_back();
      for (std::size_t column = 0; column < row.size(); ++column) {
        values.emplace_back(row.get(column));
      }
    });
  } catch (const Invalid& error) {
    throw Invalid(fmt::format("cannot read the tables of drafts, which `attune init` creates: {}", error.what()));
  }
  return rows;
}

std::vector<DraftInfo> DraftStore::drafts_where(const std::string& condition, std::vector<Parameter> parameters) {
  std::vector<DraftInfo> drafts;
  for (const Tuple& row :
       select({"SELECT name, format, owner, state FROM attune_drafts" + condition, std::move(parameters)})) {
    if (compare(row[1], draft_format) > 0) {
      throw Invalid(fmt::format("the draft \"{}\" is stored in format {}, and this version of Attune reads format {}",
                                to_text(row[0]), to_text(row[1]), draft_format));
    }
    drafts.push_back(
        {to_text(row[0]), to_text(row[2]), to_text(row[3]) == "open" ? DraftState::open : DraftState::committed});
  }
  std::ranges::sort(drafts, {}, &DraftInfo::name);
  return drafts;
}

std::vector<DraftInfo> DraftStore::all() { return drafts_where("", {}); }

std::optional<DraftInfo> DraftStore::find(const std::string& name) {
  return first_of(drafts_where(" WHERE name = $1", {Value(name)}));
}

std::optional<DraftInfo> DraftStore::holder_of(const DraftKey& key) {
  const std::vector<Tuple> held =
      select({"SELECT draft FROM attune_draft_keys WHERE table_name = $1 AND object_key = $2",
              {Value(key.table), Value(key.key)}});
  return held.empty() ? std::nullopt : find(to_text(held.front().front()));
}

void DraftStore::save(const DraftInfo& draft) {
  connection_.execute(
      {"INSERT INTO attune_drafts (name, format, owner, state) VALUES ($1, $2, $3, $4) "
       "ON CONFLICT (name) DO UPDATE SET owner = excluded.owner, state = excluded.state",
       {Value(draft.name), Value(draft_format), Value(draft.owner),
        Value(std::string(draft.state == DraftState::open ? "open" : "committed"))}});
}

void DraftStore::erase(const std::string& name) {
  replace_edits(name, {});
  connection_.execute({"DELETE FROM attune_draft_steps WHERE draft = $1", {Value(name)}});
  connection_.execute({"DELETE FROM attune_drafts WHERE name = $1", {Value(name)}});
}

std::vector<DraftStep> DraftStore::steps(const std::string& name) {
  std::vector<DraftStep> steps;
  for (const Tuple& row :
       select({"SELECT step, taken_at, owner, action, note FROM attune_draft_steps WHERE draft = $1 ORDER BY step",
               {Value(name)}})) {
    steps.push_back({convert(row[0], Type::int64).get<std::int64_t>(),
                     parse_value(Type::timestamp, to_text(row[1])).get<Timestamp>(), to_text(row[2]), to_text(row[3]),
                     to_text(row[4])});
  }
  return steps;
}

void DraftStore::add_step(const std::string& name, const DraftStep& step) {
  connection_.execute(
      {"INSERT INTO attune_draft_steps (draft, step, taken_at, owner, action, note) VALUES ($1, "
       "(SELECT coalesce(max(step), 0) + 1 FROM attune_draft_steps WHERE draft = $1), $2, $3, $4, $5)",
       {Value(name), Value(attune::to_text(step.at)), Value(step.owner), Value(step.action), Value(step.note)}});
}

std::vector<StoredEdit> DraftStore::edits(const std::string& name) {
  std::vector<StoredEdit> edits;
  for (const Tuple& row :
       select({"SELECT table_name, object_key, edit FROM attune_draft_keys WHERE draft = $1", {Value(name)}})) {
    edits.push_back({{to_text(row[0]), to_text(row[1])}, to_text(row[2])});
  }
  return edits;
}

void DraftStore::replace_edits(const std::string& name, const std::vector<StoredEdit>& edits) {
  std::vector<Statement> statements{{"DELETE FROM attune_draft_keys WHERE draft = $1", {Value(name)}}};
  for (const StoredEdit& edit : edits) {
    statements.push_back({"INSERT INTO attune_draft_keys (table_name, object_key, draft, edit) VALUES ($1, $2, $3, $4)",
                          {Value(edit.key.table), Value(edit.key.key), Value(name), Value(edit.text)}});
  }
  connection_.execute_batch(statements);
}

}  // namespace attune::detail
