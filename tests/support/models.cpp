#include "tests/support/models.hpp"

#include <absl/strings/ascii.h>

#include "attune/init.hpp"
#include "attune/open.hpp"
#include "attune/parse_filter.hpp"
#include "attune/read_model.hpp"

namespace attune::test {
namespace {

MappingText mapping_text(const Mapping& mapping) {
  return {mapping.name + ".xml",
          "<MithraObject objectType='transactional'><PackageName>sample</PackageName><ClassName>" + mapping.name +
              "</ClassName><DefaultTable>" + absl::AsciiStrToUpper(mapping.name) + "</DefaultTable>" + mapping.body +
              "</MithraObject>"};
}

}  // namespace

std::shared_ptr<const Model> model_of(const std::vector<Mapping>& mappings) {
  std::vector<MappingText> texts;
  texts.reserve(mappings.size());
  for (const Mapping& mapping : mappings) {
    texts.push_back(mapping_text(mapping));
  }
  return read_mappings(texts);
}

std::filesystem::path write_model(const TempFolder& folder, const std::vector<Mapping>& mappings) {
  std::string list = "<Mithra>";
  for (const Mapping& mapping : mappings) {
    const MappingText text = mapping_text(mapping);
    folder.write(text.name, text.xml);
    list += "<MithraObjectResource name='" + mapping.name + "'/>";
  }
  return folder.write("ClassList.xml", list + "</Mithra>");
}

Options options_for(const std::string& url, CacheType cache, Mode mode) {
  Options options{.mode = mode};
  ConnectionManager& manager = options.managers.emplace_back();
  manager.shards.unsharded.url = url;
  manager.shards.pool.connect_timeout = std::chrono::seconds(60);
  manager.defaults.cache = cache;
  return options;
}

Database init_and_open(const Options& options, const std::shared_ptr<const Model>& model) {
  init_databases(model, make_settings(options, *model));
  return open(options, model);
}

Rows rows_where(Session& session, const std::string& class_name, const std::string& filter) {
  const Class& mapped = session.model().named(class_name);
  return session.list_rows({.mapped = &mapped, .filter = parse_filter(session.model(), mapped, filter)});
}

std::vector<std::string> show(const Model& model, const RowList& rows, const std::vector<std::string>& attributes) {
  std::vector<std::string> lines;
  for (const Row& row : rows) {
    std::string& line = lines.emplace_back();
    for (const std::string& name : attributes) {
      line += (&name == attributes.data() ? "" : "|") + to_text(row.get(model.class_of(row).attribute(name).field));
    }
  }
  return lines;
}

}  // namespace attune::test
