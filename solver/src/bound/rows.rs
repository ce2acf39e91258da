//! The search for the rows (m, k) of one degree that carry weight.
//!
//! It spreads outwards from a few rows until a rim of faint ones encloses the rest. The rim is two
//! rows thick, since parity and the zeros of the harmonics can make any one row faint.
//!
//! Corotation cuts a valley through the horizon flux, which at high spin is wider than any rim. So
//! the search also starts on each side of it, and climbs to that side's peak.

use std::collections::BTreeSet;

use rayon::prelude::*;

use super::absorption::Absorption;
use super::outline::{Outline, Row};
use super::tally::{Tally, add_all};
use crate::Error;
use crate::number::{Lanes, Size};

/// The rows beyond the rim are counted as this many times the rim.
const BEYOND_RIM: f64 = 1.0;
/// A side's peak may lie above the strongest row that is known there by this many digits, and by
/// this many more for each degree.
const CLIMB_DIGITS: f64 = 1.0;
const CLIMB_DIGITS_PER_DEGREE: f64 = 0.25;

/// A solved row: a tally for each observable, and the act of adding its values to the degree's.
/// Rows are added in a fixed order, so that the sum does not depend on the threads.
pub(super) type SolvedRow<'a> = (Vec<Tally>, Box<dyn FnOnce() + Send + 'a>);

pub(super) struct RowSearch<'a> {
    pub l: i32,
    pub outline: &'a Outline,
    /// Whether only k = 0 is wanted.
    pub is_planar: bool,
    /// Whether every harmonic of the orbital plane matters, and not just the fastest ones.
    pub is_near_field: bool,
    pub thresholds: &'a [Size],
    /// For the waves of a hole that spins.
    pub absorption: Option<&'a Absorption>,
}

/// The tallies of a degree, and the sizes of its rows with k ≠ 0.
pub(super) struct Found {
    pub tallies: Vec<Tally>,
    pub off_plane: Vec<Size>,
}

/// The row with the greatest horizon flux so far, on one side of corotation.
#[derive(Clone, Copy)]
struct Summit {
    row: Row,
    flux: Size,
}

impl RowSearch<'_> {
    fn sense(&self) -> i32 {
        self.outline.elements.sense()
    }

    /// The row in which the harmonic of order j in the orbit's own plane has this m.
    fn row(&self, j: i32, m: f64) -> Row {
        let m = if self.is_planar {
            self.sense() * j
        } else {
            m.round() as i32
        };
        Row {
            m,
            k: j - self.sense() * m,
        }
    }

    /// The harmonic of order j is strongest near m = j x.
    fn seeds(&self) -> Vec<Row> {
        let x = self.outline.elements.x.rough();
        (if self.is_near_field { -1 } else { self.l - 1 }..=self.l)
            .map(|j| self.row(j, f64::from(j) * x))
            .collect()
    }

    /// Rows near the peak of the horizon flux on each side. The response grows with the distance
    /// from corotation, so the peaks lie at high |m|, and at an order j that the tilt can take there.
    fn outposts(&self) -> Vec<Row> {
        if self.absorption.is_none() {
            return Vec::new();
        } else if self.is_planar {
            return vec![self.row(0, 0.0), self.row(-(2 * self.l + 1) / 3, 0.0)];
        }
        let degree = f64::from(self.l);
        // The orders of the parity of l are the stronger ones.
        let [slow, fast] = [3 * self.l / 8, self.l / 6].map(|pairs| self.l - 2 * pairs);
        let ahead = f64::from(self.sense()) * degree;
        [(fast, 1.0), (slow, 1.0), (slow, -0.5), (slow, -1.0)]
            .map(|(j, share)| self.row(j, share * ahead))
            .into()
    }

    fn neighbours(&self, Row { m, k }: Row) -> impl Iterator<Item = Row> {
        let directions = [(1, 0), (0, 1), (1, -self.sense())];
        let along = |&(across, up): &(i32, i32)| {
            [-2, -1, 1, 2].map(|steps| Row {
                m: m + steps * across,
                k: k + steps * up,
            })
        };
        let directions = &directions[..if self.is_planar { 1 } else { 3 }];
        let rows: Vec<Row> = directions.iter().flat_map(along).collect();
        rows.into_iter().filter(|row| row.m.abs() <= self.l)
    }

    /// Whether a peak may count, from the strongest row that is known near it.
    fn is_worth_climbing(&self, summit: &Summit) -> bool {
        let digits = CLIMB_DIGITS + CLIMB_DIGITS_PER_DEGREE * f64::from(self.l);
        let peak = summit.flux / Size::from_digits(digits);
        self.absorption
            .is_some_and(|absorption| absorption.counts(peak, self.thresholds))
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
            .chain(self.outposts())
            .collect();
        let mut frontier: Vec<Row> = seen.iter().copied().collect();
        let mut summits: [Option<Summit>; 2] = [None; 2];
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
                self.raise_summit(&mut summits, row, &tallies);
                add_all(&mut found.tallies, &tallies);
                if row.k != 0 {
                    for (size, tally) in found.off_plane.iter_mut().zip(&tallies) {
                        *size = *size + tally.size;
                    }
                }
            }
            // On an inclined orbit either side may be the stronger, so each vouches for the other.
            let known = || summits.iter().flatten();
            let climbs_both = !self.is_planar && known().any(|own| self.is_worth_climbing(own));
            for summit in known() {
                if climbs_both || self.is_worth_climbing(summit) {
                    frontier.extend(
                        self.neighbours(summit.row)
                            .filter(|&next| seen.insert(next)),
                    );
                }
            }
        }
        self.bound_plateaus(&summits, &mut found.tallies);
        Ok(found)
    }

    fn raise_summit(&self, summits: &mut [Option<Summit>; 2], row: Row, tallies: &[Tally]) {
        let Some(absorption) = self.absorption else {
            return;
        };
        let Tally { size, noise, .. } = tallies[absorption.horizon];
        let summit = &mut summits[usize::from(self.outline.is_superradiant(row))];
        if size > noise && summit.is_none_or(|summit| size > summit.flux) {
            *summit = Some(Summit { row, flux: size });
        }
    }

    /// A peak of the horizon flux is broad. Where even its top is faint, no rim measures the rest,
    /// which is up to l rows wide in each direction.
    fn bound_plateaus(&self, summits: &[Option<Summit>; 2], tallies: &mut [Tally]) {
        let Some(absorption) = self.absorption else {
            return;
        };
        let width = f64::from(self.l);
        let rows = if self.is_planar { width } else { width * width };
        for summit in summits.iter().flatten() {
            if !absorption.counts(summit.flux, self.thresholds) {
                absorption.leave_out(summit.flux * rows, tallies);
            }
        }
    }
}
