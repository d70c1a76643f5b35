//! Recognises a command line written for the Python compiler, `stone BACKEND OUTPUT SPEC...`, and
//! suggests how to run it with stonec.

use std::path::is_separator;

use clap::Parser;

use crate::backends::BACKENDS;

/// Each of stone's backends, with the stonec backend that replaces it, if any.
const SUCCESSORS: [(&str, Option<&str>); 12] = [
    ("python_types", Some("python")),
    ("python_type_stubs", Some("python")),
    ("python_client", Some("python")),
    ("js_types", Some("typescript")),
    ("js_client", Some("typescript")),
    ("tsd_types", Some("typescript")),
    ("tsd_client", Some("typescript")),
    ("swift_types", None),
    ("swift_client", None),
    ("obj_c_types", None),
    ("obj_c_client", None),
    ("obj_c_tests", None),
];

// stone's command line. It is parsed only to be translated.
#[derive(Parser)]
#[command(
    infer_long_args = true,
    args_override_self = true,
    disable_help_flag = true
)]
struct StoneArgs {
    backend: String,
    output: Option<String>,
    specs: Vec<String>,
    #[arg(last = true)]
    backend_arguments: Vec<String>,
    #[arg(short, long, action = clap::ArgAction::Count)]
    verbose: u8,
    #[arg(long)]
    recursive: bool,
    #[arg(long)]
    clean_build: bool,
    #[arg(long)]
    output_manifest: bool,
    #[arg(long)]
    expected_output_manifest: Option<String>,
    #[arg(short, long)]
    route_whitelist_filter: Option<String>,
    #[arg(short, long)]
    whitelist_namespace_routes: Vec<String>,
    #[arg(short, long)]
    blacklist_namespace_routes: Vec<String>,
    #[arg(short, long)]
    filter_by_route_attr: Option<String>,
    #[arg(short, long)]
    attribute: Vec<String>,
}

/// Returns migration advice if the process's arguments use stone's syntax, with or without
/// `generate` before them.
pub(super) fn advice() -> Option<String> {
    let mut words: Vec<_> = std::env::args_os().collect();
    let is_after_generate = words.get(1).is_some_and(|word| word == "generate");
    words.drain(..usize::from(is_after_generate));
    let stone = StoneArgs::try_parse_from(&words).ok()?;
    // After `generate`, a word that names an existing folder is a valid PATH, not a backend.
    if is_after_generate && std::path::Path::new(&stone.backend).is_dir() {
        return None;
    }
    let ours = BACKENDS
        .iter()
        .map(|backend| backend.name)
        .find(|name| *name == stone.backend);
    let mut advice = "this is stone's command-line syntax; ".to_owned();
    if let Some(backend) = ours {
        advice.push_str(&format!("with stonec, run\n\n  {}", stone.command(backend)));
    } else if !is_stone_backend(&stone.backend) {
        return None;
    } else {
        let given = words[1..]
            .iter()
            .map(|word| quoted(&word.to_string_lossy()));
        advice.push_str(&format!(
            "to get the same files as from stone, run\n\n  stonec stone {}",
            given.collect::<Vec<_>>().join(" ")
        ));
        let Some(backend) = successor(&stone.backend) else {
            return Some(advice);
        };
        advice.push_str(&format!(
            "\n\nFor stonec's own client, whose API differs from stone's, run\n\n  {}",
            stone.command(backend)
        ));
    }
    if !stone.backend_arguments.is_empty() {
        advice.push_str(
            "\n\nUse `--option` instead of the arguments after `--`; \
             `stonec backends` lists the options.",
        );
    }
    Some(advice)
}

/// Returns migration advice if `name` is one of stone's backends or a Python backend file.
pub(super) fn about_backend(name: &str) -> Option<String> {
    let advice =
        format!("`{name}` is a stone backend; run it with `stonec stone {name} OUTPUT SPEC...`");
    is_stone_backend(name).then(|| match successor(name) {
        Some(successor) => format!("{advice}, or use `{successor}`"),
        None => advice,
    })
}

fn is_stone_backend(name: &str) -> bool {
    name.ends_with(".stoneg.py") || SUCCESSORS.iter().any(|(old, _)| *old == name)
}

fn successor(name: &str) -> Option<&'static str> {
    SUCCESSORS.iter().find(|(old, _)| *old == name)?.1
}

impl StoneArgs {
    fn command(&self, backend: &str) -> String {
        let mut words = vec!["stonec", "generate", "--backend", backend];
        let is_document = ["oas2", "oas3", "jsonschema", "ir"].contains(&backend);
        // If stone's OUTPUT argument was omitted, the word in its position is really a spec.
        let (spec, output) = match self.output.as_deref() {
            Some(spec) if spec.ends_with(".stone") || (is_document && self.specs.is_empty()) => {
                (Some(spec), None)
            }
            output => (None, output),
        };
        words.extend(output.iter().flat_map(|output| ["--out", output]));
        for (flag, values) in [
            ("-r", self.route_whitelist_filter.as_slice()),
            ("-w", &self.whitelist_namespace_routes),
            ("-b", &self.blacklist_namespace_routes),
            ("-f", self.filter_by_route_attr.as_slice()),
            ("-a", &self.attribute),
            (
                "--expected-output-manifest",
                self.expected_output_manifest.as_slice(),
            ),
        ] {
            words.extend(values.iter().flat_map(|value| [flag, value]));
        }
        words.extend(self.clean_build.then_some("--clean-build"));
        words.extend(self.output_manifest.then_some("--output-manifest"));
        words.extend(
            spec.into_iter()
                .chain(self.specs.iter().map(String::as_str)),
        );
        words.extend((output.is_some() && self.specs.is_empty()).then_some("-"));
        words.into_iter().map(quoted).collect::<Vec<_>>().join(" ")
    }
}

/// Quotes a word, if necessary, for a POSIX shell or (on Windows) PowerShell.
fn quoted(word: &str) -> String {
    let is_safe = |c: char| c.is_alphanumeric() || is_separator(c) || "-_.:,+@".contains(c);
    let is_plain = !word.is_empty() && word.chars().all(is_safe);
    if is_plain {
        word.to_owned()
    } else {
        format!(
            "'{}'",
            word.replace('\'', if cfg!(windows) { "''" } else { r"'\''" })
        )
    }
}
