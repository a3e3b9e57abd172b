//! Changing a number, a text or an address, one character at a time.

use std::net::{IpAddr, Ipv4Addr, Ipv6Addr};

use super::{ItemKind, Range, TextRules};

#[derive(Debug, Clone, PartialEq)]
enum Buffer {
    /// With a sign first if `is_signed`. The value ends at the first empty place.
    Characters { places: Vec<Option<char>>, rules: TextRules, is_signed: bool },
    /// Four groups of three decimal digits, or eight of four hexadecimal ones.
    Groups { groups: Vec<u32>, digits: usize, radix: u32 },
}

#[derive(Debug, Clone, PartialEq)]
pub struct Editor {
    buffer: Buffer,
    position: usize,
    /// Why the value was not taken.
    pub objection: Option<String>,
}

fn characters(text: &str, rules: TextRules, is_signed: bool) -> Buffer {
    let places = text.chars().map(Some).chain(std::iter::repeat(None));
    Buffer::Characters {
        places: places.take(rules.max_length.clamp(1, TextRules::LONGEST)).collect(),
        rules,
        is_signed,
    }
}

impl Editor {
    pub fn of(kind: &ItemKind) -> Option<Self> {
        let buffer = match kind {
            ItemKind::Text { value, rules } => characters(value, rules.clone(), false),
            ItemKind::Number(range) => {
                let is_signed = range.min < 0;
                let spell = |count: i64| {
                    let sign = if is_signed && count >= 0 { "+" } else { "" };
                    format!("{sign}{}", range.spell(count))
                };
                let max_length = spell(range.min).len().max(spell(range.max).len());
                let rules = TextRules {
                    min_length: 0,
                    max_length,
                    characters: [TextRules::DIGITS, if range.decimals > 0 { "." } else { "" }]
                        .concat(),
                    mask: None,
                };
                characters(&spell(range.limit(range.value)), rules, is_signed)
            }
            ItemKind::Address(IpAddr::V4(ip)) => {
                Buffer::Groups { groups: ip.octets().map(u32::from).into(), digits: 3, radix: 10 }
            }
            ItemKind::Address(IpAddr::V6(ip)) => {
                Buffer::Groups { groups: ip.segments().map(u32::from).into(), digits: 4, radix: 16 }
            }
            _ => return None,
        };
        Some(Self { buffer, position: 0, objection: None })
    }

    /// Tells whether there was another place to go to.
    pub fn right(&mut self) -> bool {
        let can = match &self.buffer {
            Buffer::Characters { places, .. } => {
                places[self.position].is_some() && self.position + 1 < places.len()
            }
            Buffer::Groups { groups, digits, .. } => self.position + 1 < groups.len() * digits,
        };
        self.position += usize::from(can);
        can
    }

    pub fn left(&mut self) {
        self.position = self.position.saturating_sub(1);
    }

    pub fn rewind(&mut self) {
        self.position = 0;
    }

    /// After the last character comes the empty place, and then the first again.
    pub fn turn(&mut self, is_up: bool) {
        match &mut self.buffer {
            Buffer::Characters { places, rules, is_signed } => {
                let wheel: Vec<Option<char>> = match *is_signed && self.position == 0 {
                    true => vec![Some('+'), Some('-')],
                    false => {
                        std::iter::once(None).chain(rules.characters.chars().map(Some)).collect()
                    }
                };
                let at = wheel.iter().rposition(|c| *c == places[self.position]).unwrap_or(0);
                places[self.position] =
                    wheel[(at + if is_up { 1 } else { wheel.len() - 1 }) % wheel.len()];
            }
            Buffer::Groups { groups, digits, radix } => {
                let (group, most) = (
                    &mut groups[self.position / *digits],
                    if *radix == 10 { 0xff } else { 0xffff },
                );
                let worth = radix.pow((*digits - 1 - self.position % *digits) as u32);
                *group = match is_up {
                    true => Some(*group + worth).filter(|sum| *sum <= most).unwrap_or(0),
                    false => group.checked_sub(worth).unwrap_or(most),
                };
            }
        }
    }

    /// A character from a keypad. The first one replaces the old value.
    pub fn type_in(&mut self, c: char) {
        match &mut self.buffer {
            Buffer::Characters { places, rules, is_signed } => {
                let cases = [c, c.to_ascii_uppercase()];
                let Some(c) = cases.into_iter().find(|c| rules.characters.contains(*c)) else {
                    return;
                };
                self.position = self.position.max((*is_signed).into()).min(places.len() - 1);
                places[self.position..].fill(None);
                places[self.position] = Some(c);
            }
            Buffer::Groups { groups, digits, radix } => {
                let Some(digit) = c.to_digit(*radix) else { return };
                let (group, worth) = (
                    &mut groups[self.position / *digits],
                    radix.pow((*digits - 1 - self.position % *digits) as u32),
                );
                *group = *group - *group / worth % *radix * worth + digit * worth;
            }
        }
        self.right();
    }

    /// What to show, and which of its characters is being changed.
    pub fn shown(&self) -> (String, usize) {
        match &self.buffer {
            Buffer::Characters { places, rules, .. } => {
                let mask = |(at, c): (usize, char)| {
                    rules.mask.filter(|_| at != self.position).unwrap_or(c)
                };
                (places.iter().map_while(|c| *c).enumerate().map(mask).collect(), self.position)
            }
            Buffer::Groups { groups, digits, radix } => {
                let spell = |group: &u32| {
                    if *radix == 10 { format!("{group:03}") } else { format!("{group:04x}") }
                };
                let groups: Vec<String> = groups.iter().map(spell).collect();
                (
                    groups.join(if *radix == 10 { "." } else { ":" }),
                    self.position + self.position / digits,
                )
            }
        }
    }

    /// Puts the value into its item, or says in a few words what it must be.
    pub fn store(&self, kind: &mut ItemKind) -> Result<(), String> {
        match (&self.buffer, kind) {
            (Buffer::Characters { places, .. }, ItemKind::Number(range)) => {
                let number = places.iter().map_while(|c| *c).collect::<String>().parse().ok();
                let number = number.ok_or_else(|| range.spell_ends())?;
                let count = Range::count(number, range.decimals)
                    .ok_or_else(|| format!("Steps of {}", range.spell(1)))?;
                if !(range.min..=range.max).contains(&count) {
                    return Err(range.spell_ends());
                }
                range.value = count;
            }
            (Buffer::Characters { places, .. }, ItemKind::Text { value, rules }) => {
                let text: String = places.iter().map_while(|c| *c).collect();
                if !(rules.min_length..=rules.max_length).contains(&text.chars().count()) {
                    return Err(format!("{} to {} characters", rules.min_length, rules.max_length));
                }
                *value = text;
            }
            (Buffer::Groups { groups, radix: 10, .. }, ItemKind::Address(address)) => {
                let octet = |bits: u32, group: &u32| (*group <= 0xff).then_some(bits << 8 | group);
                *address =
                    Ipv4Addr::from(groups.iter().try_fold(0, octet).ok_or("0 to 255")?).into();
            }
            (Buffer::Groups { groups, .. }, ItemKind::Address(address)) => {
                *address = Ipv6Addr::from(
                    groups.iter().fold(0, |bits, group| bits << 16 | u128::from(*group)),
                )
                .into();
            }
            _ => return Err("It has changed".into()),
        }
        Ok(())
    }
}
