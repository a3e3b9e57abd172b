//! A source's `formula`: arithmetic on the numbers of other sources.

use base::options::Parsed;
use base::quoted;

use crate::expr::tokens::{Kind, Token, spell, tokenize};

/// Deeper brackets are refused, so that no input can exhaust the stack.
const DEEPEST: usize = 16;
const MOST_TOKENS: usize = 1024;

#[derive(Debug, Clone, Copy, PartialEq)]
enum Step {
    Number(f64),
    /// The placeholder with this place among the formula's own.
    Operand(usize),
    Negate,
    Abs,
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    Min,
    Max,
}

const SUMS: &[(&str, Step)] = &[("+", Step::Add), ("-", Step::Subtract)];
const PRODUCTS: &[(&str, Step)] =
    &[("*", Step::Multiply), ("/", Step::Divide), ("%", Step::Remainder)];
const FUNCTIONS: &[(&str, Step)] = &[("min", Step::Min), ("max", Step::Max), ("abs", Step::Abs)];

/// The steps are in postfix order.
#[derive(Debug, Clone, PartialEq)]
pub struct Formula(Vec<Step>);

struct Parser<'a, 'b> {
    rest: &'b [Token<'a>],
    steps: Vec<Step>,
    placeholders: Vec<&'a str>,
}

