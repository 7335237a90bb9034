// A file system in memory for SQLite, whose databases this process's connections share by name.
//
// SQLite's own has no write-ahead log, so that readers would wait for writers, unlike in every other database here.
#pragma once

namespace attune::detail {

// Its name for sqlite3_open_v2. A database lasts while a connection has it open.
const char* memory_file_system();

}  // namespace attune::detail
