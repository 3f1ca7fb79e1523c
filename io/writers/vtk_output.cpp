#include "io/writers/vtk_output.hpp"

#include <fmt/format.h>
#include <vtkCellArray.h>
#include <vtkCellData.h>
#include <vtkFloatArray.h>
#include <vtkHigherOrderHexahedron.h>
#include <vtkNew.h>
#include <vtkPointData.h>
#include <vtkPoints.h>
#include <vtkUnstructuredGrid.h>
#include <vtkXMLUnstructuredGridWriter.h>

#include "ader/elements/element_section.hpp"
#include "ader/elements/resample_element.hpp"
#include "ader/observers/surface_sampler.hpp"
#include "amr/meshing/footprint.hpp"
#include "amr/together.hpp"

namespace tremula {
namespace {

/// Readers order the nodes of a Lagrange hexahedron by this version. VTK would state an older one
/// if the first rank happened to have no such cell.
constexpr const char* kPieceFileHead =
    "<?xml version=\"1.0\"?>\n<VTKFile type=\"UnstructuredGrid\" version=\"2.2\" "
    "byte_order=\"LittleEndian\" header_type=\"UInt64\" "
    "compressor=\"vtkLZ4DataCompressor\">\n  <UnstructuredGrid>\n    ";

/// All ranks' parts, one after the other.
void write_shared(OutputFolder& folder, const std::string& name, const std::string& part,
                  const Communicator& communicator) {
  if (communicator.size() == 1) return together(communicator, [&] { folder.write(name, part); });
  std::string partial;
  on_root(communicator, [&] { partial = folder.start(name); });
  if (!communicator.write_in_order(communicator.first_nonempty(partial), part))
    throw SharedFailure(
        fmt::format("cannot write {}; is the disk full?", (folder.path() / name).string()));
  on_root(communicator, [&] { folder.finish(partial, name); });
}

/// One rank's part of a data set.
class Piece {
 public:
  Piece() {
    vtkNew<vtkPoints> points;
    points->SetDataTypeToDouble();
    grid_->SetPoints(points);
    grid_->AllocateEstimate(1, 8);
  }

  vtkFloatArray* point_array(const char* name, int components) {
    return add_array(grid_->GetPointData(), name, components);
  }
  vtkFloatArray* cell_array(const char* name) { return add_array(grid_->GetCellData(), name, 1); }

  /// `map` is on equidistant points. They are added with q varying fastest.
  void add_element(const ElementMap& map, int order) {
    const std::vector<Vec3> points = map.points(equidistant(order));
    const std::array orders{order, order, order};
    const int n = order + 1;
    std::vector<vtkIdType> ids(points.size());
    for (int i = 0; i < std::ssize(points); ++i) {
      ids[vtkHigherOrderHexahedron::PointIndexFromIJK(i % n, i / n % n, i / (n * n),
                                                      orders.data())] =
          grid_->GetPoints()->InsertNextPoint(points[i].data());
    }
    grid_->InsertNextCell(order == 1 ? VTK_HEXAHEDRON : VTK_LAGRANGE_HEXAHEDRON, std::ssize(ids),
                          ids.data());
  }

  void add_section(const ElementSection& section) {
    const vtkIdType first = grid_->GetPoints()->GetNumberOfPoints();
    for (const Vec3& point : section.points) grid_->GetPoints()->InsertNextPoint(point.data());
    for (const auto& [a, b, c, d] : section.quadrilaterals)
      grid_->InsertNextCell(VTK_QUAD, 4,
                            std::array{first + a, first + b, first + c, first + d}.data());
  }

