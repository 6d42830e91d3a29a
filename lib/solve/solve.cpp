#include "solve/solve.hpp"

#include <algorithm>
#include <set>

#include "base/work.hpp"
#include "plan/cost.hpp"
#include "solve/self_check.hpp"
#include "solve/strategy.hpp"

namespace unitsel {
namespace {

// A check may take as long as the answer did. After a stop the caller is waiting, so it must be brief.
constexpr double kAlwaysCheckedSeconds = 0.1;
constexpr double kCheckedShareAfterStop = 0.01;

// The first and the last of a ranking: the unit that is returned, and the one that all others were cut off
// by.
bool check_ranking(const Problem& problem, const Answer& answer, double solving_seconds, Resources resources,
                   Workers& workers, Delegate* delegate) {
  if (answer.ranking.empty() || problem.units.empty()) return true;
  if (resources.stop.stop_requested()) {
    solving_seconds *= kCheckedShareAfterStop;
    resources.stop = {};
    delegate = nullptr;
  }
  const auto check = [&](const RankedUnit& ranked) {
    return check_value(problem, ranked, kAlwaysCheckedSeconds + solving_seconds, resources, workers,
                       delegate);
  };
  return check(answer.ranking.front()) && (answer.ranking.size() == 1 || check(answer.ranking.back()));
}

// Ranks the units of positive value.
Answer rank_positive(const Problem& problem, const SolveOptions& options, const SearchVariation& variation,
                     Workers& workers, Delegate* delegate) {
  const WorkMeter meter;
  Answer answer;
  {
    const Ratio ratio = ratio_of(problem, options.method.pruning);
    Incumbent incumbent{options.goal, options.resources, plain_bound(problem, ratio)};
    Forecast forecast = delegate != nullptr
                            ? delegate->run(problem, ratio, options, variation, incumbent)
                            : Strategy{problem, ratio, options, variation, workers}.run(incumbent);
    incumbent.report();
    answer = incumbent.answer(problem);
    answer.irrelevant = ratio.irrelevant;
    answer.forecast = std::move(forecast);
  }
  answer.is_checked = check_ranking(problem, answer, meter.seconds(), options.resources, workers, delegate);
  return answer;
}

// The engines cannot tell a unit of value zero from one that is not eligible, so that is asked apart.
void rank_zeros(const Problem& problem, SolveOptions options, const SearchVariation& variation,
                Workers& workers, Delegate* delegate, Answer& answer) {
  options.goal.gap = 0;
  options.goal.threshold.reset();
  options.resources.on_progress = {};
  const WorkMeter meter;
  Answer eligible = rank_positive(eligibility_problem(problem), options, variation, workers, delegate);
  if (eligible.status == Status::kLimit) answer.status = Status::kLimit;
  std::set<Assignment> ranked;
  for (const RankedUnit& positive : answer.ranking) ranked.insert(positive.unit);
  for (RankedUnit& candidate : eligible.ranking) {
    if (answer.ranking.size() < options.goal.top && !ranked.contains(candidate.unit))
      answer.ranking.push_back({std::move(candidate.unit), {}});
  }
  if (ranked.empty())
    answer.is_checked =
        check_ranking(problem, answer, meter.seconds(), options.resources, workers, delegate) &&
        eligible.is_checked;
}

}  // namespace

std::vector<Var> irrelevant_units(const Problem& problem) {
  auto parts = conditioned(problem);
  return parts ? std::move(parts->irrelevant) : std::vector<Var>{};
}

Forecast forecast(const Problem& problem, const SolveOptions& options) {
  Workers workers{options.resources.threads};
  const WorkMeter meter;
  const Ratio ratio = ratio_of(problem, options.method.pruning);
  const double simplifying = meter.seconds();
  Forecast forecast = Strategy{problem, ratio, options, {}, workers}.forecast();
  // The self-check simplifies the problem again.
  forecast.seconds += cost::kQuestion + 2 * simplifying;
  return forecast;
}

Answer solve(const Problem& problem, const SolveOptions& options, Delegate* delegate) {
  return solve(problem, options, SearchVariation{}, delegate);
}

Answer solve(const Problem& problem, const SolveOptions& options, const SearchVariation& variation,
             Delegate* delegate) {
  Workers workers{options.resources.threads};
  Answer answer = rank_positive(problem, options, variation, workers, delegate);
  if (answer.status != Status::kOptimal) return answer;

  if (answer.ranking.size() < options.goal.top && !problem.is_marginal_map)
    rank_zeros(problem, options, variation, workers, delegate, answer);
  if (answer.status == Status::kOptimal && answer.ranking.empty()) answer.status = Status::kImpossible;
  return answer;
}

}  // namespace unitsel
