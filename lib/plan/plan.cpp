#include "plan/plan.hpp"

#include <algorithm>
#include <map>

#include "base/odometer.hpp"
#include "base/work.hpp"
#include "factor/contraction.hpp"
#include "plan/arena.hpp"
#include "plan/cost.hpp"

namespace unitsel {
namespace {

// A deep reduction to few entries is done in two steps, the first keeping enough entries to fill
// vectors and, if it is large, to share among threads.
constexpr double kDeepReduction = 256;
constexpr double kEntriesForVectors = 64;
constexpr double kWorkForThreads = 0x1p20;
constexpr double kEntriesForThreads = 0x1p16;
constexpr double kTasks = 16;

enum class Role : char { kStored, kOuter, kInner };

class Layouter {
 public:
  Layouter(const Tree& tree, std::span<const State> sizes, Slicing slicing)
      : tree_(tree),
        roles_(sizes.size()),
        stage_of_(sizes.size()),
        first_step_(sizes.size(), kNoNode),
        last_step_(sizes.size(), kNoNode) {
    plan_.sizes.assign(sizes.begin(), sizes.end());
    slices_ = joint_state_count(slicing.outer, sizes) * joint_state_count(slicing.inner, sizes);
    plan_.slicing = std::move(slicing);
    for (std::size_t i = 0; i < plan_.slicing.outer.size(); ++i) {
      roles_[plan_.slicing.outer[i]] = Role::kOuter;
      stage_of_[plan_.slicing.outer[i]] = i + 1;
    }
    for (const Var variable : plan_.slicing.inner) roles_[variable] = Role::kInner;
    for (std::size_t i = 0; i < tree.size(); ++i) {
      for (const NodeId operand : {tree[i].left, tree[i].right}) {
        if (operand == kNoNode) continue;
        for (const Var variable : tree[operand].scope) {
          first_step_[variable] = std::min(first_step_[variable], node_at(i));
          last_step_[variable] = node_at(i);
        }
      }
    }
    std::size_t after = tree.size();
    for (const Var variable : tree.back().scope) last_step_[variable] = node_at(after++);
  }

  Plan build() && {
    std::vector<NodeId> step_of(tree_.size());
    plan_.steps.reserve(tree_.size());
    for (std::size_t i = 0; i < tree_.size(); ++i) {
      const Node& node = tree_[i];
      if (node.operation == Operation::kLeaf) {
        step_of[i] = add_leaf(node);
      } else if (node.operation == Operation::kLookUp) {
        step_of[i] = add_look_up(node);
      } else {
        step_of[i] =
            add_steps(node_at(i), step_of[node.left], node.right == kNoNode ? kNoNode : step_of[node.right]);
      }
    }
    schedule();
    place_tables(plan_);
    count_work(cost::kLaidOutStep * static_cast<double>(tree_.size()));
    plan_.seconds += plan_.arena_entries * cost::kFreshEntry;
    plan_.seconds_each += plan_.arena_entries * cost::kFreshEntry;
    return std::move(plan_);
  }

 private:
  // Every table keeps one order, in which what goes soonest is slowest. So no table is ever transposed,
  // a step reads whole runs of its operands, and variables that joined together stay together.
  [[nodiscard]] std::vector<Var> layout_of(const Scope& scope) const {
    std::vector<Var> layout;
    layout.reserve(scope.size());
    std::ranges::copy_if(scope, std::back_inserter(layout),
                         [&](Var variable) { return roles_[variable] == Role::kStored; });
    std::ranges::sort(layout, [&](Var a, Var b) {
      return std::tuple{last_step_[a], first_step_[b], a} < std::tuple{last_step_[b], first_step_[a], b};
    });
    return layout;
  }

  NodeId add(Step step, double work) {
    step.entries = joint_state_count(step.layout, plan_.sizes);
    double moved = cost::traffic(step.entries);
    for (const NodeId operand : {step.left, step.right}) {
      if (operand == kNoNode) continue;
      step.stage = std::max(step.stage, plan_.steps[operand].stage);
      moved += cost::traffic(plan_.steps[operand].entries);
    }
    const bool is_contraction =
        (step.operation == Operation::kSum || step.operation == Operation::kMax) && !step.is_loop();
    if (is_contraction && work >= cost::kLeastTiledWork && work <= cost::kMostTiledWork &&
        work * slices_ >= cost::kLeastTiledWorkInAll) {
      step.seconds = estimated_seconds(shape_of(plan_, step));
      count_work(cost::kTiling);
    } else if (step.operation != Operation::kLeaf) {
      step.seconds = cost::step(work, moved);
    }
    plan_.steps.push_back(std::move(step));
    work_.push_back(work);
    return node_at(plan_.steps.size() - 1);
  }

  NodeId add_leaf(const Node& node) {
    Step leaf{Operation::kLeaf, kNoNode, kNoNode, layout_of(node.scope), {}};
    for (const Var variable : node.scope) {
      if (roles_[variable] != Role::kStored) leaf.looped.push_back(variable);
      leaf.stage = std::max(leaf.stage, stage_of_[variable]);
    }
    return add(std::move(leaf), 0);
  }

