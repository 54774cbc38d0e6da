//! Failures as R sees them: the class of the condition, and a message in R's own words.

use std::panic::{AssertUnwindSafe, catch_unwind};

use extendr_api::prelude::*;
use moranspec_core::Error as CoreError;
use moranspec_engine::Error;
use moranspec_engine::runtime::Solver;

use crate::allocation::NoRoom;
use crate::interrupt;
use crate::values::{positions, record};

/// The result of an operation or of one of its steps.
pub type Fallible<T> = std::result::Result<T, Failure>;

/// What follows `moranspec_error_` in the class of a condition, once it is put in snake case.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Argument,
    Asymmetric,
    Constant,
    Count,
    Disconnected,
    File,
    Format,
    Ids,
    Internal,
    Interrupt,
    Length,
    Memory,
    NoLinks,
    NotFinite,
    Rho,
    Solver,
    TimeLimit,
    TooFew,
    TooLarge,
    Untestable,
    Weights,
}

impl Kind {
    fn of(error: &Error) -> Self {
        use Error as E;
        match error {
            E::Core(error) => Self::of_core(*error),
            E::Interrupted => Self::Interrupt,
            E::Memory { .. } | E::FactorTooLarge => Self::Memory,
            E::TooLarge(_) => Self::TooLarge,
            E::Solver(_) => Self::Solver,
            E::BeyondSeries { .. } | E::EstimateAtEnd { .. } => Self::Rho,
            E::NoFreedomLeft => Self::Untestable,
            E::DamagedFactors
            | E::DamagedLinks
            | E::Unstandardisable { .. }
            | E::ExtremeWeights
            | E::NotBinary { .. }
            | E::NotDistance { .. }
            | E::NegativeWeight { .. }
            | E::UnfitForGriffith
            | E::OneSignedSpectrum
            | E::PerronSelfLink { .. } => Self::Weights,
            E::Asymmetric { .. } | E::NoSimilarMatrix { .. } => Self::Asymmetric,
            E::RhoOutside { .. } | E::Singular { .. } => Self::Rho,
            E::OddHexagonTorus
            | E::DamagedTable
            | E::UnknownSelection
            | E::NotPermutation { .. }
            | E::ImpossibleCounts
            | E::NeedsTwoVariables
            | E::NotLongitudeLatitude { .. }
            | E::SnapTooWide { .. }
            | E::UnknownEncoding
            | E::StayingShare { .. } => Self::Argument,
            E::OneGroupOnly | E::PerfectFit => Self::Constant,
            E::CoordinatesNotFinite { .. } => Self::NotFinite,
            E::PerronDisconnected { .. } | E::FlowsDisconnected { .. } => Self::Disconnected,
            E::EqualEigenvalues | E::EqualShares => Self::Untestable,
            E::Unreadable { .. } | E::Unwritable { .. } | E::NotRegularFile => Self::File,
            E::Undecodable { .. } | E::UnclearColumns { .. } | E::Malformed { .. } => Self::Format,
            E::UnwritableId { .. } => Self::Ids,
        }
    }

    fn of_core(error: CoreError) -> Self {
        match error {
            CoreError::NotFinite { .. } | CoreError::Overflow => Self::NotFinite,
            CoreError::Link { .. } | CoreError::Weight { .. } | CoreError::Offsets { .. } => Self::Weights,
            CoreError::Count { .. } => Self::Count,
            CoreError::Constant => Self::Constant,
            CoreError::NoLinks => Self::NoLinks,
            CoreError::Length { .. } => Self::Length,
            CoreError::TooFew { .. } => Self::TooFew,
            CoreError::Untestable => Self::Untestable,
            _ => Self::Argument,
        }
    }

    fn snake_case(self) -> String {
        let mut name = String::new();
        for letter in format!("{self:?}").chars() {
            if letter.is_uppercase() && !name.is_empty() {
                name.push('_');
            }
            name.push(letter.to_ascii_lowercase());
        }
        name
    }
}

/// An error for R to raise.
#[derive(Debug)]
pub struct Failure {
    kind: Kind,
    /// Each `{}` stands for one of `units`, in order, so that R can use ids. Without units, the
    /// message is taken literally.
    message: String,
    units: Vec<usize>,
}

impl Failure {
    /// A failure about no unit in particular.
    pub fn new(kind: Kind, message: impl Into<String>) -> Self {
        Self { kind, message: message.into(), units: Vec::new() }
    }

