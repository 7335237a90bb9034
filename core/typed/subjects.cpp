#include "core/transaction/graphs/subjects.hpp"

#include <vector>

#include "attune/typed/writing.hpp"
#include "core/code/overlay_dates.hpp"

namespace attune::typed {
namespace {

std::vector<ValueView> key_of_subject(const Subject& subject) {
  return {subject.identity.begin(), subject.identity.end()};
}

}  // namespace

Subject subject_of(const Model& model, const Row& row, const AsOf& read_at, const AsOf& given) {
  const Class& mapped = model.class_of(row);
  return {&mapped, identity_of(mapped, row), detail::overlay_dates(read_at, given), true};
}

RowEditor edit_subject(Transaction& transaction, const Subject& subject) {
  return detail::edit_subject(transaction.work(), subject);
}

std::vector<RowEditor> edit_subjects(Transaction& transaction, std::span<const Subject> subjects) {
  return detail::edit_subjects(transaction.work(), subjects);
}

void end_subject(Transaction& transaction, const Subject& subject) { detail::end_subject(transaction.work(), subject); }

bool set_rows_linked(Transaction& transaction, bool linked, const Row& owner, std::size_t relationship,
                     const Row& target, const AsOf& read_at, const AsOf& given) {
  const Relationship& own = transaction.model().class_of(owner).relationships[relationship];
  const AsOf dates = detail::overlay_dates(read_at, given);
  return linked ? transaction.link_rows(owner, own, target, dates) : transaction.unlink_rows(owner, own, target, dates);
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

}  // namespace attune::typed
