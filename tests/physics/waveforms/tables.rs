//! Tables against the solver, at orbits of their own.

use std::sync::LazyLock;

use rayon::prelude::*;
use selfforce::{Formulas, Region, Table, amplitudes, tabulate};

use super::*;

#[track_caller]
fn built(bounds: [[f64; 2]; 4], names: &[&str], digits: u32, choice: Option<ModeChoice>) -> Table {
    let table = tabulate(
        &Region::with_bounds(bounds),
        choice.as_ref(),
        &asking(names, digits),
        &(),
    )
    .unwrap();
    assert_eq!(table.shortfall(), None);
    table
}

/// Eccentric orbits in the equator, with amplitudes. Its e_dot changes sign.
static PLANAR: LazyLock<Table> = LazyLock::new(|| {
    built(
        [[0.0; 2], [0.0, 0.2], [1.0; 2], [0.3, 6.0]],
        &[],
        4,
        Some(choosing(&[], Some(0.01))),
    )
});

/// Half have a uniform distance from the separatrix, and half a uniform logarithm. A tenth of the
/// elements are on an edge.
fn random_orbits(table: &Table, seed: u64, count: usize) -> Vec<[f64; 4]> {
    let (
        mut random,
        Region {
            spin,
            e,
            x,
            delta_p,
        },
    ) = (fastrand::Rng::with_seed(seed), table.region());
    let mut orbit = |place: usize| {
        let mut share = || (1.11 * random.f64() - 0.055).clamp(0.0, 1.0);
        let [spin, e, x] = [&spin, &e, &x]
            .map(|own| (own.start() + share() * (own.end() - own.start())).min(*own.end()));
        let (low, high) = delta_p.clone().into_inner();
        let delta_p = match place % 2 {
            0 => low + share() * (high - low),
            _ => low * (high / low).powf(share()),
        };
        [spin, separatrix(spin, e, x) + delta_p, e, x]
    };
    (0..count).map(&mut orbit).collect()
}

/// The judge's own error counts against the table.
fn judge(table: &Table, seed: u64, count: usize) {
    let names: Vec<&str> = table.observables().iter().map(String::as_str).collect();
    let judged = |orbit: &[f64; 4]| {
        let truth = compute(&orbit_at(*orbit), &asking(&names, table.digits() + 2))
            .unwrap()
            .outcomes;
        let both = table.lookup(*orbit).unwrap().into_iter().zip(truth);
        Vec::from_iter(both.map(|(ours, truth)| {
            assert!(ours.has_digits(table.digits()), "{orbit:?} {ours:?}");
            let apart =
                (ours.value - truth.estimate.value.to_f64()).abs() + truth.estimate.error.to_f64();
            let ratio = if apart == 0.0 {
                f64::INFINITY
            } else {
                ours.error / apart
            };
            (
                ratio,
                ours.scale > ours.value.abs()
                    && ours.error > ours.value.abs() * 0.1_f64.powi(table.digits() as i32),
            )
        }))
    };
    let all: Vec<_> = random_orbits(table, seed, count)
        .par_iter()
        .with_max_len(1)
        .flat_map(judged)
        .collect();
    println!(
        "{} are so near a zero that they lack digits of their own",
        all.iter().filter(|own| own.1).count()
    );
    assert_errors_hold(
        &table.region().to_string(),
        all.iter().map(|own| own.0).collect(),
    );
}

