#include "solver/report.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "base/names.hpp"
#include "base/numbers.hpp"
#include "cli/json.hpp"
#include "cli/output.hpp"
#include "model/lists.hpp"

namespace unitsel::cli {
namespace {

std::string_view name_of(Engine engine) {
  return std::array{"auto", "ve", "search", "brute"}.at(static_cast<std::size_t>(engine));
}

std::string_view name_of(Status status) {
  return std::array{"optimal", "within_gap", "decided", "limit", "impossible"}.at(
      static_cast<std::size_t>(status));
}

// Nothing while the threshold lies between the value and the bound.
std::optional<bool> exceeds(const Report& report) {
  const Answer& answer = report.answer;
  if (answer.status == Status::kImpossible) return false;
  if (answer.best() && exceeds_threshold(answer.best()->value, *report.threshold)) return true;
  return exceeds_threshold(answer.bound, *report.threshold) ? std::nullopt : std::optional{false};
}

std::vector<bool> irrelevant_flags(const Report& report) {
  std::vector<bool> irrelevant(report.network.size());
  for (const Var variable : report.answer.irrelevant) irrelevant[variable] = true;
  return irrelevant;
}

std::string unit_lines(const Report& report) {
  const std::vector<bool> irrelevant = irrelevant_flags(report);
  Rows rows;
  for (const auto [variable, state] : report.answer.best()->unit) {
    const Variable& described = report.network.variable(variable);
    rows.push_back({typed(described.name), typed(described.states[state]),
                    irrelevant[variable] ? "(does not matter)" : ""});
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

std::string ranking_lines(const Report& report) {
  constexpr std::size_t kMostColumns = 10;
  const std::vector<RankedUnit>& ranking = report.answer.ranking;
  const std::vector<bool> irrelevant = irrelevant_flags(report);
  Rows rows{{"rank", "value", "share"}};
  bool has_irrelevant = false;
  for (const Setting& setting : ranking.front().unit) {
    has_irrelevant |= irrelevant[setting.variable];
    rows[0].push_back(typed(report.network.variable(setting.variable).name) +
                      (irrelevant[setting.variable] ? "*" : ""));
  }
  for (std::size_t i = 0; i < ranking.size(); ++i) {
    const std::string share = i < report.shares->size() ? ((*report.shares)[i] * 100).text(3) + '%' : "?";
    rows.push_back({std::to_string(i + 1), ranking[i].value.text(), share});
    for (const auto [variable, state] : ranking[i].unit)
      rows.back().push_back(typed(report.network.variable(variable).states[state]));
  }
  const bool sideways = rows[0].size() > std::max(kMostColumns + 3, rows.size());
  std::string text = sideways ? aligned(transposed(rows), "  ") : aligned(rows, "  ", "rrr");
  const auto tie = [](const RankedUnit& a, const RankedUnit& b) { return a.value.text() == b.value.text(); };
  if (has_irrelevant) {
    text += fmt::format("* does not matter{}\n", std::ranges::adjacent_find(ranking, tie) == ranking.end()
                                                     ? ""
                                                     : "; --drop-irrelevant merges the ties that it makes");
  }
  return text;
}

Json unit_json(const Network& network, const Assignment& unit) {
  Json json = Json::object();
  for (const auto [variable, state] : unit)
    json.add(network.variable(variable).name, network.variable(variable).states[state]);
  return json;
}

Json ranking_json(const Report& report) {
  Json ranking = Json::array();
  for (std::size_t i = 0; i < report.answer.ranking.size(); ++i) {
    const auto& [unit, value] = report.answer.ranking[i];
    Json entry = Json::object();
    entry.add("unit", unit_json(report.network, unit)).add("value", value.to_double());
    if (report.with_logarithms) entry.add("log10", value.log10());
    entry.add("share", i < report.shares->size() ? Json{(*report.shares)[i].to_double()} : Json{});
    ranking.append(std::move(entry));
  }
  return ranking;
}

Json report_json(const Report& report) {
  const Answer& answer = report.answer;
  const bool bounded = answer.status != Status::kImpossible;
  Json json = Json::object();
  json.add("status", name_of(answer.status))
      .add("unit", answer.best() ? unit_json(report.network, answer.best()->unit) : Json{})
      .add("value", answer.best() ? Json{answer.best()->value.to_double()} : Json{})
      .add("bound", bounded ? Json{answer.bound.to_double()} : Json{});
  if (report.with_logarithms) {
    json.add("log10", answer.best() ? Json{answer.best()->value.log10()} : Json{})
        .add("log10_bound", bounded ? Json{answer.bound.log10()} : Json{});
  }
  if (report.threshold) json.add("exceeds", exceeds(report) ? Json{*exceeds(report)} : Json{});
  json.add("engine", name_of(answer.forecast.engine))
      .add("width", answer.forecast.width)
      .add("seconds", report.seconds)
      .add("irrelevant", Json::strings(names_of(report.network, answer.irrelevant)));
  if (report.shares) json.add("ranking", ranking_json(report));
  return json;
}

std::string report_text(const Report& report) {
  const Answer& answer = report.answer;
  if (answer.status == Status::kImpossible) return "";
  const bool optimal = answer.status == Status::kOptimal;
  const bool is_tight = optimal && answer.bound == answer.best()->value;
  std::string text = "No eligible unit was found before the limit.\n";
  if (answer.best() != nullptr) {
    text = strong(fmt::format("Best unit{}{}", report.shares ? "s" : "", optimal ? "" : " found")) + '\n' +
           (report.shares ? ranking_lines(report) : unit_lines(report)) +
           fmt::format("{} = {}{}\n", report.quantity, strong(answer.best()->value.text()),
                       is_tight ? ", proven optimal" : "");
  }
  if (!is_tight) text += fmt::format("No unit's value is above {}.\n", answer.bound.text());
  if (report.threshold && exceeds(report)) {
    text += fmt::format("{} unit exceeds the threshold {}.\n", *exceeds(report) ? "This" : "No",
                        report.threshold->text());
  }
  return text + report.explanation;
}

std::string_view why_no_unit(const Answer& answer) {
  if (answer.forecast.engine == Engine::kElimination) return "elimination had not yet come to one";
  return "none of those tried was eligible with a positive probability";
}

std::string limit_message(const Report& report) {
  const Answer& answer = report.answer;
  std::string message = fmt::format("stopped by {} before the proof was complete", report.stopped_by);
  if (answer.best() != nullptr) return message;
  if (!answer.evaluation_seconds) return fmt::format("{}; no unit: {}", message, why_no_unit(answer));
  if (std::isinf(*answer.evaluation_seconds)) return message + "; no unit: even one is too wide to evaluate";
  return fmt::format("{}; no unit: evaluating even one takes about {:.2g} s", message,
                     *answer.evaluation_seconds);
}

}  // namespace

Exit conclude(const Report& report, bool as_json) {
  as_json ? report_json(report).print() : print(report_text(report));
  if (report.answer.status == Status::kImpossible)
    throw UndefinedError(fmt::format("undefined: {}", report.impossible));
  if (report.answer.status == Status::kLimit) throw LimitError(limit_message(report));
  return Exit::kAnswered;
}

void print_forecast(const Forecast& forecast, bool as_json) {
  if (as_json) {
    Json::object()
        .add("engine", name_of(forecast.engine))
        .add("reason", forecast.reason)
        .add("width", forecast.width)
        .add("work", forecast.work)
        .add("peak_bytes", forecast.peak_bytes)
        .add("slices", forecast.slices)
        .add("estimated_seconds", forecast.seconds)
        .print();
    return;
  }
  print(aligned(
      {{"Engine", fmt::format("{}: {}", name_of(forecast.engine), forecast.reason)},
       {"Width", std::to_string(forecast.width)},
       {"Work", fmt::format("{:.3g} multiply-adds{}", forecast.work,
                            forecast.slices > 1 ? fmt::format(", in {:.6g} slices", forecast.slices) : "")},
       {"Peak memory",
        (std::isinf(forecast.seconds) ? "at most " : "") + format_bytes(forecast.peak_bytes)}}));
}

}  // namespace unitsel::cli
