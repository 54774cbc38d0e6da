# Builds the C library and the examples for three targets, lints them, and runs them under QEMU.
source "$(dirname "$0")/setup.sh"
need_programs qemu-system-arm:qemu-system-arm qemu-system-riscv32:qemu-system-misc arm-none-eabi-gcc:gcc-arm-none-eabi
need_r spdep
install_here
targets=(thumbv7em-none-eabihf thumbv6m-none-eabi riscv32imac-unknown-none-elf)

# Where rustup cannot add the targets, `core` is built from conda-forge's copy of its source.
options=(--quiet --release --locked --target-dir build/firmware)
if ! timeout 120 rustup target add "${targets[@]}" >/dev/null 2>&1; then
    version=$(rustc --version | cut -d' ' -f2)
    sources=$PWD/build/rust-src-$version
    if [ ! -d "$sources/lib" ]; then
        command -v micromamba >/dev/null || { echo "Run: rustup target add ${targets[*]}" >&2; exit 1; }
        micromamba create -q -y -p "$sources" --override-channels -c conda-forge --no-deps "rust-src=$version"
    fi
    export RUSTC_BOOTSTRAP=1 __CARGO_TESTS_ONLY_SRC_ROOT=$sources/lib/rustlib/src/rust/library
    options+=(-Zbuild-std=core)
fi

mkdir -p build/firmware
Rscript firmware/host/export.R
export LAYOUT=$PWD/build/firmware/layout.rs
for crate in capi firmware; do
    cargo fmt --manifest-path $crate/Cargo.toml --check
    cargo build --manifest-path $crate/Cargo.toml "${options[@]}" "${targets[@]/#/--target=}"
    cargo clippy --manifest-path $crate/Cargo.toml "${options[@]}" "${targets[@]/#/--target=}" -- -D warnings
done
# The table saved in format 1 must still compile.
env -u LAYOUT cargo check --manifest-path firmware/Cargo.toml "${options[@]}" --target="${targets[0]}" --bin stations

# Forcing every function of the header into the image proves that none of them can panic.
exports=$(grep -oE '^int moranspec_\w+' capi/moranspec.h | sed 's/^int /-Wl,--require-defined=/')
build_c() {
    local output=build/firmware/$1/release board=$2 program
    shift 2
    for program in baseline stations tour; do
        arm-none-eabi-gcc -O2 -mthumb "$@" -Wall -Wextra -Werror -ffreestanding -nostdlib -Icapi -Ibuild/firmware \
            -T "firmware/memory/$board.x" -T firmware/c/link.ld -Wl,--gc-sections,-z,noexecstack \
            firmware/c/board.c "firmware/c/$program.c" -o "$output/c-$program" \
            $([ $program = baseline ] || echo "$output/libmoranspec.a") $([ $program != tour ] || echo $exports) -lgcc
    done
}
build_c thumbv7em-none-eabihf mps2 -mcpu=cortex-m4 -mfloat-abi=hard -mfpu=fpv4-sp-d16
build_c thumbv6m-none-eabi microbit -mcpu=cortex-m0

Rscript firmware/host/check.R
