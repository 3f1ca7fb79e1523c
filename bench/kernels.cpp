// Whole steps of each kind of element and degree, against the machine's measured limits.
#include <benchmark/benchmark.h>
#include <fmt/format.h>

#include <bit>

#include "ader/solver.hpp"
#include "app/launch.hpp"
#include "app/progress.hpp"
#include "io/model/model_builder.hpp"
#include "planning/planner.hpp"
#include "support/lanes.hpp"

namespace tremula {
namespace {

/// The widest that the processor has, whichever the kernels use.
using Widest = xsimd::batch<float>;

template <class Work>
double best_rate(double amount, const Work& work) {
  double best = 0;
  for (int round = 0; round < 5; ++round) {
    const Stopwatch stopwatch;
    work();
    best = std::max(best, amount / stopwatch.seconds());
  }
  return best;
}

double peak_flops() {
  constexpr int kRounds = 4'000'000;
  constexpr int kChains = 12;
  return best_rate(2.0 * kRounds * kChains * Widest::size, [] {
    std::array<Widest, kChains> sums;
#pragma GCC unroll 12
    for (int chain = 0; chain < kChains; ++chain) sums[chain] = Widest(0.1F * chain);
    for (int round = 0; round < kRounds; ++round) {
#pragma GCC unroll 12
      for (int chain = 0; chain < kChains; ++chain)
        sums[chain] = fma(sums[chain], Widest(0.5F), Widest(1.0F));
    }
    Widest total(0.0F);
#pragma GCC unroll 12
    for (int chain = 0; chain < kChains; ++chain) total += sums[chain];
    benchmark::DoNotOptimize(total);
  });
}

/// Bytes read and written back, as a step does.
double peak_bandwidth() {
  std::vector<Widest> values((1 << 28) / sizeof(Widest), Widest(0.0F));
  return best_rate(2.0 * values.size() * sizeof(Widest), [&] {
    for (Widest& value : values) value += Widest(1.0F);
    benchmark::ClobberMemory();
  });
}

/// Counted from the kernels: three stages of 18 derivatives and the equations, then traces, lift
/// and faces.
double flops_per_node(int degree, bool is_box, int damped_axes) {
  const double stage = 18 * (degree + 2) + 54 + (is_box ? 0 : 45) + 36 * damped_axes;
  return 3 * stage + 36 + 108 + (is_box ? 81.0 : 330.0) / (degree + 1);
}

struct Kind {
  std::string name;
  std::vector<std::string> overrides;
  /// Unless 0, the vertical degrees of the even and the odd columns of elements.
  std::array<int, 2> vertical{};
};

struct Limits {
  double flops;
  double bandwidth;
};

void step(benchmark::State& state, const Kind& kind, const Limits& limits) {
  const auto degree = static_cast<int>(state.range(0));
  std::vector<std::string> overrides = kind.overrides;
  overrides.push_back(fmt::format("mesh.degree={}", degree));
  overrides.emplace_back("time.local_stepping=false");
  const Scenario scenario = read_scenario(TREMULA_SOURCE_DIR "/bench/block.toml", overrides);
  Model model = build_model(scenario).model;
  if (model.layers[0].loss == Loss::kNone) model.sources.clear();  // Q is fitted to their band
  Plan plan = make_plan(model, scenario.request);
  if (kind.vertical[0] > 0) {
    plan.degree_rule = [&](const MediumMesh&, const Cell& cell) {
      return Degrees{degree, kind.vertical[(cell.index[0] + cell.index[1]) % 2]};
    };
  }
  const Discretisation d = discretise(plan, Communicator::self(), 1e10);
  const std::unique_ptr<Solver> solver = make_solver(d);
  constexpr int kSteps = 4;
  while (state.KeepRunningBatch(kSteps)) solver->advance(kSteps);

  double flops = 0;
  for (const Cell& cell : d.forest.topology().cells) {
    flops += d.mesh.degrees(cell).nodes() * flops_per_node(degree, d.mesh.map().is_box(cell),
                                                           std::popcount(d.mesh.damped_axes(cell)));
  }
  const auto rate = [](double amount) {
    return benchmark::Counter(amount, benchmark::Counter::kIsIterationInvariantRate);
  };
  state.counters["nodes"] = rate(d.clusters.node_updates_per_cycle());
  const Layer& layer = model.layers[0];
  if (layer.physics == Physics::kSolid && layer.loss == Loss::kNone && kind.vertical[0] == 0)
    state.counters["%fma"] = rate(100 * flops / limits.flops);
  state.counters["%memory"] = rate(100 * 2 * local_memory(d) / limits.bandwidth);
}

std::vector<Kind> kinds() {
  const std::vector<std::string> pml{"domain.x=[0,1]", "boundary.west=\"pml\"",
                                     "boundary.east=\"free\"", "pml.elements=15"};
  std::vector<std::string> corner = pml;
  corner.insert(corner.end(),
                {"domain.y=[0,1]", "domain.z=[-1,0]", "boundary.south=\"pml\"",
                 "boundary.north=\"free\"", "boundary.bottom=\"pml\"", "pml.elements=12"});
  return {{"affine", {}},
          {"vertical_1", {}, {1, 1}},
          {"vertical_2", {}, {2, 2}},
          {"vertical_2_and_3", {}, {2, 3}},
          {"varying", {"layer[0].rho=\"1 + 0.01 * depth\""}},
          {"terrain", {"topography.formula=\"2 * sin(pi * x / 8)\""}},
          {"pml", pml},
          {"pml_corner", corner},
          {"attenuating",
           {"layer[0].qp=60", "layer[0].qs=30",
            "attenuation={reference_frequency=0.5,mechanisms=3}", "mesh.max_frequency=0.5"}},
          {"anisotropic", {"layer[0].thomsen={epsilon=0.2,delta=0.1}", "layer[0].tilt=30"}},
          {"fluid", {"layer[0].vs=0"}},
          {"moving_fluid", {"layer[0].vs=0", "layer[0].flow=[0.5,0,0]"}},
          {"porous",
           {"layer=[{pores={porosity=0.3,rho_solid=1,rho_fluid=0.5,tortuosity=2,viscosity=0,lambda="
            "1,mu=1,m=1,beta=0.5}}]"}}};
}

}  // namespace
}  // namespace tremula

int main(int count, char** arguments) {
  using namespace tremula;
  prepare_single_rank();
  const MpiSession session;
  benchmark::Initialize(&count, arguments);
  const Limits limits{peak_flops(), peak_bandwidth()};
  benchmark::AddCustomContext("FMA peak", fmt::format("{:.1f} Gflop/s", limits.flops / 1e9));
  benchmark::AddCustomContext("memory", fmt::format("{:.1f} GB/s", limits.bandwidth / 1e9));
  for (const Kind& kind : kinds()) {
    benchmark::RegisterBenchmark(kind.name.c_str(), step, kind, limits)
        ->DenseRange(kMinDegree, kMaxDegree)
        ->Unit(benchmark::kMillisecond);
  }
  benchmark::RunSpecifiedBenchmarks();
}
