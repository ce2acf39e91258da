//! An orbit in plain doubles: where each row of modes has its weight, and how finely to sample it.

use std::f64::consts::{FRAC_PI_2, LN_2};

use selfforce_expressions::bound::kernels::{corotation, depth};

use super::elements::{Elements, program};
use super::geodesic::Geodesic;
use crate::Error;
use crate::kernel::degree;
use crate::number::{Big, Complex, Lanes};

/// The orbit is surveyed at this many intervals of the anomaly.
const STATIONS: usize = 12;
/// The bits to which it is surveyed.
const SURVEY_BITS: u32 = 40;
/// The width of a peak in the spectrum over n, in units of the orbit's bandwidth.
const PEAK_WIDTH: f64 = 0.6;
/// The angular speed of a slightly eccentric orbit varies by up to this many times e.
const SPEED_SWING: f64 = 4.0;
/// Samples beyond the fastest turning of a mode's phase.
const SPARE_INTERVALS: f64 = 5.0;

/// The modes of one degree that share m and k.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Row {
    pub m: i32,
    pub k: i32,
}

/// Rates in Mino time at one radius.
struct Station {
    /// Those of t and φ, less their means.
    time: f64,
    azimuth: f64,
    /// About that of the tortoise coordinate.
    tortoise: f64,
    /// dq_r over the step in the anomaly.
    spacing: f64,
}

pub(super) struct Outline {
    pub elements: Elements,
    /// Ω_φ, Ω_θ and Ω_r.
    frequencies: [f64; 3],
    horizon_frequency: f64,
    mean_time: f64,
    /// The radial period in Mino time, over that of a small oscillation. It diverges as a logarithm
    /// at the separatrix.
    lingering: f64,
    /// Multiplies the samples of every mode.
    oversampling: f64,
    stations: Vec<Station>,
    pub periastron: f64,
    /// The distance of the apastron from r = M over that of the periastron.
    pub breadth: f64,
    /// dτ/dt at periastron, and its value for an observer at rest there.
    pub slowing: f64,
    pub lapse: f64,
    /// The largest |cos θ|.
    pub tilt: f64,
}

/// The least of 4, 6, 8, 12, 16, 24, ... that is at least `count`. Few sizes mean few grids.
pub(super) fn grid_size(count: f64) -> usize {
    let power = (count.ceil().max(4.0) as usize).next_power_of_two();
    if power > 4 && (power / 4 * 3) as f64 >= count {
        power / 4 * 3
    } else {
        power
    }
}

impl Outline {
    pub fn new(elements: Elements) -> Result<Self, Error> {
        let geodesic = Geodesic::<Big<3>>::new(elements, SURVEY_BITS)?;
        let (known, stretch) = (&geodesic.inputs.0, geodesic.stretch());
        let polar_time = known.upsilon_t.rough() - geodesic.mean_radial_time().rough();
        let station = |place: usize| {
            let (sine, cosine) = (FRAC_PI_2 * place as f64 / STATIONS as f64).sin_cos();
            let square = cosine * cosine + (stretch * sine).powi(2);
            let [re, im] = [cosine, stretch * sine].map(|part| Big::constant(part / square.sqrt()));
            let place = geodesic.radial_place(Complex { re, im });
            let rates = geodesic.radial_rates(place.radius);
            Station {
                time: (rates.time - geodesic.mean_radial_time()).rough(),
                azimuth: rates.azimuth.rough() - known.mean_radial_azimuth.rough(),
                tortoise: (rates.proper * place.momentum).rough().abs(),
                spacing: stretch / square,
            }
        };
        let (turning, innermost) = (
            &geodesic.turning,
            geodesic.radial_rates(geodesic.turning.periastron),
        );
        let [inner, outer] = [turning.periastron, turning.apastron].map(|r| r - Big::constant(1.0));
        // At m = ω = 1 this kernel gives Ω_H/(1 − Ω_H).
        let unit = Big::constant(1.0);
        let over_horizon_frame = corotation::evaluate(
            &geodesic
                .inputs
                .prepare_in::<Big<3>>(program(corotation::program)?),
            &degree(0),
            &corotation::Input {
                em: unit,
                frequency: unit,
            },
        )
        .cancellation;
        Ok(Self {
            elements,
            horizon_frequency: (over_horizon_frame / (unit + over_horizon_frame)).rough(),
            lingering: geodesic.lingering().rough(),
            oversampling: 1.0,
            frequencies: geodesic.frequencies()?.map(Lanes::rough),
            mean_time: known.upsilon_t.rough(),
            stations: (0..=STATIONS).map(station).collect(),
            periastron: turning.periastron.rough(),
            breadth: (outer / inner).rough().max(1.0),
            slowing: innermost.proper.rough() / (innermost.time.rough() + polar_time),
            lapse: depth::evaluate(
                &geodesic
                    .inputs
                    .prepare_in::<Big<3>>(program(depth::program)?),
                &degree(0),
                &depth::Input::none(),
            )
            .lapse
            .rough(),
            tilt: elements.tilt().rough(),
        })
    }

