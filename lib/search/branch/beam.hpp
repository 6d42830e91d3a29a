#pragma once

#include <cmath>
#include <cstddef>
#include <memory>
#include <vector>

#include "search/branch/incremental_bound.hpp"
#include "search/common/context.hpp"

namespace unitsel {

// The bounds for one order of the unit variables: on the value and, with a least share, on the share.
struct BranchBounds {
  std::vector<Var> order;
  std::unique_ptr<Relaxation> value, share;
  std::unique_ptr<IncrementalBound> value_bound, share_bound;
};

// One pass of branch and bound, a whole depth at a time, so that vectors and threads are full. It follows
// the `width` nodes with the best bounds. The others are dropped, which leaves their bound unrefuted, or
// in an exhaustive pass taken up afterwards.
//
// Invariant: each unit above the target has been offered, or lies under a node that is on the stack or was
// dropped, or is matched by enough such units. A node is pruned in three ways:
//   its bound refutes the target, and bounds all units under it;
//   the bound on its share is too small, and no unit under it has a greater share;
//   as many nodes as are to be ranked dominate it, so each of its units is matched by one under each of
//   those.
// So the greatest bound on the stack or dropped bounds the units not yet offered. A signed bound has no such
// meaning, and speaks only once nothing is left.
class Beam {
 public:
  // Seeks the units whose value is above `target`, at which the bounds must be aimed.
  Beam(SearchContext& context, BranchBounds& bounds, Extended target, std::size_t width, bool exhaustive);

  // False once the pass is over.
  bool advance();
  [[nodiscard]] bool dropped_any() const { return dropped_ > -HUGE_VAL; }
  // The logarithm of the best bound that it dropped.
  [[nodiscard]] double dropped() const { return dropped_; }
  [[nodiscard]] bool failed() const { return failed_; }

  // What a pass needs for each node of its width.
  [[nodiscard]] static double bytes_per_node(const SearchContext& context, const BranchBounds& bounds);

 private:
  struct Entry {
    double bound;  // A logarithm, as is the share.
    double share;
    std::size_t slot;
  };
  struct Frontier {
    std::size_t depth = 0;
    std::vector<Entry> entries;  // The best first.
    std::size_t next = 0;
    std::unique_ptr<State[]> states;
    std::unique_ptr<double[]> records, share_records;
  };

  [[nodiscard]] Frontier allocate(std::size_t depth, std::size_t count) const;
  [[nodiscard]] Extended current_target() const;
  [[nodiscard]] Frontier expand(Frontier& parents);
  void drop_dominated(Frontier& frontier);
  void finish(Frontier& leaves);

  SearchContext& context_;
  BranchBounds& bounds_;
  Extended target_;
  std::size_t width_;
  bool exhaustive_;
  std::vector<Frontier> stack_;
  double dropped_ = -HUGE_VAL;
  double seconds_until_dominance_ = 0;  // Of expanding.
  bool failed_ = false;
};

}  // namespace unitsel
