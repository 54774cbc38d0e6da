use std::fmt;

use moranspec_core::Error as CoreError;

/// The result of anything the engine can refuse.
pub type Result<T> = std::result::Result<T, Error>;

/// Why the engine refused or stopped.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    /// A stable word for the cause, from which R makes the condition's class.
    pub kind: &'static str,
    /// The cause. Each `{}` stands for one of `units`, in order, so that callers can use ids.
    pub message: String,
    /// The units at fault.
    pub units: Vec<usize>,
}

impl Error {
    /// An error about no unit in particular; its message is taken literally.
    pub fn new(kind: &'static str, message: impl Into<String>) -> Self {
        Self::at(kind, message, [])
    }

    /// An error about some units.
    pub fn at(kind: &'static str, message: impl Into<String>, units: impl Into<Vec<usize>>) -> Self {
        Self { kind, message: message.into(), units: units.into() }
    }
}

impl From<CoreError> for Error {
    fn from(error: CoreError) -> Self {
        let link = |message, unit, neighbour| Self::at("weights", message, [unit, neighbour]);
        match error {
            CoreError::NotFinite { unit } => Self::at("not_finite", "The value of {} is not finite.", [unit]),
            CoreError::Link { unit, neighbour } => {
                link("The link from {} to {} is out of range or order.", unit, neighbour)
            }
            CoreError::Weight { unit, neighbour } => {
                link("The weight from {} to {} is not finite.", unit, neighbour)
            }
            CoreError::Offsets { unit } => Self::at("weights", "The weights are damaged at {}.", [unit]),
            CoreError::Count { unit } => {
                Self::at("count", "The count of {} is negative or above its total.", [unit])
            }
            CoreError::Constant => Self::new("constant", "`x` is constant: it has no variance."),
            CoreError::NoLinks => Self::new(
                "no_links",
                "The weights sum to zero, or are too extreme to square, so no score is defined.",
            ),
            CoreError::Length { .. } => Self::new("length", format!("The input is damaged: {error}.")),
            CoreError::TooFew { .. } => Self::new("too_few", format!("This statistic {error}.")),
            CoreError::Untestable => Self::new("untestable", format!("There is nothing to test: {error}.")),
            CoreError::Overflow => Self::new("not_finite", format!("The input is too extreme: {error}.")),
            _ => Self::new("argument", format!("The input is refused: {error}.")),
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let name = |text: String, unit| text.replacen("{}", &format!("unit {unit}"), 1);
        f.write_str(&self.units.iter().fold(self.message.clone(), name))
    }
}

impl std::error::Error for Error {}
