//! One function for each result that a user gets, beyond the plain test of one statistic.

pub mod association;
pub mod clusters;
pub mod compare;
pub mod correlogram;
pub mod dissimilarity;
pub mod eigen_range;
pub mod exchange;
pub mod fourier;
pub mod genes;
mod link_operator;
pub mod logdet;
pub mod papers;
pub mod regression;
pub mod report;
pub mod residuals;
pub mod score_spectrum;
pub mod walk;
