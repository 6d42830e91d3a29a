#include "solve/simulation/broad_run.hpp"

#include <algorithm>
#include <unordered_map>

#include "solve/search/relaxation.hpp"
#include "solve/simulation/script.hpp"

namespace unitsel {
namespace {

constexpr double kMostWorlds = 1e6;
constexpr double kFewWorlds = 5e4;
constexpr double kBytesPerWorld = 200;
constexpr std::size_t kChoicesPerWorld = 16;  // In memory.
constexpr std::size_t kMostRivals = 64;
constexpr double kRounding = 4e-15;
constexpr std::size_t kNoChoice = SIZE_MAX;

class BroadRun : public Technique {
 public:
  explicit BroadRun(SearchContext& context) : context_(context) {
    // A root reveals nothing.
    const auto is_root = [&](Var unit) { return context.fraction.parents[unit].empty(); };
    is_done_ = !context.options.only_technique &&
               2 * std::ranges::count_if(context.problem.units, is_root) > std::ssize(context.problem.units);
  }

  void advance() override {
    const Script* const script = context_.script();
    try {
      if (script == nullptr || !run_stage(*script)) return retire();
    } catch (const RangeExceeded&) {
      return retire();
    }
    if (stage_ < script->stages().size() && !nodes_.empty()) return;
    for (const Node& node : nodes_) context_.offer(unit_of(node), context_.fraction.constant * node.mass);
    context_.tally.limit_to(context_.tally.cutoff());
    retire();
  }

  [[nodiscard]] double weight() const override {
    return is_done_ ? 0 : static_cast<double>(worlds_.size()) < kFewWorlds ? 3 : 0.3;
  }

 private:
  struct Node {
    std::size_t first, end;  // Its worlds, sorted.
    double mass;
    std::size_t last_choice;
  };
  struct Choice {
    Setting setting;
    std::size_t before;
  };

  void retire() {
    is_done_ = true;
    worlds_ = {};
    nodes_ = {};
    choices_ = {};
  }

  [[nodiscard]] std::span<const World> worlds_of(const Node& node) const {
    return std::span{worlds_}.subspan(node.first, node.end - node.first);
  }

  // False if there are too many worlds.
  bool run_stage(const Script& script) {
    const Script::Stage& stage = script.stages()[stage_++];
    const double most = std::min(kMostWorlds, context_.options.memory_limit / 4 / kBytesPerWorld);
    const double least = context_.scaled_cutoff() / script.cap_before(stage_);
    std::vector<World> worlds;
    std::vector<Node> nodes;
    const RangeGuard guard;
    for (const Node& node : nodes_) {
      for (State state = 0; state < (stage.is_choice ? stage.size : 1); ++state) {
        Node child{worlds.size(), 0, 0, node.last_choice};
        script.run_all(stage, worlds_of(node), stage.is_choice ? state : kNoState, worlds);
        merge_worlds(worlds, child.first);
        for (child.end = child.first; child.end < worlds.size(); ++child.end)
          child.mass += worlds[child.end].weight;
        if (child.mass <= least) {
          worlds.resize(child.first);
          continue;
        }
        if (stage.is_choice) {
          child.last_choice = choices_.size();
          choices_.push_back({{stage.variable, state}, node.last_choice});
        }
        nodes.push_back(child);
      }
      const std::size_t held = worlds.size() + choices_.size() / kChoicesPerWorld;
      if (static_cast<double>(held) > most || context_.tally.halted()) return false;
    }
    guard.check(Form::kPlain);
    worlds_ = std::move(worlds);
    nodes_ = std::move(nodes);
    drop_dominated();
    return true;
  }

  [[nodiscard]] bool dominates(const Node& rival, const Node& node) const {
    std::size_t other = rival.first;
    return std::ranges::all_of(worlds_of(node), [&](const World& world) {
      while (other < rival.end && worlds_[other].memory < world.memory) ++other;
      return other < rival.end && is_same(worlds_[other].memory, world.memory) &&
             worlds_[other].weight >= world.weight * (1 - kRounding);
    });
  }

  void drop_dominated() {
    std::ranges::stable_sort(nodes_, std::greater{}, &Node::mass);
    std::unordered_map<Memory, std::vector<std::size_t>, MemoryHash> holders;
    std::size_t kept = 0;
    for (const Node node : nodes_) {
      const std::vector<std::size_t>& rivals = holders[worlds_[node.first].memory];
      if (std::ranges::any_of(rivals, [&](std::size_t rival) { return dominates(nodes_[rival], node); }))
        continue;
      for (const World& world : worlds_of(node)) {
        if (auto& listed = holders[world.memory]; listed.size() < kMostRivals) listed.push_back(kept);
      }
      nodes_[kept++] = node;
    }
    nodes_.resize(kept);
  }

  [[nodiscard]] UnitStates unit_of(const Node& node) const {
    std::vector<State> states(context_.fraction.sizes.size());
    for (std::size_t i = node.last_choice; i != kNoChoice; i = choices_[i].before)
      states[choices_[i].setting.variable] = choices_[i].setting.state;
    return unitsel::unit_of(context_.problem, context_.fraction.domains, states);
  }

  SearchContext& context_;
  std::size_t stage_ = 0;
  std::vector<World> worlds_{World{}};
  std::vector<Node> nodes_{{0, 1, 1, kNoChoice}};
  std::vector<Choice> choices_;
  bool is_done_ = false;
};

}  // namespace

std::unique_ptr<Technique> broad_run(SearchContext& context) { return std::make_unique<BroadRun>(context); }

}  // namespace unitsel
