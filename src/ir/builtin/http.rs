//! The values of the `http` annotations.

use super::value::Arguments;
use super::{Builtin, BuiltinValue};
use crate::ir::Value;

/// `http.Route`.
#[derive(Clone, Debug)]
pub(crate) struct HttpRoute {
    /// The HTTP method, in capitals.
    pub method: String,
    /// The path template as written. `wire` parses it and reports its errors.
    pub path: String,
    pub status: u16,
    /// Further statuses of success.
    pub also: Vec<u16>,
}

/// Where a field of a REST route's argument or result is sent.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Placement {
    /// `http.Query`.
    Query {
        style: ListStyle,
        encoding: Encoding,
        allow_empty: bool,
    },
    /// `http.Header`, with the header's name.
    Header(String),
    /// `http.Form`.
    Form {
        style: ListStyle,
        encoding: Encoding,
    },
    /// `http.Cookie`, with the cookie's name.
    Cookie(String),
    /// `http.Body`.
    Body,
}

/// How a list is written outside JSON.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ListStyle {
    /// One value, with this character between the items.
    Joined(char),
    /// The parameter is repeated for each item.
    Repeated,
}

/// One of the annotations for paging, with the names of the fields that link pages. `wire::Paging`
/// has the same fields, and says what each is for.
#[derive(Clone, Debug)]
pub(crate) struct Paged {
    pub kind: PagingKind,
    pub items: Option<String>,
    /// The argument `cursor`, `key` or `next`.
    pub cursor: Option<String>,
    pub param: Option<String>,
    pub more: Option<String>,
    /// The argument `total` or `last`.
    pub bound: Option<String>,
    pub first: u32,
}

/// What leads from one page to the next.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum PagingKind {
    /// A cursor in the result.
    Cursor,
    /// The key of the page's last item.
    After,
    /// The number of items so far.
    Offset,
    /// The page's number.
    Number,
    /// A URL in the `Link` header or in the result.
    Link,
}

/// `http.Webhook`.
#[derive(Clone, Debug)]
pub(crate) struct Webhook {
    pub signature: SignatureKind,
    pub header: Option<String>,
    pub prefix: Option<String>,
}

/// How a webhook is signed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum SignatureKind {
    Standard,
    Stripe,
    HmacSha256,
    None,
}

impl PagingKind {
    /// The kind's name in users' templates and in the clients' runtimes.
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Cursor => "cursor",
            Self::After => "after",
            Self::Offset => "offset",
            Self::Number => "number",
            Self::Link => "link",
        }
    }

    /// The annotation that asks for it.
    pub(crate) fn annotation(self) -> &'static str {
        match self {
            Self::Cursor => "http.Paged",
            Self::After => "http.PagedAfter",
            Self::Offset => "http.PagedByOffset",
            Self::Number => "http.PagedByNumber",
            Self::Link => "http.PagedByLink",
        }
    }
}

impl SignatureKind {
    pub(crate) const ALL: [Self; 4] = [Self::Standard, Self::Stripe, Self::HmacSha256, Self::None];

    /// The kind's name in `http.Webhook`.
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Standard => "standard",
            Self::Stripe => "stripe",
            Self::HmacSha256 => "hmac-sha256",
            Self::None => "none",
        }
    }
}

impl ListStyle {
    const NAMES: [(&str, Self); 5] = [
        ("csv", Self::Joined(',')),
        ("ssv", Self::Joined(' ')),
        ("tsv", Self::Joined('\t')),
        ("pipes", Self::Joined('|')),
        ("multi", Self::Repeated),
    ];

    fn named(name: &str) -> Option<Self> {
        let found = Self::NAMES.iter().find(|(known, _)| *known == name);
        found.map(|(_, style)| *style)
    }

    /// The style's name in `http.Query` and in OpenAPI 2.
    pub(crate) fn name(self) -> &'static str {
        let found = Self::NAMES.iter().find(|(_, style)| *style == self);
        found.map_or("csv", |(name, _)| name)
    }
}

/// How a value of any depth is written in a query or a form.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Encoding {
    /// One piece of text, or a list of those in a `ListStyle`.
    Plain,
    /// A pair for each scalar, named as in `items[0][price]`.
    Deep,
    /// JSON text.
    Json,
}

/// `http.Server`.
#[derive(Clone, Debug)]
pub(crate) struct ServerUrl {
    pub url: String,
    pub name: Option<String>,
}

