import csv
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context

import numpy as np
import pytest
from gnuradio.rjio.experiments import Algorithm, Interferer, Scene, run
from support import LINE, Mixture

SCENE = Scene(LINE, 10, [Interferer(-35, 20, start=100)])


class Fixed:
    def __init__(self, array, look):
        self.weights = array.steering(look)

    def process(self, samples):
        pass


def test_a_users_own_beamformer_gets_the_true_curves():
    curves = run(SCENE, {"mine": Fixed, "delay-sum": "delay-sum"}, [100, 101], runs=3)
    calm = 10 + 10 * np.log10(8)
    assert curves.mean("mine") == pytest.approx([calm, Mixture().sinr(LINE.steering(10))])
    assert curves.mean("delay-sum") == pytest.approx(curves.mean("mine"))
    assert curves.mean("optimum") == pytest.approx([calm, Mixture().optimum()])


@pytest.mark.parametrize(
    "pool", [ThreadPoolExecutor, lambda: ProcessPoolExecutor(2, get_context("spawn"))]
)
def test_curves_do_not_depend_on_the_executor(pool):
    beamformers = {"rjio": Algorithm("rjio-rls", rank=3)}
    with pool() as executor:
        curves = run(SCENE, beamformers, 200, 4, executor=executor)
    assert np.array_equal(curves.sinr_db["rjio"], run(SCENE, beamformers, 200, 4).sinr_db["rjio"])
    assert set(curves.mean("rjio", "rank")) == {3}
    assert curves.margin("rjio")[-1] > 0


def mvdr(covariance, steering):
    return np.linalg.solve(covariance, steering)


def test_a_function_of_the_covariance_is_an_algorithm():
    beamformers = {"smi": "smi", "bare": mvdr, "brief": Algorithm(np.linalg.solve, memory=30)}
    curves = run(SCENE, beamformers, [300], runs=3)
    assert curves.mean("bare") == pytest.approx(curves.mean("smi"), abs=0.5)
    assert curves.mean("brief") < curves.mean("smi") - 3
    assert repr(beamformers["brief"]) == "solve, memory=30"


def test_names_stay_text_in_the_csv_and_the_plot(tmp_path):
    names = ['=1+1,"x"', r"_cost $\oops$"]
    curves = run(SCENE, dict.fromkeys(names, Fixed), [5], runs=1)
    curves.to_csv(tmp_path / "c.csv")
    with (tmp_path / "c.csv").open(newline="") as file:
        assert [row["beamformer"] for row in csv.DictReader(file)] == [
            "'" + names[0],
            names[1],
            "optimum",
        ]
    curves.plot(tmp_path / "c.svg", names[1])
    assert (tmp_path / "c.svg").read_text().count("_cost") == 2


@pytest.mark.parametrize("arguments", [{"snapshots": 0}, {"snapshots": [5, 3]}, {"runs": 0}])
def test_a_bad_experiment_is_refused_by_name(arguments):
    with pytest.raises(ValueError, match=next(iter(arguments))):
        run(SCENE, ["smi"], **arguments)
