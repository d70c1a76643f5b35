//! Inserts calls to the `Meter` into a template, because Tera has no limit on the time or memory of
//! a render.
//!
//! Text is only ever inserted, so every offset in the result maps back to one in the original.

use std::ops::Range;

use super::meter::{
    BUILT, COMPARED, Cost, EACH, FILTER_PREFIX, SEARCHED, STEP, SUBSCRIPT, Site, WRITTEN,
};
use super::scan::Tag;

/// Tokens that count as one step.
const STEP_TOKENS: usize = 8;
/// The most bytes and steps for which a branch is charged to its enclosing body, to save a call.
const SMALL_BRANCH: (usize, usize) = (128, 4);

/// The text to insert into a template, each piece with its offset in the original, in order.
#[derive(Default)]
pub(super) struct Insertions(Vec<(usize, String)>);

/// A part of a template that runs as a unit: a file, a branch, or the body of a loop, block or
/// component.
struct Body<'t> {
    opener: Option<&'t Tag<'t>>,
    /// The bytes of literal text and, below, the tokens in tags. Nested bodies are not counted.
    bytes: usize,
    tokens: usize,
}

struct Instrumenter<'a> {
    insertions: Insertions,
    /// Closing brackets. They go after any other insertion at the same offset, innermost first.
    closers: Vec<(usize, String)>,
    source: usize,
    sites: &'a mut Vec<Site>,
    is_filter: &'a dyn Fn(&str) -> bool,
}

impl Insertions {
    /// Returns `text` with the insertions made.
    pub(super) fn apply(&self, text: &str) -> String {
        let (mut result, mut from) = (String::new(), 0);
        for (at, inserted) in &self.0 {
            result.extend([&text[from..*at], inserted]);
            from = *at;
        }
        result + &text[from..]
    }

    /// Maps an offset in the instrumented text back to the original.
    pub(super) fn original_offset(&self, offset: usize) -> usize {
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

/// Works out the insertions for one template, and appends its metered bodies to `sites`. `source`
/// is the template's index.
pub(super) fn instrument(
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
    // In a template that extends another, only the blocks run, and nothing may come before
    // `extends`.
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

    /// Inserts code after the tag that evaluates `call` and outputs nothing.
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
            // Leave a plain path unchanged, because Tera then gives a better error for a misspelt
            // name.
            self.call_after(
                tag,
                &format!("{} | {WRITTEN}", &text[first.start..last.end()]),
            );
        } else if (first.text, last.text) != ("<", ">") {
            // Component calls are skipped, because the component's own body is metered.
            self.insert(first.start, "(");
            self.close_with(last.end(), format!(") | {WRITTEN}"));
        }
    }

    /// Meters every expression that creates or scans a string, list or map.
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
                // Spreading a map copies it key by key, also in a component's arguments.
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

    /// Applies `filter` to the left operand, unless that is a literal, which is cheap to read. No
    /// brackets are needed, because a filter binds tighter than any operator.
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

    /// Meters indexing and slicing: indexing a string scans it, and slicing makes a copy.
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
            // A filter cannot appear inside a path, so repeat the path within the subscript.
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
