"""The regression gate's verdicts, on made-up measurements."""

import json
import math
import runpy
from pathlib import Path

import pytest

GATE = runpy.run_path(str(Path(__file__).parents[2] / "asv_bench/compare"))
TIME, COUNT = "solvers.Solvers.time_call('a', 9)", "counts.Visits.track_visits('a', 9)"


def failures(base, head):
    """Each case has a list of readings, of which the last one repeats."""
    readings = {"base": base | {"other": [1]}, "head": head | {"other": [1]}}

    def measure(commits, cases):
        return [
            {
                case: values.pop(0) if len(values) > 1 else values[0]
                for case, values in readings[commit].items()
                if cases is None or case in cases
            }
            for commit in commits
        ]

    return [line.partition(":")[0] for line in GATE["compare"](measure, "base", "head")]


@pytest.mark.parametrize(
    ("base", "head", "expected"),
    [
        ({TIME: [1]}, {TIME: [1.4]}, []),
        ({TIME: [1]}, {TIME: [2.1, 1.9, 1.6, 1.1]}, []),
        ({TIME: [1]}, {TIME: [2]}, [TIME]),
        ({TIME: [1, 3, None, 3]}, {TIME: [2]}, [TIME]),
        ({COUNT: [100]}, {COUNT: [104]}, []),
        ({COUNT: [100]}, {COUNT: [106, 100]}, [COUNT]),
        ({COUNT: [0]}, {COUNT: [1]}, [COUNT]),
        ({TIME: [None]}, {TIME: [9], COUNT: [9]}, []),
        ({TIME: [1]}, {TIME: [None]}, [TIME]),
        ({TIME: [None]}, {TIME: [None]}, [TIME]),
    ],
)
def test_verdicts(base, head, expected):
    assert failures(base, head) == expected


def test_nothing_to_compare_is_a_failure():
    assert GATE["compare"](lambda *_: [{TIME: 1}, {TIME: None}], "base", "head")


def test_reading_the_results_of_asv(tmp_path):
    results = {
        "f": [[2, None, math.nan], [["'a'", "'b'", "'c'"], ["9"]], [[3, 1, 2], None, None]],
        "g": [[5], []],
        "h": [None, [["1"]]],
    }
    stored = {"result_columns": ["result", "params", "samples"], "results": results}
    (tmp_path / "run.json").write_text(json.dumps(stored))
    expected = {"f('a', 9)": 1, "f('b', 9)": None, "g": 5, "h(1)": None}
    assert GATE["read_results"](tmp_path / "run.json") == expected
