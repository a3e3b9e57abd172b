//! Under a limit on its memory, the daemon draws or refuses, and lives.

use zbus::message::Type;

use crate::rig::*;

fn convert(rig: &Rig, arguments: &str) {
    succeed(rig.command("convert").args(arguments.split(' ')));
}

#[tokio::test]
async fn twelve_large_pictures_at_once_are_each_drawn_or_refused() {
    let rig = Rig::new(DOTS);
    convert(&rig, "-seed 1 -size 1530x1530 xc: +noise Random -quality 1 png24:noise.png");
    let call = Client::message("dots", "Canvas.SetImage", &(rig.read("noise.png"), Options::new()));
    assert!(call.data().len() > 7_000_000);
    rig.limit_memory(ADDRESS_SPACE, 60);
    let (mut clients, mut replies) = (Vec::new(), Vec::new());
    rig.pause();
    for _ in 0..12 {
        let client = rig.connect().await;
        replies.push(client.send_all(vec![call.clone()]).await);
        clients.push(client);
    }
    rig.resume();
    let mut drawn = 0;
    for reply in replies {
        let reply = &reply.await[0];
        drawn += usize::from(reply.message_type() == Type::MethodReturn);
        let header = reply.header();
        assert!(
            header.error_name().is_none_or(|name| name.ends_with("LimitsExceeded")),
            "{reply:?}"
        );
    }
    assert!(drawn > 0);
    rig.lcdbus("image dots noise.png");
}

#[tokio::test]
async fn clients_that_fill_the_shared_budget_leave_room_for_small_calls() {
    let rig = Rig::new(DOTS);
    // A reload that waits for a pipe holds up its client's later calls.
    std::fs::remove_file(rig.path("lcdbus.toml")).unwrap();
    nix::unistd::mkfifo(&rig.path("lcdbus.toml"), nix::sys::stat::Mode::S_IRWXU).unwrap();
    let large = (vec![0u8; 15 << 20], Options::new());
    let mut clients = Vec::new();
    for _ in 0..2 {
        let client = rig.connect().await;
        let picture = || Client::message("dots", "Canvas.SetImage", &large);
        drop(
            client
                .send_all(vec![Client::message(ROOT, "Manager.Reload", &()), picture(), picture()])
                .await,
        );
        clients.push(client);
    }
    let refusal = clients[0].call("dots", "Canvas.SetImage", &large).await.unwrap_err();
    assert!(refusal.contains("(40 MiB) of unanswered calls a client"), "{refusal}");
    let refusal = rig.connect().await.call("dots", "Canvas.SetImage", &large).await.unwrap_err();
    assert!(refusal.contains("(64 MiB) of unanswered calls from all clients"), "{refusal}");
    rig.lcdbus("text dots Alive");
}

#[tokio::test]
async fn screens_that_would_fill_the_memory_are_refused_and_can_still_be_cleared() {
    let rig = Rig::untraced(DOTS);
    rig.limit_memory(DATA, 24);
    let (mut clients, mut refusal) = (Vec::new(), None);
    'filling: for _ in 0..4 {
        let client = rig.connect().await;
        for _ in 0..16 {
            let screen = client
                .create_screen("dots", Options::from([("priority", "background".into())]))
                .await
                .unwrap();
            for id in 0..15 {
                let options = Options::from([
                    ("text", format!("{id:<60000}.").into()),
                    ("overflow", "cut".into()),
                ]);
                if let Err(error) = client
                    .call(&screen, "Canvas.SetWidget", &(id.to_string(), "text", options))
                    .await
                {
                    client.call(&screen, "Canvas.Clear", &()).await.unwrap();
                    refusal = Some(error);
                    break 'filling;
                }
            }
        }
        clients.push(client);
    }
    assert!(refusal.is_some_and(|refusal| refusal.contains("short of memory")));
    rig.lcdbus("text dots Alive");
}

