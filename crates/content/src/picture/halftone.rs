//! Decides which dots of a picture are on. With no threshold given, it keeps thin lines and edges
//! that a plain threshold would lose.

use base::frame::{Area, Bitmap};

use crate::view::{Dither, ImageStyle};

/// The pixels of a picture that one dot covers. All figures run from 0 to 1.
#[derive(Clone, Copy, Default)]
pub struct Patch {
    /// How opaque it is.
    pub cover: f32,
    pub lightness: f32,
    /// The patch's colour, as red minus blue and green minus blue.
    pub tint: (f32, f32),
    /// The lightness of its darkest and its lightest opaque pixel.
    pub range: Option<(f32, f32)>,
}

impl Patch {
    pub fn rgba(self) -> [u8; 4] {
        let blue = self.lightness - 0.299 * self.tint.0 - 0.587 * self.tint.1;
        [blue + self.tint.0, blue + self.tint.1, blue, self.cover]
            .map(|share| (255.0 * share).round() as u8)
    }
}

/// How many pixels of a picture have each lightness.
pub struct Histogram {
    pub opaque: [u64; 256],
    pub transparent: u64,
}

impl Histogram {
    fn count(&self, levels: std::ops::Range<usize>) -> f32 {
        self.opaque[levels].iter().sum::<u64>() as f32
    }

    pub fn has_clear_ground(&self) -> bool {
        self.transparent as f32 > 0.02 * self.count(0..256)
    }

    /// Whether it is a black or a white shape on a clear ground, which would vanish on one theme or the other.
    pub fn is_silhouette(&self) -> bool {
        self.has_clear_ground()
            && self.count(0..24).max(self.count(232..256)) > 0.9 * self.count(0..256)
    }

    /// Otsu's method: the threshold between the two classes of pixel that differ most. A picture of
    /// one tone has none.
    fn best_threshold(&self) -> Option<f32> {
        let mean = |levels: std::ops::Range<usize>| {
            levels.clone().map(|level| level as f32 * self.opaque[level] as f32).sum::<f32>()
                / self.count(levels)
                / 255.0
        };
        let splits = (1..256).filter(|at| self.count(0..*at) > 0.0 && self.count(*at..256) > 0.0);
        let scored = splits.map(|at| {
            let (dark, light) = (mean(0..at), mean(at..256));
            (self.count(0..at) * self.count(at..256) * (light - dark).powi(2), dark, light)
        });
        let (_, dark, light) = scored.max_by(|one, other| one.0.total_cmp(&other.0))?;
        (light - dark > 0.04).then_some((dark + light) / 2.0)
    }

    /// Whether a good part of it is one light tone, as around a logo.
    fn has_light_ground(&self) -> bool {
        (128..=248).any(|level| self.count(level..level + 8) >= 0.25 * self.count(0..256))
    }

    /// A drawing has a few flat tones, where a photo has many.
    pub fn is_drawing(&self) -> bool {
        let mut bands: Vec<f32> = (0..32).map(|band| self.count(8 * band..8 * band + 8)).collect();
        bands.sort_by(|one, other| other.total_cmp(one));
        bands[..5].iter().sum::<f32>() >= 0.85 * self.count(0..256)
    }

    pub fn is_plain(&self) -> bool {
        self.best_threshold().is_none() && (self.transparent == 0 || self.count(0..256) == 0.0)
    }
}

fn dithered(
    mut levels: Vec<Option<f32>>,
    (width, height): (i32, i32),
    threshold: f32,
    dither: Dither,
) -> Bitmap {
    const BAYER: [[u8; 4]; 4] = [[0, 8, 2, 10], [12, 4, 14, 6], [3, 11, 1, 9], [15, 7, 13, 5]];
    Bitmap::from_fn(width as u32, height as u32, |x, y| {
        let Some(level) = levels[(y * width + x) as usize] else { return false };
        let bayer = (f32::from(BAYER[y as usize % 4][x as usize % 4]) + 0.5) / 16.0 - 0.5;
        let dark = level < threshold + if dither == Dither::Bayer { bayer } else { 0.0 };
        if dither == Dither::FloydSteinberg {
            // The error is shifted by the threshold, so that the threshold still makes a dithered
            // picture lighter or darker.
            let error = level - threshold + if dark { 0.5 } else { -0.5 };
            for (right, down, sixteenths) in [(1, 0, 7.0), (-1, 1, 3.0), (0, 1, 5.0), (1, 1, 1.0)] {
                let neighbour = ((y + down) * width + x + right) as usize;
                if (0..width).contains(&(x + right))
                    && let Some(Some(level)) = levels.get_mut(neighbour)
                {
                    *level += error * sixteenths / 16.0;
                }
            }
        }
        dark
    })
}

