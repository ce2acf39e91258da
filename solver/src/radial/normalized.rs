//! The value of a solution that is normalized at its end, which may lie far outside the range of a double.

use super::series::Boundary;
use crate::number::logarithm::{complex_ln, exp_doubled, rough_log2};
use crate::number::{Arithmetic, Complex, Lanes, Real, Size, UnitCircle, Wide};

/// The mantissa is kept within this factor of 1.
const MANTISSA_RANGE: f64 = 1e30;

/// `mantissa * 2^binary_exponent * base^power` in each lane.
#[derive(Clone, Copy)]
pub(crate) struct Normalized<V: Lanes> {
    mantissa: Complex<V>,
    binary_exponent: V::Rough,
    base: Complex<V>,
    power: Complex<V>,
    /// The relative error, in units of the round-off.
    pub error: V::Rough,
}

impl<V: Lanes> Normalized<V> {
    #[inline(always)]
    pub(super) fn one() -> Self {
        let (one, zero) = (Complex::integer(1), V::Rough::integer(0));
        Self {
            mantissa: one,
            binary_exponent: zero,
            base: one,
            power: Complex::integer(0),
            error: zero,
        }
    }

    /// The value at `x`, where the series was summed.
    #[inline(always)]
    pub(super) fn at_boundary(boundary: &Boundary<V>, x: Complex<V>) -> Self {
        // The first term vanishes for a static or a corotating mode. Round-off stands in for it.
        let least = V::splat(V::Scalar::power_of_two(-(Wide::<V>::BITS.min(500) as i32)));
        let stand_in = (least - boundary.first_term.size()).max(V::integer(0));
        let logarithm = V::Rough::integer(2) + rough_log2(x.size().rough()).abs();
        let mut value = Self {
            base: x,
            power: boundary.exponent,
            error: boundary.exponent.size().rough() * logarithm,
            ..Self::one()
        };
        value.multiply(boundary.sum.value);
        value.multiply((boundary.first_term + Complex::real(stand_in)).recip());
        value
    }

    #[inline(always)]
    pub(super) fn multiply(&mut self, factor: Complex<V>) {
        self.mantissa = self.mantissa * factor;
        let (size, range) = (
            self.mantissa.size().rough(),
            V::Rough::splat(MANTISSA_RANGE),
        );
        if !(size.all_at_most(range) && V::Rough::integer(1).all_at_most(size * range)) {
            self.rescale();
        }
    }

    #[cold]
    fn rescale(&mut self) {
        let size = self.mantissa.size();
        let shift = V::Rough::from_fn(|lane| {
            size.lane(lane)
                .log2_magnitude()
                .clamp(-1000.0, 1000.0)
                .round()
        });
        self.mantissa = self.mantissa.scale(V::from_fn(|lane| {
            V::Scalar::power_of_two(-shift.lane(lane) as i32)
        }));
        self.binary_exponent = self.binary_exponent + shift;
    }

    /// One lane with its relative error. The range of the wide type keeps it from underflowing.
    pub fn wide(&self, lane: usize) -> (Complex<Wide<V>>, Size) {
        let scale = Wide::<V>::power_of_two(self.binary_exponent.lane(lane) as i32);
        let (mut value, power) = (
            self.mantissa.wide_lane(lane).scale(scale),
            self.power.wide_lane(lane),
        );
        if Size::of(power.size()) > Size::ZERO {
            value = value * self.base.wide_lane(lane).powc(power);
        }
        (
            value,
            Size::of(self.error.lane(lane)) * Size::round_off::<V::Scalar>(),
        )
    }

    /// One over the value. It underflows quietly.
    pub fn reciprocal(&self, circle: &UnitCircle<V::Scalar>) -> Complex<V> {
        if const { V::Scalar::BITS > f64::MANTISSA_DIGITS } {
            let of_lane = |lane: usize| self.wide(lane).0.recip().map(V::Scalar::narrow);
            let lanes: Vec<Complex<V::Scalar>> = (0..V::COUNT).map(of_lane).collect();
            return Complex::from_fn(|lane| lanes[lane]);
        }
        V::vectorize(
            #[inline(always)]
            || {
                let logarithm = -self.power.rough() * complex_ln(self.base.rough());
                let turns = V::from_rough(logarithm.im) * V::splat(circle.turns_per_radian);
                let size = exp_doubled(logarithm.re, -self.binary_exponent);
                (circle.point(turns) / self.mantissa).scale(V::from_rough(size))
            },
        )
    }
}
