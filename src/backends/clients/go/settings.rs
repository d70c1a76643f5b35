//! What all of an API's routes share: the root package's typed credentials, settings and
//! rejections, and the internal package that describes them to the runtime.

use serde::Serialize;

use super::docs::comment_lines;
use super::file::{GoFile, STONE, TRANSPORT};
use super::layout::Layout;
use super::literals::{exported, string};
use super::naming::free_name;
use super::text_file;
use crate::backends::clients::describe;
use crate::backends::clients::language::Language;
use crate::backends::clients::literal::{Entries, Literal};
use crate::backends::clients::model::Model;
use crate::backends::clients::names::Scope;
use crate::backends::templates::Templates;
use crate::backends::{Failure, File};
use crate::ir::Type;

/// The generated package that registers the API's description when it is imported.
pub(super) const API: &str = "internal/api";

/// A scheme, with the fields that `Credentials` has for it.
#[derive(Serialize)]
pub(super) struct Scheme<'a> {
    #[serde(skip)]
    pub name: &'a str,
    #[serde(skip)]
    record: Entries<'a>,
    /// Its name in the spec, as a literal.
    key: String,
    doc: String,
    pub field: String,
    /// The field of `stone.Credential` that takes it: `Secret`, `Login` or `OAuth`.
    holder: &'static str,
    ty: &'static str,
    /// The field for a function that returns a `ty`.
    provider: Option<String>,
    /// The function that returns its code flow.
    flow: Option<String>,
    /// The environment variables that it is read from.
    variables: Vec<String>,
}

/// A field of `Settings`.
#[derive(Serialize)]
struct Setting {
    field: String,
    ty: String,
    header: &'static str,
    is_text: bool,
}

#[derive(Serialize)]
struct Rejection {
    name: &'static str,
    status: u16,
    ty: String,
}

/// The variables of `settings.go.tera`.
#[derive(Serialize)]
struct Settings<'s, 'a> {
    schemes: &'s [Scheme<'a>],
    settings: Vec<Setting>,
    rejections: Vec<Rejection>,
}

/// The variables of `api.go.tera`, which are Go expressions.
#[derive(Serialize)]
struct Api {
    base_url: Option<String>,
    schemes: Vec<String>,
    /// Each status with the name of its type in the spec.
    rejections: Vec<(u16, String)>,
}

impl Scheme<'_> {
    /// The field with a placeholder, for an example.
    pub(super) fn example(&self) -> String {
        let value = match self.holder {
            "Login" => r#"stone.Login{Username: "your name", Password: "your password"}"#,
            "OAuth" => r#"&stone.OAuth{AccessToken: "your-token"}"#,
            _ => r#""your-key""#,
        };
        format!("{}: {value}", self.field)
    }
}

/// The schemes that a client has settings for.
pub(super) fn schemes<'a>(model: &Model<'a>) -> Vec<Scheme<'a>> {
    let (all, mut fields) = (describe::schemes(model), Scope::default());
    for method in ["ByScheme", "Format"] {
        fields.take(method);
    }
    // The schemes' own fields are named first, so that a provider's never displaces one.
    let names: Vec<String> = all
        .iter()
        .map(|it| free_name(&mut fields, exported(it.name).replace("Oauth", "OAuth")))
        .collect();
    let scheme = |(setting, field): (&describe::SchemeSetting<'a>, String)| {
        let mut record = describe::scheme(model, setting);
        let (holder, ty, suffixes): (_, _, &[&str]) = match setting.credential.kind_name() {
            "basic" => ("Login", "stone.Login", &["_USERNAME", "_PASSWORD"]),
            "oauth2" => (
                "OAuth",
                "*stone.OAuth",
                &[
                    "_CLIENT_ID",
                    "_CLIENT_SECRET",
                    "_REFRESH_TOKEN",
                    "_ACCESS_TOKEN",
                ],
            ),
            _ => ("Secret", "string", &[""]),
        };
        let env = setting.credential.scheme.env.iter();
        let variables: Vec<String> = env
            .flat_map(|env| suffixes.iter().map(move |it| format!("{env}{it}")))
            .collect();
        let mut doc = format!("{field} is for {}.", setting.credential.description());
        if !variables.is_empty() {
            doc += &format!(" If unset, it is read from {}.", variables.join(", "));
        }
        let has_flow = record.entries.iter().any(|it| it.0 == "authorize_url");
        record.extend([("setting", Some(Literal::text(field.clone())))]);
        Scheme {
            name: setting.name,
            record,
            key: string(setting.name),
            doc: comment_lines(&doc, "\t"),
            holder,
            ty,
            provider: (holder != "OAuth")
                .then(|| free_name(&mut fields, format!("{field}Provider"))),
            flow: has_flow.then(|| format!("New{field}Flow")),
            field,
            variables,
        }
    };
    all.iter().zip(names).map(scheme).collect()
}

