#pragma once

#include <cstddef>
#include <map>
#include <span>
#include <variant>
#include <vector>

#include "factor/kernels.hpp"
#include "search/bound/relaxation.hpp"

namespace unitsel {

// A search node gives states to the first unit variables of a fixed order. Its record starts with its
// bound, as a BoundPair; then come the tables of the bound tree that have changed and will be read again.
struct SearchLane {
  const State* states;  // The problem's own numbers, by position in the order.
  const double* parent_record;
  double* record;
};

// The program that makes a batch of records from their parents'. With a denominator, the second half of
// the lanes holds the lower bounds of the first.
// Each `add_` that makes a table returns its place in the scratch memory; reading it as an operand frees
// that.
class BatchProgram {
 public:
  struct Given {
    Var variable;
    std::size_t position;
    std::size_t stride;
  };
  struct Load {
    NodeId node;  // A table of the relaxation, or none for one in the parent's record.
    std::size_t offset;
    std::size_t side_entries;
    std::vector<Given> given;
    Offsets entries;
    std::size_t to = 0;
  };

  std::size_t add_load(Load load);
  // If the step's b is scalar, it is the relaxation's table `constant`, or 1 if that is none.
  std::size_t add_product(const SparseStep& step, std::size_t a, std::size_t b, NodeId constant);
  std::size_t add_maximum(NodeId node, std::size_t operand, std::size_t entries, std::size_t states,
                          std::size_t run);
  void add_store(std::size_t table, std::size_t offset, std::size_t entries);
  void add_copy(std::size_t from, std::size_t to, std::size_t count);

  [[nodiscard]] double scratch_bytes() const {
    return static_cast<double>(scratch_entries_ * kBatch * sizeof(double));
  }
  [[nodiscard]] double work() const { return work_; }  // For one lane.
  // The records are incomplete once `stop` is requested.
  void run(const Relaxation& relaxation, std::span<const SearchLane> lanes,
           const std::stop_token& stop) const;

 private:
  struct Product {
    const SparseStep* step;
    std::size_t a, b;
    NodeId constant;
    std::size_t to;
  };
  struct Maximum {
    NodeId node;
    std::size_t from, entries, states, run, to;
  };
  struct Store {
    std::size_t from, offset, entries;
  };
  struct Copy {
    std::size_t from, to, count;
  };
  struct Runner;

  std::size_t take(std::size_t entries);

  std::vector<std::variant<Load, Product, Maximum, Store, Copy>> code_;
  std::map<std::size_t, std::size_t> in_use_;  // Place and entries.
  std::size_t scratch_entries_ = 0;
  double work_ = 0;
};

}  // namespace unitsel
