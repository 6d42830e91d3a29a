#include "factor/kernels.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

// Register blocks are arrays of vectors, which the scalable instruction sets do not allow.
#define HWY_DISABLED_TARGETS (HWY_SSSE3 | HWY_SVE | HWY_SVE2 | HWY_SVE_256 | HWY_SVE2_128 | HWY_RVV)
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "factor/kernels.cpp"
#include <hwy/foreach_target.h>
// Only after foreach_target.h.
#include <hwy/contrib/math/math-inl.h>
#include <hwy/highway.h>

#include "factor/search_kernels.hpp"

HWY_BEFORE_NAMESPACE();
namespace unitsel::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;
using Tag = hn::ScalableTag<double>;
using Vector = hn::Vec<Tag>;
constexpr Tag kTag;
constexpr std::size_t kLanes = hn::MaxLanes(kTag);
constexpr std::size_t kDepthToPrefetch = 8;

template <Semiring kRing>
HWY_INLINE Vector times(Vector a, Vector b) {
  return kRing == Semiring::kSum || kRing == Semiring::kMax ? hn::Mul(a, b) : hn::Add(a, b);
}

template <Semiring kRing>
HWY_INLINE Vector plus(Vector a, Vector b) {
  if constexpr (kRing == Semiring::kSum) return hn::Add(a, b);
  const Vector high = hn::Max(a, b);
  if constexpr (kRing != Semiring::kLogSum) return high;
  // Also true for the NaN that two zeros give.
  const Vector negligible = hn::Set(kTag, -700);
  const Vector gap = hn::Sub(hn::Min(a, b), high);
  return hn::Add(high,
                 hn::Log1p(kTag, hn::Exp(kTag, hn::IfThenElse(hn::Gt(gap, negligible), gap, negligible))));
}

template <Semiring kRing>
HWY_INLINE Vector times_plus(Vector a, Vector b, Vector total) {
  if constexpr (kRing == Semiring::kSum) return hn::MulAdd(a, b, total);
  return plus<kRing>(times<kRing>(a, b), total);
}

struct Operands {
  const double* a;
  const double* b;
  double* out;
  bool accumulate;
};

