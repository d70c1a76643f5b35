//! The client and its options, which have a property for each scheme and each setting of the
//! protocol.

use serde::Serialize;

use super::docs::{code, comment, escape};
use super::file::CSharpFile;
use super::literals::string;
use super::names::{NAMING, is_record_member, pascal, routes_class};
use crate::backends::clients::describe::{self, SchemeSetting};
use crate::backends::clients::literal::Literal;
use crate::backends::clients::names::{Rule, Scope};
use crate::ir::Type;

/// An option must not hide one of the runtime's `ClientOptions`.
#[rustfmt::skip]
const OPTION: Rule = pascal(|name| {
    is_record_member(name) || matches!(name, "AfterResponse" | "ApiClientOptions" | "App"
        | "Backoff" | "BaseUrl" | "BeforeRequest" | "CreateHandler" | "Headers" | "HttpClient"
        | "Log" | "MaxEventBytes" | "MaxRetries" | "Timeout" | "Token")
});

/// The variables of `client.cs`.
#[derive(Serialize)]
pub(super) struct Client {
    title: String,
    transport: String,
    options_base: String,
    flow_class: String,
    groups: Vec<Property>,
    options: Vec<Property>,
    flows: Vec<Flow>,
}

#[derive(Serialize)]
struct Property {
    doc: String,
    ty: String,
    name: String,
}

/// The method that returns a scheme's code flow.
#[derive(Serialize)]
struct Flow {
    name: String,
    option: String,
    /// The literal for the scheme's name.
    scheme: String,
}

/// The environment variables that a client reads for a scheme.
pub(super) fn variables(setting: &SchemeSetting<'_>) -> Vec<String> {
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

fn property(prose: &str, ty: String, name: String) -> Property {
    let mut doc = String::new();
    comment(&mut doc, prose, "    ");
    Property { doc, ty, name }
}

impl<'a> CSharpFile<'_, 'a> {
    /// The options of the protocol's settings, and each scheme with its option.
    pub(super) fn option_names(&self) -> (Vec<String>, Vec<(SchemeSetting<'a>, String)>) {
        let (mut scope, settings) = (Scope::default(), &self.model.conventions.settings);
        let settings =
            scope.allocate_all(OPTION, &Vec::from_iter(settings.iter().map(|it| it.name)));
        let schemes = describe::schemes(self.model);
        let wanted = schemes.iter().map(|it| it.name.replace("oauth", "OAuth"));
        let names = scope.allocate_all(OPTION, &wanted.collect::<Vec<_>>());
        (settings, schemes.into_iter().zip(names).collect())
    }

    pub(super) fn client(&self) -> Client {
        let (model, (settings, schemes)) = (self.model, self.option_names());
        let (mut options, mut flows, mut scope) = (Vec::new(), Vec::new(), Scope::default());
        let mut groups = Vec::new();
        for module in model.modules.iter().filter(|it| !it.plans.is_empty()) {
            scope.take(&module.name);
            let namespace = &model.api[module.namespace];
            let prose = format!(
                "The routes of {}.\n{}",
                code(&namespace.name),
                self.prose(&namespace.notes)
            );
            let ty = self.qualified(&module.name, &routes_class(module));
            groups.push(property(&prose, ty, module.name.clone()));
        }
        for (setting, name) in schemes {
            let mut prose = format!(
                "The credentials of the scheme {}: {}.",
                code(setting.name),
                escape(&setting.credential.description())
            );
            let read: Vec<String> = variables(&setting).iter().map(|it| code(it)).collect();
            if !read.is_empty() {
                prose.extend([" Without any, the client reads ", &read.join(", "), "."]);
            }
            if describe::scheme(model, &setting)
                .take("authorize_url")
                .is_some()
            {
                flows.push(Flow {
                    name: scope.allocate(NAMING.modules, &format!("Create{name}CodeFlow")),
                    option: name.clone(),
                    scheme: string(setting.name),
                });
            }
            let class = self.runtime(match setting.credential.kind_name() {
                "oauth2" => "OAuthCredential",
                "basic" => "BasicCredential",
                _ => "Credential",
            });
            options.push(property(&prose, class, name));
        }
        for (setting, name) in model.conventions.settings.iter().zip(settings) {
            let prose = format!(
                "The header {}, on every route that takes credentials.",
                code(setting.header)
            );
            let ty = setting.ty.as_ref().map(|ty| self.type_expression(ty));
            options.push(property(
                &prose,
                ty.unwrap_or_else(|| "string".to_owned()),
                name,
            ));
        }
        Client {
            title: escape(&model.package.title).into_owned(),
            transport: self.runtime("Transport"),
            options_base: self.runtime("ClientOptions"),
            flow_class: self.runtime("OAuthCodeFlow"),
            groups,
            options,
            flows,
        }
    }

    /// Writes the internal class that describes the schemes, the settings and the rejections.
    pub(super) fn protocol(&self, out: &mut String) {
        let (model, (settings, schemes)) = (self.model, self.option_names());
        let schemes = schemes.into_iter().map(|(setting, name)| {
            let mut record = describe::scheme(model, &setting);
            record.extend([
                ("setting", Some(Literal::text(name.clone()))),
                (
                    "base_url",
                    model.package.base_url.clone().map(Literal::text),
                ),
            ]);
            format!("({}, options.{name})", self.record(&record))
        });
        let settings = model
            .conventions
            .settings
            .iter()
            .zip(settings)
            .map(|(setting, name)| {
                let id = setting.ty.as_ref().and_then(|ty| model.api.type_behind(ty));
                let shape = id.map(|id| self.shape_of(&Type::Named(id), model.api[id].span, None));
                let shape = shape.as_deref().unwrap_or("null");
                format!("new({}, {shape}, options.{name})", string(setting.header))
            });
        let rejections = model.conventions.rejections.iter().map(|it| {
            let (shape, ty) = (
                self.shape_of(&it.ty, it.span, None),
                self.type_expression(&it.ty),
            );
            format!(
                "new({}, {shape}, HttpStatusException<{ty}>.Create)",
                it.status
            )
        });
        let lists: [Vec<String>; 3] = [schemes.collect(), settings.collect(), rejections.collect()];
        let lists = lists.map(|items| match items.is_empty() {
            true => "        []".to_owned(),
            false => format!(
                "        [\n            {},\n        ]",
                items.join(",\n            ")
            ),
        });
        out.push_str("\ninternal static class ApiClient_Protocol\n{\n    internal static Protocol Of(global::");
        out.extend([
            &self.names.root,
            ".ApiClientOptions options) => new(\n",
            &lists.join(",\n"),
            ");\n}\n",
        ]);
    }
}
