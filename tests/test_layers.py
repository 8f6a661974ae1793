"""The kernels' layers: each uses only more basic ones."""

import re
from pathlib import Path

import pytest

KERNELS = Path(__file__).parents[1] / "lipreg/_kernels"
LAYERS = ["core", "act", "messages", "path", "tree", "fast_paths", "graph", ""]
SOURCES = sorted(p.relative_to(KERNELS) for p in KERNELS.rglob("*.p*") if p.suffix != ".pyc")


def layer_of(parts):
    return parts[0] if parts and parts[0] in LAYERS else ""


def wrong_way(source, text):
    """The modules that a file takes from a higher layer, or not by a relative name."""
    found = []
    pattern = r"(?m)^\s*(?:from|c?import)\s+(\.+|lipreg)([\w.]*)"
    for dots, name in re.findall(pattern, text):
        up = len(dots) - 1
        if dots == "lipreg" or up > len(source.parent.parts):
            found += [] if source.suffix == ".pyi" else [dots + name]  # stubs name facade types
            continue
        target = [*source.parent.parts[: len(source.parent.parts) - up], *name.split(".")]
        if LAYERS.index(layer_of(target)) > LAYERS.index(layer_of(source.parts)):
            found.append(dots + name)
    return found


def test_no_import_runs_the_wrong_way():
    assert {layer_of(source.parts) for source in SOURCES} == set(LAYERS)
    assert {source.parent.name for source in SOURCES} == set(LAYERS)
    found = {s: wrong_way(s, (KERNELS / s).read_text("utf-8")) for s in SOURCES}
    assert not {source: names for source, names in found.items() if names}


@pytest.mark.parametrize(
    "line",
    [
        "from ..fast_paths.heaps cimport fit_by_heaps",
        "from ..tree cimport ordering",
        "from ..gaps cimport fill_gaps",
        "from .. cimport gaps",
        "from ..._forest import Forest",
        "cimport lipreg._kernels.gaps",
    ],
)
def test_a_wrong_import_would_be_seen(line):
    assert wrong_way(Path("path/scan.pyx"), f"from ..core.problem cimport at\n{line}\n")


def test_a_stub_belongs_to_a_module_that_python_imports():
    python = "".join(p.read_text("utf-8") for p in KERNELS.parent.rglob("*.py"))
    stubs = [source.stem for source in SOURCES if source.suffix == ".pyi"]
    assert stubs
    assert [name for name in stubs if f".{name} import" not in python] == []
