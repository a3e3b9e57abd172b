//! Image files as other programs write them. ImageMagick makes each from one known picture.

use crate::rig::*;

fn convert(rig: &Rig, arguments: &str) {
    succeed(rig.command("convert").args(arguments.split(' ')));
}

/// Blocks of 8x8, which survive JPEG, and which no turn or flip maps onto themselves.
fn picture(rig: &Rig) -> Vec<u8> {
    let mut random = fastrand::Rng::with_seed(1);
    let blocks: Vec<u8> = (0..128).map(|_| if random.bool() { 0xff } else { 0 }).collect();
    let picture =
        [b"P4\n128 64\n".to_vec(), blocks.chunks(16).flat_map(|row| row.repeat(8)).collect()]
            .concat();
    rig.write("in.pbm", &picture);
    picture
}

fn shown(rig: &Rig, file: &str) -> Vec<u8> {
    rig.lcdbus("clear dots");
    rig.lcdbus(&format!("image dots {file}"));
    rig.dots("dots")
}

#[test]
fn every_format_and_flavour_shows_dot_for_dot_whatever_its_ending() {
    let rig = Rig::new(DOTS);
    let picture = picture(&rig);
    let flavours = [
        "png8:",
        "png24:",
        "png48:",
        "png64:",
        "-define png:color-type=0 -define png:bit-depth=16 png:",
        "-interlace PNG png:",
        "-transparent white -background black -alpha background png32:",
        "-transparent white png8:",
        "-transparent white gif:",
        "-interlace GIF gif:",
        "-type bilevel bmp3:",
        "-type truecolor bmp:",
        "-type palette -compress RLE bmp3:",
        "-compress none -set comment hello pbm:",
        "-set comment hello pbm:",
        "-depth 16 pgm:",
        "-compress none ppm:",
        "xbm:",
        "jpeg:",
        "-interlace JPEG -type truecolor jpeg:",
        "-colorspace CMYK jpeg:",
    ];
    for flavour in flavours {
        convert(&rig, &format!("in.pbm {flavour}picture.txt"));
        assert!(shown(&rig, "picture.txt") == picture, "{flavour}");
    }

    // A negative height marks a BMP as top-down.
    convert(&rig, "in.pbm -flip -type bilevel bmp3:flipped.bmp");
    let mut top_down = rig.read("flipped.bmp");
    top_down[22..26].copy_from_slice(&(-64i32).to_le_bytes());
    assert!(rig.feed("image dots -", &top_down).status.success() && rig.dots("dots") == picture);
}

#[test]
fn an_image_widget_takes_as_large_a_file_as_the_image_command() {
    let rig = Rig::new(DOTS);
    let picture = picture(&rig);
    convert(&rig, "in.pbm -sample 3072x1536 -type truecolor bmp3:large.bmp");
    assert!(rig.read("large.bmp").len() > 13 << 20);
    rig.lcdbus("widget dots logo image file=large.bmp");
    assert!(rig.dots("dots") == picture);
    rig.write("huge.bmp", vec![0; 17 << 20]);
    assert!(rig.refused("widget dots logo image file=huge.bmp").1.contains("(16 MiB) an image"));
}

#[test]
fn a_jpeg_is_turned_by_its_exif_orientation() {
    let rig = Rig::new(DOTS);
    let picture = picture(&rig);
    let stored_as = [
        "-rotate 0",
        "-flop",
        "-rotate 180",
        "-flip",
        "-transpose",
        "-rotate 270",
        "-transverse",
        "-rotate 90",
    ];
    for (orientation, undo) in (1u8..).zip(stored_as) {
        // Each kind has a decoder of its own.
        let kind = if orientation % 3 == 0 { "-sample 2000%" } else { "-interlace JPEG" };
        convert(&rig, &format!("in.pbm {undo} {kind} plain.jpg"));
        let exif = [
            b"\xff\xe1\0\x22Exif\0\0MM\0*\0\0\0\x08\0\x01\x01\x12\0\x03\0\0\0\x01\0".as_slice(),
            &[orientation, 0, 0, 0, 0, 0, 0],
        ]
        .concat();
        rig.write("turned.jpg", [b"\xff\xd8", &exif[..], &rig.read("plain.jpg")[2..]].concat());
        assert!(shown(&rig, "turned.jpg") == picture, "orientation {orientation}");
    }
}

#[tokio::test]
async fn a_12_megapixel_progressive_photo_works_and_holds_up_nobody() {
    let rig = Rig::new(&format!("{TEXT}{DOTS}"));
    let picture = picture(&rig);
    convert(&rig, "in.pbm -sample 4992x2496 -interlace JPEG photo.jpg");
    let photo =
        Client::message("dots", "Canvas.SetImage", &(rig.read("photo.jpg"), Options::new()));
    let (mut clients, mut replies) = (Vec::new(), Vec::new());
    rig.pause();
    for call in
        [photo.clone(), photo.clone(), photo, Client::message("text", "Canvas.SetText", &"Hi")]
    {
        let client = rig.connect().await;
        replies.push(client.send_all(vec![call]).await);
        clients.push(client);
    }
    rig.resume();
    let mut numbers = Vec::new();
    for reply in replies {
        numbers.push(number_of(&reply.await[0]));
    }
    assert_eq!(
        numbers.last(),
        numbers.iter().min(),
        "the text was sent last, and is answered first"
    );
    assert!(rig.dots("dots") == picture);
    // Each takes 37 MB to decode, so they must have taken turns.
    let peak = rig.process_status("VmHWM");
    assert!((37_000..74_000).contains(&peak), "{peak} kB");
}

