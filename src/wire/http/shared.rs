//! The parts of plans that depend only on a type. They are made once and shared, so that many
//! routes with one wide struct or union do not cost the product of the two numbers.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::hash::Hash;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use rustc_hash::FxHashMap;

use super::Message;
use super::media::FileHolders;
use super::security::Schemes;
use super::settings::Settings;
use super::statuses::Narrowest;
use crate::ir::builtin::StatusRange;
use crate::ir::{FieldId, Type, TypeId};
use crate::source::Span;
use crate::wire::{Shape, Wire};

/// A struct with up to this many fields is laid out for each route, so that each reports its own
/// errors.
const NARROW: usize = 32;

/// The tags of an error that are sent with one status.
pub(super) type Tags<'a> = Arc<[Cow<'a, str>]>;

/// What decides how a struct is laid out, apart from the struct itself.
#[derive(PartialEq, Eq, Hash)]
pub(super) enum Layout {
    Request {
        method: String,
        path_names: Vec<String>,
    },
    Response,
}

/// The parts that have been made so far.
#[derive(Default)]
pub(crate) struct SharedParts<'a> {
    tags: Mutex<FxHashMap<TypeId, BTreeMap<StatusRange, Tags<'a>>>>,
    messages: Mutex<FxHashMap<(TypeId, Layout), Message<'a>>>,
    placed_fields: Mutex<FxHashMap<TypeId, Option<FieldId>>>,
    narrowest: Mutex<FxHashMap<TypeId, Arc<Narrowest>>>,
    fields_laid_out: AtomicUsize,
    pub(super) schemes: OnceLock<Schemes<'a>>,
    /// Those of each namespace.
    pub(super) settings: OnceLock<Vec<Settings<'a>>>,
    pub(super) file_holders: OnceLock<FileHolders>,
}

impl SharedParts<'_> {
    /// The fields of wide structs in all the layouts so far. Routes whose paths name different
    /// fields cannot share a layout.
    pub(super) fn fields_laid_out(&self) -> usize {
        self.fields_laid_out.load(Ordering::Relaxed)
    }

    /// Counts the fields of a struct that one more route has gone through, if it is wide.
    pub(super) fn count_fields(&self, width: usize) {
        if width > NARROW {
            self.fields_laid_out.fetch_add(width, Ordering::Relaxed);
        }
    }
}

impl<'a> Wire<'a> {
    /// The tags of an error type by their status. There are none unless it is a union.
    pub(super) fn tags_by_status(&self, id: TypeId) -> BTreeMap<StatusRange, Tags<'a>> {
        let Shape::Union(union) = self.shape(id) else {
            return BTreeMap::new();
        };
        cached(&self.shared.tags, id, || {
            let mut by_status: BTreeMap<StatusRange, Vec<Cow<'a, str>>> = BTreeMap::new();
            for member in &union.members {
                let tags = by_status.entry(self.status_range(member.field));
                tags.or_default().push(member.tag.clone());
            }
            let shared = by_status.into_iter();
            shared.map(|(status, tags)| (status, tags.into())).collect()
        })
    }

    /// Which of a union's ranges wins each status.
    pub(super) fn narrowest(&self, id: TypeId) -> Arc<Narrowest> {
        cached(&self.shared.narrowest, id, || {
            let tags = self.api.all_fields(id);
            Arc::new(Narrowest::of(tags.map(|tag| self.status_range(tag))))
        })
    }

    /// The first field of a struct that an `http` annotation gives a place.
    pub(super) fn first_placed_field(&self, id: TypeId) -> Option<FieldId> {
        let properties = &self.shape(id).record()?.properties;
        cached(&self.shared.placed_fields, id, || {
            let mut fields = properties.iter().map(|property| property.field);
            fields.find(|field| self.api[*field].notes.placement().is_some())
        })
    }

    /// The message for a struct that the spec writes at `span`. For a wide struct, `make` is called
    /// only by the first route that has this layout.
    pub(super) fn shared_message(
        &self,
        (ty, span): (&'a Type, Span),
        layout: Layout,
        make: impl FnOnce() -> Message<'a>,
    ) -> Message<'a> {
        let width = |id: TypeId| self.shape(id).record().map_or(0, |it| it.properties.len());
        let Some(id) = self.api.type_behind(ty).filter(|id| width(*id) > NARROW) else {
            return make();
        };
        let message = cached(&self.shared.messages, (id, layout), || {
            self.shared.count_fields(width(id));
            make()
        });
        Message {
            ty,
            span,
            ..message
        }
    }
}

fn cached<K: Hash + Eq, V: Clone>(
    cache: &Mutex<FxHashMap<K, V>>,
    key: K,
    make: impl FnOnce() -> V,
) -> V {
    let mut cache = cache.lock().unwrap_or_else(PoisonError::into_inner);
    cache.entry(key).or_insert_with(make).clone()
}