  /// The cells between a tensor product of points, which are added with x varying fastest. It may
  /// be flat along one axis.
  void add_lattice(const std::array<std::vector<double>, 3>& lines) {
    const vtkIdType first = grid_->GetPoints()->GetNumberOfPoints();
    std::vector<vtkIdType> strides;
    vtkIdType stride = 1;
    for (const std::vector<double>& line : lines) {
      if (line.size() > 1) strides.push_back(stride);
      stride *= std::ssize(line);
    }
    for (vtkIdType n = 0; n < stride; ++n) {
      Vec3 point{};
      bool opens_cell = strides.size() > 1;
      for (vtkIdType axis = 0, rest = n; axis < 3; rest /= std::ssize(lines[axis++])) {
        const std::size_t i = rest % lines[axis].size();
        point[axis] = lines[axis][i];
        opens_cell = opens_cell && (i + 1 < lines[axis].size() || i == 0);
      }
      grid_->GetPoints()->InsertNextPoint(point.data());
      if (!opens_cell) continue;
      std::vector<vtkIdType> ids{first + n};
      for (const vtkIdType step : strides) {
        for (std::size_t i = 0, count = ids.size(); i < count; ++i) ids.push_back(ids[i] + step);
      }
      grid_->InsertNextCell(strides.size() == 3 ? VTK_VOXEL : VTK_PIXEL, std::ssize(ids),
                            ids.data());
    }
  }

  vtkIdType cell_count() { return grid_->GetNumberOfCells(); }

  std::string encoded(const std::string& name) {
    vtkNew<vtkXMLUnstructuredGridWriter> writer;
    writer->WriteToOutputStringOn();
    writer->SetInputData(grid_);
    writer->SetByteOrderToLittleEndian();
    writer->SetHeaderTypeToUInt64();
    writer->SetCompressorTypeToLZ4();
    writer->SetDataModeToBinary();
    if (writer->Write() == 0) throw std::runtime_error("VTK cannot encode " + name);
    return writer->GetOutputString();
  }

  /// Writes STEM.pvtu, and all ranks' pieces into one file under pieces/. Collective.
  void write(OutputFolder& folder, const std::string& stem, const Communicator& communicator) {
    const std::string name = fmt::format("pieces/{}.vtu", stem);
    std::string part;
    together(communicator, [&] {
      part = encoded(name);
      if (communicator.rank() + 1 < communicator.size())
        part.erase(part.rfind("</UnstructuredGrid>"));
      part.erase(0, part.find("<Piece"));
      if (communicator.is_root()) part.insert(0, kPieceFileHead);
    });
    write_shared(folder, "snapshots/" + name, part, communicator);
    on_root(communicator, [&] {
      std::string text =
          "<?xml version=\"1.0\"?>\n<VTKFile type=\"PUnstructuredGrid\" "
          "version=\"2.2\">\n<PUnstructuredGrid GhostLevel=\"0\">\n"
          "<PPoints><PDataArray type=\"Float64\" NumberOfComponents=\"3\"/></PPoints>\n";
      text += declarations("PPointData", grid_->GetPointData()) +
              declarations("PCellData", grid_->GetCellData());
      text += fmt::format("<Piece Source=\"{}\"/>\n", name);
      folder.write("snapshots/" + stem + ".pvtu", text + "</PUnstructuredGrid>\n</VTKFile>\n");
    });
  }

 private:
  static vtkFloatArray* add_array(vtkFieldData* data, const char* name, int components) {
    vtkNew<vtkFloatArray> array;
    array->SetName(name);
    array->SetNumberOfComponents(components);
    data->AddArray(array);
    return array.Get();
  }

  static std::string declarations(std::string_view tag, vtkFieldData* data) {
    std::string text;
    for (int i = 0; i < data->GetNumberOfArrays(); ++i) {
      text += fmt::format("<PDataArray type=\"Float32\" Name=\"{}\" NumberOfComponents=\"{}\"/>\n",
                          data->GetArrayName(i), data->GetArray(i)->GetNumberOfComponents());
    }
    return fmt::format("<{0}>\n{1}</{0}>\n", tag, text);
  }

