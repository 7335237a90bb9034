#include "tests/support/site.hpp"

#include <algorithm>

#include "attune/open.hpp"

namespace attune::test {
namespace {

std::unique_ptr<Connection> connect_to_site(const std::string& url) {
  return connect(url, {.timeout = std::chrono::seconds(60)});
}

}  // namespace

Site::Site(std::string database_url, CacheType cache, Mode mode)
    : url(std::move(database_url)), options(options_for(url, cache, mode)) {
  options.lease = std::chrono::milliseconds(300);
  for (const char* name : {"Account", "Rate"}) {
    options.managers.front().classes.push_back({.name = name, .options = {.cache = cache}});
  }
}

std::vector<Mapping> Site::mappings() {
  const std::string id = "<Attribute name='id' javaType='int' columnName='ID' primaryKey='true'/>";
  return {{"Account", id + "<Attribute name='customerId' javaType='int' columnName='CUSTOMER_ID' nullable='false'/>"
                           "<Attribute name='balance' javaType='int' columnName='BALANCE' nullable='false'/>"
                           "<Index name='byCustomer'>customerId</Index>"},
          {"Rate", id + "<Attribute name='amount' javaType='double' columnName='AMOUNT'/>"}};
}

void Site::create() const {
  init();
  sql("insert into account values (1, 7, 100), (2, 7, 200), (3, 8, 300); insert into rate values (1, 0.5)");
}

void Site::init(const InitOptions& how) const { init_databases(model, make_settings(options, *model), how); }

void Site::open() { db.emplace(attune::open(options, model)); }

void Site::open(const std::string& by_url) {
  options.managers.front().shards.unsharded.url = by_url;
  open();
}

void Site::sql(const std::string& script) const { connect_to_site(url)->execute_script(script); }

std::string Site::value_of(const std::string& query) const {
  std::string text;
  connect_to_site(url)->query({query}, [&](const ResultRow& row) { text = to_text(row.get(0)); });
  return text;
}

ClassOptions& Site::class_options(const std::string& name) {
  return std::ranges::find(options.managers.front().classes, name, &ClassConfiguration::name)->options;
}

std::function<Lines()> Site::balances(const std::string& filter) {
  return [this, filter] {
    Lines lines = show(*model, rows_where(*db, "Account", filter).list, {"balance"});
    std::ranges::sort(lines);
    return lines;
  };
}

bool Site::never_caches(const std::string& filter) {
  balances(filter)();
  return !if_cached(*db, balances(filter));
}

void Site::set_balance(Transaction& tx, std::int64_t id, int balance) const {
  const Class& account = model->named("Account");
  const ValueView key = id;
  tx.edit_row(account, {&key, 1}).set(account.attribute("balance"), balance);
}

Lines Site::findings(Check check) const {
  Lines lines;
  for (const Finding& finding : validate(model, make_settings(options, *model), {.checks = {check}}).findings) {
    lines.push_back(to_text(finding));
  }
  return lines;
}

std::string as_role(const std::string& url, const std::string& role) { return url + "?user=" + role; }

}  // namespace attune::test
