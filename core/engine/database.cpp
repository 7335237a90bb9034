#include "attune/database.hpp"

#include <algorithm>

#include "core/engine/cached_reader.hpp"
#include "core/engine/engine.hpp"
#include "core/engine/hits.hpp"

namespace attune {
namespace {

Row owned(const detail::RowData* row) { return row != nullptr ? Row::share(row) : Row(); }

// The owner's values for a relationship that is only equalities between undated classes.
struct PlainJoin {
  detail::Shape attributes;
  detail::Views values;
  ValueView source;
};

std::optional<PlainJoin> plain_join(const Model& model, const Row& owner, const Relationship& relationship) {
  const Hop& hop = relationship.hops.front();
  const Class& near = model.class_of(owner);
  const Class& far = model[hop.target];
  if (relationship.hops.size() != 1 || !hop.filter.empty() || !relationship.owner_filter.empty() ||
      !relationship.order.empty() || !relationship.parameters.empty() || far.is_dated()) {
    return std::nullopt;
  }
  PlainJoin plain;
  if (far.source && near.source && far.attributes[*far.source].name == near.attributes[*near.source].name) {
    plain.source = owner.get(near.attributes[*near.source].field);
  }
  for (const Join& join : hop.joins) {
    if (join.near.is_axis || join.far.is_axis) {
      return std::nullopt;
    }
    const ValueView value = owner.get(near.attributes[join.near.index].field);
    if (join.far.index == far.source) {
      plain.source = value;
      continue;
    }
    const auto place = std::ranges::upper_bound(plain.attributes, join.far.index);
    plain.values.insert(plain.values.begin() + (place - plain.attributes.begin()), value);
    plain.attributes.insert(place, join.far.index);
  }
  return plain;
}

}  // namespace

Database::Database(std::shared_ptr<const Model> model, Settings settings)
    : model_(std::move(model)), engine_(std::make_unique<detail::Engine>(model_, std::move(settings))) {}

Database::Database(Database&& other) noexcept = default;
Database& Database::operator=(Database&& other) noexcept = default;
Database::~Database() = default;

detail::Reader& Database::reader() { return engine_->cached_reader(); }

Row Database::find_by_integer(std::size_t class_index, std::int64_t key) {
  {
    const detail::ReadGuard guard;
    if (const auto hit = detail::hit_by_integer(engine_->directory(), guard.thread(), class_index, key)) [[likely]] {
      return owned(*hit);
    }
  }
  return Session::find_by_integer(class_index, key);
}

Row Database::find_row(const Class& mapped, KeyView key, AsOf& dates) {
  {
    const detail::ReadGuard guard;
    if (const auto hit = detail::hit_by_key(engine_->directory(), guard.thread(), mapped, key, dates)) {
      return owned(*hit);
    }
  }
  return Session::find_row(mapped, key, dates);
}

Rows Database::rows_equal(const Class& mapped, std::size_t attribute, const ValueView& value) {
  {
    const detail::ReadGuard guard;
    if (const RowList* rows =
            detail::hit_by_values(engine_->directory(), guard.thread(), mapped, {}, {&attribute, 1}, {&value, 1})) {
      return {*rows};
    }
  }
  return Session::rows_equal(mapped, attribute, value);
}

Rows Database::related_rows(const Row& owner, const Relationship& relationship, const AsOf& dates,
                            const Arguments& arguments) {
  if (auto join = arguments.empty() ? plain_join(*model_, owner, relationship) : std::nullopt) {
    const Class& far = (*model_)[relationship.target()];
    const detail::ReadGuard guard;
    if (const RowList* rows = detail::hit_by_values(engine_->directory(), guard.thread(), far, join->source,
                                                    join->attributes, join->values)) {
      return {*rows, dates};
    }
    if (std::ranges::equal(join->attributes, far.key)) {
      if (far.source) {
        join->values.insert(join->values.begin(), join->source);
      }
      AsOf unused;
      if (const auto hit = detail::hit_by_key(engine_->directory(), guard.thread(), far, join->values, unused)) {
        return {*hit != nullptr ? RowList({owned(*hit)}) : RowList(), dates};
      }
    }
  }
  return Session::related_rows(owner, relationship, dates, arguments);
}

void Database::clear_cache() {
  for (detail::FollowedDatabase* database : engine_->directory().databases()) {
    database->cache().drop_all(true);
  }
}

void Database::clear_cache(const Class& mapped) {
  for (detail::FollowedDatabase* database : engine_->directory().databases()) {
    for (detail::ClassCache* cache : database->cache().caches()) {
      const Class& cached = cache->placement().mapped();
      if (model_->is_a(cached, mapped) || model_->is_a(mapped, cached)) {
        cache->drop_everything();
      }
    }
  }
}

Row Database::refresh_row(const Row& row, AsOf dates) {
  const Class& mapped = model_->class_of(row);
  const std::vector<Value> identity = identity_of(mapped, row);
  const detail::Views key(identity.begin(), identity.end());
  engine_->forget(engine_->topology().place(mapped, mapped.source ? key.front() : ValueView()), row);
  return find_row(mapped, key, dates);
}

Subscription Database::subscribe(ChangeListener listener) { return engine_->subscribe(nullptr, std::move(listener)); }

Subscription Database::subscribe(const Class& mapped, ChangeListener listener) {
  return engine_->subscribe(&mapped, std::move(listener));
}

}  // namespace attune
