#include "config/runtime/runtime_file.hpp"

#include "attune/open.hpp"
#include "config/files/decode.hpp"
#include "config/runtime/runtime_rules.hpp"
#include "core/topology/zone.hpp"

namespace attune::detail {
namespace {

void read_coherence(const RuntimeContext& context, const Element& element, Options& options) {
  if (const std::string mode = element.text("mode"); mode == "strict" || mode == "local") {
    options.mode = mode == "strict" ? Mode::strict : Mode::local;
  }
  options.lease = std::chrono::milliseconds(element.integer("lease", options.lease.count()));
  options.notify = {.servers = comma_list(element.text("server")),
                    .token = element.text("token"),
                    .tls_authority = context.path_in(element, "tlsAuthority"),
                    .tls_certificate = context.path_in(element, "tlsCertificate"),
                    .tls_key = context.path_in(element, "tlsKey")};
  options.location = element.location;
  // An empty variable must not switch protection off.
  for (const std::string_view secret : {"token", "tlsAuthority", "tlsCertificate", "tlsKey"}) {
    if (element.has(secret) && element.text(secret).empty()) {
      context.findings.error(element.location_of(secret), "{} is empty; give it a value or leave it out", secret);
    }
  }
}

void read_constant(const RuntimeContext& context, const Element& element, Options& options) {
  std::string java = element.text("java");
  if (java.size() > 2 &&
      ((java.starts_with('[') && java.ends_with(']')) || (java.starts_with('{') && java.ends_with('}')))) {
    java = tidied(java.substr(1, java.size() - 2));
  }
  const auto [place, added] = options.constants.try_emplace(java, element.text("value"));
  if (!element.has("value")) {
    context.findings.error(element.location, "<Constant> needs a value for value");
  } else if (!added && place->second != element.text("value")) {
    context.findings.error(element.location, "the constant {} already has another value", cited(java));
  }
}

void warn_of_java(const RuntimeContext& context, const Element& root) {
  for (const Element* server : root.all("RemoteServer")) {
    if (server->child("MithraObjectConfiguration") != nullptr) {
      context.findings.warn(server->location, "a RemoteServer is not used; list its classes in a ConnectionManager");
    }
  }
  for (const Element* pure : root.all("PureObjects")) {
    for (const Element& object : pure->children) {
      if (object.has("factoryParameter")) {
        context.findings.warn(object.location,
                              "no Java factory loads {}, so it starts empty; insert its objects after opening",
                              object.text("className"));
      }
    }
  }
}

Options options_of(const RuntimeContext& context, const Element& root) {
  Options options{.time_zone = context.zone_in(root, "UTC"), .location = root.location};
  options.loggers.slow_statement = context.time_in(root, "slowStatement", options.loggers.slow_statement);
  const ClassOptions defaults{.time_to_live =
                                  shorter_life(context.time_in(root, "defaultCacheTimeToLive", {}),
                                               context.time_in(root, "defaultRelationshipCacheTimeToLive", {}))};
  for (const Element& child : root.children) {
    if (child.name == "Model" && child.has("classList") && !child.find("classList")->reported) {
      options.class_lists.push_back(context.path_in(child, "classList"));
    } else if (child.name == "Constant") {
      read_constant(context, child, options);
    } else if (child.name == "Coherence") {
      read_coherence(context, child, options);
    } else if (child.name == "PureObjects") {
      for (const Element* object : child.all("MithraObjectConfiguration")) {
        options.pure_objects.push_back({.name = object->text("className"), .location = object->location});
      }
    } else if (child.name == "ConnectionManager") {
      ConnectionManager manager = read_manager(context, child, defaults);
      // One that lists only temporary objects is not one that lists nothing, and so takes the rest.
      if (!manager.classes.empty() || child.child("MithraTemporaryObjectConfiguration") == nullptr) {
        options.managers.push_back(std::move(manager));
      }
    }
  }
  warn_of_java(context, root);
  options.warnings = context.findings.warnings();
  return options;
}

}  // namespace

std::filesystem::path RuntimeContext::path_in(const Element& element, std::string_view attribute) const {
  const std::string path = element.text(attribute);
  return path.empty() ? std::filesystem::path() : folder / path;
}

std::string RuntimeContext::zone_in(const Element& element, std::string_view otherwise) const {
  const XmlAttribute* zone = element.find("timeZone");
  try {
    if (zone != nullptr && !zone->reported) {
      const Zone known(zone->value);
      return zone->value;
    }
  } catch (const Invalid& error) {
    findings.error(element.location_of("timeZone"), "{}", error.what());
  }
  return std::string(otherwise);
}

std::int64_t RuntimeContext::count_in(const Element& element, std::string_view attribute, std::int64_t otherwise,
                                      std::int64_t least) const {
  const std::int64_t count = element.integer(attribute, otherwise);
  if (count < least) {
    findings.error(element.location_of(attribute), "{} must be at least {}", attribute, least);
  }
  return count < least ? otherwise : count;
}

std::chrono::milliseconds RuntimeContext::time_in(const Element& element, std::string_view attribute,
                                                  std::chrono::milliseconds otherwise) const {
  constexpr std::chrono::milliseconds longest = std::chrono::years(100);  // more would overflow a clock
  return std::min(longest, std::chrono::milliseconds(count_in(element, attribute, otherwise.count())));
}

std::optional<Options> parse_options(std::string_view bytes, const std::filesystem::path& file, Findings& findings) {
  std::optional<XmlFile> xml = parse_xml(bytes, file.string(), findings);
  if (!xml) {
    return std::nullopt;
  }
  expand_environment(xml->root, findings);
  if (check_document(xml->root, runtime_roots(), findings) == nullptr) {
    return std::nullopt;
  }
  return options_of({std::filesystem::absolute(file).parent_path(), findings}, xml->root);
}

std::optional<Options> read_options(const std::filesystem::path& file, Findings& findings) {
  const std::optional<std::string> bytes = read_xml_bytes(file, {file.string()}, findings);
  return bytes ? parse_options(*bytes, file, findings) : std::nullopt;
}

}  // namespace attune::detail

attune::Options attune::read_runtime_file(const std::filesystem::path& file) {
  detail::Findings findings;
  std::optional<Options> options = detail::read_options(file, findings);
  findings.throw_if_failed();
  return std::move(*options);
}
