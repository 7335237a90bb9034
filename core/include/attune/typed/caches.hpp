// The members of a Database, beyond its reads, that take generated classes. Generated headers bring the definitions.
#pragma once

#include <utility>

#include "attune/typed/reads.hpp"

namespace attune {
template <class T>
class QueryOf;
}  // namespace attune

namespace attune::detail {

template <class Self>
class TypedCaches {
 public:
  template <class T>
  void clear_cache() {
    caching().clear_cache(typed::Reads<T>::mapped(caching()));
  }

  // Reads the object from its database again, as a std::optional<T> that is empty if it is gone.
  template <class T>
  auto refresh(const T& object) {
    return typed::Reads<T>::refresh(caching(), object);
  }

  // `listener` is called with a ChangeEvent for each change to an object of the class.
  template <class T, class Listener>
  [[nodiscard]] auto subscribe(Listener listener) {
    return caching().subscribe(typed::Reads<T>::mapped(caching()), std::move(listener));
  }
  // `listener` is called with a LiveUpdate<List<T>>: first with the query's result, and then whenever that changes.
  template <class T, class Listener>
  [[nodiscard]] auto subscribe(const QueryOf<T>& query, Listener listener) {
    return typed::Reads<T>::subscribe(caching(), query, std::move(listener));
  }

  // Hooks for the transactions that begin from now on. Each takes the Transaction first, and refuses by throwing.
  template <class T, class Hook>
  void before_insert(Hook hook) {  // then the TData, to change
    typed::Reads<T>::before_insert(caching(), std::move(hook));
  }
  template <class T, class Hook>
  void before_update(Hook hook) {  // then the TEditor, and the T as it was
    typed::Reads<T>::before_update(caching(), std::move(hook));
  }
  template <class T, class Hook>
  void before_remove(Hook hook) {  // then the T; it may return a Removal
    typed::Reads<T>::before_remove(caching(), std::move(hook));
  }

 private:
  friend Self;
  TypedCaches() = default;
  Self& caching() { return static_cast<Self&>(*this); }
};

}  // namespace attune::detail
