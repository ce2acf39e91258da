//! Comparisons with tables from the Black Hole Perturbation Toolkit's CircularOrbitSelfForceData.
//! They are not ours to ship: set `SELFFORCE_PUBLIC_DATA` to their folder, and run the ignored tests.

use selfforce::Formulas;

use super::*;

/// Fails unless the table has so many rows and columns.
fn rows(file: &str, (count, columns): (usize, usize)) -> Vec<Vec<String>> {
    let cells = |line: &String| line.split_whitespace().map(Into::into).collect();
    let rows: Vec<Vec<String>> = public_table(file).iter().map(cells).collect();
    assert_eq!(rows.len(), count, "{file}");
    assert!(rows.iter().all(|row| row.len() == columns), "{file}");
    rows
}

/// Dolan, Nolan, Ottewill, Warburton and Wardell, arXiv:1406.4890. Many values were rounded to doubles.
/// The row r0 = 4 may be good only to `innermost`.
fn check_dolan(file: &str, names: &[&str], digits: u32, innermost: Option<&str>) {
    let mut misses = Vec::new();
    for row in rows(file, (23, 1 + names.len())) {
        let solution = solved(&orbit(&row[0], "0"), &asking(names, digits));
        assert_eq!(solution.outcomes.len(), names.len());
        for (outcome, printed) in solution.outcomes.iter().zip(&row[1..]) {
            let (ours, expected) = (&outcome.estimate, number(printed));
            let held = (innermost.filter(|_| number(&row[0]) == 4.into()))
                .map_or_else(|| last_place(printed), number);
            if (&ours.value - &expected).abs() > &held + &ours.error
                && relative(&ours.value, &expected) > f64::EPSILON
            {
                misses.push(format!(
                    "r0 = {}: {} is {}, not {printed}",
                    row[0], outcome.name, ours.value
                ));
            }
        }
    }
    assert!(misses.is_empty(), "{misses:#?}");
}

#[test]
#[ignore = "needs the public tables"]
fn redshift_and_spin_precession() {
    check_dolan(
        "schwarzschild-redshift-spin.dat",
        &["redshift", "spin_precession"],
        17,
        None,
    );
}

#[test]
#[ignore = "needs the public tables"]
fn tidal_invariants() {
    check_dolan(
        "schwarzschild-tidal.dat",
        &["tidal_e1", "tidal_e2", "tidal_e3", "tidal_b", "tidal_angle"],
        14,
        Some("2e-11"),
    );
}

/// What the octupole table needs beside the built-in invariants. The component along the velocity,
/// and the factor (u^t)^-4 below, were inferred from its row r0 = 10.
const OCTUPOLE_FORMULAS: &str = "use octupolar;
    let along_velocity = component(electric_gradient, n1, spatial(e3 - (G[a,b]*e3[^a]*n1[^b])*n1), velocity);
    /// The change in E_130.
    observable octupole_e130 { value = change(along_velocity); growth = 3; }
    /// E_111 on the geodesic.
    observable e111 { value = background(symmetrized(electric_gradient, n1, n1)); growth = 0; }
    /// E_122 on the geodesic.
    observable e122 { value = background(symmetrized(electric_gradient, n1, n2)); growth = 0; }
    /// E_133 on the geodesic.
    observable e133 { value = background(symmetrized(electric_gradient, n1, n3)); growth = 0; }
    /// E_130 on the geodesic.
    observable e130 { value = background(along_velocity); growth = 0; }";

/// The radii at which the table differs from us before its last digit, and by how much. There is no
/// second source for them.
const INNER_OCTUPOLES: [(&str, f64); 4] = [("4", 4e-8), ("5", 2e-10), ("6", 8e-12), ("7", 2e-12)];

/// Nolan, Kavanagh, Dolan, Ottewill, Warburton and Wardell, arXiv:1505.04447: the relative change
/// in a square of the electric octupole.
#[test]
#[ignore = "needs the public tables"]
fn octupolar_invariants() {
    let components = [
        ("e111", 1.0),
        ("e122", 3.0),
        ("e133", 3.0),
        ("e130", -2.0 / 3.0),
    ];
    let mut settings = asking(&["redshift"], 13);
    settings.formulas = Formulas::from_files([("square.sf", OCTUPOLE_FORMULAS)]).unwrap();
    for (name, _) in components {
        settings
            .observables
            .extend([name.into(), format!("octupole_{name}")]);
    }
    let mut misses = Vec::new();
    for row in rows("schwarzschild-octupole.dat", (23, 2)) {
        let solution = solved(&orbit(&row[0], "0"), &settings);
        let value = |name: &str| estimate(&solution, name).value.to_f64();
        let (mut square, mut change) = (0.0, 0.0);
        for (name, weight) in components {
            square += weight * value(name).powi(2);
            change += 2.0 * weight * value(name) * value(&format!("octupole_{name}"));
        }
        let inverse_ut = (1.0 - 3.0 / number(&row[0]).to_f64()).sqrt();
        let ours = change / square - 4.0 * value("redshift") * inverse_ut;
        let inner = INNER_OCTUPOLES.iter().find(|inner| inner.0 == row[0]);
        let held = inner.map_or(last_place(&row[1]).to_f64(), |inner| inner.1);
        if (ours - number(&row[1]).to_f64()).abs() > held {
            misses.push(format!("{row:?}: {ours}"));
        }
    }
    assert!(misses.is_empty(), "{misses:#?}");
}

