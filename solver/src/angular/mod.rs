//! Harmonics of spin weight 2 and order m >= 0, with unit norm on the sphere.

mod band;
mod expansion;
mod spherical;
mod spheroidal;
#[cfg(test)]
mod tests;

use selfforce_expressions::Variant;
use selfforce_expressions::kernels::lowest_harmonic;

use crate::Error;
use crate::kernel::{CircularOrbit, Staged, run_cold};
use crate::number::{Arithmetic, Lanes, Real, Size, Wide};
pub(crate) use expansion::{CosineRow, Eigenproblem, Expansion, half_width};
use spherical::Spherical;
use spheroidal::Spheroidal;

/// No harmonic of spin weight 2 has a lower degree.
pub(crate) const LOWEST_DEGREE: u32 = 2;

/// A harmonic at the equator. Errors are in units of the round-off.
#[derive(Clone, Copy)]
pub(crate) struct Harmonic<V: Lanes> {
    /// The separation constant. Without spin the kernels know it themselves, and this is zero.
    pub eigenvalue: V,
    pub value: V,
    pub slope: V,
    pub value_error: V::Rough,
    pub slope_error: V::Rough,
}

/// The harmonics of one orbit.
pub(crate) struct Angular<V: Lanes> {
    spherical: Spherical<V>,
    spheroidal: Option<Spheroidal<V>>,
}

/// The harmonics of one degree.
pub(crate) struct AngularDegree<'a, V: Lanes> {
    angular: &'a Angular<V>,
    l: u32,
    spherical: Staged<V>,
}

impl<V: Lanes> Angular<V> {
    pub fn new(orbit: &CircularOrbit<Wide<V>>, lmax: u32) -> Result<Self, Error> {
        let (spheroidal, highest) = (orbit.variant == Variant::Kerr)
            .then(|| Spheroidal::new(orbit, lmax))
            .transpose()?
            .unzip();
        Ok(Self {
            spherical: Spherical::new(orbit, highest.unwrap_or(lmax))?,
            spheroidal,
        })
    }

    pub fn degree(&self, l: u32) -> AngularDegree<'_, V> {
        AngularDegree {
            angular: self,
            l,
            spherical: self.spherical.degree(l),
        }
    }
}

impl<V: Lanes> AngularDegree<'_, V> {
    /// `em` holds the `orders`, which descend.
    pub fn harmonic(&self, orders: &[u32], em: V) -> Result<Harmonic<V>, Error> {
        let (spherical, l) = (&self.angular.spherical, self.l);
        if let Some(spheroidal) = &self.angular.spheroidal {
            return Ok(spheroidal.at_equator(
                spherical,
                l,
                orders,
                em,
                &mut spheroidal.expand(spherical, l, orders, em)?,
            ));
        }
        Ok(V::vectorize(
            #[inline(always)]
            || {
                let harmonic = spherical.at_equator(&self.spherical, l, orders, em);
                let wavenumber = (V::integer((l * (l + 1)) as i32) - em * em).rough().sqrt();
                let error = harmonic
                    .value
                    .rough()
                    .abs()
                    .max(harmonic.slope.rough().abs() / wavenumber)
                    * V::Rough::integer(2);
                Harmonic {
                    eigenvalue: V::integer(0),
                    value: harmonic.value,
                    slope: harmonic.slope,
                    value_error: error,
                    slope_error: error * wavenumber,
                }
            },
        ))
    }
}

/// The eigenvalue of one harmonic, and its value and slope at any angle between the poles.
pub(crate) fn at_angle<V: Lanes>(
    orbit: &CircularOrbit<Wide<V>>,
    l: u32,
    m: u32,
    theta: Wide<V>,
) -> Result<[Wide<V>; 3], Error> {
    use crate::number::Elementary;
    let (spheroidal, highest) = Spheroidal::<V>::new(orbit, l)?;
    let spherical = Spherical::<V>::new(orbit, highest)?;
    let (orders, em, lowest) = (
        vec![m; V::COUNT],
        V::integer(m as i32),
        m.max(LOWEST_DEGREE),
    );
    let mut expansion = spheroidal.expand(&spherical, l, &orders, em)?;
    spheroidal.at_equator(&spherical, l, &orders, em, &mut expansion);

    let (wide, integer) = (
        |lanes: V| lanes.lane(0).widen(),
        |n: u32| Wide::<V>::integer(n as i32),
    );
    let shape = run_cold!(lowest_harmonic, orbit.kernel(lowest_harmonic::program)?, lowest, { theta, em: integer(m), lowest: integer(lowest) });
    let scale = wide(
        spherical
            .at_equator(&spherical.degree(lowest), lowest, &orders, em)
            .value,
    );
    // Multiplying by cos(theta) links three degrees, which gives a stable recurrence upwards.
    let (cosine, sine, zero) = (theta.cos(), theta.sin(), integer(0));
    let (mut before, mut here, mut sum) = (
        [zero; 2],
        [shape.value * scale, shape.slope * scale],
        [zero; 2],
    );
    for j in lowest..expansion.first + expansion.coefficients.len() as u32 {
        if let Some(place) = j.checked_sub(expansion.first) {
            sum = [0, 1]
                .map(|part| sum[part] + wide(expansion.coefficients[place as usize]) * here[part]);
        }
        let (row, above) = (
            spheroidal.cosine(&spherical, j, em),
            wide(spheroidal.cosine(&spherical, j + 1, em).below),
        );
        let next = [0, 1]
            .map(|part| (cosine - wide(row.level)) * here[part] - wide(row.below) * before[part]);
        (before, here) = (here, [next[0] / above, (next[1] - sine * here[0]) / above]);
    }
    Ok([wide(expansion.eigenvalue), sum[0], sum[1]])
}

/// A bound on the round-off in a separation constant, whose terms are of the order of l² at least.
pub(crate) fn eigenvalue_error<T: Real>(l: u32, eigenvalue: Size) -> Size {
    (eigenvalue + Size::of(f64::from(l * l))) * Size::round_off::<T>() * 64.0
}
