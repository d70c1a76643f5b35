//! Builds the body of a multipart form, whose files are streamed.

use std::mem::take;

use super::headers::checked_value;
use super::media::OCTET_STREAM;
use super::parameters::{Pair, Text};
use super::source::Source;
use super::upload::Upload;
use super::{Encoding, Fault, random};

fn quoted(name: &str) -> String {
    let name = name.replace('"', "%22");
    format!("\"{}\"", name.replace('\r', "%0D").replace('\n', "%0A"))
}

/// The form's media type and its body.
pub fn multipart(form: Vec<Pair>) -> Result<(String, Upload), Fault> {
    let boundary = format!("{:032x}", u128::from_be_bytes(random::bytes()?));
    let (mut sources, mut text) = (Vec::new(), String::new());
    for Pair {
        parameter,
        name,
        value,
    } in form
    {
        text += &format!("--{boundary}\r\nContent-Disposition: form-data; name=");
        text += &quoted(&name);
        let declared = Some(parameter.media_type).filter(|it| !it.is_empty());
        let media_type = match &value {
            Text::File(file) => {
                let own = file.name().filter(|it| !it.is_empty());
                text += &format!("; filename={}", quoted(own.unwrap_or(&name)));
                let own = file.media_type().filter(|it| !it.is_empty());
                own.or(declared).or(Some(OCTET_STREAM))
            }
            Text::Plain(_) if parameter.encoding == Encoding::Json => {
                declared.or(Some("application/json"))
            }
            // The declared type of a choice is that of its files.
            Text::Plain(_) => declared.filter(|_| !parameter.has_files),
        };
        if let Some(media_type) = media_type {
            checked_value("media_type", media_type).map_err(|it| it.at(parameter.key))?;
            text += &format!("\r\nContent-Type: {media_type}");
        }
        text += "\r\n\r\n";
        match value {
            Text::Plain(plain) => text += &plain,
            Text::File(file) => {
                sources.extend([Source::Memory(take(&mut text).into()), file.source()]);
            }
        }
        text += "\r\n";
    }
    text += &format!("--{boundary}--\r\n");
    sources.push(Source::Memory(text.into()));
    let media_type = format!("multipart/form-data; boundary={boundary}");
    Ok((media_type, Upload::new(sources)))
}
