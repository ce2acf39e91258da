//! The fluxes from a box of modes (l, m, k, n) that is fixed before any mode is solved.
//!
//! It shares the solver of single modes with the product, but no rule for stopping and no forecast.
//! Its own error is what the faces of the box carry.

use std::f64::consts::{LN_10, PI};
use std::ops::RangeInclusive;

use selfforce::{ModeRange, separatrix, sum_of_waves};

use super::*;

/// What lies outside the box is counted as this many times its faces.
const BEYOND_FACES: f64 = 2.0;
/// Of the orders far from the strongest, every so many are taken, as a part of the faces.
const SENTINEL_STRIDE: i32 = 5;
/// The radial series are summed to this many digits, if the type has them.
const WIDE_DIGITS: u32 = 24;

/// An orbit's rough features, from which the box is laid out.
pub struct Judge {
    orbit: Orbit,
    spin: f64,
    e: f64,
    x: f64,
    periastron: f64,
    delta_p: f64,
    omega_r: f64,
    omega_theta: f64,
    omega_phi: f64,
}

/// How large a box is, and how finely it is solved.
#[derive(Clone, Copy, Debug)]
pub struct Extent {
    /// Those of the sums within a degree, and of the sum over the degrees.
    pub digits: f64,
    pub digits_in_l: f64,
    /// This many of the lowest degrees have every order j of the orbit's plane. The flux to infinity
    /// lies in the highest few, but that into the horizon in all.
    pub whole_planes: usize,
    /// This many are solved in double-doubles.
    pub wide: usize,
}

impl Extent {
    pub fn of(digits: u32) -> Self {
        Self {
            digits: digits.into(),
            digits_in_l: digits.into(),
            whole_planes: 6,
            wide: 0,
        }
    }
}

/// The modes that should give some digits of each degree's sum.
pub struct ModeBox {
    /// Each degree has three sums: its inside, its faces and its sentinels.
    ranges: Vec<ModeRange>,
    wide: usize,
    /// About the time that it takes in doubles, on one core.
    pub seconds: f64,
}

/// One observable in one degree.
#[derive(Debug)]
pub struct Judged {
    pub value: Decimal,
    pub round_off: f64,
    /// Bounds on the modes outside the box: in m, k and n, and in l.
    pub outside: f64,
    pub later_degrees: f64,
    size: f64,
}

impl Judge {
    pub fn new(orbit: &Orbit) -> Self {
        let names = ["omega_r", "omega_theta", "omega_phi"];
        let solution = solved(orbit, &asking(&names, 12));
        let [omega_r, omega_theta, omega_phi] =
            names.map(|name| estimate(&solution, name).value.to_f64());
        let last_stable = separatrix(orbit.spin(), orbit.e(), orbit.x()).unwrap();
        Self {
            orbit: orbit.clone(),
            spin: orbit.spin().to_f64(),
            e: orbit.e().to_f64(),
            x: orbit.x().to_f64(),
            periastron: orbit.p().to_f64() / (1.0 + orbit.e().to_f64()),
            delta_p: (orbit.p() - &last_stable).to_f64(),
            omega_r,
            omega_theta,
            omega_phi,
        }
    }

    /// The box for the whole flux.
    pub fn whole(&self, extent: Extent) -> ModeBox {
        let digits_per_degree = 0.1 + 0.75 * (1.0 + (self.periastron - 1.0) / 3.0).log10();
        let last = 4 + (extent.digits_in_l / digits_per_degree).ceil() as u32;
        self.degrees(last.max(5), extent, digits_per_degree)
    }

