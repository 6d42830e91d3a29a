#pragma once

#include <functional>
#include <map>
#include <set>
#include <utility>

#include "distribute/ranks.hpp"
#include "problem/incumbent.hpp"

namespace unitsel::distribute {

// Slices of an elimination. Their time is known, and is in proportion to their number.
struct EvenWork {
  Box cuts;
  double seconds = 0;  // Estimated, for all.
};

// Keeps a ledger, and deals its pieces to ranks as they fall idle. It has no thread, clock or transport of
// its own, so one process, a cluster and a simulation all deal alike.
//
// Even work is cut to size as it is dealt. Of other work nothing is known beforehand, so a piece is called
// back and split once it has run too long: for a checkpoint's interval, or for ranks that wait.
//
// A search of some seconds goes mostly into orders, tables and better units, which each piece would pay for
// again. So the first idle rank escorts it instead: it takes over one technique on the whole problem, and
// either may end the search.
//
// Soundness: a split covers its parent, and a report's units are offered before its bound is believed. So the
// ledger's invariant holds between any two calls, and with it the bound that the incumbent is given.
class Dealer {
 public:
  using Send = std::function<void(std::size_t rank, Order)>;
  // Tells the incumbent all that the ledger knows. Only the problem's units are used.
  Dealer(Ledger ledger, std::optional<EvenWork> even, const Problem& problem, std::size_t top,
         Incumbent& incumbent, std::size_t ranks, Pacing pacing, Send send);

  // `now` is in seconds since the dealer was made.
  void take(const Report& report, double now);
  void deal(double now);

  [[nodiscard]] bool is_any_running() const { return !started_.empty(); }
  [[nodiscard]] double share_done() const { return std::max(0.0, 1 - open_share_); }
  [[nodiscard]] double seconds(double now) const;
  // Running pieces are open in it.
  [[nodiscard]] Ledger ledger(double now) const;

 private:
  // The best bound first, then the largest, then the oldest.
  struct Turn {
    Extended bound;
    double share;
    std::uint64_t number;
    bool operator<(const Turn& other) const;
  };
  struct Hand {
    std::optional<Piece> piece;
    double start = 0;
    double deadline = HUGE_VAL;
    bool is_called_back = false;
    bool is_escort = false;  // Its piece covers all the others, and is not in the ledger.
    std::vector<Turn> next;  // What was cut off its pieces. Their early stages are in its tables already.
  };

  Turn add(Piece piece);
  void offer(const std::vector<Found>& units);
  [[nodiscard]] Extended without_rounding(Extended bound) const;
  void update_bound();
  [[nodiscard]] std::optional<Piece> next_piece(Hand& hand);
  [[nodiscard]] double even_share() const;
  void start(std::size_t rank, Piece piece, double now, bool is_escort = false);
  void start_escort(double now);
  [[nodiscard]] Piece finish(std::size_t rank, double now);
  void split(Piece piece, const Report& report);
  void expect_long(const Piece& outlasted);
  void call_back(std::size_t rank);
  void feed_idle_ranks(double now);

  std::optional<EvenWork> even_;
  const Problem& problem_;
  std::size_t top_;
  Incumbent& incumbent_;
  Pacing pacing_;
  Send send_;

  Ledger ledger_;  // Its open pieces are the stuck ones.
  std::map<Turn, Piece> waiting_;
  std::vector<Hand> hands_;
  std::multiset<Extended> bounds_;        // Of all open pieces.
  std::optional<Extended> escort_bound_;  // Once the one escort has started.
  Extended best_, floor_;
  std::uint64_t turns_ = 0;

  std::set<std::size_t> idle_;
  std::set<std::pair<double, std::size_t>> started_, deadlines_;  // Times and ranks.
  double sum_of_starts_ = 0;
  double open_share_ = 0;
  double closed_count_ = 0, closed_share_ = 0, closed_seconds_ = 0;  // In this run.
  double idle_seconds_ = 0;   // That ranks have waited, and no call-back has answered.
  double waiting_ranks_ = 0;  // Since the last deal.
  double last_deal_ = 0;
};

}  // namespace unitsel::distribute
