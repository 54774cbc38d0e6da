/// Log-determinants, one for each `rho`.
#[derive(Clone, Debug, Default)]
pub struct LogDeterminants {
    /// The values.
    pub values: Vec<f64>,
    /// Their standard errors, if they are stochastic.
    pub standard_errors: Vec<f64>,
    /// For a fitted curve, its residual over its total sum of squares.
    pub misfit: Option<f64>,
}
