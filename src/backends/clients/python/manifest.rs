//! A Python package's name, version and metadata: what pip, flit and PyPI accept.

use fancy_regex::Regex;

use super::names::is_keyword;
use crate::backends::Request;
use crate::backends::clients::PACKAGE;
use crate::backends::clients::package::Package;
use crate::backends::clients::publishing::Publishing;
use crate::support::text::clip;

/// A wheel's file name has both, and must fit in 255 bytes.
const LONGEST_NAME_AND_VERSION: usize = 220;
const LONGEST_DEFAULT_NAME: usize = 100;

/// The modules of any supported Python. They hide an installed package, and PyPI refuses them.
const STANDARD_LIBRARY: &str = "\
    abc aifc annotationlib antigravity argparse array ast asynchat asyncio asyncore atexit \
    audioop base64 bdb binascii binhex bisect builtins bz2 calendar cgi cgitb chunk cmath cmd \
    code codecs codeop collections colorsys compileall compression concurrent configparser \
    contextlib contextvars copy copyreg crypt csv ctypes curses dataclasses datetime dbm decimal \
    difflib dis distutils doctest email encodings ensurepip enum errno faulthandler fcntl \
    filecmp fileinput fnmatch fractions ftplib functools gc genericpath getopt getpass gettext \
    glob graphlib grp gzip hashlib heapq hmac html http idlelib imaplib imghdr imp importlib \
    inspect io ipaddress itertools json keyword lib2to3 linecache locale logging lzma mailbox \
    mailcap marshal math mimetypes mmap modulefinder msilib msvcrt multiprocessing netrc nis \
    nntplib nt ntpath nturl2path numbers opcode operator optparse os ossaudiodev pathlib pdb \
    pickle pickletools pipes pkgutil platform plistlib poplib posix posixpath pprint profile \
    profiling pstats pty pwd py_compile pyclbr pydoc pydoc_data pyexpat queue quopri random re \
    readline reprlib resource rlcompleter runpy sched secrets select selectors shelve shlex \
    shutil signal site smtpd smtplib sndhdr socket socketserver spwd sqlite3 sre_compile \
    sre_constants sre_parse ssl stat statistics string stringprep struct subprocess sunau \
    symtable sys sysconfig syslog tabnanny tarfile telnetlib tempfile termios textwrap this \
    threading time timeit tkinter token tokenize tomllib trace traceback tracemalloc tty turtle \
    turtledemo types typing unicodedata unittest urllib uu uuid venv warnings wave weakref \
    webbrowser winreg winsound wsgiref xdrlib xml xmlrpc zipapp zipfile zipimport zlib zoneinfo";

/// What the client imports or is installed with, and so must not replace.
const DEPENDENCIES: &str =
    "anyio certifi exceptiongroup flit_core h11 httpcore httpx idna pip sniffio typing_extensions";

/// Reads the options, and rejects those with which the package could not be built or imported.
pub(super) fn package(request: &Request<'_>) -> Result<Package, String> {
    let mut package = Package::unchecked(request)?;
    if request.options.given(&PACKAGE).is_none() {
        adjust_default_name(&mut package);
    }
    check_name(&package)?;
    if !is_pep_440(&package.version) {
        return Err(format!(
            "pip does not accept the version `{}`; write one such as `1.2.0rc1`",
            clip(&package.version)
        ));
    }
    if package.name.len() + package.version.len() > LONGEST_NAME_AND_VERSION {
        return Err(format!(
            "the name `{}` and the version `{}` are too long for a wheel's file name; keep them to \
             {LONGEST_NAME_AND_VERSION} characters together",
            clip(&package.name),
            clip(&package.version)
        ));
    }
    check_publishing(&Publishing::new(request.options)?)?;
    Ok(package)
}

/// The name that users install.
pub(super) fn distribution_name(package: &Package) -> String {
    package.name.trim_start_matches('@').replace('/', "-")
}

