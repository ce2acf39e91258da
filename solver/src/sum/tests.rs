use selfforce_expressions::{BUILT_IN, Variant};

use super::regularization::Regularization;
use crate::Error;
use crate::modes::{Completion, Series, Term};
use crate::number::{Job, Lanes, NumberType, Size, Widest};

/// The degrees from 2 to 30, each with a bound of 1e-15, of an observable of bound orbits.
fn series(name: &str, term: impl Fn(f64) -> f64) -> Series {
    let term = |l: i32| Term {
        error_bound: Size::of(1e-15),
        ..Term::exact(Widest::constant(term(l.into())))
    };
    let observable = BUILT_IN.find(name, Variant::Bound).unwrap();
    Series::new(
        observable,
        2,
        (2..=30).map(term).collect(),
        Completion::default(),
        NumberType::Double,
    )
}

/// The value, and the error of its tail.
fn sum(series: &Series) -> Result<(f64, f64), Error> {
    let job = Regularization {
        series,
        lmax: 30,
        lmin: None,
        may_contradict: true,
        extrapolates: false,
        detailed: false,
    };
    job.run::<f64>()
        .map(|sum| (sum.value.rough(), sum.tail.0.exp2()))
}

/// From l = 0, both a constant and 1/((2l − 1)(2l + 3)) sum to zero.
#[test]
fn regularization_takes_the_singular_terms_off_from_l_0() {
    let singular = |l: f64| 0.3 + 1.0 / ((2.0 * l - 1.0) * (2.0 * l + 3.0));
    let (value, error) = sum(&series("redshift", singular)).unwrap();
    assert!((value + singular(0.0) + singular(1.0)).abs() < error && error < 1e-9);
}

#[test]
fn a_regular_series_is_summed_plainly_where_that_is_better() {
    let mut falling = series("force_t", |l| 0.4_f64.powf(l));
    let fitted = sum(&falling).unwrap().1;
    falling.is_regular = true;
    let (value, error) = sum(&falling).unwrap();
    assert!((value - 0.16 / 0.6).abs() < error && error < 0.1 * fitted);
}

#[test]
fn an_envelope_bounds_terms_that_change_sign() {
    let term = |l: f64| 0.5_f64.powf(l) * (0.1 * (l - 30.0)).sin();
    let mut waves = series("flux_total", term);
    waves.envelope = Some((2..=30).map(|l| Size(-f64::from(l))).collect());
    let (value, error) = sum(&waves).unwrap();
    let exact: f64 = (2..80).map(|l| term(l.into())).sum();
    assert!((value - exact).abs() < error && error < 1e-8);
}