// kRows x kColumns tiles at a time, whose running sums stay in registers, over a range of columns.
// A tile's last vector overlaps the one before it where the lanes do not divide it.
template <Semiring kRing, bool kScalarB, std::size_t kRows, std::size_t kColumns>
HWY_NOINLINE void multiply_registers(const TileBlock& block, const Operands& operands, std::size_t row,
                                     std::size_t first_column, std::size_t last_column) {
  const std::size_t tile = block.tile;
  const std::size_t depth = block.a_depth.size();
  const std::size_t* const a_depth = block.a_depth.data();
  const std::size_t* const b_depth = block.b_depth.data();
  const std::size_t* const out_rows = &block.out_rows[row];
  const auto multiply_columns = [&](const double* const* a, const double* layer_b, double* layer_out,
                                    std::size_t column) HWY_ATTR {
    const std::size_t* const out_columns = &block.out_columns[column];
    const double* b[kColumns];
    for (std::size_t c = 0; c < kColumns; ++c) b[c] = layer_b + block.b_columns[column + c];
    for (std::size_t done = 0; done < tile; done += kLanes) {
      const std::size_t lane = std::min(done, tile - kLanes);
      Vector sums[kRows][kColumns];
      const auto for_each_sum = [&](auto visit) HWY_ATTR {
#pragma GCC unroll 4
        for (std::size_t r = 0; r < kRows; ++r) {
          double* const out = layer_out + (out_rows[r] + lane);
#pragma GCC unroll 4
          for (std::size_t c = 0; c < kColumns; ++c) visit(sums[r][c], out + out_columns[c]);
        }
      };
      const auto step = [&](std::size_t k, auto is_first) HWY_ATTR {
        Vector right[kColumns];
#pragma GCC unroll 4
        for (std::size_t c = 0; c < kColumns; ++c) {
          right[c] = kScalarB ? hn::Set(kTag, b[c][b_depth[k]]) : hn::LoadU(kTag, b[c] + (b_depth[k] + lane));
        }
#pragma GCC unroll 4
        for (std::size_t r = 0; r < kRows; ++r) {
          const Vector left = hn::LoadU(kTag, a[r] + (a_depth[k] + lane));
#pragma GCC unroll 4
          for (std::size_t c = 0; c < kColumns; ++c) {
            if constexpr (is_first) {
              sums[r][c] = times<kRing>(left, right[c]);
            } else {
              sums[r][c] = times_plus<kRing>(left, right[c], sums[r][c]);
            }
          }
        }
      };
      // Scattered results are fetched while they are being computed.
      if (depth >= kDepthToPrefetch)
        for_each_sum([](Vector&, double* out) HWY_ATTR { __builtin_prefetch(out, 1); });
      step(0, std::true_type{});
      for (std::size_t k = 1; k < depth; ++k) step(k, std::false_type{});

      if (operands.accumulate) {
        const auto written = hn::FirstN(kTag, done - lane);
        for_each_sum([&](Vector& sum, double* out) HWY_ATTR {
          const Vector old = hn::LoadU(kTag, out);
          hn::StoreU(hn::IfThenElse(written, old, plus<kRing>(old, sum)), kTag, out);
        });
      } else {
        for_each_sum([](Vector& sum, double* out) HWY_ATTR { hn::StoreU(sum, kTag, out); });
      }
    }
  };
  for (std::size_t layer = 0; layer < block.out_layers.size(); ++layer) {
    const double* a[kRows];
    for (std::size_t r = 0; r < kRows; ++r) a[r] = operands.a + block.a_layers[layer] + block.a_rows[row + r];
    const double* const b = operands.b + block.b_layers[layer];
    double* const out = operands.out + block.out_layers[layer];
    for (std::size_t column = first_column; column < last_column; column += kColumns)
      multiply_columns(a, b, out, column);
  }
}

template <Semiring kRing, bool kScalarB, std::size_t kRows>
void multiply_rows(const TileBlock& block, const Operands& operands, std::size_t row) {
  const std::size_t columns = block.b_columns.size();
  if (columns == 1) return multiply_registers<kRing, kScalarB, kRows, 1>(block, operands, row, 0, 1);
  const std::size_t threes = columns - 2 * ((3 - columns % 3) % 3);
  if (threes > 0) multiply_registers<kRing, kScalarB, kRows, 3>(block, operands, row, 0, threes);
  if (columns > threes) multiply_registers<kRing, kScalarB, kRows, 2>(block, operands, row, threes, columns);
}

template <Semiring kRing, bool kScalarB>
void multiply_block(const TileBlock& block, const Operands& operands) {
  for (std::size_t row = 0, rows = block.a_rows.size(); row < rows;) {
    if constexpr (kRing == Semiring::kLogSum || kRing == Semiring::kLogMax) {
      multiply_registers<kRing, kScalarB, 1, 1>(block, operands, row++, 0, block.b_columns.size());
    } else if (rows - row >= 4) {
      multiply_rows<kRing, kScalarB, 4>(block, operands, std::exchange(row, row + 4));
    } else if (rows - row == 3) {
      multiply_rows<kRing, kScalarB, 3>(block, operands, std::exchange(row, row + 3));
    } else if (rows - row == 2) {
      multiply_rows<kRing, kScalarB, 2>(block, operands, std::exchange(row, row + 2));
    } else {
      multiply_rows<kRing, kScalarB, 1>(block, operands, row++);
    }
  }
}

template <Semiring kRing>
void multiply_in(const TileBlock& block, const Operands& operands) {
  block.b_is_scalar ? multiply_block<kRing, true>(block, operands)
                    : multiply_block<kRing, false>(block, operands);
}

