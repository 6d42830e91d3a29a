#pragma once

#include <cmath>
#include <memory>
#include <vector>

#include "base/random.hpp"
#include "search/common/technique.hpp"

namespace unitsel {

// The search engine: its techniques take turns until the incumbent has an answer. The next turn goes to the
// one that has had the least counted work for its weight, so the schedule is the same under any load.
// A round ends early if probing has ruled out many unit states, and the next starts on the smaller problem.
class Portfolio {
 public:
  // `ratio` is the problem's.
  Portfolio(const Problem& problem, Ratio ratio, const SearchSetup& setup, Incumbent& incumbent,
            Workers& workers);
  Portfolio(const Portfolio&) = delete;
  Portfolio& operator=(const Portfolio&) = delete;

  // Goes on until the round has counted about `seconds` in all, or no technique is left that can prove.
  // False if the round is over.
  bool run_round_until(double seconds = HUGE_VAL);
  [[nodiscard]] double seconds() const { return seconds_; }
  // Until the round has a proof, if a technique can foresee that.
  [[nodiscard]] double seconds_left() const;
  // Whether the technique was still taking turns when the round last ran.
  [[nodiscard]] bool has(SearchTechnique name) const;
  // False if there is no other round. Otherwise the last round's ratio is gone.
  bool start_next_round();

  void limit_memory(double bytes) { setup_.memory_limit = bytes; }
  // Frees the techniques' memory. The search cannot go on.
  void release_tables() { members_.clear(); }
  // Nothing in the first round.
  [[nodiscard]] const std::optional<Ratio>& narrowed_ratio() const { return narrowed_ratio_; }
  [[nodiscard]] const SearchContext& context() const { return *context_; }
  [[nodiscard]] Forecast forecast() const;

 private:
  struct Member {
    SearchTechnique name;
    std::unique_ptr<Technique> technique;
    double charged = 0;  // Its work, each piece divided by its weight then.
  };
  void start_round(const Problem& problem, Ratio ratio, const BoundRecipe& earlier);
  Member& next_member();
  void give_turn(Member& member);

  SearchSetup setup_;
  Incumbent& incumbent_;
  Workers& workers_;
  Problem narrowed_problem_;
  std::optional<Ratio> narrowed_ratio_;
  std::unique_ptr<SearchContext> context_;
  std::vector<Member> members_;
  Random random_;
  double seconds_ = 0;
  std::uint64_t turns_ = 0;
};

}  // namespace unitsel
