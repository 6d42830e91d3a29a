#include "solve/simulation/script.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <utility>

#include "solve/search/relaxation.hpp"

namespace unitsel {
namespace {

constexpr std::size_t kMostEntries = 1 << 16;
constexpr std::size_t kMostStates = 256;
constexpr std::size_t kWordBits = 64;
constexpr std::size_t kSideBySide = 32;

Memory with_state(const Memory& memory, const Memory& step, State state) {
  return {memory[0] + state * step[0], memory[1] + state * step[1]};
}

// Drops the worlds of weight 0 too.
void join_neighbours(std::vector<World>& worlds, std::size_t first) {
  std::size_t end = first;
  for (std::size_t i = first; i < worlds.size(); ++i) {
    if (end > first && is_same(worlds[end - 1].memory, worlds[i].memory)) {
      worlds[end - 1].weight += worlds[i].weight;
    } else if (worlds[i].weight > 0) {
      worlds[end++] = worlds[i];
    }
  }
  worlds.resize(end);
}

}  // namespace

class Script::Writer {
 public:
  Writer(const Fraction& fraction, const RunningOrder& order)
      : fraction_(fraction),
        order_(order),
        completed_by_(fraction.sizes.size()),
        open_tables_(fraction.sizes.size()),
        place_(fraction.sizes.size()) {
    std::vector<std::size_t> turn(fraction.sizes.size());
    for (std::size_t i = 0; i < order.variables.size(); ++i) turn[order.variables[i]] = i;
    for (std::size_t i = 0; i < fraction.upper.size(); ++i) {
      const std::vector<Var>& scope = fraction.upper[i].scope;
      for (const Var variable : scope) ++open_tables_[variable];
      completed_by_[std::ranges::max(scope, {}, [&](Var variable) { return turn[variable]; })].push_back(i);
    }
  }

  std::optional<Script> write() && {
    for (const Var variable : order_.variables) {
      const bool is_choice = fraction_.kinds[variable] != Fraction::Kind::kSummed;
      const std::size_t equation = is_choice ? kNoTable : order_.equations[variable];
      if (!make_room(variable)) return std::nullopt;
      if (equation == kNoTable) {
        script_.stages_.push_back({variable, fraction_.sizes[variable], is_choice, 1, script_.lookups_.size(),
                                   0, step_of(variable)});
      } else {
        add_lookup(fraction_.upper[equation], true);
      }
      for (const std::size_t table : completed_by_[variable]) {
        if (table != equation) add_lookup(fraction_.upper[table], false);
      }
      script_.stages_.back().end_lookup = script_.lookups_.size();
      script_.stages_.back().cap *= cap_of(variable, is_choice);
    }
    for (std::size_t i = script_.stages_.size(); i-- > 0;) {
      script_.stages_[i].cap *= script_.cap_before(i + 1);
      if (!std::isnormal(script_.stages_[i].cap)) return std::nullopt;
    }
    return std::move(script_);
  }

 private:
  [[nodiscard]] std::size_t bits_of(Var variable) const {
    return static_cast<std::size_t>(std::bit_width(fraction_.sizes[variable] - 1));
  }
  [[nodiscard]] Memory step_of(Var variable) const {
    Memory step{};
    step[place_[variable] / kWordBits] = std::uint64_t{1} << place_[variable] % kWordBits;
    return step;
  }
  [[nodiscard]] std::uint64_t field_of(Var variable) const {
    return ((std::uint64_t{1} << bits_of(variable)) - 1) << place_[variable] % kWordBits;
  }

  bool make_room(Var variable) {
    if (fraction_.sizes[variable] > kMostStates) return false;
    for (std::size_t& place = place_[variable]; place < 2 * kWordBits; ++place) {
      std::uint64_t& word = in_use_[place / kWordBits];
      if (place % kWordBits + bits_of(variable) > kWordBits || (word & field_of(variable)) != 0) continue;
      word |= field_of(variable);
      return true;
    }
    return false;
  }

  static void add_bit(std::vector<Tap>& taps, std::size_t bit, std::size_t offset) {
    const Tap blank{
        static_cast<std::uint32_t>(bit / kWordBits), static_cast<std::uint32_t>(bit % kWordBits / 8 * 8), {}};
    auto tap = std::ranges::find_if(
        taps, [&](const Tap& other) { return other.word == blank.word && other.shift == blank.shift; });
    if (tap == taps.end()) tap = taps.insert(tap, blank);
    for (std::size_t byte = 0; byte < tap->offsets.size(); ++byte)
      tap->offsets[byte] = static_cast<std::uint16_t>(tap->offsets[byte] + (byte >> bit % 8 & 1) * offset);
  }

  void add_lookup(const Table& table, bool is_equation) {
    Lookup& lookup = script_.lookups_.emplace_back();
    std::size_t stride = 1;
    for (std::size_t i = table.scope.size() - (is_equation ? 1 : 0); i-- > 0;) {
      const Var variable = table.scope[i];
      for (std::size_t bit = 0; bit < bits_of(variable); ++bit)
        add_bit(lookup.taps, place_[variable] + bit, stride << bit);
      stride *= fraction_.sizes[variable];
    }
    const std::size_t states = table.values.size() / stride;
    for (std::size_t row = 0; row < stride; ++row) {
      const auto entries = std::span{table.values}.subspan(row * states, states);
      const auto greatest = std::ranges::max_element(entries);
      lookup.weights.push_back(*greatest);
      if (is_equation) lookup.states.push_back(static_cast<std::uint8_t>(greatest - entries.begin()));
    }
    if (std::ranges::all_of(lookup.weights, [](double weight) { return weight == 1; })) lookup.weights = {};
    for (const Var variable : table.scope) {
      if (--open_tables_[variable] == 0) in_use_[place_[variable] / kWordBits] &= ~field_of(variable);
    }
    lookup.kept = in_use_;
    lookup.step =
        is_equation && open_tables_[table.scope.back()] > 0 ? step_of(table.scope.back()) : Memory{};
  }

