# The parsers under libFuzzer and the sanitizers. What they call beyond io/ is the ordinary build's.
cmake_minimum_required(VERSION 3.22)
project(TremulaFuzz LANGUAGES C CXX)

set(CMAKE_CXX_STANDARD 20)
find_program(CMAKE_CXX_COMPILER_LAUNCHER ccache)
foreach(package fmt tomlplusplus pugixml GDAL)
  find_package(${package} REQUIRED)
endforeach()
find_package(Eigen3 REQUIRED NO_MODULE)

cmake_path(GET PROJECT_SOURCE_DIR PARENT_PATH root)
file(GLOB text CONFIGURE_DEPENDS ${root}/io/text/*.cpp)
file(GLOB scenario CONFIGURE_DEPENDS ${root}/io/scenario/*.cpp)
set(points event_file quakeml_file rupture_file station_file station_rows)
set(ground map_system no_data point_cloud profile_file profile_rows projection vertical)
foreach(group points ground)
  list(TRANSFORM ${group} REPLACE ".+" "${root}/io/readers/\\0.cpp")
endforeach()
list(APPEND ground ${root}/io/writers/seismogram_csv.cpp)
foreach(group text scenario points ground)
  set_source_files_properties(${${group}} PROPERTIES UNITY_GROUP ${group})
endforeach()

add_executable(fuzz targets.cpp ${text} ${scenario} ${points} ${ground}
               ${root}/io/writers/station_table.cpp ${root}/planning/request.cpp)
set_target_properties(fuzz PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
target_include_directories(fuzz PRIVATE ${root})
target_compile_definitions(fuzz PRIVATE TREMULA_WITH_GDAL=1 TREMULA_WITH_VTK=1 TREMULA_TOP_DEGREE=8
                           _GLIBCXX_ASSERTIONS)
# The sanitizers make optimising slow, and the parsers wait on files anyway.
set(checks -fsanitize=fuzzer,address,undefined -fno-sanitize=vptr -fno-sanitize-recover=all)
target_compile_options(fuzz PRIVATE -O0 -gline-tables-only -ffunction-sections ${checks})
target_link_options(fuzz PRIVATE -Wl,--gc-sections ${checks})
foreach(folder physics signal curvilinear support)
  target_link_libraries(fuzz PRIVATE ${root}/build/libtremula_${folder}.a)
endforeach()
target_link_libraries(fuzz PRIVATE fmt::fmt tomlplusplus::tomlplusplus pugixml::pugixml GDAL::GDAL
                      Eigen3::Eigen muparser)
# Hidden, its functions that no parser calls are dropped, and need nothing more.
set_source_files_properties(${root}/io/writers/station_table.cpp PROPERTIES COMPILE_OPTIONS
                            "-fvisibility=hidden;-fno-sanitize=all")
