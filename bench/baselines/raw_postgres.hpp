// Plain libpq, as the baselines use it.
#pragma once

#include <endian.h>
#include <libpq-fe.h>

#include <array>
#include <cstdint>
#include <memory>
#include <stdexcept>
#include <string>
#include <string_view>
#include <type_traits>

namespace attune::bench {

inline std::string_view bytes_of(std::string_view text) { return text; }

template <class T>
  requires std::is_trivially_copyable_v<T>
std::string_view bytes_of(const T& value) {
  return {reinterpret_cast<const char*>(&value), sizeof value};
}

class RawPostgres {
 public:
  using Result = std::unique_ptr<PGresult, decltype(&PQclear)>;

  explicit RawPostgres(const std::string& url) : connection_(PQconnectdb(url.c_str()), PQfinish) {}

  PGconn* get() const { return connection_.get(); }
  Result run(const std::string& sql) const { return checked(PQexec(get(), sql.c_str())); }
  void prepare(const char* name, const char* sql) const { checked(PQprepare(get(), name, sql, 0, nullptr)); }
  void finish_copy() const {
    checked(PQgetResult(get()));
    PQclear(PQgetResult(get()));
  }

  // The parameters are in PostgreSQL's binary form, which for text is a string_view. So is the result.
  template <class... Binary>
  Result run_prepared(const char* name, const Binary&... parameters) const {
    // NOLINTNEXTLINE(bugprone-suspicious-stringview-data-usage): the lengths go with them
    const std::array<const char*, sizeof...(Binary)> values{bytes_of(parameters).data()...};
    const std::array<int, sizeof...(Binary)> lengths{static_cast<int>(bytes_of(parameters).size())...};
    std::array<int, sizeof...(Binary)> formats{};
    formats.fill(1);
    return checked(PQexecPrepared(get(), name, sizeof...(Binary), values.data(), lengths.data(), formats.data(), 1));
  }

 private:
  Result checked(PGresult* given) const {
    Result result(given, PQclear);
    if (PQresultStatus(given) == PGRES_FATAL_ERROR) {
      throw std::runtime_error(PQerrorMessage(get()));
    }
    return result;
  }

  std::unique_ptr<PGconn, decltype(&PQfinish)> connection_;
};

inline std::uint32_t binary(int number) { return htobe32(static_cast<std::uint32_t>(number)); }

}  // namespace attune::bench
