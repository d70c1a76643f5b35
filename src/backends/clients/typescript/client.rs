//! The context of `client.ts.tera`: the credentials, settings and typed rejections of one API.

use serde::Serialize;

use super::docs::{code, plain};
use super::file::{Import, TypeScriptFile};
use super::literals::{array, string};
use super::naming::{NAMING, record_key};
use crate::backends::clients::describe::{self, SchemeSetting};
use crate::backends::clients::language::Language;
use crate::backends::clients::literal::{Entries, Literal};
use crate::backends::clients::model::Model;
use crate::backends::clients::names::Scope;

/// The variables that `client.ts.tera` declares or imports, which a namespace's import must avoid.
const VARIABLES: [&str; 11] = [
    "api",
    "authorize",
    "exchangeCode",
    "isRejection",
    "pkce",
    "protocolLogin",
    "readEnvironment",
    "schemeLogin",
    "schemes",
    "setHeaders",
    "error",
];

#[derive(Serialize)]
pub(super) struct ClientContext {
    imports: Vec<Import>,
    schemes: Vec<SchemeItem>,
    /// The header settings.
    settings: Vec<SettingItem>,
    rejections: Vec<RejectionItem>,
}

#[derive(Serialize)]
pub(super) struct SchemeItem {
    /// Its name in the spec.
    pub name: String,
    /// Its name among the client's `credentials`.
    pub setting: String,
    /// `api_key`, `bearer`, `basic` or `oauth2`.
    pub kind: &'static str,
    /// What it is, escaped for a comment.
    description: String,
    /// The same for a cell of a Markdown table.
    cell: String,
    /// The environment variable, or the start of the names of several, as inline code.
    env: Option<String>,
    is_declared: bool,
    has_code_flow: bool,
    /// The runtime's `Scheme`.
    record: String,
}

#[derive(Serialize)]
struct SettingItem {
    name: String,
    /// The header's name, as inline code.
    header: String,
    ty: String,
    /// The runtime's `HeaderSetting`.
    record: String,
}

#[derive(Serialize)]
struct RejectionItem {
    name: &'static str,
    status: u16,
    ty: String,
    codec: String,
}

/// Each scheme whose credentials the client takes.
pub(super) fn schemes(model: &Model<'_>) -> Vec<SchemeItem> {
    let file = TypeScriptFile::new(model, None, Scope::default());
    let all = describe::schemes(model);
    let wanted: Vec<&str> = all.iter().map(|it| it.name).collect();
    let settings = Scope::default().allocate_all(NAMING.fields, &wanted);
    let item = |(scheme, setting): (&SchemeSetting<'_>, String)| {
        let mut record = describe::scheme(model, scheme);
        let has = |record: &Entries<'_>, key| record.entries.iter().any(|it| it.0 == key);
        let has_token_url = has(&record, "token_url");
        let has_code_flow = has(&record, "authorize_url");
        let base_url = model.package.base_url.clone();
        record.extend([
            ("setting", Some(Literal::text(setting.clone()))),
            (
                "base_url",
                base_url
                    .filter(|_| has_token_url || has_code_flow)
                    .map(Literal::text),
            ),
        ]);
        let credential = scheme.credential;
        let description = match credential.preset {
            Some(_) => "an OAuth 2 token".to_owned(),
            None => plain(&credential.description()),
        };
        SchemeItem {
            name: scheme.name.to_owned(),
            setting,
            kind: credential.kind_name(),
            cell: description.replace('|', r"\|"),
            description,
            env: credential.scheme.env.as_deref().map(code),
            is_declared: credential.preset.is_none(),
            has_code_flow,
            record: file.record_literal(&record).unwrap_or_default(),
        }
    };
    all.iter().zip(settings).map(item).collect()
}

pub(super) fn context(model: &Model<'_>) -> ClientContext {
    let mut variables = Scope::default();
    for name in VARIABLES {
        variables.take(name);
    }
    let file = TypeScriptFile::new(model, None, variables);
    let conventions = &model.conventions;
    let settings = conventions.settings.iter().map(|it| {
        let name = record_key(it.name);
        // A type's codec has the type's own name.
        let ty = it.ty.as_ref().map(|ty| file.type_of(ty));
        let record = [string(&name), string(it.header)];
        SettingItem {
            record: array(record.into_iter().chain(ty.clone())),
            name,
            header: code(it.header),
            ty: ty.unwrap_or_else(|| "string".to_owned()),
        }
    });
    let rejections = conventions.rejections.iter().map(|it| RejectionItem {
        name: it.name,
        status: it.status,
        ty: file.type_of(&it.ty),
        codec: file.shape_of(&it.ty, it.span, None),
    });
    let (settings, rejections) = (settings.collect(), rejections.collect());
    ClientContext {
        imports: file.import_lines(),
        schemes: schemes(model),
        settings,
        rejections,
    }
}
