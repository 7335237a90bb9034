#include "core/sql/from_clause.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "core/sql/spelling.hpp"
#include "core/sql/stored_values.hpp"
#include "core/topology/names.hpp"

namespace attune::detail {
namespace {

enum class Subclasses { ignored, told_apart };

// A class that has a table, joined to those of its ancestors and perhaps of its descendants.
class Branch {
 public:
  struct Member {
    const Class* mapped;
    std::vector<std::string> columns;
    std::string test;  // true for its rows, and for those of its subclasses
  };

  Branch(const Placement& placement, const Class& top, std::string alias, Subclasses subclasses)
      : placement_(placement), alias_(std::move(alias)) {
    add(top, "JOIN");
    const std::vector<const Class*> family = placement.model().with_descendants(top);
    if (top.discriminator && !aliases_.contains(top.index)) {
      restriction_ = discriminator_among(family);
    }
    for (const Class* descendant : family) {
      if (subclasses == Subclasses::told_apart && descendant != &top && !descendant->is_abstract()) {
        add(*descendant, "LEFT JOIN");
      }
    }
  }

  const std::vector<Member>& members() const { return members_; }
  FromClause from() const { return {tables_, restriction_, members_.front().columns}; }

  // The position of a row's class among the members, counted from `first`.
  std::string member_number(std::size_t first) const {
    std::string tests;
    for (std::size_t i = members_.size() - 1; i > 0; --i) {
      tests += fmt::format(" WHEN {} THEN {}", members_[i].test, first + i);
    }
    return tests.empty() ? std::to_string(first) : fmt::format("CASE{} ELSE {} END", tests, first);
  }

 private:
  void add(const Class& mapped, std::string_view join) {
    Member member{&mapped, std::vector<std::string>(mapped.attributes.size()), {}};
    for (const MappedTable& table : placement_.model().tables_of(mapped)) {
      const auto [entry, is_new] = aliases_.try_emplace(
          table.owner->index, aliases_.empty() ? alias_ : fmt::format("{}_{}", alias_, aliases_.size()));
      std::vector<std::string> links;
      for (const Attribute* attribute : table.attributes) {
        const std::string column = entry->second + "." + quote_name(placement_.column(*attribute));
        std::string& known = member.columns[attribute->index];
        if (known.empty()) {
          known = column;
        } else if (attribute->key || attribute->role == Attribute::Role::to) {
          links.push_back(link(*attribute, known, column));
        }
        if (table.owner == &mapped && attribute->key && !attribute->nullable) {
          member.test = column + " IS NOT NULL";
        }
      }
      if (is_new) {
        const std::string named = quote_table(placement_.table(*table.owner)) + " AS " + entry->second;
        tables_ += tables_.empty() ? named : fmt::format(" {} {} ON {}", join, named, fmt::join(links, " AND "));
      }
    }
    members_.push_back(std::move(member));
    if (members_.back().test.empty()) {
      members_.back().test = discriminator_among({&mapped});
    }
  }

  std::string link(const Attribute& attribute, const std::string& left, const std::string& right) const {
    const bool may_be_null = attribute.nullable && attribute.key;
    return fmt::format("{} {} {}", column_value(placement_, attribute, left),
                       may_be_null ? "IS NOT DISTINCT FROM" : "=", column_value(placement_, attribute, right));
  }

  std::string discriminator_among(const std::vector<const Class*>& classes) const {
    std::vector<std::string> literals;
    for (const Class* mapped : classes) {
      if (const Value& value = mapped->discriminator_value; mapped->discriminator && !value.is_null()) {
        literals.push_back(value.get_if<std::string>() != nullptr ? quote_text(to_text(value)) : to_text(value));
      }
    }
    return literals.empty() ? "1 = 0"
                            : fmt::format("{} IN ({})", members_.back().columns[*classes.front()->discriminator],
                                          fmt::join(literals, ", "));
  }

  const Placement& placement_;
  std::string alias_;
  std::map<std::size_t, std::string> aliases_;  // by the class that owns the table
  std::string tables_;
  std::string restriction_;
  std::vector<Member> members_;  // parents before children
};

void add_branches(const Placement& placement, const Class& mapped, const std::string& alias, Subclasses subclasses,
                  std::vector<Branch>& branches) {
  const Class& queried = placement.mapped();
  if (mapped.axes.size() != queried.axes.size() || mapped.source != queried.source) {
    throw Invalid(
        fmt::format("{} cannot be queried, because its subclass {} adds a source or an as-of attribute: query that",
                    queried.name, mapped.name));
  }
  if (!mapped.is_abstract()) {
    branches.emplace_back(placement, mapped, alias, subclasses);
    return;
  }
  for (const std::size_t child : mapped.children) {
    add_branches(placement, placement.model()[child], alias, subclasses, branches);
  }
}

// Lays the columns of one or more branches side by side. The queried class's attributes come first, and are shared.
class ResultLayout {
 public:
  ResultLayout(const Placement& placement, const std::string& alias, Subclasses subclasses)
      : placement_(placement), alias_(alias) {
    add_branches(placement, placement.mapped(), alias, subclasses, branches_);
    for (const Attribute& attribute : placement.mapped().attributes) {
      shared_.push_back(attribute.role == Attribute::Role::source ? RowSource::no_column : add_column(attribute));
    }
    shared_count_ = columns_.size();
    for (std::size_t branch = 0; branch < branches_.size(); ++branch) {
      first_shapes_.push_back(shapes_.size());
      for (const Branch::Member& member : branches_[branch].members()) {
        add_shape(branch, member);
      }
    }
  }

