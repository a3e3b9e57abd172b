//! Large layouts wait for a job, and the glass shows the same as it would without one.

use super::*;

fn with_jobs(keys: &str) -> Scene {
    let mut scene = Scene::new(&format!("{CHARACTERS}size = '16x2'\n{keys}"));
    scene.compositor.screens.use_layout_jobs(LARGEST_INLINE_LAYOUT);
    scene
}

fn long(word: &str) -> String {
    format!("{word}\n\n").repeat(2000)
}

fn run_job(scene: &mut Scene) {
    let job = scene.compositor.screens.take_layout_job().unwrap();
    scene.compositor.screens.finish_layout_job(job.run(None));
}

#[test]
fn a_large_screen_that_comes_into_view_leaves_the_last_frame_and_keeps_its_whole_turn() {
    let mut scene = with_jobs("");
    let set = vec![scene.text_item("a", &long("large"))];
    scene.apply(Change::Widgets { remove: Vec::new(), set }).unwrap();
    let edit = |base: &mut ScreenOptions| {
        (base.dwell, base.arrival) = (Some(5 * SECOND), Arrival::InCreationOrder)
    };
    scene.compositor.screens.edit_options(ScreenId::Base, edit).unwrap();
    scene.open("small", ScreenOptions::default());
    assert_eq!([0, 5, 8].map(|second| scene.reads_at(second)), ["small"; 3]);
    run_job(&mut scene);
    assert_eq!([8, 12, 13].map(|second| scene.reads_at(second)), ["large", "large", "small"]);
    assert!(scene.compositor.screens.take_layout_job().is_none());
}

#[test]
fn a_page_whose_long_value_keeps_changing_shows_each_one_that_was_laid_out() {
    let mut scene = with_jobs("[page.a]\ntext = '{value:v}'");
    scene.readings.set_value("v", &long("one"), 0);
    assert_eq!(scene.reads_at(0), "");
    let job = scene.compositor.screens.take_layout_job().unwrap();
    scene.readings.set_value("v", &long("two"), 0);
    assert_eq!(scene.reads_at(0), "");
    scene.compositor.screens.finish_layout_job(job.run(None));
    assert_eq!((scene.reads_at(0).as_str(), scene.next_change), ("one", Some(0)));
    assert_eq!(scene.reads_at(0), "one");
    run_job(&mut scene);
    assert_eq!(scene.reads_at(0), "two");
}

#[test]
fn a_job_for_an_old_glass_or_an_old_text_is_not_used() {
    let mut scene = with_jobs("");
    scene.apply(Change::Text(long("a word that wraps"))).unwrap();
    scene.reload(&format!("{CHARACTERS}size = '20x2'"));
    for change in
        [(|scene| scene.reload(&format!("{CHARACTERS}size = '8x2'"))) as fn(&mut Scene), |scene| {
            scene.apply(Change::Line(1, "new".into())).unwrap()
        }]
    {
        scene.reads_at(0);
        let job = scene.compositor.screens.take_layout_job().unwrap();
        change(&mut scene);
        scene.compositor.screens.finish_layout_job(job.run(None));
        assert_eq!(scene.reads_at(0), "");
    }
    run_job(&mut scene);
    assert_eq!(scene.reads_at(0), "a word new");
}

#[test]
fn the_status_page_needs_no_job_even_when_its_graph_is_full() {
    let mut scene = Scene::new(&format!("{GRAPHIC}font = 'sans'\nstatus_page = true"));
    scene.compositor.screens.use_layout_jobs(LARGEST_INLINE_LAYOUT);
    scene.readings.record(&Source::Hostname, Ok(Reading::new("raspberrypi", 0)));
    for source in scene.panel.settings.used_sources().all {
        if scene.readings.get(&source).is_none() {
            scene.readings.record(&source, Ok(Reading::new("0000", 0)));
        }
    }
    for _ in 0..300 {
        scene.readings.record(&Source::Cpu, Ok(Reading::new("12", 0)));
    }
    assert!(!scene.dots_at(0).is_blank());
    assert!(!scene.compositor.screens.is_behind());
}
