#include "core/code/decode.hpp"

#include <absl/container/inlined_vector.h>
#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <functional>
#include <iterator>
#include <ranges>
#include <utility>

#include "attune/error.hpp"
#include "core/code/layout.hpp"
#include "core/code/overlay_dates.hpp"
#include "core/filter/related.hpp"
#include "core/filter/tree.hpp"

namespace attune::detail {
namespace {

template <class Time>
Time time_from(Word word) {
  return Time(typename Time::duration(static_cast<std::int64_t>(word)));
}

const Relationship* relationship_at(Word address) {
  return reinterpret_cast<const Relationship*>(address);  // NOLINT(performance-no-int-to-ptr)
}

Value decoded_value(Instruction kind, Word number, CodeView data) {
  switch (kind) {
    case Instruction::boolean:
      return number != 0;
    case Instruction::small_integer:
      return static_cast<std::int64_t>(number << 8U) >> 8;  // with its sign
    case Instruction::integer:
      return static_cast<std::int64_t>(data[0]);
    case Instruction::real:
      return std::bit_cast<double>(data[0]);
    case Instruction::decimal:
      return Decimal::from_digits(Decimal::Digits{static_cast<std::int64_t>(data[1])} << 64 | data[0],
                                  static_cast<int>(number));
    case Instruction::text:
      return std::string(reinterpret_cast<const char*>(data.data()), number);
    case Instruction::bytes:
      return ValueView(std::as_bytes(data).first(number));
    case Instruction::date:
      return time_from<Date>(data[0]);
    case Instruction::time:
      return TimeOfDay{time_from<Timestamp>(data[0]).time_since_epoch()};
    case Instruction::timestamp:
      return time_from<Timestamp>(data[0]);
    default:
      return {};
  }
}

AsOf decoded_dates(Word flags, CodeView data) {
  const auto next_if = [&](Word flag) -> std::optional<Timestamp> {
    if ((flags & flag) == 0) {
      return std::nullopt;
    }
    return time_from<Timestamp>(std::exchange(data, data.subspan(1)).front());
  };
  return {.business = next_if(has_business),
          .processing = next_if(has_processing),
          .business_until = next_if(has_business_until),
          .all_business = (flags & has_all_business) != 0,
          .all_processing = (flags & has_all_processing) != 0};
}

// In wildcards, * and ? are wild, and ' escapes the next character.
std::string pattern_for_wildcards(std::string_view wildcards) {
  std::string pattern;
  for (std::size_t i = 0; i < wildcards.size(); ++i) {
    if (wildcards[i] == '*' || wildcards[i] == '?') {
      pattern += wildcards[i] == '*' ? '%' : '_';
      continue;
    }
    i += wildcards[i] == '\'' ? 1 : 0;
    pattern += expr::escape_like(wildcards.substr(i, 1));
  }
  return pattern;
}

std::string like_pattern(Pattern kind, const std::string& text) {
  switch (kind) {
    case Pattern::prefix:
      return expr::escape_like(text) + "%";
    case Pattern::suffix:
      return "%" + expr::escape_like(text);
    case Pattern::part:
      return "%" + expr::escape_like(text) + "%";
    case Pattern::wildcards:
      return pattern_for_wildcards(text);
    default:
      return text;
  }
}

// Equality with a null value is a test for null.
Filter equality_of(Expr left, Expr right) {
  if (left->op == Op::constant) {
    std::swap(left, right);
  }
  if (right->op == Op::constant && right->value.is_null()) {
    return expr::apply(Op::is_null, {std::move(left)});
  }
  return expr::apply(Op::equal, {std::move(left), std::move(right)});
}

template <class T>
class Stack {
 public:
  void push(T item) { items_.push_back(std::move(item)); }
  T& top() { return items_.back(); }
  T pop() {
    T item = std::move(items_.back());
    items_.pop_back();
    return item;
  }
  // In the order in which they were pushed.
  std::vector<T> pop(std::size_t count) {
    const auto first = items_.end() - static_cast<std::ptrdiff_t>(count);
    std::vector<T> popped(std::make_move_iterator(first), std::make_move_iterator(items_.end()));
    items_.erase(first, items_.end());
    return popped;
  }
  std::vector<T> pop_all() { return pop(items_.size()); }

 private:
  absl::InlinedVector<T, 4> items_;
};

// Runs the instructions that need no query.
class ExpressionMachine {
 public:
  Stack<Value> values;
  Stack<Expr> expressions;
  Stack<std::vector<Value>> arguments;
  Steps steps;