  RowSource source() const {
    RowSource source{.from = branches_.size() == 1 ? branches_.front().from() : united(), .shapes = shapes_};
    std::vector<std::string> list = branches_.size() == 1 ? select_list(0) : std::vector<std::string>();
    while (list.size() < columns_.size() + (shapes_.size() > 1 ? 1 : 0)) {
      list.push_back(fmt::format("{}.c{}", alias_, list.size()));
    }
    for (std::size_t at = 0; at < columns_.size(); ++at) {
      list[at] = selected_sql(placement_.dialect(), *columns_[at].attribute, list[at]);
    }
    source.whole_select_list = fmt::format("{}", fmt::join(list, ", "));
    for (std::size_t at = 0; at < columns_.size(); ++at) {
      list[at] = columns_[at].attribute->lazy ? "NULL" : list[at];
    }
    source.select_list = fmt::format("{}", fmt::join(list, ", "));
    source.width = list.size();
    return source;
  }

 private:
  struct Column {
    const Attribute* attribute;
    std::map<std::size_t, std::string> by_branch;
  };

  std::size_t add_column(const Attribute& attribute) {
    columns_.push_back({&attribute, {}});
    return columns_.size() - 1;
  }

  void add_shape(std::size_t branch, const Branch::Member& member) {
    RowSource::Shape shape{member.mapped, shared_};
    for (const Attribute& attribute : member.mapped->attributes) {
      const std::string& text = member.columns[attribute.index];
      if (attribute.index >= shared_.size()) {
        const auto selected = std::ranges::find_if(columns_, [&](const Column& column) {
          return column.attribute->type == attribute.type && column.attribute->form == attribute.form &&
                 column.attribute->lazy == attribute.lazy && column.by_branch.contains(branch) &&
                 column.by_branch.at(branch) == text;
        });
        const auto position = static_cast<std::size_t>(selected - columns_.begin());
        shape.positions.push_back(position < columns_.size() ? position : add_column(attribute));
      }
      if (shape.positions[attribute.index] != RowSource::no_column) {
        columns_[shape.positions[attribute.index]].by_branch.try_emplace(branch, text);
      }
    }
    shapes_.push_back(std::move(shape));
  }

  std::vector<std::string> select_list(std::size_t branch) const {
    std::vector<std::string> list;
    for (const Column& column : columns_) {
      const auto own = column.by_branch.find(branch);
      // PostgreSQL settles a union's types pair by pair, and would take two bare nulls for text.
      // A time keeps its own type, since a cast would put a zoned one on the session's clock.
      const Type type = column.attribute->type;
      const bool cast = placement_.dialect() == Dialect::postgres && branches_.size() != 1 &&
                        (list.size() >= shared_count_ || branches_.empty()) &&
                        !(is_moment(type) && own != column.by_branch.end());
      list.push_back(
          (own != column.by_branch.end() ? own->second : "NULL") +
          (cast ? fmt::format("::{}", column.attribute->form == Form::duration ? "interval" : postgres_type(type))
                : ""));
    }
    if (shapes_.size() > 1) {
      list.push_back(branches_[branch].member_number(first_shapes_[branch]));
    }
    return list;
  }

  FromClause united() const {
    std::vector<std::string> selects;
    for (std::size_t branch = 0; branch < std::max<std::size_t>(branches_.size(), 1); ++branch) {
      std::vector<std::string> list = select_list(branch);
      for (std::size_t i = 0; i < list.size(); ++i) {
        list[i] += fmt::format(" AS c{}", i);
      }
      const FromClause from = branches_.empty() ? FromClause{"(SELECT 1) AS none", "1 = 0"} : branches_[branch].from();
      selects.push_back(fmt::format("SELECT {} FROM {}{}{}", list.empty() ? "1" : fmt::to_string(fmt::join(list, ", ")),
                                    from.tables, from.restriction.empty() ? "" : " WHERE ", from.restriction));
    }
    FromClause from{.tables = fmt::format("({}) AS {}", fmt::join(selects, " UNION ALL "), alias_)};
    for (const std::size_t position : shared_) {
      from.columns.push_back(position == RowSource::no_column ? "" : fmt::format("{}.c{}", alias_, position));
    }
    return from;
  }

  const Placement& placement_;
  std::string alias_;
  std::vector<Branch> branches_;
  std::vector<std::size_t> first_shapes_;  // for each branch
  std::vector<Column> columns_;
  std::vector<std::size_t> shared_;  // the position of each of the queried class's attributes
  std::size_t shared_count_ = 0;
  std::vector<RowSource::Shape> shapes_;
};

}  // namespace

FromClause from_clause(const Placement& placement, const std::string& alias) {
  if (!placement.mapped().is_abstract()) {
    return Branch(placement, placement.mapped(), alias, Subclasses::ignored).from();
  }
  return ResultLayout(placement, alias, Subclasses::ignored).source().from;
}

const RowSource& Placement::row_source() const {
  const std::lock_guard lock(row_source_mutex_);
  if (!row_source_) {
    row_source_ = std::make_shared<const RowSource>(ResultLayout(*this, "t0", Subclasses::told_apart).source());
  }
  return *row_source_;
}

}  // namespace attune::detail
