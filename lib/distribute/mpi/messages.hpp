#pragma once

#include <boost/archive/binary_iarchive.hpp>
#include <boost/archive/binary_oarchive.hpp>
#include <boost/serialization/string.hpp>
#include <boost/serialization/vector.hpp>
#include <sstream>
#include <string>
#include <type_traits>

#include "distribute/ranks.hpp"

// Orders, reports and tasks as bytes. All ranks run one executable, so plain values go as they lie in memory.
namespace unitsel {

template <class Archive, class... Members>
void transfer(Archive& archive, Members&... members) {
  const auto one = [&]<class Member>(Member& member) {
    if constexpr (std::is_trivially_copyable_v<Member>) {
      archive& boost::serialization::make_array(reinterpret_cast<char*>(&member), sizeof member);
    } else {
      archive& member;
    }
  };
  (one(members), ...);
}

// Structured bindings name every member, so that a new one cannot be forgotten here.
template <class Archive>
void serialize(Archive& archive, Extended& number, unsigned /*version*/) {
  transfer(archive, number);
}
template <class Archive>
void serialize(Archive& archive, Setting& setting, unsigned /*version*/) {
  transfer(archive, setting);
}
template <class Archive>
void serialize(Archive& archive, Table& table, unsigned /*version*/) {
  auto& [scope, values] = table;
  transfer(archive, scope, values);
}
template <class Archive>
void serialize(Archive& archive, Problem& problem, unsigned /*version*/) {
  auto& [sizes, units, condition, event, e1, e2, is_bayesian, is_marginal_map, allowed] = problem;
  transfer(archive, sizes, units, condition, event, e1, e2, is_bayesian, is_marginal_map, allowed);
}
template <class Archive>
void serialize(Archive& archive, Ratio& ratio, unsigned /*version*/) {
  auto& [domains, sizes, maximised, tables, roles, constant, irrelevant] = ratio;
  transfer(archive, domains, sizes, maximised, tables, roles, constant, irrelevant);
}
template <class Archive>
void serialize(Archive& archive, Node& node, unsigned /*version*/) {
  auto& [operation, left, right, scope] = node;
  transfer(archive, operation, left, right, scope);
}

}  // namespace unitsel

namespace unitsel::distribute {

template <class Archive>
void serialize(Archive& archive, Restriction& restriction, unsigned /*version*/) {
  auto& [variable, states] = restriction;
  transfer(archive, variable, states);
}
template <class Archive>
void serialize(Archive& archive, Found& found, unsigned /*version*/) {
  auto& [unit, value] = found;
  transfer(archive, unit, value);
}
// A worker sets the pointers in the goal and the variation anew.
template <class Archive>
void serialize(Archive& archive, Task& task, unsigned /*version*/) {
  auto& [kind, problem, goal, ceiling, population, method, variation, most_seconds, ratio, blueprint] = task;
  auto& [engine, order, pruning, seed] = method;
  auto& [outer, inner, given] = blueprint.slicing;
  transfer(archive, kind, problem, goal, ceiling, population, engine, order, pruning, seed, variation,
           most_seconds, ratio, blueprint.tree, outer, inner, given);
}
template <class Archive>
void serialize(Archive& archive, Order& order, unsigned /*version*/) {
  auto& [kind, piece, floor, is_escort, task_number, capacity, sent_apart] = order;
  auto& [box, bound, share, generation, patience, suits_scenarios] = piece;
  transfer(archive, kind, box, bound, share, generation, patience, suits_scenarios, floor, is_escort,
           task_number, capacity);
}
template <class Archive>
void serialize(Archive& archive, Report& report, unsigned /*version*/) {
  auto& [kind, task_number, rank, units, bound, sums, box, set_aside, cuts, by_scenarios, never_sent] =
      report;
  transfer(archive, kind, task_number, rank, units, bound, sums, box, set_aside, cuts, by_scenarios);
}

inline constexpr unsigned kArchiveFlags = boost::archive::no_header | boost::archive::no_codecvt;

template <class Message>
[[nodiscard]] std::string packed(const Message& message) {
  std::stringbuf bytes;
  boost::archive::binary_oarchive{bytes, kArchiveFlags} << message;
  return std::move(bytes).str();
}

template <class Message>
[[nodiscard]] Message unpacked(std::string text) {
  std::stringbuf bytes{std::move(text)};
  Message message;
  boost::archive::binary_iarchive{bytes, kArchiveFlags} >> message;
  return message;
}

}  // namespace unitsel::distribute
