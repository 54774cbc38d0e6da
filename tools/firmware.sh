# Builds the C library and the examples for three targets, lints them, and runs them under QEMU.
source "$(dirname "$0")/setup.sh"
need_programs qemu-system-arm:qemu-system-arm qemu-system-riscv32:qemu-system-misc \
    arm-none-eabi-gcc:gcc-arm-none-eabi cmake:cmake
need_r spdep
install_here
targets=(thumbv7em-none-eabihf thumbv6m-none-eabi riscv32imac-unknown-none-elf)

need_targets core "${targets[@]}"
core_options=(--quiet "${target_options[@]}")
options=("${core_options[@]}" --release --locked --target-dir build/firmware)

mkdir -p build/firmware
Rscript firmware/host/export.R
export LAYOUT=$PWD/build/firmware/layout.rs
for crate in capi firmware; do
    cargo fmt --manifest-path $crate/Cargo.toml --check
    cargo build --manifest-path $crate/Cargo.toml "${options[@]}" "${targets[@]/#/--target=}"
    cargo clippy --manifest-path $crate/Cargo.toml "${options[@]}" "${targets[@]/#/--target=}" -- -D warnings
done
application=(--manifest-path firmware/application/Cargo.toml)
cargo fmt "${application[@]}" --check
cargo build "${application[@]}" "${options[@]}" --target="${targets[0]}"
cargo clippy "${application[@]}" "${options[@]}" --target="${targets[0]}" -- -D warnings
# The table saved in format 1 must still compile.
env -u LAYOUT cargo check --manifest-path firmware/Cargo.toml "${options[@]}" --target="${targets[0]}" --bin stations

for target in "${targets[@]:0:2}"; do
    # The guide's lines must work on a first configure.
    rm -f "build/firmware/$target/c/CMakeCache.txt"
    cmake -S firmware/c -B "build/firmware/$target/c" -DTARGET_NAME="$target" -DLAYOUT_DIR="$PWD/build/firmware" \
        -DMORANSPEC_CARGO_DIR="$PWD/build/firmware" -DMORANSPEC_CARGO_OPTIONS="$(IFS=';' && echo "${core_options[*]}")" \
        -DCMAKE_RUNTIME_OUTPUT_DIRECTORY="$PWD/build/firmware/$target/release" >/dev/null
    cmake --build "build/firmware/$target/c" >/dev/null
    symbols=$(arm-none-eabi-nm --extern-only --just-symbols "build/firmware/$target/c/moranspec/libmoranspec.a")
    if grep -v '^moranspec_' <<<"$symbols"; then
        echo "The C archive exports or needs these symbols of others." >&2
        exit 1
    fi
done

Rscript firmware/host/check.R
