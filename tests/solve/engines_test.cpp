#include <algorithm>
#include <cmath>

#include "cases.hpp"

namespace unitsel::test {
namespace {

void check_optimum(SolveOptions options, std::uint64_t cases, const SearchVariation& variation = {}) {
  for (std::uint64_t seed = 0; seed < cases; ++seed) {
    CAPTURE(seed);
    const Case tried = random_case(seed);
    options.resources.threads = 1 + static_cast<int>(seed % 2);
    check_ranking(solve(tried.problem(options.method.pruning), options, variation), tried.values(), 1);
  }
}

TEST_CASE("elimination equals enumeration") { check_optimum({.method = {Engine::kElimination}}, 1500); }

TEST_CASE("elimination equals enumeration without pruning") {
  check_optimum({.method = {Engine::kElimination, {}, Pruning::kOff}}, 400);
}

TEST_CASE("elimination equals enumeration when the memory limit slices nearly every table") {
  check_optimum({{}, {Engine::kElimination}, {.memory_limit = 1}}, 600, {.table_budget = 3});
  check_optimum({{}, {Engine::kElimination, {}, Pruning::kOff}, {.memory_limit = 1}}, 300,
                {.table_budget = 8});
}

TEST_CASE("brute force equals enumeration") { check_optimum({.method = {Engine::kBrute}}, 400); }

TEST_CASE("search equals enumeration") { check_optimum({.method = {Engine::kSearch}}, 600); }

TEST_CASE("branch and bound equals enumeration in either direction, however small its tables must be") {
  for (const auto technique : {SearchTechnique::kFromTheRoot, SearchTechnique::kFromTheLeaves}) {
    for (const double budget : {2, 12, 200}) {
      CAPTURE(technique);
      CAPTURE(budget);
      check_optimum({.method = {Engine::kSearch}}, 400, only(technique, budget));
    }
  }
}

// A decision copies one of several unit variables, which a constraint for each state of an observation names.
Case policy_case(std::uint64_t seed) {
  Random random{seed};
  NetworkDraft draft = random_network(random, {.variables = 4 + random.below(3)}).draft();
  draft.kind = NetworkKind::kMarkov;
  const Var observation = var_at(0);
  const Var decision = var_at(1);
  const std::vector<std::string> choices = draft.variables[decision].states;
  const std::vector<std::string> seen = draft.variables[observation].states;
  Question question{{}, {{var_at(2), 0}}, {}};
  for (std::size_t state = 0; state < seen.size(); ++state) {
    question.units.push_back(var_at(draft.variables.size()));
    draft.variables.push_back({std::string{"Policy"}.append(seen[state]), choices});
    Table& rule = draft.tables.emplace_back(Table{{observation, decision, question.units.back()}, {}});
    const std::size_t count = choices.size();
    for (std::size_t i = 0; i < seen.size() * count * count; ++i)
      rule.values.push_back(i / (count * count) != state || i / count % count == i % count ? 1 : 0);
  }
  return {Network{std::move(draft)}, question, seed % 2 == 0};
}

TEST_CASE("a policy's constraints, taken together, keep every unit's value") {
  for (std::uint64_t seed = 0; seed < 200; ++seed) {
    CAPTURE(seed);
    const Case tried = policy_case(seed);
    const Problem problem = tried.problem();
    for (const auto& [states, value] : tried.values()) {
      Problem fixed = problem;
      fixed.allowed = allowed_states(problem);
      for (std::size_t i = 0; i < states.size(); ++i) fixed.allowed[problem.units[i]] = {states[i]};
      REQUIRE(agrees(solve(fixed, {}).best()->value, value));
    }
  }
}

TEST_CASE("the SAT solver alone settles a structural causal model whose roots are all units") {
  for (std::uint64_t seed = 0; seed < 200; ++seed) {
    CAPTURE(seed);
    Random random{seed};
    const Network network = random_network(random, {.variables = 10, .functional = 1});
    Case tried{network, random_question(random, network, 0), false};
    choose_all_roots(tried);
    const std::size_t top = 1 + seed % 3;
    check_ranking(solve(tried.problem(), {{.top = top}, {Engine::kSearch}},
                        only(SearchTechnique::kSatisfiability, 0.5)),
                  tried.values(), top);
  }
}

TEST_CASE("rankings with a least share and a fixed variable equal enumeration on each engine") {
  for (std::uint64_t seed = 0; seed < 1500; ++seed) {
    CAPTURE(seed);
    const Case tried = random_case(seed);
    const std::vector<Var>& units = tried.question.units;
    Random random{seed};
    const Problem population = marginal_map_problem(tried.network, units, {});
    SolveOptions options{{.top = 1 + random.below(12), .population = &population},
                         {static_cast<Engine>(random.below(4))}};
    SearchVariation variation;
    if (options.method.engine == Engine::kSearch) {
      variation = only(static_cast<SearchTechnique>(random.below(2)));
      variation.table_budget = 2 + random.below(40);
    }
    Problem problem = tried.problem();
    UnitValues values = tried.values();
    if (random.chance(0.4)) {
      options.goal.least_share = 1.0 / (1 + random.below(32));
      UnitValues shares = enumerate_masses(tried.network, units, {});
      std::erase_if(values, [&](const auto& entry) {
        return shares[entry.first] < options.goal.least_share * (1 - 1e-12);
      });
    }
    if (!units.empty() && random.chance(0.3)) {
      problem.e2.push_back({units[0], random.below(problem.sizes[units[0]])});
      std::erase_if(values, [&](const auto& entry) { return entry.first[0] != problem.e2.back().state; });
    }
    check_ranking(solve(problem, options, variation), values, options.goal.top);
  }
}

TEST_CASE("a run that is cut short at any point brackets the optimum") {
  std::size_t unfinished = 0;
  for (std::uint64_t seed = 0; seed < 600; ++seed) {
    CAPTURE(seed);
    const Case tried = random_case(seed);
    const UnitValues values = tried.values();
    if (values.empty()) continue;
    const long double optimum = sorted_values(values).front();
    Random random{seed};
    std::stop_source stop;
    std::uint32_t reports_left = random.below(12);
    SolveOptions options{{.gap = seed % 3 == 1 ? 0.3 : 0}, {Engine::kSearch}, {.stop = stop.get_token()}};
    if (seed % 3 == 2) options.goal.threshold = random.uniform();
    options.resources.on_progress = [&](const Progress& progress) {
      REQUIRE((optimum == 0 || progress.bound.log10() >= std::log10(optimum) - 1e-10));
      if (reports_left-- == 0) stop.request_stop();
    };
    const Answer answer = solve(tried.problem(), options, {.table_budget = 4});
    unfinished += answer.status != Status::kOptimal ? 1 : 0;
    REQUIRE((optimum == 0 || answer.bound.log10() >= std::log10(optimum) - 1e-10));
    if (answer.best() == nullptr) continue;
    REQUIRE(agrees(answer.best()->value, values.at(states_of(answer.best()->unit))));
    if (answer.status == Status::kWithinGap) REQUIRE(answer.best()->value >= answer.bound * 0.699999);
    if (answer.status == Status::kDecided)
      REQUIRE((answer.best()->value > *options.goal.threshold) ==
              (optimum > options.goal.threshold->to_double()));
  }
  CHECK(unfinished > 100);
}

Problem staged_problem(std::uint64_t seed, int stages) {
  Random random{seed};
  NetworkDraft draft;
  std::vector<Var> units;
  std::vector<Var> lanes{draft.add({"A", {"0", "1"}}, {}, {0.5, 0.5}),
                         draft.add({"B", {"0", "1"}}, {}, {0.3, 0.7})};
  for (int stage = 0; stage < stages; ++stage) {
    units.push_back(draft.add({"U" + std::to_string(stage), {"0", "1"}}, {}, {0.5, 0.5}));
    std::vector<double> rows;
    for (int row = 0; row < 8; ++row) {
      const double chance = std::pow(random.uniform(), 0.1);
      rows.insert(rows.end(), {random.chance(0.5) ? chance : 1 - chance, 0});
      rows.back() = 1 - rows[rows.size() - 2];
    }
    lanes.push_back(draft.add({"V" + std::to_string(stage), {"0", "1"}},
                              {lanes[lanes.size() - 2], lanes.back(), units.back()}, rows));
  }
  return reverse_map_problem(Network{draft}, units, {{lanes.back(), 1}},
                             seed % 2 == 0 ? Assignment{} : Assignment{{lanes[12], 0}});
}

// Too wide to enumerate, and large enough for every step to be shared among threads.
TEST_CASE("the engines agree on larger problems, on two threads") {
  for (std::uint64_t seed = 0; seed < 6; ++seed) {
    CAPTURE(seed);
    const Problem problem = staged_problem(seed, 19);
    const Extended expected = solve(problem, {.method = {Engine::kElimination}}).ranking.at(0).value;
    CHECK(solve(problem, {{}, {Engine::kElimination}, {2}}).ranking.at(0).value == expected);
    for (const Engine engine : {Engine::kElimination, Engine::kSearch}) {
      const Answer answer = solve(problem, {{}, {engine}, {2, engine == Engine::kSearch ? 1e9 : 3e5}});
      CHECK(answer.status == Status::kOptimal);
      CHECK(answer.ranking.at(0).value.to_double() == near(expected.to_double()));
    }
  }
}

TEST_CASE("a variable that is called irrelevant changes no eligible unit's value") {
  std::size_t found = 0;
  for (std::uint64_t seed = 0; seed < 400; ++seed) {
    CAPTURE(seed);
    const Case tried = random_case(seed);
    const std::vector<Var> irrelevant = solve(tried.problem(), {}).irrelevant;
    found += irrelevant.size();
    UnitValues by_relevant_part;
    for (const auto& [unit, value] : tried.values()) {
      std::vector<State> part = unit;
      for (std::size_t i = 0; i < part.size(); ++i)
        part[i] *= std::ranges::count(irrelevant, tried.question.units[i]) == 0 ? 1 : 0;
      REQUIRE(std::abs(by_relevant_part.emplace(part, value).first->second - value) <= 1e-10 * value);
    }
  }
  CHECK(found > 100);
}

TEST_CASE("a winner whose condition is 1e-1400 times as likely as its rival's is found") {
  NetworkDraft draft;
  const Var unit = draft.add({"U", {"common", "rare"}}, {}, {0.5, 0.5});
  const Var hidden = draft.add({"H", {"a", "b"}}, {unit}, {1, 0, 0, 1});
  const Var outcome = draft.add({"Y", {"good", "bad"}}, {hidden}, {0.3, 0.7, 0.9, 0.1});
  Assignment e2;
  for (int i = 0; i < 14; ++i)
    e2.push_back({draft.add({"E" + std::to_string(i), {"seen", "not"}}, {hidden}, {1, 0, 1e-100, 1}), 0});
  const Network network{draft};
  for (const Engine engine : {Engine::kAuto, Engine::kElimination, Engine::kSearch, Engine::kBrute}) {
    const Answer answer =
        solve(reverse_map_problem(network, std::vector{unit}, {{outcome, 0}}, e2), {.method = {engine}});
    CHECK(answer.ranking.at(0).unit == Assignment{{unit, 1}});
    CHECK(answer.ranking.at(0).value.to_double() == near(0.9));
  }
}

}  // namespace
}  // namespace unitsel::test
