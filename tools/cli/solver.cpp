#include "cli/solver.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <set>
#include <utility>

#include "cli/output.hpp"
#include "cli/segments.hpp"
#include "cli/watch.hpp"

namespace unitsel::cli {
namespace {

using Status = api::Solution::Status;

void print_trace(const std::vector<api::Step>& steps) {
  // Columns are aligned a block at a time, so that one long list of factors does not pad every row.
  constexpr std::size_t kRowsInBlock = 100;
  Rows rows{{"step", "operation", "variable", "factors", "new factor", "cluster"}};
  std::string text;
  std::size_t number = 0;
  for (const api::Step& step : steps) {
    std::string cluster;
    for (const std::string& name : step.cluster)
      cluster.append(cluster.empty() ? "" : ",").append(api::typed(name));
    rows.push_back({std::to_string(++number), step.operation, api::typed(step.variable),
                    fmt::format("{}", fmt::join(step.factors, " ")), step.new_factor, cluster});
    if (rows.size() == kRowsInBlock) text += aligned(std::exchange(rows, {}), "", "r");
  }
  std::fputs((text + aligned(rows, "", "r")).c_str(), stderr);
}

std::string plan_text(const api::PlanSummary& plan) {
  return aligned(
      {{"Engine", fmt::format("{}: {}", plan.engine, plan.reason)},
       {"Width", std::to_string(plan.width)},
       {"Work", fmt::format("{:.3g} multiply-adds{}", plan.work,
                            plan.slices > 1 ? fmt::format(", in {:.6g} slices", plan.slices) : "")},
       {"Peak memory",
        (std::isinf(plan.estimated_seconds) ? "at most " : "") + api::format_bytes(plan.peak_bytes)}});
}

std::string unit_lines(const api::Solution& solution, const std::set<std::string>& irrelevant) {
  Rows rows;
  for (std::size_t i = 0; i < solution.variables.size(); ++i) {
    rows.push_back({api::typed(solution.variables[i]), api::typed(solution.ranking.front().states[i]),
                    irrelevant.contains(solution.variables[i]) ? "(does not matter)" : ""});
  }
  return aligned(rows, "  ");
}

Rows transposed(const Rows& rows) {
  Rows columns(rows.front().size());
  for (const auto& row : rows) {
    for (std::size_t i = 0; i < row.size(); ++i) columns[i].push_back(row[i]);
  }
  return columns;
}

std::string ranking_lines(const api::Solution& solution, const std::set<std::string>& irrelevant) {
  constexpr std::size_t kMostColumns = 10;
  Rows rows{{"rank", "value", "share"}};
  if (solution.assumption.gives_ranges()) rows[0].insert(rows[0].begin() + 2, "upper");
  const std::string alignment(rows[0].size(), 'r');
  bool has_irrelevant = false;
  for (const std::string& variable : solution.variables) {
    has_irrelevant |= irrelevant.contains(variable);
    rows[0].push_back(api::typed(variable) + (irrelevant.contains(variable) ? "*" : ""));
  }
  for (const api::Ranked& ranked : solution.ranking) {
    rows.push_back({std::to_string(rows.size()), ranked.value.text, ranked.share ? ranked.share->text : "?"});
    if (ranked.upper) rows.back().insert(rows.back().begin() + 2, ranked.upper->text);
    for (const std::string& state : ranked.states) rows.back().push_back(api::typed(state));
  }
  const bool sideways = rows[0].size() > std::max(kMostColumns + alignment.size(), rows.size());
  std::string text = sideways ? aligned(transposed(rows), "  ") : aligned(rows, "  ", alignment);
  if (!has_irrelevant) return text;
  const auto tie = [](const api::Ranked& a, const api::Ranked& b) { return a.value.text == b.value.text; };
  const bool has_tie = std::ranges::adjacent_find(solution.ranking, tie) != solution.ranking.end();
  return text + fmt::format("* does not matter{}\n",
                            has_tie ? "; --drop-irrelevant merges the ties that it makes" : "");
}

std::string range_line(const api::Ranked& best) {
  return best.upper ? fmt::format("Range = [{}, {}]\n", best.value.text, best.upper->text) : "";
}

std::string best_lines(const api::Solution& solution) {
  if (solution.ranking.empty()) return "No eligible unit was found before the limit.\n";
  const std::set<std::string> irrelevant{solution.irrelevant.begin(), solution.irrelevant.end()};
  return strong(fmt::format("Best unit{}{}", solution.is_ranking ? "s" : "",
                            solution.status == Status::kOptimal ? "" : " found")) +
         '\n' +
         (solution.is_ranking ? ranking_lines(solution, irrelevant) : unit_lines(solution, irrelevant)) +
         fmt::format("{} = {}{}\n", solution.quantity, strong(solution.ranking.front().value.text),
                     solution.is_tight ? ", proven optimal" : "") +
         range_line(solution.ranking.front()) +
         (solution.checked ? "" : "This value was not checked by a second route.\n");
}

std::string unit_text(const api::Solution& solution) {
  constexpr double kVanishingShare = 1e-4;
  std::string text = best_lines(solution);
  if (!solution.is_tight) text += fmt::format("No unit's value is above {}.\n", solution.bound.text);
  if (solution.status == api::Solution::Status::kWithinGap) text += "That is within --gap.\n";
  if (solution.exceeds) {
    text += fmt::format("{} unit exceeds the threshold {}.\n", *solution.exceeds ? "This" : "No",
                        solution.threshold->text);
  }
  if (solution.is_probability || solution.ranking.empty()) return text;
  if (const auto& share = solution.ranking.front().share; share && share->value < kVanishingShare) {
    text += fmt::format(
        "The best unit is only {} of the population. For a rule that reaches more, try --conditions 3.\n",
        share->text);
  }
  return text;
}

std::string explanation_lines(const api::Solution& solution) {
  if (solution.explanation.empty()) return "";
  const bool has_mean = std::ranges::any_of(solution.explanation, &api::TermValue::is_mean);
  const std::vector<api::TermValue>& for_everyone = solution.explanation_for_everyone;
  Rows rows{{"weight", has_mean ? "mean" : "probability", "term"}};
  for (const api::TermValue& term : solution.explanation)
    rows.push_back({fmt::format("{}", term.weight), term.probability.text, term.term});
  for (std::size_t i = 0; !for_everyone.empty() && i < rows.size(); ++i)
    rows[i].insert(rows[i].begin() + 2, i == 0 ? "for everyone" : for_everyone[i - 1].probability.text);
  // A range is no weighted sum of the arms' chances.
  for (std::size_t i = 0; solution.assumption.gives_ranges() && i < rows.size(); ++i)
    rows[i].erase(rows[i].begin());
  return '\n' + strong("Why it wins") + '\n' + aligned(rows, "  ", std::string(rows[0].size() - 1, 'r'));
}

std::string text_of(const api::Solution& solution) {
  if (solution.status == Status::kPlanned) return plan_text(solution.plan);
  if (solution.status == Status::kImpossible) return "";
  return (solution.segments_by ? segment_lines(solution) : unit_text(solution)) + solution.assumption.text() +
         explanation_lines(solution);
}

}  // namespace

api::Value with_ranks(api::Value result, const Cluster& cluster) {
  if (cluster.size > 0) result.add("ranks", cluster.size);
  return result;
}

Options solver_options() {
  return join(
      {{{"top", "K", "rank the best K, with their shares of the population"},
        {"engine", api::kEngines,
         "variable elimination, branch and bound, or one unit after another (default: auto)"},
        {"gap", "G", "stop once bound - value is at most this share of bound - least payoff, such as 0.01"},
        {"seed", "S", "vary the random choices, and so the time and the choice among ties (default: 0)"},
        {"plan", "", "print the engine, width, work and peak memory, and solve nothing"},
        {"no-prune", "", "keep every variable and evidence factor, as the paper does"},
        {"order", "LIST", "eliminate in this order: all the model's variables, the unit variables last"},
        {"trace", "", "print each elimination step to standard error: variable, factors, cluster"},
        {"checkpoint", "FILE",
         "save the work there from time to time and on a stop; the same command goes on from it"},
        {"checkpoint-interval", "SECONDS", "the most work that a kill may lose (default: 300)"}},
       resource_options()});
}

api::SolverSpec solver(const Arguments& arguments, const Cluster& cluster) {
  return {.top = arguments.count("top"),
          .min_share = arguments.number("min-share").value_or(0),
          .engine = arguments.text("engine"),
          .gap = arguments.number("gap").value_or(0),
          .seed = arguments.count("seed").value_or(0),
          .order = arguments.text_or_file("order"),
          .no_prune = arguments.has("no-prune"),
          .plan = arguments.has("plan"),
          .on_trace = arguments.has("trace") ? print_trace : nullptr,
          .checkpoint = arguments.text("checkpoint"),
          .checkpoint_interval = arguments.number("checkpoint-interval"),
          .ranks = cluster.ranks};
}

Exit conclude(const Arguments& arguments, const api::Solution& solution, const Cluster& cluster) {
  arguments.has("json") ? print_json(with_ranks(to_value(solution), cluster)) : print(text_of(solution));
  return exit_of(solution);
}

Exit exit_of(const api::Solution& solution) {
  return end_with(solution.status == Status::kImpossible ? Exit::kUndefined
                  : solution.status == Status::kLimit    ? Exit::kStopped
                                                         : Exit::kAnswered,
                  solution.message);
}

}  // namespace unitsel::cli
