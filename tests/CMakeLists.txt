find_package(GTest REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS *.cpp */test_*.cpp)
add_executable(unit_tests ${sources})
target_link_libraries(unit_tests PRIVATE tremula_app GTest::gtest)
target_compile_definitions(unit_tests PRIVATE TREMULA_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
# Tests spend their time in the library, but for one that factorises a matrix.
target_compile_options(unit_tests PRIVATE -O0)
set_source_files_properties(ader/test_energy_rate.cpp PROPERTIES COMPILE_OPTIONS -O2
                            SKIP_UNITY_BUILD_INCLUSION ON)
add_test(NAME unit_tests COMMAND unit_tests)
add_test(NAME regrid_on_3_ranks COMMAND ${MPIEXEC_EXECUTABLE} -n 3 $<TARGET_FILE:unit_tests>
                                        --gtest_filter=Regrid.*:*OnAllRanks*)
set_tests_properties(regrid_on_3_ranks PROPERTIES ENVIRONMENT
  "TREMULA_REGRID_ROUNDS=500;OMPI_ALLOW_RUN_AS_ROOT=1;OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1;OMPI_MCA_rmaps_base_oversubscribe=1;PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe")

# The tests of the program as a whole. scripts/test makes a Python that has ObsPy.
set(TREMULA_PYTHON /usr/bin/python3 CACHE FILEPATH "A Python with NumPy, SciPy, GDAL and VTK")
# Open MPI starts a quarter of a second sooner if it looks for no network card.
set(environment OMPI_MCA_pml=ob1 TREMULA=$<TARGET_FILE:tremula> OPENBLAS_NUM_THREADS=1
                PYTHONPATH=${PROJECT_SOURCE_DIR}/validation:${PROJECT_SOURCE_DIR}/python)
file(GLOB scripts CONFIGURE_DEPENDS test_*.py */test_*.py)
foreach(script ${scripts})
  cmake_path(GET script STEM name)
  add_test(NAME ${name} COMMAND ${TREMULA_PYTHON} -B ${script} -v)
  set_tests_properties(${name} PROPERTIES ENVIRONMENT "${environment}")
endforeach()

# A part that is quick enough for the sanitizers in CI.
add_executable(short_tests EXCLUDE_FROM_ALL main.cpp ader/test_regrid.cpp amr/test_forest.cpp)

# Those of the kernels, for another processor under an emulator.
add_executable(kernel_tests EXCLUDE_FROM_ALL main.cpp ader/test_batches.cpp ader/test_dither.cpp
               ader/test_mortar.cpp ader/test_solver.cpp ader/test_verlet.cpp)
foreach(part short_tests kernel_tests)
  target_link_libraries(${part} PRIVATE tremula_app GTest::gtest)
  target_compile_definitions(${part} PRIVATE TREMULA_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
  target_compile_options(${part} PRIVATE -O0)
  set_target_properties(${part} PROPERTIES EXPORT_COMPILE_COMMANDS OFF)
endforeach()
