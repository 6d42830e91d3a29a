#include "solve/simulation/sieve.hpp"

#include <algorithm>
#include <bit>
#include <cfloat>
#include <utility>

#include "solve/search/relaxation.hpp"

namespace unitsel {
namespace {

constexpr std::size_t kBlock = 256;
constexpr std::size_t kAtOnce = 12;  // Scenarios that are run side by side.
// Fewer blocks than this share are not worth a row.
constexpr std::size_t kBlocksPerSurvivingBlock = 12;
// From here on, the ending that leads is evaluated at each doubling, in case the cutoff is poor.
constexpr std::size_t kFirstLookAtTheLeader = 32;

}  // namespace

Sieve::Sieve(SearchContext& context, const Script& script, const Scenarios& scenarios, Endings& endings)
    : context_(context),
      script_(script),
      scenarios_(scenarios),
      endings_(endings),
      states_(context.fraction.sizes.size()) {}

void Sieve::start(std::size_t beginning, std::size_t most_scenarios) {
  choose(scenarios_.first_choice, endings_.first_stage(), beginning);
  most_scenarios_ = most_scenarios;
  begun_.clear();
  added_ = 0;
  sums_.assign(endings_.row_size(), 0);
  for (std::size_t first = 0; first < sums_.size(); first += kBlock) blocks_.push_back(first);
}

void Sieve::step() {
  if (!survivors_.empty()) {
    follow(survivors_.back());
    survivors_.pop_back();
    return;
  }
  add_row();
  const bool has_few = blocks_.size() * kBlock * kBlocksPerSurvivingBlock < sums_.size();
  if (added_ == most_scenarios_) {
    list_survivors(true);
    blocks_.clear();
  } else if (has_few || added_ == scenarios_.worlds.size()) {
    list_survivors(false);
    blocks_.clear();
  } else if (added_ >= kFirstLookAtTheLeader && std::has_single_bit(added_)) {
    list_survivors(true);
  }
}

void Sieve::choose(std::size_t first_stage, std::size_t end_stage, std::size_t joint_state) {
  for (std::size_t i = end_stage; i-- > first_stage;) {
    const Script::Stage& stage = script_.stages()[i];
    states_[stage.variable] = static_cast<State>(joint_state % stage.size);
    joint_state /= stage.size;
  }
}

void Sieve::run(std::size_t first_stage, std::size_t end_stage, std::span<World> worlds) const {
  for (const Script::Stage& stage : script_.stages().subspan(first_stage, end_stage - first_stage))
    script_.run(stage, worlds, states_[stage.variable]);
}

std::span<const World> Sieve::begun(std::size_t first, std::size_t end) {
  if (const std::size_t known = begun_.size(); known < end) {
    const auto more =
        std::span{scenarios_.worlds}.first(std::min(end + kAtOnce, scenarios_.worlds.size())).subspan(known);
    begun_.insert(begun_.end(), more.begin(), more.end());
    run(scenarios_.first_choice, endings_.first_stage(), std::span{begun_}.subspan(known));
  }
  return std::span{begun_}.subspan(first, end - first);
}

double Sieve::value_in(std::size_t first_scenario, std::size_t end) {
  const std::span<const World> worlds = begun(first_scenario, end);
  ended_.assign(worlds.begin(), worlds.end());
  run(endings_.first_stage(), script_.stages().size(), ended_);
  double value = 0;
  for (const World& world : ended_) value += world.weight;
  return value;
}

// An ending with no greater sum cannot beat the cutoff, however the sum was rounded.
double Sieve::needed_sum() const {
  return (context_.scaled_cutoff() - scenarios_.rest[added_]) / scenarios_.rest.front() /
         (1 + static_cast<double>(added_ + 4) * FLT_EPSILON);
}

void Sieve::add_row() {
  const RangeGuard guard;
  const World world = begun(added_, added_ + 1).front();
  ++added_;
  const auto row = endings_.row(world.memory);
  guard.check(Form::kPlain);
  const double share = world.weight * script_.cap_before(endings_.first_stage()) / scenarios_.rest.front();
  const auto factor = static_cast<float>(share > 0 ? std::max<double>(share / Endings::kLevels, FLT_MIN) : 0);
  const double needed = needed_sum();
  std::erase_if(blocks_, [&](std::size_t first) {
    const auto sums = std::span{sums_}.subspan(first, std::min(kBlock, sums_.size() - first));
    return best_kernels().add_levels(sums, factor, &(*row)[first]) <= needed;
  });
}

void Sieve::list_survivors(bool only_the_leader) {
  const double needed = needed_sum();
  for (const std::size_t first : blocks_) {
    for (std::size_t ending = first; ending < std::min(first + kBlock, endings_.count()); ++ending) {
      if (sums_[ending] > needed) survivors_.push_back(ending);
    }
  }
  const auto listed = only_the_leader && !survivors_.empty() ? 1 : std::ssize(survivors_);
  std::ranges::partial_sort(survivors_, survivors_.begin() + listed, std::greater{},
                            [&](std::size_t ending) { return sums_[ending]; });
  survivors_.resize(static_cast<std::size_t>(listed));
  std::ranges::reverse(survivors_);
}

void Sieve::follow(std::size_t ending) {
  choose(endings_.first_stage(), script_.stages().size(), ending);
  const RangeGuard guard;
  const double cutoff = context_.scaled_cutoff();
  const double added =
      sums_[ending] * scenarios_.rest.front() * (1 + static_cast<double>(added_ + 4) * FLT_EPSILON);
  double value = 0;
  std::size_t next = added_;
  const auto can_win = [&] { return added + value + scenarios_.rest[next] > cutoff; };
  while (next < scenarios_.worlds.size() && can_win()) {
    const std::size_t end = std::min(next + kAtOnce + (next - added_) / 2, scenarios_.worlds.size());
    value += value_in(std::exchange(next, end), end);
  }
  const bool is_refuted = !can_win();
  if (!is_refuted) value += value_in(0, added_);
  guard.check(Form::kPlain);
  if (!is_refuted)
    context_.offer(unit_of(context_.problem, context_.fraction.domains, states_),
                   context_.fraction.constant * value);
}

}  // namespace unitsel
