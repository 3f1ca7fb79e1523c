# All that a build and its tests need, from conda-forge and without root. scripts/build makes it in
# build/conda where the system's packages will not do.
name: tremula
channels:
  - conda-forge
  - nodefaults
dependencies:
  - gcc
  - gxx
  - cmake
  - ninja
  - ccache
  - openmpi
  - hdf5=*=mpi_openmpi*
  - p4est
  - mumps-mpi
  - eigen
  - xsimd
  - fmt
  - tomlplusplus
  - cli11
  - muparser
  - nlohmann_json
  - libgdal-core
  - libgdal-netcdf
  - libnetcdf
  - pugixml
  - libmseed
  - zlib
  - vtk-base
  # VTK's CMake package does not load without these.
  - vtk-io-ffmpeg
  - tbb-devel
  - liblzma-devel
  - expat
  - gtest
  - python
  - pip
  - gdal
  - scipy
