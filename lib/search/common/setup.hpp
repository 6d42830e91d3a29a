#pragma once

#include <array>
#include <atomic>
#include <bitset>
#include <cstdint>
#include <string_view>

#include "eliminate/tabulate.hpp"
#include "problem/options.hpp"

namespace unitsel {

enum class SearchTechnique {
  kFromTheRoot,
  kFromTheLeaves,
  kOrderSearch,
  kSatisfiability,
  kLargeNeighbourhoods,
  kScenarioEnumeration,
  kDynamicProgramming,
  kEvidenceDropping,
  kThermalCycling,
  kAscent,
  kGeometricMean,
  kWeightedBound,
};
inline constexpr std::size_t kTechniques = 12;
inline constexpr std::array<std::string_view, kTechniques> kTechniqueNames{"branching from the root",
                                                                           "branching from the leaves",
                                                                           "order search",
                                                                           "satisfiability",
                                                                           "large neighbourhoods",
                                                                           "scenario enumeration",
                                                                           "dynamic programming",
                                                                           "evidence dropping",
                                                                           "thermal cycling",
                                                                           "ascent",
                                                                           "geometric mean",
                                                                           "weighted mini-buckets"};

// Each way in which the search rules units out.
enum class Prune {
  kBound,
  kSignedBound,
  kRootBound,
  kLargestRatio,
  kShare,
  kDominance,
  kSignedDominance,
  kProbing,
  kClauses,
  kRemainingMass,
  kForwardCap,
  kForwardDominance,
  kDroppedEvidence,
  kGeometricMean,
  kWeightedBound,
};
inline constexpr std::size_t kPrunes = 15;

struct SearchStatistics {
  std::array<std::atomic<std::uint64_t>, kPrunes> pruned{};
  std::array<std::atomic<std::uint64_t>, kTechniques> improved{};  // Turns that raised the cutoff.
  std::array<std::atomic<double>, kTechniques> seconds{};          // As counted.
};

// How two ranks divide the techniques of one search.
enum class Escorting {
  kNone,
  kEscort,    // It branches from the leaves, until that looks hopeless, or long enough for pieces to pay.
  kEscorted,  // It leaves that to the other.
};

// What a tester varies, so that small problems take the paths that large ones do. None of it may change an
// answer, though some leave the question open.
struct SearchVariation {
  std::bitset<kTechniques> techniques = std::bitset<kTechniques>{}.set();
  double table_budget = 0;  // The most entries in a table of the bounds, and the least that slicing aims for.
  double pace = 1;          // Scales the turns and the waits.
  bool is_shuffled = false;  // Techniques take turns at random, and none waits for a sign that it suits.
  std::uint64_t most_turns = UINT64_MAX;
  SearchStatistics* statistics = nullptr;
  bool suits_scenarios = false;  // Scenario enumeration is likely to, so the others wait for it.
  const std::atomic<Escorting>* escorting = nullptr;  // It may change while the search runs.

  [[nodiscard]] bool is(Escorting role) const { return escorting != nullptr && *escorting == role; }
};

struct SearchSetup {
  Goal goal = {};
  double memory_limit = HUGE_VAL;
  std::uint64_t seed = 0;
  SearchVariation variation = {};
  std::optional<TabulationLimits> tabulation =
      {};  // Of the parts that are summed first. Small ones by default.
  bool may_drop_evidence = true;
};

}  // namespace unitsel
