//! Short descriptions of a definition, for hovers, completions and symbols: its signature, its doc
//! and its kind.

use gen_lsp_types::SymbolKind;

use super::analysis::Analysis;
use crate::backends::markdown::{self, Markup};
use crate::ir::{Api, CATCH_ALL, Doc, Entity, Named, NamespaceId, Notes, Type, TypeKind, Value};
use crate::parser::tokens::{Kind, Tokens};
use crate::source::{FileKind, Span};
use crate::support::limits::HOVER_LINES;
use crate::support::text::clip;
use crate::wire::http::Credential;

/// The annotations and the doc of `entity`, if it is of a kind that has both.
pub(super) fn notes(api: &Api, entity: Entity) -> Option<&Notes> {
    Some(match entity {
        Entity::Namespace(id) => &api[id].notes,
        Entity::Type(id) | Entity::Subtype(id) => &api[id].notes,
        Entity::Alias(id) if let Some(it) = api.expansion_named_by(id) => &api[it].notes,
        Entity::Alias(id) => &api[id].notes,
        Entity::Route(id) => &api[id].notes,
        Entity::AnnotationType(id) => &api[id].notes,
        Entity::Field(id) => &api[id].notes,
        Entity::Annotation(_) | Entity::Example(_) | Entity::Parameter(..) => return None,
        Entity::Scheme(_) | Entity::Scope(..) => return None,
    })
}

/// The rendered doc of `entity`. An `annotation` declaration gets the doc of its annotation type.
pub(super) fn doc(api: &Api, entity: Entity, is_markdown: bool) -> Option<String> {
    let doc = match entity {
        Entity::Scheme(id) => {
            let credential = Credential {
                scheme: api.scheme(id)?,
                preset: None,
            };
            let text = format!("Callers send {}.", credential.description());
            return Some(plain_text(&text, is_markdown));
        }
        Entity::Scope(id, at) => {
            let (_, text) = &api.scheme(id)?.scopes()[at as usize];
            return (!text.is_empty()).then(|| plain_text(text, is_markdown));
        }
        Entity::Example(id) => &api[id].doc,
        Entity::Annotation(id) => &api[api[id].value.as_ref()?.kind].notes.doc,
        _ => &notes(api, entity)?.doc,
    };
    Some(render(api, doc.as_ref()?, is_markdown))
}

/// Text that is not a doc, and so has no markup.
fn plain_text(text: &str, is_markdown: bool) -> String {
    match is_markdown {
        true => markdown::escape(text),
        false => text.to_owned(),
    }
}

/// Renders a doc as Markdown or as plain text.
fn render(api: &Api, doc: &Doc, is_markdown: bool) -> String {
    markdown::render(
        api,
        doc,
        if is_markdown {
            Markup::Rendered
        } else {
            Markup::Plain
        },
    )
}

/// True if `entity` is deprecated, by keyword or by annotation.
pub(super) fn is_deprecated(api: &Api, entity: Entity) -> bool {
    matches!(entity, Entity::Route(id) if api[id].deprecated)
        || notes(api, entity)
            .is_some_and(|notes| notes.is_deprecated() || notes.replaced_by().is_some())
}

/// The namespace that declares `entity`, or `None` if it is not a top-level definition.
pub(super) fn namespace_of(api: &Api, entity: Entity) -> Option<NamespaceId> {
    Some(match entity {
        Entity::Type(id) => api[id].namespace,
        Entity::Alias(id) => api[id].namespace,
        Entity::Route(id) => api[id].namespace,
        Entity::AnnotationType(id) => api[id].namespace,
        Entity::Annotation(id) => api[id].namespace,
        _ => return None,
    })
}

/// The name of `entity` as a spec writes it, which for a route includes the version.
pub(super) fn label(api: &Api, entity: Entity) -> String {
    if let Entity::Route(id) = entity {
        api[id].label()
    } else {
        api.entity_name(entity).to_owned()
    }
}

/// The protocol's symbol kind that is closest to `entity`.
pub(super) fn kind(api: &Api, entity: Entity) -> SymbolKind {
    match entity {
        Entity::Namespace(_) => SymbolKind::Namespace,
        Entity::Type(id) if api[id].is_struct() => SymbolKind::Struct,
        Entity::Type(id) if api[id].is_choice() => SymbolKind::Class,
        Entity::Type(_) => SymbolKind::Enum,
        Entity::Parameter(..) => SymbolKind::TypeParameter,
        Entity::Alias(_) => SymbolKind::Class,
        Entity::Route(_) => SymbolKind::Function,
        Entity::AnnotationType(_) => SymbolKind::Interface,
        Entity::Field(id) if api[id].owner.is_none_or(|owner| api[owner].is_struct()) => {
            SymbolKind::Field
        }
        Entity::Field(_) | Entity::Subtype(_) | Entity::Scope(..) => SymbolKind::EnumMember,
        Entity::Annotation(_) | Entity::Example(_) | Entity::Scheme(_) => SymbolKind::Constant,
    }
}

