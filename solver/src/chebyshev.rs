//! Chebyshev series in doubles, on the interval from −1 to 1.

use std::f64::consts::PI;
use std::iter::successors;

/// The zeros of T_count, in rising order.
pub fn nodes(count: usize) -> impl Iterator<Item = f64> {
    (0..count).map(move |j| -(PI * (j as f64 + 0.5) / count as f64).cos())
}

/// T₀(u), T₁(u) and so on.
pub fn polynomials(u: f64) -> impl Iterator<Item = f64> {
    let next = move |&(here, next): &(f64, f64)| Some((next, 2.0 * u * next - here));
    successors(Some((1.0, u)), next).map(|pair| pair.0)
}

/// Their derivatives, which are k U_(k−1)(u).
pub fn derivatives(u: f64) -> impl Iterator<Item = f64> {
    let next = move |&(here, next): &(f64, f64)| Some((next, 2.0 * u * next - here));
    (successors(Some((0.0, 1.0)), next).zip(0..)).map(|(pair, k)| f64::from(k) * pair.0)
}

/// `N` functions, by their coefficients from the lowest up.
#[derive(Clone, Debug)]
pub struct Series<const N: usize>(pub Vec<[f64; N]>);

impl<const N: usize> Series<N> {
    /// The polynomials that take these values at the [`nodes`].
    pub fn through(values: &[[f64; N]]) -> Self {
        let count = values.len();
        let mut coefficients = vec![[0.0; N]; count];
        for (u, value) in nodes(count).zip(values) {
            for (coefficient, polynomial) in coefficients.iter_mut().zip(polynomials(u)) {
                add_multiple(coefficient, 2.0 * polynomial / count as f64, value);
            }
        }
        coefficients[0] = coefficients[0].map(|twice| twice / 2.0);
        Self(coefficients)
    }

    pub fn at(&self, u: f64) -> [f64; N] {
        let mut sum = [0.0; N];
        for (coefficient, polynomial) in self.0.iter().zip(polynomials(u)) {
            add_multiple(&mut sum, polynomial, coefficient);
        }
        sum
    }

    /// `initial` plus `scale` times the integral from −1.
    pub fn integral(&self, initial: [f64; N], scale: f64) -> Self {
        let mut integral = Self(vec![[0.0; N]; self.0.len() + 1]);
        for (k, coefficient) in self.0.iter().enumerate() {
            let above = if k == 0 { 1.0 } else { 0.5 / (k + 1) as f64 };
            add_multiple(&mut integral.0[k + 1], scale * above, coefficient);
            if k > 1 {
                let below = -0.5 / (k - 1) as f64;
                add_multiple(&mut integral.0[k - 1], scale * below, coefficient);
            }
        }
        let at_start = integral.at(-1.0);
        integral.0[0] = std::array::from_fn(|place| initial[place] - at_start[place]);
        integral
    }

    /// For each function, the sizes of its last two coefficients together.
    pub fn tail(&self) -> [f64; N] {
        let last = || self.0.iter().rev().take(2);
        std::array::from_fn(|place| last().map(|own| own[place].abs()).sum())
    }
}

/// Adds `factor` times `terms` to `sum`.
#[inline]
pub fn add_multiple(sum: &mut [f64], factor: f64, terms: &[f64]) {
    for (sum, term) in sum.iter_mut().zip(terms) {
        *sum += factor * term;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_exponential_is_its_own_integral_and_derivative() {
        let series = Series::through(&nodes(16).map(|u| [u.exp()]).collect::<Vec<_>>());
        let integral = series.integral([(-1.0_f64).exp()], 1.0);
        let slope = (series.0.iter().zip(derivatives(0.3))).map(|(own, slope)| own[0] * slope);
        for found in [series.at(0.3)[0], integral.at(0.3)[0], slope.sum()] {
            assert!((found - 0.3_f64.exp()).abs() < 1e-13, "{found}");
        }
        assert!(series.tail()[0] < 1e-14);
    }
}
