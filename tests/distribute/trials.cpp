#include "trials.hpp"

#include <unistd.h>

#include <array>
#include <filesystem>
#include <map>

#include "../solve/cases.hpp"
#include "distribute/team.hpp"

namespace unitsel::distribute {
namespace {

using namespace test;

// Some of the ranks, with a count of what passes.
class Observed : public Ranks {
 public:
  explicit Observed(Ranks& all) : used(all.size()), all_(all) {}
  [[nodiscard]] std::size_t size() const override { return used; }
  [[nodiscard]] Capacity capacity(std::size_t rank) const override {
    return {1 + static_cast<int>(rank % 2), 1e9};
  }
  void send(std::size_t rank, const Order& order) override {
    if (order.task) ++(order.is_escort ? escorts : started[order.task->kind]);
    floors += order.floor > Extended{} ? 1 : 0;
    all_.send(rank, order);
  }
  std::optional<Report> receive() override {
    std::optional<Report> report = all_.receive();
    if (report) units += report->units.size();
    return report;
  }

  std::size_t used;
  std::map<Task::Kind, int> started;
  int escorts = 0;
  std::size_t floors = 0, units = 0;

 private:
  Ranks& all_;
};

// Half are dense, so that simplification leaves work to share: sums where the units are few.
Case drawn_case(std::uint64_t seed) {
  if (seed % 2 == 0) return random_case(seed / 2);
  Random random{seed};
  constexpr std::size_t kVariables = 11;
  const ModelRecipe recipe{kVariables, 8, 2, 0.1, seed % 3 == 0 ? 0.2 : 0};
  Case made{random_network(random, recipe), {}, seed % 5 == 0};
  std::vector<Var> others;
  for (std::size_t i = 0; i + 2 < kVariables; ++i) others.push_back(var_at(i));
  random.shuffle(others);
  others.resize(1 + random.below(7));
  made.question = {others, {{var_at(kVariables - 1), 0}}, {{var_at(kVariables - 2), 0}}};
  return made;
}

struct Trial {
  explicit Trial(std::uint64_t seed) : random(seed), asked(drawn_case(seed)), values(asked.values()) {
    constexpr std::array kEngines{Engine::kAuto,        Engine::kSearch,      Engine::kSearch,
                                  Engine::kElimination, Engine::kElimination, Engine::kBrute};
    options.method = {.engine = kEngines.at(random.below(kEngines.size())),
                      .pruning = random.chance(0.1) ? Pruning::kOff : Pruning::kOn};
    problem = asked.problem(options.method.pruning);
    options.goal.top = random.chance(0.4) ? 2 + random.below(6) : 1;
    options.resources.threads = random.chance(0.2) ? 2 : 1;
    optimum = values.empty() ? 0 : sorted_values(values).front();
    if (random.chance(0.1)) options.goal.gap = 0.3;
    if (random.chance(0.1) && optimum > 1e-300L)
      options.goal.threshold = static_cast<double>(optimum) * (random.chance(0.5) ? 0.83 : 1.17);
    // From pieces that are called back before they start to pieces that mostly finish.
    pacing = {1e-9, std::array{1e-9, 1e-4, 1e-3, HUGE_VAL}.at(random.below(4))};
    variation.table_budget = random.chance(0.7) ? 1 + random.below(8) : 0;
    variation.pace = random.chance(0.7) ? 1e-4 : 1;
  }

  // Stops at that report of progress. Every bound on the way must hold.
  Answer run(Ranks& ranks, std::size_t last_report, std::optional<std::string> checkpoint = {}) {
    std::stop_source stop;
    std::size_t reports = 0;
    bool do_bounds_hold = true;
    options.resources.stop = stop.get_token();
    options.resources.on_progress = [&](const Progress& progress) {
      do_bounds_hold &= is_at_least(progress.bound, optimum);
      if (++reports == last_report) stop.request_stop();
    };
    Team team{{&ranks, std::move(checkpoint), pacing}};
    const Answer answer = solve(problem, options, variation, &team);
    REQUIRE(do_bounds_hold);
    REQUIRE((answer.status != Status::kLimit || stop.stop_requested()));
    check(answer);
    return answer;
  }

  void check(const Answer& answer) const {
    if (answer.status == Status::kOptimal || answer.status == Status::kImpossible)
      return check_ranking(answer, values, options.goal.top);
    REQUIRE(is_at_least(answer.bound, optimum));
    for (const auto& [unit, value] : answer.ranking) REQUIRE(agrees(value, values.at(states_of(unit))));
    if (answer.status == Status::kWithinGap)
      REQUIRE(is_at_least(answer.best()->value, optimum * (1 - options.goal.gap)));
    if (answer.status == Status::kDecided)
      REQUIRE((answer.best()->value > *options.goal.threshold) ==
              (optimum > options.goal.threshold->to_double()));
  }

  Random random;
  Case asked;
  UnitValues values;
  long double optimum;
  Problem problem;
  SolveOptions options;
  SearchVariation variation;
  Pacing pacing;
};

}  // namespace

void check_against_enumeration(Ranks& ranks, std::uint64_t first_seed, std::uint64_t count) {
  Observed observed{ranks};
  int stopped = 0;
  for (std::uint64_t seed = first_seed; seed < first_seed + count; ++seed) {
    CAPTURE(seed);
    Trial trial{seed};
    REQUIRE(trial.run(observed, SIZE_MAX).status != Status::kLimit);
    stopped += trial.run(observed, 1 + trial.random.below(8)).status == Status::kLimit ? 1 : 0;
  }
  CHECK(stopped > 0);
  if (ranks.size() == 1) return;
  for (const Task::Kind kind : {Task::Kind::kSolve, Task::Kind::kMaximise, Task::Kind::kSum})
    CHECK(observed.started[kind] > 0);
  CHECK(observed.escorts > 0);
  CHECK(observed.floors > 0);
  CHECK(observed.units > 0);
}

void check_resuming(Ranks& ranks, std::uint64_t first_seed, std::uint64_t count) {
  Observed observed{ranks};
  std::size_t resumed = 0;
  for (std::uint64_t seed = first_seed; seed < first_seed + count; ++seed) {
    CAPTURE(seed);
    Trial trial{seed};
    trial.pacing.interval = std::max(trial.pacing.interval, 1e-3);
    const ScratchFile file;
    Answer last{.status = Status::kLimit};
    for (std::size_t reports = 1; last.status == Status::kLimit; reports += 1 + reports / 2, ++resumed) {
      observed.used = 1 + trial.random.below(ranks.size());
      Answer next = trial.run(observed, reports, file.path);
      if (last.best() != nullptr && last.best()->value > Extended{})
        REQUIRE(next.best()->value >= last.best()->value);
      last = std::move(next);
    }
    // A finished question needs no rank again.
    const int started = observed.started[Task::Kind::kSolve];
    REQUIRE(trial.run(observed, SIZE_MAX, file.path).status == last.status);
    REQUIRE(observed.started[Task::Kind::kSolve] == started);
  }
  CHECK(resumed > count);
}

ScratchFile::ScratchFile() : path(std::filesystem::temp_directory_path() / "unitsel-XXXXXX") {
  REQUIRE(mkdtemp(path.data()) != nullptr);
  path += "/checkpoint";
}

ScratchFile::~ScratchFile() {
  std::error_code ignored;
  std::filesystem::remove_all(std::filesystem::path{path}.parent_path(), ignored);
}

}  // namespace unitsel::distribute
