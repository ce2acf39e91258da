//! Expressions: arithmetic, names and substitutions.

use super::dependence::Variation;
use super::resolver::{Locals, Resolver};
use super::tensor::{Value, describe, multiply};
use crate::diagnostic::{Result, Span};
use crate::fault::Fault;
use crate::graph::{Function, I, Id, Node, ONE, PI, Rational, Substitution, ZERO};
use crate::limits;
use crate::spelling::spelled_out;
use crate::syntax::ast::{Expr, ExprKind, Name};

impl Resolver<'_> {
    pub(super) fn evaluate(&mut self, expr: &Expr, locals: Locals<'_>) -> Result<Value> {
        let span = expr.span;
        let value = match &expr.kind {
            ExprKind::Number(number) => Value::scalar(self.graph.number(*number)),
            ExprKind::Name(name) => self.lookup(name, span, locals)?,
            ExprKind::Sum(terms) => self.sum(terms, locals)?,
            ExprKind::Product(factors) => self.product(factors, locals)?,
            ExprKind::Power(base, exponent) => self.power(base, exponent, locals)?,
            ExprKind::Call {
                name,
                indices,
                arguments,
            } => self.call(name, indices, arguments, span, locals)?,
            ExprKind::Indexed(tensor, indices) => {
                let tensor = self.evaluate(tensor, locals)?;
                if !tensor.is_bare() || tensor.slots.len() != indices.len() {
                    let message = format!(
                        "mismatched indices: {} given to a value with {}",
                        indices.len(),
                        describe(&tensor.slots)
                    );
                    return Err(span.error(
                        message,
                        "give a tensor exactly the indices of its definition, once",
                    ));
                }
                self.label(tensor, indices, span)?
            }
            ExprKind::List(_) => {
                return Err(span.error(
                    "a list of components cannot stand here",
                    "name it first: `let v[^a] = [...];`",
                ));
            }
            ExprKind::Where(inner, bindings) => {
                let mut substitution = self.substitution(bindings, locals)?;
                let value = self.evaluate(inner, locals)?;
                let variation = Variation::Replacement(&substitution.nodes);
                for (&input, _) in substitution.nodes.iter().filter(|(old, new)| old != new) {
                    self.check_dependence(&value.components, input, variation, span)?;
                }
                self.carry_to_results(&value.components, &mut substitution, span)?;
                value.map(|id| self.graph.substitute(id, &mut substitution))
            }
            ExprKind::At(inner, name) => {
                let mut substitution = Substitution::to_point(&self.point(Some(name))?);
                self.evaluate(inner, locals)?
                    .map(|id| self.graph.substitute(id, &mut substitution))
            }
        };
        self.note_mention(expr, &value);
        self.steps += 1 + value.components.len() / 16;
        if self.steps > limits::EVALUATION_STEPS {
            let hint = format!(
                "operators may expand to {} subexpressions in all; name results with `let`",
                limits::EVALUATION_STEPS
            );
            return Err(span.error("this formula grows too large", hint));
        }
        self.checked(value, span)
    }

    /// A scalar of spin weight zero.
    pub(super) fn plain(&mut self, expr: &Expr, locals: Locals<'_>) -> Result<Id> {
        self.evaluate(expr, locals)?.as_plain(expr.span)
    }

    pub(super) fn constant(&mut self, expr: &Expr, locals: Locals<'_>) -> Result<Rational> {
        let id = self.plain(expr, locals)?;
        match self.graph[id] {
            Node::Number(number) => Ok(number),
            _ => Err(expr.span.error(
                "expected a plain number",
                "write a number such as `2` or `(-3/2)`",
            )),
        }
    }

    pub(super) fn integer(
        &mut self,
        expr: &Expr,
        locals: Locals<'_>,
        least: i32,
        most: i32,
    ) -> Result<i32> {
        let number = self.constant(expr, locals)?;
        let fitting = i32::try_from(*number.numer())
            .ok()
            .filter(|n| number.is_integer() && (least..=most).contains(n));
        fitting.ok_or_else(|| {
            expr.span.error(
                "this number is out of range",
                format!("give an integer from {least} to {most}"),
            )
        })
    }

    pub(super) fn lookup(&mut self, name: &str, span: Span, locals: Locals<'_>) -> Result<Value> {
        if let Some((_, value)) = locals.iter().find(|(local, _)| *local == name) {
            return Ok(value.clone());
        }
        if name.contains('.') {
            return self.member(name, span);
        }
        // A name as it is written comes first, and then the same with or without Greek letters.
        let spelled = spelled_out(name);
        if self.scopes.find_exact(name, span)?.is_none() {
            if let Some((_, value)) = locals.iter().find(|local| spelled_out(local.0) == spelled) {
                return Ok(value.clone());
            }
            match &*spelled {
                "i" => return Ok(Value::scalar(I)),
                "pi" => return Ok(Value::scalar(PI)),
                _ => {}
            }
        }
        if self.scopes.find(name, span)?.is_none()
            && let Some(result) = self.result(name, span)?
        {
            return Ok(result);
        }
        self.value_of(self.scopes.get(name, span)?, span)
    }

    fn sum(&mut self, terms: &[(bool, Expr)], locals: Locals<'_>) -> Result<Value> {
        let mut total = Value::scalar(ZERO);
        let mut columns: Vec<(Vec<Id>, Rational)> = Vec::new();
        for (negative, term) in terms {
            let value = self.evaluate(term, locals)?;
            let components = total.align(&value, self.graph.coordinates.len(), term.span)?;
            if components.iter().any(|&id| id != ZERO) {
                total.components.clone_from(&components);
                columns.push((components, Rational::from(if *negative { -1 } else { 1 })));
            }
        }
        for (place, component) in total.components.iter_mut().enumerate() {
            *component = self
                .graph
                .weighted_sum(columns.iter().map(|(column, sign)| (column[place], *sign)));
        }
        Ok(total)
    }

    fn product(&mut self, factors: &[(bool, Expr)], locals: Locals<'_>) -> Result<Value> {
        let mut product = Value::scalar(ONE);
        for (divides, factor) in factors {
            let mut value = self.evaluate(factor, locals)?;
            if *divides {
                let divisor = value.as_scalar(factor.span)?;
                self.divisors.entry(divisor).or_insert(factor.span);
                let reciprocal = self.graph.divide(ONE, divisor);
                value = Value {
                    weight: value.weight.saturating_neg(),
                    ..self.checked(Value::scalar(reciprocal), factor.span)?
                };
            }
            product = multiply(&mut self.graph, &product, &value, factor.span)?;
        }
        Ok(product)
    }

    fn power(&mut self, base: &Expr, exponent: &Expr, locals: Locals<'_>) -> Result<Value> {
        let value = self.evaluate(base, locals)?;
        if let ([_, ..], ExprKind::Name(tensor), ExprKind::Name(index)) =
            (&value.slots[..], &base.kind, &exponent.kind)
        {
            return Err(base.span.to(exponent.span).error(
                format!("`{tensor}` is a tensor, and `^` outside brackets is a power"),
                format!("an upper index is written `{tensor}[^{index}]`"),
            ));
        }
        let mut id = value.as_scalar(base.span)?;
        let power = self.constant(exponent, locals)?;
        match power.denom() {
            1 => {}
            2 => id = self.graph.call(Function::Sqrt, value.as_plain(base.span)?),
            _ => {
                return Err(exponent.span.error(
                    "an exponent must be an integer or half of one",
                    "write `exp(p*ln(x))`",
                ));
            }
        }
        if power.numer().unsigned_abs() > limits::EXPONENT as u128 {
            return Err(Fault::Overflow.at(exponent.span));
        }
        let power = *power.numer() as i32;
        Ok(Value {
            weight: value.weight.saturating_mul(power),
            ..Value::scalar(self.graph.product([(id, power)]))
        })
    }

    fn substitution(
        &mut self,
        bindings: &[(Name, Expr)],
        locals: Locals<'_>,
    ) -> Result<Substitution> {
        let mut substitution = Substitution::default();
        for (name, expr) in bindings {
            let mut target = self.lookup(&name.text, name.span, locals)?;
            let value = self.evaluate(expr, locals)?;
            let replacements =
                target
                    .clone()
                    .align(&value, self.graph.coordinates.len(), expr.span)?;
            if replacements.len() != target.components.len() {
                target.components.clear();
            }
            for (place, replacement) in replacements.into_iter().enumerate() {
                match target
                    .components
                    .get(place)
                    .map(|&id| (id, &self.graph[id]))
                {
                    Some((id, Node::Symbol(_))) => substitution.nodes.extend([(id, replacement)]),
                    Some((_, Node::Jet(jet))) if jet.order() == 0 => {
                        substitution.fields.extend([(jet.field, replacement)])
                    }
                    _ => {
                        let hint = "`where` replaces a coordinate, a real input, a field or the perturbation";
                        return Err(name
                            .span
                            .error(format!("`{}` cannot be replaced", name.text), hint));
                    }
                }
            }
        }
        if !substitution.fields.is_empty() {
            substitution.point = self.point(None)?;
        }
        Ok(substitution)
    }
}
