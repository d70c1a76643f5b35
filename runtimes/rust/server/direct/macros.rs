//! Implements `Direct` for each struct and enum. The macros that define their tables call these.

/// The value of a struct's field, from its slot.
macro_rules! slot_value {
    ($slot:ident, required) => {
        $slot?
    };
    ($slot:ident, defaulted) => {
        $slot
    };
    ($slot:ident, required_write_only) => {
        $slot
    };
    ($slot:ident, required_omitted) => {
        $slot
    };
    ($slot:ident, $presence:ident) => {
        Option::unwrap_or_default($slot)
    };
}

macro_rules! served {
    (record $name:ident, $table:ident; $($field:ident: $presence:ident,)*) => {
        impl rt::server::Direct for $name {
            fn scan(
                reader: &mut rt::server::Reader<'_>,
                schema: rt::server::Schema,
                rule: &rt::Rule,
            ) -> Option<Self> {
                $(let mut $field = None;)*
                if !reader.record(&$table, schema, &mut [$(&mut $field),*])? {
                    return reader.by_tree(schema, rule);
                }
                Some(Self { $($field: rt::server::slot_value!($field, $presence)),* })
            }

            fn print(
                &self,
                printer: &mut rt::server::Printer<'_>,
                schema: rt::server::Schema,
                rule: &rt::Rule,
            ) -> Option<()> {
                printer.record(&$table, (schema, rule), self, &[$(&self.$field),*])
            }
        }
    };
    (union $name:ident, $table:ident; $($index:literal $variant:ident $(($value:ident))?,)*) => {
        fn direct_parts(this: &$name) -> (usize, &dyn rt::server::Direct) {
            match *this {
                $($name::$variant $((ref $value))? => ($index, rt::variant_value!($($value)?)),)*
            }
        }

        impl rt::server::Direct for $name {
            fn scan(
                reader: &mut rt::server::Reader<'_>,
                schema: rt::server::Schema,
                rule: &rt::Rule,
            ) -> Option<Self> {
                let mut found = None;
                let is_read = reader.union(&$table, schema, &mut |index, next| {
                    found = Some(match index {
                        $($index => rt::read_variant!(next, found, Self::$variant $(, $value)?),)*
                        _ => return None,
                    });
                    Some(())
                })?;
                if is_read { found } else { reader.by_tree(schema, rule) }
            }

            fn print(
                &self,
                printer: &mut rt::server::Printer<'_>,
                schema: rt::server::Schema,
                rule: &rt::Rule,
            ) -> Option<()> {
                printer.union(&$table, (schema, rule), self, direct_parts(self))
            }

            fn member_tag(&self) -> Option<&'static str> {
                $table.tag(direct_parts(self).0)
            }
        }
    };
    (string_enum $name:ident) => {
        impl rt::server::Direct for $name {
            fn scan(
                reader: &mut rt::server::Reader<'_>,
                schema: rt::server::Schema,
                rule: &rt::Rule,
            ) -> Option<Self> {
                match reader.enum_text(schema)? {
                    Some(text) => Self::listed(&text),
                    None => reader.by_tree(schema, rule),
                }
            }

            fn print(
                &self,
                printer: &mut rt::server::Printer<'_>,
                schema: rt::server::Schema,
                rule: &rt::Rule,
            ) -> Option<()> {
                let text = Some(self.as_str()).filter(|it| Self::listed(it).is_some());
                printer.enum_text((schema, rule), self, text)
            }
        }
    };
    (integer_enum $name:ident) => {
        impl rt::server::Direct for $name {}
    };
}

pub(crate) use {served, slot_value};
