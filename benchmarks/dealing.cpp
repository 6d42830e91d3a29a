// A simulation of many ranks, for cluster.py. It takes a tool's arguments, lets the real program open the
// question for 64 ranks, and times some of the pieces that it deals. The real Dealer then deals those times
// to simulated ranks.

#include <fmt/core.h>

#include <algorithm>
#include <ctime>
#include <map>
#include <numeric>
#include <utility>

#include "base/odometer.hpp"
#include "base/random.hpp"
#include "cli/solver_tools.hpp"
#include "distribute/cuts.hpp"
#include "distribute/dealer.hpp"
#include "distribute/worker.hpp"

namespace {

using namespace unitsel;
using namespace unitsel::distribute;

constexpr std::size_t kRecordedRanks = 64;
constexpr std::size_t kTimedPieces = 12;
constexpr int kHalvingsToSetUp = 6;  // So small a piece of a search is taken to be all set-up.

constexpr double kLatency = 2e-3;             // Of each message, one way: mostly the receiver's sleep.
constexpr double kSecondsPerMessage = 20e-6;  // Of the dealer's time.
constexpr double kBytesPerSecond = 1e9;       // At which the dealer sends the task to each rank.
constexpr double kSecondsToYield = 0.05;
constexpr double kSecondsOfEscort = 0.25;      // Until it gives up.
constexpr double kSecondsBetweenBounds = 0.2;  // A search reports so often.

double processor_seconds() { return static_cast<double>(std::clock()) / CLOCKS_PER_SEC; }

// Ranks that only note their first pieces.
struct Recorder : Ranks {
  struct Enough {};
  [[nodiscard]] std::size_t size() const override { return kRecordedRanks; }
  [[nodiscard]] Capacity capacity(std::size_t /*rank*/) const override { return {1, 4e9}; }
  void send(std::size_t rank, const Order& order) override {
    if (order.is_escort) {
      refusal = {Report::Kind::kStuck, order.task_number, rank, {}, order.piece.bound};
    } else if (order.kind == Order::Kind::kStart) {
      orders.push_back(order);
    }
  }
  std::optional<Report> receive() override {
    if (!orders.empty()) throw Enough{};
    return std::exchange(refusal, std::nullopt);
  }
  std::vector<Order> orders;
  std::optional<Report> refusal;
};

// The whole is a row of cells, whose times repeat those that were measured.
struct Measured {
  double opening = 0;  // Until an elimination's first piece. A search's opening is simulated.
  double cell = 1;     // Its share.
  std::vector<double> times = {};
  double set_up = 0;
  double task_bytes = 0;
  bool is_even = false;
  bool suits_scenarios = false;
  std::size_t halvings = 32;

  [[nodiscard]] double seconds_before(double share) const {
    const auto count = static_cast<double>(times.size());
    const double rounds = std::floor(share / cell / count);
    double seconds = rounds * std::reduce(times.begin(), times.end());
    for (double left = share / cell - rounds * count; const double time : times)
      seconds += time * std::clamp(left--, 0.0, 1.0);
    return seconds;
  }

  [[nodiscard]] double seconds_of(const Piece& piece) const {
    double start = 0;
    for (const auto& [variable, states] : piece.box)
      start += std::ldexp(states.front(), -1 - static_cast<int>(variable));
    const double seconds = seconds_before(start + piece.share) - seconds_before(start);
    return seconds + set_up * std::max(0.0, 1 - piece.share / cell);
  }
};

Measured measured(std::vector<Order> orders, double opening) {
  const Task& task = *orders.front().task;
  Measured result{.cell = orders.front().piece.share, .is_even = task.kind != Task::Kind::kSolve};
  result.opening = result.is_even ? opening : 0;
  for (const auto* tables : {&task.problem.condition, &task.problem.event, &task.ratio.tables}) {
    for (const Table& table : *tables)
      result.task_bytes += sizeof(double) * static_cast<double>(table.values.size() + 8);
  }
  const Slicing& slicing = task.blueprint.slicing;
  if (result.is_even) {
    result.halvings = static_cast<std::size_t>(
        std::log2(joint_state_count(std::span{slicing.outer}.first(slicing.given), task.ratio.sizes)));
  }
  Worker worker;
  Extended floor;
  const auto time_of = [&](Order order) {
    const double start = processor_seconds();
    order.floor = std::max(order.floor, floor);
    worker.obey(order);
    while (true) {
      const std::optional<Report> report = worker.poll(0.1);
      if (report && !report->units.empty() && task.goal.top == 1)
        floor = std::max(floor, report->units.front().value);
      if (report && report->kind != Report::Kind::kNews) return processor_seconds() - start;
    }
  };
  Random{1}.shuffle(orders);
  for (const Order& order : std::span{orders}.first(std::min(kTimedPieces, orders.size())))
    result.times.push_back(time_of(order) * result.cell / order.piece.share);
  if (result.is_even) return result;

  result.suits_scenarios = orders.front().piece.suits_scenarios;
  Order small = orders.front();
  for (int i = 0; i < kHalvingsToSetUp; ++i)
    static_cast<void>(split_off(small.piece, unit_cuts(restricted(task.problem, small.piece.box))));
  result.set_up = time_of(small);
  return result;
}

class Simulation {
 public:
  Simulation(const Measured& work, std::size_t ranks)
      : work_(work), ends_(ranks), pieces_(ranks), has_task_(ranks) {
    for (std::size_t i = 0; i < work.halvings; ++i) cuts_.push_back({var_at(i), {0, 1}});
  }

