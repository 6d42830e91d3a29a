#include "factor/contraction.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "base/random.hpp"
#include "factor/buffer.hpp"
#include "support/checks.hpp"

namespace unitsel::test {
namespace {

struct RandomStep {
  std::vector<State> sizes;
  std::vector<Var> a, b, out;

  RandomStep(Random& random, std::size_t most_work) {
    const bool binary = random.chance(0.5);
    const double in_both = 0.5 * random.uniform();
    for (std::size_t work = 1;;) {
      const State size = binary ? 2 : 1 + random.below(random.chance(0.1) ? 70 : 6);
      work *= size;
      if (work > most_work) break;
      const Var variable = var_at(sizes.size());
      sizes.push_back(size);
      const bool shared = random.chance(in_both);
      const bool first = random.chance(0.5);
      if (shared || first) a.push_back(variable);
      if (shared || !first) b.push_back(variable);
      if (random.chance(shared ? 0.3 : 0.9)) out.push_back(variable);
    }
    if (random.chance(0.3)) random.shuffle(a);
    if (random.chance(0.3)) random.shuffle(b);
  }

  [[nodiscard]] std::size_t entries(const std::vector<Var>& layout) const {
    std::size_t count = 1;
    for (const Var variable : layout) count *= sizes[variable];
    return count;
  }

  [[nodiscard]] std::vector<double> table(Random& random, const std::vector<Var>& layout) const {
    std::vector<double> values(entries(layout) + kTablePadding);
    for (double& value : values) value = random.chance(0.2) ? 0 : random.uniform();
    return values;
  }

