# Installs the package and runs it on births in North Carolina's counties.
source "$(dirname "$0")/setup.sh"
need_r sf
bash tools/install.sh >build/install.log 2>&1 || { cat build/install.log; exit 1; }
Rscript tools/demo.R
