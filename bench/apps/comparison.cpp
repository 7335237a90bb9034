// The parts that run an application in all four ways, and their lines.
#include <fmt/core.h>

#include <array>

#include "bench/apps/crew.hpp"
#include "bench/apps/site/site.hpp"
#include "bench/apps/tatp/tatp.hpp"
#include "bench/apps/trial.hpp"
#include "bench/parts.hpp"

namespace attune::bench {
namespace apps {
namespace {

struct NamedWay {
  Way way;
  const char* name;
  const char* title;
};

constexpr std::array all_ways{NamedWay{Way::libpq, "libpq", "libpq"}, NamedWay{Way::redis, "redis", "libpq and Redis"},
                              NamedWay{Way::partial, "partial", "Attune, partial"},
                              NamedWay{Way::full, "full", "Attune, full"}};

std::vector<Line> lines_of(const Application& application) {
  const auto figure = [&](std::string_view way, std::string_view counter) {
    return fmt::format("{}/{}:{}", application.name, way, counter);
  };
  std::vector<Line> lines;
  for (const NamedWay& way : all_ways) {
    const auto cell = [&](const char* heading, const char* counter, Measure measure) {
      return Line{.work = heading,
                  .figure = figure(way.name, counter),
                  .measure = measure,
                  .of_worst_round = measure == Measure::count,
                  .way = way.title};
    };
    lines.insert(lines.end(),
                 {cell("Requests", "rate", Measure::rate), cell("Median", "median", Measure::time),
                  cell("p99", "p99", Measure::time), cell("Statements each", "statements", Measure::average),
                  cell("Stale", "stale", Measure::percent), cell("Overdue", "overdue", Measure::count)});
  }
  for (const std::string cache : {"partial", "full"}) {
    const std::string rate = figure(cache, "rate");
    lines.insert(lines.end(),
                 {{cache + ": against libpq", rate, figure("libpq", "rate"), Measure::rate, application.times_libpq},
                  {cache + ": against Redis", rate, figure("redis", "rate"), Measure::rate, application.times_redis},
                  {.work = cache + ": overdue answers",
                   .figure = figure(cache, "overdue"),
                   .measure = Measure::count,
                   .target = 0,
                   .of_worst_round = true}});
  }
  return lines;
}

std::vector<Line> declare_ways(const Application& application, Stage& stage) {
  const World& original = stage.on_postgres(
      {.fill_otherwise = [&](const World& empty) { fill_original(application, {stage.rows()}, empty); }});
  const auto agreed = std::make_shared<std::vector<Message>>();
  for (const NamedWay& way : all_ways) {
    declare_counting(fmt::format("{}/{}", application.name, way.name), [&, agreed](benchmark::UserCounters& counters) {
      const std::vector<Message> digests = run_trial(application, way.way, stage, original, counters);
      if (agreed->empty()) {
        *agreed = digests;
      }
      require(digests == *agreed, "its answers differ from those of the first way that ran");
    });
  }
  return lines_of(application);
}

}  // namespace
}  // namespace apps

std::vector<Line> declare_site(Stage& stage) { return apps::declare_ways(apps::links::application, stage); }
std::vector<Line> declare_tatp(Stage& stage) { return apps::declare_ways(apps::telecom::application, stage); }

void work_for_application(const std::vector<std::string>& arguments) {
  for (const apps::Application* application : {&apps::links::application, &apps::telecom::application}) {
    if (application->name == arguments.front()) {
      application->work(apps::assignment_in(arguments));
    }
  }
}

}  // namespace attune::bench
