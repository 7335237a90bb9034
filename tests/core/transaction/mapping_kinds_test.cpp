#include "attune/init.hpp"
#include "attune/open.hpp"
#include "attune/read_model.hpp"
#include "tests/core/transaction/edits.hpp"

namespace attune::test {
namespace {

MappingText kind_of(const std::string& name, const std::string& root, const std::string& parent, bool has_table,
                    const std::string& body) {
  return {name + ".xml", "<MithraObject objectType='transactional' " + root +
                             "><PackageName>sample</PackageName><ClassName>" + name + "</ClassName>" +
                             (parent.empty() ? "" : "<SuperClass name='" + parent + "' generated='true'/>") +
                             (has_table ? "<DefaultTable>" + name + "</DefaultTable>" : "") + body + "</MithraObject>"};
}

class MappingKinds : public OnBothDatabases {
 protected:
  Database open_with(const std::vector<MappingText>& mappings) {
    return init_and_open(options_for(stored.url()), read_mappings(mappings));
  }

  TestDatabase stored{GetParam()};
};
ATTUNE_ON_BOTH_DATABASES(MappingKinds);

TEST_P(MappingKinds, EachKindOfInheritanceIsWrittenThroughParentAndChild) {
  const std::string shared = id_column() + column("legs", "int");
  const std::string own = column("tricks", "int");
  Database db = open_with({kind_of("Animal", "superClassType='table-per-class'", "", true, shared),
                           kind_of("Dog", "", "Animal", true, own),
                           kind_of("Beast", "superClassType='table-per-subclass'", "", false, shared),
                           kind_of("Fox", "", "Beast", true, own),
                           kind_of("Pet", "superClassType='table-for-all-subclasses' discriminator='kind'", "", true,
                                   shared + column("kind", "String")),
                           kind_of("Cat", "", "Pet", false, own)});
  for (const auto& names :
       std::vector<std::array<std::string, 2>>{{"Animal", "Dog"}, {"Beast", "Fox"}, {"Pet", "Cat"}}) {
    const std::string& parent = names[0];
    const std::string& child = names[1];
    db.transact([&](Transaction& tx) {
      for (int id = 0; id < 40; ++id) {
        insert(tx, child, "id=" + std::to_string(id) + ", legs=4, tricks=0");
      }
    });
    db.transact([&](Transaction& tx) {
      add(tx, parent, 1, "legs=-1");
      add(tx, child, 1, "legs=-1, tricks=5");
      erase(tx, parent, 2);
      EXPECT_EQ(tx.remove_rows({.mapped = &tx.model().named(parent),
                                .filter = expr::apply(Op::greater, {expr::attribute(0), expr::constant(2)})}),
                37);
    });
    EXPECT_EQ(listed(db, parent, "id legs tricks"), (Lines{"0|4|0", "1|2|5"})) << parent;
  }
  EXPECT_EQ(stored.rows("SELECT count(*) FROM dog"), Lines{"2"});
  db.transact([](Transaction& tx) {
    insert(tx, "Animal", "id=7");
    error_of<NotFound>([&] { edit(tx, "Dog", 7); });
    EXPECT_THAT(error_of<Invalid>([&] { insert(tx, "Beast", "id=7"); }), HasSubstr("abstract"));
    EXPECT_THAT(error_of<Invalid>([&] { set(tx, "Cat", 1, "kind=Pet"); }), HasSubstr("subclasses"));
  });
}

TEST_P(MappingKinds, HistoryIsKeptInEveryTableOfAClass) {
  Database db =
      open_with({kind_of("Animal", "superClassType='table-per-class'", "", true, processing_axis() + id_column()),
                 kind_of("Dog", "", "Animal", true, column("tricks", "int"))});
  db.transact([](Transaction& tx) { insert(tx, "Dog", "id=1, tricks=1"); });
  db.transact([](Transaction& tx) { add(tx, "Dog", 1, "tricks=1"); });
  EXPECT_EQ(listed(db, "Animal", "tricks"), Lines{"2"});
  EXPECT_EQ(listed(db, "Dog", "tricks", "processing equalsEdgePoint"), (Lines{"1", "2"}));
  db.transact([](Transaction& tx) { tx.purge_row(tx.model().named("Animal"), key_of(1)); });
  EXPECT_EQ(stored.rows("SELECT id FROM dog UNION SELECT id FROM animal"), Lines{});
}

TEST_P(MappingKinds, AMutableKeyTakesItsEditorAndItsDependentsAlong) {
  const auto model = model_of({{"Shelf", id_column("mutablePrimaryKey='true'") + column("height", "int") +
                                             dependents("books", "Book", "shelf")},
                               {"Book", id_column() + column("shelf", "int")}});
  init_databases(model, make_settings(options_for(stored.url()), *model), {.foreign_keys = false});
  Database db = open(options_for(stored.url()), model);
  db.transact([](Transaction& tx) {
    const RowEditor shelf =
        tx.insert_record(record_of(tx, "Shelf", "id=1, height=1", "books", {record_of(tx, "Book", "id=5")}));
    error_of<NotFound>([&] {
      tx.nested([](Transaction& inner) {
        set(inner, "Shelf", 1, "id=9");
        insert(inner, "Shelf", "id=1");
        erase(inner, "Shelf", 1000);
      });
    });
    set(tx, "Shelf", 1, "id=2");
    add(tx, "Shelf", 2, "height=1");
    EXPECT_EQ(show(tx.model(), RowList({shelf.row()}), {"id", "height"}), Lines{"2|2"});
    error_of<NotFound>([&] { edit(tx, "Shelf", 1); });
  });
  Record copy = detach_row(db, find(db, "Shelf", 2));
  change(copy, "id=3, height=7");
  db.transact([&](Transaction& tx) { tx.merge_record(copy); });
  EXPECT_EQ(listed(db, "Shelf", "id height"), Lines{"3|7"});
  EXPECT_EQ(listed(db, "Book", "id shelf"), Lines{"5|3"});
}

TEST_P(MappingKinds, PureObjectsCommitAndRollBackWithStoredOnesAndReadOnlyClassesRefuseWrites) {
  Database db = open_with(
      {kind_of("Kept", "", "", true, id_column()),
       {"Code.xml",
        "<MithraObject><PackageName>sample</PackageName><ClassName>Code</ClassName><DefaultTable>code</DefaultTable>" +
            id_column() + "</MithraObject>"},
       {"Memo.xml",
        "<MithraPureObject objectType='transactional'><PackageName>sample</PackageName><ClassName>Memo</ClassName>"
        "<Attribute name='id' javaType='int' primaryKey='true'/></MithraPureObject>"}});
  const auto insert_both = [&](const std::string& memo) {
    db.transact([&](Transaction& tx) {
      insert(tx, "Memo", memo);
      tx.flush();
      insert(tx, "Kept", "id=1");
    });
  };
  insert_both("id=1");
  error_of<Conflict>([&] { insert_both("id=2"); });
  EXPECT_EQ(listed(db, "Memo", "id"), Lines{"1"});
  EXPECT_THAT(error_of<Invalid>([&] { db.transact([](Transaction& tx) { insert(tx, "Code", "id=1"); }); }),
              HasSubstr("Code is read-only"));
}

}  // namespace
}  // namespace attune::test
