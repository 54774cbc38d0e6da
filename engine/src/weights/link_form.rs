use moranspec_core::sums::Pairing;

/// The term that each link adds to a statistic, for a link from unit `i` to unit `j`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LinkForm {
    /// `x_i x_j`.
    Product,
    /// `(x_i - x_j)²`.
    SquaredDifference,
    /// `x_i y_j`, of two variables.
    Cross,
    /// None of its own: each unit adds the product of its lags of two variables.
    Lags,
}

impl LinkForm {
    /// How the values at the two ends are combined.
    pub fn pairing(self) -> Pairing {
        match self {
            Self::Product | Self::Cross | Self::Lags => Pairing::Product,
            Self::SquaredDifference => Pairing::SquaredDifference,
        }
    }

    /// The number of variables that the term reads. With two, the direction of a link matters.
    pub fn variables(self) -> usize {
        if matches!(self, Self::Cross | Self::Lags) { 2 } else { 1 }
    }
}
