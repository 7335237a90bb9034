#include "cli/commands/exec/steps.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <memory>
#include <span>

#include "core/model/forms.hpp"
#include "core/transaction/graphs/subjects.hpp"
#include "core/transaction/objects/admission.hpp"

namespace attune::cli {
namespace {

// What reading the steps of one request shares.
struct StepContext {
  const Model& model;
  detail::RecordBudget records;
  std::shared_ptr<std::vector<detail::WriteSubject>> edited;  // by the steps since the last one of another kind
};

class StepKey {
 public:
  // The source may be among the values instead.
  StepKey(const Class& mapped, const Fields& step) {
    const Json& key = step.object("key");
    for (const auto& member : key.items()) {
      if (std::ranges::find(mapped.identity, mapped.attribute(member.key()).index) == mapped.identity.end()) {
        throw Invalid(fmt::format("{}.{} is not part of the key", mapped.name, member.key()));
      }
    }
    for (const std::size_t index : mapped.identity) {
      const Attribute& attribute = mapped.attributes[index];
      const bool in_values = index == mapped.source && !key.contains(attribute.name) && step.has("values");
      const Json& holder = in_values ? step.object("values") : key;
      if (!holder.contains(attribute.name)) {
        throw Invalid(fmt::format("the key of {} needs {}", mapped.name, attribute.name));
      }
      values_.push_back(detail::value_from_json(holder.at(attribute.name), mapped, attribute));
    }
  }

  const std::vector<Value>& values() const { return values_; }
  std::vector<ValueView> views() const { return {values_.begin(), values_.end()}; }

