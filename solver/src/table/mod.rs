//! Interpolants over a region of orbits. `docs/tables.md` has the method and the file format.
//!
//! | Module | Job |
//! | --- | --- |
//! | `chart`, `weight` | The coordinates and the scale in which a function is nearly a polynomial |
//! | `series`, `patch`, `block` | Evaluating one |
//! | `leja`, `layer`, `patchwork` | Interpolating one, on grids that grow until their error is small |
//! | `samples`, `survey`, `build` | Which orbits are solved, and where |
//! | `file`, `npz` | Storing it |

mod block;
mod build;
mod chart;
mod file;
mod jet;
mod layer;
mod leja;
mod npz;
mod patch;
mod patchwork;
mod region;
mod samples;
mod series;
mod spectrum;
mod survey;
#[cfg(test)]
mod tests;
mod weight;

use std::array::from_fn;

use num_complex::Complex64;

use crate::{Error, ModeIndex, margins};
use block::{Block, Group, Site};
pub(crate) use build::{Plan, build};
use chart::{DISTANCE, E, Place, SPIN, X};
use jet::Jet;
pub use region::Region;
pub use samples::Workers;
pub(crate) use samples::{Quantity, Sample, Solved};
pub(crate) use spectrum::Spectrum;

/// An orbit counts as on the edge of a region within this share of its elements, which is how
/// far a p that was given by its distance from the separatrix is rounded.
const EDGE_SLACK: f64 = 1e-11;
/// A polynomial of degree 50 is 12 times as large at this coordinate as in the region.
const NEARBY: f64 = 1.002;

/// All that a table's file holds.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Contents {
    pub version: String,
    pub formula_hash: String,
    pub digits: u32,
    /// Empty if it has its digits.
    pub shortfall: String,
    pub observables: Vec<String>,
    separatrix: Block,
    block: Block,
    pub strain: Option<Strain>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Strain {
    /// The real and the imaginary part of each stored mode.
    block: Block,
    /// The modes as they are given out, and one of each mirror pair among them.
    pub listed: Vec<ModeIndex>,
    pub stored: Vec<ModeIndex>,
    pub tolerance: f64,
    /// A bound on the strain's relative error from the modes that it lacks, unless they are a fixed set.
    pub omitted: Option<f64>,
}

/// An interpolated number.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Lookup {
    /// Its value.
    pub value: f64,
    /// A bound on its absolute error.
    pub error: f64,
    /// The size that its digits count from. That is its own, unless it is near a change of sign.
    pub scale: f64,
}

impl Lookup {
    /// Whether its error is at most 10⁻ᴺ of its scale.
    pub fn has_digits(&self, digits: u32) -> bool {
        self.error <= self.scale * 0.1_f64.powf(digits.into())
    }
}

/// An orbit that a table is asked for.
#[derive(Clone, Copy)]
pub(crate) struct Located {
    pub place: Place,
    pub p: f64,
}

impl Located {
    fn site(&self, block: &Block) -> Site {
        block
            .chart
            .site(self.place.map(Jet::constant), Jet::constant(self.p))
    }
}

impl Contents {
    pub fn region(&self) -> Region {
        Region::with_bounds(self.block.chart.bounds)
    }

    pub fn separatrix_error(&self) -> f64 {
        self.separatrix.groups[0].error
    }

    /// The separatrix at a spin, e and x, which must lie in the region but for the `slack` in each.
    pub fn separatrix(&self, [spin, e, x]: [f64; 3], slack: f64) -> Result<f64, Error> {
        let place = [spin, e, x, self.block.chart.bounds[DISTANCE][0]];
        self.region().admit(place, [slack + EDGE_SLACK; 4])?;
        Ok(self.separatrix.plain(place))
    }

