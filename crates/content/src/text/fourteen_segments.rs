//! The font of fourteen segments.

/// The segments in the order of their bits. a to f go round the digit from the top, and g and G are the
/// left and right halves of the middle bar. h, i and j are the upper three inside, and k, l and m the
/// lower three, each from the left.
const OUTER: &str = "abcdefg";
const INNER: &str = "Ghijklm";

/// No two letters or digits look alike: 0 has a slash, and S a diagonal that 5 lacks.
#[rustfmt::skip]
const SHAPES: [(char, &str); 64] = [
    ('0', "abcdefjk"), ('1', "bc"), ('2', "abdegG"), ('3', "abcdG"), ('4', "bcfgG"), ('5', "acdfgG"),
    ('6', "acdefgG"), ('7', "abc"), ('8', "abcdefgG"), ('9', "abcdfgG"),
    ('A', "abcefgG"), ('B', "abcdGil"), ('C', "adef"), ('D', "abcdil"), ('E', "adefgG"), ('F', "aefg"),
    ('G', "acdefG"), ('H', "bcefgG"), ('I', "adil"), ('J', "bcde"), ('K', "efgjm"), ('L', "def"),
    ('M', "bcefhj"), ('N', "bcefhm"), ('O', "abcdef"), ('P', "abefgG"), ('Q', "abcdefm"), ('R', "abefgGm"),
    ('S', "acdhG"), ('T', "ail"), ('U', "bcdef"), ('V', "efjk"), ('W', "bcefkm"), ('X', "hjkm"),
    ('Y', "hjl"), ('Z', "adjk"),
    (' ', ""), ('-', "gG"), ('_', "d"), ('=', "dgG"), ('°', "abfgG"), ('?', "abGl"), ('+', "gGil"),
    ('*', "gGhijklm"), ('/', "jk"), ('\\', "hm"), ('|', "il"), ('<', "jm"), ('>', "hk"), ('(', "jm"),
    (')', "hk"), ('[', "adef"), (']', "abcd"), ('\'', "i"), ('"', "fi"), ('`', "h"), ('^', "km"), ('~', "a"),
    ('$', "acdfgGil"), ('#', "bcdgGil"), ('%', "cfjk"), ('@', "abdefGi"), ('&', "adeghjm"), ('!', "bd"),
];

/// A character's `digits` and `inner` bytes. Small letters show as capitals.
pub fn shape(c: char) -> (u8, u8) {
    let names = |c: char| SHAPES.iter().find(|known| known.0 == c).map(|known| known.1);
    let lit = names(c.to_ascii_uppercase()).or(names('?')).unwrap_or_default();
    let bits = |order: &str| {
        order.chars().rev().fold(0, |bits, name| bits << 1 | u8::from(lit.contains(name)))
    };
    (bits(OUTER), bits(INNER))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_letter_and_digit_has_a_shape_of_its_own() {
        let shapes: std::collections::HashSet<_> =
            ('0'..='9').chain('A'..='Z').chain(['?']).map(shape).collect();
        assert_eq!(shapes.len(), 37);
        assert_eq!([shape('k'), shape('€')], [(0x70, 0x48), shape('?')]);
    }
}
