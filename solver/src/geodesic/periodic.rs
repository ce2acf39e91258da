//! Means and integrals of rates that are even in a phase u, with period π, as everything is that
//! depends on a geodesic's position. The trapezoid rule converges exponentially for them.

use crate::Error;
use crate::number::{Complex, Elementary, Lanes, Real, Size};

/// Only an orbit within about 1e-8 of e = 1 needs more.
const MOST_INTERVALS: usize = 1 << 19;
/// The series for the integrals take the square of this in work.
const MOST_TERMS: usize = 1 << 13;

/// Some functions of u, sampled evenly from 0 to π/2 until their means have settled.
pub(super) struct Rates<W> {
    samples: Vec<Vec<W>>,
    pub means: Vec<W>,
    bits: u32,
}

impl<W: Real + Elementary> Rates<W> {
    /// `rates` takes exp(i u).
    pub fn sample(bits: u32, rates: &mut dyn FnMut(Complex<W>) -> Vec<W>) -> Result<Self, Error> {
        let (zero, one) = (W::integer(0), W::integer(1));
        let samples = vec![
            rates(Complex { re: one, im: zero }),
            rates(Complex { re: zero, im: one }),
        ];
        let means = samples[0]
            .iter()
            .zip(&samples[1])
            .map(|(&a, &b)| (a + b) * W::constant(0.5))
            .collect();
        let mut all = Self {
            samples,
            means,
            bits,
        };
        while all.samples.len() <= MOST_INTERVALS {
            let intervals = all.samples.len() - 1;
            let mut point = Complex::on_circle(W::pi() / W::integer(4 * intervals as i32));
            let (turn, mut finer, mut sums) =
                (point * point, Vec::new(), vec![zero; all.means.len()]);
            for sample in std::mem::take(&mut all.samples) {
                finer.push(sample);
                if finer.len() < 2 * intervals {
                    let middle = rates(point);
                    sums.iter_mut()
                        .zip(&middle)
                        .for_each(|(sum, &rate)| *sum = *sum + rate);
                    finer.push(middle);
                    point = point * turn;
                }
            }
            all.samples = finer;
            let mut settled = intervals >= 2;
            for (place, sum) in sums.into_iter().enumerate() {
                let change =
                    (sum / W::integer(intervals as i32) - all.means[place]) * W::constant(0.5);
                if !change.is_finite() {
                    return Err(Error::Numerical("the geodesic is not finite".into()));
                }
                all.means[place] = all.means[place] + change;
                settled &= Size::of(change) <= all.negligible(place);
            }
            if settled {
                return Ok(all);
            }
        }
        Err(too_eccentric())
    }

    fn negligible(&self, place: usize) -> Size {
        let round_off =
            Size::of(self.samples[0][place]) * Size::round_off::<W>() * self.samples.len() as f64;
        (Size::of(self.means[place]) * Size(-f64::from(self.bits))).max(round_off)
    }

    /// The integral over u of one rate less its mean: Σ c_j cos 2ju gives Σ c_j sin(2ju)/2j.
    pub fn integral(&self, place: usize) -> Result<SineSeries<W>, Error> {
        let intervals = self.samples.len() - 1;
        if intervals > MOST_TERMS {
            return Err(too_eccentric());
        }
        let turn = Complex::on_circle(W::pi() / W::integer(intervals as i32));
        let points = std::iter::successors(Some(Complex::integer(1)), |&point| Some(point * turn));
        let cosines: Vec<W> = points.take(2 * intervals).map(|point| point.re).collect();
        let scale = self.samples.iter().fold(Size::ZERO, |scale, sample| {
            scale.max(Size::of(sample[place]))
        });
        let (mut coefficients, mut faint) = (Vec::new(), 0);
        for order in 1..intervals {
            let term = |j: usize| self.samples[j][place] * cosines[order * j % (2 * intervals)];
            let sum = (1..intervals)
                .fold((term(0) + term(intervals)) * W::constant(0.5), |sum, j| {
                    sum + term(j)
                });
            coefficients.push(sum / W::integer((intervals * order) as i32));
            faint = if Size::of(sum) <= scale * Size(-f64::from(self.bits)) {
                faint + 1
            } else {
                0
            };
            if faint == 3 {
                break;
            }
        }
        Ok(SineSeries(coefficients))
    }
}

fn too_eccentric() -> Error {
    Error::InvalidInput("this orbit is too eccentric to be sampled; lower e".into())
}

/// The coefficients of sin 2u, sin 4u and so on.
pub(super) struct SineSeries<W>(Vec<W>);

impl<W: Real> SineSeries<W> {
    /// Its value at exp(i u), by Clenshaw's recurrence.
    pub fn at(&self, point: Complex<W>) -> W {
        let (double, zero) = (point * point, W::integer(0));
        let factor = double.re + double.re;
        let step =
            |(next, later): (W, W), &coefficient: &W| (factor * next - later + coefficient, next);
        self.0.iter().rev().fold((zero, zero), step).0 * double.im
    }

    /// The same series times `scale`, in a narrower type.
    pub fn narrow<T: Real<Wide = W>>(&self, scale: W) -> SineSeries<T> {
        SineSeries(
            self.0
                .iter()
                .map(|&coefficient| T::narrow(coefficient * scale))
                .collect(),
        )
    }

    /// Its value at exp(2iu) in each lane, by Horner's rule, which needs no guard digits.
    #[inline(always)]
    pub fn on_lanes<V: Lanes<Scalar = W>>(&self, double: Complex<V>) -> V {
        let mut sum = Complex::<V>::integer(0);
        for &coefficient in self.0.iter().rev() {
            sum.re = sum.re + V::splat(coefficient);
            sum = sum * double;
        }
        sum.im
    }
}

impl<W: Real> SineSeries<W> {
    /// The series of atan(b tan u) − u, to so many bits.
    pub fn of_stretch(b: f64, bits: u32) -> Self {
        let (b, one) = (W::constant(b), W::integer(1));
        let ratio = (b - one) / (b + one);
        let powers = std::iter::successors(Some(ratio), |&power| Some(power * ratio));
        let powers = powers.take_while(|&power| Size::of(power) > Size(-f64::from(bits)));
        Self(
            powers
                .zip(1..)
                .map(|(power, order)| power / W::integer(order))
                .collect(),
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::number::{Arithmetic, Big};

    /// 1/(cos² u + b² sin² u) has the mean 1/b, and the integral atan(b tan u)/b.
    #[test]
    fn a_peaked_rate_has_its_mean_and_integral() {
        let (b, u) = (5.0, 0.7_f64);
        let rate = |z: Complex<Big<3>>| {
            vec![Big::integer(1) / (z.re * z.re + Big::constant(b * b) * z.im * z.im)]
        };
        let rates = Rates::sample(100, &mut { rate }).unwrap();
        assert!(Size::of(rates.means[0] * Big::constant(b) - Big::integer(1)) < Size(-100.0));
        let periodic = rates
            .integral(0)
            .unwrap()
            .at(Complex::on_circle(Big::constant(u)));
        assert!((periodic.rough() - ((b * u.tan()).atan() - u) / b).abs() < 1e-15);
    }
}
