// A runtime file with its model and an initialized database, for tests that run `attune exec`.
#pragma once

#include <string>
#include <vector>

#include "tests/core/transaction/edits.hpp"
#include "tests/support/process.hpp"

namespace attune::test {

class ExecProject : public OnBothDatabases {
 protected:
  void make_project(const std::vector<Mapping>& mappings, const std::string& more_root_attributes = {}) {
    write_model(folder, mappings);
    for (const Mapping& mapping : mappings) {
      std::string xml = read_file(folder.path() / (mapping.name + ".xml"));
      folder.write(mapping.name + ".xml", xml.insert(xml.find('>'), " " + more_root_attributes));
    }
    config = folder.write(
        "runtime.xml",
        "<MithraRuntime><Model classList='ClassList.xml'/><ConnectionManager><Property name='url' value='" +
            stored.url() + "'/></ConnectionManager></MithraRuntime>");
    const Finished init = run_attune({"init", "--config", config});
    ASSERT_EQ(init.status, 0) << init.err;
  }

  // Requests and answers are written with single quotes for double ones.
  static std::string json(std::string text) {
    std::ranges::replace(text, '\'', '"');
    return text;
  }

  Lines answers(const Lines& requests) const {
    std::string input;
    for (const std::string& request : requests) {
      input += json(request) + "\n";
    }
    Finished finished = run_attune({"exec", "--config", config}, input);
    EXPECT_EQ(finished.status, 0) << finished.err;
    std::ranges::replace(finished.out, '"', '\'');
    return absl::StrSplit(finished.out, '\n', absl::SkipEmpty());
  }

  static std::string transact(const std::string& steps, const std::string& more = {}) {
    return "{'op':'transact'," + more + "'steps':[" + steps + "]}";
  }

  TestDatabase stored{GetParam()};
  TempFolder folder;
  std::string config;
};

}  // namespace attune::test
