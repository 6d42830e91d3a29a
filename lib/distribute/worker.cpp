#include "distribute/worker.hpp"

#include <algorithm>
#include <atomic>
#include <chrono>
#include <future>
#include <set>
#include <thread>
#include <utility>

#include "base/floating_point.hpp"
#include "base/stopwatch.hpp"
#include "distribute/cuts.hpp"
#include "distribute/slices.hpp"
#include "search/portfolio.hpp"
#include "solve/strategy.hpp"

namespace unitsel::distribute {
namespace {

// A better unit goes out at once, unless the ranking is so long that looking would slow the work.
constexpr double kSecondsBetweenLooksPerLook = 100;
constexpr double kSecondsBetweenBounds = 0.2;

constexpr std::bitset<kTechniques> kEscortTechniques{
    1U << static_cast<unsigned>(SearchTechnique::kFromTheLeaves) |
    1U << static_cast<unsigned>(SearchTechnique::kOrderSearch)};

bool may_search(const Method& method) {
  return method.engine == Engine::kSearch ||
         (method.engine == Engine::kAuto && method.order.empty() && method.pruning == Pruning::kOn);
}

Goal goal_of(const Task& task) {
  Goal goal = task.goal;
  goal.population = &task.population;
  return goal;
}

std::shared_ptr<const Opening> opening_of(const Strategy& strategy, Forecast forecast, const Answer& answer,
                                          const Box& allowed) {
  Opening opening{std::move(forecast), answer.evaluation_seconds, allowed};
  if (Elimination* elimination = strategy.elimination()) {
    opening.elimination_seconds = elimination->rough_seconds();
    if (answer.status == Status::kLimit && strategy.has_chosen_elimination() && elimination->plan())
      opening.blueprint = {elimination->tree(), elimination->plan()->slicing};
  }
  return std::make_shared<const Opening>(std::move(opening));
}

}  // namespace

struct Worker::Run {
  Run(const Task& task, Order start)
      : order(std::move(start)), incumbent(goal_of(task), {.stop = yield.get_token()}, task.ceiling) {
    incumbent.limit_to(order.piece.bound);
    incumbent.raise_floor(order.floor);
    incumbent.report();
  }
  ~Run() { stop(); }
  Run(const Run&) = delete;
  Run& operator=(const Run&) = delete;

  void stop() {
    halt.request_stop();
    yield.request_stop();
  }

  // The bound is read first, so that it covers every unit that the ranking then lacks.
  Report with_news(Report report) {
    const Stopwatch look;
    report.task_number = order.task_number;
    report.bound = incumbent.bound();
    std::set<UnitStates> ranked;
    for (Found& found : found_in(incumbent.answer(order.task->problem))) {
      ranked.insert(found.unit);
      if (found.value > order.floor && !told.contains(found.unit)) report.units.push_back(std::move(found));
    }
    told = std::move(ranked);
    next_look = clock.seconds() + kSecondsBetweenLooksPerLook * look.seconds();
    return report;
  }

  Report solve(Workers& workers);

