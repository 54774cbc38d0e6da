# Fuzzes the file readers under a memory cap, starting from the samples of each format named.
# SECONDS_EACH (default 600) sets the time for each.
source "$(dirname "$0")/setup.sh"
need_programs c++:build-essential
command -v cargo-fuzz >/dev/null || cargo install cargo-fuzz --locked
[ $# -gt 0 ] || set -- gal gwt swm mtx csv square inla
for format in "$@"; do
    mkdir -p "fuzz/corpus/$format"
    cp tests/testthat/fixtures/*."$format"* "fuzz/corpus/$format"
    # The engine forbids unsafe code, so overflow checks and assertions serve in place of a sanitiser.
    RUSTC_BOOTSTRAP=1 cargo fuzz run --sanitizer none --debug-assertions parse "fuzz/corpus/$format" -- \
        -max_total_time="${SECONDS_EACH:-600}" -rss_limit_mb=512 -malloc_limit_mb=256 -timeout=5 -max_len=2048 \
        2>"build/fuzz-$format.log" || { tail -40 "build/fuzz-$format.log"; exit 1; }
    echo "$format: $(tail -1 "build/fuzz-$format.log")"
done
