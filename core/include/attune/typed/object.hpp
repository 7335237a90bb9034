// What generated row classes are made of. Their objects never change, so threads share them freely.
#pragma once

#include <concepts>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <type_traits>
#include <utility>

#include "attune/as_of.hpp"
#include "attune/model.hpp"
#include "attune/row.hpp"
#include "attune/typed/values.hpp"

namespace attune {

template <class T>
class Borrowed;

namespace typed {

// Generated for each class: its Data, Finder, Editor and Key types, its `index` in its `model()`, and whether it is
// `dated`.
template <class T>
struct Traits;

inline constexpr AsOf no_dates{};

template <class T>
const Class& class_of() {
  return Traits<T>::model()[Traits<T>::index];
}

[[noreturn]] void throw_other_model(const Class& mapped);

// Offsets and positions are compiled in, so nothing may be read through a Database of any other model.
template <class T>
inline void check_model(const Model& model) {
  if (&model != &Traits<T>::model()) [[unlikely]] {
    throw_other_model(class_of<T>());
  }
}

template <class T>
const Class& class_in(const Model& model) {
  check_model<T>(model);
  return model[Traits<T>::index];
}

// Vouches that a row is of the class that is made from it.
struct Stored {
  Row row;
  const AsOf& dates;
};

template <class T>
std::optional<T> optional_object(Row row, const AsOf& dates) {
  if (!row) {
    return std::nullopt;
  }
  return std::optional<T>(std::in_place, Stored{std::move(row), dates});
}

bool same_identity(const Model& model, const Row& left, const Row& right);
std::size_t identity_hash(const Model& model, const Row& row);

// `Root` is the top of the hierarchy. It keeps dates if any class under it is dated.
template <class Root, bool keeps_dates>
class Object {
 public:
  // NOLINTBEGIN(bugprone-crtp-constructor-accessibility): generated classes inherit it, and it never casts to Root
  explicit Object(Stored&& stored) : row_(std::move(stored.row)), dates_(stored.dates) {}
  // An object that is moved is on its way to being kept.
  Object(Object&& other) noexcept : row_(std::move(other.row_)), dates_(other.dates_) { row_.unpin(); }
  Object& operator=(Object&& other) noexcept {
    other.row_.unpin();
    row_ = std::move(other.row_);
    dates_ = other.dates_;
    return *this;
  }
  Object(const Object&) = default;
  // NOLINTEND(bugprone-crtp-constructor-accessibility)
  Object& operator=(const Object&) = default;
  ~Object() = default;

  const Row& row() const { return row_; }
  // The dates that it was read at, which its relationships keep.
  const AsOf& dates() const {
    if constexpr (keeps_dates) {
      return dates_;
    } else {
      return no_dates;
    }
  }

  template <std::derived_from<Root> Subclass>
  bool is() const {
    const Model& model = Traits<Root>::model();
    return model.is_a(model.class_of(row_), class_of<Subclass>());
  }
  template <std::derived_from<Root> Subclass>
  std::optional<Subclass> as() const {
    return optional_object<Subclass>(is<Subclass>() ? row_ : Row(), dates());
  }

  // By source and key, whatever the other attributes and the dates are.
  friend bool operator==(const Object& left, const Object& right) {
    return same_identity(Traits<Root>::model(), left.row_, right.row_);
  }

 private:
  template <class T>
  friend class attune::Borrowed;

  struct Undated {
    explicit Undated(const AsOf& /*dates*/) {}
  };

  Row row_;
  [[no_unique_address]] std::conditional_t<keeps_dates, AsOf, Undated> dates_;
};

template <class T>
struct ObjectHash {
  std::size_t operator()(const T& object) const { return identity_hash(Traits<T>::model(), object.row()); }
};

template <class T>
T read(const Row& row, const Field& field) {
  if constexpr (is_optional<T>) {
    return row.is_null(field) ? T() : T(read<Plain<T>>(row, field));
  } else if constexpr (Converted<T>) {
    return Converter<T>::from_stored(read<typename Converter<T>::Stored>(row, field));
  } else if constexpr (kind_of<T> == Kind::text) {
    return T(row.text(field));
  } else if constexpr (kind_of<T> == Kind::bytes) {
    const BytesView bytes = std::as_bytes(std::span<const char>(row.text(field)));
    return T(bytes.begin(), bytes.end());
  } else if constexpr (std::same_as<T, Decimal>) {
    return row.get(field).get<Decimal>();
  } else if constexpr (std::same_as<T, Date>) {
    return Date(std::chrono::days(row.fixed<std::int32_t>(field)));
  } else if constexpr (std::same_as<T, Timestamp> || std::same_as<T, TimeOfDay>) {
    return T{std::chrono::microseconds(row.fixed<std::int64_t>(field))};
  } else {
    return row.fixed<T>(field);
  }
}

// For an attribute with a defaultIfNull.
template <class T, class Owner>
T read_or_default(const Row& row, const Field& field, std::size_t attribute) {
  return row.is_null(field) ? from_value<T>(class_of<Owner>().attributes[attribute].default_if_null)
                            : read<T>(row, field);
}

}  // namespace typed

// The other generated types of a class, for generic code.
template <class T>
using DataOf = typename typed::Traits<T>::Data;
template <class T>
using FinderOf = typename typed::Traits<T>::Finder;
template <class T>
using EditorOf = typename typed::Traits<T>::Editor;

// The base of a mapping's cppMethods: `template <class Self> struct Mine : attune::Methods<Self> {...};`
template <class Self>
class Methods {  // NOLINT(bugprone-crtp-constructor-accessibility): Self derives from it through another
 protected:
  const Self& self() const { return static_cast<const Self&>(*this); }
};

// An object that a ReadScope lent, or nothing. It must not outlive the scope, but a copy of the object may.
template <class T>
class Borrowed {
 public:
  Borrowed(const detail::RowData* data, const AsOf& dates) : object_(typed::Stored{Row::adopt(data), dates}) {}
  Borrowed(const Borrowed&) = delete;
  Borrowed& operator=(const Borrowed&) = delete;
  ~Borrowed() { object_.row_.forget(); }

  explicit operator bool() const { return static_cast<bool>(object_.row()); }
  const T& operator*() const { return object_; }
  const T* operator->() const { return &object_; }
  std::optional<T> owned() const { return typed::optional_object<T>(object_.row(), object_.dates()); }

 private:
  T object_;
};

}  // namespace attune
