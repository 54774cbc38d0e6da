//! What a test by draws is asked to do.

/// How to simulate.
#[derive(Clone, Copy, Debug)]
pub struct Plan {
    /// The seed.
    pub seed: u64,
    /// The number of draws for each unit.
    pub draws: usize,
    /// How the neighbours of one draw are picked.
    pub replacement: Replacement,
    /// What is kept of the simulated values.
    pub outputs: Outputs,
}

/// Whether one draw may give two neighbours the same unit's value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Replacement {
    /// It may, as by default in spdep.
    With,
    /// It may not, which is the exact conditional null.
    Without,
}

/// What is kept of simulated values.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outputs {
    /// How they fell around the observed one.
    Tally,
    /// That, and their first four moments.
    TallyAndMoments,
}
