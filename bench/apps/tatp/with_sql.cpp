// TATP on libpq, where each request is one statement. In Redis a changed subscriber is replaced, so that its next read
// is still a hit, and a facility's forwardings are kept together, so that they answer for any range.
#include <fmt/core.h>

#include "bench/apps/sql_store.hpp"
#include "bench/apps/tatp/tatp.hpp"

namespace attune::bench::apps::telecom {
namespace {

constexpr std::size_t vlr_location_column = 33;

void prepare_reads(const SqlStore& store) {
  constexpr const char* active_forwardings = R"(
    FROM special_facility JOIN call_forwarding USING (subscriber_id, type)
    WHERE subscriber_id = $1 AND type = $2 AND active)";
  store.prepare("subscriber", "SELECT * FROM subscriber WHERE id = $1");
  store.prepare("access", "SELECT data1, data2, data3, data4 FROM access_info WHERE subscriber_id = $1 AND type = $2");
  store.prepare("destinations",
                fmt::format("SELECT destination {} AND start_time <= $3 AND end_time > $4 ORDER BY start_time",
                            active_forwardings));
  store.prepare("forwardings",
                fmt::format("SELECT start_time, end_time, destination {} ORDER BY start_time", active_forwardings));
}

void prepare_writes(const SqlStore& store) {
  const char* returned = store.has_redis() ? "s.*" : "s.id";
  store.prepare("update_subscriber", fmt::format(R"(
    WITH f AS (UPDATE special_facility SET data_a = $3 WHERE subscriber_id = $1 AND type = $2 RETURNING subscriber_id)
    UPDATE subscriber s SET bit1 = ($4 = 1) FROM f WHERE s.id = f.subscriber_id RETURNING {})",
                                                 returned));
  store.prepare("update_location",
                fmt::format("UPDATE subscriber s SET vlr_location = $2 WHERE number = $1 RETURNING {}", returned));
  store.prepare("insert_forwarding", R"(
    INSERT INTO call_forwarding
      SELECT s.id, f.type, $3, $4, $5 FROM subscriber s JOIN special_facility f ON f.subscriber_id = s.id
      WHERE s.number = $1 AND f.type = $2
    ON CONFLICT DO NOTHING RETURNING subscriber_id)");
  store.prepare("delete_forwarding", R"(
    DELETE FROM call_forwarding USING subscriber s
    WHERE s.number = $1 AND subscriber_id = s.id AND type = $2 AND start_time = $3 RETURNING subscriber_id)");
}

class SqlRegister {
 public:
  SqlRegister(const Assignment& assignment, StatementCount& statements) : store_(assignment, statements) {
    prepare_reads(store_);
    prepare_writes(store_);
  }

  void get_subscriber(const Request& request, Answers& answers) {
    const SqlRows rows = store_.read("subscriber", request.subscriber);
    rows.show_all(answers);
    answers.seen.push_back({request.subscriber, rows.number(0, vlr_location_column)});
  }

  void get_access(const Request& request, Answers& answers) {
    store_.read("access", request.subscriber, request.type).show_all(answers);
  }

  void get_destination(const Request& request, Answers& answers) {
    if (!store_.has_redis()) {
      store_.run("destinations", request.subscriber, request.type, request.start_time, request.end_time)
          .show_all(answers);
      return;
    }
    const SqlRows rows = store_.read("forwardings", request.subscriber, request.type);
    for (std::size_t row = 0; row < rows.size(); ++row) {
      if (rows.number(row, 0) <= request.start_time && rows.number(row, 1) > request.end_time) {
        answers.show(rows.text(row, 2));
      }
    }
  }

  void update_subscriber(const Request& request, Answers& answers) {
    const SqlRows rows =
        store_.run("update_subscriber", request.subscriber, request.type, request.value % 256, request.value % 2);
    replace_subscriber(rows);
    answers.show(rows.size() == 1);
  }

  void update_location(const Request& request, Answers& answers) {
    replace_subscriber(store_.run("update_location", phone_number(request.subscriber), request.value));
    answers.written.push_back({request.subscriber, request.value});
  }

  void insert_forwarding(const Request& request, Answers& answers) {
    const SqlRows rows = store_.run("insert_forwarding", phone_number(request.subscriber), request.type,
                                    request.start_time, request.end_time, phone_number(request.value));
    forget_forwardings(rows, request.type);
    answers.show(rows.size() == 1);
  }

  void delete_forwarding(const Request& request, Answers& answers) {
    const SqlRows rows =
        store_.run("delete_forwarding", phone_number(request.subscriber), request.type, request.start_time);
    forget_forwardings(rows, request.type);
    answers.show(rows.size() == 1);
  }

 private:
  void replace_subscriber(const SqlRows& written) {
    if (store_.has_redis() && written.size() == 1) {
      store_.replace(SqlStore::key_of("subscriber", written.number(0, 0)), written);
    }
  }

  void forget_forwardings(const SqlRows& written, int type) {
    if (store_.has_redis() && written.size() == 1) {
      store_.forget({SqlStore::key_of("forwardings", written.number(0, 0), type)});
    }
  }

  SqlStore store_;
};

}  // namespace

std::unique_ptr<Handler<Request>> open_with_sql(const Assignment& assignment, StatementCount& statements) {
  return std::make_unique<Router<SqlRegister>>(assignment, statements);
}

}  // namespace attune::bench::apps::telecom
