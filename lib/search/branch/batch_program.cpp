#include "search/branch/batch_program.hpp"

#include <algorithm>
#include <array>
#include <tuple>
#include <utility>

#include "factor/buffer.hpp"
#include "search/common/range_guard.hpp"

namespace unitsel {

struct BatchProgram::Runner {
  const Relaxation& relaxation;
  std::span<const SearchLane> lanes;
  double* scratch;
  bool two_sides = relaxation.paired().has_denominator();
  std::size_t width = two_sides ? kBatch / 2 : kBatch;

  [[nodiscard]] double* table(std::size_t place) const { return scratch + place * kBatch; }

  void operator()(const Load& load) const {
    std::array<const double*, kBatch> sources{};
    for (std::size_t i = 0; i < width; ++i) {
      // Spare lanes repeat the last, so that their arithmetic raises no flag of its own.
      const SearchLane& lane = lanes[std::min(i, lanes.size() - 1)];
      std::size_t offset = load.offset;
      for (const Given& given : load.given) {
        offset += given.stride *
                  narrowed_state(relaxation.paired().domains, given.variable, lane.states[given.position]);
      }
      sources[i] = (load.node == kNoNode ? lane.parent_record : relaxation.upper(load.node)) + offset;
      if (two_sides)
        sources[width + i] =
            load.node == kNoNode ? sources[i] + load.side_entries : relaxation.lower(load.node) + offset;
    }
    double* out = table(load.to);
    for (const std::size_t entry : load.entries) {
      for (const double* source : sources) *out++ = source[entry];
    }
  }

  void operator()(const Product& product) const {
    const bool plain = relaxation.form() == Form::kPlain;
    const double identity = plain ? 1 : 0;
    const double* const b = !product.step->b_is_scalar    ? table(product.b)
                            : product.constant == kNoNode ? &identity
                                                          : relaxation.upper(product.constant);
    best_kernels().multiply_batch(plain ? Semiring::kSum : Semiring::kLogSum, *product.step, table(product.a),
                                  b, table(product.to));
  }

  void operator()(const Maximum& maximum) const {
    const double* const from = table(maximum.from);
    double* const to = table(maximum.to);
    Fold tables{from,           from + width,        to, to + width, maximum.entries / maximum.run,
                maximum.states, maximum.run * kBatch};
    if (two_sides) std::tie(tables.pitch, tables.stretch) = std::pair{kBatch, width};
    relaxation.fold(maximum.node, tables);
  }

  void operator()(const Store& store) const {
    for (std::size_t i = 0; i < lanes.size(); ++i) {
      double* out = lanes[i].record + store.offset;
      for (std::size_t lane = i; lane < kBatch; lane += width) {
        for (std::size_t entry = 0; entry < store.entries; ++entry) *out++ = table(store.from + entry)[lane];
      }
    }
  }

  void operator()(const Copy& copy) const {
    for (const SearchLane& lane : lanes)
      std::copy_n(lane.parent_record + copy.from, copy.count, lane.record + copy.to);
  }
};

std::size_t BatchProgram::take(std::size_t entries) {
  std::size_t place = 0;
  for (const auto& [start, size] : in_use_) {
    if (start >= place + entries) break;
    place = start + size;
  }
  in_use_[place] = entries;
  scratch_entries_ = std::max(scratch_entries_, place + entries);
  work_ += static_cast<double>(entries) + 8;
  return place;
}

std::size_t BatchProgram::add_load(Load load) {
  const std::size_t to = load.to = take(load.entries.size());
  work_ += 4 * static_cast<double>(load.entries.size() + load.given.size());
  code_.emplace_back(std::move(load));
  return to;
}

std::size_t BatchProgram::add_product(const SparseStep& step, std::size_t a, std::size_t b, NodeId constant) {
  const std::size_t to = take(step.ends.size());
  code_.emplace_back(Product{&step, a, b, constant, to});
  work_ += static_cast<double>(step.products.size());
  in_use_.erase(a);
  if (!step.b_is_scalar) in_use_.erase(b);
  return to;
}

std::size_t BatchProgram::add_maximum(NodeId node, std::size_t operand, std::size_t entries,
                                      std::size_t states, std::size_t run) {
  const std::size_t to = take(entries);
  code_.emplace_back(Maximum{node, operand, entries, states, run, to});
  work_ += static_cast<double>(entries * states);
  in_use_.erase(operand);
  return to;
}

void BatchProgram::add_store(std::size_t table, std::size_t offset, std::size_t entries) {
  code_.emplace_back(Store{table, offset, entries});
}

void BatchProgram::add_copy(std::size_t from, std::size_t to, std::size_t count) {
  code_.emplace_back(Copy{from, to, count});
}

void BatchProgram::run(const Relaxation& relaxation, std::span<const SearchLane> lanes,
                       const std::stop_token& stop) const {
  const Runner runner{relaxation, lanes, thread_scratch(scratch_entries_ * kBatch)};
  const RangeGuard guard;
  for (const auto& instruction : code_) {
    if (stop.stop_requested()) return;
    std::visit(runner, instruction);
  }
  guard.check(relaxation.form());
}

}  // namespace unitsel
