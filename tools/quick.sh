# Formats, lints and tests what has changed since the last commit, or in it if nothing has. With an
# argument, it tests that area of tools/areas.txt, or the R test file of that name.
source "$(dirname "$0")/setup.sh"
need_r testthat lintr
changed=$({ git diff --name-only HEAD; git ls-files --others --exclude-standard; })
[ -n "$changed" ] || changed=$(git show --name-only --format= HEAD)
changed=$(for file in $changed; do [ ! -f "$file" ] || echo "$file"; done)
has_changed() { grep -qE "$1" <<<"$changed"; }

areas=() modules=() r_tests=()
sources=$(grep -E '^(core|engine|rpkg|R|src)/|^Cargo' <<<"$changed" || true)
while read -r area rust r pattern; do
    if [ "${1:-}" = "$area" ] || { [ $# = 0 ] && grep -qE "$pattern" <<<"$sources"; }; then
        areas+=("$area") r_tests+=("$r")
        [ "$rust" = - ] || modules+=(${rust//,/ })
    fi
    sources=$(grep -vE "$pattern" <<<"$sources" || true)
done < <(grep -v '^#' tools/areas.txt)
if [ $# = 0 ]; then
    r_tests+=($(sed -n 's|^tests/testthat/test-\(.*\)\.R$|\1|p' <<<"$changed"))
elif [ ${#areas[@]} = 0 ]; then
    [ -f "tests/testthat/test-$1.R" ] || {
        echo "ONLY must name a file of R tests, or one of:" $(awk '!/^#/ { print $1 }' tools/areas.txt) >&2
        exit 1
    }
    r_tests=("$1")
fi
echo "Areas: ${areas[*]:-none}"

rust_checks() {
    for crate in capi firmware fuzz; do
        ! has_changed "^$crate/.*\.rs" || cargo fmt --manifest-path $crate/Cargo.toml
    done
    ! has_changed '^capi/.*\.rs' || cargo clippy --quiet --manifest-path capi/Cargo.toml --target-dir target -- -D warnings
    [ $# -gt 0 ] || has_changed '^(core|engine|rpkg)/|^Cargo' || return 0
    cargo clippy --quiet --workspace --all-targets -- -D warnings
    [[ " ${areas[*]} " != *" core "* ]] || cargo test --quiet -p moranspec-core --tests
    [ ${#modules[@]} = 0 ] || cargo test --quiet -p moranspec-engine --lib --test folders -- "${modules[@]}"
}

r_checks() {
    local files
    files=$(grep -E '\.(R|Rmd)$' <<<"$changed" || true)
    [ -n "$files" ] || [ ${#r_tests[@]} -gt 0 ] || return 0
    library=build/quick
    export MORANSPEC_PROFILE=quick
    install_here --no-docs --no-byte-compile --no-test-load
    [ -z "$files" ] || Rscript tools/lint.R $files
    [ ${#r_tests[@]} = 0 ] || NOT_CRAN=true ONLY="^($(IFS='|' && echo "${r_tests[*]}"))$" Rscript tools/test.R
}

cargo fmt --all
rust_checks "$@" &
rust_lane=$!
r_checks &
r_lane=$!
failed=0
wait $rust_lane || failed=1
wait $r_lane || failed=1
echo "$([ $failed = 0 ] && echo Passed || echo FAILED) in $SECONDS s. Run make test before you land it."
exit $failed
