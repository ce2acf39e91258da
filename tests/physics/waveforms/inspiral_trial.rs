//! Random inspirals, judged by a Runge-Kutta integration with more digits.
//!
//! The judge shares only `compute` with the product. It steps p, e and x themselves, in the quantity
//! that ends the inspiral, and takes Ω_φ as it comes.

use rayon::prelude::*;
use selfforce::{End, InspiralPoint};

use super::*;

/// p, e, x, t and the three phases.
type State = [f64; 7];

/// The pair of Dormand and Prince (1980). Its last row is also the solution of fifth order.
const STAGES: [&[f64]; 6] = [
    &[1. / 5.],
    &[3. / 40., 9. / 40.],
    &[44. / 45., -56. / 15., 32. / 9.],
    &[
        19372. / 6561.,
        -25360. / 2187.,
        64448. / 6561.,
        -212. / 729.,
    ],
    &[
        9017. / 3168.,
        -355. / 33.,
        46732. / 5247.,
        49. / 176.,
        -5103. / 18656.,
    ],
    &[
        35. / 384.,
        0.,
        500. / 1113.,
        125. / 192.,
        -2187. / 6784.,
        11. / 84.,
    ],
];
const ERROR_WEIGHTS: [f64; 7] = [
    71. / 57600.,
    0.,
    -71. / 16695.,
    71. / 1920.,
    -17253. / 339200.,
    22. / 525.,
    -1. / 40.,
];
/// Each of the judge's steps, and the bars of its rates, may take these shares of the errors that it
/// judges. Those can be far smaller than was asked for.
const STEP_SHARE: f64 = 0.03;
const RATE_SHARE: f64 = 0.5;
/// Its own doubles give no more.
const MOST_DIGITS: f64 = 13.0;

struct Judge {
    spin: f64,
    digits: u32,
    tolerances: State,
    end: End,
}

impl Judge {
    fn new(spin: f64, end: End, start: State, found: &InspiralPoint) -> Self {
        let found = found.named().map(|own| own.1);
        let tolerances: State = std::array::from_fn(|place| match found[place].error.to_f64() {
            0.0 => f64::INFINITY,
            error => (STEP_SHARE * error)
                .max(found[place].value.to_f64().abs() * 0.1_f64.powf(MOST_DIGITS)),
        });
        let digits = |place: usize| {
            let change = (found[place].value.to_f64() - start[place]).abs();
            (change * STEP_SHARE / (RATE_SHARE * tolerances[place])).log10()
        };
        let digits = (0..7)
            .map(digits)
            .fold(1.0, f64::max)
            .min(MOST_DIGITS)
            .ceil() as u32;
        Self {
            spin,
            digits,
            tolerances,
            end,
        }
    }
    /// The quantity that is stepped: ln δ, ln p or t.
    fn variable(&self, [p, e, x, t, ..]: State) -> f64 {
        match self.end {
            End::Separatrix => (p - separatrix(self.spin, e, x)).ln(),
            End::P => p.ln(),
            _ => t,
        }
    }

    /// `None` where a step has left the bound orbits.
    fn slopes(&self, [p, e, x, ..]: State) -> Option<State> {
        let [spin, p, e, x] = [self.spin, p, e, x].map(decimal);
        let orbit = Orbit::bound(spin.clone(), p.clone(), e.clone(), x.clone()).ok()?;
        let names = [&RATES[..], &["omega_r", "omega_theta", "omega_phi"]].concat();
        let found = compute(&orbit, &asking(&names, self.digits)).ok()?.outcomes;
        let [p_dot, e_dot, x_dot, radial, polar, azimuthal] =
            std::array::from_fn(|own| found[own].estimate.value.to_f64());
        let speed = match self.end {
            End::Separatrix => {
                let ahead =
                    |value: &Decimal, rate: f64| value + &decimal(rate).times_power_of_ten(-30);
                let [here, there] = [(e.clone(), x.clone()), (ahead(&e, e_dot), ahead(&x, x_dot))]
                    .map(|(e, x)| selfforce::separatrix(&spin, &e, &x).unwrap());
                (p_dot - 1e30 * (&there - &here).to_f64()) / (&p - &here).to_f64()
            }
            End::P => p_dot / p.to_f64(),
            _ => 1.0,
        };
        Some([p_dot, e_dot, x_dot, 1.0, radial, polar, azimuthal].map(|rate| rate / speed))
    }

