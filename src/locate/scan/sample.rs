//! The types that a pixel can have.

mod sealed {
    pub trait Sealed {
        /// In 1024ths, unless it is no number. Whole numbers need no floating point for this.
        #[doc(hidden)]
        fn in_1024ths(self) -> Option<i32>;
    }
}

/// A pixel's brightness: `u8`, `u16` or `f32`. A float that is not finite is a dead pixel.
pub trait Sample: Copy + Into<f32> + sealed::Sealed {}

impl sealed::Sealed for u8 {
    fn in_1024ths(self) -> Option<i32> {
        u16::from(self).in_1024ths()
    }
}

impl sealed::Sealed for u16 {
    fn in_1024ths(self) -> Option<i32> {
        Some(i32::from(self) * 1024)
    }
}

impl sealed::Sealed for f32 {
    fn in_1024ths(self) -> Option<i32> {
        self.is_finite().then_some((self * 1024.0) as i32)
    }
}

impl Sample for u8 {}
impl Sample for u16 {}
impl Sample for f32 {}
