//! What the optional features promise. `make test` runs this with both switched on.
#![cfg(all(feature = "defmt", feature = "serde"))]

use moranspec_core::Error;
use moranspec_core::detector::{Report, Settings};
use moranspec_core::inference::Test;
use moranspec_core::network::Spectrum;
use moranspec_core::weights::Style;
use serde::Deserialize;
use serde::de::value::{self, SeqDeserializer};

fn can_be_logged_and_sent<T: defmt::Format + serde::Serialize + for<'a> Deserialize<'a>>() {}

#[test]
fn a_test_is_read_back_in_the_order_of_its_fields() {
    can_be_logged_and_sent::<(Error, Report, Settings, Test<f32>, Spectrum, Style)>();
    let fields = SeqDeserializer::<_, value::Error>::new([0.5_f32, -0.1, 0.04, 3.0, 0.001].into_iter());
    let expected = Test { statistic: 0.5, expectation: -0.1, variance: 0.04, z: 3.0, p_value: 0.001 };
    assert_eq!(Test::<f32>::deserialize(fields), Ok(expected));
}
