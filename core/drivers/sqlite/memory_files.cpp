#include "core/drivers/sqlite/memory_files.hpp"

#include <sqlite3.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <cstring>
#include <map>
#include <memory>
#include <mutex>
#include <new>
#include <string>
#include <vector>

namespace attune::detail {
namespace {

// Any number share it, or one has it alone.
struct MemoryLock {
  int sharers = 0;
  bool exclusive = false;
};

struct MemoryDatabase {
  std::mutex mutex;                          // guards all of the rest
  std::map<std::string, std::string> files;  // the database, its journal and its log, by what follows its name
  MemoryLock lock;
  bool reserved = false;
  std::vector<std::vector<char>> log_index;
  std::array<MemoryLock, SQLITE_SHM_NLOCK> log_locks;
};

// SQLite's list of file systems is process-wide, and so this has to be.
class MemoryDatabases {
 public:
  struct Found {
    std::shared_ptr<MemoryDatabase> database;
    std::string suffix;
  };

  static Found find(const char* path) {
    static MemoryDatabases& all = *new MemoryDatabases;  // outlives connections that close at exit
    Found found{std::make_shared<MemoryDatabase>()};
    if (path == nullptr) {
      return found;  // a temporary file
    }
    std::string name = path;
    for (const std::string_view suffix : {"-wal", "-journal"}) {
      found.suffix = name.ends_with(suffix) ? suffix : found.suffix;
    }
    name.resize(name.size() - found.suffix.size());
    const std::lock_guard lock(all.mutex_);
    std::erase_if(all.by_name_, [](const auto& entry) { return entry.second.expired(); });
    if (auto open = all.by_name_[name].lock()) {
      found.database = std::move(open);
    }
    all.by_name_[name] = found.database;
    return found;
  }

 private:
  std::mutex mutex_;
  std::map<std::string, std::weak_ptr<MemoryDatabase>> by_name_;
};

// One connection's hold on one file. The functions are SQLite's methods of the same names, run under the mutex.
struct MemoryFile : sqlite3_file {
  std::shared_ptr<MemoryDatabase> database;
  std::string suffix;
  int level = SQLITE_LOCK_NONE;
  std::array<MemoryLock, SQLITE_SHM_NLOCK> log_locks;

  std::string& bytes() const { return database->files[suffix]; }

  int read(void* into, int size, sqlite3_int64 offset) const {
    const auto wanted = static_cast<std::size_t>(size);
    const std::size_t start = std::min(static_cast<std::size_t>(offset), bytes().size());
    const std::size_t copied = bytes().copy(static_cast<char*>(into), wanted, start);
    std::memset(static_cast<char*>(into) + copied, 0, wanted - copied);
    return copied == wanted ? SQLITE_OK : SQLITE_IOERR_SHORT_READ;
  }

  int write(const void* from, int size, sqlite3_int64 offset) const {
    bytes().resize(std::max(bytes().size(), static_cast<std::size_t>(offset + size)));
    std::memcpy(bytes().data() + offset, from, static_cast<std::size_t>(size));
    return SQLITE_OK;
  }

  int truncate(sqlite3_int64 size) const {
    bytes().resize(static_cast<std::size_t>(size));
    return SQLITE_OK;
  }

  int file_size(sqlite3_int64* size) const {
    *size = static_cast<sqlite3_int64>(bytes().size());
    return SQLITE_OK;
  }

  int lock(int wanted) {
    if (wanted <= level) {
      return SQLITE_OK;
    }
    const bool reserves = wanted >= SQLITE_LOCK_RESERVED && level < SQLITE_LOCK_RESERVED;
    if (database->lock.exclusive || (reserves && database->reserved) ||
        (wanted == SQLITE_LOCK_EXCLUSIVE && database->lock.sharers > 1)) {
      return SQLITE_BUSY;
    }
    database->lock.sharers += level == SQLITE_LOCK_NONE ? 1 : 0;
    database->reserved = database->reserved || reserves;
    database->lock.exclusive = wanted == SQLITE_LOCK_EXCLUSIVE;
    level = wanted;
    return SQLITE_OK;
  }

  int unlock(int wanted) {
    if (level >= SQLITE_LOCK_RESERVED) {
      database->reserved = database->lock.exclusive = false;
    }
    database->lock.sharers -= wanted == SQLITE_LOCK_NONE && level != SQLITE_LOCK_NONE ? 1 : 0;
    level = std::min(level, wanted);
    return SQLITE_OK;
  }

  int check_reserved_lock(int* reserved) const {
    *reserved = database->reserved ? 1 : 0;
    return SQLITE_OK;
  }

  int shm_map(int region, int size, int extend, void volatile** mapped) const {
    auto& regions = database->log_index;
    const auto index = static_cast<std::size_t>(region);
    if (extend != 0 && index >= regions.size()) {
      regions.resize(index + 1, std::vector<char>(static_cast<std::size_t>(size)));
    }
    *mapped = index < regions.size() ? regions[index].data() : nullptr;
    return SQLITE_OK;
  }

