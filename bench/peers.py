"""Prints the seconds that a peer takes on files that the R benchmarks wrote."""

import sys
import time
import warnings
from collections.abc import Callable

import numpy as np
import scipy.io
import scipy.sparse

warnings.simplefilter("ignore")


def seconds(call: Callable[[], object]) -> float:
    """The median of three runs, after one that compiles the peer's kernels and stands alone if it is very slow."""
    times = []
    for _ in range(4):
        start = time.perf_counter()
        call()
        times.append(time.perf_counter() - start)
        if times[0] > 60:
            return times[0]
    return float(np.median(times[1:]))


def on_polygons(case: str, path: str) -> None:
    """GeoDa keeps no neighbours between calls, so reading the file can be left out."""
    import pygeoda

    polygons = pygeoda.open(path)
    values = polygons.GetRealCol("x")

    def local(weights: pygeoda.Weight) -> object:
        return pygeoda.local_moran(weights, values, permutation_method="lookup-table", cpu_threads=1)

    if case == "geoda-local":
        weights = pygeoda.queen_weights(polygons)
        print(seconds(lambda: local(weights)))
    elif case == "geoda-job":
        print(seconds(lambda: local(pygeoda.queen_weights(polygons))))
    else:
        print(seconds(lambda: pygeoda.queen_weights(polygons)))


def on_points(case: str, path: str) -> None:
    """sm-rust finds the neighbours anew in each call, so its test is timed less that."""
    from sm_rust.gr import _n as native

    x, y, values = np.fromfile(path).reshape(3, -1)
    cells = native.cells_from_coords_py(x, y)
    nearest = native.Neighbors.knn(6)
    search = seconds(lambda: native.compute_moran_i_statistic_py(cells, values, nearest))
    if case == "smrust-knn":
        print(search)
    else:
        print(seconds(lambda: native.compute_moran_i_py(cells, values, nearest, 999, 1, 1)) - search)


def on_weights(case: str, weights_path: str, values_path: str) -> None:
    weights = scipy.io.mmread(weights_path).tocsr()
    values = np.fromfile(values_path).reshape(-1, weights.shape[0])
    if case == "esda":
        import esda
        import libpysal

        w = libpysal.weights.WSP(weights).to_W()
        print(seconds(lambda: esda.Moran_Local(values[0], w, permutations=999, n_jobs=1, keep_simulations=False)))
    elif case == "spreg":
        import libpysal
        import spreg

        w = libpysal.weights.WSP(weights).to_W(silence_warnings=True)
        print(seconds(lambda: spreg.ML_Lag(values[:1].T, values[1:].T, w, method="LU")))
    else:
        import scanpy

        genes = scipy.sparse.csr_matrix(values) if case == "scanpy-sparse" else values
        print(seconds(lambda: scanpy.metrics.morans_i(weights, genes)))


def on_genes(case: str, places_path: str, counts_path: str, p_path: str = "") -> None:
    """FlashS. It writes its p-values if they are wanted, and otherwise scales its time to the case's genes."""
    import flashs

    places = np.fromfile(places_path).reshape(2, -1).T
    counts = scipy.io.mmread(counts_path).tocsc().astype(float)
    model = flashs.FlashS().fit(places)
    if p_path:
        np.asarray(model.test(counts).pvalues, dtype=float).tofile(p_path)
        return
    genes = int(case.split("-")[1])
    model.test(counts[:, :2])
    few = seconds(lambda: model.test(counts[:, :2]))
    each = (seconds(lambda: model.test(counts)) - few) / (counts.shape[1] - 2)
    print(seconds(lambda: flashs.FlashS().fit(places)) + few + (genes - 2) * each)


if __name__ == "__main__":
    peer = sys.argv[1].split("-")[0]
    {"geoda": on_polygons, "smrust": on_points, "flashs": on_genes}.get(peer, on_weights)(*sys.argv[1:])
