//! Prints a finished model as Stone files.

mod docs;
mod expressions;
mod html;

use std::collections::BTreeSet;

use super::model::{
    Binding, Body, Def, DefId, Member, Model, NamespaceId, Route, Struct, Style, Ty, Union,
};
use super::notes::{Annotation, Literal, Notes};
use crate::format::lay_out;
use crate::ir::CATCH_ALL;
use crate::support::threads;
use crate::wire::TAG_KEY;
use crate::wire::http::Segment;

const INDENT: &str = "    ";

/// What goes into one file.
struct Contents<'m, 'd> {
    namespace: NamespaceId,
    routes: Vec<&'m Route<'d>>,
    /// Each definition, with the number of routes that are written before it.
    defs: Vec<(usize, DefId)>,
}

/// Prints the file of one namespace.
struct StoneWriter<'m, 'd> {
    model: &'m Model<'d>,
    namespace: NamespaceId,
    imports: BTreeSet<&'m str>,
    out: String,
}

/// The name and formatted text of each namespace's file.
pub(super) fn files(model: &Model<'_>) -> Vec<(String, String)> {
    let contents: Vec<_> = arrange(model)
        .into_iter()
        .filter(|it| model.namespaces[it.namespace].is_written)
        .collect();
    threads::map(&contents, model.defs.len() > 500, |contents| {
        let mut writer = StoneWriter {
            model,
            namespace: contents.namespace,
            imports: BTreeSet::new(),
            out: String::new(),
        };
        (
            format!("{}.stone", model.namespaces[contents.namespace].name),
            lay_out(&writer.file(contents)),
        )
    })
}

/// Orders each file: a type follows the route or type that first uses it, and the rest keep the
/// document's order.
fn arrange<'m, 'd>(model: &'m Model<'d>) -> Vec<Contents<'m, 'd>> {
    let empty = |namespace| Contents {
        namespace,
        routes: Vec::new(),
        defs: Vec::new(),
    };
    let mut files: Vec<Contents<'m, 'd>> = (0..model.namespaces.len()).map(empty).collect();
    let mut is_placed = vec![false; model.defs.len()];
    let mut place = |file: &mut Contents<'m, 'd>, mut pending: Vec<DefId>| {
        pending.reverse();
        while let Some(id) = pending.pop() {
            if model.defs[id].namespace == file.namespace
                && !std::mem::replace(&mut is_placed[id], true)
            {
                file.defs.push((file.routes.len(), id));
                pending.extend(model.defs[id].body.ids().into_iter().rev());
            }
        }
    };
    for route in &model.routes {
        files[route.namespace].routes.push(route);
        place(&mut files[route.namespace], route.ids());
    }
    for (id, def) in model.defs.iter().enumerate().filter(|(_, def)| def.is_live) {
        place(&mut files[def.namespace], vec![id]);
    }
    files
}

impl<'m, 'd> StoneWriter<'m, 'd> {
    fn file(&mut self, contents: &Contents<'m, 'd>) -> String {
        let namespace = &self.model.namespaces[self.namespace];
        self.comments(&namespace.notes, 0);
        self.out.extend(["namespace ", &namespace.name, "\n"]);
        self.notes(&[], &namespace.notes, 1);
        let mut text = std::mem::take(&mut self.out);
        for (name, parameters) in &namespace.annotation_types {
            self.out.extend(["\nannotation_type ", name, "\n"]);
            self.doc("Restored from its uses.", 1);
            for (name, ty) in parameters {
                self.start(1, name);
                self.out.push(' ');
                self.ty(&super::restore::finish_inferred(ty), 1);
                self.out.push('\n');
            }
        }
        for (name, annotation) in &namespace.annotations {
            self.out.extend(["\nannotation ", name, " = "]);
            self.qualified(&annotation.name);
            self.arguments(&annotation.args, 0);
        }
        let mut written = 0;
        for &(routes_before, id) in &contents.defs {
            contents.routes[written..routes_before]
                .iter()
                .for_each(|route| self.route(route));
            written = routes_before;
            self.definition(&self.model.defs[id]);
        }
        contents.routes[written..]
            .iter()
            .for_each(|route| self.route(route));
        text.extend(self.imports.iter().flat_map(|name| ["import ", name, "\n"]));
        text + &self.out
    }

