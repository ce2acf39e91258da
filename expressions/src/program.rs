//! The stages of a kernel that run seldom: once per orbit, once per degree, or all of a cold one.

use crate::{Arithmetic, Elementary, PerDegree, PerOrbit, Target, Variant};

/// A letter and two little-endian 32-bit operands, as the generator's `emit/tape.rs` writes them.
type Instruction = [u8; 9];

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
    /// The last stage and its outputs, where no compiled code stands for them.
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
        let results = self.run(
            &self.code.as_chunks().0[..self.orbit_end],
            &[],
            [orbit, &[], &[]],
        );
        Prepared {
            program: self,
            results,
        }
    }

    /// The result of each instruction. Operands count through `earlier` and then through these.
    fn run<W: Elementary>(&self, code: &[Instruction], earlier: &[W], inputs: [&[W]; 3]) -> Vec<W> {
        let mut results: Vec<W> = Vec::with_capacity(code.len());
        for &instruction in code {
            let at = |operand: usize| lookup(earlier, &results, operand);
            results.push(match self.decode(instruction) {
                Step::Input { stage, place } => inputs[stage][place],
                Step::Integer(value) => W::long_integer(value),
                Step::Pi => W::pi(),
                Step::Add(a, b) => at(a) + at(b),
                Step::Subtract(a, b) => at(a) - at(b),
                Step::Multiply(a, b) => at(a) * at(b),
                Step::Divide(a, b) => at(a) / at(b),
                Step::Negate(a) => -at(a),
                Step::Call(function, a) => function.of(at(a)),
            });
        }
        results
    }

    /// Runs the last stage of a kernel that has no compiled code.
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
        let code: &[Instruction] = self.last_code.as_chunks().0;
        let mut results = Vec::with_capacity(constants.len() + code.len());
        results.extend_from_slice(constants);
        T::run(
            #[inline(always)]
            || {
                for &instruction in code {
                    results.push(match self.decode(instruction) {
                        Step::Input { place, .. } => parameters[place],
                        Step::Add(a, b) => results[a] + results[b],
                        Step::Subtract(a, b) => results[a] - results[b],
                        Step::Multiply(a, b) => results[a] * results[b],
                        Step::Divide(a, b) => results[a] / results[b],
                        Step::Negate(a) => -results[a],
                        Step::Call(Function::Sqrt, a) => results[a].sqrt(),
                        _ => unreachable!("a last stage has arithmetic and roots only"),
                    });
                }
            },
        );
        results
    }

    #[inline(always)]
    fn decode(&self, [letter, a0, a1, a2, a3, b0, b1, b2, b3]: Instruction) -> Step {
        let [a, b] =
            [[a0, a1, a2, a3], [b0, b1, b2, b3]].map(|bytes| u32::from_le_bytes(bytes) as usize);
        match letter {
            b'x' => Step::Input { stage: a, place: b },
            b'n' => Step::Integer(self.integers[a]),
            b'p' => Step::Pi,
            b'+' => Step::Add(a, b),
            b'-' => Step::Subtract(a, b),
            b'*' => Step::Multiply(a, b),
            b'/' => Step::Divide(a, b),
            b'~' => Step::Negate(a),
            b'r' => Step::Call(Function::Sqrt, a),
            b'e' => Step::Call(Function::Exp, a),
            b'l' => Step::Call(Function::Ln, a),
            b's' => Step::Call(Function::Sin, a),
            b'c' => Step::Call(Function::Cos, a),
            b'K' => Step::Call(Function::EllipK, a),
            b'E' => Step::Call(Function::EllipE, a),
            _ => unreachable!("the generator writes no other letter"),
        }
    }

    /// The table's steps after the orbit stage.
    pub fn later_steps(&self) -> impl Iterator<Item = Step> {
        self.code.as_chunks().0[self.orbit_end..]
            .iter()
            .map(|&instruction| self.decode(instruction))
    }

    /// The steps whose results the table gives.
    pub fn exports(&self) -> &[usize] {
        self.exports
    }
}

/// One operation of a table. Operands are the positions of earlier steps.
#[derive(Clone, Copy, Debug)]
#[expect(missing_docs, reason = "the names say it all")]
pub enum Step {
    /// An input per orbit (stage 0), per degree (1) or per call (2).
    Input {
        stage: usize,
        place: usize,
    },
    Integer(i128),
    Pi,
    Add(usize, usize),
    Subtract(usize, usize),
    Multiply(usize, usize),
    Divide(usize, usize),
    Negate(usize),
    Call(Function, usize),
}

/// A function that a table may call.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[expect(missing_docs, reason = "the names say it all")]
pub enum Function {
    Sqrt,
    Exp,
    Ln,
    Sin,
    Cos,
    EllipK,
    EllipE,
}

impl Function {
    /// Its value at `x`.
    pub fn of<W: Elementary>(self, x: W) -> W {
        match self {
            Self::Sqrt => x.sqrt(),
            Self::Exp => x.exp(),
            Self::Ln => x.ln(),
            Self::Sin => x.sin(),
            Self::Cos => x.cos(),
            Self::EllipK => x.ellipk(),
            Self::EllipE => x.ellipe(),
        }
    }
}

fn lookup<W: Copy>(earlier: &[W], later: &[W], operand: usize) -> W {
    operand
        .checked_sub(earlier.len())
        .map_or_else(|| earlier[operand], |place| later[place])
}

impl<W: Elementary> Prepared<W> {
    /// The same in another type, from each result of the orbit stage and its position.
    pub fn map<U>(&self, convert: impl Fn((usize, &W)) -> U) -> Prepared<U> {
        Prepared {
            program: self.program,
            results: self.results.iter().enumerate().map(convert).collect(),
        }
    }

    /// The results of the orbit stage, which come before [`Program::later_steps`].
    pub fn constants(&self) -> &[W] {
        &self.results
    }

    /// Runs the rest of the table. That gives the outputs of a cold kernel, and otherwise the
    /// constants for the compiled stage, in which case `parameters` is not read.
    pub fn finish(&self, degree: &PerDegree<W>, parameters: &[W]) -> Vec<W> {
        let program = self.program;
        let code = &program.code.as_chunks().0[program.orbit_end..];
        let later = program.run(code, &self.results, [&[], &degree.flatten(), parameters]);
        program
            .exports
            .iter()
            .map(|&export| lookup(&self.results, &later, export))
            .collect()
    }
}
