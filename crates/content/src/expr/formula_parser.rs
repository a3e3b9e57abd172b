//! Reads a formula: arithmetic on numbers and placeholders.

use base::options::Parsed;
use base::quoted;

use super::expression::{Expr, Operator};
use super::template_parser::{Resolver, placeholder};
use super::tokens::{Kind, Token, spell, tokenize, trim};
use crate::value::Value;

/// Deeper brackets are refused, so that no input can exhaust the stack.
const DEEPEST: usize = 16;
const MOST_TOKENS: usize = 1024;

type Operators = &'static [(&'static str, Operator)];

const SUMS: Operators = &[("+", Operator::Add), ("-", Operator::Subtract)];
const PRODUCTS: Operators =
    &[("*", Operator::Multiply), ("/", Operator::Divide), ("%", Operator::Remainder)];
const FUNCTIONS: Operators = &[("min", Operator::Min), ("max", Operator::Max)];

struct Parser<'a, N> {
    rest: &'a [Token<'a>],
    resolver: &'a N,
}

impl<'a, N: Resolver> Parser<'a, N> {
    fn peek(&mut self) -> Option<Token<'a>> {
        self.rest = trim(self.rest);
        self.rest.first().copied()
    }

    fn take(&mut self, sign: &str) -> bool {
        let is_next = self.peek().is_some_and(|token| token.is(&[sign]));
        self.rest = &self.rest[usize::from(is_next)..];
        is_next
    }

    fn take_one_of(&mut self, choices: Operators) -> Option<Operator> {
        choices.iter().find(|(spelling, _)| self.take(spelling)).map(|(_, operator)| *operator)
    }

    fn expected(&mut self, wanted: &str) -> String {
        match self.peek() {
            Some(_) => {
                format!("{} is not understood; put {wanted} there", quoted(&spell(self.rest)))
            }
            None => format!("it ends too soon; add {wanted}"),
        }
    }

    fn require(&mut self, sign: &str) -> Parsed<()> {
        if self.take(sign) { Ok(()) } else { Err(self.expected(&format!("\"{sign}\""))) }
    }

    /// Operands with any of `operators` between them.
    fn series(
        &mut self,
        operators: Operators,
        operand: impl Fn(&mut Self) -> Parsed<Expr<N::Reference>>,
    ) -> Parsed<Expr<N::Reference>> {
        let (first, mut rest) = (operand(self)?, Vec::new());
        while let Some(operator) = self.take_one_of(operators) {
            rest.push((operator, operand(self)?));
        }
        Ok(Expr::Arithmetic(first.into(), rest))
    }

    fn sum(&mut self, depth: usize) -> Parsed<Expr<N::Reference>> {
        self.series(SUMS, |parser| parser.series(PRODUCTS, |parser| parser.factor(depth)))
    }

    fn in_brackets(&mut self, depth: usize) -> Parsed<Expr<N::Reference>> {
        self.require("(")?;
        let inner = self.sum(depth)?;
        self.require(")").map(|()| inner)
    }

    fn arguments(&mut self, function: Operator, depth: usize) -> Parsed<Expr<N::Reference>> {
        self.require("(")?;
        let first = self.sum(depth)?;
        self.require(",")?;
        let mut rest = vec![(function, self.sum(depth)?)];
        while self.take(",") {
            rest.push((function, self.sum(depth)?));
        }
        self.require(")").map(|()| Expr::Arithmetic(first.into(), rest))
    }

    /// The tokenizer splits a number such as 1.5e-3 into several tokens. The longest run wins.
    fn number(&mut self) -> Option<f64> {
        let (length, number) = (1..=self.rest.len().min(5)).rev().find_map(|length| {
            let number: f64 = spell(&self.rest[..length]).parse().ok()?;
            number.is_finite().then_some((length, number))
        })?;
        self.rest = &self.rest[length..];
        Some(number)
    }

    fn factor(&mut self, depth: usize) -> Parsed<Expr<N::Reference>> {
        if depth > DEEPEST {
            return Err(format!(
                "the limit is {DEEPEST} levels of brackets; work a part out in another source"
            ));
        }
        let literal = |number| Expr::Literal(Value::of_amount(number));
        if let Some(sign) = self.take_one_of(SUMS) {
            Ok(Expr::Arithmetic(literal(0.0).into(), vec![(sign, self.factor(depth + 1)?)]))
        } else if self.peek().is_some_and(|token| token.is(&["("])) {
            self.in_brackets(depth + 1)
        } else if self.take("abs") {
            Ok(Expr::Absolute(self.in_brackets(depth + 1)?.into()))
        } else if let Some(function) = self.take_one_of(FUNCTIONS) {
            self.arguments(function, depth + 1)
        } else if let Some(Token { kind: Kind::Placeholder, text }) = self.peek() {
            self.rest = &self.rest[1..];
            match placeholder(text, self.resolver)? {
                Expr::Literal(_) => Err("a glyph has no value; name a source".into()),
                operand => Ok(operand),
            }
        } else if let Some(number) = self.number() {
            Ok(literal(number))
        } else {
            Err(self.expected("a number, a placeholder, a bracket, min, max or abs"))
        }
    }
}

pub fn parse_formula<N: Resolver>(text: &str, resolver: &N) -> Parsed<Expr<N::Reference>> {
    let tokens = tokenize(text)?;
    if tokens.len() > MOST_TOKENS {
        return Err(format!(
            "the limit is {MOST_TOKENS} words, signs and spaces; work a part out in another source"
        ));
    }
    let mut parser = Parser { rest: &tokens, resolver };
    let formula = parser.sum(0)?;
    if parser.peek().is_some() {
        return Err(parser.expected("one of + - * / %"));
    }
    Ok(formula)
}
