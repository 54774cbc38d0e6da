use crate::linalg::Ends;

/// Log-determinants, one for each `rho`.
#[derive(Clone, Debug, Default)]
pub struct LogDeterminants {
    /// The values.
    pub values: Vec<f64>,
    /// Their standard errors, if they are stochastic.
    pub standard_errors: Vec<f64>,
    /// The curve, if they lie on one.
    pub curve: Option<FittedCurve>,
}

/// The constants of one of Griffith's curves, for the end of each sign.
#[derive(Clone, Copy, Debug)]
pub struct FittedCurve {
    /// His `a`: the weight of that end's term in `-log det(I - rho W) / n`.
    pub weights: Ends<f64>,
    /// His `d`.
    pub divisors: Ends<f64>,
    /// The residual over the total sum of squares.
    pub misfit: f64,
}
