//! Points of an orbit that are evenly spaced in its two phases.

use super::elements::Elements;
use super::geodesic::{Geodesic, Path, PolarPoint, RadialPoint};
use super::task::GUARD_BITS;
use crate::Error;
use crate::number::{Big, Elementary, Lanes, Real, atan2};

/// So many points of each motion. A motion that stands still has just one.
pub(super) fn stations<W: Real + Elementary>(
    path: &Path<W>,
    [radial, polar]: [usize; 2],
) -> (Vec<RadialPoint<W>>, Vec<PolarPoint<W>>) {
    let phases = |count: usize, is_still: bool| {
        let step = (W::pi() + W::pi()) / W::integer(count as i32);
        (0..if is_still { 1 } else { count as i32 }).map(move |j| step * W::integer(j))
    };
    let elements = &path.geodesic.elements;
    (
        phases(radial, elements.is_spherical())
            .map(|q| path.radial_point(q))
            .collect(),
        phases(polar, elements.is_equatorial())
            .map(|q| path.polar_point(q))
            .collect(),
    )
}

/// The values of r and of θ at so many values of each phase, to the accuracy of a double.
pub(crate) fn positions(elements: Elements, points: usize) -> Result<[Vec<f64>; 2], Error> {
    let path = Path::new(Geodesic::<Big<3>>::new(
        elements,
        f64::MANTISSA_DIGITS + GUARD_BITS,
    )?)?;
    let (radial, polar) = stations(&path, [points; 2]);
    Ok([
        radial
            .iter()
            .map(|point| point.position.r.rough())
            .collect(),
        polar
            .iter()
            .map(|point| atan2(point.position.sine, point.position.cosine).rough())
            .collect(),
    ])
}
