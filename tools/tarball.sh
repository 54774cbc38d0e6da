# Leaves moranspec_<version>.tar.gz in the root, with its crates vendored.
source "$(dirname "$0")/setup.sh"
need_r knitr rmarkdown
need_programs pandoc:pandoc xz:xz-utils
stage=$(mktemp -d)
trap 'rm -rf "$stage"' EXIT
mkdir -p "$stage/moranspec/src/rust"
cp -Rp .Rbuildignore DESCRIPTION NAMESPACE LICENSE NEWS.md README.md cleanup cleanup.win \
    R man inst tests vignettes "$stage/moranspec"
cp -Rp Cargo.toml Cargo.lock core engine rpkg "$stage/moranspec/src/rust"
cp -Rp src/Makevars src/Makevars.win src/init.c src/scripts "$stage/moranspec/src"

cargo vendor --quiet --locked --versioned-dirs "$stage/vendor" >/dev/null
# Cargo resolves crates for every platform, and builds only those of the platforms that R runs on.
for platform in x86_64-unknown-linux-gnu aarch64-unknown-linux-gnu x86_64-apple-darwin aarch64-apple-darwin \
    x86_64-pc-windows-gnu aarch64-pc-windows-gnullvm x86_64-unknown-freebsd; do
    cargo tree --locked -p moranspec-rpkg --target $platform --prefix none -e normal,build
done | awk '!/^moranspec/ { sub(/^v/, "", $2); print $1 "-" $2 }' | sort -u >"$stage/used"
Rscript tools/vendor.R "$stage/vendor" "$stage/used" build/AUTHORS
diff inst/AUTHORS build/AUTHORS || { echo "The crates have changed. Run: cp build/AUTHORS inst" >&2; exit 1; }
XZ_OPT=-6 tar -C "$stage" --owner=0 --group=0 -cJf "$stage/vendor.tar.xz" vendor

mv "$stage/vendor.tar.xz" "$stage/moranspec/src/rust"
# R installs the package to build its vignettes, and does so offline, as a user's R will.
R CMD build "$stage/moranspec"
tarball=moranspec_$(sed -n 's/^Version: //p' DESCRIPTION).tar.gz
echo "$tarball: $(wc -c <"$tarball") bytes"
[ "$(wc -c <"$tarball")" -lt 10000000 ]
