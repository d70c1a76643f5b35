//! Scatters comments and odd spacing over a spec, to test the formatter. It does not use stonec's
//! tokeniser, so that a bug there cannot hide itself.

use crate::generator::Generator;

/// Cuts `text` into strings, comments and single characters.
fn pieces(mut text: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        let length = match text.chars().next()? {
            '"' => string_length(text),
            '#' => text.find('\n').unwrap_or(text.len()),
            other => other.len_utf8(),
        };
        let piece;
        (piece, text) = text.split_at(length);
        Some(piece)
    })
}

fn string_length(text: &str) -> usize {
    let mut at = 1;
    while text.as_bytes()[at] != b'"' {
        at += if text.as_bytes()[at] == b'\\' { 2 } else { 1 };
    }
    at + 1
}

/// The comments of `text`, in order.
pub fn comments(text: &str) -> Vec<&str> {
    pieces(text)
        .filter(|piece| piece.starts_with('#'))
        .map(str::trim_end)
        .collect()
}

/// Adds spaces, line breaks, comments and trailing commas to `text`. Each opportunity is taken with
/// a probability of one in `rarity`.
pub fn scramble(text: &str, rarity: usize, random: &mut Generator) -> String {
    let mut out = Scrambled {
        text: String::new(),
        rarity,
        random,
    };
    // The last piece that is neither white space nor a comment.
    let (mut depth, mut last) = (0, "");
    for piece in pieces(text) {
        let is_sign = "()[]{},=:?".contains(piece);
        let is_close = ")]}".contains(piece);
        if is_close && !"([{,".contains(last) && out.by_chance() {
            out.filler(true);
            out.text.push(',');
        }
        if is_sign && (depth > 0 || !out.text.trim_end_matches(' ').ends_with('\n')) {
            out.filler(depth > 0);
        }
        depth = depth + usize::from("([{".contains(piece)) - usize::from(is_close);
        match piece {
            "\n" => out.line_break(),
            _ => out.text.push_str(piece),
        }
        if is_sign {
            out.filler(depth > 0);
        }
        if !piece.starts_with([' ', '\n', '#']) {
            last = piece;
        }
    }
    out.text
}

struct Scrambled<'a> {
    text: String,
    rarity: usize,
    random: &'a mut Generator,
}

impl Scrambled<'_> {
    fn by_chance(&mut self) -> bool {
        self.random.below(self.rarity) == 0
    }

    fn spaces(&mut self) {
        let spaces = [
            "",
            " ",
            "  ",
            "\t",
            "    ",
            "       ",
            "        ",
            "            ",
        ];
        self.text.push_str(spaces[self.random.below(spaces.len())]);
    }

    fn filler(&mut self, may_break: bool) {
        if may_break && self.by_chance() {
            self.line_break();
            self.spaces();
        } else if self.by_chance() {
            self.spaces();
        }
    }

    /// Writes a line break, perhaps with a comment before it and blank lines and comments after it.
    fn line_break(&mut self) {
        loop {
            if self.by_chance() {
                self.spaces();
                let remark = [
                    "",
                    " plain ",
                    "# \"open",
                    " (, [ {",
                    " é\\",
                    &" long".repeat(25),
                ][self.random.below(6)]
                .to_owned();
                self.text.push_str(&format!("#{}{remark}", self.text.len()));
            }
            self.text.push('\n');
            if !self.by_chance() {
                return;
            }
        }
    }
}
