//! Cross approximation: a matrix as a short sum of columns times rows.

use crate::number::{Beside, Lanes, Real};

/// A pivot may be this many times smaller than the largest entry, to stay in a group that is in use.
const KNOWN_GROUP_FAVOUR: f64 = 8.0;

/// Gaussian elimination with nearly complete pivoting, stopped where the rest is negligible.
pub(super) struct Cross<T> {
    /// The row and column of each pivot.
    pub pivots: Vec<(usize, usize)>,
    /// Each pivot's row, as it stood when it was chosen.
    pub rows: Vec<Vec<T>>,
    /// The multiple of each pivot's row that every row lost.
    multipliers: Vec<Vec<T>>,
}

impl<T: Real> Cross<T> {
    /// `V` chooses the instruction set. A new row costs the same for one column of a `group` of them
    /// as for all, so the pivots are kept in few groups.
    pub fn new<V: Lanes<Scalar = T>>(mut matrix: Vec<Vec<T>>, group: usize, tolerance: T) -> Self {
        let mut cross = Self {
            pivots: Vec::new(),
            rows: Vec::new(),
            multipliers: Vec::new(),
        };
        V::vectorize(
            #[inline(always)]
            || {
                while cross.pivots.len() < matrix.len() {
                    let mut sizes = vec![T::integer(0); matrix[0].len()];
                    for entries in &matrix {
                        for (size, entry) in sizes.iter_mut().beside(entries) {
                            *size = entry.abs().max(*size);
                        }
                    }
                    let (mut best, mut column, mut largest) = (T::integer(0), 0, T::integer(0));
                    for (own, sizes) in sizes.chunks(group).enumerate() {
                        let is_known = cross.pivots.iter().any(|pivot| pivot.1 / group == own);
                        let favour = T::constant(if is_known { KNOWN_GROUP_FAVOUR } else { 1.0 });
                        for (place, &size) in sizes.iter().enumerate() {
                            largest = size.max(largest);
                            if size * favour > best {
                                (best, column) = (size * favour, own * group + place);
                            }
                        }
                    }
                    let is_pivot = |entries: &Vec<T>| entries[column].abs() >= sizes[column];
                    let Some(row) = matrix
                        .iter()
                        .position(is_pivot)
                        .filter(|_| largest > tolerance)
                    else {
                        break;
                    };
                    let (chosen, mut multipliers) = (matrix[row].clone(), Vec::new());
                    for entries in &mut matrix {
                        let multiplier = entries[column] / chosen[column];
                        for (entry, &part) in entries.iter_mut().beside(&chosen) {
                            *entry = (-multiplier).mul_add(part, *entry);
                        }
                        multipliers.push(multiplier);
                    }
                    cross.pivots.push((row, column));
                    cross.rows.push(chosen);
                    cross.multipliers.push(multipliers);
                }
            },
        );
        cross
    }

    /// The multipliers of a new row, from its entries in the pivots' columns.
    pub fn of_row(&self, entry: impl Fn(usize) -> T) -> Vec<T> {
        let mut multipliers: Vec<T> = Vec::with_capacity(self.pivots.len());
        for (&(_, column), own) in self.pivots.iter().zip(&self.rows) {
            let earlier = multipliers.iter().zip(&self.rows);
            let rest = earlier.fold(entry(column), |rest, (&multiplier, row)| {
                rest - multiplier * row[column]
            });
            multipliers.push(rest / own[column]);
        }
        multipliers
    }

    /// The coefficients of a new column, from its entries in the pivots' rows.
    pub fn of_column(&self, entry: impl Fn(usize) -> T) -> Vec<T> {
        let mut coefficients: Vec<T> = Vec::with_capacity(self.pivots.len());
        for &(row, _) in &self.pivots {
            let earlier = coefficients.iter().zip(&self.multipliers);
            coefficients.push(
                earlier.fold(entry(row), |rest, (&coefficient, multipliers)| {
                    rest - coefficient * multipliers[row]
                }),
            );
        }
        coefficients
    }
}