  int shm_lock(int first, int count, int flags) {
    const MemoryLock wanted{flags == (SQLITE_SHM_LOCK | SQLITE_SHM_SHARED) ? 1 : 0,
                            flags == (SQLITE_SHM_LOCK | SQLITE_SHM_EXCLUSIVE)};
    const auto begin = static_cast<std::size_t>(first);
    const std::size_t end = begin + static_cast<std::size_t>(count);
    for (std::size_t slot = begin; slot < end && (flags & SQLITE_SHM_LOCK) != 0; ++slot) {
      const MemoryLock& all = database->log_locks[slot];
      if (all.exclusive != log_locks[slot].exclusive || (wanted.exclusive && all.sharers > log_locks[slot].sharers)) {
        return SQLITE_BUSY;
      }
    }
    for (std::size_t slot = begin; slot < end; ++slot) {
      MemoryLock& all = database->log_locks[slot];
      all.sharers += wanted.sharers - log_locks[slot].sharers;
      all.exclusive = wanted.exclusive || (all.exclusive && !log_locks[slot].exclusive);
      log_locks[slot] = wanted;
    }
    return SQLITE_OK;
  }

  int shm_unmap(int remove) {
    if (remove != 0) {
      database->log_index.clear();
    }
    return shm_lock(0, SQLITE_SHM_NLOCK, SQLITE_SHM_UNLOCK);
  }
};

template <auto Method, class... Arguments>
int call_memory_file(sqlite3_file* base, Arguments... arguments) {
  auto& file = *static_cast<MemoryFile*>(base);
  try {
    const std::lock_guard lock(file.database->mutex);
    return (file.*Method)(arguments...);
  } catch (const std::bad_alloc&) {
    return SQLITE_IOERR_NOMEM;
  }
}

constexpr sqlite3_io_methods memory_file_methods{
    .iVersion = 2,
    .xClose =
        [](sqlite3_file* file) {
          call_memory_file<&MemoryFile::unlock>(file, SQLITE_LOCK_NONE);
          std::destroy_at(static_cast<MemoryFile*>(file));
          return SQLITE_OK;
        },
    .xRead = call_memory_file<&MemoryFile::read>,
    .xWrite = call_memory_file<&MemoryFile::write>,
    .xTruncate = call_memory_file<&MemoryFile::truncate>,
    .xSync = [](sqlite3_file*, int) { return SQLITE_OK; },
    .xFileSize = call_memory_file<&MemoryFile::file_size>,
    .xLock = call_memory_file<&MemoryFile::lock>,
    .xUnlock = call_memory_file<&MemoryFile::unlock>,
    .xCheckReservedLock = call_memory_file<&MemoryFile::check_reserved_lock>,
    .xFileControl = [](sqlite3_file*, int, void*) { return SQLITE_NOTFOUND; },
    .xSectorSize = [](sqlite3_file*) { return 512; },
    .xDeviceCharacteristics = [](sqlite3_file*) { return SQLITE_IOCAP_POWERSAFE_OVERWRITE; },
    .xShmMap = call_memory_file<&MemoryFile::shm_map>,
    .xShmLock = call_memory_file<&MemoryFile::shm_lock>,
    .xShmBarrier = [](sqlite3_file*) { std::atomic_thread_fence(std::memory_order_seq_cst); },
    .xShmUnmap = call_memory_file<&MemoryFile::shm_unmap>,
};

int open_memory_file(sqlite3_vfs* /*system*/, const char* path, sqlite3_file* space, int flags, int* opened_as) {
  auto [database, suffix] = MemoryDatabases::find(path);
  new (space) MemoryFile{{&memory_file_methods}, std::move(database), std::move(suffix)};
  if (opened_as != nullptr) {
    *opened_as = flags;
  }
  return SQLITE_OK;
}

sqlite3_vfs make_memory_file_system() {
  sqlite3_vfs system = *sqlite3_vfs_find(nullptr);  // for its clock, sleep and randomness
  system.szOsFile = sizeof(MemoryFile);
  system.zName = "attune_memory";
  system.xOpen = open_memory_file;
  system.xDelete = [](sqlite3_vfs*, const char* path, int) {
    const auto found = MemoryDatabases::find(path);
    const std::lock_guard lock(found.database->mutex);
    found.database->files.erase(found.suffix);
    return SQLITE_OK;
  };
  system.xAccess = [](sqlite3_vfs*, const char* path, int, int* exists) {
    const auto found = MemoryDatabases::find(path);
    const std::lock_guard lock(found.database->mutex);
    *exists = found.database->files[found.suffix].empty() ? 0 : 1;
    return SQLITE_OK;
  };
  system.xFullPathname = [](sqlite3_vfs*, const char* path, int size, char* full) {
    sqlite3_snprintf(size, full, "%s", path);
    return SQLITE_OK;
  };
  return system;
}

}  // namespace

const char* memory_file_system() {
  static sqlite3_vfs system = make_memory_file_system();
  [[maybe_unused]] static const int registered = sqlite3_vfs_register(&system, 0);
  return system.zName;
}

}  // namespace attune::detail
