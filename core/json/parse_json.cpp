#include <absl/container/flat_hash_map.h>
#include <fmt/core.h>

#include <algorithm>
#include <limits>
#include <utility>
#include <vector>

#include "core/json/json_values.hpp"

namespace attune::detail {
namespace {

constexpr std::size_t deepest_json = 100;
constexpr std::size_t most_json_members = 4096;  // more than a class has attributes and relationships

// A Json object searches all its members for each new one, and copies them, deeply, as it grows. So each is made at its
// end, in one go. Of two members with one name, the later value counts.
Json object_of(const std::vector<std::string>& names, Json::array_t& values) {
  Json object = Json::object();
  auto& members = object.get_ref<Json::object_t&>();
  members.reserve(names.size());
  absl::flat_hash_map<std::string_view, Json*> places;
  places.reserve(names.size());
  for (std::size_t i = 0; i < names.size(); ++i) {
    Json*& place = places[names[i]];
    if (place == nullptr) {
      place = &members.emplace_back(names[i], nullptr).second;
    }
    *place = std::move(values[i]);
  }
  return object;
}

class ExactJsonBuilder final : public nlohmann::json_sax<Json> {
 public:
  explicit ExactJsonBuilder(std::size_t most_values) : most_values_(most_values) {}

  Json take_root() { return std::move(open_.front().values.front()); }

  bool null() override { return add(nullptr); }
  bool boolean(bool value) override { return add(value); }
  bool number_integer(number_integer_t value) override { return add(value); }
  bool number_unsigned(number_unsigned_t value) override { return add(value); }
  bool number_float(number_float_t value, const string_t& text) override {
    const auto digits = std::ranges::count_if(text, [](char c) { return c >= '0' && c <= '9'; });
    if (digits <= std::numeric_limits<double>::digits10) {
      return add(value);
    }
    return add(Json::binary({text.begin(), text.end()}));
  }
  bool string(string_t& value) override { return add(std::move(value)); }
  bool binary(binary_t& /*value*/) override { return false; }
  bool start_object(std::size_t /*size*/) override { return open(); }
  bool start_array(std::size_t /*size*/) override { return open(); }
  bool end_object() override {
    Container ended = close();
    return add(object_of(ended.names, ended.values));
  }
  bool end_array() override { return add(close().values); }
  bool key(string_t& name) override {
    if (open_.back().names.size() == most_json_members) {
      throw Invalid(fmt::format("a JSON object has more than {} members", most_json_members));
    }
    open_.back().names.push_back(std::move(name));
    return true;
  }
  bool parse_error(std::size_t position, const std::string& /*token*/, const Json::exception& error) override {
    const std::string_view what = error.what();
    const std::size_t cause = what.find("- ");
    throw Invalid(fmt::format("not valid JSON at byte {}: {:.200}", position,
                              cause == std::string_view::npos ? what : what.substr(cause + 2)));
  }

 private:
  struct Container {
    std::vector<std::string> names;  // of an object
    Json::array_t values;
  };

  bool add(Json value) {
    if (++values_ > most_values_) {
      throw Invalid(fmt::format("the JSON has more than {} values", most_values_));
    }
    open_.back().values.push_back(std::move(value));
    return true;
  }
  bool open() {
    if (open_.size() > deepest_json) {
      throw Invalid(fmt::format("the JSON is nested more than {} deep", deepest_json));
    }
    open_.emplace_back();
    return true;
  }
  Container close() {
    Container ended = std::move(open_.back());
    open_.pop_back();
    return ended;
  }

  std::size_t most_values_;
  std::size_t values_ = 0;
  std::vector<Container> open_{1};  // the first holds the root
};

}  // namespace

Json parse_json(std::string_view text, std::size_t most_values) {
  ExactJsonBuilder builder(most_values);
  Json::sax_parse(text, &builder);
  return builder.take_root();
}

}  // namespace attune::detail
