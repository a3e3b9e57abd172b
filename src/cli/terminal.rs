//! Draws glasses in a terminal, with block or braille characters.

use std::io::IsTerminal;

use base::frame::{Area, Bitmap, CELL_WIDTH, Glass, Pixels};
use base::printable;
use content::paint::snapshot::Tint;
use unicode_width::UnicodeWidthStr;

use super::output::Outcome;
use super::takeover::Takeover;

/// One glass to draw.
pub struct View {
    pub title: String,
    pub dots: Option<Bitmap>,
    /// A terminal that has colours shows these in place of the dots.
    pub pixels: Option<Pixels>,
    /// What the cells or digits read as, or why there is no picture.
    pub text: Vec<String>,
    pub has_cells: bool,
    pub tint: Tint,
}

impl View {
    pub fn of(title: &str, glass: &Glass, tint: Tint) -> Self {
        let text = if matches!(glass, Glass::Dots(_) | Glass::Pixels { .. }) {
            String::new()
        } else {
            glass.text()
        };
        let has_cells = matches!(glass, Glass::Cells { .. });
        Self {
            title: title.into(),
            dots: Some(glass.dots()),
            pixels: if let Glass::Pixels { pixels, .. } = glass {
                Some(pixels.clone())
            } else {
                None
            },
            text: text.lines().map(Into::into).collect(),
            has_cells,
            tint,
        }
    }

    /// The dots with the gaps between character cells put back.
    fn spaced_dots(&self) -> Option<Bitmap> {
        let dots = self.dots.as_ref()?;
        if !self.has_cells {
            return Some(dots.clone());
        }
        let rows = self.text.len().max(1) as u32;
        let (width, height) = (CELL_WIDTH as i32, (dots.height() / rows) as i32);
        let is_on = |x: i32, y: i32| {
            let (across, down) = (x % (width + 1), y % (height + 2));
            across < width
                && down < height
                && dots.get(x / (width + 1) * width + across, y / (height + 2) * height + down)
        };
        Some(Bitmap::from_fn(
            dots.width() / CELL_WIDTH * (CELL_WIDTH + 1),
            dots.height() + 2 * rows - 2,
            is_on,
        ))
    }
}

fn half_blocks(dots: &Bitmap) -> Vec<String> {
    let block = |x, y| {
        [' ', '▀', '▄', '█'][usize::from(dots.get(x, y)) | usize::from(dots.get(x, y + 1)) << 1]
    };
    (0..dots.height() as i32)
        .step_by(2)
        .map(|y| (0..dots.width() as i32).map(|x| block(x, y)).collect())
        .collect()
}

/// Two dots by four a character. Columns of dots are merged if even that is too wide.
fn braille(dots: &Bitmap, columns: usize) -> Vec<String> {
    const BITS: [(i32, i32); 8] = [(0, 0), (0, 1), (0, 2), (1, 0), (1, 1), (1, 2), (0, 3), (1, 3)];
    let (full, shown) = (dots.width() as i32, (dots.width() as i32).min(2 * columns as i32));
    let is_on = |x: i32, y| (x * full / shown..(x + 1) * full / shown).any(|x| dots.get(x, y));
    let cell = |x, y| {
        BITS.iter()
            .rev()
            .fold(0, |bits, (right, down)| bits << 1 | u32::from(is_on(x + right, y + down)))
    };
    let character = |x, y| char::from_u32(0x2800 + cell(x, y)).unwrap_or(' ');
    (0..dots.height() as i32)
        .step_by(4)
        .map(|y| (0..shown).step_by(2).map(|x| character(x, y)).collect())
        .collect()
}

/// Each character shows two squares of `side` pixels, one above the other.
fn coloured_blocks(pixels: &Pixels, side: i32) -> Vec<String> {
    let mean = |x: i32, y: i32| {
        let square = Area::new(x, y, side, side);
        [0, 1, 2].map(|at| {
            pixels.rows(square).flatten().map(|pixel| i32::from(pixel[at])).sum::<i32>()
                / (side * side)
        })
    };
    let block = |x: i32, y: i32| {
        let ([r, g, b], [red, green, blue]) = (mean(x, y), mean(x, y + side));
        format!("\x1b[38;2;{r};{g};{b};48;2;{red};{green};{blue}m▀")
    };
    let Area { width, height, .. } = pixels.area();
    let line =
        |y| (0..width / side).map(|column| block(column * side, y)).collect::<String>() + "\x1b[0m";
    (0..height).step_by(2 * side as usize).map(line).collect()
}

/// Lines of `width` in a frame, and its width.
fn framed(title: &str, lines: impl Iterator<Item = String>, width: usize) -> (Vec<String>, usize) {
    let top = format!("┌ {title} {}┐", "─".repeat(width.saturating_sub(title.width() + 2)));
    let inside = lines.map(|line| format!("│{line}│"));
    (
        std::iter::once(top).chain(inside).chain([format!("└{}┘", "─".repeat(width))]).collect(),
        width + 2,
    )
}

pub struct Terminal {
    pub is_live: bool,
    colour: bool,
    columns: usize,
    rows: usize,
}

