//! `--backend docs`: a static site, or Markdown files.
//!
//! Both formats give their templates the same variables. Every text in them is already escaped, so
//! the templates escape nothing.

mod curl;
mod facts;
mod markup;
mod members;
mod messages;
mod prose;
mod routes;
mod search;
mod site;
mod types;
mod variables;
mod webhooks;

use std::collections::BTreeMap;

use serde::Serialize;

use self::markup::Format;
use self::site::{Page, Site};
use super::clients::copies::Repeats;
use super::clients::model::{self, Model, Module};
use super::clients::names::{Case, Naming, Rule};
use super::clients::package::Package;
use super::options::{BASE_URL, OptionSpec, PROTOCOL, TEMPLATES, TITLE, VERSION};
use super::templates::Templates;
use super::{Backend, Failure, File, Generated, Output, Request};
use crate::ir::{Named, Notes};
use crate::support::limits::DOCS_LISTED_NAMESPACES;
use crate::support::threads;
use crate::wire::http::RoutePlan;

const FORMAT: OptionSpec = OptionSpec::choice(
    "format",
    &["html", "markdown"],
    "A site, or a Markdown file for each namespace",
);

pub(super) const BACKEND: Backend = Backend {
    name: "docs",
    summary: "Documentation, as a static site or as Markdown",
    options: &[
        TITLE,
        OptionSpec {
            help: "The API's version",
            ..VERSION
        },
        BASE_URL,
        PROTOCOL,
        FORMAT,
        TEMPLATES,
    ],
    templates: sources!("templates/", ".tera":
        "layout.html", "index.html", "namespace.html", "route.html", "type.html", "members.html", "site.css",
        "theme.css", "index.md", "namespace.md", "route.md", "type.md", "members.md"),
    run,
};

/// The number of routes and types above which rendering in parallel is faster.
const PARALLEL_FROM: usize = 100;

/// Pages show the spec's own names, so only the rule for files matters.
const NAMING: Naming = {
    let rule = Rule {
        case: Case::Snake,
        is_reserved: |_| false,
    };
    let is_reserved =
        |name: &str| matches!(name, "index" | "readme" | "aux" | "con" | "nul" | "prn");
    Naming {
        modules: Rule {
            is_reserved,
            ..rule
        },
        types: rule,
        fields: rule,
        tags: rule,
        methods: rule,
    }
};

/// The templates' variable `site`.
#[derive(Serialize)]
struct SiteInfo {
    title: String,
    version: String,
    protocol: &'static str,
    base_url: String,
    /// True if the `curl` commands start with `$BASE_URL`.
    needs_base_url: bool,
    /// True if some route takes the protocol's own credentials.
    uses_token: bool,
    variables: Vec<variables::Variable>,
}

/// A namespace, a route or a type, in a list of them.
#[derive(Default, Serialize)]
struct ListItem {
    name: String,
    url: String,
    summary: String,
    deprecated: bool,
    /// A route's HTTP method.
    method: String,
    /// The output of the route's or the type's own template.
    text: String,
}

/// A namespace on the first page, with its numbers of routes and types.
#[derive(Serialize)]
struct NamespaceItem<'c> {
    #[serde(flatten)]
    listed: &'c ListItem,
    routes: usize,
    types: usize,
}

#[derive(Serialize)]
struct IndexContext<'c> {
    site: &'c SiteInfo,
    menu: &'c [ListItem],
    namespaces: Vec<NamespaceItem<'c>>,
    first_route: String,
    first_curl: String,
}

#[derive(Serialize)]
struct NamespaceContext<'c> {
    site: &'c SiteInfo,
    menu: &'c [ListItem],
    namespace: ListItem,
    preview: bool,
    doc: String,
    routes: Vec<ListItem>,
    types: Vec<ListItem>,
}

/// Renders the pages through the templates.
struct SiteRenderer<'w> {
    site: &'w Site<'w>,
    templates: Templates,
    about: SiteInfo,
    namespaces: Vec<ListItem>,
}

fn run(request: &Request<'_>) -> Result<Generated, Failure> {
    let wire = model::wire(request)?;
    let model = Model::new(Package::unchecked(request)?, request, &wire, &NAMING)?;
    model.count_copies(Repeats::Nothing)?;
    let format = if request.options.get(&FORMAT) == "html" {
        Format::Html
    } else {
        Format::Markdown
    };
    let (site, package) = (&Site::new(&model, format), &model.package);
    let plans = || model.modules.iter().flat_map(|module| &module.plans);
    let about = SiteInfo {
        uses_token: plans().any(|plan| !plan.declares_security),
        variables: variables::declared(plans(), format),
        title: format.text(&package.title),
        version: format.text(request.options.given(&VERSION).unwrap_or_default()),
        protocol: package.protocol.name(),
        base_url: package
            .base_url
            .as_deref()
            .filter(|it| !it.is_empty())
            .map(|it| format.code(it))
            .unwrap_or_default(),
        needs_base_url: !package
            .base_url
            .as_ref()
            .is_some_and(|url| url.starts_with("http")),
    };
    // A namespace with only annotation types has nothing to show an API's user.
    let has_page = |module: &&Module<'_>| {
        module.all_plans().next().is_some() || module.named().next().is_some()
    };
    let pages: Vec<&Module<'_>> = model.modules.iter().filter(has_page).collect();
    let namespaces = pages
        .iter()
        .map(|module| listed_namespace(site, module))
        .collect();
    let renderer = SiteRenderer {
        site,
        templates: Templates::load(BACKEND.templates, request.templates)?,
        about,
        namespaces,
    };

    let file = |path: &str, text: String| File {
        path: path.to_owned(),
        contents: text.into_bytes(),
    };
    let (mut files, mut index) = (
        vec![file(
            format.pick("index.html", "README.md"),
            renderer.index(&pages)?,
        )],
        Vec::new(),
    );
    let written = threads::map(&pages, request.api.types.len() > PARALLEL_FROM, |module| {
        renderer.namespace(module)
    });
    for (module, written) in pages.iter().zip(written) {
        let (text, entries) = written?;
        files.push(file(&site.file(module.namespace), text));
        index.extend(entries);
    }
    if format == Format::Html {
        let context = BTreeMap::from([("site", &renderer.about)]);
        files.push(file(
            "assets/site.css",
            renderer.templates.render("site.css.tera", &context)?,
        ));
        files.push(file(
            "assets/site.js",
            include_str!("assets/site.js").to_owned(),
        ));
        files.push(file("assets/search-index.js", search::script(&index)));
    }
    Ok(Generated {
        output: Output::Package(files),
        warnings: model.finish()?,
    })
}

