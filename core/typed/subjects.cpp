#include <algorithm>
#include <set>

#include "attune/typed/writing.hpp"
#include "core/typed/overlay_dates.hpp"

namespace attune::typed {
namespace {

std::vector<ValueView> key_of_subject(const Subject& subject) {
  return {subject.identity.begin(), subject.identity.end()};
}

struct SubjectOrder {
  bool operator()(const Subject& left, const Subject& right) const {
    if (left.mapped != right.mapped) {
      return left.mapped->index < right.mapped->index;
    }
    return std::ranges::lexicographical_compare(
        left.identity, right.identity,
        [](const Value& one, const Value& other) { return std::is_lt(compare(one, other)); });
  }
};

}  // namespace

Subject subject_of(const Model& model, const Row& row, const AsOf& read_at, const AsOf& given) {
  const Class& mapped = model.class_of(row);
  return {&mapped, identity_of(mapped, row), detail::overlay_dates(read_at, given)};
}

RowEditor edit_subject(Transaction& transaction, const Subject& subject) {
  return transaction.edit_row(*subject.mapped, key_of_subject(subject), subject.dates);
}

void remove_subject(Transaction& transaction, const Subject& subject) {
  transaction.remove_row(*subject.mapped, key_of_subject(subject));
}

void terminate_subject(Transaction& transaction, const Subject& subject) {
  transaction.terminate_row(*subject.mapped, key_of_subject(subject), subject.dates);
}

void purge_subject(Transaction& transaction, const Subject& subject) {
  transaction.purge_row(*subject.mapped, key_of_subject(subject), subject.dates);
}

void move_subject_start(Transaction& transaction, const Subject& subject) {
  if (!subject.dates.business || !subject.dates.business_until) {
    throw Invalid("move_start needs the dates as_of(new_start).until(old_start)");
  }
  transaction.move_row_start(*subject.mapped, key_of_subject(subject), *subject.dates.business_until,
                             *subject.dates.business);
}

void restore_subject(Transaction& transaction, const Subject& subject) {
  if (!subject.dates.processing) {
    throw Invalid("restore needs the processing time to go back to, as known_at(time)");
  }
  transaction.restore_row(*subject.mapped, key_of_subject(subject), *subject.dates.processing);
}

std::uint64_t write_each(Transaction& transaction, const Query& query, void (*write)(Transaction&, const Subject&)) {
  const Rows rows = transaction.list_rows(query);
  std::set<Subject, SubjectOrder> subjects;  // a query may give several versions of one object
  for (const Row& row : rows.list) {
    subjects.insert(subject_of(transaction.model(), row, rows.dates, query.dates));
  }
  for (const Subject& subject : subjects) {
    write(transaction, subject);
  }
  return subjects.size();
}

}  // namespace attune::typed
