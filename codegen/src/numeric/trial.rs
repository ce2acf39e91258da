//! Trying whether two expressions are equal, at random points.

use super::evaluator::{Evaluator, size};
use crate::graph::{Graph, Id};

/// Random points at which each identity is tried.
const POINTS: u64 = 2;
/// Far above the rounding error of 320 bits, and far below any real difference.
const TOLERANCE: f64 = 1e-60;

/// A tolerance that a claim states is relative down to this size, below which a side may be noise.
const LEAST_SIZE: f64 = 1e-8;

/// How two sides differ.
pub(crate) struct Difference {
    pub text: String,
    pub is_finite: bool,
}

/// The points, with the values of the nodes of one graph there.
pub(crate) struct Trial(Vec<Evaluator>);

impl Trial {
    pub fn new() -> Self {
        Self((0..POINTS).map(Evaluator::new).collect())
    }

    /// Describes the first pair that differs, by more than `within` of its size if that is given.
    pub fn difference(
        &mut self,
        graph: &mut Graph,
        pairs: &[(Id, Id)],
        within: Option<f64>,
    ) -> Option<Difference> {
        let (tolerance, least) = within.map_or((TOLERANCE, 1.0), |own| (own, LEAST_SIZE));
        for evaluator in &mut self.0 {
            for (component, &(left, right)) in pairs.iter().enumerate() {
                if left == right {
                    continue;
                }
                let [left, right] = [left, right].map(|id| evaluator.value(graph, id));
                let (sizes, apart) = ([size(&left), size(&right)], size(&(left - right)));
                if apart.is_finite() && apart <= tolerance * sizes[0].max(sizes[1]).max(least) {
                    continue;
                }
                let place = match pairs.len() {
                    1 => String::new(),
                    _ => format!(", in component {component}"),
                };
                let text = format!(
                    "at a random point the sides have sizes {:.6e} and {:.6e}, and differ by {apart:.1e}{place}",
                    sizes[0], sizes[1]
                );
                let is_finite = apart.is_finite();
                return Some(Difference { text, is_finite });
            }
        }
        None
    }
}
