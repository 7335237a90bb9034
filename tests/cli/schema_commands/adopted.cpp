#include "tests/cli/schema_commands/adopted.hpp"

#include <fstream>
#include <sstream>

#include "attune/init.hpp"
#include "attune/read_model.hpp"
#include "attune/typed/json.hpp"
#include "core/json/json_values.hpp"

namespace attune::test {

Adopted::Adopted(Dialect dialect, const std::string& sql, const Lines& flags, const std::string& creation)
    : stored(dialect, creation) {
  stored.sql(sql);
  const Finished done = introspect(flags);
  if (done.status != 0) {
    throw Error(done.err);
  }
  init(options_for(stored.url()), model);
}

Finished Adopted::introspect(const Lines& flags) {
  Lines command{program("attune"), "introspect", "--db", stored.url(), "--out", folder.path().string()};
  command.insert(command.end(), flags.begin(), flags.end());
  Finished done = run(command);
  notes = done.err;
  if (done.status == 0) {
    model = read_model(std::array{folder.path() / "ClassList.xml"}).model;
  }
  return done;
}

std::string Adopted::file(const std::string& name) const {
  std::ostringstream text;
  text << std::ifstream(folder.path() / name).rdbuf();
  return text.str();
}

void Adopted::edit(const std::string& name, const std::string& from, const std::string& to) const {
  std::string text = file(name);
  text.replace(text.find(from), from.size(), to);
  std::ofstream(folder.path() / name) << text;
}

Database Adopted::open_with(CacheType cache, const std::string& time_zone) const {
  Options options = options_for(stored.url(), cache);
  options.time_zone = time_zone;
  return open(options, model);
}

Validation Adopted::validated(const std::string& url) const {
  return validate(
      model, make_settings(options_for(url.empty() ? stored.url() : url), *model),
      {.checks = {Check::table, Check::index, Check::nullable, Check::maxlength, Check::capture, Check::data}});
}

Lines Adopted::findings(const std::string& url) const {
  Lines lines;
  for (const Finding& finding : validated(url).findings) {
    lines.push_back(finding.message);
  }
  return lines;
}

Lines Adopted::rows(const std::string& class_name, const std::string& filter, const Lines& attributes,
                    const std::string& order) const {
  const Class& mapped = model->named(class_name);
  const Query query{.mapped = &mapped,
                    .filter = filter.empty() ? Filter() : parse_filter(*model, mapped, filter),
                    .order = parse_order(*model, mapped, order.empty() ? attributes.front() : order)};
  const auto shown = [&](CacheType cache) { return show(*model, open_with(cache).list_rows(query).list, attributes); };
  Lines lines = shown(CacheType::none);
  EXPECT_EQ(shown(CacheType::full), lines) << filter;
  return lines;
}

std::string Adopted::insert(const std::string& class_name, const std::string& object,
                            const std::string& time_zone) const {
  const Class& mapped = model->named(class_name);
  const Record record = typed::record_from_json(*model, mapped, object);
  return open_with(CacheType::partial, time_zone).transact([&](Transaction& transaction) {
    return detail::dump_json(detail::row_to_json(mapped, transaction.insert_record(record).row()));
  });
}

}  // namespace attune::test
