//! `stonec generate`.

use std::path::{Path, PathBuf};

use super::input::Specs;
use super::report::{self, MessageFormat, Reporter};
use super::templates::{self, Choice};
use super::{Outcome, output, package};
use crate::backends::Output;
use crate::ir::Selection;
use crate::support::text::count;

/// Generate a document or a client from specs
#[derive(clap::Args)]
#[command(after_help = "Examples:
  stonec generate --backend oas2 specs/
  stonec generate --backend oas3 --option title=Library --out openapi.yaml specs/
  stonec generate --backend python --route catalog/get --out client specs/")]
pub struct Args {
    /// What to generate; `stonec backends` lists the choices
    #[arg(long, value_name = "NAME")]
    backend: String,
    /// Where to write. A document goes to standard output by default, and a package to generated/NAME
    #[arg(long, value_name = "PATH")]
    out: Option<PathBuf>,
    /// An option of the backend
    #[arg(long = "option", value_name = "KEY=VALUE")]
    options: Vec<String>,
    #[command(flatten)]
    specs: Specs,
    #[command(flatten)]
    selection: super::selection::SelectionFlags,
}

pub fn run(args: &Args) -> Outcome {
    let out = args.out.as_deref().filter(|out| *out != Path::new("-"));
    let options = args.options.iter().map(String::as_str).collect();
    let generator = Choice { backend: &args.backend, options, out, base: Path::new("") }.load()?;

    let compilation = args.specs.compile()?;
    let api = report::require_api(&compilation, MessageFormat::Human)?;
    let selection = args.selection.over(Selection::default())?;
    let generated =
        generator.generate(api, &selection).map_err(|failure| templates::refuse(failure, &compilation.sources))?;
    Reporter::new(MessageFormat::Human).report(&compilation.sources, &generated.warnings)?;
    if !compilation.diagnostics.is_empty() {
        report::note(
            "warning",
            &format!(
                "the spec has {}; `stonec check` shows the details",
                count(compilation.diagnostics.len(), "warning")
            ),
        );
    }
    match (generated.output, out) {
        (Output::Package(_), None) if args.out.is_some() => {
            Err(format!("the backend `{}` writes a folder, not to standard output", generator.name()).into())
        }
        (Output::Package(files), None) => package::write(&Path::new("generated").join(generator.name()), &files),
        (Output::Package(files), Some(out)) => package::write(out, &files),
        (Output::Document(file), None) => output::print(&file.contents),
        (Output::Document(file), Some(out)) => output::write_document(out, &file),
    }
}
