#include "core/drivers/drivers.hpp"
#include "core/drivers/postgres/connection.hpp"

namespace attune::detail {

void query_many(Connection& connection, const Statement& query, FunctionRef<void(const ResultRow&)> each_row) {
  // COPY takes no parameters and travels with no other question. Giving it up closes the connection, which a
  // transaction would not survive.
  if (auto* postgres = dynamic_cast<PgConnection*>(&connection);
      postgres != nullptr && query.parameters.empty() && !postgres->wants_vantage() && !connection.in_transaction()) {
    postgres->copy_out(query.text, each_row);
    return;
  }
  const std::unique_ptr<ResultStream> stream = connection.stream(query);
  while (const ResultRow* row = stream->next()) {
    each_row(*row);
  }
}

}  // namespace attune::detail
