//! `stonec stone-host`: the private command through which the Python host of `stonec stone` gets
//! its own source and compiles specs.

use std::ffi::OsString;
use std::io::{self, Read};
use std::mem::ManuallyDrop;
use std::path::Path;
use std::{env, fs};

use clap::Parser;
use serde_json::Value;

use super::report::{self, MessageFormat, Reporter};
use super::{Outcome, Stop, input, output, templates};
use crate::backends::{Failure, stone_host};
use crate::compile::{Compilation, compile_reading};
use crate::ir::saved::Origins;
use crate::source::{FileKind, SourceFile};
use crate::support::threads;

// This is parsed apart from the other commands, so that no help, suggestion or completion shows it.
#[derive(Parser)]
pub(super) struct Args {
    /// Print the host's modules and an early result, instead of compiling standard input
    #[arg(long)]
    start: bool,
    /// With `--start`, stone's arguments
    #[arg(last = true)]
    arguments: Vec<OsString>,
    /// The specs are one stream, which is split at each `namespace` line
    #[arg(long)]
    stream: bool,
    #[arg(long, value_enum, default_value_t)]
    message_format: MessageFormat,
}

impl Args {
    pub(super) fn if_given() -> Option<Self> {
        (env::args_os().nth(1)? == "stone-host").then(|| Self::parse_from(env::args_os().skip(1)))
    }
}

pub(super) fn run(args: &Args) -> Outcome {
    if args.start {
        output::print(format!("{}\n", Value::from_iter(stone_host::MODULES)).as_bytes())?;
        return early_result(&args.arguments).map_or(Ok(()), |lines| output::print(&lines));
    }
    let mut files = read_specs()?;
    if args.stream {
        files = files.into_iter().flat_map(input::split_specs).collect();
    }
    let (compilation, origins) = &mut *compile(files);
    report::require_api(compilation, args.message_format)?;
    let api = compilation.api_mut().ok_or(Stop::Faulty)?;
    match threads::with_deep_stack(|| stone_host::input(api, origins)) {
        Ok(json) => output::print(&json),
        Err(Failure::Spec(errors)) => {
            let mut reporter = Reporter::new(args.message_format);
            reporter.report(&compilation.sources, &errors)?;
            reporter.finish().and(Err(Stop::Faulty))
        }
        Err(other) => Err(templates::report_failure(other, &compilation.sources)),
    }
}

/// Two lines: the arguments that look like specs, and the host's input for them. Only stone knows
/// what its arguments mean, so the host checks this guess, and asks again if there is no result.
fn early_result(arguments: &[OsString]) -> Option<Vec<u8>> {
    let own = arguments.iter().take_while(|word| *word != "--");
    let words = own.map(|word| word.to_str()).collect::<Option<Vec<_>>>()?;
    let paths: Vec<&str> = (words.into_iter())
        .filter(|word| word.ends_with(".stone"))
        .collect();
    // A pipe can be read only once, and that is left to stone.
    let read = |path: &&str| {
        let bytes = Path::new(path).is_file().then(|| fs::read(path))?.ok()?;
        Some(SourceFile::new(*path, FileKind::Spec, bytes))
    };
    let (compilation, origins) = &mut *compile(paths.iter().map(read).collect::<Option<_>>()?);
    let api = compilation.api_mut()?;
    let json = threads::with_deep_stack(|| stone_host::input(api, origins)).ok()?;
    Some([format!("{}\n", Value::from(paths)).as_bytes(), &json, b"\n"].concat())
}

/// The process ends soon after, so freeing the result would only keep the host waiting.
fn compile(files: Vec<SourceFile>) -> ManuallyDrop<(Compilation, Origins)> {
    let mut origins = Origins::default();
    let compilation = compile_reading(files, &mut |sources, trees| {
        origins = stone_host::origins(sources, trees);
    });
    ManuallyDrop::new((compilation, origins))
}

/// Reads standard input: a line of JSON that lists each file's name and size, then their bytes.
fn read_specs() -> Result<Vec<SourceFile>, Stop> {
    let mut bytes = Vec::new();
    let read = io::stdin().read_to_end(&mut bytes);
    read.map_err(|error| Stop::io("read", "stdin", &error))?;
    let split = || {
        let end = memchr::memchr(b'\n', &bytes)?;
        let sizes: Vec<(String, usize)> = serde_json::from_slice(&bytes[..end]).ok()?;
        let mut rest = &bytes[end + 1..];
        let file = |(name, size)| {
            Some(SourceFile::new(
                name,
                FileKind::Spec,
                rest.split_off(..size)?,
            ))
        };
        sizes.into_iter().map(file).collect::<Option<Vec<_>>>()
    };
    split().ok_or_else(|| {
        "this command is private to stonec; use `stonec stone`"
            .to_owned()
            .into()
    })
}
