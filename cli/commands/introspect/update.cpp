// A merge of three: what was inferred last time, what is inferred now, and what the file says.
#include "cli/commands/introspect/update.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <set>
#include <sstream>

#include "config/files/characters.hpp"
#include "config/files/xml.hpp"
#include "core/topology/names.hpp"

namespace attune::cli {
namespace {

// Keeps comments and the layout between elements.
class EditedFile {
 public:
  explicit EditedFile(const std::filesystem::path& path) {
    if (const auto result = document_.load_file(path.c_str(), pugi::parse_full | pugi::parse_ws_pcdata); !result) {
      throw Invalid(fmt::format("cannot update {}: {}", path.string(), result.description()));
    }
    encoding_ = document_.first_child().attribute("encoding").value();
    before_ = text();
  }

  pugi::xml_node root() { return document_.document_element(); }
  bool has_changed() const { return text() != before_; }
  std::string text() const {
    std::string all;
    for (const pugi::xml_node& node : document_.children()) {
      std::ostringstream part;
      const bool is_misleading = node.type() == pugi::node_declaration && !encoding_.empty();  // it is written in UTF-8
      is_misleading ? void(part << R"(<?xml version="1.0" encoding="UTF-8"?>)")
                    : node.print(part, "", pugi::format_raw);
      all += part.str() + "\n";
    }
    return all;
  }

 private:
  pugi::xml_document document_;
  std::string encoding_;
  std::string before_;
};

// After the last of its kind, on a line of its own.
pugi::xml_node add_like(pugi::xml_node parent, const char* tag, const char* indent) {
  pugi::xml_node last;
  for (const pugi::xml_node& child : parent.children()) {
    const bool is_better = std::string_view(child.name()) == tag || std::string_view(last.name()) != tag;
    last = child.type() == pugi::node_element && is_better ? child : last;
  }
  pugi::xml_node added = !last.empty() ? parent.insert_child_after(tag, last) : parent.prepend_child(tag);
  parent.insert_child_before(pugi::node_pcdata, added).set_value(indent);
  return added;
}

void add_copy(pugi::xml_node parent, const pugi::xml_node& original, const char* indent) {
  pugi::xml_node copy = add_like(parent, original.name(), indent);
  for (const pugi::xml_attribute& attribute : original.attributes()) {
    copy.append_copy(attribute);
  }
  copy.remove_attribute(identity_attribute);
  for (const pugi::xml_node& child : original.children()) {
    child.type() == pugi::node_element ? add_copy(copy, child, "\n    ") : void(copy.append_copy(child));
  }
}

void remove_line(pugi::xml_node node) {
  if (const pugi::xml_node before = node.previous_sibling();
      before.type() == pugi::node_pcdata && detail::without_blanks(before.value()).empty()) {
    node.parent().remove_child(before);
  }
  node.parent().remove_child(node);
}

pugi::xml_node counterpart(const pugi::xml_node& parent, const pugi::xml_node& recorded) {
  return parent.find_child_by_attribute(recorded.name(), identity_attribute,
                                        recorded.attribute(identity_attribute).value());
}

class ClassMerge {
 public:
  ClassMerge(const Update& update, const Class& mapped, const InferredClass& inferred, std::vector<std::string>& notes)
      : dialect_(update.dialect), mapped_(mapped), inferred_(inferred), notes_(notes) {}

  void merge(const pugi::xml_node& last, const pugi::xml_node& now, pugi::xml_node edited) {
    merge_options(last, now, edited);
    for (const pugi::xml_node& old : last.children()) {
      if (const pugi::xml_node own = find(edited, old); !own.empty() && counterpart(now, old).empty()) {
        note(own, "is removed, since the database no longer has it");
        remove_line(own);
      }
    }
    for (const pugi::xml_node& fresh : now.children()) {
      if (fresh.attribute(identity_attribute).empty()) {
        continue;
      }
      const pugi::xml_node old = counterpart(last, fresh);
      const pugi::xml_node own = !find(edited, fresh).empty() ? find(edited, fresh) : find(edited, old);
      if (!own.empty()) {
        merge(old, fresh, own);
      } else if (old.empty() && can_add(fresh)) {
        add_copy(edited, fresh, edited.parent().type() == pugi::node_document ? "\n  " : "\n    ");
        note(fresh, "is added");
      }
    }
  }

  void remove_lost_columns(pugi::xml_node root) {
    for (const Attribute& attribute : mapped_.attributes) {
      const pugi::xml_node own = root.find_child_by_attribute("Attribute", "name", attribute.name.c_str());
      if (!own.empty() &&
          inferred_.table->find_column(dialect_, detail::stored_name(dialect_, attribute.column)) == nullptr) {
        note(own, "is removed, since the database no longer has it");
        remove_line(own);
      }
    }
  }

 private:
  void note(const pugi::xml_node& node, std::string_view text) {
    const pugi::xml_attribute name = !node.attribute("name").empty() ? node.attribute("name") : node.attribute("value");
    notes_.push_back(fmt::format("{}: <{}> {} {}", mapped_.name, node.name(), name.value(), text));
  }

