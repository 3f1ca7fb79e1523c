// In place of vtk_output.cpp, in a build without VTK. A scenario that asks for snapshots is
// refused.
#include "io/writers/vtk_output.hpp"

namespace tremula {

void write_mesh(OutputFolder&, const Discretisation&) {}

void write_rupture_surface(OutputFolder&, const std::string&, const Rupture&) {}

void write_snapshot(OutputFolder&, const View&, const Discretisation&, const Solver&,
                    std::vector<double>&) {
  throw std::logic_error("this program was built without VTK");
}

}  // namespace tremula
