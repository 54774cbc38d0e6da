//! One file for each family of operations.

mod batch;
mod eigenvalues;
mod exchange;
mod files;
mod fourier;
mod getis;
mod global;
mod local;
mod points;
mod polygons;
mod rates;
mod readings;
mod spectral;
mod weights;

use extendr_api::prelude::*;

extendr_module! {
    mod operations;
    use batch;
    use eigenvalues;
    use exchange;
    use files;
    use fourier;
    use getis;
    use global;
    use local;
    use points;
    use polygons;
    use rates;
    use readings;
    use spectral;
    use weights;
}
