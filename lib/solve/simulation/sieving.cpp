#include "solve/simulation/sieving.hpp"

#include <algorithm>
#include <atomic>
#include <utility>

#include "base/random.hpp"
#include "solve/search/relaxation.hpp"
#include "solve/simulation/sieve.hpp"

namespace unitsel {
namespace {

constexpr double kMostScenarios = 0x1p21;
constexpr double kBytesPerScenario = 100;
constexpr double kMostEndings = 0x1p13;
constexpr double kMostBeginnings = 0x1p62;
constexpr double kMostRowBytes = 2e9;
constexpr double kTurnSeconds = 0.01;
constexpr double kScoutingSeconds = 0.03;
constexpr std::size_t kScoutedScenarios = 48;
constexpr std::size_t kMostChanges = 10;
// Up to here it has most of the time. Beyond, it mainly finds good units.
constexpr double kWithinReachSeconds = 100;

class Sieving : public Technique {
 public:
  explicit Sieving(SearchContext& context) : context_(context) {}

  void advance() override {
    try {
      if (!endings_) {
        if (!prepare()) retire();
      } else if (is_scouting_turn()) {
        scout();
      } else if (!sift()) {
        context_.tally.limit_to(context_.tally.cutoff());
        retire();
      }
    } catch (const RangeExceeded&) {
      retire();
    }
  }

  [[nodiscard]] double weight() const override {
    if (is_done_) return 0;
    return seconds_left() < kWithinReachSeconds ? 40 : 6 / (1 + sifting_seconds_);
  }

  [[nodiscard]] double seconds_left() const override {
    const double settled = static_cast<double>(started_) - static_cast<double>(sieves_.size());
    return is_done_ || settled <= 0 ? HUGE_VAL : sifting_seconds_ * (beginnings_ / settled - 1);
  }

 private:
  [[nodiscard]] double bytes() const {
    return std::max(context_.options.memory_limit, kAlwaysAllowedBytes) / 4;
  }

  bool prepare() {
    if (is_ranking(context_.options) || context_.fraction.constant == Wide{}) return false;
    script_ = Script::of(context_.fraction, NoiseOrder::kFirst, context_.tally.token());
    if (!script_ || !list_scenarios()) return false;
    const std::span<const Script::Stage> stages = script_->stages();
    const double budget = context_.options.table_budget;
    std::size_t first_ending = stages.size();
    for (double count = 1; first_ending > scenarios_.first_choice; --first_ending) {
      count *= stages[first_ending - 1].size;
      if (count > (budget > 0 ? budget : kMostEndings)) break;
    }
    for (std::size_t i = scenarios_.first_choice; i < first_ending; ++i) beginnings_ *= stages[i].size;
    if (beginnings_ > kMostBeginnings) return false;
    endings_.emplace(*script_, first_ending, std::min(bytes(), kMostRowBytes));
    for (std::size_t i = 0; i < context_.workers.size(); ++i)
      sieves_.emplace_back(context_, *script_, scenarios_, *endings_);
    return true;
  }

  bool list_scenarios() {
    const std::span<const Script::Stage> stages = script_->stages();
    const auto choices = std::ranges::find(stages, true, &Script::Stage::is_choice);
    double count = 1;
    for (const Script::Stage& stage : std::span{stages.begin(), choices}) count *= stage.size;
    if (!std::ranges::all_of(choices, stages.end(), &Script::Stage::is_choice) ||
        count > std::min(kMostScenarios, bytes() / kBytesPerScenario)) {
      return false;
    }
    const RangeGuard guard;
    std::vector<World>& worlds = scenarios_.worlds = {World{}};
    for (const Script::Stage& stage : std::span{stages.begin(), choices}) {
      script_->run_all(stage, std::exchange(worlds, {}), kNoState, worlds);
      ++scenarios_.first_choice;
    }
    std::ranges::sort(worlds, std::greater{}, &World::weight);
    scenarios_.rest.resize(worlds.size() + 1);
    for (std::size_t i = worlds.size(); i-- > 0;)
      scenarios_.rest[i] =
          scenarios_.rest[i + 1] + worlds[i].weight * script_->cap_before(scenarios_.first_choice);
    guard.check(Form::kPlain);
    return !worlds.empty();
  }

  [[nodiscard]] bool is_scouting_turn() const {
    const double share = seconds_left() < kWithinReachSeconds ? 0.08 : 1;
    return beginnings_ > kScoutedScenarios && scouting_seconds_ < kScoutingSeconds + share * sifting_seconds_;
  }

  // A beginning that differs from the best unit's in a few variables.
  [[nodiscard]] std::size_t near_the_best(Random& random) const {
    const std::optional<UnitStates> best = context_.tally.best_unit();
    const auto stages = script_->stages().first(endings_->first_stage()).subspan(scenarios_.first_choice);
    const double chance = (1 + random.below(kMostChanges)) / static_cast<double>(stages.size());
    std::size_t beginning = 0;
    for (const Script::Stage& stage : stages) {
      const State kept = best && context_.fraction.kinds[stage.variable] == Fraction::Kind::kUnit
                             ? narrowed_state(context_.fraction.domains, stage.variable,
                                              (*best)[context_.position_of[stage.variable]])
                             : kNoState;
      beginning = beginning * stage.size +
                  (kept == kNoState || random.chance(chance) ? random.below(stage.size) : kept);
    }
    return beginning;
  }

  // A good cutoff spares most of the work, so it is sought first.
  void scout() {
    const Stopwatch stopwatch;
    const std::uint64_t seed = random_.next();
    context_.workers.for_each(sieves_.size(), [&](std::size_t thread) {
      Random random{seed + thread};
      Sieve sieve{context_, *script_, scenarios_, *endings_};
      while (!context_.tally.halted() && (sieve.is_busy() || stopwatch.seconds() < kTurnSeconds)) {
        if (!sieve.is_busy()) sieve.start(near_the_best(random), kScoutedScenarios);
        sieve.step();
      }
    });
    scouting_seconds_ += stopwatch.seconds();
  }

  // False once every beginning is settled.
  bool sift() {
    const Stopwatch stopwatch;
    const auto count = static_cast<std::size_t>(beginnings_);
    context_.workers.for_each(sieves_.size(), [&](std::size_t thread) {
      Sieve& sieve = sieves_[thread];
      for (std::size_t steps = 1;
           !context_.tally.halted() && (steps % 8 != 0 || stopwatch.seconds() < kTurnSeconds); ++steps) {
        if (!sieve.is_busy()) {
          const std::size_t beginning = started_++;
          if (beginning >= count) return;
          sieve.start(beginning);
        }
        sieve.step();
      }
    });
    sifting_seconds_ += stopwatch.seconds();
    started_ = std::min<std::size_t>(started_, count);
    return started_ < count || std::ranges::any_of(sieves_, &Sieve::is_busy);
  }

  void retire() {
    is_done_ = true;
    sieves_.clear();
    endings_.reset();
    scenarios_ = {};
  }

  SearchContext& context_;
  std::optional<Script> script_;
  Scenarios scenarios_;
  std::optional<Endings> endings_;
  std::vector<Sieve> sieves_;  // One for each thread.
  double beginnings_ = 1;
  std::atomic<std::size_t> started_ = 0;
  Random random_{1};
  double scouting_seconds_ = 0;
  double sifting_seconds_ = 0;
  bool is_done_ = false;
};

}  // namespace

std::unique_ptr<Technique> sieving(SearchContext& context) { return std::make_unique<Sieving>(context); }

}  // namespace unitsel
