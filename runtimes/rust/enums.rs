//! Macros that implement the methods and traits of an enum of plain strings or integers. Their
//! paths are absolute, because an API's types may have any name.

/// Implements an enum of strings. `other` is the variant for unknown values, if it is open.
macro_rules! string_enum {
    ($name:ident = $spec_name:literal, other: $($other:ident)?;
        $($variant:ident = $value:literal,)*) => {
        impl $name {
            /// The string that is sent.
            pub fn as_str(&self) -> &str {
                match *self {
                    $(Self::$variant => $value,)*
                    $(Self::$other(ref value) => value,)?
                }
            }
        }

        impl ::std::str::FromStr for $name {
            type Err = rt::Fault;

            fn from_str(value: &str) -> ::std::result::Result<Self, rt::Fault> {
                Self::checked(value)
            }
        }

        $(impl From<String> for $name {
            fn from(value: String) -> Self {
                Self::listed(&value).unwrap_or(Self::$other(value))
            }
        })?

        rt::plain_enum!($name, &str, as_str, rt::text; $($variant = $value,)*);
        rt::enum_from!($name, &str, [$($value),*] $(, $other)?);
        rt::served!(string_enum $name);
    };
}

/// Implements an enum of integers. `other` is the variant for unknown values, if it is open.
macro_rules! integer_enum {
    ($name:ident = $spec_name:literal, other: $($other:ident)?;
        $($variant:ident = $value:literal,)*) => {
        impl $name {
            /// The integer that is sent.
            pub fn as_i64(&self) -> i64 {
                match *self {
                    $(Self::$variant => $value,)*
                    $(Self::$other(value) => value,)?
                }
            }
        }

        rt::plain_enum!($name, i64, as_i64, rt::int64; $($variant = $value,)*);
        rt::enum_from!($name, i64, [$($value),*] $(, $other)?);
        rt::served!(integer_enum $name);
    };
}

/// Implements what both kinds of enum have. The method `$get` returns a variant's value, and the
/// function `$read` takes one from JSON.
macro_rules! plain_enum {
    ($name:ident, $type:ty, $get:ident, $read:path; $($variant:ident = $value:literal,)*) => {
        impl $name {
            // An enum may have no members.
            #[allow(clippy::match_single_binding)]
            fn listed(value: $type) -> Option<Self> {
                match value {
                    $($value => Some(Self::$variant),)*
                    _ => None,
                }
            }
        }

        impl ::std::cmp::PartialEq<$type> for $name {
            fn eq(&self, value: &$type) -> bool {
                self.$get() == *value
            }
        }

        impl ::std::fmt::Display for $name {
            fn fmt(&self, f: &mut ::std::fmt::Formatter<'_>) -> ::std::fmt::Result {
                ::std::fmt::Display::fmt(&self.$get(), f)
            }
        }

        impl rt::Wire for $name {
            fn read(
                json: &::serde_json::Value,
                _: &rt::Rule,
                decoder: &mut rt::Decoder,
            ) -> ::std::result::Result<Self, rt::Fault> {
                let value = $read(json)?;
                decoder.check_known(Self::listed(value).is_some())?;
                Self::checked(value)
            }

            fn write(
                &self,
                _: &rt::Rule,
                _: rt::Encoder,
            ) -> ::std::result::Result<::serde_json::Value, rt::Fault> {
                Ok(self.$get().into())
            }
        }

        rt::conversions!($name);
    };
}

/// Converts a plain value to an enum: with `From` if it is open, and otherwise with `TryFrom`.
macro_rules! enum_from {
    ($name:ident, $type:ty, [$($value:literal),*], $other:ident) => {
        impl $name {
            fn checked(value: $type) -> ::std::result::Result<Self, rt::Fault> {
                Ok(value.into())
            }
        }

        impl From<$type> for $name {
            fn from(value: $type) -> Self {
                Self::listed(value).unwrap_or_else(|| Self::$other(value.to_owned()))
            }
        }
    };
    ($name:ident, $type:ty, [$($value:literal),*]) => {
        impl $name {
            fn checked(value: $type) -> ::std::result::Result<Self, rt::Fault> {
                let known: &[&str] = &[$(stringify!($value)),*];
                Self::listed(value).ok_or_else(|| rt::Fault::not_among(known.iter(), &value.into()))
            }
        }

        impl ::std::convert::TryFrom<$type> for $name {
            type Error = rt::Fault;

            fn try_from(value: $type) -> ::std::result::Result<Self, rt::Fault> {
                Self::checked(value)
            }
        }
    };
}

pub(crate) use {enum_from, integer_enum, plain_enum, string_enum};
