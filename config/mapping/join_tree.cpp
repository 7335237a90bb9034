// A relationship's expression names classes, each standing for one row. Its joins make a tree with `this` at the root:
// the way to the target becomes the hops, and every other branch a condition on the class that it leaves from.
#include <algorithm>

#include "config/expressions/literals.hpp"
#include "config/files/decode.hpp"
#include "config/mapping/workspace.hpp"
#include "core/model/suggest.hpp"

namespace attune::detail {
namespace {

constexpr std::size_t max_joined_classes = 16;
constexpr std::size_t most_mistakes_told = 20;  // of one expression

class JoinTree {
 public:
  JoinTree(Workspace& work, const Class& owner, std::span<DeclaredParameter> parameters)
      : work_(work), parameters_(parameters), nodes_{{"this", &owner}} {}

  void add(Syntax& test) {
    const std::vector<Syntax*> paths = paths_in(test);
    std::set<std::size_t> named;
    for (const Syntax* path : paths) {
      named.insert(node_of(*path));
    }
    if (named.empty()) {
      throw BadExpression(test.offset, "this condition names no attribute");
    }
    if (named.size() == 1) {
      Node& node = nodes_[*named.begin()];
      node.conditions.push_back(Binder(work_.classes, *node.mapped, parameters_).condition(std::move(test)));
    } else if (test.is(Op::equal) && paths.size() == 2 && paths[0] == test.parts.data() && paths[1] == &test.parts[1]) {
      join(test.parts[0], test.parts[1]);
    } else {
      throw BadExpression(test.offset, test.is(Op::any_of) ? "the conditions of an 'or' must all be on one class"
                                                           : "attributes of two classes can only be joined, with =");
    }
  }

  void finish(const Class& target, Relationship& relationship) {
    const auto goal = std::ranges::find(nodes_, target.name, &Node::name);
    root_at(0);
    if (goal == nodes_.end() || !goal->reached) {
      throw Invalid(fmt::format("the expression must join this to {0}, as in this.a = {0}.b", target.name));
    }
    std::vector<std::size_t> way{static_cast<std::size_t>(goal - nodes_.begin())};
    while (way.front() != 0) {
      way.insert(way.begin(), nodes_[way.front()].parent);
    }
    relationship.owner_filter = filter_at(0, way);
    for (const std::size_t index : std::span(way).subspan(1)) {
      const Node& node = nodes_[index];
      relationship.hops.push_back({node.mapped->index, nodes_[node.parent].joins.at(index), filter_at(index, way)});
    }
    for (const Node& node : nodes_) {
      if (!node.reached) {
        work_.findings.warn(relationship.location,
                            "the relationship {} does not join {}, so the conditions on that class are left out",
                            relationship.name, node.name);
      }
    }
  }

 private:
  struct Node {
    std::string name;
    const Class* mapped = nullptr;
    std::vector<Filter> conditions;
    std::map<std::size_t, std::vector<Join>> joins;  // to each neighbour
    bool reached = false;
    std::size_t parent = 0;
  };

  struct TypedEnd {
    JoinEnd end;
    Type type = Type::timestamp;
  };

  std::size_t node_of(const Syntax& path) {
    const std::string& name = path.parts.front().text;
    if (path.parts.size() < 2) {
      throw BadExpression(path.offset, fmt::format("{0} needs its class: write this.{0} or Class.{0}", name));
    }
    const auto known = std::ranges::find(nodes_, name, &Node::name);
    if (known != nodes_.end()) {
      return static_cast<std::size_t>(known - nodes_.begin());
    }
    const auto declared = work_.declarations.find(name);
    if (declared == work_.declarations.end() || !declared->second.position) {
      std::vector<std::string_view> names{"this"};
      for (const Class& each : work_.classes) {
        names.emplace_back(each.name);
      }
      throw BadExpression(path.offset,
                          fmt::format("the model has no class {}{}", cited(name), did_you_mean(name, names)));
    }
    if (nodes_.size() == max_joined_classes) {
      throw BadExpression(path.offset, fmt::format("a relationship may join at most {} classes", max_joined_classes));
    }
    nodes_.push_back({name, &work_.classes[*declared->second.position]});
    return nodes_.size() - 1;
  }

