use super::*;
use crate::page::ActionKind;
use crate::reading::LocalScope;

const TABLES: &str = r#"
menu = "main"
on_key = { long-back = "reboot", f1 = "louder", f2 = "eco", f3 = "lamp" }
[action.reboot]
command = "reboot"
confirm = "Restart now?"
[action.louder]
command = "louder"
repeat = true
quiet = true
[action.lamp]
command = "lamp"
remote = true
[action.volume]
command = "volume"
[action.pin]
command = "pin"
[action.eco]
set = { mode = "eco", heat = 18 }
[menu.main]
title = "Main"
items = [
  { text = "Restart", action = "reboot" },
  { text = "Volume", kind = "slider", step = 5, value = "{value:volume}", action = "volume" },
  { text = "Mode", kind = "choice", choices = ["eco", "boost"], value = "{value:mode}", set = "mode" },
  { text = "More", menu = "more" },
  { text = "Door {value:door}", when = "{value:door}", page = "door" },
]
[menu.more]
items = [{ text = "PIN", kind = "text", secret = true, characters = "12", action = "pin" }, { text = "Settings", menu = "built-in" }]
[page.home]
text = "home"
on_key = { f2 = "lamp" }
[page.door]
text = "door"
[page.fire]
text = "fire"
priority = "alert"
when = "{value:fire}"
"#;

fn scene() -> Scene {
    Scene::new(&format!("{CHARACTERS}size = '20x4'{TABLES}"))
}

impl Scene {
    /// Sets the values that have been asked for since the last call, and gives the runs.
    fn runs(&mut self) -> Vec<Run> {
        let mut runs = Vec::new();
        for effect in std::mem::take(&mut self.effects) {
            match effect {
                Effect::Run(run) => match &run.action.kind {
                    ActionKind::Set(values) => {
                        let scope = LocalScope { outer: &self.readings, locals: &run.locals() };
                        let texts = Vec::from_iter(
                            values.iter().map(|(key, value)| (key, value.value(&scope).unwrap())),
                        );
                        texts.iter().for_each(|(key, text)| {
                            _ = self.readings.set_value(key, text, self.now)
                        });
                    }
                    _ => runs.push(run),
                },
                Effect::SetValue { key, text } => {
                    _ = self.readings.set_value(&key, &text, self.now)
                }
                _ => {}
            }
        }
        runs
    }

    pub(super) fn started(&mut self) -> String {
        let describe = |run: &Run| {
            format!(
                "{}{}",
                run.action.name,
                run.value.as_ref().map_or(String::new(), |value| format!("={value}"))
            )
        };
        self.runs().iter().map(describe).collect::<Vec<_>>().join(" ")
    }
}

#[test]
fn a_question_starts_on_no_and_no_returns_to_the_list() {
    let mut scene = scene();
    scene.readings.set_value("fire", "1", 0);
    assert_eq!(scene.tap("enter enter"), "██ Restart now? ████ >No Yes");
    assert!(
        scene.tap("enter").contains(">Restart") && scene.tap("enter back").contains(">Restart")
    );
    assert_eq!((scene.tap("back").as_str(), scene.started().as_str()), ("fire", ""));
    assert_eq!((scene.tap("long-back enter").as_str(), scene.started().as_str()), ("fire", ""));
    scene.tap("long-back down");
    assert_eq!(
        (scene.reads_at(61).as_str(), scene.tap("back").as_str(), scene.started().as_str()),
        ("fire", "fire", "")
    );
}

#[test]
fn the_glass_shows_that_an_action_runs_and_how_it_ended() {
    let mut scene = scene();
    assert!(scene.tap("enter enter down enter").starts_with("Restart: running"));
    let run = scene.runs().remove(0);
    scene.compositor.action_ended(&run, Ok(None), true, 0);
    assert!(scene.reads_at(1) == "Restart: done" && scene.reads_at(2).contains(">Restart"));
    scene.compositor.action_ended(&run, Err("no permission".into()), true, scene.now);
    assert_eq!(scene.reads_at(6), "Failed: no permission");
    assert!(
        scene.tap("enter").contains(">Restart"),
        "the key acted on a menu that it could not see"
    );
}

