#include "solve/search/technique.hpp"

#include <algorithm>
#include <utility>

#include "solve/brute.hpp"
#include "solve/search/children_first.hpp"

namespace unitsel {
namespace {

constexpr double kExpectedEvaluations = 2;
constexpr double kLeastScaledCutoff = 1e-300;  // Smaller doubles lack digits.

}  // namespace

SearchContext::SearchContext(const Problem& solved, const Ratio& ratio, const SolveOptions& limits,
                             Tally& known, Workers& team)
    : problem(solved),
      options(limits),
      tally(known),
      workers(team),
      fraction(fraction_of(solved, ratio)),
      position_of(solved.sizes.size()),
      recipe{children_first_order(fraction, 0, 0, tally.token()), 0, fraction.has_denominator()} {
  if (options.least_share > 0) population = fraction_of(*options.population, ratio_of(*options.population));
  for (std::size_t i = 0; i < problem.units.size(); ++i) position_of[problem.units[i]] = i;
}

void SearchContext::adopt(const BoundRecipe& earlier) {
  std::vector<std::size_t> turn(fraction.sizes.size());
  for (std::size_t i = 0; i < earlier.order.size(); ++i) turn[earlier.order[i]] = i + 1;
  std::ranges::stable_sort(recipe.order, {}, [&](Var variable) { return turn[variable]; });
  recipe.way = earlier.way;
  recipe.is_normalised &= earlier.is_normalised;
}

Evaluator& SearchContext::values() {
  if (!values_) values_.emplace(problem, evaluation_limits(), kExpectedEvaluations, &workers);
  return *values_;
}

bool SearchContext::can_evaluate() {
  const double seconds = values().seconds_each();
  if (seconds > patience) tally.pass_over(seconds);
  return seconds <= patience;
}

bool SearchContext::offer(const UnitStates& unit, std::optional<Wide> value) {
  const SolveOptions limits = evaluation_limits();
  if (population) {
    if (!shares_) shares_.emplace(*options.population, limits, kExpectedEvaluations, &workers);
    const auto share = shares_->value(unit, limits.stop);
    if (!share || !is_share_enough(*share, options.least_share)) return share.has_value();
  }
  if (!value) value = values().value(unit, limits.stop);
  if (value) tally.offer(unit, *value);
  return value.has_value();
}

const Script* SearchContext::script() {
  if (!std::exchange(has_tried_script_, true) && !is_ranking(options) && fraction.constant != Wide{})
    script_ = Script::of(fraction, NoiseOrder::kAnywhere, tally.token());
  return script_ ? &*script_ : nullptr;
}

double SearchContext::scaled_cutoff() const {
  const double scaled = (tally.cutoff() / fraction.constant).to_double();
  return scaled < kLeastScaledCutoff ? 0 : scaled * (1 + kTie);
}

UnitStates SearchContext::first_unit() const {
  return unit_of(problem, fraction.domains, std::vector<State>(problem.sizes.size()));
}

}  // namespace unitsel
