//! The template variables of the client's own builder, which has a method for each scheme and each
//! setting of the protocol. A client without any uses the runtime's builder.

use serde::Serialize;

use super::docs::{self, comment};
use super::file::{Header, JavaFile};
use super::literals::{call, string};
use super::names::{BUILDER, Class, is_reserved_member};
use crate::backends::clients::describe::{self, SchemeSetting};
use crate::backends::clients::literal::Literal;
use crate::backends::clients::model::Model;
use crate::backends::clients::names::{Case, Rule, Scope};

/// A scheme may have this name too, as it always could: its methods overload the builder's.
const MAX_EVENT_BYTES: &str = "maxEventBytes";

/// The methods of the runtime's builder that return it, with their parameters.
const INHERITED: [(&str, &[(&str, &str)]); 12] = [
    ("baseUrl", &[("String", "url")]),
    ("token", &[("String", "value")]),
    ("tokenProvider", &[("Supplier<String>", "provider")]),
    ("app", &[("String", "key"), ("String", "secret")]),
    ("header", &[("String", "name"), ("String", "value")]),
    ("httpClient", &[("HttpClient", "client")]),
    ("timeout", &[("Duration", "limit")]),
    ("maxRetries", &[("int", "count")]),
    ("backoff", &[("Duration", "delay")]),
    ("beforeRequest", &[("Consumer<HookRequest>", "hook")]),
    ("afterResponse", &[("Consumer<HookResponse>", "hook")]),
    (MAX_EVENT_BYTES, &[("int", "limit")]),
];

const METHOD: Rule = Rule {
    case: Case::Camel,
    is_reserved: |name| {
        is_reserved_member(name)
            || (name != MAX_EVENT_BYTES && INHERITED.iter().any(|(own, _)| *own == name))
            || matches!(
                name,
                "build" | "setCredentials" | "setHeaderSetting" | "newCodeFlow"
            )
    },
};

/// The names of the builder's own methods.
#[derive(Default)]
pub(super) struct Methods {
    /// In the order of the protocol's settings.
    settings: Vec<String>,
    /// Each scheme's name in the spec, and its method.
    schemes: Vec<(String, String)>,
    scope: Scope,
}

impl Methods {
    pub(super) fn new(model: &Model<'_>) -> Self {
        let mut scope = Scope::default();
        let wanted: Vec<&str> = model
            .conventions
            .settings
            .iter()
            .map(|it| it.name)
            .collect();
        let settings = scope.allocate_all(METHOD, &wanted);
        let schemes = describe::schemes(model);
        let wanted: Vec<String> = schemes.iter().map(|it| it.name.to_owned()).collect();
        let methods = scope.allocate_all(METHOD, &wanted);
        Self {
            settings,
            schemes: wanted.into_iter().zip(methods).collect(),
            scope,
        }
    }

    /// True if the client needs a builder of its own.
    pub(super) fn has_builder(&self, model: &Model<'_>) -> bool {
        !(self.settings.is_empty()
            && self.schemes.is_empty()
            && model.conventions.rejections.is_empty())
    }

    /// The method that takes a scheme's credentials.
    pub(super) fn of_scheme(&self, name: &str) -> &str {
        let found = self.schemes.iter().find(|(own, _)| own == name);
        found.map_or("", |(_, method)| method)
    }
}

#[derive(Serialize)]
pub(super) struct BuilderFile {
    name: &'static str,
    base: String,
    route_class: String,
    transport: String,
    /// The calls that describe the schemes and the rejections to the runtime.
    described: Vec<String>,
    methods: Vec<Method>,
    flows: Vec<Flow>,
    inherited: Vec<Method>,
    header: Header,
}

/// A method that runs one statement, and returns the builder.
#[derive(Serialize)]
struct Method {
    doc: String,
    name: String,
    parameters: String,
    statement: String,
}

/// The method that returns a scheme's code flow.
#[derive(Serialize)]
struct Flow {
    name: String,
    class: String,
    setter: String,
    /// The literal for the scheme's name.
    scheme: String,
}

/// A row of the README's table of credentials.
#[derive(Serialize)]
pub(super) struct SchemeRow {
    call: String,
    description: String,
    variables: Vec<String>,
}

/// The environment variables that a client reads for a scheme.
fn variables(setting: &SchemeSetting<'_>) -> Vec<String> {
    let endings: &[&str] = match setting.credential.kind_name() {
        "basic" => &["_USERNAME", "_PASSWORD"],
        "oauth2" => &[
            "_CLIENT_ID",
            "_CLIENT_SECRET",
            "_REFRESH_TOKEN",
            "_ACCESS_TOKEN",
        ],
        _ => &[""],
    };
    let env = setting.credential.scheme.env.iter();
    env.flat_map(|start| endings.iter().map(move |end| format!("{start}{end}")))
        .collect()
}