#[test]
fn a_publication_is_called_sent_since_that_is_all_that_mqtt_tells() {
    let keys =
        "on_key = { a = 'lamp' }\n[action.lamp]\npublish = { topic = 'lamp', payload = 'ON' }";
    let mut scene = Scene::new(&format!("{CHARACTERS}{keys}"));
    scene.tap("a");
    let run = scene.runs().remove(0);
    scene.compositor.action_ended(&run, Ok(None), true, 0);
    assert_eq!(scene.reads_at(1), "lamp: sent");
}

#[test]
fn no_remote_key_has_any_part_in_starting_a_command_that_is_not_remote() {
    let keys = ["enter", "enter", "down", "enter"];
    for remote in 0..=keys.len() {
        let mut scene = scene();
        for (index, key) in keys.iter().enumerate() {
            scene.trust = if index == remote { Trust::Remote } else { Trust::Local };
            scene.tap(key);
        }
        assert_eq!(
            scene.started(),
            if remote < keys.len() { "" } else { "reboot" },
            "key {remote}"
        );
    }
    let mut scene = scene();
    scene.trust = Trust::Remote;
    assert!(scene.tap("f1").contains("own keys"));
    scene.tap("f3 back enter back");
    scene.trust = Trust::Local;
    scene.tap("enter enter down enter");
    assert_eq!(scene.started(), "lamp reboot");
}

#[test]
fn a_slider_shows_its_source_and_keeps_a_persons_value_until_that_has_caught_up() {
    let mut scene = scene();
    assert!(
        scene.tap("enter down enter up").contains(">Restart Volume -")
            && scene.started().is_empty()
    );
    scene.readings.set_value("volume", "40%", 0);
    assert!(scene.tap("down enter up up").contains("50"));
    let runs = scene.runs();
    assert_eq!(
        Vec::from_iter(runs.iter().map(|run| run.value.as_deref())),
        [Some("45"), Some("50")]
    );
    assert!(scene.reads_at(30).contains("50"));
    scene.compositor.action_ended(&runs[1], Ok(None), true, scene.now);
    assert!(scene.reads_at(31).contains("50") && scene.reads_at(32).contains("40"));
}

#[test]
fn items_set_values_turn_to_pages_and_lead_to_other_menus_and_back() {
    let mut scene = scene();
    assert!(scene.tap("enter down down").contains(">Mode -"));
    scene.tap("enter enter");
    scene.runs();
    assert!(scene.reads_at(5).contains(">Mode boost"));
    assert!(scene.tap("down enter down enter").contains("Addresses"));
    assert!(scene.tap("back").contains(">Settings") && scene.tap("back").contains(">More"));
    assert!(!scene.reads_at(5).contains("Door"));
    scene.readings.set_value("door", "open", 0);
    assert!(scene.tap("down").contains(">Door open"));
    assert_eq!(scene.tap("enter"), "door");
    scene.tap("f2");
    assert_eq!(scene.started(), "");
    assert!(scene.tap("enter").contains("Mode eco"));
}

#[test]
fn a_secret_is_handed_over_once_and_no_listener_hears_a_key_of_a_menu() {
    let mut scene = scene();
    scene.compositor.keys.listen(7, ["1", "2", "f1", "f9", "long-1"].map(String::from).into());
    scene.tap("f1 1 f9");
    assert_eq!(scene.told(), ["7:1", "7:f9"]);
    scene.tap("enter up enter enter 1 2 long-1 f9 1 enter");
    assert!(!scene.effects.iter().any(|effect| matches!(effect, Effect::Deliver(_))));
    assert_eq!(scene.started(), "pin=121");
    assert!(!scene.tap("back").contains('*'));
}

