//! A user's program, written against the library of release 0.1.0. Never adapt it to a change.

use std::sync::atomic::{AtomicU64, Ordering};

use selfforce::{
    AngularValue, ComplexDecimal, Decimal, DegreeMode, Error, Estimate, FORMULA_HASH, HarmonicMode,
    MAX_BITS, MAX_DIGITS, MAX_LMAX, MetricValue, Mode, Modes, Monitor, Observable, ObservableModes,
    Orbit, Outcome, Parameter, Precision, RadialCheck, RadialForm, RadialValue, Radiation,
    Settings, Sides, Solution, TailFit, compute, compute_with, isco_shift, modes, observables,
};

#[track_caller]
fn assert_near(actual: &Decimal, expected: f64, relative: f64) {
    let difference = (actual.to_f64() - expected).abs();
    assert!(
        difference <= relative * expected.abs(),
        "{actual} is not {expected}"
    );
}

#[derive(Default)]
struct Counter(AtomicU64);

impl Monitor for Counter {
    fn progress(&self, _done: u64, _total: u64) {
        self.0.fetch_add(1, Ordering::Relaxed);
    }
}

struct Impatient;

impl Monitor for Impatient {
    fn cancelled(&self) -> bool {
        true
    }
}

#[test]
fn computing_an_orbit() -> Result<(), Error> {
    let orbit = Orbit::new(10.into(), "0".parse()?)?;
    let mut settings = Settings::default();
    settings.digits = Some(12);
    settings.precision = Some(Precision::DoubleDouble);
    settings.radial_form = RadialForm::SasakiNakamura;
    settings.check(false)?;
    assert_eq!(settings.digits_demanded(), Some(12));

    let counter = Counter::default();
    let solution: Solution = compute_with(&orbit, &settings, &counter)?;
    assert!(counter.0.into_inner() > 0);
    assert_eq!(solution.orbit, orbit);
    assert_eq!(solution.precision.to_string(), "double-double");
    assert!(solution.lmax <= MAX_LMAX);
    let [redshift, force]: &[Outcome; 2] = solution.outcomes[..].try_into().unwrap();
    assert_eq!([&redshift.name, &force.name], ["redshift", "radial_force"]);
    assert_eq!(redshift.shortfall, None::<String>);
    let estimate: &Estimate = solution.get("redshift").unwrap();
    assert_eq!(estimate.value.to_significant(11), "-0.12912227439");
    assert!(estimate.correct_digits() >= 12 && estimate.error.to_f64() < 1e-12);

    assert_eq!(
        compute_with(&orbit, &settings, &Impatient),
        Err(Error::Cancelled)
    );
    Ok(())
}

#[test]
fn orbits_settings_and_errors() -> Result<(), Error> {
    let radius = |orbit: Orbit| orbit.r0().rounded(20).to_string();
    assert_eq!(radius(Orbit::from_y("0.1".parse()?, 0.into())?), "10");
    assert_eq!(
        radius(Orbit::from_frequency("0.001".parse()?, 0.into())?),
        "100"
    );
    assert_eq!(radius(Orbit::isco(0.into())?), "6");
    let orbit = Orbit::new(10.into(), "-0.5".parse()?)?;
    assert_eq!(orbit.spin(), &"-0.50".parse::<Decimal>()?);
    assert!(matches!(
        Orbit::new(2.into(), 0.into()),
        Err(Error::InvalidInput(_))
    ));

    let mut settings = Settings::default();
    settings.observables = vec!["redshfit".to_string()];
    let Err(Error::UnknownObservable { name, suggestion }) = compute(&orbit, &settings) else {
        panic!("the name is misspelled");
    };
    assert_eq!(
        (&*name, suggestion.as_deref()),
        ("redshfit", Some("redshift"))
    );
    settings.observables = vec!["radial_force".to_string()];
    assert!(matches!(
        compute(&orbit, &settings),
        Err(Error::Unavailable { name: _, reason: _ })
    ));

    let known: Vec<Observable> = observables();
    let redshift = known.iter().find(|known| known.name == "redshift").unwrap();
    let texts: [&'static str; 4] = [
        redshift.meaning,
        redshift.units,
        redshift.gauge,
        FORMULA_HASH,
    ];
    assert!(redshift.with_spin && !texts.contains(&""));
    const { assert!(MAX_DIGITS >= 300 && MAX_BITS >= 1536 && MAX_LMAX >= 2000) };
    assert_eq!("256".parse(), Ok(Precision::Bits(256)));
    Ok(())
}

