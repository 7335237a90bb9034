#include "notify/wire/frames.hpp"
#include "notify/wire/messages.hpp"
#include "notify/wire/schema.hpp"

namespace attune::detail {
namespace {

capnp::Text::Reader as_text(const std::string& text) { return {text.c_str(), text.size()}; }

template <class Range>
unsigned count_of(const Range& range) {
  return static_cast<unsigned>(range.size());
}

void put(wire::Table::Builder out, const TableName& table) {
  out.setSchemaName(as_text(table.schema));
  out.setName(as_text(table.name));
}

void put(wire::Cursor::Builder out, const LogCursor& cursor) {
  out.setEpoch(as_text(cursor.epoch));
  out.setPosition(as_text(cursor.position));
}

void put(wire::Settings::Builder out, const CaptureSettings& settings) {
  out.setDatabaseId(as_text(settings.database_id));
  out.setMode(static_cast<wire::Mode>(settings.mode));
  out.setLeaseMs(static_cast<std::uint32_t>(settings.lease.count()));
}

void put(wire::LoggedValue::Builder out, const LoggedValue& value) {
  out.setColumn(as_text(value.column));
  if (value.text) {
    out.setText(as_text(*value.text));
  }
}

void put(wire::Fingerprint::Builder out, const Fingerprints::value_type& fingerprint) {
  put(out.initTable(), fingerprint.first);
  out.setText(as_text(fingerprint.second));
}

void put(wire::ClientStatus::Builder out, const ClientStatus& client) {
  out.setName(as_text(client.name));
  out.setAddress(as_text(client.address));
  out.setTables(client.tables);
  out.setLeaseLeftMs(client.lease_left.count());
  out.setLagMs(client.lag.count());
  out.setQueuedBytes(client.queued_bytes);
}

void put(wire::Change::Builder out, const Change& change);
void put(wire::DatabaseStatus::Builder out, const DatabaseStatus& database);

template <class List, class Range>
void put_all(List out, const Range& range) {
  unsigned position = 0;
  for (const auto& each : range) {
    put(out[position++], each);
  }
}

void put(wire::Change::Builder out, const Change& change) {
  put(out.initTable(), change.table);
  put_all(out.initBefore(count_of(change.before)), change.before);
  put_all(out.initAfter(count_of(change.after)), change.after);
  if (!change.sources.empty()) {
    put_all(out.initSources(count_of(change.sources)), change.sources);
  }
}

void put(wire::DatabaseStatus::Builder out, const DatabaseStatus& database) {
  out.setName(as_text(database.name));
  out.setRole(static_cast<wire::Role>(database.role));
  out.setProblem(as_text(database.problem));
  put(out.initSettings(), database.settings);
  out.setLagMs(database.lag.count());
  out.setReads(database.counts.reads);
  out.setChanges(database.counts.changes);
  out.setLeasesGranted(database.counts.leases_granted);
  out.setBarriersPassed(database.counts.barriers_passed);
  out.setOverflows(database.counts.overflows);
  out.setLogEntries(database.log_size.entries);
  out.setLogBytes(database.log_size.bytes);
  out.setBarriersWaiting(database.barriers_waiting);
  put_all(out.initClients(count_of(database.clients)), database.clients);
}

struct ClientEncoder {
  wire::ClientMessage::Builder out;

  void operator()(const Hello& hello) {
    auto fields = out.initHello();
    fields.setVersion(hello.version);
    fields.setToken(as_text(hello.token));
    fields.setClient(as_text(hello.client));
  }
  void operator()(const Subscribe& subscribe) {
    auto fields = out.initSubscribe();
    fields.setDatabaseId(as_text(subscribe.database_id));
    fields.setEpoch(as_text(subscribe.epoch));
    put_all(fields.initTables(count_of(subscribe.tables)), subscribe.tables);
  }
  void operator()(AskStatus) { out.setAskStatus(); }
  void operator()(AskLease ask) { out.setAskLease(ask.id); }
  void operator()(Nudge) { out.setNudge(); }
  void operator()(AskBarrier ask) { out.setAskBarrier(ask.id); }
  void operator()(Acknowledge acknowledge) { out.setAcknowledge(acknowledge.round); }
  void operator()(Release) { out.setRelease(); }
  void operator()(const FeedRequest& request) { std::visit(*this, request); }
};

struct ServerEncoder {
  wire::ServerMessage::Builder out;

  void operator()(const ServerStatus& status) {
    auto fields = out.initStatus();
    fields.setConnections(status.connections);
    fields.setRejected(status.rejected);
    put_all(fields.initDatabases(count_of(status.databases)), status.databases);
  }
  void operator()(const FeedBatch& batch) {
    auto fields = out.initBatch();
    fields.setRound(batch.round);
    if (batch.from) {
      put(fields.initFrom(), *batch.from);
    }
    put(fields.initTo(), batch.to);
    fields.setDropEverything(batch.drop_everything);
    put(fields.initSettings(), batch.settings);
    put_all(fields.initChanges(count_of(batch.changes)), batch.changes);
    put_all(fields.initFingerprints(count_of(batch.fingerprints)), batch.fingerprints);
    fields.setLease(batch.lease);
    fields.setConfiguration(batch.configuration);
  }
  void operator()(Welcome welcome) { out.setWelcome(welcome.version); }
  void operator()(const Refusal& refusal) { out.setRefusal(as_text(refusal.reason)); }
  void operator()(BarrierPassed passed) { out.setBarrierPassed(passed.id); }
  void operator()(const FeedReply& reply) { std::visit(*this, reply); }
};

template <class Root, class Encoder, class Message>
std::string encode_as(const Message& message) {
  constexpr unsigned first_segment_words = 128;
  capnp::MallocMessageBuilder builder(first_segment_words);
  std::visit(Encoder{builder.initRoot<Root>()}, message);
  const auto words = capnp::messageToFlatArray(builder);
  const auto bytes = words.asChars();
  return make_frame({bytes.begin(), bytes.size()});
}

}  // namespace

std::string encode(const ClientMessage& message) { return encode_as<wire::ClientMessage, ClientEncoder>(message); }
std::string encode(const ServerMessage& message) { return encode_as<wire::ServerMessage, ServerEncoder>(message); }

}  // namespace attune::detail
