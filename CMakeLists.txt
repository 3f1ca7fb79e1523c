cmake_minimum_required(VERSION 3.22)
project(Tremula VERSION 0.1.0 LANGUAGES C CXX)

set(TREMULA_ARCH native CACHE STRING "The instruction set, as given to -march")
set(TREMULA_TOP_DEGREE 8 CACHE STRING "The highest degree that gets kernels; lower builds faster")
option(TREMULA_WERROR "Treat warnings as errors" OFF)
option(TREMULA_TESTS "Build the tests" ON)
option(TREMULA_BENCH "Build the benchmarks" OFF)
option(TREMULA_GDAL "Read surfaces from files, take longitudes and write maps" ON)
option(TREMULA_VTK "Write snapshots" ON)
option(TREMULA_MUMPS "Solve the implicit stages of imex, if MUMPS is found" ON)
option(TREMULA_SANITIZE "Check addresses and undefined behaviour at run time" OFF)
set(TREMULA_SANITIZE_LEVEL 1 CACHE STRING "The optimisation under the sanitizers; g builds sooner")
# Most of a file's compile time goes to the libraries' headers, which a few files can share.
set(CMAKE_UNITY_BUILD ON CACHE BOOL "Compile several files as one")
set(CMAKE_UNITY_BUILD_BATCH_SIZE 16 CACHE STRING "How many")

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG")
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
find_program(CMAKE_CXX_COMPILER_LAUNCHER ccache)
if(NOT CMAKE_CXX_COMPILER_LAUNCHER)
  set(CMAKE_CXX_COMPILER_LAUNCHER "")
endif()

include(cmake/Libraries.cmake)
set(left_out main processor_check kernels)
if(TREMULA_GDAL)
  list(APPEND optional_libraries GDAL::GDAL)
  list(APPEND left_out without_gdal)
else()
  list(APPEND left_out map_files map_system point_cloud projection raster raster_dataset raster_tile
       surface_survey)
endif()
if(TREMULA_VTK)
  list(APPEND optional_libraries VTK::CommonCore VTK::CommonDataModel VTK::IOXML)
  list(APPEND left_out without_vtk)
else()
  list(APPEND left_out vtk_output)
endif()

# Multiply-adds are fused only where the source says so. Otherwise two paths through a kernel could
# round differently, and results would depend on the partition.
add_compile_options(-march=${TREMULA_ARCH} -ffp-contract=off -Wall -Wextra -Wshadow
                    $<$<BOOL:${TREMULA_WERROR}>:-Werror>)
if(CMAKE_CXX_COMPILER_ID STREQUAL GNU AND CMAKE_CXX_COMPILER_VERSION VERSION_LESS 12.3)
  # These compilers warn inside their own AVX-512 headers.
  add_compile_options(-Wno-maybe-uninitialized -Wno-uninitialized)
endif()
if(TREMULA_SANITIZE)
  add_compile_options(-O${TREMULA_SANITIZE_LEVEL} -g1 -fno-omit-frame-pointer
                      -fsanitize=address,undefined -fno-sanitize-recover=all)
  add_link_options(-fsanitize=address,undefined)
endif()
include_directories(${PROJECT_SOURCE_DIR})
include_directories(SYSTEM ${XSIMD_INCLUDE} ${P4EST_INCLUDE})

# The part of amr/ that is installed for other programs.
add_library(tremula_forest STATIC amr/assignment.cpp amr/communicator.cpp amr/forest.cpp
            amr/parcel.cpp amr/upper_brick.cpp)
target_link_libraries(tremula_forest PRIVATE ${P4EST_LIBRARY} ${SC_LIBRARY} MPI::MPI_CXX)
list(APPEND left_out assignment communicator forest parcel upper_brick)
list(JOIN left_out | left_out)

