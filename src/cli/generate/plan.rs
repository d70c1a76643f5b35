//! Decides what to generate by combining the flags with `stonec.toml`. Flags take precedence.

use std::io::IsTerminal;
use std::path::{Path, PathBuf};

use super::Args;
use crate::backends::Generator;
use crate::backends::options::TEMPLATES;
use crate::cli::config::{self, Config, FILE_NAME, Located, setting_error};
use crate::cli::selection::read_whitelist;
use crate::cli::{Stop, input, report, stone_form};
use crate::disk::write::OutputPath;
use crate::disk::{Choice, is_path};
use crate::ir::Selection;
use crate::source::{SourceFile, Span};
use crate::support::text::all_of;

/// The settings of one `generate` run.
pub(super) struct Plan<'a> {
    pub args: &'a Args,
    pub config: Option<Config>,
}

/// One output, ready to run.
pub(super) struct Job<'a> {
    pub generator: Generator,
    pub selection: Selection,
    pub out: Option<&'a Path>,
    entry: Option<&'a config::Output>,
}

/// One requested output, before its backend, templates or whitelist are loaded.
struct OutputRequest<'a> {
    backend: &'a str,
    /// The folder that relative backend and template paths are resolved against.
    base: &'a Path,
    out: Option<&'a Path>,
    entry: Option<&'a config::Output>,
}

impl<'a> Plan<'a> {
    /// Loads `stonec.toml` if the flags do not say everything.
    pub(super) fn new(args: &'a Args) -> Result<Self, Stop> {
        Ok(Self {
            args,
            config: if Self::needs_config(args) {
                args.specs.config.load()?
            } else {
                None
            },
        })
    }

    /// False if the command line names both the backend and the specs, and has no `--config`. Such
    /// a command ignores `stonec.toml`, so that it means the same in every folder.
    pub(super) fn needs_config(args: &Args) -> bool {
        args.backend.is_none() || args.specs.given().is_empty() || args.specs.config.given.is_some()
    }

    /// The spec paths from the command line, or else from `stonec.toml`.
    pub(super) fn spec_paths(&self) -> Result<Vec<PathBuf>, Stop> {
        match (self.args.specs.given(), &self.config) {
            ([], Some(config)) => config.spec_paths(),
            ([], None) => Err(input::no_specs()),
            (given, _) => Ok(given.to_vec()),
        }
    }

    /// Reads the specs to compile.
    pub(super) fn read_specs(&self) -> Result<Vec<SourceFile>, Stop> {
        // With no paths and no `stonec.toml`, read piped standard input, as stone does.
        if self.args.specs.given().is_empty()
            && self.config.is_none()
            && !std::io::stdin().is_terminal()
        {
            let files = input::read_specs(&["-".into()])?;
            let is_empty = files
                .iter()
                .all(|file| file.flaw.is_none() && file.text.trim().is_empty());
            return if is_empty {
                Err(input::no_specs())
            } else {
                Ok(files)
            };
        }
        input::read_specs(&self.spec_paths()?)
    }

    /// The input files and folders other than specs and `stonec.toml`, even if they do not exist.
    pub(super) fn other_inputs(&self) -> Vec<PathBuf> {
        let mut paths: Vec<PathBuf> = self
            .args
            .selection
            .route_whitelist_filter
            .iter()
            .cloned()
            .collect();
        paths.extend(self.args.expected_output_manifest.clone());
        for request in self.requests().unwrap_or_default() {
            paths.extend(request.choice(&self.flag_options(&request)).folder());
            paths.extend(
                request
                    .entry
                    .and_then(|entry| entry.whitelist.as_ref())
                    .map(|path| path.value.clone()),
            );
        }
        paths
    }

    /// Every file that the run reads, and the project's `stonec.toml` even if it is not read.
    pub(super) fn input_files(&self) -> Vec<PathBuf> {
        let specs = self.spec_paths().unwrap_or_else(|_| vec!["-".into()]);
        let mut files = input::find_files(&specs).unwrap_or_default();
        files.extend(self.args.specs.config.path());
        files.extend(self.other_inputs());
        for request in self.requests().unwrap_or_default() {
            files.extend(request.choice(&self.flag_options(&request)).files());
        }
        files.into_iter().map(input::on_disk).collect()
    }

