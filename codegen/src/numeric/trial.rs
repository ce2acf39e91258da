//! Trying whether two expressions are equal, at random points.

use super::evaluator::{Evaluator, size};
use crate::graph::{Graph, Id};

/// Random points at which each identity is tried.
const POINTS: u64 = 2;
/// Far above the rounding error of 320 bits, and far below any real difference.
const TOLERANCE: f64 = 1e-60;

/// The points, with the values of the nodes of one graph there.
pub(crate) struct Trial(Vec<Evaluator>);

impl Trial {
    pub fn new() -> Self {
        Self((0..POINTS).map(Evaluator::new).collect())
    }

    /// Describes the first pair that differs.
    pub fn difference(&mut self, graph: &mut Graph, pairs: &[(Id, Id)]) -> Option<String> {
        for evaluator in &mut self.0 {
            for (component, &(left, right)) in pairs.iter().enumerate() {
                if left == right {
                    continue;
                }
                let [left, right] = [left, right].map(|id| evaluator.value(graph, id));
                let (sizes, apart) = ([size(&left), size(&right)], size(&(left - right)));
                if apart.is_finite() && apart <= TOLERANCE * sizes[0].max(sizes[1]).max(1.0) {
                    continue;
                }
                let place = match pairs.len() {
                    1 => String::new(),
                    _ => format!(", in component {component}"),
                };
                return Some(format!(
                    "at a random point the sides have sizes {:.6e} and {:.6e}, and differ by {apart:.1e}{place}",
                    sizes[0], sizes[1]
                ));
            }
        }
        None
    }
}
