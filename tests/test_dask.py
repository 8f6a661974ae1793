"""The recipes of docs/batches.md, on a cluster of two processes."""

import os

import cases
import numpy as np
import pytest
import xarray as xr
from distributed import Client, LocalCluster
from numpy.testing import assert_array_equal
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

import lipreg

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def client():
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 1}
    with LocalCluster(n_workers=2, **options) as cluster, Client(cluster) as client:
        assert len(set(client.run(os.getpid).values()) - {os.getpid()}) == 2
        yield client


def test_a_stack_of_series(client):
    y = np.random.default_rng(0).normal(size=(50, 6, 8))
    stack = xr.DataArray(y, dims=["time", "row", "column"]).chunk(row=2, time=-1)

    def peak(block):
        fit = lipreg.unimodal(block, max_slope=0.1)
        return fit.values, fit.mode

    values, mode = xr.apply_ufunc(
        peak,
        stack,
        input_core_dims=[["time"]],
        output_core_dims=[["time"], []],
        dask="parallelized",
        output_dtypes=[float, np.intp],
    )
    expected = lipreg.unimodal(y, max_slope=0.1, axis=0)
    assert_array_equal(values.transpose(*stack.dims).compute(), expected.values)
    assert_array_equal(mode.compute(), expected.mode)


def test_a_forest_split_into_its_trees(client):
    rng, n = np.random.default_rng(0), 2000
    parent, z = cases.tree("deep", n, rng), rng.normal(size=n)
    parent[rng.integers(n, size=20)] = -1

    below = np.where(parent < 0, np.arange(n), parent)
    _, basin = connected_components(coo_array((np.ones(n), (np.arange(n), below)), shape=(n, n)))
    groups = [np.flatnonzero(basin % 4 == k) for k in range(4)]
    forests = [lipreg.Forest(np.searchsorted(cells, below[cells])) for cells in groups]
    heights = [z[cells] for cells in groups]
    futures = client.map(lipreg.tree_isotonic, heights, forests, increasing=False)
    values = np.empty(n)
    for cells, fit in zip(groups, client.gather(futures), strict=True):
        values[cells] = fit.values
    assert_array_equal(values, lipreg.tree_isotonic(z, parent, increasing=False).values)
