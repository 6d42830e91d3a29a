#pragma once

#include <memory>

#include "solve/search/technique.hpp"

namespace unitsel {

// Runs the script for all partial units at once, each with the worlds that it leaves possible, and drops one
// if another has all its worlds at no less weight. Few remain where the unit variables reveal most of
// what the model remembers, however many they are; elsewhere it soon gives up.
[[nodiscard]] std::unique_ptr<Technique> broad_run(SearchContext& context);

}  // namespace unitsel
