//! A user's program, written against the library of the second release. Never adapt it to a change.

use std::collections::HashMap;
use std::sync::Mutex;

use selfforce::{
    ComplexEstimate, Curve, Decimal, Error, Estimate, ForcePart, Formulas, FourierTerm, MAX_POINTS,
    Monitor, Orbit, Phase, Profile, Sampling, Settings, Status, Wave, along, compute, compute_with,
    isolated, modes, observables, rough_frequency, separatrix,
};

fn orbit(numbers: [&str; 4]) -> Result<Orbit, Error> {
    let [spin, p, e, x] = numbers.map(str::parse::<Decimal>);
    Orbit::bound(spin?, p?, e?, x?)
}

fn asking(names: &[&str], digits: u32) -> Settings {
    let mut settings = Settings::default();
    settings.observables = names.iter().map(|&name| name.into()).collect();
    settings.digits = Some(digits);
    settings
}

#[track_caller]
fn assert_covers(estimate: &Estimate, expected: f64) {
    let Estimate { value, error, .. } = estimate;
    let miss = (value.to_f64() - expected).abs();
    assert!(
        miss <= error.to_f64() + 1e-7 * expected.abs(),
        "{value} ± {error} is not {expected}"
    );
}

#[test]
fn a_generic_orbit() -> Result<(), Error> {
    let orbit = orbit(["0.9", "12", "0.3", "-0.5"])?;
    let numbers = [orbit.spin(), orbit.p(), orbit.e(), orbit.x()].map(Decimal::to_string);
    assert_eq!(numbers, ["0.9", "12", "0.3", "-0.5"]);
    assert!(!orbit.is_circular());
    let mut settings = asking(&["flux_infinity"], 3);
    settings.max_hours = Some(1.0);
    settings.formulas = Formulas::default();
    let solution = isolated(|| compute(&orbit, &settings))?;
    assert_eq!(
        (solution.status(), &*solution.shortfall()),
        (Status::Ok, "")
    );
    // From pybhpt.
    assert_covers(solution.get("flux_infinity").unwrap(), 3.1815002e-5);
    Ok(())
}

#[test]
fn what_exists_and_what_is_refused() -> Result<(), Error> {
    let least = separatrix(&0.into(), &"0.5".parse()?, &1.into())?;
    assert_eq!(least.rounded(20).to_string(), "7");
    let plunging = orbit(["0", "6.9", "0.5", "1"]).unwrap_err();
    assert_eq!(plunging.status().name(), "invalid");
    assert!((rough_frequency(100.0, 0.0) - 1e-3).abs() < 1e-15);
    let known = observables();
    let rate = known.iter().find(|known| known.name == "p_dot").unwrap();
    assert!(rate.eccentric && rate.inclined && rate.bound_with_spin);
    assert!(!rate.along && !rate.per_mode);
    const { assert!(MAX_POINTS[0] >= 1024 && MAX_POINTS[1] >= 128) };
    Ok(())
}

#[test]
fn the_spectrum() -> Result<(), Error> {
    let orbit = orbit(["0.5", "40", "0.05", "0.9"])?;
    let found = modes(&orbit, &asking(&["flux_infinity"], 3), &())?;
    let flux = |wave: &Wave| {
        let named = wave.fluxes.iter().find(|(name, _)| name == "flux_infinity");
        named.unwrap().1.value.to_f64()
    };
    let sum: f64 = found.spectrum.iter().map(flux).sum();
    assert_covers(found.solution.get("flux_infinity").unwrap(), 2.0 * sum);

    let is_leading = |wave: &&Wave| (wave.l, wave.m, wave.k, wave.n) == (2u32, 2i32, 0i32, 0i32);
    let wave = found.spectrum.iter().find(is_leading).unwrap();
    assert!((wave.frequency.value.to_f64() - 0.0078).abs() < 1e-4);
    assert!(wave.eigenvalue.value.to_f64().abs() < 0.1 && wave.values.is_empty());
    let amplitudes: [&ComplexEstimate; 4] = [
        &wave.amplitude_infinity,
        &wave.amplitude_horizon,
        &wave.strain_spheroidal,
        &wave.strain_spherical,
    ];
    for ComplexEstimate { value, error, .. } in amplitudes {
        assert!(value.to_complex64().norm() > error.to_f64());
    }
    Ok(())
}

#[test]
fn the_force_along_an_orbit() -> Result<(), Error> {
    let mut sampling = Sampling::default();
    (sampling.points, sampling.part) = (4, "dissipative".parse()?);
    assert_eq!(sampling.part, ForcePart::Dissipative);
    let orbit = orbit(["0", "20", "0.1", "1"])?;
    let profile: Profile = along(&orbit, &asking(&["force_t"], 3), &sampling, &())?;
    assert_eq!((profile.status(), &profile.orbit), (Status::Ok, &orbit));
    let Phase {
        q_r, q_theta, r, ..
    } = profile.points[0];
    assert!(q_r == 0.0 && q_theta == 0.0 && (r - 20.0 / 1.1).abs() < 1e-9);
    let curve: &Curve = &profile.curves[0];
    assert_eq!((&*curve.name, &curve.shortfall), ("force_t", &None));
    assert!(curve.values[0].value > curve.values[2].value && curve.values[2].value > 0.into());
    let harmonics = curve.fourier.iter().map(|&FourierTerm { n, k, .. }| (n, k));
    assert!(harmonics.eq([(-1, 0), (0, 0), (1, 0)]));
    Ok(())
}

#[derive(Default)]
struct Notebook(Mutex<HashMap<String, String>>);

impl Monitor for Notebook {
    fn keeps_degrees(&self) -> bool {
        true
    }

    fn remember(&self, key: &str, text: &str) {
        let earlier = self.0.lock().unwrap().insert(key.into(), text.into());
        assert_eq!(earlier, None, "{key} was solved twice");
    }

    fn recall(&self, key: &str) -> Option<String> {
        self.0.lock().unwrap().get(key).cloned()
    }
}

#[test]
fn keeping_degrees() -> Result<(), Error> {
    let (orbit, notebook) = (orbit(["0", "100", "0.1", "1"])?, Notebook::default());
    let run = || compute_with(&orbit, &asking(&["redshift"], 4), &notebook);
    let first = run()?;
    assert_covers(first.get("redshift").unwrap(), -1.010123432666e-2);
    assert!(!notebook.0.lock().unwrap().is_empty());
    assert_eq!(run()?, first);
    Ok(())
}
