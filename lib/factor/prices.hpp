#pragma once

#include <algorithm>
#include <cmath>

// What the kernels' work costs. A large step is cut by these prices, and plan/cost.hpp takes its time from
// them. They are for a common processor and not for this one, so that a question gets the same plan
// everywhere.
namespace unitsel {

// In entries.
inline constexpr double kFirstCache = 0x1p12;
inline constexpr double kCacheWays = 8;
inline constexpr double kSecondCache = 0x1p15;
inline constexpr double kLastCache = 0x1p22;

// The share of memory's cost that a table of so many entries pays: 0 in the second cache, 1 past the last.
[[nodiscard]] inline double distance_of(double entries) {
  const double level = std::log(entries / kSecondCache) / std::log(kLastCache / kSecondCache);
  return std::pow(std::clamp(level, 0.0, 1.0), 2);
}

// In nanoseconds.
namespace price {
inline constexpr double kLoad = 0.35;                // Of a vector, with its share of the multiply-adds.
inline constexpr double kLoadPastFirstCache = 0.06;  // This and the next two come on top of that.
inline constexpr double kCrowdedLoad = 0.07;
inline constexpr double kCrowdedFarLoad = 1.4;
inline constexpr double kStore = 1;
inline constexpr double kRowGroup = 9;  // Setting up the rows that stay in registers.
inline constexpr double kBlock = 350;

inline constexpr double kPackedVector = 0.3;
inline constexpr double kPackingShuffle = 0.5;
inline constexpr double kPackingPastFirstCache = 0.8;
inline constexpr double kPackedScalar = 1;
inline constexpr double kListedTile = 4.5;  // Once for the step.
inline constexpr double kStreamedVector = 0.67;

inline constexpr double kFarRead = 0.33;  // For an entry in memory.
inline constexpr double kFarWrite = 0.15;
inline constexpr double kFarJump = 24;  // To entries that do not follow the last.

inline constexpr double kWovenVector = 0.8;
inline constexpr double kWovenProduct = 0.83;
inline constexpr double kWovenShuffle = 0.62;  // Of the second operand.
inline constexpr double kWovenFarRead = 0.2;   // It overlaps with the arithmetic.

inline constexpr double kScalarProduct = 1;
}  // namespace price

}  // namespace unitsel
