// Objects, lists and Data structs as JSON text, under the names that the mapping gives.
#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "attune/typed/data.hpp"
#include "attune/typed/list.hpp"

namespace attune {
namespace typed {

// `session` may be null if there are no relationships to follow.
std::string object_json(const Model& model, const Row& row, const AsOf& dates, Session* session,
                        std::span<const Fetch> relationships);
std::string list_json(const Model& model, const Rows& rows, Session* session, std::span<const Fetch> relationships);
std::string record_json(const Record& record);

Record record_from_json(const Model& model, const Class& mapped, std::string_view text);
std::vector<Record> records_from_json(const Model& model, const Class& mapped, std::string_view text);
void update_record_from_json(const Model& model, Record& record, std::string_view text);

template <class T, class... Paths>
std::vector<Fetch> fetches_in([[maybe_unused]] Session& session, const Paths&... paths) {
  check_model<T>(session.model());
  std::vector<Fetch> fetches;
  (add_fetch(fetches, fetchable<T>(paths).steps()), ...);
  return fetches;
}

template <class T>
struct JsonWriter {
  static std::string write(const T& subject) {
    if constexpr (requires { subject.provenance; }) {
      return record_json(to_record(subject));
    } else {
      return object_json(Traits<T>::model(), subject.row(), subject.dates(), nullptr, {});
    }
  }
  template <class... Paths>
  static std::string write(Session& session, const T& object, const Paths&... paths) {
    return object_json(Traits<T>::model(), object.row(), object.dates(), &session, fetches_in<T>(session, paths...));
  }
};

template <class T>
struct JsonWriter<List<T>> {
  static std::string write(const List<T>& list) { return list_json(Traits<T>::model(), list.rows(), nullptr, {}); }
  template <class... Paths>
  static std::string write(Session& session, const List<T>& list, const Paths&... paths) {
    return list_json(Traits<T>::model(), list.rows(), &session, fetches_in<T>(session, paths...));
  }
};

}  // namespace typed

// An object or a List without relationships, or a Data struct with its dependents.
template <class Subject>
std::string to_json(const Subject& subject) {
  return typed::JsonWriter<Subject>::write(subject);
}

// These throw Invalid for bad JSON, an unknown name, a value that does not fit, and a required one that is missing.
template <class Data>
Data from_json(std::string_view text) {
  using T = typed::ObjectOf<Data>;
  return typed::from_record<Data>(typed::record_from_json(typed::Traits<T>::model(), typed::class_of<T>(), text));
}

template <class Data>
std::vector<Data> list_from_json(std::string_view text) {
  using T = typed::ObjectOf<Data>;
  std::vector<Data> list;
  for (Record& record : typed::records_from_json(typed::Traits<T>::model(), typed::class_of<T>(), text)) {
    list.push_back(typed::from_record<Data>(std::move(record)));
  }
  return list;
}

// Changes only the members that the text names, and none if it throws. The key cannot change.
template <class Data>
void update_from_json(Data& data, std::string_view text) {
  Record record = typed::to_record(data);
  typed::update_record_from_json(typed::Traits<typed::ObjectOf<Data>>::model(), record, text);
  data = typed::from_record<Data>(std::move(record));
}

}  // namespace attune