void multiply(Semiring ring, const TileBlock& block, const double* a, const double* b, double* out,
              bool accumulate) {
  const Operands operands{a, b, out, accumulate};
  switch (ring) {
    case Semiring::kSum:
      return multiply_in<Semiring::kSum>(block, operands);
    case Semiring::kMax:
      return multiply_in<Semiring::kMax>(block, operands);
    case Semiring::kLogSum:
      return multiply_in<Semiring::kLogSum>(block, operands);
    case Semiring::kLogMax:
      return multiply_in<Semiring::kLogMax>(block, operands);
  }
}

HWY_INLINE Vector shuffled(Vector loaded, [[maybe_unused]] const std::int32_t* halves) {
#if HWY_TARGET == HWY_SCALAR
  return loaded;
#else
  // AVX2 permutes only 32-bit lanes by an index vector.
  const hn::Repartition<std::int32_t, Tag> tag;
  const auto indices = hn::IndicesFromVec(tag, hn::LoadU(tag, halves));
  return hn::BitCast(kTag, hn::TableLookupLanes(hn::BitCast(tag, loaded), indices));
#endif
}

// Only whole cache lines are worth writing past the caches.
HWY_INLINE void stream(const double* from, double* to, std::size_t count) {
  const std::size_t head =
      std::min(count, -(reinterpret_cast<std::uintptr_t>(to) / sizeof(double)) % kCacheLine);
  const std::size_t end = count - (count - head) % kCacheLine;
  for (std::size_t i = 0; i < head; ++i) to[i] = from[i];
  for (std::size_t i = head; i < end; i += kLanes) hn::Stream(hn::LoadU(kTag, from + i), kTag, to + i);
  for (std::size_t i = end; i < count; ++i) to[i] = from[i];
}

template <Spread::Way kWay, bool kIsOneVector>
void spread_by(const Spread& layout, const double* source, double* target) {
  const std::size_t tile = kIsOneVector ? kLanes : layout.tile;
  const std::size_t* const sources = layout.sources.data();
  const std::size_t* const targets = layout.targets.data();
  const std::size_t* const starts = layout.starts.data();
  const std::int32_t* const shuffle = layout.shuffle.data();
  const std::size_t count = layout.sources.size();
  const std::size_t tiles_ahead = layout.tiles_ahead;
  for (std::size_t i = 0; i < count; ++i) {
    const double* const from = source + sources[i];
    const double* const ahead = source + sources[std::min(i + tiles_ahead, count - 1)];
    double* const to = target + targets[i];
    if constexpr (kWay == Spread::Way::kStream) {
      stream(from, to, tile);
    } else if constexpr (kWay == Spread::Way::kGather) {
      __builtin_prefetch(ahead);
      for (std::size_t entry = 0; entry < tile; ++entry) to[entry] = from[starts[entry]];
    } else {
      for (std::size_t done = 0; done < tile; done += kLanes) {
        const std::size_t lane = std::min(done, tile - kLanes);
        const std::size_t start = kWay == Spread::Way::kCopy || kIsOneVector ? lane : starts[done / kLanes];
        __builtin_prefetch(ahead + start);
        const Vector loaded = hn::LoadU(kTag, from + start);
        hn::StoreU(kWay == Spread::Way::kCopy ? loaded : shuffled(loaded, shuffle + 2 * done), kTag,
                   to + lane);
      }
    }
  }
}

void spread(const Spread& layout, const double* source, double* target) {
  using enum Spread::Way;
  const bool is_one_vector = layout.tile == kLanes;
  switch (layout.way) {
    case kCopy:
      return (is_one_vector ? spread_by<kCopy, true> : spread_by<kCopy, false>)(layout, source, target);
    case kShuffle:
      return (is_one_vector ? spread_by<kShuffle, true> : spread_by<kShuffle, false>)(layout, source, target);
    case kStream:
      return spread_by<kStream, false>(layout, source, target);
    case kGather:
      return spread_by<kGather, false>(layout, source, target);
  }
}

