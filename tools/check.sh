# Builds the tarball and runs R CMD check --as-cran on it, offline and outside the checkout.
# Any error, warning or note fails, apart from those that only report on this machine.
source "$(dirname "$0")/setup.sh"
need_r testthat spdep spatialreg spData bit64 units terra stars igraph broom dplyr glmmTMB generics ggplot2 \
    boot lme4 MASS mgcv nlme
need_programs checkbashisms:devscripts qpdf:qpdf
[ -n "${HAS_TARBALL:-}" ] || bash tools/tarball.sh
place=$(mktemp -d)
trap 'rm -rf "$place"' EXIT
cp moranspec_"$(sed -n 's/^Version: //p' DESCRIPTION)".tar.gz "$place"
mkdir -p "$place/empty/src/contrib"
touch "$place/empty/src/contrib/PACKAGES"
echo "options(repos = c(CRAN = 'file://$place/empty'))" >"$place/profile"
(
    cd "$place"
    unset NOT_CRAN MORANSPEC_DATA R_LIBS CARGO_TARGET_DIR
    export R_PROFILE_USER=$place/profile CARGO_NET_OFFLINE=true _R_CHECK_CRAN_INCOMING_REMOTE_=false \
        _R_CHECK_SYSTEM_CLOCK_=false _R_CHECK_FUTURE_FILE_TIMESTAMPS_=false
    # The library is most of the package, and R before 4.5 notes any size above 5 MB; this is our own cap.
    # It leaves out the debugging tables of Rust's standard library, which an installation with --strip drops.
    export _R_SHLIB_STRIP_=true R_STRIP_SHARED_LIB='strip -S' _R_CHECK_PKG_SIZES_THRESHOLD_=7
    R CMD check --as-cran --no-manual moranspec_*.tar.gz
) || true
cp "$place/moranspec.Rcheck/00check.log" build/r-check.log
tail -n 40 "$place"/moranspec.Rcheck/tests/*.fail 2>/dev/null || true
Rscript tools/check-log.R build/r-check.log