    /// Refuses an orbit outside the region, unless it is so by no more than `slack`.
    pub fn locate(&self, [spin, p, e, x]: [f64; 4], slack: f64) -> Result<Located, Error> {
        let place = [spin, e, x, p - self.separatrix([spin, e, x], slack)?];
        let slack = slack + self.separatrix_error() + EDGE_SLACK * p.abs().min(1e12);
        self.region()
            .admit(place, [f64::INFINITY, f64::INFINITY, f64::INFINITY, slack])?;
        Ok(Located { place, p })
    }

    /// The same for an orbit that may lie a little outside, where the series still nearly hold.
    pub fn locate_nearby(&self, orbit: [f64; 4]) -> Result<Located, Error> {
        let ([spin, p, e, x], varies) = (orbit, self.block.chart.varies());
        let place = [spin, e, x, p - self.separatrix.plain([spin, e, x, 1.0])];
        let point = self.block.chart.point(place.map(Jet::constant));
        let slack = |axis: usize| match varies[axis] && point[axis].value.abs() <= NEARBY {
            true => f64::INFINITY,
            false => EDGE_SLACK,
        };
        self.region().admit(place, from_fn(slack))?;
        Ok(Located { place, p })
    }

    pub fn values(&self, orbit: &Located) -> Vec<Lookup> {
        let site = orbit.site(&self.block);
        // The rounding of p and of the separatrix, which the distance between them magnifies.
        let round_off =
            margins::PATH_NOISE * f64::EPSILON * (1.0 + orbit.p / orbit.place[DISTANCE]);
        let series = self.block.at(site.point(), None);
        let weighted = |(series, group): (f64, &Group)| {
            let (weight, scale) = (site.weight(group).value, series.abs().max(group.floor));
            Lookup {
                value: weight * series + 0.0,
                error: weight.abs() * (group.error + round_off * series.abs()),
                scale: weight.abs() * scale,
            }
        };
        series
            .into_iter()
            .zip(&self.block.groups)
            .map(weighted)
            .collect()
    }

    /// For each observable, its derivatives by those of the spin, p, e and x that can vary alone.
    pub fn gradients(&self, orbit: &Located) -> Vec<[Option<Lookup>; 4]> {
        let (Located { place, p }, varies) = (*orbit, self.block.chart.varies());
        let is_known = [SPIN, DISTANCE, E, X].map(|axis| varies[axis] && varies[DISTANCE]);
        let [spin, p, e, x] = Jet::variables([place[SPIN], p, place[E], place[X]]);
        let mut jets = [spin, e, x, Jet::constant(1.0)];
        let separatrix = self.separatrix.jets(&self.separatrix.chart.site(jets, p));
        jets[DISTANCE] = p - separatrix[0].0;
        let gradient = |(jet, errors): (Jet, [f64; 4])| {
            from_fn(|by| {
                let (value, error) = (jet.gradient[by] + 0.0, errors[by]);
                is_known[by].then_some(Lookup {
                    value,
                    error,
                    scale: value.abs(),
                })
            })
        };
        self.block
            .jets(&self.block.chart.site(jets, p))
            .into_iter()
            .map(gradient)
            .collect()
    }
}

impl Strain {
    /// On each orbit, the amplitudes of the stored modes and a bound on the root sum square of their errors.
    pub fn amplitudes(&self, orbits: &[Located]) -> Vec<(Vec<Complex64>, f64)> {
        let (block, group) = (&self.block, &self.block.groups[0]);
        let sites: Vec<Site> = orbits.iter().map(|orbit| orbit.site(block)).collect();
        let points: Vec<_> = sites.iter().map(Site::point).collect();
        let weighted = |(parts, site): (Vec<f64>, &Site)| {
            let weight = site.weight(group).value;
            let amplitude = |&[re, im]: &[f64; 2]| Complex64::new(re, im) * weight;
            (
                parts.as_chunks().0.iter().map(amplitude).collect(),
                weight * group.error,
            )
        };
        block
            .at_each(&points)
            .into_iter()
            .zip(&sites)
            .map(weighted)
            .collect()
    }
}