// A kDepth of 0 stands for any.
template <Semiring kRing, bool kShufflesB, std::size_t kDepth>
void weave_in(const WovenRun& run, const double* a, const double* b, double* out) {
  const std::size_t depth = kDepth == 0 ? run.a_depth.size() : kDepth;
  std::size_t a_depth[kDeepestWoven];
  std::size_t b_depth[kDeepestWoven];
  for (std::size_t k = 0; k < depth; ++k) {
    a_depth[k] = run.a_depth[k];
    b_depth[k] = run.b_depth[k];
  }
  const std::int32_t* const shuffles = run.shuffles.data();
  const bool streams_out = run.streams_out && reinterpret_cast<std::uintptr_t>(out) % sizeof(Vector) == 0;
  for (const WovenRun::Vector vector : run.vectors) {
    const std::int32_t* const shuffle = shuffles + vector.shuffle;
    const auto left = [&](std::size_t k)
                          HWY_ATTR { return shuffled(hn::LoadU(kTag, a + vector.a + a_depth[k]), shuffle); };
    const auto right = [&](std::size_t k) HWY_ATTR {
      const Vector loaded = hn::LoadU(kTag, b + vector.b + b_depth[k]);
      return kShufflesB ? shuffled(loaded, shuffle + 2 * kLanes) : loaded;
    };
    Vector sum = times<kRing>(left(0), right(0));
    for (std::size_t k = 1; k < depth; ++k) sum = times_plus<kRing>(left(k), right(k), sum);
    streams_out ? hn::Stream(sum, kTag, out + vector.out) : hn::StoreU(sum, kTag, out + vector.out);
  }
}

template <Semiring kRing, bool kShufflesB>
void weave_any_depth(const WovenRun& run, const double* a, const double* b, double* out) {
  constexpr std::array kByDepth{weave_in<kRing, kShufflesB, 0>, weave_in<kRing, kShufflesB, 1>,
                                weave_in<kRing, kShufflesB, 2>, weave_in<kRing, kShufflesB, 3>,
                                weave_in<kRing, kShufflesB, 4>};
  kByDepth[run.a_depth.size() < kByDepth.size() ? run.a_depth.size() : 0](run, a, b, out);
}

void weave(Semiring ring, const WovenRun& run, const double* a, const double* b, double* out) {
  const auto sum =
      run.shuffles_b ? weave_any_depth<Semiring::kSum, true> : weave_any_depth<Semiring::kSum, false>;
  const auto max =
      run.shuffles_b ? weave_any_depth<Semiring::kMax, true> : weave_any_depth<Semiring::kMax, false>;
  (ring == Semiring::kSum ? sum : max)(run, a, b, out);
}

template <Semiring kRing, bool kScalarB>
void multiply_batch_in(const SparseStep& step, const double* a, const double* b, double* out) {
  constexpr std::size_t kVectors = kBatch / kLanes;
  const SparseStep::Product* const first = step.products.data();
  const SparseStep::Product* product = first;
  for (const std::uint32_t end : step.ends) {
    Vector sums[kVectors];
    for (Vector& sum : sums) sum = hn::Set(kTag, kRing == Semiring::kSum ? 0 : -HUGE_VAL);
    for (; product != first + end; ++product) {
      const double* const left = a + product->a * kBatch;
      const double* const right = b + product->b * (kScalarB ? 1 : kBatch);
      for (std::size_t v = 0; v < kVectors; ++v) {
        const Vector factor = kScalarB ? hn::Set(kTag, *right) : hn::LoadU(kTag, right + v * kLanes);
        sums[v] = times_plus<kRing>(hn::LoadU(kTag, left + v * kLanes), factor, sums[v]);
      }
    }
    for (std::size_t v = 0; v < kVectors; ++v) hn::StoreU(sums[v], kTag, out + v * kLanes);
    out += kBatch;
  }
}

void multiply_batch(Semiring ring, const SparseStep& step, const double* a, const double* b, double* out) {
  const auto plain =
      step.b_is_scalar ? multiply_batch_in<Semiring::kSum, true> : multiply_batch_in<Semiring::kSum, false>;
  const auto logarithmic = step.b_is_scalar ? multiply_batch_in<Semiring::kLogSum, true>
                                            : multiply_batch_in<Semiring::kLogSum, false>;
  (ring == Semiring::kSum ? plain : logarithmic)(step, a, b, out);
}