impl Terminal {
    pub fn find() -> Self {
        let is_live = std::io::stdout().is_terminal();
        let size = if is_live { terminal_size::terminal_size() } else { None };
        let (columns, rows) =
            size.map_or((132, usize::MAX), |(width, height)| (width.0.into(), height.0.into()));
        Self {
            is_live,
            colour: is_live && std::env::var_os("NO_COLOR").is_none(),
            columns: columns.max(20),
            rows,
        }
    }

    /// A view in its frame: lines of equal width, and that width.
    fn boxed(&self, view: &View, alone: bool) -> (Vec<String>, usize) {
        let room = self.columns - 2;
        if let Some(pixels) = view.pixels.as_ref().filter(|_| self.colour) {
            let most_across = if alone { room } else { room.min(80) };
            let most_down = self.rows.saturating_sub(8).clamp(4, 200) * 2;
            let side = (pixels.width() as usize)
                .div_ceil(most_across)
                .max((pixels.height() as usize).div_ceil(most_down));
            let width = pixels.width() as usize / side;
            let title: String =
                printable(&view.title).chars().take(width.saturating_sub(2)).collect();
            return framed(&title, coloured_blocks(pixels, side as i32).into_iter(), width);
        }
        let picture = view.spaced_dots().map_or(Vec::new(), |dots| {
            let has_room =
                dots.width() as usize <= room && dots.height() as usize / 2 + 8 <= self.rows;
            if has_room && (alone || dots.width() <= 64) {
                half_blocks(&dots)
            } else {
                braille(&dots, room)
            }
        });
        let wrapped = |line: &String| {
            printable(line)
                .chars()
                .collect::<Vec<_>>()
                .chunks(room / 2 + room / 3)
                .map(String::from_iter)
                .collect::<Vec<_>>()
        };
        let text: Vec<String> = view.text.iter().flat_map(wrapped).collect();
        let title: String = printable(&view.title).chars().take(room - 2).collect();
        let width = picture
            .iter()
            .chain(&text)
            .map(|line| line.width())
            .max()
            .unwrap_or(0)
            .max(title.width() + 2);
        let padded = |line: &String| format!("{line}{}", " ".repeat(width - line.width()));
        let ([r, g, b], [red, green, blue]) = (view.tint.ground, view.tint.ink);
        let tinted = |line: String| {
            if self.colour {
                format!("\x1b[48;2;{r};{g};{b};38;2;{red};{green};{blue}m{line}\x1b[0m")
            } else {
                line
            }
        };
        framed(&title, picture.iter().map(padded).map(tinted).chain(text.iter().map(padded)), width)
    }

    /// Puts views side by side where they fit. Gives each such band as text.
    pub fn draw(&self, views: &[View]) -> Vec<String> {
        let mut bands: Vec<(Vec<String>, usize)> = Vec::new();
        for (lines, width) in views.iter().map(|view| self.boxed(view, views.len() == 1)) {
            let Some((band, used)) =
                bands.iter_mut().find(|(_, used)| used + width <= self.columns)
            else {
                bands.push((lines, width));
                continue;
            };
            band.resize(band.len().max(lines.len()), " ".repeat(*used));
            for (index, line) in band.iter_mut().enumerate() {
                *line += &lines.get(index).cloned().unwrap_or_else(|| " ".repeat(width));
            }
            *used += width;
        }
        bands
            .into_iter()
            .map(|(lines, _)| lines.iter().map(|line| format!("{}\n", line.trim_end())).collect())
            .collect()
    }
}

/// Views that change, within the room that the terminal has.
pub struct Display {
    began: std::time::Instant,
    takeover: Takeover,
}

impl Display {
    /// When the terminal is too low for every band, each screenful stays this many seconds.
    const TURN_SECONDS: u64 = 4;

    pub fn open() -> Outcome<Self> {
        Ok(Self {
            began: std::time::Instant::now(),
            takeover: Takeover::begin(Terminal::find().is_live)?,
        })
    }

    pub fn has_keys(&self) -> bool {
        self.takeover.has_keys()
    }

    pub fn show(&mut self, heading: &str, views: &[View]) -> Outcome {
        let terminal = Terminal::find();
        let heading_rows: usize =
            heading.lines().map(|line| line.width().div_ceil(terminal.columns).max(1)).sum();
        let room = terminal.rows.saturating_sub(heading_rows + 1);
        let mut screenfuls: Vec<String> = Vec::new();
        for band in terminal.draw(views) {
            match screenfuls
                .last_mut()
                .filter(|last| last.lines().count() + band.lines().count() <= room)
            {
                Some(last) => *last += &band,
                None => screenfuls.push(band),
            }
        }
        let turn = (self.began.elapsed().as_secs() / Self::TURN_SECONDS) as usize
            % screenfuls.len().max(1);
        let picture: String = screenfuls
            .get(turn)
            .iter()
            .flat_map(|lines| lines.split_inclusive('\n').take(room))
            .collect();
        self.takeover.show(format!("{heading}{picture}"))
    }
}
