#include "solve/search/fraction.hpp"

#include <algorithm>

#include "factor/simplify.hpp"
#include "model/factors.hpp"

namespace unitsel {
namespace {

Table with_sides(const Table& upper, const std::vector<double>& lower, Var side) {
  Table both = upper;
  both.scope.insert(both.scope.begin(), side);
  both.values.insert(both.values.end(), lower.begin(), lower.end());
  return both;
}

void add_pair(Fraction& fraction, Table upper, std::vector<double> lower, bool is_evidence) {
  if (upper.scope.empty()) {
    fraction.constant = lower.front() > 0 ? fraction.constant * upper.values.front() / lower.front() : Wide{};
    return;
  }
  fraction.lower.push_back({upper.scope, std::move(lower)});
  fraction.upper.push_back(std::move(upper));
  fraction.is_evidence.push_back(is_evidence);
}

// Numerator and denominator are shrunk together, as one product with a variable that says which is meant.
void add_pairs(Fraction& fraction, Conditioned parts) {
  const Var side = var_at(parts.sizes.size());
  parts.sizes.push_back(2);
  parts.is_unit.push_back(true);
  std::vector<Table> tables = std::move(parts.condition);
  std::ranges::move(parts.event, std::back_inserter(tables));
  for (const Table& table : parts.evidence)
    tables.push_back(with_sides(table, std::vector<double>(table.values.size(), 1), side));

  if (shrink(tables, parts.sizes, parts.is_unit, Operation::kSum) == Wide{}) fraction.constant = {};

  for (Table& table : tables) {
    const bool is_evidence = table.scope.front() == side;
    std::vector<double> lower{table.values.begin() + (is_evidence ? std::ssize(table.values) / 2 : 0),
                              table.values.end()};
    table.values.resize(lower.size());
    std::erase(table.scope, side);
    add_pair(fraction, std::move(table), std::move(lower), is_evidence);
  }
  for (Table& table : parts.support) {
    std::vector<double> ones(table.values.size(), 1);
    add_pair(fraction, std::move(table), std::move(ones), false);
  }
  if (fraction.upper.empty()) {
    fraction.upper = {{{}, {1}}};
    fraction.is_evidence = {false};
  }
}

// Many Bayesian networks come as lists of factors. Arcs only guide the order, so a guess does no harm.
void find_arcs(const Problem& problem, Fraction& fraction) {
  fraction.parents.resize(problem.sizes.size());
  const auto add = [&](const Table& table, Var child) {
    std::ranges::remove_copy(table.scope, std::back_inserter(fraction.parents[child]), child);
    fraction.parents_first.push_back(child);
  };
  if (problem.is_bayesian) {
    for (const auto* tables : {&problem.condition, &problem.event}) {
      for (const Table& table : *tables) {
        if (!table.scope.empty()) add(table, table.scope.back());
      }
    }
  } else {
    const std::vector<Table>& factors = problem.is_marginal_map ? problem.event : problem.condition;
    const auto children = infer_children(factors, problem.sizes.size());
    for (std::size_t i = 0; children && i < factors.size(); ++i) add(factors[i], (*children)[i]);
  }
  // The condition's tables are listed before the event's, which would tear the model's order apart.
  const auto follows_parents = [&](Var child) {
    return std::ranges::all_of(fraction.parents[child], [&](Var parent) { return parent < child; });
  };
  if (std::ranges::all_of(fraction.parents_first, follows_parents)) std::ranges::sort(fraction.parents_first);
}

}  // namespace

Fraction fraction_of(const Problem& problem, Ratio ratio) {
  Fraction fraction;
  fraction.kinds.resize(problem.sizes.size());
  const auto mark_witnesses = [&](const Table& support) {
    for (const Var variable : support.scope) fraction.kinds[variable] = Fraction::Kind::kWitness;
  };
  if (std::ranges::count(ratio.roles, Ratio::Role::kDenominator) == 0) {
    for (std::size_t i = 0; i < ratio.tables.size(); ++i) {
      if (ratio.roles[i] == Ratio::Role::kSupport) mark_witnesses(ratio.tables[i]);
    }
    fraction.domains = std::move(ratio.domains);
    fraction.upper = std::move(ratio.tables);
    fraction.is_evidence.resize(fraction.upper.size());
    fraction.constant = ratio.constant;
  } else {
    Conditioned parts = *conditioned(problem);
    std::ranges::for_each(parts.support, mark_witnesses);
    fraction.domains = std::move(parts.domains);
    add_pairs(fraction, std::move(parts));
  }
  fraction.domains.resize(problem.sizes.size());
  fraction.sizes = sizes_of(fraction.domains);
  for (const Var unit : problem.units) fraction.kinds[unit] = Fraction::Kind::kUnit;
  find_arcs(problem, fraction);
  return fraction;
}

}  // namespace unitsel
