#pragma once

#include <algorithm>

// The one cost model: what planning and running a plan take, in the nominal seconds of base/work.hpp. The
// choice of a tree, of its slices and of an engine, and every estimate that is shown, rest on these prices.
namespace unitsel::cost {

// One step of `work` multiply-adds that reads and writes `traffic` entries, before its layout is known.
[[nodiscard]] constexpr double step(double work, double traffic) {
  return 1e-9 * (40 + 0.07 * work + 0.35 * traffic);
}
// The traffic of a table, which counts for more once it has outgrown the caches.
[[nodiscard]] constexpr double traffic(double entries) { return entries * (entries > 0x1p19 ? 2.5 : 1); }
// Between these amounts of work, a step that is laid out takes the price of its tiling (factor/prices.hpp).
// Below, finding it would take longer than the step; above, the step is yet to be sliced.
inline constexpr double kLeastTiledWork = 0x1p18;
inline constexpr double kLeastTiledWorkInAll = 0x1p22;  // In all slices.
inline constexpr double kMostTiledWork = 0x1p44;
inline constexpr double kTiling = 5e-5;
inline constexpr double kPreparedStep = 1e-6;  // Listing a step's offsets.
// Getting a step ready for so much work in all its runs.
[[nodiscard]] constexpr double preparing(double work) {
  return kPreparedStep + std::min(1e-9 * work, kTiling / 3);
}
// How much faster a step is on a team of threads, which share the memory's bandwidth and take time to wake.
[[nodiscard]] constexpr double speed_up(double seconds, double threads) {
  return 1 + 0.7 * (threads - 1) * seconds / (seconds + 2e-5 * threads);
}
// Copying so many entries, one by one, into the lanes of a batch.
[[nodiscard]] constexpr double look_up(double entries) { return 1e-9 * (20 + 0.4 * entries); }
inline constexpr double kDecision = 6e-8;      // One choice, for one state of a ranking.
inline constexpr double kFreshEntry = 0.8e-9;  // The first touch of an arena's memory.

inline constexpr double kQuestion = 2e-4;  // What any question takes, with its self-check, however small.
// All that one table of so many entries adds to simplifying a product and making a first plan for it.
[[nodiscard]] constexpr double planning(double entries) { return 1e-5 + 1e-8 * entries; }
inline constexpr double kScopeEntry =
    4e-7;  // Finding an order and building its tree, for each variable of a step.
inline constexpr double kAnnealingMove = 6e-8;
inline constexpr double kLaidOutStep = 1e-6;

}  // namespace unitsel::cost
