unitsel_library(solve
  SOURCES brute.cpp elimination.cpp evaluator.cpp problem.cpp ratio.cpp ratio_tree.cpp solve.cpp strategy.cpp
          tabulate.cpp tally.cpp tree_search.cpp
          search/beam.cpp search/budget.cpp search/tightening.cpp search/matching.cpp search/order_polish.cpp search/probing.cpp search/bound_tree.cpp search/branching.cpp search/children_first.cpp search/dominance.cpp
          search/fraction.cpp search/level.cpp search/lighter_event.cpp search/neighbourhoods.cpp search/relaxation.cpp
          search/satisfiability.cpp search/search.cpp search/sparse_steps.cpp search/sweep.cpp search/technique.cpp
  simulation/broad_run.cpp simulation/climbing.cpp simulation/sieve.cpp simulation/sieving.cpp simulation/endings.cpp
          simulation/running_order.cpp simulation/script.cpp
  PUBLIC unitsel_model
  PRIVATE unitsel_factor unitsel_width ${CADICAL_LIBRARY})
target_include_directories(unitsel_solve SYSTEM PRIVATE ${CADICAL_INCLUDE_DIR})
