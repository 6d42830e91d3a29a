#include "problem/ratio.hpp"

#include <algorithm>
#include <iterator>
#include <utility>

#include "base/work.hpp"
#include "factor/simplify.hpp"

namespace unitsel {
namespace {

using Role = Ratio::Role;

std::vector<Table> with_evidence(std::vector<Table> tables, const Assignment& evidence,
                                 std::span<const State> sizes) {
  for (const Setting& setting : evidence) tables.push_back(indicator(setting, sizes));
  return tables;
}

// Nominal, for all passes of simplification together.
double simplifying_seconds(std::span<const Table> tables) {
  constexpr double kPerTable = 3e-6;
  constexpr double kPerEntry = 1e-8;
  double seconds = 0;
  for (const Table& table : tables)
    seconds += kPerTable + kPerEntry * static_cast<double>(table.values.size());
  return seconds;
}

std::vector<bool> unit_flags(const Problem& problem) {
  std::vector<bool> is_unit(problem.sizes.size());
  for (const Var unit : problem.units) is_unit[unit] = true;
  return is_unit;
}

void add_tables(Ratio& ratio, std::vector<Table> tables, Role role) {
  std::ranges::move(tables, std::back_inserter(ratio.tables));
  ratio.roles.resize(ratio.tables.size(), role);
}

Ratio assembled(Conditioned problem) {
  const std::size_t count = problem.sizes.size();
  const std::size_t copies = problem.condition.empty() ? 1 : 2;
  Ratio ratio;
  ratio.irrelevant = std::move(problem.irrelevant);
  for (std::size_t i = 0; i < copies * count; ++i) {
    ratio.domains.push_back(problem.domains[i % count]);
    ratio.sizes.push_back(problem.sizes[i % count]);
    ratio.maximised.push_back(i < count && problem.is_unit[i]);
  }
  for (const Table& table : problem.support) {
    for (const Var variable : table.scope) ratio.maximised[variable] = true;
  }
  add_tables(ratio, problem.condition, Role::kNumerator);
  add_tables(ratio, std::move(problem.event), Role::kNumerator);
  add_tables(ratio, std::move(problem.evidence), Role::kNumerator);
  for (Table& table : problem.condition) {
    for (Var& variable : table.scope)
      variable = problem.is_unit[variable] ? variable : var_at(variable + count);
  }
  add_tables(ratio, std::move(problem.condition), Role::kDenominator);
  add_tables(ratio, std::move(problem.support), Role::kSupport);
  return ratio;
}

Ratio never_empty(Ratio ratio) {
  if (ratio.tables.empty()) add_tables(ratio, {{{}, {1}}}, Role::kNumerator);
  return ratio;
}

Ratio narrowed_ratio(Conditioned problem) {
  absorb_constraints(problem.condition, problem.sizes.size());
  absorb_constraints(problem.event, problem.sizes.size());
  std::vector<bool> is_unit = problem.is_unit;
  Ratio ratio = assembled(std::move(problem));
  is_unit.resize(ratio.sizes.size());
  std::vector<Table> tables = std::exchange(ratio.tables, {});
  const std::vector<Role> roles = std::exchange(ratio.roles, {});

  // Only positive values are sought, so the numerator's zeros rule out unit states too.
  Domains narrowed = full_domains(ratio.sizes);
  if (!prune_states(tables, ratio.sizes, narrowed)) {
    ratio.constant = {};
    return never_empty(std::move(ratio));
  }
  const std::vector<State> sizes_before = std::exchange(ratio.sizes, sizes_of(narrowed));
  for (const Role role : {Role::kNumerator, Role::kDenominator, Role::kSupport}) {
    std::vector<Table> product;
    for (std::size_t i = 0; i < tables.size(); ++i) {
      if (roles[i] == role) product.push_back(restricted(std::move(tables[i]), sizes_before, narrowed));
    }
    // Such a denominator is 1 wherever the numerator is not 0.
    if (role == Role::kDenominator && std::ranges::all_of(product, is_constraint) &&
        determine_all(product, ratio.sizes, is_unit))
      continue;
    const Extended constant =
        shrink(product, ratio.sizes, is_unit, role == Role::kSupport ? Operation::kMax : Operation::kSum);
    ratio.constant = role == Role::kDenominator && constant != Extended{} ? ratio.constant / constant
                                                                          : ratio.constant * constant;
    add_tables(ratio, std::move(product), role);
  }
  for (std::size_t i = 0; i < narrowed.size(); ++i) {
    for (State& state : narrowed[i]) state = ratio.domains[i][state];
  }
  ratio.domains = std::move(narrowed);
  return never_empty(std::move(ratio));
}

}  // namespace

Domains allowed_states(const Problem& problem) {
  return problem.allowed.empty() ? full_domains(problem.sizes) : problem.allowed;
}

std::optional<Conditioned> conditioned(const Problem& problem, const Assignment& fixed) {
  Conditioned result{allowed_states(problem), {}, unit_flags(problem), {}, {}, {}, {}, {}};
  for (const Assignment* settings : {&problem.e2, &fixed}) {
    for (const auto [variable, state] : *settings) {
      if (narrowed_state(result.domains, variable, state) == kNoState) return std::nullopt;
      result.domains[variable] = {state};
    }
  }
  count_work(simplifying_seconds(problem.condition) + simplifying_seconds(problem.event));
  if (!prune_states(problem.condition, problem.sizes, result.domains)) return std::nullopt;
  result.sizes = sizes_of(result.domains);

  std::vector<Table> tables = problem.condition;
  std::ranges::move(with_evidence(problem.event, problem.e1, problem.sizes), std::back_inserter(tables));
  std::vector<Scope> units_in(tables.size());
  for (std::size_t i = 0; i < tables.size(); ++i) {
    std::ranges::copy_if(tables[i].scope, std::back_inserter(units_in[i]),
                         [&](Var variable) { return result.is_unit[variable]; });
    tables[i] = restricted(std::move(tables[i]), problem.sizes, result.domains);
  }
  std::vector<bool> matters(problem.sizes.size());
  for (const auto& part : connected_parts(tables, result.is_unit)) {
    const bool cancels = part.back() < problem.condition.size();
    for (const std::size_t i : part) {
      if (!cancels) {
        for (const Var unit : units_in[i]) matters[unit] = true;
        const bool is_evidence = i >= tables.size() - problem.e1.size();
        (is_evidence                    ? result.evidence
         : i < problem.condition.size() ? result.condition
                                        : result.event)
            .push_back(std::move(tables[i]));
      } else if (std::ranges::find(tables[i].values, 0.0) != tables[i].values.end()) {
        for (double& value : tables[i].values) value = value > 0 ? 1 : 0;
        result.support.push_back(std::move(tables[i]));
      }
    }
  }
  if (shrink(result.support, result.sizes, result.is_unit, Operation::kMax) == Extended{})
    return std::nullopt;
  std::ranges::copy_if(problem.units, std::back_inserter(result.irrelevant),
                       [&](Var unit) { return !matters[unit]; });
  return result;
}

Ratio ratio_of(const Problem& problem, Pruning pruning) {
  auto pruned = pruning == Pruning::kOff ? conditioned(problem) : std::nullopt;
  if (!pruned) return ratio_at(problem, {});
  return never_empty(assembled({full_domains(problem.sizes),
                                problem.sizes,
                                unit_flags(problem),
                                with_evidence(problem.condition, problem.e2, problem.sizes),
                                problem.event,
                                with_evidence({}, problem.e1, problem.sizes),
                                {},
                                std::move(pruned->irrelevant)}));
}

Ratio ratio_at(const Problem& problem, const Assignment& fixed) {
  if (auto pruned = conditioned(problem, fixed)) return narrowed_ratio(std::move(*pruned));
  Ratio impossible = never_empty(
      assembled({full_domains(problem.sizes), problem.sizes, unit_flags(problem), {}, {}, {}, {}, {}}));
  impossible.constant = {};
  return impossible;
}

Problem eligibility_problem(const Problem& problem) {
  return {problem.sizes,       problem.units, problem.condition, {}, {}, problem.e2,
          problem.is_bayesian, false,         problem.allowed};
}

UnitStates unit_of(const Problem& problem, const Domains& domains, std::span<const State> states) {
  UnitStates unit;
  unit.reserve(problem.units.size());
  for (const Var variable : problem.units) unit.push_back(domains[variable][states[variable]]);
  return unit;
}

State narrowed_state(const Domains& domains, Var variable, State state) {
  const std::vector<State>& domain = domains[variable];
  const auto found = std::ranges::lower_bound(domain, state);
  return found != domain.end() && *found == state ? static_cast<State>(found - domain.begin()) : kNoState;
}

Extended plain_bound(const Problem& problem, const Ratio& ratio) {
  if (ratio.constant == Extended{}) return {};
  if (problem.is_bayesian || !problem.is_marginal_map) return 1;
  Extended bound = ratio.constant;
  std::vector<bool> counted = ratio.maximised;
  for (const Table& table : ratio.tables) {
    bound = bound * std::ranges::max(table.values);
    for (const Var variable : table.scope) {
      if (!counted[variable]) bound = bound * ratio.sizes[variable];
      counted[variable] = true;
    }
  }
  return bound;
}

}  // namespace unitsel
