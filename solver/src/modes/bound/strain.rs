//! The strain in spherical harmonics: of modes that the caller names, or of all that a search found.
//!
//! Each is a sum over the spheroidal degrees of its frequency and order, which converges quickly on
//! both sides of its own degree.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use num_complex::Complex64;
use rayon::prelude::*;

use super::BoundModes;
use super::degree::NewSolver;
use super::given::ModeRange;
use super::task::{Problem, Task, Truncation};
use super::terms::spectrum::SpheroidalStrain;
use crate::kernel::Field;
use crate::modes::ModeSource;
use crate::number::{NumberType, Size};
use crate::{Error, MAX_LMAX, ModeIndex, margins};

/// Consecutive n that are solved together. It is the most lanes of any processor.
const GROUP_WIDTH: i32 = 8;
/// The bits beyond the accuracy of the strains, for what cancels in their integrals.
const GUARD_BITS: f64 = 14.0;
/// A side of the sum ends after so many degrees in a row that do not count.
const CALM_DEGREES: usize = 2;

#[derive(Clone, Copy, Default)]
pub(crate) struct Strain {
    pub value: Complex64,
    pub error: f64,
}

/// The sum towards lower or higher degrees.
#[derive(Default)]
struct Side {
    /// The degree to solve next, unless the sum has ended.
    next: Option<u32>,
    /// What the last degrees added, since one counted.
    calm: Vec<f64>,
}

/// Modes that share their row and their batch of n.
struct Group {
    /// Each with its place in the caller's list.
    modes: Vec<(usize, ModeIndex)>,
    sides: [Side; 2],
}

impl Group {
    fn degrees(&self) -> RangeInclusive<u32> {
        let degrees = || self.modes.iter().map(|own| own.1.l);
        degrees().min().unwrap_or(0)..=degrees().max().unwrap_or(0)
    }

    /// The solver takes only positive frequencies, so a mode is asked for with its mirror image.
    fn ranges(&self, l: u32, sum: usize) -> [ModeRange; 2] {
        let (ModeIndex { m, k, .. }, all) =
            (self.modes[0].1, || self.modes.iter().map(|own| own.1.n));
        let (low, high) = (all().min().unwrap_or(0), all().max().unwrap_or(0));
        [(m, k, low..=high), (-m, -k, -high..=-low)].map(|(m, k, n)| ModeRange { l, m, k, n, sum })
    }

    /// Adds one degree's waves, and gives the most that any mode gained beyond its error.
    fn add(
        &self,
        waves: &[SpheroidalStrain],
        field: Field,
        round_off: f64,
        sums: &mut [Strain],
    ) -> f64 {
        let mut most: f64 = 0.0;
        for wave in waves {
            for &(place, mode) in &self.modes {
                let solved = ModeIndex {
                    l: mode.l,
                    m: wave.row.m,
                    k: wave.row.k,
                    n: wave.n,
                };
                let strain = match solved {
                    _ if solved == mode => wave.strain,
                    _ if solved == mode.mirrored() => field.mirror_image(solved, wave.strain),
                    _ => continue,
                };
                let at = mode.l.checked_sub(wave.first_degree);
                let share = at
                    .and_then(|at| wave.shares.get(at as usize))
                    .unwrap_or(&0.0);
                sums[place].value += strain * share;
                sums[place].error += wave.error * share.abs() + strain.norm() * round_off;
                most = most.max((strain.norm() - wave.error) * share.abs());
            }
        }
        most
    }
}

