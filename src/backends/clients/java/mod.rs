//! `--backend java`: a Maven project for Java 17, on `java.net.http` and Jackson.
//!
//! Each type is a record, a sealed interface or an enum, with a constant that describes it to the runtime on first
//! use. The runtime does all reading and writing, which keeps thousands of classes small and quick to compile.

mod client;
mod docs;
mod expressions;
mod file;
mod literals;
mod names;
mod routes;
mod types;

use rustc_hash::FxHashSet;
use serde::Serialize;
use serde_json::json;

use self::file::Writer;
use self::names::{Class, Names};
use super::model::{self, Model};
use crate::backends::templates::Templates;
use crate::backends::{Backend, Failure, File, Generated, Output, Request};
use crate::diagnostics::Diagnostic;
use crate::ir::{Named, Type};
use crate::support::threads;
use crate::wire::Shape;

const TEMPLATES: &[(&str, &str)] = sources!("templates/", ".tera":
    "README.md", "pom.xml", "header.java", "parts.java", "client.java", "package-info.java", "alias.java",
    "struct.java", "subtypes.java", "union.java", "routes.java", "exception.java");

const RUNTIME: &[(&str, &str)] = sources!("../../../../runtimes/java/", ".java":
    "ApiException", "Attempt", "Bytes", "Call", "CallTimeoutException", "ClientBuilder", "Codec", "Containers",
    "DecodeException", "Download", "Draft", "Fault", "HttpException", "Incoming", "Json", "Layout", "Outgoing",
    "Pages", "Reading", "Redacted", "Reply", "Responses", "Route", "RouteException", "Scalars", "Shape", "Shapes",
    "Strftime", "Struct", "Subtypes", "Times", "Transport", "TransportException", "Union", "Untagged", "Upload",
    "ValidationException", "Values", "WideStruct");

const CLIENT: &str = "ApiClient";

pub const BACKEND: Backend = Backend {
    name: "java",
    summary: "A Java 17 client, as a Maven project",
    options: super::OPTIONS,
    templates: TEMPLATES,
    run,
};

fn run(request: &Request<'_>) -> Result<Generated, Failure> {
    let wire = model::wire(request)?;
    let model = Model::new(request, &wire, &names::NAMING)?;
    let project = Project {
        names: Names::new(&model)?,
        templates: Templates::load(TEMPLATES, request.templates)?,
        model,
    };
    let (mut files, mut warnings) = (project.frame()?, Vec::new());
    let classes = project.classes();
    for rendered in threads::map(&classes, classes.len() > 100, |class| project.class(*class)) {
        let (file, found) = rendered?;
        files.push(file);
        warnings.extend(found);
    }
    // An inherited member is described again in each descendant.
    let mut seen = FxHashSet::default();
    warnings.retain(|warning: &Diagnostic| seen.insert((warning.span, warning.message.clone())));
    Ok(Generated {
        output: Output::Package(files),
        warnings,
    })
}

fn source(package: &str, name: &str, text: String) -> File {
    File {
        path: format!("src/main/java/{}/{name}", package.replace('.', "/")),
        contents: text.into_bytes(),
    }
}

struct Project<'a> {
    model: Model<'a>,
    names: Names,
    templates: Templates,
}

impl Project<'_> {
    fn render(&self, template: &str, context: &impl Serialize) -> Result<String, Failure> {
        self.templates
            .render(&[template, ".tera"].concat(), context)
    }

    /// Everything but the namespaces' classes.
    fn frame(&self) -> Result<Vec<File>, Failure> {
        let (model, names) = (&self.model, &self.names);
        let writer = |home| Writer::new(model, names, home);
        let context = json!({
            "package": model.package,
            "root": names.root,
            "group": names.group,
            "artifact": names.artifact,
            "xml_title": docs::escape(&model.package.title.replace(['\u{fffe}', '\u{ffff}'], " ")),
            "readme": writer(None).readme(),
        });
        let mut files = vec![File {
            path: ".gitignore".to_owned(),
            contents: b"/target\n".to_vec(),
        }];
        for name in ["README.md", "pom.xml"] {
            files.push(File {
                path: name.to_owned(),
                contents: self.render(name, &context)?.into_bytes(),
            });
        }
        files.push(source(
            &names.root,
            &format!("{CLIENT}.java"),
            self.render("client.java", &writer(None).client())?,
        ));
        let runtime = format!("{}.runtime", names.root);
        let declaration = format!("package {runtime};");
        files.extend(RUNTIME.iter().map(|(name, text)| {
            source(
                &runtime,
                name,
                text.replacen("package runtime;", &declaration, 1),
            )
        }));
        for module in &model.modules {
            let package = names.package(model, module.namespace);
            let doc = writer(Some(module.namespace)).comment(&model.api[module.namespace].notes, 0);
            if !doc.is_empty() {
                let text = self.render(
                    "package-info.java",
                    &json!({"doc": doc, "package": package}),
                )?;
                files.push(source(&package, "package-info.java", text));
            }
        }
        Ok(files)
    }

    fn classes(&self) -> Vec<Class> {
        let (model, mut classes, mut thrown) = (&self.model, Vec::new(), FxHashSet::default());
        for module in &model.modules {
            classes.extend(module.named().map(Class::Named));
            let open = module
                .types
                .iter()
                .filter(|id| matches!(model.wire.shape(**id), Shape::Family(it) if it.open));
            classes.extend(open.copied().map(Class::OtherSubtype));
            classes.extend((!module.plans.is_empty()).then_some(Class::Routes(module.namespace)));
            let exceptions = module
                .plans
                .iter()
                .filter_map(|it| Class::exception_of(model.api, it.route));
            classes.extend(exceptions.filter(|class| thrown.insert(*class)));
        }
        classes
    }

    fn class(&self, class: Class) -> Result<(File, Vec<Diagnostic>), Failure> {
        let (model, namespace) = (&self.model, class.namespace(&self.model));
        let mut writer = Writer::new(model, &self.names, Some(namespace));
        let text = match class {
            Class::Named(Named::Alias(id)) => self.render("alias.java", &writer.alias(id)),
            Class::Named(Named::Type(id)) | Class::OtherSubtype(id) => match model.wire.shape(id) {
                Shape::Record(record) => {
                    self.render("struct.java", &writer.record(class, id, record))
                }
                Shape::Family(family) if class == Class::OtherSubtype(id) => {
                    self.render("struct.java", &writer.record(class, id, &family.base))
                }
                Shape::Family(family) => self.render("subtypes.java", &writer.family(id, family)),
                Shape::Union(union) => self.render("union.java", &writer.union(id, union)),
            },
            Class::TypeException(id) => {
                self.render("exception.java", &writer.exception(class, &Type::Named(id)))
            }
            Class::RouteException(id) => self.render(
                "exception.java",
                &writer.exception(class, &model.api[id].error),
            ),
            Class::Routes(_) => {
                let module = model
                    .modules
                    .iter()
                    .find(|module| module.namespace == namespace);
                self.render("routes.java", &module.map(|module| writer.routes(module)))
            }
        }?;
        let file = source(
            &self.names.package(model, namespace),
            &[self.names.of(class), ".java"].concat(),
            text,
        );
        Ok((file, writer.warnings.into_inner()))
    }
}
