//! The types that a sampler may return.

/// A type that a sampler may return: `f64`, `f32`, any integer, `bool`, or a reference to one of these.
///
/// Integers are kept exact, and `bool` counts as 0 or 1. The trait is sealed.
pub trait Draw: Number {}

impl<T: Number> Draw for T {}

/// Public in name only: nothing exports it.
pub trait Number: Copy {
    /// Whether the type is `f32`.
    const SINGLE: bool = false;

    /// The nearest `f64`.
    fn real(self) -> f64;

    /// The exact value, for an integer type.
    #[inline]
    fn integer(self) -> Option<i128> {
        None
    }
}

impl Number for f64 {
    #[inline]
    fn real(self) -> f64 {
        self
    }
}

impl Number for f32 {
    const SINGLE: bool = true;

    #[inline]
    fn real(self) -> f64 {
        self.into()
    }
}

impl Number for bool {
    #[inline]
    fn real(self) -> f64 {
        self.into()
    }

    #[inline]
    fn integer(self) -> Option<i128> {
        Some(self.into())
    }
}

impl<T: Number> Number for &T {
    const SINGLE: bool = T::SINGLE;

    #[inline]
    fn real(self) -> f64 {
        (*self).real()
    }

    #[inline]
    fn integer(self) -> Option<i128> {
        (*self).integer()
    }
}

macro_rules! integers {
    ($($integer:ty)*) => {$(
        impl Number for $integer {
            #[inline]
            fn real(self) -> f64 {
                self as f64
            }

            #[inline]
            fn integer(self) -> Option<i128> {
                num_traits::ToPrimitive::to_i128(&self)
            }
        }
    )*};
}
integers!(u8 u16 u32 u64 u128 usize i8 i16 i32 i64 i128 isize);
