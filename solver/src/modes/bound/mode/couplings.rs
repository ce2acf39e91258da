//! How much of each polar integral, or *moment*, goes with each radial factor of a functional.
//!
//! The couplings fall by orders of magnitude with the rank of either factor. They are sorted by size,
//! so that a mode which needs few bits takes only the first of them. The symmetry about the equator
//! makes those of a moment all real or all imaginary, so the two parts are kept apart.

use std::ops::Range;

use crate::number::{BLOCK, Complex, Matrix, Real};

/// How many factors one motion has in each class.
#[derive(Clone, Copy, Default)]
pub(super) struct Ranks {
    ends: [usize; 5],
}

impl Ranks {
    pub fn new(mut ranks: impl Iterator<Item = usize>) -> Self {
        let mut ends = [0; 5];
        for class in 1..ends.len() {
            ends[class] = ends[class - 1] + ranks.next().unwrap_or(0);
        }
        Self { ends }
    }

    #[inline(always)]
    pub fn total(&self) -> usize {
        self.ends[4]
    }

    /// The places of a class's factors among all.
    #[inline(always)]
    pub fn places(&self, class: usize) -> Range<usize> {
        self.ends[class]..self.ends[class + 1]
    }

    /// A factor's class, and its place in that.
    fn locate(&self, factor: usize) -> (usize, usize) {
        let class = self.ends.partition_point(|&end| end <= factor) - 1;
        (class, factor - self.ends[class])
    }
}

/// A moment as one of a functional's jets takes it.
#[derive(Clone, Copy)]
pub(super) struct Column {
    /// The derivatives along θ times the number of polar factors, plus the place of one of those.
    pub moment: u32,
    pub jet: u32,
}

/// A column with its coupling to each radial factor.
pub(super) struct Coupled<T> {
    pub column: Column,
    /// They are about 1 at most, until they are multiplied by the `unit`.
    pub couplings: Vec<Complex<T>>,
    pub unit: T,
}

/// One part of those of the jets with one number of derivatives along r.
pub(super) struct Couplings<T> {
    pub columns: Vec<Column>,
    pub matrix: Matrix<T>,
    /// For each row, the place of a radial factor, plus their number if it gives an imaginary part.
    /// Twice that number stands for none.
    pub targets: Vec<[usize; BLOCK]>,
    /// For each column, the size of each row.
    sizes: Vec<Vec<T>>,
}

/// The part of all couplings that some accuracy needs.
pub(super) struct Cut {
    /// The factors of each class that are left.
    pub radial_ranks: [usize; 2],
    pub polar_ranks: [usize; 4],
    /// For each [`Couplings`] in turn, the columns that any of its rows takes, and that each block does.
    pub widths: Vec<(usize, Vec<usize>)>,
}

/// The places of the sizes that are above the `least`, from the greatest down.
fn descending(sizes: &[f64], least: f64) -> Vec<usize> {
    let mut order: Vec<usize> = (0..sizes.len())
        .filter(|&place| sizes[place] >= least)
        .collect();
    order.sort_by(|&one, &other| sizes[other].total_cmp(&sizes[one]));
    order
}

fn log2_of_largest<T: Real>(values: impl Iterator<Item = T>) -> f64 {
    values
        .fold(T::integer(0), |largest, value| value.abs().max(largest))
        .log2_magnitude()
}

impl<T: Real> Couplings<T> {
    /// An odd radial factor goes with i `sign` times the sine of the phase, which exchanges the parts.
    pub fn both_parts(all: &[Coupled<T>], radial: &Ranks, sign: i32, negligible: T) -> [Self; 2] {
        [0, 1].map(|part: usize| {
            let entry = |column: usize, factor: usize| {
                let Complex { re, im } = all[column].couplings[factor];
                [re, im][part]
            };
            let (factors, columns) = (0..radial.total(), 0..all.len());
            let of_column =
                |column| log2_of_largest(factors.clone().map(|factor| entry(column, factor)));
            let of_factor =
                |factor| log2_of_largest(columns.clone().map(|column| entry(column, factor)));
            let rows = descending(
                &Vec::from_iter(factors.clone().map(of_factor)),
                f64::NEG_INFINITY,
            );
            let columns = descending(
                &Vec::from_iter(columns.map(of_column)),
                negligible.log2_magnitude(),
            );
            let is_odd = |factor: usize| radial.locate(factor).0;
            let signs: Vec<T> = (rows.iter())
                .map(|&factor| T::integer([1, sign * (1 - 2 * part as i32)][is_odd(factor)]))
                .collect();
            let target = |row: usize| match rows.get(row) {
                Some(&factor) => (part ^ is_odd(factor)) * radial.total() + factor,
                None => 2 * radial.total(),
            };
            Self {
                matrix: Matrix::from_fn(rows.len(), columns.len(), |row, column| {
                    entry(columns[column], rows[row]) * all[columns[column]].unit * signs[row]
                }),
                targets: (0..rows.len().div_ceil(BLOCK))
                    .map(|block| std::array::from_fn(|row| target(block * BLOCK + row)))
                    .collect(),
                sizes: (columns.iter())
                    .map(|&column| {
                        rows.iter()
                            .map(|&factor| entry(column, factor).abs())
                            .collect()
                    })
                    .collect(),
                columns: columns.iter().map(|&column| all[column].column).collect(),
            }
        })
    }
}

impl Cut {
    /// Leaves out what is `negligible`. The ranks are those of all factors.
    pub fn new<'a, T: Real>(
        all: impl Iterator<Item = &'a Couplings<T>>,
        radial: &Ranks,
        polar: &Ranks,
        negligible: T,
    ) -> Self {
        let (mut radial_ranks, mut polar_ranks, mut all_widths) = ([0; 2], [0; 4], Vec::new());
        let include = |left: &mut [usize], ranks: &Ranks, place: usize| {
            let (class, place) = ranks.locate(place % ranks.total());
            left[class] = left[class].max(place + 1);
        };
        for couplings in all {
            let mut widths = vec![0; couplings.targets.len()];
            for row in 0..radial.total() {
                if let Some(last) =
                    (couplings.sizes.iter()).rposition(|sizes| sizes[row] > negligible)
                {
                    widths[row / BLOCK] = widths[row / BLOCK].max(last + 1);
                    include(
                        &mut radial_ranks,
                        radial,
                        couplings.targets.as_flattened()[row],
                    );
                }
            }
            let widest = widths.iter().copied().max().unwrap_or(0);
            for column in &couplings.columns[..widest] {
                include(&mut polar_ranks, polar, column.moment as usize);
            }
            all_widths.push((widest, widths));
        }
        Self {
            radial_ranks,
            polar_ranks,
            widths: all_widths,
        }
    }
}
