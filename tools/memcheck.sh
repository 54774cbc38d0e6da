# Runs a sample of the tests under valgrind, and every compiled operation under gctorture.
source "$(dirname "$0")/setup.sh"
need_r testthat stars mgcv
need_programs valgrind:valgrind
install_here
Rscript tools/torture.R
ONLY=${ONLY:-'^(weights-prepare|range|report|fourier|exchange|dissimilarity|weights-files)$'} \
    R -d "valgrind --quiet --error-exitcode=9" --no-echo -f tools/test.R
R -d "valgrind --quiet --error-exitcode=9" --no-echo -f tools/torture.R --args plain
echo "valgrind and gctorture found nothing."
