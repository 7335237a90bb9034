#include "config/data/merging/merge_store.hpp"

#include <algorithm>
#include <span>

#include "config/data/loading/spool.hpp"
#include "core/transaction/objects/object_table.hpp"

namespace attune::detail {
namespace {

constexpr const char* scratch_tables = R"(
PRAGMA temp_store = FILE;
CREATE TEMP TABLE given (tab INTEGER, name BLOB, start INTEGER, key BLOB, data BLOB, is_stored INTEGER DEFAULT 0,
                         UNIQUE (tab, name, start));
CREATE TEMP TABLE differences (tab INTEGER, kind INTEGER, key BLOB);
CREATE INDEX differences_by_kind ON differences (tab, kind);
PRAGMA temp.journal_mode = OFF)";

Value as_blob(std::string_view bytes) { return ValueView(std::as_bytes(std::span(bytes))); }

Value packed(std::span<const Value> values) {
  std::string bytes;
  std::ranges::for_each(values, [&](const Value& value) { Spool::encode(value, bytes); });
  return as_blob(bytes);
}

Tuple unpacked(const ResultRow& row) {
  const BytesView bytes = row.get(0, Type::bytes).get<BytesView>();
  return Spool::decode({reinterpret_cast<const char*>(bytes.data()), bytes.size()});
}

// Equal keys have one name, however many zeros a decimal ends with.
Value name_of_key(const Tuple& key) {
  std::string name;
  append_to_key(name, std::vector<ValueView>(key.begin(), key.end()));
  return as_blob(name);
}

Value number_value(std::size_t number) { return static_cast<std::int64_t>(number); }
std::size_t number_in(const Value& value) { return static_cast<std::size_t>(value.get<std::int64_t>()); }

}  // namespace

const Value* GivenRow::find(std::size_t attribute) const {
  const auto found = std::ranges::find(values, attribute, [](const NewValue& given) { return given.attribute->index; });
  return found != values.end() ? &found->value : nullptr;
}

MergeStore::MergeStore(const Model& model)
    : model_(model),
      scratch_(connect("sqlite::memory:", {.statement_timeout = {}, .loggers = {.slow_statement = {}}})) {
  scratch_->execute_script(scratch_tables);
  scratch_->begin({});
}

bool MergeStore::add(std::int64_t table, const Tuple& key, Timestamp start, const GivenRow& row) {
  Tuple data{number_value(row.mapped->index), row.location.file, number_value(row.location.line)};
  for (const auto& [attribute, value] : row.values) {
    data.insert(data.end(), {number_value(attribute->index), value});
  }
  return scratch_->execute({"INSERT OR IGNORE INTO given (tab, name, start, key, data) VALUES ($1, $2, $3, $4, $5)",
                            {Value(table), name_of_key(key), Value(start.time_since_epoch().count()), packed(key),
                             packed(data)}}) == 1;
}

std::vector<GivenRow> MergeStore::rows_of(std::int64_t table, const Tuple& key) {
  std::vector<GivenRow> rows;
  scratch_->query(
      {"SELECT data FROM given WHERE tab = $1 AND name = $2 ORDER BY start", {Value(table), name_of_key(key)}},
      [&](const ResultRow& result) {
        Tuple data = unpacked(result);
        GivenRow& row = rows.emplace_back();
        row.mapped = &model_[number_in(data[0])];
        row.location = {data[1].get<std::string>(), number_in(data[2])};
        for (std::size_t at = 3; at < data.size(); at += 2) {
          row.values.push_back({&row.mapped->attributes[number_in(data[at])], std::move(data[at + 1])});
        }
      });
  return rows;
}

void MergeStore::note_stored(std::int64_t table, const Tuple& key, std::optional<Difference> difference) {
  scratch_->execute({"UPDATE given SET is_stored = 1 WHERE tab = $1 AND name = $2", {Value(table), name_of_key(key)}});
  if (difference) {
    scratch_->execute({"INSERT INTO differences VALUES ($1, $2, $3)",
                       {Value(table), Value(static_cast<std::int64_t>(*difference)), packed(key)}});
  }
}

void MergeStore::for_each_key(std::int64_t table, Difference difference, FunctionRef<void(Tuple)> visit) {
  const Statement added{"SELECT key FROM given WHERE tab = $1 AND NOT is_stored GROUP BY name ORDER BY min(rowid)",
                        {Value(table)}};
  const Statement others{"SELECT key FROM differences WHERE tab = $1 AND kind = $2 ORDER BY rowid",
                         {Value(table), Value(static_cast<std::int64_t>(difference))}};
  scratch_->query(difference == Difference::added ? added : others,
                  [&](const ResultRow& row) { visit(unpacked(row)); });
}

}  // namespace attune::detail
