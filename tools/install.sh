# Installs the package into R's default library.
source "$(dirname "$0")/setup.sh"
need_r
Rscript -e 'if (file.access(.libPaths()[1], 2) != 0) dir.create(Sys.getenv("R_LIBS_USER"), recursive = TRUE)'
R CMD INSTALL .
