#include "attune/shard_router.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <map>
#include <mutex>
#include <optional>
#include <ranges>
#include <shared_mutex>
#include <typeinfo>
#include <utility>

#include "attune/error.hpp"

namespace attune {
namespace {

// Only an integer's one decimal spelling counts: "007" is text, and another source than 7.
std::optional<std::int64_t> source_number(const std::string& text) {
  std::int64_t number = 0;
  std::from_chars(text.data(), text.data() + text.size(), number);
  return std::to_string(number) == text ? std::optional(number) : std::nullopt;
}

bool same_route(const Route& left, const Route& right) {
  return left.database == right.database && left.schema == right.schema && left.time_zone == right.time_zone;
}

std::pair<std::int64_t, std::int64_t> limits_of(Type type) {
  const int bits = type == Type::int8 ? 8 : type == Type::int16 ? 16 : type == Type::int32 ? 32 : 64;
  const std::int64_t highest = std::numeric_limits<std::int64_t>::max() >> (64 - bits);
  return {-highest - 1, highest};
}

}  // namespace

std::size_t bucket_of(const Value& source, std::size_t bucket_count) {
  if (bucket_count == 0) {
    throw Invalid("there are no buckets to hash a source onto");
  }
  std::uint64_t hash = 0xcbf29ce484222325U;
  for (const char byte : to_text(source)) {
    hash = (hash ^ static_cast<unsigned char>(byte)) * 0x100000001b3U;
  }
  return static_cast<std::size_t>((hash ^ hash >> 32U) % bucket_count);
}

struct ShardRouter::State {
  struct RoutedRange {
    std::int64_t last = 0;
    Route route;
  };

  std::shared_ptr<Pools> pools;
  PoolOptions pool_options;
  Route unsharded;
  std::vector<Route> buckets;
  std::vector<std::shared_ptr<ConnectionSource>> spares;

  std::atomic<std::uint64_t> version{0};
  std::shared_mutex mutex;  // guards the two below
  std::map<std::string, Route> by_source;
  std::map<std::int64_t, RoutedRange> ranges;  // by their first value; they do not overlap

  Route route_to(const Shard& shard) const {
    return {.database = pools->pool(shard.url, pool_options), .schema = shard.schema, .time_zone = shard.time_zone};
  }

  const Route* find(const std::string& source) const {
    if (const auto named = by_source.find(source); named != by_source.end()) {
      return &named->second;
    }
    if (const auto number = source_number(source)) {
      if (const auto above = ranges.upper_bound(*number);
          above != ranges.begin() && *number <= std::prev(above)->second.last) {
        return &std::prev(above)->second.route;
      }
    }
    return buckets.empty() ? nullptr : &buckets[bucket_of(source, buckets.size())];
  }

  void add_range(const ShardRange& range) {
    if (range.first > range.last) {
      throw Invalid(fmt::format("the range of sources {} to {} is empty", range.first, range.last));
    }
    const Route route = route_to(range.shard);
    if (const auto above = ranges.upper_bound(range.last);
        above != ranges.begin() && std::prev(above)->second.last >= range.first) {
      const auto other = std::prev(above);
      if (other->first == range.first && other->second.last == range.last && same_route(other->second.route, route)) {
        return;
      }
      throw Invalid(fmt::format("the range of sources {} to {} overlaps the range {} to {}", range.first, range.last,
                                other->first, other->second.last));
    }
    ranges.emplace(range.first, RoutedRange{range.last, route});
  }

  std::string describe_sources() const {
    constexpr std::size_t most_shown = 12;
    std::vector<std::string> names;
    names.reserve(by_source.size() + ranges.size());
    for (const auto& [source, route] : by_source) {
      names.push_back(source);
    }
    for (const auto& [first, range] : ranges) {
      names.push_back(fmt::format("{} to {}", first, range.last));
    }
    std::string text = names.empty() ? "none is configured" : "there are shards for " + names.front();
    for (std::size_t index = 1; index < std::min(names.size(), most_shown); ++index) {
      text += ", " + names[index];
    }
    return names.size() > most_shown ? text + " and more" : text;
  }

  void add_range_sources(Type type, std::vector<Value>& found) const {
    const auto [lowest, highest] = limits_of(type);
    for (const auto& [first, range] : ranges) {
      std::int64_t number = std::max(first, lowest);
      const std::int64_t last = std::min(range.last, highest);
      while (number < last && by_source.contains(std::to_string(number))) {
        ++number;
      }
      if (number <= last && !by_source.contains(std::to_string(number))) {
        found.push_back(is_integer(type) ? Value(number) : Value(std::to_string(number)));
      }
    }
  }

