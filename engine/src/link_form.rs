use moranspec_core::sums::Pairing;

/// The term that each link adds to a statistic, for a link from unit `i` to unit `j`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LinkForm {
    /// `x_i x_j`.
    Product,
    /// `(x_i - x_j)²`.
    SquaredDifference,
    /// `x_i y_j`, of two variables. Only here does the direction of a link matter.
    Cross,
}

impl LinkForm {
    /// How the values at the two ends are combined.
    pub fn pairing(self) -> Pairing {
        match self {
            Self::Product | Self::Cross => Pairing::Product,
            Self::SquaredDifference => Pairing::SquaredDifference,
        }
    }

    /// The number of variables that the term reads.
    pub fn variables(self) -> usize {
        if self == Self::Cross { 2 } else { 1 }
    }
}
