//! Arithmetic on fractions.

use std::collections::BTreeMap;

use num_integer::Integer;
use num_traits::{CheckedMul, Zero};

use super::polynomial::{Terms, checked_product};
use super::{IMAGINARY, Monomial, Polynomial, Result, Ring};
use crate::fault::Fault;
use crate::graph::{Rational, Stage};

/// `scale * numerator / denominator`. The numerator has no common integer factor.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Fraction {
    pub scale: Rational,
    pub numerator: Polynomial,
    /// Positions in the ring's list of factors, with positive exponents.
    pub denominator: BTreeMap<usize, i32>,
}

impl Fraction {
    pub fn new(
        scale: Rational,
        mut numerator: Polynomial,
        denominator: BTreeMap<usize, i32>,
    ) -> Result<Self> {
        if numerator.is_zero() || scale.is_zero() {
            return Ok(Self::number(0));
        }
        let content = numerator.remove_content();
        Self {
            scale,
            numerator,
            denominator,
        }
        .scaled(content.into())
    }

    pub fn number(value: impl Into<Rational>) -> Self {
        let scale = value.into();
        Self {
            scale,
            numerator: Polynomial::constant((!scale.is_zero()).into()),
            denominator: BTreeMap::new(),
        }
    }

    pub fn monomial(monomial: Monomial) -> Self {
        Self {
            numerator: Polynomial::term(monomial, 1),
            ..Self::number(1)
        }
    }

    pub fn polynomial(polynomial: Polynomial) -> Result<Self> {
        Self::new(1.into(), polynomial, BTreeMap::new())
    }

    pub fn is_zero(&self) -> bool {
        self.numerator.is_zero()
    }

    pub fn scaled(mut self, factor: Rational) -> Result<Self> {
        if factor != 1.into() {
            self.scale = self.scale.checked_mul(&factor).ok_or(Fault::Overflow)?;
        }
        Ok(self)
    }
}

/// A fraction as `scale * monomial * rest * powers of known factors`.
pub(crate) struct Factored {
    pub scale: Rational,
    pub monomial: Monomial,
    pub rest: Polynomial,
    pub powers: BTreeMap<usize, i32>,
}

impl Ring {
    pub fn stage_of_fraction(&self, fraction: &Fraction) -> Stage {
        let factors = fraction
            .denominator
            .keys()
            .map(|&factor| self.factors[factor].stage);
        factors.fold(self.stage_of(&fraction.numerator), Stage::max)
    }

    /// Brings to lowest terms.
    pub fn cancel(&self, mut fraction: Fraction) -> Result<Fraction> {
        for (&factor, exponent) in &mut fraction.denominator {
            while *exponent > 0
                && let Some(quotient) = self.divide(&fraction.numerator, factor)?
            {
                fraction.numerator = quotient;
                *exponent -= 1;
            }
        }
        fraction.denominator.retain(|_, exponent| *exponent > 0);
        Fraction::new(fraction.scale, fraction.numerator, fraction.denominator)
    }

    /// Not in lowest terms.
    pub fn multiply(&mut self, a: &Fraction, b: &Fraction) -> Result<Fraction> {
        let mut denominator = a.denominator.clone();
        for (&factor, &exponent) in &b.denominator {
            let total = denominator.entry(factor).or_default();
            *total = total.checked_add(exponent).ok_or(Fault::Overflow)?;
        }
        Fraction::new(
            a.scale,
            self.times(&a.numerator, &b.numerator)?,
            denominator,
        )?
        .scaled(b.scale)
    }

    /// Not in lowest terms.
    pub fn power(&mut self, base: &Fraction, exponent: i32) -> Result<Fraction> {
        if exponent == 0 {
            return Ok(Fraction::number(1));
        }
        let base = if exponent < 0 {
            &self.reciprocal(base)?
        } else {
            base
        };
        (1..exponent.abs()).try_fold(base.clone(), |product, _| self.multiply(&product, base))
    }

    pub(super) fn factor_power(&mut self, factor: usize, exponent: i32) -> Result<Fraction> {
        if exponent < 0 {
            return Ok(Fraction {
                denominator: [(factor, -exponent)].into(),
                ..Fraction::number(1)
            });
        }
        self.power(
            &Fraction::polynomial(self.factors[factor].polynomial.clone())?,
            exponent,
        )
    }

    /// In lowest terms, unless there is only one term.
    pub fn sum(&mut self, mut terms: Vec<Fraction>) -> Result<Fraction> {
        terms.retain(|term| !term.is_zero());
        if terms.len() < 2 {
            return Ok(terms.pop().unwrap_or(Fraction::number(0)));
        }
        let (mut top, mut bottom) = (0, 1);
        for term in &terms {
            top = term.scale.numer().gcd(&top);
            bottom = checked_product(
                bottom / term.scale.denom().gcd(&bottom),
                *term.scale.denom(),
            )?;
        }
        let mut groups: BTreeMap<BTreeMap<usize, i32>, Terms> = BTreeMap::new();
        let mut common: BTreeMap<usize, i32> = BTreeMap::new();
        for term in terms {
            for (&factor, &exponent) in &term.denominator {
                common
                    .entry(factor)
                    .and_modify(|most| *most = exponent.max(*most))
                    .or_insert(exponent);
            }
            let multiple = checked_product(term.scale.numer() / top, bottom / term.scale.denom())?;
            groups.entry(term.denominator).or_default().add_multiple(
                &term.numerator,
                &Monomial::default(),
                multiple,
            )?;
        }
        let numerator = self.over_common_denominator(
            groups.into_iter().collect(),
            &common.clone().into_iter().collect::<Vec<_>>(),
        )?;
        self.cancel(Fraction::new(
            Rational::new(top, bottom),
            numerator,
            common,
        )?)
    }

