//! A route's call as a `curl` command for a POSIX shell.

use rustc_hash::FxHashMap;
use serde_json::Value as Json;

use super::markup::{indented_json, is_invisible};
use super::site::Site;
use super::variables::{self, IDEMPOTENCY_KEY, credentials};
use crate::ir::Type;
use crate::support::limits::DOCS_CALL_BYTES;
use crate::wire::Shape;
use crate::wire::http::{
    Body, Credential, KeyPlace, MessageParts, Parameter, ParameterPlace, ParameterText, RoutePlan,
    Segment, percent_encode,
};

/// The file that the user supplies as the content to upload.
const CONTENT_FILE: &str = "content.bin";
/// The file that the user supplies as the argument, when there is no example to show.
const ARGUMENT_FILE: &str = "argument.json";

impl Site<'_> {
    /// The command that calls the route with an example of its argument.
    pub(super) fn curl(&self, plan: &RoutePlan<'_>) -> String {
        let (request, call) = (&plan.request, self.call(plan));
        let placeholder = |parameter| ParameterText::new(parameter, vec!["VALUE".to_owned()]);
        let mut texts: Vec<ParameterText<'_, '_>> = match &call {
            Some(call) => call.texts.clone(),
            None => request
                .parameters
                .iter()
                .filter(|parameter| parameter.required)
                .map(placeholder)
                .collect(),
        };
        texts.retain(|text| !is_overridden(plan, text.parameter));
        let in_place =
            |place: ParameterPlace| texts.iter().filter(move |it| it.parameter.place == place);
        let pair =
            |it: &ParameterText<'_, '_>| format!("{}={}", percent_encode(&it.name), it.encoded());

        let in_path: FxHashMap<&str, String> = in_place(ParameterPlace::Path)
            .map(|it| (&*it.parameter.name, it.encoded()))
            .collect();
        let mut path = String::new();
        for segment in &plan.path.segments {
            match segment {
                Segment::Text(text) => path.push_str(text),
                Segment::Parameter(name) => path.extend(in_path.get(&**name).map(String::as_str)),
            }
        }
        for (index, given) in in_place(ParameterPlace::Query).enumerate() {
            path.extend([if index == 0 { "?" } else { "&" }, &pair(given)]);
        }
        let method = match plan.method {
            "GET" => String::new(),
            "HEAD" => "--head ".to_owned(),
            other => format!("-X {other} "),
        };
        let mut lines = vec![format!("curl {method}{}", self.url(plan, &path))];
        let sent = credentials(plan);
        lines.extend(sent.iter().map(|it| credential(*it)));
        let cookies: Vec<String> = in_place(ParameterPlace::Cookie)
            .map(|it| format!("{}={}", it.name, it.encoded()))
            .collect();
        lines.extend(
            (!cookies.is_empty()).then(|| format!("--cookie {}", quote(&cookies.join("; ")))),
        );
        let key_header = plan
            .retries
            .key_header
            .filter(|name| !texts.iter().any(|it| it.parameter.is_header(name)));
        lines.extend(key_header.map(|name| {
            format!(
                "--header {}",
                with_variable(&format!("{name}: "), IDEMPOTENCY_KEY)
            )
        }));
        lines.extend(
            in_place(ParameterPlace::Header).map(|it| header(&it.parameter.name, &it.plain())),
        );
        lines.extend(request.json_header.map(|it| {
            match call.as_ref().and_then(|call| call.json_header.as_ref()) {
                Some(text) => header(it, text),
                None => format!("--header \"{}: $(cat {ARGUMENT_FILE})\"", it),
            }
        }));
        // The spec may make `Content-Type` a field of the argument.
        let has_own_type = texts
            .iter()
            .any(|it| it.parameter.is_header("Content-Type"));
        let media_type = request.sent_type().filter(|_| !has_own_type);
        let content_type = || media_type.map(|it| header("Content-Type", it));
        match request.body {
            Body::None | Body::Items(_) | Body::Text => {}
            Body::Json | Body::Object(_) | Body::Field(_) => {
                let data = match &call {
                    Some(call) => call
                        .json
                        .as_ref()
                        .map(|json| quote(&indented_json(json).replace('\n', "\n  "))),
                    None => Some(format!("@{ARGUMENT_FILE}")),
                };
                lines.extend(data.as_ref().and_then(|_| content_type()));
                lines.extend(data.map(|data| format!("--data {data}")));
            }
            Body::Bytes(_) | Body::Raw(_) | Body::Stream => {
                lines.extend(content_type());
                lines.push(format!("--data-binary @{CONTENT_FILE}"));
            }
            Body::Form => {
                lines.extend(
                    in_place(ParameterPlace::Form)
                        .map(|given| format!("--data {}", quote(&pair(given)))),
                );
            }
            Body::Multipart => lines.extend(in_place(ParameterPlace::Form).map(form_part)),
        }
        let response = &plan.success().message;
        if plan.method != "HEAD"
            && (response.json_header.is_some()
                || !response.parameters.is_empty()
                || plan.success().tag.is_some())
        {
            lines.push("--dump-header -".to_owned());
        }
        if plan.stream().is_some() {
            lines.push("--no-buffer".to_owned());
        }
        if response.body.is_raw() {
            lines.push("--output download.bin".to_owned());
        }
        lines.join(" \\\n  ")
    }

    /// The quoted URL. It starts with `$BASE_URL` if no host is known.
    fn url(&self, plan: &RoutePlan<'_>, path: &str) -> String {
        let url = self
            .model
            .package
            .base_url_of(plan)
            .unwrap_or_default()
            .to_owned()
            + path;
        match url.starts_with('/') {
            false => quote(&url),
            true if url.contains(['$', '!']) => format!("\"$BASE_URL\"{}", quote(&url)),
            true => format!("\"$BASE_URL{url}\""),
        }
    }

    /// The argument, split into the parts of the request. It is the spec's example if that can be
    /// sent and typed in a terminal, and otherwise a generated value.
    fn call<'e, 'a>(&self, plan: &'e RoutePlan<'a>) -> Option<MessageParts<'e, 'a>> {
        let ty = &self.api[plan.route].arg;
        let split = |mut value: Json| {
            self.wire.remove_unsent(&plan.request, &mut value);
            let parts = plan.request.split(&value);
            let can_be_sent = |it: &ParameterText<'_, '_>| {
                let is_typed = it.parameter.place == ParameterPlace::Form;
                it.round_trips() && !(is_typed && it.plain().contains(is_invisible))
            };
            parts.texts.iter().all(can_be_sent).then_some(parts)
        };
        let sample = self.sample(ty)?;
        let example = self
            .api
            .type_behind(ty)
            .and_then(|id| self.wire.first_example(id));
        split(match example.is_some_and(|it| it.value == sample) {
            true => sample,
            false => self.required_fields(plan, ty, sample),
        })
        .or_else(|| {
            let plain = self.wire.short_sample(ty, false, DOCS_CALL_BYTES)?;
            split(self.required_fields(plan, ty, plain))
        })
    }

    /// Drops optional fields, where a generated value could break a real call. A field that is the
    /// whole body is kept.
    fn required_fields(&self, plan: &RoutePlan<'_>, ty: &Type, mut value: Json) -> Json {
        let shape = self.api.type_behind(ty).map(|id| self.wire.shape(id));
        if let (Some(Shape::Record(record)), Json::Object(object)) = (shape, &mut value) {
            let body = &plan.request.body;
            let is_body = |field| body.is_json() && body.field().is_some_and(|it| it.id == field);
            object.retain(|key, _| {
                record
                    .property(key)
                    .is_none_or(|it| it.presence.is_always_written() || is_body(it.field))
            });
        }
        value
    }
}

