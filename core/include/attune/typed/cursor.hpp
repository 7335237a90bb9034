// Streams the objects of a query past the cache, once, in constant memory. One thread uses a cursor at a time, and it
// must not outlive its session. Destroying it early stops the query.
#pragma once

#include <cstddef>
#include <iterator>
#include <memory>
#include <optional>
#include <utility>

#include "attune/query.hpp"
#include "attune/typed/object.hpp"

namespace attune {

template <class T>
class Cursor {
 public:
  class Iterator {
   public:
    using value_type = T;
    using difference_type = std::ptrdiff_t;

    explicit Iterator(Cursor& cursor) : cursor_(&cursor), current_(cursor.next()) {}

    const T& operator*() const { return *current_; }
    const T* operator->() const { return &*current_; }
    Iterator& operator++() {
      current_ = cursor_->next();
      return *this;
    }
    void operator++(int) { ++*this; }
    bool operator==(std::default_sentinel_t /*end*/) const { return !current_; }

   private:
    Cursor* cursor_;
    std::optional<T> current_;
  };

  explicit Cursor(std::unique_ptr<RowCursor> rows) : rows_(std::move(rows)) {}

  std::optional<T> next() { return typed::optional_object<T>(rows_->next(), rows_->dates()); }
  Iterator begin() { return Iterator(*this); }
  std::default_sentinel_t end() const { return {}; }

 private:
  std::unique_ptr<RowCursor> rows_;
};

}  // namespace attune
