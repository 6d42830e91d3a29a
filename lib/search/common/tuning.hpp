#pragma once

#include <cstddef>

// The search's constants, each with its reason. None bears on whether an answer is right: the tolerances are
// in base/rounding.hpp. Seconds are nominal ones, counted by base/work.hpp. A weight is a technique's claim
// to the work, relative to the others'. Gains and gaps are natural logarithms.
namespace unitsel::tuning {

// What the search's own work counts for, beside plan/cost.hpp.
namespace price {
inline constexpr double kTurn = 2e-6;              // So that a turn that does nothing still ends.
inline constexpr double kTreeNode = 4e-7;          // To build a node of a bound tree.
inline constexpr double kTableStep = 1e-6;         // To prepare a step of a relaxation.
inline constexpr double kTableProduct = 7e-10;     // One product of such a step, for one side.
inline constexpr double kListedProduct = 4e-9;     // To list a product for the batch programs.
inline constexpr double kBatchStep = 7e-7;         // To write a step of a batch program.
inline constexpr double kBatchWork = 3e-9;         // A batch program's unit of work, for all lanes.
inline constexpr double kLogarithms = 6;           // How many times that is in logarithms.
inline constexpr double kSearchNode = 6e-8;        // To copy, bound and sort a node.
inline constexpr double kComparedEntry = 1e-9;     // A mark or an entry that dominance looks at.
inline constexpr double kNeighbourPair = 6e-9;     // A pair that a greedy order checks for fill.
inline constexpr double kRotation = 2e-7;          // A move of an order's annealing.
inline constexpr double kVisitedEntry = 2e-9;      // An entry in moment matching.
inline constexpr double kSample = 1.5e-8;          // One variable of one sample.
inline constexpr double kLiteral = 3e-8;           // To give the SAT solver a literal.
inline constexpr double kConflict = 3e-5;          // One conflict of the SAT solver, on a small formula.
inline constexpr double kConflictLiteral = 3e-10;  // What each literal of the formula adds to that.
inline constexpr double kPlacedVariable = 3e-8;    // One variable of one forward order on trial.
inline constexpr double kLookup = 3e-9;            // One table for one path.
inline constexpr double kPath = 1.5e-8;            // To sort, merge or hash a path.
inline constexpr double kSuffix = 1e-10;           // To add one suffix's worth in one scenario.
inline constexpr double kLogarithm = 8e-9;         // Of one entry.
inline constexpr double kScoredEntry = 1.6e-9;     // One entry that a local search reads or updates.
inline constexpr double kProjectedEntry = 8e-10;   // One visit to an entry of a weighted mini-bucket.
}  // namespace price

// Between elimination and the search.
namespace race {
inline constexpr double kQuickSeconds =
    0.02;                                    // An elimination this short is over before the search is set up.
inline constexpr double kSearchShare = 0.2;  // Of elimination's time: what is lost where the search fails.
inline constexpr double kForeseeableSeconds = 50;  // Past this, elimination is not expected to run.
// Until then the search holds no more than it can fill, so that the plan's peak stays the run's.
inline constexpr double kSearchBytesPerSecond = 100e6;
inline constexpr double kLeastSearchBytes = 32e6;
inline constexpr double kFirstPlanningSeconds = 0.004;  // A fifth of a quick elimination.
inline constexpr double kPlanningGrowth = 4;            // Each plan starts afresh, so few should be made.
inline constexpr double kSearchPerPlanning = 4;         // Most wide questions fall to the search.
inline constexpr double kMostPlanningGain =
    4;  // A proof in sight is not held up for a gain that is rarely more.
inline constexpr double kMostEstimateTimesPlanning =
    500;  // Long planning brings only near misses within reach.
inline constexpr double kMostRankingSeconds =
    2;  // On one part's sums; past that, bounds on them are cheaper.
inline constexpr double kQuickRankingSeconds = 0.2;   // The search would begin by doing the same sums.
inline constexpr double kMostRankedEntries = 0x1p26;  // Larger tables take longer to bound than to make.
inline constexpr double kBytesPerRankedEntry = 128;   // Each bound has a copy, and tables made from it.
}  // namespace race

namespace schedule {
inline constexpr double kMostPayoffEntries =
    0x1p18;  // In a table on the way to the largest ratio: a millisecond.
inline constexpr double kHeadStartSeconds = 0.002;  // Branching often needs no more, so the others wait.
inline constexpr double kFavouriteHeadStarts = 50;  // Some seconds, at the weight of a proof in reach.
// On a large model a first bound takes long, so it waits in proportion and a unit comes first.
inline constexpr double kWaitPerEntry = 2e-8;
inline constexpr double kWaitPerTable = 5e-6;
inline constexpr double kFirstPatienceSeconds = 0.05;  // For one step; it then grows with the work done.
inline constexpr double kLongestStepsLeft = 50;        // With a proof in sight, no step may delay it much.
inline constexpr double kSmallPartEntries = 0x1p10;    // A part with so small a table is summed once for all,
inline constexpr double kSmallPartSeconds = 0.01;      // if that is this quick.
inline constexpr double kExpectedEvaluations = 2;      // Most bounds are exact for a whole unit.
inline constexpr double kMemoryShare = 0.25;           // Of the limit, for one of the few that hold any.
inline constexpr double kLeastScaledCutoff = 1e-300;   // Smaller doubles lack digits.
}  // namespace schedule

namespace budget {
inline constexpr double kFirstEntries = 0x1p10;  // The first bound is there within a millisecond or so.
inline constexpr double kLeastUnsplitEntries = 0x1p14;  // Below this, mini-buckets lose much and save little.
// Mini-buckets blunt a bound badly, so a tree without them is taken up to this size and work.
inline constexpr double kCheapUnsplitEntries = 0x1p22;
inline constexpr double kCheapUnsplitWork = 3e7;
// Each thread holds several tables for a batch of 16, with a list of products.
inline constexpr double kBytesPerBudgetedEntry = 512;
// An entry has two numbers, and each branching and each order on trial has a tree.
inline constexpr double kBytesPerTreeEntry = 96;
inline constexpr double kLeastEntries = 64;           // Halving further frees no memory.
inline constexpr double kMostSummedEntries = 0x1p19;  // Each search node has its own copy of this much.
}  // namespace budget

namespace orders {
inline constexpr double kFirstWeight = 4;  // Like branching's, since a better order helps as much.
// Failures after which the weight is a quarter. With mini-buckets, orders differ far more.
inline constexpr double kPatience = 10;
inline constexpr double kSplitPatience = 60;
inline constexpr double kLeastGain = 0.05;   // Less is not worth new tables.
inline constexpr double kNotableGain = 0.3;  // More suggests that further gains are near.
inline constexpr double kMostGain = 100;     // Keeps the sum finite after an infinite bound.
inline constexpr double kNodesPerGap = 3;    // The nodes grow about as this power of the gap at the root.
inline constexpr double kWidestGap = 1e6;    // Keeps an infinite gap comparable.
inline constexpr double kChanceThatOnlyUnitsWait = 0.7;  // It allows the narrower orders.
inline constexpr double kWorkWorthThreads = 2e4;         // Less is over before a thread wakes.
inline constexpr std::size_t kMostAtOnce = 4;            // Each holds a tree, and starts from the same best.
inline constexpr double kTailEntries = 0x1p20;     // The largest ratio is tried on tables up to this size,
inline constexpr double kTailWork = 4e6;           // for a few milliseconds.
inline constexpr std::size_t kTrackedDegree = 48;  // Past this a table is beyond any budget, so fill is moot.
}  // namespace orders

namespace polish {
inline constexpr std::size_t kMostVariables = 3000;   // The sets of descendants grow as its square.
inline constexpr std::size_t kWidestSeparator = 100;  // No rotation brings this within a budget.
inline constexpr double kCheapWork = 3e5;             // Less costs less than polishing does.
inline constexpr std::size_t kMoves = 100'000;        // Several short runs beat one long one.
inline constexpr double kFirstCoolness =
    2;  // At first a rotation that doubles the work passes one time in four,
inline constexpr double kLastCoolness = 20;   // and in the end never.
inline constexpr double kSlightShare = 0.02;  // A bucket with less of the mean work is mostly left alone,
inline constexpr std::size_t kSweepsPerFullSweep = 8;  // but it may stand in another's way.
}  // namespace polish

namespace matching {
inline constexpr double kMostVisits = 3e7;  // It cannot be interrupted for other techniques.
inline constexpr double kLeastSweeps = 10;  // Fewer move weight too short a way to matter.
inline constexpr double kMostSweeps = 300;  // Diffusion has all but settled by then.
}  // namespace matching

namespace passes {
inline constexpr double kLeadingWeight = 4;  // For the direction that leaves the smaller gap.
inline constexpr double kLeastWeight = 0.4;  // The other may still catch up with larger tables.
inline constexpr double kSplitPenalty = 4;   // With mini-buckets, a better order helps more than passes do.
inline constexpr double kEscortedWeight = 0.02;  // Not zero, since the other direction may run out of memory.
inline constexpr double kEscortTrialSeconds =
    0.05;                                        // Meanwhile the order search may do away with mini-buckets.
inline constexpr double kLongestEscortPass = 5;  // Beside the next, setting pieces up costs little.
inline constexpr double kWidening = 4;           // The passes before the last then cost a third of it.
inline constexpr double kTableGrowth = 4;        // Likewise for the tables.
inline constexpr double kMostEntries = 0x1p22;   // Larger tables miss the cache at every look-up.
inline constexpr double kLargestCopiedLeaf = 0x1p17;  // From the leaves, each node holds a copy.
inline constexpr double kSecondsPerProduct = 5e-9;    // Keeps tables to a fraction of a pass's work.
inline constexpr double kDecisiveGain = 2;            // A pass is given up for a recipe this much better.
inline constexpr double kWorthwhileGain = 0.2;        // The next pass takes up one this much better.
inline constexpr int kRootRefinements = 8;            // Dinkelbach's iteration seldom needs more.
inline constexpr double kTrialShare =
    0.7;  // Of the gap, below a trial's target: near enough the bound to succeed.
inline constexpr double kLeastTrialGap = 1.005;  // A smaller ratio of bound to cutoff is not worth a pass.
inline constexpr double kMemoryShare = 0.125;    // Two directions, two depths, and the tables.
inline constexpr double kVariedWidth = 32;    // Under a test's table budget, so that passes go depth first.
inline constexpr double kWorkPerTask = 4000;  // Less is over before a thread wakes.
inline constexpr double kWorkPerBatch = 50;   // To set its lanes up.
inline constexpr std::size_t kWidthPerEvaluation = 16;  // Where whole units need an elimination, few get one.
inline constexpr std::size_t kProfilesPerTask = 256;    // Less is over before a thread wakes.
// With unit variables kept in large tables nearly every step has a given one, so masking zeros gains nothing.
inline constexpr double kMostMaskedWorkPerSummedWork = 8;
inline constexpr double kMostMaskedWork = 6e7;  // Masking takes two passes that no vector helps.
inline constexpr std::size_t kDominanceWindow =
    2048;                                             // Dominators are mostly the best or the nearest by sum.
inline constexpr double kLeastDominatedShare = 0.02;  // Where fewer nodes go,
inline constexpr double kDominanceBackOff = 10;       // dominance gets a tenth of the work at most.
inline constexpr std::size_t kLooksPerComparison = 4;  // The first entry of another profile misses the cache.
inline constexpr std::size_t kSampledProfiles = 15;    // Enough for a rough median.
}  // namespace passes

namespace probes {
inline constexpr double kWidestGap = 12;             // Past this, one variable alone rules out little.
inline constexpr double kSecondsPerProduct = 5e-10;  // To foresee its cost.
inline constexpr double kWorkPerStep = 3000;         // To prepare one.
inline constexpr double kBackOff = 3;  // Each probe in vain makes the next wait this much longer.
// Starting again costs all tables, so this share of the units' bits, or of the gap, must go.
inline constexpr double kLeastShareRuledOut = 0.04;
inline constexpr double kLeastShareOfGap = 0.15;
}  // namespace probes

namespace geometric {
inline constexpr double kLeadingWeight = 8;  // Where its bound is the best, the others' are mostly trivial.
inline constexpr double kTrailingWeight = 0.5;
inline constexpr double kTurnSeconds = 0.002;   // Long beside choosing whose turn it is.
inline constexpr double kMostClasses = 0x1p16;  // A class's row in a table has 16 bits.
inline constexpr double kMostVariedClasses =
    0x1p8;                                         // In a test's hurried turns, of which there are thousands.
inline constexpr double kMostClassEntries = 4e6;   // Classes times tables: ten milliseconds for each round,
inline constexpr double kMostClassProducts = 1e8;  // and at most a few tenths of a second to maximise.
inline constexpr double kMostNodeSeconds = 0.2;    // Of tuning; then others get their turns.
inline constexpr double kLeastLogShare = -600;  // A smaller exponent is as good as none, and slow to compute.
inline constexpr double kMostProducts = 1e5;    // In the maximisation that each class of P takes.
inline constexpr std::size_t kMostRounds = 30;  // Of tuning at a node; its children go on from there.
inline constexpr double kTolerance =
    0.3;  // Branching pays more than tuning, once no more than this share can go.
inline constexpr std::size_t kMostCuts = 32;       // The best mixture needs one for each class that matters.
inline constexpr std::size_t kStepsPerCut = 12;    // Together they cost about what a round does.
inline constexpr std::size_t kMostHalvings = 8;    // Where the curvature is far off, the next cut helps more.
inline constexpr std::size_t kMostTermsInCut = 8;  // Each costs a pass over all classes.
inline constexpr double kCutsPerNode = 8;          // For its memory: it shares most with its relatives.
}  // namespace geometric

namespace buckets {
inline constexpr double kFloor =
    1e4;  // Below the logarithm of a dozen least doubles, yet with digits to spare.
inline constexpr double kNegligibleLoss = 36;   // A term this far below the greatest is under its rounding.
inline constexpr double kFirstEntries = 16;     // Small clusters tune quickly, and decode a unit soon.
inline constexpr double kBudgetGrowth = 8;      // The earlier budgets then cost little beside the last.
inline constexpr double kMostEntries = 0x1p27;  // In all clusters: a pass over more takes seconds.
inline constexpr double kBytesPerEntry = 8;     // Two messages, each at most half its cluster.
inline constexpr std::size_t kMostGroupsTried = 64;       // Keeps a hub's bucket from taking quadratic time.
inline constexpr double kInnerPerOuter = 16;              // Long inner loops, but short lists of offsets.
inline constexpr std::size_t kEntriesPerProjection = 24;  // What starting the loops costs.
inline constexpr double kUnitTemperature = 0.3;  // Units within a factor of two of the best still count.
inline constexpr double kDamping = 0.5;    // The messages back are one pass old, so a full step overshoots.
inline constexpr double kLeastStep = 0.1;  // Each rise of the bound halves the step, down to here.
inline constexpr double kWeightStep = 1;   // Entropies differ by less than 1, so weights move gently.
inline constexpr double kLeastWeightShare = 0.02;  // Of an even share: less is as good as a maximum.
inline constexpr double kLeastGain = 0.005;     // Of the gap, in one pass; a larger budget then gains more.
inline constexpr double kUnknownGap = 10;       // Until there is a unit.
inline constexpr std::size_t kMostPasses = 40;  // At one budget: the next costs as much as eight.
inline constexpr double kTrailingWeight = 0.5;  // Where another bound is far better.
}  // namespace buckets

namespace sat {
inline constexpr double kSolvingWeight = 20;  // Where it can prove the optimum, it usually does so first.
inline constexpr double kFindingWeight =
    0.5;  // Elsewhere it only finds a first unit, as branching often does.
inline constexpr double kMostLiterals = 2e7;       // More take seconds to load.
inline constexpr double kBytesPerLiteral = 32;     // With its watches and what is learnt.
inline constexpr double kFirstTurnSeconds = 0.01;  // Enough for a circuit without hard constraints.
inline constexpr double kTurnGrowth = 1.5;         // Each turn restarts, so they should be few.
}  // namespace sat

namespace dropping {
inline constexpr double kStartingWeight = 1;  // Until there is a bound to judge it by.
inline constexpr double kLeadingWeight =
    25;  // While its bound is the best, the whole problem's is of no use.
inline constexpr double kTrailingWeight = 0.5;
inline constexpr double kTurnSeconds = 0.02;        // Several of the inner search's turns.
inline constexpr double kFirstReviewSeconds = 0.1;  // By then the inner search has a good unit.
inline constexpr double kCloseEnough = 1.005;  // Restoring evidence costs more than so small a gap is worth.
inline constexpr double kLeastRestoredLoss = 0.002;   // Likewise for one setting.
inline constexpr double kMostChanceOfFailing = 0.08;  // The bound rises by about the sum of such chances.
inline constexpr double kMostSamples = 1000;          // Enough to tell that chance to a hundredth.
inline constexpr double kMostSampledVariables = 1e6;  // A turn's worth.
}  // namespace dropping

namespace forward {
inline constexpr std::size_t kMostTables = 4000;  // Annealing the order grows as its square.
inline constexpr std::size_t kMostNoise = 24;     // More roots have too many scenarios to list.
inline constexpr double kLeastShareOfEquations =
    0.25;  // With fewer, the paths are as many as a table's entries.
inline constexpr std::size_t kMovesPerFreeVariable = 80;  // More seldom find a cheaper order.
inline constexpr std::size_t kMostVisits = 6'000'000;     // A fifth of a second.
inline constexpr double kFirstTemperature = 1;            // In bits: at first, twice the paths may pass.
inline constexpr double kSavedByAShortLife =
    0.35;  // In bits: an equation ignores an input about half the time.
}  // namespace forward

namespace dynamic {
inline constexpr double kFewPaths = 1e5;            // Up to here it is likely to finish,
inline constexpr double kHopefulWeight = 3;         // and gets about as much as branching;
inline constexpr double kFadingWeight = 0.3;        // beyond, it seldom does.
inline constexpr double kMostPaths = 1e6;           // One stage then takes about a second.
inline constexpr double kRunsPerPath = 4;           // Tried in a stage, before the equations rule most out.
inline constexpr double kBytesPerPath = 200;        // Two stages, the nodes and the hash table.
inline constexpr std::size_t kChoicesPerPath = 16;  // So many take the memory of one path.
inline constexpr std::size_t kMostRivals = 64;      // The heaviest dominate most.
}  // namespace dynamic

namespace scenarios {
inline constexpr double kWithinReachSeconds = 100;  // A proof that is nearer
inline constexpr double kProvingWeight = 40;        // gets nearly all the work,
inline constexpr double kScoutingShare = 0.08;      // and little of it goes to looking for units.
inline constexpr double kFirstWeight = 6;  // Otherwise it mainly finds good units, and fades as seconds pass.
inline constexpr double kTurnSeconds = 0.01;      // Long beside waking the threads.
inline constexpr double kScoutingSeconds = 0.03;  // A good cutoff spares most of the work, so it comes first.
inline constexpr std::size_t kScoutedScenarios = 48;  // Enough to rank the suffixes roughly.
inline constexpr std::size_t kMostChanges = 10;       // A prefix further from the best is no better than any.
inline constexpr double kMostScenarios = 0x1p21;      // Sorting more takes over a turn.
inline constexpr double kBytesPerScenario = 100;      // Each thread has copies.
inline constexpr double kMostSuffixes = 0x1p13;       // Their sums fit the first cache.
inline constexpr double kMostRowBytes = 2e9;          // Rows beyond are rarely met again.
inline constexpr std::size_t kBytesPerRow = 160;      // Its place in the hash table.
inline constexpr std::size_t kBlock = 256;            // Suffixes that are refuted together, as whole vectors.
inline constexpr std::size_t kAtOnce = 12;            // Scenarios run side by side, to hide latency.
inline constexpr std::size_t kBlocksPerSurvivingBlock = 12;  // Fewer survivors are not worth a whole row.
inline constexpr std::size_t kFirstLookAtTheLeader =
    32;  // Then at each doubling, in case the cutoff is poor.
}  // namespace scenarios

namespace finders {
inline constexpr double kFirstWeight = 3;  // While it gains, a better unit helps as much as a better bound.
inline constexpr double kPatienceSeconds =
    0.01;  // Its weight halves after this, plus the work that its last gain took.
inline constexpr double kLeastWeight = 0.03;  // Next to nothing beside a proof in sight.
// The wider the gap, the further off a proof is, and the more the unit is all that the user gets.
inline constexpr double kWeightPerGap = 0.1;
inline constexpr double kMostWeight = 8;        // The bound still gets a fifth.
inline constexpr double kFirstUnitSeconds = 2;  // An evaluation is worth this while there is no unit at all.
inline constexpr double kSuggestionSpacing = 1.1;  // Each one restarts the ascent, so they thin out.
}  // namespace finders

namespace cycling {
inline constexpr double kTurnSeconds = 0.002;  // Long beside choosing whose turn it is.
inline constexpr double kZeroPenalty =
    2;  // Times the worst positive entry: higher walls would freeze all else.
inline constexpr double kLeastGain = 1e-6;   // The scores are sums of floats.
inline constexpr double kUnlikelyLoss = 12;  // In temperatures: a state that would be drawn once in 160,000.
inline constexpr std::size_t kEntriesPerVisit =
    6;                                             // What a table or an exponential costs beside its entries.
inline constexpr std::size_t kLeastCopiedRow = 6;  // Shorter rows are read as quickly with a stride.
inline constexpr std::size_t kRungs =
    18;  // Temperatures to reheat to. They span a thousandfold, as the weights
inline constexpr double kRungRatio = 1.5;     // of hard and soft constraints do.
inline constexpr double kCooling = 4;         // Over a cycle: what moves at its start is frozen at its end.
inline constexpr double kLearningRate = 0.2;  // A rung's promise follows its last few cycles.
inline constexpr double kReward = 20;         // For a gain, against 1 for a change that gains nothing,
inline constexpr double kFrozen = 0.05;       // and this for no change at all.
inline constexpr double kFirstSweeps = 6;     // In a cycle. The first unit should come at once.
inline constexpr double kFirstCycles = 2;     // In a chain. Fusion mends what a short one leaves.
inline constexpr double kGrowth = 1.25;       // Of both, for each generation.
inline constexpr std::size_t kParents = 4;    // More agree on too little to shrink the problem.
inline constexpr std::size_t kGenerationsForTheBest = 3;  // Earlier ones have little to offer it.
}  // namespace cycling

namespace fusion {
inline constexpr std::size_t kCycles = 3;       // For each parent at each scale,
inline constexpr std::size_t kSweeps = 5;       // and short, since the next scale goes on from them.
inline constexpr double kColdest = 0.2;         // Of the spread of the scores: colder cycles move nothing.
inline constexpr double kLeastShrinking = 0.8;  // So the scales together cost a few times the first.
}  // namespace fusion

namespace ascent {
inline constexpr double kTurnSeconds = 0.002;     // Long beside choosing whose turn it is.
inline constexpr double kPlanningSeconds = 0.05;  // For one part, whose tree is made once
inline constexpr double kPlannedRuns = 20;        // and must be there soon,
inline constexpr double kExpectedRuns = 100;      // though it runs for every move.
inline constexpr double kPassesPerTurn = 10;      // Up, and back at twice that, a few times, in fresh memory.
inline constexpr double kQuickSeconds = 0.2;      // For a turn before there is any unit.
inline constexpr double kMostPartSeconds = 0.3;   // A pass back takes twice this, and cannot be interrupted.
inline constexpr double kMostEntries = 0x1p24;    // Touching more for the first time takes a second.
inline constexpr double kBytesPerEntry = 32;      // Inside and outside, in the numerator and the denominator.
inline constexpr double kZeroScore = -1e6;        // Below the logarithm of any sum that is not zero.
inline constexpr double kWidestRatio = 1e150;     // Two of them still fit a double.
inline constexpr double kKickSkew = 3;            // Most kicks are of a variable or two, and a few of all.
}  // namespace ascent

namespace neighbourhoods {
inline constexpr std::size_t kFirstFree = 4;          // Sixteen units for the price of one.
inline constexpr double kLeastSecondsPerMove = 1e-3;  // Planning a move takes this anyway.
inline constexpr double kMostSecondsPerMove = 20;     // It cannot be interrupted for other techniques.
inline constexpr double kGrowingCost =
    3;  // More is freed while a move costs under this many of the cheapest,
inline constexpr double kSkippedCost = 20;      // and one that would cost this many is not made.
inline constexpr double kPlanningShare = 0.25;  // Of the patience: a plan is used once.
inline constexpr double kMostPlanningSeconds = 0.2;
inline constexpr double kPatience = 8;  // Failures in a row, after which the weight has fallen to a third.
inline constexpr double kFading = 1.5;
}  // namespace neighbourhoods

}  // namespace unitsel::tuning
