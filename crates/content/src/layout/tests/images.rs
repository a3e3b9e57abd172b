use proptest::prelude::*;
use proptest::sample::Index;

use super::*;
use crate::property::for_all;
use crate::view::Fit;

fn png(image: impl Into<DynamicImage>) -> Vec<u8> {
    let mut file = Cursor::new(Vec::new());
    image.into().write_to(&mut file, ImageFormat::Png).unwrap();
    file.into_inner()
}

fn decode(file: &[u8], toml: &str, keys: &str) -> Result<Bitmap, RequestError> {
    let surface = Easel::new(keys).surface;
    decode_image(file, &read_options(&options(toml), read_image_style)?, surface.area, &surface)
        .map(|image| image.dots().clone())
}

type Dot = (i32, i32);

/// The first and last lit dot, and how many there are.
fn extent(dots: &Bitmap) -> Option<(Dot, Dot, usize)> {
    let lit: Vec<_> = dots.area().points().filter(|(x, y)| dots.get(*x, *y)).collect();
    Some((*lit.first()?, *lit.last()?, lit.len()))
}

#[test]
fn each_fit_places_a_picture_its_own_way() {
    let place = |width, height, toml| {
        extent(&decode(&png(GrayImage::new(width, height)), toml, GRAPHIC).unwrap()).unwrap()
    };
    assert_eq!(place(8, 8, ""), ((60, 28), (67, 35), 64));
    assert_eq!(place(512, 64, ""), ((0, 24), (127, 39), 2048));
    assert_eq!(place(8, 8, "fit = 'contain'"), ((32, 0), (95, 63), 4096));
    assert_eq!(place(8, 8, "fit = 'none'"), ((0, 0), (7, 7), 64));
    assert_eq!([place(1, 5000, "fit = 'cover'").2, place(3, 1, "fit = 'stretch'").2], [8192; 2]);
    assert_eq!(place(1, 5000, "dither = 'floyd-steinberg'"), ((63, 0), (63, 63), 64));
}

#[test]
fn threshold_dither_and_invert_act_on_grey_and_transparent_stays_off() {
    let grey = png(GrayImage::from_pixel(128, 64, Luma([191])));
    let lit = |file: &[u8], toml| {
        extent(&decode(file, toml, GRAPHIC).unwrap()).map_or(0, |extent| extent.2)
    };
    assert_eq!(
        ["", "threshold = 80", "invert = true", "dither = 'bayer'"].map(|toml| lit(&grey, toml)),
        [0, 8192, 8192, 2048]
    );
    assert!((1950..2150).contains(&lit(&grey, "dither = true")));
    let half_clear = |level| {
        png(GrayAlphaImage::from_fn(128, 64, |x, _| LumaA([level, if x < 64 { 0 } else { 255 }])))
    };
    assert_eq!(
        [
            lit(&half_clear(0), ""),
            lit(&half_clear(0), "invert = true"),
            lit(&half_clear(255), "invert = true")
        ],
        [4096, 0, 4096]
    );
}

#[test]
fn a_character_panel_takes_a_picture_that_fits_its_glyphs() {
    let mut random = fastrand::Rng::with_seed(5);
    let mut speckled = |width, height| Bitmap::from_fn(width, height, |_, _| random.bool());
    let (small, keys) = (speckled(20, 16), characters("8x2"));
    let dots = decode(&small.to_pbm(), "", &keys).unwrap();
    assert_eq!(dots, Bitmap::from_fn(40, 16, |x, y| small.get(x, y)));
    assert!(
        matches!(decode(&speckled(25, 16).to_pbm(), "", &keys), Err(RequestError::OverLimit(why)) if why.contains("needs 10 different"))
    );
    assert!(
        decode(&speckled(400, 300).to_pbm(), "", &keys).is_ok(),
        "a large one is scaled to eight cells"
    );
}

#[test]
fn a_damaged_image_is_shown_or_refused() {
    let (surface, picture) = (
        Easel::new(GRAPHIC).surface,
        DynamicImage::from(GrayImage::from_fn(9, 7, |x, y| Luma([(x * y * 9) as u8]))).into_rgb8(),
    );
    let style = read_options(&options(""), read_image_style).unwrap();
    let encoded =
        [ImageFormat::Png, ImageFormat::Bmp, ImageFormat::Pnm, ImageFormat::Gif].map(|format| {
            let mut file = Cursor::new(Vec::new());
            picture.write_to(&mut file, format).unwrap();
            file.into_inner()
        });
    let mut jpeg = Vec::new();
    jpeg_encoder::Encoder::new(&mut jpeg, 75)
        .encode(&picture, 9, 7, jpeg_encoder::ColorType::Rgb)
        .unwrap();
    for whole in encoded.iter().map(Vec::as_slice).chain([
        &jpeg[..],
        &b"#define a_width 9\n#define a_height 1\nstatic char a_bits[] = { 0x01, 0x01 };"[..],
    ]) {
        assert!(
            !decode_image(whole, &style, surface.area, &surface).unwrap().dots().clone().is_blank()
        );
        for_all(
            150,
            (whole.len() / 2..=whole.len(), any::<Index>(), 0..8u8),
            |(length, place, bit)| {
                let mut file = whole[..length].to_vec();
                *place.get_mut(&mut file) ^= 1u8 << bit;
                if let Err(error) = memory_to_decode(&file, &style)
                    .and_then(|_| decode_image(&file, &style, surface.area, &surface))
                {
                    assert!(error.to_string().contains("; "), "{error}");
                }
            },
        );
    }
}

#[test]
fn a_gif_needs_memory_for_its_first_frame_and_no_more() {
    let (mut random, mut file) = (fastrand::Rng::with_seed(1), Cursor::new(Vec::new()));
    let noise = DynamicImage::from(GrayImage::from_fn(200, 200, |_, _| Luma([random.u8(..)])));
    noise.into_rgb8().write_to(&mut file, ImageFormat::Gif).unwrap();
    let mut file = file.into_inner();
    let memory = |file: &[u8]| {
        memory_to_decode(file, &ImageStyle { fit: Fit::Shrink, ..Default::default() }).unwrap()
            - file.len() as u64
    };
    assert_eq!(memory(&file), 9 * 200 * 200 + 4 * 200);
    // The header now says 1x1.
    file[6..10].copy_from_slice(&[1, 0, 1, 0]);
    assert_eq!(memory(&file), 4 + 5 * 200 * 200 + 4);
}
