#include <absl/strings/ascii.h>
#include <absl/strings/str_join.h>
#include <absl/strings/str_replace.h>
#include <absl/strings/str_split.h>

#include <algorithm>
#include <array>
#include <filesystem>

#include "attune/connection.hpp"
#include "attune/error.hpp"
#include "core/drivers/drivers.hpp"

namespace attune {
namespace {

constexpr auto nowhere = std::string_view::npos;

bool is_setting_name(std::string_view text) {
  return !text.empty() && std::ranges::all_of(text, [](char letter) {
    return absl::ascii_isalpha(static_cast<unsigned char>(letter)) || letter == '_';
  });
}

// The '?' that starts the settings. One inside a password is not followed by "name=".
std::size_t settings_start(std::string_view url) {
  for (std::size_t mark = url.find('?'); mark != nowhere; mark = url.find('?', mark + 1)) {
    const std::size_t equals = url.find('=', mark);
    if (equals != nowhere && is_setting_name(url.substr(mark + 1, equals - mark - 1))) {
      return mark;
    }
  }
  return url.size();
}

struct UserPart {
  std::size_t start = 0;
  std::size_t colon = nowhere;  // before the password
  std::size_t end = nowhere;    // the '@'
};

UserPart user_part(std::string_view url) {
  const std::size_t slashes = url.find("//");
  const std::size_t start = slashes == nowhere ? 0 : slashes + 2;
  std::size_t end = url.substr(0, settings_start(url)).rfind('@');
  if (end == nowhere) {
    end = url.substr(0, url.find('/', start)).rfind('@');
  }
  const std::size_t colon = url.find(':', start);
  return end == nowhere || colon > end ? UserPart{} : UserPart{start, colon, end};
}

// Each version of libpq adds settings, some of them secrets, so only those that are known to be harmless are shown.
bool is_harmless_name(std::string_view name) {
  constexpr std::array harmless{"host",
                                "hostaddr",
                                "port",
                                "dbname",
                                "user",
                                "service",
                                "sslmode",
                                "connect_timeout",
                                "application_name",
                                "sslrootcert",
                                "channel_binding",
                                "target_session_attrs",
                                "gssencmode",
                                "client_encoding",
                                "load_balance_hosts"};
  return std::ranges::find(harmless, name) != harmless.end();
}

// Where the first name starts that has a value and is not known to be harmless.
std::size_t first_secret(std::string_view text) {
  for (std::size_t equals = text.find('='); equals != nowhere; equals = text.find('=', equals + 1)) {
    const std::size_t end = text.substr(0, equals).find_last_not_of(' ') + 1;
    const std::size_t start = text.substr(0, end).find_last_of(" ?&;/") + 1;
    if (!is_harmless_name(text.substr(start, end - start))) {
      return start;
    }
  }
  return nowhere;
}

// `options` can set anything, but a search path is often all that tells two URLs apart.
bool sets_only_search_path(const std::string& setting) {
  const std::string text = absl::StrReplaceAll(absl::AsciiStrToLower(setting),
                                               {{"%20", " "}, {"%3d", "="}, {"%2c", ","}, {"%22", ""}, {"%24", ""}});
  return std::ranges::any_of(std::array{"-c ", "-c", "--"}, [&](const char* flag) {
    const std::string start = std::string("options=") + flag + "search_path=";
    return text.starts_with(start) && text.find_first_of(" =%", start.size()) == nowhere;
  });
}

}  // namespace

Dialect dialect_of(std::string_view url) {
  if (url.starts_with(detail::sqlite_scheme)) {
    return Dialect::sqlite;
  }
  if (url.starts_with("postgresql://") || url.starts_with("postgres://")) {
    return Dialect::postgres;
  }
  throw Invalid("'" + without_password(url) +
                "' is not a database URL: write sqlite:PATH or postgresql://USER@HOST:PORT/DATABASE");
}

std::string without_password(std::string_view url) {
  std::string text(url);
  if (url.starts_with(detail::sqlite_scheme)) {
    return text;
  }
  if (const UserPart user = user_part(text); user.colon != nowhere) {
    text.erase(user.colon, user.end - user.colon);
  }
  const std::size_t mark = settings_start(text);
  std::string shown = text.substr(0, mark);
  if (const std::size_t secret = first_secret(shown); secret != nowhere) {
    return shown.substr(0, secret) + "...";  // not a URL, but settings in some other form
  }
  if (mark == text.size()) {
    return shown;
  }
  std::vector<std::string> settings = absl::StrSplit(text.substr(mark + 1), '&');
  // A piece without a name may be the rest of a password that has an '&'.
  std::erase_if(settings, [](const std::string& setting) {
    return setting.find('=') == nowhere || (first_secret(setting) != nowhere && !sets_only_search_path(setting));
  });
  return settings.empty() ? shown : shown + "?" + absl::StrJoin(settings, "&");
}

std::unique_ptr<Connection> connect(const std::string& url, const ConnectOptions& options) {
  return dialect_of(url) == Dialect::sqlite ? detail::connect_sqlite(url.substr(detail::sqlite_scheme.size()), options)
                                            : detail::connect_postgres(url, options);
}

bool detail::has_unescaped_password(std::string_view url) {
  const UserPart user = user_part(url);
  return user.colon != nowhere && url.find_first_of("@/", user.start) != user.end;
}

std::string detail::database_key(const std::string& url) {
  if (dialect_of(url) == Dialect::postgres) {
    return postgres_key(url);
  }
  const std::string path = url.substr(sqlite_scheme.size());
  if (path.empty() || path.starts_with(sqlite_memory)) {
    return url;
  }
  std::error_code error;
  const std::filesystem::path real = std::filesystem::weakly_canonical(std::filesystem::absolute(path, error), error);
  return error ? url : std::string(sqlite_scheme) + real.string();
}

}  // namespace attune
