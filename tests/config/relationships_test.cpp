#include <fmt/format.h>

#include <array>
#include <map>

#include "tests/config/matchers.hpp"
#include "tests/config/reading.hpp"

namespace attune::test {
namespace {

std::vector<MappingText> harbour_with(const std::string& relationship) {
  return {
      keyed_class("Port", attribute_xml("code", "String") + attribute_xml("opened", "Timestamp") + "\n" + relationship),
      keyed_class("Barge", attribute_xml("portId", "int") + attribute_xml("name", "String") +
                               attribute_xml("load", "double") + attribute_xml("slot", "int")),
      keyed_class("Visit", attribute_xml("portId", "long") + attribute_xml("bargeId", "int")),
      keyed_class("Toll", attribute_xml("portId", "int") + axis_xml("day"))};
}

std::string joins_text(const Class& near, const Class& far, const std::vector<Join>& joins) {
  const auto name = [](const Class& mapped, JoinEnd end) {
    return end.is_axis ? "@" + mapped.axes[end.index].name : mapped.attributes[end.index].name;
  };
  std::string text;
  for (const Join& join : joins) {
    text += fmt::format("[{}={}]", name(near, join.near), name(far, join.far));
  }
  return far.name + text;
}

std::string filter_text(const Model& model, const Class& mapped, const Expr& node) {
  if (node.empty()) {
    return "";
  }
  const Class& scope = node->op == Op::exists ? model[node->index] : mapped;
  Strings parts;
  for (const Expr& operand : node->operands) {
    parts.push_back(filter_text(model, scope, operand));
  }
  for (const Value& value : node->values) {
    parts.push_back(to_text(value));
  }
  const std::map<Op, std::string> names{{Op::all_of, "and"},      {Op::any_of, "or"},       {Op::negation, "not"},
                                        {Op::equal, "eq"},        {Op::greater, "gt"},      {Op::is_null, "null"},
                                        {Op::in, "in"},           {Op::in_parameter, "in"}, {Op::as_of, "as_of"},
                                        {Op::all_versions, "all"}};
  switch (node->op) {
    case Op::constant:
      return to_text(node->value);
    case Op::attribute:
      return mapped.attributes[node->index].name;
    case Op::parameter:
      return fmt::format("${}", node->index);
    case Op::java_constant:
      return "{" + to_text(node->value) + "}";
    default:
      return fmt::format("{}({})", node->op == Op::exists ? joins_text(mapped, scope, node->joins) : names.at(node->op),
                         fmt::join(parts, ","));
  }
}

// "OWNER_FILTER > Class[near=far] FILTER > ..."
std::string route_text(const Model& model, const std::string& owner, const std::string& name) {
  const Class* near = &model.named(owner);
  const Relationship& relationship = near->relationship(name);
  std::string text = filter_text(model, *near, relationship.owner_filter);
  for (const Hop& hop : relationship.hops) {
    text += " > " + joins_text(*near, model[hop.target], hop.joins) + filter_text(model, model[hop.target], hop.filter);
    near = &model[hop.target];
  }
  return text;
}

TEST(Relationships, BecomeHopsAndFiltersInBothDirections) {
  const std::vector<std::array<std::string, 4>> cases{
      {"Barge", "Barge.portId = this.id -- a comment", " > Barge[id=portId]", " > Port[portId=id]"},
      {"Port", "this.code = Port.code and (this.id = Port.id)", " > Port[code=code][id=id]",
       " > Port[code=code][id=id]"},
      {"Barge", "Visit.bargeId = Barge.id and this.id = Visit.portId and Visit.id > 3",
       " > Visit[id=portId]gt(id,3) > Barge[bargeId=id]", " > Visit[id=bargeId]gt(id,3) > Port[portId=id]"},
      {"Barge",
       R"(this.id = Barge.portId and this.code is not null and (2.5 < Barge.load or Barge.name in ("a\"", 'b')))",
       "not(null(code)) > Barge[id=portId]or(gt(load,2.5),in(name,a\",b))",
       "or(gt(load,2.5),in(name,a\",b)) > Port[portId=id]not(null(code))"},
      {"Barge", "this.id = Barge.portId and Visit.bargeId = Barge.id and Visit.id = {-1} and Toll.portId = this.id",
       "Toll[id=portId]() > Barge[id=portId]Visit[id=bargeId](eq(id,-1))",
       "Visit[id=bargeId](eq(id,-1)) > Port[portId=id]Toll[id=portId]()"},
      {"Barge",
       "this.id = Barge.portId and Barge.name in {names} and Barge.load > { least } and Barge.slot = {Slots.FIRST}",
       " > Barge[id=portId]and(in(name,$1),gt(load,$0),eq(slot,{Slots.FIRST}))",
       "eq(slot,{Slots.FIRST}) > Port[portId=id]"},
      {"Toll", "this.id = Toll.portId and Toll.day = this.opened", " > Toll[id=portId][opened=@day]",
       " > Port[portId=id][@day=opened]"},
      {"Toll", "this.id = Toll.portId and Toll.day = {when}", " > Toll[id=portId]as_of($2)", " > Port[portId=id]"},
      {"Toll", "this.id = Toll.portId and Toll.day equalsEdgePoint", " > Toll[id=portId]all()", " > Port[portId=id]"},
  };
  for (const auto& [target, expression, forward, backward] : cases) {
    const auto model = read_mappings(harbour_with(relationship_xml(
        "to", target, "one-to-many", expression,
        "reverseRelationshipName='back' parameters='double least, Set names,java.sql.Timestamp when'")));
    EXPECT_EQ(route_text(*model, "Port", "to"), forward);
    EXPECT_EQ(route_text(*model, target, "back"), backward);
    const Relationship& back = model->named(target).relationship("back");
    EXPECT_TRUE(back.is_reverse && back.cardinality == Cardinality::many_to_one && back.parameters.empty());
  }
}

