//! The search for the rows (m, k) of one degree that carry weight.
//!
//! It spreads outwards from a few rows until a rim of faint ones encloses the rest. The rim is two
//! rows thick, since parity and the zeros of the harmonics can make any one row faint.

use std::collections::BTreeSet;

use rayon::prelude::*;

use super::outline::Row;
use super::scan::Tally;
use crate::Error;
use crate::number::Size;

/// The rows beyond the rim are counted as this many times the rim.
const BEYOND_RIM: f64 = 1.0;

/// A solved row: a tally for each observable, and the act of adding its values to the degree's.
/// Rows are added in a fixed order, so that the sum does not depend on the threads.
pub(super) type SolvedRow<'a> = (Vec<Tally>, Box<dyn FnOnce() + Send + 'a>);

pub(super) struct RowSearch<'a> {
    pub l: i32,
    /// The cosine of the inclination, and its sign.
    pub x: f64,
    pub sense: i32,
    /// Whether only k = 0 is wanted.
    pub is_planar: bool,
    /// Whether every harmonic of the orbital plane matters, and not just the fastest ones.
    pub is_near_field: bool,
    pub thresholds: &'a [Size],
}

/// The tallies of a degree, and the sizes of its rows with k ≠ 0.
pub(super) struct Found {
    pub tallies: Vec<Tally>,
    pub off_plane: Vec<Size>,
}

impl RowSearch<'_> {
    /// The harmonic of order j in the orbit's own plane is strongest near m = j x, and has k = j − |m|.
    fn seeds(&self) -> Vec<Row> {
        let row = |j: i32| {
            let m = if self.is_planar {
                self.sense * j
            } else {
                (f64::from(j) * self.x).round() as i32
            };
            Row {
                m,
                k: j - self.sense * m,
            }
        };
        (if self.is_near_field { -1 } else { self.l - 1 }..=self.l)
            .map(row)
            .collect()
    }

    fn neighbours(&self, Row { m, k }: Row) -> impl Iterator<Item = Row> {
        let directions = &[(1, 0), (0, 1), (1, -self.sense)][..if self.is_planar { 1 } else { 3 }];
        let along = |&(across, up): &(i32, i32)| {
            [-2, -1, 1, 2].map(|steps| Row {
                m: m + steps * across,
                k: k + steps * up,
            })
        };
        let rows: Vec<Row> = directions.iter().flat_map(along).collect();
        rows.into_iter().filter(|row| row.m.abs() <= self.l)
    }

    pub fn run<'a>(
        &self,
        solve: &(dyn Fn(Row) -> Result<SolvedRow<'a>, Error> + Sync),
    ) -> Result<Found, Error> {
        let channels = self.thresholds.len();
        let mut found = Found {
            tallies: vec![Tally::ZERO; channels],
            off_plane: vec![Size::ZERO; channels],
        };
        let seeds = self.seeds();
        let mut seen: BTreeSet<Row> = seeds
            .iter()
            .flat_map(|&seed| self.neighbours(seed))
            .chain(seeds.iter().copied())
            .collect();
        let mut frontier: Vec<Row> = seen.iter().copied().collect();
        while !frontier.is_empty() {
            let solved: Vec<SolvedRow<'a>> = frontier
                .par_iter()
                .with_max_len(1)
                .map(|&row| solve(row))
                .collect::<Result<_, _>>()?;
            for (row, (mut tallies, add)) in std::mem::take(&mut frontier).into_iter().zip(solved) {
                add();
                let counts =
                    |(tally, &threshold): (&Tally, &Size)| tally.size > threshold.max(tally.noise);
                if tallies.iter().zip(self.thresholds).any(counts) {
                    frontier.extend(self.neighbours(row).filter(|&next| seen.insert(next)));
                } else if !seeds.contains(&row)
                    && self.neighbours(row).any(|next| !seen.contains(&next))
                {
                    for tally in tallies.iter_mut().filter(|tally| tally.size > tally.noise) {
                        tally.truncation = tally.truncation + tally.size * BEYOND_RIM;
                    }
                }
                for (channel, tally) in tallies.iter().enumerate() {
                    found.tallies[channel].add(tally);
                    if row.k != 0 {
                        found.off_plane[channel] = found.off_plane[channel] + tally.size;
                    }
                }
            }
        }
        Ok(found)
    }
}
