#include "solve/strategy.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "base/work.hpp"
#include "eliminate/brute.hpp"
#include "problem/payoff.hpp"
#include "search/common/tuning.hpp"
#include "search/portfolio.hpp"

namespace unitsel {
namespace {

using namespace tuning::race;

bool must_eliminate(const Ratio& ratio, const Method& method) {
  const auto has_choice = [&](const Table& table) {
    return std::ranges::any_of(table.scope, [&](Var variable) { return ratio.maximised[variable]; });
  };
  return method.engine == Engine::kElimination || !method.order.empty() || method.pruning == Pruning::kOff ||
         std::ranges::none_of(ratio.tables, has_choice);
}

// Where the search ranks or enforces a least share, elimination does the sums, as far as it can, and the
// search runs on its tables.
std::optional<TabulationLimits> tabulation_limits(const SolveOptions& options) {
  if (options.method.engine == Engine::kSearch || !options.goal.is_ranking()) return std::nullopt;
  return TabulationLimits{std::min(kMostRankedEntries, options.resources.memory_limit / kBytesPerRankedEntry),
                          options.method.engine == Engine::kElimination ? HUGE_VAL : kMostRankingSeconds};
}

Forecast explained(Forecast forecast, std::string reason) {
  forecast.reason = std::move(reason);
  return forecast;
}

}  // namespace

Strategy::Strategy(const Problem& problem, const Ratio& ratio, const SolveOptions& options,
                   const SearchVariation& variation, Workers& workers)
    : problem_(problem), ratio_(ratio), options_(options), variation_(variation), workers_(workers) {
  if (options.method.engine == Engine::kBrute) {
    route_ = Route::kBrute;
  } else if (options.method.engine == Engine::kSearch || options.goal.least_share > 0) {
    route_ = Route::kSearch;
  } else {
    const bool is_forced = must_eliminate(ratio, options.method);
    elimination_ =
        plan(ratio, is_forced ? TreeEffort{}.most_seconds : kFirstPlanningSeconds, options.resources.stop);
    route_ = is_forced || is_quick() ? Route::kEliminate : Route::kRace;
    if (is_forced && options.goal.top > 1 && elimination_->rough_seconds() > kForeseeableSeconds)
      route_ = Route::kSearch;
  }
}

Strategy::~Strategy() = default;

// Setting the search up takes longer than planning did, in a model of any length.
bool Strategy::is_quick() const {
  const double quick = options_.goal.top > 1 ? kQuickRankingSeconds : kQuickSeconds;
  return elimination_->rough_seconds() <= std::max(quick, elimination_->planning_seconds()) * variation_.pace;
}

std::unique_ptr<Elimination> Strategy::plan(const Ratio& ratio, double most_seconds,
                                            const std::stop_token& stop) const {
  EliminationSetup setup{
      options_.resources.memory_limit,
      {.most_seconds = most_seconds, .seed = options_.method.seed, .workers = &workers_, .stop = stop},
      options_.method.order};
  if (variation_.table_budget > 0) setup.least_sliced_entries = variation_.table_budget;
  setup.top = options_.goal.top;
  if (setup.top > 1) setup.ranked = problem_.units;
  return std::make_unique<Elimination>(ratio, std::move(setup));
}

Portfolio& Strategy::start_search(Incumbent& incumbent) {
  search_ = std::make_unique<Portfolio>(
      problem_, options_.method.pruning == Pruning::kOn ? ratio_ : ratio_of(problem_),
      SearchSetup{options_.goal, options_.resources.memory_limit, options_.method.seed, variation_,
                  tabulation_limits(options_)},
      incumbent, workers_);
  return *search_;
}

Forecast Strategy::search_forecast(const Portfolio& search) const {
  Forecast forecast = search.forecast();
  if (options_.method.engine == Engine::kElimination) forecast.engine = Engine::kElimination;
  return explained(
      forecast, options_.method.engine == Engine::kSearch
                    ? "as asked"
                    : "a least share or a wide ranking is searched for, with elimination's tables as bounds");
}

double Strategy::search_bytes() const {
  const double seconds = elimination_->rough_seconds();
  if (seconds > kForeseeableSeconds) return options_.resources.memory_limit;
  return std::min(options_.resources.memory_limit,
                  std::max(kLeastSearchBytes, kSearchBytesPerSecond * seconds));
}

Forecast Strategy::forecast() {
  if (route_ == Route::kBrute) return explained(brute_forecast(problem_, options_, workers_), "as asked");
  Incumbent unused{options_.goal, {.stop = options_.resources.stop}, 1};
  const SearchSetup untabulated{options_.goal, options_.resources.memory_limit, options_.method.seed};
  const auto search = [&] { return Portfolio{problem_, ratio_of(problem_), untabulated, unused, workers_}; };
  if (route_ == Route::kSearch) return search_forecast(search());
  if (route_ == Route::kEliminate) {
    const Forecast forecast = elimination_->forecast();
    return explained(forecast, options_.method.engine == Engine::kElimination
                                   ? "as asked"
                                   : fmt::format("elimination takes about {:.1g} s", forecast.seconds));
  }
  // The run goes on planning while the search has its turns.
  elimination_ = plan(ratio_, TreeEffort{}.most_seconds, options_.resources.stop);
  Forecast forecast = elimination_->forecast();
  if (forecast.seconds <= kForeseeableSeconds) {
    forecast.peak_bytes = std::max(forecast.peak_bytes, search_bytes());
    return explained(forecast,
                     fmt::format("elimination takes about {:.2g} s; the search tries first, for part of that",
                                 forecast.seconds));
  }
  return explained(search().forecast(),
                   std::isinf(forecast.seconds)
                       ? "elimination is too wide for any slicing to fit it in memory"
                       : fmt::format("elimination, of width {}, would take about {:.2g} s", forecast.width,
                                     forecast.seconds));
}

Forecast Strategy::run(Incumbent& incumbent, double most_seconds) {
  if (ratio_.constant == Extended{} && options_.method.engine != Engine::kAuto)
    return {options_.method.engine};
  // A quick elimination has no use for a bound, unless it is stopped.
  const bool is_quick =
      route_ == Route::kEliminate && elimination_->rough_seconds() <= std::min(kQuickSeconds, most_seconds);
  if (is_quick) elimination_->run(problem_, incumbent, workers_);
  if (incumbent.bound() > incumbent.cutoff() * (1 + kTie)) {
    if (const auto payoff = payoff_of(problem_, tuning::schedule::kMostPayoffEntries))
      incumbent.limit_to(payoff->greatest(problem_));
  }
  if (route_ == Route::kBrute) return run_brute(problem_, options_, incumbent, workers_);
  if (route_ == Route::kSearch) return search_alone(incumbent);
  if (route_ == Route::kRace && !race(incumbent)) return search_->forecast();
  route_ = Route::kEliminate;
  if (!is_quick && elimination_->rough_seconds() <= most_seconds)
    elimination_->run(problem_, incumbent, workers_);
  return elimination_->forecast();
}

Forecast Strategy::search_alone(Incumbent& incumbent) {
  Portfolio& search = start_search(incumbent);
  while (!search.run_round_until() && search.start_next_round()) continue;
  return search_forecast(search);
}

// Elimination's time is known beforehand and the search's is not. So the search gets a share of that time
// first, which is all of it in effect where elimination is out of reach. Whenever it rules unit states out,
// the smaller problem is planned again. True if it is elimination's turn.
bool Strategy::race(Incumbent& incumbent) {
  Portfolio& search = start_search(incumbent);
  while (!is_quick() && !search_first(search, incumbent)) {
    if (!search.start_next_round()) return false;
    elimination_ = plan(*search.narrowed_ratio(), kFirstPlanningSeconds, incumbent.token());
  }
  search.release_tables();
  return true;
}

// Gives the search's round its share of the elimination's time, in turns with further planning. False if
// the round is over.
bool Strategy::search_first(Portfolio& search, Incumbent& incumbent) {
  const auto estimate = [&] { return elimination_->rough_seconds(); };
  const auto search_for = [&](double seconds) {
    search.limit_memory(search_bytes());
    return search.run_round_until(std::min(seconds, kSearchShare * estimate()) / variation_.pace);
  };
  // Planning pays only while it may still bring elimination within reach.
  const TreeEffort full;
  double last_planning = 0;  // As counted: each part of the ratio is planned with the whole effort.
  for (double planning = kFirstPlanningSeconds;
       planning < std::min(full.share * estimate(), full.most_seconds) &&
       estimate() * planning < kMostEstimateTimesPlanning;) {
    planning *= kPlanningGrowth;
    if (!search_for(kSearchPerPlanning * std::max(planning, kPlanningGrowth * last_planning))) return false;
    if (search.seconds_left() < estimate() / kMostPlanningGain) break;
    const WorkMeter meter;
    auto better = plan(elimination_->ratio(), planning, incumbent.token());
    last_planning = meter.seconds();
    if (better->rough_seconds() < estimate()) elimination_ = std::move(better);
  }
  if (!search_for(HUGE_VAL)) return false;
  while (search.seconds_left() < estimate()) {
    if (!search.run_round_until(search.seconds() + kQuickSeconds)) return false;
  }
  if (elimination_->plan()) return true;
  search.limit_memory(options_.resources.memory_limit);
  return search.run_round_until();
}

}  // namespace unitsel
