#include "distribute/team.hpp"

#include <doctest/doctest.h>

#include <deque>

#include "base/error.hpp"
#include "trials.hpp"

namespace unitsel::distribute {
namespace {

// Ranks that are threads of this process.
class Threads : public Ranks {
 public:
  explicit Threads(std::size_t count) : workers_(count) {}
  [[nodiscard]] std::size_t size() const override { return workers_.size(); }
  [[nodiscard]] Capacity capacity(std::size_t /*rank*/) const override { return {}; }
  void send(std::size_t rank, const Order& order) override { workers_[rank].obey(order); }
  std::optional<Report> receive() override {
    for (std::size_t rank = 1; rank < size(); ++rank) {
      if (std::optional<Report> report = workers_[rank].poll(0)) {
        report->rank = rank;
        return report;
      }
    }
    return std::nullopt;
  }

 private:
  std::deque<Worker> workers_;
};

TEST_CASE("a team agrees with enumeration") {
  Threads ranks{4};
  check_against_enumeration(ranks, 0, 200);
}

TEST_CASE("a stopped team goes on from its checkpoint") {
  Threads ranks{4};
  check_resuming(ranks, 0, 30);
}

// A dealer of four binary unit variables, whose orders are kept.
struct Game {
  Game(std::size_t ranks, Pacing pacing, std::optional<EvenWork> even = {})
      : dealer({{{.bound = 1}}}, std::move(even), problem, 1, incumbent, ranks, pacing,
               [this](std::size_t rank, Order order) { orders.emplace_back(rank, std::move(order)); }) {}

  [[nodiscard]] std::vector<std::size_t> ranks_told(Order::Kind kind) {
    std::vector<std::size_t> told;
    for (const auto& [rank, order] : std::exchange(orders, {})) {
      if (order.kind == kind) told.push_back(rank);
    }
    return told;
  }

  static Box cuts() {
    return {{var_at(0), {0, 1}}, {var_at(1), {0, 1}}, {var_at(2), {0, 1}}, {var_at(3), {0, 1}}};
  }

