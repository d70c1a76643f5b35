//! Parses YAML 1.2, including merge keys (`<<`), into a tree.

use granit_parser::{Event, Marker, Options, Parser, ScalarStyle, StrInput, Tag};
use rustc_hash::{FxHashMap, FxHashSet};

use super::node::parse_number;
use super::{Builder, Kind, ParseResult, Slot};
use crate::diagnostics::{Code, Diagnostic};
use crate::source::Span;
use crate::support::limits::{ALIAS_VALUES, JSON_DEPTH};
use crate::support::text::clip;

/// Parses `text` as a single YAML document and returns its root.
pub(super) fn read(builder: &mut Builder<'_>, text: &str) -> ParseResult<Slot> {
    let mut options = Options::default();
    // Many published documents indent a closing bracket less than the standard requires.
    options.strict_indentation = false;
    let parser = Parser::new_from_str_with_options(text, options);
    let mut reader = YamlReader {
        builder,
        text,
        parser,
        anchors: FxHashMap::default(),
        values: 0,
        aliased: 0,
    };
    let Some(root) = reader.value(0)? else {
        let help = "pass a JSON Schema or an OpenAPI document";
        return Err(reader
            .builder
            .error(Code::BadDocument, 0, "the file is empty", help));
    };
    match reader
        .value(0)?
        .filter(|second| second.slot.kind != Kind::Null)
    {
        Some(second) => Err(reader.syntax_error(
            second.slot.span.start as usize,
            "a second document starts here",
            "put each document in its own file",
        )),
        None => Ok(root.slot),
    }
}

/// A parsed value, with what is needed to enforce the limits when an alias repeats it.
#[derive(Clone, Copy)]
struct Value {
    slot: Slot,
    /// The number of values inside, with aliases expanded.
    size: usize,
    height: usize,
    is_merge_key: bool,
}

struct YamlReader<'r, 'b> {
    builder: &'r mut Builder<'b>,
    text: &'r str,
    parser: Parser<'r, StrInput<'r>>,
    anchors: FxHashMap<usize, Value>,
    /// The number of values so far, with aliases expanded.
    values: usize,
    /// How many of `values` came from aliases.
    aliased: usize,
}

impl YamlReader<'_, '_> {
    /// A long string counts as one more value for each this many bytes.
    const BYTES_PER_VALUE: usize = 64;

    fn offset(&self, marker: &Marker) -> usize {
        let by_characters = || {
            self.text
                .char_indices()
                .nth(marker.index())
                .map_or(self.text.len(), |(at, _)| at)
        };
        self.text.floor_char_boundary(
            marker
                .byte_offset()
                .unwrap_or_else(by_characters)
                .min(self.text.len() - 1),
        )
    }

    fn syntax_error(&self, at: usize, reason: &str, help: &str) -> Box<Diagnostic> {
        self.builder.error(
            Code::BadYaml,
            at,
            &format!("this YAML cannot be imported: {reason}"),
            help,
        )
    }

    fn too_large(&self, at: usize, message: &str) -> Box<Diagnostic> {
        self.builder.error(
            Code::LimitExceeded,
            at,
            message,
            "move the inner part to a definition, and refer to it with `$ref`",
        )
    }

