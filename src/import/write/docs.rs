//! Writes docs and comments.
//!
//! Stone joins the lines of a doc. So each line that Markdown keeps separate, such as a list item,
//! is written as its own paragraph.

use std::borrow::Cow;

use super::expressions::push_escaped;
use super::{INDENT, StoneWriter};
use crate::import::notes::Notes;

const WIDTH: usize = 100;

impl StoneWriter<'_, '_> {
    /// Writes each distinct comment as a sentence.
    pub(crate) fn comments(&mut self, notes: &Notes, depth: usize) {
        let mut seen = rustc_hash::FxHashSet::default();
        for comment in notes
            .comments
            .iter()
            .filter(|comment| seen.insert(&comment.text))
        {
            let mut text = comment.text.replace(char::is_control, " ");
            text.get_mut(..1)
                .into_iter()
                .for_each(str::make_ascii_uppercase);
            text.extend(comment.warning.map(|_| '.'));
            self.start(depth, "# ");
            self.wrap(&text, depth, "# ", 2, String::push_str);
            self.out.push('\n');
        }
    }

    /// Writes Markdown as a doc string, unless it is blank.
    pub(crate) fn doc(&mut self, markdown: &str, depth: usize) {
        let is_restored = self.model.namespaces[self.namespace].is_restored;
        let markdown = if is_restored {
            markdown.into()
        } else {
            super::html::as_markdown(markdown)
        };
        let markdown = plain(&markdown);
        if markdown.trim().is_empty() {
            return;
        }
        self.start(depth, "\"");
        let (mut is_first, mut in_fence, mut paragraph) = (true, false, String::new());
        let mut lines = markdown.trim().lines().peekable();
        while let Some(line) = lines.next() {
            let is_fence = line.trim_start().starts_with("```");
            let is_verbatim = in_fence || is_fence || line.starts_with('|');
            in_fence ^= is_fence && line.matches("```").count() == 1;
            paragraph.extend([line, " "]);
            let continues = !is_verbatim
                && !line.starts_with('#')
                && lines.peek().is_some_and(|next| !starts_block(next));
            if line.trim().is_empty() {
                paragraph.clear();
            }
            if paragraph.is_empty() || (continues && !line.ends_with("  ")) {
                continue;
            }
            if !std::mem::take(&mut is_first) {
                self.out.push_str("\n\n");
                self.start(depth, "");
            }
            match is_verbatim {
                true => push_escaped(&mut self.out, paragraph.trim_end()),
                false => self.wrap(&paragraph, depth, "", 1, push_escaped),
            }
            paragraph.clear();
        }
        self.out.push_str("\"\n");
    }

    /// Writes `text` wrapped at [`WIDTH`]. `taken` is how many columns of the first line are
    /// already used, not counting indentation.
    fn wrap(
        &mut self,
        text: &str,
        depth: usize,
        prefix: &str,
        taken: usize,
        push: fn(&mut String, &str),
    ) {
        let room = WIDTH - 1 - depth * INDENT.len();
        let mut used = None;
        for word in text.split_ascii_whitespace() {
            let width = if word.is_ascii() {
                word.len()
            } else {
                word.chars().count()
            };
            used = Some(match used {
                None => taken + width,
                Some(used) if used + 1 + width <= room => {
                    self.out.push(' ');
                    used + 1 + width
                }
                Some(_) => {
                    self.out.push('\n');
                    self.start(depth, prefix);
                    prefix.len() + width
                }
            });
            push(&mut self.out, word);
        }
    }
}

/// Removes control characters, and breaks up text that Stone would parse as a doc reference, such
/// as ``:type:`Pet` ``.
fn plain(markdown: &str) -> Cow<'_, str> {
    let is_control = |c: char| c.is_control() && c != '\n';
    if !markdown.contains(":`") && !markdown.contains(is_control) {
        return markdown.into();
    }
    let text = markdown
        .replace("\r\n", "\n")
        .replace('\r', "\n")
        .replace(is_control, " ");
    let mut plain = String::new();
    for part in text.split_inclusive(":`") {
        let before = part
            .strip_suffix(":`")
            .map(|before| before.trim_end_matches(|c| matches!(c, 'A'..='z')));
        plain.push_str(part);
        if before.is_some_and(|before| before.ends_with(':')) {
            plain.insert(plain.len() - 1, ' ');
        }
    }
    plain.into()
}

/// True if Markdown would not join `line` to the previous one.
fn starts_block(line: &str) -> bool {
    let line = line.trim_start();
    let after_number = line.trim_start_matches(|c: char| c.is_ascii_digit());
    line.is_empty()
        || ["- ", "* ", "+ ", "#", ">", "|", "```"]
            .iter()
            .any(|mark| line.starts_with(mark))
        || (after_number.len() < line.len()
            && (after_number.starts_with(". ") || after_number.starts_with(") ")))
}