/// True for a header field whose value the command leaves to curl or to the credentials.
fn is_overridden(plan: &RoutePlan<'_>, parameter: &Parameter<'_>) -> bool {
    parameter.is_connection_header()
        || parameter.is_header("Host")
        || parameter.is_header("Content-Length")
        || credentials(plan)
            .iter()
            .any(|it| it.place().0 == KeyPlace::Header && parameter.is_header(it.place().1))
        || (parameter.is_header("Content-Type") && matches!(plan.request.body, Body::Multipart))
}

/// The option that sends a credential from the environment variable that clients read too.
fn credential(credential: Credential<'_>) -> String {
    let (variable, (place, name)) = match variables::of(credential) {
        (user, Some(password)) => return format!("--user \"${user}:${password}\""),
        (secret, None) => (secret, credential.place()),
    };
    let (option, start) = match place {
        KeyPlace::Header => ("--header", format!("{name}: ")),
        KeyPlace::Query => ("--url-query", format!("{}=", percent_encode(name))),
        KeyPlace::Cookie => ("--cookie", format!("{name}=")),
    };
    format!(
        "{option} {}",
        with_variable(&(start + credential.prefix()), &variable)
    )
}

/// One shell word: any text, and then the value of an environment variable.
fn with_variable(text: &str, variable: &str) -> String {
    match text.contains(['$', '`', '"', '\\', '!']) {
        true => format!("{}\"${variable}\"", quote(text)),
        false => format!("\"{text}${variable}\""),
    }
}

/// curl drops a header with nothing after its colon, and takes `;` for an empty one.
fn header(name: &str, text: &str) -> String {
    format!(
        "--header {}",
        quote(&if text.is_empty() {
            format!("{name};")
        } else {
            format!("{name}: {text}")
        })
    )
}

/// `--form` reads a file for a value that starts with `@` or `<`, and `--form-string` never does.
fn form_part(part: &ParameterText<'_, '_>) -> String {
    let (name, text) = (&part.name, &part.plain());
    if name.contains(|c| c == '=' || is_invisible(c)) {
        // curl ends a name at its first `=`, so this part is given its header in full.
        let quoted =
            |text: &str| format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\""));
        let spell = |c: char| {
            if c == '"' || is_invisible(c) {
                percent_encode(&c.to_string())
            } else {
                c.to_string()
            }
        };
        let (value, file) = match part.is_file {
            true => (
                format!("@{CONTENT_FILE}"),
                format!("; filename=\"{CONTENT_FILE}\""),
            ),
            false => (quoted(text), String::new()),
        };
        let name: String = name.chars().map(spell).collect();
        let disposition = quoted(&format!(
            "Content-Disposition: form-data; name=\"{name}\"{file}"
        ));
        return format!(
            "--form {}",
            quote(&format!("={value};headers={disposition}"))
        );
    }
    match part.is_file {
        true => format!("--form {}", quote(&format!("{name}=@{CONTENT_FILE}"))),
        false => format!("--form-string {}", quote(&format!("{name}={text}"))),
    }
}

/// Quotes any text as one shell word.
fn quote(text: &str) -> String {
    let is_plain = !text.is_empty()
        && text
            .chars()
            .all(|c| c.is_ascii_alphanumeric() || "%-./:_".contains(c));
    if is_plain {
        text.to_owned()
    } else {
        format!("'{}'", text.replace('\'', r"'\''"))
    }
}