  // `on_clause` is given the instructions that are about queries.
  void run(CodeView code, FunctionRef<void(Instruction, Word, CodeView)> on_clause) {
    while (!code.empty()) {
      const Instruction instruction = instruction_of(code.front());
      const Word number = number_of(code.front());
      const CodeView data = code.subspan(1, data_words(code));
      code = code.subspan(1 + data.size());
      if (pushes_value(instruction)) {
        values.push(decoded_value(instruction, number, data));
      } else if (instruction == Instruction::argument) {
        arguments.push(values.pop(number));
      } else if (instruction == Instruction::step) {
        steps.push_back({relationship_at(number), arguments.pop_all()});
      } else if (instruction < Instruction::from) {
        expressions.push(expression(instruction, number, data));
      } else {
        on_clause(instruction, number, data);
      }
    }
  }
  void run(CodeView code) {
    run(code,
        [](Instruction, Word, CodeView) { throw Invalid("a clause of a query cannot be part of an expression"); });
  }

 private:
  Expr expression(Instruction instruction, Word number, CodeView data) {
    switch (instruction) {
      case Instruction::constant:
        return expr::constant(values.pop());
      case Instruction::java_constant:
        return Expr({.op = Op::java_constant, .value = values.pop()});
      case Instruction::attribute:
        return expr::attribute(number);
      case Instruction::test:
        return test(small_of<Op>(number), large_of(number));
      case Instruction::apply:
        return expr::apply(small_of<Op>(number), expressions.pop(large_of(number)));
      case Instruction::equality: {
        Expr right = expressions.pop();
        return equality_of(expressions.pop(), std::move(right));
      }
      case Instruction::all_of:
        return expr::all_of(expressions.pop(number));
      case Instruction::any_of:
        return expr::any_of(expressions.pop(number));
      case Instruction::negation:
        return expr::negation(expressions.pop());
      case Instruction::in:
        return expr::in(expressions.pop(small_of(number)), values.pop(large_of(number)));
      case Instruction::like:
        return expr::like(expressions.pop(), like_pattern(small_of<Pattern>(number), values.pop().get<std::string>()));
      case Instruction::as_of:
        return expr::as_of(number, expressions.pop());
      case Instruction::all_versions:
        return expr::all_versions(number);
      case Instruction::node:
        return node(small_of<Op>(number), data);
      case Instruction::any_along:
        return along(any_related);
      case Instruction::value_along:
        return along(related_value);
      default:
        return {};
    }
  }

  Filter test(Op op, std::size_t attribute) {
    if (op == Op::equal) {
      return expr::equal(attribute, values.pop());
    }
    return expr::apply(op, {expr::attribute(attribute), expr::constant(values.pop())});
  }

  Expr node(Op op, CodeView data) {
    ExprNode made{.op = op, .operands = expressions.pop(data[node_operands]), .index = data[node_index]};
    made.value = values.pop();
    made.values = values.pop(data[node_values]);
    const auto end_at = [&](std::size_t at) { return JoinEnd{large_of(data[at]), small_of(data[at]) != 0}; };
    for (std::size_t at = node_words; at < data.size(); at += 2) {
      made.joins.push_back({end_at(at), end_at(at + 1)});
    }
    return Expr(std::move(made));
  }

  Expr along(Expr (*through)(const Relationship&, Expr)) {
    Expr reached = expressions.pop();
    const Steps path = std::exchange(steps, {});
    for (const Step& step : std::views::reverse(path)) {
      reached = through(with_arguments(*step.relationship, step.arguments), std::move(reached));
    }
    return reached;
  }
};

class ReadMachine {
 public:
  explicit ReadMachine(const Model& model) : model_(model) {}

  Read run(CodeView code) {
    machine_.run(code,
                 [this](Instruction instruction, Word number, CodeView data) { clause(instruction, number, data); });
    if (!machine_.steps.empty()) {
      read_.step = std::move(machine_.steps.front());
      read_.owner_values = machine_.values.pop_all();
    }
    return std::move(read_);
  }

 private:
  void clause(Instruction instruction, Word number, CodeView data) {
    if (instruction == Instruction::from) {
      side_ = read_.first.from.mapped == nullptr ? &read_.first : &read_.then.emplace_back().with;
      side_->from.mapped = &model_[number];
    } else if (instruction == Instruction::combine) {
      read_.then.back().operation = static_cast<SetOperation>(number);
      side_ = nullptr;
    } else if (instruction >= Instruction::reading) {
      change_sql(instruction, number);
    } else if (side_ == nullptr) {
      arrange(instruction, number);
    } else if (instruction >= Instruction::column) {
      change_projection(instruction);
    } else {
      change_query(side_->from, instruction, number, data);
    }
  }

  static std::size_t count_from(Word number) { return number == Code::largest_number ? SIZE_MAX : number; }

