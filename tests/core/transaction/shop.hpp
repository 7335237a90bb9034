// The model that most tests of transactions use.
#pragma once

#include "tests/core/transaction/edits.hpp"

namespace attune::test {

inline std::shared_ptr<const Model> shop_model() {
  return model_of(
      {{"Account", id_column() + column("balance", "long", "nullable='false'") +
                       column("name", "String", "maxLength='8'") + column("opened", "int", "readonly='true'") +
                       "<Index name='byName' unique='true'>name</Index>"},
       {"Stock", id_column() + column("amount", "int") + column("version", "int", "useForOptimisticLocking='true'")},
       {"Sale",
        id_column() + column("note", "String") + dependents("lines", "Line", "sale", "positionAttribute='place'")},
       {"Line", id_column() + column("sale", "int", "nullable='false'") + column("place", "int") +
                    column("item", "String") + dependents("marks", "Mark", "line") +
                    "<Index name='byItem' unique='true'>item</Index>"},
       {"Mark", id_column() + column("line", "int", "nullable='false'")},
       {"Person", id_column() + column("boss", "int") +
                      "<Relationship name='manager' relatedObject='Person' cardinality='many-to-one'>Person.id = "
                      "this.boss</Relationship>"}});
}

class ShopTest : public OnBothDatabases {
 protected:
  void transact(const std::function<void(Transaction&)>& body, const TransactionOptions& options = {}) {
    db.transact(options, body);
  }
  template <class Kind>
  std::string refused(const std::function<void(Transaction&)>& body, const TransactionOptions& options = {}) {
    return error_of<Kind>([&] { transact(body, options); });
  }
  Lines balances() const { return stored.rows("SELECT id, balance FROM account ORDER BY id"); }
  void open_accounts() const {
    stored.sql("INSERT INTO account (id, balance, name) VALUES (1, 100, 'a'), (2, 200, 'b')");
  }

  TestDatabase stored{GetParam()};
  Database db = init_and_open(options_for(stored.url()), shop_model());
};

}  // namespace attune::test
