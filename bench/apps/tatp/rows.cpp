// TATP's first rows. A subscriber has 1 to 4 kinds of access and of facility, and a facility 0 to 3 forwardings.
#include <fmt/core.h>

#include "bench/apps/tatp/tatp.hpp"

namespace attune::bench::apps::telecom {

void add_rows(RawDatabase& raw, Scale scale) {
  std::string bits_hexes_and_bytes;
  for (const char* value : {"random() < 0.5, ", "floor(16 * random()), ", "floor(256 * random()), "}) {
    for (int column = 0; column < 10; ++column) {
      bits_hexes_and_bytes += value;
    }
  }
  raw.run(fmt::format(R"(
    SELECT setseed(0);
    INSERT INTO subscriber
      SELECT i, lpad(i::text, 15, '0'), {} floor(1e9 * random()), 0 FROM generate_series(1, {}) i;

    INSERT INTO access_info
      SELECT id, 1 + (hex1 + n) % 4, floor(256 * random()), floor(256 * random()), left(md5(number), 3),
        right(md5(number), 5)
      FROM subscriber, generate_series(0, hex2 % 4) n;

    INSERT INTO special_facility
      SELECT id, 1 + (hex3 + n) % 4, random() < 0.85, floor(256 * random()), floor(256 * random()), left(md5(number), 5)
      FROM subscriber, generate_series(0, hex4 % 4) n;

    INSERT INTO call_forwarding
      SELECT subscriber_id, type, start_time, start_time + 1 + floor(8 * random()),
        lpad(floor(1e9 * random())::text, 15, '0')
      FROM (SELECT subscriber_id, type, (data_a + n) % 3 * 8 AS start_time
            FROM special_facility, generate_series(1, error_control % 4) n) started)",
                      bits_hexes_and_bytes, scale.of(subscriber_count)));
}

}  // namespace attune::bench::apps::telecom
