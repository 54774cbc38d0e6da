"""Prints the seconds that esda or scanpy takes on files that the R benchmarks wrote."""

import sys
import time
import warnings
from collections.abc import Callable

import numpy as np
import scipy.io
import scipy.sparse

warnings.simplefilter("ignore")


def seconds(call: Callable[[], object]) -> float:
    """The median of three runs, after one that compiles the peer's kernels."""
    times = []
    for _ in range(4):
        start = time.perf_counter()
        call()
        times.append(time.perf_counter() - start)
    return float(np.median(times[1:]))


def main(case: str, weights_path: str, values_path: str) -> None:
    weights = scipy.io.mmread(weights_path).tocsr()
    values = np.fromfile(values_path).reshape(-1, weights.shape[0])
    if case == "esda":
        import esda
        import libpysal

        w = libpysal.weights.WSP(weights).to_W()
        print(seconds(lambda: esda.Moran_Local(values[0], w, permutations=999, n_jobs=1, keep_simulations=False)))
    else:
        import scanpy

        genes = scipy.sparse.csr_matrix(values) if case == "scanpy-sparse" else values
        print(seconds(lambda: scanpy.metrics.morans_i(weights, genes)))


if __name__ == "__main__":
    main(*sys.argv[1:])
