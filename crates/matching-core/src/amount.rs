/// A number that can be a demand: `f64`, `f32`, or a whole number.
pub trait Amount: Copy {
    /// The number as a float. An `f32` goes by way of its shortest decimal, so 0.1 stays 0.1.
    fn to_f64(self) -> f64;
}

impl Amount for f32 {
    fn to_f64(self) -> f64 {
        self.to_string().parse().unwrap_or(f64::NAN)
    }
}

macro_rules! by_cast {
    ($($number:ty),*) => {$(
        impl Amount for $number {
            fn to_f64(self) -> f64 {
                self as f64
            }
        }
    )*};
}

by_cast!(f64, u8, u16, u32, u64, usize, i8, i16, i32, i64, isize);

impl<A: Amount> Amount for &A {
    fn to_f64(self) -> f64 {
        (*self).to_f64()
    }
}
