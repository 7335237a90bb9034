// The steps that turn a runtime file into Options. Each reports what it finds and carries on.
#pragma once

#include <chrono>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>

#include "attune/options.hpp"
#include "config/files/findings.hpp"
#include "config/files/xml.hpp"

namespace attune::detail {

struct RuntimeContext {
  std::filesystem::path folder;  // of the file, and absolute
  Findings& findings;

  std::filesystem::path path_in(const Element& element, std::string_view attribute) const;  // empty without it
  std::string zone_in(const Element& element, std::string_view otherwise = {}) const;
  std::int64_t count_in(const Element& element, std::string_view attribute, std::int64_t otherwise,
                        std::int64_t least = 0) const;
  std::chrono::milliseconds time_in(const Element& element, std::string_view attribute,
                                    std::chrono::milliseconds otherwise) const;
};

// runtime_file.cpp. These give nothing for a file that is no runtime file at all.
std::optional<Options> read_options(const std::filesystem::path& file, Findings& findings);
std::optional<Options> parse_options(std::string_view bytes, const std::filesystem::path& file, Findings& findings);
// environment.cpp
void expand_environment(Element& element, Findings& findings);
// managers.cpp
ConnectionManager read_manager(const RuntimeContext& context, const Element& element, const ClassOptions& defaults);
// Of two times to live, where 0 is for ever.
std::chrono::milliseconds shorter_life(std::chrono::milliseconds one, std::chrono::milliseconds other);
// shards.cpp
ShardOptions read_shards(const RuntimeContext& context, const Element& manager);
// What follows `kind` in the name of a <Property>: "NYC" for url.NYC, empty for url, and nothing for another kind.
std::optional<std::string> property_key(const Element& property, const char* kind);

}  // namespace attune::detail
