//! The signatures and docs of the built-in types, for hovers and completion.

use crate::ir::IntWidth;

/// The description of one built-in type.
pub(super) struct Primitive {
    /// How many of the type's leading arguments are types.
    pub types: usize,
    /// The names to display for the positional arguments.
    positional: &'static [&'static str],
    pub keywords: &'static [&'static str],
    pub doc: String,
}

impl Primitive {
    /// The built-in type called `name`, if there is one.
    pub(super) fn named(name: &str) -> Option<Self> {
        const BOUNDS: &[&str] = &["min_value", "max_value"];
        let new = |types, positional, keywords, doc: &str| Self {
            types,
            positional,
            keywords,
            doc: doc.to_owned(),
        };
        Some(match name {
            "Void" => new(0, &[], &[], "No value."),
            "Boolean" => new(0, &[], &[], "`true` or `false`."),
            "Bytes" => new(0, &[], &[], "Binary data. In JSON it is base64."),
            "Float32" | "Float64" => new(0, &[], BOUNDS, "A finite floating-point number."),
            "String" => new(
                0,
                &[],
                &["min_length", "max_length", "pattern"],
                "Text. Lengths count code points.",
            ),
            "Timestamp" => new(
                0,
                &["format"],
                &[],
                "A time, in a `strptime` format such as `%Y-%m-%dT%H:%M:%SZ`.",
            ),
            "List" => new(
                1,
                &["Item"],
                &["min_items", "max_items"],
                "Values of one type, in order.",
            ),
            "Map" => new(
                2,
                &["Key", "Value"],
                &[],
                "A JSON object with any keys. `Key` is a string type.",
            ),
            _ => {
                let (least, most) = IntWidth::ALL
                    .into_iter()
                    .find(|width| width.name() == name)?
                    .range();
                new(
                    0,
                    &[],
                    BOUNDS,
                    &format!("An integer from {least} to {most}."),
                )
            }
        })
    }

    /// The type with placeholders for its arguments, as in `Map(Key, Value)`.
    pub(super) fn signature(&self, name: &str) -> String {
        let keywords = self.keywords.iter().map(|keyword| format!("{keyword}=…"));
        let arguments: Vec<String> = self
            .positional
            .iter()
            .map(|name| (*name).to_owned())
            .chain(keywords)
            .collect();
        if arguments.is_empty() {
            name.to_owned()
        } else {
            format!("{name}({})", arguments.join(", "))
        }
    }
}
