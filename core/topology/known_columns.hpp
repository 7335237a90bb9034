// What the SQL for a placement has to know of its columns, and a mapping need not say. Threads may share it.
//
// A cache's feed tells it of each change to its tables. Otherwise it is learnt once, by the first statement.
#pragma once

#include <atomic>
#include <deque>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "attune/connection.hpp"
#include "attune/function_ref.hpp"
#include "attune/model.hpp"
#include "core/threads/mutex.hpp"

namespace attune::detail {

class Placement;

enum class ColumnKind {
  usual,
  floating,  // it may keep a decimal as a double
  untyped,   // on SQLite, where it keeps a number or its text as they come
  // These are on PostgreSQL.
  uuid,
  enumeration,
  loose,  // it takes unlike texts for equal
  zoned,
  interval,
};

struct ColumnFacts {
  ColumnKind kind = ColumnKind::usual;
  std::string list_type;            // that values are cast to for a search, if not that of their attribute
  std::vector<std::string> labels;  // of an enumeration; it may have gained more
  friend bool operator==(const ColumnFacts&, const ColumnFacts&) = default;
};

// The values that a PostgreSQL column stores as they are given.
struct KeptValues {
  Type type = Type::string;           // int64 stands for all integers
  std::optional<int> digits;          // after the point, if those are limited
  std::optional<std::size_t> length;  // beyond which spaces are cut off
  friend bool operator==(const KeptValues&, const KeptValues&) = default;
};

struct TableFacts {
  std::map<std::string, ColumnFacts> columns;  // on SQLite, by their names in lower case
  std::map<std::string, KeptValues> kept;
  std::string encoding = "UTF8";
  bool diverts_inserts = false;  // by rules or to inheriting tables, so that it cannot return what it inserts
  bool inserts_spread = true;    // an insert may do more than add its row as it is given
  friend bool operator==(const TableFacts&, const TableFacts&) = default;
};

class KnownColumns {
 public:
  explicit KnownColumns(const Placement& placement);  // which starts with what the mapping suggests

  bool is_learnt() const { return current().is_learnt; }
  const ColumnFacts& of(const Attribute& attribute) const;  // also of a subclass's; it stays valid
  bool is_utf8() const { return current().encoding == "UTF8"; }
  bool bytes_are_in_order() const;  // of the code points that they stand for
  bool diverts_inserts() const { return current().diverts_inserts; }
  bool inserts_may_spread() const { return !is_learnt() || current().inserts_spread; }
  bool keeps_watched_as_given() const { return is_learnt() && current().keeps_watched; }  // and the ends of periods

  void learn(const TableName& table, const TableFacts& facts) ABSL_LOCKS_EXCLUDED(mutex_);
  // Whether an index has just these attributes. The answer of `ask` is kept until the table is learnt again.
  bool is_unique(std::span<const std::size_t> attributes, FunctionRef<bool()> ask) ABSL_LOCKS_EXCLUDED(mutex_);

 private:
  struct Knowledge {
    bool is_learnt = true;
    std::vector<ColumnFacts> own;  // by attribute
    std::map<std::string, ColumnFacts> of_subclasses;
    std::string encoding = "UTF8";
    bool diverts_inserts = false;
    bool inserts_spread = false;
    bool keeps_watched = true;
    friend bool operator==(const Knowledge&, const Knowledge&) = default;
  };

  const Knowledge& current() const { return *current_.load(std::memory_order_acquire); }
  Knowledge put_together() const ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);

  const Placement& placement_;
  Mutex mutex_;
  std::map<TableName, TableFacts> tables_ ABSL_GUARDED_BY(mutex_);
  std::map<std::vector<std::size_t>, bool> unique_ ABSL_GUARDED_BY(mutex_);
  std::deque<Knowledge> versions_ ABSL_GUARDED_BY(mutex_);  // one for each change, since readers take no lock
  std::atomic<const Knowledge*> current_;
};

// True if the SQL in the class's mapping is meant for that database.
bool has_sql_for(const Class& mapped, Dialect dialect);
bool is_native_enum(const Attribute& attribute);  // on PostgreSQL; or an array of one

}  // namespace attune::detail
