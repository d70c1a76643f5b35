//! Converts security schemes to their `http` annotations, and `security` to `http.Auth` and
//! `http.Public`.

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use crate::import::document::{ByValue, Node};
use crate::import::finish::NameTable;
use crate::import::notes::{Annotation, Literal, Notes, is_writable};
use crate::import::schemas::Converter;
use crate::import::words;
use crate::ir::{Builtin, is_http_argument, is_scope};
use crate::support::text::clip;

const OAUTH: &str = "http.OAuth2";
const API_KEY: &str = "http.ApiKey";

/// A scheme to declare.
struct Scheme<'d> {
    name: String,
    annotation: &'static str,
    /// The arguments other than the name and the scopes.
    args: Vec<(&'static str, String)>,
    scopes: IndexMap<&'d str, &'d str>,
}

/// The schemes of all documents of one import.
#[derive(Default)]
pub(super) struct Schemes<'d> {
    all: Vec<Scheme<'d>>,
    names: NameTable,
    /// Documents that have the same definition under the same key share a scheme.
    by_definition: FxHashMap<(&'d str, ByValue<'d>), usize>,
    /// The schemes of the current document.
    by_key: FxHashMap<&'d str, usize>,
}

impl<'d> Scheme<'d> {
    /// Reads a scheme, which has no name yet. Returns `None` if Stone has nothing like it.
    fn read(node: Node<'d>, notes: &mut Notes) -> Option<Self> {
        let mut this = Self {
            name: String::new(),
            annotation: API_KEY,
            args: Vec::new(),
            scopes: IndexMap::new(),
        };
        let kind = node.text_at("x-stone-kind").or(node.text_at("type"))?;
        let kind = match kind {
            "http" => node.text_at("scheme")?,
            _ => kind,
        };
        match kind.to_ascii_lowercase().as_str() {
            "bearer" => this.annotation = "http.Bearer",
            "basic" => this.annotation = "http.Basic",
            "apikey" => {
                let (place, name) = match (node.text_at("x-stone-cookie"), node.text_at("in")?) {
                    (Some(name), _) => ("cookie", name),
                    (_, "header") => ("header", node.text_at("name")?),
                    (_, "query") => ("query", node.text_at("name")?),
                    (_, "cookie") => ("cookie", node.text_at("name")?),
                    _ => return None,
                };
                this.add(Builtin::ApiKey, place, name)?;
                if let Some(prefix) = node.text_at("x-stone-prefix") {
                    this.add(Builtin::ApiKey, "prefix", prefix)?;
                }
            }
            "oauth2" => this.read_flows(node, notes),
            "openidconnect" => {
                this.annotation = OAUTH;
                let text = format!(
                    "`{}` was imported as OAuth 2 without URLs, because clients do not use OpenID \
                     Connect's discovery",
                    clip(node.key())
                );
                notes.warn_dropped(node, text);
            }
            _ if node.text_at("type") == Some("http") => {
                this.add(Builtin::ApiKey, "header", "Authorization")?;
                this.add(Builtin::ApiKey, "prefix", &format!("{kind} "))?;
                let text = format!(
                    "`{}` was imported as a key, because clients cannot compute `{}` credentials",
                    clip(node.key()),
                    clip(kind)
                );
                notes.warn_dropped(node, text);
            }
            _ => return None,
        }
        if let Some(env) = node.text_at("x-stone-env") {
            this.add(Builtin::ApiKey, "env", env)?;
        }
        Some(this)
    }

    /// Adds an argument, or returns `None` if the compiler would reject it.
    fn add(&mut self, kind: Builtin, keyword: &'static str, text: &str) -> Option<()> {
        (is_writable(text) && is_http_argument(kind, keyword, text))
            .then(|| self.args.push((keyword, text.to_owned())))
    }

    fn arg(&self, keyword: &str) -> Option<&str> {
        let found = self.args.iter().find(|it| it.0 == keyword);
        found.map(|it| it.1.as_str())
    }

