//! The generated kernels against direct evaluation of the formulas' trees.

use selfforce_codegen::{Formulas, Source};
use selfforce_expressions::{PROGRAMS, evaluate_compiled};

use super::*;
use crate::number::{Arithmetic, Big, Job, Portable};

fn formulas() -> Formulas {
    let own = concat!(env!("CARGO_MANIFEST_DIR"), "/../expressions");
    let directories: Vec<_> = [Some(own), option_env!("SELFFORCE_FORMULAS")]
        .into_iter()
        .flatten()
        .map(Into::into)
        .collect();
    Formulas::compile(Source::read_directories(&directories).unwrap()).unwrap()
}

/// Runs one program on inputs per orbit, per degree and per call.
struct Call<'a>(&'static Program, &'a [Vec<f64>; 3]);

impl Job for Call<'_> {
    type Output = Vec<f64>;

    fn run<V: Lanes>(self) -> Vec<f64> {
        let (program, [orbit, degree, call]) = (self.0, self.1);
        let prepared = program.prepare_flat(
            &orbit
                .iter()
                .map(|&x| Big::<3>::constant(x))
                .collect::<Vec<_>>(),
        );
        let table = prepared.finish(
            &PerDegree {
                ell: Big::constant(degree[0]),
            },
            &call.iter().map(|&x| Big::constant(x)).collect::<Vec<_>>(),
        );
        let constants: Vec<V> = table
            .iter()
            .map(|constant| V::splat(Real::from_widest(constant.to_widest())))
            .collect();
        let parameters: Vec<V> = call.iter().map(|&x| V::constant(x)).collect();
        let outputs = evaluate_compiled(program, &constants, &parameters).unwrap_or(constants);
        outputs
            .iter()
            .map(|output| output.lane(V::COUNT - 1).rough())
            .collect()
    }
}

#[test]
fn every_kernel_agrees_with_its_tree_at_random_points() {
    let mut formulas = formulas();
    assert_eq!(formulas.kernels().len(), PROGRAMS.len());
    for (id, program) in formulas.kernels().into_iter().zip(&PROGRAMS) {
        assert_eq!(formulas.name(id).1, program.name);
        let mut tree = formulas.tree(id);
        for seed in 0..3 {
            let inputs = tree.sample(seed);
            let expected = tree.evaluate(&inputs);
            for (outputs, tolerance) in [
                (Call(program, &inputs).run::<Portable>(), 1e-9),
                (Call(program, &inputs).run::<Big<3>>(), 1e-13),
            ] {
                for (ours, expected) in tree.gather(&outputs).into_iter().zip(&expected) {
                    let apart = (ours[0] - expected[0]).hypot(ours[1] - expected[1]);
                    assert!(
                        apart <= tolerance * expected[0].hypot(expected[1]) + 1e-60,
                        "{:?} {}: {ours:?} against {expected:?}",
                        program.variant,
                        program.name
                    );
                }
            }
        }
    }
}

#[test]
fn a_merged_table_that_runs_again_gives_what_each_gives_afresh() {
    use selfforce_expressions::Op::*;
    use selfforce_expressions::Stage::Call;
    let constants = [0, 1, -1, 7].map(crate::number::Widest::integer).to_vec();
    // 7a + b, and (7a)/b.
    let [sum, quotient] = [Add(6, 5), Divide(6, 5)].map(|last| Folded {
        constants: constants.clone(),
        operations: vec![Input(Call, 0), Input(Call, 1), Multiply(3, 4), last],
        outputs: vec![7],
    });
    let merged = Folded::merged(&[sum, quotient]);
    assert_eq!(merged.operations.len(), 5);
    let table = Table::<Portable>::with_late_parameters(merged, 1);
    let mut outputs = table.run(&[2.0, 4.0].map(Portable::splat));
    assert_eq!([outputs[0].lane(0), outputs[1].lane(3)], [18.0, 3.5]);
    let input = TableInput {
        parameters: &[f64::NAN, 7.0].map(Portable::splat),
        degree: None,
        angle: None,
    };
    table.run_again(&input, &mut outputs);
    assert_eq!([outputs[0].lane(0), outputs[1].lane(3)], [21.0, 2.0]);
}
