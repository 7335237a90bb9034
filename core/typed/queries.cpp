#include <fmt/core.h>

#include "attune/typed/query_of.hpp"
#include "attune/typed/reading.hpp"
#include "core/code/decode.hpp"
#include "core/code/encode.hpp"
#include "core/session/run_read.hpp"

namespace attune::typed {

Query untyped_query(const Model& model, const Code& code) { return detail::read_of(model, code.words()).first.from; }

Row locked_row(Session& session, const Class& mapped, KeyView key, AsOf& dates, RowLock lock) {
  Query query = detail::query_for_key(mapped, key, dates);
  query.lock = lock;
  return detail::row_with_key(mapped, key, session.list_rows(query), dates);
}

void write_after(Code& code, const Model& model, const Row& row) { detail::add_after(code, model, row); }

void throw_past_end(std::size_t position, std::size_t size) {
  throw Invalid(fmt::format("a list of {} objects has none at position {}", size, position));
}

}  // namespace attune::typed
