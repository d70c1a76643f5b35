//! Translates a pattern for another regex engine, or reports a feature that the engine lacks.

mod classes;
mod utf16;

use std::collections::BTreeMap;

use super::go;
use super::tree::{Anchor, Node};

/// A regex engine that a pattern can be translated for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Dialect {
    /// ECMA-262 with the `u` flag and no other, as JSON Schema reads it.
    Ecma,
    /// `Ecma` without Unicode properties, which OpenAPI tools in Python and Java cannot read. It
    /// accepts more text than the pattern: see `Class::without_properties`.
    OpenApi3,
    /// `OpenApi3`, also for engines that have no `u` flag and match UTF-16 units.
    OpenApi2,
    /// The `fancy-regex` crate.
    Rust,
    /// The `fancy-regex` crate, for text that is known to be ASCII.
    RustAscii,
    /// Python's `re` from 3.10 on, without flags.
    Python,
    /// Go's `regexp`, which never backtracks.
    Go,
    /// `java.util.regex` from 17 on, without flags.
    Java,
    /// .NET's `Regex`, without options. It matches UTF-16 units.
    DotNet,
}

impl Dialect {
    fn is_open_api(self) -> bool {
        matches!(self, Self::OpenApi2 | Self::OpenApi3)
    }

    /// True if `$` also matches before a final line break, so that the end is `\z`.
    fn ends_with_z(self) -> bool {
        matches!(self, Self::Java | Self::DotNet)
    }

    fn is_ecma(self) -> bool {
        self == Self::Ecma || self.is_open_api()
    }
}

/// A feature that a dialect cannot express, as a noun phrase.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Unsupported(pub &'static str);

type Emit = Result<(), Unsupported>;

/// Whether a node can match only at the start or the end of the text. An anchor there is redundant.
#[derive(Clone, Copy, Default)]
struct Edges {
    start: bool,
    end: bool,
}

/// Translates a pattern, anchored at the start and, if `whole` is true, at the end.
pub(super) fn emit(tree: &Node, dialect: Dialect, whole: bool) -> Result<String, Unsupported> {
    let mut emitter = Emitter {
        dialect,
        out: "^".to_owned(),
        numbers: BTreeMap::new(),
        groups: 0,
        matched: Vec::new(),
        is_negated: false,
    };
    emitter.node(
        tree,
        Edges {
            start: true,
            end: whole,
        },
    )?;
    if whole {
        emitter.end_of_text();
    }
    emitter.count_code_points();
    Ok(emitter.out)
}

/// Translates a pattern without anchors. Also returns the output's number for each source group.
pub(super) fn emit_search(
    tree: &Node,
    dialect: Dialect,
) -> Result<(String, Vec<usize>), Unsupported> {
    let mut emitter = Emitter {
        dialect,
        out: String::new(),
        numbers: BTreeMap::new(),
        groups: 0,
        matched: Vec::new(),
        is_negated: false,
    };
    match tree {
        // Go has no look-ahead, but consuming the final newline is equivalent as long as no group
        // captures it.
        Node::Sequence(items)
            if dialect == Dialect::Go
                && matches!(items.last(), Some(Node::Anchor(Anchor::EndOrFinalNewline))) =>
        {
            items[..items.len() - 1]
                .iter()
                .try_for_each(|item| emitter.node(item, Edges::default()))?;
            emitter.push(r"\n?$");
        }
        _ => emitter.node(tree, Edges::default())?,
    }
    emitter.count_code_points();
    Ok((emitter.out, emitter.numbers.into_values().collect()))
}

/// An ECMA-262 pattern that matches `text` itself.
pub(crate) fn escape(text: &str) -> String {
    let mut out = String::new();
    text.chars().for_each(|c| push_char(&mut out, c, false));
    out
}

/// Appends a character, escaped in the form that the most engines agree on.
fn push_char(out: &mut String, c: char, in_class: bool) {
    match c {
        '\t' => out.push_str(r"\t"),
        '\n' => out.push_str(r"\n"),
        '\r' => out.push_str(r"\r"),
        // In a class, some engines treat `&&` and `~~` as set operators, and ECMA-262 does not
        // allow `\&` or `\~`.
        _ if c.is_control()
            || c == '\u{a0}'
            || (in_class && matches!(c, '&' | '~') && out.ends_with(c)) =>
        {
            out.push_str(&format!(r"\x{:02x}", u32::from(c)));
        }
        _ if (if in_class {
            r"\[]^-"
        } else {
            r"\[]^$.*+?(){}|"
        })
        .contains(c) =>
        {
            out.extend(['\\', c])
        }
        _ => out.push(c),
    }
}