  Order order;
  std::stop_source halt, yield;  // Planning for an elimination that is certain to run heeds only the first.
  Incumbent incumbent;
  std::atomic<Escorting> escorting = order.is_escort ? Escorting::kEscort : Escorting::kNone;
  std::set<UnitStates> told;
  Extended told_bound = order.piece.bound;
  Stopwatch clock;
  double next_look = 0, next_bound = 0;
  std::future<Report> result;  // Last, since its destructor waits for the work.
};

Report Worker::Run::solve(Workers& workers) {
  const Task& task = *order.task;
  const bool is_whole = order.piece.generation == 0;
  const Problem problem = restricted(task.problem, order.piece.box);
  SolveOptions options{
      goal_of(task), task.method, {order.capacity.threads, order.capacity.memory_limit, halt.get_token()}};
  // Without pruning, a ratio would keep the states outside the box.
  if (!order.piece.box.empty()) options.method.pruning = Pruning::kOn;
  SearchStatistics statistics;
  SearchVariation variation = task.variation;
  variation.statistics = &statistics;
  variation.escorting = &escorting;
  variation.suits_scenarios = order.piece.suits_scenarios;
  if (order.is_escort) {
    if (!may_search(options.method)) return {.kind = Report::Kind::kStuck};
    options.method.engine = Engine::kSearch;
    variation.techniques &= kEscortTechniques;
  }
  const Ratio ratio = ratio_of(problem, options.method.pruning);
  incumbent.limit_to(plain_bound(problem, ratio));
  Strategy strategy{problem, ratio, options, variation, workers};
  Forecast forecast = strategy.run(incumbent, is_whole ? task.most_elimination_seconds : HUGE_VAL);

  const Answer answer = incumbent.answer(problem);
  const SearchContext* search = strategy.search() != nullptr ? &strategy.search()->context() : nullptr;
  Report report{.box = box_of(search != nullptr ? search->problem : problem)};
  if (search != nullptr && search->problem.allowed != problem.allowed) report.set_aside = incumbent.cutoff();
  if (is_whole) report.opening = opening_of(strategy, std::move(forecast), answer, report.box);
  if (answer.status != Status::kLimit) {
    report.kind = Report::Kind::kClosed;
  } else if (halt.stop_requested()) {
    report.kind = Report::Kind::kNews;
  } else if (!yield.stop_requested() || (is_whole && !report.opening->blueprint.tree.empty())) {
    report.kind = Report::Kind::kStuck;
  } else {
    report.kind = Report::Kind::kYielded;
    report.cuts = search != nullptr ? search_cuts(*strategy.search(), halt.get_token()) : unit_cuts(problem);
    report.suits_scenarios =
        search != nullptr && strategy.search()->has(SearchTechnique::kScenarioEnumeration);
  }
  return report;
}

Worker::Worker() = default;
Worker::~Worker() = default;

Report Worker::work(Run& run) {
  const StandardFloatingPoint mode;
  if (task_->kind == Task::Kind::kSolve) return run.solve(*workers_);
  if (!slices_) slices_ = std::make_unique<Slices>(*task_, run.order.capacity.memory_limit, *workers_);
  std::optional<std::vector<Extended>> sums = slices_->run(run.order.piece.box, run.incumbent);
  // A sum keeps its bound, which might otherwise reach the dealer first, and end the task without it.
  if (sums && task_->kind == Task::Kind::kMaximise) run.incumbent.limit_to({});
  if (!sums && run.halt.stop_requested()) return {};
  return {.kind = Report::Kind::kClosed, .sums = std::move(sums).value_or(std::vector<Extended>{})};
}

void Worker::obey(const Order& order) {
  if (order.kind == Order::Kind::kHalt) {
    run_.reset();
    slices_.reset();
    task_.reset();
  } else if (order.kind == Order::Kind::kStart) {
    run_.reset();
    if (order.task != task_) {
      slices_.reset();
      task_ = order.task;
      workers_ = std::make_unique<Workers>(order.capacity.threads);
    }
    run_ = std::make_unique<Run>(*task_, order);
    run_->result = std::async(std::launch::async, [this, &run = *run_] { return work(run); });
  } else if (run_ && order.kind == Order::Kind::kYield) {
    run_->yield.request_stop();
  } else if (run_ && order.kind == Order::Kind::kCede) {
    run_->escorting = Escorting::kEscorted;
  } else if (run_) {
    run_->incumbent.raise_floor(run_->order.floor = order.floor);
  }
}

std::optional<Report> Worker::poll(double seconds) {
  const std::chrono::duration<double> wait{seconds};
  if (!run_) {
    std::this_thread::sleep_for(wait);
    return std::nullopt;
  }
  if (run_->result.wait_for(wait) == std::future_status::ready) {
    const std::unique_ptr<Run> ended = std::move(run_);
    return ended->with_news(ended->result.get());
  }
  const double now = run_->clock.seconds();
  if (now < run_->next_look) return std::nullopt;
  Report news = run_->with_news({});
  if (news.units.empty() && (news.bound >= run_->told_bound || now < run_->next_bound)) return std::nullopt;
  run_->told_bound = news.bound;
  run_->next_bound = now + kSecondsBetweenBounds;
  return news;
}

std::optional<Report> Worker::halt() {
  std::optional<Report> last;
  if (const std::unique_ptr<Run> ended = std::move(run_)) {
    ended->stop();
    last = ended->with_news(ended->result.get());
  }
  obey({});
  return last;
}

}  // namespace unitsel::distribute