Extremes extremes(std::span<const double> values) {
  const Vector infinity = hn::Set(kTag, HUGE_VAL);
  Vector least = infinity;
  Vector greatest = hn::Neg(infinity);
  std::size_t i = 0;
  for (; i + kLanes <= values.size(); i += kLanes) {
    const Vector entries = hn::LoadU(kTag, values.data() + i);
    least = hn::Min(least, hn::IfThenElse(hn::Gt(entries, hn::Zero(kTag)), entries, infinity));
    greatest = hn::Max(greatest, entries);
  }
  Extremes found{hn::GetLane(hn::MinOfLanes(kTag, least)), hn::GetLane(hn::MaxOfLanes(kTag, greatest))};
  for (const double entry : values.subspan(i)) {
    if (entry > 0) found.least_positive = std::min(found.least_positive, entry);
    found.greatest = std::max(found.greatest, entry);
  }
  return found;
}

void invert(std::span<const double> in, double* out) {
  std::size_t i = 0;
  for (; i + kLanes <= in.size(); i += kLanes) {
    const Vector entries = hn::LoadU(kTag, in.data() + i);
    const auto positive = hn::Gt(entries, hn::Zero(kTag));
    hn::StoreU(hn::IfThenElseZero(positive, hn::Div(hn::Set(kTag, 1), entries)), kTag, out + i);
  }
  for (; i < in.size(); ++i) out[i] = in[i] > 0 ? 1 / in[i] : 0;
}

void blend(std::span<double> total, double total_scale, const double* part, double part_scale) {
  std::size_t i = 0;
  for (; i + kLanes <= total.size(); i += kLanes) {
    const Vector scaled = hn::Mul(hn::LoadU(kTag, total.data() + i), hn::Set(kTag, total_scale));
    hn::StoreU(hn::MulAdd(hn::LoadU(kTag, part + i), hn::Set(kTag, part_scale), scaled), kTag,
               total.data() + i);
  }
  for (; i < total.size(); ++i) total[i] = total[i] * total_scale + part[i] * part_scale;
}

}  // namespace

const Kernels* target_kernels() {
  static_assert(kLanes <= kTablePadding);
  static constexpr Kernels kKernels{kLanes,   multiply, spread, weave,      multiply_batch,
                                    extremes, invert,   blend,  add_levels, fold};
  return &kKernels;
}

}  // namespace unitsel::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace unitsel {

// Highway's own dispatch lives in its shared library, whose loading times the clock for several
// milliseconds: longer than most questions take. So the processor is asked here.
std::vector<NamedKernels> all_kernels() {
  std::vector<NamedKernels> found;
#if HWY_ARCH_X86
  [[maybe_unused]] const bool has_sse4 =
      __builtin_cpu_supports("sse4.2") && __builtin_cpu_supports("pclmul") && __builtin_cpu_supports("aes");
  [[maybe_unused]] const bool has_avx2 = has_sse4 && __builtin_cpu_supports("avx2") &&
                                         __builtin_cpu_supports("fma") && __builtin_cpu_supports("bmi2");
#endif
#if HWY_TARGETS & HWY_AVX3
  if (has_avx2 && __builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("avx512dq") &&
      __builtin_cpu_supports("avx512bw")) {
    found.push_back({"AVX-512", N_AVX3::target_kernels()});
  }
#endif
#if HWY_TARGETS & HWY_AVX2
  if (has_avx2) found.push_back({"AVX2", N_AVX2::target_kernels()});
#endif
#if HWY_TARGETS & HWY_SSE4
  if (has_sse4) found.push_back({"SSE4", N_SSE4::target_kernels()});
#endif
  found.push_back({"baseline", HWY_STATIC_DISPATCH(target_kernels)()});
  return found;
}

const Kernels& best_kernels() {
  static const Kernels* const best = all_kernels().front().kernels;
  return *best;
}

}  // namespace unitsel
#endif
