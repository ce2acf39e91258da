use super::band::Pentadiagonal;
use super::*;
use crate::buffer::Buffer;
use crate::geodesic::tests::elements;
use crate::kernel::{CircularOrbit, Field};
use crate::number::{Angle, Big, DoubleDouble, Size, Widest};

/// The square of the second-difference matrix has eigenvalues (2 - 2 cos(kπ/(n + 1)))².
#[test]
fn every_eigenvalue_is_found_from_a_useless_guess() {
    let n = 30;
    let mut rows = vec![[6.0, -4.0, 1.0]; n];
    (rows[0], rows[1][2], rows[n - 1][0]) = ([5.0, 0.0, 0.0], 0.0, 5.0);
    let mut matrix = Pentadiagonal(Buffer::new());
    rows.into_iter().for_each(|row| matrix.0.push(row));
    for rank in 0..n {
        let (eigenvalue, _) = matrix.eigenpair(rank as f64, 0, 0.01, None, 53).unwrap();
        let angle = (rank + 1) as f64 * std::f64::consts::PI / (n + 1) as f64;
        assert!(
            (eigenvalue - (2.0 - 2.0 * angle.cos()).powi(2)).abs() < 1e-13,
            "{rank}"
        );
    }
}

fn harmonic<V: Lanes>(l: u32, m: u32) -> Harmonic<V> {
    let orbit = CircularOrbit::new(Widest::constant(1.25), Widest::constant(0.99)).bind();
    Angular::<V>::new(&orbit, l)
        .unwrap()
        .degree(l)
        .harmonic(&[m], V::integer(m as i32))
        .unwrap()
}

/// Here aω is 0.41 m.
#[test]
fn harmonics_at_large_oblateness_keep_their_order_sign_and_error() {
    for m in [1, 14, 60, 400] {
        let mut below = f64::NEG_INFINITY;
        for l in [2, 3, 4, 5, 50, 51, 200].map(|above| m.max(2) + above - 2) {
            let (rough, fine) = (harmonic::<f64>(l, m), harmonic::<Big<3>>(l, m));
            assert!(rough.eigenvalue > below);
            below = rough.eigenvalue;
            assert!((rough.eigenvalue / fine.eigenvalue.rough() - 1.0).abs() < 2e-15);
            assert!(
                (rough.value - fine.value.rough()).abs() <= rough.value_error * f64::EPSILON,
                "l = {l}, m = {m}"
            );
            assert!(
                (rough.slope - fine.slope.rough()).abs() <= rough.slope_error * f64::EPSILON,
                "l = {l}, m = {m}"
            );
            let double = harmonic::<DoubleDouble<f64>>(l, m).value.widen();
            assert!(Size::of(double - fine.value) < Size::from_digits(29.0));
        }
    }
}

/// The ladder and the closed form at the equator share only the eigenproblem.
#[test]
fn sampled_harmonics_agree_with_those_of_a_circular_orbit() {
    let kernels = elements([0.99, 10.0, 0.1, 0.5]).kernels();
    let harmonics =
        Harmonics::<f64>::new(&kernels, Field::of(kernels.formulas).unwrap(), true, 2).unwrap();
    let at = Angles {
        name: 0,
        angles: &[Angle::equator()],
    };
    for (l, m) in [(2, 0), (2, 1), (3, 2), (7, 3), (40, 39)] {
        let (degree, expected) = (harmonics.degree(l), harmonic::<f64>(l, m as u32));
        let frequency = f64::from(m) / (1.25_f64.powf(1.5) + 0.99);
        let expansion = degree.expand(m, frequency, 53).unwrap();
        let sign = degree.conventional_sign(m, &expansion);
        let found = degree.sample(m, &expansion, at, Form::Whole);
        assert!((expansion.eigenvalue - expected.eigenvalue).abs() < 1e-11);
        assert!((found[0] * sign - expected.value).hypot(found[1] * sign - expected.slope) < 1e-12);
    }
}
