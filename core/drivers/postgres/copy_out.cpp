// Many rows through a binary COPY, which spares libpq the result that it makes for each row of a stream.
#include <fmt/core.h>

#include <utility>

#include "attune/error.hpp"
#include "core/drivers/postgres/big_endian.hpp"
#include "core/drivers/postgres/connection.hpp"

namespace attune::detail {
namespace {

// The server sends each row as one message. The header comes before the first, in the same message.
class CopyMessage {
 public:
  explicit CopyMessage(std::string_view bytes) : rest_(bytes) {}

  void skip_header() {
    constexpr std::size_t signature_and_flags = 15;
    take(signature_and_flags);
    take(number<std::uint32_t>());
  }

  // False if it has no row. A null has no data.
  bool read_cells(std::span<std::string_view> cells) {
    const int count = rest_.empty() ? -1 : number<std::int16_t>();
    if (count == -1) {
      return false;
    }
    require(count == std::ssize(cells));
    for (std::string_view& cell : cells) {
      const auto length = number<std::int32_t>();
      cell = length < 0 ? std::string_view() : take(static_cast<std::size_t>(length));
    }
    require(rest_.empty());
    return true;
  }

 private:
  static void require(bool holds) {
    if (!holds) {
      throw Unavailable("the server sent a COPY that does not have the rows that it described");
    }
  }
  std::string_view take(std::size_t length) {
    require(length <= rest_.size());
    const std::string_view taken = rest_.substr(0, length);
    rest_.remove_prefix(length);
    return taken;
  }
  template <class Integer>
  Integer number() {
    return big_endian<Integer>(take(sizeof(Integer)));
  }

  std::string_view rest_;
};

}  // namespace

// COPY does not tell the columns' types. The query before it does, and takes the locks that keep them as they are.
// After that the server's time-out would count the reader's time, so this side's applies to each wait instead.
void PgConnection::copy_out(const std::string& query, FunctionRef<void(const ResultRow&)> each_row) {
  start_call();
  StatementLog::Round round(statement_log_, query);
  PgResult described;
  const auto read_rows = [&] {
    std::vector<std::string_view> cells(static_cast<std::size_t>(PQnfields(described.get())));
    PgRow row;
    row.with_cells(described.get(), cells);
    bool is_first = true;
    round.stop_clock();
    const auto read_message = [&](std::string_view bytes) {
      CopyMessage message(bytes);
      if (std::exchange(is_first, false)) {
        message.skip_header();
      }
      if (message.read_cells(cells)) {
        round.count_rows(0, 1);
        each_row(row);
      }
    };
    wire_.read_copy(read_message, [this] { set_deadline(); });
    set_deadline();
  };
  run_simple(fmt::format("SELECT * FROM ({0}) described LIMIT 0; SET LOCAL statement_timeout = 0; "
                         "COPY ({0}) TO STDOUT (FORMAT binary)",
                         query),
             read_rows, &described);
}

}  // namespace attune::detail
