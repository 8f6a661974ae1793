"""Every example in a docstring, the README or the manual gives what it shows."""

import doctest
import importlib.metadata
import re
from pathlib import Path

import pytest
from distributed import Client, LocalCluster

import lipreg

TOP = Path(__file__).parents[2]
PAGES = [TOP / "README.md", *sorted(TOP.glob("docs/*.md"))]


def assert_examples_hold(text, **names):
    text = re.sub(r"(?m)^```.*", "", text)
    examples = doctest.DocTestParser().get_doctest(text, names, "examples", None, 0)
    failed, tried = doctest.DocTestRunner().run(examples)
    assert tried
    assert not failed


def docstrings():
    for module in "lipreg", "lipreg.act", "lipreg.estimators":
        for name in importlib.import_module(module).__all__:
            thing = getattr(importlib.import_module(module), name)
            members = [getattr(thing, n) for n in vars(thing)] if isinstance(thing, type) else []
            for item in thing, *members:
                is_ours = callable(item) and name != "check_increasing"  # which is scikit-learn's
                if is_ours and ">>>" in (item.__doc__ or ""):
                    yield pytest.param(item.__doc__, id=item.__qualname__)


@pytest.mark.parametrize("text", list(docstrings()))
def test_docstring(text):
    assert_examples_hold(text)


@pytest.mark.parametrize(
    "page",
    [p for p in PAGES if ">>>" in p.read_text("utf-8") and p.name != "batches.md"],
    ids=lambda page: page.name,
)
def test_page(page):
    assert_examples_hold(page.read_text("utf-8"))


@pytest.mark.slow
def test_the_dask_recipes_on_two_processes():
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 1}
    with LocalCluster(n_workers=2, processes=True, **options) as cluster, Client(cluster) as client:
        assert_examples_hold((TOP / "docs/batches.md").read_text("utf-8"), client=client)
        done = client.run(lambda dask_worker: dask_worker.state.executed_count)
    assert len(done) == 2
    assert all(done.values())


def test_the_version_is_that_of_the_package():
    assert lipreg.__version__ == importlib.metadata.version("lipreg")
