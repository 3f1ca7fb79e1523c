"""A Spack recipe. It is untried.

Copy it to packages/tremula/ in a repository of your own, and then, in Tremula's checkout:

    spack dev-build tremula@main
"""

from spack.package import CMakePackage, conflicts, depends_on, variant, version


class Tremula(CMakePackage):
    """Seismic waves on adaptive meshes."""

    has_code = False
    version("main")

    variant("gdal", default=True, description="Surfaces from files, longitudes and maps")
    variant("vtk", default=False, description="Snapshots")
    variant("mumps", default=False, description="Implicit-explicit steps")

    conflicts("%gcc@:11")
    conflicts("platform=darwin")

    depends_on("c", type="build")
    depends_on("cxx", type="build")
    depends_on("cmake@3.22:", type="build")
    depends_on("mpi")
    depends_on("p4est@2.2:+mpi")
    depends_on("hdf5@1.10.7:+mpi")
    depends_on("eigen@3.4:")
    depends_on("xsimd@8.1:")
    depends_on("fmt@9:")
    depends_on("tomlplusplus@3.3:")
    for name in ("cli11", "nlohmann-json", "muparser", "pugixml", "netcdf-c", "libmseed", "zlib-api"):
        depends_on(name)
    depends_on("gdal@3.6:", when="+gdal")
    depends_on("vtk@9:", when="+vtk")
    depends_on("mumps+mpi+double", when="+mumps")

    def cmake_args(self) -> list[str]:
        return [
            self.define("TREMULA_TESTS", False),
            self.define("TREMULA_ARCH", "native"),
            self.define_from_variant("TREMULA_GDAL", "gdal"),
            self.define_from_variant("TREMULA_VTK", "vtk"),
            self.define_from_variant("TREMULA_MUMPS", "mumps"),
        ]