    /// Loads the backend and selection of every output. The errors in `stonec.toml` are reported
    /// together, and an `--option` is an error only if no backend accepts it.
    pub(super) fn jobs(&self) -> Result<Vec<Job<'_>>, Stop> {
        let requests = self.requests()?;
        let (mut jobs, mut errors) = (Vec::new(), Vec::new());
        let mut rejections = vec![Vec::new(); self.args.options.len()];
        for request in &requests {
            match self.job(request, &mut rejections) {
                Ok(job) => jobs.push(job),
                Err(Stop::Config(found)) => errors.extend(found.diagnostics),
                Err(other) => return Err(other),
            }
        }
        match (
            &self.config,
            rejections
                .into_iter()
                .find(|messages| messages.len() == requests.len()),
        ) {
            (Some(config), _) if !errors.is_empty() => Err(config.errors(errors)),
            (_, Some(mut messages)) => Err(messages.swap_remove(0).into()),
            _ => Ok(jobs),
        }
    }

    fn requests(&self) -> Result<Vec<OutputRequest<'_>>, Stop> {
        let (backend, out) = (self.args.backend.as_deref(), self.args.out.as_deref());
        let mut requests: Vec<OutputRequest<'_>> =
            self.config.iter().flat_map(OutputRequest::all_in).collect();
        if let Some(backend) = backend {
            requests.retain(|request| request.has_backend(backend));
            if requests.is_empty() {
                return Ok(vec![OutputRequest {
                    backend,
                    base: Path::new(""),
                    out,
                    entry: None,
                }]);
            }
        }
        if let Some(out) = out.map(OutputPath::new) {
            let is_meant = |request: &OutputRequest<'_>| {
                request
                    .out
                    .is_some_and(|own| OutputPath::new(own).real == out.real)
            };
            if requests.iter().any(is_meant) {
                requests.retain(is_meant);
                return Ok(requests);
            }
        }
        let message = match (&self.config, requests.len()) {
            (None, _) => format!(
                "no `--backend` is given, and there is no `{FILE_NAME}` here or above; \
                 name a backend, or run `stonec init`"
            ),
            (Some(config), 0) => format!(
                "`{}` has no `[[output]]`; add one, or give `--backend`",
                config.name()
            ),
            (Some(config), several @ 2..) if out.is_some() => format!(
                "`--out` needs a single output, but `{}` has {several}: {}; {}",
                config.name(),
                all_of(
                    requests
                        .iter()
                        .filter_map(|request| request.out)
                        .map(input::display_name)
                ),
                if backend.is_some() {
                    "name the specs too, so that the file is ignored"
                } else {
                    "pick one with `--backend`"
                },
            ),
            _ => {
                return Ok(requests
                    .into_iter()
                    .map(|request| OutputRequest {
                        out: out.or(request.out),
                        ..request
                    })
                    .collect());
            }
        };
        Err(message.into())
    }

    /// The `--option` flags for one output. A `templates` folder given as a flag is relative to the
    /// current directory, so it is made absolute if the output has another base.
    fn flag_options(&self, request: &OutputRequest<'_>) -> Vec<String> {
        let anchored = |pair: &String| match pair.split_once('=') {
            Some((key, folder))
                if key == TEMPLATES.name && !request.base.as_os_str().is_empty() =>
            {
                std::path::absolute(folder)
                    .map_or(pair.clone(), |folder| format!("{key}={}", folder.display()))
            }
            _ => pair.clone(),
        };
        self.args.options.iter().map(anchored).collect()
    }

    /// Loads one output. An `--option` that its backend does not have is skipped, and the error is
    /// added to that option's list in `rejections`.
    fn job<'s>(
        &'s self,
        request: &OutputRequest<'s>,
        rejections: &mut [Vec<String>],
    ) -> Result<Job<'s>, Stop> {
        let locate = |stop| self.locate_in(request.entry, stop);
        if let Some(advice) = stone_form::about_backend(request.backend) {
            return Err(locate(advice.into()));
        }
        let mut flags: Vec<(usize, String)> =
            self.flag_options(request).into_iter().enumerate().collect();
        let generator = loop {
            let pairs: Vec<String> = flags.iter().map(|(_, pair)| pair.clone()).collect();
            match request.choice(&pairs).load().map_err(Stop::from) {
                Err(Stop::Usage(message)) => {
                    match pairs
                        .iter()
                        .position(|pair| is_unknown_option_error(&message, pair))
                    {
                        Some(at) => rejections[flags.remove(at).0].push(message),
                        None => return Err(locate(message.into())),
                    }
                }
                loaded => break loaded?,
            }
        };
        generator
            .warnings()
            .iter()
            .for_each(|warning| report::note("warning", warning));
        let selection = request
            .entry
            .map(|entry| self.selection_of(entry))
            .transpose()?
            .unwrap_or_default();
        Ok(Job {
            generator,
            selection: self.args.selection.over(selection)?,
            out: request.out,
            entry: request.entry,
        })
    }

    fn selection_of(&self, entry: &config::Output) -> Result<Selection, Stop> {
        let values =
            |list: &[Located<String>]| list.iter().map(|item| item.value.clone()).collect();
        let whitelist = entry
            .whitelist
            .as_ref()
            .filter(|_| self.args.selection.route_whitelist_filter.is_none());
        let read = |path: &Located<PathBuf>| {
            read_whitelist(&path.value).map_err(|stop| self.place(stop, path.span))
        };
        Ok(Selection {
            permissions: values(&entry.permissions),
            whitelist: whitelist.map(read).transpose()?,
            only_namespaces: values(&entry.only_namespaces),
            except_namespaces: values(&entry.except_namespaces),
            filter: entry.filter.clone(),
            routes: values(&entry.routes),
            attributes: values(&entry.attributes),
        })
    }

    /// Attaches a location to an error that is about a value in `stonec.toml`.
    pub(super) fn locate(&self, job: &Job<'_>, stop: Stop) -> Stop {
        self.locate_in(job.entry, stop)
    }

    fn locate_in(&self, entry: Option<&config::Output>, stop: Stop) -> Stop {
        let (Some(entry), Stop::Usage(message)) = (entry, &stop) else {
            return stop;
        };
        let has_flags = !self.args.options.is_empty() || !self.args.selection.is_empty();
        match entry
            .span_for_message(message)
            .or((!has_flags).then_some(entry.backend.span))
        {
            Some(span) => self.place(stop, span),
            None => stop,
        }
    }

    fn place(&self, stop: Stop, span: Span) -> Stop {
        match (&self.config, stop) {
            (Some(config), Stop::Usage(message)) => {
                config.errors(vec![setting_error(span, &message)])
            }
            (_, stop) => stop,
        }
    }

    /// The error for two outputs that write to the same path.
    pub(super) fn collision(&self, first: &Job<'_>, second: &Job<'_>, place: &OutputPath) -> Stop {
        let message = format!(
            "two outputs write `{}`; give each an `out` of its own",
            place.name()
        );
        match (&self.config, first.entry, second.entry) {
            (Some(config), Some(first), Some(second)) => config.errors(vec![
                setting_error(second.out.span, &message)
                    .related(first.out.span, "the other output"),
            ]),
            _ => message.into(),
        }
    }
}

