//! Other ways of writing a name: Greek letters, and the habits of Mathematica, Python and print.

use std::borrow::Cow;

const LETTERS: &str = "α alpha β beta γ gamma δ delta ε epsilon ϵ epsilon ζ zeta η eta θ theta \
    ϑ theta ι iota κ kappa λ lambda μ mu µ mu ν nu ξ xi π pi ϖ varpi ρ rho ϱ varrho σ sigma \
    τ tau υ upsilon φ phi ϕ phi χ chi ψ psi ω omega Γ Gamma Δ Delta Θ Theta Λ Lambda Ξ Xi Π Pi \
    Σ Sigma Υ Upsilon Φ Phi Ψ Psi Ω Omega \u{2126} Omega ℓ ell ð eth";

fn letter_name(letter: char) -> Option<&'static str> {
    let mut words = LETTERS.split_whitespace();
    words.find(|word| word.starts_with(letter))?;
    words.next()
}

/// The name with its Greek letters spelled out: `ψ0` is `psi0`.
pub(crate) fn spelled_out(name: &str) -> Cow<'_, str> {
    if name.is_ascii() {
        return name.into();
    }
    let mut text = String::new();
    for letter in name.chars() {
        match letter_name(letter).filter(|_| !letter.is_ascii()) {
            Some(word) => text.push_str(word),
            None => text.push(letter),
        }
    }
    text.into()
}

/// How to write what another language calls `name`.
pub(crate) fn foreign_name(name: &str) -> Option<String> {
    let last = name.rsplit('.').next().unwrap_or(name);
    let ours = match last {
        "I" | "j" => "i",
        "Pi" | "PI" | "M_PI" => "pi",
        _ => match last.to_lowercase().as_str() {
            "pi" => "pi",
            "sqrt" => "sqrt(x)",
            "exp" => "exp(x)",
            "sin" => "sin(x)",
            "cos" => "cos(x)",
            "log" | "ln" => "ln(x)",
            "log10" => "ln(x)/ln(10)",
            "tan" => "sin(x)/cos(x)",
            "cot" => "cos(x)/sin(x)",
            "sec" => "1/cos(x)",
            "csc" => "1/sin(x)",
            "sinh" => "(exp(x) - exp(-x))/2",
            "cosh" => "(exp(x) + exp(-x))/2",
            "tanh" => "(exp(2*x) - 1)/(exp(2*x) + 1)",
            "abs" | "fabs" => "sqrt(x*conj(x))",
            "pow" | "power" => "x^2",
            "conj" | "conjugate" => "conj(X)",
            "re" | "real" => "Re(X)",
            "im" | "imag" => "Im(X)",
            "diff" => "d(X, r)",
            "det" => "det(G)",
            "inv" | "inverse" => "inverse(G)",
            "elliptick" | "elliptic_k" | "ellipk" => "ellipk(m)",
            "elliptice" | "elliptic_e" | "ellipe" => "ellipe(m)",
            _ => return None,
        },
    };
    Some(format!("write `{ours}`"))
}

/// How to write a character that was pasted from print.
pub(crate) fn foreign_character(character: char) -> Option<&'static str> {
    Some(match character {
        '−' | '–' | '—' | '‐' | '‑' => "this is a typographic dash: write `-`",
        '×' | '·' | '⋅' | '∗' | '\u{2062}' => "write `*` for a product",
        '÷' | '⁄' | '∕' => "write `/`",
        '√' => "write `sqrt(x)`",
        '∂' => "write `partial[a](X)` or `d(X, r)`",
        '∇' => "write `nabla[a](X)`",
        '∆' => "this is the sign of an increment: write `Delta`",
        '½' | '⅓' | '¼' | '¾' => "write a fraction as `1/2`",
        '²' | '³' | '¹' | '⁰' | '⁴'..='⁻' => "write a power as `x^2`",
        '₀'..='₉' => "write the digit on the line, as in `r0`",
        '“' | '”' | '„' => "write straight quotes: `\"`",
        '\\' => "write a name without the backslash: `Omega`, or `Ω`",
        _ => return None,
    })
}
