//! The stopping rules, on spectra whose sums are known.

use super::lattice::{Between, Lattice, Sample};
use super::sum_over_n::SumOverN;
use super::*;
use crate::geodesic::tests::elements;
use crate::modes::bound::budget::{ErrorBudget, TermSize};
use crate::modes::bound::summary::OrbitSummary;
use crate::number::Size;

const THRESHOLD: f64 = 1e-9;

fn term(size: f64) -> TermSize {
    TermSize {
        size: Size::of(size),
        ..TermSize::default()
    }
}

/// Sums a spectrum from n = -200 on. Gives the modes that were taken, and the bound on the others.
fn over_n(band: [i32; 2], spectrum: impl Fn(i32) -> f64) -> (Vec<i32>, f64) {
    let (thresholds, mut taken) = (&[Size::of(THRESHOLD)], Vec::new());
    let (corotation, absorption) = (None, None);
    let sum = SumOverN {
        first: -200,
        band,
        last_possible_peak: band[1],
        window: 3,
        lanes: 4,
        thresholds,
        is_flux: false,
        has_low_order: false,
        corotation,
        absorption,
        enters_barrier: false,
        has_sharp_resonances: false,
        bits: 53,
    };
    let budgets = sum.run(&mut |first, count, sizes| {
        taken.extend(first..first + count as i32);
        (first..first + count as i32).for_each(|n| sizes.push(term(spectrum(n))));
        Ok(())
    });
    (taken, budgets.unwrap()[0].omitted.0.exp2())
}

#[test]
fn the_bound_on_the_tails_in_n_covers_what_was_left_out() {
    for fall in [0.1_f64, 0.4, 0.75] {
        let beating = |n: i32| fall.powi((n - 5).abs()) * (1.2 + f64::from(2 * n).cos());
        let (taken, bound) = over_n([3, 7], beating);
        let left: f64 = (-200..300)
            .filter(|n| !taken.contains(n))
            .map(beating)
            .sum();
        assert!(
            left < bound && bound <= 2.0 * THRESHOLD && taken.len() < 200,
            "{fall}"
        );
    }
}

#[test]
fn a_gap_within_the_band_does_not_stop_the_sum() {
    let two_peaks = |n: i32| 0.1_f64.powi(n.abs()) + 0.1_f64.powi((n - 60).abs());
    assert!(over_n([0, 60], two_peaks).0.contains(&60));
}

const LATTICE: Lattice = Lattice {
    first: -90,
    stride: 3,
};

fn sampled(spectrum: impl Fn(i32) -> f64) -> Between {
    let sample = |n: i32| Sample {
        n,
        observable: 0,
        value: spectrum(n),
        size: spectrum(n),
    };
    let mut samples = Vec::from_iter((0..60).rev().map(|place| sample(LATTICE.n(place))));
    LATTICE.judge(&mut samples, &[Size::of(THRESHOLD)])
}

fn peak(n: i32) -> f64 {
    (-f64::from(n * n) / 288.0).exp()
}

#[test]
fn every_third_mode_gives_the_sum_of_a_smooth_spectrum() {
    let spectrum = |n: i32| 1e-4 * peak(n);
    let Between::Skipped(budgets) = sampled(spectrum) else {
        panic!("no mode was skipped");
    };
    let thirds: f64 = (0..60).map(|place| spectrum(LATTICE.n(place))).sum();
    let whole: f64 = (-200..200).map(spectrum).sum();
    assert!(Size::of(whole - 3.0 * thirds) < budgets[0].omitted);
}

#[test]
fn the_modes_between_samples_are_solved_where_there_are_fringes() {
    let spectrum = |n: i32| 1e-4 * peak(n) * (1.0 + (f64::from((n - 30).pow(2)) / 50.0).cos());
    let Between::Wanted(after, budgets) = sampled(spectrum) else {
        panic!("the fringes were skipped");
    };
    let is_solved = |n: i32| n % 3 == 0 || after.contains(&(n - n.rem_euclid(3)));
    let left: f64 = (-90..90).filter(|&n| !is_solved(n)).map(spectrum).sum();
    assert!(left > 0.0 && Size::of(left) < budgets[0].omitted);
    assert!(budgets[0].omitted < Size::of(THRESHOLD));
}

#[test]
fn the_rim_of_rows_covers_what_was_left_out() {
    let summary = OrbitSummary::new(elements([0.5, 10.0, 0.0, 0.5])).unwrap();
    // Every other row vanishes, as parity can make it.
    let size =
        |Row { m, k }| f64::from((m + k) % 2 == 0) * 0.05_f64.powi((m - 10).abs() + (k - 10).abs());
    let (thresholds, taken) = (&[Size::of(THRESHOLD)], Mutex::new(Vec::new()));
    let sum = SumOverMk {
        l: 20,
        summary: &summary,
        is_planar: false,
        is_near_field: false,
        thresholds,
        absorption: None,
    };
    let degree = sum.run(&|row, _| {
        taken.lock().unwrap().push(row);
        Ok(SolvedRow::left_out(vec![ErrorBudget {
            size: Size::of(size(row)),
            ..ErrorBudget::default()
        }]))
    });
    let taken = taken.into_inner().unwrap();
    let all = (-20..=20).flat_map(|m| (-40..60).map(move |k| Row { m, k }));
    let left: f64 = all.filter(|row| !taken.contains(row)).map(size).sum();
    assert!(left > 0.0 && Size::of(left) < degree.unwrap().budgets[0].omitted && taken.len() < 500);
}
