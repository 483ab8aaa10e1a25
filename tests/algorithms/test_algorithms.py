"""Each algorithm, inside a running flowgraph, against its equations."""

import platform

import cvxopt
import equations as eq
import numpy as np
import pytest
from gnuradio import rjio
from numpy.testing import assert_allclose
from scipy.optimize import minimize
from support import LINE, Mixture, Rig, trained

X = Mixture(((12, 0), (-35, 10), (50, 3)), length=120).x
A = np.exp(1j * np.pi * np.arange(8) * np.sin(np.radians(10)))
R = eq.covariance(X)
S = np.random.default_rng(1).normal(size=(8, 3)) + 1j
STRONG = np.linalg.eigh(R)[1][:, -3:]


def in_flowgraph(algorithm, **options):
    if "forgetting" not in options:
        options.setdefault("memory", np.inf)
    block = rjio.lcmv(LINE, 10, algorithm, update_interval=1, **options)
    Rig(block, X).run()
    return block


def close(found, expected, tolerance=2e-4):
    return np.linalg.norm(found - expected) <= tolerance * np.linalg.norm(expected)


@pytest.mark.parametrize(
    ("algorithm", "options", "expected"),
    [
        ("delay-sum", {}, A / 8),
        ("smi", {}, eq.mvdr(R, A)),
        ("smi", {"memory": 40}, eq.mvdr(eq.covariance(X, 40), A)),
        ("smi", {"look_gains": 1j ** np.arange(8)}, eq.mvdr(R, A * 1j ** np.arange(8))),
        ("lcmv-rls", {"memory": 50, "initial_loading": 3}, eq.lcmv_rls(X, A, 50, 3)),
        ("lcmv-sg", {"step": 0.1, "memory": 30}, eq.lcmv_sg(X, A, 0.1, 30)),
        ("reduced-rank", {"matrix": S}, eq.within(S, R, A)),
        ("eigenspace", {}, eq.within(STRONG, R, A)),
        ("eigenspace", {"rank": 8}, eq.mvdr(R, A)),
        ("mswf", {"rank": 3}, eq.within(eq.krylov(R, A, 3), R, A)),
        ("avf", {"rank": 5}, eq.avf(R, A, 5)),
        ("power-inversion", {"reference": 2}, eq.mvdr(R, np.eye(8)[2])),
        ("rjio-rls", {"rank": 3, "loading": 1}, eq.Rjio(8, 10, 3, 1).least_squares(X)),
        (
            "rjio-batch",
            {"rank": 3, "loading": 1, "iterations": 1},
            eq.Rjio(8, 10, 3, 1).least_squares(X),
        ),
        ("rjio-sg", {"rank": 3, "loading": 1}, eq.Rjio(8, 10, 3, 1).gradient(X)),
        ("rjio-batch", {"published": True, "initial_loading": 2}, eq.mvdr(R + 2 * np.eye(8), A)),
    ],
)
def test_weights_follow_the_equations(algorithm, options, expected):
    assert close(in_flowgraph(algorithm, **options).weights(), expected)


@pytest.mark.parametrize(
    ("algorithm", "options", "basis"),
    [("loaded-smi", {}, np.eye(8)), ("reduced-rank", {"matrix": S}, S)],
)
def test_loading_is_a_multiple_of_the_noise_floor(algorithm, options, basis):
    weights = in_flowgraph(algorithm, loading=10, **options).weights()
    assert any(
        close(weights, eq.within(basis, R + 10 * noise * np.eye(8), A), 2e-3)
        for noise in np.linspace(0.08, 0.14, 300)
    )


PRINTED = [
    (
        "rjio-sg",
        eq.published_sg,
        {"matrix_step": 1e-3, "filter_step": 2e-3, "loading_step": 1e-3, "initial_loading": 0.5},
    ),
    (
        "rjio-rls",
        eq.published_rls,
        {
            "forgetting": 0.99,
            "delta": 0.1,
            "reduced_delta": 0.2,
            "loading_step": 1e-6,
            "initial_loading": 1e-3,
        },
    ),
]