/// The first line of the declaration of `entity`, shortened if it is long.
pub(super) fn signature(analysis: &Analysis, entity: Entity) -> String {
    let api = analysis.api();
    let name = clip(api.entity_name(entity));
    let qualified = namespace_of(api, entity).map_or(name.clone(), |namespace| {
        format!("{}.{name}", api[namespace].name)
    });
    let ty =
        |ty: &Type, span: Span| written(analysis, span).unwrap_or_else(|| clip(&api.describe(ty)));
    match entity {
        Entity::Namespace(_) => format!("namespace {name}"),
        Entity::Type(id) if api[id].is_choice() => {
            let members = api[id].fields.iter().map(|id| &api[*id]);
            let mut shown: Vec<String> = members
                .take(HOVER_LINES)
                .map(|it| ty(&it.ty, it.type_span))
                .collect();
            shown.extend((api[id].fields.len() > HOVER_LINES).then(|| "...".to_owned()));
            shown.extend((api[id].kind == TypeKind::Union).then(|| CATCH_ALL.to_owned()));
            format!("alias {qualified} = {}", shown.join(" | "))
        }
        Entity::Type(id) => {
            let parent = api[id]
                .parent
                .map(|parent| format!(" extends {}", api.qualified(Named::Type(parent))));
            let params = &api[id].params;
            let params = (!params.is_empty()).then(|| format!("({})", clip(&params.join(", "))));
            format!(
                "{} {qualified}{}{}",
                api[id].keyword(),
                params.unwrap_or_default(),
                parent.unwrap_or_default()
            )
        }
        Entity::Parameter(..) => name,
        Entity::Alias(id) if api[api[id].namespace].is_builtin => format!("alias {qualified}"),
        Entity::Alias(id) => format!(
            "alias {qualified} = {}",
            ty(&api[id].target, api[id].type_span)
        ),
        Entity::Route(id) => {
            let route = &api[id];
            let types = [&route.arg, &route.result, &route.error]
                .into_iter()
                .zip(route.type_spans)
                .take(if route.omits_error { 2 } else { 3 });
            let types: Vec<String> = types.map(|(of, span)| ty(of, span)).collect();
            let mut line = format!("route {} ({})", route.label(), types.join(", "));
            line.extend(route.deprecated.then_some(" deprecated"));
            line.extend(
                route
                    .deprecated_by
                    .map(|by| format!(" by {}", api[by].label())),
            );
            line
        }
        Entity::AnnotationType(id) => format!("annotation_type {}", api.annotation_name(id)),
        Entity::Annotation(id) => {
            let call = api[id]
                .value
                .as_ref()
                .and_then(|value| written(analysis, value.span));
            format!(
                "annotation {qualified}{}",
                call.map(|call| format!(" = {call}")).unwrap_or_default()
            )
        }
        Entity::Field(id) if let Some(value) = &api[id].value => {
            format!("{name} = {}", literal(api, &value.to_value()))
        }
        Entity::Field(id) if matches!(api[id].ty, Type::Void) => name,
        Entity::Field(id) => {
            let default = api[id]
                .default
                .as_ref()
                .map(|default| format!(" = {}", literal(api, default)));
            // The text of a copy's type is its original's, which may be a parameter or lack a `?`.
            let shown = match api[id].is_copy {
                true => clip(&api.describe(&api[id].ty)),
                false => ty(&api[id].ty, api[id].type_span),
            };
            format!("{name} {shown}{}", default.unwrap_or_default())
        }
        Entity::Example(_) => format!("example {name}"),
        Entity::Scheme(id) => {
            let declared = api[id].definition.and_then(|it| api[it].value.as_ref());
            let call = written(analysis, declared.unwrap_or(&api[id]).span);
            let short = || format!("{}(\"{name}\")", api.annotation_name(api[id].kind));
            format!("@{}", call.unwrap_or_else(short))
        }
        Entity::Scope(id, _) => {
            let scheme = clip(api.entity_name(Entity::Scheme(id)));
            format!("@http.Auth(\"{scheme}\", scopes=[\"{name}\"])")
        }
        Entity::Subtype(child) => format!("{name} {}", api[child].name),
    }
}

fn literal(api: &Api, value: &Value) -> String {
    clip(&match value {
        Value::Tag(tag) => api[*tag].name.clone(),
        Value::CatchAll => CATCH_ALL.to_owned(),
        Value::Member(_, inner) => literal(api, inner),
        Value::List(items) => {
            let items: Vec<String> = items.iter().map(|item| literal(api, item)).collect();
            format!("[{}]", items.join(", "))
        }
        Value::Map(entries) => {
            let pair = |(key, value): &(String, Value)| {
                format!(
                    "{}: {}",
                    serde_json::Value::from(&**key),
                    literal(api, value)
                )
            };
            format!(
                "{{{}}}",
                entries.iter().map(pair).collect::<Vec<_>>().join(", ")
            )
        }
        _ => api.plain_json(value).to_json().to_string(),
    })
}

/// The source text of a type or an annotation, joined into one line. `None` in a saved IR, which
/// has no Stone text.
pub(super) fn written(analysis: &Analysis, span: Span) -> Option<String> {
    const MAX_TOKENS: usize = 64;
    let text = Some(analysis.text(span))
        .filter(|_| analysis.compilation.sources[span.file].kind != FileKind::SavedIr)?;
    let mut line = String::new();
    for token in Tokens::lenient(text)
        .filter(|token| token.kind != Kind::Comment)
        .take(MAX_TOKENS)
    {
        if token.kind == Kind::Close {
            line.truncate(line.strip_suffix(", ").unwrap_or(&line).len());
        }
        line.extend([
            clip(token.text).replace('\n', " ").as_str(),
            if matches!(token.text, "," | ":") {
                " "
            } else {
                ""
            },
        ]);
    }
    Some(line)
}
