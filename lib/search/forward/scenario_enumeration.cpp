#include "search/forward/scenario_enumeration.hpp"

#include <algorithm>
#include <atomic>
#include <utility>

#include "base/limits.hpp"
#include "base/random.hpp"
#include "base/work.hpp"
#include "search/common/range_guard.hpp"
#include "search/common/tuning.hpp"
#include "search/forward/prefix_scan.hpp"

namespace unitsel {
namespace {

using namespace tuning::scenarios;

constexpr double kMostPrefixes = 0x1p62;  // They are counted in 64 bits.

class ScenarioEnumeration : public Technique {
 public:
  explicit ScenarioEnumeration(SearchContext& context) : context_(context), random_(context.seed(1)) {}

  void advance() override {
    try {
      if (!suffixes_) {
        if (!prepare()) retire();
      } else if (is_scouting_turn()) {
        scout();
      } else if (!sift()) {
        context_.incumbent.limit_to(context_.incumbent.cutoff());
        retire();
      }
    } catch (const RangeExceeded&) {
      retire();
    }
  }

  [[nodiscard]] double weight() const override {
    if (is_done_) return 0;
    // Its first turns show whether a proof is in reach, so they should not be far apart.
    const bool may_prove = sifting_seconds_ < kScoutingSeconds || seconds_left() < kWithinReachSeconds;
    return may_prove ? kProvingWeight : kFirstWeight / (1 + sifting_seconds_);
  }

  [[nodiscard]] double seconds_left() const override {
    const double settled = static_cast<double>(started_) - static_cast<double>(scans_.size());
    return is_done_ || settled <= 0 ? HUGE_VAL : sifting_seconds_ * (prefixes_ / settled - 1);
  }

 private:
  [[nodiscard]] double bytes() const {
    return std::max(context_.setup.memory_limit, kAlwaysAllowedBytes) * tuning::schedule::kMemoryShare;
  }
  [[nodiscard]] double turn_seconds() const { return kTurnSeconds * context_.setup.variation.pace; }

  bool prepare() {
    if (context_.setup.goal.is_ranking() || context_.paired.has_denominator() ||
        context_.paired.constant == Extended{})
      return false;
    program_ = ForwardProgram::of(context_.paired, NoiseOrder::kFirst, context_.incumbent.token());
    if (!program_ || !list_scenarios()) return false;
    const std::span<const ForwardProgram::Stage> stages = program_->stages();
    const double budget = context_.setup.variation.table_budget;
    std::size_t first_suffix = stages.size();
    for (double count = 1; first_suffix > scenarios_.first_choice; --first_suffix) {
      count *= stages[first_suffix - 1].size;
      if (count > (budget > 0 ? budget : kMostSuffixes)) break;
    }
    for (std::size_t i = scenarios_.first_choice; i < first_suffix; ++i) prefixes_ *= stages[i].size;
    if (prefixes_ > kMostPrefixes) return false;
    suffixes_.emplace(*program_, first_suffix, std::min(bytes(), kMostRowBytes));
    for (std::size_t i = 0; i < context_.workers.size(); ++i)
      scans_.emplace_back(context_, *program_, scenarios_, *suffixes_);
    return true;
  }

  bool list_scenarios() {
    const std::span<const ForwardProgram::Stage> stages = program_->stages();
    const auto choices = std::ranges::find(stages, true, &ForwardProgram::Stage::is_choice);
    double count = 1;
    for (const ForwardProgram::Stage& stage : std::span{stages.begin(), choices}) count *= stage.size;
    if (!std::ranges::all_of(choices, stages.end(), &ForwardProgram::Stage::is_choice) ||
        count > std::min(kMostScenarios, bytes() / kBytesPerScenario)) {
      return false;
    }
    const RangeGuard guard;
    std::vector<Path>& paths = scenarios_.paths = {Path{}};
    for (const ForwardProgram::Stage& stage : std::span{stages.begin(), choices}) {
      program_->run_all(stage, std::exchange(paths, {}), kNoState, paths);
      ++scenarios_.first_choice;
    }
    std::ranges::sort(paths, std::greater{}, &Path::weight);
    count_work(tuning::price::kSearchNode * static_cast<double>(paths.size()));
    scenarios_.rest.resize(paths.size() + 1);
    for (std::size_t i = paths.size(); i-- > 0;)
      scenarios_.rest[i] =
          scenarios_.rest[i + 1] + paths[i].weight * program_->cap_before(scenarios_.first_choice);
    guard.check(Form::kPlain);
    return !paths.empty();
  }