impl JavaFile<'_, '_> {
    pub(super) fn builder(&self) -> BuilderFile {
        let (model, names) = (self.model, &self.names.builder);
        for (package, name) in [
            ("java.net.http", "HttpClient"),
            ("java.time", "Duration"),
            ("java.util.function", "Consumer"),
            ("java.util.function", "Function"),
            ("java.util.function", "Supplier"),
        ] {
            self.import(package, name);
        }
        let (mut described, mut methods, mut flows) = (Vec::new(), Vec::new(), Vec::new());
        let mut scope = names.scope.clone();
        for setting in describe::schemes(model) {
            let (method, mut record) = (
                names.of_scheme(setting.name),
                describe::scheme(model, &setting),
            );
            if record.entries.iter().any(|it| it.0 == "authorize_url") {
                let wanted = [method.trim_end_matches('_'), "CodeFlow"].concat();
                flows.push(Flow {
                    name: scope.allocate(METHOD, &wanted),
                    class: self.runtime("OAuthCodeFlow"),
                    setter: method.to_owned(),
                    scheme: string(setting.name),
                });
            }
            let base_url = model.package.base_url.clone();
            let is_oauth = setting.credential.kind_name() == "oauth2";
            record.extend([
                ("setting", Some(Literal::text(method.to_owned()))),
                ("base_url", base_url.filter(|_| is_oauth).map(Literal::text)),
            ]);
            let setters = self.chain("Route", &record, "\n                ");
            described.push(call("scheme", [setters]));
            methods.extend(self.scheme_methods(&setting, method));
        }
        for (setting, name) in model.conventions.settings.iter().zip(&names.settings) {
            let (ty, shape) = match &setting.ty {
                Some(ty) => (self.boxed(ty), self.boxed(ty) + ".CODEC"),
                None => ("String".to_owned(), "null".to_owned()),
            };
            let prose = format!(
                "Sets the header {} on every route that takes credentials. Null unsets it.",
                docs::code(setting.header)
            );
            methods.push(Method {
                doc: comment(&prose, &[], 4),
                name: name.clone(),
                parameters: ty + " value",
                statement: call(
                    "setHeaderSetting",
                    [&string(setting.header), &shape, "value"],
                ),
            });
        }
        for (rejection, class) in Class::rejections(model) {
            let shape = self.shape_of(&rejection.ty, rejection.span, None);
            let create = self.class(class) + "::new";
            described.push(call(
                "rejection",
                [rejection.status.to_string(), shape, create],
            ));
        }
        let inherited = INHERITED.iter().map(|(name, parameters)| {
            let declared = parameters.iter().map(|(ty, name)| format!("{ty} {name}"));
            Method {
                doc: String::new(),
                name: (*name).to_owned(),
                parameters: declared.collect::<Vec<_>>().join(", "),
                statement: call(&format!("super.{name}"), parameters.iter().map(|it| it.1)),
            }
        });
        BuilderFile {
            name: BUILDER,
            base: self.runtime("ClientBuilder"),
            route_class: self.runtime("Route"),
            transport: self.runtime("Transport"),
            described,
            methods,
            flows,
            inherited: inherited.collect(),
            header: self.header(),
        }
    }

    /// The methods that take a scheme's credentials: as a value, and as a provider.
    fn scheme_methods(&self, setting: &SchemeSetting<'_>, name: &str) -> Vec<Method> {
        let method = |prose: &str, parameters: &str, statement: String| Method {
            doc: comment(prose, &[], 4),
            name: name.to_owned(),
            parameters: parameters.to_owned(),
            statement,
        };
        let set = |value: &str| call("setCredentials", [&string(setting.name), value]);
        let (scheme, read) = (docs::code(setting.name), variables(setting));
        let mut prose = format!(
            "Sets the credentials of the scheme {scheme}: {}.",
            docs::escape(&setting.credential.description())
        );
        if !read.is_empty() {
            let read: Vec<String> = read.iter().map(|it| docs::code(it)).collect();
            prose.push_str(&format!(" Without any, it reads {}.", read.join(", ")));
        }
        let require = |name: &str| {
            let check = self.import("java.util", "Objects") + ".requireNonNull";
            call(&check, [name, &string(name)])
        };
        let (parameters, ty, value) = match setting.credential.kind_name() {
            "oauth2" => {
                let parameters = self.runtime("OAuthCredentials") + " credentials";
                return vec![method(&prose, &parameters, set("credentials"))];
            }
            "basic" => {
                let ty = self.import("java.net", "PasswordAuthentication");
                let arguments = [require("username"), "password.toCharArray()".to_owned()];
                let value = call(&["new ", &ty].concat(), arguments);
                ("String username, String password", ty, value)
            }
            _ => ("String value", "String".to_owned(), require("value")),
        };
        let provided = format!(
            "Sets a function that returns the credentials of the scheme {scheme}. \
             It is called before each attempt, on any thread."
        );
        let constant = call(&(self.runtime("Values") + ".always"), [value]);
        vec![
            method(&prose, parameters, set(&constant)),
            method(
                &provided,
                &format!("Supplier<{ty}> provider"),
                set("provider"),
            ),
        ]
    }

    /// The builder's call that gives a scheme placeholders as its credentials.
    pub(super) fn example_credentials(&self, name: &str, kind: &str) -> String {
        let arguments = match kind {
            "oauth2" => {
                self.runtime("OAuthCredentials") + ".builder().accessToken(\"your-token\").build()"
            }
            "basic" => r#""your name", "your password""#.to_owned(),
            "bearer" => string("your-token"),
            _ => string("your-key"),
        };
        call(self.names.builder.of_scheme(name), [arguments])
    }

    pub(super) fn scheme_rows(&self, escape: fn(&str) -> String) -> Vec<SchemeRow> {
        let row = |setting: &SchemeSetting<'_>| SchemeRow {
            call: self.example_credentials(setting.name, setting.credential.kind_name()),
            description: escape(&setting.credential.description()),
            variables: variables(setting),
        };
        describe::schemes(self.model).iter().map(row).collect()
    }
}
