#include "cli/commands/demo/demo_folder.hpp"

#include <fmt/core.h>

#include <cerrno>
#include <cstdlib>
#include <fstream>
#include <string_view>
#include <system_error>

#include "attune/error.hpp"

namespace attune::cli {
namespace {

constexpr std::string_view demo_class_list = R"(<Mithra>
  <MithraObjectResource name="Customer"/>
  <MithraObjectResource name="Account"/>
</Mithra>
)";

constexpr std::string_view demo_customer = R"(<MithraObject objectType="transactional">
  <PackageName>bank</PackageName>
  <ClassName>Customer</ClassName>
  <DefaultTable>CUSTOMER</DefaultTable>
  <Attribute name="customerId" javaType="int" columnName="CUSTOMER_ID" primaryKey="true"/>
  <Attribute name="name" javaType="String" columnName="NAME" nullable="false" maxLength="64"/>
  <Relationship name="accounts" relatedObject="Account" cardinality="one-to-many" relatedIsDependent="true">
    this.customerId = Account.customerId
  </Relationship>
</MithraObject>
)";

constexpr std::string_view demo_account = R"(<MithraObject objectType="transactional">
  <PackageName>bank</PackageName>
  <ClassName>Account</ClassName>
  <DefaultTable>ACCOUNT</DefaultTable>
  <Attribute name="accountId" javaType="int" columnName="ACCOUNT_ID" primaryKey="true"/>
  <Attribute name="customerId" javaType="int" columnName="CUSTOMER_ID" nullable="false"/>
  <Attribute name="balance" javaType="long" columnName="BALANCE" nullable="false"/>
</MithraObject>
)";

constexpr std::string_view demo_runtime = R"(<MithraRuntime>
  <Model classList="BankClassList.xml"/>
  <Coherence mode="bounded" lease="1000" server="127.0.0.1:{}"/>
  <ConnectionManager>
    <Property name="url" value="sqlite:bank.db"/>
  </ConnectionManager>
</MithraRuntime>
)";

void write_demo_file(const std::string& path, std::string_view text) {
  if (!(std::ofstream(path) << text << std::flush)) {
    throw Error("cannot write " + path);
  }
}

}  // namespace

DemoFolder::DemoFolder() {
  std::string pattern = std::filesystem::absolute(std::filesystem::temp_directory_path()) / "attune-demo-XXXXXX";
  if (mkdtemp(pattern.data()) == nullptr) {
    throw std::system_error(errno, std::generic_category(), "cannot make a temporary folder");
  }
  path_ = pattern;
  sigset_t ending;
  sigemptyset(&ending);
  for (const int number : {SIGINT, SIGTERM, SIGHUP, SIGPIPE}) {
    sigaddset(&ending, number);
  }
  pthread_sigmask(SIG_BLOCK, &ending, &earlier_mask_);
}

DemoFolder::~DemoFolder() {
  std::error_code ignored;
  std::filesystem::remove_all(path_, ignored);
  pthread_sigmask(SIG_SETMASK, &earlier_mask_, nullptr);
}

void DemoFolder::write_project(int server_port) const {
  write_demo_file(file("BankClassList.xml"), demo_class_list);
  write_demo_file(file("Customer.xml"), demo_customer);
  write_demo_file(file("Account.xml"), demo_account);
  write_demo_file(runtime_file(), fmt::format(demo_runtime, server_port));
}

}  // namespace attune::cli