struct Drawing<'a> {
    patches: &'a [Option<Patch>],
    dark: &'a Bitmap,
    threshold: f32,
    has_dark_ground: bool,
}

impl Drawing<'_> {
    fn patch(&self, (x, y): (i32, i32)) -> Option<Patch> {
        self.dark
            .area()
            .contains(x, y)
            .then(|| self.patches[(y * self.dark.width() as i32 + x) as usize])
            .flatten()
    }

    /// Whether a dot holds a line that is too thin to change its mean, and is that line's middle.
    fn is_thin_line(&self, (x, y): (i32, i32), ground: f32) -> bool {
        let ink =
            |at| self.patch(at).map_or(0.0, |patch| patch.cover * (patch.lightness - ground).abs());
        let is_ground =
            |(x, y)| self.patch((x, y)).is_none() || self.dark.get(x, y) == self.has_dark_ground;
        let crosses = |(darkest, lightest): (f32, f32)| {
            if self.has_dark_ground { lightest >= self.threshold } else { darkest < self.threshold }
        };
        let is_ridge = |(before, after)| {
            let (own, sides) = (ink((x, y)), [ink(before), ink(after)]);
            is_ground(before)
                && is_ground(after)
                && own >= sides[0]
                && own > sides[1]
                && sides[0].min(sides[1]) < own / 2.0
        };
        is_ground((x, y))
            && self.patch((x, y)).and_then(|patch| patch.range).is_some_and(crosses)
            && [((x - 1, y), (x + 1, y)), ((x, y - 1), (x, y + 1))].into_iter().any(is_ridge)
    }

    fn is_opaque(&self, at: (i32, i32)) -> bool {
        self.patch(at).is_some_and(|patch| patch.cover >= 0.5)
    }

    /// Whether a dot is on the rim of a light shape on a transparent ground. The light fringe of a
    /// dark shape is no shape of its own.
    fn is_rim_of_light_shape(&self, (x, y): (i32, i32)) -> bool {
        let mut sides = [(x - 1, y), (x + 1, y), (x, y - 1), (x, y + 1)].into_iter();
        self.is_opaque((x, y))
            && sides.any(|side| !self.is_opaque(side))
            && !Area::new(x - 1, y - 1, 3, 3).points().any(|(x, y)| self.dark.get(x, y))
    }

    /// Whether a dot is the middle of a black line between two dark fills, which would merge with it.
    fn is_line_in_the_dark(&self, (x, y): (i32, i32)) -> bool {
        const BLACK: f32 = 0.15;
        const LIGHTER: f32 = 0.08;
        /// A fill counts only if it begins within this many dots of the line's middle.
        const REACH: i32 = 3;
        let lightness = |at| self.patch(at).map_or(1.0, |patch| patch.lightness);
        let own = lightness((x, y));
        let is_valley = |(right, down): (i32, i32)| {
            let along = |step: i32| (x + step * right, y + step * down);
            let is_dark = |step: i32| self.dark.get(along(step).0, along(step).1);
            // The last dark dot before a light one is only a smoothed edge, and no fill.
            let has_fill = |side: i32| {
                let inner = (1..=REACH)
                    .take_while(|step| is_dark(side * step) && is_dark(side * (step + 1)));
                inner.map(|step| lightness(along(side * step))).any(|fill| fill >= own + LIGHTER)
            };
            own <= lightness(along(-1)) && own < lightness(along(1)) && has_fill(-1) && has_fill(1)
        };
        self.dark.get(x, y) && own < BLACK && [(1, 0), (0, 1)].into_iter().any(is_valley)
    }

    /// Whether two colours meet at a dot, and would otherwise merge.
    fn is_colour_edge(&self, (x, y): (i32, i32)) -> bool {
        const OTHER_COLOUR: f32 = 0.3;
        let tint = |at| {
            self.patch(at).map(|patch| if patch.cover < 0.5 { (0.0, 0.0) } else { patch.tint })
        };
        let is_same = |(across, down)| self.dark.get(across, down) == self.dark.get(x, y);
        [(1, 0), (0, 1)].into_iter().any(|(right, down)| {
            let around = [-1, 0, 1, 2].map(|step| (x + step * right, y + step * down));
            let change = |from: usize| {
                Option::zip(tint(around[from]), tint(around[from + 1]))
                    .map_or(0.0, |(a, b)| (a.0 - b.0).hypot(a.1 - b.1))
            };
            around.into_iter().all(is_same)
                && change(1) > OTHER_COLOUR
                && change(1) > change(0)
                && change(1) >= change(2)
        })
    }
}

