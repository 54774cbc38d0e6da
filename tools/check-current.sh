# Runs the whole R test suite and R CMD check on conda-forge's current R and spdep.
LIBRARY=build/library-current
source "$(dirname "$0")/setup.sh"
command -v micromamba >/dev/null || { echo "This check needs micromamba." >&2; exit 1; }
prefix=${CONDA_R:-$PWD/build/conda-r}
[ -x "$prefix/bin/R" ] || micromamba create -q -y -p "$prefix" --override-channels -c conda-forge \
    r-base pandoc r-{spdep,spatialreg,spdata,sp,testthat,igraph,broom,knitr,rmarkdown} \
    r-{bit64,boot,dplyr,future,ggplot2,glmmtmb,lme4,mass,mgcv,nlme,seuratobject,stars,terra,units}
export PATH=$prefix/bin:$PATH PROJ_DATA=$prefix/share/proj GDAL_DATA=$prefix/share/gdal
# The tarball's crates are compiled once, and the later installations link that archive.
export MORANSPEC_ARCHIVE=$PWD/build/libmoranspec-current.a
rm -f "$MORANSPEC_ARCHIVE"
# conda-forge has none of Bioconductor's packages, which `make test` covers.
_R_CHECK_FORCE_SUGGESTS_=false bash tools/check.sh
install_here
NOT_CRAN=true Rscript tools/test.R
