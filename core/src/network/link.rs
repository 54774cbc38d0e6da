use crate::Error;

/// What a node knows of another that it links to, or that links to it.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[repr(C)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Link {
    /// The other node.
    pub id: u16,
    /// The weight on the other node, or 0 if only that one links here.
    pub weight: f32,
    /// The other node's weight on this one, or 0.
    pub back: f32,
}

impl Link {
    /// A link with weight 1 both ways.
    pub const fn binary(id: u16) -> Self {
        Self { id, weight: 1.0, back: 1.0 }
    }

    /// A row-standardised link, between this node with `own` neighbours and one with `other`.
    pub const fn row_standardised(id: u16, own: u16, other: u16) -> Self {
        Self { id, weight: 1.0 / own as f32, back: 1.0 / other as f32 }
    }

    /// Checks the link that node `own` lists as its `neighbour`, counted from 1.
    pub(super) fn check(&self, own: u16, neighbour: usize) -> Result<(), Error> {
        if self.id == own {
            return Err(Error::Link { unit: 0, neighbour });
        }
        let is_usable = [self.weight, self.back].iter().all(|weight| (0.0..=f32::MAX).contains(weight));
        if is_usable { Ok(()) } else { Err(Error::Weight { unit: 0, neighbour }) }
    }
}
