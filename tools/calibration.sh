# Simulates every test under its null; tools/calibration.R lists the settings.
source "$(dirname "$0")/setup.sh"
need_r spdep spData lme4 MASS mgcv nlme glmmTMB spatialreg
install_here
export OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1
Rscript tools/calibration.R
if [[ large =~ ${ONLY:-.} ]]; then
    Rscript tools/calibration-large.R
fi
if [[ moran_residuals =~ ${ONLY:-.} ]]; then
    Rscript tools/calibration-models.R
fi
if [[ spatial_regression =~ ${ONLY:-.} ]]; then
    Rscript tools/calibration-regression.R
fi
if [[ genes =~ ${ONLY:-.} ]]; then
    Rscript tools/calibration-genes.R
fi
if [[ moran_association =~ ${ONLY:-.} ]]; then
    Rscript tools/calibration-association.R
fi