    pub fn oversampled(self, oversampling: f64) -> Self {
        Self {
            oversampling,
            ..self
        }
    }

    /// The harmonics of Ω_r that the quickest part of the orbit holds. As a rule that is its polar
    /// angular speed over Ω_r. But beside the ISCO an orbit makes many turns while hardly changing,
    /// and only the change counts.
    pub fn bandwidth(&self) -> f64 {
        let [_, polar, radial] = self.frequencies;
        // That is the periastron, unless it lies in the throat, where time all but stands still.
        let haste = |at: &Station| self.mean_time / (self.mean_time + at.time);
        let haste = self.stations.iter().map(haste).fold(0.0, f64::max);
        let whirl = haste * polar / radial;
        whirl.min(haste * self.lingering + SPEED_SWING * self.elements.e.rough() * whirl)
    }

    /// How many neighbours in n it takes to tell a tail from a gap in the spectrum.
    pub fn window(&self) -> usize {
        (PEAK_WIDTH * self.bandwidth()).ceil().max(2.0) as usize
    }

    /// The least k at which mΩ_φ + kΩ_θ is positive.
    pub fn first_polar_harmonic(&self, m: i32) -> i32 {
        let [azimuthal, polar, _] = self.frequencies;
        (-f64::from(m) * azimuthal / polar).floor() as i32 + 1
    }

    /// Whether the lowest frequencies of a row that carry weight lie below mΩ_H.
    pub fn is_superradiant(&self, row: Row) -> bool {
        f64::from(row.m) * self.horizon_frequency > 0.0 && self.corotation(row) > 0
    }

    /// The least n whose frequency exceeds mΩ_H.
    pub fn corotation(&self, Row { m, k }: Row) -> i32 {
        let [azimuthal, polar, radial] = self.frequencies;
        let lag = f64::from(m) * (self.horizon_frequency - azimuthal) - f64::from(k) * polar;
        ((lag / radial).floor() + 1.0).clamp(-1e9, 1e9) as i32
    }

    /// The range of n in which the phase is stationary somewhere on the orbit. The spectrum may
    /// have gaps of any depth there, and falls exponentially only outside.
    pub fn band(&self, Row { m, k }: Row) -> [i32; 2] {
        let [azimuthal, polar, radial] = self.frequencies;
        let base = f64::from(m) * azimuthal + f64::from(k) * polar;
        let stationary = self.stations.iter().map(|at| {
            (f64::from(m) * at.azimuth - base * at.time) / (radial * (self.mean_time + at.time))
        });
        let (low, high) = stationary.fold((0.0_f64, 0.0_f64), |(low, high), n| {
            (low.min(n), high.max(n))
        });
        [low.round() as i32, high.round() as i32]
    }

    /// The intervals from periastron to apastron at which every other sample still resolves a mode's phase.
    pub fn radial_intervals(&self, m: i32, n: i32, frequency: f64) -> f64 {
        if self.elements.is_spherical() {
            return 1.0;
        }
        let rate = |at: &Station| {
            let phase = f64::from(n)
                + (frequency * at.time - f64::from(m) * at.azimuth)
                    / (self.frequencies[2] * self.mean_time);
            (phase.abs() + frequency * at.tortoise / (self.frequencies[2] * self.mean_time))
                * at.spacing
        };
        (self.stations.iter().map(rate).fold(0.0, f64::max) + SPARE_INTERVALS) * self.oversampling
    }

    /// The polar samples that leave a row's aliasing below 2^-bits. Its harmonic holds spherical
    /// ones up to `highest`.
    pub fn polar_samples(&self, highest: u32, Row { m, k }: Row, bits: u32) -> usize {
        if self.elements.is_equatorial() {
            return 1;
        }
        let depth = f64::from(bits) * LN_2;
        // The source has poles at r = ±ia cos θ, and near the equator it feels the axis too.
        let spin_spread =
            depth / (self.periastron / (self.elements.spin.rough().abs() * self.tilt)).asinh();
        let axis_spread = depth / (1.0 / self.tilt).acosh();
        // Tilting the plane spreads a harmonic over k as a Bessel function does, up to its degree.
        let (mut tilt_spread, mut term) = (0.0, 0.0);
        while term > -depth {
            tilt_spread += 1.0;
            term += (f64::from(highest) * self.tilt.asin() / (2.0 * tilt_spread)).ln();
        }
        let (near, far) = (
            tilt_spread + spin_spread + axis_spread,
            f64::from(highest) + spin_spread + 2.0,
        );
        let (centre, k) = (f64::from(-self.elements.sense() * m), f64::from(k));
        let furthest = (k - (centre - far).max(-near)).max((centre + far).min(near) - k);
        grid_size((furthest / 2.0 + 1.0) * self.oversampling)
    }
}
