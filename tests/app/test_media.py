"""Water, attenuation, anisotropy, flow and pores, and the other schemes."""

import json
import unittest

import media
import numpy as np
import orders
import quiet
from program import ROOT, run, worst_misfit
from program_case import REFERENCES, SCENARIOS, SMALL, ProgramCase, table

WATER = ["layer[0].vs=0", "layer[0].vp=1500", "layer[0].rho=1020"]
PORES = (
    "porosity=0.4,rho_solid=2500,rho_fluid=1020,tortuosity=2,permeability=1e-12,"
    "lambda=3.5777e9,mu=9.6334e9,m=5.7847e9,beta=0.3772"
)


def example(name):
    return ROOT / "examples" / f"{name}.toml"


class Accuracy(ProgramCase):
    def test_ocean(self):
        run(SCENARIOS / "ocean.toml", self.out)
        self.assertLess(worst_misfit(self.out, REFERENCES / "ocean"), 0.01)
        hydrophone = self.out / "seismograms" / "w1.csv"
        self.assertTrue(hydrophone.read_text().startswith("time,vx,vy,vz,p\n"))
        exact = table(REFERENCES / "ocean" / "w1.csv")[:, 4]
        self.assertLess(
            np.linalg.norm(table(hydrophone)[:, 4] - exact), 0.01 * np.linalg.norm(exact)
        )

    def test_loh3(self):
        record = run(SCENARIOS / "loh3.toml", self.out)
        self.assertLess(worst_misfit(self.out, REFERENCES / "loh3"), 0.01)
        self.assertLess(record["attenuation"]["q_error"], 0.02)

    def test_orders(self):
        for name, wave in list(orders.WAVES.items())[3:]:
            with self.subTest(name):
                fine = orders.study(wave, 2)["levels"][-1]
                self.assertGreater(min(fine["l2_order"], fine["energy_order"]), 2.5)

    def test_waves_that_decay(self):
        kosloff = "layer=[{vp=2,vs=1,rho=1,kosloff=1}]"
        water = "layer=[{vp=2,vs=0,rho=1,qp=10}]"
        crystal = "layer=[{vp=2,vs=1,rho=1,qp=30,qs=10,tilt=30,thomsen={epsilon=0.2,delta=0.1}}]"
        cases = [(kosloff, "sv"), (water, "p"), (crystal, "p"), (crystal, "sh")]
        # The drag's rate is about the frequency, and then a million times that.
        for viscosity, waves in ((50, ("p", "slow_p", "sv")), (5e7, ("p", "sv"))):
            pores = "porosity=0.4,rho_solid=2.5,rho_fluid=1,tortuosity=2,permeability=1"
            pores += f",lambda=3.6,mu=9.6,m=5.8,beta=0.4,viscosity={viscosity}"
            cases += [(f"layer=[{{pores={{{pores}}}}}]", wave) for wave in waves]
        steps = set()
        for layer, wave in cases:
            with self.subTest(layer + wave):
                keys = [layer, f"exact.polarisation={wave}", "mesh.degree=5", "mesh.box=[]"]
                record = run(example("attenuating-wave"), self.out, *keys)
                self.assertLess(record["error"]["energy"], 2e-3)
                steps |= {record["steps"]} if "pores" in layer else set()
        self.assertEqual(len(steps), 1)

    def test_a_point_source_in_moving_water(self):
        self.assertLess(max(media.moving_water(self.out, "mesh.accuracy=0.05").values()), 0.05)

    def test_a_porous_bed_reflects_as_plane_waves_do(self):
        keys = ["mesh.degree=3", "mesh.element_size=134", "pml.elements=2"]
        self.assertLess(max(media.porous_bed(self.out, *keys).values()), 0.01)

    def test_absorbing_layers_stay_quiet(self):
        for name in ("tilted apatite", "oblique flow", "water on pores"):
            with self.subTest(name):
                self.assertLess(quiet.remainder(name, self.out, share=0.2)[1], 0.01)

    def test_a_line_source_is_a_row_of_points(self):
        slab = ['boundary={south="periodic",north="periodic"}', "domain.y=[0,300]"]
        slab += ["receiver=[{name='a',position=[1800,100]}]", "mesh.accuracy=0.03"]
        pulse = "time_function={type='gaussian',sigma=0.2,t0=1}"
        line = f"source=[{{position=[0,0,-1000],line='y',moment={{xz=1e9}},{pulse}}}]"
        point = f"source=[{{position=[0,150,-1000],moment={{xz=3e11}},{pulse}}}]"
        run(SMALL, self.out, *slab, line)
        run(SMALL, self.folder / "points", *slab, point)
        self.assertLess(worst_misfit(self.out, self.folder / "points"), 0.01)

    def test_an_absent_layer_is_the_one_under_it(self):
        rock = "vp=6000,vs=3464,rho=2700"
        absent = f"layer=[{{vp=1500,vs=0,rho=1020,where='-1'}},{{top=-300,{rock}}}]"
        run(SMALL, self.out, absent, "mesh.element_size=700")
        run(SMALL, self.folder / "rock", f"layer=[{{{rock}}}]", "mesh.element_size=700")
        self.assertLess(worst_misfit(self.out, self.folder / "rock"), 0.02)

    def test_a_straight_step_lies_where_it_is_stated_on_any_mesh(self):
        water, rock = "vp=1500,vs=0,rho=1020", "vp=3400,vs=1963,rho=2500"
        step = f"layer=[{{{water}}},{{top=-650,where='x < 1130',{water}}},{{top=-1000,{rock}}}]"
        keys = [step, "time.end=4", "mesh.accuracy=0.05", "mesh.estimate=false"]
        record = run(SCENARIOS / "ocean.toml", self.out, *keys, "mesh.degree=4")
        run(SCENARIOS / "ocean.toml", self.folder / "other", *keys, "mesh.degree=7")
        self.assertLess(worst_misfit(self.out, self.folder / "other"), 0.05)
        self.assertNotIn("in steps", str(record["notes"]))
        oblique = self.call("check", example("bathymetry"), "--set=layer[1].where='x - y'")
        self.assertIn("in steps", oblique.stdout)

    def test_a_coast(self):
        keys = ["mesh.accuracy=0.3", "mesh.degree=3", "time.end=5", "layer[0].min_depth=120"]
        record = run(example("coast"), self.out, *keys, "output={}")
        self.assertEqual([r["vs"] for r in record["receivers"]], [0, 1963, 1963])
        self.assertGreater(record["receivers"][2]["position"][2], 400)
        columns = [
            table(self.out / "seismograms" / f"{r['name']}.csv") for r in record["receivers"]
        ]
        self.assertEqual([values.shape[1] for values in columns], [5, 4, 4])
        self.assertGreater(abs(columns[2][:, 1:]).max(), 0)

    def test_a_porous_rock_with_viscous_water_is_gassmanns(self):
        rho, stiff = 0.4 * 1020 + 0.6 * 2500, 3.5777e9 + 2 * 9.6334e9 + 0.3772**2 * 5.7847e9
        solid = f"layer=[{{vp={(stiff / rho) ** 0.5},vs={(9.6334e9 / rho) ** 0.5},rho={rho}}}]"
        pulse = "time_function={type='gaussian',sigma=0.2}"
        force = f"source=[{{position=[0,0,-1000],force=[1e9,0,2e9],{pulse}}}]"
        pores = f"layer=[{{pores={{{PORES},viscosity=1e-3,surface='sealed'}}}}]"
        run(SMALL, self.out, pores, force, "mesh.accuracy=0.03")
        run(SMALL, self.folder / "solid", solid, force, "mesh.accuracy=0.03")
        self.assertLess(worst_misfit(self.out, self.folder / "solid"), 0.03)
        header = (self.out / "seismograms" / "b.csv").read_text().split()[0]
        self.assertEqual(header, "time,vx,vy,vz,p,wx,wy,wz")


