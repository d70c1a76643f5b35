//! Adapts docs to stone's objects. The host takes a doc from where it is written, unless it has an
//! empty span, as each doc gets that is changed here.

use crate::ir::*;
use crate::source::Span;

/// Turns the references that stone could not follow into plain code. It looks them up in the
/// namespace that has the doc, among the structs and unions.
pub(super) fn rewrite_references(api: &mut Api) {
    let is_newer =
        |def: &TypeDef| def.is_enum() || !def.params.is_empty() || !def.copied_from.is_empty();
    if !api.types.values().any(is_newer) {
        return;
    }
    // `copied_to` is the namespace of a doc that may be written in another.
    let rewritten = |api: &Api, notes: &Notes, copied_to: Option<NamespaceId>| {
        let doc = notes.doc.as_ref()?;
        let (mut text, mut done) = (String::new(), 0);
        for reference in &doc.refs {
            let value = &doc.text[reference.value.clone()];
            let is_elsewhere = |namespace| {
                copied_to.is_some_and(|here| {
                    here != namespace || value.starts_with(&format!("{}.", api[here].name))
                })
            };
            let is_lost = match reference.target {
                DocTarget::Type(id) => api[id].is_enum() || is_elsewhere(api[id].namespace),
                DocTarget::Field(id) => api[id].owner.is_some_and(|it| {
                    value.contains('.') && (api[it].is_enum() || is_elsewhere(api[it].namespace))
                }),
                DocTarget::Route(id) => is_elsewhere(api[id].namespace),
                DocTarget::Link => false,
                DocTarget::Code => {
                    !doc.text[reference.range.clone()].starts_with(":val:")
                        && (copied_to.is_some() || reference.generic.is_some())
                }
            };
            if is_lost {
                text.extend([&doc.text[done..reference.range.start], "`", value, "`"]);
                done = reference.range.end;
            }
        }
        (done > 0).then(|| text + &doc.text[done..])
    };
    macro_rules! rewrite {
        ($arena:ident, $copied_to:expr) => {
            for index in 0..api.$arena.len() {
                let node = &api.$arena[id_at(index)];
                if let Some(text) = rewritten(api, &node.notes, $copied_to(node)) {
                    api.$arena[id_at(index)].notes.doc = Some(unwritten(text));
                }
            }
        };
    }
    rewrite!(namespaces, |_| None);
    rewrite!(routes, |_| None);
    rewrite!(aliases, |it: &Alias| it.is_derived.then_some(it.namespace));
    rewrite!(types, |it: &TypeDef| it
        .expansion
        .as_ref()
        .map(|_| it.namespace));
    rewrite!(fields, |it: &Field| it
        .owner
        .filter(|_| it.is_copy)
        .map(|id| api[id].namespace));
    // The source of an expansion may be an alias that has no doc, and passes on its original's.
    for def in api.types.values_mut().filter(|def| def.expansion.is_some()) {
        def.notes.doc = def.notes.doc.take().map(|doc| unwritten(doc.text));
    }
}

/// Adds a paragraph to a doc.
pub(super) fn add_sentence(notes: &mut Notes, sentence: &str) {
    let text = notes
        .doc_text()
        .map_or(sentence.to_owned(), |text| format!("{text}\n{sentence}"));
    notes.doc = Some(unwritten(text));
}

fn unwritten(text: String) -> Doc {
    Doc {
        text,
        span: Span::default(),
        refs: Vec::new(),
    }
}
