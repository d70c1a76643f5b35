//! Scatters comments and odd spacing over a spec. It shares no code with stonec.

use crate::generator::Generator;

/// Strings, comments and single characters.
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

pub fn comments(text: &str) -> Vec<&str> {
    pieces(text)
        .filter(|piece| piece.starts_with('#'))
        .map(str::trim_end)
        .collect()
}

/// Each chance to add something is taken once in `rarity` times.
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
        if is_close && !"([{,".contains(last) && out.dares() {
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
    fn dares(&mut self) -> bool {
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
        if may_break && self.dares() {
            self.line_break();
            self.spaces();
        } else if self.dares() {
            self.spaces();
        }
    }

    /// Perhaps with a comment before it, and with blank lines and comments after it.
    fn line_break(&mut self) {
        loop {
            if self.dares() {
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
            if !self.dares() {
                return;
            }
        }
    }
}
