#include <cstring>

#include "attune/error.hpp"
#include "notify/wire/messages.hpp"
#include "notify/wire/schema.hpp"

namespace attune::detail {
namespace {

constexpr const char* not_a_message = "a frame does not hold a message of Attune's protocol";

std::string take(capnp::Text::Reader text) { return {text.begin(), text.size()}; }
TableName take(wire::Table::Reader in) { return {take(in.getSchemaName()), take(in.getName())}; }
LogCursor take(wire::Cursor::Reader in) { return {take(in.getEpoch()), take(in.getPosition())}; }

template <class Enum, class WireEnum>
Enum take_enum(WireEnum value, Enum last) {
  if (static_cast<int>(value) > static_cast<int>(last)) {
    throw Invalid(not_a_message);
  }
  return static_cast<Enum>(value);
}

CaptureSettings take(wire::Settings::Reader in) {
  return {.database_id = take(in.getDatabaseId()),
          .mode = take_enum(in.getMode(), Mode::local),
          .lease = std::chrono::milliseconds(in.getLeaseMs())};
}

LoggedValue take(wire::LoggedValue::Reader in) {
  return {take(in.getColumn()), in.hasText() ? std::optional(take(in.getText())) : std::nullopt};
}

ClientStatus take(wire::ClientStatus::Reader in) {
  return {.name = take(in.getName()),
          .address = take(in.getAddress()),
          .tables = in.getTables(),
          .lease_left = std::chrono::milliseconds(in.getLeaseLeftMs()),
          .lag = std::chrono::milliseconds(in.getLagMs()),
          .queued_bytes = in.getQueuedBytes()};
}

Change take(wire::Change::Reader in);
DatabaseStatus take(wire::DatabaseStatus::Reader in);

template <class List>
auto take_all(List list) {
  std::vector<decltype(take(list[0]))> all;
  all.reserve(list.size());
  for (const auto each : list) {
    all.push_back(take(each));
  }
  return all;
}

Change take(wire::Change::Reader in) {
  return {take(in.getTable()), take_all(in.getBefore()), take_all(in.getAfter()), take_all(in.getSources())};
}

DatabaseStatus take(wire::DatabaseStatus::Reader in) {
  return {.name = take(in.getName()),
          .role = take_enum(in.getRole(), Role::serving),
          .problem = take(in.getProblem()),
          .settings = take(in.getSettings()),
          .lag = std::chrono::milliseconds(in.getLagMs()),
          .counts = {.reads = in.getReads(),
                     .changes = in.getChanges(),
                     .leases_granted = in.getLeasesGranted(),
                     .barriers_passed = in.getBarriersPassed(),
                     .overflows = in.getOverflows()},
          .barriers_waiting = in.getBarriersWaiting(),
          .clients = take_all(in.getClients()),
          .log_size = {in.getLogEntries(), in.getLogBytes()}};
}

FeedBatch take(wire::Batch::Reader in) {
  FeedBatch batch{.round = in.getRound(),
                  .from = in.hasFrom() ? std::optional(take(in.getFrom())) : std::nullopt,
                  .to = take(in.getTo()),
                  .drop_everything = in.getDropEverything(),
                  .settings = take(in.getSettings()),
                  .changes = take_all(in.getChanges()),
                  .lease = in.getLease(),
                  .configuration = in.getConfiguration()};
  for (const auto fingerprint : in.getFingerprints()) {
    batch.fingerprints[take(fingerprint.getTable())] = take(fingerprint.getText());
  }
  return batch;
}

ClientMessage take(wire::ClientMessage::Reader in) {
  switch (in.which()) {
    case wire::ClientMessage::HELLO: {
      const auto fields = in.getHello();
      return Hello{fields.getVersion(), take(fields.getToken()), take(fields.getClient())};
    }
    case wire::ClientMessage::ASK_STATUS:
      return AskStatus{};
    case wire::ClientMessage::SUBSCRIBE: {
      const auto fields = in.getSubscribe();
      return Subscribe{take(fields.getDatabaseId()), take(fields.getEpoch()), take_all(fields.getTables())};
    }
    case wire::ClientMessage::ASK_LEASE:
      return AskLease{in.getAskLease()};
    case wire::ClientMessage::NUDGE:
      return Nudge{};
    case wire::ClientMessage::ASK_BARRIER:
      return AskBarrier{in.getAskBarrier()};
    case wire::ClientMessage::ACKNOWLEDGE:
      return Acknowledge{in.getAcknowledge()};
    case wire::ClientMessage::RELEASE:
      return Release{};
  }
  throw Invalid(not_a_message);
}

ServerMessage take(wire::ServerMessage::Reader in) {
  switch (in.which()) {
    case wire::ServerMessage::WELCOME:
      return Welcome{in.getWelcome()};
    case wire::ServerMessage::REFUSAL:
      return Refusal{take(in.getRefusal())};
    case wire::ServerMessage::STATUS: {
      const auto fields = in.getStatus();
      return ServerStatus{fields.getConnections(), fields.getRejected(), take_all(fields.getDatabases())};
    }
    case wire::ServerMessage::BATCH:
      return take(in.getBatch());
    case wire::ServerMessage::BARRIER_PASSED:
      return BarrierPassed{in.getBarrierPassed()};
  }
  throw Invalid(not_a_message);
}

template <class Root>
auto decode_as(std::string_view body) {
  if (body.empty() || body.size() % sizeof(capnp::word) != 0) {
    throw Invalid(not_a_message);
  }
  auto words = kj::heapArray<capnp::word>(body.size() / sizeof(capnp::word));  // the body need not be aligned
  std::memcpy(words.asBytes().begin(), body.data(), body.size());
  capnp::ReaderOptions options;
  // So that pointers with one target cannot blow a message up. Every call of a getter counts, so each is called once.
  options.traversalLimitInWords = 2 * words.size();
  try {
    capnp::FlatArrayMessageReader reader(words, options);
    return take(reader.getRoot<Root>());
  } catch (const kj::Exception&) {
    throw Invalid(not_a_message);
  }
}

}  // namespace

ClientMessage decode_client_message(std::string_view body) { return decode_as<wire::ClientMessage>(body); }
ServerMessage decode_server_message(std::string_view body) { return decode_as<wire::ServerMessage>(body); }

}  // namespace attune::detail
