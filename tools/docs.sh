# Rewrites the C header, the wrappers of the Rust functions, and NAMESPACE and man/ from the comments in R/.
source "$(dirname "$0")/setup.sh"
need_r roxygen2
bash tools/header.sh
install_here
Rscript tools/wrappers.R
# roxygen's own loaders either compile the package or attach Matrix, which hides S3 generics.
Rscript -e '
load_sources <- function(path) {
  env <- new.env()
  methods::setPackageName("moranspec", env)
  for (file in dir("R", full.names = TRUE)) sys.source(file, env, keep.source = TRUE)
  env
}
roxygen2::roxygenise(load_code = load_sources)'
