# Runs the benchmarks named, or all of them, each in a fresh R on one thread.
# Set PYTHON to an interpreter that has pygeoda, sm-rust, esda, scanpy, spreg and flashs to include those peers.
source "$(dirname "$0")/setup.sh"
need_r sf spdep spatialreg spData RSpectra
install_here
export OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 NUMBA_NUM_THREADS=1 RAYON_NUM_THREADS=1
Rscript -e 'cat(R.version.string, "with spdep", format(packageVersion("spdep")), "\n")'
[ $# -gt 0 ] || set -- job maps methods global small local family residuals regression spectral awkward modes batch genes files
for name in "$@"; do
    echo "== $name"
    Rscript "bench/$name.R"
done