impl<'a> Parser<'a, '_> {
    fn peek(&mut self) -> Option<Token<'a>> {
        self.rest = crate::expr::tokens::trim(self.rest);
        self.rest.first().copied()
    }

    fn take(&mut self, sign: &str) -> bool {
        let is_next = self.peek().is_some_and(|token| token.is(&[sign]));
        self.rest = &self.rest[usize::from(is_next)..];
        is_next
    }

    fn take_one_of(&mut self, choices: &[(&str, Step)]) -> Option<Step> {
        choices.iter().find(|(spelling, _)| self.take(spelling)).map(|(_, step)| *step)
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

    fn sum(&mut self, depth: usize) -> Parsed<()> {
        self.product(depth)?;
        while let Some(step) = self.take_one_of(SUMS) {
            self.product(depth)?;
            self.steps.push(step);
        }
        Ok(())
    }

    fn product(&mut self, depth: usize) -> Parsed<()> {
        self.factor(depth)?;
        while let Some(step) = self.take_one_of(PRODUCTS) {
            self.factor(depth)?;
            self.steps.push(step);
        }
        Ok(())
    }

    fn arguments(&mut self, function: Step, depth: usize) -> Parsed<()> {
        self.require("(")?;
        self.sum(depth)?;
        if function != Step::Abs {
            self.require(",")?;
            self.sum(depth)?;
            while self.take(",") {
                self.steps.push(function);
                self.sum(depth)?;
            }
        }
        self.steps.push(function);
        self.require(")")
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

    fn factor(&mut self, depth: usize) -> Parsed<()> {
        if depth > DEEPEST {
            return Err(format!(
                "the limit is {DEEPEST} levels of brackets; work a part out in another source"
            ));
        }
        if let Some(sign) = self.take_one_of(SUMS) {
            self.factor(depth + 1)?;
            self.steps.extend((sign == Step::Subtract).then_some(Step::Negate));
        } else if self.take("(") {
            self.sum(depth + 1)?;
            self.require(")")?;
        } else if let Some(function) = self.take_one_of(FUNCTIONS) {
            self.arguments(function, depth + 1)?;
        } else if let Some(Token { kind: Kind::Placeholder, text }) = self.peek() {
            self.steps.push(Step::Operand(self.placeholders.len()));
            self.placeholders.push(text);
            self.rest = &self.rest[1..];
        } else if let Some(number) = self.number() {
            self.steps.push(Step::Number(number));
        } else {
            return Err(self.expected("a number, a placeholder, a bracket, min, max or abs"));
        }
        Ok(())
    }
}

impl Formula {
    /// Also gives what stands between the braces of each placeholder.
    pub fn parse(text: &str) -> Parsed<(Self, Vec<&str>)> {
        let tokens = tokenize(text)?;
        if tokens.len() > MOST_TOKENS {
            return Err(format!(
                "the limit is {MOST_TOKENS} words, signs and spaces; work a part out in another source"
            ));
        }
        let mut parser = Parser { rest: &tokens, steps: Vec::new(), placeholders: Vec::new() };
        parser.sum(0)?;
        if parser.peek().is_some() {
            return Err(parser.expected("one of + - * / %"));
        }
        Ok((Self(parser.steps), parser.placeholders))
    }

    /// `operands` has a number for each placeholder.
    pub fn evaluate(&self, operands: &[f64]) -> Parsed<f64> {
        let mut stack = Vec::new();
        for step in &self.0 {
            let mut pop = || stack.pop().unwrap_or(f64::NAN);
            let result = match *step {
                Step::Number(number) => number,
                Step::Operand(index) => operands.get(index).copied().unwrap_or(f64::NAN),
                Step::Negate => -pop(),
                Step::Abs => pop().abs(),
                Step::Add => pop() + pop(),
                Step::Subtract => -pop() + pop(),
                Step::Multiply => pop() * pop(),
                Step::Min => pop().min(pop()),
                Step::Max => pop().max(pop()),
                Step::Divide | Step::Remainder => match (pop(), pop()) {
                    (0.0, _) => return Err("its formula divides by zero".into()),
                    (divisor, dividend) if *step == Step::Divide => dividend / divisor,
                    (divisor, dividend) => dividend % divisor,
                },
            };
            if !result.is_finite() {
                return Err("its formula gives too large a number".into());
            }
            stack.push(result);
        }
        Ok(stack.pop().unwrap_or_default())
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::property::for_all;

    fn value(text: &str) -> Parsed<f64> {
        Formula::parse(text)?.0.evaluate(&[7.0, 2.0])
    }

    #[test]
    fn works_as_at_school() {
        let cases = [
            ("{a} - {b} - 1", 4.0),
            ("1+{a}*{b}", 15.0),
            (" ( 1 + {a} ) / {b} / 2 ", 2.0),
            ("-{a} % 4", -3.0),
            ("2--3", 5.0),
            ("max(0, {a} - 9) + MIN(3,1,2) + abs(-.5)", 1.5),
            ("1.5e-3 * 2e3-1", 2.0),
        ];
        for (text, expected) in cases {
            assert_eq!(value(text), Ok(expected), "{text}");
        }
    }

    #[test]
    fn says_what_is_wrong_and_where() {
        let cases = [
            ("{a} / ({b} - 2)", "divides by zero"),
            ("{a} % -0", "divides by zero"),
            ("max(1e308 * 10, 0)", "too large"),
            ("{a} * 1,5", "\",5\" is not understood"),
            ("{a} ^ 2", "\"^ 2\" is not understood"),
            ("sqrt(4)", "min, max or abs"),
            ("nan", "is not understood"),
            ("min({a})", "put \",\" there"),
            ("({a} + 1", "add \")\""),
            ("", "ends too soon"),
            (&"(".repeat(500), "16 levels"),
            (&"1+".repeat(5000), "the limit is 1024"),
        ];
        for (text, expected) in cases {
            assert!(value(text).unwrap_err().contains(expected), "{text}: {:?}", value(text));
        }
    }

    #[test]
    fn any_sum_of_products_has_the_value_that_rust_gives() {
        let terms = proptest::collection::vec((any::<bool>(), -9..9i32, 1..9i32), 1..6);
        for_all(500, terms, |terms: Vec<(bool, i32, i32)>| {
            let (mut text, mut expected) = (String::from("0"), 0i32);
            for (is_added, a, b) in terms {
                text += &format!(" {} {a} * {b} % 7", if is_added { '+' } else { '-' });
                expected += if is_added { a * b % 7 } else { -(a * b % 7) };
            }
            assert_eq!(value(&text), Ok(f64::from(expected)), "{text}");
        });
    }
}
