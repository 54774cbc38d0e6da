//! Pearson residuals of the models that do not give them with their weights.

/// A distribution of the response, by how its variance follows from its mean and its dispersion.
/// The dispersions are those of glmmTMB (Brooks and others 2017, The R Journal 9, 378-400).
#[derive(Clone, Copy, Debug)]
pub enum Family {
    /// The dispersion is the variance itself.
    GivenVariance,
    /// It is the standard deviation.
    Gaussian,
    /// It is the coefficient of variation.
    Gamma,
    /// It has none.
    Poisson,
    /// It has none, and the response is a share of the trials.
    Binomial,
    /// The negative binomial whose variance is proportional to its mean.
    NegativeBinomial1,
    /// The one whose variance is quadratic in it.
    NegativeBinomial2,
    /// It is the precision.
    Beta,
    /// It is the precision of the chance of success.
    BetaBinomial,
    /// It is the factor on this power of the mean.
    Tweedie(f64),
}

/// One row of a fitted model.
#[derive(Clone, Copy, Debug)]
pub struct FittedRow {
    /// What was observed.
    pub response: f64,
    /// Its mean, unless it is an extra zero.
    pub mean: f64,
    /// The slope of the inverse link at that mean.
    pub slope: f64,
    /// See [`Family`].
    pub dispersion: f64,
    /// Its prior weight, which is the number of trials of a share.
    pub weight: f64,
    /// The chance that it is an extra zero.
    pub zero_chance: f64,
}

impl FittedRow {
    /// The Pearson residual.
    pub fn residual(&self, family: Family) -> f64 {
        (self.response - (1.0 - self.zero_chance) * self.mean) / self.variance(family).sqrt()
    }

    /// The root of the row's precision, on the scale of the linear predictor.
    pub fn root_weight(&self, family: Family) -> f64 {
        (1.0 - self.zero_chance) * self.slope.abs() / self.variance(family).sqrt()
    }

    fn variance(&self, family: Family) -> f64 {
        let Self { mean, dispersion, weight, zero_chance, .. } = *self;
        let of_one = match family {
            Family::GivenVariance => dispersion,
            Family::Gaussian => dispersion.powi(2),
            Family::Gamma => (dispersion * mean).powi(2),
            Family::Poisson => mean,
            Family::Binomial => mean * (1.0 - mean),
            Family::NegativeBinomial1 => mean * (1.0 + dispersion),
            Family::NegativeBinomial2 => mean * (1.0 + mean / dispersion),
            Family::Beta => mean * (1.0 - mean) / (1.0 + dispersion),
            Family::BetaBinomial => mean * (1.0 - mean) * (weight + dispersion) / (1.0 + dispersion),
            Family::Tweedie(power) => dispersion * mean.powf(power),
        };
        (1.0 - zero_chance) * (of_one / weight + zero_chance * mean * mean)
    }
}