#[test]
fn a_24_megapixel_png_or_baseline_jpeg_is_never_held_whole() {
    let rig = Rig::new(DOTS);
    let (picture, before) = (picture(&rig), rig.process_status("VmHWM"));
    for flavour in [
        "-type truecolor jpeg:",
        "-colorspace CMYK jpeg:",
        "jpeg:",
        "png24:",
        "-interlace PNG png32:",
    ] {
        convert(&rig, &format!("in.pbm -sample 6912x3456 {flavour}large"));
        assert!(shown(&rig, "large") == picture, "{flavour}");
    }
    let growth = rig.process_status("VmHWM") - before;
    assert!(growth < 12_000, "{growth} kB");
}

#[test]
fn a_large_jpeg_keeps_its_own_pixels_where_it_is_not_scaled() {
    let rig = Rig::new(DOTS);
    let picture = picture(&rig);
    convert(&rig, "in.pbm -extent 2400x1600 corner.jpg");
    assert!(shown(&rig, "corner.jpg --fit none") == picture);
}

#[test]
fn a_jpeg_that_is_cut_short_draws_a_warning() {
    let rig = Rig::new(DOTS);
    picture(&rig);
    let warns = |file: &[u8]| text_of(&rig.feed("image dots -", file).stderr).contains("no end");
    for kind in ["-sample 100%", "-sample 2000%", "-interlace JPEG"] {
        convert(&rig, &format!("in.pbm {kind} plain.jpg"));
        let thumbnail = b"\xff\xd8\xff\xe2\0\x06\xff\xd8\xff\xd9";
        let whole = [&thumbnail[..], &rig.read("plain.jpg")[2..]].concat();
        let with_video = [&whole[..], b"\xff\xda a phone's film"].concat();
        assert!(
            warns(&whole[..whole.len() - 40]) && !warns(&whole) && !warns(&with_video),
            "{kind}"
        );
    }
}

#[test]
fn a_small_png_with_a_huge_colour_profile_takes_little_memory() {
    let rig = Rig::new(DOTS);
    let picture = picture(&rig);
    convert(&rig, "in.pbm -strip plain.png");
    let mut packed =
        flate2::write::ZlibEncoder::new(b"iCCPbomb\0\0".to_vec(), flate2::Compression::fast());
    std::io::copy(&mut std::io::Read::take(std::io::repeat(0), 100 << 20), &mut packed).unwrap();
    let (chunk, mut check) = (packed.finish().unwrap(), flate2::Crc::new());
    check.update(&chunk);
    let (plain, length) = (rig.read("plain.png"), chunk.len() as u32 - 4);
    rig.write(
        "bomb.png",
        [&plain[..33], &length.to_be_bytes(), &chunk, &check.sum().to_be_bytes(), &plain[33..]]
            .concat(),
    );
    assert!(shown(&rig, "bomb.png") == picture);
    assert!(rig.process_status("VmHWM") < 50_000, "{} kB", rig.process_status("VmHWM"));
}

/// A picture of one grey.
fn grey_png(level: u8) -> Vec<u8> {
    let mut file = std::io::Cursor::new(Vec::new());
    image::GrayImage::from_pixel(40, 40, image::Luma([level]))
        .write_to(&mut file, image::ImageFormat::Png)
        .unwrap();
    file.into_inner()
}

#[test]
fn a_rows_picture_follows_its_file_or_its_command() {
    for (image, source) in [
        ("cover.png", ""),
        ("{source:c}", "[source.c]\ncommand = ['cat', 'FILE']\nevery_seconds = 1"),
    ] {
        let mut rig = Rig::idle("");
        let source = source.replace("FILE", rig.path("cover.png").to_str().unwrap());
        rig.write("lcdbus.toml", format!("[panel.p]\nboard = 'ks0108-192x64'\n[page.a]\nrows = [{{ image = '{image}' }}]\n{source}"));
        rig.write("cover.png", grey_png(0));
        rig.start(&[]);
        let lit = || rig.dots("p")[10..].iter().map(|byte| byte.count_ones()).sum::<u32>();
        eventually(|| lit() == 62 * 62);
        rig.write("cover.png", &grey_png(0)[..60]);
        rig.warns("p", "damaged");
        assert!((1..20).contains(&lit()));
        rig.write("cover.png", grey_png(255));
        eventually(|| lit() == 0);
    }
}

#[test]
fn a_programs_rows_have_pictures_and_outlast_a_restart() {
    let mut rig = Rig::new("[panel.p]\nboard = 'ks0108-192x64'");
    rig.write("logo.png", grey_png(0));
    let inner = "{ split = [{ cells = [{ text = 'a', icon = 'house' }, 'b'] }, { gauge = 40 }] }";
    rig.lcdbus(&format!("widget|p|w|rows|rows=[{{ split = [{{ rows = [{inner}], width = '75%' }}, {{ image = 'logo.png' }}] }}]"));
    let drawn = rig.dots("p");
    assert!(drawn[10..].iter().map(|byte| byte.count_ones()).sum::<u32>() > 25 * 25);
    rig.restart(nix::sys::signal::Signal::SIGKILL);
    assert!(rig.dots("p") == drawn);
    rig.write("logo.png", &grey_png(0)[..60]);
    assert!(rig.refused("widget|p|w|rows|rows=[{ image = 'logo.png' }]").1.contains("damaged"));
}
