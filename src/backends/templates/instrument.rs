//! Adds calls of the meter to a template, since Tera sets no limit on a render's time or memory.
//!
//! Text is only ever inserted, so that each place in the result leads back to one in the original.

use std::ops::Range;

use super::meter::{
    BUILT, COMPARED, Cost, EACH, FILTER_PREFIX, SEARCHED, STEP, SUBSCRIPT, Site, WRITTEN,
};
use super::scan::Tag;

/// Tokens that count as one step.
const STEP_TOKENS: usize = 8;
/// A branch with no more than this many bytes and steps is paid for by what holds it, which saves a call.
const SMALL_BRANCH: (usize, usize) = (128, 4);

/// Texts by their offsets in the original, in order.
#[derive(Default)]
pub struct Insertions(Vec<(usize, String)>);

/// A part of a template that runs as one: a file, a branch, or the body of a loop, a block or a component.
struct Body<'t> {
    opener: Option<&'t Tag<'t>>,
    /// Of text, and of tags, without those of the bodies inside it.
    bytes: usize,
    tokens: usize,
}

struct Instrumenter<'a> {
    insertions: Insertions,
    /// Ends of brackets, which go after whatever else is inserted at their place, the innermost first.
    closers: Vec<(usize, String)>,
    source: usize,
    sites: &'a mut Vec<Site>,
    is_filter: &'a dyn Fn(&str) -> bool,
}

impl Insertions {
    pub fn apply(&self, text: &str) -> String {
        let (mut result, mut from) = (String::new(), 0);
        for (at, inserted) in &self.0 {
            result.extend([&text[from..*at], inserted]);
            from = *at;
        }
        result + &text[from..]
    }

    pub fn original_offset(&self, offset: usize) -> usize {
        let mut added = 0;
        for (at, inserted) in &self.0 {
            if offset < at + added + inserted.len() {
                return (offset - added).min(*at);
            }
            added += inserted.len();
        }
        offset - added
    }
}