  vtkNew<vtkUnstructuredGrid> grid_;
};

/// The points of a view that fall to this rank's tile of the grid.
std::array<std::vector<double>, 3> grid_lines(const View& view, const GridPlan& layout,
                                              const Tiling::Tile& tile) {
  const Box& core = layout.pml.core;
  std::array<std::vector<double>, 3> lines{{{}, {}, layout.vertical().points(kWhole)}};
  for (int axis = 0; axis < 3; ++axis) {
    std::vector<double>& line = lines[axis];
    for (int i = 0; axis < 2 && i <= tile.size[axis]; ++i)
      line.push_back(layout.axes[axis].point(kWhole, tile.first[axis] + i));
    for (double& x : line) x = std::clamp(x, core[axis].low, core[axis].high);
    line.erase(std::unique(line.begin(), line.end()), line.end());
    if (line.size() == 1) line.clear();
    if (view.kind != View::Kind::kSlice || view.axis != axis || line.empty()) continue;
    const bool is_here =
        line.front() <= view.position &&
        (view.position < line.back() ||
         (axis < 2 && view.position == core[axis].high && line.back() == core[axis].high));
    line.assign(is_here ? 1 : 0, view.position);
  }
  if (lines[0].empty() || lines[1].empty() || lines[2].empty()) lines[0] = lines[1] = {};
  return lines;
}

}  // namespace

void write_mesh(OutputFolder& folder, const Discretisation& d) {
  const Topology& topology = d.forest.topology();
  const BrickMap& map = d.mesh.map();
  Piece piece;
  std::vector<vtkFloatArray*> arrays;
  for (const char* name : {"level", "cluster", "rank", "layer", "pml", "vp", "vs", "rho",
                           "horizontal_degree", "vertical_degree", "cut", "dry"})
    arrays.push_back(piece.cell_array(name));
  for (int e = 0; e < topology.local_count; ++e) {
    const Cell& cell = topology.cells[e];
    const int order = map.is_box(cell) ? 1 : d.scheme.degree;
    piece.add_element(map.element(cell, equidistant(order), equidistant(order)), order);
    const Medium medium = d.mesh.central_medium(cell);
    const std::array<double, 12> values{1.0 * cell.level,
                                        1.0 * d.clusters.of_element[e],
                                        1.0 * topology.owners[e],
                                        1.0 * layer_in(d.mesh.model(), map, cell),
                                        d.mesh.damped_axes(cell) != 0 ? 1.0 : 0.0,
                                        medium.vp,
                                        medium.vs,
                                        medium.rho,
                                        1.0 * d.mesh.degrees(cell).horizontal,
                                        1.0 * d.mesh.degrees(cell).vertical,
                                        d.mesh.is_cut(cell) ? 1.0 : 0.0,
                                        d.mesh.is_dry(cell) ? 1.0 : 0.0};
    for (std::size_t i = 0; i < values.size(); ++i)
      arrays[i]->InsertNextValue(static_cast<float>(values[i]));
  }
  piece.write(folder, "mesh", d.forest.communicator());
}

void write_rupture_surface(OutputFolder& folder, const std::string& name, const Rupture& rupture) {
  Piece piece;
  for (const auto& [label, value] : {std::pair("rupture_time", &RuptureCell::rupture_time),
                                     std::pair("slip", &RuptureCell::slip),
                                     std::pair("peak_slip_rate", &RuptureCell::peak_slip_rate),
                                     std::pair("shear_stress", &RuptureCell::shear_stress)}) {
    vtkFloatArray* array = piece.cell_array(label);
    for (const RupturePart& part : rupture.parts) {
      for (const RuptureCell& cell : part.cells)
        array->InsertNextValue(static_cast<float>(cell.*value));
    }
  }
  for (const RupturePart& part : rupture.parts) {
    for (const RuptureCell& cell : part.cells)
      piece.add_section({{}, {cell.corners.begin(), cell.corners.end()}, {{0, 1, 2, 3}}});
  }
  folder.write(name, piece.encoded(name));
}

void write_snapshot(OutputFolder& folder, const View& view, const Discretisation& d,
                    const Solver& solver, std::vector<double>& times) {
  const Topology& topology = d.forest.topology();
  const std::vector<double> locals = equidistant(d.scheme.degree);
  Piece piece;
  vtkFloatArray* velocity = piece.point_array("velocity", 3);
  vtkFloatArray* stress = piece.point_array("stress", 6);
  const bool has_pores =
      std::ranges::any_of(d.mesh.model().layers, tremula::has_pores, &Layer::physics) ||
      std::ranges::any_of(d.mesh.model().basins, [](const Basin& basin) {
        return tremula::has_pores(basin.fill.physics);
      });
  vtkFloatArray* pore_pressure = has_pores ? piece.point_array("pore_pressure", 1) : nullptr;
  vtkFloatArray* filtration = has_pores ? piece.point_array("filtration", 3) : nullptr;
  const std::array labels{piece.cell_array("level"), piece.cell_array("cluster"),
                          piece.cell_array("rank")};
  const auto label_new_cells_as = [&](const std::array<int, 3>& values) {
    for (std::size_t i = 0; i < labels.size(); ++i) {
      while (labels[i]->GetNumberOfValues() < piece.cell_count())
        labels[i]->InsertNextValue(static_cast<float>(values[i]));
    }
  };
  const auto label_new_cells = [&](int e) {
    label_new_cells_as({topology.cells[e].level, d.clusters.of_element[e], topology.owners[e]});
  };
  const auto add_values = [&](const State& q) {
    if (has_pores) {
      pore_pressure->InsertNextTuple1(-q[kSuction]);
      filtration->InsertNextTuple3(q[kWx], q[kWy], q[kWz]);
    }
    velocity->InsertNextTuple3(q[kVx], q[kVy], q[kVz]);
    stress->InsertNextTuple6(q[kXx], q[kYy], q[kZz], q[kXy], q[kYz], q[kXz]);
  };
  for (int e = 0; e < topology.local_count; ++e) {
    const Cell& cell = topology.cells[e];
    if (d.mesh.damped_axes(cell) != 0 || d.mesh.is_dry(cell) ||
        (view.kind == View::Kind::kSurface && !is_at_surface(d.mesh, cell)))
      continue;
    if (view.kind == View::Kind::kVolume) {
      piece.add_element(shown_element(d.mesh, cell, locals, locals), d.scheme.degree);
      label_new_cells(e);
      for (const State& q : resample_element(d.mesh.basis(cell), solver.state(e), locals))
        add_values(q);
      continue;
    }
    const int intervals = 2 * d.scheme.degree;
    const ElementSection section =
        view.kind == View::Kind::kSurface
            ? top_of(d.mesh, cell, intervals)
            : section_of(d.mesh, cell, view.axis, view.position, intervals);
    if (section.locals.empty()) continue;
    piece.add_section(section);
    label_new_cells(e);
    const std::vector<State> nodes = solver.state(e);
    for (const Vec3& local : section.locals)
      add_values(evaluate_element(d.mesh.basis(cell), nodes, local));
  }
  if (d.grid && view.kind != View::Kind::kSurface) {
    const auto lines = grid_lines(view, *d.grid, solver.grid()->tile());
    piece.add_lattice(lines);
    label_new_cells_as({-1, d.clusters.count() - 1, d.communicator().rank()});
    for (const State& q : solver.grid()->samples(lines)) add_values(q);
  }
  const auto stem = [&](std::size_t index) { return fmt::format("{}-{:05}", view.name, index); };
  const Communicator& communicator = d.forest.communicator();
  piece.write(folder, stem(times.size()), communicator);
  times.push_back(solver.time() - d.mesh.model().lead);
  on_root(communicator, [&] {
    std::string text =
        "<?xml version=\"1.0\"?>\n<VTKFile type=\"Collection\" version=\"1.0\">\n<Collection>\n";
    for (std::size_t i = 0; i < times.size(); ++i)
      text += fmt::format("<DataSet timestep=\"{:.9g}\" file=\"{}.pvtu\"/>\n", times[i], stem(i));
    folder.write("snapshots/" + view.name + ".pvd", text + "</Collection>\n</VTKFile>\n");
  });
}

}  // namespace tremula