    /// The box for the degrees up to `lmax`. Each gets `fading` digits fewer than the one before.
    pub fn degrees(&self, lmax: u32, extent: Extent, fading: f64) -> ModeBox {
        let (mut ranges, lowest) = (Vec::new(), 2);
        for l in lowest..=lmax {
            let place = 3 * (l - lowest) as usize;
            let digits = (extent.digits + 1.0 - 0.9 * fading * f64::from(l - lowest)).max(2.0);
            let is_whole = place < 3 * extent.whole_planes;
            self.add_degree(l, digits, is_whole, place, &mut ranges);
        }
        let seconds = |range: &ModeRange| {
            let samples = f64::from(range.n.start().abs().max(range.n.end().abs()));
            let each = 1e-5 + 1e-7 * samples + 3e-7 * f64::from(range.l);
            range.n.clone().count() as f64 * each
        };
        ModeBox {
            seconds: ranges.iter().map(seconds).sum(),
            ranges,
            wide: extent.wide,
        }
    }

    fn add_degree(
        &self,
        l: u32,
        digits: f64,
        is_whole: bool,
        place: usize,
        ranges: &mut Vec<ModeRange>,
    ) {
        let (degree, sense) = (l as i32, if self.x < 0.0 { -1 } else { 1 });
        let tilt = (1.0 - self.x * self.x).sqrt();
        // The order j = ±m + k in the orbit's own plane passes l only by the spin.
        let flattening = tilt * self.spin.abs() * (8.0 / self.periastron).min(1.0);
        // Close to a fast hole, the quasinormal modes lift it to about 2l.
        let ringing = f64::from(l) * flattening * (3.0 / self.periastron).min(1.0).powi(2);
        let overshoot = digits * (0.4 + flattening);
        let highest_j = degree + 2 + (ringing + overshoot) as i32;
        // Nothing rings at the other end, where the modes further out are mere round-off.
        let least_j = -degree - 2 - overshoot as i32;
        let lowest_j = match is_whole {
            true => least_j,
            false => (degree - 4 - (digits * (1.5 + 2.0 * self.e)) as i32).max(least_j),
        };
        let widest_k = match tilt {
            0.0 => 0,
            _ => 3 + ((3.0 * f64::from(l) + 2.0 * digits) * (1.5 * tilt).sqrt()) as i32,
        };
        for m in -degree..=degree {
            for k in -widest_k..=widest_k {
                let j = sense * m + k;
                let is_sentinel = j < lowest_j && tilt == 0.0 && j % SENTINEL_STRIDE == 0;
                if !(is_sentinel || (lowest_j..=highest_j).contains(&j)) {
                    continue;
                }
                let ends_plane = j < lowest_j + 2 && (tilt > 0.0 || lowest_j > -degree);
                let ends_tilt = tilt > 0.0 && (k.abs() + 2 > widest_k || j + 2 > highest_j);
                let [inside, face] = match (is_sentinel, ends_plane || ends_tilt) {
                    (true, _) => [place + 2; 2],
                    (false, true) => [place + 1; 2],
                    (false, false) => [place, place + 1],
                };
                let [below, middle, above] = self.harmonics(l, m, k, j, digits);
                let parts = [(below, face), (middle, inside), (above, face)].into_iter();
                let parts = parts.filter(|(n, _)| !n.is_empty());
                ranges.extend(parts.map(|(n, sum)| ModeRange { l, m, k, n, sum }));
            }
        }
    }

