//! Comparisons with KerrGeoPy's tables of geodesics, and with Nasipak's redshifts (arXiv:2507.07746).
//! Set `SELFFORCE_PUBLIC_DATA` to their folder, and run the ignored tests.

use super::*;

/// Each row's first `keys` cells between spaces, and the other numbers.
fn rows(file: &str, keys: usize) -> Vec<(String, Vec<f64>)> {
    let folder = std::env::var("SELFFORCE_PUBLIC_DATA")
        .expect("SELFFORCE_PUBLIC_DATA names the folder of tables");
    let row = |line: &str| {
        let cells: Vec<&str> = line.split(',').collect();
        (
            cells[..keys].join(" "),
            cells[keys..]
                .iter()
                .map(|cell| cell.parse().unwrap())
                .collect(),
        )
    };
    let rows: Vec<_> = std::fs::read_to_string(format!("{folder}/{file}"))
        .unwrap()
        .lines()
        .skip(1)
        .map(row)
        .collect();
    assert!(rows.len() > 100);
    rows
}

/// The tables were computed in doubles.
#[track_caller]
fn assert_all_close(ours: &[f64], theirs: &[f64], what: &str) {
    for (ours, theirs) in ours.iter().zip(theirs) {
        assert!(
            (ours - theirs).abs() <= 1e-11 * theirs.abs().max(0.01),
            "{what}: {ours} against {theirs}"
        );
    }
}

#[test]
#[ignore = "needs the public tables"]
fn constants_of_motion() {
    for (elements, theirs) in rows("geodesic-constants.csv", 4) {
        let constants = |elements: &str| {
            values(
                elements,
                ["energy", "angular_momentum", "carter_constant"],
                14,
            )
        };
        let cells: Vec<&str> = elements.split(' ').collect();
        // An orbit with e = 1 is not bound, so those rows are extrapolated to.
        let ours = if number(cells[2]) == 1.into() {
            let [far, middle, near] = ["0.9997", "0.9998", "0.9999"]
                .map(|e| constants(&[cells[0], cells[1], e, cells[3]].join(" ")));
            [0, 1, 2].map(|place| 3.0 * (near[place] - middle[place]) + far[place])
        } else {
            constants(&elements)
        };
        assert_all_close(&ours, &theirs, &elements);
    }
}

#[test]
#[ignore = "needs the public tables"]
fn frequencies() {
    for (elements, mino) in rows("geodesic-frequencies.csv", 4) {
        let theirs = [mino[0], mino[1].abs(), mino[2]].map(|rate| rate / mino[3]);
        assert_all_close(
            &values(&elements, ["omega_r", "omega_theta", "omega_phi"], 14),
            &theirs,
            &elements,
        );
    }
}

#[test]
#[ignore = "needs the public tables"]
fn separatrices() {
    for (shape, theirs) in rows("separatrix.csv", 3) {
        let numbers: Vec<Decimal> = shape.split(' ').map(number).collect();
        assert_all_close(
            &[selfforce::separatrix(&numbers[0], &numbers[1], &numbers[2])
                .unwrap()
                .to_f64()],
            &theirs,
            &shape,
        );
    }
}

/// Aims at the digits of each row that is forecast to take at most `seconds`, and else at fewer.
/// Gives the rows that miss by more than three times their errors and ours.
fn missed_redshifts(every: usize, seconds: f64) -> Vec<String> {
    let mut misses = Vec::new();
    for (elements, row) in rows("kerr-bound-redshift.csv", 4)
        .into_iter()
        .step_by(every)
    {
        let settings = |digits: u32| {
            let mut settings = asking(&["redshift"], digits);
            settings.max_hours = Some(seconds / 3600.0);
            settings
        };
        let (orbit, held) = (
            bound(&elements),
            (row[0] / row[1]).abs().log10().ceil() as u32,
        );
        let Some(settings) = (1..=held)
            .rev()
            .map(settings)
            .find(|settings| settings.check_orbit(&orbit).is_ok())
        else {
            println!("{elements}: too costly");
            continue;
        };
        let ours = compute(&orbit, &settings)
            .unwrap()
            .outcomes
            .remove(0)
            .estimate;
        let (apart, error) = ((ours.value.to_f64() - row[0]).abs(), ours.error.to_f64());
        println!(
            "{elements}: {} apart by {:.1} of the row's errors, and ours is {:.2} of one",
            ours.value,
            apart / row[1],
            error / row[1]
        );
        if apart > 3.0 * row[1] + error {
            misses.push(elements);
        }
    }
    misses
}

#[test]
#[ignore = "needs the public tables"]
fn a_sample_of_redshifts() {
    assert_eq!(missed_redshifts(13, 2.0), [""; 0]);
}

#[test]
#[ignore = "long"]
fn long_comparison_of_all_redshifts() {
    assert_eq!(missed_redshifts(1, 3.0), [""; 0]);
}