    /// Horner's rule in one factor after another, so that each multiplies a partial sum only once.
    fn over_common_denominator(
        &mut self,
        groups: Vec<(BTreeMap<usize, i32>, Terms)>,
        common: &[(usize, i32)],
    ) -> Result<Polynomial> {
        let Some((&(factor, most), others)) = common.split_first() else {
            return groups
                .into_iter()
                .next()
                .map_or(Ok(Polynomial::default()), |group| group.1.finish());
        };
        let mut levels: BTreeMap<i32, Vec<_>> = BTreeMap::new();
        for group in groups {
            levels
                .entry(group.0.get(&factor).copied().unwrap_or(0))
                .or_default()
                .push(group);
        }
        let (divisor, mut total) = (
            self.factors[factor].polynomial.clone(),
            Polynomial::default(),
        );
        for exponent in 0..=most {
            total = self.times(&total, &divisor)?;
            if let Some(level) = levels.remove(&exponent) {
                total = total.plus(self.over_common_denominator(level, others)?)?;
            }
        }
        Ok(total)
    }

    /// The real and the imaginary part.
    pub fn parts(&self, fraction: &Fraction) -> Result<[Fraction; 2]> {
        let mut groups = fraction.numerator.collect(|var| var == IMAGINARY);
        let mut part = |power: i16| {
            let numerator = groups
                .remove(&Monomial::of(IMAGINARY, power))
                .unwrap_or_default();
            self.cancel(Fraction::new(
                fraction.scale,
                numerator,
                fraction.denominator.clone(),
            )?)
        };
        Ok([part(0)?, part(1)?])
    }

    pub(super) fn complex(&mut self, re: Fraction, im: &Fraction) -> Result<Fraction> {
        let imaginary = self.multiply(im, &Fraction::monomial(Monomial::of(IMAGINARY, 1)))?;
        self.sum(vec![re, imaginary])
    }

    pub fn factored(&self, fraction: &Fraction) -> Result<Factored> {
        let mut monomial = fraction.numerator.common_monomial();
        let mut rest = fraction.numerator.over_monomial(&monomial);
        let mut powers: BTreeMap<usize, i32> = self
            .extract_factors(&mut rest, |_| true)?
            .into_iter()
            .collect();
        for (&factor, &exponent) in &fraction.denominator {
            *powers.entry(factor).or_default() -= exponent;
        }
        let more = rest.common_monomial();
        (monomial, rest) = (monomial.times(&more), rest.over_monomial(&more));
        let scale = fraction
            .scale
            .checked_mul(&rest.remove_content().into())
            .ok_or(Fault::Overflow)?;
        Ok(Factored {
            scale,
            monomial,
            rest,
            powers,
        })
    }

    fn reciprocal(&mut self, fraction: &Fraction) -> Result<Fraction> {
        if fraction.is_zero() {
            return Err(Fault::DivisionByZero);
        }
        let Factored {
            scale,
            monomial,
            rest,
            mut powers,
        } = self.factored(fraction)?;
        let (roots, plain) = monomial.split(|var| self.square(var).is_some());
        let mut result =
            Fraction::monomial(Monomial::default().over(&plain)).scaled(scale.recip())?;
        // Whatever holds a root or i is multiplied by its conjugate, which clears it from below.
        let mut cleared: Vec<(Fraction, Fraction)> = Vec::new();
        for &(root, exponent) in &roots.0 {
            let root = Fraction::monomial(Monomial::of(root, 1));
            cleared.push((
                self.power(&root, exponent.into())?,
                self.power(&root, exponent.into())?,
            ));
        }
        if rest.vars().any(|var| var == IMAGINARY) {
            let rest = Fraction::polynomial(rest)?;
            let [re, im] = self.parts(&rest)?;
            cleared.push((rest, self.complex(re, &im.scaled((-1).into())?)?));
        } else if rest.0.len() > 1 {
            powers.insert(self.add_factor(rest, false), 1);
        }
        for (value, conjugate) in cleared {
            let norm = self.multiply(&value, &conjugate)?;
            let inverse_norm = self.reciprocal(&norm)?;
            result = self.multiply(&result, &inverse_norm)?;
            result = self.multiply(&result, &conjugate)?;
        }
        for (factor, exponent) in powers {
            let power = self.factor_power(factor, -exponent)?;
            result = self.multiply(&result, &power)?;
        }
        self.cancel(result)
    }
}
