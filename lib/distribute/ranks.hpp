#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>

#include "distribute/piece.hpp"
#include "plan/plan.hpp"
#include "problem/options.hpp"
#include "problem/ratio.hpp"
#include "search/common/setup.hpp"

// What passes between the dealer, on the first rank, and the workers, one on each rank.
namespace unitsel::distribute {

// What a plan is laid out from. Pieces restrict the given variables of its slicing, which are its cuts.
struct Blueprint {
  Tree tree = {};
  Slicing slicing = {};
};

// What the pieces of one search or elimination have in common.
struct Task {
  enum class Kind {
    kSolve,     // A piece is a box of unit states, and is solved as a problem of its own.
    kMaximise,  // A piece is some slices of an elimination, in the ratio's states.
    kSum,       // The same, for an elimination whose slices add up to a table.
  };
  Kind kind = Kind::kSolve;
  Problem problem = {};  // For slices, only its sizes and units.
  Goal goal = {};        // Its population is the one below.
  Extended ceiling = {};

  Problem population = {};
  Method method = {};
  SearchVariation variation = {};
  double most_elimination_seconds = 0;  // The whole problem's longer elimination is handed back, to be dealt.

  Ratio ratio = {};
  Blueprint blueprint = {};
};

// What one rank may use.
struct Capacity {
  int threads = 1;
  double memory_limit = HUGE_VAL;
};

struct Order {
  enum class Kind {
    kStart,
    kRaiseFloor,
    kCede,   // An escort has started.
    kYield,  // Give the piece back, and say how to split it.
    kHalt,   // The task is over.
  };
  Kind kind = Kind::kHalt;
  Piece piece = {};
  Extended floor = {};     // The last value of the full ranking, or zero.
  bool is_escort = false;  // Of kStart.
  std::uint64_t task_number = 0;
  Capacity capacity = {};
  std::shared_ptr<const Task> task = {};  // With kStart.
};

// What solving the whole problem has shown. That runs on the first rank, so this is never sent.
struct Opening {
  Forecast forecast;
  std::optional<double> evaluation_seconds = {};
  Box allowed = {};
  double elimination_seconds = HUGE_VAL;  // Estimated, if elimination is an option.
  Blueprint blueprint = {};               // For the problem within `allowed`, if elimination was chosen.
};

struct Report {
  enum class Kind {
    kNews,  // The piece runs on.
    kClosed,
    kYielded,
    kStuck,  // No more can be done for it: memory is short, or it is to be eliminated.
  };
  Kind kind = Kind::kNews;
  std::uint64_t task_number = 0;
  std::size_t rank = 0;
  std::vector<Found> units = {};  // That are new to the dealer.
  Extended bound = {};
  std::vector<Extended> sums = {};
  // Of a piece that is given back: its box, out of which units no better than `set_aside` have been left.
  Box box = {};
  Extended set_aside = {};
  Box cuts = {};
  bool suits_scenarios = false;

  std::shared_ptr<const Opening> opening = {};
};

// The first rank's way to the others. Messages between two ranks keep their order, and no call waits.
class Ranks {
 public:
  virtual ~Ranks() = default;
  [[nodiscard]] virtual std::size_t size() const = 0;  // With the first.
  [[nodiscard]] virtual Capacity capacity(std::size_t rank) const = 0;
  virtual void send(std::size_t rank, const Order& order) = 0;
  // Throws if a rank has failed.
  [[nodiscard]] virtual std::optional<Report> receive() = 0;
};

// How long to sleep before looking for a message again. One is likeliest soon after another.
[[nodiscard]] inline double seconds_to_sleep(double quiet_seconds) {
  return std::fmin(std::fmax(quiet_seconds / 8, 5e-5), 2e-3);
}

}  // namespace unitsel::distribute
