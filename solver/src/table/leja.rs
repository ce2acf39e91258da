//! Interpolation on a sparse grid of Leja points.
//!
//! Each term of a series has a node of its own, which stays as more are added. In Newton's basis, a
//! term's coefficient, its *surplus*, is the error that the earlier terms made at its node.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use super::chart::Point;
use super::series::{Degrees, Series};
use crate::chebyshev::{self, add_multiple};

pub(super) const MOST_DEGREE: u8 = 127;
const COUNT: usize = MOST_DEGREE as usize + 1;
/// No node lies further out on each axis. On an edge an observable may vanish with its weight, and
/// near e = 0 it may need wide numbers.
pub(super) const EDGES: [[f64; 2]; 4] = [
    [-0.9999, 0.9999],
    [-0.997, 1.0],
    [-0.9999, 0.9999],
    [-1.0, 1.0],
];
/// The nodes are chosen among so many. The first is off the centre, where symmetry would hide terms.
const CANDIDATES: usize = 4096;
const FIRST: f64 = 0.1;

/// By row, then column.
type Matrix = Vec<Vec<f64>>;

struct Leja {
    nodes: Vec<f64>,
    /// From the values at the nodes to the surpluses, and from those to Chebyshev coefficients.
    to_surpluses: Matrix,
    to_chebyshev: Matrix,
}

static LEJA: LazyLock<[Leja; 4]> = LazyLock::new(|| std::array::from_fn(leja));

/// Shrinks the interval from −1 to 1 to the edges of an axis.
pub(super) fn within_edges(axis: usize, u: f64) -> f64 {
    let [low, high] = EDGES[axis];
    (high + low + u * (high - low)) / 2.0
}

fn leja(axis: usize) -> Leja {
    // Each node is where the product of the distances to the earlier ones is greatest.
    let mut candidates: Vec<_> = chebyshev::nodes(CANDIDATES)
        .map(|u| (within_edges(axis, u), 1.0_f64))
        .collect();
    let mut nodes = vec![FIRST];
    while nodes.len() < COUNT {
        let last = nodes[nodes.len() - 1];
        (candidates.iter_mut()).for_each(|(u, product)| *product *= 2.0 * (*u - last).abs());
        nodes.extend(
            candidates
                .iter()
                .max_by(|a, b| a.1.total_cmp(&b.1))
                .map(|best| best.0),
        );
    }
    // Newton's polynomial of degree k is 1 at its own node, and nowhere much greater.
    let newton = |k: usize, u: f64| -> f64 {
        (nodes[..k]
            .iter()
            .map(|earlier| (u - earlier) / (nodes[k] - earlier)))
        .product()
    };
    let mut to_surpluses: Matrix = Vec::new();
    for (k, &node) in nodes.iter().enumerate() {
        let mut row = Vec::from_iter((0..COUNT).map(|own| f64::from(own == k)));
        for (earlier, its_row) in to_surpluses.iter().enumerate() {
            add_multiple(&mut row, -newton(earlier, node), its_row);
        }
        to_surpluses.push(row);
    }
    let mut to_chebyshev = vec![vec![0.0; COUNT]; COUNT];
    for k in 0..COUNT {
        let values: Vec<_> = chebyshev::nodes(k + 1).map(|u| [newton(k, u)]).collect();
        for (row, [coefficient]) in to_chebyshev
            .iter_mut()
            .zip(chebyshev::Series::through(&values).0)
        {
            row[k] = coefficient;
        }
    }
    Leja {
        nodes,
        to_surpluses,
        to_chebyshev,
    }
}

/// The node of a term.
pub(super) fn node(degrees: Degrees) -> Point {
    std::array::from_fn(|axis| LEJA[axis].nodes[usize::from(degrees[axis])])
}

/// Several numbers for each term. With any term, it has all those of lower degrees.
pub(super) type Terms = BTreeMap<Degrees, Vec<f64>>;

/// Applies a triangular matrix along each axis in turn. That is exact on such a set of terms.
fn transformed(terms: Terms, matrix: fn(&Leja) -> &Matrix) -> Terms {
    let (degrees, mut rows): (Vec<Degrees>, Vec<Vec<f64>>) = terms.into_iter().unzip();
    for axis in 0..4 {
        let others = |place: &usize| {
            let mut others = degrees[*place];
            others[axis] = 0;
            others
        };
        let mut order = Vec::from_iter(0..rows.len());
        order.sort_by_key(others);
        for line in order
            .chunk_by(|one, next| others(one) == others(next))
            .filter(|line| line.len() > 1)
        {
            let old: Vec<Vec<f64>> = line
                .iter()
                .map(|&place| std::mem::take(&mut rows[place]))
                .collect();
            for (&place, entries) in line.iter().zip(matrix(&LEJA[axis])) {
                rows[place] = vec![0.0; old[0].len()];
                for (&entry, old) in entries.iter().zip(&old).filter(|own| *own.0 != 0.0) {
                    add_multiple(&mut rows[place], entry, old);
                }
            }
        }
    }
    degrees.into_iter().zip(rows).collect()
}

pub(super) fn surpluses(values: Terms) -> Terms {
    transformed(values, |leja| &leja.to_surpluses)
}

pub(super) fn series(surpluses: Terms) -> Series {
    let terms = transformed(surpluses, |leja| &leja.to_chebyshev);
    let (count, functions) = (terms.len(), terms.values().next().map_or(0, Vec::len));
    let (mut degrees, mut coefficients) = (Vec::new(), vec![0.0; count * functions]);
    for (place, (own, row)) in terms.into_iter().enumerate() {
        degrees.push(own);
        for (function, coefficient) in row.into_iter().enumerate() {
            coefficients[function * count + place] = coefficient;
        }
    }
    Series::new(degrees, coefficients).expect("each term has those below it")
}
