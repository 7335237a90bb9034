// Converts generated Data structs to and from records. All are plain values.
#pragma once

#include <concepts>
#include <cstddef>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "attune/record.hpp"
#include "attune/typed/object.hpp"

namespace attune {

// Like a std::optional, for a to-one dependent whose class in turn contains its owner.
template <class Data>
class Boxed {
 public:
  Boxed() = default;
  Boxed(std::nullopt_t /*none*/) {}
  Boxed(Data data) { emplace(std::move(data)); }

  bool has_value() const { return !held_.empty(); }
  explicit operator bool() const { return has_value(); }
  Data& operator*() { return held_.front(); }
  const Data& operator*() const { return held_.front(); }
  Data* operator->() { return held_.data(); }
  const Data* operator->() const { return held_.data(); }
  void reset() { held_.clear(); }
  void emplace(Data data) {
    reset();
    held_.push_back(std::move(data));
  }

 private:
  std::vector<Data> held_;  // which copies deeply, and takes an incomplete type
};

// A member of a Data struct for a column that has a default and may be null. Unless it is given a value or
// std::nullopt, an insert leaves it to the database.
template <class T>
class Defaulted : public std::optional<T> {
 public:
  Defaulted() = default;
  template <class V>
    requires(!std::same_as<V, Defaulted> && std::convertible_to<V, std::optional<T>>)
  Defaulted(V value) : std::optional<T>(std::move(value)), is_given_(true) {}

  bool is_left_out() const { return !is_given_ && !this->has_value(); }

 private:
  bool is_given_ = false;
};

namespace typed {

// Generated for each Data struct: its `Object` class, and `visit(data, visitor)`, which shows the visitor each member
// with the position of its attribute or relationship.
template <class Data>
struct DataTraits;

template <class Data>
using ObjectOf = typename DataTraits<Data>::Object;

// The record that a Data struct was made from. It lets a merge see whether the stored object has changed since, and
// it keeps the attributes of a subclass, for which the struct has no members.
using Provenance = std::shared_ptr<const Record>;

Record start_record(const Class& declared, const Provenance& provenance);
// Takes the place of what the record had for that relationship.
void set_dependents(Record& owner, std::size_t relationship, std::vector<Record> records);
// Null where the record does not list the relationship.
const std::vector<Record>* dependents_of(const Record& owner, std::size_t relationship);

template <class Data>
Record to_record(const Data& data);
template <class Data>
Data from_record(const Provenance& record);

struct RecordWriter {
  Record& record;

  template <class V>
  void attribute(std::size_t index, const V& member) {
    record.values[index] = view_of(member);
  }
  template <class T>
  void attribute(std::size_t index, const Defaulted<T>& member) {
    attribute(index, static_cast<const std::optional<T>&>(member));
    if (!member && !member.is_left_out()) {
      record.nulls.push_back(index);
    }
  }
  template <class Data>
  void to_many(std::size_t relationship, const std::vector<Data>& member) {
    std::vector<Record> records;
    records.reserve(member.size());
    for (const Data& data : member) {
      records.push_back(to_record(data));
    }
    set_dependents(record, relationship, std::move(records));
  }
  template <class Holder>
  void to_one(std::size_t relationship, const Holder& member) {
    std::vector<Record> records;
    if (member) {
      records.push_back(to_record(*member));
    }
    set_dependents(record, relationship, std::move(records));
  }
};

struct RecordReader {
  const Provenance& record;

  template <class V>
  void attribute(std::size_t index, V& member) {
    const Value& value = record->values[index];
    member = value.is_null() ? V() : from_value<V>(value);
  }
  template <class T>
  void attribute(std::size_t index, Defaulted<T>& member) {
    if (!detail::leaves_to_database(*record, record->mapped->attributes[index])) {
      member = from_value<std::optional<T>>(record->values[index]);
    }
  }
  template <class Data>
  void to_many(std::size_t relationship, std::vector<Data>& member) {
    if (const std::vector<Record>* records = dependents_of(*record, relationship)) {
      for (const Record& dependent : *records) {
        member.push_back(from_record<Data>(Provenance(record, &dependent)));
      }
    }
  }
  template <template <class> class Holder, class Data>
  void to_one(std::size_t relationship, Holder<Data>& member) {
    const std::vector<Record>* records = dependents_of(*record, relationship);
    if (records != nullptr && !records->empty()) {
      member.emplace(from_record<Data>(Provenance(record, &records->front())));
    }
  }
};

template <class Data>
Record to_record(const Data& data) {
  Record record = start_record(class_of<ObjectOf<Data>>(), data.provenance);
  RecordWriter writer{record};
  DataTraits<Data>::visit(data, writer);
  return record;
}

template <class Data>
Data from_record(const Provenance& record) {
  Data data{};
  RecordReader reader{record};
  DataTraits<Data>::visit(data, reader);
  data.provenance = record;
  return data;
}

template <class Data>
Data from_record(Record record) {
  return from_record<Data>(std::make_shared<const Record>(std::move(record)));
}

// Throws Invalid unless the record is of that class, or of one under it.
void check_record_class(const Model& model, const Record& record, const Class& wanted);

}  // namespace typed

// The same object as the Data struct of another class in its hierarchy, such as a DogData for a list of AnimalData.
// Going up loses nothing. Going down throws Invalid unless the object is of that class.
template <class To, class From>
To data_cast(const From& data) {
  using Target = typed::ObjectOf<To>;
  static_assert(std::derived_from<Target, typed::ObjectOf<From>> || std::derived_from<typed::ObjectOf<From>, Target>,
                "Neither class is a subclass of the other.");
  Record record = typed::to_record(data);
  typed::check_record_class(typed::Traits<Target>::model(), record, typed::class_of<Target>());
  return typed::from_record<To>(std::move(record));
}

}  // namespace attune