#[test]
fn a_held_key_repeats_only_an_action_that_asks_for_it() {
    for (key, expected) in [("f1", "louder louder louder"), ("f3", "lamp"), ("f2", "lamp")] {
        let mut scene = scene();
        [Stroke::Down, Stroke::Repeat, Stroke::Repeat, Stroke::Up]
            .into_iter()
            .for_each(|stroke| scene.stroke(key, stroke));
        assert_eq!(scene.started(), expected);
    }
}

#[test]
fn only_a_value_that_an_item_could_give_is_let_through() {
    let menus = scene().panel.settings.menus;
    let cases = [
        ("volume", Some("55"), true),
        ("volume", Some("101"), false),
        ("volume", Some("5; reboot"), false),
        ("volume", Some("5 "), false),
        ("volume", Some("-0"), false),
        ("volume", None, false),
        ("pin", Some("121"), true),
        ("pin", Some("3"), false),
        ("pin", Some(&"1".repeat(33)), false),
        ("reboot", None, true),
        ("reboot", Some(""), false),
        ("lamp", None, true),
        ("lamp", Some("on"), false),
    ];
    for (action, value, expected) in cases {
        assert_eq!(
            crate::menu::check_action_value(&menus, action, value).is_ok(),
            expected,
            "{action} {value:?}"
        );
    }
}

#[test]
fn mistakes_in_menus_and_actions_are_named() {
    let report = |tables: &str| match TestPanel::read(&format!("{CHARACTERS}{tables}")) {
        Ok(panel) => {
            panel.warnings.iter().map(|warning| format!("warning: {}", warning.message)).collect()
        }
        Err(errors) => errors.to_string(),
    };
    let item = |keys: &str| {
        format!(
            "[action.a]\ncommand = 'x'\nconfirm = '?'\n[menu.m]\nitems = [{{ text = 'x', {keys} }}]"
        )
    };
    let cases = [
        ("menu = 'mian'\n[menu.main]\nitems = ['x']".into(), "did you mean \"main\""),
        ("[menu.off]\nitems = ['x']".into(), "a meaning of its own"),
        ("on_key = { f1 = 'a' }".into(), "add a [action.NAME] table"),
        ("[action.a]\ncommand = 'x'\npage = 'status'".into(), "needs one thing to do"),
        (
            "[action.a]\ncommand = 'echo {value:x}'".into(),
            "warning: a command takes no placeholders",
        ),
        ("[source.a]\ncommand = []".into(), "a list of a program"),
        (item("kind = 'slider', action = 'a'"), "cannot ask first"),
        (item("set = 'k'"), "add a kind"),
        (item("kind = 'text', secret = true, set = 'k'"), "any program can read"),
        (
            item("kind = 'text', value = '{value:v|upper}', action = 'a'"),
            "warning: any program can fill in",
        ),
    ];
    for (tables, expected) in cases {
        assert!(report(&tables).contains(expected), "{tables}: {}", report(&tables));
    }
}

const SHIFTING: &str = r#"
menu = "main"
[action.play]
command = "play"
[action.halt]
command = "halt"
[menu.main]
items = [
  { text = "Play", when = "not {value:playing}", action = "play" },
  { text = "Shut down", action = "halt" },
]
"#;

#[test]
fn a_key_just_after_the_list_has_changed_under_the_cursor_runs_nothing() {
    for (before, after, seconds_later, started) in
        [("", "1", 0, ""), ("1", "", 0, ""), ("", "1", 1, "halt"), ("", "", 0, "play")]
    {
        let mut scene = Scene::new(&format!("{CHARACTERS}size = '20x4'{SHIFTING}"));
        scene.readings.set_value("playing", before, 0);
        scene.tap("enter");
        scene.readings.set_value("playing", after, 0);
        scene.target_at(0);
        scene.target_at(seconds_later);
        scene.tap("enter");
        assert_eq!(scene.started(), started);
        if started.is_empty() {
            scene.tap("enter");
            assert_eq!(scene.runs().len(), 1);
        }
    }
}

