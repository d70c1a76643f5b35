//! Gives the two routes of an operation that can stream their own arguments. The field that
//! switches between them leaves the struct that both had, and is a constant in one that extends it.

use rustc_hash::FxHashMap;

use crate::import::model::{Body, DefId, Member, Model, Origin, Struct, Switch, Ty};
use crate::import::notes::{Literal, Notes};
use crate::support::limits::CHAIN;

/// Splits the arguments. A route with a switch is followed by the one that streams.
pub(super) fn split(model: &mut Model<'_>) {
    let switched =
        (model.routes.iter().enumerate()).filter_map(|(at, it)| Some((at, it.switch.clone()?)));
    let switched: Vec<(usize, Switch)> = switched.collect();
    if switched.is_empty() {
        return;
    }
    let mut uses = vec![0_usize; model.defs.len()];
    let of_defs = model
        .defs
        .iter()
        .filter(|it| it.is_live)
        .flat_map(|it| it.body.ids());
    let of_routes = model.routes.iter().flat_map(|it| it.ids());
    of_defs.chain(of_routes).for_each(|id| uses[id] += 1);
    let mut groups: indexmap::IndexMap<(Ty, String), Vec<(usize, Switch)>> = Default::default();
    let mut bodies = FxHashMap::default();
    for (at, switch) in switched {
        let argument = &model.routes[at].types[0];
        let body = body_with(model, argument, &switch.key);
        let holder = body.map_or(argument, |(id, field)| {
            &model.defs[id].body.members()[field].ty
        });
        let group = groups.entry((holder.clone().without_null(), switch.key.clone()));
        group.or_default().push((at, switch));
        bodies.extend(body.map(|it| (at, it)));
    }
    for ((holder, key), routes) in groups {
        // A body's field is one use, and the arguments of two routes are two.
        let own_uses = routes
            .iter()
            .map(|it| if bodies.contains_key(&it.0) { 1 } else { 2 });
        let Some((base, field)) = without(model, &holder, &key, own_uses.sum(), &uses) else {
            continue;
        };
        let switch = routes[0].1.clone();
        let on = with_constant(model, base, &field, switch.on, "Stream");
        let off = (switch.off).map(|value| with_constant(model, base, &field, value, "Whole"));
        for (at, _) in routes {
            match bodies.get(&at) {
                Some(&body) => {
                    split_body(model, at, body, [off.unwrap_or(base), on], off.is_some())
                }
                None => {
                    let is_empty =
                        field.place.is_some() && model.all_members(base).next().is_none();
                    model.routes[at + 1].types[0] = Ty::Named(on);
                    model.routes[at].types[0] = Ty::Named(off.unwrap_or(base));
                    if is_empty
                        && off.is_none()
                        && matches!(model.defs[base].origin, Origin::Route { .. })
                    {
                        (model.routes[at].types[0], model.defs[base].is_live) = (Ty::Void, false);
                        model.defs[on].origin = Origin::ROUTE;
                        model.defs[on].notes = media_type_of(model, &Ty::Named(base));
                        set_parent(model, on, None);
                    }
                }
            }
        }
    }
}

/// The argument's struct and the position of its `http.Body` field, if `key` is in that body.
fn body_with(model: &Model<'_>, argument: &Ty, key: &str) -> Option<(DefId, usize)> {
    let id = model.plain_struct(argument)?;
    let has_key = |id: DefId| {
        model
            .all_members(id)
            .any(|it| it.wire.as_deref() == Some(key))
    };
    let mut fields = model.defs[id].body.members().iter();
    let at = fields.position(|it| it.notes.has("http.Body"))?;
    (!has_key(id)).then_some((id, at))
}

/// A struct like `holder` but without the field `key`, and that field. It is `holder` itself if
/// that has only `own_uses`, and otherwise a new one.
fn without<'d>(
    model: &mut Model<'d>,
    holder: &Ty,
    key: &str,
    own_uses: usize,
    uses: &[usize],
) -> Option<(DefId, Member<'d>)> {
    let id = model.plain_struct(holder)?;
    let is_switch = |field: &Member<'_>| field.wire.as_deref() == Some(key);
    // An alias that only gave these routes' body its media type is no longer needed.
    if let Ty::Named(alias) = *holder
        && alias != id
        && uses[alias] == own_uses
        && matches!(model.defs[alias].origin, Origin::Route { .. })
    {
        model.defs[alias].is_live = false;
    }
    let mut chain: Vec<DefId> = model.ancestry(id).collect();
    let depth =
        (chain.iter()).position(|it| model.defs[*it].body.members().iter().any(is_switch))?;
    chain.truncate(depth + 1);
    let owner = chain[depth];
    let is_private = *holder == Ty::Named(id)
        && uses[id] == own_uses
        && chain[1..].iter().all(|it| uses[*it] == 1)
        && !chain.iter().any(|it| model.defs[*it].is_fixed());
    if is_private && let Body::Struct(record) = &mut model.defs[owner].body {
        let field = record
            .fields
            .remove(record.fields.iter().position(is_switch)?);
        if let Ty::Named(values) = field.ty.clone().without_null()
            && uses[values] == 1
        {
            model.defs[values].is_live = false;
        }
        return Some((id, field));
    }
    let all = chain
        .iter()
        .rev()
        .flat_map(|it| model.defs[*it].body.members());
    let (mut found, fields): (Vec<_>, Vec<_>) = all.cloned().partition(is_switch);
    let (field, notes) = (found.pop()?, media_type_of(model, holder));
    let base = extend(model, id, fields, "");
    set_parent(model, base, model.defs[owner].body.parent());
    if model.defs[base].origin == Origin::ROUTE {
        let stem = model.defs[id].name.trim_end_matches("Request");
        model.defs[base].name = format!("{stem}Arg");
    }
    let has_it_itself = owner == id && *holder == Ty::Named(id);
    // The struct's other users keep the field, and inherit the rest.
    if has_it_itself && let Body::Struct(record) = &mut model.defs[id].body {
        (record.parent, record.fields) = (Some(base), vec![field.clone()]);
    }
    model.defs[base].notes = notes;
    Some((base, field))
}

