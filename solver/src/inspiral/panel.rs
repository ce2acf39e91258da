//! Chebyshev collocation on one stretch of an inspiral.
//!
//! The rates are costly, so they are taken on a guess of the path, and carried to the true one by
//! their derivatives. That leaves a linear equation, which also carries each error along the path.

use std::array::from_fn;

use rayon::prelude::*;

use super::flow::{COMPONENTS, ECCENTRICITY, Flow, INCLINATION, Rates, Slopes, State, TIME};
use crate::chebyshev::{Series, add_multiple, nodes};
use crate::{Error, margins};

/// The step of the differences that give the derivatives of the slopes.
const JACOBIAN_STEP: f64 = 1e-3;
/// Picard's iteration of the linear equation converges as a factorial, and within so many steps.
const MOST_ITERATIONS: usize = 60;

/// An interval of s.
#[derive(Clone, Copy)]
pub(super) struct Span {
    pub start: f64,
    pub width: f64,
}

impl Span {
    pub fn end(self) -> f64 {
        self.start + self.width
    }

    pub fn nodes(self, count: usize) -> Vec<f64> {
        let place = |u: f64| self.start + self.width * (u + 1.0) / 2.0;
        nodes(count).map(place).collect()
    }

    fn coordinate(self, s: f64) -> f64 {
        2.0 * (s - self.start) / self.width - 1.0
    }
}

/// A state as a function of s.
#[derive(Clone)]
pub(super) struct Curve {
    pub span: Span,
    pub slopes: Series<COMPONENTS>,
    values: Series<COMPONENTS>,
}

impl Curve {
    pub fn new(span: Span, initial: State, slopes: &[State]) -> Self {
        let slopes = Series::through(slopes);
        Self {
            span,
            values: slopes.integral(initial, span.width / 2.0),
            slopes,
        }
    }

    pub fn at(&self, s: f64) -> State {
        self.values.at(self.span.coordinate(s))
    }

    pub fn slope_at(&self, s: f64) -> State {
        self.slopes.at(self.span.coordinate(s))
    }
}

/// The derivatives of the slopes by the first two variables.
type Derivatives = [State; 2];

/// Those along a span. The time's slope varies by orders of magnitude, so it is divided out.
pub(super) struct Jacobian {
    span: Span,
    series: [Series<COMPONENTS>; 2],
}

fn scale_of(place: usize, slopes: &State) -> f64 {
    if place < TIME { 1.0 } else { slopes[TIME] }
}

/// The slopes at the nodes of a span, on a guess of the path.
pub(super) struct Samples {
    pub span: Span,
    /// Those that were asked of the rates.
    pub digits: f64,
    guesses: Vec<State>,
    slopes: Vec<Slopes>,
    derivatives: Vec<Derivatives>,
}

/// What the slopes are sampled with.
#[derive(Clone, Copy)]
pub(super) struct Sampler<'a> {
    pub flow: &'a Flow,
    pub rates: &'a dyn Rates,
    pub digits: f64,
}

impl Sampler<'_> {
    fn slopes(self, places: &[f64], states: &[State]) -> Result<Vec<Slopes>, Error> {
        let slopes = |(&s, state)| self.flow.slopes(s, state, self.rates, self.digits);
        // The first error is given, whichever thread meets one first.
        let all: Vec<_> = (places.par_iter().zip(states).with_max_len(1).map(slopes)).collect();
        all.into_iter().collect()
    }

    pub fn sample(self, span: Span, count: usize, guess: &Curve) -> Result<Samples, Error> {
        let places = span.nodes(count);
        let guesses: Vec<State> = places.iter().map(|&s| guess.at(s)).collect();
        Ok(Samples {
            span,
            digits: self.digits,
            slopes: self.slopes(&places, &guesses)?,
            guesses,
            derivatives: vec![Default::default(); count],
        })
    }

    pub fn jacobian(self, samples: &Samples) -> Result<Jacobian, Error> {
        let places = samples.span.nodes(samples.guesses.len());
        let by = |variable: usize| {
            if !self.flow.moves()[variable] {
                return Ok(Series(Vec::new()));
            }
            let mut moved = samples.guesses.clone();
            (moved.iter_mut()).for_each(|state| state[variable] -= JACOBIAN_STEP);
            let difference = |(there, here): (&Slopes, &Slopes)| -> State {
                let step = |place| JACOBIAN_STEP * scale_of(place, &here.values);
                from_fn(|place| (here.values[place] - there.values[place]) / step(place))
            };
            let slopes = self.slopes(&places, &moved)?;
            let differences = slopes.iter().zip(&samples.slopes).map(difference);
            Ok::<_, Error>(Series::through(&differences.collect::<Vec<_>>()))
        };
        Ok(Jacobian {
            span: samples.span,
            series: [by(ECCENTRICITY)?, by(INCLINATION)?],
        })
    }
}

