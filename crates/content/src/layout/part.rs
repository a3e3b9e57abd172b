//! The parts of a drawing. Some stand still, and some change with time.

use std::ops::Range;

use base::{MILLISECOND, Nanos};

use super::animation::Animation;
use super::mark::Mark;
use super::motion::{Cycle, FrameTime, Wording};
use super::text_block::TextBlock;
use super::tiles::draw_tiles;
use crate::surface::Surface;
use crate::view::Tile;

/// A blink stays on, and then off, for long enough that a slow liquid crystal turns fully.
const BLINK_PHASE: Nanos = 700 * MILLISECOND;

#[derive(Debug, Clone)]
pub enum Part {
    Still(Mark),
    Text(Box<TextBlock>),
    /// The two lists of parts show in turn, each for `phase`.
    Blink {
        phase: Nanos,
        parts: [Vec<Part>; 2],
    },
    Animation(Animation),
    Sheets(Sheets),
    /// Tiles are laid out as they are drawn, since only what shows of them need be.
    Tiles(Vec<Tile>, Box<Surface>),
}

impl From<Mark> for Part {
    fn from(mark: Mark) -> Self {
        Self::Still(mark)
    }
}

impl From<TextBlock> for Part {
    fn from(block: TextBlock) -> Self {
        Self::Text(block.into())
    }
}

/// Gives each part that moves the movement of the one that it replaces.
pub fn continue_parts(new: &mut [Part], old: &[Part]) {
    let moves = |part: &Part| !matches!(part, Part::Still(_));
    for pair in new.iter_mut().filter(|part| moves(part)).zip(old.iter().filter(|part| moves(part)))
    {
        match pair {
            (Part::Text(block), Part::Text(old)) => block.continue_from(old),
            (Part::Blink { parts: [shown, _], .. }, Part::Blink { parts: [old, _], .. }) => {
                continue_parts(shown, old)
            }
            (Part::Sheets(sheets), Part::Sheets(old)) => sheets.continue_from(old),
            _ => {}
        }
    }
}

/// How long it takes to show all of `parts` once. It is 0 if nothing moves.
pub fn round_of(parts: &[Part]) -> Nanos {
    let round = |part: &Part| match part {
        Part::Text(block) => block.round(),
        Part::Blink { parts: [shown, _], .. } => round_of(shown),
        Part::Animation(animation) => animation.round(),
        Part::Sheets(sheets) => sheets.stays.iter().sum(),
        Part::Still(_) | Part::Tiles(..) => 0,
    };
    parts.iter().map(round).max().unwrap_or(0)
}

/// Turns to the next sheet of rows, or the previous. Gives false if there is none.
pub fn turn_parts(parts: &mut [Part], is_forward: bool, frame_time: &FrameTime) -> bool {
    let turn = |part: &mut Part| match part {
        Part::Sheets(sheets) if sheets.keys_turn => sheets.turn(is_forward, frame_time),
        Part::Blink { parts: [shown, _], .. } => turn_parts(shown, is_forward, frame_time),
        _ => false,
    };
    parts.iter_mut().map(turn).filter(|has_turned| *has_turned).count() > 0
}

impl Part {
    pub fn blinking(parts: Vec<Self>) -> Self {
        Self::Blink { phase: BLINK_PHASE, parts: [parts, Vec::new()] }
    }

    /// The lists of parts that it holds.
    fn inner(&self) -> &[Vec<Self>] {
        match self {
            Self::Blink { parts, .. } => parts,
            Self::Sheets(sheets) => &sheets.all,
            _ => &[],
        }
    }

