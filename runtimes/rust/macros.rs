//! Macros that implement the traits of each struct and enum from its table. Their paths are
//! absolute, because an API's types may have any name.

/// Implements `Json`, `Serialize` and `Deserialize` for a type that implements `Wire`.
macro_rules! conversions {
    ($name:ident) => {
        impl $crate::Json for $name {}

        impl ::serde::Serialize for $name {
            fn serialize<S: ::serde::Serializer>(
                &self,
                serializer: S,
            ) -> ::std::result::Result<S::Ok, S::Error> {
                rt::serialize(self, serializer)
            }
        }

        impl<'de> ::serde::Deserialize<'de> for $name {
            fn deserialize<D: ::serde::Deserializer<'de>>(
                deserializer: D,
            ) -> ::std::result::Result<Self, D::Error> {
                rt::deserialize(deserializer)
            }
        }
    };
}

/// Decodes the next field of a struct, in the way that its presence requires.
macro_rules! read_field {
    ($fields:ident, defaulted) => {
        $fields.if_present()
    };
    ($fields:ident, required_write_only) => {
        $fields.if_present()
    };
    ($fields:ident, required_omitted) => {
        $fields.if_present()
    };
    ($fields:ident, clearable) => {
        $fields.if_present().map(Option::unwrap_or_default)
    };
    ($fields:ident, extra) => {
        $fields.extra()
    };
    ($fields:ident, $presence:ident) => {
        $fields.plain()
    };
}

/// Defines a struct's table, and implements its traits. The keys of its constants follow `closed`.
macro_rules! record {
    ($name:ident = $spec_name:literal, closed: $closed:literal
        $(, $constant_key:literal = $constant_rule:expr)*;
        $($field:ident: $presence:ident($key:literal, $rule:expr),)*) => {
        #[allow(clippy::question_mark)]
        const _: () = {
            static TABLE: rt::Record = rt::Record {
                name: stringify!($name),
                spec_name: $spec_name,
                closed: $closed,
                constants: &[$(($constant_key, &$constant_rule)),*],
                fields: &[$(rt::Field::$presence(stringify!($field), $key, &$rule)),*],
            };

            impl rt::Wire for $name {
                fn read(
                    json: &::serde_json::Value,
                    _: &rt::Rule,
                    decoder: &mut rt::Decoder,
                ) -> ::std::result::Result<Self, rt::Fault> {
                    let _fields = &mut rt::Fields::open(json, &TABLE, decoder)?;
                    // In a debug build, `?` would put more copies of each field on the stack.
                    Ok(Self { $($field: match rt::read_field!(_fields, $presence) {
                        Ok(value) => value,
                        Err(fault) => return Err(fault),
                    }),* })
                }

                fn write(
                    &self,
                    _: &rt::Rule,
                    encoder: rt::Encoder,
                ) -> ::std::result::Result<::serde_json::Value, rt::Fault> {
                    TABLE.write(&[$(&self.$field),*], encoder)
                }

                fn record() -> Option<&'static rt::Record> {
                    Some(&TABLE)
                }
            }

            impl ::std::fmt::Debug for $name {
                fn fmt(&self, f: &mut ::std::fmt::Formatter<'_>) -> ::std::fmt::Result {
                    TABLE.show(&[$(&self.$field),*], f)
                }
            }

            rt::served!(record $name, TABLE; $($field: $presence,)*);
        };

        rt::conversions!($name);
    };
}

/// A variant's value, or `&()` if it has none.
macro_rules! variant_value {
    () => {
        &()
    };
    ($value:ident) => {
        $value
    };
}

/// A variant without a value. One with a value is stored in `$found`, and the caller returns.
macro_rules! read_variant {
    ($payload:ident, $found:ident, $variant:expr) => {
        $variant
    };
    ($payload:ident, $found:ident, $variant:expr, $value:ident) => {
        return $payload.store(&mut $found, $variant)
    };
}

/// Defines an enum's table, and implements its traits.
macro_rules! union {
    ($name:ident = $spec_name:literal, $style:expr;
        $($index:literal $variant:ident $(($value:ident))?: $member:expr,)*) => {
        // An enum may have no variant.
        #[allow(unreachable_code, unused_variables, unused_assignments)]
        #[allow(clippy::match_single_binding)]
        const _: () = {
            static TABLE: rt::Union = rt::Union {
                spec_name: $spec_name,
                style: $style,
                names: &[$(stringify!($variant)),*],
                members: &[$($member),*],
            };

            fn parts(this: &$name) -> (usize, &dyn rt::Wire) {
                match *this {
                    $($name::$variant $((ref $value))? => {
                        ($index, rt::variant_value!($($value)?))
                    })*
                }
            }

            impl rt::Wire for $name {
                fn read(
                    json: &::serde_json::Value,
                    _: &rt::Rule,
                    decoder: &mut rt::Decoder,
                ) -> ::std::result::Result<Self, rt::Fault> {
                    let mut found = None;
                    TABLE.read(json, decoder, &mut |index, payload| {
                        found = Some(match index {
                            $($index => rt::read_variant!(payload, found, Self::$variant $(, $value)?),)*
                            _ => return Ok(()),
                        });
                        Ok(())
                    })?;
                    TABLE.take(&mut found)
                }

                fn write(
                    &self,
                    _: &rt::Rule,
                    encoder: rt::Encoder,
                ) -> ::std::result::Result<::serde_json::Value, rt::Fault> {
                    TABLE.write(parts(self), encoder)
                }
            }

            impl ::std::fmt::Debug for $name {
                fn fmt(&self, f: &mut ::std::fmt::Formatter<'_>) -> ::std::fmt::Result {
                    TABLE.show(parts(self), f)
                }
            }

            rt::served!(union $name, TABLE; $($index $variant $(($value))?,)*);
        };

        rt::conversions!($name);
    };
}

/// Stands for the macro that adds what a server needs of each type, where there is no server.
macro_rules! unserved {
    ($($table:tt)*) => {};
}

pub(crate) use {conversions, read_field, read_variant, record, union, unserved, variant_value};
