#include <algorithm>
#include <array>
#include <new>

#include "core/drivers/sqlite/storage.hpp"

namespace attune::detail {
namespace {

constexpr int max_arrays = 16;
constexpr const char* array_pointer_type = "attune_array";

struct ArraysCursor : sqlite3_vtab_cursor {
  std::array<const ValueArray*, max_arrays> arrays{};
  std::size_t row = 0;
  std::size_t rows = 0;
};

ArraysCursor& arrays_cursor(sqlite3_vtab_cursor* cursor) { return *static_cast<ArraysCursor*>(cursor); }

// The arguments of a table-valued function are hidden columns, which here follow the visible ones.
int connect_arrays(sqlite3* database, void* /*unused*/, int /*count*/, const char* const* /*arguments*/,
                   sqlite3_vtab** table, char** /*error*/) {
  std::string visible;
  std::string hidden;
  for (int number = 1; number <= max_arrays; ++number) {
    visible += (number == 1 ? "c" : ", c") + std::to_string(number);
    hidden += ", attune_array" + std::to_string(number) + " HIDDEN";
  }
  const int code = sqlite3_declare_vtab(database, ("CREATE TABLE x(" + visible + hidden + ")").c_str());
  if (code == SQLITE_OK) {
    *table = new sqlite3_vtab{};
  }
  return code;
}

// The plan's number has a bit for each argument that was given.
int plan_arrays(sqlite3_vtab* /*table*/, sqlite3_index_info* plan) {
  std::array<int, max_arrays> constraint_of{};
  unsigned given = 0;
  for (int index = 0; index < plan->nConstraint; ++index) {
    const auto& constraint = plan->aConstraint[index];
    if (constraint.iColumn < max_arrays || constraint.op != SQLITE_INDEX_CONSTRAINT_EQ) {
      continue;
    }
    if (constraint.usable == 0) {
      return SQLITE_CONSTRAINT;
    }
    const auto argument = static_cast<std::size_t>(constraint.iColumn - max_arrays);
    constraint_of[argument] = index;
    given |= 1U << argument;
  }
  int position = 0;
  for (std::size_t argument = 0; argument < max_arrays; ++argument) {
    if ((given >> argument & 1U) != 0) {
      plan->aConstraintUsage[constraint_of[argument]] = {.argvIndex = ++position, .omit = 1};
    }
  }
  plan->idxNum = static_cast<int>(given);
  // Few rows but a dear scan: a join then runs through the arrays once and looks the table up.
  plan->estimatedRows = 25;
  plan->estimatedCost = 1000;
  return SQLITE_OK;
}

int start_arrays(sqlite3_vtab_cursor* base, int given, const char* /*unused*/, int /*count*/, sqlite3_value** values) {
  ArraysCursor& cursor = arrays_cursor(base);
  cursor.arrays = {};
  cursor.row = cursor.rows = 0;
  for (std::size_t argument = 0; argument < max_arrays; ++argument) {
    if ((static_cast<unsigned>(given) >> argument & 1U) == 0) {
      continue;
    }
    const auto* array = static_cast<const ValueArray*>(sqlite3_value_pointer(*values++, array_pointer_type));
    if (array == nullptr) {
      base->pVtab->zErrMsg = sqlite3_mprintf("the arguments of attune_arrays must be array parameters");
      return SQLITE_ERROR;
    }
    cursor.arrays[argument] = array;
    cursor.rows = std::max(cursor.rows, array->values.size());
  }
  return SQLITE_OK;
}

int read_arrays(sqlite3_vtab_cursor* base, sqlite3_context* result, int column) {
  const ArraysCursor& cursor = arrays_cursor(base);
  const ValueArray* array = column < max_arrays ? cursor.arrays[static_cast<std::size_t>(column)] : nullptr;
  if (array == nullptr || cursor.row >= array->values.size()) {
    return SQLITE_OK;
  }
  give_value(result, array->values[cursor.row]);
  return SQLITE_OK;
}

constexpr sqlite3_module arrays_module{
    .xConnect = connect_arrays,
    .xBestIndex = plan_arrays,
    .xDisconnect =
        [](sqlite3_vtab* table) {
          delete table;
          return SQLITE_OK;
        },
    .xOpen =
        [](sqlite3_vtab* /*table*/, sqlite3_vtab_cursor** cursor) {
          *cursor = new (std::nothrow) ArraysCursor{};
          return *cursor == nullptr ? SQLITE_NOMEM : SQLITE_OK;
        },
    .xClose =
        [](sqlite3_vtab_cursor* cursor) {
          delete &arrays_cursor(cursor);
          return SQLITE_OK;
        },
    .xFilter = start_arrays,
    .xNext =
        [](sqlite3_vtab_cursor* cursor) {
          ++arrays_cursor(cursor).row;
          return SQLITE_OK;
        },
    .xEof = [](sqlite3_vtab_cursor* cursor) { return arrays_cursor(cursor).row >= arrays_cursor(cursor).rows ? 1 : 0; },
    .xColumn = read_arrays,
    .xRowid =
        [](sqlite3_vtab_cursor* cursor, sqlite3_int64* id) {
          *id = static_cast<sqlite3_int64>(arrays_cursor(cursor).row) + 1;
          return SQLITE_OK;
        },
};

}  // namespace

int bind_array(sqlite3_stmt* statement, int index, const ValueArray& array) {
  return sqlite3_bind_pointer(statement, index, const_cast<ValueArray*>(&array), array_pointer_type, nullptr);
}

int register_arrays(sqlite3* database) {
  return sqlite3_create_module(database, "attune_arrays", &arrays_module, nullptr);
}

}  // namespace attune::detail
