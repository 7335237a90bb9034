#include "cli/commands/exec/requests.hpp"

#include <algorithm>

#include "attune/draft.hpp"
#include "attune/parse_filter.hpp"
#include "cli/commands/exec/steps.hpp"

namespace attune::cli {
namespace {

// "in": {"class": ..., "source": ...} names a draft's database.
SqlTarget draft_home(const Model& model, const Fields& request) {
  if (!request.has("in")) {
    return {};
  }
  const Fields home(request.object("in"), R"("in")");
  home.allow_only({"class", "source"});
  const Class& mapped = model.named(home.text("class"));
  if (!mapped.source) {
    home.allow_only({"class"});
    return {&mapped};
  }
  return {&mapped, detail::value_from_json(home.any("source"), mapped, mapped.attributes[*mapped.source])};
}

Draft named_draft(Database& database, const Fields& request, std::string owner) {
  return {database, request.text("draft"), std::move(owner), draft_home(database.model(), request)};
}

AsOf undefaulted_versions(const Class& mapped) {
  AsOf dates;
  for (const Axis& axis : mapped.axes) {
    (axis.processing ? dates.all_processing : dates.all_business) = axis.default_date.empty();
  }
  return dates;
}

Json answer_find(Database& database, const Fields& request) {
  request.allow_only(
      {"op", "class", "where", "order", "limit", "all_sources", "unfiltered", "with_lazy", "draft", "in"});
  const Model& model = database.model();
  const Class& mapped = model.named(request.text("class"));
  const Query query{
      .mapped = &mapped,
      .filter = parse_filter(model, mapped, request.text_or_empty("where")),
      .order = request.has("order") ? parse_order(model, mapped, request.text("order")) : std::vector<Order>(),
      .limit = request.has("limit") ? std::optional(request.count("limit")) : std::nullopt,
      .dates = request.has("where") ? AsOf() : undefaulted_versions(mapped),
      .all_sources = request.flag("all_sources") || (mapped.source && !request.has("where")),
      .unfiltered = request.flag("unfiltered"),
      .with_lazy = request.flag("with_lazy")};
  const auto find = [&](Session& session) { return session.list_rows(query).list; };
  const bool in_draft = request.has("draft") || request.has("in");
  Json rows = Json::array();
  for (const Row& row : in_draft ? named_draft(database, request, {}).read(find) : find(database)) {
    rows.push_back(detail::row_to_json(model.class_of(row), row));
  }
  return {{"rows", std::move(rows)}};
}

Json answer_transact(Database& database, const Fields& request) {
  const std::vector<Step> steps = read_steps(database.model(), request.array("steps"));
  const auto run = [&](Transaction& transaction) {
    Json keys = Json::array();
    for (const Step& step : steps) {
      keys.push_back(step(transaction));
    }
    return std::ranges::all_of(keys, &Json::is_null) ? Json::object() : Json{{"keys", std::move(keys)}};
  };
  if (request.has("draft")) {
    request.allow_only({"op", "steps", "draft", "owner", "note", "in"});
    return named_draft(database, request, request.text("owner")).edit(request.text_or_empty("note"), run);
  }
  request.allow_only({"op", "steps", "at", "across_databases", "draft"});
  return database.transact(
      {.processing_time = request.optional_time("at"), .across_databases = request.flag("across_databases")}, run);
}

Json answer_metrics(Database& database, const Fields& request) {
  request.allow_only({"op"});
  return {{"text", to_prometheus(database.stats())}};
}

Json answer_stats(Database& database, const Fields& request) {
  request.allow_only({"op"});
  const Stats stats = database.stats();
  return {{"hits", stats.hits}, {"database_reads", stats.database_reads}, {"feed", to_text(stats.feed)}};
}

Json answer_draft_create(Database& database, const Fields& request) {
  request.allow_only({"op", "draft", "owner", "in"});
  Draft::create(database, request.text("draft"), request.text("owner"), draft_home(database.model(), request));
  return Json::object();
}

Json answer_draft_list(Database& database, const Fields& request) {
  request.allow_only({"op", "in"});
  Json drafts = Json::array();
  for (const DraftInfo& draft : Draft::list(database, draft_home(database.model(), request))) {
    Json steps = Json::array();
    for (const DraftStep& step : draft.steps) {
      steps.push_back({{"number", step.number},
                       {"at", to_text(step.at)},
                       {"owner", step.owner},
                       {"action", step.action},
                       {"note", step.note}});
    }
    drafts.push_back({{"name", draft.name},
                      {"owner", draft.owner},
                      {"state", draft.state == DraftState::open ? "open" : "committed"},
                      {"keys", draft.keys},
                      {"steps", std::move(steps)}});
  }
  return {{"drafts", std::move(drafts)}};
}

Json answer_draft_hand_over(Database& database, const Fields& request) {
  request.allow_only({"op", "draft", "owner", "to", "in"});
  named_draft(database, request, request.text("owner")).hand_to(request.text("to"));
  return Json::object();
}

Json answer_draft_commit(Database& database, const Fields& request) {
  request.allow_only({"op", "draft", "owner", "at", "in"});
  const Draft draft = named_draft(database, request, request.text("owner"));
  return {{"at", to_text(draft.commit({.processing_time = request.optional_time("at")}))}};
}

Json answer_draft_discard(Database& database, const Fields& request) {
  request.allow_only({"op", "draft", "owner", "in"});
  named_draft(database, request, request.text("owner")).discard();
  return Json::object();
}

Json successful_answer(Database& database, std::string_view text) {
  static const std::map<std::string_view, Json (*)(Database&, const Fields&)> handlers{
      {"find", answer_find},
      {"transact", answer_transact},
      {"stats", answer_stats},
      {"metrics", answer_metrics},
      {"draft_create", answer_draft_create},
      {"draft_list", answer_draft_list},
      {"draft_hand_over", answer_draft_hand_over},
      {"draft_commit", answer_draft_commit},
      {"draft_discard", answer_draft_discard}};
  const Json json = detail::parse_json(text, detail::most_json_values);
  const Fields request(json, "a request");
  Json answer{{"ok", true}};
  Json result = choose_op(handlers, request.text("op"))(database, request);
  for (const auto& member : result.items()) {
    answer[member.key()] = std::move(member.value());
  }
  return answer;
}

}  // namespace

std::string failure_answer(std::string_view kind, std::string_view message, const ErrorDetails& details) {
  constexpr std::size_t longest_message = 10'000;  // it may quote the request
  Json answer{{"ok", false}, {"error", kind}, {"message", message.substr(0, longest_message)}};
  for (const auto& [name, value] :
       {std::pair("sqlstate", details.sqlstate), std::pair("constraint", details.constraint),
        std::pair("class", details.class_name)}) {
    if (!value.empty()) {
      answer[name] = value;
    }
  }
  return detail::dump_json(answer);
}

std::string answer_request(Database& database, std::string_view request) {
  try {
    return detail::dump_json(successful_answer(database, request));
  } catch (const NotFound& error) {
    return failure_answer("not_found", error.what(), error.details());
  } catch (const Conflict& error) {
    return failure_answer("conflict", error.what(), error.details());
  } catch (const Unavailable& error) {
    return failure_answer("unavailable", error.what(), error.details());
  } catch (const InDoubt& error) {
    return failure_answer("in_doubt", error.what(), error.details());
  } catch (const Error& error) {
    return failure_answer("invalid", error.what(), error.details());
  } catch (const std::exception& error) {
    return failure_answer("invalid", error.what());
  }
}

}  // namespace attune::cli
