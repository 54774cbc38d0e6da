//! Seeded streams of random numbers, one for each block of work.

use rand_core::Rng;
use rand_pcg::Pcg64Dxsm;

use super::{Lanes, Wide};

/// A PCG generator for one `(seed, block)` pair.
#[derive(Clone, Debug)]
pub struct Stream(Pcg64Dxsm);

/// The SplitMix64 finaliser. Neighbouring block numbers would otherwise give related streams.
pub(crate) fn scramble(value: u64) -> u64 {
    let value = value.wrapping_add(0x9e37_79b9_7f4a_7c15);
    let value = (value ^ (value >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let value = (value ^ (value >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    value ^ (value >> 31)
}

impl Stream {
    /// The stream of `block` under `seed`.
    pub fn new(seed: u64, block: u64) -> Self {
        let high = scramble(seed);
        let low = scramble(high ^ scramble(block));
        Self(Pcg64Dxsm::new(u128::from(high) << 64 | u128::from(low), u128::from(scramble(low))))
    }

    /// Independent uniform integers below `bounds`, all from one 64-bit draw (Brackett-Rozinsky
    /// and Lemire 2025). The product of the bounds must be positive and fit 64 bits.
    #[inline(always)]
    pub fn below<const K: usize>(&mut self, bounds: [usize; K]) -> [usize; K] {
        let product: u64 = bounds.iter().map(|&bound| bound as u64).product();
        loop {
            let mut rest = self.0.next_u64();
            let mut drawn = [0; K];
            for (drawn, bound) in drawn.iter_mut().zip(bounds) {
                let wide = u128::from(rest) * bound as u128;
                *drawn = (wide >> 64) as usize;
                rest = wide as u64;
            }
            if rest >= product || rest >= product.wrapping_neg() % product {
                return drawn;
            }
        }
    }

    /// Puts `values` in a uniformly random order.
    #[inline]
    pub fn shuffle<T>(&mut self, values: &mut [T]) {
        let mut left = values.len();
        // The product of three bounds must stay well within 64 bits, or most draws would be rejected.
        while left > 1 << 19 {
            left = self.swap_last::<T, 2>(values, left);
        }
        while left > 3 {
            left = self.swap_last::<T, 3>(values, left);
        }
        while left > 1 {
            left = self.swap_last::<T, 1>(values, left);
        }
    }

    /// `K` steps of Fisher-Yates at the end of the first `left` values.
    #[inline(always)]
    fn swap_last<T, const K: usize>(&mut self, values: &mut [T], left: usize) -> usize {
        for (step, other) in self.below::<K>(std::array::from_fn(|step| left - step)).into_iter().enumerate()
        {
            values.swap(left - 1 - step, other);
        }
        left - K
    }

    /// 1 or -1 in each lane.
    #[inline(always)]
    pub fn signs(&mut self) -> Wide {
        let word = self.word();
        Wide::from_fn(|lane| (word >> lane & 1) as f64 * 2.0 - 1.0)
    }

    /// 64 random bits.
    #[inline(always)]
    pub fn word(&mut self) -> u64 {
        self.0.next_u64()
    }

    /// A uniform number strictly between 0 and 1.
    pub fn uniform(&mut self) -> f64 {
        ((self.0.next_u64() >> 12) as f64 + 0.5) / (1u64 << 52) as f64
    }

    /// -1 or 1.
    pub fn sign(&mut self) -> f64 {
        (self.0.next_u64() >> 63) as f64 * 2.0 - 1.0
    }

    /// A standard normal number, by Marsaglia's polar method.
    pub fn normal(&mut self) -> f64 {
        loop {
            let x = 2.0 * self.uniform() - 1.0;
            let y = 2.0 * self.uniform() - 1.0;
            let radius = x * x + y * y;
            if radius < 1.0 {
                return x * (-2.0 * radius.ln() / radius).sqrt();
            }
        }
    }
}
