//! What is asked of a bound orbit, and what one degree gives.

use selfforce_expressions::{Observable, Variant};

use super::blend::Blend;
use super::budget::ErrorBudget;
use super::summary::OrbitSummary;
use crate::geodesic::{Elements, Geodesic, Motions, Path};
use crate::kernel::{Field, Part, Role, Specialization};
use crate::modes::{Convergence, Stopwatch};
use crate::number::{Arithmetic, Elementary, Lanes, Real, Size, Widest};
use crate::{Error, Monitor};

/// The first [`Truncation::noise_share`] that is tried.
const NOISE_SHARE: f64 = 0.03;

/// How the modes make up the observables.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Kind {
    /// From the wave amplitudes.
    Waves,
    /// From the metric, averaged over the orbit.
    Averages,
    /// From the metric, at so many values of each phase. `reversal` picks a part: 1 for the one
    /// that keeps the observable's symmetry in time, and −1 for the one that breaks it.
    Along {
        points: usize,
        reversal: Option<i32>,
    },
}

#[derive(Clone)]
pub(crate) struct Task<'a> {
    pub elements: Elements,
    pub field: Field,
    pub kind: Kind,
    /// The first `wanted` are asked for. With waves the two energy fluxes follow, which keep the
    /// sums from stopping too soon, and then any others that are to be listed.
    pub observables: Vec<&'static Observable>,
    pub wanted: usize,
    pub monitor: &'a dyn Monitor,
    pub stopwatch: &'a Stopwatch,
    /// Tells this task's degrees from all others that the monitor may have kept. Without one, none is kept.
    pub label: Option<String>,
    pub cancellation: Cancellation,
    /// For each wanted observable, the error that it may have. Without these, its digits decide.
    pub tolerances: Vec<Size>,
}

/// What it costs that a task's terms are only wanted in a difference between orbits.
#[derive(Clone, Copy)]
pub(crate) struct Cancellation {
    pub orbits: usize,
    pub lost_digits: f64,
}

impl<'a> Task<'a> {
    pub fn new(
        elements: Elements,
        kind: Kind,
        mut observables: Vec<&'static Observable>,
        monitor: &'a dyn Monitor,
        stopwatch: &'a Stopwatch,
    ) -> Result<Self, Error> {
        let (field, wanted) = (Field::of(elements.formulas)?, observables.len());
        if kind == Kind::Waves {
            observables.extend(Role::EnergyFluxes.observables(elements.formulas, Variant::Bound));
        }
        Ok(Self {
            elements,
            field,
            kind,
            observables,
            wanted,
            monitor,
            stopwatch,
            label: None,
            tolerances: Vec::new(),
            cancellation: Cancellation {
                orbits: 1,
                lost_digits: 0.0,
            },
        })
    }

    /// Whether the modes add nothing to an observable of the field, as to the mean of r.
    pub fn is_closed_form(elements: &Elements, observable: &Observable) -> bool {
        // All but the rarest formula with h in it has more than one complex coefficient.
        Part::of(observable) != Part::Waves
            && observable.modes.exports().len() <= 2
            && (elements
                .kernels()
                .fold(observable.modes, Specialization::default()))
            .is_zero()
    }

    /// The orbit, right to `bits`.
    pub(super) fn path<W: Real + Elementary>(&self, bits: u32) -> Result<Path<W>, Error> {
        let mut path = Path::new(Geodesic::new(self.elements, bits)?)?;
        if (self.observables.iter()).any(|observable| Part::of(observable) == Part::DisplacedField)
        {
            path.displace(bits)?;
        }
        Ok(path)
    }

    /// The values of q_r and of q_θ at which each observable is wanted. An average counts as one.
    pub(super) fn point_counts(&self) -> Motions<usize> {
        let count = |is_still: bool| match self.kind {
            Kind::Along { points, .. } if !is_still => points,
            _ => 1,
        };
        Motions {
            radial: count(self.elements.is_spherical()),
            polar: count(self.elements.is_equatorial()),
        }
    }

    pub(super) fn point_count(&self) -> usize {
        self.point_counts().radial * self.point_counts().polar
    }

