#include "search/bound/relaxation.hpp"

#include <algorithm>
#include <array>
#include <cfloat>
#include <cmath>
#include <map>
#include <tuple>
#include <utility>

#include "base/odometer.hpp"
#include "base/work.hpp"
#include "factor/contraction.hpp"
#include "search/common/range_guard.hpp"
#include "search/common/tuning.hpp"

namespace unitsel {
namespace {

void count_step(const BoundNode& node, bool has_two_sides) {
  count_work(tuning::price::kTableStep + tuning::price::kTableProduct * node.work * (has_two_sides ? 2 : 1));
}

std::size_t entries_of(std::span<const Var> layout, std::span<const State> sizes) {
  return static_cast<std::size_t>(joint_state_count(layout, sizes));
}

}  // namespace

Relaxation::Relaxation(const PairedRatio& paired, BoundTree tree, Form form)
    : paired_(paired),
      tree_(std::move(tree)),
      form_(form),
      constant_(paired.constant),
      tables_(tree_.nodes.size()) {
  const RangeGuard guard;
  for (std::size_t i = 0; i < paired.upper.size(); ++i) {
    // Entries of at most 1 keep most products in range. A factor common to both sides cancels.
    const double greatest =
        std::ranges::max((paired.has_denominator() ? paired.lower : paired.upper)[i].values);
    const double scale = greatest > 0 ? greatest : 1;
    if (!paired.has_denominator()) constant_ = constant_ * scale;
    const auto load = [&](const Table& table, std::vector<double>& values) {
      values.resize(table.values.size() + kTablePadding);
      count_work(tuning::price::kTreeNode +
                 tuning::price::kListedProduct * static_cast<double>(values.size()));
      copy_in_order(table, tree_.nodes[i].layout, paired.sizes, values.data());
      for (double& value : values)
        value = form == Form::kPlain ? value / scale : std::log(value) - std::log(scale);
    };
    load(paired.upper[i], tables_[i].upper);
    if (paired.has_denominator() && paired.lower[i] != paired.upper[i])
      load(paired.lower[i], tables_[i].lower);
  }
  guard.check(form);
  log_constant_ = constant_.log();
  is_signed_ = paired.has_denominator() && form == Form::kPlain &&
               std::ranges::any_of(tree_.nodes, [](const BoundNode& node) {
                 return node.maximised != kNoVar && node.decides_ratio();
               });
  if (!is_signed_) return;
  const auto steps = static_cast<double>(std::ranges::count_if(tree_.nodes, &BoundNode::decides_ratio));
  double taken = 0;
  for (const BoundNode& node : tree_.nodes) {
    taken += node.decides_ratio() ? 1 : 0;
    margins_.push_back(1 + kResolution * (1 - taken / steps / 2));
  }
}

bool Relaxation::aim_at(Extended target, const std::stop_token& stop, double most_work) {
  const double stored = is_signed_ && constant_ != Extended{} ? (target / constant_).to_double() : 0;
  if (is_signed_ && target != Extended{} && !std::isnormal(stored)) throw RangeExceeded{};
  const bool only_target_changed = filled_ == tree_.nodes.size();
  if (only_target_changed && stored == target_) return true;
  filled_ = 0;
  target_ = stored;
  const RangeGuard guard;
  std::size_t i = paired_.upper.size();
  for (; i < tree_.nodes.size() && (most_work -= tree_.nodes[i].work) >= 0; ++i) {
    const BoundNode& node = tree_.nodes[i];
    if (only_target_changed && !node.has_all_evidence) continue;
    if (node.normalises != kNoNode) {
      tables_[i] = scale(node_at(i), stop);
    } else if (node.maximised != kNoVar) {
      maximise(node_at(i), tables_[node.left], kNoState, tables_[i]);
    } else {
      multiply(node_at(i), tables_[node.left], sides_of(node.right), tables_[i], stop);
    }
    if (stop.stop_requested()) return false;
  }
  guard.check(form_);
  filled_ = i;
  return filled_ == tree_.nodes.size();
}

Relaxation::Sides Relaxation::scale(NodeId id, const std::stop_token& stop) const {
  const BoundNode& node = tree_.nodes[id];
  const bool plain = form_ == Form::kPlain;
  const std::array<double, kTablePadding + 1> identity{plain ? 1.0 : 0.0};
  std::vector<double> sums(entries_of(node.layout, paired_.sizes) + kTablePadding);
  Contraction{shape_of(tree_.nodes[node.normalises].layout, {}, node.layout, paired_.sizes),
              plain ? Semiring::kSum : Semiring::kLogSum}
      .run(lower(node.normalises), identity.data(), sums.data(), nullptr, stop);
  for (double& sum : sums) sum = plain ? 1 / (sum > 0 ? sum : 1) : std::isinf(sum) ? 0 : -sum;
  return {std::move(sums), {}};
}

void Relaxation::multiply(NodeId id, const Sides& left, const Sides* right, Sides& out,
                          const std::stop_token& stop) const {
  const BoundNode& node = tree_.nodes[id];
  const bool plain = form_ == Form::kPlain;
  const std::array<double, kTablePadding + 1> identity{plain ? 1.0 : 0.0};
  const Contraction step{shape_of(tree_.nodes[node.left].layout,
                                  right == nullptr ? std::span<const Var>{} : tree_.nodes[node.right].layout,
                                  node.layout, paired_.sizes),
                         plain ? Semiring::kSum : Semiring::kLogSum};
  out.upper.resize(entries_of(node.layout, paired_.sizes) + kTablePadding);
  step.run(left.upper.data(), right == nullptr ? identity.data() : right->upper.data(), out.upper.data(),
           nullptr, stop);
  const bool differ = !left.lower.empty() || (right != nullptr && !right->lower.empty());
  out.lower.resize(differ ? out.upper.size() : 0);
  count_step(node, differ);
  if (!differ) return;
  step.run(left.lower_or_upper(), right == nullptr ? identity.data() : right->lower_or_upper(),
           out.lower.data(), nullptr, stop);
}

void Relaxation::maximise(NodeId id, const Sides& operand, State only, Sides& out) const {
  const BoundNode& node = tree_.nodes[id];
  const std::span<const State> sizes = paired_.sizes;
  const std::vector<Var>& layout = tree_.nodes[node.left].layout;
  const std::size_t entries = entries_of(node.layout, sizes);
  const bool differ = paired_.has_denominator();
  count_step(node, differ);
  out.upper.resize(entries + kTablePadding);
  out.lower.resize(differ ? out.upper.size() : 0);
  const std::size_t run = entries_of({std::ranges::find(layout, node.maximised) + 1, layout.end()}, sizes);
  const std::size_t states = sizes[node.maximised];
  const std::size_t first = only == kNoState ? 0 : only * run;
  fold(id, {operand.upper.data() + first, operand.lower_or_upper() + first, out.upper.data(),
            out.lower.data(), entries / run, only == kNoState ? states : 1, run, states * run});
}

BoundPair Relaxation::root_given(Setting given, const std::stop_token& stop) const {
  const RangeGuard guard;
  std::map<NodeId, Sides> changed;  // Those that await their parents.
  const auto current = [&](NodeId node) {
    const auto found = changed.find(node);
    return found == changed.end() ? sides_of(node) : &found->second;
  };
  for (std::size_t i = paired_.upper.size(); i < tree_.nodes.size() && !stop.stop_requested(); ++i) {
    const BoundNode& node = tree_.nodes[i];
    const bool is_given = node.maximised == given.variable;
    if (!is_given && !changed.contains(node.left) && !changed.contains(node.right)) continue;
    Sides out;
    if (node.maximised != kNoVar) {
      maximise(node_at(i), *current(node.left), is_given ? given.state : kNoState, out);
    } else {
      multiply(node_at(i), *current(node.left), current(node.right), out, stop);
    }
    changed.erase(node.left);
    changed.erase(node.right);
    changed[node_at(i)] = std::move(out);
  }
  guard.check(form_);
  const Sides& last = *current(node_at(tree_.nodes.size() - 1));
  return {last.upper.front(), *last.lower_or_upper()};
}

std::optional<Extended> Relaxation::largest_ratio() const {
  if (!paired_.has_denominator() || form_ != Form::kPlain) return std::nullopt;
  double least = HUGE_VAL;
  // Past a signed maximisation, a table can only show that the target is not beaten: by having no positive
  // difference.
  bool is_aimed = false;
  for (std::size_t i = 0; i < filled_; ++i) {
    if (!tree_.nodes[i].decides_ratio()) continue;
    is_aimed |= is_signed_ && tree_.nodes[i].maximised != kNoVar;
    const double* const numerators = upper(node_at(i));
    const double* const denominators = lower(node_at(i));
    const std::size_t entries = entries_of(tree_.nodes[i].layout, paired_.sizes);
    const double of_use = is_aimed ? std::min(least, target_ * (1 + kTie)) : least;
    double largest = is_aimed ? target_ : 0;
    for (std::size_t entry = 0; entry < entries && largest <= of_use; ++entry) {
      if (numerators[entry] > 0)
        largest = std::max({largest, numerators[entry] / denominators[entry], DBL_MIN});
    }
    if (largest <= of_use) least = largest;
  }
  return least < HUGE_VAL ? std::optional{constant_ * least} : std::nullopt;
}

void Relaxation::fold(NodeId node, Fold tables) const {
  if (paired_.has_denominator()) tables.rule = Fold::Rule::kApart;
  if (weighs_difference(node))
    std::tie(tables.rule, tables.aim) = std::pair{Fold::Rule::kDifference, aim_of(node)};
  best_kernels().fold(tables);
}

BoundPair Relaxation::root() const {
  const NodeId last = node_at(tree_.nodes.size() - 1);
  return {*upper(last), *lower(last)};
}

double Relaxation::log_quotient(BoundPair pair) const {
  // The quotient is taken first where it can be, since a large logarithm has lost the digits that tell ties.
  if (form_ == Form::kPlain && paired_.has_denominator() && std::isnormal(pair.upper / pair.lower))
    return std::log(pair.upper / pair.lower) + log_constant_;
  const auto logarithm = [&](double stored) { return form_ == Form::kPlain ? std::log(stored) : stored; };
  const double upper = logarithm(pair.upper) + log_constant_;
  return std::isinf(upper) || !paired_.has_denominator() ? upper : upper - logarithm(pair.lower);
}

Extended Relaxation::quotient(BoundPair pair) const {
  const auto number = [&](double stored) {
    return form_ == Form::kPlain ? Extended{stored} : Extended::from_log(stored);
  };
  const Extended upper = number(pair.upper) * constant_;
  if (upper == Extended{} || !paired_.has_denominator()) return upper;
  // A conditional probability is at most 1, however little is known of its denominator.
  return number(pair.lower) == Extended{} ? Extended{1} : upper / number(pair.lower);
}

}  // namespace unitsel
