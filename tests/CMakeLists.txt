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
                                        --gtest_filter=Regrid.*)
set_tests_properties(regrid_on_3_ranks PROPERTIES ENVIRONMENT
  "TREMULA_REGRID_ROUNDS=500;OMPI_ALLOW_RUN_AS_ROOT=1;OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1;OMPI_MCA_rmaps_base_oversubscribe=1")

# The tests of the program as a whole. scripts/test makes a Python that has ObsPy.
set(TREMULA_PYTHON /usr/bin/python3 CACHE FILEPATH "A Python with NumPy, SciPy, GDAL and VTK")
set(environment TREMULA=$<TARGET_FILE:tremula> PYTHONPATH=${PROJECT_SOURCE_DIR}/validation
                OPENBLAS_NUM_THREADS=1 TREMULA_REGRID_ROUNDS=100)
file(GLOB scripts CONFIGURE_DEPENDS test_*.py */test_*.py)
foreach(script ${scripts})
  cmake_path(GET script STEM name)
  add_test(NAME ${name} COMMAND ${TREMULA_PYTHON} -B ${script} -v)
  set_tests_properties(${name} PROPERTIES ENVIRONMENT "${environment}")
endforeach()

# A part that is quick enough for the sanitizers in CI.
add_test(NAME short_unit_tests CONFIGURATIONS short COMMAND unit_tests
         --gtest_filter=Regrid.*:Transfer.*:Solver.Conserves*:Solver.Keeps*:Forest.*)
add_test(NAME short_batch CONFIGURATIONS short COMMAND ${TREMULA_PYTHON} -B
         ${CMAKE_CURRENT_SOURCE_DIR}/app/test_batch.py Batch.test_a_checkpoint_of_format_1_resumes)
set_tests_properties(short_unit_tests short_batch PROPERTIES ENVIRONMENT "${environment}")