    /// Parses the next value, or returns `None` at the end of a container or of the file.
    fn value(&mut self, depth: usize) -> ParseResult<Option<Value>> {
        loop {
            let Some(next) = self.parser.next_event() else {
                return Ok(None);
            };
            let help = "check the indentation, and quote text that contains `: ` or starts with \
                        punctuation";
            let (event, span) = next.map_err(|error| {
                self.syntax_error(self.offset(error.marker()), &error.info(), help)
            })?;
            let (start, before) = (self.offset(&span.start), self.values);
            if let Event::Scalar { value, style, .. } = &event
                && matches!(style, ScalarStyle::Plain { .. })
            {
                self.builder.report_pasted(value, start);
            }
            let (anchor, (slot, height), is_merge_key) = match event {
                Event::Scalar {
                    value,
                    style,
                    anchor_id,
                    tag,
                    ..
                } => {
                    let is_plain = matches!(style, ScalarStyle::Plain { .. });
                    let kind = match &tag {
                        Some(tag) => self.kind_by_tag(tag, &value, start)?,
                        None if is_plain => kind_of(&value),
                        None => Kind::Text,
                    };
                    let is_plain = is_plain && tag.is_none_or(|tag| tag.suffix() == "merge");
                    self.values += value.len() / Self::BYTES_PER_VALUE;
                    let slot =
                        self.builder
                            .scalar(kind, &value, start..self.offset(&span.end).max(start));
                    (anchor_id, (slot, 0), is_plain && value == "<<")
                }
                Event::SequenceStart { anchor_id, tag, .. } => {
                    self.report_unknown(tag.as_deref(), start);
                    (anchor_id, self.container(Kind::List, start, depth)?, false)
                }
                Event::MappingStart { anchor_id, tag, .. } => {
                    self.report_unknown(tag.as_deref(), start);
                    (anchor_id, self.container(Kind::Map, start, depth)?, false)
                }
                Event::Alias { anchor_id, .. } => {
                    return self.alias(anchor_id, start, depth).map(Some);
                }
                Event::SequenceEnd { .. } | Event::MappingEnd { .. } | Event::StreamEnd { .. } => {
                    return Ok(None);
                }
                _ => continue,
            };
            self.values += 1;
            let value = Value {
                slot,
                size: self.values - before,
                height,
                is_merge_key,
            };
            if anchor != 0 {
                self.anchors.insert(anchor, value);
            }
            return Ok(Some(value));
        }
    }

    /// The kind of a scalar that has a tag, such as `!!int "5"`.
    fn kind_by_tag(&mut self, tag: &Tag, text: &str, at: usize) -> ParseResult<Kind> {
        let kinds = [
            ("null", Kind::Null),
            ("bool", Kind::Bool),
            ("int", Kind::Number),
            ("float", Kind::Number),
        ];
        let mut kinds = kinds.into_iter();
        let Some((name, kind)) = kinds.find(|(name, _)| tag.is_yaml_core_schema_tag(name)) else {
            self.report_unknown(Some(tag), at);
            return Ok(Kind::Text);
        };
        let is_fraction = || parse_number(text).is_none_or(|_| text.contains('.'));
        if kind_of(text) != kind || (name == "int" && is_fraction()) {
            let reason = format!("`{}` is not a value of `!!{name}`", clip(text));
            return Err(self.syntax_error(at, &reason, "correct the value, or remove the tag"));
        }
        Ok(kind)
    }

    /// Warns about a tag that gives a value a meaning which JSON lacks, such as `!include`.
    fn report_unknown(&mut self, tag: Option<&Tag>, at: usize) {
        let is_known = |tag: &&Tag| {
            let name = tag.suffix_in_namespace("tag:yaml.org,2002:");
            matches!(
                name.as_deref(),
                Some("str" | "seq" | "map" | "merge" | "timestamp")
            ) || matches!(tag.suffix(), "" | "!")
        };
        if let Some(tag) = tag.filter(|tag| !is_known(tag)) {
            let message = format!("the YAML tag `{}` was dropped", clip(tag.suffix()));
            let span = Span::new(self.builder.file, at..at);
            let warning = Diagnostic::new(Code::IgnoredKeyword, span, message);
            self.builder.diagnostics.push(warning);
        }
    }

    fn alias(&mut self, anchor: usize, at: usize, depth: usize) -> ParseResult<Value> {
        let Some(&value) = self.anchors.get(&anchor) else {
            return Err(self.syntax_error(
                at,
                "this alias is inside its own anchor",
                "use `$ref` for recursion",
            ));
        };
        self.values += value.size;
        self.aliased += value.size;
        if self.aliased > ALIAS_VALUES + self.text.len() {
            return Err(self.too_large(
                at,
                &format!("the aliases expand to more than {ALIAS_VALUES} values"),
            ));
        }
        self.within_depth(at, depth + value.height).map(|()| value)
    }

