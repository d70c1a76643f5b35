//! The template variables for what one API adds to the client: the settings for its security
//! schemes and its protocol's headers, and its typed rejections.

use rustc_hash::FxHashMap;
use serde::Serialize;

use super::docs;
use super::file::RustFile;
use super::layout::Layout;
use super::literals::string;
use super::naming::{FUNCTIONS, NAMING, SETTINGS};
use crate::backends::clients::describe;
use crate::backends::clients::language::Language;
use crate::backends::clients::literal::{Entries, Literal};
use crate::backends::clients::model::Model;
use crate::backends::clients::names::Scope;
use crate::ir::Type;
use crate::wire::http::SchemeKind;

#[derive(Serialize)]
pub(super) struct Settings<'m> {
    /// An expression of the runtime's type `Api`.
    description: String,
    schemes: Vec<SchemeItem<'m>>,
    headers: Vec<HeaderItem<'m>>,
    rejections: Vec<RejectionItem<'m>>,
}

/// The names of the methods for one scheme.
#[derive(Serialize)]
pub(super) struct SchemeMethods {
    /// The builder's method that takes the credentials.
    pub setting: String,
    /// The builder's method that takes a provider of them. `OAuth` has its own.
    provider: Option<String>,
    /// The client's method for the code flow, if the scheme has that.
    code_flow: Option<String>,
    kind: &'static str,
}

#[derive(Serialize)]
struct SchemeItem<'m> {
    /// The scheme's name, as a string literal.
    name: String,
    #[serde(flatten)]
    methods: &'m SchemeMethods,
    /// What the setting takes, as Markdown.
    takes: String,
    /// Its environment variables, as Markdown.
    variables: String,
}

#[derive(Serialize)]
struct HeaderItem<'m> {
    method: &'static str,
    header: &'static str,
    /// The type of the value. Without one, that is text.
    value: Option<FeatureType<'m>>,
}

#[derive(Serialize)]
struct RejectionItem<'m> {
    method: String,
    status: u16,
    value: FeatureType<'m>,
}

/// A type, and the Cargo feature without which it does not exist.
#[derive(Serialize)]
struct FeatureType<'m> {
    ty: String,
    feature: &'m str,
}

/// Names the methods of every scheme.
pub(super) fn scheme_methods(
    model: &Model<'_>,
    has_streams: bool,
) -> FxHashMap<String, SchemeMethods> {
    let (mut of_builder, mut of_client) = (Scope::default(), Scope::default());
    for setting in &model.conventions.settings {
        of_builder.take(setting.name);
    }
    if has_streams {
        of_builder.take("max_event_bytes");
    }
    for module in &model.modules {
        of_client.take(&module.name);
    }
    let schemes = describe::schemes(model);
    // Every scheme gets its own name before any other gets a derived one.
    let wanted: Vec<&str> = schemes.iter().map(|it| it.name).collect();
    let settings = of_builder.allocate_all(SETTINGS, &wanted);
    let mut all = FxHashMap::default();
    for (scheme, setting) in schemes.iter().zip(settings) {
        let derived = |suffix| format!("{}_{suffix}", setting.trim_end_matches('_'));
        let (provider, code_flow) = match &scheme.credential.scheme.kind {
            SchemeKind::OAuth2 { authorize_url, .. } => {
                let allocate = |_| of_client.allocate(NAMING.modules, &derived("code_flow"));
                (None, authorize_url.as_ref().map(allocate))
            }
            _ => (
                Some(of_builder.allocate(SETTINGS, &derived("provider"))),
                None,
            ),
        };
        let methods = SchemeMethods {
            setting,
            provider,
            code_flow,
            kind: scheme.credential.kind_name(),
        };
        all.insert(scheme.name.to_owned(), methods);
    }
    all
}

impl SchemeMethods {
    /// A call of the builder's method, for the README.
    pub(super) fn example(&self, crate_name: &str) -> String {
        let arguments = match self.kind {
            "api_key" => string("your-key"),
            "basic" => r#""your name", "your password""#.to_owned(),
            "oauth2" => format!(r#"{crate_name}::OAuth::new().access_token("your-token")"#),
            _ => string("your-token"),
        };
        format!("{}({arguments})", self.setting)
    }
}

fn variables(kind: &SchemeKind, env: &str) -> String {
    let suffixes: &[&str] = match kind {
        SchemeKind::ApiKey { .. } | SchemeKind::Bearer => &[""],
        SchemeKind::Basic => &["_USERNAME", "_PASSWORD"],
        SchemeKind::OAuth2 { .. } => &[
            "_CLIENT_ID",
            "_CLIENT_SECRET",
            "_REFRESH_TOKEN",
            "_ACCESS_TOKEN",
        ],
    };
    let name = |suffix: &&str| docs::line(&format!("`{env}{suffix}`"));
    Vec::from_iter(suffixes.iter().map(name)).join(", ")
}

impl<'m> Settings<'m> {
    pub(super) fn new(model: &'m Model<'_>, layout: &'m Layout) -> Self {
        let file = RustFile::at_root(model, layout, "crate");
        let (mut schemes, mut records) = (Vec::new(), Vec::new());
        for scheme in describe::schemes(model) {
            let (methods, declared) = (&layout.schemes[scheme.name], scheme.credential.scheme);
            let mut record = describe::scheme(model, &scheme);
            record.extend([("setting", Some(Literal::text(&methods.setting)))]);
            records.push(Literal::Record(record));
            let env = declared.env.as_deref();
            schemes.push(SchemeItem {
                name: string(scheme.name),
                methods,
                takes: match declared.kind {
                    SchemeKind::OAuth2 { .. } => {
                        "an `OAuth`, with tokens or an app's credentials".to_owned()
                    }
                    _ => docs::line(&scheme.credential.description()),
                },
                variables: env
                    .map(|it| variables(&declared.kind, it))
                    .unwrap_or_default(),
            });
        }
        let base_url = model
            .package
            .base_url
            .as_deref()
            .filter(|_| !records.is_empty());
        let entries = [
            ("base_url", base_url.map(Literal::text)),
            ("schemes", Literal::list(records)),
        ];
        let typed = |ty: &Type| {
            let namespace = model.api[model.api.type_behind(ty)?].namespace;
            Some(FeatureType {
                ty: file.type_of(ty),
                feature: model.module_name(namespace),
            })
        };
        let headers = model.conventions.settings.iter().map(|it| HeaderItem {
            method: it.name,
            header: it.header,
            value: it.ty.as_ref().and_then(typed),
        });
        let rejections = model.conventions.rejections.iter().filter_map(|it| {
            Some(RejectionItem {
                method: FUNCTIONS.case.apply(it.name),
                status: it.status,
                value: typed(&it.ty)?,
            })
        });
        let description = file.record(&Entries::new("Api", entries), false);
        Self {
            description: description.replace('\n', "\n    "),
            schemes,
            headers: headers.collect(),
            rejections: rejections.collect(),
        }
    }
}