/// The name that users import.
pub(super) fn import_name(package: &Package) -> String {
    let name = distribution_name(package).replace(['-', '.'], "_");
    let starts_with_digit = name.starts_with(|c: char| c.is_ascii_digit());
    let prefix = if starts_with_digit { "api_" } else { "" };
    [prefix, &name.to_ascii_lowercase()].concat()
}

/// A default name is ASCII words joined by `-`.
fn adjust_default_name(package: &mut Package) {
    if package.name.len() + package.version.len() > LONGEST_NAME_AND_VERSION {
        let short: String = package.name.chars().take(LONGEST_DEFAULT_NAME).collect();
        package.name = short.trim_end_matches('-').to_owned();
    }
    if conflict(&import_name(package)).is_some() {
        package.name.push_str("-client");
    }
}

/// What else has this name, if anything does.
fn conflict(import_name: &str) -> Option<&'static str> {
    let is_in = |names: &str| names.split(' ').any(|name| name == import_name);
    if is_keyword(import_name) {
        Some("a keyword")
    } else if is_in(STANDARD_LIBRARY) {
        Some("a module of the standard library")
    } else {
        is_in(DEPENDENCIES).then_some("a package that the client needs")
    }
}

fn check_name(package: &Package) -> Result<(), String> {
    let is_word = |word: &str| {
        let is_alphanumeric = |c: char| c.is_ascii_alphanumeric();
        word.starts_with(is_alphanumeric)
            && word.ends_with(is_alphanumeric)
            && word
                .chars()
                .all(|c| is_alphanumeric(c) || "-_.".contains(c))
    };
    // An npm scope is allowed, so that one option can name the packages of several languages.
    let name = &package.name;
    let scoped = name.strip_prefix('@').and_then(|it| it.split_once('/'));
    if !scoped.map_or(is_word(name), |(scope, rest)| {
        is_word(scope) && is_word(rest)
    }) {
        return Err(format!(
            "`{}` is not a package's name; write one such as `library-api`",
            clip(name)
        ));
    }
    let name = import_name(package);
    conflict(&name).map_or(Ok(()), |other| {
        Err(format!(
            "Python could not import a package named `{name}`, which is {other}; use \
             `--option package={name}-client`"
        ))
    })
}

fn is_pep_440(version: &str) -> bool {
    const PEP_440: &str = concat!(
        r"^v?([0-9]+!)?[0-9]+(\.[0-9]+)*([-_.]?(a|b|c|rc|alpha|beta|pre|preview)[-_.]?[0-9]*)?",
        r"(-[0-9]+|[-_.]?(post|rev|r)[-_.]?[0-9]*)?([-_.]?dev[-_.]?[0-9]*)?",
        r"(\+[a-z0-9]+([-_.][a-z0-9]+)*)?$"
    );
    // Most versions are only numbers, which saves compiling the regex.
    version
        .split('.')
        .all(|part| part.parse::<u64>().is_ok() && !part.starts_with('+'))
        || Regex::new(PEP_440)
            .and_then(|regex| regex.is_match(&version.to_ascii_lowercase()))
            .unwrap_or(false)
}

fn check_publishing(publishing: &Publishing) -> Result<(), String> {
    let license = publishing.license.as_deref().unwrap_or_default();
    if license.contains("DocumentRef-") || license.contains("AdditionRef-") {
        return Err(format!(
            "PyPI does not accept the licence `{}`; for your own terms, write one such as \
             `LicenseRef-Proprietary`",
            clip(license)
        ));
    }
    let is_atom = |atom: &str| {
        let is_allowed = |c: char| c.is_ascii_alphanumeric() || "!#$%&'*+-/=?^_`{|}~".contains(c);
        !atom.is_empty() && atom.chars().all(is_allowed)
    };
    let is_plain = |email: &str| {
        let mut sides = email.splitn(2, '@');
        sides.all(|side| side.split('.').all(is_atom))
    };
    match publishing
        .author
        .as_ref()
        .and_then(|it| it.email.as_deref())
    {
        Some(email) if !is_plain(email) => Err(format!(
            "Python's build tools do not accept the address `{}`; write one in ASCII, such as \
             `api@example.com`",
            clip(email)
        )),
        _ => Ok(()),
    }
}
