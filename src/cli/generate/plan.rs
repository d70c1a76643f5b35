//! What to generate, from the flags and `stonec.toml` together.

use std::io::IsTerminal;
use std::path::{Path, PathBuf};

use super::Args;
use crate::backends::Generator;
use crate::backends::options::TEMPLATES;
use crate::cli::config::{self, Config, FILE_NAME, Located, fault};
use crate::cli::selection::read_whitelist;
use crate::cli::{Stop, input, report, stone_form};
use crate::disk::write::Place;
use crate::disk::{Choice, is_path};
use crate::ir::Selection;
use crate::source::{SourceFile, Span};
use crate::support::text::all_of;

pub struct Plan<'a> {
    pub args: &'a Args,
    pub config: Option<Config>,
}

/// One output, ready to run.
pub struct Job<'a> {
    pub generator: Generator,
    pub selection: Selection,
    pub out: Option<&'a Path>,
    entry: Option<&'a config::Output>,
}

/// One output, before any file is read for it.
struct Order<'a> {
    backend: &'a str,
    /// Where the folders of the backend and its options start.
    base: &'a Path,
    out: Option<&'a Path>,
    entry: Option<&'a config::Output>,
}

impl<'a> Plan<'a> {
    pub fn new(args: &'a Args) -> Result<Self, Stop> {
        Ok(Self {
            args,
            config: if Self::needs_config(args) {
                Config::here()?
            } else {
                None
            },
        })
    }

    /// A command line that says it all means the same in every folder.
    pub fn needs_config(args: &Args) -> bool {
        args.backend.is_none() || args.specs.given().is_empty()
    }

    pub fn spec_paths(&self) -> Result<Vec<PathBuf>, Stop> {
        match (self.args.specs.given(), &self.config) {
            ([], Some(config)) => config.spec_paths(),
            ([], None) => Err(input::no_specs()),
            (given, _) => Ok(given.to_vec()),
        }
    }

    pub fn read_specs(&self) -> Result<Vec<SourceFile>, Stop> {
        // As stone does.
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

    /// The files and folders that are read besides specs and `stonec.toml`, whether they are there or not.
    pub fn other_inputs(&self) -> Vec<PathBuf> {
        let mut paths: Vec<PathBuf> = self
            .args
            .selection
            .route_whitelist_filter
            .iter()
            .cloned()
            .collect();
        paths.extend(self.args.expected_output_manifest.clone());
        for order in self.orders().unwrap_or_default() {
            paths.extend(order.choice(&self.flag_options(&order)).folder());
            paths.extend(
                order
                    .entry
                    .and_then(|entry| entry.whitelist.as_ref())
                    .map(|path| path.value.clone()),
            );
        }
        paths
    }

    /// Fails with the faults of all outputs.
    pub fn jobs(&self) -> Result<Vec<Job<'_>>, Stop> {
        let orders = self.orders()?;
        let (mut jobs, mut faults) = (Vec::new(), Vec::new());
        let mut refusals = vec![Vec::new(); self.args.options.len()];
        for order in &orders {
            match self.job(order, &mut refusals) {
                Ok(job) => jobs.push(job),
                Err(Stop::Config(found)) => faults.extend(found.diagnostics),
                Err(other) => return Err(other),
            }
        }
        match (
            &self.config,
            refusals
                .into_iter()
                .find(|messages| messages.len() == orders.len()),
        ) {
            (Some(config), _) if !faults.is_empty() => Err(config.faults(faults)),
            (_, Some(mut messages)) => Err(messages.swap_remove(0).into()),
            _ => Ok(jobs),
        }
    }

