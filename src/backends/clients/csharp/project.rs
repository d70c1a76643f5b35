//! The files of the project: which ones there are, and which template renders each.

use serde::Serialize;
use serde_json::json;

use super::file::{CSharpFile, Declarations, Home};
use super::names::Names;
use super::nuget::Origin;
use crate::backends::clients::model::{Model, Module};
use crate::backends::templates::Templates;
use crate::backends::{Failure, File};
use crate::ir::TypeId;
use crate::support::threads;
use crate::wire::Shape;

const RUNTIME: &[(&str, &str)] = sources!("../../../../runtimes/csharp/", ".cs":
    "ApiJson", "ApiResponse", "ApiStream", "Call", "ClientOptions", "Constraints", "Containers",
    "Content", "Credentials", "DuplexConnection", "EventParser", "Exceptions", "Failures", "Fault",
    "Files", "HeaderText", "Hop", "Incoming", "Inflating", "ItemReader", "Json", "Keyring",
    "LinkHeader", "Number", "OAuthCodeFlow", "OAuthCredential", "Outgoing", "Pager", "Parameters",
    "Redaction", "RequestHead", "Responses", "Route", "Scalars", "Shape", "Signature", "Strftime",
    "Structs", "Times", "Transport", "Unions", "Untagged", "Url", "Values", "Webhooks");
const USINGS: &str = include_str!("../../../../runtimes/csharp/Usings.cs");

/// How many of a module's types one thread prints at a time.
const TYPES_IN_A_JOB: usize = 100;

/// Every file of the project, including the runtime.
pub(super) fn files(model: &Model<'_>, templates: &Templates) -> Result<Vec<File>, Failure> {
    let project = Project {
        model,
        names: Names::new(model),
        templates,
    };
    let mut files = project.common_files()?;
    for own in model.map_modules(|module| project.module_files(module)) {
        files.extend(own?);
    }
    Ok(files)
}

fn file(path: String, text: String) -> File {
    File {
        path,
        contents: text.into_bytes(),
    }
}

struct Project<'m, 'a> {
    model: &'m Model<'a>,
    names: Names,
    templates: &'m Templates,
}

/// The variables of a source file: those of `header.cs`, and its own.
#[derive(Serialize)]
struct Source<'s, B> {
    root: &'s str,
    namespace: String,
    #[serde(flatten)]
    body: B,
}

#[derive(Serialize)]
struct Body<'s> {
    module: Option<&'s str>,
    declarations: String,
}

impl<'a> Project<'_, 'a> {
    fn printer<'s>(&'s self, home: Home<'s, 'a>) -> CSharpFile<'s, 'a> {
        CSharpFile::new(self.model, &self.names, home)
    }

    /// Renders `src/NAME.cs`, whose code is in the root namespace or in its child `within`.
    fn source(
        &self,
        template: &str,
        name: &str,
        within: Option<&str>,
        body: impl Serialize,
    ) -> Result<File, Failure> {
        let root = self.names.root.as_str();
        let context = Source {
            root,
            namespace: within.map_or_else(|| root.to_owned(), |it| format!("{root}.{it}")),
            body,
        };
        let text = (self.templates).render(&format!("{template}.cs.tera"), &context)?;
        Ok(file(format!("src/{name}.cs"), text))
    }

    fn shapes(&self, name: &str, body: Body<'_>) -> Result<File, Failure> {
        self.source("shapes", &format!("{name}.Shapes"), Some("Runtime"), body)
    }

    fn declare(&self, module: &Module<'a>, ids: &[TypeId]) -> Declarations {
        let (public, mut out) = (self.printer(Home::Module(module)), Declarations::default());
        for &id in ids {
            match self.model.wire.shape(id) {
                Shape::Record(record) => public.structure(&mut out, id, record),
                Shape::Family(family) => public.family(&mut out, module, id, family),
                Shape::Union(it) if !public.is_enum(id, it) => public.union(&mut out, id, it),
                Shape::Union(union) if union.open => public.open_enum(&mut out, id, union),
                Shape::Union(union) => public.closed_enum(&mut out, id, union),
            }
        }
        out
    }

    fn module_files(&self, module: &Module<'a>) -> Result<Vec<File>, Failure> {
        let (public, name) = (self.printer(Home::Module(module)), module.name.as_str());
        let jobs: Vec<&[TypeId]> = module.types.chunks(TYPES_IN_A_JOB).collect();
        let parts = threads::map(&jobs, jobs.len() > 2, |ids| self.declare(module, ids));
        let types = Vec::from_iter(parts.iter().map(|it| it.types.as_str())).concat();
        let mut shapes = Vec::from_iter(parts.iter().map(|it| it.shapes.as_str())).concat();
        for id in &module.aliases {
            public.internal().alias(&mut shapes, *id);
        }
        let body = |declarations| Body {
            module: Some(name),
            declarations,
        };
        let mut files = vec![self.source("types", name, Some(name), body(types))?];
        if !module.plans.is_empty() {
            public.internal().route_table(&mut shapes, module);
            let routes = public.routes(module);
            files.push(self.source("routes", &format!("{name}.Routes"), Some(name), routes)?);
        }
        files.push(self.shapes(name, body(shapes))?);
        Ok(files)
    }

    /// Every file except those of the modules.
    fn common_files(&self) -> Result<Vec<File>, Failure> {
        let (model, root, public) = (self.model, &self.names.root, self.printer(Home::Root));
        let context = json!({
            "package": model.package,
            "root": root,
            "origin": Origin::of(&model.package),
            "readme": public.readme(),
        });
        let render = |template| self.templates.render(template, &context);
        let mut files = vec![
            file(".gitignore".to_owned(), "/bin\n/obj\n".to_owned()),
            file("README.md".to_owned(), render("README.md.tera")?),
            file(
                format!("{}.csproj", model.package.name),
                render("project.csproj.tera")?,
            ),
            self.source("client", "ApiClient", None, public.client())?,
        ];
        let mut declarations = String::new();
        public.internal().protocol(&mut declarations);
        if model.webhooks().next().is_some() {
            let webhooks = public.webhooks(&mut declarations);
            files.push(self.source("webhooks", "ApiWebhook", None, webhooks)?);
        }
        let body = Body {
            module: None,
            declarations,
        };
        files.push(self.shapes("ApiClient", body)?);

        let mut start =
            format!("// <auto-generated/>\n#nullable enable\n\nnamespace {root}.Runtime;\n\n");
        for using in USINGS.lines().filter_map(|it| it.strip_prefix("global ")) {
            start.extend([using, "\n"]);
        }
        files.extend(RUNTIME.iter().map(|(name, text)| {
            let text = text.replacen("namespace Runtime;\n", &start, 1);
            file(format!("src/Runtime/{name}"), text)
        }));
        Ok(files)
    }
}
