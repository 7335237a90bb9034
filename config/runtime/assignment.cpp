#include "config/runtime/assignment.hpp"

#include <algorithm>

#include "attune/parse_filter.hpp"

namespace attune::detail {
namespace {

bool can_hold(const ConnectionManager& manager, const Class& mapped) {
  return manager.router || mapped.source || mapped.is_abstract() || !manager.shards.unsharded.url.empty();
}

std::string elsewhere(const Location& location) { return location.file.empty() ? "" : ", at " + to_text(location); }

class Assigner {
 public:
  Assigner(const Model& model, Findings& findings)
      : model_(model), findings_(findings), assigned_(model.classes().size()) {}

  void take_listed(const ConnectionManager& manager) {
    if (manager.classes.empty() && takes_rest_ != nullptr) {
      findings_.error(manager.location,
                      "only one ConnectionManager can list no class and take the rest, but there is another{}",
                      elsewhere(takes_rest_->location));
    } else if (manager.classes.empty()) {
      takes_rest_ = &manager;
    }
    for (const ClassConfiguration& configured : manager.classes) {
      try {
        if (!configured.name.empty() || configured.location.file.empty()) {
          take(manager, configured, model_.named(configured.name));
        }
      } catch (const Invalid& error) {
        findings_.error(configured.location, "{}", error.what());
      }
    }
  }

  std::vector<ManagedClass> finish() {
    for (const Class& mapped : model_.classes()) {
      if (!mapped.parent && !mapped.pure) {
        settle(mapped, {takes_rest_, takes_rest_ != nullptr ? takes_rest_->defaults : ClassOptions()});
      }
    }
    return std::move(assigned_);
  }

 private:
  void take(const ConnectionManager& manager, const ClassConfiguration& configured, const Class& mapped) {
    ManagedClass& assignment = assigned_[mapped.index];
    if (mapped.pure) {
      throw Invalid(fmt::format("{} is a pure object, which no database holds", mapped.name));
    }
    if (assignment.listed_at != nullptr) {
      throw Invalid(fmt::format("{} is already listed{}", mapped.name, elsewhere(*assignment.listed_at)));
    }
    assignment = {&manager, configured.options, &configured.location};
    if (has_database(manager) && !can_hold(manager, mapped)) {
      throw Invalid(fmt::format("{} has no source attribute, so its ConnectionManager needs a url without a source",
                                mapped.name));
    }
    if (!configured.load_filter.empty()) {
      assignment.options.load_filter =
          expr::all_of({assignment.options.load_filter, parse_filter(model_, mapped, configured.load_filter)});
    }
    if (!assignment.options.load_filter.empty() && assignment.options.cache != CacheType::full) {
      throw Invalid(fmt::format("{} has a loadFilter, which needs cacheType=\"full\"", mapped.name));
    }
  }

  // What a class hands on to a relative that the file does not list.
  static ManagedClass handed_on(ManagedClass from, bool downwards) {
    from.listed_at = nullptr;
    from.options.table.clear();
    from.options.base_tables.clear();
    from.options.load_filter = downwards ? from.options.load_filter : Filter();
    return from;
  }

  // The subclasses of an abstract class share no table, so they may be in different managers. It is then in none.
  void settle(const Class& mapped, const ManagedClass& otherwise) {
    ManagedClass& own = assigned_[mapped.index];
    if (!mapped.is_abstract()) {
      settle_stored(mapped, otherwise);
      return;
    }
    const bool listed = own.listed_at != nullptr;
    for (const std::size_t child : mapped.children) {
      settle(model_[child], listed ? handed_on(own, true) : otherwise);
    }
    if (!listed) {
      own = mapped.children.empty() ? otherwise : handed_on(assigned_[mapped.children.front()], false);
    }
    const auto stray = std::ranges::find_if(mapped.children,
                                            [&](std::size_t child) { return assigned_[child].manager != own.manager; });
    if (stray != mapped.children.end()) {
      if (listed) {
        findings_.error(*own.listed_at, "{} must be in the same ConnectionManager as its subclass {}", mapped.name,
                        model_[*stray].name);
      }
      own = {};
    }
  }

  // Classes that share rows are all in one manager.
  void settle_stored(const Class& root, const ManagedClass& otherwise) {
    const std::vector<const Class*> family = model_.with_descendants(root);
    const auto listed = std::ranges::find_if(
        family, [&](const Class* member) { return assigned_[member->index].listed_at != nullptr; });
    if (listed == family.end() && (otherwise.manager == nullptr || !can_hold(*otherwise.manager, root))) {
      return;
    }
    if (listed != family.begin()) {
      assigned_[root.index] = listed == family.end() ? otherwise : handed_on(assigned_[(*listed)->index], false);
    }
    for (const Class* member : std::span(family).subspan(1)) {
      ManagedClass& own = assigned_[member->index];
      const ManagedClass& parent = assigned_[*member->parent];
      if (own.listed_at == nullptr) {
        own = handed_on(parent, true);
      } else if (own.manager != assigned_[root.index].manager) {
        findings_.error(*own.listed_at, "{} and {} are in one hierarchy, so they must be in one ConnectionManager",
                        member->name, (*listed)->name);
      } else if (member->discriminator && model_[*member->parent].discriminator) {
        check_shared_table(*member, own, parent);
      }
    }
  }

  void check_shared_table(const Class& member, const ManagedClass& own, const ManagedClass& parent) {
    if (own.options.schema != parent.options.schema || !own.options.table.empty() || !own.options.base_tables.empty()) {
      findings_.error(*own.listed_at, "{} is in the table of {}, so it cannot have another schema or table",
                      member.name, model_[*member.parent].name);
    }
  }

  const Model& model_;
  Findings& findings_;
  std::vector<ManagedClass> assigned_;
  const ConnectionManager* takes_rest_ = nullptr;
};

}  // namespace

bool has_database(const ConnectionManager& manager) {
  const ShardOptions& shards = manager.shards;
  return !shards.unsharded.url.empty() || !shards.by_source.empty() || !shards.ranges.empty() ||
         !shards.buckets.empty();
}

std::vector<ManagedClass> assign_classes(const std::vector<ConnectionManager>& managers, const Model& model,
                                         Findings& findings) {
  Assigner assigner(model, findings);
  for (const ConnectionManager& manager : managers) {
    assigner.take_listed(manager);
  }
  return assigner.finish();
}

}  // namespace attune::detail
