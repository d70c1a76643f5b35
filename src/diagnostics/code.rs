//! The diagnostic codes. Users' scripts match on these names, so one is never renamed or reused.

/// Whether a diagnostic makes the command fail.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Severity {
    Error,
    Warning,
}

impl Severity {
    /// The severity as it is printed: `error` or `warning`.
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Error => "error",
            Self::Warning => "warning",
        }
    }
}

macro_rules! codes {
    ($($severity:ident { $($variant:ident = $name:literal,)* })*) => {
        /// The kind of a diagnostic. Each code has a section in `docs/diagnostics.md`.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub(crate) enum Code {
            $($($variant,)*)*
        }

        impl Code {
            /// Every code, errors first.
            pub(crate) const ALL: &[Code] = &[$($(Self::$variant,)*)*];

            /// The code as it is printed, such as `unknown-type`.
            pub(crate) fn name(self) -> &'static str {
                match self {
                    $($(Self::$variant => $name,)*)*
                }
            }

            /// The code's default severity.
            pub(crate) fn severity(self) -> Severity {
                match self {
                    $($(Self::$variant)|* => Severity::$severity,)*
                }
            }
        }
    };
}

codes! {
    Error {
        BadEncoding = "bad-encoding",
        LimitExceeded = "limit-exceeded",
        UnexpectedToken = "unexpected-token",
        BadIndentation = "bad-indentation",
        UnclosedString = "unclosed-string",
        UnclosedBracket = "unclosed-bracket",
        MissingBody = "missing-body",
        MisplacedLine = "misplaced-line",
        MissingNamespace = "missing-namespace",
        SecondNamespace = "second-namespace",
        UnknownNamespace = "unknown-namespace",
        MissingImport = "missing-import",
        MutualImport = "mutual-import",
        DuplicateName = "duplicate-name",
        NameClash = "name-clash",
        ReservedName = "reserved-name",
        UnknownType = "unknown-type",
        WrongKind = "wrong-kind",
        BadArgument = "bad-argument",
        BadBounds = "bad-bounds",
        BadPattern = "bad-pattern",
        BadNullable = "bad-nullable",
        AliasCycle = "alias-cycle",
        BadParent = "bad-parent",
        InheritanceCycle = "inheritance-cycle",
        DuplicateMember = "duplicate-member",
        BadMemberType = "bad-member-type",
        BadSubtypes = "bad-subtypes",
        BadNestedDefinition = "bad-nested-definition",
        BadGeneric = "bad-generic",
        BadSpread = "bad-spread",
        UnnamedType = "unnamed-type",
        BadPatch = "bad-patch",
        BadDefault = "bad-default",
        BadValue = "bad-value",
        UnknownMember = "unknown-member",
        MissingValue = "missing-value",
        DuplicateEntry = "duplicate-entry",
        UnknownExample = "unknown-example",
        BadExample = "bad-example",
        ExampleCycle = "example-cycle",
        BadVersion = "bad-version",
        UnknownRoute = "unknown-route",
        UnknownAttribute = "unknown-attribute",
        BadConfig = "bad-config",
        RouteClash = "route-clash",
        UnknownAnnotation = "unknown-annotation",
        MisplacedAnnotation = "misplaced-annotation",
        ConflictingAnnotations = "conflicting-annotations",
        UnfitAnnotation = "unfit-annotation",
        BadParameter = "bad-parameter",
        BadDocReference = "bad-doc-reference",
        WireNameClash = "wire-name-clash",
        SchemaNameClash = "schema-name-clash",
        BadHttpRoute = "bad-http-route",
        BadHttpParameter = "bad-http-parameter",
        BadHttpAuth = "bad-http-auth",
        BadHttpStatus = "bad-http-status",
        BadHttpBody = "bad-http-body",
        BadStream = "bad-stream",
        BadWebhook = "bad-webhook",
        UnsupportedByStone = "unsupported-by-stone",
        BadSavedIr = "bad-saved-ir",
        BadSetting = "bad-setting",
        BadTemplate = "bad-template",
        BadJson = "bad-json",
        InvalidData = "invalid-data",
        RemovedRoute = "removed-route",
        ChangedEndpoint = "changed-endpoint",
        ChangedMember = "changed-member",
        ChangedType = "changed-type",
        ChangedConstraint = "changed-constraint",
        BadYaml = "bad-yaml",
        BadDocument = "bad-document",
        BadReference = "bad-reference",
        RemoteReference = "remote-reference",
        ServerFailure = "server-failure",
        UndeclaredStatus = "undeclared-status",
        BadResponse = "bad-response",
        UndeclaredMember = "undeclared-member",
        LeakedMember = "leaked-member",
        RefusedValid = "refused-valid",
        AcceptedInvalid = "accepted-invalid",
        AcceptedUnknown = "accepted-unknown",
        AcceptedAnonymous = "accepted-anonymous",
        UntestedRoute = "untested-route",
    }
    Warning {
        DroppedBackslash = "dropped-backslash",
        ConflictInString = "conflict-in-string",
        PartialMatch = "partial-match",
        IgnoredDefault = "ignored-default",
        AmbiguousWebhook = "ambiguous-webhook",
        UnreadableMember = "unreadable-member",
        ImportCycle = "import-cycle",
        DeprecatedAnnotation = "deprecated-annotation",
        DroppedKeyword = "dropped-keyword",
        UntranslatablePattern = "untranslatable-pattern",
        LargeType = "large-type",
        UnknownAttributeValue = "unknown-attribute-value",
        WidenedType = "widened-type",
        IgnoredKeyword = "ignored-keyword",
        UnusedImport = "unused-import",
        UnusedType = "unused-type",
        DeprecatedUse = "deprecated-use",
        NameCollision = "name-collision",
        InfiniteType = "infinite-type",
        BadTimeFormat = "bad-time-format",
        BadAllow = "bad-allow",
        NamingStyle = "naming-style",
        MissingDoc = "missing-doc",
        NotInStone = "not-in-stone",
        ChangedMeaning = "changed-meaning",
        ChangedOmitted = "changed-omitted",
        ChangedClient = "changed-code",
        PartlyTested = "partly-tested",
    }
}
