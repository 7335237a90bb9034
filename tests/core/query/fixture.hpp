// Models and rows for the tests of queries, and short ways to ask for them.
#pragma once

#include <deque>
#include <memory>
#include <string>
#include <vector>

#include "attune/database.hpp"
#include "attune/options.hpp"
#include "tests/support/databases.hpp"
#include "tests/support/expect.hpp"
#include "tests/support/models.hpp"

namespace attune::test {

using Lines = std::vector<std::string>;

// <Attribute name="x" columnName="X" .../>
std::string attribute_xml(const std::string& name, const std::string& type, const std::string& more = {});
std::string key_xml();  // the int "id"
std::string relationship_xml(const std::string& name, const std::string& target, const std::string& cardinality,
                             const std::string& body);

// Thing has an attribute of each type, and belongs to a Box. With `source`, both have the source attribute "desk".
std::shared_ptr<const Model> things_model(bool with_source = false);

// Local mode: rows are stored before anything is read, so no cache has to notice them.
Options local_options(const std::string& url, CacheType cache = CacheType::none);

// Stores rows straight in the class's tables. Attributes that are not named are null.
void store(Database& database, const std::string& class_name, const Lines& attributes, const std::vector<Tuple>& rows,
           const Value& source = {});
// The same from lines like "id|name" and "1|null".
void store(Database& database, const std::string& class_name, const std::string& header, const Lines& rows,
           const Value& source = {});

Query query_of(const Session& session, const std::string& class_name, const std::string& filter = {},
               const std::string& order = "id");
Expr value_of(const Session& session, const std::string& class_name, const std::string& text);

std::string ids_of(const Model& model, const RowList& rows);  // "1 2 3"
std::string ids(Session& session, const Query& query);
std::string streamed_ids(Session& session, const Query& query);
std::string paged_ids(Session& session, Query query, std::size_t page_size);  // by keyset
Lines lines_of(const std::vector<Tuple>& tuples);                             // each as "1|text|null"

// One database, opened without a cache and with a full one, which evaluates in memory.
class OneDatabase : public OnBothDatabases {
 protected:
  void create(const std::shared_ptr<const Model>& model, const std::string& time_zone = "UTC");
  Database& uncached() { return *uncached_; }
  Database& cached();  // loads on first use

  struct Case {
    std::string filter;
    std::string ids;
    std::string order = "id";
  };
  void expect_cases(const std::string& class_name, const std::vector<Case>& cases);
  void expect_ids(const Query& query, const std::string& expected);
  void expect_tuples(const Projection& projection, const Lines& expected);
  std::string refusal(const Query& query);

  TestDatabase stored{GetParam()};
  Options options = local_options(stored.url());

 private:
  std::shared_ptr<const Model> model_;
  std::optional<Database> uncached_;
  std::optional<Database> cached_;
};

}  // namespace attune::test
