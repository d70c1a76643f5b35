//! `stonec mock`: starts the mock server on the loopback interface.

use std::io::{self, IsTerminal, Write};
use std::net::{Ipv4Addr, TcpListener};

use super::input::Specs;
use super::report::{self, MessageFormat, Reporter};
use super::selection::{self, SelectionFlags};
use super::{Outcome, Stop, output};
use crate::backends::options::{Options, PROTOCOL};
use crate::diagnostics::printable;
use crate::ir::{Selection, View};
use crate::mock::{self, Mock};
use crate::support::threads;
use crate::wire::Wire;

/// Run a local mock server that responds with the spec's examples
#[derive(clap::Args)]
#[command(
    after_help = "The first line of standard output is the server's URL. In a request, the header
`Mock-Example: LABEL` selects a result, and `Mock-Error: TAG` selects an error.

Example:
  stonec mock --port 0 specs/"
)]
pub(super) struct Args {
    /// The port to listen on at 127.0.0.1; 0 picks a free port
    #[arg(long, value_name = "N", default_value_t = 4010)]
    port: u16,
    /// Set an option. The only one is protocol=auto|rpc|dropbox
    #[arg(long = "option", value_name = "KEY=VALUE")]
    options: Vec<String>,
    #[command(flatten)]
    specs: Specs,
    #[command(flatten)]
    selection: SelectionFlags,
}

pub(super) fn run(args: &Args) -> Outcome {
    let options = Options::parse_for(
        "`stonec mock`",
        &[PROTOCOL],
        args.options.iter().map(String::as_str),
    )?;
    let selection = args.selection.over(Selection::default())?;
    // Leaked because each connection runs as a task, which can borrow only `'static` data.
    let compilation = Box::leak(Box::new(args.specs.compile()?));
    let api = report::require_api(compilation, MessageFormat::Human)?;
    let mut view = View::default();
    view.hide_omitted(api, &selection.permissions);
    view.select(api, &selection)?;
    selection::warn_of_unknown_attributes(api, [&selection]);
    threads::with_deep_stack(|| {
        let (wire, protocol) = (Wire::new(api, view), options.protocol(api));
        let mut reporter = Reporter::new(MessageFormat::Human);
        reporter.report(&compilation.sources, &wire.protocol_warnings(protocol))?;
        let mock = match Mock::new(wire, protocol) {
            Ok(mock) => Box::leak(Box::new(mock)),
            Err(errors) => {
                reporter.report(&compilation.sources, &errors)?;
                return reporter.finish().and(Err(Stop::Faulty));
            }
        };
        let failed = |error| {
            Stop::io(
                "listen on",
                format!("{}:{}", Ipv4Addr::LOCALHOST, args.port),
                &error,
            )
        };
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, args.port)).map_err(failed)?;
        output::print(format!("http://{}\n", listener.local_addr().map_err(failed)?).as_bytes())?;
        mock::serve(mock, listener, log).map_err(failed)
    })
}

/// Logs a request, but only to a terminal: a pipe that nobody reads would fill up and block the
/// server.
fn log(line: &str) {
    if io::stderr().is_terminal() {
        drop(writeln!(io::stderr(), "{}", printable(line)));
    }
}
