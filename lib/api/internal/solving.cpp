#include "api/internal/solving.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "distribute/team.hpp"
#include "model/lists.hpp"
#include "paper/orders.hpp"
#include "paper/trace.hpp"
#include "question/shares.hpp"
#include "width/moral.hpp"

namespace unitsel::api {
namespace {

constexpr double kDefaultInterval = 300;
constexpr double kLeastInterval = 0.01;
constexpr double kLeastPiecesPerInterval = 8;

Progress described(const unitsel::Progress& progress) {
  return {fmt::format("{}best {}, bound {}",
                      progress.share_done ? fmt::format("{:.0f}% done, ", 100 * *progress.share_done) : "",
                      progress.value ? progress.value->text() : "none yet", progress.bound.text()),
          progress.share_done, progress.value ? std::optional{progress.value->to_double()} : std::nullopt,
          progress.bound.to_double()};
}

std::vector<Step> steps_of(const Network& network, const Problem& problem, std::span<const Var> order) {
  const std::array passes{problem.is_marginal_map ? "sum" : "sum e1,e2", "sum e2", "max"};
  std::vector<Step> steps;
  for (TraceStep& step : trace_elimination(network, problem, order)) {
    steps.push_back({passes.at(static_cast<std::size_t>(step.pass)), network.variable(step.variable).name,
                     std::move(step.factors), std::move(step.result), names_of(network, step.cluster)});
  }
  return steps;
}

std::optional<bool> exceeds(const Answer& answer, Extended threshold) {
  if (answer.status == Status::kImpossible) return false;
  if (answer.best() != nullptr && exceeds_threshold(answer.best()->value, threshold)) return true;
  return exceeds_threshold(answer.bound, threshold) ? std::nullopt : std::optional{false};
}

std::string why_no_unit(const Answer& answer) {
  if (const auto seconds = answer.evaluation_seconds) {
    return std::isinf(*seconds) ? "even one is too wide to evaluate"
                                : fmt::format("evaluating even one takes an estimated {:.2g} s", *seconds);
  }
  return answer.forecast.engine == Engine::kElimination
             ? "elimination had not yet come to one"
             : "the search had not yet come to an eligible one with a positive probability";
}

}  // namespace

Number number_of(Extended number) { return {number.to_double(), number.log10(), number.text()}; }

Number percentage_of(Extended share) {
  return {share.to_double(), share.log10(), (share * 100).text(3) + '%'};
}

Solution::Status status_of(Status status) {
  switch (status) {
    case Status::kOptimal:
      return Solution::Status::kOptimal;
    case Status::kWithinGap:
      return Solution::Status::kWithinGap;
    case Status::kDecided:
      return Solution::Status::kDecided;
    case Status::kLimit:
      return Solution::Status::kLimit;
    case Status::kImpossible:
      break;
  }
  return Solution::Status::kImpossible;
}

void fill_upper_ends(Call& call, Solution& solution, const Objective& benefit) {
  double most = 0;
  for (const Term& term : benefit.terms) most = std::max(most, term.weight);
  for (Ranked& ranked : solution.ranking) ranked.upper = ranked.upper.value_or(number_of(most));
  if (solution.everyone) solution.everyone->upper = solution.everyone->upper.value_or(number_of(most));
  solution.assumption.is_range_exact = false;
  call.warn(
      "a limit came before the upper ends of the ranges were known, so the greatest payoff stands for them");
}

Resources resources_of(Call& call) {
  return {.threads = call.threads(),
          .memory_limit = call.memory_limit(),
          .stop = call.stop(),
          .on_progress = [&call](const unitsel::Progress& progress) {
            call.report([progress] { return described(progress); });
          }};
}

Solving::Solving(Call& call, const SolverSpec& spec, const Network& network)
    : options{.goal = {.gap = number_within("gap", spec.gap, 0, 1),
                       .top = count_within("top", spec.top.value_or(1), 1, kMostRanked),
                       .least_share = number_within("min-share", spec.min_share, 0, 1)},
              .method = {.engine = choice<Engine>(kEngines, "engine", spec.engine).value_or(Engine::kAuto),
                         .pruning = spec.no_prune ? Pruning::kOff : Pruning::kOn,
                         .seed = spec.seed},
              .resources = resources_of(call)},
      call_(call),
      spec_(spec),
      network_(network) {
  if (spec.checkpoint_interval) {
    if (!spec.checkpoint) throw InputError("--checkpoint-interval needs --checkpoint");
    number_within("checkpoint-interval", *spec.checkpoint_interval, kLeastInterval, HUGE_VAL);
  }
  if (spec.ranks == nullptr) return;
  const distribute::Capacity own = spec.ranks->capacity(0);
  options.resources.threads = std::min(options.resources.threads, own.threads);
  options.resources.memory_limit = own.memory_limit;
}

Delegate* Solving::delegate(std::span<const double> weights) {
  if (team_ || (!spec_.checkpoint && (spec_.ranks == nullptr || spec_.ranks->size() == 1)))
    return team_.get();
  distribute::TeamSetup setup{spec_.ranks, spec_.checkpoint};
  if (spec_.checkpoint) {
    setup.pacing.interval = spec_.checkpoint_interval.value_or(kDefaultInterval);
    setup.pacing.run = std::max(call_.time_limit().value_or(HUGE_VAL), kLeastInterval);
  }
  setup.pacing.least = std::min(setup.pacing.least, setup.pacing.interval / kLeastPiecesPerInterval);
  for (const double weight : weights) setup.question.add_number(weight);
  team_ = std::make_unique<distribute::Team>(std::move(setup));
  return team_.get();
}

void Solving::follow_order(const Network& network, const Problem& problem) {
  if (!spec_.order && !spec_.on_trace) return;
  Method& method = options.method;
  if (method.engine == Engine::kAuto) method.engine = Engine::kElimination;
  if (method.engine != Engine::kElimination) {
    if (!spec_.on_trace) return;
    throw InputError("--trace shows the steps of variable elimination; use it with --engine ve");
  }
  const Graph graph = moral_graph(network.size(), {problem.condition, problem.event});
  if (!spec_.order) method.order = min_fill_order(graph, problem.units);
  if (spec_.on_trace)
    call_.post([&spec = spec_, steps = steps_of(network, problem, method.order)] { spec.on_trace(steps); });
  width_of_order_ = measure(graph, {}, method.order).width;
}

bool Solving::weigh_population(std::span<const Var> units) {
  if (options.goal.least_share == 0) return true;
  population_ = population_problem(network_, units, options.resources);
  if (population_) options.goal.population = &*population_;
  return population_.has_value();
}

PlanSummary Solving::summary(const Forecast& forecast) const {
  return {std::string{split(kEngines, '|').at(static_cast<std::size_t>(forecast.engine))},
          forecast.reason,
          width_of_order_.value_or(forecast.width),
          forecast.work,
          forecast.peak_bytes,
          forecast.slices,
          forecast.seconds};
}

Solution Solving::plan(const Problem& problem) const { return {.plan = summary(forecast(problem, options))}; }

Solution Solving::conclude(const Answer& answer, std::span<const Var> units, std::string_view impossible) {
  const RankedUnit* best = answer.best();
  Solution solution{.status = status_of(answer.status),
                    .plan = summary(answer.forecast),
                    .is_ranking = spec_.top.has_value(),
                    .bound = number_of(answer.bound),
                    .is_tight = answer.status == Status::kOptimal && answer.bound == best->value,
                    .checked = best != nullptr && answer.is_checked,
                    .irrelevant = names_of(network_, answer.irrelevant),
                    .seconds = stopwatch_.seconds()};
  if (const auto threshold = options.goal.threshold) {
    solution.threshold = number_of(*threshold);
    solution.exceeds = exceeds(answer, *threshold);
  }
  if (answer.status == Status::kImpossible) solution.message = fmt::format("undefined: {}", impossible);
  if (answer.status == Status::kLimit) {
    solution.stop = call_.stop_reason();
    solution.message = fmt::format("stopped by {} before the proof was complete{}", call_.stopped_by(),
                                   best != nullptr ? "" : "; no unit: " + why_no_unit(answer));
    if (team_ && spec_.checkpoint) solution.message += "; the same command goes on from " + *spec_.checkpoint;
  }
  if (best == nullptr) return solution;

  solution.variables = names_of(network_, units);
  for (const auto& [unit, value] : answer.ranking) {
    Ranked& ranked = solution.ranking.emplace_back(Ranked{{}, number_of(value)});
    for (const auto [variable, state] : unit)
      ranked.states.push_back(network_.variable(variable).states[state]);
  }
  if (spec_.top && spec_.with_shares) add_shares(solution, answer, units);
  return solution;
}

void Solving::add_shares(Solution& solution, const Answer& answer, std::span<const Var> units) {
  if (!population_) population_ = population_problem(network_, units, options.resources);
  const std::vector<Extended> shares = shares_of(population_, answer.ranking, options.resources);
  for (std::size_t i = 0; i < shares.size(); ++i) solution.ranking[i].share = percentage_of(shares[i]);
}

}  // namespace unitsel::api
