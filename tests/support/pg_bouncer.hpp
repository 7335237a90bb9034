// PgBouncer in transaction mode, on loopback, with one connection to a test database behind it.
#pragma once

#include <fmt/core.h>

#include <optional>
#include <string>

#include "tests/support/databases.hpp"
#include "tests/support/expect.hpp"
#include "tests/support/postgres_cluster.hpp"
#include "tests/support/tcp_proxy.hpp"

namespace attune::test {

class PgBouncer {
 public:
  explicit PgBouncer(const TestDatabase& database) {
    const int port = free_port();
    const std::string user = database.rows("SELECT current_user").at(0);
    const auto settings = folder_.write(
        "pgbouncer.ini", fmt::format("[databases]\n* = host=127.0.0.1 port={} user={}\n[pgbouncer]\nlisten_port = {}\n"
                                     "listen_addr = 127.0.0.1\nunix_socket_dir =\nauth_type = any\n"
                                     "pool_mode = transaction\ndefault_pool_size = 1\n",
                                     TcpProxy::port_of(database.url()), user, port));
    give_to_unprivileged(folder_.path());
    process_.emplace(as_unprivileged({"/usr/sbin/pgbouncer", settings}));
    EXPECT_TRUE(eventually([&] { return process_->errors().find("process up") != std::string::npos; }))
        << process_->errors();
    url_ = fmt::format("postgresql://{}@127.0.0.1:{}{}", user, port, database.url().substr(database.url().rfind('/')));
  }

  const std::string& url() const { return url_; }

 private:
  TempFolder folder_;
  std::optional<Process> process_;
  std::string url_;
};

}  // namespace attune::test
