# Sourced by the other scripts: moves to the root, and installs what they ask for.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."
export PATH="$PATH:${HOME:-}/.cargo/bin"
library=${LIBRARY:-build/library}
mkdir -p build

if ! command -v cargo >/dev/null; then
    echo "Rust 1.89 or newer is needed: see https://rustup.rs" >&2
    exit 1
fi

# Installs the Debian packages named, unless they are there already.
apt_install() {
    local sudo=""
    [ "$(id -u)" = 0 ] || sudo=sudo
    if ! command -v apt-get >/dev/null; then
        echo "Install your system's equivalents of these Debian packages: $*" >&2
        exit 1
    fi
    echo "Installing $*"
    $sudo apt-get update -qq
    $sudo env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "$@" >build/apt.log
}

# need_programs program:debian-package ...
need_programs() {
    local pair missing=()
    for pair in "$@"; do
        command -v "${pair%%:*}" >/dev/null || missing+=("${pair##*:}")
    done
    [ ${#missing[@]} = 0 ] || apt_install "${missing[@]}"
}

# need_r package ...
need_r() {
    need_programs Rscript:r-base-dev cc:build-essential
    local missing
    missing=$(Rscript -e 'for (p in commandArgs(TRUE)) if (!nzchar(system.file(package = p))) cat(p, "")' Matrix "$@")
    [ -n "$missing" ] || return 0
    command -v apt-get >/dev/null || { echo "Install these R packages: $missing" >&2; exit 1; }
    local package names=()
    for package in ${missing,,}; do
        case $package in
            singlecellexperiment | hdf5array) names+=("r-bioc-$package") ;;
            *) names+=("r-cran-$package") ;;
        esac
    done
    apt_install "${names[@]}"
}

# need_targets crate target ...: sets `target_options`, which cargo then needs. Where rustup cannot add
# the targets, that crate of the standard library is built from conda-forge's copy of its source.
need_targets() {
    local crate=$1 version sources
    shift
    target_options=()
    timeout 120 rustup target add "$@" >/dev/null 2>&1 && return 0
    version=$(rustc --version | cut -d' ' -f2)
    sources=$PWD/build/rust-src-$version
    if [ ! -d "$sources/lib" ]; then
        command -v micromamba >/dev/null || { echo "Run: rustup target add $*" >&2; exit 1; }
        micromamba create -q -y -p "$sources" --override-channels -c conda-forge --no-deps "rust-src=$version"
    fi
    standard_library=$sources/lib/rustlib/src/rust/library
    export RUSTC_BOOTSTRAP=1 __CARGO_TESTS_ONLY_SRC_ROOT=$standard_library
    target_options=("-Zbuild-std=$crate")
}

# Installs the package from this checkout into a library under build/, and puts that on R's path.
# Arguments go to R CMD INSTALL.
install_here() {
    mkdir -p "$library"
    export R_LIBS="$PWD/$library${R_LIBS:+:$R_LIBS}"
    [ -z "${IS_INSTALLED:-}" ] || return 0
    echo "Building moranspec; the first build takes a few minutes."
    # Objects made by another version of R would be reused.
    rm -f src/*.o src/*.so
    R CMD INSTALL --library="$library" "$@" . >build/install.log 2>&1 || { cat build/install.log; return 1; }
}
