"""Measure the installed lipreg beside its peers, and rewrite docs/performance.md.

It takes about 45 minutes. Run nothing else meanwhile. To renew only some parts, name them: machine,
estimator, reading, usual_cases, robust_cases, grids, beside_peers, small_calls, hardest, plot.
"""

import multiprocessing
import os
import pickle
import platform
import re
import sys
from concurrent.futures import ProcessPoolExecutor
from importlib.metadata import version
from itertools import product
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from benchmarks import peers, queries, ratios, workloads
from benchmarks.measures import best_times, peak_bytes
from benchmarks.workloads import MILLION

DOCS = Path(__file__).resolve().parents[1] / "docs"


def table(head, rows):
    lines = [head, ["---"] + ["---:"] * (len(head) - 1), *rows]
    return "\n".join(f"| {' | '.join(map(str, line))} |" for line in lines)


def machine():
    info = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", info.read_text() if info.exists() else "")
    names = "lipreg", "numpy", "scipy", "scikit-learn", "higra", "matcouply", "piqp"
    names += ("model-diagnostics",)
    return (
        f"{model[1] if model else platform.processor()}, {os.cpu_count()} cores, "
        f"{platform.system()}, Python {platform.python_version()}; "
        f"{', '.join(f'{name} {version(name)}' for name in names)}."
    )


def estimator():
    columns = []
    for model in queries.MODELS:
        suite = queries.Estimator()
        suite.setup(model)
        timed = suite.track_fit, suite.track_predict, suite.track_predict_one
        sizes = " / ".join(f"{len(pickle.dumps(each)) / 1000:.0f}" for each in suite.models)
        columns.append([*(f"{track(model):.2f}" for track in timed), sizes])
    names = "`fit`", "`predict` of a million", "`predict` of one", "pickle, kB: ours / its"
    return table(
        ["Our time / scikit-learn's", "Plain", "Sloped"], zip(names, *columns, strict=True)
    )


def reading():
    ratios = [queries.Evaluate().track_ratio(*p) for p in product(*queries.Evaluate.params)]
    return (
        f"`Fit.predict` of one value takes {queries.PredictOne().track_microseconds(MILLION):.0f} "
        "µs on a million unsorted points.\n`AffineCompositionTree.evaluate` takes "
        f"{min(ratios):.1f} to {max(ratios):.1f} times as long as `numpy.interp`, for a thousand or"
        "\na million random places on a thousand to a million vertices."
    )


def usual_cases():
    return in_units_of_p(workloads.SQUARED + workloads.GRAPHS)


def robust_cases():
    return in_units_of_p(workloads.ROBUST)


def grids():
    rows = []
    for name in workloads.GRIDS:
        calls = [workloads.call(f"grid_isotonic/{name}", side**2) for side in (100, 316)]
        small, large = best_times(*calls, budget=6)
        cells = f"{1e3 * small:,.0f}", f"{1e3 * large:,.0f}", f"{np.log10(large / small):.2f}"
        rows.append([f"`{name}`", *cells, f"{peak_bytes(calls[1]) / 316**2:.0f}"])
    return table(["Grid", "100 by 100, ms", "316 by 316, ms", "Exponent", "Bytes per cell"], rows)


def in_units_of_p(cases):
    rows, unit = [], peers.unit(MILLION)
    for case in cases:
        call = workloads.call(case, MILLION)
        ours, p = best_times(call, unit, budget=4)
        memory = peak_bytes(call) / MILLION
        rows.append([f"`{case}`", f"{1e3 * ours:,.0f}", f"{ours / p:.2f}", f"{memory:.0f}"])
    return table(["Case", "ms", "P", "Bytes per vertex"], rows)


def resident_bytes(peer, case, n):
    """Run in a fresh process: how far one call raises the resident memory. Linux only."""

    def status(field):
        return 1024 * int(re.search(rf"{field}:\s*(\d+)", Path("/proc/self/status").read_text())[1])

    call = workloads.call(case, n)
    call = call if peer is None else peers.call(peer, call)
    Path("/proc/self/clear_refs").write_text("5")
    before = status("VmRSS")
    call()
    return status("VmHWM") - before


def resident_per_vertex(peer, case, n):
    if platform.system() != "Linux":
        return "-"
    os.environ["MALLOC_MMAP_THRESHOLD_"] = "65536"  # or glibc would reuse the set-up's pages
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as fresh:
        return f"{fresh.submit(resident_bytes, peer, case, n).result() / n:.0f}"


