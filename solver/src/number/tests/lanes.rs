//! SIMD lanes and the dispatch.

use super::*;
use crate::number::twice::Twice;
#[cfg(target_arch = "x86_64")]
use crate::number::x86::{Avx2, Avx512};
use crate::number::{DoubleDouble, Job, Lanes, MultiDouble, NumberType, Portable, logarithm};

/// Applies every operation to eight triples, and gives the results in a form that shows every bit.
#[derive(Clone, Copy)]
struct EveryOperation([[f64; 3]; 8]);

impl Job for EveryOperation {
    type Output = Vec<String>;

    fn run<V: Lanes>(self) -> Vec<String> {
        let mut lanes = Vec::new();
        for triples in self.0.chunks(V::COUNT) {
            // A third fills the low part of a double-double.
            let [a, b, c] = [0, 1, 2]
                .map(|k| V::from_fn(|i| V::Scalar::from_rough(triples[i][k])) / V::integer(3));
            let results = V::vectorize(
                #[inline(always)]
                || {
                    [
                        a + b,
                        a - b,
                        a * b,
                        a / b,
                        -a,
                        a.mul_add(b, c),
                        a.sqrt(),
                        a.abs(),
                        a.max(b),
                        a.min(b),
                        V::from_rough(a.rough()),
                        a.with_sign_of(b.max(V::integer(-1))),
                        V::from_rough(logarithm::exp(a.rough())),
                        V::from_rough(logarithm::rough_log2(a.rough())),
                    ]
                },
            );
            let at_most = (0..V::COUNT).all(|i| a.lane(i).all_at_most(b.lane(i)));
            assert_eq!(a.all_at_most(b), at_most);
            lanes.extend((0..V::COUNT).map(|i| format!("{:?}", results.map(|x| x.lane(i)))));
        }
        lanes
    }
}

#[test]
fn lanes_agree_with_scalars_bit_for_bit() {
    let value = || prop_oneof![4 => -9.0..9.0, 1 => prop::num::f64::ANY];
    let triple = || [value(), value(), value()];
    for_all(300, [(); 8].map(|()| triple()), |triples| {
        let job = EveryOperation(triples);
        let portable = [
            job.run::<Portable>(),
            job.run::<DoubleDouble<Portable>>(),
            job.run::<MultiDouble<Portable, 3>>(),
            job.run::<MultiDouble<Portable, 4>>(),
        ];
        let scalar = [
            job.run::<f64>(),
            job.run::<DoubleDouble<f64>>(),
            job.run::<MultiDouble<f64, 3>>(),
            job.run::<MultiDouble<f64, 4>>(),
        ];
        assert_eq!(portable, scalar);
        assert_eq!(job.run::<Twice<Portable>>(), scalar[0]);
        #[cfg(target_arch = "x86_64")]
        {
            assert!(!Avx2::is_supported() || job.run::<Twice<Avx2>>() == scalar[0]);
            assert!(!Avx512::is_supported() || job.run::<Avx512>() == scalar[0]);
        }
        for (number, portable) in NumberType::ALL.into_iter().zip(portable) {
            if number.in_use() == number {
                assert_eq!(portable, number.run(job));
            }
        }
    });
}

#[test]
fn the_fastest_sufficient_type_is_chosen() {
    let bits = NumberType::ALL.map(NumberType::bits);
    assert_eq!(bits, [53, 104, 155, 206, 255, 383, 511, 767, 1023, 1535]);
    assert_eq!(NumberType::with_at_least(53), Some(NumberType::Double));
    assert_eq!(
        NumberType::with_at_least(105),
        Some(NumberType::TripleDouble.in_use())
    );
    assert_eq!(NumberType::with_at_least(1536), None);
}
