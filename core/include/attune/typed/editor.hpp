// What generated editors are made of. An editor is a handle on an object's live state in a transaction: it belongs to
// that transaction's thread, and using it after the transaction has ended throws Invalid.
#pragma once

#include <cstddef>
#include <initializer_list>
#include <utility>

#include "attune/transaction.hpp"
#include "attune/typed/object.hpp"

namespace attune::typed {

template <class T>
class Editor {
 public:
  explicit Editor(RowEditor editor) : editor_(std::move(editor)) {}

  // The object as it is now. Unlike the editor, it may be kept.
  T object() const { return T(Stored{editor_.row(), editor_.dates()}); }

 protected:
  void set(std::size_t index, const ValueView& value) { editor_.set(attribute(index), value); }
  void increment(std::size_t index, const ValueView& amount) { editor_.increment(attribute(index), amount); }
  void amend(std::size_t index, const ValueView& value) { editor_.amend(attribute(index), value); }
  void set_in_place(std::size_t index, const ValueView& value) { editor_.set_in_place(attribute(index), value); }

  // Sets none of them if one does not fit.
  void set_all(std::initializer_list<std::pair<std::size_t, ValueView>> values) {
    for (const auto& [index, value] : values) {
      fit(class_of<T>(), attribute(index), value);
    }
    for (const auto& [index, value] : values) {
      set(index, value);
    }
  }

 private:
  static const Attribute& attribute(std::size_t index) { return class_of<T>().attributes[index]; }

  RowEditor editor_;
};

}  // namespace attune::typed
