//! Lists of this machine, recent values, actions that compute, and sample replies in a preview.

use nix::sys::signal::Signal;

use crate::rig::*;

#[test]
fn the_lists_of_disks_and_interfaces_agree_with_the_single_readings() {
    let rig = Rig::new(&format!(
        "{TEXT}[page.a]\nrows = [
           {{ each = '{{disks}}', when = \"{{item:mount}} == '/' and {{item:size}} == {{disk_size}}\", left = 'root' }},
           {{ each = '{{interfaces}}', when = '{{addresses}} contains {{item:address}}', limit = 1, left = 'net', empty = 'net' }},
         ]"
    ));
    rig.shows("text", "root net");
}

#[test]
fn recent_values_outlast_a_reload_and_a_restart_and_with_keep_a_reboot() {
    let config = format!(
        "{TEXT}[source.a]\nfrom = '{{value:v}}'\nrecent = 3\n[source.b]\nfrom = '{{value:v}}'\nrecent = 2\nkeep = true\n\
         [page.a]\nrows = [{{ left = '<{{source:a}}>' }}, {{ left = '<{{source:b}}>' }}]"
    );
    let mut rig = Rig::new(&config);
    ["1", "2", "3"].iter().for_each(|text| drop(rig.lcdbus(&format!("set v {text}"))));
    rig.reload_with(&config.replace("recent = 3", "recent = 4"));
    rig.lcdbus("set v 4");
    assert_eq!(rig.reads("text"), "<4, 3, 2, 1>|<4, 3>");
    rig.restart(Signal::SIGTERM);
    assert_eq!(rig.reads("text"), "<4, 3, 2, 1>|<4, 3>");
    rig.reboot(Signal::SIGTERM);
    assert_eq!(rig.reads("text"), "<>|<4, 3>");
}

#[test]
fn an_actions_values_all_see_those_from_before_and_none_is_set_if_one_fails() {
    let rig = Rig::new(&format!(
        "{TEXT}on_key = {{ f1 = 'next' }}\n[action.next]\n\
         set = {{ n = {{ formula = '{{value:n|default(0)}} + 1' }}, last = '{{value:n}}', plain = '{{\"a\": 1}}' }}\n\
         [page.a]\ntext = '{{value:n}} {{value:last}} {{value:plain}}'"
    ));
    rig.press("text", "f1 f1 f1");
    rig.shows("text", "3 2 {\"a\": 1}");
    rig.lcdbus("set n many");
    rig.press("text", "f1");
    rig.shows("text", "Failed");
    rig.press("text", "back");
    rig.shows("text", "many 2");
}

#[test]
fn check_warns_of_a_placeholder_in_a_key_that_takes_none() {
    let rig = Rig::idle(&format!(
        "{TEXT}goodbye = 'Bye from {{hostname}}'\n[source.a]\ncommand = 'echo {{time}}'\n[page.a]\ntext = '{{source:a}}'"
    ));
    let said = text_of(&rig.feed("check lcdbus.toml", b"").stderr);
    assert!(said.contains("goodbye takes no placeholder") && said.lines().count() == 1, "{said}");
}

#[test]
fn a_preview_takes_a_sample_reply_or_one_value_for_a_source() {
    let rig = Rig::idle(&format!(
        "{TEXT}[source.a]\nurl = 'http://127.0.0.1:9/'\njson = '/t'\nscale = 2\n[page.a]\ntext = '<{{source:a}}>'"
    ));
    rig.write("reply.json", "{\"t\": 4}");
    for (setting, expected) in [("@reply.json", "<8>"), ("{\"t\":5}", "<10>"), ("7", "<7>")] {
        assert!(
            rig.lcdbus(&format!("preview lcdbus.toml -o - --set source:a={setting}"))
                .contains(expected),
            "{setting}"
        );
    }
    assert!(
        rig.refused("preview lcdbus.toml --set source:a=@none").1.contains("none cannot be read")
    );
}
