//! What every part of one route's conversion uses: following `$ref`s, reporting, and defining types.

use super::content::Side;
use super::keys::Object;
use super::{ApiConverter, RouteBuilder};
use crate::import::dialect::Dialect;
use crate::import::document::Node;
use crate::import::model::{Body, DefId, Member, Origin, Placement, Ty};
use crate::import::notes::Notes;
use crate::import::restore;
use crate::support::limits::CHAIN;

impl<'a, 'c, 'd> RouteBuilder<'a, 'c, 'd> {
    pub(super) fn new(
        api: &'a mut ApiConverter<'c, 'd>,
        node: Node<'d>,
        path_items: &'a [Node<'d>],
        enclosing: DefId,
        notes: Notes,
    ) -> Self {
        Self {
            api,
            node,
            path_items,
            enclosing,
            notes,
            samples: Vec::new(),
            merge_patch: None,
            is_conditional: false,
            stream_in: None,
            split: node.get("x-stone-http"),
        }
    }

    /// Follows `$ref`s from `node`. Returns the target, and the definition to name its types after:
    /// a placeholder for the component if it has a name, and otherwise the route's.
    pub(super) fn component(
        &mut self,
        node: Node<'d>,
        name_of: fn(&str) -> String,
    ) -> Option<(Node<'d>, DefId)> {
        let target = self.api.converter.dereference(node)?;
        if !target.is_map() {
            self.notes.warn_malformed(node, "an object");
            return None;
        }
        let is_named = target != node
            && target.key().contains(char::is_alphabetic)
            && target.key() != "requestBody";
        Some((
            target,
            if is_named {
                self.define(name_of(target.key()), target)
            } else {
                self.enclosing
            },
        ))
    }

    /// Warns, on the route, about the keys of `node` that are not read.
    pub(super) fn report_unread(&mut self, object: Object, node: Node<'d>) {
        if !self.api.is_generated && self.api.converter.spend(node.entries().len(), node) {
            object.report_unread(node, self.api.is_v2, &mut self.notes);
        }
    }

    /// Removes `marks` that would keep `field` out of its message. To OpenAPI, `readOnly` and
    /// `writeOnly` mean nothing on a parameter or a body. The properties that share its type have
    /// their own annotation.
    pub(super) fn always_send(&mut self, field: &mut Member<'d>, marks: &[&str]) {
        if self.api.is_generated {
            return;
        }
        self.api.converter.drain_queue();
        let (defs, mut notes) = (&mut self.api.converter.model.defs, &mut field.notes);
        let mut ty = field.ty.clone();
        for _ in 0..CHAIN {
            notes.annotations.retain(|it| !marks.contains(&&*it.name));
            let Ty::Named(id) = ty.without_null() else {
                return;
            };
            ty = match &defs[id].body {
                Body::Alias(target) => target.clone(),
                body => body.parent().map_or(Ty::Void, Ty::Named),
            };
            notes = &mut defs[id].notes;
        }
    }

    /// The description next to a `$ref`, which overrides the component's from OpenAPI 3.1 on.
    pub(super) fn overriding_description(&mut self, node: Node<'d>) -> Option<&'d str> {
        let links = (self.is_v31() && node.has("$ref"))
            .then(|| self.api.converter.reference_chain(node))??;
        links
            .split_last()?
            .1
            .iter()
            .find_map(|link| link.text_at("description"))
    }

    /// Applies the description next to the `$ref` at `node`, if the component became one field.
    pub(super) fn override_description(&mut self, node: Node<'d>, fields: &mut [Member<'d>]) {
        if let ([field], Some(description)) = (fields, self.overriding_description(node)) {
            description.trim().clone_into(&mut field.notes.doc);
        }
    }

    pub(super) fn is_v31(&self) -> bool {
        self.api.converter.documents.file(self.api.root).dialect == Dialect::OpenApi31
    }

    pub(super) fn define(&mut self, name: String, at: Node<'d>) -> DefId {
        let model = &mut self.api.converter.model;
        model.define(
            name,
            Origin::ROUTE,
            (model.defs[self.enclosing].namespace, Placement::ByUse),
            at.span(),
        )
    }

    /// Reserves a definition whose name is the route's plus `suffix`.
    pub(super) fn define_for_route(&mut self, suffix: &str) -> DefId {
        self.define(
            format!(
                "{}{suffix}",
                self.api.converter.model.defs[self.enclosing].name
            ),
            self.node,
        )
    }

    /// The original name that the operation's `x-stone-http` records under `key`.
    pub(super) fn restored(&self, key: &str) -> Option<&'d str> {
        self.split?.text_at(key)
    }

    /// Restores the types of an RPC route that are more than one body of plain JSON.
    pub(super) fn complete_rpc(&mut self, [argument, result, error]: &mut [Ty; 3]) {
        let node = self.node;
        let style = node.get("x-stone-attrs").and_then(|it| it.text_at("style"));
        // The bytes of such a route come from its style, not from its types.
        if *argument == Ty::Void && style != Some("upload") {
            let body = node
                .items_at("parameters")
                .find(|it| it.text_at("in") == Some("body"));
            *argument = self.restore_body(node.get("requestBody").or(body), Side::Request, "Arg");
        }
        if let Some(union) = self.restore_by_status(Side::Response) {
            *result = union;
        } else if *result == Ty::Void && style != Some("download") {
            let success = node.get("responses").and_then(|it| it.get("200"));
            *result = self.restore_body(success, Side::Response, "Result");
        }
        if *error == Ty::Void || node.has("x-stone-by-status") {
            *error = self.restore_error();
        }
    }

    /// Restores the error of a generated operation.
    pub(super) fn restore_error(&mut self) -> Ty {
        let error = self.restore_by_status(Side::Error);
        match error
            .unwrap_or_else(|| restore::error_of(self.api.converter, self.node, self.enclosing))
        {
            Ty::Void => {
                let mut responses = restore::own_responses(self.node);
                let failure = responses.find(|it| it.key() >= "400" && !it.has("$ref"));
                self.restore_body(failure, Side::Error, "Error")
            }
            error => error,
        }
    }

    pub(super) fn restore_body(
        &mut self,
        owner: Option<Node<'d>>,
        side: Side,
        word: &'d str,
    ) -> Ty {
        let content = owner.and_then(|owner| self.content(owner, side));
        content.map_or(Ty::Void, |it| self.whole_body(it, self.enclosing, word))
    }
}
