//! From the solver's numbers to the decimals that users get.

use std::f64::consts::LOG10_2;

use crate::modes::Waves;
use crate::number::{Complex, Size, Widest};
use crate::sum::Bounded;
use crate::{ComplexDecimal, ComplexEstimate, Decimal, Estimate, HarmonicMode, Radiation, Sides};

/// Digits shown beyond the error.
const GUARD_DIGITS: f64 = 3.0;

impl Decimal {
    pub(crate) fn to_widest(&self) -> Widest {
        Widest::from_decimal(&self.0)
    }
}

/// With the digits that so many bits hold.
pub(crate) fn decimal(value: Widest, bits: u32) -> Decimal {
    Decimal(value.to_decimal((f64::from(bits) * LOG10_2) as u32 + 1))
}

pub(crate) fn complex_decimal(value: Complex<Widest>, bits: u32) -> ComplexDecimal {
    ComplexDecimal {
        re: decimal(value.re, bits),
        im: decimal(value.im, bits),
    }
}

pub(crate) fn sides(value: Sides<Widest>, bits: u32) -> Sides<Decimal> {
    Sides {
        inner: decimal(value.inner, bits),
        outer: decimal(value.outer, bits),
    }
}

/// The margin covers rounding the value, and the error itself to two digits.
pub(crate) fn error_bar(error: Size) -> Decimal {
    Decimal((error * 1.07).to_widest().to_decimal(2))
}

pub(crate) fn estimate(result: Bounded<Widest>) -> Estimate {
    let digits = ((result.error / Size::of(result.value)).digits() + GUARD_DIGITS + 1.0)
        .clamp(GUARD_DIGITS, 600.0);
    Estimate {
        value: Decimal(result.value.to_decimal((digits as u32).max(1))),
        error: error_bar(result.error),
    }
}

pub(crate) fn complex_estimate(result: Bounded<Complex<Widest>>) -> ComplexEstimate {
    let [re, im] = [result.value.re, result.value.im].map(|value| {
        estimate(Bounded {
            value,
            error: result.error,
        })
    });
    ComplexEstimate {
        value: ComplexDecimal {
            re: re.value,
            im: im.value,
        },
        error: re.error,
    }
}

/// `fields` are psi_0 and the Hertz potential, each inner and then outer.
pub(crate) fn harmonic_mode(
    l: u32,
    m: u32,
    fields: [Complex<Widest>; 4],
    waves: Option<Waves>,
    bits: u32,
) -> HarmonicMode {
    let pair = |first: usize| Sides {
        inner: complex_decimal(fields[first], bits),
        outer: complex_decimal(fields[first + 1], bits),
    };
    let radiation = waves.map(|Waves { amplitudes, fluxes }| Radiation {
        amplitude_infinity: complex_decimal(amplitudes[0], bits),
        amplitude_horizon: complex_decimal(amplitudes[1], bits),
        flux_infinity: decimal(fluxes[0], bits),
        flux_horizon: decimal(fluxes[1], bits),
    });
    HarmonicMode {
        l,
        m: m as i32,
        psi0: pair(0),
        hertz: pair(2),
        radiation,
    }
}
