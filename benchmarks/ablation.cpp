// Solves one question on one thread without some of the search's techniques, for techniques.py.

#include <fmt/ranges.h>

#include <algorithm>
#include <chrono>
#include <ctime>
#include <thread>

#include "formats/network/network_file.hpp"
#include "model/lists.hpp"
#include "question/questions.hpp"
#include "search/common/setup.hpp"
#include "solve/solve.hpp"

namespace {

using namespace unitsel;

constexpr double kMemoryLimit = 8e9;

double processor_seconds() { return static_cast<double>(std::clock()) / CLOCKS_PER_SEC; }

std::string logarithm(Extended value) {
  return value == Extended{} ? "null" : fmt::format("{}", value.log10());
}

}  // namespace

int main(int count, char** given) {
  const std::vector<std::string> arguments{given + 1, given + count};
  if (arguments.size() < 5) {
    fmt::print(stderr, "usage: ablation MODEL UNITS E1 E2|map SECONDS [TECHNIQUE]...\n");
    fmt::print("{}\n", fmt::join(kTechniqueNames, "\n"));
    return 2;
  }
  std::vector<std::string> warnings;
  const Network network = for_inference(read_network(arguments[0]).network, true, arguments[0], warnings);
  const std::vector<Var> units = parse_variables(Source{"the units", arguments[1]}, network);
  const auto settings = [&](const std::string& text) {
    return parse_assignment(Source{"the evidence", text}, network);
  };
  const Problem problem = arguments[3] == "map" ? marginal_map_problem(network, units, settings(arguments[2]))
                                                : reverse_map_problem(network, units, settings(arguments[2]),
                                                                      settings(arguments[3]));
  SearchStatistics statistics;
  SearchVariation variation{.statistics = &statistics};
  for (std::size_t i = 0; i < kTechniques; ++i)
    variation.techniques[i] = std::ranges::find(arguments, kTechniqueNames.at(i)) == arguments.end();

  // By the processor's clock, so that several may run side by side.
  const std::stop_source limit;
  const std::jthread watch{[&limit, seconds = std::stod(arguments[4])](const std::stop_token& done) {
    while (!done.stop_requested() && processor_seconds() < seconds)
      std::this_thread::sleep_for(std::chrono::milliseconds{10});
    limit.request_stop();
  }};
  double first_unit = 0;
  const auto note = [&](const Progress& progress) {
    if (progress.value && first_unit == 0) first_unit = processor_seconds();
  };
  const Answer answer = solve(problem, {.resources = {1, kMemoryLimit, limit.get_token(), note}}, variation);
  fmt::print(R"({{"proven": {}, "log10": {}, "log10_bound": {}, "first_unit": {}, "seconds": [{}]}})"
             "\n",
             answer.status == Status::kOptimal,
             logarithm(answer.best() != nullptr ? answer.best()->value : Extended{}), logarithm(answer.bound),
             first_unit,
             fmt::join(std::vector<double>{statistics.seconds.begin(), statistics.seconds.end()}, ", "));
}
