// With no predictor a step is  q + dt L q,  which gives the semi-discrete operator L exactly.
#include <gtest/gtest.h>

#include <Eigen/Cholesky>

#include "ader/elements/packed_element.hpp"
#include "tests/ader/rough_box.hpp"

namespace tremula {
namespace {

Discretisation semi_discrete(Plan plan) {
  plan.scheme.predictor_depth = 0;
  plan.scheme.local_stepping = false;
  plan.scheme.integrator = Integrator::kAder;
  return on_one_rank(plan);
}

/// Maps the unknowns to variables whose squared norm is twice the energy, memory included.
class EnergyVariables {
 public:
  explicit EnergyVariables(const Discretisation& d) : d_(d) {
    for (const Cell& cell : d.topology().cells) {
      const std::vector<double> volumes = d.mesh.volumes(cell);
      const ElementSamples element = d.mesh.element(cell);
      for (std::size_t node = 0; node < volumes.size(); ++node)
        forms_.push_back(form_of(element.medium(node), d.mesh.kind(cell), volumes[node]));
    }
  }

  Eigen::VectorXd operator()(const Solver& solver) const {
    std::vector<double> result;
    auto next_form = forms_.begin();
    for (int e = 0; e < d_.topology().local_count; ++e) {
      const ElementKind kind = d_.mesh.kind(d_.topology().cells[e]);
      const int nodes = kind.degrees.nodes();
      const PartWidths widths = part_widths(kind, 0);
      const std::vector<State> states = solver.state(e);
      const std::vector<double> values = values_of<double>(solver.pack(e));
      for (int node = 0; node < nodes; ++node) {
        const Form& form = *next_form++;
        const auto add = [&](const Matrix& column) {
          for (int i = 0; i < column.rows(); ++i) result.push_back(column(i, 0));
        };
        const double* memory =
            values.data() + (widths[kFrame] + widths[kFluid]) * nodes + widths[kLoss] * node;
        const Matrix velocities = form.medium.velocities_of(states[node]);
        Matrix relaxed = form.medium.stresses_of(states[node]);
        add(form.roots[0] * velocities);
        for (std::size_t l = 2; l < form.roots.size(); ++l) {
          Matrix own(form.roots[l].rows(), 1);
          for (int i = 0; i < own.rows(); ++i) own(i, 0) = *memory++;
          add(form.roots[l] * own);
          if (kind.loss == Loss::kConstantQ) relaxed = relaxed + -1 * own;
        }
        add(form.roots[1] * relaxed);
      }
    }
    return Eigen::Map<Eigen::VectorXd>(result.data(), std::ssize(result));
  }

 private:
  struct Form {
    Medium medium;
    std::vector<Matrix> roots;  ///< for the velocities, the relaxed stresses, and each memory
  };

  Form form_of(const Medium& medium, const ElementKind& kind, double volume) const {
    Form form{medium, {square_root(volume * medium.inertia()), {}}};
    Matrix relaxed = medium.stiffness();
    for (int l = 0; l < kind.mechanisms; ++l) {
      const auto [share, bulk] = d_.mesh.relaxation().mechanisms(medium)[l];
      Matrix own = share * medium.stiffness();
      for (int i = 0; i < 9 && own.rows() > 1; ++i) own(i / 3, i % 3) += bulk;
      relaxed = relaxed + -1 * own;
      form.roots.push_back(square_root(volume * inverse(own)));
    }
    if (kind.loss == Loss::kKosloff) form.roots.push_back(medium.kosloff * form.roots[0]);
    form.roots[1] = square_root(volume * inverse(relaxed));
    return form;
  }