const OLED: &str = "controller = 'ssd1306'\n";

#[test]
fn a_key_on_a_dark_glass_only_lights_it_and_a_menu_is_never_dark() {
    let dark_page = "[page.dark]\ntext = 'x'\nbacklight = 0";
    let night = "backlight = { night = { from = '22:00', to = '06:00', level = 0 } }";
    for (keys, page) in [(night, ""), ("backlight = { level = 0 }", ""), ("", dark_page)] {
        let mut scene = Scene::new(&format!("{OLED}{keys}{SHIFTING}{page}"));
        assert_eq!(scene.target_at(0).modes.backlight, 0);
        scene.tap("enter");
        assert_eq!(scene.compositor.overlays.menus().open_owner(), None);
        assert_eq!(scene.target_at(1).modes.backlight, 30);
        scene.tap("enter");
        assert!(scene.target_at(50).modes.backlight >= 30 && scene.compositor.overlays.has_menu());
        assert_eq!((scene.target_at(200).modes.backlight, scene.started().as_str()), (0, ""));
    }
}

#[test]
fn an_alert_is_lit_unless_its_own_backlight_or_the_power_says_otherwise() {
    let alert = "[page.fire]\ntext = 'fire'\npriority = 'alert'\n";
    let cases = [
        ("", "", Feature::Backlight(0), 100),
        ("backlight = { level = 60 }", "", Feature::Backlight(0), 60),
        ("", "", Feature::Backlight(5), 5),
        ("", "backlight = 0", Feature::Backlight(80), 0),
        ("", "", Feature::Power(false), 0),
    ];
    for (panel, own, feature, level) in cases {
        let mut scene = Scene::new(&format!("{OLED}{panel}\n{alert}{own}"));
        scene.compositor.set(feature, 0).unwrap();
        assert_eq!(scene.target_at(0).modes.backlight, level, "{panel}{own}");
    }
}

#[test]
fn a_running_action_does_not_hide_an_alert() {
    for (keys, alert_comes_first) in
        [("f3", true), ("f3", false), ("enter enter down enter", false)]
    {
        let mut scene = scene();
        scene.readings.set_value("fire", if alert_comes_first { "1" } else { "" }, 0);
        assert!(scene.tap(keys).contains("running"));
        assert_eq!(scene.reads_at(2).contains("running"), !alert_comes_first);
        scene.readings.set_value("fire", "1", 0);
        assert_eq!(scene.reads_at(3), "fire");
    }
}

#[test]
fn a_menu_of_one_item_opens_at_it_with_its_present_value() {
    let menu = |item: &str| {
        let tables = format!("[action.pay]\ncommand = 'pay'\n[menu.m]\nitems = [{item}]");
        Scene::new(&format!("{CHARACTERS}menu = 'm'\n{tables}"))
    };
    let mut scene = menu("{ text = 'Code', kind = 'text', action = 'pay' }");
    scene.tap("enter 4 2 enter");
    assert_eq!(
        (scene.started().as_str(), scene.compositor.overlays.menus().open_owner()),
        ("pay=42", None)
    );

    let mut scene =
        menu("{ text = 'Sum', kind = 'number', value = '{value:sum}', action = 'pay' }");
    scene.tap("enter");
    for sum in ["17", "25"] {
        scene.readings.set_value("sum", sum, 0);
        assert!(scene.reads_at(0).contains(sum));
    }
    scene.target_at(2);
    scene.tap("enter");
    assert_eq!(scene.started(), "pay=25");
}

#[test]
fn a_secret_on_digits_is_dashes() {
    let menu = "menu = 'm'\n[menu.m]\nitems = [{ text = 'PIN', kind = 'text', secret = true }]";
    let mut scene = Scene::new(&format!("board = 'pdc-6x1'\n{menu}"));
    assert!(scene.tap("enter 4 2 7").starts_with("---"), "{}", scene.reads_at(0));
}