  [[nodiscard]] bool is_scouting_turn() const {
    const double share = seconds_left() < kWithinReachSeconds ? kScoutingShare : 1;
    return prefixes_ > kScoutedScenarios &&
           scouting_seconds_ < kScoutingSeconds * context_.setup.variation.pace + share * sifting_seconds_;
  }

  // A prefix that differs from the best unit's in a few variables.
  [[nodiscard]] std::size_t near_the_best(Random& random) const {
    const std::optional<UnitStates> best = context_.incumbent.best_unit();
    const auto stages = program_->stages().first(suffixes_->first_stage()).subspan(scenarios_.first_choice);
    const double chance = (1 + random.below(kMostChanges)) / static_cast<double>(stages.size());
    std::size_t prefix = 0;
    for (const ForwardProgram::Stage& stage : stages) {
      const State kept = best && context_.paired.kinds[stage.variable] == PairedRatio::Kind::kUnit
                             ? narrowed_state(context_.paired.domains, stage.variable,
                                              (*best)[context_.position_of[stage.variable]])
                             : kNoState;
      prefix =
          prefix * stage.size + (kept == kNoState || random.chance(chance) ? random.below(stage.size) : kept);
    }
    return prefix;
  }

  // Looks for a good unit, and settles nothing.
  void scout() {
    const WorkMeter meter;
    const std::uint64_t seed = random_.next();
    context_.workers.for_each(scans_.size(), [&](std::size_t thread) {
      Random random{seed + thread};
      PrefixScan scan{context_, *program_, scenarios_, *suffixes_};
      const WorkMeter own;
      while (!context_.incumbent.halted() && (scan.is_busy() || own.seconds() < turn_seconds())) {
        if (!scan.is_busy()) scan.start(near_the_best(random), kScoutedScenarios);
        scan.step();
      }
    });
    scouting_seconds_ += meter.seconds();
  }

  // False once every prefix is settled.
  bool sift() {
    const WorkMeter meter;
    const auto count = static_cast<std::size_t>(prefixes_);
    context_.workers.for_each(scans_.size(), [&](std::size_t thread) {
      PrefixScan& scan = scans_[thread];
      for (const WorkMeter own; !context_.incumbent.halted() && own.seconds() < turn_seconds();) {
        if (!scan.is_busy()) {
          const std::size_t prefix = started_++;
          if (prefix >= count) return;
          scan.start(prefix);
        }
        scan.step();
      }
    });
    sifting_seconds_ += meter.seconds();
    started_ = std::min<std::size_t>(started_, count);
    return started_ < count || std::ranges::any_of(scans_, &PrefixScan::is_busy);
  }

  void retire() {
    is_done_ = true;
    scans_.clear();
    suffixes_.reset();
    scenarios_ = {};
  }

  SearchContext& context_;
  std::optional<ForwardProgram> program_;
  Scenarios scenarios_;
  std::optional<SuffixTable> suffixes_;
  std::vector<PrefixScan> scans_;  // One for each thread.
  double prefixes_ = 1;
  std::atomic<std::size_t> started_ = 0;
  Random random_;
  double scouting_seconds_ = 0;
  double sifting_seconds_ = 0;
  bool is_done_ = false;
};

}  // namespace

std::unique_ptr<Technique> scenario_enumeration(SearchContext& context) {
  return std::make_unique<ScenarioEnumeration>(context);
}

}  // namespace unitsel
