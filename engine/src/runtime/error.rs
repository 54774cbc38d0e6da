//! Why the engine refuses, as types. Messages name no argument of any caller.

use std::fmt;

use moranspec_core::Error as CoreError;

/// The result of anything the engine can refuse.
pub type Result<T> = std::result::Result<T, Error>;

/// Why the engine refused or stopped. A `purpose` is the phrase that starts the message.
#[derive(Clone, Debug, PartialEq)]
#[allow(missing_docs, reason = "`describe` spells out each variant and its fields")]
pub enum Error {
    Core(CoreError),
    Interrupted,
    Memory { purpose: &'static str, bytes: f64 },
    FactorTooLarge,
    TooLarge(Limit),
    Solver(Solver),

    DamagedFactors,
    DamagedLinks,
    OddHexagonTorus,
    Unstandardisable { unit: usize },
    ExtremeWeights,
    NotBinary { purpose: &'static str, unit: usize },
    NotDistance { unit: usize, neighbour: usize, value: f64 },
    NegativeWeight { purpose: &'static str, unit: usize, neighbour: usize },
    Asymmetric { purpose: &'static str, unit: usize, neighbour: usize },
    NoSimilarMatrix { cause: Imbalance, unit: usize, neighbour: usize },
    UnfitForGriffith,
    OneSignedSpectrum,
    RhoOutside { rho: f64, lower: f64, upper: f64 },
    Singular { rho: f64 },
    BeyondSeries { limit: f64 },
    EstimateAtEnd { end: f64 },
    PerfectFit,

    DamagedTable,
    UnknownSelection,
    NotPermutation { draw: usize, units: usize },
    ImpossibleCounts,
    NeedsTwoVariables,
    OneGroupOnly,
    NoFreedomLeft,
    CoordinatesNotFinite { unit: usize },
    NotLongitudeLatitude { unit: usize },
    SnapTooWide { snap: f64, size: f64 },

    PerronSelfLink { unit: usize },
    PerronDisconnected { unit: usize },
    StayingShare { least: f64 },
    FlowsDisconnected { from: usize, to: usize },
    EqualEigenvalues,
    EqualShares,

    Unreadable { cause: String },
    Unwritable { cause: String },
    NotRegularFile,
    UnknownEncoding,
    Undecodable { line: usize, encoding: &'static str },
    UnclearColumns { count: usize },
    Malformed { message: String },
    UnwritableId { unit: usize, fault: IdFault },
}

/// A size that was exceeded.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs, reason = "`Error::describe` spells out each variant and its fields")]
pub enum Limit {
    Links { most: usize },
    GridCells,
    FileBytes,
    FileUnits { most: usize },
    ClaimedUnits { claimed: u64, most: usize },
}

/// A solver that failed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Solver {
    /// The thread on which library code runs.
    Thread,
    /// A dense eigendecomposition.
    Dense,
    /// A sparse factorisation with a shift.
    Sparse,
    /// Griffith's regression.
    Regression,
    /// Conjugate gradients.
    Iteration,
    /// The fit to a table of flows.
    Flows,
}

/// Why a link rules out a symmetric similar matrix.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Imbalance {
    /// It has no way back of the same sign.
    OneWay,
    /// It closes a cycle whose weights multiply differently each way round.
    Cycle,
}

/// Why an id cannot be written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum IdFault {
    /// It holds a control character.
    Control,
    /// The format needs a single plain word.
    NotWord,
    /// It would be read back as an earlier one.
    Repeated,
}

impl From<CoreError> for Error {
    fn from(error: CoreError) -> Self {
        Self::Core(error)
    }
}

impl Error {
    /// Fails unless there are as many values as `expected`.
    pub fn unless_length(expected: usize, found: usize) -> Result<()> {
        if expected == found { Ok(()) } else { Err(CoreError::Length { expected, found }.into()) }
    }

    /// The cause, in whole sentences. `name` is called for each unit at fault, in the order of the
    /// text, so that callers can use their own ids.
    pub fn describe(&self, mut name: impl FnMut(usize) -> String) -> String {
        match *self {
            Self::Core(error) => describe_core(error, name),
            Self::Interrupted => "Interrupted.".into(),
            Self::Memory { purpose, bytes } => format!("{purpose} would need {} of memory, more than is free.", in_bytes(bytes)),
            Self::FactorTooLarge => "The sparse factor is too large.".into(),
            Self::TooLarge(limit) => describe_limit(limit),
            Self::Solver(Solver::Thread) => "The solver's thread could not start or did not finish.".into(),
            Self::Solver(Solver::Dense) => "The dense eigensolver did not converge.".into(),
            Self::Solver(Solver::Sparse) => "The sparse factorisation broke down on these weights.".into(),
            Self::Solver(Solver::Regression) => "The regression broke down on these weights.".into(),
            Self::Solver(Solver::Iteration) => "The iterative solver did not converge: rho is too near the end of its interval.".into(),
            Self::Solver(Solver::Flows) => "The fit to the flows did not converge.".into(),

            Self::BeyondSeries { limit } => format!("For these weights the series of traces needs a rho below {limit}."),
            Self::EstimateAtEnd { end } => format!(
                "The likelihood rises all the way to a spatial coefficient of {}, the end of its interval, so no \
                 estimate exists. {}",
                format!("{end:.4e}").parse().unwrap_or(end),
                if end > 0.0 {
                    "The response is smoother than the model can be: add its trend as a regressor."
                } else {
                    "This happens when the units of a group all link to each other: give each unit fewer neighbours."
                }
            ),
            Self::PerfectFit => "The fit is perfect, so its errors have no variance.".into(),
            Self::NoFreedomLeft => "The model fits every place, so nothing is left to test among them. Give the places a random effect, not a fixed one.".into(),
            Self::DamagedFactors => "The weights are damaged: each unit needs one finite row factor.".into(),
            Self::DamagedLinks => "A link is incomplete, or starts outside the map.".into(),
            Self::OddHexagonTorus => "A torus of hexagons needs an even number of lines.".into(),
            Self::Unstandardisable { unit } => format!("The weights of {} cancel or are too extreme to standardise.", name(unit)),
            Self::NotDistance { unit, neighbour, value } => format!("The distance from {} to {} is {value}, and only a positive one can be inverted.", name(unit), name(neighbour)),
            Self::ExtremeWeights => "The weights are too small or too large to square. Rescale them.".into(),
            Self::NotBinary { purpose, unit } => format!(
                "{purpose} needs binary weights (style \"B\"), and those of {} are not all 1.",
                name(unit)
            ),
            Self::NegativeWeight { purpose, unit, neighbour } => format!(
                "{purpose} needs weights of 0 or more, and the one from {} to {} is negative.",
                name(unit), name(neighbour)
            ),
            Self::Asymmetric { purpose, unit, neighbour } => format!(
                "{purpose} must be symmetric, and the link between {} and {} is not.",
                name(unit), name(neighbour)
            ),
            Self::NoSimilarMatrix { cause, unit, neighbour } => {
                let link = format!("the link between {} and {}", name(unit), name(neighbour));
                let why = match cause {
                    Imbalance::OneWay => format!("{link} runs one way only, or changes sign"),
                    Imbalance::Cycle => format!("no scaling of rows balances {link}"),
                };
                format!("These weights have no symmetric similar matrix, so their eigenvalues may be complex: {why}.")
            }
            Self::UnfitForGriffith => "Griffith's formulas need one connected graph of mutual binary links, in style \"B\" or \"W\".".into(),
            Self::OneSignedSpectrum => "The fitted curves need eigenvalues of both signs.".into(),
            Self::RhoOutside { rho, lower, upper } => format!("rho = {rho} is outside ({lower}, {upper})."),
            Self::Singular { rho } => format!("I - rho W is singular to working precision at rho = {rho}."),

            Self::DamagedTable => "The parts of the matrix of variables do not agree.".into(),
            Self::UnknownSelection => "A selected unit is repeated or unknown.".into(),
            Self::NotPermutation { draw, units } => format!("Permutation {draw} does not hold each of {units} units once."),
            Self::ImpossibleCounts => "Counts must be positive and whole, and the total weight finite.".into(),
            Self::NeedsTwoVariables => "This statistic needs two variables at a time.".into(),
            Self::OneGroupOnly => "The index needs people both in the group and outside it.".into(),
            Self::CoordinatesNotFinite { unit } => format!("The coordinates of {} are missing or not finite.", name(unit)),
            Self::NotLongitudeLatitude { unit } => format!("The coordinates of {} are not a longitude and a latitude, in that order.", name(unit)),
            Self::SnapTooWide { snap, size } => format!("A snap of {snap} would link nearly everything, as a typical polygon is {} wide.", size as f32),

            Self::PerronSelfLink { unit } => format!("Method \"perron\" allows no link to oneself, and {} has one.", name(unit)),
            Self::PerronDisconnected { unit } => format!(
                "Method \"perron\" needs a connected map, and no path joins {} to {}.", name(0), name(unit)
            ),
            Self::StayingShare { least } => format!("The share that stays must lie between {least:.7} and 1."),
            Self::FlowsDisconnected { from, to } => format!(
                "Flows must lead from every unit to every other, and none lead from {} to {}.", name(from), name(to)
            ),
            Self::EqualEigenvalues => untestable("all eigenvalues of the exchange matrix are equal, so every map has the same I"),
            Self::EqualShares => untestable("every mode has the same share of the variance"),

            Self::Unreadable { ref cause } => format!("{cause}."),
            Self::Unwritable { ref cause } => format!("The file cannot be written: {cause}."),
            Self::NotRegularFile => "It is not a regular file.".into(),
            Self::UnknownEncoding => "The encoding is unknown.".into(),
            Self::Undecodable { line, encoding } => format!("Line {line} is not {encoding}."),
            Self::UnclearColumns { count } => format!("Among {count} columns it is unclear which hold the links. Name them from, to and weight."),
            Self::Malformed { ref message } => message.clone(),
            Self::UnwritableId { unit, fault } => {
                let fault = match fault {
                    IdFault::Control => "holds a control character",
                    IdFault::NotWord => "is empty, or holds a space or punctuation that GAL and GWT cannot; Matrix Market can",
                    IdFault::Repeated => "is the same as an earlier one",
                };
                format!("The id of {} {fault}.", name(unit))
            }
        }
    }
}

fn untestable(why: impl fmt::Display) -> String {
    format!("There is nothing to test: {why}.")
}

fn describe_core(error: CoreError, mut name: impl FnMut(usize) -> String) -> String {
    match error {
        CoreError::NotFinite { unit } => format!("The value of {} is not finite.", name(unit)),
        CoreError::Link { unit, neighbour } => {
            format!("The link from {} to {} is out of range or order.", name(unit), name(neighbour))
        }
        CoreError::Weight { unit, neighbour } => {
            format!("The weight from {} to {} is not finite.", name(unit), name(neighbour))
        }
        CoreError::Offsets { unit } => format!("The weights are damaged at {}.", name(unit)),
        CoreError::Count { unit } => format!("The count of {} is negative or above its total.", name(unit)),
        CoreError::Constant => "The variable is constant: it has no variance.".into(),
        CoreError::NoLinks => {
            "The weights sum to zero, or are too extreme to square, so no score is defined.".into()
        }
        CoreError::Length { .. } => format!("The input is damaged: {error}."),
        CoreError::TooFew { .. } => format!("This statistic {error}."),
        CoreError::Untestable => untestable(error),
        CoreError::Overflow => format!("The input is too extreme: {error}."),
        _ => format!("The input is refused: {error}."),
    }
}

fn describe_limit(limit: Limit) -> String {
    match limit {
        Limit::Links { most } => format!("Weights can hold at most {most} units and as many links."),
        Limit::GridCells => format!("A grid can have at most {} cells.", i32::MAX),
        Limit::FileBytes => "The file holds more than 2 GB, which is the limit.".into(),
        Limit::FileUnits { most } => format!("The file has more than {most} units, which is the limit."),
        Limit::ClaimedUnits { claimed, most } => {
            format!("The header claims {claimed} units, and the limit is {most}.")
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.describe(|unit| format!("unit {unit}")))
    }
}

impl std::error::Error for Error {}

fn in_bytes(bytes: f64) -> String {
    if bytes < 1e9 { format!("{} MB", (bytes / 1e6).ceil()) } else { format!("{:.1} GB", bytes / 1e9) }
}