  Problem problem{{2, 2, 2, 2}, {var_at(0), var_at(1), var_at(2), var_at(3)}, {}, {}, {}, {}};
  Incumbent incumbent{{}, {}, 1};
  std::vector<std::pair<std::size_t, Order>> orders;
  Dealer dealer;
};

using Told = std::vector<std::size_t>;

TEST_CASE("a long piece is split for idle ranks, and a better unit reaches them all") {
  Game game{3, {.least = 0.5}};
  game.dealer.deal(0);
  CHECK(game.ranks_told(Order::Kind::kStart) == Told{0});
  game.dealer.deal(0.2);
  CHECK(game.ranks_told(Order::Kind::kStart) == Told{1});
  game.dealer.take({.kind = Report::Kind::kStuck, .rank = 1, .bound = 1}, 0.3);
  game.dealer.deal(0.9);
  CHECK(game.orders.empty());
  game.dealer.deal(1.1);
  CHECK(game.ranks_told(Order::Kind::kYield) == Told{0});
  game.dealer.take({.kind = Report::Kind::kYielded, .bound = 0.75, .cuts = Game::cuts()}, 1.2);
  game.dealer.deal(1.2);
  CHECK(game.ranks_told(Order::Kind::kStart) == Told{0, 1, 2});

  game.dealer.take({.rank = 2, .units = {{{0, 1, 0, 0}, 0.5}}, .bound = 0.625}, 1.3);
  CHECK(game.orders.front().second.floor == Extended{0.5});
  CHECK(game.ranks_told(Order::Kind::kRaiseFloor) == Told{0, 1, 2});
  CHECK(game.incumbent.bound() == Extended{0.75});
  double share = 0;
  for (const Piece& piece : game.dealer.ledger(1.3).open) share += piece.share;
  CHECK(share == 1);
}

TEST_CASE("scenario enumeration is cut finer, and its pieces know what suits them") {
  for (const bool suits : {false, true}) {
    Game game{4, {}};
    game.dealer.deal(0);
    game.dealer.take(
        {.kind = Report::Kind::kYielded, .bound = 1, .cuts = Game::cuts(), .suits_scenarios = suits}, 1);
    game.dealer.deal(1);
    CHECK(game.orders.back().second.piece.share == (suits ? 0.0625 : 0.125));
    CHECK(game.orders.back().second.piece.suits_scenarios == suits);
  }
}

TEST_CASE("an escort takes over a technique, tightens the ledger's bounds, and may end the search") {
  Game game{2, {.least = 0.5}};
  game.dealer.deal(0);
  game.dealer.deal(0.2);
  CHECK(game.orders.back().second.is_escort);
  CHECK(game.ranks_told(Order::Kind::kCede) == Told{0});
  game.dealer.take({.rank = 1, .bound = 0.625}, 2);
  game.dealer.deal(2);
  CHECK(game.orders.empty());
  const Ledger ledger = game.dealer.ledger(2);
  REQUIRE(ledger.open.size() == 1);
  CHECK(ledger.open.front().bound == Extended{0.625});
  game.dealer.take({.kind = Report::Kind::kClosed, .rank = 1, .units = {{{0, 1, 0, 0}, 0.5}}, .bound = 0.5},
                   3);
  CHECK(game.incumbent.answer(game.problem).status == Status::kOptimal);
}

TEST_CASE("no piece outlasts what a checkpoint's interval leaves it") {
  const Pacing pacing{.least = 1, .interval = 8};
  Game search{2, pacing};
  search.dealer.deal(0);
  search.dealer.deal(0.5);
  search.dealer.deal(5.9);
  CHECK(search.ranks_told(Order::Kind::kYield).empty());
  search.dealer.deal(6);
  CHECK(search.ranks_told(Order::Kind::kYield) == Told{0});
  search.dealer.deal(6.5);
  CHECK(search.ranks_told(Order::Kind::kYield) == Told{1});

  Game elimination{1, pacing, EvenWork{Game::cuts(), 16}};
  elimination.dealer.deal(0);
  CHECK(elimination.orders.front().second.piece.share * 16 <= pacing.between_saves());
  CHECK(Pacing{.interval = 300, .run = 8}.between_saves() == pacing.between_saves());
}

TEST_CASE("a search that is slow to set up ends under any interval") {
  constexpr double kSetUp = 1;
  Game game{1, {.least = 0.125, .interval = 1}};
  std::size_t splits = 0;
  double now = 0;
  for (game.dealer.deal(now); game.dealer.is_any_running(); game.dealer.deal(now)) {
    const Box box = game.orders.back().second.piece.box;
    game.dealer.deal(now += kSetUp);
    const bool is_called_back = !game.ranks_told(Order::Kind::kYield).empty();
    splits += is_called_back ? 1 : 0;
    game.dealer.take({.kind = is_called_back ? Report::Kind::kYielded : Report::Kind::kClosed,
                      .bound = is_called_back ? 1 : 0,
                      .box = box,
                      .cuts = Game::cuts()},
                     now);
  }
  CHECK(splits == 1 + 4);
}

TEST_CASE("sums that span more than a double's range keep every entry") {
  Ratio ratio{{{0, 1}, {0, 1}},
              {2, 2},
              {true, false},
              {{{var_at(0), var_at(1)}, {1, 1, 1, 1}}},
              {Ratio::Role::kDenominator},
              1,
              {}};
  const Tree part{{Operation::kLeaf, kNoNode, kNoNode, {var_at(0), var_at(1)}},
                  {Operation::kSum, node_at(0), kNoNode, {var_at(0)}}};
  const std::vector<Extended> sums{{0.75, 40}, {0.625, -3000}};
  ratio = with_sum(ratio, part, sums);
  for (std::size_t state = 0; state < 2; ++state) {
    Extended product = Extended{1} / ratio.constant;
    for (const Table& factor : ratio.tables) product = product * factor.values[state];
    CHECK(product == sums[state]);
  }
}

TEST_CASE("a checkpoint keeps every bit, and is refused if any is changed or lost") {
  const Piece piece{{{var_at(3), {0, 2}}}, {1.0 / 3, -5000}, 0.5, 2};
  const std::string text = format_checkpoint({"question", {{"task", {{{piece}, {{{1, 0}, 0.1}}}}}}});
  const Ledger read = parse_checkpoint(text, "saved").accounts.at("task").ledger;
  CHECK(read.open.front().box == piece.box);
  CHECK(read.open.front().bound == piece.bound);
  CHECK(read.open.front().patience == HUGE_VAL);
  CHECK(read.ranking.front().value == Extended{0.1});
  for (std::size_t at = 0; at + 1 < text.size(); ++at) {
    CAPTURE(at);
    std::string changed = text;
    changed[at] = static_cast<char>(changed[at] ^ 4);
    CHECK_THROWS_AS(static_cast<void>(parse_checkpoint(changed, "saved")), InputError);
    CHECK_THROWS_AS(static_cast<void>(parse_checkpoint(text.substr(0, at), "saved")), InputError);
  }
}

}  // namespace
}  // namespace unitsel::distribute
