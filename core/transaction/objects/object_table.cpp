#include "core/transaction/objects/object_table.hpp"

#include <algorithm>

#include "core/temporal/row_values.hpp"
#include "core/transaction/flush/storage.hpp"

namespace attune::detail {
namespace {

template <class Number>
void append_bytes(std::string& key, Number number) {
  key.append(reinterpret_cast<const char*>(&number), sizeof number);
}

}  // namespace

void append_to_key(std::string& key, KeyView values) {
  for (const ValueView& value : values) {
    key += static_cast<char>(value.index());
    if (const auto* integer = value.get_if<std::int64_t>()) {
      append_bytes(key, *integer);
    } else {
      const auto* decimal = value.get_if<Decimal>();
      const std::string text = decimal != nullptr ? decimal->normalized().to_string() : to_text(value);
      append_bytes(key, static_cast<std::uint32_t>(text.size()));
      key += text;
    }
  }
}

ObjectKey object_key(const Storage& storage, KeyView identity) {
  ObjectKey key;
  append_bytes(key, storage.root->number);
  append_to_key(key, identity.subspan(storage.mapped.unstored_source() ? 1 : 0));
  return key;
}

ObjectKey object_key(const Storage& storage, const Row& row) {
  return object_key(storage, identity_views(storage.mapped, row));
}

bool awaits_watched(const LiveObject& object) {
  if (object.awaits_key || !object.awaits_values || object.current.empty()) {
    return object.awaits_key;
  }
  const Class& mapped = object.root->placement.model().class_of(object.current.back());
  return std::ranges::any_of(mapped.watched, [&](std::size_t index) {
    return mapped.attributes[index].sql.computed || std::ranges::count(object.left_out, index) != 0;
  });
}

LiveObject* ObjectTable::find(const ObjectKey& key) const {
  const auto found = by_key_.find(key);
  return found == by_key_.end() ? nullptr : found->second;
}

LiveObject& ObjectTable::find_or_add(UnitOfWork& work, const Storage& storage, const Row& row) {
  LiveObject*& object = by_key_[object_key(storage, row)];
  if (object == nullptr) {
    object = &add_unlisted(work, storage, row);
    save(*object);  // so that one made under a savepoint cannot keep its key from an older one that comes back
    object->listed = true;
  }
  return *object;
}

LiveObject& ObjectTable::add_unlisted(UnitOfWork& work, const Storage& storage, const Row& row) {
  LiveObject& object = objects_.emplace_back();
  object.key = row;
  object.work = &work;
  object.root = storage.root;
  return object;
}

void ObjectTable::move_to_key(LiveObject& object, const Row& row) {
  save(object);
  if (object.listed) {
    by_key_.erase(object_key(*object.root, object.key));
  }
  if (LiveObject* gone = std::exchange(by_key_[object_key(*object.root, row)], &object)) {
    save(*gone);
    gone->listed = false;
  }
  object.key = row;
  object.listed = true;
}

void ObjectTable::save(LiveObject& object) {
  if (!savepoints_.empty() && object.saved_for != savepoints_.back().number) {
    saved_.emplace_back(&object, static_cast<const ObjectState&>(object));
    object.saved_for = savepoints_.back().number;
  }
}

void ObjectTable::enter_savepoint() { savepoints_.push_back({++savepoints_made_, saved_.size()}); }

void ObjectTable::release_savepoint() {
  savepoints_.pop_back();
  if (savepoints_.empty()) {
    saved_.clear();
  }
}

void ObjectTable::roll_back_savepoint() {
  std::vector<LiveObject*> restored;
  for (; saved_.size() > savepoints_.back().saved_states; saved_.pop_back()) {
    auto& [object, state] = saved_.back();
    if (const ObjectKey key = object_key(*object->root, object->key); find(key) == object) {
      by_key_.erase(key);
    }
    static_cast<ObjectState&>(*object) = std::move(state);
    restored.push_back(object);
  }
  savepoints_.pop_back();
  // An object that was made under the savepoint stands for its key afterwards too, if that is free.
  std::ranges::stable_partition(restored, &LiveObject::listed);
  for (LiveObject* object : restored) {
    if (object->listed || !object->root->may_await_key) {
      const bool has_key = by_key_.try_emplace(object_key(*object->root, object->key), object).first->second == object;
      if (has_key != object->listed) {
        save(*object);
        object->listed = has_key;
      }
    }
  }
}

}  // namespace attune::detail