@pytest.mark.parametrize(("algorithm", "transcription", "options"), PRINTED)
def test_published_recursions_are_the_printed_ones(algorithm, transcription, options):
    matrix, taps, loading = transcription(X, A, 4, **options)
    block = in_flowgraph(algorithm, published=True, **options)
    assert close(block.weights(), matrix @ taps / np.vdot(A, matrix @ taps), 1e-6)
    assert block.loading() == pytest.approx(loading)


def test_published_rank_adaptation_takes_the_least_output_power():
    algorithm, transcription, options = PRINTED[0]
    matrix, taps, _ = transcription(X, A, 8, **options)
    cut = [matrix[:, :rank] @ taps[:rank] for rank in range(3, 9)]
    powers = [np.vdot(w, R @ w).real / abs(np.vdot(A, w)) ** 2 for w in cut]
    assert in_flowgraph(algorithm, published=True, rank="auto", **options).rank() == 3 + np.argmin(
        powers
    )


def test_a_published_recursion_that_diverges_reports_it_and_restarts():
    beamformer = rjio.create("rjio-sg", LINE, 10, published=True, matrix_step=50, filter_step=50)
    assert np.isfinite(beamformer.process(Mixture().x)).all()
    assert beamformer.events["restart"] >= 1


@pytest.mark.parametrize("algorithm", ["rjio-sg", "rjio-rls"])
def test_rank_and_loading_adapt_to_the_scene(algorithm):
    assert trained(algorithm, Mixture(elements=2).x, rank="auto").rank == 2
    spread = Mixture(((13, 0),), elements=64).x + Mixture(((7, 0),), elements=64).x
    assert (
        trained(algorithm, spread, rank="auto").rank
        > trained(algorithm, Mixture().x, rank="auto").rank
    )
    assert (
        trained(algorithm, Mixture(((10, 0), (-35, -3))).x).loading
        > 1.2 * trained(algorithm, Mixture().x).loading
    )


def test_worst_case_design_agrees_with_a_cone_solver():
    def real(matrix):
        return np.block([[matrix.real, -matrix.imag], [matrix.imag, matrix.real]])

    root, (along, across) = real(np.linalg.cholesky(R).conj().T), real(A.conj()[None])
    cones = np.zeros((34, 17))  # the unknowns are a bound on the output, then w
    cones[0, 0], cones[1:17, 1:], cones[17, 1:], cones[18:, 1:] = (
        1,
        root,
        along,
        0.3 * np.sqrt(8) * np.eye(16),
    )
    problem = map(cvxopt.matrix, (np.eye(17)[0], -cones, -np.eye(34)[17]))
    equality = map(cvxopt.matrix, (np.append(0, across)[None], np.zeros(1)))
    options = {"show_progress": False, "reltol": 1e-9, "abstol": 1e-9}
    solution = np.ravel(
        cvxopt.solvers.conelp(
            *problem, {"l": 0, "q": [17, 17], "s": []}, *equality, options=options
        )["x"]
    )
    expected = solution[1:9] + 1j * solution[9:]
    assert close(
        in_flowgraph("wc-soc", uncertainty=0.3).weights(), expected / np.vdot(A, expected), 1e-3
    )


def test_robust_capon_takes_the_strongest_vector_in_the_ball():
    def vector(parts):
        return A + parts[:8] + 1j * parts[8:]

    ball = {"type": "ineq", "fun": lambda parts: 0.09 * 8 - parts @ parts}
    best = minimize(
        lambda parts: np.vdot(vector(parts), np.linalg.solve(R, vector(parts))).real,
        np.zeros(16),
        constraints=ball,
        tol=1e-14,
    )
    estimate = vector(best.x) * np.sqrt(8) / np.linalg.norm(vector(best.x))
    assert close(
        in_flowgraph("robust-capon", uncertainty=0.3).weights(), eq.mvdr(R, estimate), 1e-3
    )


