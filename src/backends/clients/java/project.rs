//! The files of the Maven project: which ones there are, and which template renders each.

use rustc_hash::FxHashSet;
use serde::Serialize;
use serde_json::json;

use super::file::JavaFile;
use super::maven::{Origin, pom_text};
use super::names::{BUILDER, CLIENT, Class, Names, WEBHOOK, WEBHOOKS};
use super::runtime;
use crate::backends::clients::model::{Model, Module};
use crate::backends::templates::Templates;
use crate::backends::{Failure, File};
use crate::diagnostics::{Code, Diagnostic};
use crate::ir::{Named, Type, TypeId};
use crate::support::threads;
use crate::wire::Shape;

/// Every file of the project, including the runtime.
pub(super) fn files(model: &Model<'_>, templates: &Templates) -> Result<Vec<File>, Failure> {
    let project = Project {
        model,
        names: Names::new(model),
        templates,
    };
    let mut files = project.common_files()?;
    let classes = project.classes();
    let render = |(module, class): &(&Module<'_>, Class)| project.class_file(module, *class);
    for file in threads::map(&classes, classes.len() > 100, render) {
        files.push(file?);
    }
    Ok(files)
}

fn source_file(package: &str, name: &str, text: String) -> File {
    File {
        path: format!("src/main/java/{}/{name}", package.replace('.', "/")),
        contents: text.into_bytes(),
    }
}

struct Project<'m, 'a> {
    model: &'m Model<'a>,
    names: Names,
    templates: &'m Templates,
}

impl<'m, 'a> Project<'m, 'a> {
    fn render(&self, template: &str, context: &impl Serialize) -> Result<String, Failure> {
        self.templates
            .render(&[template, ".tera"].concat(), context)
    }

    /// Renders a struct. A user's copy of an older template would leave out the methods for
    /// constants, choices and `json.Clearable`, so a replacement must print each of `methods`.
    fn render_struct(
        &self,
        template: &str,
        id: TypeId,
        context: &impl Serialize,
        methods: &[String],
    ) -> Result<String, Failure> {
        let (text, file) = (
            self.render(template, context)?,
            [template, ".tera"].concat(),
        );
        let is_missing =
            |method: &&String| self.templates.is_replaced(&file) && !text.contains(*method);
        let Some(method) = methods.iter().find(is_missing) else {
            return Ok(text);
        };
        let message = format!(
            "your `{file}` does not declare the method `{}` that `{}` needs",
            method.split('(').next().unwrap_or(method),
            self.model.api.qualified(Named::Type(id)),
        );
        let error = Diagnostic::new(Code::BadTemplate, self.model.api[id].span, message)
            .help("get today's template with `stonec templates`, and repeat your changes");
        Err(Failure::Spec(vec![error]))
    }

    /// The text of a struct, a union, an enum or a choice, or of the class for unknown subtypes.
    fn type_text(
        &self,
        file: &mut JavaFile<'_, 'a>,
        class: Class,
        id: TypeId,
    ) -> Result<String, Failure> {
        let model = self.model;
        let record = match model.wire.shape(id) {
            Shape::Record(record) => record,
            Shape::Family(family) if class == Class::OtherSubtype(id) => &family.base,
            Shape::Family(family) => {
                let context = file.subtypes(id, family);
                let methods = context.body.newer_methods();
                return self.render_struct("subtypes.java", id, &context, &methods);
            }
            Shape::Union(union) => {
                return match model.wire.choice(union) {
                    Some(choice) => self.render("choice.java", &file.choice(id, union, choice)),
                    None if model.api[id].is_enum() => {
                        self.render("enum.java", &file.enumeration(id, union))
                    }
                    None => self.render("union.java", &file.union(id, union)),
                };
            }
        };
        let context = file.record(class, id, record);
        self.render_struct("struct.java", id, &context, &context.body.newer_methods())
    }

    /// The client, and its own builder if it has one.
    fn client_files(&self) -> Result<Vec<File>, Failure> {
        let (model, names) = (self.model, &self.names);
        let source = |name, text| source_file(&names.root, &format!("{name}.java"), text);
        let file = JavaFile::new(model, names, None);
        // A user's template may name this class, even where the client has a builder of its own.
        file.runtime("ClientBuilder");
        let client = self.render("client.java", &file.client())?;
        if !names.builder.has_builder(model) {
            return Ok(vec![source(CLIENT, client)]);
        }
        let mut plans = model.modules.iter().flat_map(|module| &module.plans);
        if !client.contains(BUILDER)
            && let Some(plan) = plans.find(|plan| plan.declares_security)
        {
            let message = format!(
                "your `client.java.tera` does not use `{BUILDER}`, which takes the credentials of `{}`",
                model.api.qualified_route(plan.route),
            );
            let error = Diagnostic::new(Code::BadTemplate, model.api[plan.route].span, message)
                .help("write `{{ builder }}` for the builder's class");
            return Err(Failure::Spec(vec![error]));
        }
        let builder = self.render("builder.java", &JavaFile::new(model, names, None).builder())?;
        Ok(vec![source(CLIENT, client), source(BUILDER, builder)])
    }

    /// The sealed interface of the webhooks and its functions, if the API has any.
    fn webhook_files(&self) -> Result<Vec<File>, Failure> {
        if self.model.webhooks().next().is_none() {
            return Ok(Vec::new());
        }
        let source = |name, text| source_file(&self.names.root, &format!("{name}.java"), text);
        let file = || JavaFile::new(self.model, &self.names, None);
        let interface = self.render("webhook.java", &file().webhook_interface())?;
        let functions = self.render("webhooks.java", &file().webhook_functions())?;
        Ok(vec![
            source(WEBHOOK, interface),
            source(WEBHOOKS, functions),
        ])
    }

    /// Every file except the namespaces' classes.
    fn common_files(&self) -> Result<Vec<File>, Failure> {
        let (model, names) = (self.model, &self.names);
        let file_in = |namespace| JavaFile::new(model, names, namespace);
        let context = json!({
            "package": model.package,
            "root": names.root,
            "group": names.group,
            "artifact": names.artifact,
            "xml_title": pom_text(&model.package.title),
            "origin": Origin::of(&model.package),
            "readme": file_in(None).readme(),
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
        files.extend(self.client_files()?);
        files.extend(self.webhook_files()?);
        let runtime = format!("{}.runtime", names.root);
        let declaration = format!("package {runtime};");
        for (name, text) in runtime::sources(model) {
            let text = text.replacen("package runtime;", &declaration, 1);
            files.push(source_file(&runtime, name, text));
        }
        for module in &model.modules {
            let namespace = module.namespace;
            let doc = file_in(Some(namespace)).comment(&model.api[namespace].notes, 0);
            if !doc.is_empty() {
                let package = names.package(model, namespace);
                let context = json!({"doc": doc, "package": package});
                let text = self.render("package-info.java", &context)?;
                files.push(source_file(&package, "package-info.java", text));
            }
        }
        Ok(files)
    }

    /// The classes of all namespaces, each with the first module that needs it.
    fn classes(&self) -> Vec<(&'m Module<'a>, Class)> {
        let (model, mut classes, mut thrown) = (self.model, Vec::new(), FxHashSet::default());
        for module in &model.modules {
            let types = module.types.iter().copied();
            let open =
                types.filter(|id| matches!(model.wire.shape(*id), Shape::Family(it) if it.open));
            let routes = (!module.plans.is_empty()).then_some(Class::Routes(module.namespace));
            let plans = module.plans.iter();
            let exceptions = plans.filter_map(|it| Class::exception_of(model.api, it.route));
            let rejections = Class::rejections(model).map(|(_, class)| class);
            let own = module
                .named()
                .map(Class::Named)
                .chain(open.map(Class::OtherSubtype))
                .chain(routes)
                .chain(rejections.filter(|class| class.namespace(model) == module.namespace))
                .chain(exceptions.filter(|class| thrown.insert(*class)));
            classes.extend(own.map(|class| (module, class)));
        }
        classes
    }

    fn class_file(&self, module: &Module<'_>, class: Class) -> Result<File, Failure> {
        let (model, namespace) = (self.model, class.namespace(self.model));
        let mut file = JavaFile::new(model, &self.names, Some(namespace));
        let text = match class {
            Class::Named(Named::Alias(id)) => self.render("alias.java", &file.alias(id)),
            Class::Named(Named::Type(id)) | Class::OtherSubtype(id) => {
                self.type_text(&mut file, class, id)
            }
            Class::TypeException(id) | Class::Rejection(id) => {
                self.render("exception.java", &file.exception(class, &Type::Named(id)))
            }
            Class::RouteException(id) => {
                let error = &model.api[id].error;
                self.render("exception.java", &file.exception(class, error))
            }
            Class::Routes(_) => self.render("routes.java", &file.routes(module)),
        }?;
        let package = self.names.package(model, namespace);
        let name = [self.names.of(model, class), ".java"].concat();
        Ok(source_file(&package, &name, text))
    }
}
