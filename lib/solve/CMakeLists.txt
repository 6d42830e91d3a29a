unitsel_library(solve
  SOURCES brute.cpp elimination.cpp evaluator.cpp problem.cpp ratio.cpp ratio_tree.cpp solve.cpp strategy.cpp
          tabulate.cpp tally.cpp tree_search.cpp
          search/beam.cpp search/bound_tree.cpp search/branching.cpp search/budget.cpp
          search/children_first.cpp search/dominance.cpp search/fraction.cpp search/level.cpp
          search/lighter_event.cpp search/matching.cpp search/near_certain.cpp search/neighbourhoods.cpp
          search/order_polish.cpp search/probing.cpp search/relaxation.cpp search/satisfiability.cpp
          search/search.cpp search/sparse_steps.cpp search/sweep.cpp search/technique.cpp
          search/tightening.cpp
          simulation/broad_run.cpp simulation/climbing.cpp simulation/endings.cpp simulation/running_order.cpp
          simulation/script.cpp simulation/sieve.cpp simulation/sieving.cpp
  PUBLIC unitsel_model
  PRIVATE unitsel_factor unitsel_width ${CADICAL_LIBRARY})
target_include_directories(unitsel_solve SYSTEM PRIVATE ${CADICAL_INCLUDE_DIR})
