#include "search/local/large_neighbourhoods.hpp"

#include <algorithm>
#include <cmath>

#include "base/random.hpp"
#include "eliminate/elimination.hpp"
#include "search/common/tuning.hpp"

namespace unitsel {
namespace {

using namespace tuning::neighbourhoods;

class LargeNeighbourhoods : public Technique {
 public:
  explicit LargeNeighbourhoods(SearchContext& context) : context_(context), random_(context.seed(3)) {
    std::vector<bool> matters(context.paired.sizes.size());
    for (const Table& table : context.paired.upper) {
      for (const Var variable : table.scope) matters[variable] = true;
    }
    std::ranges::copy_if(context.problem.units, std::back_inserter(units_),
                         [&](Var unit) { return matters[unit]; });
    std::ranges::sort(units_);
  }

  void advance() override {
    ++failures_;
    std::optional<UnitStates> start = context_.incumbent.best_unit();
    // A policy that always does the same is the cheapest to value, so it is tried first.
    const bool is_plain = !start && failures_ == 1;
    if (!start) {
      start = context_.first_unit();
      for (const Var unit : is_plain ? std::vector<Var>{} : units_) {
        const std::vector<State>& domain = context_.paired.domains[unit];
        (*start)[context_.position_of[unit]] = domain[random_.below(domain.size())];
      }
    }
    const Problem& problem = context_.problem;
    Assignment fixed;
    for (const Var unit : is_plain ? units_ : choose_fixed())
      fixed.push_back({unit, (*start)[context_.position_of[unit]]});
    const Resources resources = context_.share_of_resources();
    const Ratio ratio = ratio_at(problem, fixed);
    Elimination elimination{ratio,
                            {resources.memory_limit,
                             {.most_seconds = std::min(kMostPlanningSeconds * context_.setup.variation.pace,
                                                       context_.patience * kPlanningShare),
                              .workers = &context_.workers,
                              .stop = resources.stop}}};

    // The free part grows while it adds little to the cost of an evaluation.
    const double seconds = elimination.rough_seconds();
    if (!is_plain) least_seconds_ = std::min(least_seconds_, std::max(seconds, kLeastSecondsPerMove));
    free_ = seconds < kGrowingCost * least_seconds_ ? std::min(free_ + 1, units_.size())
                                                    : std::max<std::size_t>(free_, 3) - 2;
    if (seconds > std::min({kSkippedCost * least_seconds_,
                            kMostSecondsPerMove * context_.setup.variation.pace, context_.patience}))
      return;
    Incumbent local{{}, resources, plain_bound(problem, ratio)};
    elimination.run(problem, local, context_.workers);
    const Answer found = local.answer(problem);
    if (found.best() == nullptr || found.best()->value <= context_.incumbent.cutoff() * (1 + kTie)) return;
    failures_ = 0;
    context_.offer(*local.best_unit(), found.best()->value);
  }

  [[nodiscard]] double weight() const override {
    return units_.empty() ? 0 : 1 / std::pow(1 + static_cast<double>(failures_) / kPatience, kFading);
  }

  [[nodiscard]] bool can_prove() const override { return false; }

 private:
  // The free variables are a run in the model's order, where neighbours tend to interact, or any.
  std::vector<Var> choose_fixed() {
    std::vector<Var> fixed = units_;
    random_.chance(0.5) ? random_.shuffle(fixed)
                        : void(std::ranges::rotate(fixed, fixed.begin() + random_.below(fixed.size())));
    fixed.resize(fixed.size() - std::min(free_, fixed.size()));
    return fixed;
  }

  SearchContext& context_;
  std::vector<Var> units_;
  Random random_;
  std::size_t free_ = kFirstFree;
  std::size_t failures_ = 0;
  double least_seconds_ = HUGE_VAL;
};

}  // namespace

std::unique_ptr<Technique> large_neighbourhoods(SearchContext& context) {
  return std::make_unique<LargeNeighbourhoods>(context);
}

}  // namespace unitsel
