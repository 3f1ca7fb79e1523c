find_package(benchmark REQUIRED)

add_executable(bench_kernels kernels.cpp)
target_link_libraries(bench_kernels PRIVATE tremula_app benchmark::benchmark)
target_compile_definitions(bench_kernels PRIVATE TREMULA_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