  [[nodiscard]] std::vector<double> reference(const double* left, const double* right, bool sum) const {
    std::vector<double> result(entries(out));
    std::vector<State> states(sizes.size());
    const auto index = [&](const std::vector<Var>& layout) {
      std::size_t place = 0;
      for (const Var variable : layout) place = place * sizes[variable] + states[variable];
      return place;
    };
    for (std::size_t digit = 0; digit <= sizes.size();) {
      double& total = result[index(out)];
      const double product = left[index(a)] * right[index(b)];
      total = sum ? total + product : std::max(total, product);
      for (digit = 0; digit < sizes.size() && ++states[digit] == sizes[digit]; ++digit) states[digit] = 0;
      if (digit == sizes.size()) break;
    }
    return result;
  }
};

std::vector<double> mapped(std::vector<double> values, double (*function)(double)) {
  std::ranges::transform(values, values.begin(), function);
  return values;
}

TEST_CASE("every vector target agrees with a plain loop, in every semiring") {
  Workers workers{2};
  for (std::uint64_t seed = 0; seed < 240; ++seed) {
    Random random{seed};
    const RandomStep step{random, std::size_t{1} << (seed % 30 == 0 ? 18 : 3 + random.below(11))};
    const auto ring = static_cast<Semiring>(seed % 4);
    const bool logarithms = ring == Semiring::kLogSum || ring == Semiring::kLogMax;
    std::vector<double> a = step.table(random, step.a);
    std::vector<double> b = step.table(random, step.b);
    const std::vector<double> expected =
        step.reference(a.data(), b.data(), ring == Semiring::kSum || ring == Semiring::kLogSum);
    if (logarithms) {
      a = mapped(a, std::log);
      b = mapped(b, std::log);
    }
    for (const NamedKernels& target : all_kernels()) {
      INFO("seed ", seed, " on ", target.target);
      const Contraction contraction{shape_of(step.a, step.b, step.out, step.sizes), ring,
                                    seed % 3 == 0 ? 1e9 : 300, *target.kernels};
      std::vector<double> out(expected.size(), NAN);
      std::vector<double> threaded = out;
      contraction.run(a.data(), b.data(), out.data());
      contraction.run(a.data(), b.data(), threaded.data(), &workers);
      REQUIRE(out == threaded);
      if (logarithms) out = mapped(out, std::exp);
      REQUIRE(
          std::ranges::equal(out, expected, [](double x, double y) { return std::abs(x - y) <= 1e-12 * y; }));
    }
  }
}

// The last variables belong to a, to b and to both, so that a step is woven if it is shallow and tiled if
// not.
TEST_CASE("a result that is written past the caches is complete, wherever it begins") {
  Workers workers{2};
  for (const State depth : {2U, 9U}) {
    const std::vector<State> sizes{depth, 1024, 512, 2, 2, 2};
    const auto layout = [](std::initializer_list<std::size_t> numbers) {
      std::vector<Var> variables;
      std::ranges::transform(numbers, std::back_inserter(variables), var_at);
      return variables;
    };
    const Contraction step{
        shape_of(layout({0, 1, 3, 5}), layout({0, 2, 4, 5}), layout({1, 2, 3, 4, 5}), sizes), Semiring::kSum};
    std::vector<double> a(std::size_t{4096} * depth + kTablePadding, 1);
    std::vector<double> b = a;
    std::iota(a.begin(), a.begin() + 4096, 0);
    std::iota(b.begin(), b.begin() + 2048, 0);
    constexpr std::size_t kEntries = std::size_t{1} << 22;
    const Buffer memory{kEntries + 1};
    for (double* const out : {memory.data(), memory.data() + 1}) {
      step.run(a.data(), b.data(), out, &workers);
      std::size_t wrong = 0;
      for (std::size_t i = 0; i < kEntries; ++i) {
        const std::size_t in_a = (i >> 12U) * 4 + (i >> 1U & 2U) + (i & 1U);
        const std::size_t in_b = (i >> 3U & 511U) * 4 + (i & 3U);
        if (out[i] != static_cast<double>(in_a * in_b + depth - 1)) ++wrong;
      }
      CHECK(wrong == 0);
    }
  }
}

TEST_CASE("every vector target scans, inverts and blends") {
  for (const NamedKernels& target : all_kernels()) {
    INFO(target.target);
    for (std::size_t size = 3; size < 20; ++size) {
      std::vector<double> values(size, 2);
      values[size / 2] = 0;
      values[size - 1] = 0.25;
      values[0] = 8;
      const Extremes found = target.kernels->extremes(values);
      CHECK(found.least_positive == 0.25);
      CHECK(found.greatest == 8);
      std::vector<double> inverse(size);
      target.kernels->invert(values, inverse.data());
      CHECK(inverse[size / 2] == 0);
      CHECK(inverse[size - 1] == 4);
      target.kernels->blend(inverse, 8, values.data(), 2);
      CHECK(inverse[0] == 17);
      CHECK(inverse[size - 1] == 32.5);
    }
  }
}

TEST_CASE("every vector target adds levels") {
  for (const NamedKernels& target : all_kernels()) {
    INFO(target.target);
    std::vector<float> sums(3 * kLevelsAtOnce, 1);
    std::vector<std::uint8_t> levels(sums.size(), 2);
    levels[kLevelsAtOnce + 5] = 255;
    CHECK(target.kernels->add_levels(sums, 0.5F, levels.data()) == 128.5F);
    CHECK(sums[kLevelsAtOnce + 5] == 128.5F);
    CHECK(sums.back() == 2);
  }
}

TEST_CASE("each instruction set folds a pair of tables by each rule") {
  using enum Fold::Rule;
  for (std::uint64_t seed = 0; seed < 300; ++seed) {
    CAPTURE(seed);
    Random random{seed};
    const std::size_t blocks = 1 + random.below(3);
    const std::size_t states = 1 + random.below(4);
    const std::size_t run = 1 + random.below(20);
    std::vector<double> upper(blocks * states * run);
    std::vector<double> lower(upper.size());
    for (std::vector<double>* side : {&upper, &lower})
      std::ranges::generate(*side, [&] { return random.below(6); });
    const Fold::Rule rule = std::array{kUpper, kApart, kDifference}.at(seed % 3);
    std::vector<double> expected(2 * blocks * run);
    for (std::size_t i = 0; i < blocks * run; ++i) {
      std::vector<std::size_t> places(states);
      for (std::size_t state = 0; state < states; ++state)
        places[state] = (i / run * states + state) * run + i % run;
      const double aim = rule == kDifference ? 0.5 : 0;
      const std::size_t best =
          std::ranges::max(places, {}, [&](auto at) { return upper[at] - aim * lower[at]; });
      const std::size_t least = std::ranges::min(places, {}, [&](auto at) { return lower[at]; });
      expected[i] = upper[best];
      if (rule != kUpper) expected[blocks * run + i] = lower[rule == kApart ? least : best];
    }
    for (const auto& [target, kernels] : all_kernels()) {
      std::vector<double> folded(expected.size());
      Fold fold{upper.data(), lower.data(), folded.data(), &folded[blocks * run], blocks, states, run};
      fold.rule = rule;
      fold.aim = 0.5;
      kernels->fold(fold);
      REQUIRE(folded == expected);
    }
  }
}

}  // namespace
}  // namespace unitsel::test
