//! `stonec validate`: checks a JSON or JSON Lines file against a type of the spec.

use std::fs::File;
use std::io::{BufRead, BufReader, Read};
use std::path::{Path, PathBuf};

use super::input::{self, Specs};
use super::report::{self, MessageFormat, Reporter};
use super::{Outcome, Stop};
use crate::disk::display_name;
use crate::ir::View;
use crate::source::{FileKind, SourceFile};
use crate::support::limits::FILE_BYTES;
use crate::support::threads;
use crate::validate::validate;
use crate::wire::{Decoder, Direction, Strictness, Wire};

/// Validate JSON data against a type
#[derive(clap::Args)]
#[command(after_help = "Example:\n  stonec validate --type catalog.Book --data book.json specs/")]
pub(super) struct Args {
    /// The struct, union or alias that the data must match
    #[arg(long = "type", value_name = "ns.Name")]
    type_name: String,
    /// A JSON file, or `-` for standard input. A `.jsonl` file contains one value per line
    #[arg(long, value_name = "FILE")]
    data: PathBuf,
    /// Reject unknown fields and tags, as a server does
    #[arg(long)]
    strict: bool,
    /// Validate as part of a call. A request needs no read-only field and a response no write-only one, and neither is checked there
    #[arg(long = "as", value_enum, value_name = "MESSAGE")]
    message: Option<Message>,
    /// Validate as a caller with this permission, who can see the `Omitted` members that require it
    #[arg(long = "permission", value_name = "NAME")]
    permissions: Vec<String>,
    /// How to print diagnostics. json, sarif and github go to standard output
    #[arg(long, value_enum, default_value_t, value_name = "FORMAT")]
    message_format: MessageFormat,
    #[command(flatten)]
    specs: Specs,
}

/// The values of `--as`.
#[derive(Clone, Copy, clap::ValueEnum)]
enum Message {
    Request,
    Response,
}

pub(super) fn run(args: &Args) -> Outcome {
    if input::is_stdin(&args.data) && args.specs.reads_stdin() {
        return Err("the data and the spec cannot both come from standard input"
            .to_owned()
            .into());
    }
    let mut compilation = args
        .specs
        .compile()
        .map_err(|stop| stop.show(args.message_format))?;
    report::require_api(&compilation, args.message_format)?;
    let mut sources = std::mem::take(&mut compilation.sources);
    let api = compilation.api().ok_or(Stop::Faulty)?;
    let named = api.named(&args.type_name)?;
    let mut view = View::default();
    view.hide_omitted(api, &args.permissions);
    let wire = Wire::new(api, view);
    let decoder = Decoder {
        strictness: match args.strict {
            true => Strictness::Strict,
            false => Strictness::Lenient,
        },
        direction: args.message.map(|message| match message {
            Message::Request => Direction::Request,
            Message::Response => Direction::Response,
        }),
    };

    let mut reporter = Reporter::new(args.message_format);
    let mut check = |file: SourceFile| {
        let id = sources.add(file);
        let reported =
            reporter.report(&sources, &validate(&wire, named, decoder, id, &sources[id]));
        sources.remove_last();
        reported
    };
    threads::with_deep_stack(|| {
        match args
            .data
            .extension()
            .is_some_and(|extension| extension.eq_ignore_ascii_case("jsonl"))
        {
            true => for_each_line(&args.data, check),
            false => check(SourceFile::new(
                input::display_name(&args.data),
                FileKind::Data,
                input::read(&args.data)?,
            )),
        }
    })?;
    if reporter.finish()?.errors > 0 {
        Err(Stop::Faulty)
    } else {
        Ok(())
    }
}

/// Calls `check` on each non-blank line. Only one line is in memory at a time, unless the file is
/// UTF-16, which cannot be split at newline bytes.
fn for_each_line(path: &Path, mut check: impl FnMut(SourceFile) -> Outcome) -> Outcome {
    let failed = |error| Stop::io("read", display_name(path), &error);
    let mut file = BufReader::new(File::open(path).map_err(failed)?);
    let name = input::display_name(path);
    let mut lines: Box<dyn BufRead> = if crate::source::is_utf16(file.fill_buf().map_err(failed)?) {
        match SourceFile::new(&name, FileKind::Data, input::read(path)?) {
            flawed @ SourceFile { flaw: Some(_), .. } => return check(flawed),
            whole => Box::new(std::io::Cursor::new(whole.text)),
        }
    } else {
        Box::new(file)
    };
    let mut is_in_conflict = false;
    for lines_before in 0.. {
        let mut line = Vec::new();
        if (&mut lines)
            .take(FILE_BYTES as u64 + 1)
            .read_until(b'\n', &mut line)
            .map_err(failed)?
            == 0
        {
            break;
        }
        let is_cut = line.len() > FILE_BYTES;
        let mut record = SourceFile::new(&name, FileKind::Data, line);
        record.lines_before = lines_before;
        // A merge conflict is one error, at its first marker.
        let marker = crate::diagnostics::conflict_marker(&record.text);
        if !is_in_conflict && (record.flaw.is_some() || !record.text.trim().is_empty()) {
            check(record)?;
        }
        is_in_conflict = marker.map_or(is_in_conflict, |sign| {
            sign == '<' || (is_in_conflict && sign != '>')
        });
        if is_cut {
            break;
        }
    }
    Ok(())
}
