//! The coordinates in which a table is a polynomial. Each runs from −1 to 1 over the region.
//!
//! They move the nearest singularities far away: those at extremal spin, at the separatrix δ = 0,
//! and at δ + ce = 0, which is the separatrix of the same orbit with −e.

use std::array::from_fn;

use super::jet::Jet;

/// The spin, e, x and δ = p − separatrix.
pub(crate) type Place = [f64; 4];
/// The coordinates of a place. No series depends on that of a fixed axis.
pub(super) type Point = [f64; 4];

pub(super) const SPIN: usize = 0;
pub(super) const E: usize = 1;
pub(super) const X: usize = 2;
pub(super) const DISTANCE: usize = 3;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Chart {
    pub bounds: [[f64; 2]; 4],
    /// The c above. With zero, the coordinate is linear in e.
    pub stretch: f64,
    /// Whether the inclination itself stands for x. An amplitude can be odd in it.
    pub is_angular: bool,
}

impl Chart {
    pub fn varies(&self) -> [bool; 4] {
        self.bounds.map(|[low, high]| low < high)
    }

    pub fn axis_count(&self) -> usize {
        self.varies().into_iter().filter(|&own| own).count()
    }

    /// That of the separatrix, which does not depend on δ.
    pub fn of_separatrix(&self) -> Self {
        let mut bounds = self.bounds;
        bounds[DISTANCE] = [1.0; 2];
        Self {
            bounds,
            stretch: 0.0,
            is_angular: false,
        }
    }

    /// The function of an axis in which its coordinate is linear.
    fn warped(&self, axis: usize, own: Jet, distance: Jet) -> Jet {
        match axis {
            SPIN => own.through(own.value.atanh(), own.complement().value.recip()),
            E if self.stretch > 0.0 => {
                // The cube root of (δ + ce)/δ, less 1. A logarithm would bring e = 1 too near.
                let share = own * distance.powi(-1) * self.stretch;
                let root = (share.value.ln_1p() / 3.0).exp_m1();
                share.through(root, (1.0 + root).powi(-2) / 3.0)
            }
            X if self.is_angular => {
                let cosine = own.value.clamp(-1.0, 1.0);
                own.through(cosine.asin(), own.complement().value.sqrt().recip())
            }
            DISTANCE => own.ln(),
            _ => own,
        }
    }

    fn unwarped(&self, axis: usize, warped: f64, distance: f64) -> f64 {
        match axis {
            SPIN => warped.tanh(),
            E if self.stretch > 0.0 => (3.0 * warped.ln_1p()).exp_m1() * distance / self.stretch,
            X if self.is_angular => warped.sin(),
            DISTANCE => warped.exp(),
            _ => warped,
        }
    }

    fn ends(&self, axis: usize, distance: Jet) -> [Jet; 2] {
        self.bounds[axis].map(|end| self.warped(axis, Jet::constant(end), distance))
    }

    pub fn point(&self, place: [Jet; 4]) -> [Jet; 4] {
        from_fn(|axis| {
            if !self.varies()[axis] {
                return Jet::constant(0.0);
            }
            let [low, high] = self.ends(axis, place[DISTANCE]);
            let rise = self.warped(axis, place[axis], place[DISTANCE]) - low;
            rise * (high - low).powi(-1) * 2.0 + -1.0
        })
    }

    pub fn place(&self, point: Point) -> Place {
        let mut place = self.bounds.map(|ends| ends[0]);
        for axis in [DISTANCE, SPIN, E, X]
            .into_iter()
            .filter(|&axis| self.varies()[axis])
        {
            let [low, high] = self
                .ends(axis, Jet::constant(place[DISTANCE]))
                .map(|end| end.value);
            let warped = low + (high - low) * (point[axis] + 1.0) / 2.0;
            place[axis] = self.unwarped(axis, warped, place[DISTANCE]);
        }
        place
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_point_comes_back_from_its_place() {
        let bounds = [[-0.2, 0.99], [0.1, 0.7], [0.3, 1.0], [0.01, 1e4]];
        for (stretch, is_angular) in [(0.0, false), (4.0, true)] {
            let chart = Chart {
                bounds,
                stretch,
                is_angular,
            };
            for point in [[0.3, -0.9, 0.999, 1.0], [-1.0, 1.0, -1.0, -0.4]] {
                let back = chart.point(chart.place(point).map(Jet::constant));
                assert!(
                    back.iter()
                        .zip(point)
                        .all(|(back, own)| (back.value - own).abs() < 1e-10)
                );
            }
        }
    }
}
