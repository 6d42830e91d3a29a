#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "base/extended.hpp"
#include "factor/tables.hpp"

// Exact ways to shrink a product of tables before it is planned. All are near-linear in its size.
namespace unitsel {

// Removes from `domains` each state that some table gives only zeros, until none is left to remove:
// arc consistency. This is how evidence is applied, and followed through equations. False if that
// shows the product to be zero everywhere.
[[nodiscard]] bool prune_states(std::span<const Table> tables, std::span<const State> sizes,
                                Domains& domains);

// Eliminates each variable that only one table has, unless it is `kept` or an equation's noise, drops
// variables from tables that ignore them, and repeats. Returns the product of the tables that came down to
// one number. `operation` must be kSum or kMax.
[[nodiscard]] Extended shrink(std::vector<Table>& tables, std::span<const State> sizes,
                              const std::vector<bool>& kept, Operation operation);

// Multiplies constraints into earlier tables of the same scope, and leaves the number 1 in their place.
// Together they may rule out a state that none does alone, as the cases of a policy do.
void absorb_constraints(std::span<Table> tables, std::size_t variables);

// Whether every entry is 0 or 1.
[[nodiscard]] bool is_constraint(const Table& table);
// Whether its zeros leave the variable at `position` at most one state, whatever the others' are.
[[nodiscard]] bool determines(const Table& table, std::size_t position, std::span<const State> sizes);
// Whether the tables' zeros, one table at a time, leave each variable at most one state once the `known`
// ones have theirs. A sum over the others then has at most one term.
[[nodiscard]] bool determine_all(std::span<const Table> tables, std::span<const State> sizes,
                                 std::vector<bool> known);

// The tables' indices, grouped by the variables that they share and that are not `kept`.
[[nodiscard]] std::vector<std::vector<std::size_t>> connected_parts(std::span<const Table> tables,
                                                                    const std::vector<bool>& kept);

}  // namespace unitsel
