#include "core/session/binding.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "attune/error.hpp"
#include "attune/uuid.hpp"
#include "core/topology/topology.hpp"
#include "core/value/zero_of.hpp"

namespace attune::detail {
namespace {

// A Data struct cannot tell a source that was left out from a zero.
bool is_left_out(const Attribute& attribute, const Value& value) {
  return value.is_null() || same(value, zero_of(attribute.type)) ||
         (attribute.form == Form::uuid && value == Value(Uuid().to_string()));
}

}  // namespace

Query within_source(const Binding* binding, Query query) {
  if (binding != nullptr && query.mapped != nullptr && query.mapped->source) {
    query.filter = expr::all_of({expr::equal(*query.mapped->source, binding->source), query.filter});
  }
  return query;
}

SqlTarget within_source(const Binding* binding, const Model& model, SqlTarget target) {
  if (binding == nullptr || !target.source.is_null()) {
    return target;
  }
  if (target.mapped == nullptr && target.reads.empty()) {
    const auto sharded =
        std::ranges::find_if(model.classes(), [](const Class& each) { return each.source.has_value(); });
    target.mapped = sharded != model.classes().end() ? &*sharded : nullptr;
  }
  target.source = binding->source;
  return target;
}

Record within_source(const Binding& binding, Record record) {
  if (record.mapped != nullptr && record.mapped->source && *record.mapped->source < record.values.size()) {
    const Class& mapped = *record.mapped;
    Value& value = record.values[*mapped.source];
    const Value bound = typed_source(mapped, binding.source);
    if (!is_left_out(mapped.attributes[*mapped.source], value) && typed_source(mapped, value) != bound) {
      throw Invalid(fmt::format("this session is bound to the source {:.80}, so it cannot write a {} of {:.80}",
                                to_text(bound), mapped.name, to_text(value)));
    }
    value = bound;
  }
  for (Dependents& listed : record.dependents) {
    for (Record& dependent : listed.records) {
      dependent = within_source(binding, std::move(dependent));
    }
  }
  return record;
}

}  // namespace attune::detail
