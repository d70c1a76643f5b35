//! What an API adds to a client's settings: a keyword for each security scheme and for each of the
//! protocol's headers. Also the exceptions of the protocol's typed rejections.

use serde::Serialize;

use super::docs::docstring;
use super::file::{FileKind, Imports, PythonFile};
use super::literals::string;
use super::names::{NAMING, Names, is_keyword};
use crate::backends::clients::describe::{self, SchemeSetting};
use crate::backends::clients::language::Language;
use crate::backends::clients::literal::Literal;
use crate::backends::clients::model::Model;
use crate::backends::clients::names::{Case, Rule, Scope};
use crate::wire::http::RoutePlan;

/// The keywords that every client has. Adding one would rename the scheme that has its name.
const RESERVED: [&str; 13] = [
    "after_response",
    "app_auth",
    "backoff",
    "base_url",
    "before_request",
    "headers",
    "http_client",
    "max_retries",
    "options",
    "permissions",
    "self",
    "timeout",
    "token",
];

const KEYWORDS: Rule = Rule {
    case: Case::Snake,
    is_reserved: |name| is_keyword(name) || RESERVED.contains(&name),
};

/// A scheme, and the keyword that takes its credentials.
pub(super) struct Scheme<'a> {
    pub keyword: String,
    pub setting: SchemeSetting<'a>,
}

/// The variable `settings` of the package's templates.
#[derive(Serialize)]
pub(super) struct Settings {
    imports: Imports,
    pub schemes: Vec<Keyword>,
    pub headers: Vec<Keyword>,
    pub rejections: Vec<Rejection>,
    flows: Vec<CodeFlow>,
    /// The method that derives a client.
    derive: String,
}

#[derive(Serialize)]
pub(super) struct Keyword {
    name: String,
    hint: String,
    async_hint: String,
    doc: Option<String>,
    /// For the README: what it takes, and the variables that stand in for it.
    takes: &'static str,
    variables: Option<String>,
    /// The expression that describes it to the runtime.
    binding: String,
}

#[derive(Serialize)]
pub(super) struct Rejection {
    pub name: &'static str,
    status: u16,
    hint: String,
    codec: String,
}

/// The two methods for one scheme's code flow.
#[derive(Serialize)]
struct CodeFlow {
    keyword: String,
    start: String,
    finish: String,
}

pub(super) fn schemes<'a>(model: &Model<'a>) -> Vec<Scheme<'a>> {
    let settings = describe::schemes(model);
    let mut scope = Scope::default();
    for header in &model.conventions.settings {
        scope.take(header.name);
    }
    // Packages without streams are older than this setting, so there a scheme keeps the name.
    let mut plans = model.modules.iter().flat_map(|it| &it.plans);
    if plans.any(|it| it.stream().is_some()) {
        scope.take("max_event_bytes");
    }
    let wanted: Vec<&str> = settings.iter().map(|it| it.name).collect();
    let keywords = scope.allocate_all(KEYWORDS, &wanted).into_iter();
    keywords
        .zip(settings)
        .map(|(keyword, setting)| Scheme { keyword, setting })
        .collect()
}

impl<'a> Names<'_, 'a> {
    /// Each set of declared schemes that a route accepts.
    pub(super) fn needed_schemes(&self, plan: &RoutePlan<'_>) -> Vec<Vec<&Scheme<'a>>> {
        let find = |name: &str| self.schemes.iter().find(|it| it.setting.name == name);
        let declared = plan.security.iter().filter(|_| plan.declares_security);
        declared
            .map(|it| it.credentials.iter().filter_map(|it| find(it.name())))
            .map(Vec::from_iter)
            .filter(|schemes| !schemes.is_empty())
            .collect()
    }
}

