use proptest::{collection::vec, sample::select};

use base::options::Parsed;

use super::*;
use crate::expr::parse_template;
use crate::property::for_all;

fn parse(text: &str) -> Parsed<Template> {
    parse_template(text, &Names::default().scope())
}

fn expand(text: &str) -> String {
    let mut values = Readings::default();
    values.set_value("door", "{hostname} > 1", 0);
    values.record(&Source::Hostname, Ok(Reading::new("kiosk", 0)));
    parse(text).unwrap().expand(&values)
}

#[test]
fn a_value_is_never_expanded_again_and_a_missing_one_is_a_dash() {
    assert_eq!(expand("{{{HostName}}} {value:door} {load}"), "{kiosk} {hostname} > 1 -");
    assert!(expand(&"{value:door}".repeat(5000)).ends_with('…'));
}

#[test]
fn errors_name_the_fix() {
    assert!(parse("{hostnme}").unwrap_err().contains("did you mean \"hostname\""));
    assert!(parse("{file:door}").unwrap_err().contains("full path"));
    assert!(parse("{time:%!}").unwrap_err().contains("strftime"));
    assert!(parse("{source:tank}").unwrap_err().contains("[source.NAME]"));
    assert!(parse("a { b").unwrap_err().contains("not matched"));
}

#[test]
fn any_text_parses_or_is_refused_and_doubled_braces_are_plain() {
    let pieces = ["{", "}", ":", "time", "value", "%", "%H", "é", " ", "/", "file", "cpu"];
    for_all(20_000, vec(select(pieces.to_vec()), ..9), |pieces| {
        let text = pieces.concat();
        assert!(parse(&text).err().is_none_or(|error| error.len() > 20));
        assert_eq!(expand(&text.replace('{', "{{").replace('}', "}}")), text);
    });
}