fn is_unknown_option_error(message: &str, pair: &str) -> bool {
    pair.split_once('=')
        .is_some_and(|(key, _)| message.contains(&format!("has no option `{key}`")))
}

impl<'a> OutputRequest<'a> {
    fn all_in(config: &'a Config) -> impl Iterator<Item = Self> {
        config.outputs.iter().map(|entry| Self {
            backend: &entry.backend.value,
            base: &config.folder,
            out: Some(&entry.out.value),
            entry: Some(entry),
        })
    }

    fn has_backend(&self, given: &str) -> bool {
        match is_path(given) && is_path(self.backend) {
            true => {
                OutputPath::new(Path::new(given)).real
                    == OutputPath::new(&self.base.join(self.backend)).real
            }
            false => given == self.backend,
        }
    }

    /// The backend to load, with the options from `stonec.toml` overridden by `flags`.
    fn choice<'c>(&'c self, flags: &'c [String]) -> Choice<'c> {
        let key = |pair: &'c str| pair.split('=').next();
        let own = self
            .entry
            .iter()
            .flat_map(|entry| &entry.options)
            .map(|pair| pair.value.as_str());
        let own = own.filter(|pair| flags.iter().all(|flag| key(flag) != key(pair)));
        Choice {
            backend: self.backend,
            options: own.chain(flags.iter().map(String::as_str)).collect(),
            out: self.out,
            base: self.base,
        }
    }
}