impl Scheme<'_> {
    /// The keyword with a made-up value, for the README.
    pub(super) fn example(&self) -> String {
        let value = match self.setting.credential.kind_name() {
            "basic" => r#"("your name", "your password")"#,
            "api_key" => r#""your-key""#,
            _ => r#""your-token""#,
        };
        [&self.keyword, "=", value].concat()
    }

    fn printed(&self, file: &PythonFile<'_, '_>) -> Keyword {
        let credential = self.setting.credential;
        let (hint, takes, suffixes): (_, _, &[&str]) = match credential.kind_name() {
            "basic" => (
                "Login",
                "A name and a password",
                &["_USERNAME", "_PASSWORD"],
            ),
            "oauth2" => (
                "Secret | _w.OAuth2",
                "An `OAuth2`, or an access token",
                &[
                    "_CLIENT_ID",
                    "_CLIENT_SECRET",
                    "_REFRESH_TOKEN",
                    "_ACCESS_TOKEN",
                ],
            ),
            "bearer" => ("Secret", "A bearer token", &[""]),
            _ => ("Secret", "A key", &[""]),
        };
        let variables = credential.scheme.env.as_ref().map(|env| {
            let names = suffixes.iter().map(|end| format!("`{env}{end}`"));
            names.collect::<Vec<_>>().join(", ")
        });
        let fallback = variables.as_ref().map(|it| format!(" Or set {it}."));
        let doc = format!("{takes}.{}", fallback.unwrap_or_default());
        let record = describe::scheme(file.model(), &self.setting);
        Keyword {
            name: self.keyword.clone(),
            hint: format!("_w.{hint}"),
            async_hint: format!("_w.Async{hint}"),
            doc: docstring(&doc.replace('`', "``"), 4),
            takes,
            variables,
            binding: file.literal(&Literal::Record(record)).unwrap_or_default(),
        }
    }

    fn has_code_flow(&self, model: &Model<'_>) -> bool {
        let mut record = describe::scheme(model, &self.setting);
        record.take("authorize_url").is_some()
    }
}

impl Settings {
    pub(super) fn new(names: &Names<'_, '_>) -> Self {
        let model = names.model;
        let mut file = PythonFile::new(names, FileKind::Private);
        let rejections = model.conventions.rejections.iter().map(|it| Rejection {
            name: it.name,
            status: it.status,
            hint: file.type_of(&it.ty),
            codec: file.codec(&it.ty, it.span, None),
        });
        let mut rejections: Vec<Rejection> = rejections.collect();
        rejections.sort_by_key(|it| it.name);
        file.enter_class(names.schemes.iter().map(|it| it.keyword.as_str()));
        let headers = model.conventions.settings.iter().map(|it| {
            let typed = it.ty.as_ref().and_then(|ty| {
                let span = model.api[model.api.type_behind(ty)?].span;
                Some((file.input_hint(ty), file.codec(ty, span, None)))
            });
            let (hint, codec) = typed.unzip();
            let hint = hint.unwrap_or_else(|| file.builtin("str"));
            let arguments: Vec<String> = [string(it.header)].into_iter().chain(codec).collect();
            Keyword {
                name: it.name.to_owned(),
                async_hint: hint.clone(),
                hint,
                doc: docstring(&format!("Sent as ``{}``.", it.header), 4),
                takes: it.header,
                variables: None,
                binding: format!("HeaderSetting({})", arguments.join(", ")),
            }
        });
        let headers = headers.collect();
        // A namespace keeps its name on the client, because programs may use it already.
        let mut members = Scope::default();
        for module in &model.modules {
            members.take(&module.name);
        }
        let mut method = |wanted: &str| members.allocate(NAMING.methods, wanted);
        let derive = method("with_options");
        let with_flow = names.schemes.iter().filter(|it| it.has_code_flow(model));
        let flows = with_flow.map(|it| CodeFlow {
            keyword: it.keyword.clone(),
            start: method(&format!("start_{}", it.keyword)),
            finish: method(&format!("finish_{}", it.keyword)),
        });
        Self {
            flows: flows.collect(),
            derive,
            schemes: names.schemes.iter().map(|it| it.printed(&file)).collect(),
            headers,
            rejections,
            imports: file.into_imports(),
        }
    }

    /// True if the package needs the module `_settings`.
    pub(super) fn has_any(&self) -> bool {
        !(self.schemes.is_empty() && self.headers.is_empty() && self.rejections.is_empty())
    }

    /// Leaves out everything, for a client that cannot take it.
    pub(super) fn clear(&mut self) {
        self.schemes.clear();
        self.headers.clear();
        self.rejections.clear();
        self.flows.clear();
    }
}
