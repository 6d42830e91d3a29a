#pragma once

#include <cmath>
#include <cstddef>
#include <optional>
#include <stop_token>
#include <vector>

#include "base/rounding.hpp"
#include "factor/kernels.hpp"
#include "factor/scale.hpp"
#include "search/bound/bound_tree.hpp"

namespace unitsel {

// An upper bound on a numerator and a lower bound on its denominator, as stored numbers.
struct BoundPair {
  double upper;
  double lower;
};

// Whether no unit under a bound with this logarithm needs to be found. A signed bound must be aimed at
// `target`.
[[nodiscard]] inline bool refutes(double log_quotient, Extended target) {
  return log_quotient <= target.log() + kTie;
}

// A bound tree with its tables, for no unit variable given. All of this may throw RangeExceeded in
// plain form.
//
// With a denominator each entry is a pair. A maximisation takes the greatest N and the least D, so that
// their quotient is a bound. The signed bound is tighter. It asks only whether any unit beats a target t,
// which is whether N - t D > 0. At a node that decides the ratio, N and D have all further factors in common,
// and those are not negative, so a maximisation there keeps the pair with the greatest N - t D.
// Invariant at such a node: upper - t lower >= N(u) - t D(u), entry by entry, for every unit u.
//
// A difference cancels, so its rounding is relative to D, and may outweigh all of a far rarer unit's. So no
// comparison may rest on a difference near zero. The nodes aim above the target, by a margin that falls from
// 4 ties at the leaves to 2 at the root, and the root refutes at 1. Lowering t adds to each difference in
// proportion to its own D, which covers that step's rounding. What is refuted is thus a unit more than
// kResolution above the target, and a unit that ties with the target has a difference clearly below zero.
class Relaxation {
 public:
  Relaxation(const PairedRatio& paired, BoundTree tree, Form form);

  // Fills the tables, unless they are there for this target. False if it was stopped, or got only as far
  // as `most_work` allows.
  bool aim_at(Extended target, const std::stop_token& stop, double most_work = HUGE_VAL);

  [[nodiscard]] const PairedRatio& paired() const { return paired_; }
  [[nodiscard]] const BoundTree& tree() const { return tree_; }
  [[nodiscard]] Form form() const { return form_; }
  [[nodiscard]] const double* upper(NodeId node) const { return tables_[node].upper.data(); }
  [[nodiscard]] const double* lower(NodeId node) const { return tables_[node].lower_or_upper(); }
  [[nodiscard]] bool sides_differ(NodeId node) const { return !tables_[node].lower.empty(); }
  [[nodiscard]] BoundPair root() const;
  // With one unit variable given a state of the paired ratio's. Threads may share it. Meaningless once
  // stopped.
  [[nodiscard]] BoundPair root_given(Setting given, const std::stop_token& stop) const;
  // A ratio of sums is at most the largest ratio, so a table that has all the evidence may bound the optimum
  // by itself.
  [[nodiscard]] std::optional<Extended> largest_ratio() const;
  [[nodiscard]] BoundPair pair_at(const double* record) const {
    return {record[0], paired_.has_denominator() ? record[1] : 1};
  }

  // Then the tables answer only whether the target can be beaten, and their quotient is no bound.
  [[nodiscard]] bool is_signed() const { return is_signed_; }
  [[nodiscard]] bool weighs_difference(NodeId node) const {
    return is_signed_ && tree_.nodes[node].decides_ratio();
  }
  // The t of that node's difference, as a quotient of stored numbers.
  [[nodiscard]] double aim_of(NodeId node) const { return target_ * margins_[node]; }

  // The natural logarithm of the quotient, in the problem's own units.
  [[nodiscard]] double log_quotient(BoundPair pair) const;
  [[nodiscard]] Extended quotient(BoundPair pair) const;

  // Maximises the node's variable out of those tables, by the node's rule.
  void fold(NodeId node, Fold tables) const;

 private:
  struct Sides {
    std::vector<double> upper;
    std::vector<double> lower;  // Empty if it is the same.

    [[nodiscard]] const double* lower_or_upper() const { return lower.empty() ? upper.data() : lower.data(); }
  };
  [[nodiscard]] const Sides* sides_of(NodeId node) const {
    return node == kNoNode ? nullptr : &tables_[node];
  }
  [[nodiscard]] Sides scale(NodeId id, const std::stop_token& stop) const;
  void multiply(NodeId id, const Sides& left, const Sides* right, Sides& out,
                const std::stop_token& stop) const;
  // Over all states, or just `only`.
  void maximise(NodeId id, const Sides& operand, State only, Sides& out) const;

  const PairedRatio& paired_;
  BoundTree tree_;
  Form form_;
  Extended constant_;
  double log_constant_;
  bool is_signed_ = false;
  std::size_t filled_ = 0;  // So many nodes have their tables for the target.
  double target_ = 0;
  std::vector<double> margins_;
  std::vector<Sides> tables_;
};

}  // namespace unitsel
