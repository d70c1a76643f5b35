//! Refuses outputs that would destroy what users wrote.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;

use super::system::{self, Identity};
use super::{MANIFEST, OutputPath};
use crate::backends::templates::EXTENSION;
use crate::backends::user;
use crate::disk::{Error, SETTINGS, display_name, has_extension};
use crate::parser::tokens::{Kind, Tokens};

const SPEC: &str = "a spec";
/// How much of a file is read to see whether it is a spec.
const START_BYTES: u64 = 16 << 10;

/// Fails if one of `places` is the same file as one of `inputs`, by whatever path. `inputs` is
/// called only if one of `places` exists.
pub(crate) fn spare_inputs<'p>(
    places: impl IntoIterator<Item = &'p OutputPath>,
    inputs: impl FnOnce() -> Vec<PathBuf>,
) -> Result<(), Error> {
    let existing: FxHashMap<Identity, &OutputPath> = places
        .into_iter()
        .filter_map(|place| Some((system::identity(&place.real)?, place)))
        .collect();
    if existing.is_empty() {
        return Ok(());
    }
    for input in inputs() {
        if let Some(place) = system::identity(&input).and_then(|file| existing.get(&file)) {
            return Err(match input.ends_with(&place.shown) {
                true => refusal(place, "an input"),
                false => refusal(place, &format!("the input `{}`", display_name(&input))),
            });
        }
    }
    Ok(())
}

/// Fails if a file whose own name is `name` would replace a spec, a template or a settings file,
/// even one that this run does not read. Only a file of the same kind may replace one.
pub(crate) fn spare_sources(place: &OutputPath, name: &Path) -> Result<(), Error> {
    // A hard link can give a spec any name. Output in other formats could start as a spec does.
    let is_data = ["json", "yaml"].iter().any(|it| has_extension(name, it));
    let found = [&place.real, &place.shown]
        .into_iter()
        .find_map(|path| kind_of(path))
        .or_else(|| (is_data && is_linked_spec(&place.real)).then_some(SPEC));
    match found {
        Some(kind) if kind_of(name) != found && place.real.is_file() => Err(refusal(place, kind)),
        _ => Ok(()),
    }
}

fn kind_of(path: &Path) -> Option<&'static str> {
    match path.file_name()?.to_string_lossy().to_lowercase().as_str() {
        SETTINGS => Some("a project's settings file"),
        user::MANIFEST => Some("a backend's manifest"),
        MANIFEST => Some("a package's manifest"),
        name if name.ends_with(EXTENSION) => Some("a template"),
        _ => has_extension(path, "stone").then_some(SPEC),
    }
}

fn is_linked_spec(path: &Path) -> bool {
    let mut start = Vec::new();
    let is_linked = path
        .metadata()
        .is_ok_and(|found| found.is_file() && system::has_hard_links(&found));
    let mut read = || File::open(path)?.take(START_BYTES).read_to_end(&mut start);
    if !is_linked || read().is_err() {
        return false;
    }
    let (text, _) = crate::source::decode(start);
    let mut tokens = Tokens::new(&text).filter(|token| token.kind != Kind::Comment);
    tokens.next().is_some_and(|first| first.text == "namespace")
        && tokens.next().is_some_and(|name| name.kind == Kind::Word)
}

fn refusal(place: &OutputPath, what: &str) -> Error {
    Error::Unsuitable(format!(
        "`{}` is {what}, which stonec never overwrites or removes; write the output elsewhere",
        place.name()
    ))
}