  TypedEnd end_of(const Syntax& path) {
    const Class& mapped = *nodes_[node_of(path)].mapped;
    const Syntax& member = path.parts[1];
    const auto axis = std::ranges::find(mapped.axes, member.text, &Axis::name);
    const Attribute* attribute = mapped.find_attribute(member.text);
    if (attribute == nullptr && axis == mapped.axes.end()) {
      throw BadExpression(member.offset, no_such_member(mapped, "attribute", member.text));
    }
    if (path.parts.size() > 2 || member.kind == Syntax::Kind::call) {
      throw BadExpression(member.offset, "a join takes plain attributes");
    }
    return attribute != nullptr ? TypedEnd{{attribute->index}, attribute->type}
                                : TypedEnd{{static_cast<std::size_t>(axis - mapped.axes.begin()), true}};
  }

  void join(const Syntax& left, const Syntax& right) {
    const TypedEnd one = end_of(left);
    const TypedEnd other = end_of(right);
    if (!comparable(one.type, other.type)) {
      throw BadExpression(left.offset, fmt::format("cannot join the {} {} with the {} {}", java_name(one.type),
                                                   left.parts[1].text, java_name(other.type), right.parts[1].text));
    }
    const std::size_t near = node_of(left);
    const std::size_t far = node_of(right);
    nodes_[near].joins[far].push_back({one.end, other.end});
    nodes_[far].joins[near].push_back({other.end, one.end});
  }

  void root_at(std::size_t index) {
    nodes_[index].reached = true;
    for (const auto& [neighbour, joins] : nodes_[index].joins) {
      if (index != 0 && neighbour == nodes_[index].parent) {
        continue;
      }
      if (nodes_[neighbour].reached) {
        throw Invalid(fmt::format("the joins form a circle through {} and {}, but must form a tree", nodes_[index].name,
                                  nodes_[neighbour].name));
      }
      nodes_[neighbour].parent = index;
      root_at(neighbour);
    }
  }

  Filter filter_at(std::size_t index, const std::vector<std::size_t>& way) const {
    std::vector<Filter> conditions = nodes_[index].conditions;
    for (const auto& [branch, joins] : nodes_[index].joins) {
      if (branch != nodes_[index].parent && std::ranges::find(way, branch) == way.end()) {
        conditions.push_back(expr::exists(nodes_[branch].mapped->index, joins, filter_at(branch, way)));
      }
    }
    return expr::all_of(std::move(conditions));
  }

  Workspace& work_;
  std::span<DeclaredParameter> parameters_;
  std::vector<Node> nodes_;
};

bool names_damaged(const Workspace& work, Syntax& syntax) {
  return std::ranges::any_of(paths_in(syntax), [&](const Syntax* path) {
    return work.damaged_classes.contains(path->parts.front().text) ||
           work.damaged_attributes.contains(path->parts.back().text);
  });
}

}  // namespace

void read_joins(Workspace& work, const Class& owner, const Class& target, const Element& element,
                std::span<DeclaredParameter> parameters, Relationship& relationship) {
  bool sound = true;
  std::size_t mistakes = 0;
  const auto attempt = [&](const auto& step) {
    try {
      step();
    } catch (const Invalid& error) {
      Location at = element.location;
      if (const auto* placed = dynamic_cast<const BadExpression*>(&error)) {
        at.line = element.body_line + count_line_breaks(std::string_view(element.body).substr(0, placed->offset()));
      }
      work.findings.error(at, "in the relationship {}: {}", relationship.name, error.what());
      sound = false;
      ++mistakes;
    }
  };
  JoinTree tree(work, owner, parameters);
  std::vector<Syntax> tests;
  attempt([&] { tests = split_conjuncts(parse_expression(element.body, SingleQuotes::java)); });
  for (Syntax& test : tests) {
    if (mistakes == most_mistakes_told || names_damaged(work, test)) {
      sound = false;
    } else {
      attempt([&] { tree.add(test); });
    }
  }
  if (sound) {
    attempt([&] { tree.finish(target, relationship); });
  }
}

}  // namespace attune::detail
