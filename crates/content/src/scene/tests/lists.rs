use super::*;

fn with_list(tables: &str, list: &str) -> Scene {
    let mut scene = Scene::new(&format!("{CHARACTERS}size = '20x4'\n{tables}"));
    scene.readings.set_value("list", list, 0);
    scene
}

fn row_reads(keys: &str, list: &str) -> String {
    with_list(&format!("[page.p]\nrows = [{{ each = '{{value:list}}', {keys} }}]"), list)
        .reads_at(0)
}

const PEOPLE: &str = r#"[{"name": "Cy", "age": 9}, {"name": "al", "age": 40}, {"name": "Bo", "age": 100}, {"name": "Di"}]"#;

#[test]
fn when_sort_and_limit_apply_in_that_order_and_the_index_is_that_as_read() {
    for (keys, expected) in [
        ("", "0Cy 1al 2Bo 3Di"),
        (", sort = '{item:name}'", "1al 2Bo 0Cy 3Di"),
        (", sort = '{item:age}'", "0Cy 1al 2Bo 3Di"),
        (", sort = '{item:age}', reverse = true", "2Bo 1al 0Cy 3Di"),
        (", when = '{item:age} > 10', sort = '{item:age}', reverse = true, limit = 1", "2Bo"),
        (", when = '{item:age} > 100', empty = 'Nobody'", "Nobody"),
    ] {
        assert_eq!(
            row_reads(&format!("left = '{{index}}{{item:name}}'{keys}"), PEOPLE),
            expected,
            "{keys}"
        );
    }
}

#[test]
fn an_object_is_one_item_and_any_other_text_is_its_lines() {
    assert_eq!(row_reads("left = '{item:a}'", r#"{"a": 1}"#), "1");
    assert_eq!(row_reads("left = '{item:a}'", "{\"a\": 1}\n\n{\"a\": 2}"), "1 2");
    assert_eq!(row_reads("left = '<{item}>'", "{hostname}\n b "), "<{hostname}> <b>");
}

#[test]
fn a_list_that_is_not_known_never_looks_empty() {
    let keys = "left = '{item:name}', empty = 'Nobody'";
    assert_eq!(row_reads(keys, "[]"), "Nobody");
    assert_eq!(row_reads(keys, ""), "-");
    assert_eq!(row_reads(&format!("{keys}, when = '{{item:agee}} > 1'"), PEOPLE), "-");
    assert_eq!(row_reads(&format!("{keys}, when = '{{item:name}} > 1'"), PEOPLE), "-");
    assert_eq!(row_reads(keys, &"{}\n".repeat(10_001)), "-");
}

#[test]
fn columns_and_sources_repeat_as_rows_do() {
    let tables =
        "[source.adults]\neach = '{value:list}'\nwhen = '{item:age} >= 18'\n[page.p]\nrows = [
        { left = '{source:adults|count} adults' },
        { columns = [{ each = '{source:adults}', label = '{item:name}', text = '{item:age}' }] },
    ]";
    assert_eq!(with_list(tables, PEOPLE).reads_at(0), "2 adults al Bo 40 100");
}

#[test]
fn recent_values_come_newest_first_and_a_repeat_counts_once() {
    let tables =
        "[source.last]\nfrom = '{value:list}'\nrecent = 3\n[page.p]\ntext = '{source:last}'";
    let mut scene = with_list(tables, "1");
    ["2", "2", "3", "2"].iter().for_each(|text| _ = scene.readings.set_value("list", text, 0));
    assert_eq!(scene.reads_at(0), "2, 3, 2");
}

const MENU: &str = "menu = 'main'\n[action.load]\ncommand = 'load'\n[menu.main]\nitems = [{ each = '{value:list}', text = '{item}', action = 'load' }]";

#[test]
fn a_menus_cursor_stays_on_its_item_when_the_list_changes() {
    let mut scene = with_list(MENU, "jazz\nrock\nsoul");
    assert!(scene.tap("enter down").contains(">rock"));
    scene.readings.set_value("list", "blues\nfolk\njazz\nrock", 0);
    assert!(scene.reads_at(5).contains(">rock"));
    scene.reads_at(10);
    scene.tap("enter");
    assert_eq!(scene.started(), "load=rock");
}

#[test]
fn a_key_runs_no_other_item_just_after_its_own_has_gone() {
    let mut scene = with_list(MENU, "jazz\nrock\nsoul");
    scene.tap("enter down");
    scene.readings.set_value("list", "jazz\nsoul", 0);
    scene.tap("enter");
    assert_eq!(scene.started(), "");
}

#[test]
fn a_choice_takes_its_choices_from_a_list() {
    let menu = MENU.replace(
        "each = '{value:list}', text = '{item}'",
        "text = 'Mode', kind = 'choice', choices = '{value:list}', value = '{value:mode}'",
    );
    let mut scene = with_list(&menu, "eco\nboost");
    scene.readings.set_value("mode", "eco", 0);
    scene.tap("enter enter");
    assert_eq!(scene.started(), "load=boost");
}
