use crate::weights::Graph;

/// Whether units without neighbours take part in a count or a sum.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Islands {
    /// They do.
    Counted,
    /// They do not.
    LeftOut,
}

impl Islands {
    /// Whether `unit` takes part. The styled `matrix` decides, since a style may link an island.
    pub fn counts(self, matrix: &Graph, unit: usize) -> bool {
        self == Self::Counted || !matrix.neighbours(unit).is_empty()
    }
}
