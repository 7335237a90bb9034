// A database that another program made, taken on by `attune introspect` and `init`.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "attune/attune.hpp"
#include "attune/validate.hpp"
#include "tests/support/cache_checks.hpp"
#include "tests/support/databases.hpp"
#include "tests/support/expect.hpp"
#include "tests/support/models.hpp"
#include "tests/support/process.hpp"

namespace attune::test {

struct Adopted {
  // `creation` is what follows the name in PostgreSQL's CREATE DATABASE.
  Adopted(Dialect dialect, const std::string& sql, const Lines& flags = {}, const std::string& creation = {});

  Finished introspect(const Lines& flags);  // and reads the model again
  std::string file(const std::string& name) const;
  void edit(const std::string& name, const std::string& from, const std::string& to) const;
  Database open_with(CacheType cache, const std::string& time_zone = "UTC") const;
  Validation validated(const std::string& url = {}) const;  // by every check
  Lines findings(const std::string& url = {}) const;

  // As each cache type gives them, which has to be alike.
  Lines rows(const std::string& class_name, const std::string& filter, const Lines& attributes = {"id"},
             const std::string& order = {}) const;
  // Takes the object as JSON, and gives it as the transaction then has it.
  std::string insert(const std::string& class_name, const std::string& object,
                     const std::string& time_zone = "UTC") const;

  TestDatabase stored;
  TempFolder folder;
  std::string notes;
  std::shared_ptr<const Model> model;
};

}  // namespace attune::test
