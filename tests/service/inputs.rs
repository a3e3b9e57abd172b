//! Text, pictures and readings as people bring them, through the real programs.

use crate::rig::*;

fn convert(rig: &Rig, arguments: &str) {
    succeed(rig.command("convert").args(arguments.split('|')));
}

/// The glass as rows of `#` and `.`, and what the command said.
fn show(rig: &Rig, arguments: &str) -> (Vec<String>, String) {
    let output = rig.feed(&format!("image dots {arguments}"), b"");
    assert!(output.status.success(), "{}", text_of(&output.stderr));
    (rig.lcdbus("snapshot dots -").lines().map(Into::into).collect(), text_of(&output.stderr))
}

fn lit(art: &[String]) -> usize {
    art.concat().matches('#').count()
}

#[test]
fn words_may_start_with_a_hyphen_and_hold_escapes() {
    let rig = Rig::new(TEXT);
    rig.lcdbus("text text Out -3.5 -> -2,5°C --screen mine");
    assert_eq!(rig.reads("text"), "Out -3.5 ->|-2,5°C");
    rig.lcdbus(r"text text --escapes a\nb --screen mine");
    assert_eq!(rig.reads("text"), "a|b");
    assert_eq!(rig.refused("text text a --scren mine").0, 2);
    rig.feed("text text - --follow --screen mine", b"\x0c1\n2\n\x0c3\n");
    assert_eq!(rig.reads("text"), "3");
    rig.lcdbus("widget|text|log|rows|--screen|mine|rows=[{ left = 'CPU', right = 5 }, 'two']");
    assert_eq!(rig.reads("text"), "CPU            5|two");
}

#[test]
fn a_value_lapses_and_status_says_what_cannot_be_evaluated() {
    let rig = Rig::new(&format!("{TEXT}[page.hot]\nwhen = '{{value:t}} > 75'\ntext = 'hot'"));
    for _ in 0..2 {
        rig.lcdbus("set t warm");
        assert!(
            rig.lcdbus("status text")
                .contains("page hot: in when, {value:t} and 75 are not both numbers")
        );
        rig.lcdbus("set|t|80 °C");
        assert_eq!(
            (rig.reads("text"), &rig.status("text")["warnings"]),
            ("hot".into(), &serde_json::json!([]))
        );
    }
    assert_eq!(rig.log().matches("are not both numbers").count(), 1);
    rig.lcdbus("set t 90 --expire-ms 1");
    eventually(|| rig.reads("text").is_empty());
}