/// `source` is the template's number, which its new `sites` carry.
pub fn instrument(
    text: &str,
    tags: &[Tag<'_>],
    source: usize,
    sites: &mut Vec<Site>,
    is_filter: &dyn Fn(&str) -> bool,
) -> Insertions {
    let mut this = Instrumenter {
        insertions: Insertions::default(),
        closers: Vec::new(),
        source,
        sites,
        is_filter,
    };
    let mut file = Body {
        opener: None,
        bytes: 0,
        tokens: 0,
    };
    let (mut open, mut from) = (Vec::<Body<'_>>::new(), 0);
    for tag in tags {
        let body = open.last_mut().unwrap_or(&mut file);
        body.bytes += tag.range.start - from;
        body.tokens += tag.tokens.len();
        from = tag.range.end;
        if matches!(
            tag.keyword(),
            "elif" | "else" | "endif" | "endfor" | "endblock" | "endcomponent"
        ) && let Some(closed) = open.pop()
        {
            this.close(&closed, open.last_mut().unwrap_or(&mut file));
        }
        if matches!(
            tag.keyword(),
            "if" | "elif" | "else" | "for" | "block" | "component"
        ) {
            open.push(Body {
                opener: Some(tag),
                bytes: 0,
                tokens: 0,
            });
        }
        // The defaults of a component's parameters must stay literals.
        if tag.keyword() != "component" {
            this.output(tag, text);
            this.expressions(tag);
        }
    }
    file.bytes += text.len() - from;
    // Only the blocks of a template that extends another run, and nothing may stand before `extends`.
    if !tags.iter().any(|tag| tag.keyword() == "extends") {
        let site = this.site(0..0, &file);
        this.insertions
            .0
            .insert(0, (0, format!("{{% if {site} | {STEP} %}}{{% endif %}}")));
    }
    this.insertions.0.extend(this.closers.into_iter().rev());
    this.insertions.0.sort_by_key(|(at, _)| *at);
    this.insertions
}

impl Instrumenter<'_> {
    fn insert(&mut self, at: usize, text: impl Into<String>) {
        self.insertions.0.push((at, text.into()));
    }

    fn close_with(&mut self, at: usize, text: String) {
        self.closers.push((at, text));
    }

    fn site(&mut self, range: Range<usize>, body: &Body<'_>) -> usize {
        let cost = Cost {
            steps: 1 + body.tokens / STEP_TOKENS,
            bytes: body.bytes,
        };
        self.sites.push(Site {
            source: self.source,
            range,
            cost,
        });
        self.sites.len() - 1
    }

    /// Evaluates `call` after the tag, and writes nothing.
    fn call_after(&mut self, tag: &Tag<'_>, call: &str) {
        let trim = if tag.trims_after { "-" } else { "" };
        self.insert(
            tag.range.end,
            format!("{{% if {call} %}}{{% endif {trim}%}}"),
        );
    }

    fn close(&mut self, body: &Body<'_>, outer: &mut Body<'_>) {
        let Some(opener) = body.opener else { return };
        let is_small = body.bytes <= SMALL_BRANCH.0 && body.tokens <= SMALL_BRANCH.1 * STEP_TOKENS;
        if is_small && matches!(opener.keyword(), "if" | "elif" | "else") {
            outer.bytes += body.bytes;
            outer.tokens += body.tokens;
        } else {
            let site = self.site(opener.range.clone(), body);
            self.call_after(opener, &format!("{site} | {STEP}"));
        }
    }

    fn output(&mut self, tag: &Tag<'_>, text: &str) {
        let (true, Some(first), Some(last)) =
            (tag.is_output, tag.tokens.first(), tag.tokens.last())
        else {
            return;
        };
        if tag
            .tokens
            .iter()
            .all(|token| token.is_word() || token.text == ".")
        {
            // Left as it is, since Tera says more about a misspelt name there.
            self.call_after(
                tag,
                &format!("{} | {WRITTEN}", &text[first.start..last.end()]),
            );
        } else if (first.text, last.text) != ("<", ">") {
            // A component pays for what it writes.
            self.insert(first.start, "(");
            self.close_with(last.end(), format!(") | {WRITTEN}"));
        }
    }

    /// Meters whatever makes a new text, list or map.
    fn expressions(&mut self, tag: &Tag<'_>) {
        for (index, token) in tag.tokens.iter().enumerate() {
            let follows_operand = tag.follows_operand(index);
            match token.text {
                name if tag.is_filter_name(index) && (self.is_filter)(name) => {
                    self.insert(token.start, FILTER_PREFIX)
                }
                "~" => {
                    self.insert(token.start, format!(" | {WRITTEN} "));
                    // The next `~` meters its own left side.
                    if tag
                        .operand_end(index + 1)
                        .is_some_and(|last| tag.text(last + 1) != "~")
                    {
                        self.after_operand(tag, index + 1, WRITTEN);
                    }
                }
                "[" if !follows_operand => self.built(tag, index),
                "[" | "?[" => self.subscript(tag, index),
                // A map is copied key by key, for a component's arguments too.
                "..." if index > 0 && tag.text(index - 1) == "{" => {
                    self.after_operand(tag, index + 1, &format!("{EACH}(steps=1)"));
                }
                "__tera_context" if tag.operand_start(index + 1) == index => {
                    self.after_operand(tag, index, WRITTEN)
                }
                "{" if !follows_operand
                    && (tag.text(index + 1) == "..." || tag.text(index + 2) == ":") =>
                {
                    self.built(tag, index);
                }
                "range" if tag.text(index + 1) == "(" => self.built(tag, index + 1),
                "for" if follows_operand => self.comprehension(tag, index),
                "in" if tag.is_loop_header(index) && tag.keyword() == "for" => {
                    self.after_operand(tag, index + 1, EACH)
                }
                "in" if !tag.is_loop_header(index) => {
                    self.before_operator(tag, index, COMPARED);
                    self.after_operand(tag, index + 1, SEARCHED);
                }
                "is" if ["containing", "starting_with", "ending_with"]
                    .iter()
                    .any(|test| tag.tests(index, test)) =>
                {
                    self.before_operator(tag, index, COMPARED);
                }
                // The `>` that ends a component's tag is the last token, or follows `/`.
                "==" | "!=" | "<=" | ">=" | "<" | ">"
                    if tag
                        .tokens
                        .get(index + 1)
                        .is_some_and(|next| !next.is_literal()) =>
                {
                    self.before_operator(tag, index, COMPARED);
                }
                _ => {}
            }
        }
    }

    /// A filter binds tighter than any operator. A literal costs nothing to read.
    fn before_operator(&mut self, tag: &Tag<'_>, operator: usize, filter: &str) {
        let left = tag.tokens[..operator]
            .iter()
            .rfind(|token| token.text != "not");
        if let Some(left) = left.filter(|left| left.ends_operand() && !left.is_literal()) {
            self.insert(left.end(), format!(" | {filter} "));
        }
    }

    fn after_operand(&mut self, tag: &Tag<'_>, first: usize, filter: &str) {
        if let Some(last) = tag.operand_end(first) {
            self.insert(tag.tokens[last].end(), format!(" | {filter} "));
        }
    }

    fn built(&mut self, tag: &Tag<'_>, opener: usize) {
        self.insert(tag.tokens[tag.closer(opener)].end(), format!(" | {BUILT} "));
    }

    /// Finding a character of a text reads all of it, and a slice copies.
    fn subscript(&mut self, tag: &Tag<'_>, opener: usize) {
        let (closer, colon) = (
            tag.closer(opener),
            tag.level(opener + 1).find(|index| tag.text(*index) == ":"),
        );
        if closer == opener + 2 && tag.tokens[opener + 1].is_string() {
            return;
        }
        let start = tag.operand_start(opener);
        if tag.is_variable(start) {
            // No filter can stand inside a path, so the subscript names the path once more.
            let path: Vec<&str> = (start..opener).map(|index| tag.text(index)).collect();
            let (end, argument) = colon.map_or((closer, "in_text"), |colon| (colon, "in_copy"));
            self.insert(
                tag.tokens[opener].end(),
                if end == opener + 1 { "(none" } else { "(" },
            );
            self.close_with(
                tag.tokens[end].start,
                format!(") | {SUBSCRIPT}({argument}={})", path.join(" ")),
            );
        } else if tag.is_filter_name(start) {
            self.insert(tag.tokens[opener].start, format!(" | {EACH} "));
        } else {
            // A minus sign before it would bind tighter than the filter.
            self.insert(tag.tokens[start].start, "(");
            self.close_with(tag.tokens[opener].start, format!(" | {EACH})"));
        }
        if colon.is_some()
            && (!tag.is_variable(start) || !matches!(tag.text(closer + 1), "." | "?." | "[" | "?["))
        {
            self.built(tag, opener);
        }
    }

    fn comprehension(&mut self, tag: &Tag<'_>, keyword: usize) {
        let Some(before) = tag.level(keyword).find(|index| tag.text(*index) == "in") else {
            return;
        };
        let Some(after) = tag
            .level(before)
            .find(|index| matches!(tag.text(*index), "if" | "]"))
        else {
            return;
        };
        self.insert(tag.tokens[before].end(), " (");
        self.close_with(
            tag.tokens[after].start,
            format!(
                ") | {EACH}(steps={}) ",
                1 + tag.tokens.len() / (2 * STEP_TOKENS)
            ),
        );
    }
}