    fn orders(&self) -> Result<Vec<Order<'_>>, Stop> {
        let (backend, out) = (self.args.backend.as_deref(), self.args.out.as_deref());
        let mut orders: Vec<Order<'_>> = self.config.iter().flat_map(Order::all_in).collect();
        if let Some(backend) = backend {
            orders.retain(|order| order.has_backend(backend));
            if orders.is_empty() {
                return Ok(vec![Order {
                    backend,
                    base: Path::new(""),
                    out,
                    entry: None,
                }]);
            }
        }
        if let Some(out) = out.map(Place::new) {
            let is_meant = |order: &Order<'_>| {
                order
                    .out
                    .is_some_and(|own| Place::new(own).real == out.real)
            };
            if orders.iter().any(is_meant) {
                orders.retain(is_meant);
                return Ok(orders);
            }
        }
        let message = match (&self.config, orders.len()) {
            (None, _) => format!(
                "no `--backend` is given, and there is no `{FILE_NAME}` here or above; name a backend, or run `stonec init`"
            ),
            (Some(config), 0) => format!(
                "`{}` has no `[[output]]`; add one, or give `--backend`",
                config.name()
            ),
            (Some(config), several @ 2..) if out.is_some() => format!(
                "`--out` takes one output, and `{}` has {several}: {}; {}",
                config.name(),
                all_of(
                    orders
                        .iter()
                        .filter_map(|order| order.out)
                        .map(input::display_name)
                ),
                if backend.is_some() {
                    "name the specs too, to leave the file aside"
                } else {
                    "pick one with `--backend`"
                },
            ),
            _ => {
                return Ok(orders
                    .into_iter()
                    .map(|order| Order {
                        out: out.or(order.out),
                        ..order
                    })
                    .collect());
            }
        };
        Err(message.into())
    }

    /// A folder in a flag starts at the working folder, wherever those of the order do.
    fn flag_options(&self, order: &Order<'_>) -> Vec<String> {
        let anchored = |pair: &String| match pair.split_once('=') {
            Some((key, folder)) if key == TEMPLATES.name && !order.base.as_os_str().is_empty() => {
                std::path::absolute(folder)
                    .map_or(pair.clone(), |folder| format!("{key}={}", folder.display()))
            }
            _ => pair.clone(),
        };
        self.args.options.iter().map(anchored).collect()
    }

    /// An `--option` that the backend lacks is left out, and the refusal is added to its list in `refusals`.
    fn job<'s>(&'s self, order: &Order<'s>, refusals: &mut [Vec<String>]) -> Result<Job<'s>, Stop> {
        let locate = |stop| self.locate_in(order.entry, stop);
        if let Some(advice) = stone_form::about_backend(order.backend) {
            return Err(locate(advice.into()));
        }
        let mut flags: Vec<(usize, String)> =
            self.flag_options(order).into_iter().enumerate().collect();
        let generator = loop {
            let pairs: Vec<String> = flags.iter().map(|(_, pair)| pair.clone()).collect();
            match order.choice(&pairs).load().map_err(Stop::from) {
                Err(Stop::Usage(message)) => {
                    match pairs.iter().position(|pair| refuses_key(&message, pair)) {
                        Some(at) => refusals[flags.remove(at).0].push(message),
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
        let selection = order
            .entry
            .map(|entry| self.selection_of(entry))
            .transpose()?
            .unwrap_or_default();
        Ok(Job {
            generator,
            selection: self.args.selection.over(selection)?,
            out: order.out,
            entry: order.entry,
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

    /// Gives a message about a value of `stonec.toml` its place there.
    pub fn locate(&self, job: &Job<'_>, stop: Stop) -> Stop {
        self.locate_in(job.entry, stop)
    }

    fn locate_in(&self, entry: Option<&config::Output>, stop: Stop) -> Stop {
        let (Some(entry), Stop::Usage(message)) = (entry, &stop) else {
            return stop;
        };
        let has_flags = !self.args.options.is_empty() || !self.args.selection.is_empty();
        match entry
            .place_of(message)
            .or((!has_flags).then_some(entry.backend.span))
        {
            Some(span) => self.place(stop, span),
            None => stop,
        }
    }

    fn place(&self, stop: Stop, span: Span) -> Stop {
        match (&self.config, stop) {
            (Some(config), Stop::Usage(message)) => config.faults(vec![fault(span, &message)]),
            (_, stop) => stop,
        }
    }

    pub fn collision(&self, first: &Job<'_>, second: &Job<'_>, place: &Place) -> Stop {
        let message = format!(
            "two outputs write `{}`; give each an `out` of its own",
            place.name()
        );
        match (&self.config, first.entry, second.entry) {
            (Some(config), Some(first), Some(second)) => config.faults(vec![
                fault(second.out.span, &message).related(first.out.span, "the other one"),
            ]),
            _ => message.into(),
        }
    }
}

fn refuses_key(message: &str, pair: &str) -> bool {
    pair.split_once('=')
        .is_some_and(|(key, _)| message.contains(&format!("has no option `{key}`")))
}

impl<'a> Order<'a> {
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
                Place::new(Path::new(given)).real == Place::new(&self.base.join(self.backend)).real
            }
            false => given == self.backend,
        }
    }

    /// The file's options, but for those that `flags` replace, and then `flags`.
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