/// True if the module has the package `API`.
pub(super) fn has_api(layout: &Layout<'_, '_>) -> bool {
    !layout.schemes.is_empty() || !layout.model.conventions.rejections.is_empty()
}

/// Renders the files that the API needs, which may be none. `root` is the root package's name.
pub(super) fn files(
    layout: &Layout<'_, '_>,
    root: &str,
    templates: &Templates,
) -> Result<Vec<File>, Failure> {
    let (file, mut files) = (GoFile::new(layout, None), Vec::new());
    if has_api(layout) {
        let code = templates.render("api.go.tera", &file.api())?;
        let doc = "// Package api tells the runtime what all routes share.\n";
        let text = file.finish(templates, "api", doc, &code)?;
        files.push(text_file(format!("{API}/api.go"), text));
    }
    if has_api(layout) || !layout.model.conventions.settings.is_empty() {
        let code = templates.render("settings.go.tera", &file.root_settings())?;
        let text = file.finish(templates, root, "", &code)?;
        files.push(text_file("settings.go".to_owned(), text));
    }
    Ok(files)
}

impl<'m, 'a> GoFile<'m, 'a> {
    fn api(&self) -> Api {
        self.import(TRANSPORT);
        let (api, schemes) = (self.model.api, self.layout.schemes.iter());
        let mut rejections = Vec::new();
        for rejection in &self.model.conventions.rejections {
            rejection.ty.for_each_named(&mut |named| {
                rejections.push((rejection.status, string(&api.qualified(named))));
            });
        }
        Api {
            base_url: self.model.package.base_url.as_deref().map(string),
            schemes: schemes
                .map(|it| self.record_braces(TRANSPORT, &it.record))
                .collect(),
            rejections,
        }
    }

    fn root_settings(&self) -> Settings<'m, 'a> {
        let (schemes, conventions) = (&self.layout.schemes, &self.model.conventions);
        if !schemes.is_empty() || !conventions.rejections.is_empty() {
            self.import(STONE);
        }
        if !schemes.is_empty() {
            self.import_standard("fmt");
        }
        if schemes.iter().any(|it| it.provider.is_some()) {
            self.import_standard("context");
        }
        if schemes.iter().any(|it| it.flow.is_some()) {
            self.import(TRANSPORT);
            self.import_api();
        }
        let type_of = |ty: &Type| self.optional_type_of(ty);
        let settings = conventions.settings.iter().map(|it| Setting {
            field: exported(it.name),
            ty: it.ty.as_ref().map_or_else(|| "string".to_owned(), type_of),
            header: it.header,
            is_text: it.ty.is_none(),
        });
        let rejections = conventions.rejections.iter().map(|it| Rejection {
            name: it.name,
            status: it.status,
            ty: self.type_of(&it.ty),
        });
        Settings {
            schemes,
            settings: settings.collect(),
            rejections: rejections.collect(),
        }
    }
}
