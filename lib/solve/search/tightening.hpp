#pragma once

#include <memory>

#include "solve/search/technique.hpp"

namespace unitsel {

// Improves the context's recipe. It tries order after order, and judges each by the bound that it gives.
[[nodiscard]] std::unique_ptr<Technique> tightening(SearchContext& context);

}  // namespace unitsel