fn judge_amplitudes(table: &Table, seed: u64, count: usize) {
    let orbits = random_orbits(table, seed, count);
    let ours = table.amplitudes(&orbits, &ModeChoice::default()).unwrap();
    let mut ratios = Vec::new();
    for (place, &orbit) in orbits.iter().enumerate() {
        let finer = choosing(&[], table.strain_tolerance().map(|own| own / 10.0));
        let truth = amplitudes(&[orbit_at(orbit)], &finer, &Settings::default(), &()).unwrap();
        let apart = truth
            .modes
            .iter()
            .zip(&truth.values[0])
            .map(|(mode, value)| {
                ours.modes
                    .binary_search(mode)
                    .map_or(*value, |own| value - ours.values[place][own])
                    .norm_sqr()
            });
        let error = (apart.sum::<f64>()
            / truth.values[0]
                .iter()
                .map(|own| own.norm_sqr())
                .sum::<f64>())
        .sqrt();
        ratios.push(ours.strain_errors[place] / (error + truth.strain_errors[0]));
    }
    assert_eq!(ours.shortfall, None);
    assert_errors_hold("the strain", ratios);
}

#[test]
fn rates_and_amplitudes_hold_at_other_orbits() {
    judge(&PLANAR, 1, 20);
    judge_amplitudes(&PLANAR, 2, 6);
}

#[test]
fn other_observables_hold_over_spins_and_across_the_poles() {
    judge(
        &built(
            [[-0.9, 0.9], [0.0; 2], [1.0; 2], [2.0, 1e3]],
            &["redshift", "flux_horizon"],
            5,
            None,
        ),
        3,
        20,
    );
    judge(
        &built(
            [[0.5; 2], [0.0; 2], [-1.0, 1.0], [20.0; 2]],
            &["x_dot", "carter_flux_total"],
            4,
            None,
        ),
        4,
        10,
    );
    judge(
        &built(
            [[0.0, 0.9], [0.0, 0.6], [0.2, 1.0], [1.0, 9.0]],
            &["omega_r"],
            2,
            None,
        ),
        5,
        20,
    );
}

/// `TABLE` names a file from `tabulate`.
#[test]
#[ignore = "long"]
fn long_trial_of_a_table() {
    let table = match from_environment::<String>("TABLE") {
        Some(path) => Table::load(path, Some(Formulas::default())).unwrap(),
        None => built(
            [[0.9; 2], [0.0, 0.5], [0.5, 1.0], [0.05, 10.0]],
            &RATES,
            6,
            None,
        ),
    };
    let (seed, count) = (
        from_environment("SEED").unwrap_or(9302),
        from_environment("REQUESTS").unwrap_or(300),
    );
    judge(&table, seed, count);
    if !table.modes().is_empty() {
        judge_amplitudes(&table, seed, count.div_ceil(10));
    }
}

#[test]
fn gradients_are_within_their_errors_of_differences() {
    let table = built(
        [[0.3, 0.6], [0.1, 0.4], [0.5, 0.9], [1.0, 5.0]],
        &["omega_r"],
        4,
        None,
    );
    let mut ratios = Vec::new();
    for orbit in random_orbits(&table, 6, 8) {
        for (by, ours) in table.gradients(orbit).unwrap()[0].into_iter().enumerate() {
            let [behind, ahead] = [-1e-6, 1e-6].map(|step| {
                let mut moved = orbit;
                moved[by] += step;
                solved(&orbit_at(moved), &asking(&["omega_r"], 15)).outcomes[0]
                    .estimate
                    .value
                    .to_f64()
            });
            let ours = ours.unwrap();
            assert!(ours.error < 0.01, "{ours:?}");
            ratios.push(ours.error / (ours.value - (ahead - behind) / 2e-6).abs());
        }
    }
    assert_errors_hold("gradients", ratios);
    let known = PLANAR.gradients([0.0, 9.0, 0.1, 1.0]).unwrap()[0].map(|own| own.is_some());
    assert_eq!(known, [false, true, true, false]);
}

