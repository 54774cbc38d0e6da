# Writes capi/moranspec.h from the Rust source. With --verify, it fails if that file is out of date.
source "$(dirname "$0")/setup.sh"
version=0.29.4
tool=build/cbindgen-$version
[ -x $tool/bin/cbindgen ] || cargo install --quiet --locked --debug --root $tool --version $version cbindgen
# The compiler expands macros only with this switch.
RUSTC_BOOTSTRAP=1 CARGO_TARGET_DIR=$PWD/build/header $tool/bin/cbindgen --quiet capi --output build/moranspec.h
if [ "${1:-}" = --verify ]; then
    diff capi/moranspec.h build/moranspec.h || { echo "capi/moranspec.h is out of date. Run make docs." >&2; exit 1; }
else
    cp build/moranspec.h capi
fi