    /// Calls `visit` for it and for every part in it.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Self)) {
        visit(self);
        self.inner().iter().flatten().for_each(|part| part.walk(visit));
    }

    /// The memory that it takes.
    pub fn weight(&self) -> usize {
        match self {
            Self::Still(mark) => mark.weight(),
            Self::Text(block) => size_of::<TextBlock>() + block.weight(),
            Self::Animation(animation) => animation.weight(),
            _ => self.inner().iter().flatten().map(Self::weight).sum(),
        }
    }

    pub fn run_from_the_start(&mut self) {
        match self {
            Self::Text(block) => block.set_cycles(Cycle::FROM_THE_START),
            Self::Animation(animation) => animation.cycle = Cycle::FROM_THE_START,
            Self::Blink { parts, .. } => {
                parts.iter_mut().flatten().for_each(Self::run_from_the_start)
            }
            Self::Sheets(sheets) => {
                sheets.paging = Cycle::FROM_THE_START;
                sheets.all.iter_mut().flatten().for_each(Self::run_from_the_start);
            }
            Self::Still(_) | Self::Tiles(..) => {}
        }
    }

    /// `came_up` is when it came into view, if it is on a sheet that takes turns.
    pub fn draw(
        &mut self,
        marks: &mut Vec<Mark>,
        came_up: Option<Nanos>,
        frame_time: &mut FrameTime,
    ) {
        let (shown, came_up) = match self {
            Self::Still(mark) => return marks.push(mark.clone()),
            Self::Text(block) => return block.draw(marks, came_up, frame_time),
            Self::Animation(animation) => return marks.push(animation.mark(frame_time)),
            Self::Tiles(tiles, surface) => return draw_tiles(tiles, surface, marks, frame_time),
            Self::Blink { phase, parts } => {
                (&mut parts[usize::from(frame_time.is_blinked_off(*phase))], came_up)
            }
            Self::Sheets(sheets) if sheets.all.len() == 1 => (&mut sheets.all[0], came_up),
            Self::Sheets(sheets) => {
                let (index, stay) = sheets.in_view(came_up, frame_time);
                frame_time.wake_at(stay.end);
                (&mut sheets.all[index], Some(stay.start))
            }
        };
        shown.iter_mut().for_each(|part| part.draw(marks, came_up, frame_time));
    }
}

/// Lists of parts that show one after the other.
#[derive(Debug, Clone)]
pub struct Sheets {
    /// There is at least one.
    all: Vec<Vec<Part>>,
    stays: Vec<Nanos>,
    paging: Cycle,
    keys_turn: bool,
}

impl Sheets {
    /// Each sheet stays for `page_time`, or longer if its sliding texts need that to show whole.
    pub fn new(all: Vec<Vec<Part>>, page_time: Nanos) -> Self {
        let shortest = if all.len() > 1 { page_time } else { 0 };
        let stays = all.iter().map(|sheet| round_of(sheet).max(shortest)).collect();
        Self { all, stays, paging: Cycle::default(), keys_turn: true }
    }

    /// Texts that take turns in one place of a sheet.
    pub fn alternating(all: Vec<Vec<Part>>, page_time: Nanos) -> Self {
        Self { keys_turn: false, ..Self::new(all, page_time) }
    }

    fn wording(&self) -> Wording {
        let mut texts = Vec::new();
        for part in self.all.iter().flatten() {
            part.walk(&mut |part| {
                if let Part::Text(block) = part {
                    texts.extend(block.texts());
                }
            });
        }
        Wording::of(texts)
    }

    fn continue_from(&mut self, old: &Self) {
        self.paging = old.paging.carried_over(|| [old.wording(), self.wording()]);
        self.all.iter_mut().zip(&old.all).for_each(|(sheet, old)| continue_parts(sheet, old));
    }

    /// The sheet in view, and from when to when it shows.
    fn in_view(&mut self, came_up: Option<Nanos>, frame_time: &FrameTime) -> (usize, Range<Nanos>) {
        if let Some(came_up) = came_up {
            self.paging = Cycle::at(frame_time.now - came_up, frame_time);
        }
        self.paging.page(&self.stays, frame_time)
    }

    /// After the last sheet, it starts again at the first, and gives false.
    fn turn(&mut self, is_forward: bool, frame_time: &FrameTime) -> bool {
        if let [only] = &mut self.all[..] {
            return turn_parts(only, is_forward, frame_time);
        }
        let (index, _) = self.in_view(None, frame_time);
        let Some(next) = index.checked_add_signed(if is_forward { 1 } else { -1 }) else {
            return false;
        };
        self.paging = Cycle::at(self.stays[..next % self.all.len()].iter().sum(), frame_time);
        next < self.all.len()
    }
}