  NodeId add_look_up(const Node& node) {
    const NodeId id = add({Operation::kLookUp, node.left, kNoNode, layout_of(node.scope), {}}, 0);
    Step& step = plan_.steps[id];
    step.stage = plan_.slicing.outer.size();
    step.seconds = cost::look_up(step.entries);
    return id;
  }

  NodeId add_steps(NodeId id, NodeId left, NodeId right) {
    const Node& node = tree_[id];
    const Scope scope = cluster_of(tree_, node);
    const std::vector<Var> cluster = layout_of(scope);
    const auto kept = std::ranges::find_if(cluster, [&](Var variable) { return last_step_[variable] != id; });
    const std::vector<Var> layout{kept, cluster.end()};
    const double work = joint_state_count(cluster, plan_.sizes);
    const double entries = joint_state_count(layout, plan_.sizes);

    auto partial = kept;
    double wanted = kEntriesForVectors;
    if (work >= kWorkForThreads && entries < kEntriesForThreads) wanted = std::max(wanted, entries * kTasks);
    double held = entries;
    while (held < wanted && work / held >= kDeepReduction) held *= plan_.sizes[*--partial];
    NodeId last = add({node.operation, left, right, {partial, cluster.end()}, {}}, work);
    if (partial != kept) last = add({node.operation, last, kNoNode, layout, {}}, held);

    std::vector<Var> looped;
    std::ranges::copy_if(scope, std::back_inserter(looped), [&](Var variable) {
      return roles_[variable] == Role::kInner && last_step_[variable] == id;
    });
    return looped.empty() ? last : add({Operation::kSum, last, kNoNode, layout, std::move(looped)}, entries);
  }

  // Each step goes in the innermost loop that it depends on, so that nothing is computed again unchanged.
  void schedule() {
    const std::vector<Step>& steps = plan_.steps;
    std::vector<NodeId> loop_of(plan_.sizes.size(), kNoNode);
    for (std::size_t i = 0; i < steps.size(); ++i) {
      if (!steps[i].is_loop()) continue;
      for (const Var variable : steps[i].looped) loop_of[variable] = node_at(i);
    }
    std::vector<std::vector<NodeId>> open_loops(steps.size());
    std::vector<std::vector<NodeId>> by_stage(plan_.slicing.outer.size() + 1);
    for (std::size_t i = 0; i < steps.size(); ++i) {
      std::vector<NodeId>& loops = open_loops[i];
      if (steps[i].operation == Operation::kLeaf) {
        for (const Var variable : steps[i].looped) loops.push_back(loop_of[variable]);
        std::erase(loops, kNoNode);
        continue;
      }
      for (const NodeId operand : {steps[i].left, steps[i].right}) {
        if (operand != kNoNode)
          loops.insert(loops.end(), open_loops[operand].begin(), open_loops[operand].end());
      }
      std::ranges::sort(loops);
      loops.erase(std::unique(loops.begin(), loops.end()), loops.end());
      std::erase(loops, node_at(i));
      (loops.empty() ? by_stage[steps[i].stage] : bodies_[loops.front()]).push_back(node_at(i));
    }
    plan_.stages.resize(by_stage.size());
    double runs = 1;
    double runs_each = 1;
    for (std::size_t stage = 0; stage < by_stage.size(); ++stage) {
      if (stage > 0) runs *= plan_.sizes[plan_.slicing.outer[stage - 1]];
      if (stage > plan_.slicing.given) runs_each *= plan_.sizes[plan_.slicing.outer[stage - 1]];
      emit(by_stage[stage], stage, runs, runs_each);
    }
  }

  // Recursive only in the nesting of loops.
  void emit(const std::vector<NodeId>& block, std::size_t stage, double runs, double runs_each) {
    for (const NodeId id : block) {
      Step& step = plan_.steps[id];
      step.stage = stage;
      const double turns = joint_state_count(step.looped, plan_.sizes);
      step.runs = runs * turns;
      if (step.is_loop()) {
        plan_.stages[stage].push_back({id, true});
        emit(bodies_[id], stage, step.runs, runs_each * turns);
      }
      plan_.stages[stage].push_back({id});
      plan_.work += step.runs * work_[id];
      plan_.seconds += step.runs * step.seconds + cost::preparing(step.runs * work_[id]);
      plan_.seconds_each += runs_each * turns * step.seconds;
    }
  }

  const Tree& tree_;
  Plan plan_;
  double slices_ = 1;
  std::vector<Role> roles_;
  std::vector<std::size_t> stage_of_;
  std::vector<NodeId> first_step_, last_step_;  // The first and last steps that read each variable.
  std::vector<double> work_;
  std::map<NodeId, std::vector<NodeId>> bodies_;
};

}  // namespace

Shape shape_of(const Plan& plan, const Step& step) {
  const std::span<const Var> right =
      step.right == kNoNode ? std::span<const Var>{} : plan.steps[step.right].layout;
  return shape_of(plan.steps[step.left].layout, right, step.layout, plan.sizes);
}

Plan lay_out(const Tree& tree, std::span<const State> sizes, Slicing slicing) {
  return Layouter{tree, sizes, std::move(slicing)}.build();
}

}  // namespace unitsel