 private:
  std::vector<Value> values_;
};

// A lone one needs no array around it.
std::span<const Json> children_in(const Json& json) {
  if (json.is_array()) {
    return json.get_ref<const Json::array_t&>();
  }
  return {&json, json.is_null() ? 0U : 1U};
}

Record new_record(StepContext& context, const Class& mapped, const Json& values) {
  context.records.take(mapped);
  Record record{.mapped = &mapped, .values = std::vector<Value>(mapped.attributes.size())};
  if (!values.is_object()) {
    throw Invalid(fmt::format("the values of a {} have to be a JSON object", mapped.name));
  }
  for (const auto& member : values.items()) {
    const Json& json = member.value();
    if (const Relationship* relationship = mapped.find_relationship(member.key())) {
      Dependents& dependents = record.dependents.emplace_back(Dependents{relationship});
      for (const Json& child : children_in(json)) {
        dependents.records.push_back(new_record(context, context.model[relationship->target()], child));
      }
      continue;
    }
    const Attribute& attribute = mapped.attribute(member.key());
    if (attribute.role == Attribute::Role::from || attribute.role == Attribute::Role::to) {
      throw Invalid(
          fmt::format(R"({}.{} cannot be given: "business", "until" and "at" decide it)", mapped.name, attribute.name));
    }
    record.values[attribute.index] = detail::value_from_json(json, mapped, attribute);
    if (json.is_null()) {
      record.nulls.push_back(attribute.index);
    }
  }
  return record;
}

AsOf dates_of(const Class& mapped, const Fields& step) {
  const AsOf dates{.business = step.optional_time("business"), .business_until = step.optional_time("until")};
  if (dates.business && mapped.business_axis() == nullptr &&
      std::ranges::none_of(mapped.relationships, &Relationship::dependent)) {
    throw Invalid(mapped.name + " has no business date");
  }
  return dates;
}

Json key_json(const Class& mapped, const Tuple& identity) {
  Json key = Json::object();
  for (std::size_t part = 0; part < identity.size(); ++part) {
    const Attribute& attribute = mapped.attributes[mapped.identity[part]];
    key[attribute.name] = detail::value_to_json(identity[part], attribute);
  }
  return key;
}

using Insert = RowEditor (Transaction::*)(const Record&, const AsOf&);
using Change = void (RowEditor::*)(std::span<const NewValue>);
using End = void (Transaction::*)(const Class&, KeyView, const AsOf&);

template <Insert Method>
Step insert_step(StepContext& context, const Class& mapped, const Fields& step) {
  step.allow_only({"op", "class", "values", "business", "until"});
  Record record = new_record(context, mapped, step.object("values"));
  const bool generates = std::ranges::any_of(mapped.key, [&](std::size_t part) {
    return record.values[part].is_null() && detail::is_made_if_left_out(mapped.attributes[part]);
  });
  return [record = std::move(record), generates, dates = dates_of(mapped, step)](Transaction& transaction) {
    const RowEditor inserted = (transaction.*Method)(record, dates);
    return generates ? key_json(*record.mapped, identity_of(*record.mapped, inserted.row())) : Json();
  };
}

// Of a stored row, only the attributes that are given change.
std::vector<Assignment> upsert_assignments(const Class& mapped, const Fields& step) {
  const Json& values = step.object("values");
  std::vector<Assignment> assignments;
  for (const Json& name : step.has("increment") ? step.array("increment") : Json::array()) {
    if (!name.is_string() || !values.contains(name.get<std::string>())) {
      throw Invalid(R"("increment" lists names of attributes that are among the "values")");
    }
    const std::size_t index = mapped.attribute(name.get<std::string>()).index;
    assignments.push_back({index, expr::apply(Op::add, {expr::attribute(index), expr::incoming(index)})});
  }
  for (const Attribute& attribute : mapped.attributes) {
    if (values.contains(attribute.name) && !attribute.key && detail::is_changeable(mapped, attribute) &&
        std::ranges::count(assignments, attribute.index, &Assignment::attribute) == 0) {
      assignments.push_back({attribute.index, expr::incoming(attribute.index)});
    }
  }
  return assignments;
}

Step upsert_step(StepContext& context, const Class& mapped, const Fields& step) {
  step.allow_only({"op", "class", "values", "index", "increment", "do_nothing"});
  if (step.flag("do_nothing") && step.has("increment")) {
    throw Invalid(R"(an upsert takes "do_nothing" or "increment", not both)");
  }
  Record record = new_record(context, mapped, step.object("values"));
  OnConflict on_conflict{.index = step.text_or_empty("index")};
  on_conflict.assignments = step.flag("do_nothing") ? on_conflict.assignments : upsert_assignments(mapped, step);
  on_conflict.do_nothing = on_conflict.assignments.empty();
  return [record = std::move(record), on_conflict](Transaction& transaction) {
    return key_json(*record.mapped, transaction.upsert_records({&record, 1}, on_conflict).front());
  };
}

template <Change Method>
Step change_step(StepContext& context, const Class& mapped, const Fields& step) {
  step.allow_only({"op", "class", "key", "values", "business", "until"});
  std::vector<NewValue> values;
  const Json& given = step.object("values");
  const Json& key = step.object("key");
  for (const auto& member : given.items()) {
    const Attribute& attribute = mapped.attribute(member.key());
    if (attribute.index != mapped.source ||
        (key.contains(attribute.name) && key.at(attribute.name) != member.value())) {
      values.push_back({&attribute, detail::value_from_json(member.value(), mapped, attribute)});
    }
  }
  const StepKey edited(mapped, step);
  const bool is_first = !context.edited;
  context.edited = is_first ? std::make_shared<std::vector<detail::WriteSubject>>() : context.edited;
  context.edited->push_back({&mapped, edited.values()});
  return [&mapped, edited, values, dates = dates_of(mapped, step),
          ahead = is_first ? context.edited : nullptr](Transaction& transaction) {
    if (ahead && ahead->size() > 1) {
      detail::read_ahead_of_edits(transaction.work(), *ahead);
    }
    (transaction.edit_row(mapped, edited.views(), dates).*Method)(values);
    return Json();
  };
}

Step in_place_step(StepContext& context, const Class& mapped, const Fields& step) {
  step.allow_only({"op", "class", "key", "values", "business"});
  return change_step<&RowEditor::set_all_in_place>(context, mapped, step);
}

void require_only_source(const Class& mapped, const Fields& step) {
  if (!step.has("values")) {
    return;
  }
  for (const auto& member : step.object("values").items()) {
    if (mapped.attribute(member.key()).index != mapped.source) {
      throw Invalid(fmt::format(R"("{}" takes no value for {})", step.text("op"), member.key()));
    }
  }
}

template <End Method>
Step end_step(StepContext& /*context*/, const Class& mapped, const Fields& step) {
  const bool purges = step.text("op") == "purge";
  step.allow_only({"op", "class", "key", "values", "business", purges ? "all_versions" : "until"});
  require_only_source(mapped, step);
  const AsOf dates = step.flag("all_versions") ? all_versions() : dates_of(mapped, step);
  return [&mapped, key = StepKey(mapped, step), dates](Transaction& transaction) {
    (transaction.*Method)(mapped, key.views(), dates);
    return Json();
  };
}

Step move_start_step(StepContext& /*context*/, const Class& mapped, const Fields& step) {
  step.allow_only({"op", "class", "key", "business", "to"});
  return [&mapped, key = StepKey(mapped, step), start = step.time("business"),
          to = step.time("to")](Transaction& transaction) {
    transaction.move_row_start(mapped, key.views(), start, to);
    return Json();
  };
}

Step restore_step(StepContext& /*context*/, const Class& mapped, const Fields& step) {
  step.allow_only({"op", "class", "key", "known_at"});
  return [&mapped, key = StepKey(mapped, step), time = step.time("known_at")](Transaction& transaction) {
    transaction.restore_row(mapped, key.views(), time);
    return Json();
  };
}

Step read_step(StepContext& context, const Json& json) {
  static const std::map<std::string_view, Step (*)(StepContext&, const Class&, const Fields&)> readers{
      {"insert", insert_step<&Transaction::insert_record>},
      {"insert_with_increment", insert_step<&Transaction::insert_record_with_increment>},
      {"upsert", upsert_step},
      {"set", change_step<&RowEditor::set_all>},
      {"increment", change_step<&RowEditor::increment_all>},
      {"amend", change_step<&RowEditor::amend_all>},
      {"set_in_place", in_place_step},
      {"delete", end_step<&Transaction::remove_row>},
      {"terminate", end_step<&Transaction::terminate_row>},
      {"purge", end_step<&Transaction::purge_row>},
      {"move_start", move_start_step},
      {"restore", restore_step}};
  const Fields step(json, "a step");
  const std::size_t edits = context.edited ? context.edited->size() : 0;
  Step read = choose_op(readers, step.text("op"))(context, context.model.named(step.text("class")), step);
  if (context.edited && context.edited->size() == edits) {
    context.edited = nullptr;
  }
  return read;
}

}  // namespace

std::vector<Step> read_steps(const Model& model, const Json& steps) {
  StepContext context{model, detail::RecordBudget()};
  std::vector<Step> read;
  for (const Json& json : steps) {
    try {
      read.push_back(read_step(context, json));
    } catch (const Invalid& error) {
      throw Invalid(fmt::format("step {}: {}", read.size() + 1, error.what()), error.details());
    }
  }
  return read;
}

}  // namespace attune::cli
