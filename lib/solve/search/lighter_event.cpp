#include "solve/search/lighter_event.hpp"

#include <algorithm>

#include "base/odometer.hpp"
#include "base/random.hpp"
#include "solve/search/search.hpp"

namespace unitsel {
namespace {

constexpr double kMostSampledVariables = 2e6;
constexpr double kMostSamples = 8000;
// The chance of failing, of one setting that is left out and of them all.
constexpr double kMostChanceEach = 0.004;
constexpr double kMostChanceInAll = 0.016;
constexpr double kTurnSeconds = 0.02;

// By variable, for those of e1: the mean chance of another state, when the unit and the evidence are imposed.
std::vector<double> chances_of_failing(const Problem& problem, const UnitStates& unit) {
  std::vector<State> imposed(problem.sizes.size(), kNoState);
  for (std::size_t i = 0; i < unit.size(); ++i) imposed[problem.units[i]] = unit[i];
  for (const Assignment* evidence : {&problem.e1, &problem.e2}) {
    for (const auto [variable, state] : *evidence) imposed[variable] = state;
  }
  const auto tables = static_cast<double>(problem.condition.size() + problem.event.size());
  const auto samples = static_cast<std::size_t>(std::min(kMostSamples, kMostSampledVariables / tables)) + 1;
  std::vector<double> chances(imposed.size());
  std::vector<State> states(imposed.size());
  Random random{1};
  const auto sample = [&](const Table& table) {
    const Var child = table.scope.back();
    State& state = states[child] = 0;
    const double* const row = &table.values[joint_state_index(table.scope, problem.sizes, states)];
    if (imposed[child] != kNoState) {
      state = imposed[child];
      chances[child] += (1 - row[state]) / static_cast<double>(samples);
      return;
    }
    for (double left = random.uniform(); state + 1 < problem.sizes[child] && left >= row[state];)
      left -= row[state++];
  };
  for (std::size_t i = 0; i < samples; ++i) {
    std::ranges::for_each(problem.condition, sample);
    std::ranges::for_each(problem.event, sample);
  }
  return chances;
}

Assignment uncertain_event(const Problem& problem, const UnitStates& unit) {
  const std::vector<double> chances = chances_of_failing(problem, unit);
  Assignment event = problem.e1;
  std::ranges::stable_sort(event, std::greater{}, [&](Setting setting) { return chances[setting.variable]; });
  for (double in_all = 0; !event.empty(); event.pop_back()) {
    const double chance = chances[event.back().variable];
    in_all += chance;
    if (chance > kMostChanceEach || in_all > kMostChanceInAll) break;
  }
  return event;
}

struct LighterSearch {
  LighterSearch(const SearchContext& whole, Assignment event)
      : problem(with_event(whole.problem, std::move(event))),
        ratio(ratio_of(problem)),
        options{.memory_limit = whole.options.memory_limit / 4,
                .is_lighter = true,
                .stop = whole.tally.token(),
                .on_progress = [&whole](const Progress& progress) { whole.tally.limit_to(progress.bound); }},
        tally(options, plain_bound(problem, ratio)),
        search(problem, ratio, options, tally, whole.workers) {}

  static Problem with_event(Problem problem, Assignment event) {
    problem.e1 = std::move(event);
    return problem;
  }

  Problem problem;
  Ratio ratio;
  SolveOptions options;
  Tally tally;
  Search search;
  double round_seconds = 0;
};

class LighterEvent : public Technique {
 public:
  explicit LighterEvent(SearchContext& context)
      : context_(context),
        settings_(context.problem.e1.size()),
        is_done_(!context.problem.is_bayesian || settings_ < 2 || context.options.is_lighter) {}

  void advance() override {
    const std::optional<UnitStates> best = context_.tally.best_unit();

    if (is_sampling_due()) {
      sampled_unit_ = best;
      next_sampling_ = 2 * clock_.seconds();
      if (Assignment event = uncertain_event(context_.problem, *best); event.size() < settings_) {
        settings_ = event.size();
        lighter_.reset();
        lighter_ = std::make_unique<LighterSearch>(context_, std::move(event));
      }
    }
    if (!lighter_) return;
    lighter_->round_seconds += kTurnSeconds;
    if (lighter_->search.run_round_until(lighter_->round_seconds)) return;
    lighter_->round_seconds = 0;
    if (lighter_->search.start_next_round()) return;
    offer_best(*best);
    lighter_.reset();
  }

  [[nodiscard]] double weight() const override {
    if (is_done_) return 0;
    if (!lighter_) return 1;
    return lighter_->tally.bound() <= context_.tally.bound() ? 8 : 0.5;
  }

  [[nodiscard]] bool can_prove() const override { return false; }
  [[nodiscard]] bool is_ready() const override { return lighter_ || is_sampling_due(); }

 private:
  // A better unit may ensure more.
  [[nodiscard]] bool is_sampling_due() const {
    return context_.recipe.is_split && clock_.seconds() > next_sampling_ &&
           context_.tally.best_unit() != sampled_unit_;
  }
  // The variables that the lighter problem ignores keep the states of `unit`.
  void offer_best(UnitStates unit) {
    const std::optional<UnitStates> found = lighter_->tally.best_unit();
    if (!found || !context_.can_evaluate()) return;
    for (const Table& table : lighter_->ratio.tables) {
      for (const Var variable : table.scope) {
        if (variable < context_.fraction.kinds.size() &&
            context_.fraction.kinds[variable] == Fraction::Kind::kUnit)
          unit[context_.position_of[variable]] = (*found)[context_.position_of[variable]];
      }
    }
    context_.offer(unit);
  }

  SearchContext& context_;
  std::size_t settings_;  // The fewest so far.
  bool is_done_;
  Stopwatch clock_;
  double next_sampling_ = 0;
  std::optional<UnitStates> sampled_unit_;
  std::unique_ptr<LighterSearch> lighter_;
};

}  // namespace

std::unique_ptr<Technique> lighter_event(SearchContext& context) {
  return std::make_unique<LighterEvent>(context);
}

}  // namespace unitsel
