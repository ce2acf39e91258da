//! Points of an orbit that are evenly spaced in its two phases.

use super::elements::Elements;
use super::geodesic::{Angle, Geodesic, Path, PolarPoint, RadialPoint};
use super::task::GUARD_BITS;
use crate::Error;
use crate::number::{Big, Elementary, Lanes, Real, atan2};

/// The point half a polar period later.
fn mirrored<W: Real>(point: PolarPoint<W>) -> PolarPoint<W> {
    let [phase, time, azimuth] = point.turns;
    PolarPoint {
        position: Angle {
            cosine: -point.position.cosine,
            ..point.position
        },
        momentum: -point.momentum,
        turns: [phase + W::constant(0.5), time, azimuth],
        ..point
    }
}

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
    let mut along_theta: Vec<PolarPoint<W>> = Vec::new();
    for (place, q) in phases(polar, elements.is_equatorial()).enumerate() {
        // An almost polar orbit turns round the pole within the round-off of q = π.
        let image = place.checked_sub(polar / 2).filter(|_| polar % 2 == 0);
        along_theta
            .push(image.map_or_else(|| path.polar_point(q), |image| mirrored(along_theta[image])));
    }
    (
        phases(radial, elements.is_spherical())
            .map(|q| path.radial_point(q))
            .collect(),
        along_theta,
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
