#include "search/branch/branching.hpp"

#include <algorithm>
#include <cmath>

#include "base/work.hpp"
#include "search/bound/budget.hpp"
#include "search/bound/children_first.hpp"
#include "search/branch/beam.hpp"
#include "search/branch/probing.hpp"
#include "search/common/tuning.hpp"

namespace unitsel {
namespace {

using namespace tuning::passes;

// What a pass tries to refute.
enum class Aim {
  kCutoff,  // That any unit beats the incumbent's cutoff, which would end the search.
  // That any beats a target between the cutoff and the bound. A signed bound tells only whether its target
  // can be beaten, so where the cutoff is out of reach this is how the bound comes down.
  kTrial,
};

class Branching : public Technique {
 public:
  Branching(SearchContext& context, Direction direction)
      : context_(context),
        direction_(direction),
        entries_(first_entries(context.paired)),
        width_(static_cast<double>(std::max(kBatch / 2, context.setup.goal.top))),
        has_given_up_(direction == Direction::kFromTheLeaves && entries_ > kLargestCopiedLeaf) {}

  // A turn starts a pass, takes it one depth further, or ends it.
  void advance() override {
    const WorkMeter meter;
    try {
      if (context_.recipe.gain > recipe_.gain + kDecisiveGain) {
        pass_.reset();
        aim_ = Aim::kCutoff;
      }
      if (!pass_) {
        start_pass();
      } else if (!pass_->advance()) {
        end_pass();
      }
    } catch (const RangeExceeded&) {
      form_ = Form::kLogarithmic;
      aim_ = Aim::kCutoff;
      pass_.reset();
      bounds_ = {};
    }
    seconds_ += meter.seconds();
    has_given_up_ |= is_escort() && seconds_ > kEscortTrialSeconds && bounds_.value &&
                     bounds_.value->tree().has_mini_bucket;
  }

  [[nodiscard]] double weight() const override {
    if (has_given_up_) return 0;
    if (is_escort()) return kLeadingWeight;
    if (direction_ == Direction::kFromTheLeaves && context_.setup.variation.is(Escorting::kEscorted))
      return kEscortedWeight;
    if (bounds_.value) {
      // From the leaves, mini-buckets leave dominance nothing to compare.
      const BoundTree& tree = bounds_.value->tree();
      if (direction_ == Direction::kFromTheLeaves && tree.has_mini_bucket)
        return kLeastWeight / kSplitPenalty;
      if (tree.nodes.back().is_split) return kLeadingWeight / kSplitPenalty;
    }
    const double cutoff = context_.incumbent.cutoff().log();
    if (left_open_ <= cutoff) return kLeadingWeight;
    const double lead = (context_.least_left_open - cutoff) / (left_open_ - cutoff);
    return lead < 1 ? std::max(kLeadingWeight * std::pow(std::max(lead, 0.0), 2), kLeastWeight)
                    : kLeadingWeight;
  }

 private:
  [[nodiscard]] std::stop_token stop() const { return context_.incumbent.token(); }

  [[nodiscard]] bool is_escort() const { return context_.setup.variation.is(Escorting::kEscort); }

  [[nodiscard]] BoundTree tree_for(double entries) const {
    return budgeted_tree(context_, context_.paired, recipe_,
                         direction_ == Direction::kFromTheRoot ? entries : 0, entries);
  }

  // Takes the best recipe, and spends about what the last pass took on larger tables. False if the bounds
  // would be the same.
  bool choose_better_bounds() {
    bool changed = !bounds_.value || context_.recipe.gain > recipe_.gain + kWorthwhileGain;
    if (changed) recipe_ = context_.recipe;
    if (passes_ == 0) return changed;
    const double work = tree_for(entries_).work;
    while (entries_ < kMostEntries) {
      const BoundTree larger = tree_for(entries_ * kTableGrowth);
      if (larger.work * kSecondsPerProduct > seconds_ - pass_start_) break;
      entries_ *= kTableGrowth;
      changed |= larger.work != work;
    }
    return changed;
  }

  void build_bounds() {
    bounds_ = {};
    bounds_.value = std::make_unique<Relaxation>(context_.paired_for(recipe_), tree_for(entries_), form_);
    std::vector<Var>& order = bounds_.order = units_from_the_leaves(bounds_.value->tree(), context_.paired);
    if (direction_ == Direction::kFromTheRoot) std::ranges::reverse(order);
    if (context_.setup.goal.is_ranking()) {
      // Variables that leave the value alone still tell units apart, and change their shares.
      std::vector<bool> listed(context_.paired.sizes.size());
      for (const Var unit : order) listed[unit] = true;
      std::ranges::copy_if(context_.problem.units, std::back_inserter(order),
                           [&](Var unit) { return !listed[unit]; });
      std::ranges::stable_partition(order, [&](Var unit) { return context_.paired.sizes[unit] == 1; });
    }
    using Copies = IncrementalBound::Copies;
    bounds_.value_bound = std::make_unique<IncrementalBound>(
        *bounds_.value, order, direction_ == Direction::kFromTheRoot ? Copies::kWhenCheap : Copies::kAtOnce,
        stop());
    if (!context_.population) return;
    const PairedRatio& population = *context_.population;
    const BoundRecipe recipe{children_first_order(population, 0, 0, stop())};
    bounds_.share = std::make_unique<Relaxation>(
        population, budgeted_tree(context_, population, recipe, 0, entries_), form_);
    std::vector<Var> renumbered = order;
    for (Var& unit : renumbered) unit = context_.in_population(unit);
    bounds_.share_bound =
        std::make_unique<IncrementalBound>(*bounds_.share, std::move(renumbered), Copies::kAtOnce, stop());
    bounds_.share->aim_at({}, stop());
  }