def test_linear_constraints_give_the_lcmv_solution():
    block = in_flowgraph("smi", constraints=[(30, 0.5j)], nulls=[-10], derivatives=1)
    C = np.column_stack([A, (np.arange(8) - 3.5) * A, LINE.steering(30), LINE.steering(-10)])
    assert close(block.weights(), eq.lcmv(R, C, [1, 0, 0.5j, 0]))


def test_a_training_input_adapts_on_one_stream_and_applies_to_another():
    scene = Mixture(((13, 20), (-35, 30)))
    quiet = scene.mixed([0, 1])
    beamformer = rjio.create("smi", LINE, 10)
    output = beamformer.process(scene.x, training=quiet)
    assert np.array_equal(beamformer.weights, trained("smi", quiet).weights)
    assert scene.loss(beamformer.weights) < 1
    block = rjio.lcmv(LINE, 10, "smi", training_input=True)
    assert np.array_equal(Rig(block, np.hstack([scene.x, quiet])).run(), output)


@pytest.mark.parametrize("algorithm", sorted(set(rjio.ALGORITHMS) - {"power-inversion"}))
def test_a_unit_plane_wave_from_the_look_comes_out_with_amplitude_one(algorithm):
    wave = np.exp(0.3j * np.arange(5000))
    output = rjio.create(algorithm, LINE, 10).process(np.outer(wave, A))
    assert_allclose(output[100:], wave[100:], atol=0.02)


@pytest.mark.parametrize(
    ("algorithm", "options", "cause"),
    [
        ("mvdr", {}, "is not one of auto"),
        ("smi", {"rank": 3}, "no option 'rank'"),
        ("auto", {"memory": 0}, "memory must be"),
        ("auto", {"sector": np.nan}, "sector"),
        ("auto", {"look": np.inf}, "look"),
        ("auto", {"look": [0] * 33}, "at most 32"),
        ("smi", {"look": [0, 10]}, "only auto"),
        ("auto", {"update_interval": 2.5}, "whole number"),
        ("rjio-rls", {"rank": 9}, "from 1 to 8, not 9"),
        ("rjio-sg", {"rank": "best"}, "'auto' or"),
        ("rjio-sg", {"published": 1}, "True or False"),
        ("smi", {"nulls": [0]}, "dependent"),
        ("smi", {"nulls": [30, 150]}, "dependent"),
        ("smi", {"nulls": np.arange(10, 90, 10)}, "too many"),
        ("reduced-rank", {"matrix": np.ones((8, 2))}, "independent"),
        ("reduced-rank", {"matrix": np.ones((7, 1))}, "row for each"),
    ],
)
def test_a_bad_option_is_refused_by_name(algorithm, options, cause):
    for make in (rjio.create, rjio.lcmv):
        with pytest.raises(ValueError, match=cause):
            make(algorithm=algorithm, array=LINE, **options)


def test_bad_samples_and_a_bad_look_are_refused_and_lose_nothing():
    beamformer = trained("smi", X, nulls=[40])
    before = beamformer.weights
    with pytest.raises(ValueError, match=r"\(snapshots, 8\), not \(8, 120\)"):
        beamformer.process(X.T)
    with pytest.raises(TypeError, match="numbers"):
        beamformer.process([["a"] * 8])
    with pytest.raises(ValueError, match="dependent"):
        beamformer.look = 40
    assert beamformer.look == 10
    assert np.array_equal(beamformer.weights, before)


@pytest.mark.parametrize("algorithm", ["smi", "lcmv-rls"])
def test_rounding_does_not_spoil_the_null_on_a_very_strong_jammer(algorithm):
    over_noise = 70 if platform.machine() == "x86_64" else 60
    scene = Mixture(((10, 0), (-35, over_noise + 10), (50, 20)), snr=-10, length=40_000)
    assert scene.loss(trained(algorithm, scene.x).weights) < 0.1
