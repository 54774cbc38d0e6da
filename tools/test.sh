# Every check that decides whether a change can land. Ends with "N passed, N failed".
source "$(dirname "$0")/setup.sh"
results=build/results
rm -rf $results
mkdir -p $results
echo "0 0" >$results/counts

summarise() {
    local status=$?
    awk -v status=$status '{ passed += $1; failed += $2 }
        END { if (status && !failed) failed = 1; print passed " passed, " failed " failed"; exit (failed > 0) }' \
        $results/counts || exit 1
}
trap summarise EXIT

# check name command...: one check, whose output is shown only if it fails.
check() {
    local name=$1 start=$SECONDS
    shift
    if "$@" >"$results/$name" 2>&1; then
        echo "1 0" >>$results/counts
        echo "ok      $name ($((SECONDS - start)) s)"
    else
        echo "0 1" >>$results/counts
        cat "$results/$name"
        echo "FAILED  $name"
    fi
}

rust_checks() {
    check rustfmt cargo fmt --all --check
    check rustfmt-fuzz cargo fmt --manifest-path fuzz/Cargo.toml --check
    check clippy cargo clippy --workspace --all-targets --all-features --locked -- -D warnings
    check cargo-check cargo check --workspace --all-features --locked
    # Linting links nothing, so libFuzzer need not be compiled.
    check clippy-fuzz env CUSTOM_LIBFUZZER_PATH="$PWD/build/libunused.a" \
        cargo clippy --manifest-path fuzz/Cargo.toml --target-dir target --locked -- -D warnings
    check rust-tests cargo test --all-features --locked --no-fail-fast
    awk '/^test result/ { print $4, $6 }' $results/rust-tests >>$results/counts
    check cargo-package cargo package -p moranspec-core --allow-dirty --locked
    check crate-licence cmp LICENSE.md core/LICENSE.md
}

r_checks() {
    echo "0 0" >build/r-counts
    check testthat env NOT_CRAN=true Rscript tools/test.R
    cat build/r-counts >>$results/counts
    grep -A6 'Skipped tests' $results/testthat || true
    check bare-library env ONLY='interface|prepare|spdep|files|points|export' bash tools/test-bare.sh
    check imports Rscript tools/imports.R
    check wrappers Rscript tools/wrappers.R --check
}

firmware_checks() {
    check header bash tools/header.sh --verify
    check firmware bash tools/firmware.sh
    grep -E '^(Readings|thumb|riscv|  )' $results/firmware || true
}

# Everything is installed first, because the checks run side by side.
need_r testthat lintr spdep spatialreg spData bit64 units terra stars igraph broom dplyr glmmTMB ggplot2 knitr rmarkdown \
    boot lme4 MASS mgcv nlme future SeuratObject SingleCellExperiment HDF5Array
need_programs pandoc:pandoc xz:xz-utils checkbashisms:devscripts qpdf:qpdf qemu-system-arm:qemu-system-arm \
    qemu-system-riscv32:qemu-system-misc arm-none-eabi-gcc:gcc-arm-none-eabi cmake:cmake
cargo clippy --version >/dev/null 2>&1 || rustup component add clippy rustfmt
cargo fetch --quiet --locked

# Each crate is compiled once here, so there is nothing for an incremental build to save.
export CARGO_INCREMENTAL=0
rust_checks &
rust_lane=$!
# The tarball's vendored crates are compiled, and every later installation links that archive.
export MORANSPEC_ARCHIVE=$PWD/build/libmoranspec.a
rm -f "$MORANSPEC_ARCHIVE"
check tarball bash tools/tarball.sh
install_here
export HAS_TARBALL=1 IS_INSTALLED=1
r_checks &
r_lane=$!
firmware_checks &
firmware_lane=$!
# The whole suite runs in the other lane, so R CMD check gets a part.
check R-CMD-check env MORANSPEC_TESTS='interface|prepare|files|report|clusters$' bash tools/check.sh
check lintr Rscript tools/lint.R
for lane in $rust_lane $r_lane $firmware_lane; do
    wait "$lane"
done
