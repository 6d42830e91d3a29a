#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <vector>

// The vector loops, compiled for each instruction set and chosen when the program runs.
namespace unitsel {

// How products are combined. The last two work on natural logarithms.
enum class Semiring : std::uint8_t { kSum, kMax, kLogSum, kLogMax };

// Kernels may read, and ignore, this many entries past the end of a table.
inline constexpr std::size_t kTablePadding = 8;

inline constexpr std::size_t kCacheLine = 8;  // In entries.

using Offsets = std::vector<std::size_t>;

// Matrix products whose elements are tiles, runs of `tile` entries that are multiplied lane by lane:
//   out[layer, row, column] = sum over depth of a[layer, row, depth] * b[layer, column, depth].
struct TileBlock {
  std::size_t tile = 0;      // At least the number of lanes.
  bool b_is_scalar = false;  // b has one number for each tile.
  Offsets a_rows, a_depth, b_columns, b_depth, out_rows, out_columns, a_layers, b_layers, out_layers;
};

// How to copy tiles between a table and a packed panel. A table may lack some of the tile's variables.
struct Spread {
  // kStream writes past the caches, and needs a hwy::FlushStream before another thread reads.
  enum class Way : std::uint8_t { kCopy, kStream, kShuffle, kGather };
  Way way = Way::kCopy;
  std::size_t tile = 0;
  std::size_t tiles_ahead = 0;        // How far ahead the source is fetched.
  Offsets sources;                    // Where each tile begins.
  Offsets targets;                    // And where its copy does.
  Offsets starts;                     // kShuffle: where each vector is loaded. kGather: each entry.
  std::vector<std::int32_t> shuffle;  // kShuffle: for each vector, its 32-bit halves within the load.
};

// Makes the next lane of a shuffle take that lane of the load.
inline void add_lane(std::size_t lane, std::vector<std::int32_t>& shuffle) {
  const auto half = static_cast<std::int32_t>(2 * lane);
  shuffle.insert(shuffle.end(), {half, half + 1});
}

// A run of the result, computed vector by vector from operands that are shuffled as they are loaded.
inline constexpr std::size_t kDeepestWoven = 8;
struct WovenRun {
  struct Vector {
    std::uint32_t a, b, out;  // Where it is loaded and stored.
    std::uint32_t shuffle;    // Where a's begins in `shuffles`. b's follows.
  };
  std::vector<Vector> vectors;
  std::vector<std::int32_t> shuffles;  // As in a Spread.
  Offsets a_depth, b_depth;
  bool shuffles_b = false;
  bool streams_out = false;  // As kStream does. The vectors must then not overlap.
};

// A step on tables whose entries are kBatch numbers each, one for each of that many search nodes. Only
// the products that can matter are listed, which skips the zeros of equations.
inline constexpr std::size_t kBatch = 16;
struct SparseStep {
  struct Product {
    std::uint32_t a, b;
  };
  std::vector<std::uint32_t> ends;  // For each entry of the result, where its products end.
  std::vector<Product> products;
  bool b_is_scalar = false;  // b is one plain table for the whole batch.
};

// Takes one variable out of a pair of tables that bound a numerator from above and its denominator from
// below. They consist of blocks, each with a run of entries for each state.
struct Fold {
  enum class Rule {
    kUpper,       // The greatest entry. There is no lower table.
    kApart,       // The greatest upper entry, and the least lower one.
    kDifference,  // The first pair with the greatest upper - aim * lower.
  };
  const double *upper, *lower;
  double *folded_upper, *folded_lower;
  std::size_t blocks, states, run;
  std::size_t block_entries = states * run;
  // Of each `pitch` entries of a run, only the first `stretch` are this table's.
  std::size_t pitch = run, stretch = run;
  Rule rule = Rule::kUpper;
  double aim = 0;
};

inline constexpr std::size_t kLevelsAtOnce = 16;

// The least positive entry, or infinity, and the greatest entry.
struct Extremes {
  double least_positive;
  double greatest;
};

struct Kernels {
  std::size_t lanes;
  // With `accumulate`, the result is combined with what `out` holds.
  void (*multiply)(Semiring, const TileBlock&, const double* a, const double* b, double* out,
                   bool accumulate);
  void (*spread)(const Spread&, const double* source, double* target);
  // In kSum or kMax.
  void (*weave)(Semiring, const WovenRun&, const double* a, const double* b, double* out);
  // Sums, in kSum or kLogSum.
  void (*multiply_batch)(Semiring, const SparseStep&, const double* a, const double* b, double* out);
  Extremes (*extremes)(std::span<const double>);
  // 1 / x, and 0 for 0.
  void (*invert)(std::span<const double> in, double* out);
  // total = total * total_scale + part * part_scale.
  void (*blend)(std::span<double> total, double total_scale, const double* part, double part_scale);
  // sums += factor * levels, for a multiple of kLevelsAtOnce of them. Returns the greatest sum.
  float (*add_levels)(std::span<float> sums, float factor, const std::uint8_t* levels);
  void (*fold)(const Fold&);
};

// For the best instruction set of this machine.
[[nodiscard]] const Kernels& best_kernels();

struct NamedKernels {
  std::string target;
  const Kernels* kernels;
};
// For each instruction set that this machine runs, the best first.
[[nodiscard]] std::vector<NamedKernels> all_kernels();

}  // namespace unitsel
