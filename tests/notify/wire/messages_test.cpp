#include "notify/wire/messages.hpp"

#include <set>
#include <vector>

#include "notify/wire/frames.hpp"
#include "tests/support/expect.hpp"
#include "tests/support/files.hpp"

namespace attune::detail {
namespace {

using namespace std::chrono_literals;
using namespace std::string_literals;
using ::testing::HasSubstr;

const TableName account{"bank", "ACCOUNT"};

FeedBatch full_batch() {
  return {.round = 9,
          .from = LogCursor{"epoch", "1:2"},
          .to = {"epoch", "3:4"},
          .drop_everything = true,
          .settings = {"id", Mode::strict, 1500ms},
          .changes = {{account, {{"ID", "1"}, {"NAME", std::nullopt}}, {{"ID", ""}, {"NAME", "a\0\xFF"s}}}, {account}},
          .fingerprints = {{account, "print"}},
          .lease = 5};
}

// The files in recordings/ hold exactly these, as version 1 wrote them. They are never made again.
std::vector<ClientMessage> client_messages() {
  return {Hello{1, "token", "app[7]@host"},
          Subscribe{"id", "epoch", {account, {"", "ACCOUNT"}}},
          AskLease{5},
          Nudge{},
          AskBarrier{6},
          Acknowledge{9},
          Release{},
          AskStatus{}};
}

std::vector<ServerMessage> server_messages() {
  const DatabaseStatus database{"sqlite:bank.db",
                                Role::serving,
                                "problem",
                                {"id", Mode::bounded, 1000ms},
                                3ms,
                                {4, 5, 6, 7, 8},
                                9,
                                {{"app[7]@host", "127.0.0.1:1", 10, 11ms, 12ms, 13}}};
  return {Welcome{1},       full_batch(),    FeedBatch{.round = 1, .to = {"epoch", "1:2"}},
          BarrierPassed{6}, Refusal{"full"}, ServerStatus{1, 2, {database}}};
}

template <class Message>
std::vector<std::string> encode_each(const std::vector<Message>& messages) {
  std::vector<std::string> frames;
  frames.reserve(messages.size());
  for (const Message& message : messages) {
    frames.push_back(encode(message));
  }
  return frames;
}

// One byte at a time, as the least helpful network would deliver it.
template <class Message>
std::vector<Message> read_recording(const std::string& name, Message (*decode)(std::string_view)) {
  std::vector<Message> messages;
  FrameReader frames;
  for (const char byte : test::read_file(ATTUNE_RECORDINGS "/" + name)) {
    frames.append({&byte, 1});
    if (const auto body = frames.next(max_client_frame_bytes)) {
      messages.push_back(decode(*body));
    }
  }
  return messages;
}

TEST(Messages, ThoseRecordedFromVersionOneStillMeanTheSame) {
  EXPECT_EQ(encode_each(read_recording("version-1-client.bin", decode_client_message)), encode_each(client_messages()));
  EXPECT_EQ(encode_each(read_recording("version-1-server.bin", decode_server_message)), encode_each(server_messages()));
}

// The last alternative of a Message is the variant Feed.
template <class Feed, class Message>
void expect_every_kind(const std::vector<Message>& messages) {
  std::set<std::size_t> kinds;
  for (const Message& message : messages) {
    const Feed* feed = std::get_if<Feed>(&message);
    kinds.insert(message.index() + (feed != nullptr ? feed->index() : 0));
  }
  EXPECT_EQ(kinds.size(), std::variant_size_v<Message> - 1 + std::variant_size_v<Feed>);
}

TEST(Messages, EveryKindIsRecorded) {
  expect_every_kind<FeedRequest>(read_recording("version-1-client.bin", decode_client_message));
  expect_every_kind<FeedReply>(read_recording("version-1-server.bin", decode_server_message));
}

TEST(Messages, ABatchKeepsNullsEmptyTextAndAnyBytes) {
  FeedBatch sent = full_batch();
  sent.changes.push_back({.table = {"", "CARD"}, .sources = {{"TENANT", "acme"}}});
  const auto received = std::get<FeedBatch>(std::get<FeedReply>(decode_server_message(encode(sent).substr(4))));
  EXPECT_EQ(received.changes, sent.changes);
  EXPECT_EQ(received.fingerprints, sent.fingerprints);
  EXPECT_EQ(std::tie(received.round, received.from, received.to, received.drop_everything, received.lease),
            std::tie(sent.round, sent.from, sent.to, sent.drop_everything, sent.lease));
  EXPECT_EQ(received.settings.mode, Mode::strict);
  EXPECT_EQ(received.settings.lease, 1500ms);
}

TEST(Messages, LargeOnesAreNotTakenForAnAttack) {
  FeedBatch batch;
  batch.changes.assign(20'000, {.table = {"", ""}, .after = {{"", std::nullopt}}});
  const auto received = std::get<FeedBatch>(std::get<FeedReply>(decode_server_message(encode(batch).substr(4))));
  EXPECT_EQ(received.changes.size(), batch.changes.size());
}

TEST(Messages, AGreetingWithManyFieldsOfALaterVersionIsRead) {
  constexpr std::uint64_t fields = 100;
  std::vector<std::uint64_t> words{(3 + fields) << 32U,    // one segment, and its length
                                   0x0001'0001'0000'0000,  // the root, with one word of data and one pointer
                                   0,                      // which says that it is a greeting
                                   fields << 32U,          // whose data follows
                                   7};                     // and starts with its version
  words.resize(4 + fields);
  const std::string_view body(reinterpret_cast<const char*>(words.data()), words.size() * sizeof(words[0]));
  EXPECT_EQ(std::get<Hello>(decode_client_message(body)).version, 7U);
}

TEST(Messages, EveryTruncationIsRefused) {
  const std::string body = encode(client_messages()[1]).substr(4);
  for (std::size_t size = 0; size < body.size(); ++size) {
    EXPECT_THROW(decode_client_message(body.substr(0, size)), Invalid) << size;
  }
}

TEST(Frames, ALengthOverTheLimitIsRefusedBeforeItsBodyArrives) {
  FrameReader frames;
  frames.append(make_frame("12345678") + "\xFF\xFF\xFF\xFF");
  EXPECT_EQ(frames.next(8), "12345678");
  EXPECT_THAT(test::error_of<Invalid>([&] { frames.next(8); }), HasSubstr("4294967295 bytes is over the limit of 8"));
}

}  // namespace
}  // namespace attune::detail