#[test]
fn a_source_follows_its_file_and_the_clock_its_zone() {
    let mut rig = Rig::idle("");
    let (file, zone) = (rig.path("weather.json"), rig.path("zone"));
    let source =
        format!("[source.out]\nfile = '{}'\njson = '/t'\nevery_seconds = 1\n", file.display());
    rig.write(
        "lcdbus.toml",
        format!("{TEXT}{source}[page.a]\ntext = \"{{source:out}} {{time:%z}}\\n{{time:%z %S}}\""),
    );
    // A TZif file of version 1, with one offset and no changes.
    let zone_at = |hours: i32| {
        [
            b"TZif".as_slice(),
            &[0; 35],
            &[1, 0, 0, 0, 4],
            &(hours * 3600).to_be_bytes(),
            b"\0\0ABC\0",
        ]
        .concat()
    };
    rig.write("zone", zone_at(1));
    rig.start(&[("TZ", zone.to_str().unwrap())]);
    eventually(|| rig.reads("text").starts_with("- +0100|+0100"));
    rig.write("weather.json", r#"{"t": 3.5}"#);
    rig.write("zone", zone_at(9));
    eventually(|| rig.reads("text").starts_with("3.5") && rig.reads("text").contains("|+0900"));
    rig.write("weather.json", b"{\"t\": \"4\xb0\"}");
    eventually(|| {
        rig.reads("text").starts_with("4°") && rig.log().contains("was read as windows-1252")
    });
    rig.write("weather.json", vec![b' '; (1 << 20) + 1]);
    eventually(|| rig.lcdbus("status text").contains("(1 MiB)"));
}

#[test]
fn preview_needs_no_service_and_follows_the_file() {
    let rig = Rig::idle(&format!(
        "{TEXT}{DOTS}[page.a]\npanel = ['text', 'dots']\ntext = '{{value:v}} {{cpu}}'"
    ));
    assert_eq!(
        rows(&rig.lcdbus("preview lcdbus.toml --panel text --set v=hi --set cpu=95 -o -")),
        "hi 95"
    );
    rig.lcdbus("preview lcdbus.toml -o all.png");
    assert!(rig.read("all.png").starts_with(b"\x89PNG"));
    assert!(rig.refused("preview lcdbus.toml --page b").1.contains("there is no page \"b\""));
    let _watcher = Process(
        rig.command(LCDBUS)
            .args("preview lcdbus.toml --panel text --watch -o live.txt".split(' '))
            .stderr(std::fs::File::create(rig.path("said")).unwrap())
            .spawn()
            .unwrap(),
    );
    let shows = |text: &str| {
        std::fs::read_to_string(rig.path("live.txt")).is_ok_and(|live| rows(&live) == text)
    };
    rig.write("lcdbus.toml", format!("{TEXT}[page.a]\ntext = 'one'"));
    eventually(|| shows("one"));
    rig.write("lcdbus.toml", format!("{TEXT}[page"));
    eventually(|| text_of(&rig.read("said")).contains("lcdbus.toml:6:"));
    rig.write("lcdbus.toml", format!("{TEXT}[page.a]\ntext = 'second'"));
    eventually(|| shows("second"));
}

#[test]
fn a_picture_keeps_its_content_unless_an_option_says_otherwise() {
    let rig = Rig::new(DOTS);
    for (ground, ink) in
        [("none", "white"), ("none", "yellow"), ("white", "yellow"), ("darkred", "darkblue")]
    {
        convert(
            &rig,
            &format!(
                "-size|32x32|xc:{ground}|+antialias|-fill|{ink}|-draw|rectangle 8,8 15,15|icon.png"
            ),
        );
        assert_eq!(lit(&show(&rig, "icon.png").0), 64, "{ink} on {ground}");
    }
    let (art, said) = show(&rig, "icon.png --threshold 50");
    assert!(lit(&art) == 32 * 32 && said.contains("came out solid"), "{said}");

    for (ground, ink, is_on) in
        [("white", "black", b'#'), ("none", "black", b'#'), ("black", "white", b'.')]
    {
        convert(
            &rig,
            &format!(
                "-size|1000x1000|xc:{ground}|+antialias|-fill|{ink}|-draw|rectangle 0,499 999,500|-draw|rectangle 300,0 301,999|lines.png"
            ),
        );
        let art = show(&rig, "lines.png").0;
        let square: Vec<&[u8]> = art.iter().map(|row| &row.as_bytes()[32..96]).collect();
        assert!(
            (125..=130).contains(&square.concat().iter().filter(|dot| **dot == is_on).count()),
            "{art:#?}"
        );
    }
    assert!(show(&rig, "lines.png --threshold 50 --invert").1.contains("came out blank"));

    convert(
        &rig,
        "-size|64x64|xc:white|+antialias|-fill|darkred|-draw|rectangle 8,8 31,55|-fill|darkblue|-draw|rectangle 32,8 55,55|logo.png",
    );
    assert_eq!(
        show(&rig, "logo.png").0[30].trim_matches('.'),
        format!("{}.{}", "#".repeat(23), "#".repeat(24))
    );
}

#[test]
fn webp_ico_and_svg_are_drawn_and_an_svg_opens_no_file() {
    let rig = Rig::new(DOTS);
    for file in ["a.webp", "a.ico"] {
        convert(&rig, &format!("-size|32x32|xc:white|+antialias|-draw|rectangle 8,8 15,15|{file}"));
        assert_eq!(lit(&show(&rig, file).0), 64, "{file}");
    }
    // Opening this pipe would hang.
    nix::unistd::mkfifo(&rig.path("pipe"), nix::sys::stat::Mode::S_IRWXU).unwrap();
    rig.write("a.svg", r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 8 8"><rect width="4" height="2"/><image href="pipe" width="8" height="8"/></svg>"#);
    let (art, said) = show(&rig, "a.svg");
    assert!(lit(&art) == 32 * 16 && said.contains("<image> in the SVG is left out"), "{said}");
    rig.write(
        "lcdbus.toml",
        format!("{DOTS}[page.a]\nwidgets = [{{ kind = 'image', file = 'a.svg' }}]"),
    );
    assert!(rig.refused("reload").1.contains("does not draw SVG"));
}

#[test]
fn an_image_that_would_exhaust_the_memory_is_refused() {
    let rig = Rig::new(DOTS);
    convert(&rig, "-size|60x40|xc:red|-interlace|JPEG|photo.jpg");
    let mut photo = rig.read("photo.jpg");
    let frame = photo.windows(2).position(|marker| marker == [0xff, 0xc2]).unwrap();
    photo.splice(frame + 5..frame + 9, [4000u16, 6000].into_iter().flat_map(u16::to_be_bytes));
    rig.write("photo.jpg", photo);
    succeed(rig.command("prlimit").args([
        "--data=134217728",
        "--pid",
        &rig.daemon.as_ref().unwrap().0.id().to_string(),
    ]));
    assert!(rig.refused("image dots photo.jpg").1.contains("which the service does not have"));
    rig.lcdbus("text dots Alive");
}

#[test]
fn an_icon_may_hold_any_kind_of_png() {
    let rig = Rig::new(DOTS);
    for kind in ["png24:", "png8:", "png32:", "-type|grayscale|png:"] {
        convert(
            &rig,
            &format!("-size|32x32|xc:white|+antialias|-draw|rectangle 8,8 15,15|{kind}a.png"),
        );
        let png = rig.read("a.png");
        let directory = [0, 0, 1, 0, 1, 0, 32, 32, 0, 0, 1, 0, 32, 0];
        rig.write(
            "a.ico",
            [&directory[..], &(png.len() as u32).to_le_bytes(), &[22, 0, 0, 0], &png].concat(),
        );
        assert_eq!(lit(&show(&rig, "a.ico").0), 64, "{kind}");
    }
}

#[test]
fn an_svg_is_known_however_it_is_written_and_whatever_it_leaves_out_is_named() {
    let rig = Rig::new(DOTS);
    let names = r#"xmlns="http://www.w3.org/2000/svg" xmlns:svg="http://www.w3.org/2000/svg""#;
    for (part, left_out) in [
        ("<!-- <text > -->", ""),
        ("<text\tx='1'>a</text>", "text"),
        ("<text\r\nx='1'>a</text>", "text"),
        ("<svg:text>a</svg:text>", "text"),
        ("<foreignObject/>", "foreignObject"),
    ] {
        let comment = "x".repeat(5000);
        rig.write("a.svg", format!("<!--{comment}--><svg {names} viewBox='0 0 8 8'><rect width='4' height='2'/>{part}</svg>"));
        succeed(rig.command("sh").args(["-c", "gzip <a.svg >a.svgz"]));
        for file in ["a.svg", "a.svgz"] {
            let (art, said) = show(&rig, file);
            assert_eq!(
                (lit(&art), said.split(['<', '>']).nth(1).unwrap_or("")),
                (32 * 16, left_out),
                "{part}"
            );
        }
    }
}

#[test]
fn a_pale_shape_shows_its_outline_and_black_lines_part_dark_fills() {
    let rig = Rig::new(DOTS);
    convert(
        &rig,
        "-size|64x64|xc:none|-fill|#dceeff|-draw|rectangle 8,8 55,31|-fill|#103080|-draw|rectangle 20,44 27,51|cloud.png",
    );
    assert_eq!(lit(&show(&rig, "cloud.png").0), 2 * (48 + 22) + 8 * 8);

    let berries: String = [(14, 28), (32, 28), (50, 28), (14, 48), (32, 48), (50, 48)]
        .map(|(x, y)| format!("circle {x},{y} {x},{} ", y + 10))
        .concat();
    let leaves = "fill '#75a928' ellipse 21,9 12,7 0,360 ellipse 43,9 12,7 0,360";
    for red in ["#bc1142", "#601818"] {
        let drawing = format!("scale 8,8 stroke-width 2 {berries} {leaves}");
        convert(
            &rig,
            &format!(
                "-size|512x512|xc:white|-stroke|black|-fill|{red}|-draw|{drawing}|-resize|64x64|logo.png"
            ),
        );
        let art = show(&rig, "logo.png").0;
        let through_the_middle = art[28].trim_matches('.').split('.');
        assert_eq!(through_the_middle.filter(|run| run.len() > 10).count(), 3, "{art:#?}");
    }
}