def beside_peers():
    rows = []
    for peer, case in peers.PAIRS:
        n = peers.size(peer, case)
        ours, answers = workloads.call(case, n), []
        theirs = peers.call(peer, ours)
        (other,) = best_times(lambda theirs=theirs, answers=answers: answers.append(theirs()))
        (mine,) = best_times(ours)
        distance = np.abs(answers[0] - ours().values).max() / np.ptp(ours.args[0])
        memory = " / ".join(resident_per_vertex(who, case, n) for who in (peer, None))
        cells = f"{n:,}", f"{1e3 * other:,.0f}", f"{other / mine:,.1f}", memory, f"{distance:.0e}"
        rows.append([f"{peer} on `{case}`", *cells])
    head = ["Peer", "n", "Its ms", "Its time / ours", "Its bytes / ours", "Its distance"]
    return table(head, rows)


def small_calls():
    rows = []
    for n in 16, 256, 4096:
        calls = (workloads.call(f"isotonic/ramp{v}", n) for v in ("/free", ""))
        hundreds = (lambda c=c: [c() for _ in range(100)] for c in (peers.unit(n), *calls))
        rows.append([f"{n:,}", *(f"{1e4 * t:.1f}" for t in best_times(*hundreds))])
    return table(["Points", "SciPy, µs", "lipreg, no slope bound", "lipreg, slope bound"], rows)


def hardest():
    found = {}
    for case in ratios.Growth.params:
        n = ratios.Growth.size(case)
        large, small = (best_times(workloads.call(case, size))[0] for size in (10 * n, n))
        memory = peak_bytes(workloads.call(case, n)) / n
        function, _, name = case.partition("/")
        function = f"`{function}`{', robust' if case.endswith(('median', 'huber')) else ''}"
        found.setdefault(function, []).append((1e6 * small / n, name, n, large / small, memory))
        print(case, *found[function][-1][2:], flush=True)
    rows = []
    for function, results in found.items():
        time, name, n, _, _ = max(results)
        growth, memory = (max(result[k] for result in results) for k in (3, 4))
        cells = f"{n:,}", f"`{name}`", f"{time:.1f}", f"{growth:.1f}", f"{memory:.0f}"
        rows.append([function, *cells])
    head = ["Function", "n", "Slowest input", "Its µs per vertex", "Worst growth", "Most bytes"]
    return table(head, rows)


def plot():
    sizes = np.geomspace(10, MILLION, 6).round().astype(int)
    panels = {
        "Rising path": ("isotonic/medium", "SciPy"),
        "One peak": ("unimodal/bump", "matcouply"),
        "Rising tree": ("tree_isotonic/binary", "higra"),
    }
    figure, axes = plt.subplots(1, 3, figsize=(10, 3.6), sharey=True, layout="constrained")
    for ax, (title, (case, peer)) in zip(axes, panels.items(), strict=True):
        lines = [("lipreg", case, "C0-o"), ("lipreg", f"{case}/free", "C0--o")]
        lines += [(peer, f"{case}/free", "C1--s")]
        lines += [] if "unimodal" in case else [("PIQP", case, "C3-^")]
        for who, what, style in lines:
            calls = (workloads.call(what, n) for n in sizes.tolist())
            calls = (call if who == "lipreg" else peers.call(who, call) for call in calls)
            times = [best_times(call, budget=0.5)[0] for call in calls]
            label = who + (", no slope bound" if "free" in what else "")
            ax.loglog(sizes, times, style, markersize=4, label=label)
        ax.set(title=f"{title}: {case.partition('/')[2]}", xlabel="vertices")
        ax.grid(alpha=0.3)
        ax.legend(fontsize=8, loc="upper left")
    axes[0].set_ylabel("seconds")
    figure.savefig(DOCS / "figures/performance.png", dpi=110)


def main(names):
    page = DOCS / "performance.md"
    text = page.read_text(encoding="utf-8")
    parts = machine, estimator, reading, usual_cases, robust_cases, grids, beside_peers
    for part in *parts, small_calls, hardest:
        if names and part.__name__ not in names:
            continue
        start, end = f"<!-- {part.__name__} -->", "<!-- end -->"
        before, _, rest = text.partition(start)
        text = f"{before}{start}\n\n{part()}\n\n{end}{rest.partition(end)[2]}"
        page.write_text(text, encoding="utf-8")
    if not names or "plot" in names:
        plot()


if __name__ == "__main__":
    main(sys.argv[1:])
