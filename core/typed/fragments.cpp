#include "attune/typed/raw_sql.hpp"
#include "core/code/encode.hpp"

namespace attune::typed {

void write_fragment(Code& code, std::string_view text, Type type, std::size_t operands,
                    const std::vector<std::size_t>* reads) {
  ExprNode node{.op = Op::sql, .index = static_cast<std::size_t>(type), .value = std::string(text)};
  if (reads != nullptr) {
    node.values.emplace_back(true);
    for (const std::size_t mapped : *reads) {
      node.values.emplace_back(static_cast<std::int64_t>(mapped));
    }
  }
  detail::add_node(code, node, operands);
}

}  // namespace attune::typed
