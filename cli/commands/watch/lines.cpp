#include "cli/commands/watch/lines.hpp"

#include <fmt/core.h>

#include "cli/common/formats.hpp"
#include "cli/common/terminal_text.hpp"
#include "core/json/json_values.hpp"

namespace attune::cli {
namespace {

std::string_view kind_word(ChangeEvent::Kind kind) {
  switch (kind) {
    case ChangeEvent::Kind::inserted:
      return "inserted";
    case ChangeEvent::Kind::updated:
      return "updated";
    case ChangeEvent::Kind::removed:
      return "removed";
    case ChangeEvent::Kind::missed:
      break;
  }
  return "missed";
}

// The source, if the class has one, and then the key, if the event has one.
detail::Json identity_in(const ChangeEvent& event) {
  const Class& mapped = *event.mapped;
  auto identity = detail::Json::object();
  const auto add = [&](std::size_t attribute, const Value& value) {
    identity[mapped.attributes[attribute].name] = detail::value_to_json(value, mapped.attributes[attribute]);
  };
  if (!event.source.is_null()) {
    add(*mapped.source, event.source);
  }
  for (std::size_t i = 0; i < event.key.size(); ++i) {
    add(mapped.identity[i + (mapped.source ? 1 : 0)], event.key[i]);
  }
  return identity;
}

std::string as_words(const detail::Json& values) {
  std::string words;
  for (const auto& [name, value] : values.items()) {
    words += fmt::format(" {}={}", name, detail::dump_json(value));
  }
  return words;
}

// People count places from 1, and programs from 0.
std::string line_for(const ResultChange& change, const Class& asked, const detail::Json& row, LineFormat format) {
  using Kind = ResultChange::Kind;
  if (format == LineFormat::text) {
    const std::string origin = change.kind == Kind::moved ? fmt::format("#{} to ", change.from + 1) : "";
    const std::size_t place = change.kind == Kind::removed ? change.from : change.to;
    return fmt::format("{} {}#{} {}{}", to_text(change.kind), origin, place + 1, asked.name, as_words(row));
  }
  detail::Json line{{"change", to_text(change.kind)}, {"class", asked.name}};
  if (change.kind != Kind::added) {
    line["from"] = change.from;
  }
  if (change.kind != Kind::removed) {
    line["to"] = change.to;
  }
  line["row"] = row;
  return detail::dump_json(line);
}

}  // namespace

std::string line_for(const ChangeEvent& event, LineFormat format) {
  if (format == LineFormat::text) {
    return fmt::format("{} {}{}", kind_word(event.kind), event.mapped->name, as_words(identity_in(event)));
  }
  return detail::dump_json(
      {{"change", kind_word(event.kind)}, {"class", event.mapped->name}, {"key", identity_in(event)}});
}

std::vector<std::string> lines_for(const Model& model, const Class& asked, const LiveUpdate<Rows>& update,
                                   LineFormat format) {
  std::vector<std::string> lines;
  for (const ResultChange& change : update.changes) {
    const Row& row =
        change.kind == ResultChange::Kind::removed ? update.earlier.list[change.from] : update.result.list[change.to];
    lines.push_back(without_controls(line_for(change, asked, listed_json(model, asked, row), format)));
  }
  return lines;
}

}  // namespace attune::cli
