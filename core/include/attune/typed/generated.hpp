// All that generated headers need.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "attune/typed/date_axis.hpp"
#include "attune/typed/editor.hpp"
#include "attune/typed/json.hpp"
#include "attune/typed/raw_sql.hpp"
#include "attune/typed/reading.hpp"
#include "attune/typed/writing.hpp"

namespace attune::typed {

// Covers all that generated code takes for granted: positions, names, types and where the fields lie.
std::uint64_t layout_fingerprint(const Model& model);
// Gives the model back, or throws Invalid if it is not laid out as it was when the code was generated.
std::shared_ptr<const Model> checked_layout(std::shared_ptr<const Model> model, std::uint64_t fingerprint);

// Spares each hit the reference count of the shared_ptr, which the generated function keeps for good.
template <std::shared_ptr<const Model> (*generated)()>
const Model& held_model() {
  static const Model* const model = generated().get();
  return *model;
}

}  // namespace attune::typed
