//! The set bits of a whole number.

/// The places of the bits that are 1, from the lowest.
pub struct Bits<T>(pub T);

macro_rules! iterate {
    ($($bits:ty),*) => {$(
        impl Iterator for Bits<$bits> {
            type Item = usize;

            #[inline(always)]
            fn next(&mut self) -> Option<usize> {
                // The remainder changes nothing, but lets the compiler drop bounds checks.
                let place = (self.0 != 0).then_some((self.0.trailing_zeros() % <$bits>::BITS) as usize);
                self.0 &= self.0.wrapping_sub(1);
                place
            }
        }
    )*};
}
iterate!(u32, u64, u128);