  // The most that the tables which the variable completes can multiply a weight by, over all its states.
  [[nodiscard]] double cap_of(Var variable, bool is_choice) const {
    double product = 1;
    double terms = is_choice ? 1 : fraction_.sizes[variable];
    for (const std::size_t index : completed_by_[variable]) {
      const Table& table = fraction_.upper[index];
      const auto position =
          static_cast<std::size_t>(std::ranges::find(table.scope, variable) - table.scope.begin());
      const double greatest = std::ranges::max(table.values);
      product *= greatest;
      terms = std::min(
          terms,
          std::ranges::max(eliminated(table, position, Operation::kSum, fraction_.sizes).values) / greatest);
    }
    return product * terms;
  }

  const Fraction& fraction_;
  const RunningOrder& order_;
  std::vector<std::vector<std::size_t>> completed_by_;
  std::vector<std::size_t> open_tables_;
  std::vector<std::size_t> place_;
  Memory in_use_{};
  Script script_;
};

std::optional<Script> Script::of(const Fraction& fraction, NoiseOrder noise_order,
                                 const std::stop_token& stop) {
  const auto is_unfit = [](const Table& table) {
    return table.scope.empty() || table.values.size() > kMostEntries;
  };
  if (fraction.has_denominator() || std::ranges::any_of(fraction.upper, is_unfit)) return std::nullopt;
  const std::optional<RunningOrder> order = running_order(fraction, noise_order, stop);
  return order ? Writer{fraction, *order}.write() : std::nullopt;
}

// Each lookup waits for the last, so many worlds go through it side by side.
void Script::run(const Stage& stage, std::span<World> worlds, State state) const {
  for (World& world : worlds) world.memory = with_state(world.memory, stage.step, state);
  for (std::size_t first = 0; first < worlds.size(); first += kSideBySide) {
    const std::span<World> some = worlds.subspan(first, std::min(kSideBySide, worlds.size() - first));
    for (std::size_t i = stage.first_lookup; i < stage.end_lookup; ++i) look_up(lookups_[i], some);
  }
}

void Script::look_up(const Lookup& lookup, std::span<World> worlds) {
  std::array<std::uint32_t, kSideBySide> positions{};
  for (const Tap& tap : lookup.taps) {
    const std::size_t word = tap.word;
    const std::size_t shift = tap.shift;
    for (std::size_t i = 0; i < worlds.size(); ++i)
      positions[i] += tap.offsets[worlds[i].memory[word] >> shift & 0xFF];
  }
  if (!lookup.weights.empty()) {
    for (std::size_t i = 0; i < worlds.size(); ++i) worlds[i].weight *= lookup.weights[positions[i]];
  }
  const Memory kept = lookup.kept;
  const Memory step = lookup.step;
  const std::uint8_t* const states = lookup.states.empty() ? nullptr : lookup.states.data();
  for (std::size_t i = 0; i < worlds.size(); ++i) {
    Memory& memory = worlds[i].memory;
    memory = with_state({memory[0] & kept[0], memory[1] & kept[1]}, step,
                        states == nullptr ? 0 : states[positions[i]]);
  }
}

void Script::branch(const Stage& stage, std::span<const World> worlds, std::vector<World>& out) const {
  const std::size_t first = out.size();
  out.resize(first + worlds.size() * stage.size);
  World* next = out.data() + first;
  for (const World& world : worlds) {
    for (State state = 0; state < stage.size; ++state)
      *next++ = {with_state(world.memory, stage.step, state), world.weight};
  }
  run(stage, std::span{out}.subspan(first), 0);
}

void Script::run_all(const Stage& stage, std::span<const World> worlds, State state,
                     std::vector<World>& out) const {
  const std::size_t first = out.size();
  if (state == kNoState) {
    branch(stage, worlds, out);
  } else {
    out.insert(out.end(), worlds.begin(), worlds.end());
    run(stage, std::span{out}.subspan(first), state);
  }
  join_neighbours(out, first);
}

std::optional<double> Script::value(std::span<const State> states, double most_runs,
                                    const std::stop_token& stop) const {
  const RangeGuard guard;
  std::vector<World> worlds(1);
  for (const Stage& stage : stages_) {
    most_runs -= static_cast<double>(worlds.size() * (stage.is_choice ? 1 : stage.size));
    if (most_runs < 0 || stop.stop_requested()) return std::nullopt;
    run_all(stage, std::exchange(worlds, {}), stage.is_choice ? states[stage.variable] : kNoState, worlds);
    merge_worlds(worlds, 0);
  }
  guard.check(Form::kPlain);
  return worlds.empty() ? 0 : worlds.front().weight;
}

void merge_worlds(std::vector<World>& worlds, std::size_t first) {
  if (worlds.size() <= first + 1) return;
  std::ranges::sort(std::span{worlds}.subspan(first), {}, &World::memory);
  join_neighbours(worlds, first);
}

}  // namespace unitsel