    fn within_depth(&self, at: usize, depth: usize) -> ParseResult<()> {
        match depth > JSON_DEPTH {
            true => Err(self.too_large(
                at,
                &format!("YAML nests more than {JSON_DEPTH} levels deep"),
            )),
            false => Ok(()),
        }
    }

    /// Parses a list or a map, and returns it with its nesting depth.
    fn container(&mut self, kind: Kind, start: usize, depth: usize) -> ParseResult<(Slot, usize)> {
        self.within_depth(start, depth + 1)?;
        let (first, mut height, mut merged) = (self.builder.open.len(), 0, Vec::new());
        while let Some(item) = self.value(depth + 1)? {
            let value = if kind == Kind::Map {
                self.value(depth + 1)?.unwrap_or(item)
            } else {
                item
            };
            height = height.max(value.height);
            match kind {
                Kind::List => self.builder.open.push(item.slot),
                _ if item.is_merge_key => {
                    merged.push((self.builder.open.len(), self.entries_to_merge(item, value)?))
                }
                _ if matches!(item.slot.kind, Kind::List | Kind::Map) => {
                    let at = item.slot.span.start as usize;
                    return Err(self.syntax_error(
                        at,
                        "a key must be a string",
                        "put it in quotes",
                    ));
                }
                _ => self.builder.push_entry(item.slot, value.slot),
            }
        }
        if !merged.is_empty() {
            self.merge(first, merged);
        }
        Ok((self.builder.close(kind, first, start), height + 1))
    }

    fn entries_to_merge(&self, key: Value, value: Value) -> ParseResult<Vec<Slot>> {
        let children = |slot: &Slot| &self.builder.tree.slots[slot.content.range()];
        let maps = if value.slot.kind == Kind::List {
            children(&value.slot)
        } else {
            &[value.slot]
        };
        if maps.iter().any(|map| map.kind != Kind::Map) {
            let at = key.slot.span.start as usize;
            return Err(self.syntax_error(
                at,
                "`<<` takes a map or a list of maps",
                "for example, `<<: *anchor`",
            ));
        }
        Ok(maps.iter().flat_map(children).copied().collect())
    }

    /// Inserts merged entries at the position of their `<<`. The map's own keys take precedence,
    /// then earlier merged ones.
    fn merge(&mut self, first: usize, merged: Vec<(usize, Vec<Slot>)>) {
        let Builder { tree, open, .. } = &mut *self.builder;
        let own = open.split_off(first);
        let mut taken: FxHashSet<&str> = own.iter().map(|slot| tree.text(slot.key)).collect();
        let mut done = 0;
        for (position, entries) in merged {
            open.extend(&own[done..position - first]);
            open.extend(
                entries
                    .into_iter()
                    .filter(|slot| taken.insert(tree.text(slot.key))),
            );
            done = position - first;
        }
        open.extend(&own[done..]);
    }
}

fn kind_of(plain: &str) -> Kind {
    match plain {
        "" | "~" | "null" | "Null" | "NULL" => Kind::Null,
        "true" | "True" | "TRUE" | "false" | "False" | "FALSE" => Kind::Bool,
        ".nan" | ".NaN" | ".NAN" => Kind::Number,
        _ if parse_number(plain).is_some() || is_infinite(plain) => Kind::Number,
        _ => Kind::Text,
    }
}

/// True for infinity, and for a number that is too large for a float.
fn is_infinite(plain: &str) -> bool {
    let unsigned = plain.strip_prefix(['+', '-']).unwrap_or(plain);
    matches!(unsigned, ".inf" | ".Inf" | ".INF")
        || (unsigned.starts_with(|c: char| c.is_ascii_digit()) && plain.parse::<f64>().is_ok())
}