    /// Starts a line at indentation level `depth`.
    fn start(&mut self, depth: usize, text: &str) {
        self.out.extend(std::iter::repeat_n(INDENT, depth));
        self.out.push_str(text);
    }

    /// Writes annotations and a doc. `implied` lists the annotations that the body requires.
    fn notes(&mut self, implied: &[(&'static str, Option<&str>)], notes: &'m Notes, depth: usize) {
        for (name, argument) in implied {
            self.start(depth, "@");
            self.qualified(name);
            self.arguments(
                &Vec::from_iter(argument.map(|text| (String::new(), text.into()))),
                depth,
            );
        }
        for Annotation { name, args } in &notes.annotations {
            self.start(depth, "@");
            self.qualified(name);
            self.arguments(args, depth);
        }
        self.doc(&notes.doc, depth);
    }

    fn definition(&mut self, def: &'m Def<'d>) {
        self.out.push('\n');
        self.comments(&def.notes, 0);
        let keyword = match &def.body {
            Body::Alias(target) => {
                self.out.extend(["alias ", &def.name, " = "]);
                self.ty(target, 0);
                self.out.push('\n');
                return self.notes(&[], &def.notes, 1);
            }
            Body::Union(union) if union.style == Style::Choice => return self.choice(def, union),
            Body::Struct(_) => "struct ",
            Body::Union(union) if union.style.is_enum() => {
                ["enum ", "enum_closed "][usize::from(union.is_closed)]
            }
            Body::Union(union) => ["union ", "union_closed "][usize::from(union.is_closed)],
        };
        self.out.extend([keyword, &def.name]);
        if let Some(parent) = def.body.parent() {
            self.out.push_str(" extends ");
            self.ty(&Ty::Named(parent), 0);
        }
        self.out.push('\n');
        let heading_end = self.out.len();
        self.notes(&self.implied(&def.body), &def.notes, 1);
        if let Some(subtypes) = def.body.subtypes() {
            self.start(
                1,
                if subtypes.is_closed {
                    "union_closed\n"
                } else {
                    "union\n"
                },
            );
            subtypes
                .entries
                .iter()
                .for_each(|entry| self.member(entry, 2));
        }
        if self.out.len() == heading_end && def.body.members().is_empty() {
            // A definition needs at least one line.
            self.start(
                1,
                if self.model.namespaces[self.namespace].is_restored {
                    "\"\"\n"
                } else {
                    "\"No members of its own.\"\n"
                },
            );
        } else if !def.notes.doc.is_empty() || def.body.subtypes().is_some() {
            self.out.push('\n');
        }
        def.body
            .members()
            .iter()
            .for_each(|member| self.member(member, 1));
        for example in def.examples.iter().map(|id| &self.model.examples[*id]) {
            self.out.extend([INDENT, "example ", &example.label, "\n"]);
            self.doc(
                if example.entries.is_empty() {
                    ""
                } else {
                    &example.doc
                },
                2,
            );
            self.entries(&example.entries);
        }
    }

    fn choice(&mut self, def: &'m Def<'d>, choice: &Union<'d>) {
        self.out.extend(["alias ", &def.name]);
        for (at, member) in choice.tags.iter().enumerate() {
            self.out.push_str(if at == 0 { " = " } else { " | " });
            // A plain `other` would make the choice open.
            if let Ty::Named(id) = member.ty
                && self.model.defs[id].name == CATCH_ALL
                && self.model.defs[id].namespace == self.namespace
            {
                self.out
                    .extend([&self.model.namespaces[self.namespace].name, "."]);
            }
            self.ty(&member.ty, 0);
        }
        if !choice.is_closed {
            self.out.extend([" | ", CATCH_ALL]);
        }
        self.out.push('\n');
        self.notes(&[], &def.notes, 1);
    }

    /// The `json` annotations that a body requires, except those that are inherited or the default.
    fn implied(&self, body: &Body<'d>) -> Vec<(&'static str, Option<&'d str>)> {
        let required = |body: &Body<'d>| match body {
            Body::Struct(Struct {
                is_closed,
                subtypes,
                ..
            }) => {
                let tag = subtypes
                    .as_ref()
                    .map(|subtypes| ("json.Tag", Some(subtypes.key)));
                tag.into_iter()
                    .chain(is_closed.then_some(("json.Closed", None)))
                    .collect()
            }
            Body::Union(Union {
                style: Style::Tagged(key),
                ..
            }) => vec![("json.Tag", Some(*key))],
            Body::Union(Union {
                style: Style::Enum, ..
            }) => vec![("json.Enum", None)],
            Body::Union(Union {
                style: Style::Untagged,
                ..
            }) => vec![("json.Untagged", None)],
            Body::Alias(_) | Body::Union(_) => Vec::new(),
        };
        let default = || vec![("json.Tag", Some(TAG_KEY))];
        let inherited = body
            .parent()
            .map_or_else(default, |parent| required(&self.model.defs[parent].body));
        required(body)
            .into_iter()
            .filter(|annotation| !inherited.contains(annotation))
            .collect()
    }

    fn member(&mut self, member: &'m Member<'d>, depth: usize) {
        self.comments(&member.notes, depth);
        self.start(depth, &member.name);
        if member.ty != Ty::Void {
            self.out.push(' ');
            self.ty(&member.ty, depth);
        }
        match &member.default {
            Some(default) => {
                self.out.push_str(" = ");
                self.literal(default, depth);
            }
            None if member.is_optional && !self.model.resolve(&member.ty).1 => self.out.push('?'),
            None => {}
        }
        self.out.push('\n');
        self.notes(&[], &member.notes, depth + 1);
    }

    fn entries(&mut self, entries: &[(String, Literal)]) {
        for (name, value) in entries {
            self.start(2, name);
            self.out.push_str(" = ");
            self.literal(value, 2);
            self.out.push('\n');
        }
    }

    fn route(&mut self, route: &'m Route<'d>) {
        self.out.push('\n');
        self.comments(&route.notes, 0);
        self.out.extend(["route ", &route.name]);
        self.out
            .extend((route.version != 1).then(|| format!(":{}", route.version)));
        let types = &route.types[..if route.omits_error { 2 } else { 3 }];
        for (before, ty) in [" (", ", ", ", "].into_iter().zip(types) {
            self.out.push_str(before);
            self.ty(ty, 0);
        }
        self.out.push_str(if route.is_deprecated {
            ") deprecated"
        } else {
            ")"
        });
        self.out.extend(
            route
                .successor
                .into_iter()
                .flat_map(|successor| [" by ", successor]),
        );
        self.out.push('\n');
        if let Some(binding) = &route.binding {
            let path = Literal::Text(self.path(binding, &route.types[0]));
            let mut args = vec![
                (String::new(), binding.method.as_str().into()),
                (String::new(), path),
            ];
            args.extend(
                (binding.status != 200)
                    .then(|| ("status".to_owned(), u64::from(binding.status).into())),
            );
            let also = binding.also.iter().map(|it| u64::from(*it).into());
            let also = Literal::List(also.collect());
            args.extend((!binding.also.is_empty()).then(|| ("also".to_owned(), also)));
            self.start(1, "@");
            self.qualified("http.Route");
            self.arguments(&args, 1);
        }
        self.notes(&[], &route.notes, 1);
        if !route.attrs.is_empty() {
            self.start(1, "attrs\n");
            self.entries(&route.attrs);
        }
    }

    fn path(&self, binding: &Binding, argument: &Ty) -> String {
        let ids = self.model.struct_or_union(argument).into_iter();
        let mut fields = ids
            .flat_map(|id| self.model.all_members(id))
            .filter(|_| !binding.names_fields)
            .map(|field| field.wire.as_ref().unwrap_or(&field.name));
        let segment = |segment: &Segment| match segment {
            Segment::Text(text) => text.clone(),
            Segment::Parameter(name) => format!("{{{}}}", fields.next().unwrap_or(name)),
        };
        binding.path.segments.iter().map(segment).collect()
    }
}
