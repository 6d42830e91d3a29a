#include "search/evidence_dropping.hpp"

#include <algorithm>

#include "search/common/tuning.hpp"
#include "search/near_certain.hpp"
#include "search/portfolio.hpp"

namespace unitsel {
namespace {

using namespace tuning::dropping;

Problem with_event(Problem problem, Assignment event) {
  problem.e1 = std::move(event);
  return problem;
}

SearchSetup relaxed_setup(const SearchContext& whole) {
  SearchSetup setup{{}, whole.share_of_resources().memory_limit, whole.setup.seed, whole.setup.variation};
  setup.may_drop_evidence = false;
  return setup;
}

struct RelaxedSearch {
  RelaxedSearch(const SearchContext& whole, Assignment event)
      : problem(with_event(whole.problem, std::move(event))),
        incumbent({}, whole.share_of_resources(), 1),
        search(problem, ratio_of(problem), relaxed_setup(whole), incumbent, whole.workers) {}

  // On all units, its own best too.
  [[nodiscard]] Extended bound() const { return std::max(incumbent.bound(), incumbent.cutoff()); }

  Problem problem;
  Incumbent incumbent;
  Portfolio search;
  double round_seconds = 0;
};

class EvidenceDropping : public Technique {
 public:
  explicit EvidenceDropping(SearchContext& context)
      : context_(context),
        is_done_(!context.problem.is_bayesian || context.problem.e1.size() < 2 ||
                 !context.setup.may_drop_evidence) {}

  void advance() override {
    if (!relaxed_) {
      const UnitStates unit = *context_.incumbent.best_unit();
      return start(uncertain_settings(context_.problem, unit), unit);
    }
    relaxed_->round_seconds += kTurnSeconds * context_.setup.variation.pace;
    const bool goes_on = relaxed_->search.run_round_until(relaxed_->round_seconds);
    context_.limit_to(relaxed_->bound(), Prune::kDroppedEvidence);
    if (goes_on) return review();
    relaxed_->round_seconds = 0;
    if (!relaxed_->search.start_next_round()) move_on();
  }

  [[nodiscard]] double weight() const override {
    if (is_done_) return 0;
    if (!relaxed_) return kStartingWeight;
    return relaxed_->bound() <= context_.incumbent.bound() ? kLeadingWeight : kTrailingWeight;
  }

  [[nodiscard]] bool can_prove() const override { return false; }
  [[nodiscard]] bool is_ready() const override {
    return relaxed_ || ((context_.recipe.is_split || context_.setup.variation.is_shuffled) &&
                        context_.incumbent.best_unit());
  }

 private:
  void start(Assignment event, const UnitStates& unit) {
    relaxed_.reset();
    is_done_ |= event.size() == context_.problem.e1.size();
    if (is_done_) return;
    next_review_ = kFirstReviewSeconds;
    const std::optional<Extended> value = value_of(unit, event);
    relaxed_ = std::make_unique<RelaxedSearch>(context_, std::move(event));
    if (value) relaxed_->incumbent.offer(unit, *value);
  }

  // A better unit may ensure more, which makes the problem smaller still.
  void review() {
    const std::optional<UnitStates> found = relaxed_->incumbent.best_unit();
    if (!found || relaxed_->round_seconds < next_review_) return;
    next_review_ = 2 * relaxed_->round_seconds;
    const UnitStates unit = completed(*found);
    if (context_.can_evaluate()) context_.offer(unit);
    if (has_restored_) return;
    Assignment event = uncertain_settings(context_.problem, unit);
    if (event.size() < relaxed_->problem.e1.size()) start(std::move(event), unit);
  }

  // The relaxed problem is solved. If its optimum is too far above the best unit, the next keeps more
  // evidence.
  void move_on() {
    const std::optional<UnitStates> found = relaxed_->incumbent.best_unit();
    is_done_ = !found || context_.incumbent.halted();
    if (is_done_) return;
    const UnitStates unit = completed(*found);
    if (context_.can_evaluate()) context_.offer(unit);
    const Extended bound = relaxed_->bound();
    Assignment event = relaxed_->problem.e1;
    if (bound > context_.incumbent.cutoff() * kCloseEnough) restore_failing(event, unit);
    is_done_ = event.size() == relaxed_->problem.e1.size();
    has_restored_ = true;
    start(std::move(event), unit);
    if (relaxed_) relaxed_->incumbent.limit_to(bound);
  }

  [[nodiscard]] std::optional<Extended> value_of(const UnitStates& unit, Assignment event) const {
    const Problem problem = with_event(context_.problem, std::move(event));
    const Resources limits = context_.share_of_resources();
    Evaluator evaluator{problem, limits, 1, &context_.workers};
    return evaluator.seconds_each() < context_.patience ? evaluator.value(unit, limits.stop) : std::nullopt;
  }

  // The variables that the relaxed problem ignores get the best unit's states.
  [[nodiscard]] UnitStates completed(const UnitStates& found) const {
    UnitStates unit = context_.incumbent.best_unit().value_or(found);
    const std::vector<PairedRatio::Kind>& kinds = context_.paired.kinds;
    for (const Table& table : relaxed_->search.context().paired.upper) {
      for (const Var variable : table.scope) {
        if (variable < kinds.size() && kinds[variable] == PairedRatio::Kind::kUnit)
          unit[context_.position_of[variable]] = found[context_.position_of[variable]];
      }
    }
    return unit;
  }

  // The rest of the event can make a setting doubtful, which sampling misses and elimination shows.
  void restore_failing(Assignment& event, const UnitStates& unit) const {
    std::vector<std::pair<Extended, Setting>> failing;
    for (const Setting& setting : context_.problem.e1) {
      if (std::ranges::find(event, setting) != event.end() || context_.incumbent.halted()) continue;
      Assignment tried = event;
      tried.push_back(setting);
      const std::optional<Extended> value = value_of(unit, std::move(tried));
      if (value && *value < relaxed_->incumbent.cutoff() * (1 - kLeastRestoredLoss))
        failing.emplace_back(*value, setting);
    }
    // Restoring the worst often mends the others too.
    std::ranges::sort(failing, {}, [](const auto& entry) { return entry.first; });
    for (const auto& [value, setting] : std::span{failing}.first((failing.size() + 1) / 2))
      event.push_back(setting);
  }

  SearchContext& context_;
  bool is_done_;
  bool has_restored_ = false;
  double next_review_ = 0;
  std::unique_ptr<RelaxedSearch> relaxed_;
};

}  // namespace

std::unique_ptr<Technique> evidence_dropping(SearchContext& context) {
  return std::make_unique<EvidenceDropping>(context);
}

}  // namespace unitsel
