#include <fmt/core.h>

#include "attune/typed/query_of.hpp"
#include "core/code/decode.hpp"
#include "core/code/encode.hpp"

namespace attune::typed {

Query untyped_query(const Model& model, const Code& code) { return detail::read_of(model, code.words()).first.from; }

void write_after(Code& code, const Model& model, const Row& row) { detail::add_after(code, model, row); }

void throw_past_end(std::size_t position, std::size_t size) {
  throw Invalid(fmt::format("a list of {} objects has none at position {}", size, position));
}

}  // namespace attune::typed
