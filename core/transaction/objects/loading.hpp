// Finds the live object of a key, and reads what is stored for it if that is not known.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "attune/query.hpp"
#include "core/transaction/flush/storage.hpp"
#include "core/transaction/objects/live_object.hpp"

namespace attune::detail {

class UnitOfWork;

// Null, or an object without rows, if there is none. For a subclass, it may be an object of a sibling.
LiveObject* load_object(UnitOfWork& work, const Class& mapped, KeyView identity);
LiveObject& load_object(UnitOfWork& work, const Row& row);  // with the row's key, whether that is stored or not
void refresh(LiveObject& object);

void take_as_stored(UnitOfWork& work, const Row& locked);  // in place of what was read for its key before

// Reads many keys with one query for each table, so that loading them takes no more. Undated ones are usually passed
// over, since such a row is loaded from the query that found it.
class ReadAhead {
 public:
  enum class Classes { dated, all };

  explicit ReadAhead(UnitOfWork& work, Classes classes = Classes::dated) : work_(work), classes_(classes) {}
  void add(const Class& mapped, KeyView identity);  // of its attributes' types
  void add(const Row& row);
  void run();

 private:
  UnitOfWork& work_;
  Classes classes_;
  std::map<const Storage*, std::map<std::string, std::vector<Value>>> keys_;
};

// A look-up in an undated class that is not abstract. It writes nothing that is buffered, unless it has to.
Row find_undated(UnitOfWork& work, const Class& mapped, KeyView identity);

// The rows of a key that meet `filter`, from the database and after a flush.
RowList select_versions(UnitOfWork& work, const Storage& storage, KeyView identity, const Filter& filter);

// Checks the number of values, and gives them their attributes' types.
std::vector<Value> typed_identity(const Class& mapped, KeyView identity);
const Storage& storage_for(UnitOfWork& work, const Class& mapped, KeyView identity);

}  // namespace attune::detail