  double seconds() && {
    const Problem no_units;
    Incumbent incumbent{{}, {}, 1};
    Dealer dealer{{{{.bound = 1}}},
                  work_.is_even ? std::optional{EvenWork{cuts_, work_.seconds_before(1)}} : std::nullopt,
                  no_units,
                  1,
                  incumbent,
                  ends_.size(),
                  {},
                  [this](std::size_t rank, const Order& order) { send(rank, order); }};
    for (dealer.deal(now_); !incumbent.halted(); dealer.deal(now_)) {
      const double next = reports_.begin()->first;
      now_ = std::max(now_, work_.is_even ? next : std::min(next, now_ + kLatency));
      if (next > now_) continue;
      const Report report = std::move(reports_.extract(reports_.begin()).mapped());
      now_ += kSecondsPerMessage;
      dealer.take(report, now_);
    }
    return work_.opening + now_;
  }

 private:
  void send(std::size_t rank, const Order& order) {
    now_ += kSecondsPerMessage + (has_task_[rank] ? 0 : work_.task_bytes / kBytesPerSecond);
    has_task_[rank] = true;
    if (order.kind == Order::Kind::kCede) return;
    if (order.is_escort) {
      reports_.emplace(now_ + kSecondsOfEscort,
                       Report{.kind = Report::Kind::kStuck, .rank = rank, .bound = 1});
    } else if (order.kind == Order::Kind::kStart) {
      pieces_[rank] = order.piece;
      const double seconds = work_.seconds_of(order.piece);
      // The dealer reads a search's bounds on the way, which is charged to it now.
      if (!work_.is_even && order.piece.share < 1)
        now_ += kSecondsPerMessage * seconds / kSecondsBetweenBounds;
      ends_[rank] = reports_.emplace(now_ + seconds + 2 * kLatency,
                                     Report{.kind = Report::Kind::kClosed, .rank = rank});
    } else if (const double back = now_ + kSecondsToYield + 2 * kLatency; back < ends_[rank]->first) {
      reports_.erase(ends_[rank]);
      reports_.emplace(back, Report{.kind = Report::Kind::kYielded,
                                    .rank = rank,
                                    .bound = 1,
                                    .box = pieces_[rank].box,
                                    .cuts = cuts_,
                                    .suits_scenarios = work_.suits_scenarios});
    }
  }

  const Measured& work_;
  Box cuts_;
  double now_ = 0;
  std::multimap<double, Report> reports_;  // By the time at which they reach the dealer.
  std::vector<std::multimap<double, Report>::iterator> ends_;
  std::vector<Piece> pieces_;
  std::vector<bool> has_task_;
};

void print_simulation(const Measured& work) {
  const double alone = work.opening + work.seconds_before(1);
  fmt::print(
      "{} of {:.0f} pieces timed, at {:.3g} to {:.3g} s; set-up {:.3g} s; opening {:.3g} s; one rank {:.0f} "
      "s\n",
      work.times.size(), 1 / work.cell, std::ranges::min(work.times), std::ranges::max(work.times),
      work.set_up, work.opening, alone);
  for (std::size_t ranks = 4; ranks <= 4096; ranks *= 2) {
    const double seconds = Simulation{work, ranks}.seconds();
    fmt::print("{:5} ranks {:9.2f} s {:4.0f}%\n", ranks, seconds,
               100 * alone / seconds / static_cast<double>(ranks));
  }
}

}  // namespace

int main(int argc, char** argv) {
  using namespace unitsel::cli;
  const std::string_view tool = argc > 1 ? argv[1] : "";
  const auto describe = tool == "select" ? describe_select : tool == "rmap" ? describe_rmap : describe_map;
  const auto solve = tool == "select" ? run_select : tool == "rmap" ? run_rmap : run_map;
  return run(describe, std::max(argc - 1, 1), argv + (argc > 1 ? 1 : 0), [&](const Arguments& arguments) {
    Recorder recorder;
    const double start = processor_seconds();
    try {
      solve(arguments, {&recorder, kRecordedRanks});
    } catch (const Recorder::Enough&) {
      print_simulation(measured(std::move(recorder.orders), processor_seconds() - start));
      return Exit::kAnswered;
    }
    refuse("the question is too quick to be dealt");
  });
}
