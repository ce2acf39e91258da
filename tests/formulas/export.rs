//! Exported kernels, compiled and run, against the generator's own evaluation of their trees.

use std::path::Path;
use std::process::Command;

use selfforce_codegen::{Formulas, Language, Source, tool};

use super::fs;

/// No black hole, every function, and names that the three languages reserve.
const OWN: &str = "
    input mass in 1..2: real per orbit;
    input θ, lambda, int, t1, V, x: real;
    input z: complex;
    let lagrangian = mass*(V^2/2 + cos(θ))/sqrt(1 + lambda) - ln(int)*exp(t1)/pi;
    cold kernel pendulum(θ, lambda, int, t1, V, z) {
        torque: real = d(lagrangian, θ);
        period: real = 4*ellipk(sin(θ/2)^2) - ellipe(lambda);
        wave: complex = lagrangian*exp(i*θ)/z;
        series: polynomial(x, 2) = (1 + z*x)^2;
    }";

type Verdict = dyn Fn(&[f64]) -> bool;

/// A kernel's exported code, its arguments, and a test of what it returns.
struct Case {
    function: &'static str,
    code: [String; 3],
    /// By name. The inputs per orbit and per degree that the code does not take are among them.
    arguments: Vec<(String, f64)>,
    agrees: Box<Verdict>,
}

fn case(formulas: &mut Formulas, name: &str, function: &'static str) -> Case {
    let id = formulas.find(name).unwrap()[0];
    let code = [Language::C, Language::Rust, Language::Python]
        .map(|language| formulas.export(&[id], language));
    let mut tree = formulas.tree(id);
    let inputs = tree.sample(1);
    let (expected, gather) = (tree.evaluate(&inputs), tree.gatherer());
    let arguments = tree
        .input_names()
        .into_iter()
        .zip(inputs.concat())
        .collect();
    let agrees = move |numbers: &[f64]| {
        gather(numbers)
            .iter()
            .zip(&expected)
            .all(|(ours, expected)| {
                (ours[0] - expected[0]).hypot(ours[1] - expected[1])
                    < 1e-10 * expected[0].hypot(expected[1])
            })
    };
    Case {
        function,
        code,
        arguments,
        agrees: Box::new(agrees),
    }
}

impl Case {
    /// The names in the signature of one language's function.
    fn signature(&self, language: usize) -> Vec<&str> {
        let after = self.code[language]
            .split_once(&format!("{}(", self.function))
            .unwrap()
            .1;
        let list = after.split_once(')').unwrap().0.split(", ");
        list.map(|item| item.trim_start_matches("double ").trim_end_matches(": f64"))
            .collect()
    }

    fn argument(&self, name: &str) -> Option<f64> {
        let mut arguments = self.arguments.iter();
        arguments
            .find(|known| known.0 == name.trim_end_matches('_'))
            .map(|known| known.1)
    }

    fn call(&self, language: usize) -> String {
        let value = |name: &str| match self.argument(name) {
            Some(real) => Some(format!("{real:?}")),
            None => {
                let [re, im] = ["re", "im"].map(|part| self.argument(&format!("{name}_{part}")));
                Some(format!("np.full(2, complex({:?}, {:?}))", re?, im?))
            }
        };
        let values: Vec<String> = self
            .signature(language)
            .into_iter()
            .filter_map(value)
            .collect();
        format!("{}({}", self.function, values.join(", "))
    }
}

/// What the program prints, or nothing if it is not installed and this is not CI.
fn run(folder: &Path, program: &str, arguments: &str) -> Option<String> {
    let output = Command::new(program)
        .args(arguments.split_whitespace())
        .current_dir(folder)
        .output();
    let is_missing = output.as_ref().map_or(true, |output| {
        String::from_utf8_lossy(&output.stderr).contains("No module named 'numpy'")
    });
    if is_missing && std::env::var_os("SELFFORCE_TEST_EXPORTS").is_none() {
        eprintln!("skipped, for want of {program} or NumPy");
        return None;
    }
    let output = output.unwrap();
    assert!(
        output.status.success(),
        "{}",
        String::from_utf8_lossy(&output.stderr)
    );
    Some(String::from_utf8(output.stdout).unwrap())
}

#[test]
fn exported_kernels_agree_with_the_generator() {
    let built_in = selfforce_expressions::embedded_sources();
    let mut own = Formulas::compile(tool::sources(
        built_in.clone(),
        vec![Source::new("own.sf", OWN)],
    ))
    .unwrap();
    let mut built_in = Formulas::compile(built_in).unwrap();
    let python = std::env::var("SELFFORCE_TEST_EXPORTS").unwrap_or("python3".into());
    for case in [
        case(
            &mut built_in,
            "schwarzschild/radial_force",
            "schwarzschild_radial_force",
        ),
        case(
            &mut built_in,
            "kerr/hertz_potential",
            "kerr_hertz_potential",
        ),
        case(&mut built_in, "bound/source", "bound_source"),
        case(&mut own, "pendulum", "pendulum"),
    ] {
        let folder = tempfile::tempdir().unwrap();
        let (folder, [c, rust, numpy]) = (folder.path(), &case.code);
        let count = c.matches("    out[").count();
        let mains = [
            (
                "main.c",
                format!(
                    "{c}#include <stdio.h>\nint main(void) {{ double y[{count}]; {}, y); for (int k = 0; k < {count}; k++) printf(\"%.17g \", y[k]); }}\n",
                    case.call(0)
                ),
            ),
            (
                "main.rs",
                format!(
                    "{rust}fn main() {{ for y in {}) {{ print!(\"{{y:e}} \"); }} }}",
                    case.call(1)
                ),
            ),
            (
                "main.py",
                format!(
                    "{numpy}\nfor output in {}).values():\n    for y in output if isinstance(output, list) else [output]:\n        \
                 y = np.ravel(y)[-1]\n        print(*([y.real, y.imag] if np.iscomplexobj(y) else [y]))\n",
                    case.call(2)
                ),
            ),
        ];
        mains
            .iter()
            .for_each(|(name, text)| fs::write(folder.join(name), text).unwrap());
        let compiled = |compiler: &str, arguments: &str| {
            run(folder, compiler, arguments)?;
            run(folder, folder.join("main").to_str().unwrap(), "")
        };
        let printed = [
            compiled(
                "cc",
                "-std=c99 -pedantic -Wall -Wextra -Werror main.c -o main -lm",
            ),
            compiled("rustc", "-D warnings main.rs -o main"),
            run(folder, &python, "main.py"),
        ];
        assert!(printed[1].is_some());
        for text in printed.iter().flatten() {
            let numbers: Vec<f64> = text
                .split_whitespace()
                .map(|word| word.parse().unwrap())
                .collect();
            assert!(
                numbers.len() == count && (case.agrees)(&numbers),
                "{}: {text}",
                case.function
            );
        }
    }
}
