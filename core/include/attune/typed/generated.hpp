// All that generated headers need.
#pragma once

#include <atomic>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "attune/typed/bound.hpp"
#include "attune/typed/date_axis.hpp"
#include "attune/typed/editor.hpp"
#include "attune/typed/json.hpp"
#include "attune/typed/raw_sql.hpp"
#include "attune/typed/reading.hpp"
#include "attune/typed/upserts.hpp"
#include "attune/typed/writing.hpp"

namespace attune::typed {

// Covers all that generated code takes for granted: positions, names, types and where the fields lie.
std::uint64_t layout_fingerprint(const Model& model);
// Gives the model back, or throws Invalid if it is not laid out as it was when the code was generated.
std::shared_ptr<const Model> checked_layout(std::shared_ptr<const Model> model, std::uint64_t fingerprint);

// Spares each hit the reference count of the shared_ptr, which the generated function keeps for good.
template <std::shared_ptr<const Model> (*generated)()>
class HeldModel {
 public:
  static const Model& get() {
    const Model* model = known.load(std::memory_order_acquire);
    return model != nullptr ? *model : ask();
  }

 private:
  [[gnu::cold, gnu::noinline]] static const Model& ask() { return *(known = generated().get()); }

  static constinit inline std::atomic<const Model*> known{nullptr};
};

}  // namespace attune::typed