fn listed(site: &Site<'_>, name: &str, url: String, notes: &Notes) -> ListItem {
    let (name, summary) = (
        site.format.text(name),
        site.format.text(&prose::summary(notes)),
    );
    ListItem {
        name,
        url,
        summary,
        deprecated: notes.is_deprecated(),
        ..ListItem::default()
    }
}

fn listed_namespace(site: &Site<'_>, module: &Module<'_>) -> ListItem {
    let namespace = &site.api[module.namespace];
    listed(
        site,
        &namespace.name,
        site.file(module.namespace),
        &namespace.notes,
    )
}

impl SiteRenderer<'_> {
    fn render(&self, name: &str, context: &impl Serialize) -> Result<String, Failure> {
        self.templates.render(
            &format!("{name}.{}.tera", self.site.format.extension()),
            context,
        )
    }

    /// The namespaces in each page's menu. A long list is left out, because repeating it on every
    /// page would make the site's size quadratic.
    fn menu(&self) -> &[ListItem] {
        if self.namespaces.len() <= DOCS_LISTED_NAMESPACES {
            &self.namespaces
        } else {
            &[]
        }
    }

    fn index(&self, pages: &[&Module<'_>]) -> Result<String, Failure> {
        let page = Page {
            site: self.site,
            namespace: None,
        };
        let first = page.model.first_call().map(|(_, plan)| plan);
        let namespaces = self
            .namespaces
            .iter()
            .zip(pages)
            .map(|(listed, module)| NamespaceItem {
                listed,
                routes: module.all_plans().count(),
                types: module.named().count(),
            });
        let context = IndexContext {
            site: &self.about,
            menu: self.menu(),
            namespaces: namespaces.collect(),
            first_route: first
                .map(|plan| page.route_link(plan.route))
                .unwrap_or_default(),
            first_curl: first
                .map(|plan| page.format.block("sh", &page.curl(plan)))
                .unwrap_or_default(),
        };
        self.render("index", &context)
    }

    /// Renders a namespace's page, and its part of the search index.
    fn namespace(&self, module: &Module<'_>) -> Result<(String, Option<String>), Failure> {
        let (site, api) = (self.site, self.site.api);
        let page = Page {
            site,
            namespace: Some(module.namespace),
        };
        let mut types: Vec<Named> = module.named().collect();
        types.sort_unstable_by_key(|named| api.name_of(*named));
        let mut routes: Vec<&RoutePlan<'_>> = module.all_plans().collect();
        routes.sort_by_key(|plan| (plan.signature.is_some(), api[plan.route].deprecated));
        let of_route = |plan: &&RoutePlan<'_>| {
            let (route, (name, url)) = (&api[plan.route], page.route_target(plan.route));
            let text = self.render(
                "route",
                &BTreeMap::from([("route", page.route_entry(plan))]),
            )?;
            let method = routes::method_label(plan).to_owned();
            Ok(ListItem {
                text,
                method,
                deprecated: route.deprecated,
                ..listed(site, &name, url, &route.notes)
            })
        };
        let of_type = |named: &Named| {
            let (name, url) = page.named_target(*named);
            let text = self.render("type", &BTreeMap::from([("type", page.type_entry(*named))]))?;
            Ok(ListItem {
                text,
                ..listed(site, &name, url, api.notes_of(*named))
            })
        };
        let (notes, is_large) = (
            &api[module.namespace].notes,
            types.len() + routes.len() > PARALLEL_FROM,
        );
        let context = NamespaceContext {
            site: &self.about,
            menu: self.menu(),
            namespace: listed_namespace(site, module),
            preview: notes.is_preview(),
            doc: page.prose(notes),
            routes: threads::map(&routes, is_large, of_route)
                .into_iter()
                .collect::<Result<_, Failure>>()?,
            types: threads::map(&types, is_large, of_type)
                .into_iter()
                .collect::<Result<_, Failure>>()?,
        };
        let entries = (site.format == Format::Html).then(|| search::of_page(page, module, &types));
        Ok((self.render("namespace", &context)?, entries))
    }
}
