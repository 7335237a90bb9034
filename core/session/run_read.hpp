// Plans and runs any read through a Reader.
#pragma once

#include <cstdint>

#include "attune/code.hpp"
#include "attune/query.hpp"
#include "core/code/decode.hpp"
#include "core/query/reader.hpp"

namespace attune::detail {

// What was wanted decides which of these is set.
struct Outcome {
  Rows rows;
  std::uint64_t count = 0;
  Handle<SharedTuples> tuples;
};

Rows run_list(Reader& source, const Query& query);
std::uint64_t run_count(Reader& source, const Query& query);
Rows run_relationship(Reader& reader, const Row& owner, const Relationship& relationship, const AsOf& dates,
                      const Arguments& arguments);
Outcome run_read(Reader& reader, Wanted wanted, Read read);  // of anything but a relationship

// Throws Invalid if there are several. `dates` become those that it was read at.
Row row_with_key(const Class& mapped, KeyView key, const Rows& found, AsOf& dates);
Query query_for_key(const Class& mapped, KeyView key, const AsOf& dates);

}  // namespace attune::detail
