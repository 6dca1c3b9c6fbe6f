//! The integers that hold packed windows. The narrowest that fits is the fastest.

use core::ops::{BitAnd, BitOr, BitXor, Shl, Shr};

pub(crate) trait Word:
    Copy
    + Ord
    + BitAnd<Output = Self>
    + BitOr<Output = Self>
    + BitXor<Output = Self>
    + Shl<u32, Output = Self>
    + Shr<u32, Output = Self>
{
    const ZERO: Self;
    const ONE: Self;
    const BITS: u32;

    /// The low bits of `wide`.
    fn narrow(wide: u128) -> Self;
    fn widen(self) -> u128;
    fn wrapping_add(self, other: Self) -> Self;
    fn wrapping_sub(self, other: Self) -> Self;
    fn trailing_zeros(self) -> u32;
    fn leading_zeros(self) -> u32;
}

macro_rules! impl_word {
    ($($word:ty),*) => {$(
        impl Word for $word {
            const ZERO: Self = 0;
            const ONE: Self = 1;
            const BITS: u32 = <$word>::BITS;

            #[inline(always)]
            fn narrow(wide: u128) -> Self { wide as Self }
            #[inline(always)]
            fn widen(self) -> u128 { self as u128 }
            #[inline(always)]
            fn wrapping_add(self, other: Self) -> Self { self.wrapping_add(other) }
            #[inline(always)]
            fn wrapping_sub(self, other: Self) -> Self { self.wrapping_sub(other) }
            #[inline(always)]
            fn trailing_zeros(self) -> u32 { self.trailing_zeros() }
            #[inline(always)]
            fn leading_zeros(self) -> u32 { self.leading_zeros() }
        }
    )*};
}

impl_word!(u16, u32, u64, u128);
