#pragma once

#include "solve/search/bound_tree.hpp"
#include "solve/search/technique.hpp"

// Bound trees that fit the memory limit and the time at stake.
namespace unitsel {

inline constexpr double kFirstEntries = 0x1p10;

// No fewer than the largest table of the fraction has.
[[nodiscard]] double first_entries(const Fraction& fraction);

// Unit variables stay in tables of up to `delayed` entries, and buckets are split at about `entries`.
[[nodiscard]] BoundTree budgeted_tree(const SearchContext& context, const Fraction& fraction,
                                      const BoundRecipe& recipe, double delayed, double entries);

}  // namespace unitsel
