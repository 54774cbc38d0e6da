use moranspec_core::sums::WeightSums;
use moranspec_core::weights::{Style as ChipStyle, Styled};
use moranspec_engine::weights::{PreparedWeights, Style};

use crate::common::*;

#[test]
fn styles_and_their_sums_equal_the_cores() {
    let styles = [Style::AsGiven, Style::RowStandardised, Style::Stabilised, Style::Metropolis];
    for (seed, style) in (0..).zip(styles) {
        let base = random_graph(seed, 60, false);
        let on_chip = ChipStyle::from_code(style.firmware_code().unwrap()).unwrap();
        let fast = PreparedWeights::new(base.view(), style).unwrap().describe().unwrap().sums;
        let plain = WeightSums::of(&Styled::new(&base, on_chip));
        let fields = |sums: WeightSums<f64>| {
            [sums.s0, sums.s1, sums.s2, sums.trace, sums.diagonal_squares, sums.diagonal_margins]
        };
        fields(fast).into_iter().zip(fields(plain)).for_each(|(fast, plain)| assert_close(fast, plain));
    }
}