/// Turns patches into dots. A patch is `None` where the picture does not reach.
pub fn to_dots(
    mut patches: Vec<Option<Patch>>,
    histogram: &Histogram,
    size: (i32, i32),
    style: &ImageStyle,
) -> Bitmap {
    let (is_automatic, is_cut_out) = (style.threshold.is_none(), histogram.has_clear_ground());
    let dark_share = histogram.count(0..128) / histogram.count(0..256).max(1.0);
    let is_light_icon = is_automatic && is_cut_out && dark_share < 0.01 && !style.invert;
    if is_light_icon {
        for patch in patches.iter_mut().flatten() {
            (patch.lightness, patch.range) = (0.0, patch.range.map(|_| (0.0, 0.0)));
        }
    }
    let is_lopsided =
        !(0.02..=0.98).contains(&dark_share) && !is_cut_out && style.dither == Dither::None;
    let chosen = || is_lopsided.then(|| histogram.best_threshold()).flatten();
    let threshold =
        style.threshold.map(|percent| percent as f32 / 100.0).or_else(chosen).unwrap_or(0.5);

    let level = |patch: &Option<Patch>| {
        patch.filter(|patch| patch.cover >= 0.5).map(|patch| patch.lightness)
    };
    let dark = dithered(patches.iter().map(level).collect(), size, threshold, style.dither);
    let keeps_detail = is_automatic && style.dither == Dither::None && histogram.is_drawing();
    let commonest =
        (0..256).max_by_key(|level| histogram.opaque[*level]).unwrap_or(255) as f32 / 255.0;
    let ground = if is_cut_out { 1.0 } else { commonest };
    let drawing =
        Drawing { patches: &patches, dark: &dark, threshold, has_dark_ground: ground < threshold };
    let keeps_shapes = is_automatic && style.dither == Dither::None;
    let is_logo = keeps_shapes && (is_cut_out || histogram.has_light_ground());
    let colour_edges = Bitmap::from_fn(dark.width(), dark.height(), |x, y| {
        keeps_detail && drawing.is_colour_edge((x, y))
    });
    // No line is needed where a colour edge nearby already separates the two fills.
    let is_parted = |x: i32, y: i32| {
        Area::new(x - 2, y - 2, 5, 5).points().any(|(x, y)| colour_edges.get(x, y))
    };
    Bitmap::from_fn(dark.width(), dark.height(), |x, y| {
        let is_detail = colour_edges.get(x, y)
            || (keeps_detail && drawing.is_thin_line((x, y), ground))
            || (is_logo && drawing.is_line_in_the_dark((x, y)) && !is_parted(x, y))
            || (keeps_shapes
                && is_cut_out
                && !style.invert
                && drawing.is_rim_of_light_shape((x, y)));
        (drawing.is_opaque((x, y)) || is_detail) && (dark.get(x, y) != is_detail) != style.invert
    })
}
