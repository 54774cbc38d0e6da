# Runs the benchmarks named, or all of them, each in a fresh R on one thread.
source "$(dirname "$0")/setup.sh"
need_r spdep spData RSpectra
install_here
export OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 NUMBA_NUM_THREADS=1
Rscript -e 'cat(R.version.string, "with spdep", format(packageVersion("spdep")), "\n")'
[ $# -gt 0 ] || set -- global
for name in "$@"; do
    echo "== $name"
    Rscript "bench/$name.R"
done