    fn read_flows(&mut self, node: Node<'d>, notes: &mut Notes) {
        self.annotation = OAUTH;
        // In OpenAPI 2, a scheme is its own one flow.
        let flows = node.entries_at("flows").map(|flow| (flow.key(), flow));
        let mut flows: Vec<_> = (flows.filter(|it| it.1.is_map()))
            .chain(node.text_at("flow").map(|name| (name, node)))
            .collect();
        let scopes = flows.iter().flat_map(|it| it.1.entries_at("scopes"));
        for scope in scopes.chain(node.entries_at("x-stone-scopes")) {
            if is_scope(scope.key()) {
                let doc = scope.text().filter(|it| is_writable(it));
                (self.scopes.entry(scope.key())).or_insert(doc.unwrap_or_default().trim());
            } else {
                report_scope(scope, scope.key(), notes);
            }
        }
        let urls = [
            ("token_url", "x-stone-token-url", "tokenUrl"),
            ("authorize_url", "x-stone-authorize-url", "authorizationUrl"),
        ];
        for (keyword, key, _) in urls {
            let url = node.text_at(key);
            url.and_then(|url| self.add(Builtin::OAuth2, keyword, url));
        }
        // How many of the URLs a flow has that clients can use.
        let usable = |name: &str| match name {
            "authorizationCode" | "accessCode" => 2,
            "clientCredentials" | "application" => 1,
            _ => 0,
        };
        flows.sort_by_key(|it| std::cmp::Reverse(usable(it.0)));
        for (name, flow) in flows {
            let is_kept = urls[..usable(name)].iter().all(|&(keyword, own, key)| {
                let url = node.text_at(own).or(flow.text_at(key)).unwrap_or_default();
                match self.arg(keyword) {
                    Some(earlier) => earlier == url,
                    None => self.add(Builtin::OAuth2, keyword, url).is_some(),
                }
            });
            let reason = match usable(name) {
                0 => "clients have only the code flow and client credentials",
                _ if !is_kept => "its URL is invalid, or differs from another flow's",
                _ => continue,
            };
            let (name, key) = (clip(name), clip(node.key()));
            let text = format!("the flow `{name}` of `{key}` was dropped, because {reason}");
            notes.warn_dropped(flow, text);
        }
    }

    /// Where a request has the credential. Two schemes in one place cannot be sent together.
    fn place(&self) -> (&'static str, String) {
        match self.args.first().filter(|_| self.annotation == API_KEY) {
            Some(("header", name)) => ("header", name.to_ascii_lowercase()),
            Some(place) => place.clone(),
            None => ("header", "authorization".to_owned()),
        }
    }
}

fn report_scope(at: Node<'_>, name: &str, notes: &mut Notes) {
    let text = format!("{:?} is not a valid scope, so it was dropped", clip(name));
    notes.warn_dropped(at, text);
}

impl<'d> Schemes<'d> {
    /// Reads the schemes of a document, which becomes the current one.
    pub(super) fn read(
        &mut self,
        converter: &mut Converter<'d>,
        root: Node<'d>,
        notes: &mut Notes,
    ) {
        self.by_key.clear();
        let is_generated = converter.generated.contains(root);
        let listed = (root.get("components").into_iter())
            .flat_map(|it| it.entries_at("securitySchemes"))
            .chain(root.entries_at("securityDefinitions"));
        // A generated scheme without a name is the protocol's, which needs no declaration.
        for entry in listed.filter(|it| !is_generated || it.has("x-stone-name")) {
            let Some(node) = converter.dereference(entry) else {
                continue;
            };
            let definition = (entry.key(), ByValue(node));
            if let Some(known) = self.by_definition.get(&definition) {
                self.by_key.insert(entry.key(), *known);
                continue;
            }
            let Some(scheme) = Scheme::read(node, notes) else {
                let text = format!(
                    "the security scheme `{}` was dropped, because it is invalid or has no \
                     equivalent in Stone",
                    clip(entry.key())
                );
                notes.warn_dropped(entry, text);
                continue;
            };
            let name = self.name(entry.key(), node.text_at("x-stone-name"));
            self.by_key.insert(entry.key(), self.all.len());
            self.by_definition.insert(definition, self.all.len());
            self.all.push(Scheme { name, ..scheme });
        }
    }

