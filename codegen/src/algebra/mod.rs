//! Pass 3: graph nodes are multiplied out to exact fractions, in which like terms cancel.
//!
//! A fraction is a polynomial over a product of known factors. The imaginary unit and square
//! roots are variables whose squares are rewritten, so every other variable is real.

mod expand;
mod fraction;
mod functions;
mod polynomial;

use rustc_hash::FxHashMap;

use crate::fault::Fault;
use crate::graph::{Function, Stage};
use crate::limits;
pub(crate) use expand::{Expander, LinearForm};
pub(crate) use fraction::Fraction;
use polynomial::Terms;
pub(crate) use polynomial::{Monomial, Polynomial, Var};

type Result<T> = std::result::Result<T, Fault>;

const IMAGINARY: Var = 0;

/// What a variable stands for.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Atom {
    /// A square root of the polynomial, which is positive unless it is -1.
    Root(Polynomial),
    Pi,
    Symbol(usize),
    Call(Function, Fraction),
}

pub(crate) struct Variable {
    pub atom: Atom,
    pub stage: Stage,
    positive: bool,
}

/// A polynomial that has been divided by, or assumed positive.
pub(crate) struct Factor {
    pub polynomial: Polynomial,
    pub stage: Stage,
    positive: bool,
    /// A variable whose highest power is a single term without roots, and that term.
    lead: Option<(Var, (Monomial, i128))>,
}

pub(crate) struct Ring {
    pub variables: Vec<Variable>,
    pub factors: Vec<Factor>,
    vars: FxHashMap<Atom, Var>,
    /// Products of terms formed since the count was last reset.
    pub work: usize,
}

impl Ring {
    pub fn new() -> Self {
        let imaginary = Variable {
            atom: Atom::Root(Polynomial::constant(-1)),
            stage: Stage::Orbit,
            positive: false,
        };
        Self {
            variables: vec![imaginary],
            factors: Vec::new(),
            vars: FxHashMap::default(),
            work: 0,
        }
    }

    fn variable(&mut self, atom: Atom, stage: Stage, positive: bool) -> Result<Fraction> {
        let var = match self.vars.get(&atom) {
            Some(&var) => var,
            None => {
                let var =
                    Var::try_from(self.variables.len()).map_err(|_| Fault::ExpansionTooLarge)?;
                self.vars.insert(atom.clone(), var);
                self.variables.push(Variable {
                    atom,
                    stage,
                    positive,
                });
                var
            }
        };
        Ok(Fraction::monomial(Monomial::of(var, 1)))
    }

    pub fn stage_of_var(&self, var: Var) -> Stage {
        self.variables[usize::from(var)].stage
    }

    pub fn stage_of(&self, polynomial: &Polynomial) -> Stage {
        polynomial
            .vars()
            .map(|var| self.stage_of_var(var))
            .max()
            .unwrap_or(Stage::Orbit)
    }

    /// The square of a variable that is a root.
    fn square(&self, var: Var) -> Option<&Polynomial> {
        match &self.variables[usize::from(var)].atom {
            Atom::Root(square) => Some(square),
            _ => None,
        }
    }

    fn times(&mut self, a: &Polynomial, b: &Polynomial) -> Result<Polynomial> {
        self.work += a.0.len() * b.0.len();
        if self.work > limits::EXPANSION_WORK {
            return Err(Fault::ExpansionTooLarge);
        }
        let mut terms = Terms::default();
        for (monomial, coefficient) in &a.0 {
            for term in &b.0 {
                self.add_reduced(
                    &mut terms,
                    monomial.times(&term.0),
                    polynomial::checked_product(*coefficient, term.1)?,
                )?;
            }
        }
        terms.finish()
    }

    /// Adds a term, with the squares of roots rewritten.
    fn add_reduced(&self, terms: &mut Terms, monomial: Monomial, coefficient: i128) -> Result<()> {
        let squared = monomial
            .0
            .iter()
            .filter(|power| power.1 >= 2)
            .find_map(|power| Some((power.0, self.square(power.0)?)));
        let Some((root, square)) = squared else {
            return terms.add(monomial, coefficient);
        };
        let rest = monomial.over(&Monomial::of(root, 2));
        square.0.iter().try_for_each(|term| {
            self.add_reduced(
                terms,
                rest.times(&term.0),
                polynomial::checked_product(coefficient, term.1)?,
            )
        })
    }

    fn reduced(&self, polynomial: Polynomial) -> Result<Polynomial> {
        if !polynomial
            .0
            .iter()
            .flat_map(|term| &term.0.0)
            .any(|power| power.1 >= 2 && self.square(power.0).is_some())
        {
            return Ok(polynomial);
        }
        let mut terms = Terms::default();
        polynomial
            .0
            .into_iter()
            .try_for_each(|term| self.add_reduced(&mut terms, term.0, term.1))?;
        terms.finish()
    }

    fn add_factor(&mut self, polynomial: Polynomial, positive: bool) -> usize {
        let lead_in = |var: Var| {
            let degree = polynomial.0.iter().map(|term| term.0.exponent(var)).max()?;
            let mut highest = polynomial
                .0
                .iter()
                .filter(|term| term.0.exponent(var) == degree);
            let term = highest
                .next()
                .filter(|term| term.0.0.iter().all(|power| self.square(power.0).is_none()))?;
            highest.next().is_none().then(|| (var, term.clone()))
        };
        let lead = polynomial
            .vars()
            .filter_map(lead_in)
            .min_by_key(|(var, term)| (term.0.exponent(*var), *var));
        self.factors.push(Factor {
            stage: self.stage_of(&polynomial),
            polynomial,
            positive,
            lead,
        });
        self.factors.len() - 1
    }

    /// The quotient, where the factor divides the polynomial.
    fn divide(&self, polynomial: &Polynomial, factor: usize) -> Result<Option<Polynomial>> {
        let Factor {
            polynomial: divisor,
            lead,
            ..
        } = &self.factors[factor];
        let Some((var, lead)) = lead else {
            return Ok((polynomial == divisor).then(|| Polynomial::constant(1)));
        };
        if polynomial.0.len() < 2 || !polynomial.vars().any(|other| other == *var) {
            return Ok(None);
        }
        // A failed division can overflow on its way to a remainder.
        let Ok(Some((quotient, remainder))) = polynomial.long_division(divisor, *var, lead) else {
            return Ok(None);
        };
        if self
            .reduced(remainder)
            .is_ok_and(|remainder| remainder.is_zero())
        {
            self.reduced(quotient).map(Some)
        } else {
            Ok(None)
        }
    }

    /// Divides out the known factors that pass the test, and returns them with their exponents.
    pub fn extract_factors(
        &self,
        polynomial: &mut Polynomial,
        test: impl Fn(&Factor) -> bool,
    ) -> Result<Vec<(usize, i32)>> {
        let mut powers = Vec::new();
        for factor in (0..self.factors.len()).filter(|&factor| test(&self.factors[factor])) {
            let mut exponent = 0;
            while let Some(quotient) = self.divide(polynomial, factor)? {
                *polynomial = quotient;
                exponent += 1;
            }
            powers.extend((exponent > 0).then_some((factor, exponent)));
        }
        Ok(powers)
    }
}
