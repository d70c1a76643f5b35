//! Compares how two parameters are written: their styles, files or text, and empty values.

use super::comparison::Comparison;
use super::location::Location;
use super::media::ANY;
use crate::wire::http::{Encoding, Parameter, media_type};
use crate::wire::{JsonKind, Wire};

/// True if the parameter is sent as text without any structure, or as a list of such texts.
pub(super) fn is_plain_text(wire: &Wire<'_>, parameter: &Parameter<'_>) -> bool {
    match parameter.encoding {
        Encoding::Plain => true,
        Encoding::Json => false,
        Encoding::Deep => {
            let kinds = wire.kinds(&wire.api[parameter.field].ty);
            !kinds.contains(&JsonKind::Object) && !kinds.contains(&JsonKind::Array)
        }
    }
}

impl<'a> Comparison<'a> {
    pub(super) fn parameters(
        &mut self,
        locations: [Location<'a>; 2],
        sent: &Parameter<'a>,
        expected: &Parameter<'a>,
    ) {
        let both = [sent, expected];
        // One value without brackets is written in the same way in the plain styles and in `deep`.
        let is_bare =
            is_plain_text(self.encoder, sent) && sent.list_style.is_none() && !sent.is_clearable;
        if !is_bare || expected.encoding == Encoding::Json {
            let styles = both.map(|it| {
                it.encoding
                    .name()
                    .map_or("plain".to_owned(), |it| format!("`{it}`"))
            });
            self.compare_aspect("the style", locations, styles);
        }
        if let Some((one, other)) = sent.list_style.zip(expected.list_style) {
            let styles = [one, other].map(|style| format!("`{}`", style.name()));
            self.compare_aspect("the list style", locations, styles);
        }
        self.files(locations, both);
        if sent.allow_empty && !expected.allow_empty {
            let states = ["true", "false"].map(String::from);
            self.compare_aspect("the `allow_empty`", locations, states);
        }
    }

    fn files(&mut self, locations: [Location<'a>; 2], parts: [&Parameter<'a>; 2]) {
        let [sent, expected] = parts;
        let are_files = parts.map(|it| it.is_file || it.has_files);
        // A choice may take text beside files. Its members are compared with the sent type.
        if !(expected.has_files && expected.is_choice && !are_files[0]) {
            let kinds = are_files.map(|it| if it { "a file" } else { "text" }.to_owned());
            self.compare_aspect("", locations, kinds);
        }
        if are_files == [true, true] {
            self.file_names(locations, parts.map(|it| it.has_files));
        }
        let usual = match sent.encoding {
            _ if sent.has_files => ANY,
            _ if sent.is_file => media_type::BYTES,
            Encoding::Json => media_type::JSON,
            Encoding::Plain | Encoding::Deep => media_type::TEXT,
        };
        if let Some(expected) = expected.media_type.filter(|_| are_files[0] == are_files[1]) {
            self.part_types(locations, [sent.media_type.unwrap_or(usual), expected]);
        }
    }
}
