#include "app/init_command.hpp"

#include "io/text/text_file.hpp"
#include "io/writers/output_folder.hpp"
#include "support/input_error.hpp"

namespace tremula {
namespace {

constexpr std::string_view kStarter =
    R"(# A Tremula scenario. Units are SI; x is east, y north and z up. Paths are relative to this file.
#   tremula check FILE    validates it, and shows the mesh and the cost
#   tremula run FILE      runs it; then open report.html in the output folder
#   tremula study FILE    refines it, and estimates its error

[domain]                      # where results count; absorbing layers go outside it
x = [-4000, 8000]
y = [-4000, 4000]
z = [-5000, 0]                # with topography, the top is the terrain
# origin = { longitude = 5.52, latitude = 45.01 }    # of x = y = 0; inputs in degrees need it

# [topography]
# file = "dem.tif"            # any raster, a list of tiles, or rows of x y z

[time]
end = 8.0

[mesh]
accuracy = 0.01               # the wanted relative misfit of the seismograms
# max_frequency = 1.0         # low-passes sources from files

[[layer]]                     # from the top down
vp = 4500                     # a number, or a formula such as "4000 + 0.5 * depth"
vs = 2500                     # 0 is water
rho = 2500
# qp = 200                    # with [attenuation] reference_frequency = 1.0
# qs = 100

[[layer]]
top = -1500
vp = 6000
vs = 3460
rho = 2700
# file = "ak135.tvel"         # in place of the three: a 1-D table or a 3-D grid

[[source]]
position = [0, 0, -3000]
strike = 30
dip = 60
rake = 90
m0 = 1e16                     # or mw = 4.6
time_function = { type = "gaussian", sigma = 0.35 }
# file = "CMTSOLUTION"        # in place of all that: CMTSOLUTION, NDK, QuakeML, SRF or FSP

[[receiver]]
name = "town"
position = [6000, 2000]       # two coordinates: on the surface
# file = "STATIONS"           # in place of both: STATIONS, FDSN text, StationXML or CSV

[output]
maps = ["pgv"]                # GeoTIFF; also "pga" and "pgd"
# formats = ["csv", "sac", "mseed", "hdf5"]
# movie_interval = 0.1        # the surface, for ParaView
)";

}  // namespace

void init_command(const std::filesystem::path& file) {
  if (is_taken(file)) throw InputError(file.string() + " already exists; name another file");
  write_text_file(file, kStarter);
}

}  // namespace tremula
