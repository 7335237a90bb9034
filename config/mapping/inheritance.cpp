#include <absl/strings/match.h>

#include <algorithm>

#include "config/mapping/workspace.hpp"

namespace attune::detail {
namespace {

Inheritance inheritance_of(const Class& mapped, const Element& root, const Class* parent) {
  const std::string kind = root.text("superClassType");
  if (kind == "table-per-subclass") {
    return Inheritance::table_per_subclass;
  }
  if (kind == "table-per-class") {
    return Inheritance::table_per_class;
  }
  if (mapped.children.empty()) {
    return root.has("discriminator") && !kind.empty() ? Inheritance::single_table : Inheritance::none;
  }
  if (!kind.empty()) {
    return Inheritance::single_table;
  }
  return parent != nullptr && !parent->is_abstract() ? parent->inheritance : Inheritance::none;
}

const Class& topmost_stored(const Workspace& work, const Class& mapped) {
  const Class* ancestor = stored_ancestor(work, mapped);
  return ancestor != nullptr ? topmost_stored(work, *ancestor) : mapped;
}

// With a table for each class, the tables that hold a key tell the class of its object.
const Class* relative_with_same_table(const Workspace& work, const Class& mapped) {
  const auto found = std::ranges::find_if(work.classes, [&](const Class& other) {
    return &other != &mapped && absl::EqualsIgnoreCase(other.table, mapped.table) &&
           &topmost_stored(work, other) == &topmost_stored(work, mapped);
  });
  return found != work.classes.end() ? &*found : nullptr;
}

void read_table(Workspace& work, Class& mapped, const Element& root) {
  mapped.table = root.child_text("DefaultTable");
  const Location& at = mapped.table.empty() ? root.location : root.child("DefaultTable")->location;
  const Class* stored = stored_ancestor(work, mapped);
  if (mapped.is_abstract()) {
    if (!mapped.table.empty()) {
      work.findings.error(at, "{} is table-per-subclass, so it has no table of its own", mapped.name);
    }
  } else if (stored != nullptr && stored->inheritance == Inheritance::single_table) {
    if (!mapped.table.empty() && mapped.table != stored->table) {
      work.findings.error(at, "{} shares the table {} with {}, so it cannot name another", mapped.name,
                          cited(stored->table), stored->name);
    }
    mapped.table = stored->table;
  } else if (mapped.pure) {
    mapped.table = mapped.name;
  } else if (mapped.table.empty()) {
    work.findings.error(at, "{} needs a <DefaultTable>", mapped.name);
  } else if (const Class* other = stored != nullptr ? relative_with_same_table(work, mapped) : nullptr) {
    work.findings.error(at, "{} needs a table other than that of {}", mapped.name, other->name);
  }
}

// One object has one row in each table of its hierarchy, so a subclass cannot change how rows are told apart.
void keep_identity(Workspace& work, Class& mapped, const Class& stored) {
  for (Attribute& attribute : std::span(mapped.attributes).subspan(stored.attributes.size())) {
    if (attribute.role != Attribute::Role::plain || attribute.stored_source) {
      work.findings.error(attribute.location,
                          "{} has its rows in the table of {}, so it cannot add an as-of or source attribute",
                          mapped.name, stored.name);
    } else if (attribute.key) {
      attribute.key = false;
      attribute.mutable_key = false;
      work.findings.warn(attribute.location, "{} is read as an ordinary attribute, because {} takes its key from {}",
                         attribute.name, mapped.name, stored.name);
    }
  }
}

void name_discriminator(Workspace& work, Class& mapped, const Element& root) {
  const Location at = root.location_of("discriminator");
  const Attribute* attribute = mapped.find_attribute(root.text("discriminator"));
  if (mapped.discriminator || mapped.inheritance != Inheritance::single_table) {
    work.findings.error(at, "only the root of a table-for-all-subclasses hierarchy names the discriminator");
  } else if (attribute == nullptr) {
    work.findings.error(at, "{}", no_such_member(mapped, "attribute", root.text("discriminator")));
  } else if (attribute->role != Attribute::Role::plain || !(is_text(attribute->type) || is_integer(attribute->type))) {
    work.findings.error(at, "the discriminator must be a String, a char or an integer that has a column");
  } else {
    mapped.discriminator = attribute->index;
  }
}

// The other classes of a single-table hierarchy that have been read so far.
std::vector<const Class*> table_mates(const Workspace& work, const Class& mapped) {
  const auto top = [&](const Class* member) {
    while (member->parent && work.classes[*member->parent].discriminator) {
      member = &work.classes[*member->parent];
    }
    return member;
  };
  std::vector<const Class*> mates;
  for (const Class& other : work.classes) {
    if (&other != &mapped && other.discriminator && top(&other) == top(&mapped)) {
      mates.push_back(&other);
    }
  }
  return mates;
}

void read_discriminator_value(Workspace& work, Class& mapped, const Element& root) {
  const Location at = root.location_of("discriminatorValue");
  const Attribute& attribute = mapped.attributes[*mapped.discriminator];
  if (!root.has("discriminatorValue") && attribute.type != Type::string) {
    work.findings.error(at, "{} needs a discriminatorValue, because {} is no String", mapped.name, attribute.name);
    return;
  }
  try {
    mapped.discriminator_value =
        fit(mapped, attribute, parse_value(attribute.type, root.text("discriminatorValue", mapped.name)));
  } catch (const Invalid& error) {
    work.findings.error(at, "the discriminatorValue of {} does not fit: {}", mapped.name, error.what());
    return;
  }
  for (const Class* other : table_mates(work, mapped)) {
    if (other->discriminator_value == mapped.discriminator_value) {
      work.findings.error(at, "{} has the same discriminatorValue as {}", mapped.name, other->name);
    }
  }
}

// Two subclasses may each use one column of their table, if they agree on what it holds.
void check_shared_columns(Workspace& work, const Class& mapped) {
  const Class* stored = stored_ancestor(work, mapped);
  const std::size_t inherited = stored != nullptr ? stored->attributes.size() : 0;
  for (const Class* other : table_mates(work, mapped)) {
    for (const Attribute& own : std::span(mapped.attributes).subspan(inherited)) {
      for (const Attribute& theirs : other->attributes) {
        if (own.type != theirs.type && !own.column.empty() && absl::EqualsIgnoreCase(own.column, theirs.column)) {
          work.findings.error(own.location, "the column {} has the type {} in {}, which shares the table",
                              cited(own.column), java_name(theirs.type), other->name);
        }
      }
    }
  }
}

}  // namespace

const Class* stored_ancestor(const Workspace& work, const Class& mapped) {
  const Class* ancestor = &mapped;
  do {
    ancestor = ancestor->parent ? &work.classes[*ancestor->parent] : nullptr;
  } while (ancestor != nullptr && ancestor->is_abstract());
  return ancestor;
}

void link_parents(Workspace& work) {
  std::vector<std::size_t> level;
  for (Class& mapped : work.classes) {
    const Element& root = *work.roots[mapped.index];
    const Element* super_class = root.child("SuperClass");
    if (super_class == nullptr || !super_class->flag("generated")) {
      level.push_back(mapped.index);
    } else if (const Declaration* parent = work.find(super_class->text("name"), {root.name}, super_class->location)) {
      mapped.parent = parent->position;
      work.classes[*mapped.parent].children.push_back(mapped.index);
    }
  }
  for (std::size_t depth = 0; depth <= max_ancestors; ++depth) {
    std::vector<std::size_t> next;
    for (const std::size_t index : level) {
      work.parents_first.push_back(index);
      std::ranges::copy(work.classes[index].children, std::back_inserter(next));
    }
    level = std::move(next);
  }
  const std::set<std::size_t> reached(work.parents_first.begin(), work.parents_first.end());
  for (const Class& mapped : work.classes) {
    if (reached.contains(mapped.index)) {
      continue;
    }
    work.damaged_classes.insert(mapped.name);
    const Class* ancestor = &mapped;
    for (std::size_t depth = 0; depth < max_ancestors && ancestor->parent; ++depth) {
      ancestor = &work.classes[*ancestor->parent];
    }
    if (ancestor->parent) {
      work.findings.error(work.roots[mapped.index]->child("SuperClass")->location,
                          "the superclasses of {} form a circle, or are more than {}", mapped.name, max_ancestors);
    }
  }
}

void inherit(Workspace& work, Class& mapped, const Element& root) {
  const Class* parent = mapped.parent ? &work.classes[*mapped.parent] : nullptr;
  mapped.inheritance = inheritance_of(mapped, root, parent);
  if (mapped.inheritance == Inheritance::none && !mapped.children.empty() && !root.has("superClassType")) {
    work.findings.error(root.location, "{} needs a superClassType, because {} extends it", mapped.name,
                        work.classes[mapped.children.front()].name);
  }
  if (parent != nullptr) {
    mapped.attributes = parent->attributes;
    mapped.axes = parent->axes;
    mapped.embedded_values = parent->embedded_values;
    mapped.source = parent->source;
    mapped.discriminator = parent->discriminator;
  }
  read_table(work, mapped, root);
}

void check_hierarchy(Workspace& work, Class& mapped, const Element& root) {
  if (const Class* stored = stored_ancestor(work, mapped)) {
    keep_identity(work, mapped, *stored);
  }
  if (mapped.discriminator && mapped.inheritance == Inheritance::table_per_class) {
    work.findings.error(root.location, "{} is in a table-for-all-subclasses hierarchy, which has one table",
                        mapped.name);
  }
  if (root.has("discriminator")) {
    name_discriminator(work, mapped, root);
  } else if (mapped.inheritance == Inheritance::single_table && !mapped.discriminator) {
    work.findings.error(root.location, "{} has mapped subclasses in its table, so it needs discriminator=\"ATTRIBUTE\"",
                        mapped.name);
  } else if (root.has("discriminatorValue") && !mapped.discriminator &&
             (!mapped.parent || work.classes[*mapped.parent].inheritance != Inheritance::single_table)) {
    work.findings.error(root.location_of("discriminatorValue"), "{} has no discriminator to take a value", mapped.name);
  }
  if (mapped.discriminator && !mapped.is_abstract()) {
    read_discriminator_value(work, mapped, root);
    check_shared_columns(work, mapped);
  }
}

}  // namespace attune::detail