  // The file's element for a recorded one, which people may have renamed.
  pugi::xml_node find(const pugi::xml_node& edited, const pugi::xml_node& recorded) const {
    const std::string_view tag = recorded.name();
    const std::string identity = recorded.attribute(identity_attribute).value();
    if (tag == "Attribute") {
      const Attribute* known = attribute_of_column(mapped_, dialect_, identity);
      return known != nullptr ? edited.find_child_by_attribute("Attribute", "name", known->name.c_str())
                              : pugi::xml_node();
    }
    return edited.find_child([&](const pugi::xml_node& own) {
      if (recorded.attribute(identity_attribute).empty() || own.name() != tag) {
        return false;
      }
      const std::string_view name = own.attribute("name").value();
      return tag == "Enumerator" ? own.attribute("value").as_string(own.attribute("name").value()) == identity
                                 : detail::tidied(own.text().get()) == detail::tidied(recorded.text().get()) ||
                                       (!name.empty() && name == recorded.attribute("name").value());
    });
  }

  // A column may be mapped in another way, as an as-of attribute for one.
  bool can_add(const pugi::xml_node& fresh) const {
    const std::string_view tag = fresh.name();
    const std::string name = fresh.attribute("name").value();
    if (tag == "Attribute") {
      return attribute_of_column(mapped_, dialect_, fresh.attribute(identity_attribute).value()) == nullptr;
    }
    return (tag != "Relationship" || mapped_.find_relationship(name) == nullptr) &&
           (tag != "Index" || !mapped_.is_dated());
  }

  void merge_options(const pugi::xml_node& last, const pugi::xml_node& now, pugi::xml_node edited) {
    std::set<std::string> names;
    for (const pugi::xml_node& recorded : {last, now}) {
      for (const pugi::xml_attribute& attribute : recorded.attributes()) {
        names.insert(attribute.name());
      }
    }
    const bool has_own_type = std::string_view(edited.attribute("javaType").value()) !=
                              (!last.empty() ? last : now).attribute("javaType").value();
    for (const std::string& name : names) {
      const std::string_view was = last.attribute(name.c_str()).value();
      const std::string_view is = now.attribute(name.c_str()).value();
      const std::string_view says = edited.attribute(name.c_str()).value();
      if (name == identity_attribute || name == "name" || name == "columnName" || is == was || is == says) {
        continue;
      }
      if (says != was || !is_for_introspect(name, !last.empty() && !has_own_type)) {
        note(edited, fmt::format(R"(keeps {}="{}", where the database suggests "{}")", name, says, is));
      } else if (is.empty()) {
        edited.remove_attribute(name.c_str());
      } else {
        (says.empty() ? edited.append_attribute(name.c_str()) : edited.attribute(name.c_str())) =
            std::string(is).c_str();
      }
    }
    const bool has_new_body = !last.empty() && std::string_view(last.text().get()) != now.text().get();
    if (has_new_body && std::string_view(edited.text().get()) == last.text().get()) {
      edited.text() = now.text().get();
    }
  }

  // Without a record, an option that the file lacks may have been taken out, unless it only describes the column.
  bool is_for_introspect(std::string_view option, bool is_recorded) const {
    constexpr std::array made{"default", "hasDefault", "computed", "computedAs"};
    constexpr std::array describing{"sqlType", "sqlFor", "onDelete", "baseTables"};
    if (std::ranges::count(made, option) != 0) {
      return !mapped_.is_dated();
    }
    return is_recorded || std::ranges::count(describing, option) != 0;
  }

  Dialect dialect_;
  const Class& mapped_;
  const InferredClass& inferred_;
  std::vector<std::string>& notes_;
};

}  // namespace

std::vector<MappingText> updated_files(const Update& update, Inference& inference) {
  std::vector<MappingText> files;
  const std::string list_name = std::string(class_list_name) + ".xml";
  EditedFile list(update.folder / list_name);
  std::set<const Class*> met;
  for (const InferredClass& inferred : inference.classes) {
    const pugi::xml_node now = update.record.find_child_by_attribute(identity_attribute, inferred.mapped_table.c_str());
    const pugi::xml_node last = counterpart(update.last_record, now);
    if (const Class* mapped = class_of_table(*update.earlier, update.dialect, inferred.table->name)) {
      met.insert(mapped);
      EditedFile file(mapped->location.file);
      ClassMerge merge(update, *mapped, inferred, inference.notes);
      merge.merge(last, now, file.root());
      merge.remove_lost_columns(file.root());
      if (file.has_changed()) {
        files.push_back({std::filesystem::relative(mapped->location.file, update.folder).string(), file.text()});
      }
    } else if (last.empty()) {
      files.push_back(mapping_of(inferred, update.package));
      if (std::filesystem::exists(update.folder / files.back().name)) {
        throw Invalid(fmt::format("{} is in the way of the new class for {}, so nothing was written",
                                  (update.folder / files.back().name).string(), inferred.mapped_table));
      }
      add_like(list.root(), "MithraObjectResource", "\n  ").append_attribute("name") = inferred.name.c_str();
      inference.notes.push_back(inferred.name + " is added");
    }
  }
  for (const Class& mapped : update.earlier->classes()) {
    if (!mapped.table.empty() && !mapped.pure && !mapped.parent && !met.contains(&mapped)) {
      inference.notes.push_back(
          fmt::format("{} is kept, though the database has no table {}", mapped.name, mapped.table));
    }
  }
  if (list.has_changed()) {
    files.push_back({list_name, list.text()});
  }
  return files;
}

}  // namespace attune::cli