struct Emitter {
    dialect: Dialect,
    out: String,
    /// Maps each source group to its number in the output, which may contain extra groups.
    numbers: BTreeMap<usize, usize>,
    groups: usize,
    /// Groups that have certainly matched at this point.
    matched: Vec<usize>,
    /// True inside an odd number of negative look-arounds, where a wider class accepts less text.
    is_negated: bool,
}

impl Emitter {
    fn push(&mut self, text: &str) {
        self.out.push_str(text);
    }

    /// Makes Java count code points in a look-behind. It counts UTF-16 units unless a supplementary
    /// character appears later in the pattern.
    fn count_code_points(&mut self) {
        if self.dialect == Dialect::Java && self.out.contains("(?<") {
            self.push("\u{10000}{0}");
        }
    }

    fn end_of_text(&mut self) {
        if self.dialect.ends_with_z() {
            return self.push(r"\z");
        }
        self.push(if self.dialect == Dialect::Python {
            r"\Z"
        } else {
            "$"
        });
    }

    /// True if the dialect has no atomic groups, so that they must be emulated.
    fn imitates_atomic(&self) -> bool {
        self.dialect.is_ecma() || self.dialect == Dialect::Python
    }

    /// True if the dialect's groups may capture otherwise than Python's do.
    fn captures_differently(&self) -> bool {
        self.dialect.is_ecma() || self.dialect.ends_with_z()
    }

    fn node(&mut self, node: &Node, edges: Edges) -> Emit {
        if self.dialect == Dialect::Go
            && let Some(spelling) = go::spelling(node, edges.end)?
        {
            self.push(spelling);
            return Ok(());
        }
        match node {
            // The group keeps both halves of the character under one quantifier.
            Node::Char(c)
                if matches!(self.dialect, Dialect::OpenApi2 | Dialect::DotNet)
                    && c.len_utf16() > 1 =>
            {
                self.push(&format!("(?:{c})"))
            }
            Node::Char(c) => push_char(&mut self.out, *c, false),
            Node::Class(class) => self.class(class)?,
            Node::Anchor(anchor) => self.anchor(*anchor, edges),
            Node::Sequence(items) => {
                for (index, item) in items.iter().enumerate() {
                    self.node(
                        item,
                        Edges {
                            start: edges.start && index == 0,
                            end: edges.end && index + 1 == items.len(),
                        },
                    )?;
                }
            }
            Node::Choice(_) => self.group("(?:", node, edges)?,
            Node::Group(number, body) => {
                self.groups += 1;
                self.numbers.insert(*number, self.groups);
                self.group("(", body, edges)?;
                self.matched.push(*number);
            }
            Node::Repeat {
                body,
                min,
                max,
                lazy,
            } => self.repeat(body, *min, *max, *lazy)?,
            Node::Atomic(body) => self.atomic(body)?,
            Node::Look {
                body,
                behind,
                negated,
            } => {
                let opener = format!(
                    "(?{}{}",
                    if *behind { "<" } else { "" },
                    if *negated { '!' } else { '=' }
                );
                let (matched, start) = (self.matched.len(), self.out.len());
                self.is_negated ^= *negated;
                self.group(&opener, body, Edges::default())?;
                self.is_negated ^= *negated;
                if *negated {
                    self.matched.truncate(matched);
                }
                // Java cannot always compute the length of such a look-behind.
                let inside = &self.out[start..];
                if *behind
                    && self.dialect == Dialect::Java
                    && (inside.contains("){") || has_back_reference(inside))
                {
                    return Err(Unsupported(
                        "a back-reference or a repeated group in a look-behind",
                    ));
                }
                // ECMA-262 and .NET match a look-behind from right to left, before its groups have
                // captured.
                if *behind
                    && (self.imitates_atomic() || self.dialect == Dialect::DotNet)
                    && has_back_reference(&self.out[start..])
                {
                    return Err(Unsupported(
                        "a back-reference or an atomic group in a look-behind",
                    ));
                }
            }
            Node::BackReference { group, ignore_case } => {
                self.back_reference(*group, *ignore_case)?
            }
            Node::Conditional { .. } if self.captures_differently() => {
                return Err(Unsupported("a conditional group"));
            }
            Node::Conditional { group, yes, no } => {
                self.push(&format!("(?({})", self.numbers.get(group).unwrap_or(group)));
                self.group("(?:", yes, Edges::default())?;
                self.group("|(?:", no, Edges::default())?;
                self.push(")");
            }
        }
        Ok(())
    }

    fn group(&mut self, opener: &str, body: &Node, edges: Edges) -> Emit {
        self.push(opener);
        if let Node::Choice(branches) = body {
            let matched = self.matched.len();
            for (index, branch) in branches.iter().enumerate() {
                self.push(if index == 0 { "" } else { "|" });
                self.node(branch, edges)?;
                self.matched.truncate(matched);
            }
        } else {
            self.node(body, edges)?;
        }
        self.push(")");
        Ok(())
    }