#[test]
fn the_isco_shift() -> Result<(), Error> {
    let mut settings = Settings::default();
    settings.digits = Some(4);
    let solution = isco_shift(&0.into(), &settings, &())?;
    assert_near(&solution.get("isco_shift").unwrap().value, 1.2510154, 1e-4);
    Ok(())
}

#[test]
fn the_modes_of_a_sum() -> Result<(), Error> {
    let mut settings = Settings::default();
    settings.observables = vec!["redshift".into(), "flux_total".into()];
    (settings.lmax, settings.lmin) = (Some(16), None);
    let found: Modes = modes(&Orbit::new(10.into(), 0.into())?, &settings, &())?;
    assert_eq!(found.solution.lmax, 16);

    let redshift: &ObservableModes = &found.observables[0];
    let first: &DegreeMode = &redshift.degrees[0];
    assert_eq!((&*redshift.name, first.l), ("redshift", 2u32));
    assert_near(&first.value.outer, 0.1092991721452647, 1e-12);
    assert!(first.round_off.to_f64() < 1e-13);
    let _: &Vec<(String, Sides<Decimal>)> = &first.terms;
    let (name, mass): &(String, Sides<Decimal>) = &redshift.completion[0];
    assert_eq!(name, "mass");
    assert_near(&mass.inner, 8.0 / 49.0, 1e-12);
    let fit: &TailFit = redshift.fit.as_ref().unwrap();
    let leading: &Parameter = &fit.parameters[0];
    assert!(leading.power == 0i32 && fit.lmin >= 2u32 && fit.kmax >= 1u32);
    assert_near(leading.analytic.as_ref().unwrap(), 0.11556651348017, 1e-12);
    assert_near(&leading.fitted.value, 0.11556651348017, 1e-4);
    assert_near(leading.by_order.last().unwrap(), 0.11556651348017, 1e-4);

    let is_22 = |mode: &&HarmonicMode| (mode.l, mode.m) == (2u32, 2i32);
    let mode = found.harmonics.iter().find(is_22).unwrap();
    let waves: &Radiation = mode.radiation.as_ref().unwrap();
    assert_near(&waves.flux_infinity, 2.684397739e-5, 1e-8);
    assert!(waves.flux_horizon > Decimal::from(0));
    let parts: [&ComplexDecimal; 4] = [
        &mode.psi0.inner,
        &mode.hertz.outer,
        &waves.amplitude_infinity,
        &waves.amplitude_horizon,
    ];
    assert!(parts.iter().all(|part| part.to_complex64().norm() > 0.0));
    Ok(())
}

#[test]
fn the_fields_of_one_mode() -> Result<(), Error> {
    let mode = Mode::new(&Orbit::new(10.into(), 0.into())?, 2, 2, 12)?;
    let (r, theta): (Decimal, Decimal) = (12.into(), 1.into());
    let angular: AngularValue = mode.harmonic(&theta)?;
    assert!(angular.eigenvalue.abs().to_f64() < 1e-12);
    assert!(!angular.value.is_zero() && !angular.derivative.is_zero());
    let radial: [Sides<RadialValue>; 3] = [mode.homogeneous(&r)?, mode.psi0(&r)?, mode.hertz(&r)?];
    for Sides { inner, outer, .. } in radial {
        assert_ne!(inner.value.re, outer.derivative.im);
    }
    let MetricValue { h11, h13, h33, .. } = mode.metric(&r, &theta)?;
    assert!(
        [h11, h13, h33]
            .iter()
            .all(|h| h.to_complex64().norm() > 0.0)
    );
    let check: RadialCheck = mode.radial_check()?;
    assert!(check.teukolsky_wronskian < 1e-10);
    assert!(check.sasaki_nakamura_wronskian.unwrap() < 1e-10 && check.difference.unwrap() < 1e-10);
    Ok(())
}