    /// A failure about the one `unit` that the message has a `{}` for.
    pub fn at(kind: Kind, message: impl Into<String>, unit: usize) -> Self {
        Self { units: vec![unit], ..Self::new(kind, message) }
    }

    /// Ends the message with the `method` that would have worked.
    pub fn advising(self, method: &str) -> Self {
        Self { message: format!("{} Use method \"{method}\".", self.message), ..self }
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        let mut units = Vec::new();
        let placeholder = |unit| {
            units.push(unit);
            "{}".to_owned()
        };
        let message = with_argument_names(&error).unwrap_or_else(|| error.describe(placeholder));
        let failure = Self { kind: Kind::of(&error), message, units };
        match error {
            Error::FactorTooLarge | Error::Solver(Solver::Regression) => failure.advising("lanczos"),
            Error::OneSignedSpectrum | Error::BeyondSeries { .. } => failure.advising("exact"),
            _ => failure,
        }
    }
}

/// The message of an error that is best told by naming the argument at fault.
fn with_argument_names(error: &Error) -> Option<String> {
    Some(match *error {
        Error::Core(CoreError::Constant) => "`x` is constant: it has no variance.".into(),
        Error::DamagedTable => "`x` is not a valid matrix: its parts do not agree.".into(),
        Error::OddHexagonTorus => "A torus of hexagons needs an even `ncol`.".into(),
        Error::ImpossibleCounts => "`n` and `n1` must be positive whole numbers, and `S0` finite.".into(),
        Error::NotPermutation { draw, units } => {
            format!("Column {} of `permutations` does not hold each of 1 to {units} once.", draw + 1)
        }
        Error::SnapTooWide { snap, size } => format!(
            "A `snap` of {} would link nearly everything: a typical polygon is {} wide, in the unit of the coordinates. Give a smaller `snap`, or leave it out.",
            snap as f32, size as f32
        ),
        Error::NoFreedomLeft => format!("{error} For a panel, give `time` as well as `unit`."),
        Error::UnknownEncoding => "`encoding` must name one, such as \"UTF-8\" or \"windows-1252\".".into(),
        Error::Undecodable { .. } => format!(
            "{error} Say how the file was saved. From Excel on Windows in western Europe or the Americas, that is `encoding = \"windows-1252\"`."
        ),
        Error::UnclearColumns { .. } => format!(
            "{error} If it is a whole matrix, with as many rows as columns, say so: with `format = \"square\"` for a file, or as.matrix() for a data frame."
        ),
        Error::StayingShare { least } => format!("`eta` must lie between {least:.7} and 1 for this map."),
        Error::Singular { rho } => format!("I - rho W is singular to working precision at `rho` = {rho}."),
        Error::RhoOutside { rho, lower, upper } => {
            let [lower, upper] = [lower, upper].map(|end| (end as f32).to_string().replace("inf", "Inf"));
            format!(
                "`rho` = {rho} is outside ({lower}, {upper}), the interval known to be valid for these weights."
            )
        }
        _ => return None,
    })
}

/// Runs the body of an operation. A failure or a panic comes back as a value for R to raise,
/// because extendr would use the text of an error as a printf format.
pub fn answer(operation: impl FnOnce() -> Fallible<Robj>) -> Robj {
    answer_boxed(Box::new(operation))
}

/// This is not generic, so that each operation adds little code.
#[inline(never)]
fn answer_boxed(operation: Box<dyn FnOnce() -> Fallible<Robj> + '_>) -> Robj {
    moranspec_engine::runtime::memory::begin();
    let outcome = catch_unwind(AssertUnwindSafe(operation)).unwrap_or_else(|panic| {
        if let Some(&NoRoom { bytes }) = panic.downcast_ref() {
            return Err(Error::Memory { purpose: "The result", bytes: bytes as f64 }.into());
        }
        let cause =
            panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
        Err(Failure::new(
            Kind::Internal,
            format!("This is a bug in moranspec: {}.", cause.unwrap_or("a panic")),
        ))
    });
    interrupt::clear_progress();
    outcome.unwrap_or_else(|mut failure| {
        if let Some(message) = interrupt::take_time_out() {
            failure = Failure::new(Kind::TimeLimit, message);
        }
        let mut value = record!(
            kind = failure.kind.snake_case(),
            message = failure.message,
            units = positions(failure.units)
        );
        value.set_class(["moranspec_failure"]).expect("a list can have a class");
        value
    })
}
