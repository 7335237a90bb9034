#include "cli/commands/diagram/drawing.hpp"

#include <absl/strings/str_replace.h>
#include <fmt/core.h>

#include <algorithm>
#include <vector>

namespace attune::cli {
namespace {

struct DiagramLine {
  const Class* from = nullptr;
  const Class* to = nullptr;
  const Relationship* relationship = nullptr;  // null from a subclass to its parent
  std::string label{};

  const char* near_count() const {
    const Cardinality cardinality = relationship->cardinality;
    return cardinality == Cardinality::many_to_one || cardinality == Cardinality::many_to_many ? "*" : "1";
  }
  const char* far_count() const { return relationship->to_many() ? "*" : "1"; }
};

std::string label_of(const Model& model, const Relationship& relationship) {
  std::string label = relationship.name;
  for (std::size_t i = 0; i + 1 < relationship.hops.size(); ++i) {
    label += (i == 0 ? " via " : " and ") + model[relationship.hops[i].target].name;
  }
  return label;
}

// What a class inherits is drawn on its parent, and a reverse relationship is its forward one's line.
std::vector<DiagramLine> lines_between(const Model& model, std::span<const Class* const> shown) {
  std::vector<DiagramLine> lines;
  for (const Class* mapped : shown) {
    const Class* parent = mapped->parent ? &model[*mapped->parent] : nullptr;
    lines.push_back({mapped, parent});
    for (std::size_t i = parent != nullptr ? parent->relationships.size() : 0; i < mapped->relationships.size(); ++i) {
      if (const Relationship& relationship = mapped->relationships[i]; !relationship.is_reverse) {
        lines.push_back({mapped, &model[relationship.target()], &relationship, label_of(model, relationship)});
      }
    }
  }
  std::erase_if(lines, [&](const DiagramLine& line) { return std::ranges::find(shown, line.to) == shown.end(); });
  return lines;
}

std::vector<std::string> members_of(const Model& model, const Class& mapped) {
  const Class* parent = mapped.parent ? &model[*mapped.parent] : nullptr;
  std::vector<std::string> members;
  for (const Attribute& attribute :
       std::span(mapped.attributes).subspan(parent != nullptr ? parent->attributes.size() : 0)) {
    const char* role = attribute.role == Attribute::Role::source || attribute.stored_source ? " [source]"
                       : attribute.key                                                      ? " [key]"
                                                                                            : "";
    if (attribute.role == Attribute::Role::plain || attribute.role == Attribute::Role::source) {
      members.push_back(
          fmt::format("{}: {}{}{}", attribute.name, java_name(attribute.type), attribute.nullable ? "?" : "", role));
    }
  }
  for (const Axis& axis : std::span(mapped.axes).subspan(parent != nullptr ? parent->axes.size() : 0)) {
    members.push_back(fmt::format("{} [{} date]", axis.name, axis.processing ? "processing" : "business"));
  }
  return members;
}

// Names are Java identifiers, so a dollar sign is all that Mermaid could misread.
std::string mermaid_name(const Class& mapped) {
  return mapped.name.find('$') == std::string::npos ? mapped.name : "`" + mapped.name + "`";
}

std::string dot_text(const std::string& text) { return absl::StrReplaceAll(text, {{"\\", "\\\\"}, {"\"", "\\\""}}); }

// An edge runs down the page, so a parent's comes from it.
std::string dot_edge(const DiagramLine& line) {
  const std::string from = dot_text(line.from->name);
  const std::string to = dot_text(line.to->name);
  if (line.relationship == nullptr) {
    return fmt::format("  \"{}\" -> \"{}\" [dir=back, arrowtail=empty];\n", to, from);
  }
  return fmt::format("  \"{}\" -> \"{}\" [label=\" {} \", taillabel=\"{}\", headlabel=\"{}\"{}];\n", from, to,
                     dot_text(line.label), line.near_count(), line.far_count(),
                     line.relationship->dependent ? ", dir=both, arrowtail=diamond" : "");
}

}  // namespace

std::string mermaid_diagram(const Model& model, std::span<const Class* const> shown) {
  std::string text = "classDiagram\n";
  for (const Class* mapped : shown) {
    std::string body = mapped->is_abstract() ? "    <<abstract>>\n" : "";
    for (const std::string& member : members_of(model, *mapped)) {
      body += "    " + member + "\n";
    }
    text += fmt::format("  class {}{}\n", mermaid_name(*mapped), body.empty() ? "" : " {\n" + body + "  }");
  }
  for (const DiagramLine& line : lines_between(model, shown)) {
    text += line.relationship == nullptr
                ? fmt::format("  {} <|-- {}\n", mermaid_name(*line.to), mermaid_name(*line.from))
                : fmt::format("  {} \"{}\" {} \"{}\" {} : {}\n", mermaid_name(*line.from), line.near_count(),
                              line.relationship->dependent ? "*--" : "-->", line.far_count(), mermaid_name(*line.to),
                              line.label);
  }
  return text;
}

std::string dot_diagram(const Model& model, std::span<const Class* const> shown) {
  std::string text = R"(digraph model {
  graph [nodesep=0.5, ranksep=0.7, pad=0.2];
  node [shape=box, fontname="Helvetica"];
  edge [fontname="Helvetica", fontsize=12, labeldistance=2.2];
)";
  for (const Class* mapped : shown) {
    std::string label = dot_text(mapped->name) + "\\n\\n";
    for (const std::string& member : members_of(model, *mapped)) {
      label += dot_text(member) + "\\l";
    }
    text += fmt::format("  \"{}\" [label=\"{}\"{}];\n", dot_text(mapped->name), label,
                        mapped->is_abstract() ? ", style=dashed" : "");
  }
  for (const DiagramLine& line : lines_between(model, shown)) {
    text += dot_edge(line);
  }
  return text + "}\n";
}

}  // namespace attune::cli