/// The strains of these modes, in doubles. Each is aimed at `accuracy` times the largest in its group.
pub(crate) fn strains(
    task: Task<'_>,
    modes: &[ModeIndex],
    accuracy: f64,
) -> Result<Vec<Strain>, Error> {
    let (field, elements, number) = (task.field, task.elements, NumberType::Double);
    let bits = number.bits().min((GUARD_BITS - accuracy.log2()) as u32);
    let round_off = margins::MIXING_NOISE * Size(-f64::from(bits)).to_f64();
    let truncation = Truncation::new(vec![Size::ZERO; task.observables.len()], false, bits);
    let problem = Problem::new(task)?.into();
    let solver = number.run(NewSolver {
        problem,
        bits: number.bits(),
    })?;

    let mut groups = BTreeMap::<_, Vec<_>>::new();
    for (place, &mode) in modes.iter().enumerate() {
        let (ModeIndex { m, k, n, .. }, is_still) = (mode, elements.is_still());
        if !(is_still.radial && n != 0 || is_still.polar && k != 0) {
            let key = (m, k, n.div_euclid(GROUP_WIDTH));
            groups.entry(key).or_default().push((place, mode));
        }
    }
    let group = |modes| Group {
        modes,
        sides: Default::default(),
    };
    let mut groups: Vec<Group> = groups.into_values().map(group).collect();
    let mut wanted: Vec<(u32, usize)> = (groups.iter().enumerate())
        .flat_map(|(place, group)| group.degrees().map(move |l| (l, place)))
        .collect();
    let mut sums = vec![Strain::default(); modes.len()];
    while !wanted.is_empty() {
        wanted.sort_unstable();
        let mut gains = BTreeMap::new();
        for degree in wanted.chunk_by(|one, next| one.0 == next.0) {
            let ranges = degree
                .iter()
                .flat_map(|&(l, place)| groups[place].ranges(l, place));
            let ranges: Vec<ModeRange> = ranges.collect();
            for (range, given) in ranges.iter().zip(solver.given(&ranges, &truncation, true)?) {
                let gain = groups[range.sum].add(&given.strains, field, round_off, &mut sums);
                let most: &mut f64 = gains.entry((range.sum, range.l)).or_default();
                *most = most.max(gain);
            }
        }
        wanted.clear();
        let touched: std::collections::BTreeSet<usize> = gains.keys().map(|key| key.0).collect();
        // Without spin the harmonics are spherical already.
        for place in touched.into_iter().filter(|_| elements.has_spin()) {
            let group = &mut groups[place];
            let (own, lowest) = (group.degrees(), field.lowest_harmonic(group.modes[0].1.m));
            let sizes = group.modes.iter().map(|mode| sums[mode.0].value.norm());
            let negligible = accuracy * sizes.fold(0.0, f64::max);
            let is_first = gains.contains_key(&(place, *own.start()));
            for (side, (start, step)) in group
                .sides
                .iter_mut()
                .zip([(own.start(), -1), (own.end(), 1)])
            {
                let Some(last) = side.next.or(is_first.then_some(*start)) else {
                    continue;
                };
                match gains[&(place, last)] {
                    gain if !is_first && gain <= negligible => side.calm.push(gain),
                    _ => side.calm.clear(),
                }
                let next = last.saturating_add_signed(step);
                if next > MAX_LMAX {
                    let mode = group.modes[0].1;
                    return Err(Error::Numerical(format!(
                        "the strain of {mode} does not settle"
                    )));
                } else if next < lowest {
                    side.calm.clear();
                }
                side.next = Some(next).filter(|_| next >= lowest && side.calm.len() < CALM_DEGREES);
                wanted.extend(side.next.map(|l| (l, place)));
            }
        }
    }
    for group in &groups {
        let tail: f64 = group.sides.iter().flat_map(|side| &side.calm).sum();
        for &(place, _) in &group.modes {
            sums[place].error += margins::MIXING_TAIL * tail;
        }
    }
    Ok(sums)
}

impl BoundModes<'_> {
    /// Solves the degrees up to `lmax` again, and gives the strain of one mode of each mirror pair.
    pub fn spectrum(&self, lmax: u32) -> Result<Vec<(ModeIndex, Complex64)>, Error> {
        let (field, number) = (self.problem.task.field, self.number());
        let mut sums = BTreeMap::<ModeIndex, Complex64>::new();
        let solve = |l: u32| {
            let truncation = &self.solved[(l - field.lowest_degree) as usize].truncation;
            (self.degrees).with_solver(number, number.bits(), &mut |solver| {
                solver.strains(l, truncation)
            })
        };
        let degrees: Vec<u32> = (field.lowest_degree..=lmax).collect();
        let degrees: Vec<_> = degrees.into_par_iter().with_max_len(1).map(solve).collect();
        for waves in degrees {
            for wave in waves? {
                for (l, share) in (wave.first_degree..=lmax).zip(&wave.shares) {
                    let mode = ModeIndex {
                        l,
                        m: wave.row.m,
                        k: wave.row.k,
                        n: wave.n,
                    };
                    *sums.entry(mode.canonical()).or_default() += match mode.canonical() == mode {
                        true => wave.strain * share,
                        false => field.mirror_image(mode, wave.strain * share),
                    };
                }
            }
        }
        Ok(sums.into_iter().collect())
    }
}