  // Tries numbers that have no other shard until every bucket has been hit.
  void add_bucket_sources(Type type, std::vector<Value>& found) const {
    std::vector<bool> hit(buckets.size());
    std::size_t missing = buckets.size();
    const auto [lowest, highest] = limits_of(type);
    const auto search = [&](std::int64_t number, std::int64_t last) {
      for (; missing > 0 && number <= last; ++number) {
        const std::string text = std::to_string(number);
        if (const std::size_t bucket = bucket_of(text, buckets.size()); !hit[bucket] && !by_source.contains(text)) {
          hit[bucket] = true;
          --missing;
          found.push_back(is_integer(type) ? Value(number) : Value(text));
        }
        if (number == last) {
          break;
        }
      }
    };
    // The gaps between the ranges: first from 0 up, for values that look familiar, and then below.
    for (const auto& [from, to] : {std::pair(std::int64_t{0}, highest), std::pair(lowest, std::int64_t{-1})}) {
      std::optional<std::int64_t> next = from;
      for (auto range = ranges.begin(); next && range != ranges.end() && range->first <= to; ++range) {
        if (range->first > *next) {
          search(*next, range->first - 1);
        }
        next = range->second.last >= to ? std::nullopt : std::optional(std::max(*next, range->second.last + 1));
      }
      if (next) {
        search(*next, to);
      }
    }
  }
};

ShardRouter::ShardRouter(const ShardOptions& options, std::shared_ptr<Pools> pools)
    : state_(std::make_unique<State>()) {
  state_->pools = std::move(pools);
  state_->pool_options = options.pool;
  if (!options.unsharded.url.empty()) {
    state_->unsharded = state_->route_to(options.unsharded);
  }
  for (const auto& [source, shard] : options.by_source) {
    state_->by_source.emplace(source, state_->route_to(shard));
  }
  for (const ShardRange& range : options.ranges) {
    state_->add_range(range);
  }
  for (const Shard& shard : options.buckets) {
    state_->buckets.push_back(state_->route_to(shard));
  }
  for (const std::string& url : options.spares) {
    state_->spares.push_back(state_->route_to({url}).database);
  }
}

ShardRouter::~ShardRouter() = default;

Route ShardRouter::route(const Value& source) {
  if (source.is_null()) {
    if (!state_->unsharded.database) {
      throw Invalid("no source was given, and there is no database for classes without a source attribute");
    }
    return state_->unsharded;
  }
  const std::string text = to_text(source);
  const std::shared_lock lock(state_->mutex);
  if (const Route* found = state_->find(text)) {
    return *found;
  }
  throw Invalid(fmt::format("unknown source '{}': {}", text, state_->describe_sources()));
}

std::vector<Value> ShardRouter::sources(Type type) {
  const auto [lowest, highest] = limits_of(type);
  std::vector<Value> found;
  const std::shared_lock lock(state_->mutex);
  for (const auto& [source, route] : state_->by_source) {
    if (!is_integer(type)) {
      found.emplace_back(source);
    } else if (const auto number = source_number(source); number && *number >= lowest && *number <= highest) {
      found.emplace_back(*number);
    }
  }
  state_->add_range_sources(type, found);
  state_->add_bucket_sources(type, found);
  return found;
}

// A class that derives from this one may know of more sources.
const std::atomic<std::uint64_t>* ShardRouter::sources_version() const {
  return typeid(*this) == typeid(ShardRouter) ? &state_->version : nullptr;
}

std::vector<std::shared_ptr<ConnectionSource>> ShardRouter::spares() { return state_->spares; }

const std::vector<Route>& ShardRouter::buckets() const { return state_->buckets; }

bool ShardRouter::is_shared(const Route& route) const {
  const auto leads_there = [&](const Route& other) {
    return other.database == route.database && other.schema == route.schema;
  };
  const std::shared_lock lock(state_->mutex);
  return std::ranges::count_if(state_->buckets, leads_there) +
             std::ranges::count_if(std::views::values(state_->by_source), leads_there) +
             std::ranges::count_if(std::views::values(state_->ranges), leads_there, &State::RoutedRange::route) >
         1;
}

bool ShardRouter::has_own_entry(const Value& source) const {
  const std::shared_lock lock(state_->mutex);
  return state_->by_source.contains(to_text(source));
}

void ShardRouter::add(const std::string& source, const Shard& shard) {
  const Route route = state_->route_to(shard);
  const std::lock_guard lock(state_->mutex);
  if (const Route* present = state_->find(source); present != nullptr && !same_route(*present, route)) {
    throw Invalid(fmt::format("source '{}' already has a shard, in {}, and cannot move while the program runs", source,
                              present->database->name()));
  }
  state_->by_source.emplace(source, route);
  ++state_->version;
}

void ShardRouter::add(const ShardRange& range) {
  const std::lock_guard lock(state_->mutex);
  if (!state_->buckets.empty()) {
    throw Invalid(fmt::format("the sources {} to {} are hashed onto buckets, and cannot move while the program runs",
                              range.first, range.last));
  }
  state_->add_range(range);
  ++state_->version;
}

}  // namespace attune
