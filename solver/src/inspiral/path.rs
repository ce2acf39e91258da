//! A finished inspiral: its points with their errors, and the resonances that it crosses.

use std::array::from_fn;
use std::convert::Infallible;

use super::End;
use super::flow::{
    ECCENTRICITY, Flow, INCLINATION, POLAR_PHASE, PRECESSION, RADIAL_PHASE, SEPARATRIX, State, TIME,
};
use super::panel::Curve;
use crate::margins;
use crate::number::{Bounded, Lanes, Size, bisect};

/// A function of s is looked at this often in a panel for a change of sign.
const SCAN_STEPS: usize = 32;
/// A root is found to the last place, unless it is nearer to the start than this.
const LEAST_S: f64 = 1e-100;
/// The ratios Ω_r : Ω_θ whose crossings are listed.
const RESONANCES: [[u32; 2]; 5] = [[3, 4], [2, 3], [1, 2], [1, 3], [1, 4]];

/// p, e, x, t, and the phases in r, θ and φ.
pub(crate) type Point = [Bounded<f64>; 7];
pub(crate) const P: usize = 0;
pub(crate) const X: usize = 2;
pub(crate) const T: usize = 3;

/// What is exact at a point, so that the errors are those of the rest.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Held {
    Distance,
    /// The quantity at this place in a [`Point`].
    Quantity(usize),
    FrequencyRatio,
}

pub(super) struct Panel {
    pub end: f64,
    pub path: Curve,
    /// What each source of error does to the path. A source has the same place in every panel.
    pub deviations: Vec<Curve>,
}

pub(crate) struct Path {
    flow: Flow,
    panels: Vec<Panel>,
    pub end: End,
    /// The s at which x changes its sign.
    pole: Option<f64>,
}

/// Where a function turns from negative to not, or back, in order.
pub(super) fn crossings(
    from: f64,
    to: f64,
    function: &dyn Fn(f64) -> f64,
) -> impl Iterator<Item = f64> {
    let place = move |step: usize| from + (to - from) * step as f64 / SCAN_STEPS as f64;
    let is_negative = |s: f64| function(s) < 0.0;
    (0..SCAN_STEPS).filter_map(move |step| {
        let (bracket, beyond) = ([place(step), place(step + 1)], is_negative(place(step + 1)));
        (is_negative(bracket[0]) != beyond).then(|| {
            let is_narrow =
                |[low, high]: [f64; 2]| high - low <= 2.0 * f64::EPSILON * high.max(LEAST_S);
            let is_beyond = |s: f64| Ok::<_, Infallible>(is_negative(s) == beyond);
            let Ok([_, root]) = bisect(bracket, is_narrow, is_beyond);
            root
        })
    })
}

impl Path {
    pub(super) fn new(flow: Flow, panels: Vec<Panel>, end: End) -> Self {
        let mut path = Self {
            flow,
            panels,
            end,
            pole: None,
        };
        if flow.moves()[INCLINATION] {
            let rapidity = |s: f64| flow.origin[INCLINATION] + path.state(s)[INCLINATION];
            // Round-off must not decide on which side a polar orbit starts.
            let start = flow.origin[INCLINATION];
            let poles = path.crossings(&|s| if s > 0.0 { rapidity(s) } else { start });
            path.pole = poles.first().copied();
        }
        path
    }

    /// The s of the end.
    pub fn length(&self) -> f64 {
        self.panels.last().map_or(0.0, |panel| panel.end)
    }

    /// The distance from the separatrix.
    pub fn distance(&self, s: f64) -> f64 {
        self.flow.distance(s)
    }

    fn panel(&self, s: f64) -> &Panel {
        let place = self.panels.partition_point(|panel| panel.end < s);
        &self.panels[place.min(self.panels.len() - 1)]
    }

    fn state(&self, s: f64) -> State {
        self.panel(s).path.at(s)
    }

    fn crossings(&self, function: &dyn Fn(f64) -> f64) -> Vec<f64> {
        let within = |panel: &Panel| crossings(panel.path.span.start, panel.end, function);
        self.panels.iter().flat_map(within).collect()
    }

    /// Where a rising function of s and the time reaches `level`, or the nearer end.
    pub fn reaching(&self, level: f64, function: &dyn Fn(f64, f64) -> f64) -> f64 {
        let excess = |s: f64| function(s, self.state(s)[TIME]) - level;
        let end = if excess(0.0) >= 0.0 {
            0.0
        } else {
            self.length()
        };
        crossings(0.0, self.length(), &excess).next().unwrap_or(end)
    }

    /// The s at which this time has passed.
    pub fn at_time(&self, time: f64) -> f64 {
        self.reaching(time, &|_, time| time)
    }

