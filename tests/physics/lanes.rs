//! The solver as other processors run it. The feature `test-lanes` lets one build do that.

use super::*;

/// The precision that a request for `precision` gets on this processor.
pub fn in_use(precision: Precision) -> Precision {
    let forced = std::env::var("SELFFORCE_LANES").is_ok_and(|lanes| lanes == "scalar");
    #[cfg(target_arch = "x86_64")]
    let fused = is_x86_feature_detected!("avx2") && is_x86_feature_detected!("fma");
    #[cfg(not(target_arch = "x86_64"))]
    let fused = true;
    let scalar = !fused || (forced && cfg!(all(feature = "test-lanes", target_arch = "x86_64")));
    match precision {
        Precision::DoubleDouble | Precision::Bits(54..256) if scalar => Precision::Bits(256),
        _ => precision,
    }
}

#[test]
fn the_label_names_the_type_that_ran() {
    use Precision::{Bits, Double, DoubleDouble};
    for (asked, given) in [
        (Bits(53), Double),
        (Bits(106), DoubleDouble),
        (Bits(128), Bits(155)),
        (Bits(155), Bits(155)),
        (Bits(192), Bits(206)),
        (Bits(256), Bits(256)),
    ] {
        let settings = forcing(&["flux_infinity"], 2, asked);
        let listed = selfforce::modes(&orbit("9", "0"), &settings, &()).unwrap();
        assert_eq!(listed.solution.precision, in_use(given));
        let bits = match in_use(given) {
            Bits(bits) => f64::from(bits),
            DoubleDouble => 106.0,
            _ => 53.0,
        };
        let mode = &listed.harmonics[2];
        let error = mode.psi0_error.outer.to_f64() / mode.psi0.outer.to_complex64().norm();
        assert!(
            (0.0..15.0).contains(&(error.log2() + bits)),
            "{asked}: {error:e}"
        );
    }
}

#[cfg(all(feature = "test-lanes", target_arch = "x86_64"))]
mod other_processors {
    use super::*;

    /// Together these take every algorithm through every type that is built on lanes.
    const REQUESTS: [&str; 9] = [
        "--r0 7 --observables redshift,radial_force,tidal_b,flux_total --digits 7",
        "--r0 12 --observables radial_force --radial-form sasaki-nakamura --digits 14",
        "--r0 5 --spin 0.9 --observables spin_precession,flux_total --lmax 12 --precision double-double",
        "--r0 900 --spin -0.6 --observables redshift,flux_total --lmax 12 --precision 150",
        "--r0 1e5 --observables radial_force,flux_total --lmax 12 --precision 200",
        "--p 30 --e 0.1 --x 0.8 --spin 0.5 --observables flux_total --digits 4 --precision double",
        "--p 7 --e 0.6 --x 0.9 --spin 0.9 --observables flux_total --digits 3",
        "--p 30 --e 0.1 --observables redshift --lmax 12",
        "--p 1000 --e 0.01 --observables flux_infinity --lmax 2 --precision 150",
    ];

    fn run(lanes: &str, request: &str) -> serde_json::Value {
        let output = std::process::Command::new(env!("CARGO_BIN_EXE_selfforce"))
            .args(["run", "--format", "json"])
            .args(request.split(' '))
            .env("SELFFORCE_LANES", lanes)
            .output()
            .unwrap();
        assert!(output.status.success(), "{lanes} {request}: {output:?}");
        serde_json::from_slice::<serde_json::Value>(&output.stdout).unwrap()["orbits"][0].take()
    }

    #[test]
    fn all_kinds_of_lanes_give_the_same_bits() {
        for request in REQUESTS {
            let native = run("native", request);
            for lanes in ["avx2", "portable"] {
                assert_eq!(run(lanes, request), native, "{lanes} {request}");
            }
        }
    }

    #[test]
    fn without_fma_results_agree_within_their_errors_and_the_label_is_true() {
        for request in REQUESTS {
            let [scalar, native] = ["scalar", "native"].map(|lanes| run(lanes, request));
            let label = scalar["precision"].as_str().unwrap();
            let has_limbs = label.parse().is_ok_and(|bits: u32| bits >= 256);
            assert!(has_limbs || label == "double", "{request}: {label}");
            assert!(has_limbs || native["precision"] == "double", "{request}");
            for (name, ours) in scalar["observables"].as_object().unwrap() {
                let both = [ours, &native["observables"][name]];
                let [a, b] = both.map(|result| number(result["decimal"].as_str().unwrap()));
                let error: f64 = both
                    .iter()
                    .map(|result| result["error"].as_f64().unwrap())
                    .sum();
                assert!((&a - &b).abs().to_f64() <= error, "{request}: {name}");
            }
        }
    }
}
