//! An integer times a constant, as an `f32`, in a third of the instructions of software floats.

/// A positive number with 16 bits of precision.
#[derive(Clone, Copy, Default)]
pub struct ShortFloat {
    /// From 2¹⁵ to 2¹⁶.
    digits: u32,
    /// The biased exponent of the `f32`.
    exponent: u32,
}

const FRACTION_BITS: u32 = f32::MANTISSA_DIGITS - 1;

impl ShortFloat {
    /// Rounds `value`, which must lie between 1e-37 and 1e18.
    pub fn of(value: f32) -> Self {
        let bits = value.to_bits() + 0x80;
        Self { digits: 0x8000 | ((bits >> 8) & 0x7fff), exponent: bits >> FRACTION_BITS }
    }

    /// The product with `value`, within 5e-5 of its size.
    #[inline(never)]
    pub fn times(&self, value: u64) -> f32 {
        f32::from_bits(self.bits_of_product((value >> 32) as u32, value as u32))
    }

    /// The product with `first` and `second`, neither of which is `i32::MIN`.
    #[inline(never)]
    pub fn times_product(&self, first: i32, second: i32) -> f32 {
        let sign = (first ^ second).cast_unsigned() & 0x8000_0000;
        let [first, second] = [first, second].map(i32::unsigned_abs);
        let middle = (first >> 16) * (second & 0xffff) + (first & 0xffff) * (second >> 16);
        let (low, carry) = ((first & 0xffff) * (second & 0xffff)).overflowing_add(middle << 16);
        let high = (first >> 16) * (second >> 16) + (middle >> 16) + u32::from(carry);
        f32::from_bits(sign | self.bits_of_product(high, low))
    }

    #[inline(always)]
    fn bits_of_product(&self, high: u32, low: u32) -> u32 {
        // The leading digits of the value, and the power of 2 for which their top bit stands.
        let (mut digits, mut place) = match (high, low) {
            (0, 0) => return 0,
            (0, ..0x1_0000) => (low << 16, 15),
            (0, _) => (low, 31),
            (..0x1_0000, _) => ((high << 16) | (low >> 16), 47),
            _ => (high, 63),
        };
        if digits >> 24 == 0 {
            digits <<= 8;
            place -= 8;
        }
        let zeros = u32::from(LEADING_ZEROS[(digits >> 24) as usize]);
        let product = ((digits << zeros) >> 16) * self.digits;
        // The leading 1 of the product is added to the exponent.
        let is_long = product >> 31;
        ((self.exponent + place + is_long - zeros - 1) << FRACTION_BITS) + (product >> (7 + is_long))
    }
}

/// Of each byte. A Cortex-M0 has no instruction for this.
static LEADING_ZEROS: [u8; 256] = {
    let mut table = [8; 256];
    let mut byte = 1;
    while byte < table.len() {
        table[byte] = (byte as u8).leading_zeros() as u8;
        byte += 1;
    }
    table
};

#[cfg(test)]
mod tests {
    use super::ShortFloat;

    #[test]
    fn products_agree_with_f64() {
        for factor in [1.0, 0.999_999_9, 3.7e-21, 1.0 / 3.0, 5e11] {
            assert_eq!(ShortFloat::of(factor).times(0), 0.0);
            for (power, other) in (0..20).flat_map(|power| (0..31).map(move |other| (power, other))) {
                for (first, second) in
                    [(3_i32.pow(power), -(1 << other)), (-7 << power, 1 - (2 << other.min(29)))]
                {
                    let expected = f64::from(factor) * f64::from(first) * f64::from(second);
                    let found = ShortFloat::of(factor).times_product(first, second);
                    assert!((f64::from(found) / expected - 1.0).abs() < 5e-5, "{first} by {second}");
                }
            }
        }
    }
}
