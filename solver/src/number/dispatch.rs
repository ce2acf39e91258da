//! The choice of a number type at run time.

use super::traits::DoubleLanes;
use super::twice::Twice;
#[cfg(target_arch = "x86_64")]
use super::x86::{Avx2, Avx512};
use super::{Big, DoubleDouble, Lanes, MultiDouble, Real};

/// A computation that can run on any number type.
pub trait Job {
    /// The result, which is the same type whatever the numbers were.
    type Output;
    /// Whether it is compiled for only two multi-limb types, which keeps the build short. It
    /// then runs on the type that [`NumberType::among_few`] gives.
    const FEW_TYPES: bool = false;

    /// Does the computation on `V`.
    fn run<V: Lanes>(self) -> Self::Output;
}

/// A working precision.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum NumberType {
    Double,
    DoubleDouble,
    TripleDouble,
    QuadDouble,
    Limbs4,
    Limbs6,
    Limbs8,
    Limbs12,
    Limbs16,
    Limbs24,
}

/// The lanes of doubles on which the first four types are built.
#[derive(Clone, Copy, PartialEq)]
enum Processor {
    #[cfg(target_arch = "x86_64")]
    Avx512,
    #[cfg(target_arch = "x86_64")]
    Avx2,
    /// Without a fused multiply-add, lanes gain nothing and limbs beat sums of doubles.
    #[cfg(target_arch = "x86_64")]
    Scalar,
    #[cfg(any(feature = "test-lanes", not(target_arch = "x86_64")))]
    Portable,
}

impl Processor {
    #[cfg(target_arch = "x86_64")]
    fn detect() -> Self {
        #[cfg(feature = "test-lanes")]
        match std::env::var("SELFFORCE_LANES").as_deref() {
            Ok("avx2") if Avx2::is_supported() => return Self::Avx2,
            Ok("portable") if Avx2::is_supported() => return Self::Portable,
            Ok("scalar") => return Self::Scalar,
            _ => {}
        }
        if Avx512::is_supported() {
            Self::Avx512
        } else if Avx2::is_supported() {
            Self::Avx2
        } else {
            Self::Scalar
        }
    }

    #[cfg(not(target_arch = "x86_64"))]
    fn detect() -> Self {
        Self::Portable
    }
}

impl NumberType {
    /// Every type, from the fastest to the most precise.
    pub const ALL: [NumberType; 10] = [
        Self::Double,
        Self::DoubleDouble,
        Self::TripleDouble,
        Self::QuadDouble,
        Self::Limbs4,
        Self::Limbs6,
        Self::Limbs8,
        Self::Limbs12,
        Self::Limbs16,
        Self::Limbs24,
    ];

    /// Those of [`Self::ALL`] that this processor has.
    pub fn available() -> impl Iterator<Item = Self> {
        (Self::ALL.into_iter()).filter(|&number| number.in_use() == number)
    }

    /// The type that runs when this one is asked for.
    pub fn in_use(self) -> Self {
        #[cfg(target_arch = "x86_64")]
        if self != Self::Double && Processor::detect() == Processor::Scalar {
            return self.max(Self::Limbs4);
        }
        self
    }

    /// The type that runs a job with [`Job::FEW_TYPES`] when this one is asked for.
    pub fn among_few(self) -> Self {
        match self.in_use() {
            Self::Limbs4 | Self::Limbs6 => Self::Limbs6,
            number if number > Self::Limbs6 => Self::Limbs24,
            number => number,
        }
    }

    /// The [`Real::BITS`] of this type.
    pub fn bits(self) -> u32 {
        match self {
            Self::Double => <f64 as Real>::BITS,
            Self::DoubleDouble => DoubleDouble::<f64>::BITS,
            Self::TripleDouble => MultiDouble::<f64, 3>::BITS,
            Self::QuadDouble => MultiDouble::<f64, 4>::BITS,
            Self::Limbs4 => Big::<4>::BITS,
            Self::Limbs6 => Big::<6>::BITS,
            Self::Limbs8 => Big::<8>::BITS,
            Self::Limbs12 => Big::<12>::BITS,
            Self::Limbs16 => Big::<16>::BITS,
            Self::Limbs24 => Big::<24>::BITS,
        }
    }

    /// The decimal digits that those bits hold.
    pub fn digits(self) -> f64 {
        f64::from(self.bits()) * std::f64::consts::LOG10_2
    }

    /// The fastest type that has `bits` of precision, if any has.
    pub fn with_at_least(bits: u32) -> Option<Self> {
        Self::available().find(|number| number.bits() >= bits)
    }

    /// The same for a job with [`Job::FEW_TYPES`], or else the widest.
    pub fn among_few_with(bits: u32) -> Self {
        Self::with_at_least(bits).map_or(Self::Limbs24, Self::among_few)
    }

    /// Runs `job` on this type, in the fastest form that the processor supports.
    pub fn run<J: Job>(self, job: J) -> J::Output {
        if const { !J::FEW_TYPES } {
            match self.in_use() {
                Self::Limbs4 => return job.run::<Big<4>>(),
                Self::Limbs8 => return job.run::<Big<8>>(),
                Self::Limbs12 => return job.run::<Big<12>>(),
                Self::Limbs16 => return job.run::<Big<16>>(),
                _ => {}
            }
        }
        match self.among_few() {
            Self::Limbs6 => job.run::<Big<6>>(),
            Self::Limbs24 => job.run::<Big<24>>(),
            _ => match Processor::detect() {
                #[cfg(target_arch = "x86_64")]
                Processor::Avx512 if self == Self::Double => job.run::<Avx512>(),
                #[cfg(target_arch = "x86_64")]
                Processor::Avx512 | Processor::Avx2 => self.run_on::<Avx2, J>(job),
                #[cfg(target_arch = "x86_64")]
                Processor::Scalar => job.run::<f64>(),
                #[cfg(any(feature = "test-lanes", not(target_arch = "x86_64")))]
                Processor::Portable => self.run_on::<super::Portable, J>(job),
            },
        }
    }

    fn run_on<L: DoubleLanes, J: Job>(self, job: J) -> J::Output {
        match self {
            Self::Double => job.run::<Twice<L>>(),
            Self::DoubleDouble => job.run::<DoubleDouble<L>>(),
            Self::TripleDouble => job.run::<MultiDouble<L, 3>>(),
            _ => job.run::<MultiDouble<L, 4>>(),
        }
    }
}
