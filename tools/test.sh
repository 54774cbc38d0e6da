# Every check that decides whether a change can land. Ends with "N passed, N failed".
source "$(dirname "$0")/setup.sh"
passed=0
failed=0
trap 'status=$?; [ $status = 0 ] || [ $failed -gt 0 ] || failed=1; echo "$passed passed, $failed failed"' EXIT

# check name command...: one check, whose output is shown only if it fails.
check() {
    local name=$1 start=$SECONDS
    shift
    if "$@" >build/check.log 2>&1; then
        passed=$((passed + 1))
        echo "ok      $name ($((SECONDS - start)) s)"
    else
        failed=$((failed + 1))
        cat build/check.log
        echo "FAILED  $name"
    fi
}

need_r testthat lintr spdep spatialreg spData igraph broom knitr rmarkdown
cargo clippy --version >/dev/null 2>&1 || rustup component add clippy rustfmt

check rustfmt cargo fmt --all --check
check "cargo check" cargo check --workspace --all-targets --locked
check clippy cargo clippy --workspace --all-targets --locked -- -D warnings
check "Rust tests" cargo test --locked --no-fail-fast
passed=$((passed + $(awk '/^test result/ { n += $4 } END { print n + 0 }' build/check.log)))

install_here
check lintr Rscript tools/lint.R
echo "0 0" >build/r-counts
check testthat env NOT_CRAN=true Rscript tools/test.R
grep -A8 'Skipped tests' build/check.log || true
read -r r_passed r_failed <build/r-counts
passed=$((passed + r_passed))
failed=$((failed + r_failed))

check "core packages" cargo package -p moranspec-core --allow-dirty --locked
check firmware bash tools/firmware.sh
grep -E "^(thumb|riscv|  )" build/check.log || true

[ $failed = 0 ]
