#include <cerrno>

#include "tests/typed/bank.hpp"

namespace attune::test {
namespace {

template <class Editor>
constexpr bool sets_author = requires(Editor editor) { editor.set_author("ada"); };
template <class Editor>
constexpr bool sets_subject = requires(Editor editor) { editor.set_subject("help"); };
template <class Editor>
constexpr bool sets_ticket_id = requires(Editor editor) { editor.set_ticket_id(1); };
static_assert(sets_subject<TicketEditor> && !sets_author<TicketEditor> && !sets_ticket_id<TicketEditor>);

TEST_P(Typed, KeepsEveryTypeAndNull) {
  const SampleData_ full{.id = 1,
                         .flag = true,
                         .tiny = -128,
                         .small = 32767,
                         .big = INT64_MIN,
                         .ratio = 0.1F,
                         .weight = 1e300,
                         .price = Decimal("1234567890123456789012.3456"),
                         .grade = "é",
                         .label = std::string(300, 'x'),
                         .born = Date(std::chrono::year(1815) / 12 / 10),
                         .alarm = TimeOfDay{std::chrono::hours(7)},
                         .seen = at("2020-01-05T18:30:00.000001Z"),
                         .photo = Bytes{std::byte{0}, std::byte{255}},
                         .rank = 3};
  db.transact([&](Transaction& tx) { tx.insert_all({full, SampleData_{.id = 2}}); });

  const Sample one = db.get<Sample>(1);
  EXPECT_TRUE(std::tuple(one.flag(), one.tiny(), one.small(), one.big(), one.ratio(), one.weight(), one.price()) ==
              std::tie(full.flag, full.tiny, full.small, full.big, full.ratio, full.weight, full.price));
  EXPECT_TRUE(std::tuple(one.grade(), one.label(), one.born(), one.alarm(), one.seen(), one.photo(), one.rank()) ==
              std::tie(full.grade, full.label, full.born, full.alarm, full.seen, full.photo, full.rank));
  EXPECT_EQ(one.photo_view()->size(), 2U);
  EXPECT_EQ(to_json(db.detach(one)), to_json(full));
  EXPECT_EQ(to_json(from_json<SampleData_>(to_json(one))), to_json(full));

  using S = SampleFinder;
  for (const auto& condition : {S::flag == true, S::tiny == -128, S::ratio == 0.1F, S::price == full.price,
                                S::alarm == full.alarm, S::seen == full.seen, S::photo == full.photo, S::rank > 0}) {
    EXPECT_THAT(found(condition), ElementsAre(1));
  }
  const Sample two = db.get<Sample>(2);
  EXPECT_FALSE(two.flag() || two.price() || two.label() || two.label_view() || two.seen() || two.photo());
  EXPECT_EQ(two.rank(), 17);
  EXPECT_TRUE(two.rank_is_null());
}

TEST_P(Typed, CastsAndQueriesAcrossAHierarchy) {
  db.transact([](Transaction& tx) {
    tx.insert(KennelData{.id = 1, .animals = {data_cast<AnimalData>(DogData{.id = 1, .name = "Rex", .tricks = 3})}});
    tx.insert(CatData{.id = 2, .name = "Tom", .lives = 9});
  });
  const List<Animal> animals = db.query<Animal>().order_by(AnimalFinder::name).list();
  ASSERT_THAT(keys_of(animals), ElementsAre(1, 2));
  EXPECT_EQ(animals[0].as<Dog>()->tricks(), 3);
  EXPECT_FALSE(animals[0].as<Cat>());
  EXPECT_TRUE(animals[1].is<Cat>());
  EXPECT_EQ(animals[0], db.get<Dog>(1));
  EXPECT_FALSE(db.find<Dog>(2));
  EXPECT_THAT(found(AnimalFinder::name == "Rex" && DogFinder::tricks > 1), ElementsAre(1));
  EXPECT_THAT(found<Cat>(AnimalFinder::name == "Tom"), ElementsAre(2));

  KennelData kennel = db.detach(db.get<Kennel>(1));
  kennel.animals[0].name = "Max";
  EXPECT_EQ(data_cast<DogData>(kennel.animals[0]).tricks, 3);
  EXPECT_THROW(data_cast<CatData>(kennel.animals[0]), Invalid);
  db.transact([&](Transaction& tx) {
    tx.merge(kennel);
    tx.edit(animals[1]).set_name("Tim");
  });
  EXPECT_EQ(to_json(db.get<Animal>(1)), R"({"id":1,"name":"Max","kennelId":1,"tricks":3})");
  EXPECT_EQ(db.get<Cat>(2).name(), "Tim");
}

TEST_F(TypedOnce, ADiscriminatorPicksTheSubclassWhoseRelationshipsCanBeFetched) {
  db.transact([](Transaction& tx) {
    tx.insert(CardData{.id = 1});
    tx.insert(from_json<CardData>(R"({"id": 2, "kind": "debit", "accountId": 30})"));
  });
  const auto query = db.query<Card>().order_by(CardFinder::id).fetch(DebitCardFinder::account);
  const List<Card> cards = query.list();
  EXPECT_EQ(cards.fetched(cards[1], DebitCardFinder::account), db.get<Account>(30));
  EXPECT_THAT(query.to_json(),
              HasSubstr(R"([{"id":1,"kind":"Card"},{"id":2,"kind":"debit","accountId":30,"account":{"accountId":30)"));
  EXPECT_THAT(error_of<Invalid>([] { from_json<CardData>(R"({"id": 3, "kind": "gift"})"); }), HasSubstr("'gift'"));
}

TEST_F(TypedOnce, SubclassesOfAnAbstractClassDifferEvenWithOneKey) {
  db.transact([](Transaction& tx) {
    tx.insert(BondData{.id = 1});
    tx.insert(ShareData{.id = 1});
  });
  const List<Asset> assets = db.query<Asset>().list();
  ASSERT_EQ(assets.size(), 2U);
  EXPECT_NE(assets[0], assets[1]);
  db.transact([&](Transaction& tx) { tx.remove(assets[0].is<Bond>() ? assets[0] : assets[1]); });
  EXPECT_TRUE(db.get<Asset>(1).is<Share>());
  EXPECT_THAT(error_of<Invalid>([&] { db.begin().insert(AssetData{.id = 2}); }), HasSubstr("abstract"));
}

TEST_F(TypedOnce, EmbeddedValuesAreStructs) {
  const Address london{.city = "London", .place = {.north = 51.5, .east = -0.1}};
  db.transact([&](Transaction& tx) {
    auto parcel = tx.insert(ParcelData{.id = 1, .origin = london});
    EXPECT_THROW(parcel.set_destination({.city = std::string(17, 'x'), .place = {.north = 1}}), Invalid);
    EXPECT_EQ(parcel.destination(), Address());
    parcel.set_destination(parcel.origin()).set_destination_city("Leeds");
  });
  const Parcel parcel = *db.query<Parcel>().where(ParcelFinder::destination_place_north > 50).one();
  EXPECT_EQ(parcel.origin(), london);
  EXPECT_EQ(parcel.destination_place(), london.place);
  EXPECT_EQ(db.detach(parcel).destination.city, "Leeds");
}

TEST_F(TypedOnce, AwkwardNamesGetAnUnderscore) {
  db.transact([](Transaction& tx) {
    tx.insert(SampleDataData{.class_ = 1, .row_ = 3, .home_url = 4, .home_url_ = 5, .value = "six", .value_view = 7})
        .set_errno_(2);
  });
  const SampleData awkward = *db.query<SampleData>().where(SampleDataFinder::class_ == 1).one();
  EXPECT_EQ(to_json(awkward),
            R"({"class":1,"errno":2,"row":3,"homeUrl":4,"homeURL":5,"setErrno":null,"value":"six","valueView":7})");
  EXPECT_EQ(awkward.value_view_(), "six");
  EXPECT_EQ(db.model().named("SampleData").attribute("value").column,
            "a b\\ ?"
            "?/ é */");
}

TEST_F(TypedOnce, WritesJsonWithChosenRelationships) {
  const std::string turing = R"({"customerId":3,"lastName":"Turing","country":"UK","email":null)";
  const std::string accounts = R"(,"accounts":[{"accountId":30,"customerId":3,"balance":200.0,"name":"savings",)"
                               R"("opened":null,"entries":[{"accountId":30,"number":1,"amount":"200.00"}]}]})";
  const auto query = db.query<Customer>().where(CustomerFinder::customer_id == 3);
  const auto entries = CustomerFinder::accounts.then(AccountFinder::entries);
  EXPECT_EQ(to_json(query.list()), "[" + turing + "}]");
  EXPECT_EQ(query.fetch(entries).to_json(), "[" + turing + accounts + "]");
  EXPECT_EQ(db.to_json(query.list(), entries), "[" + turing + accounts + "]");
  EXPECT_EQ(to_json(db.detach(*query.one())), turing + accounts);
  EXPECT_EQ(db.to_json(*query.one(), CustomerFinder::homeland),
            turing + R"(,"homeland":{"code":"UK","name":"United Kingdom"}})");
}

TEST_F(TypedOnce, ReadsJsonIntoNewAndDetachedData) {
  CustomerData ada = db.detach(db.get<Customer>(1));
  update_from_json(ada, R"({"email": null, "accounts": [{"accountId": 10, "balance": 1}]})");
  EXPECT_THAT(error_of<Invalid>([&] { update_from_json(ada, R"({"lastName": "King", "customerId": 9})"); }),
              HasSubstr("cannot change"));
  db.transact([&](Transaction& tx) {
    tx.merge(ada);
    tx.insert_all(list_from_json<CustomerData>(
        R"([{"accounts": [{"accountId": 20, "balance": 2}], "customerId": 2, "lastName": "Hopper"}])"));
  });
  EXPECT_EQ(to_json(db.get<Customer>(1)), R"({"customerId":1,"lastName":"Lovelace","country":"UK","email":null})");
  EXPECT_THAT(keys_of(db.get<Customer>(1).accounts(db)), ElementsAre(10));
  EXPECT_EQ(db.get<Account>(20).customer_id(), 2);
}

TEST(TypedJson, SaysWhatIsWrongWithItsInput) {
  const std::vector<std::pair<std::string, std::string>> cases{
      {"{", "not valid JSON"},
      {"[]", "Customer needs a JSON object, not array"},
      {R"({"customerId": 1})", "Customer.lastName needs a value"},
      {R"({"customerId": 1, "lastname": "x"})", "did you mean 'lastName'"},
      {R"({"customerId": 4294967297, "lastName": "x"})", "Customer.customerId"},
      {R"({"customerId": 1, "lastName": "x", "country": "too long"})", "Customer.country"},
      {R"({"customerId": 1, "lastName": "x", "accounts": {}})", "needs a JSON array"},
      {R"({"customerId": 1, "lastName": "x", "accounts": [{"balance": 1}]})", "Account.accountId needs a value"},
      {R"({"customerId": 1, "lastName": "x", "homeland": null})", "not a dependent relationship"},
  };
  for (const auto& one : cases) {
    EXPECT_THAT(error_of<Invalid>([&] { from_json<CustomerData>(one.first); }), HasSubstr(one.second));
  }
}

}  // namespace
}  // namespace attune::test
