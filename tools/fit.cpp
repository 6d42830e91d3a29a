#include <fmt/format.h>

#include "api/fit.hpp"
#include "cli/data_options.hpp"
#include "cli/model_output.hpp"
#include "cli/output.hpp"
#include "cli/run.hpp"
#include "cli/watch.hpp"

namespace unitsel::cli {
namespace {

Command describe() {
  return {
      "unitsel-fit",
      "Fit a model to a table of data: an experiment, or the variables of a given graph.",
      "DATA.csv --units LIST --treatment X=TREATED,CONTROL --outcome Y [--confounded] -o OUT [options]\n"
      "DATA.csv --graph FILE [--bins N] [--prior A] -o OUT [options]",
      {"DATA.csv"},
      join({{{"units", "LIST",
              "the columns that describe a unit before the treatment: A,B,C, a wildcard, or @FILE"},
             {"treatment", "X=TREATED,CONTROL", "the treatment's column and its two arms"},
             {"outcome", "Y[=GOOD]",
              "the outcome's column: two states, several, or an amount; the report speaks of GOOD"},
             {"confounded", "", "the treatment was not random, but depended on the unit columns alone"},
             {"graph", "FILE", "fit the tables of this graph: DOT, a bnlearn model string, or any network"},
             {"bins", "N", "with --graph, the bins of a column of many numbers (default: 5)"},
             {"prior", "A", "with --graph, a count added to every entry of every table (default: 1)"},
             {"seed", "S", "for the sampler, the held-out rows and the starts of EM (default: 0)"}},
            table_options(),
            output_options(),
            {{"threads", "N", "threads to use (default: all cores)"},
             {"time-limit", "SECONDS", "stop then, and write nothing"},
             {"progress", "", "report progress even where standard error is not a terminal"}}}),
      "unitsel-fit examples/experiment.csv --units Tenure,Usage --count Customers --treatment Offer=yes,no "
      "--outcome Renew -o - --to bif\n"
      "unitsel-fit examples/observed.csv --graph examples/renewal.dot --count Customers -o - --to bif"};
}

std::string columns_text(const api::Fitted& fitted) {
  Rows rows{{"Column", "Kept for", "States"}};
  for (const api::FittedColumn& column : fitted.columns) {
    std::string states = fmt::format("{}{}", column.states, column.binned ? " intervals" : "");
    if (column.pooled > 0) states += fmt::format(", the last for {} rare levels", column.pooled);
    if (column.missing > 0) states += fmt::format("; missing in {} of the rows", column.missing);
    rows.push_back({api::typed(column.name),
                    column.use == "dropped" ? "nothing: dropped" : "the " + column.use, states});
  }
  return fitted.columns.empty() ? "" : "\n" + aligned(rows, "  ");
}

std::string held_out_text(const api::Fitted& fitted) {
  if (fitted.held_out.rows == 0) return "An arm has too few people to hold any out.\n";
  Rows rows{{"Held-out people", "Rows", "Predicted", "Measured", interval_heading(0.95)}};
  for (const auto& [name, group] : {std::pair{"above the mean effect", fitted.above},
                                    {"below it", fitted.below},
                                    {"all", fitted.held_out}}) {
    if (group.rows == 0) continue;
    rows.push_back({name, fmt::format("{:.0f}", group.rows), fmt::format("{:.4g}", group.predicted),
                    fmt::format("{:.4g}", group.measured), span_text(group.ci)});
  }
  return "\n" + aligned(rows, "  ", "lrrrr");
}

std::string text_of(const api::Fitted& fitted) {
  const api::GroupEffect& average = fitted.average;
  const char* const finding =
      !fitted.effect_varies ? "The data show no difference between segments: every unit gets the same effect."
      : fitted.effect_follows_baseline
          ? "The effect differs between segments. It multiplies the odds, so it also follows the baseline."
          : "The effect differs between segments.";
  return fmt::format("{:.12g} people, {:.12g} of them treated. Assumed: {}.\n", average.rows, fitted.treated,
                     fitted.assumption) +
         columns_text(fitted) +
         fmt::format("\nAverage effect on {}: {:.4g} ({}: {})\n{}\n", fitted.measure, average.measured,
                     interval_heading(0.95), span_text(average.ci), finding) +
         held_out_text(fitted);
}

std::string text_of(const api::FittedGraph& fitted) {
  Rows rows{{"People", fmt::format("{:.12g}", fitted.rows)},
            {"Prior", fmt::format("{} added to every count", fitted.prior)}};
  if (!fitted.binned.empty()) rows.push_back({"Binned", api::name_list(fitted.binned)});
  if (!fitted.hidden.empty()) rows.push_back({"Hidden", api::name_list(fitted.hidden)});
  if (fitted.missing > 0)
    rows.push_back({"Missing cells", fmt::format("{}, assumed to be missing at random", fitted.missing)});
  if (fitted.trace.size() > 1) rows.push_back({"Steps of EM", fmt::to_string(fitted.trace.size())});
  rows.push_back({"Log-likelihood", fmt::format("{:.9g}", fitted.log_likelihood)});
  return aligned(rows, "  ");
}

template <class Result>
Exit conclude(const Arguments& arguments, const api::OutputSpec& output, const Result& fitted) {
  if (arguments.has("json")) {
    print_json(to_value(fitted));
  } else if (output.path != "-") {
    print_made(arguments, fitted.made);
    print(text_of(fitted));
  }
  return Exit::kAnswered;
}

Exit fit(const Arguments& arguments) {
  for (const char* option : {"units", "treatment", "outcome", "confounded"})
    arguments.exclude("graph", option);
  for (const char* option : {"bins", "prior"}) arguments.depend(option, "graph");
  const api::TableSpec data = table(arguments, arguments.operand(0));
  const api::OutputSpec out = output(arguments, arguments.required("output"));
  if (const auto graph = arguments.text("graph")) {
    // No file is named like a model string.
    const bool is_string = graph->starts_with('[') && graph->ends_with(']');
    const api::GraphFitRequest request{.data = data,
                                       .graph = api::Text{*graph, !is_string},
                                       .bins = arguments.count("bins"),
                                       .prior = arguments.number("prior"),
                                       .count = arguments.text("count"),
                                       .seed = arguments.count("seed"),
                                       .output = out};
    const api::FittedGraph fitted = api::fit_graph(request, Watch{arguments}.control());
    return conclude(arguments, out, fitted);
  }
  const api::FitRequest request{.data = data,
                                .units = arguments.text_or_file("units"),
                                .treatment = arguments.text_or_file("treatment"),
                                .outcome = arguments.text_or_file("outcome"),
                                .confounded = arguments.has("confounded"),
                                .count = arguments.text("count"),
                                .seed = arguments.count("seed"),
                                .output = out};
  const api::Fitted fitted = api::fit(request, Watch{arguments}.control());
  return conclude(arguments, out, fitted);
}

}  // namespace
}  // namespace unitsel::cli

int main(int argc, char** argv) {
  return unitsel::cli::run(unitsel::cli::describe, argc, argv, unitsel::cli::fit);
}
