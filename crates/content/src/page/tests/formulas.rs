use base::options::Parsed;
use proptest::prelude::*;

use super::*;
use crate::expr::parse_formula;
use crate::property::for_all;

/// `{value:a}` is 7, and `{value:b}` is 2.
fn value(text: &str) -> Parsed<f64> {
    let mut readings = Readings::default();
    readings.set_value("a", "7", 0);
    readings.set_value("b", "2", 0);
    let result = parse_formula(text, &Names::default().scope())?.evaluate(&readings);
    result.map(|value| value.number().unwrap()).map_err(|lack| lack.cause().unwrap().into())
}

#[test]
fn works_as_at_school() {
    let cases = [
        ("{value:a} - {value:b} - 1", 4.0),
        ("1+{value:a}*{value:b}", 15.0),
        (" ( 1 + {value:a} ) / {value:b} / 2 ", 2.0),
        ("-{value:a} % 4", -3.0),
        ("2--3", 5.0),
        ("max(0, {value:a} - 9) + MIN(3,1,2) + abs(-.5)", 1.5),
        ("1.5e-3 * 2e3-1", 2.0),
    ];
    for (text, expected) in cases {
        assert_eq!(value(text), Ok(expected), "{text}");
    }
}

#[test]
fn says_what_is_wrong_and_where() {
    let cases = [
        ("{value:a} / ({value:b} - 2)", "divides by zero"),
        ("{value:a} % -0", "divides by zero"),
        ("max(1e308 * 10, 0)", "too large"),
        ("{value:a} * 1,5", "\",5\" is not understood"),
        ("{value:a} ^ 2", "\"^ 2\" is not understood"),
        ("sqrt(4)", "min, max or abs"),
        ("nan", "is not understood"),
        ("min({value:a})", "put \",\" there"),
        ("({value:a} + 1", "add \")\""),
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

#[test]
fn a_tiny_result_is_not_zero_and_noise_is() {
    let shown = |formula: &str, value| {
        Bench::new(
            "C",
            &format!("[source.s]\nformula = '{formula}'\n[page.a]\ntext = '{{source:s}}'"),
        )
        .set("v", value, 0)
    };
    assert_eq!(shown("{value:v} * 1", "4e-7"), "0.0000004");
    assert_eq!(shown("{value:v} - 0.1 - 0.2", "0.3"), "0");
    assert_eq!(shown("{value:v|date(%s)} - 1800000000", "2027-01-15T08:01:00Z"), "60");
}
