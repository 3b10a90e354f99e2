//! The multipliers that stand in for division by a constant.
//!
//! From Granlund and Montgomery, "Division by invariant integers using multiplication", 1994.

#[derive(Clone, Copy, Debug)]
pub struct Magic {
    /// Below `2^bits`.
    pub multiplier: u64,
    /// At least `bits`.
    pub shift: u32,
}

/// For a `divisor` above 2 that is no power of two, and any `n` that is a signed number of `bits` bits,
/// `(n * multiplier) >> shift` is the quotient when `n` is not negative, and one less than the quotient when it is.
pub fn magic(divisor: u64, bits: u32) -> Magic {
    // The quotient and remainder of `2^shift`, by one division and then one step of long division for each doubling.
    let below = u64::MAX >> (64 - bits);
    let (mut shift, mut quotient, mut remainder) = (bits, below / divisor, below % divisor + 1);
    // The error, times the largest magnitude of `n`, must not exceed `2^shift`.
    while (divisor - remainder - 1) >> (shift - bits) > 1 {
        let carries = remainder >= divisor - remainder;
        quotient = 2 * quotient + u64::from(carries);
        remainder = 2 * remainder - divisor * u64::from(carries);
        shift += 1;
    }
    Magic { multiplier: quotient + 1, shift }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Whether `magic` divides by `divisor` at the ends of the range and around the multiples nearest to them.
    fn divides(magic: Magic, divisor: i128, bits: u32) -> bool {
        let (min, max) = (-(1i128 << (bits - 1)), (1i128 << (bits - 1)) - 1);
        let anchors = [0, divisor, -divisor, min, max, min / divisor * divisor, max / divisor * divisor];
        let numbers =
            anchors.into_iter().flat_map(|anchor| anchor - 2..=anchor + 2).filter(|n| (min..=max).contains(n));
        numbers
            .into_iter()
            .all(|n| ((n * i128::from(magic.multiplier)) >> magic.shift) + i128::from(n < 0) == n / divisor)
    }

    #[test]
    fn multiplication_agrees_with_division() {
        for bits in [32, 64] {
            let around_powers = (2..bits).flat_map(|exponent| (-3..=3).map(move |step| (1i128 << exponent) + step));
            let fits = |divisor: &i128| (3..1 << (bits - 1)).contains(divisor) && divisor.count_ones() > 1;
            for divisor in (3..5000).chain(around_powers).chain([1_000_000_007, 998_244_353]).filter(fits) {
                assert!(divides(magic(divisor as u64, bits), divisor, bits), "{divisor} in {bits} bits");
            }
        }
    }

    #[test]
    fn the_check_catches_a_multiplier_that_is_one_too_small() {
        let right = magic(7, 32);
        assert!(!divides(Magic { multiplier: right.multiplier - 1, ..right }, 7, 32));
    }
}
