//! A class for each unit, as R holds it in a factor.

/// A class for each unit.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Labels {
    /// The name of every class.
    pub levels: &'static [&'static str],
    /// The place of each unit's class among them, if it has one.
    pub codes: Vec<Option<u8>>,
}

impl Labels {
    /// Numbers the class of each unit by its place among `classes`, whose names are the `levels`.
    pub fn new<Class: PartialEq, const LEVELS: usize>(
        levels: &'static [&'static str; LEVELS],
        classes: [Class; LEVELS],
        units: impl Iterator<Item = Option<Class>>,
    ) -> Self {
        // A sum has no branch to mispredict, as a search would.
        let code =
            |class: Class| (0..).zip(&classes).map(|(place, other)| place * u8::from(*other == class)).sum();
        Self { levels, codes: units.map(|class| class.map(code)).collect() }
    }
}
