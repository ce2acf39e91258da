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

fn standing_alone(text: &str, language: Language) -> String {
    let formulas = Formulas::compile(vec![Source::new("own.sf", text)]).unwrap();
    formulas.export(&formulas.kernels(), language)
}

#[test]
fn no_name_clashes_with_another_or_with_the_language() {
    let text = "
        input z: complex;
        input z_re, lambda, lambda_, Some, M_PI, linux, __x86_64__, θ, theta, x: real;
        cold kernel clash(z, z_re) { a: real = Re(z) + 2*z_re; }
        cold kernel words(lambda, lambda_, Some, M_PI, linux, __x86_64__, theta, θ) {
            a: real = lambda + 2*lambda_ + 3*Some + 4*M_PI + 5*linux + 6*__x86_64__ + 7*theta + 8*θ;
        }
        cold kernel floor(x) { a: real = x^2; }
        cold kernel floor_(x) { a: real = x^3; }
        cold kernel printf(x) { a: real = x; }
        cold kernel range(x) { a: real = 2*ellipk(x)/pi; }";
    let words = "1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0, 8.0";
    let [c, rust, numpy] =
        [Language::C, Language::Rust, Language::Python].map(|to| standing_alone(text, to));
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    let mains = [
        (
            "main.c",
            format!(
                "{c}#include <stdio.h>\nint main(void) {{ double y[5]; clash(1, 0, 10, y); words({words}, y + 1); \
             floor__(3, y + 2); floor_(3, y + 3); range(0, y + 4); for (int k = 0; k < 5; k++) printf(\"%g \", y[k]); }}\n"
            ),
        ),
        (
            "main.rs",
            format!(
                "{rust}fn main() {{ for [y] in [clash(1.0, 0.0, 10.0), words({words}), floor(3.0), floor_(3.0), \
             range(0.0)] {{ print!(\"{{y}} \"); }} }}"
            ),
        ),
        (
            "main.py",
            format!(
                "{numpy}\nfor y in clash(z=1, z_re=10), words({words}), floor(3), floor_(3), range_(0):\n    print(y['a'])\n"
            ),
        ),
    ];
    for (name, text) in mains {
        fs::write(folder.join(name), text).unwrap();
    }
    let compiled = |compiler: &str, arguments: &str| {
        run(folder, compiler, arguments)?;
        run(folder, folder.join("main").to_str().unwrap(), "")
    };
    let python = std::env::var("SELFFORCE_TEST_EXPORTS").unwrap_or("python3".into());
    let printed = [
        compiled("cc", "-Wall -Werror main.c -o main -lm"),
        compiled("rustc", "main.rs -o main"),
        run(folder, &python, "main.py"),
    ];
    assert!(printed[1].is_some());
    for text in printed.iter().flatten() {
        let numbers = text.split_whitespace().map(|word| word.parse().unwrap());
        assert_eq!(numbers.collect::<Vec<f64>>(), [21.0, 204.0, 9.0, 27.0, 1.0]);
    }
}

/// Each word of this machine's `math.h` names a kernel and a parameter.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
#[test]
fn no_name_clashes_with_the_header_that_c_includes() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    fs::write(folder.join("header.c"), "#include <math.h>\n").unwrap();
    let Some(header) = run(folder, "cc", "-E -P -dD header.c") else {
        return;
    };
    let words = header.split(|c: char| !c.is_ascii_alphanumeric() && c != '_');
    let words: std::collections::BTreeSet<&str> = words.collect();
    let kernel = |name: &&str| {
        let text =
            format!("input {name}: real; cold kernel {name}({name}) {{ y: real = {name}; }}");
        let source = Source::new(&format!("{name}.sf"), &text);
        let is_keyword = ["const", "enum", "extern", "struct", "type", "x", "_"].contains(name);
        (!is_keyword && selfforce_codegen::check_syntax(&text).is_ok()).then_some(source)
    };
    let formulas = Formulas::compile(words.iter().filter_map(kernel).collect()).unwrap();
    assert!(formulas.kernels().len() > 500);
    let code = formulas.export(&formulas.kernels(), Language::C);
    fs::write(folder.join("all.c"), code).unwrap();
    run(folder, "cc", "-fsyntax-only -Wall -Werror all.c").unwrap();
}

#[test]
fn an_observable_made_from_others_takes_them_as_arguments() {
    let text = "
        input x: real; part modes(x);
        /// The first.
        observable first { value = x; growth = 0; }
        /// Made from it.
        observable second { value = first^2; }";
    let code = standing_alone(text, Language::Python);
    assert!(code.contains("def second(first):"), "{code}");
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