/// Notes with only the `http.MediaType` of `ty`, if it has one.
fn media_type_of(model: &Model<'_>, ty: &Ty) -> Notes {
    let named = |ty: &Ty| match ty.clone().without_null() {
        Ty::Named(id) => Some(id),
        _ => None,
    };
    let next = |id: &DefId| match &model.defs[*id].body {
        Body::Alias(target) => named(target),
        body => body.parent(),
    };
    let ids = std::iter::successors(named(ty), next).take(CHAIN);
    let mut all = ids.flat_map(|id| &model.defs[id].notes.annotations);
    Notes {
        annotations: Vec::from_iter(all.find(|it| it.name == "http.MediaType").cloned()),
        ..Notes::default()
    }
}

/// A struct that extends `base` with `field` as the constant `value`.
fn with_constant<'d>(
    model: &mut Model<'d>,
    base: DefId,
    field: &Member<'d>,
    value: Literal,
    word: &str,
) -> DefId {
    let is_place = |name: &str| matches!(name, "http.Query" | "http.Form");
    let mut notes = Notes::default();
    for annotation in field
        .notes
        .annotations
        .iter()
        .filter(|it| is_place(&it.name))
    {
        notes.annotate(&annotation.name, []);
    }
    let constant = Member {
        name: field.name.clone(),
        wire: field.wire.clone(),
        place: field.place,
        ty: Ty::Const(value),
        notes,
        ..Member::default()
    };
    extend(model, base, vec![constant], word)
}

/// Defines a struct that extends `parent`. With the word `Stream`, `AskArg` gives `AskStreamArg`.
fn extend<'d>(model: &mut Model<'d>, parent: DefId, fields: Vec<Member<'d>>, word: &str) -> DefId {
    let record = Struct {
        parent: Some(parent),
        fields,
        is_closed: matches!(
            model.defs[parent].body,
            Body::Struct(Struct {
                is_closed: true,
                ..
            })
        ),
        subtypes: None,
    };
    let id = model.define_inside(parent, word, Body::Struct(record));
    let def = &model.defs[parent];
    if !matches!(def.origin, Origin::Inline { .. }) {
        let mut ends = ["Arg", "Request", "Body", "Params", ""].into_iter();
        let name = ends.find_map(|end| Some(format!("{}{word}{end}", def.name.strip_suffix(end)?)));
        (model.defs[id].name, model.defs[id].origin) = (name.unwrap_or_default(), Origin::ROUTE);
    }
    id
}

fn set_parent(model: &mut Model<'_>, id: DefId, parent: Option<DefId>) {
    if let Body::Struct(record) = &mut model.defs[id].body {
        record.parent = parent;
    }
}

/// Gives the route `at` and the next one their `bodies`. Their parameters go to a shared parent.
fn split_body(
    model: &mut Model<'_>,
    at: usize,
    (argument, position): (DefId, usize),
    bodies: [DefId; 2],
    both_need_one: bool,
) {
    let Body::Struct(record) = &mut model.defs[argument].body else {
        return;
    };
    let field = record.fields.remove(position);
    let has_parameters = !record.fields.is_empty();
    for (step, word) in ["", "Stream"].into_iter().enumerate() {
        let field = Member {
            ty: Ty::Named(bodies[step]),
            is_optional: field.is_optional && step == 0 && !both_need_one,
            ..field.clone()
        };
        let id = extend(model, argument, vec![field], word);
        set_parent(model, id, has_parameters.then_some(argument));
        model.routes[at + step].types[0] = Ty::Named(id);
    }
    let def = &mut model.defs[argument];
    def.name = format!(
        "{}Parameters",
        def.name.strip_suffix("Arg").unwrap_or(&def.name)
    );
    def.is_live = has_parameters;
}
