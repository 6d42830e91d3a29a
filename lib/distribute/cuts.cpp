#include "distribute/cuts.hpp"

#include <algorithm>
#include <utility>

#include "base/limits.hpp"
#include "base/odometer.hpp"
#include "base/work.hpp"
#include "plan/slicer.hpp"
#include "search/bound/budget.hpp"
#include "search/forward/forward_order.hpp"

namespace unitsel::distribute {
namespace {

constexpr std::size_t kMostSearchCuts = 32;  // More than any split uses.

constexpr std::size_t kCandidates = 8;
constexpr double kChoosingShare = 0.005;   // Of the elimination's time on all ranks,
constexpr double kChoosingSeconds = 0.02;  // and this much in any case.
// Halving a slice is worth a third of a percent in time, and a quarter if a kill would lose too much.
constexpr double kPricePerLength = 0.005;
constexpr double kPricePerExcess = 0.3;

constexpr double kMostSummedEntries = 0x1p16;  // Each piece's report and each checkpoint holds them all.
constexpr std::int64_t kExponentsPerTable = 900;

// Each rank runs the early stages for itself, and the last to finish keeps the others waiting for a slice.
double cost_of(const Plan& plan, const CutSetting& setting) {
  const Slicing& slicing = plan.slicing;
  std::vector<double> by_stage(slicing.given + 1);
  for (const Step& step : plan.steps)
    by_stage[std::min(step.stage, slicing.given)] += step.runs * step.seconds;
  const auto ranks = static_cast<double>(setting.ranks);
  double runs = 1;
  double time = 0;
  double longest = 0;
  for (std::size_t stage = 0; stage <= slicing.given; ++stage) {
    if (stage > 0) runs *= plan.sizes[slicing.outer[stage - 1]];
    time += by_stage[stage] / std::min(runs, ranks);
    longest += by_stage[stage] / runs;
  }
  if (runs > 1) time += (1 - 1 / ranks) * by_stage.back() / runs / 2;
  return time * std::pow(std::max(1.0, longest / setting.pacing.least), kPricePerLength) *
         std::pow(std::max(1.0, longest / setting.pacing.between_saves()), kPricePerExcess);
}

// By variable, the work of the steps that have it.
std::vector<double> work_by_variable(const Tree& tree, std::span<const State> sizes) {
  std::vector<double> work_with(sizes.size());
  for (const Node& node : tree) {
    if (node.operation == Operation::kLeaf) continue;
    const Scope cluster = cluster_of(tree, node);
    const double work = joint_state_count(cluster, sizes);
    for (const Var variable : cluster) work_with[variable] += work;
  }
  return work_with;
}

// What most of the work depends on changes least often.
Slicing with_cut(Slicing slicing, Var cut, std::span<const double> work_with) {
  std::erase(slicing.inner, cut);
  const auto cuts_end = slicing.outer.begin() + static_cast<std::ptrdiff_t>(slicing.given++);
  slicing.outer.insert(std::find_if(slicing.outer.begin(), cuts_end,
                                    [&](Var other) { return work_with[other] < work_with[cut]; }),
                       cut);
  return slicing;
}

Box first_cuts(std::span<const Var> order, const Domains& domains) {
  Box cuts;
  for (const Var unit : order) {
    if (domains[unit].size() > 1 && cuts.size() < kMostSearchCuts &&
        std::ranges::count(cuts, unit, &Restriction::variable) == 0)
      cuts.push_back({unit, domains[unit]});
  }
  return cuts;
}

}  // namespace

Box unit_cuts(const Problem& problem) {
  Domains domains = allowed_states(problem);
  for (const auto [variable, state] : problem.e2) domains[variable] = {state};
  return first_cuts(problem.units, domains);
}

Box search_cuts(const Portfolio& search, const std::stop_token& stop) {
  const SearchContext& context = search.context();
  const PairedRatio& paired = context.paired;
  const auto spent = [&](SearchTechnique technique) -> double {
    return context.setup.variation.statistics->seconds[static_cast<std::size_t>(technique)];
  };
  const double entries = first_entries(paired);
  const bool is_from_the_leaves =
      spent(SearchTechnique::kFromTheLeaves) > spent(SearchTechnique::kFromTheRoot);
  std::vector<Var> order = units_from_the_leaves(
      budgeted_tree(context, paired, context.recipe, is_from_the_leaves ? 0 : entries, entries), paired);
  if (!is_from_the_leaves) std::ranges::reverse(order);
  // Scenario enumeration goes through the prefixes of a forward order.
  if (search.has(SearchTechnique::kScenarioEnumeration) && !paired.has_denominator()) {
    if (std::optional<ForwardOrder> forward = forward_order(paired, NoiseOrder::kFirst, stop)) {
      std::erase_if(forward->variables,
                    [&](Var variable) { return paired.kinds[variable] != PairedRatio::Kind::kUnit; });
      order.insert(order.begin(), forward->variables.begin(), forward->variables.end());
    }
  }
  // Variables that leave the value alone still tell units apart, and change their shares.
  if (context.setup.goal.is_ranking()) std::ranges::copy(context.problem.units, std::back_inserter(order));
  return first_cuts(order, paired.domains);
}

std::optional<CutElimination> with_cuts(Blueprint blueprint, std::span<const State> sizes,
                                        const std::function<bool(Var)>& may_cut, const CutSetting& setting) {
  const Tree& tree = blueprint.tree;
  const double most_bytes = std::max(setting.arena_bytes, kAlwaysAllowedBytes);
  const auto fits = [&](const Plan& tried) { return tried.arena_entries * sizeof(double) <= most_bytes; };
  const auto cuts_first = [&](Slicing slicing) {
    slicing.given = slicing.outer.size() - std::ranges::stable_partition(slicing.outer, may_cut).size();
    return lay_out(tree, sizes, std::move(slicing));
  };
  const std::span<const Var> earlier_cuts = std::span{blueprint.slicing.outer}.first(blueprint.slicing.given);
  Plan plan = cuts_first(blueprint.slicing);
  if (!fits(plan)) plan = sliced_plan(tree, sizes, earlier_cuts, {setting.arena_bytes}, setting.stop);
  if (!fits(plan)) return std::nullopt;
  if (Plan regrouped = cuts_first(plan.slicing); fits(regrouped)) plan = std::move(regrouped);

  const std::vector<double> work_with = work_by_variable(tree, sizes);
  std::vector<Var> candidates;
  for (std::size_t i = 0; i < sizes.size(); ++i) {
    if (work_with[i] > 0 && sizes[i] > 1 && may_cut(var_at(i)) &&
        std::ranges::count(plan.slicing.outer, var_at(i)) == 0)
      candidates.push_back(var_at(i));
  }
  std::ranges::stable_sort(candidates, std::greater{}, [&](Var variable) { return work_with[variable]; });
  const WorkMeter meter;
  double cost = cost_of(plan, setting);
  for (bool has_gained = true; has_gained;) {
    const Slicing slicing = plan.slicing;
    Var chosen = kNoVar;
    for (const Var cut : std::span{candidates}.first(std::min(kCandidates, candidates.size()))) {
      if (meter.seconds() > kChoosingSeconds + kChoosingShare * cost || setting.stop.stop_requested()) break;
      Plan tried = lay_out(tree, sizes, with_cut(slicing, cut, work_with));
      const double tried_cost = cost_of(tried, setting);
      if (!fits(tried) || tried_cost >= cost) continue;
      plan = std::move(tried);
      cost = tried_cost;
      chosen = cut;
    }
    has_gained = std::erase(candidates, chosen) > 0;
  }
  blueprint.slicing = std::move(plan.slicing);
  return CutElimination{std::move(blueprint), plan.seconds, cost};
}

Box cuts_of(const Slicing& slicing, std::span<const State> sizes) {
  Box cuts;
  for (const Var cut : std::span{slicing.outer}.first(slicing.given))
    cuts.push_back({cut, full_domains(sizes.subspan(cut, 1)).front()});
  return cuts;
}

std::optional<Blueprint> longest_small_sum(const Blueprint& whole, std::span<const State> sizes) {
  const Tree& tree = whole.tree;
  // Of each sum with those under it. Zero once a later sum has taken it up.
  std::vector<double> work(tree.size());
  for (std::size_t i = 0; i < tree.size(); ++i) {
    if (tree[i].operation != Operation::kSum) continue;
    work[i] = joint_state_count(cluster_of(tree, tree[i]), sizes) + std::exchange(work[tree[i].left], 0);
    if (tree[i].right != kNoNode) work[i] += std::exchange(work[tree[i].right], 0);
  }
  for (std::size_t i = 0; i < tree.size(); ++i) {
    if (joint_state_count(tree[i].scope, sizes) > kMostSummedEntries) work[i] = 0;
  }
  const auto longest = std::ranges::max_element(work);
  if (*longest == 0) return std::nullopt;
  Blueprint part{in_evaluation_order(tree, node_at(static_cast<std::size_t>(longest - work.begin())), sizes),
                 whole.slicing};
  const std::vector<double> work_with = work_by_variable(part.tree, sizes);
  for (std::vector<Var>* sliced : {&part.slicing.outer, &part.slicing.inner})
    std::erase_if(*sliced, [&](Var variable) { return work_with[variable] == 0; });
  part.slicing.given = 0;
  return part;
}

Ratio with_sum(Ratio ratio, const Tree& part, std::span<const Extended> sums) {
  std::vector<bool> is_summed(part.size());
  for (const Node& node : part) {
    for (const NodeId operand : {node.left, node.right}) {
      if (operand != kNoNode) is_summed[operand] = true;
    }
  }
  std::vector<Table> tables = std::exchange(ratio.tables, {});
  const std::vector<Ratio::Role> roles = std::exchange(ratio.roles, {});
  Ratio::Role role = Ratio::Role::kNumerator;
  for (std::size_t i = 0; i < tables.size(); ++i) {
    if (is_summed[i]) {
      role = roles[i];
    } else {
      ratio.tables.push_back(std::move(tables[i]));
      ratio.roles.push_back(roles[i]);
    }
  }
  const Extended scale{1, binary_parts(std::ranges::max(sums)).exponent};
  ratio.constant = role == Ratio::Role::kDenominator ? ratio.constant / scale : ratio.constant * scale;
  // No entry may underflow, so sums that span more than a double's range become a product of tables.
  std::vector<BinaryParts> left(sums.size());
  std::ranges::transform(sums, left.begin(), [&](Extended sum) { return binary_parts(sum / scale); });
  do {
    Table table{part.back().scope, {}};
    for (auto& [mantissa, exponent] : left) {
      const std::int64_t taken = std::max(exponent, -kExponentsPerTable);
      table.values.push_back(std::ldexp(std::exchange(mantissa, 1), static_cast<int>(taken)));
      exponent -= taken;
    }
    ratio.tables.push_back(std::move(table));
    ratio.roles.push_back(role);
  } while (std::ranges::any_of(left, [](const BinaryParts& rest) { return rest.exponent != 0; }));
  return ratio;
}

}  // namespace unitsel::distribute
