# What attune-notifyd and its clients send each other; docs/protocol.md describes it.
# Never renumber a field or change its type. Hello and Refusal must stay readable by every version.
@0xd3b1f6a27c48e905;

annotation namespace @0xb9c6f99ebf805f2c (file) :Text;  # as in capnp/c++.capnp
$namespace("attune::wire");

struct ClientMessage {
  union {
    hello @0 :Hello;
    askStatus @1 :Void;
    subscribe @2 :Subscribe;
    askLease @3 :UInt64;
    nudge @4 :Void;
    askBarrier @5 :UInt64;
    acknowledge @6 :UInt64;
    release @7 :Void;
  }
}

struct ServerMessage {
  union {
    welcome @0 :UInt32;
    refusal @1 :Text;
    status @2 :Status;
    batch @3 :Batch;
    barrierPassed @4 :UInt64;
  }
}

struct Hello {
  version @0 :UInt32;
  token @1 :Text;
  client @2 :Text;
}

struct Table {
  schemaName @0 :Text;
  name @1 :Text;
}

struct Subscribe {
  databaseId @0 :Text;
  epoch @1 :Text;
  tables @2 :List(Table);
}

struct Cursor {
  epoch @0 :Text;
  position @1 :Text;
}

enum Mode {
  bounded @0;
  strict @1;
  local @2;
}

struct Settings {
  databaseId @0 :Text;
  mode @1 :Mode;
  leaseMs @2 :UInt32;
}

struct LoggedValue {
  column @0 :Text;
  text @1 :Text;  # absent for null
}

struct Change {
  table @0 :Table;
  before @1 :List(LoggedValue);
  after @2 :List(LoggedValue);
  sources @3 :List(LoggedValue);  # narrows a change that has neither side
}

struct Fingerprint {
  table @0 :Table;
  text @1 :Text;
}

struct Batch {
  round @0 :UInt64;
  from @1 :Cursor;  # absent at the start of a stream
  to @2 :Cursor;
  dropEverything @3 :Bool;
  settings @4 :Settings;
  changes @5 :List(Change);
  fingerprints @6 :List(Fingerprint);
  lease @7 :UInt64;
  configuration @8 :UInt64;  # only ever compared with the last one
}

enum Role {
  down @0;
  standby @1;
  serving @2;
}

struct ClientStatus {
  name @0 :Text;
  address @1 :Text;
  tables @2 :UInt64;
  leaseLeftMs @3 :UInt64;
  lagMs @4 :UInt64;
  queuedBytes @5 :UInt64;
}

struct DatabaseStatus {
  name @0 :Text;
  role @1 :Role;
  problem @2 :Text;
  settings @3 :Settings;
  lagMs @4 :UInt64;
  reads @5 :UInt64;
  changes @6 :UInt64;
  leasesGranted @7 :UInt64;
  barriersPassed @8 :UInt64;
  barriersWaiting @9 :UInt64;
  overflows @10 :UInt64;
  clients @11 :List(ClientStatus);
  logEntries @12 :UInt64;
  logBytes @13 :UInt64;
}

struct Status {
  connections @0 :UInt64;
  rejected @1 :UInt64;
  databases @2 :List(DatabaseStatus);
}