/// Where the table is off by more than 1e-10, the value from pybhpt 0.9.11 that stands in for it.
const FLUX_ERRATA: [(&str, &str); 14] = [
    ("6.403005516991665e-36", "6.402561574537765e-36"),
    ("1.8040824476994862e-28", "1.8040824478980502e-28"),
    ("1.005084200247284e-24", "1.0050842003664981e-24"),
    ("4.9408337312355266e-30", "4.940833778970991e-30"),
    ("1.6138172978047243e-24", "1.613817298087298e-24"),
    ("-1.4004552341131777e-30", "-1.400455247644377e-30"),
    ("-4.9406447899695234e-30", "-4.940644806927874e-30"),
    ("-6.2432341231730954e-30", "-6.243234144601866e-30"),
    ("0.024245349818891124", "0.024245350459783942"),
    ("0.036442431339184386", "0.03644243339827052"),
    ("0.011087825700369975", "0.01108780800139999"),
    ("0.017709001278782596", "0.017707830723385214"),
    ("0.027283109878772544", "0.02728311289267163"),
    ("0.04047204002299912", "0.04047204005409046"),
];

/// Hughes, arXiv:1404.1819, and for spin 0.99 arXiv:1603.01221.
#[test]
#[ignore = "needs the public tables"]
fn fluxes() {
    let (mut misses, mut excused) = (Vec::new(), Vec::new());
    for row in rows("fluxes.dat", (130, 4)) {
        let solution = solved(
            &orbit(&row[1], &row[0]),
            &asking(&["flux_infinity", "flux_horizon"], 11),
        );
        for (outcome, printed) in solution.outcomes.iter().zip(&row[2..]) {
            let erratum = FLUX_ERRATA.iter().find(|erratum| erratum.0 == printed);
            if erratum.is_some() {
                let apart = relative(&outcome.estimate.value, &number(printed));
                assert!((1e-10..7e-5).contains(&apart), "{row:?}: {apart:e}");
                let r0 = number(&row[1]).to_f64();
                excused.push((outcome.name.clone(), r0));
            }
            let apart = relative(
                &outcome.estimate.value,
                &number(erratum.map_or(printed, |erratum| erratum.1)),
            );
            if apart > 1e-10 {
                misses.push(format!(
                    "{} {} {} {apart:.1e}",
                    row[0], row[1], outcome.name
                ));
            }
        }
    }
    assert!(misses.is_empty(), "{misses:#?}");
    let far = excused
        .iter()
        .filter(|(name, r0)| name == "flux_horizon" && *r0 > 500.0);
    let near = excused
        .iter()
        .filter(|(name, r0)| name == "flux_infinity" && *r0 < 3.0);
    assert_eq!(
        [far.count(), near.count(), excused.len()],
        [8, 6, FLUX_ERRATA.len()]
    );
}

/// The rows, by spin and radius, whose stated error is too small. Those without spin show it: from
/// r0 = 4 to 10 we match Dolan et al. to far better than they differ from us. See docs/validation.md.
const UNDERSTATED: [(&str, &[&str]); 4] = [
    ("-0.9", &["4.70", "5.49", "7.07", "16.4"]),
    ("0", &["3.79", "4.58", "6.16", "9.30"]),
    ("0.5", &["3.14", "3.93", "8.65", "14.9", "27.4"]),
    ("0.9", &["2.35", "3.14", "4.72", "7.86"]),
];
/// The most by which those rows miss, in units of their stated error.
const UNDERSTATED_BY: i32 = 22;

/// Bini, Damour, Geralico, Kavanagh and van de Meent, arXiv:1809.02516.
#[test]
#[ignore = "needs the public tables"]
fn spin_precession_with_spin() {
    let (mut misses, mut compared, mut excused) = (Vec::new(), 0, 0);
    for row in rows("kerr-spin-precession.dat", (56, 4)) {
        let (spin, printed, error) = (number(&row[0]).to_f64(), number(&row[2]), number(&row[3]));
        let light_ring = 2.0 + 2.0 * (2.0 / 3.0 * (-spin).acos()).cos();
        if number(&row[1]).to_f64() < light_ring + 0.5 {
            continue;
        }
        let digits = (printed.exponent().unwrap() - error.exponent().unwrap() + 2) as u32;
        let ours = solved(
            &orbit(&row[1], &row[0]),
            &asking(&["spin_precession"], digits),
        )
        .outcomes
        .remove(0)
        .estimate;
        let apart = (&ours.value - &printed).abs();
        let understated = UNDERSTATED.iter().any(|(spin, radii)| {
            *spin == row[0] && radii.iter().any(|start| row[1].starts_with(start))
        });
        compared += 1;
        excused += usize::from(understated && apart > error);
        if apart
            > &(&error * &Decimal::from(if understated { UNDERSTATED_BY } else { 1 })) + &ours.error
        {
            misses.push(format!("{row:?}: {ours:?}"));
        }
    }
    assert!(misses.is_empty(), "{misses:#?}");
    assert_eq!((compared, excused), (44, 17));
}
