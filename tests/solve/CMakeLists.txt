unitsel_test(solve SOURCES engines_test.cpp search_test.cpp simulation_test.cpp LINK unitsel_solve unitsel_factor)
