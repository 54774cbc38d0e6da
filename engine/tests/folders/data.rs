use moranspec_engine::data::ids::{Key, plain_spelling};
use moranspec_engine::data::{Interval, Variable, dot};

use crate::common::*;

#[test]
fn standardised_values_do_not_depend_on_their_unit_or_level() {
    let values = skewed(1, 50);
    let standardised = |values: &[f64]| Variable::centred(values, 50).unwrap().standardised();
    let expected = standardised(&values);
    assert_close(expected.iter().sum(), 0.0);
    assert_close(dot(&expected, &expected), 49.0);
    for (level, unit) in [(0.0, 1e-200), (0.0, 1e200), (1e3, 1.0)] {
        let moved: Vec<f64> = values.iter().map(|value| level + unit * value).collect();
        standardised(&moved)
            .into_iter()
            .zip(&expected)
            .for_each(|(found, &expected)| assert_close(found, expected));
    }
}

#[test]
fn ids_are_the_same_in_any_spelling_of_a_whole_number() {
    assert!(["007", "7.000", "7,0", "7e+00"].iter().all(|id| Key::of(id) == Key::of("7")));
    assert!(["7,000", "7e0", "7.5", "-7"].iter().all(|id| Key::of(id) != Key::of("7")));
    assert_eq!(plain_spelling(" Ashe "), plain_spelling("ASHE"));
}

#[test]
fn rho_is_valid_between_the_inverses_of_the_ends() {
    assert_eq!(Interval { lower: -0.5, upper: 4.0 }.valid_rho().ends(), [-2.0, 0.25]);
    assert_eq!(Interval { lower: 0.0, upper: 1.0 }.valid_rho().lower, f64::NEG_INFINITY);
}