/// `http.ApiKey`, `http.Bearer`, `http.Basic` or `http.OAuth2`: one way to prove who is calling.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct SecurityScheme {
    pub name: String,
    pub kind: SchemeKind,
    /// The environment variable that clients read, or the start of the names of several.
    pub env: Option<String>,
}

impl SecurityScheme {
    /// Each scope with its description. Only OAuth 2 has any.
    pub(crate) fn scopes(&self) -> &[(String, String)] {
        match &self.kind {
            SchemeKind::OAuth2 { scopes, .. } => scopes,
            _ => &[],
        }
    }
}

/// How a scheme's credential is sent, and where it comes from.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum SchemeKind {
    /// `prefix` and the key, as the header, query parameter or cookie called `name`.
    ApiKey {
        place: KeyPlace,
        name: String,
        prefix: String,
    },
    Bearer,
    Basic,
    /// A bearer token. A URL that starts with `/` is on the origin of the API's base URL.
    OAuth2 {
        token_url: Option<String>,
        authorize_url: Option<String>,
        /// Each scope with its description.
        scopes: Vec<(String, String)>,
    },
}

/// Where an API key is sent.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum KeyPlace {
    Header,
    Query,
    Cookie,
}

/// `http.Auth`.
#[derive(Clone, Debug)]
pub(crate) struct Auth {
    /// The scheme, and then those that must come with it.
    pub schemes: Vec<String>,
    pub scopes: Vec<String>,
}

/// `http.Status` or `http.AnyStatus`: the statuses from `first` to `last`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct StatusRange {
    pub first: u16,
    pub last: u16,
}

impl StatusRange {
    /// `http.AnyStatus`. It includes a redirect that is not followed, and so is wider than any range
    /// of an error that a spec can write.
    pub(crate) const ANY: Self = Self {
        first: 300,
        last: 599,
    };

    pub(crate) const fn only(status: u16) -> Self {
        Self {
            first: status,
            last: status,
        }
    }

    pub(crate) fn statuses(self) -> std::ops::RangeInclusive<u16> {
        self.first..=self.last
    }

    /// The number of statuses after the first. Of two ranges that have a status, the narrower wins.
    pub(crate) fn width(self) -> u16 {
        self.last.saturating_sub(self.first)
    }
}

impl std::fmt::Display for StatusRange {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match *self {
            Self::ANY => f.write_str("any other"),
            Self { first, last } if first == last => write!(f, "{first}"),
            Self { first, last } => write!(f, "{first} to {last}"),
        }
    }
}

impl Encoding {
    /// The `style` that asks for it. `Plain` has several.
    pub(crate) fn name(self) -> Option<&'static str> {
        match self {
            Self::Plain => None,
            Self::Deep => Some("deep"),
            Self::Json => Some("json"),
        }
    }
}

impl KeyPlace {
    pub(crate) const ALL: [Self; 3] = [Self::Header, Self::Query, Self::Cookie];

    /// The parameter of `http.ApiKey` that chooses it, which is also its name in OpenAPI.
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Header => "header",
            Self::Query => "query",
            Self::Cookie => "cookie",
        }
    }
}

/// The `style` of a query or a form. `plain` is the list style that goes with the other encodings.
fn style(args: Arguments<'_>, plain: ListStyle) -> Option<(ListStyle, Encoding)> {
    Some(match args.word("style")? {
        "deep" => (plain, Encoding::Deep),
        "json" => (plain, Encoding::Json),
        name => (ListStyle::named(name)?, Encoding::Plain),
    })
}

fn scheme_kind(kind: Builtin, args: Arguments<'_>) -> Option<SchemeKind> {
    Some(match kind {
        Builtin::Bearer => SchemeKind::Bearer,
        Builtin::Basic => SchemeKind::Basic,
        Builtin::OAuth2 => SchemeKind::OAuth2 {
            token_url: args.text("token_url"),
            authorize_url: args.text("authorize_url"),
            scopes: match args.get("scopes")? {
                Value::Map(scopes) => {
                    let described = |(name, text): &(String, Value)| {
                        Some((name.clone(), text.as_text()?.to_owned()))
                    };
                    scopes.iter().filter_map(described).collect()
                }
                _ => Vec::new(),
            },
        },
        _ => {
            let (place, name) = KeyPlace::ALL
                .into_iter()
                .find_map(|it| Some((it, args.text(it.name())?)))?;
            SchemeKind::ApiKey {
                place,
                name,
                prefix: args.text("prefix").unwrap_or_default(),
            }
        }
    })
}

