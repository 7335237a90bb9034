#include <algorithm>
#include <map>

#include "attune/open.hpp"
#include "attune/shard_router.hpp"
#include "config/runtime/assignment.hpp"
#include "config/runtime/configuration.hpp"
#include "notify/net/address.hpp"
#include "notify/net/relay_client.hpp"

namespace attune {
namespace {

// Below this, a clock's lag and a round trip to the database use up the lease before it can serve a read.
constexpr std::chrono::milliseconds shortest_lease{50};
constexpr std::chrono::milliseconds longest_lease = std::chrono::hours(1);

std::vector<ConnectionManager> managers_of(const Options& options) {
  std::vector<ConnectionManager> managers = options.managers;
  if (!options.url.empty()) {
    managers.push_back({.shards = {.unsharded = {options.url}}});
  }
  return managers;
}

void check_coherence(const Options& options, detail::Findings& findings) {
  const NotifyOptions& notify = options.notify;
  if (options.lease < shortest_lease || options.lease > longest_lease) {
    findings.error(options.location, "the lease is {} ms, but must be from {} ms to an hour", options.lease.count(),
                   shortest_lease.count());
  }
  if (options.mode == Mode::strict && notify.servers.empty()) {
    findings.error(options.location, "strict mode needs a notification server: give server=\"HOST:PORT\"");
  }
  if (options.mode == Mode::local && !notify.servers.empty()) {
    findings.error(options.location, "local mode follows no changes, so it cannot use a server");
  }
  if (notify.tls_certificate.empty() != notify.tls_key.empty()) {
    findings.error(options.location, "tlsCertificate and tlsKey need each other");
  }
  for (const std::string& server : notify.servers) {
    try {
      if (!findings.failed() || server.find("${") == std::string::npos) {  // an unset variable has been reported
        detail::parse_address(server);
      }
    } catch (const Invalid& error) {
      findings.error(options.location, "{}", error.what());
    }
  }
}

void check_managers(const std::vector<ConnectionManager>& managers, detail::Findings& findings) {
  for (const ConnectionManager& manager : managers) {
    if (manager.router && detail::has_database(manager)) {
      findings.error(manager.location, "a ConnectionManager has a router or URLs, not both");
    } else if (!manager.router && !detail::has_database(manager)) {
      findings.error(manager.location,
                     "this ConnectionManager has no database; add <Property name=\"url\" "
                     "value=\"sqlite:FILE\"/>, or a postgresql:// URL");
    }
  }
}

void check_pure_objects(const Options& options, const Model& model, detail::Findings& findings) {
  for (const ClassConfiguration& listed : options.pure_objects) {
    try {
      if (!listed.name.empty() && !model.named(listed.name).pure) {  // a missing name has been reported
        findings.error(listed.location, "{} is no pure object; list it in a ConnectionManager", listed.name);
      }
    } catch (const Invalid& error) {
      findings.error(listed.location, "{}", error.what());
    }
  }
}

using Routers = std::map<const ConnectionManager*, std::shared_ptr<Router>>;

Routers make_routers(const std::vector<ConnectionManager>& managers, const std::shared_ptr<Pools>& pools,
                     detail::Findings& findings) {
  Routers routers;
  for (const ConnectionManager& manager : managers) {
    try {
      routers[&manager] = manager.router ? manager.router : std::make_shared<ShardRouter>(manager.shards, pools);
    } catch (const Invalid& error) {
      findings.error(manager.location, "{}", error.what());
    }
  }
  return routers;
}

// Where a manager has just one database, that holds every source that is in a column.
std::shared_ptr<Router> router_for_stored_sources(const ConnectionManager& manager,
                                                  const std::shared_ptr<Pools>& pools) {
  ShardOptions shards = manager.shards;
  if (manager.router || !shards.by_source.empty() || !shards.ranges.empty() || !shards.buckets.empty()) {
    return nullptr;
  }
  shards.buckets = {shards.unsharded};
  return std::make_shared<ShardRouter>(shards, pools);
}

// With pools of its own, so that it is not the database that a user's sqlite::memory: names.
std::shared_ptr<Router> router_for_pure_objects(const Loggers& loggers) {
  return std::make_shared<ShardRouter>(ShardOptions{.unsharded = {"sqlite::memory:"}},
                                       std::make_shared<Pools>(loggers));
}

}  // namespace

void detail::check_options(const Options& options, const Model* model, Findings& findings) {
  const std::vector<ConnectionManager> managers = managers_of(options);
  if (!findings.failed()) {  // a URL that could not be read would be reported again
    make_routers(managers, std::make_shared<Pools>(options.loggers), findings);
  }
  check_coherence(options, findings);
  check_managers(managers, findings);
  if (model != nullptr) {
    assign_classes(managers, *model, findings);
    check_pure_objects(options, *model, findings);
  }
}

Settings make_settings(const Options& options, const Model& model) {
  detail::Findings findings;
  const std::vector<ConnectionManager> managers = managers_of(options);
  check_coherence(options, findings);
  check_managers(managers, findings);
  const auto pools = std::make_shared<Pools>(options.loggers);
  Routers routers = make_routers(managers, pools, findings);
  const std::vector<detail::ManagedClass> assigned = detail::assign_classes(managers, model, findings);
  check_pure_objects(options, model, findings);
  findings.throw_if_failed();

  Settings settings{
      .time_zone = options.time_zone,
      .constants = options.constants,
      .mode = options.mode,
      .lease = options.lease,
      .relay = options.notify.servers.empty() ? nullptr : detail::make_relay(options.notify, options.loggers),
      .loggers = options.loggers,
      .clock = options.clock};
  const bool any_pure = std::ranges::any_of(model.classes(), &Class::pure);
  const ClassSettings pure{any_pure ? router_for_pure_objects(options.loggers) : nullptr, {.cache = CacheType::none}};
  Routers for_stored_sources;
  for (const ConnectionManager& manager : managers) {
    const std::shared_ptr<Router> own = router_for_stored_sources(manager, pools);
    for_stored_sources[&manager] = own ? own : routers[&manager];
  }
  for (const Class& mapped : model.classes()) {
    const detail::ManagedClass& assignment = assigned[mapped.index];
    settings.classes.push_back(
        mapped.pure ? pure
                    : ClassSettings{(mapped.stores_source() ? for_stored_sources : routers)[assignment.manager],
                                    assignment.options});
  }
  return settings;
}

void init(const Options& options, std::shared_ptr<const Model> model, const InitOptions& init_options) {
  Options creating = options;
  model = detail::given_or_listed(std::move(model), creating);
  creating.managers = managers_of(options);
  creating.url.clear();
  for (ConnectionManager& manager : creating.managers) {
    manager.shards.pool.create = !init_options.remove_capture;
  }
  init_databases(model, make_settings(creating, *model), init_options);
}

}  // namespace attune
