//! Reads the records of the contract, from which stonec leaves out keys that have their default.

use serde_json::Value;

use super::schemas::Schema;

/// A record, with the schemas that its positions refer to.
#[derive(Clone, Copy)]
pub struct Entry {
    pub json: &'static Value,
    pub schemas: &'static [Schema],
}

impl Entry {
    pub fn get(self, key: &str) -> Self {
        let json = &self.json[key];
        Self { json, ..self }
    }

    pub fn optional(self, key: &str) -> Option<Self> {
        Some(self.get(key)).filter(|it| !it.json.is_null())
    }

    pub fn flag(self, key: &str) -> bool {
        self.json[key] == true
    }

    pub fn optional_text(self, key: &str) -> Option<&'static str> {
        self.json[key].as_str()
    }

    pub fn text(self, key: &str) -> &'static str {
        self.optional_text(key).unwrap_or_default()
    }

    /// A value of the spec, which is given as JSON text.
    pub fn value(self, key: &str) -> Option<Value> {
        serde_json::from_str(self.optional_text(key)?).ok()
    }

    pub fn count(self, key: &str) -> Option<usize> {
        let count = self.json[key].as_u64()?;
        Some(count.try_into().unwrap_or(usize::MAX))
    }

    pub fn optional_schema(self, key: &str) -> Option<Schema> {
        self.schemas.get(self.count(key)?).copied()
    }

    pub fn schema(self, key: &str) -> Schema {
        self.optional_schema(key).unwrap_or_else(Schema::unset)
    }

    pub fn list<T>(self, key: &str, read: impl FnMut(Self) -> T) -> Vec<T> {
        let items = self.json[key].as_array().into_iter().flatten();
        items.map(|json| Self { json, ..self }).map(read).collect()
    }

    pub fn texts(self, key: &str) -> Vec<&'static str> {
        self.list(key, |it| it.json.as_str().unwrap_or_default())
    }
}
