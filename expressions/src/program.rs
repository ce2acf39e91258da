//! The stages of a kernel that run seldom: once per orbit, once per degree, or all of a cold one.

use selfforce_codegen::{Instruction, Op, decode};

use crate::interpreter::{Request, Step, interpret, lookup};
use crate::{Arithmetic, Elementary, PerDegree, PerOrbit, Target, Variant};

/// One kernel of one variant.
#[derive(Debug)]
pub struct Program {
    /// Its name in the formula files.
    pub name: &'static str,
    /// The variant that it is compiled for.
    pub variant: Variant,
    /// How many real numbers its last stage takes.
    pub parameters: usize,
    pub(crate) number: usize,
    pub(crate) code: &'static [u8],
    pub(crate) orbit_end: usize,
    pub(crate) integers: &'static [i128],
    pub(crate) exports: &'static [usize],
    /// The last stage and its outputs, unless the kernel is cold.
    pub(crate) last_code: &'static [u8],
    pub(crate) last_outputs: &'static [usize],
}

/// A program whose orbit stage has run.
#[derive(Clone, Debug)]
pub struct Prepared<W> {
    /// The program.
    pub program: &'static Program,
    results: Vec<W>,
}

impl Program {
    /// Runs the orbit stage.
    pub fn prepare<W: Elementary>(&'static self, orbit: &PerOrbit<W>) -> Prepared<W> {
        self.prepare_flat(&orbit.flatten())
    }

    /// The same, from the flattened `PerOrbit` of this program's variant.
    pub fn prepare_flat<W: Elementary>(&'static self, orbit: &[W]) -> Prepared<W> {
        Prepared {
            program: self,
            results: self.run(
                &self.code.as_chunks().0[..self.orbit_end],
                &[],
                [orbit, &[], &[]],
            ),
        }
    }

    /// `inputs` are those of each stage.
    fn run<W: Elementary>(&self, code: &[Instruction], earlier: &[W], inputs: [&[W]; 3]) -> Vec<W> {
        let mut results = vec![W::integer(0); code.len()];
        interpret(code, self.step(), earlier, &mut results, |request| {
            request.answer(|stage, place| inputs[stage as usize][place])
        });
        results
    }

    /// Runs the last stage of a kernel from its table.
    #[inline(always)]
    pub(crate) fn interpret<V: Arithmetic, T: Target, const IN: usize, const OUT: usize>(
        &self,
        constants: &[V],
        parameters: [V; IN],
    ) -> [V; OUT] {
        let results = self.run_last::<V, T>(constants, &parameters);
        std::array::from_fn(|place| results[self.last_outputs[place]])
    }

    /// The same on any processor, or nothing for a cold kernel.
    pub(crate) fn interpret_plainly<V: Arithmetic>(
        &self,
        constants: &[V],
        parameters: &[V],
    ) -> Option<Vec<V>> {
        struct Anywhere;
        impl Target for Anywhere {
            const INLINES_OPERATIONS: bool = false;

            fn run<R>(work: impl FnOnce() -> R) -> R {
                work()
            }
        }
        let results = self.run_last::<V, Anywhere>(constants, parameters);
        let outputs = self.last_outputs.iter().map(|&output| results[output]);
        (!self.last_outputs.is_empty()).then(|| outputs.collect())
    }

    /// Apart from its callers, so that each number type compiles it once.
    #[inline(never)]
    fn run_last<V: Arithmetic, T: Target>(&self, constants: &[V], parameters: &[V]) -> Vec<V> {
        let code = self.last_code.as_chunks().0;
        let mut results = vec![V::integer(0); constants.len() + code.len()];
        results[..constants.len()].copy_from_slice(constants);
        let parameter = |request| match request {
            Request::Input(_, place) => parameters[place],
            _ => unreachable!("a last stage has arithmetic and roots only"),
        };
        T::run(
            #[inline(always)]
            || interpret(code, self.step(), &[], &mut results, parameter),
        );
        results
    }

    /// The table's operations after the orbit stage.
    pub fn later_operations(&self) -> impl Iterator<Item = Op> {
        (self.later_code().iter()).map(|&instruction| decode(instruction, self.integers))
    }

    /// Whether any of its results depends on the orbit.
    pub fn reads_orbit(&self) -> bool {
        let mut operations = self.code.as_chunks().0[..self.orbit_end].iter();
        operations.any(|&instruction| matches!(decode(instruction, self.integers), Op::Input(..)))
    }

    fn later_code(&self) -> &[Instruction] {
        &self.code.as_chunks().0[self.orbit_end..]
    }

    #[inline(always)]
    fn step(&self) -> impl Fn(&Instruction) -> Step {
        #[inline(always)]
        |&instruction| Step::Plain(decode(instruction, self.integers))
    }

    /// The operations whose results the table gives.
    pub fn exports(&self) -> &[usize] {
        self.exports
    }
}

impl<W: Elementary> Prepared<W> {
    /// The same in another type, from each result of the orbit stage and its position.
    pub fn map<U>(&self, convert: impl Fn((usize, &W)) -> U) -> Prepared<U> {
        Prepared {
            program: self.program,
            results: self.results.iter().enumerate().map(convert).collect(),
        }
    }

    /// The results of the orbit stage, which come before [`Program::later_operations`].
    pub fn constants(&self) -> &[W] {
        &self.results
    }

    /// Runs the rest of the table. That gives the outputs of a cold kernel, and otherwise the
    /// constants for the compiled stage, in which case `parameters` is not read.
    pub fn finish(&self, degree: &PerDegree<W>, parameters: &[W]) -> Vec<W> {
        let (program, inputs) = (self.program, [&[][..], &degree.flatten(), parameters]);
        let later = program.run(program.later_code(), &self.results, inputs);
        let export = |&export: &usize| lookup(&self.results, &later, export);
        program.exports.iter().map(export).collect()
    }
}
