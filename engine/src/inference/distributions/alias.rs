//! Walker's alias method, which picks one of many outcomes in constant time (Vose 1991, IEEE
//! Transactions on Software Engineering 17, 972-975).

/// An equal share of the chance, which goes to its own outcome or to one other.
#[derive(Clone, Copy, Debug)]
struct Slot {
    /// Its own outcome's part, out of 2³².
    own: u32,
    other: u32,
}

/// Outcomes numbered from 0, with their chances.
#[derive(Clone, Debug)]
pub struct Alias(Vec<Slot>);

impl Alias {
    /// The `chances` need not sum to 1.
    pub fn new(chances: &[f64]) -> Self {
        let scale = chances.len() as f64 / chances.iter().sum::<f64>();
        let mut parts: Vec<f64> = chances.iter().map(|chance| chance * scale).collect();
        let (mut small, mut large): (Vec<usize>, Vec<usize>) =
            (0..parts.len()).partition(|&at| parts[at] < 1.0);
        let mut slots: Vec<Slot> = (0..parts.len() as u32).map(|other| Slot { own: 0, other }).collect();
        while let (Some(short), Some(&giver)) = (small.pop(), large.last()) {
            slots[short] = Slot { own: (parts[short] * 2f64.powi(32)) as u32, other: giver as u32 };
            parts[giver] -= 1.0 - parts[short];
            if parts[giver] < 1.0 {
                small.extend(large.pop());
            }
        }
        Self(slots)
    }

    /// The outcome for a uniformly random `word`, of which the lowest 16 bits hardly matter.
    #[inline(always)]
    pub fn pick(&self, word: u64) -> usize {
        let product = u128::from(word) * self.0.len() as u128;
        let at = (product >> 64) as usize;
        let slot = self.0[at];
        std::hint::select_unpredictable(((product >> 32) as u32) < slot.own, at, slot.other as usize)
    }
}

#[cfg(test)]
mod tests {
    use super::Alias;

    #[test]
    fn evenly_spread_words_give_each_outcome_its_share() {
        let chances = [5.0, 0.0, 1.0, 30.0, 64.0];
        let alias = Alias::new(&chances);
        let mut picks = [0.0; 5];
        (0..100_000).for_each(|step| picks[alias.pick(step * (u64::MAX / 100_000))] += 1e-3);
        assert!(picks.iter().zip(chances).all(|(picks, chance): (&f64, f64)| (picks - chance).abs() < 0.01));
    }
}