/// The estimate is the one that a refusal states. What is really taken is the growth of the peak.
#[test]
fn no_decoder_takes_more_memory_than_was_estimated() {
    let rig = Rig::idle(DOTS);
    convert(
        &rig,
        "-seed 1 -size 60x40 plasma: -alpha set -channel A -fx i/w +channel -sample 2400x1600 -depth 8 in.pam",
    );
    let flavours = [
        "png32:",
        "-interlace PNG png64:",
        "-sampling-factor 4:2:0 jpeg:",
        "-sample 1800x1600! -sampling-factor 4:4:4 jpeg:",
        "-sample 1800x1600! -colorspace CMYK jpeg:",
        "-interlace JPEG -sampling-factor 4:4:4 jpeg:",
        "-interlace JPEG -colorspace CMYK jpeg:",
        "-interlace JPEG -colorspace Gray jpeg:",
        "-alpha off webp:",
        "webp:",
        "-define webp:lossless=true -define webp:method=0 webp:",
        "-alpha off -define webp:lossless=true -define webp:method=0 webp:",
        "-alpha off ( +clone -flip ) webp:",
        "( +clone -flip ) webp:",
        "( +clone -flip ) -define webp:lossless=true -define webp:method=0 webp:",
        "-alpha off +dither -posterize 4 gif:",
        "-alpha off +dither -posterize 4 -interlace GIF gif:",
        "bmp:",
        "-alpha off +dither -posterize 4 -type palette -compress RLE bmp3:",
        "-threshold 50% pbm:",
        "-depth 16 pgm:",
        "ppm:",
        "-threshold 50% xbm:",
    ];
    let mut misses = Vec::new();
    for flavour in flavours {
        convert(&rig, &format!("in.pam {flavour}large"));
        let (options, format) = flavour.rsplit_once(' ').unwrap_or(("-strip", flavour));
        convert(&rig, &format!("in.pam {options} -sample 64x64! {format}small"));
        let file_kb = rig.read("large").len() as u32 >> 10;
        let daemon = Rig::new(DOTS);
        let send =
            |file: &str| daemon.feed(&format!("image dots {}", rig.path(file).display()), b"");
        // The decoder's code is in memory after this, and does not count.
        assert!(send("small").status.success(), "{flavour}");
        let before = daemon.process_status("VmRSS");
        assert!(send("large").status.success(), "{flavour}");
        let taken_kb = daemon.process_status("VmHWM").saturating_sub(before + file_kb);

        daemon.limit_memory(DATA, 9 + 2 * file_kb.div_ceil(1024));
        let refusal = text_of(&send("large").stderr);
        let stated = refusal
            .split_once("takes ")
            .and_then(|(_, rest)| rest.split(' ').next()?.parse::<u32>().ok());
        let estimate_kb = stated.unwrap_or_else(|| panic!("{flavour}: {refusal}")) << 10;
        println!("{flavour} {taken_kb} kB of {estimate_kb}");
        if taken_kb > estimate_kb + 1024 {
            misses.push((flavour, taken_kb, estimate_kb));
        }
    }
    assert_eq!(misses, []);
}

#[test]
fn a_pages_picture_needs_only_the_memory_that_it_takes_and_a_lack_is_no_error() {
    let rig = Rig::new(DOTS);
    convert(&rig, "-size 60x40 xc:black -sample 6000x4000 -type truecolor baseline.jpg");
    convert(&rig, "baseline.jpg -type truecolor -interlace JPEG progressive.jpg");
    rig.limit_memory(DATA, 60);
    let reload_with = |file: &str| {
        rig.write(
            "lcdbus.toml",
            format!("{DOTS}[page.a]\nwidgets = [{{ kind = 'image', file = '{file}' }}]"),
        );
        rig.lcdbus("reload");
        (rig.reads("dots").matches('#').count(), rig.status("dots")["warnings"].to_string())
    };
    assert_eq!(reload_with("baseline.jpg"), (96 * 64, "[]".into()));
    let (lit, warnings) = reload_with("progressive.jpg");
    assert!(lit < 10 && warnings.contains("a dash shows in place of a picture"), "{warnings}");
}