#[test]
fn an_inspiral_through_a_table_has_the_errors_of_its_rates() {
    let (start, settings) = ([0.0, 12.0, 0.2, 1.0], Settings::default());
    let ours = PLANAR
        .inspiral(&orbit_at(start), &until_p(7.0), &settings, &())
        .unwrap();
    let truth = evolved(start, &until_p(7.0), 7);
    for ((name, ours), (_, truth)) in ours.points[64]
        .named()
        .into_iter()
        .zip(truth.points[64].named())
    {
        assert!(
            (&ours.value - &truth.value).abs() <= ours.error && ours.correct_digits() >= 3,
            "{name}: {ours:?}"
        );
    }
    let choice = ModeChoice::default();
    assert_eq!(
        ours.amplitudes(&ours.points, (&choice, Some(&PLANAR)), &settings, &())
            .unwrap()
            .values
            .len(),
        65
    );
    let short = PLANAR
        .inspiral(&orbit_at(start), &until_p(7.0), &asking(&[], 8), &())
        .unwrap();
    assert!(short.shortfall.is_some());
    let error = PLANAR
        .inspiral(&orbit_at(start), &Course::default(), &settings, &())
        .unwrap_err();
    assert!(error.to_string().contains("leaves the table"), "{error}");
}

#[test]
fn orbits_outside_and_bad_regions_are_refused() {
    for orbit in [
        [0.1, 9.0, 0.1, 1.0],
        [0.0, 6.4, 0.1, 1.0],
        [0.0, 12.3, 0.1, 1.0],
        [0.0, 9.0, 0.2001, 1.0],
        [0.0, f64::NAN, 0.1, 1.0],
        [0.0, f64::INFINITY, 0.1, 1.0],
    ] {
        assert!(
            PLANAR
                .lookup(orbit)
                .unwrap_err()
                .to_string()
                .contains("outside the table"),
            "{orbit:?}"
        );
    }
    let good = [[0.0; 2], [0.0; 2], [1.0; 2], [1.0, 2.0]];
    for (axis, ends) in [
        (0, [0.0, 1.0]),
        (1, [0.3, 0.1]),
        (1, [0.0, 1.0]),
        (2, [f64::NAN, 1.0]),
        (3, [0.0, 1.0]),
        (3, [1.0, 1.0 + 1e-9]),
    ] {
        let mut bounds = good;
        bounds[axis] = ends;
        let error = tabulate(
            &Region::with_bounds(bounds),
            None,
            &Settings::default(),
            &(),
        )
        .unwrap_err();
        assert!(
            matches!(error, selfforce::Error::InvalidInput(_)),
            "{bounds:?}"
        );
    }
}

#[test]
fn a_damaged_file_is_refused_or_reads_the_same() {
    let table = built(
        [[0.0; 2], [0.0; 2], [1.0; 2], [5.0, 6.0]],
        &["flux_total"],
        3,
        Some(choosing(&[[2, 2, 0, 0]], None)),
    );
    let bytes = table.to_bytes().unwrap();
    assert_eq!(
        Table::from_bytes(&bytes, None).unwrap().to_bytes().unwrap(),
        bytes
    );
    let mut random = fastrand::Rng::with_seed(7);
    for _ in 0..300 {
        let mut damaged = bytes.clone();
        damaged[random.usize(..bytes.len())] ^= 1 << random.u32(..8);
        match Table::from_bytes(&damaged, None) {
            Ok(read) => assert_eq!(format!("{read:?}"), format!("{table:?}")),
            Err(error) => assert!(
                matches!(error, selfforce::Error::InvalidInput(_)),
                "{error}"
            ),
        }
        assert!(Table::from_bytes(&bytes[..random.usize(..bytes.len())], None).is_err());
    }
}

#[test]
fn a_file_of_the_first_format_reads_as_it_did() {
    let table = Table::from_bytes(include_bytes!("files/format-1.npz"), None).unwrap();
    let again = Table::from_bytes(&table.to_bytes().unwrap(), None).unwrap();
    assert_eq!(format!("{again:?}"), format!("{table:?}"));
    assert!(
        (table.lookup([0.5, 13.5, 0.15, 1.0]).unwrap()[0].value + 0.005_087_034_8).abs() < 1e-10
    );
    assert_eq!(table.modes().len(), 2);
}