# A folder's sources as one library.
function(tremula_folder folder)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${folder}/*.cpp)
  list(FILTER sources EXCLUDE REGEX "/(${left_out})\\.cpp$")
  list(FILTER sources EXCLUDE REGEX "/ader/media/[^/]*$")
  add_library(tremula_${folder} STATIC ${sources})
  target_link_libraries(tremula_${folder} PUBLIC fmt::fmt ${ARGN})
endfunction()

# Eigen only does set-up work, where its own vectorisation would triple the compile time for nothing.
set_property(TARGET Eigen3::Eigen APPEND PROPERTY INTERFACE_COMPILE_DEFINITIONS EIGEN_DONT_VECTORIZE)

tremula_folder(support Eigen3::Eigen)
tremula_folder(curvilinear tremula_support)
tremula_folder(signal tremula_curvilinear)
tremula_folder(physics tremula_signal)
tremula_folder(riemann tremula_physics)
tremula_folder(amr tremula_physics tremula_forest)
tremula_folder(grid tremula_amr)
tremula_folder(ader tremula_grid tremula_riemann)
if(MUMPS_LIBRARY AND MUMPS_INCLUDE AND TREMULA_MUMPS)
  target_include_directories(tremula_ader SYSTEM PRIVATE ${MUMPS_INCLUDE})
  target_link_libraries(tremula_ader PRIVATE ${MUMPS_LIBRARY})
  target_compile_definitions(tremula_ader PRIVATE TREMULA_WITH_MUMPS=1)
else()
  target_compile_definitions(tremula_ader PRIVATE TREMULA_WITH_MUMPS=0)
endif()
tremula_folder(planning tremula_ader)
target_compile_definitions(tremula_planning PRIVATE TREMULA_TOP_DEGREE=${TREMULA_TOP_DEGREE})
tremula_folder(format1 tremula_planning)
# It runs once in a resumed job, and names only the members that the live structs had then.
target_compile_options(tremula_format1 PRIVATE -O1 -Wno-missing-field-initializers)
tremula_folder(io tremula_format1 tomlplusplus::tomlplusplus ${MUPARSER_LIBRARY} ${optional_libraries}
               HDF5::HDF5 MPI::MPI_CXX ZLIB::ZLIB pugixml::pugixml ${NETCDF_LIBRARY} ${MSEED_LIBRARY})
target_compile_definitions(tremula_io PRIVATE TREMULA_WITH_GDAL=$<BOOL:${TREMULA_GDAL}>
                           TREMULA_WITH_VTK=$<BOOL:${TREMULA_VTK}>)
tremula_folder(app tremula_io nlohmann_json::nlohmann_json)
# These two only steer, and wait on files: all of set-up and output, libraries included, is 3 to 8 % of
# a regional run. Optimising their templates would slow the build by more than that gains.
target_compile_options(tremula_io PRIVATE -O1)
target_compile_options(tremula_app PRIVATE -O0)
set_source_files_properties(app/widest_build.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
target_compile_definitions(tremula_app PUBLIC TREMULA_VERSION="${PROJECT_VERSION}"
                           PRIVATE TREMULA_MPIEXEC="${MPIEXEC_EXECUTABLE}")

# The kernels are compiled for each precision, with TREMULA_REAL as its type.
file(GLOB media CONFIGURE_DEPENDS ader/media/*.cpp)
set_source_files_properties(ader/kernels/kernels.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
foreach(real float double)
  add_library(tremula_kernels_${real} OBJECT ader/kernels/kernels.cpp ${media})
  if(TREMULA_SANITIZE)
    # Fencing each inlined temporary would keep it out of the registers. A pointer that is null,
    # misaligned or out of its array still faults, or meets the address checks.
    target_compile_options(tremula_kernels_${real} PRIVATE -fno-sanitize-address-use-after-scope
                           --param=asan-stack=0 -fno-sanitize=null,alignment,pointer-overflow,object-size)
  endif()
  target_compile_definitions(tremula_kernels_${real} PRIVATE TREMULA_REAL=${real}
                             TREMULA_TOP_DEGREE=${TREMULA_TOP_DEGREE})
  target_sources(tremula_ader PRIVATE $<TARGET_OBJECTS:tremula_kernels_${real}>)
endforeach()

add_executable(tremula app/main.cpp app/processor_check.cpp)
target_link_libraries(tremula PRIVATE tremula_app CLI11::CLI11)
target_compile_options(tremula PRIVATE -O0)
set_target_properties(tremula PROPERTIES UNITY_BUILD OFF)

include(cmake/Install.cmake)

if(TREMULA_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
if(TREMULA_BENCH)
  add_subdirectory(bench)
endif()