    /// The lower face, the inside and the upper face of a row's range of n.
    fn harmonics(&self, l: u32, m: i32, k: i32, j: i32, digits: f64) -> [RangeInclusive<i32>; 3] {
        let base = f64::from(m) * self.omega_phi + f64::from(k) * self.omega_theta;
        let harmonic = |frequency: f64| (frequency - base) / self.omega_r;
        let (e, first) = (self.e, harmonic(0.0).max(-1e9).floor() as i32);
        if e == 0.0 {
            return [first.max(1)..=0, 0..=0, first.max(1)..=0];
        }
        // Kepler's equation sets the decay of a tail, and a whirl slows it by a logarithm.
        let root = (1.0 - e * e).sqrt();
        let whirl = 1.0 + (1.0 + 4.0 * e / self.delta_p).ln() / PI;
        let swing = e + 4.0 * e / (self.delta_p + 4.0 * e) * 0.15;
        let decay = 2.0 * (((1.0 + root) / e.max(swing.min(0.15))).ln() - root) / whirl;
        let tail = 3.0 + (digits + 1.0 + f64::from(l).sqrt()) * LN_10 / decay;
        // Kepler's angular speed at periastron, which the hole's own rotation caps.
        let fastest = ((1.0 + e).sqrt() / self.periastron.powf(1.5)).min(0.5);
        let degree = f64::from(l);
        // In the throat of a fast hole, Ω_φ is by far the greater.
        let turns = self.omega_theta.max(self.omega_phi.abs()) / self.omega_r;
        let spread = 5.0 * e / (1.0 - e).powi(2) * degree * turns;
        let band = harmonic(f64::from(j.max(0)) * fastest).clamp(0.0, spread);
        let mut last = band + tail;
        // The absorption beyond corotation is in the box unless the tail has fallen twice over by then.
        let horizon_frequency = self.spin / (2.0 + 2.0 * (1.0 - self.spin * self.spin).sqrt());
        let corotation = harmonic(f64::from(m) * horizon_frequency);
        if corotation < band + 2.0 * tail && f64::from(m) * horizon_frequency > 0.0 {
            last = last.max(corotation + tail / 2.0);
        }
        let (last, face) = (last.ceil() as i32, (tail / 8.0).ceil().max(2.0) as i32);
        let lowest = -(spread + tail).ceil() as i32;
        [
            lowest.max(first)..=lowest + face - 1,
            (lowest + face).max(first)..=last - face,
            (last - face + 1).max(first)..=last,
        ]
    }

    /// For each observable, each degree of the box.
    pub fn by_degree(&self, modes: &ModeBox, observables: &[&str]) -> Vec<Vec<Judged>> {
        let wide = modes.wide;
        let (low, high) =
            (modes.ranges).split_at(modes.ranges.partition_point(|range| range.sum < 3 * wide));
        let sum = |ranges: &[ModeRange], precision: Precision| {
            let mut settings = asking(observables, WIDE_DIGITS);
            settings.precision = Some(precision);
            match ranges {
                [] => Vec::new(),
                _ => sum_of_waves(&self.orbit, &settings, ranges).unwrap(),
            }
        };
        let (low, high) = (
            sum(low, Precision::DoubleDouble),
            sum(high, Precision::Double),
        );
        let degrees = || low.chunks(3).chain(high.chunks(3).skip(wide));
        let degree = |sums: &[Vec<(Estimate, f64)>], observable: usize| {
            let sums = || sums.iter().map(|sum| &sum[observable]);
            let weights = [0.0, BEYOND_FACES, SENTINEL_STRIDE.into()];
            Judged {
                value: sums().fold(0.into(), |total, sum| &total + &sum.0.value),
                round_off: sums().map(|sum| sum.0.error.to_f64()).sum(),
                outside: sums().zip(weights).map(|(sum, w)| sum.1 * w).sum(),
                later_degrees: 0.0,
                size: sums().map(|sum| sum.1).sum(),
            }
        };
        (0..observables.len())
            .map(|place| degrees().map(|sums| degree(sums, place)).collect())
            .collect()
    }
}

impl Judged {
    pub fn error(&self) -> f64 {
        self.round_off + self.outside + self.later_degrees
    }

    /// The sum of all degrees. Those beyond are taken to fall half as fast as the last ones did.
    pub fn total(degrees: &[Self]) -> Self {
        let [.., earlier, _, last] = degrees else {
            panic!("a whole box has three degrees or more");
        };
        let fall = (last.size / earlier.size).powf(0.25);
        let beyond = match fall {
            _ if last.size <= last.round_off => last.size,
            ..1.0 => last.size * fall / (1.0 - fall),
            _ => f64::INFINITY,
        };
        Self {
            value: (degrees.iter()).fold(0.into(), |total, degree| &total + &degree.value),
            round_off: degrees.iter().map(|degree| degree.round_off).sum(),
            outside: degrees.iter().map(|degree| degree.outside).sum(),
            later_degrees: beyond,
            size: degrees.iter().map(|degree| degree.size).sum(),
        }
    }
}
