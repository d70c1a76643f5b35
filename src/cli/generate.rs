//! `stonec generate`.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use super::input::{self, Specs};
use super::report::{self, MessageFormat, Reporter};
use super::{Outcome, Stop, output, package};
use crate::backends::options::{FORMAT, Options, TEMPLATES};
use crate::backends::{Backend, Failure, Output, Request};
use crate::ir::Selection;
use crate::support::text::{count, one_of};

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
    /// Keep only these routes, and the types that they reach. `*` and `?` are wildcards
    #[arg(long = "route", value_name = "ns/name[:2]")]
    routes: Vec<String>,
    /// Keep the members that are `Omitted` for callers without this permission
    #[arg(long = "permission", value_name = "NAME")]
    permissions: Vec<String>,
    #[command(flatten)]
    specs: Specs,
}

pub fn run(args: &Args) -> Outcome {
    let backend = Backend::named(&args.backend)?;
    let out = args.out.as_deref().filter(|out| *out != Path::new("-"));
    let is_yaml = out
        .and_then(Path::extension)
        .is_some_and(|found| ["yaml", "yml"].iter().any(|yaml| found.eq_ignore_ascii_case(yaml)));
    let implied = (is_yaml && backend.options.iter().any(|option| option.name == FORMAT.name)).then_some("format=yaml");
    let options = Options::parse(backend, implied.into_iter().chain(args.options.iter().map(String::as_str)))?;
    let templates = options
        .given(&TEMPLATES)
        .map(|folder| read_templates(backend, Path::new(folder)))
        .transpose()?
        .unwrap_or_default();

    let compilation = args.specs.compile()?;
    let api = report::require_api(&compilation, MessageFormat::Human)?;
    let selection = Selection { routes: args.routes.clone(), permissions: args.permissions.clone() };
    let mut reporter = Reporter::new(MessageFormat::Human);
    let generated =
        match backend.generate(&Request { api, options: &options, selection: &selection, templates: &templates }) {
            Ok(generated) => generated,
            Err(Failure::Usage(message)) => return Err(message.into()),
            Err(Failure::Spec(errors)) => {
                reporter.report(&compilation.sources, &errors)?;
                return reporter.finish().and(Err(Stop::Faulty));
            }
        };
    reporter.report(&compilation.sources, &generated.warnings)?;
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
            Err(format!("the backend `{}` writes a folder, not to standard output", backend.name).into())
        }
        (Output::Package(files), None) => package::write(&Path::new("generated").join(backend.name), &files),
        (Output::Package(files), Some(out)) => package::write(out, &files),
        (Output::Document(file), None) => output::print(&file.contents),
        (Output::Document(file), Some(out)) => output::write_document(out, &file),
    }
}

fn read_templates(backend: &Backend, folder: &Path) -> Result<BTreeMap<String, String>, Stop> {
    std::fs::read_dir(folder).map_err(|error| Stop::io("read", folder.display(), &error))?;
    let names = || backend.templates.iter().map(|(name, _)| *name);
    let mut templates = BTreeMap::new();
    for name in names().filter(|name| folder.join(name).exists()) {
        match crate::source::decode(input::read(&folder.join(name))?) {
            (text, None) => templates.insert(name.to_owned(), text),
            (_, Some(_)) => {
                return Err(format!("the template `{}` is not UTF-8 text", folder.join(name).display()).into());
            }
        };
    }
    if templates.is_empty() {
        return Err(format!(
            "`{}` has no template to replace one of `{}`; name it {}",
            folder.display(),
            backend.name,
            one_of(names())
        )
        .into());
    }
    Ok(templates)
}
