// TLS, the token, and what a server does with input that is not a client's.
#include <absl/strings/str_split.h>
#include <fmt/core.h>
#include <openssl/pem.h>
#include <openssl/x509v3.h>

#include "core/capture/change_log.hpp"
#include "notify/wire/frames.hpp"
#include "notify/wire/messages.hpp"
#include "tests/processes/deployment.hpp"
#include "tests/processes/raw_socket.hpp"
#include "tests/support/databases.hpp"
#include "tests/support/expect.hpp"

namespace attune::test {
namespace {

using ::testing::HasSubstr;
using ::testing::Not;

template <class T>
std::unique_ptr<T, void (*)(T*)> owned(T* object, void (*release)(T*)) {
  return {object, release};
}

// Writes NAME.key and the self-signed NAME.crt, and returns their path without the ending.
std::string make_certificate(const TempFolder& folder, const std::string& name, const char* subject) {
  const auto key = owned(EVP_PKEY_Q_keygen(nullptr, nullptr, "EC", "P-256"), EVP_PKEY_free);
  const auto certificate = owned(X509_new(), X509_free);
  X509_set_version(certificate.get(), X509_VERSION_3);
  X509_gmtime_adj(X509_getm_notBefore(certificate.get()), -3600);
  X509_gmtime_adj(X509_getm_notAfter(certificate.get()), 3600);
  X509_NAME_add_entry_by_txt(X509_get_subject_name(certificate.get()), "CN", MBSTRING_ASC,
                             reinterpret_cast<const unsigned char*>(name.c_str()), -1, -1, 0);
  X509_set_issuer_name(certificate.get(), X509_get_subject_name(certificate.get()));
  X509_set_pubkey(certificate.get(), key.get());
  const auto names = owned(X509V3_EXT_conf_nid(nullptr, nullptr, NID_subject_alt_name, subject), X509_EXTENSION_free);
  X509_add_ext(certificate.get(), names.get(), -1);
  X509_sign(certificate.get(), key.get(), EVP_sha256());

  std::string path = folder.path() / name;
  PEM_write_bio_X509(owned(BIO_new_file((path + ".crt").c_str(), "w"), BIO_free_all).get(), certificate.get());
  PEM_write_bio_PrivateKey(owned(BIO_new_file((path + ".key").c_str(), "w"), BIO_free_all).get(), key.get(), nullptr,
                           nullptr, 0, nullptr, nullptr);
  return path;
}

std::string tls_attributes(const std::string& path) {
  return fmt::format(" tlsAuthority='{0}.crt' tlsCertificate='{0}.crt' tlsKey='{0}.key'", path);
}

class Security : public ::testing::Test {
 protected:
  TempFolder keys;
  const std::string ours = make_certificate(keys, "ours", "IP:127.0.0.1");
  const std::string token = "token='hunter2'";
  TestDatabase database{Dialect::sqlite};
  const int port = free_port();
};

TEST_F(Security, OnlyAClientWithTheTokenThatTrustsTheCertificateIsServed) {
  Deployment bank(database.url(), {.mode = "strict", .servers = {port}, .security = token + tls_attributes(ours)});
  const auto server = bank.start_server();
  bank.start_readers();
  Node(bank.config()).set_balance(1, 101);
  bank.expect_now("id = 1", {101});

  const std::string theirs = make_certificate(keys, "theirs", "IP:127.0.0.1");
  const auto refusal = [&](const std::string& security) {
    const Finished status = run_attune({"status", "--config", bank.config({.servers = {port}, .security = security})});
    EXPECT_EQ(status.status, 2) << security;
    EXPECT_THAT(status.out + status.err, Not(HasSubstr("hunter")));
    return status.err;
  };
  EXPECT_THAT(refusal("token='hunter3'" + tls_attributes(ours)), HasSubstr("token is not the server's"));
  EXPECT_THAT(refusal(tls_attributes(ours)), HasSubstr("token is not the server's"));
  EXPECT_THAT(refusal(token + tls_attributes(theirs)), HasSubstr("self-signed certificate"));
  EXPECT_THAT(refusal(token), HasSubstr(loopback(port)));
  EXPECT_THAT(server->errors(), Not(HasSubstr("hunter")));
}

TEST_F(Security, TheAuthorityMayBeAnIntermediateCertificate) {
  const auto issue = [&](const std::string& name, const std::string& issuer, const std::string& extension) {
    std::string path = keys.path() / name;
    std::vector<std::string> command =
        absl::StrSplit("openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -noenc", ' ');
    command.insert(command.end(),
                   {"-subj", "/CN=" + name, "-addext", extension, "-keyout", path + ".key", "-out", path + ".crt"});
    if (!issuer.empty()) {
      command.insert(command.end(), {"-CA", issuer + ".crt", "-CAkey", issuer + ".key"});
    }
    const Finished made = run(command);
    EXPECT_EQ(made.status, 0) << made.err;
    return path;
  };
  const std::string root = issue("root", "", "keyUsage=keyCertSign");
  const std::string intermediate = issue("intermediate", root, "keyUsage=keyCertSign");
  const std::string sibling = issue("sibling", root, "keyUsage=keyCertSign");
  const std::string leaf = issue("leaf", intermediate, "subjectAltName=IP:127.0.0.1");
  const auto trusting = [&](const std::string& authority) {
    return Layout{
        .servers = {port},
        .security = fmt::format(" tlsAuthority='{0}.crt' tlsCertificate='{1}.crt' tlsKey='{1}.key'", authority, leaf)};
  };
  Deployment bank(database.url(), trusting(intermediate));
  const auto server = bank.start_server();
  EXPECT_THAT(run_attune({"status", "--config", bank.config()}).out, HasSubstr("connections"));
  EXPECT_EQ(run_attune({"status", "--config", bank.config(trusting(sibling))}).status, 2);
}

TEST_F(Security, ACertificateForAnotherAddressIsRefused) {
  const std::string elsewhere = make_certificate(keys, "elsewhere", "DNS:other.invalid");
  Deployment bank(database.url(), {.servers = {port}, .security = tls_attributes(elsewhere)});
  const auto server = bank.start_server();
  EXPECT_THAT(run_attune({"status", "--config", bank.config()}).err, HasSubstr("IP address mismatch"));
}

TEST_F(Security, OffLoopbackTheServerNeedsTlsAndATokenUnlessToldPlainly) {
  Deployment bank(database.url(), {.servers = {port}});
  // With the port taken, a server that passes the check fails to bind, so this test never listens off loopback.
  const RawSocket taken(port, RawSocket::Use::occupy);
  const auto complaint = [&](const std::string& security, const std::vector<std::string>& options = {}) {
    std::vector<std::string> command{program("attune-notifyd"), "--listen", fmt::format("0.0.0.0:{}", port), "--config",
                                     bank.config({.servers = {port}, .security = security})};
    command.insert(command.end(), options.begin(), options.end());
    const Finished finished = run(command);
    EXPECT_EQ(finished.status, 2);
    return finished.err;
  };
  for (const std::string& half : {std::string(), token, tls_attributes(ours)}) {
    EXPECT_THAT(complaint(half), HasSubstr("needs both TLS and a token"));
  }
  EXPECT_THAT(complaint(token + tls_attributes(ours)), HasSubstr("cannot listen on"));
  EXPECT_THAT(complaint("", {"--allow-insecure"}), HasSubstr("cannot listen on"));

  const std::string theirs = make_certificate(keys, "theirs", "IP:127.0.0.1");
  EXPECT_THAT(complaint(fmt::format("tlsCertificate='{}.crt' tlsKey='{}.key'", ours, theirs)), HasSubstr("theirs.key"));
  EXPECT_THAT(complaint("", {"--poll", "0"}), HasSubstr("--poll takes a number from 1"));
}

TEST_F(Security, GarbageAHugeFrameOrSilenceClosesThatConnectionOnly) {
  Deployment bank(database.url(), {.servers = {port}});
  const auto server = bank.start_server(0, {"--handshake-timeout", "1000"});
  bank.start_readers();
  const RawSocket silent(port);
  for (const auto& [bytes, reason] : std::vector<std::pair<std::string, std::string>>{
           {"GET / HTTP/1.1\r\n\r\n", "over the limit"},
           {detail::make_frame(std::string(64, '\xEE')), "does not hold a message"},
           {encode(detail::Hello{}) + "\xFF\xFF\xFF\xFF" + std::string(100'000, 'x'), "over the limit"},
           {encode(detail::Hello{.version = 99}), "version 99"}}) {
    const RawSocket stranger(port);
    stranger.send(bytes);
    EXPECT_THAT(stranger.receive_until_closed(), HasSubstr(reason));
  }
  EXPECT_THAT(silent.receive_until_closed(), HasSubstr("handshake took too long"));
  EXPECT_TRUE(eventually([&] { return bank.database_status()["clients"].size() == 2; }));
  bank.sql("UPDATE account SET balance = 101 WHERE id = 1");
  bank.expect_after_lease("id = 1", {101});
}

TEST_F(Security, AClientThatDoesNotReadHasABoundedQueueAndIsToldToDropEverything) {
  Deployment bank(database.url(), {.servers = {port}});
  const auto server = bank.start_server(0, {"--queue-bytes", "10000"});
  bank.start_readers();
  const detail::LogBatch now = detail::read_log(*connect(database.url()), std::nullopt, {});
  const RawSocket slow(port);
  slow.send(encode(detail::Hello{.client = "slow"}) +
            encode(detail::Subscribe{now.settings.database_id, now.to.epoch, {{"", "NOTE"}}}));
  const auto slow_status = [&] {
    slow.send(encode(detail::Nudge{}));
    const nlohmann::json clients = bank.database_status()["clients"];
    const auto found = std::ranges::find(clients, "slow", [](const auto& client) { return client["name"]; });
    return found != clients.end() ? *found : nlohmann::json::object();
  };
  const auto write_100_kilobytes = [&] {
    bank.sql("INSERT INTO note VALUES (hex(randomblob(50000)))");
    return slow_status().value("queued_bytes", 0);
  };
  int queued = 0;
  ASSERT_TRUE(eventually([&] { return (queued = write_100_kilobytes()) >= 10'000; }));
  for (int i = 0; i < 12; ++i) {
    queued = write_100_kilobytes();
  }
  EXPECT_LT(queued, 1'000'000);
  bank.sql("UPDATE account SET balance = 101 WHERE id = 1");
  bank.expect_after_lease("id = 1", {101});
  bank.each_reader([](Node& reader) { reader.await_feed("relayed"); });

  detail::FrameReader frames;
  for (bool told = false; !told;) {
    const std::string bytes = slow.receive();
    ASSERT_FALSE(bytes.empty());
    frames.append(bytes);
    while (const auto body = frames.next(detail::max_server_frame_bytes)) {
      const detail::ServerMessage message = detail::decode_server_message(*body);
      const auto* batch = std::get_if<detail::FeedBatch>(std::get_if<detail::FeedReply>(&message));
      told = told || (batch != nullptr && batch->drop_everything);
    }
  }
}

}  // namespace
}  // namespace attune::test
