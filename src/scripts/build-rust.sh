#!/bin/sh
# Builds libmoranspec.a in src/, where it is run. An argument names a target other than the host.
set -eu
target=${1:-}
needed_minor=89
profile=${MORANSPEC_PROFILE:-release}
PATH="$PATH:${HOME:-}/.cargo/bin"

refuse() {
    echo "ERROR: moranspec needs Rust 1.$needed_minor or newer, and $1." >&2
    echo "Install Rust from https://rustup.rs, or run 'rustup update', and try again." >&2
    exit 1
}

command -v cargo >/dev/null || refuse "cargo was not found"
version=$(rustc --version) || refuse "rustc did not run"
echo "using $version and $(cargo --version)"
[ "$(echo "$version" | cut -d. -f2)" -ge "$needed_minor" ] || refuse "this is $version"

if [ -n "$target" ] && [ ! -d "$(rustc --print target-libdir --target "$target")" ]; then
    echo "ERROR: Rust lacks its library for $target. Run 'rustup target add $target', and try again." >&2
    exit 1
fi

# A file that keeps the archive from one installation for the next, so that our checks compile once.
kept=${MORANSPEC_ARCHIVE:-}
if [ -f "$kept" ]; then
    exec cp "$kept" libmoranspec.a
fi

here=$(pwd)
# `make tarball` moves the crates to src/rust, where CRAN wants them.
if [ -f ../Cargo.toml ]; then cd ..; else cd rust; fi
if [ -f Makefile ]; then
    output=${CARGO_TARGET_DIR:-target}
else
    # This is no checkout, and nothing may be left behind.
    output=target
    trap 'rm -rf target vendor .cargo' EXIT
    export CARGO_BUILD_JOBS="${CARGO_BUILD_JOBS:-2}"
fi

set -- --profile "$profile" --locked --package moranspec-rpkg --target-dir "$output"
if [ -f vendor.tar.xz ]; then
    tar -xJf vendor.tar.xz
    set -- "$@" --offline --config 'source.crates-io.replace-with="vendored"' \
        --config 'source.vendored.directory="vendor"'
    # Keeps cargo's caches out of the user's home.
    export CARGO_HOME="$here/rust/.cargo"
fi
[ -z "$target" ] || set -- "$@" --target "$target"
if [ "$target" = x86_64-pc-windows-gnu ]; then
    # Rust links its build scripts with -lgcc_eh. Rtools has those routines in libgcc, and no such file.
    mkdir -p "$output/empty"
    : >"$output/empty/libgcc_eh.a"
    LIBRARY_PATH="$(cd "$output/empty" && pwd)${LIBRARY_PATH:+:$LIBRARY_PATH}"
    export LIBRARY_PATH
fi
cargo build "$@"
cp "$output/$target/$profile/libmoranspec.a" "$here"
[ -z "$kept" ] || cp "$here/libmoranspec.a" "$kept"