class Schemes(ProgramCase):
    def test_runge_kutta_agrees_with_ader(self):
        keys = ["mesh.degree=4", "mesh.element_size=800"]
        run(SMALL, self.folder / "ader", *keys)
        for flux in ("upwind", "penalty"):
            run(
                SMALL,
                self.out,
                *keys,
                f"scheme={{integrator='runge_kutta',flux='{flux}'}}",
                ranks=2,
            )
            self.assertLess(
                worst_misfit(self.out, self.folder / "ader"), 2e-3 if flux == "upwind" else 0.05
            )

    def test_leapfrog_keeps_its_energy_and_returns(self):
        record = run(example("conserving-flat"), self.out, "time.end=0.8", ranks=2)
        time, energy = table(self.out / "energy.csv").T
        self.assertLess(np.ptp(energy[time > 0.6]), 1e-12 * energy[-1])
        self.assertLess(record["return_error"], 1e-10)

    def test_one_study_compares_the_fluxes(self):
        options = ["--each=scheme.flux=upwind,central", "--levels=1", "--json"]
        studies = json.loads(self.call("study", example("plane-wave"), *options).stdout)
        errors = [studies[flux]["levels"][0]["l2_error"] for flux in ("upwind", "central")]
        self.assertLess(errors[0], errors[1])
        self.assertLess(errors[1], 0.05)


class Refusals(ProgramCase):
    def test_each(self):
        q = ["layer[0].qp=40", "layer[0].qs=20"]
        weak = "{c11=1e9,c13=9e9,c33=1e9,c44=1e9,c66=1e8}"
        for keys, words in [
            (q, "reference_frequency"),
            (["layer[0].qs=20"], r"layer\[0\].qp"),
            ([*q, "layer[0].qs=0", "attenuation.reference_frequency=1"], "at least 3"),
            ([f"layer=[{{rho=2000,stiffness={weak}}}]"], "not positive definite"),
            (["layer[0].flow=[1,0,0]"], "through a solid"),
            ([*WATER, "layer[0].flow=[1600,0,0]"], "supersonic"),
            (
                [*WATER, "layer[0].flow=[100,0,0]", "layer[1].top='-600+0.1*x'"],
                r"through layer\[1\]",
            ),
            ([*WATER, "source[0].position=[0,0,-300]"], "no shear"),
            (["layer[0].vs='depth < 100 ? 0 : 1600'"], "layer of its own"),
            (["source[0].line=y"], "periodic"),
            (["scheme={flux='central',integrator='ader'}"], "upwind damping"),
            (["scheme={flux='upwind',integrator='leapfrog'}"], "amplifies"),
            (["scheme.integrator=leapfrog"], "absorbs"),
            ([f"layer=[{{pores={{{PORES},viscosity=1e-3}}}}]", "scheme.flux=central"], "stiff"),
        ]:
            with self.subTest(words):
                done = self.call("check", SMALL, *(f"--set={key}" for key in keys), status=2)
                self.assertRegex(done.stderr, words)


if __name__ == "__main__":
    unittest.main()