    fn name(&mut self, key: &str, restored: Option<&str>) -> String {
        let is_legal = |name: &&str| is_http_argument(Builtin::ApiKey, "name", name);
        if let Some(name) = restored.filter(is_legal)
            && self.names.take(&name.replace(['.', '-'], ""))
        {
            return name.to_owned();
        }
        let name = words::snake(key, "auth");
        let name = Some(name.as_str()).filter(is_legal).unwrap_or("auth");
        self.names.take_first_free(vec![name.to_owned()], "_")
    }

    /// True if the current document has a scheme that was imported.
    pub(super) fn has_any(&self) -> bool {
        !self.by_key.is_empty()
    }

    /// The annotations for a `security` list, of which any one requirement will do.
    pub(super) fn requirements(&mut self, list: Node<'d>, notes: &mut Notes) -> Vec<Annotation> {
        let is_anonymous = |it: Node<'d>| it.is_map() && it.entries().len() == 0;
        let is_public = list.items().len() == 0 || list.items().any(is_anonymous);
        let mut all = indexmap::IndexSet::new();
        for requirement in list.items() {
            match requirement.is_map() {
                true => all.extend(self.requirement(requirement, notes)),
                false => notes.warn_malformed(requirement, "an object"),
            }
        }
        all.extend(is_public.then(public));
        all.into_iter().collect()
    }

    fn requirement(&mut self, node: Node<'d>, notes: &mut Notes) -> Option<Annotation> {
        let (mut names, mut places) = (Vec::new(), rustc_hash::FxHashSet::default());
        let (mut scopes, mut has_oauth) = (indexmap::IndexSet::new(), false);
        for need in node.entries() {
            let mut drop = |what: &str, reason: &str| {
                let key = clip(need.key());
                notes.warn_dropped(
                    need,
                    format!("{what} `{key}` was dropped, because {reason}"),
                );
            };
            let Some(scheme) = self.by_key.get(need.key()).map(|at| &mut self.all[*at]) else {
                drop("the credential", "no such scheme was imported");
                continue;
            };
            if !places.insert(scheme.place()) {
                drop("the credential", "another is sent in the same place");
                continue;
            }
            names.push(Literal::from(scheme.name.as_str()));
            if scheme.annotation != OAUTH || std::mem::replace(&mut has_oauth, true) {
                if need.items().len() > 0 {
                    drop("each scope of", "only OAuth 2 has scopes");
                }
                continue;
            }
            for item in need.items() {
                let name = item.scalar_text().unwrap_or_default();
                if is_scope(name) {
                    // Documents often use a scope that they do not declare.
                    scheme.scopes.entry(name).or_default();
                    scopes.insert(Literal::from(name));
                } else {
                    report_scope(item, name, notes);
                }
            }
        }
        let (first, also) = names.split_first()?;
        let lists = [("scopes", Vec::from_iter(scopes)), ("also", also.to_vec())];
        let lists = lists.into_iter().filter(|it| !it.1.is_empty());
        let lists = lists.map(|(keyword, items)| (keyword, Literal::List(items)));
        let args = [("", first.clone())].into_iter().chain(lists);
        Some(Annotation::new("http.Auth", args))
    }

    /// The annotations that declare the schemes.
    pub(super) fn declarations(&self) -> impl Iterator<Item = Annotation> {
        self.all.iter().map(|scheme| {
            let mut args = vec![("", scheme.name.as_str().into())];
            args.extend((scheme.args.iter()).map(|(key, text)| (*key, text.as_str().into())));
            let scopes = scheme.scopes.iter();
            let scopes: Vec<_> = scopes.map(|it| ((*it.0).into(), (*it.1).into())).collect();
            args.extend((!scopes.is_empty()).then_some(("scopes", Literal::Map(scopes))));
            Annotation::new(scheme.annotation, args)
        })
    }
}

/// The annotation of a route that needs no credentials.
pub(super) fn public() -> Annotation {
    Annotation::new("http.Public", [])
}
