// The kernels that only the search uses. kernels.cpp includes this once for each instruction set, so it has
// no guard.

#include <hwy/highway.h>

#include <algorithm>

#include "factor/kernels.hpp"

HWY_BEFORE_NAMESPACE();
namespace unitsel::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

inline float add_levels(std::span<float> sums, float factor, const std::uint8_t* levels) {
  const hn::CappedTag<float, kLevelsAtOnce> floats;
  const hn::Rebind<std::int32_t, decltype(floats)> integers;
  const hn::Rebind<std::uint8_t, decltype(floats)> bytes;
  auto greatest = hn::Zero(floats);
  for (std::size_t i = 0; i < sums.size(); i += hn::Lanes(floats)) {
    const auto level = hn::ConvertTo(floats, hn::PromoteTo(integers, hn::LoadU(bytes, levels + i)));
    const auto sum = hn::MulAdd(level, hn::Set(floats, factor), hn::LoadU(floats, sums.data() + i));
    hn::StoreU(sum, floats, sums.data() + i);
    greatest = hn::Max(greatest, sum);
  }
  return hn::GetLane(hn::MaxOfLanes(floats, greatest));
}

template <Fold::Rule kRule, class Lanes>
HWY_INLINE void fold_vector(Lanes lanes, const Fold& fold, std::size_t from, std::size_t to) {
  constexpr bool kHasLower = kRule != Fold::Rule::kUpper;
  const auto aim = hn::Set(lanes, fold.aim);
  auto upper = hn::LoadU(lanes, fold.upper + from);
  auto lower = kHasLower ? hn::LoadU(lanes, fold.lower + from) : upper;
  for (std::size_t state = 1; state < fold.states; ++state) {
    from += fold.run;
    const auto next_upper = hn::LoadU(lanes, fold.upper + from);
    const auto next_lower = kHasLower ? hn::LoadU(lanes, fold.lower + from) : upper;
    if constexpr (kRule == Fold::Rule::kDifference) {
      const auto is_better =
          hn::Gt(hn::NegMulAdd(aim, next_lower, next_upper), hn::NegMulAdd(aim, lower, upper));
      upper = hn::IfThenElse(is_better, next_upper, upper);
      lower = hn::IfThenElse(is_better, next_lower, lower);
    } else {
      upper = hn::Max(upper, next_upper);
      lower = hn::Min(lower, next_lower);
    }
  }
  hn::StoreU(upper, lanes, fold.folded_upper + to);
  if constexpr (kHasLower) hn::StoreU(lower, lanes, fold.folded_lower + to);
}

// In the widest vectors that a stretch fills. Its last vector may overlap the one before.
template <Fold::Rule kRule, std::size_t kWidth = hn::MaxLanes(hn::ScalableTag<double>{})>
void fold_by(const Fold fold) {
  if constexpr (kWidth > 1) {
    if (fold.stretch < kWidth) return fold_by<kRule, kWidth / 2>(fold);
  }
  for (std::size_t block = 0; block < fold.blocks; ++block) {
    for (std::size_t start = 0; start < fold.run; start += fold.pitch) {
      for (std::size_t i = 0; i < fold.stretch; i += kWidth) {
        const std::size_t at = start + std::min(i, fold.stretch - kWidth);
        fold_vector<kRule>(hn::CappedTag<double, kWidth>{}, fold, block * fold.block_entries + at,
                           block * fold.run + at);
      }
    }
  }
}

inline void fold(const Fold& fold) {
  using enum Fold::Rule;
  (fold.rule == kUpper   ? fold_by<kUpper>
   : fold.rule == kApart ? fold_by<kApart>
                         : fold_by<kDifference>)(fold);
}

}  // namespace unitsel::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
