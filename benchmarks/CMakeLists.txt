unitsel_program(kernel_benchmark benchmarks SOURCES kernels.cpp limits.cpp LINK unitsel_factor)
set_source_files_properties(limits.cpp PROPERTIES COMPILE_OPTIONS -ffp-contract=fast)
unitsel_program(ablation benchmarks SOURCES ablation.cpp LINK unitsel_question unitsel_solve unitsel_search unitsel_formats_network)
unitsel_program(dealing benchmarks SOURCES dealing.cpp LINK unitsel_cli unitsel_distribute)
