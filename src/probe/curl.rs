//! A request as a one-line `curl` command for a POSIX shell, in printable ASCII and without secrets.

use super::credentials::Proof;
use super::request::Request;
use crate::wire::http::{KeyPlace, percent_encode};

/// The command that sends `request` to the server at `url`. Variables stand for the credentials.
pub(super) fn command(url: &str, request: &Request, proofs: &[Proof], is_stream: bool) -> String {
    let mut words = vec!["curl -i".to_owned()];
    words.extend(is_stream.then(|| "--no-buffer".to_owned()));
    match &*request.method {
        "GET" => {}
        "HEAD" => words.push("--head".to_owned()),
        other => words.push(format!("-X {other}")),
    }
    words.push(quote(&format!("{url}{}", request.target(&[]))));
    for (name, text) in &request.headers {
        // curl drops a header with nothing after its colon, and takes `;` for an empty one.
        let line = if text.is_empty() {
            format!("{name};")
        } else {
            format!("{name}: {text}")
        };
        words.push(format!("-H {}", quote(&line)));
    }
    let mut cookies: Vec<String> = request.cookies.iter().map(|it| quote(it)).collect();
    for proof in proofs {
        let (name, variable) = (&proof.name, &proof.variable);
        let after = |start: &str| with_variable(&[start, &proof.prefix].concat(), variable);
        match (proof.place, &proof.password_variable) {
            (_, Some(password)) => words.push(format!("--user \"${variable}:${password}\"")),
            (KeyPlace::Header, _) if name.eq_ignore_ascii_case("Cookie") => cookies.push(after("")),
            (KeyPlace::Header, _) => words.push(format!("-H {}", after(&format!("{name}: ")))),
            (KeyPlace::Cookie, _) => cookies.push(after(&format!("{name}="))),
            (KeyPlace::Query, _) => {
                words.push(format!(
                    "--url-query {}",
                    after(&format!("{}=", percent_encode(name)))
                ));
            }
        }
    }
    if !cookies.is_empty() {
        words.push(format!("-H 'Cookie: '{}", cookies.join("'; '")));
    }
    match str::from_utf8(&request.body) {
        Ok("") => {}
        Ok(text) if text.bytes().all(is_printable) => {
            words.push(format!("--data-raw {}", quote(text)))
        }
        _ => {
            words.insert(
                0,
                format!("printf {} |", quote(&printf_format(&request.body))),
            );
            words.push("--data-binary @-".to_owned());
        }
    }
    words.join(" ")
}

fn is_printable(byte: u8) -> bool {
    matches!(byte, b' '..=b'~')
}

/// The format with which `printf` writes these bytes.
fn printf_format(bytes: &[u8]) -> String {
    let spell = |(index, byte): (usize, &u8)| match byte {
        b'%' => "%%".to_owned(),
        b'\\' => r"\\".to_owned(),
        b'\r' => r"\r".to_owned(),
        b'\n' => r"\n".to_owned(),
        // `printf` would take a first dash for an option.
        _ if is_printable(*byte) && (index > 0 || *byte != b'-') => char::from(*byte).to_string(),
        _ => format!("\\{byte:03o}"),
    };
    bytes.iter().enumerate().map(spell).collect()
}

/// One shell word: any text, and then the value of an environment variable.
fn with_variable(text: &str, variable: &str) -> String {
    match text.contains(['$', '`', '"', '\\', '!']) {
        true => format!("{}\"${variable}\"", quote(text)),
        false => format!("\"{text}${variable}\""),
    }
}

fn quote(text: &str) -> String {
    format!("'{}'", text.replace('\'', r"'\''"))
}
