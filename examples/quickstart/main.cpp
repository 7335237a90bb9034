#include <iostream>

#include "attune/attune.hpp"
#include "shop_model.hpp"

using namespace shop;

int main() {
  const attune::Options options{.url = "sqlite:shop.db"};
  attune::init(options, shop::model());  // makes what is missing: the file, its tables and their change capture
  attune::Database db = attune::open(options, shop::model());

  db.transact([](attune::Transaction& tx) {
    tx.merge(ProductData{.id = 1, .name = "Kettle", .stock = 12});  // inserts, or updates by key
    tx.merge(ProductData{.id = 2, .name = "Teapot", .stock = 3});
  });
  db.transact([](attune::Transaction& tx) { tx.edit<Product>(2).increment_stock(-1); });

  // Reads are cached, and the cache follows every writer: other processes and plain SQL too.
  std::cout << db.get<Product>(1).name() << " is product 1\n";
  for (const Product& product : db.query<Product>().where(ProductFinder::stock < 5).list()) {
    std::cout << product.name() << " is running out: " << product.stock() << " left\n";
  }
}