    fn integrate(&self, mut state: State, to: f64) -> State {
        let (mut at, mut first) = (self.variable(state), self.slopes(state).unwrap());
        let mut step = (to - at) / 20.0;
        while at != to {
            let is_last = step.abs() >= (to - at).abs();
            step = if is_last { to - at } else { step };
            let sum = |weights: &[f64], slopes: &[State], place: usize| {
                step * weights
                    .iter()
                    .zip(slopes)
                    .map(|(weight, own)| weight * own[place])
                    .sum::<f64>()
            };
            let (mut slopes, mut next) = (vec![first], state);
            for weights in STAGES {
                next = std::array::from_fn(|place| state[place] + sum(weights, &slopes, place));
                let Some(found) = self.slopes(next) else {
                    break;
                };
                slopes.push(found);
            }
            let errors = (0..7)
                .map(|place| sum(&ERROR_WEIGHTS, &slopes, place).abs() / self.tolerances[place]);
            let excess = match slopes.len() {
                7 => errors.fold(1e-300, f64::max),
                _ => 100.0,
            };
            if excess <= 1.0 {
                (state, first, at) = (next, slopes[6], if is_last { to } else { at + step });
            }
            step *= (0.85 * excess.powf(-0.2)).clamp(0.1, 3.0);
        }
        state
    }
}

/// An orbit, a course and digits. One in five is in each corner.
fn request(
    random: &mut fastrand::Rng,
    most_digits: u32,
    highest_e: f64,
) -> ([f64; 4], Course, u32) {
    let rounded = |value: f64| format!("{value:.4e}").parse::<f64>().unwrap();
    let mut drawn = |corners: [f64; 2], [low, high]: [f64; 2]| match random.usize(..10) {
        corner @ 0..2 => corners[corner],
        _ => rounded(low + (high - low) * random.f64()),
    };
    let spin = drawn([0.0, 0.98], [-0.95, 0.95]);
    let e = drawn([0.0, 1e-4], [0.02, highest_e]);
    let x = drawn([1.0, 3e-4_f64.copysign(spin)], [-1.0, 1.0]);
    let delta_p = 10_f64.powf(drawn([-0.5, 2.5], [0.0, 1.5]));
    let last = delta_p * 10_f64.powf(drawn([-2.0, -0.01], [-1.5, -0.2]));
    let p = rounded(separatrix(spin, e, x) + delta_p);
    let mut course = Course::default();
    course.until_delta_p = Some(decimal(rounded(last)));
    match random.u32(..4) {
        0 => course.until_p = Some(decimal(rounded(p - 0.7 * (delta_p - last)))),
        1 => course.duration = Some(rounded(0.004 * p.powi(3) * (delta_p - last))),
        _ => {}
    }
    ([spin, p, e, x], course, random.u32(3..=most_digits))
}

fn trial(seed: u64, count: usize, most_digits: u32, highest_e: f64) {
    let mut random = fastrand::Rng::with_seed(seed);
    let requests: Vec<_> = (0..count)
        .map(|_| request(&mut random, most_digits, highest_e))
        .collect();
    let judged = |(orbit, course, digits): &([f64; 4], Course, u32)| {
        let found = evolved(*orbit, course, *digits);
        let values = |point: &InspiralPoint| point.named().map(|own| own.1.value.to_f64());
        let (start, last) = (values(&found.points[0]), &found.points[64]);
        let to = match found.end {
            End::Separatrix => course.until_delta_p.as_ref().unwrap().to_f64().ln(),
            End::P => last.p.value.to_f64().ln(),
            _ => last.t.value.to_f64(),
        };
        let early = found.at(0.4 * last.t.value.to_f64()).unwrap();
        let (mut ratios, mut judged_digits) = (Vec::new(), 0);
        for (point, end, to) in [
            (last, found.end, to),
            (&early, End::Duration, early.t.value.to_f64()),
        ] {
            let judge = Judge::new(orbit[0], end, start, point);
            let truth = judge.integrate(start, to);
            judged_digits = judged_digits.max(judge.digits);
            for ((_, ours), truth) in point
                .named()
                .into_iter()
                .zip(truth)
                .filter(|own| !own.0.1.error.is_zero())
            {
                ratios.push(ours.error.to_f64() / (ours.value.to_f64() - truth).abs());
            }
        }
        let least = ratios.iter().copied().fold(f64::INFINITY, f64::min);
        let (end, [p, _, x, ..]) = (found.end.name(), values(last));
        println!(
            "{orbit:?} to {end} at p = {p:.3}, x = {x:.4}, {digits} digits, judged with {judged_digits}: least ratio {least:.1}"
        );
        ratios
    };
    assert_errors_hold(
        "inspirals",
        requests
            .par_iter()
            .with_max_len(1)
            .flat_map(judged)
            .collect(),
    );
}

#[test]
fn a_sample_of_inspirals_is_within_its_errors() {
    trial(3, 2, 3, 0.15);
}

#[test]
#[ignore = "long"]
fn long_trial_of_inspirals() {
    trial(
        from_environment("SEED").unwrap_or(9301),
        from_environment("REQUESTS").unwrap_or(30),
        6,
        0.6,
    );
}
