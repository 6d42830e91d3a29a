#include "distribute/dealer.hpp"

#include <algorithm>
#include <deque>
#include <tuple>

namespace unitsel::distribute {
namespace {

// Even pieces shrink with what is left, so that all ranks end together.
constexpr double kEvenPiecesPerRank = 4;
constexpr double kSmallestEvenPiece = 1.0 / 16;  // Of the pacing's least. Messages would outweigh less.
// A stop loses the running pieces, so they are only as long as it takes to keep the dealer's work slight.
constexpr double kEvenSecondsPerRank = 0.005;
constexpr double kMostEvenRounds = 1000;

// Each piece of a search pays for its own bounds, and one that is called back loses its work. So a split is
// wide enough to be the last, and no wider.
constexpr std::size_t kPiecesPerIdleRank = 2;
constexpr std::size_t kLeastPieces = 4;
// These are quick to set up, and their unevenness tells on more than two ranks.
constexpr std::size_t kScenarioPiecesPerIdleRank = 4;
constexpr double kBeforeEscort = 0.25;  // Times the pacing's least. Most questions are answered by then.
// A piece is called back for idle ranks once they have waited for this share of what it would lose.
constexpr double kIdleShare = 0.5;
// And only if it has run longer than its like, by this factor for each generation and over the mean. Else
// pieces that take long just to set up would be split without end.
constexpr double kLongerBy = 1.5;
constexpr double kWarmUp =
    2;  // Times the pacing's least, for a search to show its best technique and a unit.
// A piece that is expected to be long gets this share of the usual time, in which an easy one still closes.
constexpr double kGlance = 0.125;
// An interval that is shorter than setting a search up would split it without end. So the least time that a
// piece gets grows with each generation, up to a limit below any usual interval.
constexpr double kSetUpGrowth = 4;
constexpr double kMostSetUpSeconds = 7.5;

double allowance(const Piece& piece, const Pacing& pacing, double share) {
  return std::max(share * pacing.longest_piece(),
                  std::min(pacing.least * std::pow(kSetUpGrowth, piece.generation), kMostSetUpSeconds));
}

}  // namespace

bool Dealer::Turn::operator<(const Turn& other) const {
  if (bound != other.bound) return bound > other.bound;
  return std::tie(other.share, number) < std::tie(share, other.number);
}

Dealer::Dealer(Ledger ledger, std::optional<EvenWork> even, const Problem& problem, std::size_t top,
               Incumbent& incumbent, std::size_t ranks, Pacing pacing, Send send)
    : even_(std::move(even)),
      problem_(problem),
      top_(top),
      incumbent_(incumbent),
      pacing_(pacing),
      send_(std::move(send)),
      ledger_(std::move(ledger)),
      hands_(ranks) {
  for (std::size_t rank = 0; rank < ranks; ++rank) idle_.insert(rank);
  for (Piece& piece : std::exchange(ledger_.open, {})) {
    bounds_.insert(piece.bound);
    open_share_ += piece.share;
    add(std::move(piece));
  }
  offer(std::exchange(ledger_.ranking, {}));
  update_bound();
}

Dealer::Turn Dealer::add(Piece piece) {
  const Turn turn{piece.bound, piece.share, turns_++};
  waiting_.emplace(turn, std::move(piece));
  return turn;
}

void Dealer::offer(const std::vector<Found>& units) {
  for (const auto& [unit, value] : units) incumbent_.offer(unit, value);
  const Answer answer = incumbent_.answer(problem_);
  if (answer.best() != nullptr) best_ = answer.best()->value;
  if (answer.ranking.size() < top_ || answer.ranking.back().value <= floor_) return;
  floor_ = answer.ranking.back().value;
  for (const auto& [start, rank] : started_) send_(rank, {.kind = Order::Kind::kRaiseFloor, .floor = floor_});
}

// A worker that comes upon a ranked unit again may round its value upwards, and then closes its piece against
// that. Such a bound is the cutoff itself, and must not hold the answer up.
Extended Dealer::without_rounding(Extended bound) const {
  const Extended cutoff = incumbent_.cutoff();
  return bound <= cutoff * (1 + kPromise / 4) ? std::min(bound, cutoff) : bound;
}

void Dealer::update_bound() {
  const Extended open = bounds_.empty() ? Extended{} : *bounds_.rbegin();
  incumbent_.limit_to(std::max(ledger_.closed_bound, std::min(open, escort_bound_.value_or(open))));
}

void Dealer::take(const Report& report, double now) {
  if (!report.units.empty()) offer(report.units);
  Hand& hand = hands_[report.rank];
  if (hand.is_escort) {
    escort_bound_ = std::min(*escort_bound_, without_rounding(report.bound));
    if (report.kind != Report::Kind::kNews) static_cast<void>(finish(report.rank, now));
    return update_bound();
  }
  bounds_.erase(bounds_.find(hand.piece->bound));
  const Extended bound = hand.piece->bound = std::min(hand.piece->bound, report.bound);
  if (report.kind == Report::Kind::kClosed) {
    ++closed_count_;
    closed_seconds_ += now - hand.start;
    closed_share_ += hand.piece->share;
    open_share_ -= finish(report.rank, now).share;
    ledger_.closed_bound = std::max(ledger_.closed_bound, without_rounding(bound));
    ledger_.sums.resize(std::max(ledger_.sums.size(), report.sums.size()));
    std::ranges::transform(report.sums, ledger_.sums, ledger_.sums.begin(), std::plus{});
    return update_bound();
  }
  bounds_.insert(bound);
  if (report.kind != Report::Kind::kNews) {
    const bool has_outlasted = now - hand.start >= pacing_.longest_piece();
    Piece piece = finish(report.rank, now);
    piece.box = report.box;
    ledger_.closed_bound = std::max(ledger_.closed_bound, without_rounding(report.set_aside));
    if (has_outlasted) expect_long(piece);
    report.kind == Report::Kind::kStuck ? ledger_.open.push_back(piece) : split(piece, report);
  }
  update_bound();
}

Piece Dealer::finish(std::size_t rank, double now) {
  Hand& hand = hands_[rank];
  started_.erase({hand.start, rank});
  deadlines_.erase({hand.deadline, rank});

  idle_.insert(rank);
  sum_of_starts_ -= hand.start;
  ledger_.seconds += now - hand.start;
  return *std::exchange(hand.piece, std::nullopt);
}

void Dealer::split(Piece piece, const Report& report) {
  ++piece.generation;
  piece.patience = HUGE_VAL;
  piece.suits_scenarios = report.suits_scenarios;
  // The running pieces may be split for the idle ranks too.
  const auto running =
      std::ranges::count_if(started_, [&](auto run) { return !hands_[run.second].is_escort; });
  const std::size_t ranks = idle_.size() / static_cast<std::size_t>(1 + running);
  const std::size_t per_rank =
      report.suits_scenarios && ranks > 2 ? kScenarioPiecesPerIdleRank : kPiecesPerIdleRank;
  const std::size_t wanted = std::max(kLeastPieces, per_rank * ranks);
  std::deque<Piece> pieces{std::move(piece)};
  while (pieces.size() < wanted) {
    std::optional<Piece> other = split_off(pieces.front(), report.cuts);
    if (!other) break;
    bounds_.insert(other->bound);
    pieces.push_back(std::move(pieces.front()));
    pieces.push_back(std::move(*other));
    pieces.pop_front();
  }
  if (pieces.size() == 1) pieces.front().generation = kIndivisible;
  for (Piece& part : pieces) add(std::move(part));
}

// One piece has taken too long, so those of its generation that promise as much probably will.
void Dealer::expect_long(const Piece& outlasted) {
  for (auto& [turn, piece] : waiting_) {
    if (turn.bound < outlasted.bound) break;
    if (piece.generation == outlasted.generation)
      piece.patience = std::min(piece.patience, allowance(piece, pacing_, kGlance));
  }
}

double Dealer::even_share() const {
  const auto ranks = static_cast<double>(hands_.size());
  const double whole = closed_share_ > 0 ? closed_seconds_ / closed_share_ : even_->seconds;
  const double most =
      std::min(pacing_.between_saves(),
               std::max({pacing_.least, kEvenSecondsPerRank * ranks, whole / ranks / kMostEvenRounds}));
  const double fair = whole * open_share_ / (kEvenPiecesPerRank * ranks);
  return std::min(most, std::max(fair, kSmallestEvenPiece * pacing_.least)) / whole;
}

std::optional<Piece> Dealer::next_piece(Hand& hand) {
  // A piece that cannot matter stays open, and its bound then holds no answer up.
  if (waiting_.empty() || waiting_.begin()->first.bound <= incumbent_.cutoff() * (1 + kTie))
    return std::nullopt;
  while (!hand.next.empty() && !waiting_.contains(hand.next.back())) hand.next.pop_back();
  Piece piece = std::move(
      waiting_.extract(hand.next.empty() ? waiting_.begin() : waiting_.find(hand.next.back())).mapped());
  while (even_ && piece.share > even_share()) {
    std::optional<Piece> other = split_off(piece, even_->cuts);
    if (!other) break;
    bounds_.insert(other->bound);
    hand.next.push_back(add(std::move(*other)));
  }
  return piece;
}

void Dealer::start(std::size_t rank, Piece piece, double now, bool is_escort) {
  Hand& hand = hands_[rank];
  hand.piece = piece;
  hand.start = now;
  hand.is_escort = is_escort;
  hand.is_called_back = even_ || (piece.generation == kIndivisible && !is_escort);
  hand.deadline =
      hand.is_called_back ? HUGE_VAL : now + std::min(piece.patience, allowance(piece, pacing_, 1));
  idle_.erase(rank);
  started_.emplace(now, rank);
  deadlines_.emplace(hand.deadline, rank);
  sum_of_starts_ += now;
  // The worker may come upon a ranked unit again, of which the bound says nothing.
  piece.bound = std::max(piece.bound, best_);
  send_(rank,
        {.kind = Order::Kind::kStart, .piece = std::move(piece), .floor = floor_, .is_escort = is_escort});
}

void Dealer::start_escort(double now) {
  const std::size_t escorted = started_.begin()->second;
  if (hands_[escorted].piece->generation == 0) send_(escorted, {.kind = Order::Kind::kCede});
  escort_bound_ = incumbent_.bound();
  start(*idle_.begin(),
        {.bound = *escort_bound_, .generation = kIndivisible, .patience = pacing_.longest_piece()}, now,
        true);
}

void Dealer::call_back(std::size_t rank) {
  Hand& hand = hands_[rank];
  deadlines_.erase({hand.deadline, rank});
  if (!std::exchange(hand.is_called_back, true)) send_(rank, {.kind = Order::Kind::kYield});
}

void Dealer::feed_idle_ranks(double now) {
  const double usual = closed_count_ > 0 ? kLongerBy * closed_seconds_ / closed_count_ : 0;
  for (const auto& [start, rank] : started_) {
    const Hand& hand = hands_[rank];
    const double age = now - start;
    if (hand.is_called_back || hand.is_escort) continue;
    if (age < std::max(usual, pacing_.least) || idle_seconds_ < kIdleShare * age) return;
    if (age < kWarmUp * pacing_.least * std::pow(kLongerBy, hand.piece->generation)) continue;
    idle_seconds_ -= kIdleShare * age;
    call_back(rank);
  }
}

void Dealer::deal(double now) {
  idle_seconds_ += waiting_ranks_ * (now - std::exchange(last_deal_, now));
  while (!idle_.empty()) {
    const std::size_t rank = *idle_.begin();
    std::optional<Piece> piece = next_piece(hands_[rank]);
    if (!piece) break;
    start(rank, std::move(*piece), now);
  }
  if (!even_ && !escort_bound_ && !idle_.empty() && is_any_running() && now >= kBeforeEscort * pacing_.least)
    start_escort(now);
  waiting_ranks_ = static_cast<double>(idle_.size());
  if (idle_.empty()) idle_seconds_ = 0;
  while (!deadlines_.empty() && deadlines_.begin()->first <= now) call_back(deadlines_.begin()->second);
  if (!even_ && !idle_.empty()) feed_idle_ranks(now);
}

double Dealer::seconds(double now) const {
  return ledger_.seconds + std::max(0.0, static_cast<double>(started_.size()) * now - sum_of_starts_);
}

Ledger Dealer::ledger(double now) const {
  Ledger ledger = ledger_;
  ledger.seconds = seconds(now);
  ledger.ranking = found_in(incumbent_.answer(problem_));
  for (const auto& [start, rank] : started_) {
    if (hands_[rank].is_escort) continue;
    Piece& piece = ledger.open.emplace_back(*hands_[rank].piece);
    // If the run ends here, the next may be no longer, and would never get past this piece.
    if (const double age = now - start; !even_ && age > std::max(now / 2, pacing_.least))
      piece.patience = std::min(piece.patience, std::max(kGlance * age, pacing_.least / 2));
  }
  for (const auto& [turn, piece] : waiting_) ledger.open.push_back(piece);
  for (Piece& piece : ledger.open) piece.bound = std::min(piece.bound, escort_bound_.value_or(piece.bound));
  return ledger;
}

}  // namespace unitsel::distribute
