//! Gives each route its servers and credentials. `finish` later moves the usual ones to a namespace.

use super::security::{self, Schemes};
use super::{ApiConverter, servers};
use crate::import::document::Node;
use crate::import::notes::{Annotation, Notes};

/// The annotations for the operations that have no `servers` or `security` of their own.
#[derive(Default)]
pub(super) struct Defaults {
    servers: Vec<Annotation>,
    security: Vec<Annotation>,
    /// True if clients send no credentials of their own, because the document declares none.
    pub is_anonymous: bool,
}

fn security_of(owner: Node<'_>) -> Option<Node<'_>> {
    let list = owner.get("x-stone-security").or(owner.get("security"));
    list.filter(|it| it.is_list())
}

/// True if a document without schemes takes a token all the same: it answers 401, speaks of such
/// tokens, and has no parameter for one.
fn implies_token(root: Node<'_>, operations: &[Node<'_>]) -> bool {
    let has_401 = |it: &Node<'_>| it.get("responses").is_some_and(|it| it.has("401"));
    let mentions_token = |owner: Node<'_>| {
        let text = owner.text_at("description").unwrap_or_default();
        let text = text.to_ascii_lowercase();
        text.contains("bearer") || text.contains("access token")
    };
    let shared = root.get("components").unwrap_or(root);
    let owners = operations.iter().copied().chain(root.entries_at("paths"));
    let mut parameters =
        (owners.flat_map(|it| it.items_at("parameters"))).chain(shared.entries_at("parameters"));
    let is_authorization = |parameter: Node<'_>| {
        (parameter.text_at("name")).is_some_and(|it| it.eq_ignore_ascii_case("authorization"))
    };
    operations.iter().any(has_401)
        && (root
            .get("info")
            .into_iter()
            .chain(operations.iter().copied()))
        .any(mentions_token)
        && !parameters.any(is_authorization)
}

impl<'d> ApiConverter<'_, 'd> {
    /// Reads the document's schemes, and its own `servers` and `security`.
    pub(super) fn read_defaults(&mut self, operations: &[Node<'d>], schemes: &mut Schemes<'d>) {
        let (root, notes) = (self.root, &mut self.api_notes);
        self.defaults.servers = servers::of_api(root, self.is_generated, notes);
        schemes.read(self.converter, root, notes);
        self.defaults.security = match security_of(root) {
            // Every generated operation has its own.
            _ if self.is_generated => Vec::new(),
            Some(list) => schemes.requirements(list, notes),
            // Without an annotation, clients send their plain token if they have one.
            None if !schemes.has_any() && implies_token(root, operations) => Vec::new(),
            None => vec![security::public()],
        };
        self.defaults.is_anonymous = !schemes.has_any() && !self.defaults.security.is_empty();
    }

    /// Adds the servers and the credentials of `operation` to `notes`.
    pub(super) fn add_settings(
        &mut self,
        operation: Node<'d>,
        path_items: &[Node<'d>],
        schemes: &mut Schemes<'d>,
        notes: &mut Notes,
    ) {
        let mut unreported = Notes::default();
        let report = match self.is_generated {
            true => &mut unreported,
            false => &mut *notes,
        };
        let mut all =
            servers::of_operation(operation, path_items, self.root, self.is_generated, report);
        if all.is_empty() {
            all.clone_from(&self.defaults.servers);
        }
        let attribute = || operation.get("x-stone-attrs")?.text_at("auth");
        match security_of(operation) {
            // The attribute says so already.
            Some(list)
                if attribute() == Some("noauth")
                    && list.items().all(|it| it.entries().len() == 0) => {}
            Some(list) => {
                let found = schemes.requirements(list, report);
                // Beside the protocol's own scheme, `{}` is the protocol's too.
                let is_of_protocol = self.is_generated
                    && found == [security::public()]
                    && list.items().any(|it| it.entries().len() > 0);
                all.extend(found.into_iter().filter(|_| !is_of_protocol));
            }
            None => all.extend_from_slice(&self.defaults.security),
        }
        let mut steps = 0;
        for (_, value) in all.iter().flat_map(|it| &it.args) {
            value.for_each_leaf(&mut |leaf| steps += 1 + leaf.to_plain_text().len() / 16);
        }
        if self.converter.spend(steps, operation) {
            notes.annotations.append(&mut all);
        }
    }
}
