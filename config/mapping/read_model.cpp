#include "attune/read_model.hpp"

#include <algorithm>
#include <deque>

#include "config/mapping/mapping_rules.hpp"
#include "config/mapping/workspace.hpp"

namespace attune {
namespace {

class ModelReader {
 public:
  void read_list(const std::filesystem::path& list) {
    if (!is_new(list)) {
      return;
    }
    std::optional<detail::XmlFile> file = detail::read_xml(list, {list.string()}, work_.findings);
    if (!file || detail::check_document(file->root, detail::class_list_roots(), work_.findings) == nullptr) {
      return;
    }
    for (const detail::Element& resource : file->root.children) {
      if (resource.has("name")) {
        read_resource(list.parent_path(), resource);
      }
    }
  }

  void read_text(const MappingText& mapping) {
    add(detail::parse_xml(mapping.xml, mapping.name, work_.findings), std::filesystem::path(mapping.name).stem());
  }

  ModelFiles finish() {
    detail::read_classes(work_);
    detail::read_relationships(work_);
    detail::read_default_filters(work_);
    detail::check_lazy_attributes(work_);
    work_.findings.throw_if_failed();
    files_.warnings = work_.findings.warnings();
    files_.model = std::make_shared<const Model>(std::move(work_.classes));
    return std::move(files_);
  }

 private:
  bool is_new(const std::filesystem::path& file) {
    std::error_code ignored;  // reading the file gives the better message
    const std::filesystem::path resolved = std::filesystem::weakly_canonical(file, ignored);
    const bool added = met_.insert(resolved.empty() ? file : resolved).second;
    if (added) {
      files_.read.push_back(file);
    }
    return added;
  }

  void read_resource(const std::filesystem::path& folder, const detail::Element& resource) {
    std::string name = resource.text("name");
    std::ranges::replace(name, '\\', '/');
    const std::string class_name = name.substr(name.rfind('/') + 1);
    name += ".xml";
    if (!is_new(folder / name)) {
      work_.findings.error(resource.location, "{} is listed twice", detail::cited(class_name));
      return;
    }
    const detail::XmlFile* file = add(detail::read_xml(folder / name, resource.location, work_.findings), class_name);
    if (file == nullptr) {
      return;
    }
    files_.mappings.push_back({name, file->text});
    if (file->root.name + "Resource" != resource.name) {
      work_.findings.error(resource.location, "{0} is a <{1}>, so it must be listed as a <{1}Resource>", name,
                           file->root.name);
    }
    if (const std::string declared = file->root.child_text("ClassName"); declared != class_name && !declared.empty()) {
      work_.findings.error(file->root.child("ClassName")->location, "the class {} must have the name of its file, {}",
                           detail::cited(declared), detail::cited(class_name));
      work_.damaged_classes.insert(class_name);
    }
  }

  const detail::XmlFile* add(std::optional<detail::XmlFile> file, const std::string& class_name) {
    if (!file || detail::check_document(file->root, detail::mapping_roots(), work_.findings) == nullptr) {
      work_.damaged_classes.insert(class_name);
      return nullptr;
    }
    const detail::XmlFile& kept = documents_.emplace_back(std::move(*file));
    if (kept.root.child_text("ClassName").empty()) {
      work_.damaged_classes.insert(class_name);
    }
    work_.declare(kept.root);
    return &kept;
  }

  std::deque<detail::XmlFile> documents_;  // which the workspace points into
  std::set<std::filesystem::path> met_;
  detail::Workspace work_;
  ModelFiles files_;
};

}  // namespace

ModelFiles read_model(std::span<const std::filesystem::path> class_lists) {
  ModelReader reader;
  for (const std::filesystem::path& list : class_lists) {
    reader.read_list(list);
  }
  return reader.finish();
}

std::shared_ptr<const Model> read_mappings(std::span<const MappingText> mappings) {
  ModelReader reader;
  for (const MappingText& mapping : mappings) {
    reader.read_text(mapping);
  }
  return reader.finish().model;
}

}  // namespace attune
