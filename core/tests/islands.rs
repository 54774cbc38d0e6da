//! A mask that cuts pixels off must not bias a test.

use moranspec_core::inference::{Alternative, Null};
use moranspec_core::sums::WeightSums;
use moranspec_core::weights::{Stencil, Style, Styled};
use moranspec_core::{geary, moran};

const VALUES: [f64; 8] = [1.0, 2.0, 3.0, 5.0, 8.0, 13.0, 4.0, 9.0];

/// A path of six pixels and two islands. The expected figures are those of all 40,320 orders.
#[test]
fn a_masked_frame_has_the_exact_moments() {
    let frame = [1.0, 2.0, 3.0, 5.0, 8.0, 13.0, f64::NAN, 4.0, f64::NAN, 9.0];
    let mask = frame.map(|value| !value.is_nan());
    let line = Stencil::<f64, 1, 10>::new();
    let pixels = Styled::masked(&line, Style::RowStandardised, &mask).unwrap();
    let sums = WeightSums::of(&pixels);
    let test = geary::test(&pixels, &sums, &frame, Null::Randomisation, Alternative::Greater).unwrap();
    let exact = moran::exact_moments(&sums, Some(kurtosis())).unwrap();
    let found = [test.statistic, test.expectation, test.variance, exact.expectation, exact.variance];
    for (found, expected) in found.iter().zip([0.1905789, 0.7142857, 0.1054876, -0.1071429, 0.0859168]) {
        assert!((found - expected).abs() < 1e-7, "{found} for {expected}");
    }
}

fn kurtosis() -> f64 {
    let mean = VALUES.iter().sum::<f64>() / 8.0;
    let sum = |power| VALUES.iter().map(|value| (value - mean).powi(power)).sum::<f64>();
    8.0 * sum(4) / sum(2).powi(2)
}