  // Dinkelbach's iteration: aim at the quotient that the last aim gave, until a target is refuted.
  void bound_root(Extended target) {
    Relaxation& value = *bounds_.value;
    for (int round = 0;
         round < kRootRefinements && target < context_.incumbent.bound() && value.aim_at(target, stop());
         ++round) {
      if (refutes(value.log_quotient(value.root()), target))
        return context_.limit_to(target, Prune::kRootBound);
      target = value.quotient(value.root());
    }
  }

  // Once for each set of bounds, when the passes have cost about as much.
  void probe_if_due(Extended target) {
    const Relaxation& value = *bounds_.value;
    const double root = value.log_quotient(value.root());
    if (is_probed_ || passes_ == 0 || refutes(root, target) ||
        root - target.log() > tuning::probes::kWidestGap)
      return;
    const double seconds = probing_seconds(context_.paired, value.tree()) * context_.setup.variation.pace;
    if (seconds * (1 + tuning::probes::kBackOff * probes_) > seconds_ &&
        context_.setup.variation.table_budget == 0)
      return;
    is_probed_ = true;
    ++probes_;
    context_.narrowed = probe(context_, value, target);
    if (context_.narrowed) context_.incumbent.set_aside(target);
  }

  [[nodiscard]] Extended target() const {
    const Extended cutoff = context_.incumbent.cutoff();
    if (aim_ == Aim::kCutoff) return cutoff;
    return Extended::from_log(kTrialShare * context_.incumbent.bound().log() +
                              (1 - kTrialShare) * cutoff.log());
  }

  void start_pass() {
    const bool has_new_bounds = aim_ == Aim::kCutoff && choose_better_bounds();
    pass_start_ = seconds_;
    if (has_new_bounds) {
      build_bounds();
      is_probed_ = false;
      if (passes_ > 0 && bounds_.value->is_signed()) bound_root(target());
    }
    const Extended aimed = target();
    if (!bounds_.value->aim_at(aimed, stop())) return;
    if (aim_ == Aim::kCutoff) probe_if_due(aimed);
    if (stop().stop_requested() || context_.narrowed) return;

    // Once the memory allows no wider pass, the last one keeps what it cannot follow at once.
    const double most =
        context_.setup.variation.table_budget > 0
            ? kVariedWidth
            : context_.setup.memory_limit * kMemoryShare / Beam::bytes_per_node(context_, bounds_);
    const bool exhaustive = width_ > most && aim_ == Aim::kCutoff;
    const double width =
        exhaustive ? most / static_cast<double>(bounds_.order.size() + 1) : std::min(width_, most);
    pass_.emplace(context_, bounds_, aimed, static_cast<std::size_t>(std::max(width, 2.0)), exhaustive);
  }

  // A pass at the cutoff that drops nodes is followed by trials for as long as they succeed, and then by a
  // wider pass.
  void end_pass() {
    has_given_up_ = pass_->failed();
    const bool dropped = pass_->dropped_any();
    has_given_up_ |= is_escort() && dropped && seconds_ - pass_start_ > kLongestEscortPass;
    if (aim_ == Aim::kCutoff && dropped) {
      left_open_ = pass_->dropped();
      context_.least_left_open = std::min(context_.least_left_open, left_open_);
    }
    pass_.reset();
    ++passes_;
    const Extended cutoff = context_.incumbent.cutoff();
    const bool is_trial_of_use = bounds_.value->is_signed() && cutoff != Extended{} &&
                                 context_.incumbent.bound() > cutoff * kLeastTrialGap;
    aim_ = is_trial_of_use && (aim_ == Aim::kCutoff ? dropped : !dropped) ? Aim::kTrial : Aim::kCutoff;
    if (dropped && aim_ == Aim::kCutoff) width_ *= kWidening;
  }

  SearchContext& context_;
  Direction direction_;

  BoundRecipe recipe_;
  double entries_;
  Form form_ = Form::kPlain;
  BranchBounds bounds_;
  bool is_probed_ = false;  // With these bounds.
  int probes_ = 0;

  std::optional<Beam> pass_;
  Aim aim_ = Aim::kCutoff;
  double width_;
  std::size_t passes_ = 0;
  double left_open_ = -HUGE_VAL;  // By the last pass at the cutoff, as a logarithm.
  bool has_given_up_;             // Its tables do not fit the memory, or it is of no use as an escort.

  double seconds_ = 0;  // Of counted work.
  double pass_start_ = 0;
};

}  // namespace

std::unique_ptr<Technique> branching(SearchContext& context, Direction direction) {
  return std::make_unique<Branching>(context, direction);
}

}  // namespace unitsel
