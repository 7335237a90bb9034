#include <attune/init.hpp>
#include <attune/open.hpp>

#include <fstream>

#include "notes.hpp"

int main() {
  std::ofstream("notes.db").close();
  const attune::Options options{.url = "sqlite:notes.db"};
  attune::init_databases(notes::model(), attune::make_settings(options, *notes::model()));
  attune::Database db = attune::open(options, notes::model());
  db.transact([](attune::Transaction& transaction) { transaction.insert(notes::NoteData{.id = 7}); });
  return db.find<notes::Note>(7) && !db.find<notes::Note>(8) ? 0 : 1;
}
