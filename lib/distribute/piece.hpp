#pragma once

#include <cmath>
#include <cstdint>
#include <optional>
#include <vector>

#include "base/extended.hpp"
#include "problem/answer.hpp"

// Long work falls into pieces, each a box of states. The open pieces with their bounds, and the best units,
// are all that ranks share and all that a checkpoint must hold.
namespace unitsel::distribute {

struct Restriction {
  Var variable = kNoVar;
  std::vector<State> states;  // In increasing order.
  friend bool operator==(const Restriction&, const Restriction&) = default;
};
// No variable comes twice. One that is absent may have any state.
using Box = std::vector<Restriction>;

inline constexpr std::uint32_t kIndivisible = UINT32_MAX;  // As a generation: there is nothing left to split.

struct Piece {
  Box box = {};
  Extended bound = {};           // On its units that have not been offered.
  double share = 1;              // Of the whole, by size.
  std::uint32_t generation = 0;  // How many times it or an ancestor was called back. Zero for a whole search.
  double patience = HUGE_VAL;    // Where it is known to be long: the seconds after which to split it.
  bool suits_scenarios = false;  // As its parent did. A checkpoint forgets this.
};

struct Found {
  UnitStates unit;
  Extended value;
};
[[nodiscard]] std::vector<Found> found_in(const Answer& answer);

// Invariant: each unit of positive value is ranked, or is no better than the last of a full ranking, or than
// `closed_bound`, or than the bound of an open piece that holds it.
struct Ledger {
  std::vector<Piece> open = {};
  std::vector<Found> ranking = {};
  Extended closed_bound = {};
  std::vector<Extended> sums = {};  // Where the pieces are terms of a table: what the closed ones add up to.
  double seconds = 0;               // Spent so far, on all ranks together.
};

// The times that dealing goes by, in seconds. None bears on whether an answer is right.
struct Pacing {
  double least = 0.25;         // Work this short is not worth sharing.
  double interval = HUGE_VAL;  // The most work that a kill may lose.
  double run = HUGE_VAL;       // The time limit. Slices must fit it, or a series of runs gets nowhere.

  // A kill loses the pieces that were running at the last save, and all work since.
  [[nodiscard]] double between_saves() const { return std::fmin(interval, run) / 4; }
  [[nodiscard]] double longest_piece() const { return interval * 3 / 4; }
};

// `cuts` lists variables in the order in which to split them, each with the states that can still matter.
// Leaves `piece` half the states of the first that has several, and returns the other half.
[[nodiscard]] std::optional<Piece> split_off(Piece& piece, const Box& cuts);

[[nodiscard]] Problem restricted(Problem problem, const Box& box);
// The inverse: the unit variables that have lost states.
[[nodiscard]] Box box_of(const Problem& problem);

// A number as mantissa * 2^exponent, exactly.
struct BinaryParts {
  double mantissa;
  std::int64_t exponent;
};
[[nodiscard]] BinaryParts binary_parts(Extended number);

}  // namespace unitsel::distribute
