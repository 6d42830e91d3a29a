#include <fmt/format.h>

#include <cmath>
#include <cstdlib>

#include "api/treewidth.hpp"
#include "cli/inputs.hpp"
#include "cli/output.hpp"
#include "cli/run.hpp"
#include "cli/watch.hpp"

namespace unitsel::cli {
namespace {

Command describe() {
  return {
      .name = "unitsel-treewidth",
      .summary = "Compute the treewidth or the constrained treewidth, with an order that attains it.",
      .usage =
          "MODEL|GRAPH.gr|GRAPH.col [--units LIST] [--method exact|minfill|mindegree] [--td OUT.td]\n"
          "MODEL|GRAPH.gr|GRAPH.col [--units LIST] --order LIST",
      .operands = {"MODEL|GRAPH.gr|GRAPH.col"},
      .options = join({unit_options(),
                       {{"method", api::kWidthMethods,
                         "exact (default) gives up its proof after 10 seconds, unless --time-limit is given"},
                        {"order", "LIST", "measure this order, which ends with the unit variables"},
                        {"td", "OUT.td", "write the tree decomposition in PACE's format"}},
                       resource_options(),
                       model_options()}),
      .examples =
          "unitsel-treewidth examples/petersen.gr\n"
          "unitsel-treewidth examples/petersen.gr --units 1,2,3,4,5 --td petersen.td",
  };
}

std::string table_size(double log2_entries) {
  const std::string entries = log2_entries < 30 ? fmt::format("{:.0f}", std::exp2(log2_entries))
                                                : fmt::format("2^{:.1f}", log2_entries);
  return fmt::format("{} entries, {}", entries, api::format_bytes(sizeof(double) * std::exp2(log2_entries)));
}

std::string text_of(const api::Width& result) {
  const std::string kind = result.units == 0 ? "treewidth" : "constrained treewidth";
  std::string text =
      result.exact ? fmt::format("{} (proven)\n", strong(fmt::format("{} {}", kind, result.width)))
                   : fmt::format("{} (the {} is at least {})\n",
                                 strong(fmt::format("width {}", result.width)), kind, result.lower_bound);
  const bool fits = result.log2_largest_table + std::log2(sizeof(double)) <= std::log2(result.memory_limit);
  text += aligned(
      {{"graph", fmt::format("{} vertices, {} edges, {} to be eliminated last", result.order.size(),
                             result.edges, result.units)},
       {"largest table", table_size(result.log2_largest_table)},
       {"all tables", table_size(result.log2_total_entries)},
       {"memory", fmt::format("the largest table {} the limit of {}", fits ? "fits within" : "is beyond",
                              api::format_bytes(result.memory_limit))}},
      "  ");
  text += "order ";
  for (const std::string& vertex : result.order) text += api::typed(vertex) + ',';
  text.back() = '\n';
  return text;
}

Exit treewidth(const Arguments& arguments) {
  const api::TreewidthRequest request{.units = units(arguments),
                                      .method = arguments.text("method"),
                                      .order = arguments.text_or_file("order"),
                                      .td = arguments.text("td"),
                                      .may_leave_running = true};
  if (request.td == "-" && arguments.has("json"))
    refuse("--td - and --json both need standard output; give --td a file");
  const auto graph = api::InputGraph::load(arguments.operand(0), input(arguments), printing_warnings());
  const api::Width result = api::treewidth(graph, request, Watch{arguments}.control());
  if (arguments.has("json")) {
    print_json(to_value(result));
  } else if (request.td != "-") {
    print(text_of(result));
  }
  const Exit exit =
      end_with(result.stop == api::Stop::kNone ? Exit::kAnswered : Exit::kStopped, result.message);
  if (result.is_left_running) std::_Exit(static_cast<int>(exit));
  return exit;
}

}  // namespace
}  // namespace unitsel::cli

int main(int argc, char** argv) {
  return unitsel::cli::run(unitsel::cli::describe, argc, argv, unitsel::cli::treewidth);
}