    fn repeat(&mut self, body: &Node, min: u32, max: Option<u32>, lazy: bool) -> Emit {
        let matched = self.matched.len();
        if is_empty_width(body) {
            // Engines reject a repeated zero-width match, and matching it once is equivalent.
            self.group("(?:", body, Edges::default())?;
            if min == 0 {
                self.out.insert(self.out.len() - 1, '|');
                self.matched.truncate(matched);
            }
            return Ok(());
        }
        match body {
            Node::Char(_) | Node::Class(_) | Node::Group(..) | Node::Choice(_) => {
                self.node(body, Edges::default())?
            }
            _ => self.group("(?:", body, Edges::default())?,
        }
        if min == 0 {
            self.matched.truncate(matched);
        }
        self.push(&match (min, max) {
            (0, None) => "*".to_owned(),
            (1, None) => "+".to_owned(),
            (0, Some(1)) => "?".to_owned(),
            (_, None) => format!("{{{min},}}"),
            (_, Some(max)) if max == min => format!("{{{min}}}"),
            (_, Some(max)) => format!("{{{min},{max}}}"),
        });
        self.push(if lazy { "?" } else { "" });
        Ok(())
    }

    fn atomic(&mut self, body: &Node) -> Emit {
        if !self.imitates_atomic() {
            return self.group("(?>", body, Edges::default());
        }
        // A look-ahead never backtracks, so capturing in one and then matching the capture is
        // atomic.
        self.groups += 1;
        let number = self.groups;
        if self.dialect == Dialect::Python && number > 99 {
            return Err(Unsupported("an atomic group after 99 other groups"));
        }
        self.group("(?=(", body, Edges::default())?;
        self.push(&format!(r")(?:\{number})"));
        Ok(())
    }

    fn back_reference(&mut self, group: usize, ignore_case: bool) -> Emit {
        if self.captures_differently() && ignore_case {
            return Err(Unsupported("a back-reference that ignores case"));
        }
        // A reference to an unmatched group fails in Python, but matches the empty string in
        // ECMA-262. Java may keep a capture from a branch that it backtracked out of.
        if self.captures_differently() && !self.matched.contains(&group) {
            return Err(Unsupported(
                "a back-reference to a group that may not have matched",
            ));
        }
        let number = self.numbers.get(&group).copied().unwrap_or(group);
        self.push(&format!(
            r"(?{}:\{number})",
            if ignore_case { "i" } else { "" }
        ));
        Ok(())
    }

    fn anchor(&mut self, anchor: Anchor, edges: Edges) {
        match anchor {
            Anchor::Start | Anchor::LineStart if edges.start => {}
            Anchor::End | Anchor::EndOrFinalNewline | Anchor::LineEnd if edges.end => {}
            Anchor::Start => self.push("^"),
            Anchor::End => self.end_of_text(),
            Anchor::EndOrFinalNewline if self.dialect == Dialect::Python => self.push("$"),
            Anchor::EndOrFinalNewline if self.dialect.ends_with_z() => self.push(r"(?=\n?\z)"),
            Anchor::EndOrFinalNewline => self.push(r"(?=\n?$)"),
            Anchor::LineStart => self.push(r"(?<![^\n])"),
            Anchor::LineEnd => self.push(r"(?![^\n])"),
            Anchor::WordBoundary { negated, ascii } => {
                let word = match self.dialect {
                    _ if ascii || self.dialect == Dialect::RustAscii => "[0-9A-Z_a-z]",
                    Dialect::Python => r"\w",
                    Dialect::DotNet => &utf16::WORD,
                    Dialect::OpenApi2 | Dialect::OpenApi3 => r"[^\x00-/:-@\[-\^`{-\x7f]",
                    _ => r"[\p{L}\p{N}_]",
                };
                let (after_word, after_other) = if negated { ('=', '!') } else { ('!', '=') };
                // Python's `\B` never matches the empty string.
                let not_empty = match self.dialect {
                    _ if !negated => "",
                    Dialect::Python => r"(?!^\Z)",
                    Dialect::Java | Dialect::DotNet => r"(?!^\z)",
                    _ => "(?!^$)",
                };
                self.push(&format!(
                    "(?:(?<={word})(?{after_word}{word})\
                     |(?<!{word})(?{after_other}{word}){not_empty})"
                ));
            }
        }
    }
}

fn is_empty_width(node: &Node) -> bool {
    match node {
        Node::Look { .. } | Node::Anchor(_) => true,
        Node::Sequence(items) => items.iter().all(is_empty_width),
        _ => false,
    }
}

fn has_back_reference(emitted: &str) -> bool {
    emitted
        .match_indices(r"(?:\")
        .any(|(at, opener)| emitted[at + opener.len()..].starts_with(|c: char| c.is_ascii_digit()))
}
