//! Warns about the keys of OpenAPI's objects that the import does not read: those that OpenAPI does
//! not define there, and those with a value of the wrong type.

use crate::import::document::Node;
use crate::import::notes::Notes;
use crate::import::schemas::{ValueType, is_keyword};
use crate::support::text::clip;

/// One of OpenAPI's kinds of object.
#[derive(Clone, Copy)]
pub(super) enum Object {
    Document,
    PathItem,
    Operation,
    /// A parameter or a response's header.
    Parameter,
    RequestBody,
    Response,
    MediaType,
    /// How one field of a form is encoded.
    Encoding,
}

impl Object {
    /// What the value of `key` must be, or `None` if the key does not belong here.
    fn takes(self, key: &str, is_v2: bool) -> Option<ValueType> {
        use ValueType::{Anything, Flag, List, Map, Text};
        Some(match (self, key) {
            (Self::MediaType | Self::Encoding, "$ref") => return None,
            (_, "$ref" | "summary" | "description" | "example" | "examples" | "externalDocs") => {
                Anything
            }
            (Self::Document, "openapi" | "swagger" | "info" | "jsonSchemaDialect") => Anything,
            (Self::Document, "$schema" | "$id" | "$self" | "$comment") => Anything,
            (Self::Document, "host" | "basePath") => Text,
            (Self::Document, "paths" | "webhooks" | "components" | "definitions" | "$defs") => Map,
            (Self::Document, "parameters" | "responses" | "securityDefinitions") => Map,
            (Self::Document | Self::Operation, "consumes" | "produces") if is_v2 => List,
            (Self::Document | Self::Operation, "tags" | "security" | "schemes") => List,
            (Self::Document | Self::PathItem | Self::Operation, "servers") => List,
            (Self::PathItem | Self::Operation, "parameters") => List,
            (Self::PathItem, _) if super::METHODS.contains(&key) => Map,
            (Self::Operation, "operationId") => Anything,
            (Self::Operation, "requestBody" | "responses" | "callbacks") => Map,
            (Self::Operation | Self::Parameter, "deprecated") => Flag,
            (Self::Parameter | Self::RequestBody, "required") => Flag,
            (Self::Parameter | Self::RequestBody, "name" | "in") => Anything,
            (Self::Parameter, "allowEmptyValue") => Flag,
            (Self::Parameter | Self::Encoding, "explode" | "allowReserved") => Flag,
            (Self::Parameter | Self::Encoding, "style") => Text,
            (Self::Parameter, "collectionFormat") => Text,
            // In OpenAPI 2, a parameter is its own schema.
            (Self::Parameter, _) if is_v2 && is_keyword(key) => Anything,
            (Self::Parameter, "nullable" | "readOnly") if is_v2 => Anything,
            (Self::Parameter, "schema") if !is_v2 => Anything,
            (Self::RequestBody | Self::Response, "schema") if is_v2 => Anything,
            (Self::Parameter | Self::RequestBody | Self::Response, "content") => Map,
            (Self::Response | Self::Encoding, "headers") | (Self::Response, "links") => Map,
            (Self::MediaType, "schema" | "itemSchema") => Anything,
            (Self::MediaType, "encoding") => Map,
            (Self::Encoding, "contentType") => Text,
            _ => return None,
        })
    }

    /// Adds a warning for each key of `node` that is not read.
    pub(super) fn report_unread(self, node: Node<'_>, is_v2: bool, notes: &mut Notes) {
        for entry in node.entries().filter(|entry| !entry.is_null()) {
            let key = entry.key();
            match self.takes(key, is_v2) {
                Some(wanted) if wanted.accepts(entry) => {}
                Some(wanted) => notes.warn_malformed(entry, wanted.describe()),
                None if !is_v2 && WITHOUT_EQUIVALENT.contains(&key) => notes.warn_dropped(
                    entry,
                    format!("`{key}` has no equivalent in Stone, so it was dropped"),
                ),
                None if key.starts_with("x-") && !OPERATION_EXTENSIONS.contains(&key) => {}
                None => notes.warn_dropped(
                    entry,
                    format!(
                        "`{}` was dropped, because this version of OpenAPI has no such key here",
                        clip(key)
                    ),
                ),
            }
        }
    }
}

/// Keys of OpenAPI 3.2 for further methods, and for multipart bodies whose parts have no names.
const WITHOUT_EQUIVALENT: [&str; 3] = ["additionalOperations", "itemEncoding", "prefixEncoding"];

/// Other tools' keys that hold whole operations.
const OPERATION_EXTENSIONS: [&str; 2] = ["x-ms-paths", "x-amazon-apigateway-any-method"];
