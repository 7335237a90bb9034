// A REST service for customers and their accounts, with a database for each branch. `run` starts two of them.
#include <httplib.h>
#include <nlohmann/json.hpp>

#include <cstdint>
#include <iostream>
#include <sstream>
#include <string>

#include "attune/attune.hpp"
#include "branch_model.hpp"

namespace {

using namespace bank;
using httplib::Request;
using httplib::Response;

constexpr const char* json_type = "application/json";

// `answer` takes the request and gives JSON. Attune's kinds of error say whose fault a failure is.
template <class Answer>
httplib::Server::Handler handler(int status, Answer answer) {
  return [=](const Request& request, Response& response) {
    const auto fail = [&](int failure, const attune::Error& error) {
      response.status = failure;
      const nlohmann::json body{{"error", error.what()}};
      response.set_content(body.dump(-1, ' ', false, nlohmann::json::error_handler_t::replace), json_type);
    };
    try {
      response.set_content(answer(request), json_type);
      response.status = status;
    } catch (const attune::Invalid& error) {
      fail(400, error);
    } catch (const attune::NotFound& error) {
      fail(404, error);
    } catch (const attune::Conflict& error) {
      fail(409, error);
    } catch (const attune::Error& error) {
      fail(503, error);
    }
  };
}

auto branch_in(const Request& request) { return attune::source(request.matches[1].str()); }
std::int64_t id_in(const Request& request) { return std::stoll(request.matches[2]); }

// Dated tables have no foreign keys, so the service checks this one.
void check(attune::Transaction& tx, const Account& account) {
  if (!account.customer(tx)) {
    throw attune::Invalid("there is no customer " + std::to_string(account.customer_id()) + " in this branch");
  }
}
void check(attune::Transaction& /*tx*/, const Customer& /*customer*/) {}

// Serves the class T, whose key is `id`, at `path` and at path/BRANCH/ID. Objects are shown with `related`.
template <class T>
void serve(httplib::Server& server, attune::Database& db, const std::string& path, auto id, auto related) {
  using Data = attune::DataOf<T>;
  const auto save = [&db, related](auto write) {
    return db.transact([&](attune::Transaction& tx) {
      const T saved = write(tx).object();
      check(tx, saved);
      return tx.to_json(saved, related);
    });
  };
  const auto list = [&db, id, related](const Request& /*request*/) {
    return db.query<T>().all_sources().order_by(id).fetch(related).to_json();
  };
  const auto create = [save](const Request& request) {
    return save([&](attune::Transaction& tx) { return tx.insert(attune::from_json<Data>(request.body)); });
  };
  const auto read = [&db, related](const Request& request) {
    return db.to_json(db.get<T>(branch_in(request), id_in(request)), related);
  };
  const auto update = [save](const Request& request) {
    return save([&](attune::Transaction& tx) {
      Data data = tx.detach(tx.get<T>(branch_in(request), id_in(request)));
      attune::update_from_json(data, request.body);
      return tx.merge(data);
    });
  };
  const auto close = [&db](const Request& request) {
    db.transact([&](attune::Transaction& tx) { tx.terminate<T>(branch_in(request), id_in(request)); });
    return std::string("{}");
  };
  const auto history = [&db, id](const Request& request) {
    const auto versions = db.query<T>(branch_in(request)).where(id == id_in(request)).all_versions();
    if (!versions.exists()) {
      throw attune::NotFound("nothing has ever had this key");
    }
    return versions.order_by(attune::FinderOf<T>::processing_date_from).to_json();
  };

  const std::string one = path + R"(/(\w+)/(-?\d{1,18}))";
  server.Get(path, handler(200, list));
  server.Post(path, handler(201, create));
  server.Get(one, handler(200, read));
  server.Put(one, handler(200, update));
  server.Delete(one, handler(200, close));
  server.Get(one + "/history", handler(200, history));
}

// POST /transfers/BRANCH/ID/BRANCH/ID, with the amount as its body. Both branches commit, or neither.
std::string transfer(attune::Database& db, const Request& request) {
  const attune::Decimal amount(request.body);
  if (amount <= 0) {
    throw attune::Invalid("the amount has to be more than 0");
  }
  return db.transact({.across_databases = true}, [&](attune::Transaction& tx) {
    auto from = tx.edit<Account>(branch_in(request), id_in(request));
    auto to = tx.edit<Account>(attune::source(request.matches[3].str()), std::stoll(request.matches[4]));
    if (from.balance() < amount) {
      throw attune::Conflict("the account holds less than that");
    }
    from.increment_balance(-amount);
    to.increment_balance(amount);
    return tx.to_json(from.object());
  });
}

}  // namespace

int main(int argc, char** argv) try {
  int port = 0;
  if (argc != 3 || !(std::istringstream(argv[2]) >> port).eof() || port < 1 || port > 65535) {
    std::cerr << "usage: bank RUNTIME_FILE PORT, where PORT is from 1 to 65535\n";
    return 2;
  }
  attune::Database db = attune::open(argv[1], bank::model());
  httplib::Server server;
  server.set_payload_max_length(1'000'000);
  server.set_error_handler([](const Request& /*request*/, Response& response) {
    if (response.body.empty()) {
      response.set_content(
          R"({"error":"this is no request for /customers, /accounts or /transfers, or it is too large"})", json_type);
    }
  });
  serve<Customer>(server, db, "/customers", CustomerFinder::customer_id, CustomerFinder::accounts);
  serve<Account>(server, db, "/accounts", AccountFinder::account_id, AccountFinder::customer);
  server.Post(R"(/transfers/(\w+)/(-?\d{1,18})/(\w+)/(-?\d{1,18}))",
              handler(200, [&db](const Request& request) { return transfer(db, request); }));
  if (!server.bind_to_port("127.0.0.1", port)) {
    throw std::runtime_error("cannot listen on port " + std::to_string(port));
  }
  std::cout << "serving http://127.0.0.1:" << port << "/customers\n" << std::flush;
  return server.listen_after_bind() ? 0 : 1;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