    /// If only a part is wanted: the point at −q_r and −q_θ, and the sign with which it enters.
    fn reversed(&self, observable: usize, point: usize) -> Option<(usize, i32)> {
        let Kind::Along {
            reversal: Some(reversal),
            ..
        } = self.kind
        else {
            return None;
        };
        let Motions { radial, polar } = self.point_counts();
        let reversed = (radial - point / polar) % radial * polar + (polar - point % polar) % polar;
        Some((
            reversed,
            reversal * self.observables[observable].reversal.unwrap_or(1),
        ))
    }

    /// The wanted part of an observable at one point. `at` gives the whole at any point.
    pub(super) fn part(
        &self,
        observable: usize,
        point: usize,
        at: &dyn Fn(usize) -> Widest,
    ) -> Widest {
        self.reversed(observable, point)
            .map_or(at(point), |(reversed, sign)| {
                (at(point) + at(reversed) * Widest::integer(sign)) * Widest::constant(0.5)
            })
    }

    /// Whether that part is exactly zero, by symmetry.
    pub(super) fn part_vanishes(&self, observable: usize, point: usize) -> bool {
        self.reversed(observable, point) == Some((point, -1))
    }

    /// Whether an observable's sum has no singular part. What breaks the symmetry in time has none.
    pub(super) fn is_regular(&self, observable: usize) -> bool {
        let Observable {
            growth, reversal, ..
        } = *self.observables[observable];
        let is_dissipative = matches!(
            self.kind,
            Kind::Along {
                reversal: Some(-1),
                ..
            }
        );
        growth.is_none() || is_dissipative || self.point_count() == 1 && reversal == Some(-1)
    }
}

/// A task, with what is known of its orbit before any mode is solved.
pub(super) struct Problem<'a> {
    pub task: Task<'a>,
    pub summary: OrbitSummary,
    pub convergence: Convergence,
    /// Whether the two limits of an average are wanted apart.
    pub lists_sides: bool,
}

impl<'a> Problem<'a> {
    pub fn new(task: Task<'a>) -> Result<Self, Error> {
        let summary = OrbitSummary::new(task.elements)?;
        let convergence = match task.kind {
            Kind::Waves => Convergence::of_bound_waves(summary.depth),
            kind => {
                let speed = (kind != Kind::Averages).then(|| summary.radial_speed());
                Convergence::of_bound_field(summary.depth, &task.observables, speed)
            }
        };
        Ok(Self {
            task,
            summary,
            convergence,
            lists_sides: false,
        })
    }

    /// How far below its own terms a sum may lie without being zero. Far from the hole that is so
    /// for parts of the metric, and for what only the spin brings about.
    pub fn cancellation(&self) -> Size {
        let (elements, weak_field) = (
            &self.task.elements,
            Size::from_digits(self.summary.depth.weak_field_digits()),
        );
        match self.task.kind {
            Kind::Waves if elements.has_spin() => elements.nearness_to_symmetry() * weak_field,
            Kind::Waves => elements.nearness_to_symmetry(),
            _ => weak_field,
        }
    }
}

/// What to leave out of a degree.
#[derive(Clone)]
pub(super) struct Truncation {
    /// For each observable, the size of a row or a tail that no longer counts.
    pub thresholds: Vec<Size>,
    /// Whether to take k = 0 alone.
    pub is_planar: bool,
    /// Where the radial series are cut off. It may be short of the number type's precision.
    pub bits: u32,
    /// A mode takes no more of those than keep its noise within this share of the threshold.
    pub noise_share: Size,
    pub blend: Option<Blend>,
}

impl Truncation {
    pub fn new(thresholds: Vec<Size>, is_planar: bool, bits: u32) -> Self {
        Self {
            thresholds,
            is_planar,
            bits,
            noise_share: Size::ONE * NOISE_SHARE,
            blend: None,
        }
    }

    /// Whether faint modes may take fewer bits. A first look has no thresholds to tell which they are.
    pub fn adapts(&self) -> bool {
        self.thresholds[0].is_finite()
    }
}

/// The sums over m, k and n for one degree.
#[derive(Default)]
pub(super) struct Degree {
    /// For each observable, one value or one at each point. Averages are followed by the half jump
    /// of each across the orbit.
    pub values: Vec<Widest>,
    pub budgets: Vec<ErrorBudget>,
    /// For each observable, the size of the terms with k ≠ 0.
    pub off_plane: Vec<Size>,
}