  const Discretisation& d_;
  std::vector<Form> forms_;
};

/// Whether no field gains energy beyond round-off, and how much the fields lose.
struct Rates {
  bool never_gains;
  double largest_loss;
  double largest_entry;
};

// The damping of a random field's jumps would hide a small gain. This leaves no field to hide it.
Rates assembled_rates(const Plan& plan) {
  const Discretisation d = semi_discrete(plan);
  const Topology& topology = d.topology();
  EXPECT_TRUE(std::ranges::any_of(topology.contacts, [](const Contact& contact) {
    return contact.coarse_side != Contact::kNone;
  }));
  const EnergyVariables variables(d);
  const std::unique_ptr<Solver> solver = make_solver(d);
  std::vector<std::string> zeros(topology.local_count);
  for (int e = 0; e < topology.local_count; ++e) zeros[e] = solver->pack(e);
  const Eigen::Index size = variables(*solver).size();
  std::vector<std::vector<std::pair<Eigen::Index, double>>> basis;  // each lies within one node
  Eigen::MatrixXd changes(size, size);
  for (int e = 0; e < topology.local_count; ++e) {
    for (std::size_t i = 0; i < zeros[e].size() / sizeof(double); ++i) {
      for (int other = 0; other < topology.local_count; ++other)
        solver->unpack(other, zeros[other]);
      std::vector<double> unit(zeros[e].size() / sizeof(double));
      unit[i] = 1;
      solver->unpack(e, packed(unit));
      const Eigen::VectorXd before = variables(*solver);
      solver->advance(1);
      changes.col(std::ssize(basis)) = (variables(*solver) - before) / before.norm();
      auto& entries = basis.emplace_back();
      for (Eigen::Index row = 0; row < size; ++row) {
        if (before[row] != 0) entries.emplace_back(row, before[row] / before.norm());
      }
    }
  }
  Eigen::MatrixXd rates = Eigen::MatrixXd::Zero(size, size);
  for (Eigen::Index j = 0; j < size; ++j) {
    for (Eigen::Index i = 0; i < size; ++i) {
      for (const auto& [row, value] : basis[i]) rates(i, j) += value * changes(row, j);
    }
  }
  const Eigen::MatrixXd loss =
      1e-13 * Eigen::MatrixXd::Identity(size, size) - rates - rates.transpose();
  return {loss.llt().info() == Eigen::Success, loss.diagonal().maxCoeff(),
          loss.cwiseAbs().maxCoeff()};
}

/// One coarse element under or over eight fine ones, so that the media meet on a hanging face.
std::vector<std::string> smallest_mesh(std::vector<std::string> overrides) {
  overrides.insert(overrides.end(),
                   {"mesh.degree=2", "mesh.element_size=1000", "mesh.box[0].element_size=600",
                    "attenuation={reference_frequency=3,mechanisms=1}"});
  return overrides;
}

class EnergyRate : public testing::TestWithParam<std::string> {};

TEST_P(EnergyRate, IsNegativeForRandomFields) {
  for (int degree = 2; degree <= 8; ++degree) {
    const Discretisation d = semi_discrete(
        rough_box({"mesh.nodes=" + GetParam(), "mesh.degree=" + std::to_string(degree)}));
    const EnergyVariables variables(d);
    const std::unique_ptr<Solver> solver = make_solver(d);
    set_random_field(d, *solver, degree);
    const Eigen::VectorXd before = variables(*solver);
    EXPECT_NEAR(before.squaredNorm() / 2 / total_energy(*solver), 1, 1e-12);
    solver->advance(1);
    EXPECT_LT(before.dot(variables(*solver) - before), 0);
  }
}

TEST_P(EnergyRate, IsAtMostRoundOffForEveryField) {
  const Rates rates = assembled_rates(rough_box(smallest_mesh({"mesh.nodes=" + GetParam()})));
  EXPECT_TRUE(rates.never_gains);
  EXPECT_GT(rates.largest_loss, 0.01);
}

TEST(EnergyRateOfBentElements, IsAtMostRoundOffForEveryField) {
  const Plan plan =
      twisted(rough_box({"mesh.degree=2", "domain.z=[-400,0]",
                         "layer=[{vp=4000, vs=2100, rho=\"2400 + x\"}]",
                         "source[0].position=[400,300,-200]", "receiver=[]",
                         "mesh.box=[{x=[100,200], y=[100,200], z=[-100,-50], element_size=400}]",
                         "mesh.element_size=600", "boundary.south=free", "boundary.north=clamped"}),
              0.06);
  EXPECT_TRUE(assembled_rates(plan).never_gains);
}

INSTANTIATE_TEST_SUITE_P(AllNodeSets, EnergyRate, testing::Values("gauss", "lobatto", "radau"));

/// The scenario would refuse this flow, which crosses every face. The scheme must lose energy even
/// so.
Plan with_flows(Plan plan, const std::array<bool, 2>& moves) {
  for (int i = 0; i < 2; ++i) {
    if (!moves[i]) continue;
    Medium medium = plan.model.medium(i, {});
    medium.physics = Physics::kMovingFluid;
    medium.flow = {300, -500.0 + 700 * i, 200};
    plan.model.layers[i].medium = Layer::of(Surface(), medium).medium;
    plan.model.layers[i].physics = medium.physics;
  }
  return plan;
}

struct Sort {
  std::string medium;
  bool moves = false;
};

const std::vector<Sort>& sorts() {
  static const std::vector<Sort> kSorts{{kRock},
                                        {kWater},
                                        {"vp = 1700, vs = 0, rho = 1300", true},
                                        {kTriclinic},
                                        {porous("viscosity = 0")},
                                        {porous("viscosity = 0, surface = 'sealed'")},
                                        {porous("viscosity = 0, surface = { resistance = 2e6 }")},
                                        {kRock + ", qp = 30, qs = 20"},
                                        {kTriclinic + ", qp = 25, qs = 20"},
                                        {kWater + ", qp = 50"},
                                        {kRock + ", kosloff = 20"}};
  return kSorts;
}

Plan pair_of(std::size_t upper, std::size_t lower, const std::vector<std::string>& overrides) {
  return with_flows(rough_box_of(sorts()[upper].medium, sorts()[lower].medium, overrides),
                    {sorts()[upper].moves, sorts()[lower].moves});
}

TEST(EnergyRateOfMedia, IsNegativeForRandomFieldsInEveryPair) {
  for (std::size_t upper = 0; upper < sorts().size(); ++upper) {
    for (std::size_t lower = 0; lower < sorts().size(); ++lower) {
      const Discretisation d = semi_discrete(pair_of(upper, lower, smallest_mesh({})));
      const EnergyVariables variables(d);
      const std::unique_ptr<Solver> solver = make_solver(d);
      set_random_field(d, *solver, 1);
      const Eigen::VectorXd before = variables(*solver);
      if (upper < 7 && lower < 7) {
        EXPECT_NEAR(before.squaredNorm() / 2 / total_energy(*solver), 1, 1e-12);
      }
      solver->advance(1);
      EXPECT_LT(before.dot(variables(*solver) - before), 0) << upper << " on " << lower;
    }
  }
}

TEST(EnergyRateOfMedia, IsAtMostRoundOffForEveryField) {
  // Every kind of face, with the cheaper medium in the eight fine elements where there is a choice.
  for (const auto& [upper, lower] : std::vector<std::array<std::size_t, 2>>{{1, 0},
                                                                            {0, 1},
                                                                            {1, 2},
                                                                            {2, 2},
                                                                            {2, 0},
                                                                            {2, 3},
                                                                            {2, 4},
                                                                            {1, 3},
                                                                            {3, 0},
                                                                            {3, 4},
                                                                            {1, 4},
                                                                            {1, 5},
                                                                            {1, 6},
                                                                            {6, 1},
                                                                            {0, 5},
                                                                            {5, 4},
                                                                            {9, 7},
                                                                            {9, 8},
                                                                            {1, 10}}) {
    const std::string nodes = (upper + lower) % 2 == 0 ? "gauss" : "lobatto";
    const Rates rates =
        assembled_rates(pair_of(upper, lower, smallest_mesh({"mesh.nodes=" + nodes})));
    EXPECT_TRUE(rates.never_gains) << upper << " on " << lower;
    EXPECT_GT(rates.largest_loss, 0.01);
  }
}

TEST(EnergyRateOfMedia, IsAtMostRoundOffWhereTheyVaryFromNodeToNode) {
  const std::string crystal =
      "vp = '4000 + x', vs = 2100, rho = '2400 - z', tilt = 'x / 20', thomsen = { epsilon = 'x / "
      "5000', gamma = 0.1 }";
  std::string pores = porous("viscosity = 0, surface = { tau = 'x < 400 ? 0 : 1e-9 * x' }");
  pores.replace(pores.find("0.4"), 3, "'0.3 + x / 5000'");
  for (const std::string& lower : {crystal, pores})
    EXPECT_TRUE(assembled_rates(rough_box_of(kWater, lower, smallest_mesh({}))).never_gains);
}

TEST(EnergyRateOfIndependentSea, IsAtMostRoundOffForEveryField) {
  for (const std::string nodes : {"gauss", "lobatto", "radau"}) {
    const Plan plan = pair_of(
        1, nodes == "gauss" ? 6 : 0,
        {"mesh.nodes=" + nodes, "mesh.degree=2", "mesh.element_size=700", "domain.z=[-800,0]",
         "mesh.box=[]", "receiver=[]", "mesh.independent_sea={element_size=340}"});
    const Rates rates = assembled_rates(plan);
    EXPECT_TRUE(rates.never_gains) << nodes;
    EXPECT_GT(rates.largest_loss, 0.01);
  }
}

TEST(EnergyRateOfDegrees, IsNegativeForRandomFields) {
  for (unsigned seed = 0; seed < 8; ++seed) {
    const Discretisation d = semi_discrete(
        with_random_degrees(pair_of(seed % 7, (seed + 3) % 7,
                                    {seed % 2 == 0 ? "mesh.nodes=gauss" : "mesh.nodes=lobatto"}),
                            kLeastDegrees, {kMaxDegree, kMaxDegree}, seed));
    const EnergyVariables variables(d);
    const std::unique_ptr<Solver> solver = make_solver(d);
    set_random_field(d, *solver, seed);
    const Eigen::VectorXd before = variables(*solver);
    EXPECT_NEAR(before.squaredNorm() / 2 / total_energy(*solver), 1, 1e-12);
    solver->advance(1);
    EXPECT_LT(before.dot(variables(*solver) - before), 0) << seed;
  }
}

TEST(EnergyRateOfDegrees, IsAtMostRoundOffForEveryField) {
  unsigned seed = 0;
  for (const auto& [upper, lower] :
       std::vector<std::array<std::size_t, 2>>{{0, 0}, {1, 0}, {1, 3}, {2, 4}}) {
    const std::string nodes = ++seed % 2 == 0 ? "gauss" : "lobatto";
    const Rates rates = assembled_rates(
        with_random_degrees(pair_of(upper, lower, smallest_mesh({"mesh.nodes=" + nodes})),
                            kLeastDegrees, {3, 3}, seed));
    EXPECT_TRUE(rates.never_gains) << upper << " on " << lower;
    EXPECT_GT(rates.largest_loss, 0.01);
  }
}

// With the central flux no damping can hide a face that gains or loses.
TEST(EnergyRateOfDegrees, IsZeroForRandomFieldsWithTheCentralFlux) {
  for (unsigned seed = 0; seed < 8; ++seed) {
    const Discretisation d = semi_discrete(
        with_random_degrees(pair_of(seed / 2 % 2, seed < 4 ? 0 : 4,
                                    {seed % 2 == 0 ? "mesh.nodes=gauss" : "mesh.nodes=lobatto",
                                     "scheme.flux=central", "boundary.east=free"}),
                            kLeastDegrees, {kMaxDegree, kMaxDegree}, seed));
    const EnergyVariables variables(d);
    const std::unique_ptr<Solver> solver = make_solver(d);
    set_random_field(d, *solver, seed);
    const Eigen::VectorXd before = variables(*solver);
    solver->advance(1);
    const Eigen::VectorXd change = variables(*solver) - before;
    EXPECT_LT(std::abs(before.dot(change)), 1e-13 * before.norm() * change.norm()) << seed;
  }
}

TEST(EnergyRateOfFluxes, IsZeroIfCentralAndNegativeWithAPenalty) {
  for (const std::size_t lower : {0, 4}) {
    const Rates central = assembled_rates(
        pair_of(1, lower, smallest_mesh({"scheme.flux=central", "boundary.east=free"})));
    EXPECT_LT(central.largest_entry, 1e-12);
    const Rates penalty = assembled_rates(pair_of(
        1, lower, smallest_mesh({"scheme={flux='penalty',penalty=0.3}", "boundary.east=free"})));
    EXPECT_TRUE(penalty.never_gains);
    EXPECT_GT(penalty.largest_loss, 0.01);
  }
}

}  // namespace
}  // namespace tremula