    /// Whether e and x change at all.
    pub fn moves(&self) -> [bool; 2] {
        self.flow.moves()
    }

    /// The ratio Ω_r : Ω_θ and the s of each resonance, in the order of the path. Only on an orbit
    /// that is eccentric and inclined, around a hole with spin, do they change the rates.
    pub fn resonances(&self) -> Vec<([u32; 2], f64)> {
        let mut all = Vec::new();
        for ratio in RESONANCES
            .into_iter()
            .filter(|_| self.flow.moves() == [true; 2])
        {
            let detuning = |s: f64| {
                let slopes = self.panel(s).path.slope_at(s);
                f64::from(ratio[1]) * slopes[RADIAL_PHASE]
                    - f64::from(ratio[0]) * slopes[POLAR_PHASE]
            };
            all.extend(self.crossings(&detuning).into_iter().map(|s| (ratio, s)));
        }
        all.sort_by(|a, b| a.1.total_cmp(&b.1));
        all
    }

    /// The p at which x changes its sign.
    pub fn pole(&self) -> Option<f64> {
        self.pole.map(|s| self.point(s, Held::Distance)[P].value)
    }

    /// What the polar phase at the pole adds to the azimuthal one at `s`: in all, and from each
    /// source of error.
    fn turn_at_pole(&self, s: f64) -> (f64, Vec<f64>) {
        let Some(pole) = self.pole.filter(|&pole| pole < s) else {
            return Default::default();
        };
        let (panel, twice) = (self.panel(pole), f64::from(2 * self.flow.start.sense()));
        let slopes = panel.path.slope_at(pole);
        let deviation = |curve: &Curve| {
            let own = curve.at(pole);
            let shift = -own[INCLINATION] / slopes[INCLINATION];
            twice * (own[POLAR_PHASE] + shift * slopes[POLAR_PHASE])
        };
        let deviations = panel.deviations.iter().map(deviation).collect();
        (twice * panel.path.at(pole)[POLAR_PHASE], deviations)
    }

    pub fn point(&self, s: f64, held: Held) -> Point {
        let (panel, flow) = (self.panel(s), &self.flow);
        let (state, slopes) = (panel.path.at(s), panel.path.slope_at(s));
        let [[e, e_slope], [x, x_slope]] = flow.shape(&state);
        let is_turned = self.pole.is_some_and(|pole| pole < s);
        let sense = f64::from(flow.start.sense()) * if is_turned { -1.0 } else { 1.0 };
        let changes = |state: &State, distance: f64, turn: f64| {
            [
                state[SEPARATRIX] + distance,
                e_slope * state[ECCENTRICITY],
                x_slope * state[INCLINATION],
                state[TIME],
                state[RADIAL_PHASE],
                state[POLAR_PHASE],
                state[PRECESSION] + sense * state[POLAR_PHASE] + turn,
            ]
        };
        let ((turn, turns), distance) = (self.turn_at_pole(s), flow.distance(s));
        let [p, _, _, t, radial, polar, azimuthal] = changes(&state, distance, turn);
        let values = [
            flow.separatrix.rough() + p,
            e,
            x,
            t,
            radial,
            polar,
            azimuthal,
        ];
        let along = changes(&slopes, -distance, 0.0);

        let ratio = |slopes: State| slopes[RADIAL_PHASE] / slopes[POLAR_PHASE];
        let step = panel.path.span.width * f64::EPSILON.cbrt();
        let [before, after] = [s - step, s + step].map(|s| ratio(panel.path.slope_at(s)));
        // Beside its size, the round-off of each value grows with that of its variable.
        let sizes = [s, -e.max(f64::MIN_POSITIVE).ln(), 0.0, 0.0, 0.0, 0.0, 0.0];
        let mut errors: [f64; 7] = from_fn(|place| values[place].abs() * (1.0 + sizes[place]));
        errors[X] = 1.0;
        errors[6] += 2.0 * polar;
        errors = errors.map(|size| size * margins::PATH_NOISE * f64::EPSILON);
        for (source, curve) in panel.deviations.iter().enumerate() {
            let own = changes(&curve.at(s), 0.0, turns.get(source).copied().unwrap_or(0.0));
            let shift = match held {
                Held::Distance => 0.0,
                Held::Quantity(place) => -own[place] / along[place],
                Held::FrequencyRatio => {
                    let own = curve.slope_at(s);
                    let change = own[RADIAL_PHASE] - ratio(slopes) * own[POLAR_PHASE];
                    -change / slopes[POLAR_PHASE] * 2.0 * step / (after - before)
                }
            };
            for (place, error) in errors.iter_mut().enumerate() {
                *error += (own[place] + shift * along[place]).abs();
            }
        }
        from_fn(|place| Bounded {
            value: values[place],
            error: Size::of(errors[place]),
        })
    }
}
