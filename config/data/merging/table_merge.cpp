#include "config/data/merging/table_merge.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "core/temporal/row_values.hpp"
#include "core/topology/watched_tables.hpp"
#include "core/transaction/objects/admission.hpp"
#include "core/transaction/objects/edits.hpp"
#include "core/transaction/objects/insertion.hpp"
#include "core/transaction/objects/loading.hpp"
#include "core/transaction/unit_of_work.hpp"
#include "core/value/documents.hpp"
#include "core/value/zero_of.hpp"

namespace attune::detail {
namespace {

Tuple key_values(const Class& mapped, const Row& row) {
  Tuple key = identity_of(mapped, row);
  key.erase(key.begin(), key.end() - std::ssize(mapped.key));
  return key;
}

void at_line_of(const GivenRow& given, FunctionRef<void()> step) {
  try {
    step();
  } catch (const Invalid& error) {
    throw BadFile({{given.location, error.what()}});
  }
}

// PostgreSQL's jsonb spells a document in its own way.
bool is_stored_as(const NewValue& given, const ValueView& stored) {
  return same(given.value, stored) ||
         (given.attribute->form == Form::json && !given.value.is_null() && !stored.is_null() &&
          same_json(given.value.get<std::string>(), stored.get<std::string_view>()));
}

}  // namespace

TableMerge::TableMerge(const Storage& root, MergeStore& store, std::optional<Timestamp> business_date)
    : root_(root), store_(store), date_(root.mapped.business_axis() != nullptr ? business_date : std::nullopt) {}

void TableMerge::cover(const Class& mapped, const Value& source) {
  sources_.insert(source);
  const Model& model = root_.placement.model();
  if (std::ranges::any_of(covered_, [&](const Class* known) { return model.is_a(mapped, *known); })) {
    return;
  }
  if (mapped.keyless || root_.mapped.is_abstract() || own_tables(root_.placement).size() != 1) {
    throw Invalid(fmt::format("{} cannot be merged, since it {}", mapped.name,
                              mapped.keyless ? "has no key" : "is stored in several tables"));
  }
  std::erase_if(covered_, [&](const Class* known) { return model.is_a(*known, mapped); });
  covered_.push_back(&mapped);
}

Value TableMerge::held_value(const DataRow& row, std::size_t position) const {
  const Attribute& attribute = *row.attributes[position];
  auto fidelity = Row::Fidelity::verbatim;
  const Value& given = row.values[position];
  const Value value = attribute.type == Type::timestamp && !row.is_instant[position]
                          ? Value(root_.placement.from_column(attribute, given, fidelity))
                          : given;
  return attribute.role == Attribute::Role::plain ? admit(root_, attribute, value) : value;
}

void TableMerge::add(const DataFile& file, const DataRow& row) {
  const Class& mapped = *row.mapped;
  const Axis* processing = mapped.processing_axis();
  GivenRow given{.mapped = &mapped, .location = {file.path.string(), row.line}};
  for (std::size_t position = 0; position < row.values.size(); ++position) {
    const Attribute& attribute = *row.attributes[position];
    const bool is_processing_end = processing != nullptr && attribute.index == processing->to;
    if (is_processing_end && held_value(row, position) != Value(root_.placement.infinity(*processing))) {
      return;  // the history that a dump has is not what the table holds now
    }
    if (!is_processing_end && (processing == nullptr || attribute.index != processing->from) &&
        attribute.role != Attribute::Role::source && !attribute.sql.computed) {
      given.values.push_back({&attribute, held_value(row, position)});
    }
  }
  Tuple key;
  for (const std::size_t part : mapped.key) {
    if (given.find(part) == nullptr) {
      throw Invalid(
          fmt::format("rows are merged by key, so {}.{} is needed", mapped.name, mapped.attributes[part].name));
    }
    key.push_back(*given.find(part));
  }
  const Period period = period_in(given);
  const bool has_period = period != Period();
  if (gives_periods_.value_or(has_period) != has_period || (has_period && date_)) {
    throw Invalid(fmt::format("give either all rows of {} a business period, or none and a date for all", mapped.name));
  }
  gives_periods_ = has_period;
  if (!store_.add(root_.number, key, period.from, given)) {
    throw Invalid(describe_row(root_.placement.model(), row_with_key(key)) + " is given twice");
  }
  ++given_rows_;
}

Period TableMerge::period_in(const GivenRow& row) const {
  const Axis* axis = row.mapped->business_axis();
  const Value* from = axis != nullptr ? row.find(axis->from) : nullptr;
  const Value* to = axis != nullptr ? row.find(axis->to) : nullptr;
  if (from == nullptr && to == nullptr && (axis == nullptr || date_)) {
    return {};
  }
  if (from == nullptr || to == nullptr) {
    throw Invalid(fmt::format("{} has a business date: give the columns {} and {}, or else --as-of", row.mapped->name,
                              row.mapped->attributes[axis->from].name, row.mapped->attributes[axis->to].name));
  }
  const Period period{from->get<Timestamp>(), to->get<Timestamp>()};
  if (period.empty() || period.to > root_.placement.infinity(*axis)) {
    throw Invalid("the business period has to end after its start, and no later than infinity");
  }
  return period;
}

AsOf TableMerge::edit_dates() const { return {.business = date_}; }

Query TableMerge::stored_rows(const Class& mapped) const {
  Query query{.mapped = &mapped, .dates = {.business = date_, .all_business = takes_periods()}, .unfiltered = true};
  if (mapped.stores_source()) {
    query.filter = expr::in({expr::attribute(*mapped.source)}, {sources_.begin(), sources_.end()});
  } else if (mapped.source) {
    query.filter = expr::equal(*mapped.source, root_.placement.source());
  }
  if (const Axis* processing = mapped.processing_axis()) {
    query.dates.processing = root_.placement.infinity(*processing);
  }
  for (const std::size_t part : std::span(mapped.key).first(takes_periods() ? mapped.key.size() : 0)) {
    query.order.push_back({expr::attribute(part)});
  }
  return query;
}

void TableMerge::compare(UnitOfWork& work, MergeCounts& counts) {
  const std::uint64_t matched_before = counts.same + counts.changed;
  for (const Class* mapped : covered_) {
    const std::unique_ptr<RowCursor> cursor = work.stream_rows(stored_rows(*mapped));
    for (Row row = cursor->next(); row;) {
      std::vector<Row> of_key{row};
      while ((row = cursor->next()) && takes_periods() && key_values(*mapped, row) == key_values(*mapped, of_key[0])) {
        of_key.push_back(row);
      }
      compare_key(of_key, counts);
    }
  }
  counts.added += given_rows_ - (counts.same + counts.changed - matched_before);
}

// A stored row is the one that is given with the same start.
void TableMerge::compare_key(std::span<const Row> stored, MergeCounts& counts) {
  const Model& model = root_.placement.model();
  const Tuple key = key_values(root_.mapped, stored.front());
  const std::vector<GivenRow> given = store_.rows_of(root_.number, key);
  std::size_t unchanged = 0;
  for (const Row& row : stored) {
    const Period period = takes_periods() ? period_of(model, row) : Period();
    const auto twin = std::ranges::find(given, period.from, [&](const GivenRow& each) { return period_in(each).from; });
    if (twin == given.end()) {
      ++counts.ended;
    } else if (period_in(*twin) == period && changes_to(row, *twin).empty()) {
      ++unchanged;
    } else {
      ++counts.changed;
    }
  }
  counts.same += unchanged;
  const bool is_same = unchanged == stored.size() && unchanged == given.size();
  store_.note_stored(root_.number, key,
                     is_same ? std::nullopt : std::optional(given.empty() ? Difference::ended : Difference::changed));
}

// The version is Attune's to advance.
std::vector<NewValue> TableMerge::changes_to(const Row& stored, const GivenRow& given) const {
  const Class& mapped = root_.placement.model().class_of(stored);
  if (!root_.placement.model().is_a(mapped, *given.mapped)) {
    throw BadFile({{given.location, fmt::format("{} cannot become a {}", describe_row(root_.placement.model(), stored),
                                                given.mapped->name)}});
  }
  std::vector<NewValue> changes;
  std::ranges::copy_if(given.values, std::back_inserter(changes), [&](const NewValue& each) {
    const Attribute& attribute = *each.attribute;
    return attribute.role == Attribute::Role::plain && (!attribute.version || mapped.processing_axis() != nullptr) &&
           !is_stored_as(each, stored.get(attribute.field));
  });
  return changes;
}

void TableMerge::for_each_key(Difference difference, FunctionRef<void(Tuple)> visit) {
  store_.for_each_key(root_.number, difference, visit);
}

Row TableMerge::row_with_key(const Tuple& key) const {
  const Class& mapped = root_.mapped;
  std::vector<Value> values;
  values.reserve(mapped.attributes.size());
  for (const Attribute& attribute : mapped.attributes) {
    values.emplace_back(attribute.role == Attribute::Role::source ? root_.placement.source() : zero_of(attribute.type));
  }
  for (std::size_t part = 0; part < key.size(); ++part) {
    values[mapped.key[part]] = key[part];
  }
  return make_row(mapped, values);
}

Record TableMerge::record_of(const GivenRow& given) const {
  Record record{.mapped = given.mapped, .values = std::vector<Value>(given.mapped->attributes.size())};
  if (const auto source = given.mapped->unstored_source()) {
    record.values[*source] = root_.placement.source();
  }
  for (const auto& [attribute, value] : given.values) {
    record.values[attribute->index] = value;
    if (value.is_null()) {
      record.nulls.push_back(attribute->index);
    }
  }
  return record;
}

void TableMerge::apply(UnitOfWork& work, Difference difference, const Tuple& key) {
  const std::vector<GivenRow> given = store_.rows_of(root_.number, key);
  if (takes_periods()) {
    reset_periods(work, key, given);
  } else if (difference == Difference::ended) {
    cut_object(load_object(work, row_with_key(key)), span_of(root_.placement, edit_dates()).period);
  } else if (difference == Difference::added) {
    at_line_of(given.front(),
               [&] { insert_object(work, record_of(given.front()), {}, edit_dates(), InsertKind::plain); });
  } else {
    const Located found = locate(load_object(work, row_with_key(key)), edit_dates());
    const std::vector<NewValue> changes = changes_to(found.row, given.front());
    at_line_of(given.front(), [&] { edit_object(found.object, edit_dates(), EditKind::set, changes); });
  }
}

// A period takes what the file leaves out from the version that is stored at its start.
void TableMerge::reset_periods(UnitOfWork& work, const Tuple& key, std::span<const GivenRow> given) const {
  const Model& model = work.model();
  LiveObject& object = load_object(work, row_with_key(key));
  std::vector<Row> wanted;
  for (const GivenRow& each : given) {
    const Period period = period_in(each);
    const Row* stored = version_at(model, object.current, period.from);
    const Row base = stored != nullptr ? with_values(model, *stored, changes_to(*stored, each)) : Row();
    at_line_of(each, [&] {
      if (!wanted.empty() && period_of(model, wanted.back()).meets(period)) {
        throw Invalid("this period overlaps another of " + describe_row(model, wanted.back()));
      }
      const Record record = record_of(each);
      const Row row = base ? base : new_row(work, storage_for_record(work, record, {}), record, {}).row;
      const Axis& axis = *each.mapped->business_axis();
      const std::array dates{NewValue{&each.mapped->attributes[axis.from], period.from},
                             NewValue{&each.mapped->attributes[axis.to], period.to}};
      wanted.push_back(with_values(model, row, dates));
    });
  }
  Timeline timeline = timeline_of(object);
  timeline.reset_to(wanted);
  work.change(object, timeline.finish());
}

}  // namespace attune::detail
