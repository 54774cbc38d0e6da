# Rewrites NAMESPACE and man/ from the comments in R/.
source "$(dirname "$0")/setup.sh"
need_r roxygen2
Rscript -e 'roxygen2::roxygenise(load_code = "source")'
