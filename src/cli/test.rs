//! `stonec test`: checks a running server against the spec.

use std::time::Duration;

use clap::builder::PossibleValuesParser;
use clap::value_parser;

use super::input::Specs;
use super::report::{self, MessageFormat, Reporter};
use super::selection::{self, SelectionFlags};
use super::{Outcome, Stop};
use crate::backends::options::{Options, PROTOCOL};
use crate::ir::{Selection, View};
use crate::probe::{CODES, Client, Credentials, Probe, Report, Settings};
use crate::support::text::count;
use crate::support::threads;
use crate::wire::Wire;

/// Check that a running server keeps the spec
#[derive(clap::Args)]
#[command(
    after_help = "Each route gets its examples, values at the bounds, requests that break one rule, and a request
without credentials. Credentials come from --header and from the variables of the spec's schemes.

Example:
  stonec test --url http://127.0.0.1:8000 --header \"Authorization: Bearer $TOKEN\" specs/"
)]
pub(super) struct Args {
    /// The server's base URL. Nothing else is called
    #[arg(long, value_name = "URL")]
    url: String,
    /// Send this header with every request but the one without credentials. Its value is never printed
    #[arg(long = "header", value_name = "NAME: VALUE")]
    headers: Vec<String>,
    /// Also call routes other than GET and HEAD, which may change or delete the server's data
    #[arg(long)]
    write: bool,
    /// Chooses the random values, and which requests --max-requests leaves out
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// The most requests in a second
    #[arg(long, value_name = "N", default_value_t = 50, value_parser = value_parser!(u32).range(1..))]
    rate: u32,
    /// The most requests in all. They are shared evenly among the routes
    #[arg(long, value_name = "N", default_value_t = 5000, value_parser = value_parser!(u32).range(1..))]
    max_requests: u32,
    /// How long to wait for a response
    #[arg(long, value_name = "SECONDS", default_value = "10", value_parser = seconds)]
    timeout: Duration,
    /// How long to read a stream or a download
    #[arg(long, value_name = "SECONDS", default_value = "2", value_parser = seconds)]
    stream_time: Duration,
    /// Do not report findings with this code
    #[arg(long, value_name = "CODE", hide_possible_values = true, value_parser = PossibleValuesParser::new(CODES.map(|it| it.name())))]
    allow: Vec<String>,
    /// Fail if a route was tested only in part
    #[arg(long)]
    deny_warnings: bool,
    /// How to print findings. json, sarif and github go to standard output
    #[arg(long, value_enum, default_value_t, value_name = "FORMAT")]
    message_format: MessageFormat,
    /// Set an option. The only one is protocol=auto|rpc|dropbox
    #[arg(long = "option", value_name = "KEY=VALUE")]
    options: Vec<String>,
    #[command(flatten)]
    specs: Specs,
    #[command(flatten)]
    selection: SelectionFlags,
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let number = text
        .parse()
        .ok()
        .filter(|it| (0.001..=86_400.0).contains(it));
    number
        .map(Duration::from_secs_f64)
        .ok_or("it must be a number of seconds from 0.001 to 86400")
}

pub(super) fn run(args: &Args) -> Outcome {
    // This comes first: the rest of a header that was not quoted would be reported as a missing file.
    let mut credentials = Credentials::from_headers(&args.headers)?;
    let options = Options::parse_for(
        "`stonec test`",
        &[PROTOCOL],
        args.options.iter().map(String::as_str),
    )?;
    let selection = args.selection.over(Selection::default())?;
    let compilation = args.specs.compile()?;
    let api = report::require_api(&compilation, args.message_format)?;
    let [view, mut selected] = [(); 2].map(|()| {
        let mut view = View::default();
        view.hide_omitted(api, &selection.permissions);
        view
    });
    selected.select(api, &selection)?;
    selection::warn_of_unknown_attributes(api, [&selection]);
    let settings = Settings {
        selected: api
            .sorted_routes()
            .filter(|it| selected.shows_route(*it))
            .collect(),
        write: args.write,
        seed: args.seed,
        rate: args.rate,
        max_requests: args.max_requests as usize,
        stream_time: args.stream_time,
    };
    threads::with_deep_stack(|| {
        let (wire, mut reporter) = (Wire::new(api, view), Reporter::new(args.message_format));
        credentials.read_variables(&wire, |name| std::env::var(name).ok())?;
        let has_permissions = !selection.permissions.is_empty();
        let mut probe = match Probe::new(wire, options.protocol(api), has_permissions, credentials)
        {
            Ok(probe) => probe,
            Err(errors) => {
                reporter.report(&compilation.sources, &errors)?;
                return reporter.finish().and(Err(Stop::Faulty));
            }
        };
        let client = Client::new(&args.url, args.timeout)?;
        probe.fetch_tokens(&client, &settings)?;
        let found = probe.run(&client, &settings)?;
        let shown = found.diagnostics.iter();
        reporter.report(
            &compilation.sources,
            shown.filter(|it| !args.allow.iter().any(|code| code == it.code.name())),
        )?;
        let totals = reporter.finish()?;
        summarise(&found);
        match totals.errors > 0 || (args.deny_warnings && totals.warnings > 0) {
            true => Err(Stop::Faulty),
            false if found.routes_tested == 0 => Err("no route was tested".to_owned().into()),
            false => Ok(()),
        }
    })
}

/// Says what was tested, and what was left out.
fn summarise(found: &Report) {
    let (routes, requests) = (
        count(found.routes, "route"),
        count(found.requests, "request"),
    );
    report::status(&format!(
        "Tested {} of {routes} with {requests}.",
        found.routes_tested
    ));
    if found.writers_left_out > 0 {
        let routes = count(found.writers_left_out, "route");
        report::status(&format!(
            "Left out {routes} that may change data; pass `--write` to call every method."
        ));
    }
    if found.requests_left_out > 0 {
        let requests = count(found.requests_left_out, "request");
        report::status(&format!(
            "Left out {requests}; raise `--max-requests`, or vary `--seed` to send others."
        ));
    }
}