impl Samples {
    pub fn linearize(&mut self, jacobian: &Jacobian) {
        let places = self.span.nodes(self.slopes.len());
        for ((derivatives, slopes), s) in self.derivatives.iter_mut().zip(&self.slopes).zip(places)
        {
            *derivatives = jacobian.series.each_ref().map(|series| {
                let scaled = series.at(jacobian.span.coordinate(s));
                from_fn(|place| scaled[place] * scale_of(place, &slopes.values))
            });
        }
    }

    /// Solves slope = forcing + derivatives × (state − base), where each is given at the nodes.
    fn solve(&self, initial: State, forcing: &[State], base: &[State]) -> Curve {
        let (places, mut slopes) = (self.span.nodes(forcing.len()), forcing.to_vec());
        let mut curve = Curve::new(self.span, initial, &slopes);
        for _ in 0..MOST_ITERATIONS {
            let slope = |node: usize| {
                let (state, mut slope) = (curve.at(places[node]), forcing[node]);
                for (own, derivatives) in self.derivatives[node].iter().enumerate() {
                    add_multiple(&mut slope, state[own] - base[node][own], derivatives);
                }
                slope
            };
            let next: Vec<State> = (0..places.len()).map(slope).collect();
            if next == slopes {
                break;
            }
            (curve, slopes) = (Curve::new(self.span, initial, &next), next);
        }
        curve
    }

    pub fn path(&self, initial: State) -> Curve {
        let forcing: Vec<State> = self.slopes.iter().map(|slopes| slopes.values).collect();
        self.solve(initial, &forcing, &self.guesses)
    }

    /// How far the guess at each node was from the path.
    pub fn misses(&self, path: &Curve) -> Vec<f64> {
        let miss = |(s, guess): (f64, &State)| {
            let state = path.at(s);
            let apart = |own: usize| (state[own] - guess[own]).abs();
            apart(ECCENTRICITY) + apart(INCLINATION)
        };
        let places = self.span.nodes(self.guesses.len());
        places.into_iter().zip(&self.guesses).map(miss).collect()
    }

    /// The mean error of each slope that comes from the rates.
    pub fn noise(&self) -> State {
        let errors = || self.slopes.iter().flat_map(|slopes| &slopes.errors);
        from_fn(|place| {
            errors().map(|own| own[place].abs()).sum::<f64>() / self.slopes.len() as f64
        })
    }

    /// What each source of error does to the path. The `inherited` ones come first, from their
    /// effects at the start. Then come the rates at each node, and what each slope's series lacks.
    pub fn deviations(&self, path: &Curve, inherited: &[State]) -> Vec<Curve> {
        let none = vec![State::default(); self.slopes.len()];
        let response = |forcing: &[State]| self.solve(State::default(), forcing, &none);
        let carried = inherited.iter().map(|&own| self.solve(own, &none, &none));
        let mut all: Vec<Curve> = carried.collect();
        for (node, slopes) in self.slopes.iter().enumerate() {
            for error in slopes.errors.iter().filter(|&own| *own != none[0]) {
                let mut forcing = none.clone();
                forcing[node] = *error;
                all.push(response(&forcing));
            }
        }
        let (tail, misses) = (path.slopes.tail(), self.misses(path));
        for place in 0..COMPONENTS {
            let mut forcing = none.clone();
            for (node, forcing) in forcing.iter_mut().enumerate() {
                let [by_e, by_x] = self.derivatives[node].map(|own| own[place].abs());
                let size = by_e + by_x + self.slopes[node].values[place].abs();
                let share = margins::JACOBIAN * misses[node] + margins::PATH_NOISE * f64::EPSILON;
                forcing[place] = margins::SLOPE_TAIL * tail[place] + share * size;
            }
            all.push(response(&forcing));
        }
        all
    }
}
