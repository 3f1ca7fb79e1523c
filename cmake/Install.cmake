# `cmake --install`, the CMake package, and the Debian package.
include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

install(TARGETS tremula)
set(TREMULA_WIDER_BUILDS "" CACHE STRING "Build folders, each named for its TREMULA_ARCH, to install too")
foreach(folder ${TREMULA_WIDER_BUILDS})
  cmake_path(GET folder FILENAME arch)
  install(PROGRAMS ${folder}/tremula DESTINATION libexec/tremula/${arch})
endforeach()
if(SKBUILD)
  set_target_properties(tremula PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)
  install(TARGETS tremula DESTINATION tremula/bin COMPONENT python)
endif()
install(DIRECTORY examples DESTINATION ${CMAKE_INSTALL_DATADIR}/tremula PATTERN data EXCLUDE)
install(DIRECTORY docs DESTINATION ${CMAKE_INSTALL_DATADIR}/doc/tremula)
install(FILES README.md LICENSE DESTINATION ${CMAKE_INSTALL_DATADIR}/doc/tremula)

# Every name in these headers is a promise, so they are few.
set(headers ${CMAKE_INSTALL_INCLUDEDIR}/tremula)
install(FILES amr/communicator.hpp amr/forest.hpp amr/parcel.hpp amr/topology.hpp
        DESTINATION ${headers}/amr)
install(FILES curvilinear/cell.hpp curvilinear/vec3.hpp DESTINATION ${headers}/curvilinear)
set_target_properties(tremula_forest PROPERTIES EXPORT_NAME forest POSITION_INDEPENDENT_CODE ON)
target_compile_features(tremula_forest PUBLIC cxx_std_20)
install(TARGETS tremula_forest EXPORT Tremula INCLUDES DESTINATION ${headers})

set(package ${CMAKE_INSTALL_LIBDIR}/cmake/Tremula)
install(EXPORT Tremula NAMESPACE Tremula:: FILE TremulaTargets.cmake DESTINATION ${package})
write_basic_package_version_file(TremulaConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES cmake/TremulaConfig.cmake ${PROJECT_BINARY_DIR}/TremulaConfigVersion.cmake
        DESTINATION ${package})

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The Tremula project")
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "Seismic waves on adaptive meshes")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS openmpi-bin)  # for --ranks
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "libp4est-dev, libopenmpi-dev")  # to link the library
# A package built for this one processor would fail on others.
if(NOT TREMULA_ARCH STREQUAL native)
  include(CPack)
endif()
