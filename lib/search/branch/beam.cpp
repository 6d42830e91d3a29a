#include "search/branch/beam.hpp"

#include <algorithm>
#include <array>

#include "base/limits.hpp"
#include "base/work.hpp"
#include "search/branch/dominance.hpp"
#include "search/common/tuning.hpp"

namespace unitsel {
namespace {

using namespace tuning::passes;

void write_root(const Relaxation& relaxation, double* record) {
  record[0] = relaxation.root().upper;
  record[1] = relaxation.root().lower;
}

}  // namespace

Beam::Beam(SearchContext& context, BranchBounds& bounds, Extended target, std::size_t width, bool exhaustive)
    : context_(context), bounds_(bounds), target_(target), width_(width), exhaustive_(exhaustive) {
  Frontier& root = stack_.emplace_back(allocate(0, 1));
  write_root(*bounds.value, root.records.get());
  if (bounds.share) write_root(*bounds.share, root.share_records.get());
  root.entries.push_back({bounds.value->log_quotient(bounds.value->root()), 0, 0});
}

double Beam::bytes_per_node(const SearchContext& context, const BranchBounds& bounds) {
  std::size_t most = 1;
  for (std::size_t depth = 1; depth <= bounds.order.size(); ++depth) {
    const std::size_t numbers = 2 * bounds.value_bound->record_size(depth) +
                                (bounds.share ? bounds.share_bound->record_size(depth) : 0) + depth / 2 + 8;
    most = std::max(most, numbers * context.paired.sizes[bounds.order[depth - 1]]);
  }
  return 2.0 * sizeof(double) * static_cast<double>(most);
}

Beam::Frontier Beam::allocate(std::size_t depth, std::size_t count) const {
  return {depth,
          {},
          0,
          std::make_unique_for_overwrite<State[]>(count * depth),
          std::make_unique_for_overwrite<double[]>(count * bounds_.value_bound->record_size(depth)),
          bounds_.share
              ? std::make_unique_for_overwrite<double[]>(count * bounds_.share_bound->record_size(depth))
              : nullptr};
}

Extended Beam::current_target() const { return std::max(target_, context_.incumbent.cutoff()); }

bool Beam::advance() {
  const bool aimed = bounds_.value->is_signed();
  // A signed bound says nothing of a higher target.
  if (aimed && context_.incumbent.cutoff() > target_) return false;
  const Extended target = current_target();
  const auto is_spent = [&](const Frontier& frontier) {
    return frontier.next == frontier.entries.size() || refutes(frontier.entries[frontier.next].bound, target);
  };
  std::erase_if(stack_, is_spent);

  double open = dropped_;
  for (const Frontier& frontier : stack_) open = std::max(open, frontier.entries[frontier.next].bound);
  if (refutes(open, target)) {
    dropped_ = -HUGE_VAL;
    context_.incumbent.limit_to(target);
  } else if (!aimed && open < HUGE_VAL) {
    context_.incumbent.limit_to(Extended::from_log(open));
  }
  if (stack_.empty()) return false;

  if (stack_.back().depth == bounds_.order.size()) {
    finish(stack_.back());
    return !failed_;
  }
  const WorkMeter meter;
  Frontier children = expand(stack_.back());
  seconds_until_dominance_ -= meter.seconds();
  if (context_.incumbent.halted() || failed_) return false;
  if (bounds_.value_bound->is_comparable(children.depth) && !bounds_.share && seconds_until_dominance_ <= 0)
    drop_dominated(children);
  std::ranges::sort(children.entries, [](const Entry& a, const Entry& b) {
    return std::tie(b.bound, b.share, a.slot) < std::tie(a.bound, a.share, b.slot);
  });
  if (!exhaustive_ && children.entries.size() > width_) {
    dropped_ = std::max(dropped_, children.entries[width_].bound);
    children.entries.resize(width_);
  }
  stack_.push_back(std::move(children));
  return true;
}

Beam::Frontier Beam::expand(Frontier& parents) {
  const std::size_t depth = parents.depth + 1;
  const Var variable = bounds_.order[parents.depth];
  std::vector<State> choices = context_.paired.domains[variable];
  if (bounds_.share)
    std::erase_if(choices, [&](State state) {
      return narrowed_state(context_.population->domains, context_.in_population(variable), state) ==
             kNoState;
    });
  const std::span<const Entry> taken = std::span{parents.entries}.subspan(
      parents.next, std::min(width_, parents.entries.size() - parents.next));
  parents.next += taken.size();
  const std::size_t count = taken.size() * choices.size();
  Frontier children = allocate(depth, count);
  children.entries.resize(count);
  count_work(static_cast<double>(count) *
             (tuning::price::kSearchNode +
              tuning::price::kComparedEntry *
                  static_cast<double>(depth + 2 * bounds_.value_bound->record_size(depth))));
  for (std::size_t slot = 0; slot < count; ++slot) {
    *std::copy_n(parents.states.get() + taken[slot / choices.size()].slot * parents.depth, parents.depth,
                 &children.states[slot * depth]) = choices[slot % choices.size()];
    children.entries[slot].slot = slot;
  }

  const std::stop_token stop = context_.incumbent.token();
  const auto bound_all = [&](IncrementalBound& bound, const Relaxation& relaxation, const double* from,
                             double* to, double Entry::*result) {
    const BatchProgram& program = bound.prepare(depth);
    failed_ |= program.scratch_bytes() * static_cast<double>(context_.workers.size()) >
               std::max(context_.setup.memory_limit / 2, kAlwaysAllowedBytes);
    if (failed_) return;
    const std::size_t batch = bound.nodes_per_batch();
    const double slowdown = relaxation.form() == Form::kPlain ? 1 : tuning::price::kLogarithms;
    const auto grain = static_cast<std::size_t>(kWorkPerTask / (program.work() + kWorkPerBatch)) + 1;
    context_.workers.for_ranges((count + batch - 1) / batch, grain, [&](std::size_t begin, std::size_t end) {
      std::array<SearchLane, kBatch> lanes{};
      for (std::size_t first = begin * batch; first < end * batch && !stop.stop_requested(); first += batch) {
        const std::size_t used = std::min(batch, count - first);
        for (std::size_t i = 0; i < used; ++i) {
          const std::size_t slot = first + i;
          lanes[i] = {&children.states[slot * depth],
                      from + taken[slot / choices.size()].slot * bound.record_size(depth - 1),
                      to + slot * bound.record_size(depth)};
        }
        program.run(relaxation, std::span{lanes}.first(used), stop);
        if (stop.stop_requested()) return;
        count_work(tuning::price::kBatchWork * (program.work() * slowdown + kWorkPerBatch));
        for (std::size_t i = 0; i < used; ++i)
          children.entries[first + i].*result = relaxation.log_quotient(relaxation.pair_at(lanes[i].record));
      }
    });
  };
  bound_all(*bounds_.value_bound, *bounds_.value, parents.records.get(), children.records.get(),
            &Entry::bound);
  if (bounds_.share)
    bound_all(*bounds_.share_bound, *bounds_.share, parents.share_records.get(), children.share_records.get(),
              &Entry::share);

  const double least = current_target().log() + kTie;  // As `refutes` has it.
  context_.count(bounds_.value->is_signed() ? Prune::kSignedBound : Prune::kBound,
                 std::erase_if(children.entries, [&](const Entry& entry) { return entry.bound <= least; }));
  const double least_share = std::log(context_.setup.goal.least_share) - 2 * kTie;
  context_.count(Prune::kShare, std::erase_if(children.entries,
                                              [&](const Entry& entry) { return entry.share < least_share; }));
  return children;
}

void Beam::drop_dominated(Frontier& frontier) {
  const WorkMeter meter;
  const IncrementalBound& bound = *bounds_.value_bound;
  const std::size_t count = frontier.entries.size();
  if (count < 2) return;
  const std::size_t size = bound.profile_size(frontier.depth);
  const auto profiles = std::make_unique_for_overwrite<double[]>(count * size);
  context_.workers.for_ranges(count, kProfilesPerTask, [&](std::size_t begin, std::size_t end) {
    for (std::size_t i = begin; i < end; ++i) {
      bound.write_profile(frontier.depth,
                          &frontier.records[frontier.entries[i].slot * bound.record_size(frontier.depth)],
                          &profiles[i * size]);
    }
  });
  const std::vector<char> dominated =
      find_dominated({profiles.get(), count * size}, count, context_.setup.goal.top, context_.workers,
                     context_.incumbent.token());
  std::size_t kept = 0;
  for (std::size_t i = 0; i < count; ++i) {
    if (dominated[i] == 0) frontier.entries[kept++] = frontier.entries[i];
  }
  frontier.entries.resize(kept);
  const bool has_paid = static_cast<double>(count - kept) > kLeastDominatedShare * static_cast<double>(count);
  seconds_until_dominance_ =
      has_paid ? 0 : kDominanceBackOff * context_.setup.variation.pace * meter.seconds();
  context_.count(bounds_.value->is_signed() ? Prune::kSignedDominance : Prune::kDominance, count - kept);
}

void Beam::finish(Frontier& leaves) {
  const bool exact = !bounds_.value->tree().nodes.back().is_split;
  const auto drop_rest = [&] {
    if (leaves.next < leaves.entries.size()) dropped_ = std::max(dropped_, leaves.entries[leaves.next].bound);
    leaves.next = leaves.entries.size();
  };
  if (!exact && !context_.can_evaluate()) return drop_rest();
  UnitStates unit = context_.first_unit();
  do {
    const Entry& leaf = leaves.entries[leaves.next++];
    for (std::size_t i = 0; i < leaves.depth; ++i)
      unit[context_.position_of[bounds_.order[i]]] = leaves.states[leaf.slot * leaves.depth + i];
    const BoundPair pair =
        bounds_.value->pair_at(&leaves.records[leaf.slot * bounds_.value_bound->record_size(leaves.depth)]);
    failed_ = !context_.offer(unit, exact ? std::optional{bounds_.value->quotient(pair)} : std::nullopt);
  } while (exact && !failed_ && leaves.next < leaves.entries.size() &&
           leaves.entries[leaves.next].bound > current_target().log());

  if (!exact && !exhaustive_ && leaves.next * kWidthPerEvaluation >= width_) drop_rest();
}

}  // namespace unitsel
