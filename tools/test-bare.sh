# Runs the R tests with no suggested package in reach but testthat. Needs an installed build.
source "$(dirname "$0")/setup.sh"
bare=$(mktemp -d)
trap 'rm -rf "$bare"' EXIT
Rscript -e 'needed <- tools::package_dependencies("testthat", installed.packages(), recursive = TRUE)[[1]]
invisible(file.symlink(find.package(c("testthat", needed)), commandArgs(TRUE)))' "$bare"
export R_LIBS=$PWD/$library R_LIBS_SITE=$bare R_LIBS_USER=$bare
Rscript --no-environ -e 'stopifnot(!nzchar(system.file(package = "spdep"))); source("tools/test.R")'
