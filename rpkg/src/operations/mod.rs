//! One file for each family of operations.

mod batch;
mod bivariate;
mod clusters;
mod eigenvalues;
mod exchange;
mod files;
mod fourier;
mod global;
mod joins;
mod local;
mod points;
mod polygons;
mod rates;
mod readings;
mod regression;
mod residuals;
mod spectral;
mod weights;

use extendr_api::prelude::*;

extendr_module! {
    mod operations;
    use batch;
    use bivariate;
    use clusters;
    use eigenvalues;
    use exchange;
    use files;
    use fourier;
    use global;
    use joins;
    use local;
    use points;
    use polygons;
    use rates;
    use readings;
    use regression;
    use residuals;
    use spectral;
    use weights;
}
