// Writes the rows of a dump in each of the formats. One thread uses a writer at a time.
#pragma once

#include <iosfwd>
#include <memory>

#include "attune/data_files.hpp"
#include "core/topology/topology.hpp"

namespace attune::detail {

class DumpWriter {
 public:
  virtual ~DumpWriter() = default;
  virtual void write(const Row& row) = 0;  // of the dumped class or a subclass
  virtual void finish() {}
};

std::unique_ptr<DumpWriter> make_dump_writer(Topology& topology, const Class& mapped, std::ostream& out,
                                             const DumpOptions& options);

}  // namespace attune::detail
