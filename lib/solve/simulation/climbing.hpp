#pragma once

#include <memory>

#include "solve/search/technique.hpp"

namespace unitsel {

// Local search where simulation evaluates a unit quickly: it changes a variable or two, and keeps what is not
// much worse.
[[nodiscard]] std::unique_ptr<Technique> climbing(SearchContext& context);

}  // namespace unitsel