fn paged(kind: PagingKind, args: Arguments<'_>) -> BuiltinValue {
    let any_of = |names: &[&str]| names.iter().find_map(|name| args.text(name));
    let first = args
        .get("first")
        .and_then(|it| it.as_number()?.as_u64()?.try_into().ok());
    BuiltinValue::Paged(Box::new(Paged {
        kind,
        items: args.text("items"),
        cursor: any_of(&["cursor", "key", "next"]),
        param: args.text("param"),
        more: args.text("more"),
        bound: any_of(&["total", "last"]),
        first: first.unwrap_or(0),
    }))
}

/// Reads the arguments of an annotation of the namespace `http`.
pub(super) fn read(kind: Builtin, args: Arguments<'_>) -> Option<BuiltinValue> {
    use BuiltinValue as V;
    let status = |value: &Value| u16::try_from(value.as_number()?.as_u64()?).ok();
    let texts = |name| {
        args.list(name)
            .iter()
            .filter_map(Value::as_text)
            .map(str::to_owned)
    };
    Some(match kind {
        Builtin::Route => V::Route(HttpRoute {
            method: args.word("method")?.to_ascii_uppercase(),
            path: args.text("path")?,
            status: status(args.get("status")?)?,
            also: args.list("also").iter().filter_map(status).collect(),
        }),
        Builtin::Query => {
            let (style, encoding) = style(args, ListStyle::Joined(','))?;
            let allow_empty = *args.get("allow_empty")? == Value::Bool(true);
            V::Placement(Placement::Query {
                style,
                encoding,
                allow_empty,
            })
        }
        Builtin::Form => {
            let (style, encoding) = style(args, ListStyle::Repeated)?;
            V::Placement(Placement::Form { style, encoding })
        }
        Builtin::Header => V::Placement(Placement::Header(args.text("name")?)),
        Builtin::Cookie => V::Placement(Placement::Cookie(args.text("name")?)),
        Builtin::Body => V::Placement(Placement::Body),
        Builtin::Status => {
            let first = status(args.get("code")?)?;
            V::Status(StatusRange {
                first,
                last: status(args.get("through")?).unwrap_or(first),
            })
        }
        Builtin::AnyStatus => V::Status(StatusRange::ANY),
        Builtin::Paged => paged(PagingKind::Cursor, args),
        Builtin::PagedAfter => paged(PagingKind::After, args),
        Builtin::PagedByOffset => paged(PagingKind::Offset, args),
        Builtin::PagedByNumber => paged(PagingKind::Number, args),
        Builtin::PagedByLink => paged(PagingKind::Link, args),
        Builtin::StreamEnd => V::StreamEnd(args.text("text")?),
        Builtin::Webhook => V::Webhook(Box::new(Webhook {
            signature: SignatureKind::ALL
                .into_iter()
                .find(|it| args.word("signature") == Some(it.name()))?,
            header: args.text("header"),
            prefix: args.text("prefix"),
        })),
        Builtin::Server => V::Server(ServerUrl {
            url: args.word("url")?.trim_end_matches('/').to_owned(),
            name: args.text("name"),
        }),
        Builtin::ApiKey | Builtin::Bearer | Builtin::Basic | Builtin::OAuth2 => {
            V::Scheme(Box::new(SecurityScheme {
                name: args.text("name")?,
                kind: scheme_kind(kind, args)?,
                env: args.text("env"),
            }))
        }
        Builtin::Auth => V::Auth(Auth {
            schemes: args
                .text("scheme")
                .into_iter()
                .chain(texts("also"))
                .collect(),
            scopes: texts("scopes").collect(),
        }),
        Builtin::Public => V::Public,
        Builtin::Errors => V::Errors(args.text("type")?),
        Builtin::MediaType => V::MediaType(args.text("type")?),
        Builtin::ByStatus => V::ByStatus,
        Builtin::Idempotent => V::Idempotent,
        Builtin::IdempotencyKey => V::IdempotencyKey(args.text("header")?),
        Builtin::Timeout => V::Timeout(args.get("seconds")?.as_number()?.as_f64()?),
        _ => return None,
    })
}
