//! Sharpens a trace that random probes estimate, by its regression on their errors in known traces.

use crate::data::dot;

/// A control says nothing new if less than this share of its squares is left beside the others...
const COLLINEAR: f64 = 1e-12;
/// ...or if they are below this share of those of the traces.
const ROUNDING: f64 = 1e-24;

/// How far each probe misses the known traces, as uncorrelated variables.
pub struct ControlVariates(Vec<Control>);

struct Control {
    mean: f64,
    centred: Vec<f64>,
}

impl Control {
    fn of(mut values: Vec<f64>) -> Self {
        let mean = values.iter().sum::<f64>() / values.len() as f64;
        values.iter_mut().for_each(|value| *value -= mean);
        Self { mean, centred: values }
    }

    /// Takes out of this one its regression on `other`.
    fn regress_on(&mut self, other: &Self) {
        let slope = dot(&self.centred, &other.centred) / dot(&other.centred, &other.centred);
        self.mean -= slope * other.mean;
        self.centred.iter_mut().zip(&other.centred).for_each(|(own, other)| *own -= slope * other);
    }
}

impl ControlVariates {
    /// Each of the `probes` starts with its estimates of the first two traces, whose `exact` values are known.
    pub fn new(probes: &[Vec<f64>], exact: [f64; 2]) -> Self {
        let mut controls: Vec<Control> = Vec::new();
        let size = probes.len() as f64 * dot(&exact, &exact);
        for (power, exact) in exact.into_iter().enumerate() {
            let misses: Vec<f64> = probes.iter().map(|moments| moments[power] - exact).collect();
            let squares = dot(&misses, &misses);
            let mut control = Control::of(misses);
            controls.iter().for_each(|earlier| control.regress_on(earlier));
            if dot(&control.centred, &control.centred) > COLLINEAR * squares + ROUNDING * size {
                controls.push(control);
            }
        }
        Self(controls)
    }

    /// The mean of one value from each probe, and its standard error.
    pub fn mean(&self, values: Vec<f64>) -> (f64, f64) {
        let count = values.len() as f64;
        let mut rest = Control::of(values);
        self.0.iter().for_each(|control| rest.regress_on(control));
        let variance = dot(&rest.centred, &rest.centred) / (count - 1.0 - self.0.len() as f64);
        let from_slopes: f64 =
            self.0.iter().map(|control| control.mean.powi(2) / dot(&control.centred, &control.centred)).sum();
        (rest.mean, (variance * (1.0 / count + from_slopes)).sqrt())
    }
}
