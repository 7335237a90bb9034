// What a mapping keeps out of reads: the rows that fail a default filter, and the values of lazy attributes.
#include <algorithm>

#include "config/mapping/workspace.hpp"
#include "core/filter/tree.hpp"

namespace attune::detail {
namespace {

bool is_about_one_row(const Class& mapped, const Filter& filter) {
  return !any_node(filter, [&](const ExprNode& node) {
    return joins_class(node.op) || node.op == Op::as_of || node.op == Op::all_versions ||
           (node.op == Op::attribute && mapped.attributes[node.index].role != Attribute::Role::plain);
  });
}

void read_default_filter(Workspace& work, Class& mapped, const Element& root) {
  try {
    if (mapped.parent) {
      throw Invalid("it belongs to the top of the hierarchy, whose subclasses inherit it");
    }
    mapped.default_filter =
        Binder(work.classes, mapped).condition(parse_expression(root.text("defaultFilter"), SingleQuotes::sql));
    if (!is_about_one_row(mapped, mapped.default_filter)) {
      throw Invalid("it may use only the class's own attributes, without its source and its dates");
    }
  } catch (const Invalid& error) {
    work.findings.error(root.location_of("defaultFilter"), "in the defaultFilter of {}: {}", mapped.name, error.what());
  }
}

class LazyCheck {
 public:
  explicit LazyCheck(Workspace& work) : work_(work) {}

  void check(const Class& mapped) {
    for (const Attribute& attribute : mapped.attributes) {
      if (mapped.keyless || mapped.discriminator == attribute.index) {
        refuse(mapped, attribute.index, mapped.keyless ? "its class is keyless" : "it is the discriminator");
      }
    }
    for (const Index& index : mapped.indices) {
      std::ranges::for_each(index.attributes, [&](std::size_t part) { refuse(mapped, part, "an index has it"); });
    }
    std::ranges::for_each(mapped.relationships, [&](const Relationship& each) { check(mapped, each); });
  }

 private:
  static constexpr const char* in_relationship = "a relationship joins, filters its owner or orders by it";

  void check(const Class& owner, const Relationship& relationship) {
    const Class* near = &owner;
    for (const Hop& hop : relationship.hops) {
      const Class& far = work_.classes[hop.target];
      for (const Join& join : hop.joins) {
        if (!join.near.is_axis && !join.far.is_axis) {
          refuse(*near, join.near.index, in_relationship);
          refuse(far, join.far.index, in_relationship);
        }
      }
      near = &far;
    }
    refuse_those_in(owner, relationship.owner_filter);
    std::ranges::for_each(relationship.order, [&](const Order& step) { refuse_those_in(*near, step.by); });
  }

  void refuse_those_in(const Class& mapped, const Expr& expression) {
    for (const Attribute& attribute : mapped.attributes) {
      if (attribute.lazy && mentions_attribute(expression, attribute.index)) {
        refuse(mapped, attribute.index, in_relationship);
      }
    }
  }

  void refuse(const Class& mapped, std::size_t index, std::string_view reason) {
    const Attribute& attribute = mapped.attributes[index];
    if (attribute.lazy && refused_.insert(&attribute).second) {
      work_.findings.error(attribute.location, "{}.{} cannot be lazy: {}", mapped.name, attribute.name, reason);
    }
  }

  Workspace& work_;
  std::set<const Attribute*> refused_;
};

}  // namespace

void read_default_filters(Workspace& work) {
  for (const std::size_t index : work.parents_first) {
    Class& mapped = work.classes[index];
    if (const Element& root = *work.roots[index]; root.has("defaultFilter")) {
      read_default_filter(work, mapped, root);
    } else if (mapped.parent) {
      mapped.default_filter = work.classes[*mapped.parent].default_filter;
    }
  }
}

void check_lazy_attributes(Workspace& work) {
  LazyCheck check(work);
  for (const std::size_t index : work.parents_first) {
    check.check(work.classes[index]);
  }
}

}  // namespace attune::detail
