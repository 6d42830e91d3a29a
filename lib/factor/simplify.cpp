#include "factor/simplify.hpp"

#include <algorithm>
#include <deque>

namespace unitsel {
namespace {

// Sums of larger entries might overflow, so they are left to the scaled steps of a plan.
constexpr double kLargestSummed = 1e290;

std::vector<std::vector<std::size_t>> tables_by_variable(std::span<const Table> tables,
                                                         std::size_t variables) {
  std::vector<std::vector<std::size_t>> tables_of(variables);
  for (std::size_t i = 0; i < tables.size(); ++i) {
    for (const Var variable : tables[i].scope) tables_of[variable].push_back(i);
  }
  return tables_of;
}

// The tables that are still to be looked at, at first all of them, and none twice at once.
class Agenda {
 public:
  explicit Agenda(std::size_t tables) : queued_(tables) {
    for (std::size_t i = tables; i-- > 0;) push(i);
  }
  void push(std::size_t table) {
    if (!queued_[table]) queue_.push_back(table);
    queued_[table] = true;
  }
  std::size_t pop() {
    const std::size_t table = queue_.front();
    queue_.pop_front();
    queued_[table] = false;
    return table;
  }
  [[nodiscard]] bool empty() const { return queue_.empty(); }

 private:
  std::deque<std::size_t> queue_;
  std::vector<bool> queued_;
};

// Summing it out would gain next to nothing, and leave a simulation no equation to follow.
bool is_noise_of_an_equation(const Table& table, std::size_t position, std::span<const State> sizes) {
  const std::size_t last = table.scope.size() - 1;
  return position < last && is_constraint(table) && !ignores(table, position, sizes) &&
         determines(table, last, sizes);
}

}  // namespace

bool prune_states(std::span<const Table> tables, std::span<const State> sizes, Domains& domains) {
  const auto tables_of = tables_by_variable(tables, sizes.size());
  std::vector<bool> has_zero(tables.size());
  for (std::size_t i = 0; i < tables.size(); ++i)
    has_zero[i] = std::ranges::find(tables[i].values, 0.0) != tables[i].values.end();
  for (Agenda agenda{tables.size()}; !agenda.empty();) {
    const std::size_t index = agenda.pop();
    if (!has_zero[index]) continue;
    const Table& table = tables[index];
    if (table.scope.empty()) return false;
    const auto supported = supported_states(table, sizes, domains);
    for (std::size_t position = 0; position < table.scope.size(); ++position) {
      std::vector<State>& domain = domains[table.scope[position]];
      std::size_t kept = 0;
      for (std::size_t i = 0; i < domain.size(); ++i) {
        if (supported[position][i]) domain[kept++] = domain[i];
      }
      if (kept == 0) return false;
      if (kept == domain.size()) continue;
      domain.resize(kept);
      for (const std::size_t other : tables_of[table.scope[position]]) {
        if (other != index) agenda.push(other);
      }
    }
  }
  return true;
}

void absorb_constraints(std::span<Table> tables, std::size_t variables) {
  std::vector<Table*> latest(variables);  // By last variable.
  for (Table& table : tables) {
    if (table.scope.empty()) continue;
    Table*& earlier = latest[table.scope.back()];
    if (earlier == nullptr || earlier->scope != table.scope || !is_constraint(table)) {
      earlier = &table;
      continue;
    }
    std::ranges::transform(earlier->values, table.values, earlier->values.begin(), std::multiplies{});
    table = {{}, {1}};
  }
}

Extended shrink(std::vector<Table>& tables, std::span<const State> sizes, const std::vector<bool>& kept,
                Operation operation) {
  // With one table left, the sum of the indices is that table.
  std::vector<std::size_t> count(sizes.size());
  std::vector<std::size_t> index_sum(sizes.size());
  for (std::size_t i = 0; i < tables.size(); ++i) {
    for (const Var variable : tables[i].scope) {
      ++count[variable];
      index_sum[variable] += i;
    }
  }
  const auto is_private = [&](Var variable) { return !kept[variable] && count[variable] == 1; };
  for (Agenda agenda{tables.size()}; !agenda.empty();) {
    const std::size_t index = agenda.pop();
    Table& table = tables[index];
    for (std::size_t position = table.scope.size(); position-- > 0;) {
      const Var variable = table.scope[position];
      if (is_private(variable)) {
        if (std::ranges::max(table.values) > kLargestSummed) continue;
        // Two such variables, summed, may leave the table free of a third.
        if (operation == Operation::kSum && std::ranges::count_if(table.scope, is_private) == 1 &&
            is_noise_of_an_equation(table, position, sizes)) {
          continue;
        }
        if (position + 1 < table.scope.size()) agenda.push(index);
        table = eliminated(table, position, operation, sizes);
      } else if (ignores(table, position, sizes)) {
        table = eliminated(table, position, Operation::kMax, sizes);
        index_sum[variable] -= index;
        if (--count[variable] == 1) agenda.push(index_sum[variable]);
      }
    }
  }
  Extended constant{1};
  for (const Table& table : tables) {
    if (table.scope.empty()) constant = constant * table.values.front();
  }
  std::erase_if(tables, [](const Table& table) { return table.scope.empty(); });
  return constant;
}

bool is_constraint(const Table& table) {
  return std::ranges::all_of(table.values, [](double value) { return value == 0 || value == 1; });
}

bool determines(const Table& table, std::size_t position, std::span<const State> sizes) {
  Table positive = table;
  for (double& value : positive.values) value = value > 0 ? 1 : 0;
  return std::ranges::max(eliminated(positive, position, Operation::kSum, sizes).values) <= 1;
}

bool determine_all(std::span<const Table> tables, std::span<const State> sizes, std::vector<bool> known) {
  const auto tables_of = tables_by_variable(tables, sizes.size());
  const auto is_open = [&](Var variable) { return !known[variable]; };
  for (Agenda agenda{tables.size()}; !agenda.empty();) {
    const Table& table = tables[agenda.pop()];
    if (std::ranges::count_if(table.scope, is_open) != 1) continue;
    const auto open = std::ranges::find_if(table.scope, is_open);
    if (!determines(table, static_cast<std::size_t>(open - table.scope.begin()), sizes)) continue;
    known[*open] = true;
    for (const std::size_t other : tables_of[*open]) agenda.push(other);
  }
  return std::ranges::none_of(tables,
                              [&](const Table& table) { return std::ranges::any_of(table.scope, is_open); });
}

std::vector<std::vector<std::size_t>> connected_parts(std::span<const Table> tables,
                                                      const std::vector<bool>& kept) {
  auto tables_of = tables_by_variable(tables, kept.size());
  std::vector<std::vector<std::size_t>> parts;
  std::vector<bool> placed(tables.size());
  for (std::size_t first = 0; first < tables.size(); ++first) {
    if (placed[first]) continue;
    placed[first] = true;
    std::vector<std::size_t>& part = parts.emplace_back(1, first);
    for (std::size_t next = 0; next < part.size(); ++next) {
      for (const Var variable : tables[part[next]].scope) {
        if (kept[variable]) continue;
        for (const std::size_t other : tables_of[variable]) {
          if (!placed[other]) part.push_back(other);
          placed[other] = true;
        }
        tables_of[variable].clear();
      }
    }
    std::ranges::sort(part);
  }
  return parts;
}

}  // namespace unitsel
