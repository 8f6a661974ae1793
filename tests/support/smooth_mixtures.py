"""The mixtures of ``mixtures.py``, with smoothing."""

import itertools
from dataclasses import dataclass, replace
from decimal import Decimal

import mixtures
import numpy as np
from fast_paths import ALL, allowing
from oracles import EPS, Loss, assert_feasible, shortfall
from smooth_oracles import SmoothProblem

import lipreg

LARGEST = 3000
EXACT = 60  # vertices, up to which the oracle is asked


@dataclass
class Mixture:
    plain: mixtures.Mixture
    smoothing: float | str
    story: str

    def fit(self, fast_paths=ALL, **options):
        plain = self.plain
        options = plain.options | {"smoothing": self.smoothing} | options
        with allowing(fast_paths):
            return getattr(lipreg, plain.function)(*plain.arguments, **options)

    def posed(self, fit):
        """The fit's problem, with steps and with slopes, and its values and slopes in order."""
        plain, index = self.plain, np.argsort(self.plain.shuffle)
        low, high = (plain.options[name] for name in ("min_slope", "max_slope"))
        if np.ndim(low) and len(plain.arguments) == 1:
            low, high = np.append(low, 0), np.append(high, 0)
        problems = [plain.problem, replace(plain.problem, least=low, most=high)]
        if plain.options.get("valley") or "increasing" in plain.options:
            problems[1] = problems[1].falling()
        if fit.mode is not None:
            problems = [each.with_mode(plain.shuffle[fit.mode]) for each in problems]
        smooth = SmoothProblem(problems[1], plain.lengths, fit.smoothing)
        return problems[0], smooth, fit.values[index], fit.slopes[index]


def draw(seed, largest=LARGEST):
    drawn = (mixtures.draw([seed, k], min(largest, LARGEST)) for k in itertools.count())
    plain = next(each for each in drawn if each.function != "tree_unimodal")
    dice, problem, n = mixtures.Dice(seed), plain.problem, len(plain.lengths)
    length = np.median(plain.lengths) or 1
    averaged = {
        "some": lambda: n ** dice.rng.random(),
        "little": lambda: 10 ** dice.rng.uniform(-8, 0),
        "all": lambda: n * 10 ** dice.rng.uniform(0, 4),
        "auto": lambda: None,
    }
    points, smoothing = dice.pick("smoothing", averaged, usual=0.4), "auto"
    if points is not None:
        bulk = problem.y[~problem.outlier]
        size = (np.ptp(bulk) if len(bulk) else 0) or 1
        force = 1 if problem.loss == Loss() else min((problem.loss.delta or 1) / size, 1)
        force = 1 / size if problem.loss.power == 1 else force
        with np.errstate(over="ignore", under="ignore"):
            smoothing = problem.weights.mean() * length**3 * points**4 * force
        smoothing = float(np.clip(smoothing, 1e-305, 1e305))
    story = " ".join([f"seed {seed}:", plain.story.partition(": ")[2], *dice.story])
    return Mixture(plain, smoothing, story)


def allowance(smooth, values, slopes):
    """What the rounding of the values and slopes may add to the objective."""
    problem = smooth.problem
    has_bulk = len(set(problem.y[(problem.weights > 0) & ~problem.outlier].tolist())) > 1
    extent, size = mixtures.spread(problem.clipped(values) if has_bulk else problem, values)
    shift = 8 * EPS * size + 1e-13 * extent + 1e-300
    base = smooth.objective(values, slopes)
    shifted = sum(abs(smooth.objective(values + s, slopes) - base) for s in (shift, -shift))
    away = values + shift * np.where(values < smooth.problem.y, -1, 1)
    steepest = max(np.abs(slopes).max(), (extent or size) / (smooth.lengths.sum() or 1))
    noise = Decimal(64 * EPS * steepest) ** 2 * sum(k for *_, k in smooth.bends())
    noise += 2 * (noise * (base - smooth.objective(values, 0 * slopes))).sqrt()
    return base * Decimal("1e-9") + abs(smooth.objective(away, slopes) - base) + shifted + noise


def attempt(mixture, fast_paths, **options):
    """Return what `posed` does, or None if the problem is found infeasible."""
    try:
        fit = mixture.fit(fast_paths, **options)
    except lipreg.InfeasibleError:
        if mixture.plain.function != "unimodal":
            assert shortfall(mixture.plain.problem) > 0, "a feasible problem was refused"
        return None
    problem, smooth, values, slopes = mixture.posed(fit)
    assert_feasible(problem, values)
    mixtures.assert_loss(problem, values, fit.loss, "the loss is not that of the values")
    extent, size = mixtures.spread(problem, values)
    edges = list(smooth.above)
    misses = values[problem.parent[edges]] - values[edges] - (slopes * smooth.lengths)[edges]
    assert (abs(misses) <= 1e-11 * extent + 16 * EPS * size + 1e-300).all(), "wrong slopes"
    return smooth, values, slopes


def assert_as_good(fit, values, objective, message):
    """In their values for least squares, and otherwise in their objectives."""
    smooth, own, _ = fit
    if smooth.problem.loss != Loss():
        assert smooth.objective(*fit[1:]) - objective <= 2 * allowance(*fit), message
        return
    extent, size = mixtures.spread(smooth.problem, values)
    # Where gaps on a tree share one freedom, there is more than one way to be flattest. And a gap
    # that is far longer than the edges beside it magnifies the last bit of their data.
    lengths = smooth.lengths[smooth.lengths > 0]
    is_plain = len(smooth.main) == len(smooth.above) and np.ptp(np.log10([1, *lengths])) < 5
    counted = (smooth.problem.weights > 0) | is_plain
    assert np.abs(own - values)[counted].max() <= 1e-9 * extent + 16 * EPS * size + 1e-300, message


def judge(mixture):
    """Raise AssertionError unless the fit is right."""
    usual, n = attempt(mixture, ALL), len(mixture.plain.lengths)
    if usual is None:
        return
    smooth, values, slopes = usual
    objective = smooth.objective(values, slopes)
    fixed = {"smoothing": smooth.smoothing}
    if mixture.plain.function == "unimodal":
        fixed["mode"] = mixture.fit().mode
        near = np.clip(fixed["mode"] + np.array([-5, -2, -1, 1, 2, 5]), 0, n - 1)
        for mode in range(n) if n < 20 else [*near, *np.random.default_rng(n).integers(n, size=4)]:
            rival = attempt(mixture, ALL, **fixed | {"mode": mode})
            if rival is not None:
                margin = allowance(*usual) + allowance(*rival)
                assert objective <= rival[0].objective(*rival[1:]) + margin, f"{mode} is better"
    assert_as_good(attempt(mixture, 0, **fixed), values, objective, "the fast path disagrees")
    if n <= EXACT:
        best, _, least = smooth.solve(values)
        assert_as_good(usual, best, least, "the oracle disagrees")
