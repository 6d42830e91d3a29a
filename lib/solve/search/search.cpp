#include "solve/search/search.hpp"

#include <algorithm>

#include "solve/search/branching.hpp"
#include "solve/search/budget.hpp"
#include "solve/search/lighter_event.hpp"
#include "solve/search/neighbourhoods.hpp"
#include "solve/search/satisfiability.hpp"
#include "solve/search/tightening.hpp"
#include "solve/simulation/broad_run.hpp"
#include "solve/simulation/climbing.hpp"
#include "solve/simulation/sieving.hpp"
#include "solve/tabulate.hpp"

namespace unitsel {
namespace {

// Branch and bound often needs no more than this, so the others wait.
constexpr double kHeadStartSeconds = 0.002;
constexpr double kLongHeadStartSeconds = 0.02;
constexpr double kFirstPatienceSeconds = 0.05;
// With a proof in sight, no single step may delay it much.
constexpr double kLongestStepsLeft = 50;

constexpr TabulationLimits kSmallParts{0x1p10, 0.01};
constexpr double kMostRankedEntries = 0x1p26;
constexpr double kBytesPerRankedEntry = 128;

// Maximising out can neither rank nor enforce a least share. So elimination does the sums, as far as it
// can, and the search runs on its tables.
TabulationLimits tabulation_limits(const SolveOptions& options) {
  TabulationLimits limits = kSmallParts;
  if (options.engine != Engine::kSearch && is_ranking(options)) {
    limits = {std::min(kMostRankedEntries, options.memory_limit / kBytesPerRankedEntry),
              options.engine == Engine::kElimination ? HUGE_VAL : kMostRankingSeconds};
  }
  if (options.table_budget > 0) limits.entries = options.table_budget;
  return limits;
}

}  // namespace

Search::Search(const Problem& problem, const Ratio& ratio, const SolveOptions& options, Tally& tally,
               Workers& workers)
    : ratio_(&ratio) {
  start_round(problem, options, tally, workers);
}

void Search::start_round(const Problem& problem, const SolveOptions& options, Tally& tally,
                         Workers& workers) {
  Ratio ratio = options.pruning == Pruning::kOn ? *ratio_ : ratio_of(problem);
  context_ = std::make_unique<SearchContext>(
      problem, tabulated(std::move(ratio), tabulation_limits(options), options, workers), options, tally,
      workers);
  seconds_ = 0;
  const auto enlist = [&](SearchTechnique which, std::unique_ptr<Technique> technique, double wait) {
    if (!options.only_technique) {
      turns_.push_back({std::move(technique), wait});
    } else if (options.only_technique == which) {
      turns_.push_back({std::move(technique)});
    }
  };
  enlist(SearchTechnique::kFromTheRoot, branching(*context_, Direction::kFromTheRoot), 0);
  enlist(SearchTechnique::kFromTheLeaves, branching(*context_, Direction::kFromTheLeaves), kHeadStartSeconds);
  enlist(SearchTechnique::kTightening, tightening(*context_), kHeadStartSeconds / 2);
  enlist(SearchTechnique::kSatisfiability, satisfiability(*context_), kHeadStartSeconds);
  enlist(SearchTechnique::kNeighbourhoods, neighbourhoods(*context_), 2 * kHeadStartSeconds);
  enlist(SearchTechnique::kSieving, sieving(*context_), 4 * kHeadStartSeconds);
  enlist(SearchTechnique::kClimbing, climbing(*context_), 8 * kHeadStartSeconds);
  enlist(SearchTechnique::kBroadRun, broad_run(*context_), 8 * kHeadStartSeconds);
  enlist(SearchTechnique::kLighterEvent, lighter_event(*context_), kLongHeadStartSeconds);
}

// A technique that can prove is always ready.
Search::Turn& Search::next_turn() {
  const auto due = [](const Turn& turn) { return turn.technique->is_ready() ? turn.charged : HUGE_VAL; };
  Turn& next = *std::ranges::min_element(turns_, {}, due);
  for (Turn& turn : turns_) turn.charged = std::max(turn.charged, next.charged);
  return next;
}

bool Search::run_round_until(double seconds) {
  while (!context_->tally.halted() && !context_->narrowed) {
    if (seconds_ >= seconds) return true;
    context_->patience =
        std::min({seconds / 2, kFirstPatienceSeconds + seconds_, seconds_left() / kLongestStepsLeft});
    std::erase_if(turns_, [](const Turn& turn) { return turn.technique->weight() == 0; });
    if (std::ranges::none_of(turns_, [](const Turn& turn) { return turn.technique->can_prove(); }))
      return true;
    Turn& turn = next_turn();
    const double weight = turn.technique->weight();
    const Stopwatch stopwatch;
    turn.technique->advance();
    turn.charged += stopwatch.seconds() / weight;
    seconds_ += stopwatch.seconds();
  }
  return false;
}

double Search::seconds_left() const {
  double least = HUGE_VAL;
  for (const Turn& turn : turns_) least = std::min(least, turn.technique->seconds_left());
  return least;
}

bool Search::start_next_round() {
  if (!context_->narrowed || context_->tally.halted()) return false;
  turns_.clear();
  const std::unique_ptr<SearchContext> last = std::move(context_);
  if (&last->problem != &narrowed_problem_) narrowed_problem_ = last->problem;
  narrowed_problem_.allowed = std::move(*last->narrowed);
  narrowed_ratio_ = ratio_of(narrowed_problem_);
  ratio_ = &narrowed_ratio_;
  last->tally.limit_to(plain_bound(narrowed_problem_, narrowed_ratio_));
  start_round(narrowed_problem_, last->options, last->tally, last->workers);
  context_->adopt(last->recipe);
  return true;
}

Forecast Search::forecast() const {
  const BoundTree tree =
      budgeted_tree(*context_, context_->fraction, context_->recipe, kFirstEntries, kFirstEntries);
  return {Engine::kSearch, "", tree.width, tree.work, context_->options.memory_limit, 1, HUGE_VAL};
}

}  // namespace unitsel
