//! Changing a number, a text or an address, one character at a time.

use std::net::{IpAddr, Ipv4Addr, Ipv6Addr};

use super::{ItemKind, Range, TextRules};

/// The character that stands for `backspace` in the cycle of characters, on a panel with no key for
/// going left.
const ERASE: char = '←';

#[derive(Debug, Clone, PartialEq)]
enum Buffer {
    /// A number or text. The first place holds a sign if `is_signed`, and the value ends at the
    /// first empty place.
    Characters { places: Vec<Option<char>>, rules: TextRules, is_signed: bool },
    /// Four groups of three decimal digits, or eight of four hexadecimal ones.
    Groups { groups: Vec<u32>, digits: usize, radix: u32 },
}

#[derive(Debug, Clone, PartialEq)]
pub struct Editor {
    buffer: Buffer,
    position: usize,
    /// `up` or `down` has just changed the character at `position`. A secret shows only that
    /// character.
    is_turning: bool,
    /// `up` or `down` has reached `ERASE`.
    is_erasing: bool,
    /// Why the value was refused when the user last confirmed it.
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

/// The groups of an IPv4 address may be padded with zeros.
fn parse_address(text: &str, is_v6: bool) -> Option<IpAddr> {
    if is_v6 {
        return text.parse().ok().map(IpAddr::V6);
    }
    let octets: Vec<u8> = text.split('.').map(|group| group.parse().ok()).collect::<Option<_>>()?;
    <[u8; 4]>::try_from(octets).ok().map(IpAddr::from)
}

/// The character that a key types, if it types one. The longer names are an input device's.
pub fn typed_by(key: &str) -> Option<char> {
    match key {
        "space" => Some(' '),
        "dot" | "kpdot" => Some('.'),
        "minus" | "kpminus" => Some('-'),
        _ => key.parse().ok(),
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
        Some(Self { buffer, position: 0, is_turning: false, is_erasing: false, objection: None })
    }

    /// Moves the cursor right. Gives false if it was already at the last place.
    pub fn right(&mut self) -> bool {
        let can = match &self.buffer {
            Buffer::Characters { places, .. } => {
                places[self.position].is_some() && self.position + 1 < places.len()
            }
            Buffer::Groups { groups, digits, .. } => self.position + 1 < groups.len() * digits,
        };
        self.move_to(self.position + usize::from(can));
        can
    }

    pub fn left(&mut self) {
        self.move_to(self.position.saturating_sub(1));
    }

    pub fn rewind(&mut self) {
        self.move_to(0);
    }

    fn move_to(&mut self, position: usize) {
        (self.position, self.is_turning, self.is_erasing) = (position, false, false);
    }

    pub fn is_erasing(&self) -> bool {
        self.is_erasing
    }

    /// Deletes the character before the cursor. At the first place, it deletes the last of all.
    pub fn erase(&mut self) {
        let Buffer::Characters { places, is_signed, .. } = &mut self.buffer else {
            return self.left();
        };
        let (first, length) = (usize::from(*is_signed), places.iter().map_while(|c| *c).count());
        let end = if self.position > first { self.position } else { length };
        if end > first {
            places.remove(end - 1);
            places.push(None);
            self.move_to(end - 1);
        }
    }

    /// Steps the character at the cursor through the allowed ones. After the last of them come
    /// `ERASE`, if it is offered, and then an empty place.
    pub fn turn(&mut self, is_up: bool, offers_erase: bool) {
        self.is_turning = true;
        match &mut self.buffer {
            Buffer::Characters { places, rules, is_signed } => {
                let wheel: Vec<Option<char>> = match *is_signed && self.position == 0 {
                    true => vec![Some('+'), Some('-')],
                    false => {
                        std::iter::once(None).chain(rules.characters.chars().map(Some)).collect()
                    }
                };
                let has_erase = offers_erase && self.position > usize::from(*is_signed);
                let stops = wheel.len() + usize::from(has_erase);
                let at = if self.is_erasing {
                    wheel.len()
                } else {
                    wheel.iter().rposition(|c| *c == places[self.position]).unwrap_or(0)
                };
                let next = wheel.get((at + if is_up { 1 } else { stops - 1 }) % stops);
                (places[self.position], self.is_erasing) =
                    (next.copied().flatten(), next.is_none());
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

    /// Turns an address into free text from the cursor's group on, since typed groups can have any
    /// length.
    fn begin_typing_address(&mut self) {
        let Buffer::Groups { digits, radix, .. } = self.buffer else { return };
        let kept: String =
            self.shown().0.chars().take(self.position / digits * (digits + 1)).collect();
        let (characters_allowed, max_length) =
            if radix == 10 { ("0123456789.", 15) } else { ("0123456789abcdef:", 39) };
        let rules = TextRules {
            min_length: 0,
            max_length,
            characters: characters_allowed.into(),
            mask: None,
        };
        (self.buffer, self.position) = (characters(&kept, rules, false), kept.len());
    }

    /// Takes a typed character, which replaces everything from the cursor on. Characters beyond the
    /// limit are kept so that `store` can refuse the value; dropping them would silently store
    /// another one.
    fn put(&mut self, c: char) {
        let Buffer::Characters { places, is_signed, .. } = &mut self.buffer else { return };
        let at = self.position.max((*is_signed).into());
        if at <= TextRules::LONGEST {
            places.resize(places.len().max(at + 2), None);
            places[at..].fill(None);
            places[at] = Some(c);
            self.move_to(at + 1);
        }
    }

    fn type_in_number(&mut self, c: char) {
        let Buffer::Characters { places, is_signed, .. } = &mut self.buffer else { return };
        // Keep a sign that the user has just chosen, but not one that is left over from the old
        // value.
        if *is_signed && self.position == 0 && !self.is_turning && (c.is_ascii_digit() || c == '.')
        {
            places[0] = Some('+');
        }
        match c {
            '+' | '-' if *is_signed => {
                places[0] = Some(c);
                self.move_to(self.position.max(1));
            }
            ',' => self.put('.'),
            '0'..='9' | '.' | '-' => self.put(c),
            _ => {}
        }
    }

    /// Takes a typed character of an address. A keypad may have no point, so `*` also ends a group,
    /// and so does its last digit.
    fn type_in_address(&mut self, c: char, is_v6: bool) {
        let (separator, digits, radix) = if is_v6 { (':', 4, 16) } else { ('.', 3, 10) };
        if c == separator || c == '*' {
            self.begin_typing_address();
            self.put(separator);
        } else if c.is_digit(radix) {
            self.begin_typing_address();
            let before: String = self.shown().0.chars().take(self.position).collect();
            if before.rsplit(separator).next().is_some_and(|group| group.len() >= digits) {
                self.put(separator);
            }
            self.put(c.to_ascii_lowercase());
        }
    }

    pub fn type_in(&mut self, c: char, kind: &ItemKind) {
        match kind {
            ItemKind::Address(address) => self.type_in_address(c, address.is_ipv6()),
            ItemKind::Text { rules, .. } => {
                let cases = [c, c.to_ascii_uppercase()];
                if let Some(c) = cases.into_iter().find(|c| rules.characters.contains(*c)) {
                    self.put(c);
                }
            }
            _ => self.type_in_number(c),
        }
    }

    fn is_secret(&self) -> bool {
        matches!(&self.buffer, Buffer::Characters { rules, .. } if rules.mask.is_some())
    }

    /// Whether `shown` has a character of a secret.
    pub fn reveals_a_secret(&self) -> bool {
        self.is_secret() && self.is_turning
    }

    /// A copy to draw, in which a secret has no character showing.
    pub fn concealed(&self) -> Self {
        Self { is_turning: false, ..self.clone() }
    }

    /// What to show, and which of its characters is being changed.
    pub fn shown(&self) -> (String, usize) {
        match &self.buffer {
            Buffer::Characters { places, rules, .. } => {
                let mask = |(at, c): (usize, char)| {
                    if at == self.position && self.is_turning { c } else { rules.mask.unwrap_or(c) }
                };
                let text = places.iter().map_while(|c| *c).enumerate().map(mask);
                (text.chain(self.is_erasing.then_some(ERASE)).collect(), self.position)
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

    /// Stores the value in its item. The error says in a few words what the value must be.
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
            (Buffer::Characters { places, .. }, ItemKind::Address(address)) => {
                let text: String = places.iter().map_while(|c| *c).collect();
                *address = parse_address(&text, address.is_ipv6()).ok_or("Not an address")?;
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
