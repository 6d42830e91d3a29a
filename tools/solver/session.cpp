#include "solver/session.hpp"

#include <fmt/core.h>

#include "base/names.hpp"
#include "solver/ordering.hpp"

namespace unitsel::cli {
namespace {

std::string progress_line(const Progress& progress) {
  return fmt::format("{}best {}, bound {}",
                     progress.share_done ? fmt::format("{:.0f}% done, ", 100 * *progress.share_done) : "",
                     progress.value ? progress.value->text() : "none yet", progress.bound.text());
}

}  // namespace

Options solver_options() {
  return join({{{"top", "K", "rank the best K units, with their shares of the population"},
                {"engine", "auto|ve|search|brute",
                 "variable elimination, branch and bound, or one unit after another (default: auto)"},
                {"gap", "G", "stop once the value is within this share of its bound, such as 0.01"},
                {"plan", "", "print the engine, width, work and peak memory, and solve nothing"},

                {"no-prune", "", "keep every variable and evidence factor, as the paper does"}},
               ordering_options(),
               resource_options()});
}

std::vector<Var> variables_in(const Assignment& assignment) {
  std::vector<Var> variables;
  variables.reserve(assignment.size());
  for (const Setting& setting : assignment) variables.push_back(setting.variable);
  return variables;
}

void require_disjoint(const Network& network, std::span<const Var> variables, std::string_view option,
                      const Assignment& assignment, std::string_view other_option) {
  std::vector<bool> listed(network.size());
  for (const Var variable : variables) listed[variable] = true;
  for (const Setting& setting : assignment) {
    if (!listed[setting.variable]) continue;
    throw InputError(fmt::format("--{}: {} is also in --{}; the two must not overlap, so remove it from one",
                                 other_option, typed(network.variable(setting.variable).name), option));
  }
}

Session::Session(const Arguments& arguments) : arguments_(arguments), watch_(arguments) {}

SolveOptions Session::options() {
  SolveOptions options{.engine = arguments_.choice<Engine>("engine").value_or(Engine::kAuto),
                       .pruning = arguments_.has("no-prune") ? Pruning::kOff : Pruning::kOn,
                       .threads = thread_count(arguments_),
                       .memory_limit = memory_limit(arguments_),
                       .gap = arguments_.number("gap", 0, 1).value_or(0),
                       .threshold = arguments_.number("threshold", 0, 1),
                       .top = arguments_.count("top", 1, 10'000'000).value_or(1),
                       .stop = watch_->token(),
                       .seconds_left = [this] { return watch_->seconds_left(); }};
  if (watch_->shows_progress()) {
    options.on_progress = [this](const Progress& progress) { watch_->progress(progress_line(progress)); };
  }
  stopwatch_ = {};
  return options;
}

std::string_view Session::finish() {
  const std::string_view cause = watch_->interrupted()              ? "Ctrl-C"
                                 : watch_->token().stop_requested() ? "the time limit"
                                                                    : "the memory limit";
  watch_.reset();
  return cause;
}

}  // namespace unitsel::cli
