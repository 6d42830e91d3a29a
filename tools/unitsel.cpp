#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <filesystem>
#include <system_error>

#include "cli/help.hpp"
#include "cli/output.hpp"
#include "cli/run.hpp"

namespace unitsel::cli {
namespace {

struct Tool {
  std::string_view name;
  std::string_view job;
};

constexpr std::array kTools{
    Tool{"select", "the unit with the highest value of a causal objective"},
    Tool{"rmap", "Reverse-MAP: the u that maximises Pr(e1 | u, e2)"},
    Tool{"map", "marginal MAP: the u that maximises Pr(u, e)"},
    Tool{"query", "the value of an observational, interventional or counterfactual expression"},
    Tool{"treewidth", "treewidth and constrained treewidth, with an order that attains it"},
    Tool{"triplet", "twin, triplet and n-world models, plain or mutilated"},
    Tool{"reduce", "the objective model: unit selection written out as a Reverse-MAP instance"},
    Tool{"convert", "one network format to another"},
    Tool{"info", "what a file holds, and whether it is a valid network and a structural causal model"},
    Tool{"generate", "random models, a bounded-width family, models of Boolean formulas"},
    Tool{"bounds", "bounds on the benefit of each segment from data alone"},
    Tool{"fit", "a model from a table of data"},
    Tool{"evaluate", "what a scored list earns on data that it has not seen"},
    Tool{"mpi", "select, rmap and map over many machines"},
};

Command describe() {
  static const std::string tools = [] {
    Rows rows;
    for (const Tool& tool : kTools) rows.push_back({std::string{tool.name}, std::string{tool.job}});
    return "Tools:\n" + aligned(rows, "  ");
  }();
  return {
      "unitsel",
      "Causal unit selection: find the kind of unit that best shows a wanted counterfactual behaviour.",
      "TOOL [arguments]\nTOOL --help",
      {"TOOL"},
      {},
      "unitsel select examples/churn.bif --units Age,Plan,Tenure,Usage --objective @examples/churn.objective",
      tools};
}

// Replaces this process with the tool that lies beside it.
[[noreturn]] void launch(std::string_view name, char** arguments) {
  if (std::ranges::find(kTools, name, &Tool::name) == kTools.end()) {
    std::vector<std::string_view> known(kTools.size());
    std::ranges::transform(kTools, known.begin(), &Tool::name);
    refuse(fmt::format("unknown tool '{}'{}", name, api::hint(name, known)));
  }
  std::error_code no_proc;
  const std::filesystem::path self = std::filesystem::read_symlink("/proc/self/exe", no_proc);
  std::string path =
      (no_proc ? std::filesystem::path{arguments[0]} : self).parent_path() / fmt::format("unitsel-{}", name);
  arguments[1] = path.data();
  execvp(path.c_str(), arguments + 1);
  if (errno == ENOENT && name == "mpi")
    refuse("unitsel-mpi was not built; it needs Boost.MPI and an MPI library");
  throw std::system_error(errno, std::generic_category(), "cannot run " + path);
}

}  // namespace
}  // namespace unitsel::cli

int main(int argc, char** argv) {
  using namespace unitsel::cli;
  // What follows the tool's name is the tool's business.
  const int own_words = argc > 1 && argv[1][0] != '-' ? 2 : argc;
  return run(describe, own_words, argv, [&](const Arguments& arguments) {
    const bool asks_for_help = arguments.operand_count() > 0 && arguments.operand(0) == "help";
    if (asks_for_help && argc > 2) {
      std::string flag = "--help";
      std::array<char*, 4> words{argv[0], argv[2], flag.data(), nullptr};
      launch(argv[2], words.data());
    }
    if (arguments.operand_count() > 0 && !asks_for_help) launch(arguments.operand(0), argv);
    print(help_text(describe()));
    return Exit::kAnswered;
  });
}
