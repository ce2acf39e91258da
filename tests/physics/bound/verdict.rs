//! The fluxes that the product reports, weighed against a box of modes.

use std::time::Instant;

use selfforce::{Error, Outcome, modes};

use super::judge::{Extent, Judge, Judged, ModeBox};
use super::*;

/// The judge's own error must be below this share of the error that it judges.
const JUDGES_SHARE: f64 = 0.25;
/// A box whose faces carry too much is replaced by a larger one, this many times at most.
const ENLARGEMENTS: usize = 4;
/// Each adds this share of the digits at least, since tails in the throat fall far slower than Kepler's.
const LEAST_ENLARGEMENT: f64 = 0.3;

/// A reported number, and where its judge is to be found.
pub struct Claim {
    request: String,
    observable: &'static str,
    /// The degree, unless it is the total.
    pub l: Option<u32>,
    value: Decimal,
    error: f64,
}

#[derive(Default)]
pub struct Verdict {
    /// Reported over true error, for each total and for each single degree.
    totals: Vec<f64>,
    degrees: Vec<f64>,
    failures: Vec<String>,
}

fn describe(orbit: &Orbit, settings: &Settings) -> String {
    let [spin, p, e, x] = [orbit.spin(), orbit.p(), orbit.e(), orbit.x()];
    let (observables, digits) = (settings.observables.join(","), settings.digits.unwrap());
    format!("{spin} {p} {e} {x} {observables} {digits}")
}

/// Raises what kept the box that was `tried` from judging a claim.
fn enlarge(extent: &mut Extent, tried: Extent, claim: &Claim, truth: &Judged, degrees: &[Judged]) {
    let allowed = JUDGES_SHARE * claim.error / 3.0;
    let up_to_last = |error: fn(&Judged) -> f64| {
        let last = degrees.iter().rposition(|own| error(own) > allowed / 10.0);
        claim.l.map_or(last.unwrap_or(0), |l| l as usize - 2) + 1
    };
    let missing = |error: f64| (1.2 * (2.0 * error / allowed).log10()).clamp(0.0, 6.0);
    if truth.round_off > allowed {
        extent.wide = extent.wide.max(up_to_last(|own| own.round_off));
    }
    if truth.outside > allowed {
        let planes = up_to_last(|own| own.outside);
        let most = if planes > tried.whole_planes {
            1.5
        } else {
            6.0
        };
        extent.whole_planes = extent.whole_planes.max(planes);
        let more = missing(truth.outside)
            .min(most)
            .max(LEAST_ENLARGEMENT * tried.digits);
        extent.digits = extent.digits.max(tried.digits + more);
    }
    extent.digits_in_l = (extent.digits_in_l).max(tried.digits_in_l + missing(truth.later_degrees));
}

impl Verdict {
    /// Makes a request for totals. A refusal or a shortfall is a failure.
    pub fn claim_totals(
        &mut self,
        orbit: &Orbit,
        observables: &[&'static str],
        digits: u32,
    ) -> Vec<Claim> {
        let settings = asking(observables, digits);
        let request = describe(orbit, &settings);
        let outcomes = self.unless_refused(
            &request,
            compute(orbit, &settings).map(|solution| solution.outcomes),
        );
        let claim = |(&observable, outcome): (&&'static str, Outcome)| {
            if outcome.shortfall.is_some() || outcome.estimate.correct_digits() < digits {
                self.failures.push(format!("{request}: {outcome:?}"));
            }
            Claim {
                request: request.clone(),
                observable,
                l: None,
                value: outcome.estimate.value,
                error: outcome.estimate.error.to_f64(),
            }
        };
        observables.iter().zip(outcomes).map(claim).collect()
    }

    /// Makes a request for each degree of the two energy fluxes.
    pub fn claim_degrees(&mut self, orbit: &Orbit, lmax: u32, digits: u32) -> Vec<Claim> {
        let observables = ["flux_infinity", "flux_horizon"];
        let mut settings = asking(&observables, digits);
        settings.lmax = Some(lmax);
        let request = describe(orbit, &settings);
        let listed = self.unless_refused(
            &request,
            modes(orbit, &settings, &()).map(|listed| listed.observables),
        );
        let mut claims = Vec::new();
        for (observable, listed) in observables.into_iter().zip(listed) {
            claims.extend(listed.degrees.into_iter().map(|degree| Claim {
                request: request.clone(),
                observable,
                l: Some(degree.l),
                value: degree.value.outer,
                error: degree.round_off.to_f64(),
            }));
        }
        claims
    }

    fn unless_refused<T>(&mut self, request: &str, results: Result<Vec<T>, Error>) -> Vec<T> {
        results.unwrap_or_else(|error| {
            self.failures.push(format!("{request}: {error}"));
            Vec::new()
        })
    }

    /// Lays out a box of this extent, and larger ones until each claim is judged.
    pub fn weigh(
        &mut self,
        judge: &Judge,
        claims: &[Claim],
        mut extent: Extent,
        lay_out: &dyn Fn(Extent) -> ModeBox,
    ) {
        let mut open: Vec<&Claim> = claims.iter().collect();
        for _ in 0..=ENLARGEMENTS {
            let mut names: Vec<&str> = open.iter().map(|claim| claim.observable).collect();
            names.sort_unstable();
            names.dedup();
            if names.is_empty() {
                return;
            }
            let (start, tried) = (Instant::now(), extent);
            let judged = judge.by_degree(&lay_out(tried), &names);
            println!("{tried:.1?} took {:.1?}", start.elapsed());
            open.retain(|claim| {
                let degrees = &judged[names.binary_search(&claim.observable).unwrap()];
                let total = claim.l.is_none().then(|| Judged::total(degrees));
                let truth = claim.l.map(|l| &degrees[l as usize - 2]);
                let truth = truth.or(total.as_ref()).unwrap();
                let falls_short = truth.error() > JUDGES_SHARE * claim.error;
                if falls_short {
                    println!("too coarse for {:.1e}: {truth:?}", claim.error);
                    enlarge(&mut extent, tried, claim, truth, degrees);
                } else {
                    self.record(claim, truth);
                }
                falls_short
            });
        }
        let failure = |claim: &&Claim| format!("{} {}: no judge", claim.request, claim.observable);
        self.failures.extend(open.iter().map(failure));
    }

    /// The judge's own error counts against the claim.
    fn record(&mut self, claim: &Claim, truth: &Judged) {
        let apart = (&claim.value - &truth.value).abs().to_f64();
        if [claim.error, apart, truth.error()] == [0.0; 3] {
            // It vanishes by symmetry, for both.
            return;
        }
        let ratio = claim.error / (apart + truth.error());
        let line = format!(
            "{} {} l={:?}: {ratio:.2}",
            claim.request, claim.observable, claim.l
        );
        println!("{line}");
        if ratio.is_nan() || ratio < 1.0 {
            self.failures.push(line);
        }
        match claim.l {
            None => self.totals.push(ratio),
            Some(_) => self.degrees.push(ratio),
        }
    }

    /// Prints the ratios, and fails if any claim did.
    pub fn conclude(mut self) {
        for (what, ratios) in [("totals", &mut self.totals), ("degrees", &mut self.degrees)] {
            ratios.sort_by(f64::total_cmp);
            if let Some(least) = ratios.first() {
                let (count, median) = (ratios.len(), ratios[ratios.len() / 2]);
                println!(
                    "{count} {what}; reported over true error: least {least}, median {median}"
                );
            }
        }
        assert!(self.failures.is_empty(), "{:#?}", self.failures);
        assert!(self.totals.len() + self.degrees.len() > 0);
    }
}