TEST(Relationships, ParametersTakeTheirTypesFromJavaOrFromTheirUse) {
  const auto model = read_mappings(harbour_with(
      relationship_xml("to", "Barge", "one-to-many", "this.id = Barge.portId and Barge.load in {d}",
                       "parameters='IntHashSet a, Set&lt;String> b, long c, Set d, java.util.Set&lt;Integer>e'")));
  Strings types;
  for (const RelationshipParameter& parameter : model->named("Port").relationships[0].parameters) {
    types.push_back(fmt::format("{}{} {}", java_name(parameter.type), parameter.is_set ? "*" : "", parameter.name));
  }
  EXPECT_EQ(types, (Strings{"int* a", "String* b", "long c", "double* d", "int* e"}));
}

TEST(Relationships, KeepOrderDependenceAndPosition) {
  const std::string join = "this.id = Barge.portId";
  const auto model = read_mappings(harbour_with(
      relationship_xml("sorted", "Barge", "one-to-many", join, "orderBy='name DESC, load asc' foreignKey='false'") +
      relationship_xml("queue", "Barge", "one-to-many", join, "relatedIsDependent='true' positionAttribute='slot'")));
  const Relationship& sorted = model->named("Port").relationship("sorted");
  const Relationship& queue = model->named("Port").relationship("queue");

  ASSERT_EQ(sorted.order.size(), 2U);
  EXPECT_TRUE(sorted.order[0].descending && !sorted.order[1].descending && !sorted.foreign_key && !sorted.dependent);
  EXPECT_EQ(sorted.order[1].by->index, 3U);
  EXPECT_TRUE(queue.dependent && queue.position == 4U && queue.order.at(0).by->index == 4U);
}

TEST(Relationships, WarnOfWhatTheyLeaveOut) {
  const std::vector<std::array<std::string, 3>> cases{
      {"this.code = Barge.name", "relatedIsDependent='true'", "does not join on the whole key"},
      {"this.id = Visit.portId and Visit.bargeId = Barge.id", "relatedIsDependent='true'", "third class"},
      {"this.id = Barge.portId and Visit.id = 1", "", "does not join Visit"},
      {"this.id = Barge.portId and Barge.slot = {Slots.of(n)}", "parameters='int n'", "computes with n in Java"},
      {"this.id = Barge.portId and Barge.slot = {n}", "parameters='Slot n'", "'Slot' is unknown"},
  };
  for (const auto& [expression, options, cause] : cases) {
    const ModelFiles files =
        read_files(harbour_with(relationship_xml("to", "Barge", "one-to-many", expression, options)));
    EXPECT_THAT(lines_of(files.warnings), is_problem("Port.xml:3:", cause));
    EXPECT_FALSE(files.model->named("Port").relationship("to").dependent);
  }
}

TEST(Relationships, EachMistakeGetsOneMessageWithItsLine) {
  const std::string join = "this.id = Barge.portId";
  const std::vector<std::array<std::string, 3>> cases{
      {"", "", "must join this to Barge"},
      {"this.id = Visit.portId", "", "must join this to Barge"},
      {"this.id = Barge.prtId", "", "did you mean 'portId'?"},
      {"this.id = Brage.portId", "", "did you mean 'Barge'?"},
      {"id = Barge.portId", "", "write this.id"},
      {"this.id = ", "", "found the end"},
      {"this.code = Barge.portId", "", "cannot join the String code with the int portId"},
      {"this.id < Barge.portId", "", "only be joined, with ="},
      {join + " or this.id = 1", "", "all be on one class"},
      {join + " and 1 = 1", "", "names no attribute"},
      {join + " and Barge.name = 7", "", "put it in quotes"},
      {join + " and Visit.bargeId = Barge.id and Visit.portId = this.id", "", "must form a tree"},
      {join + " and Barge.slot = {slto}", "parameters='int slot'", "did you mean 'slot'?"},
      {join + " and Barge.slot = {slot}", "parameters='IntSet slot'", "goes with in"},
      {join + " and Barge.slot = {slot}", "parameters='String slot'", "does not go with int"},
      {join, "parameters='slot'", "not a type and a name"},
      {join, "orderBy='nmae'", "did you mean 'name'?"},
      {join, "reverseRelationshipName='name'", "Barge already has an attribute named name"},
      {join, "positionAttribute='slot'", "relatedIsDependent"},
      {join, "relatedIsDependent='true' positionAttribute='name'", "must be an integer"},
      {join, "relatedIsDependent='true' positionAttribute='slot' orderBy='name'", "cannot give another"},
      {std::string(100'000, '('), "", "limit of 64 levels"},
  };
  for (const auto& [expression, options, cause] : cases) {
    EXPECT_THAT(problems_in(harbour_with(relationship_xml("to", "Barge", "one-to-many", expression, options))),
                is_problem("Port.xml:3:", cause));
  }
  EXPECT_THAT(
      problems_in(harbour_with(relationship_xml("to", "Barge", "one-to-many", "\nthis.a = Barge.id\nand Barge.b = 1"))),
      are_problems({{"Port.xml:4:", "no attribute 'a'"}, {"Port.xml:5:", "no attribute 'b'"}}));
}

}  // namespace
}  // namespace attune::test