  void change_query(Query& query, Instruction instruction, Word number, CodeView data) {
    switch (instruction) {
      case Instruction::where:
        narrow(query.filter);
        break;
      case Instruction::order:
        query.order.push_back({machine_.expressions.pop(), number != 0});
        break;
      case Instruction::limit:
        query.limit = count_from(number);
        break;
      case Instruction::offset:
        query.offset = count_from(number);
        break;
      case Instruction::after:
        query.after = row(model_[large_of(number)], small_of(number) != 0);
        break;
      case Instruction::dates:
        query.dates = overlay_dates(query.dates, decoded_dates(number, data));
        break;
      case Instruction::all_sources:
        query.all_sources = true;
        break;
      case Instruction::bypass_cache:
        query.bypass_cache = true;
        break;
      case Instruction::lock:
        query.lock = {small_of<RowLock::Mode>(number), static_cast<RowLock::IfTaken>(large_of(number))};
        break;
      case Instruction::unfiltered:
        query.unfiltered = true;
        break;
      case Instruction::with_lazy:
        query.with_lazy = true;
        break;
      default:
        add_fetch(query.fetch, std::exchange(machine_.steps, {}));
    }
  }

  void change_sql(Instruction instruction, Word number) {
    if (!read_.sql) {
      read_.sql = SqlRead{.target = {read_.first.from.mapped}};
    }
    if (instruction == Instruction::reading) {
      read_.sql->target.reads.push_back(&model_[number]);
      return;
    }
    const std::vector<Value> values = machine_.values.pop_all();
    read_.sql->statement = {values[0].get<std::string>(), {values.begin() + 2, values.end()}};
    read_.sql->target.source = values[1];
    read_.sql->gives_objects = number != 0;
  }

  void change_projection(Instruction instruction) {
    if (instruction == Instruction::distinct) {
      side_->distinct = true;
    } else if (instruction == Instruction::having) {
      narrow(side_->having);
    } else {
      (instruction == Instruction::column ? side_->columns : side_->group_by).push_back(machine_.expressions.pop());
    }
  }

  void arrange(Instruction instruction, Word number) {
    Arrangement& arrangement = read_.arrangement;
    if (instruction == Instruction::limit) {
      arrangement.limit = count_from(number);
      return;
    }
    if (instruction == Instruction::offset) {
      arrangement.offset = count_from(number);
      return;
    }
    const std::vector<Expr>& columns = read_.first.columns;
    const auto column = std::ranges::find_if(columns, std::bind_front(same_expr, machine_.expressions.pop()));
    arrangement.order.push_back({expr::attribute(static_cast<std::size_t>(column - columns.begin())), number != 0});
  }

  void narrow(Filter& filter) {
    Filter more = machine_.expressions.pop();
    filter = filter.empty() ? std::move(more) : expr::all_of({filter, std::move(more)});
  }

  Row row(const Class& mapped, bool verbatim) {
    const std::vector<Value> values = machine_.values.pop(mapped.attributes.size());
    const std::vector<ValueView> views(values.begin(), values.end());
    return make_row(mapped, views, verbatim ? Row::Fidelity::verbatim : Row::Fidelity::adjusted);
  }

  const Model& model_;
  ExpressionMachine machine_;
  Read read_;
  Projection* side_ = nullptr;  // null once it has been combined
};

}  // namespace

Expr expression_of(CodeView code) {
  ExpressionMachine machine;
  machine.run(code);
  return machine.expressions.pop();
}

Steps steps_of(CodeView code) {
  ExpressionMachine machine;
  machine.run(code);
  return std::move(machine.steps);
}

Arguments arguments_of(CodeView code) {
  ExpressionMachine machine;
  machine.run(code);
  return machine.arguments.pop_all();
}

Read read_of(const Model& model, CodeView code) { return ReadMachine(model).run(code); }

void add_fetch(std::vector<Fetch>& fetches, std::span<const Step> steps) {
  if (steps.empty()) {
    return;
  }
  const Step& step = steps.front();
  auto level = std::ranges::find(fetches, step.relationship->name,
                                 [](const Fetch& fetch) -> const std::string& { return fetch.relationship->name; });
  if (level == fetches.end()) {
    level = fetches.insert(level, {step.relationship, step.arguments, {}});
  } else if (level->arguments != step.arguments) {
    throw Invalid(fmt::format("one query cannot fetch {} with two sets of arguments", step.relationship->name));
  }
  add_fetch(level->then, steps.subspan(1));
}

bool names_only_own_relationships(const Model& model, CodeView code) {
  for (; !code.empty(); code = code.subspan(1 + data_words(code))) {
    const auto declares_it = [address = relationship_at(number_of(code.front()))](const Class& mapped) {
      const Relationship* first = mapped.relationships.data();
      return !std::less()(address, first) && std::less()(address, first + mapped.relationships.size());
    };
    if (instruction_of(code.front()) == Instruction::step && std::ranges::none_of(model.classes(), declares_it)) {
      return false;
    }
  }
  return true;
}

}  // namespace attune::detail
