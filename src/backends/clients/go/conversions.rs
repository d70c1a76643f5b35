//! The methods that convert a struct to each of its ancestors, such as `AsParent`.

use serde::Serialize;

use super::fields::fields_of;
use super::file::GoFile;
use super::layout::Part;
use super::literals::key_values;
use super::naming::free_name;
use crate::backends::clients::names::Scope;
use crate::ir::{FieldId, Named, TypeId};

/// A method that copies the fields which a struct shares with an ancestor.
#[derive(Serialize)]
pub(super) struct Conversion {
    name: String,
    target: String,
    /// The calls that convert through the nearest ancestor, if the target is a further one. Copying
    /// the fields for every ancestor would make the code grow with the cube of a chain's length.
    calls: Option<String>,
    /// The `Key: value` pairs of the copy. The built-in template needs them only without `calls`.
    fields: String,
}

impl GoFile<'_, '_> {
    /// The method that the interface of a struct with subtypes requires.
    pub(super) fn base_conversion(&self, id: TypeId) -> Conversion {
        Conversion {
            name: self.layout.base_method(id).to_owned(),
            target: self.part(id, Part::Base),
            calls: None,
            fields: String::new(),
        }
    }

    /// A conversion to each of `ancestors`, nearest first, with names that are free in `scope`.
    /// With `always_copies`, they all have `fields`, which a user's template may print.
    pub(super) fn conversions(
        &self,
        ancestors: &[TypeId],
        scope: &mut Scope,
        always_copies: bool,
    ) -> Vec<Conversion> {
        let Some((&nearest, further)) = ancestors.split_first() else {
            return Vec::new();
        };
        let names = self.conversion_names(ancestors, scope);
        let mut nearest_scope = self.field_scope(&self.fields_of_type(nearest));
        let onward = self.conversion_names(further, &mut nearest_scope);
        let through_nearest = |name: &String| Some(format!("{}().{name}()", names[0]));
        let all_calls = std::iter::once(None).chain(onward.iter().map(through_nearest));
        let conversion = |((&id, name), calls): ((&TypeId, &String), Option<String>)| Conversion {
            name: name.clone(),
            target: match self.model.api[id].subtypes {
                Some(_) => self.part(id, Part::Base),
                None => self.reference(Named::Type(id)),
            },
            fields: match calls.is_none() || always_copies {
                true => self.copied_fields(id),
                false => String::new(),
            },
            calls,
        };
        let named = ancestors.iter().zip(&names);
        named.zip(all_calls).map(conversion).collect()
    }

    /// The scope of a struct's methods, in which its fields' names are taken.
    pub(super) fn field_scope(&self, fields: &[FieldId]) -> Scope {
        let mut scope = Scope::default();
        for field in fields {
            scope.take(self.model.member_name(*field));
        }
        scope
    }

    fn conversion_names(&self, ancestors: &[TypeId], scope: &mut Scope) -> Vec<String> {
        let wanted = |id: TypeId| match self.model.api[id].subtypes {
            Some(_) => self.layout.base_method(id).to_owned(),
            None => ["As", self.model.type_name(Named::Type(id))].concat(),
        };
        let names = ancestors.iter().map(|id| free_name(scope, wanted(*id)));
        names.collect()
    }

    fn fields_of_type(&self, id: TypeId) -> Vec<FieldId> {
        let record = self.model.wire.shape(id).record();
        record.map(fields_of).unwrap_or_default()
    }

    fn copied_fields(&self, ancestor: TypeId) -> String {
        let fields = self.fields_of_type(ancestor).into_iter();
        let names = fields.map(|id| self.model.member_name(id));
        key_values(names.map(|name| (name, Some(["x.", name].concat()))))
    }
}
