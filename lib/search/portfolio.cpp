#include "search/portfolio.hpp"

#include <algorithm>

#include "base/work.hpp"
#include "search/bound/budget.hpp"
#include "search/bound/order_search.hpp"
#include "search/branch/branching.hpp"
#include "search/branch/satisfiability.hpp"
#include "search/common/tuning.hpp"
#include "search/convex/geometric_mean.hpp"
#include "search/convex/weighted_bound.hpp"
#include "search/evidence_dropping.hpp"
#include "search/forward/dynamic_programming.hpp"
#include "search/forward/scenario_enumeration.hpp"
#include "search/local/ascent.hpp"
#include "search/local/large_neighbourhoods.hpp"
#include "search/local/thermal_cycling.hpp"

namespace unitsel {

using namespace tuning::schedule;

Portfolio::Portfolio(const Problem& problem, Ratio ratio, const SearchSetup& setup, Incumbent& incumbent,
                     Workers& workers)
    : setup_(setup), incumbent_(incumbent), workers_(workers), random_(setup.seed) {
  start_round(problem, std::move(ratio), {.is_normalised = true});
}

void Portfolio::start_round(const Problem& problem, Ratio ratio, const BoundRecipe& earlier) {
  TabulationLimits limits =
      setup_.tabulation.value_or(TabulationLimits{kSmallPartEntries, kSmallPartSeconds});
  if (setup_.variation.table_budget > 0) limits.entries = setup_.variation.table_budget;
  const Resources resources{.memory_limit = setup_.memory_limit, .stop = incumbent_.token()};
  context_ = std::make_unique<SearchContext>(
      problem, tabulated(std::move(ratio), limits, resources, workers_), setup_, incumbent_, workers_);
  SearchContext& context = *context_;
  context.recipe = first_recipe(context, earlier);
  seconds_ = 0;

  using enum SearchTechnique;
  double first_bound = 0;
  for (const Table& table : context.paired.upper)
    first_bound += kWaitPerTable + kWaitPerEntry * static_cast<double>(table.values.size());
  const auto enlist_finder = [&](SearchTechnique name, std::unique_ptr<Technique> technique,
                                 double head_starts) {
    if (setup_.variation.techniques[static_cast<std::size_t>(name)])
      members_.push_back(
          {name, std::move(technique), head_starts * kHeadStartSeconds * setup_.variation.pace});
  };
  const auto enlist = [&](SearchTechnique name, std::unique_ptr<Technique> technique, double head_starts) {
    enlist_finder(name, std::move(technique), head_starts + first_bound / kHeadStartSeconds);
  };
  // The longer a technique takes to set up, the longer it waits.
  enlist(kFromTheRoot, branching(context, Direction::kFromTheRoot), 0);
  enlist(kFromTheLeaves, branching(context, Direction::kFromTheLeaves), 1);
  enlist(kOrderSearch, order_search(context), 0.5);
  enlist(kSatisfiability, satisfiability(context), 1);
  enlist_finder(kLargeNeighbourhoods, large_neighbourhoods(context), 2);
  enlist_finder(kAscent, ascent(context), 2);
  enlist_finder(kThermalCycling, thermal_cycling(context), 2);
  enlist(kGeometricMean, geometric_mean(context), 3);
  enlist_finder(kWeightedBound, weighted_bound(context), 4);
  enlist(kScenarioEnumeration, scenario_enumeration(context),
         setup_.variation.suits_scenarios ? -kFavouriteHeadStarts : 4);
  enlist(kDynamicProgramming, dynamic_programming(context), 16);
  enlist(kEvidenceDropping, evidence_dropping(context), 10);
}

Portfolio::Member& Portfolio::next_member() {
  if (setup_.variation.is_shuffled) {
    Member& drawn = members_[random_.below(members_.size())];
    if (drawn.technique->is_ready()) return drawn;
  }
  const auto due = [](const Member& member) {
    return member.technique->is_ready() ? member.charged : HUGE_VAL;
  };
  Member& next = *std::ranges::min_element(members_, {}, due);
  // One that was not ready saves up no turns.
  for (Member& member : members_) member.charged = std::max(member.charged, next.charged);
  return next;
}

void Portfolio::give_turn(Member& member) {
  const double weight = member.technique->weight();
  const Extended cutoff = incumbent_.cutoff();
  const WorkMeter meter;
  member.technique->advance();
  count_work(tuning::price::kTurn);
  member.charged += meter.seconds() / weight;
  seconds_ += meter.seconds();
  ++turns_;
  if (SearchStatistics* statistics = setup_.variation.statistics) {
    statistics->improved[static_cast<std::size_t>(member.name)] += incumbent_.cutoff() > cutoff ? 1 : 0;
    statistics->seconds[static_cast<std::size_t>(member.name)] += meter.seconds();
  }
  incumbent_.report();
}

bool Portfolio::run_round_until(double seconds) {
  while (!incumbent_.halted() && !context_->narrowed && turns_ < setup_.variation.most_turns) {
    if (seconds_ >= seconds) return true;
    const double first =
        incumbent_.cutoff() == Extended{} ? tuning::finders::kFirstUnitSeconds : kFirstPatienceSeconds;
    context_->patience = std::min({seconds / 2, first + seconds_, seconds_left() / kLongestStepsLeft});
    std::erase_if(members_, [](const Member& member) { return member.technique->weight() == 0; });
    // A test that counts the turns gets them all, so that each technique can be tried alone.
    const auto is_enough = [&](const Member& member) {
      return member.technique->can_prove() ||
             (setup_.variation.most_turns < UINT64_MAX && member.technique->is_ready());
    };
    if (std::ranges::none_of(members_, is_enough)) return true;
    give_turn(next_member());
  }
  return false;
}

double Portfolio::seconds_left() const {
  double least = HUGE_VAL;
  for (const Member& member : members_) least = std::min(least, member.technique->seconds_left());
  return least;
}

bool Portfolio::has(SearchTechnique name) const {
  return std::ranges::count(members_, name, &Member::name) > 0;
}

bool Portfolio::start_next_round() {
  if (!context_->narrowed || incumbent_.halted()) return false;
  members_.clear();
  const std::unique_ptr<SearchContext> last = std::move(context_);
  if (&last->problem != &narrowed_problem_) narrowed_problem_ = last->problem;
  narrowed_problem_.allowed = std::move(*last->narrowed);
  narrowed_ratio_ = ratio_of(narrowed_problem_);
  incumbent_.limit_to(plain_bound(narrowed_problem_, *narrowed_ratio_));
  start_round(narrowed_problem_, *narrowed_ratio_, last->recipe);
  return true;
}

Forecast Portfolio::forecast() const {
  using tuning::budget::kFirstEntries;
  const BoundTree tree =
      budgeted_tree(*context_, context_->paired, context_->recipe, kFirstEntries, kFirstEntries);
  return {Engine::kSearch, "", tree.width, tree.work, setup_.memory_limit, 1, HUGE_VAL};
}

}  // namespace unitsel
