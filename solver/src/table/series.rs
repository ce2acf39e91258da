//! Sums of products of Chebyshev polynomials in four coordinates, for many functions at once.

use super::chart::{DISTANCE, Point};
use crate::chebyshev::{derivatives, polynomials};

/// The degree of a term in each coordinate.
pub(super) type Degrees = [u8; 4];

/// Independent sums in a dot product, which the compiler puts in lanes.
const LANES: usize = 8;
/// The points that share one pass over the coefficients.
const BLOCK: usize = 16;

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Series {
    degrees: Vec<Degrees>,
    /// The last term of each run that differs only in the last coordinate, from degree zero up.
    runs: Vec<Degrees>,
    highest: Degrees,
    /// Those of each function in turn.
    pub coefficients: Vec<f64>,
}

impl Series {
    /// `None` unless the degrees are sorted and make whole runs, and the coefficients fit them.
    pub fn new(degrees: Vec<Degrees>, coefficients: Vec<f64>) -> Option<Self> {
        let runs = || degrees.chunk_by(|one, next| one[..DISTANCE] == next[..DISTANCE]);
        let is_whole = |run: &[Degrees]| {
            run.iter()
                .zip(0..)
                .all(|(own, k)| usize::from(own[DISTANCE]) == k)
        };
        let fits = !degrees.is_empty() && coefficients.len().is_multiple_of(degrees.len());
        (fits && degrees.is_sorted() && runs().all(is_whole)).then_some(())?;
        Some(Self {
            runs: runs().map(|run| run[run.len() - 1]).collect(),
            highest: std::array::from_fn(|axis| {
                degrees.iter().map(|own| own[axis]).max().unwrap_or(0)
            }),
            degrees,
            coefficients,
        })
    }

    pub fn degrees(&self) -> &[Degrees] {
        &self.degrees
    }

    pub fn highest(&self) -> Degrees {
        self.highest
    }

    pub fn function_count(&self) -> usize {
        self.coefficients.len() / self.degrees.len()
    }

    /// The coefficients of one function.
    pub fn of(&self, function: usize) -> &[f64] {
        &self.coefficients[function * self.degrees.len()..][..self.degrees.len()]
    }

    /// Each term at a point, or its derivative by one coordinate.
    fn terms(&self, point: Point, by: Option<usize>) -> Vec<f64> {
        let [first, second, third, last]: [Vec<f64>; 4] = std::array::from_fn(|axis| {
            let count = usize::from(self.highest[axis]) + 1;
            match by == Some(axis) {
                true => derivatives(point[axis]).take(count).collect(),
                false => polynomials(point[axis]).take(count).collect(),
            }
        });
        let mut terms = Vec::with_capacity(self.degrees.len());
        for run in &self.runs {
            let [i, j, k, highest] = run.map(usize::from);
            let shared = first[i] * second[j] * third[k];
            terms.extend(last[..=highest].iter().map(|own| own * shared));
        }
        terms
    }

    /// Each function at a point, or its derivative by one coordinate.
    pub fn at(&self, point: Point, by: Option<usize>) -> Vec<f64> {
        let terms = self.terms(point, by);
        (self
            .coefficients
            .chunks_exact(terms.len())
            .map(|own| dot(own, &terms)))
        .collect()
    }

    /// The same at many points. It is quicker where the coefficients exceed the processor's cache.
    pub fn at_each(&self, points: &[Point]) -> impl Iterator<Item = Vec<f64>> {
        points.chunks(BLOCK).flat_map(|points| {
            let terms: Vec<_> = points
                .iter()
                .map(|&point| self.terms(point, None))
                .collect();
            let mut values = vec![Vec::new(); points.len()];
            for own in self.coefficients.chunks_exact(self.degrees.len()) {
                for (values, terms) in values.iter_mut().zip(&terms) {
                    values.push(dot(own, terms));
                }
            }
            values
        })
    }
}

fn dot(one: &[f64], other: &[f64]) -> f64 {
    let ((one, one_rest), (other, other_rest)) =
        (one.as_chunks::<LANES>(), other.as_chunks::<LANES>());
    let mut sums = [0.0; LANES];
    for (one, other) in one.iter().zip(other) {
        for lane in 0..LANES {
            sums[lane] += one[lane] * other[lane];
        }
    }
    let rest = one_rest
        .iter()
        .zip(other_rest)
        .map(|(one, other)| one * other);
    sums.into_iter().chain(rest).sum()
}
