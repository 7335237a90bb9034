// TATP on Attune.
#include "bench/apps/open_attune.hpp"
#include "bench/apps/tatp/tatp.hpp"
#include "tatp_model.hpp"

namespace attune::bench::apps::telecom {
namespace {

using tatp::AccessInfo, tatp::CallForwarding, tatp::SpecialFacility, tatp::Subscriber;

Subscriber subscriber_by_number(Session& session, const Request& request) {
  return session.find(tatp::SubscriberFinder::by_number, phone_number(request.subscriber)).value();
}

class AttuneRegister {
 public:
  AttuneRegister(const Assignment& assignment, StatementCount& statements)
      : db_(open_attune(assignment, tatp::model(), statements)) {}

  void get_subscriber(const Request& request, Answers& answers) {
    const Subscriber s = db_.get<Subscriber>(request.subscriber);
    answers.show(s.id(), s.number_view());
    answers.show(s.bit1(), s.bit2(), s.bit3(), s.bit4(), s.bit5(), s.bit6(), s.bit7(), s.bit8(), s.bit9(), s.bit10());
    answers.show(s.hex1(), s.hex2(), s.hex3(), s.hex4(), s.hex5(), s.hex6(), s.hex7(), s.hex8(), s.hex9(), s.hex10());
    answers.show(s.byte1(), s.byte2(), s.byte3(), s.byte4(), s.byte5(), s.byte6(), s.byte7(), s.byte8(), s.byte9(),
                 s.byte10());
    answers.show(s.msc_location(), s.vlr_location());
    answers.seen.push_back({s.id(), s.vlr_location()});
  }

  void get_access(const Request& request, Answers& answers) {
    if (const auto access = db_.find<AccessInfo>(request.subscriber, request.type)) {
      answers.show(access->data1(), access->data2(), access->data3_view(), access->data4_view());
    }
  }

  void get_destination(const Request& request, Answers& answers) {
    using F = tatp::CallForwardingFinder;
    const auto forwardings = db_.query<CallForwarding>()
                                 .where(F::subscriber_id == request.subscriber && F::type == request.type)
                                 .where(F::start_time <= request.start_time && F::end_time > request.end_time)
                                 .where(F::facility.any(tatp::SpecialFacilityFinder::active == true))
                                 .order_by(F::start_time)
                                 .list();
    for (const CallForwarding& forwarding : forwardings) {
      answers.show(forwarding.destination_view());
    }
  }

  void update_location(const Request& request, Answers& answers) {
    db_.transact([&](Transaction& tx) { tx.edit(subscriber_by_number(tx, request)).set_vlr_location(request.value); });
    answers.written.push_back({request.subscriber, request.value});
  }

  void update_subscriber(const Request& request, Answers& answers) {
    const bool done = db_.transact([&](Transaction& tx) {
      const auto facility = tx.find<SpecialFacility>(request.subscriber, request.type);
      if (!facility) {
        return false;
      }
      tx.edit<Subscriber>(request.subscriber).set_bit1(request.value % 2 == 1);
      tx.edit(*facility).set_data_a(request.value % 256);
      return true;
    });
    answers.show(done);
  }

  void insert_forwarding(const Request& request, Answers& answers) {
    const bool done = db_.transact([&](Transaction& tx) {
      const int id = subscriber_by_number(tx, request).id();
      if (!tx.find<SpecialFacility>(id, request.type) ||
          tx.find<CallForwarding>(id, request.type, request.start_time)) {
        return false;
      }
      tx.insert(tatp::CallForwardingData{.subscriber_id = id,
                                         .type = request.type,
                                         .start_time = request.start_time,
                                         .end_time = request.end_time,
                                         .destination = phone_number(request.value)});
      return true;
    });
    answers.show(done);
  }

  void delete_forwarding(const Request& request, Answers& answers) {
    const bool done = db_.transact([&](Transaction& tx) {
      const int id = subscriber_by_number(tx, request).id();
      const auto forwarding = tx.find<CallForwarding>(id, request.type, request.start_time);
      if (forwarding) {
        tx.remove(*forwarding);
      }
      return forwarding.has_value();
    });
    answers.show(done);
  }

 private:
  Database db_;
};

}  // namespace

std::unique_ptr<Handler<Request>> open_with_attune(const Assignment& assignment, StatementCount& statements) {
  return std::make_unique<Router<AttuneRegister>>(assignment, statements);
}

}  // namespace attune::bench::apps::telecom
