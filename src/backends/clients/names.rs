//! Allocates names: every name that is valid in Stone gets a distinct, legal one in each language.

use std::borrow::Cow;

use heck::{ToLowerCamelCase, ToShoutySnakeCase, ToSnakeCase, ToUpperCamelCase};
use rustc_hash::{FxHashMap, FxHashSet};

/// A convention for joining the words of a name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Case {
    Snake,
    Camel,
    Pascal,
    Shouty,
    /// Lower case with nothing between the words: `teamlog`.
    Lower,
    /// Like `Pascal`, with common initialisms in capitals: `UserID`, `URLs`.
    Initialisms,
}

/// How a language names one kind of thing.
#[derive(Clone, Copy)]
pub(crate) struct Rule {
    pub case: Case,
    /// True for keywords, and for names that the runtime or the templates use in the same scope.
    /// Such a name gets a final `_`.
    pub is_reserved: fn(&str) -> bool,
}

/// How a language names everything that the `Model` allocates.
pub(crate) struct Naming {
    /// Namespaces. They become files, so their names must differ in more than case.
    pub modules: Rule,
    /// Structs, unions, aliases and annotation types, within a module.
    pub types: Rule,
    /// A struct's fields, inherited ones included, and an annotation type's parameters.
    pub fields: Rule,
    /// A union's tags, inherited ones and `other` included.
    pub tags: Rule,
    /// Routes, within a module. From version 2 on they end in `v2`.
    pub methods: Rule,
}

impl Case {
    /// Converts `name` to this case. The result is always an identifier that starts with a letter.
    pub(crate) fn apply(self, name: &str) -> String {
        let starts_with_letter = name
            .trim_start_matches(|c: char| !c.is_ascii_alphanumeric())
            .starts_with(|c: char| c.is_ascii_alphabetic());
        let words: Cow<'_, str> = match name
            .bytes()
            .all(|byte| byte.is_ascii_alphanumeric() || byte == b'_')
        {
            true => name.into(),
            false => name
                .chars()
                .map(|c| if c.is_ascii_alphanumeric() { c } else { '_' })
                .collect(),
        };
        let words = if starts_with_letter {
            words
        } else {
            format!("x_{words}").into()
        };
        let is_one_word = !words.contains('_');
        match self {
            // The author's acronyms stay: `HTTPError`, `userID`.
            Self::Pascal if is_one_word && words.starts_with(|c: char| c.is_ascii_uppercase()) => {
                words.into()
            }
            Self::Camel if is_one_word && words.starts_with(|c: char| c.is_ascii_lowercase()) => {
                words.into()
            }
            Self::Snake | Self::Camel | Self::Pascal
                if !words.bytes().any(|byte| byte.is_ascii_uppercase()) =>
            {
                self.join_lower_case(&words)
            }
            Self::Snake => words.to_snake_case(),
            Self::Camel => words.to_lower_camel_case(),
            Self::Pascal => words.to_upper_camel_case(),
            Self::Shouty => words.to_shouty_snake_case(),
            Self::Lower => words.replace('_', "").to_ascii_lowercase(),
            Self::Initialisms => with_initialisms(&Self::Pascal.apply(&words)),
        }
    }

    /// A fast path for names in lower case. It gives what the `heck` crate does, ten times as fast.
    fn join_lower_case(self, words: &str) -> String {
        let mut name = String::with_capacity(words.len());
        for word in words.split('_').filter(|word| !word.is_empty()) {
            let start = name.len();
            name.push_str(if self == Self::Snake && start > 0 {
                "_"
            } else {
                ""
            });
            name.push_str(word);
            if self == Self::Pascal || (self == Self::Camel && start > 0) {
                name[start..=start].make_ascii_uppercase();
            }
        }
        name
    }
}

fn with_initialisms(pascal: &str) -> String {
    const INITIALISMS: &[&str] = &[
        "Acl", "Api", "Ascii", "Cpu", "Css", "Csv", "Dns", "Eof", "Gid", "Gps", "Guid", "Html",
        "Http", "Https", "Id", "Ip", "Isbn", "Json", "Jwt", "Pdf", "Ram", "Rpc", "Saml", "Sdk",
        "Sms", "Smtp", "Sql", "Ssh", "Sso", "Tcp", "Tls", "Ttl", "Udp", "Ui", "Uid", "Uri", "Url",
        "Utc", "Utf", "Uuid", "Vm", "Xml",
    ];
    let mut name = pascal.to_owned();
    for (start, _) in pascal.match_indices(|c: char| c.is_ascii_uppercase()) {
        let word = &pascal[start
            ..=start
                + pascal[start + 1..]
                    .bytes()
                    .take_while(u8::is_ascii_lowercase)
                    .count()];
        let singular = word.strip_suffix('s').unwrap_or(word);
        if let Some(found) = [word, singular]
            .iter()
            .find(|word| INITIALISMS.binary_search(word).is_ok())
        {
            name[start..start + found.len()].make_ascii_uppercase();
        }
    }
    name
}

/// Names that must differ from each other.
#[derive(Clone, Default)]
pub(crate) struct Scope {
    taken: FxHashSet<String>,
    /// The next number to try for each name that has collided.
    numbers: FxHashMap<String, usize>,
    ignores_case: bool,
}

impl Scope {
    /// A scope for file names, which must differ in more than case.
    pub(super) fn ignoring_case() -> Self {
        Self {
            ignores_case: true,
            ..Self::default()
        }
    }

    /// Reserves a name as it is. Returns true if it was free.
    pub(crate) fn take(&mut self, name: &str) -> bool {
        self.taken.insert(if self.ignores_case {
            name.to_ascii_lowercase()
        } else {
            name.to_owned()
        })
    }

    /// True if the name is taken.
    pub(crate) fn contains(&self, name: &str) -> bool {
        self.taken.contains(&if self.ignores_case {
            name.to_ascii_lowercase()
        } else {
            name.to_owned()
        })
    }

    /// Allocates a name for `wanted`: in the rule's case, with `_` if that is reserved, and with a
    /// number if it is taken.
    pub(super) fn allocate(&mut self, rule: Rule, wanted: &str) -> String {
        self.allocate_cased(rule, &rule.case.apply(wanted))
    }

    fn allocate_cased(&mut self, rule: Rule, cased: &str) -> String {
        let preferred = if (rule.is_reserved)(cased) {
            format!("{cased}_")
        } else {
            cased.to_owned()
        };
        if self.take(&preferred) {
            return preferred;
        }
        let separator = if matches!(rule.case, Case::Snake | Case::Shouty) {
            "_"
        } else {
            ""
        };
        loop {
            let number = self.numbers.entry(cased.to_owned()).or_insert(1);
            *number += 1;
            let numbered = format!("{cased}{separator}{number}");
            if !(rule.is_reserved)(&numbered) && self.take(&numbered) {
                return numbered;
            }
        }
    }

    /// Allocates a name for each of `wanted`. A name that is already legal is kept, even if an
    /// earlier one converts to the same text.
    pub(super) fn allocate_all<S: AsRef<str>>(&mut self, rule: Rule, wanted: &[S]) -> Vec<String> {
        self.taken.reserve(wanted.len());
        let try_to_keep = |name: &S| {
            let cased = rule.case.apply(name.as_ref());
            let is_kept =
                cased == name.as_ref() && !(rule.is_reserved)(&cased) && self.take(&cased);
            (cased, is_kept)
        };
        let names: Vec<(String, bool)> = wanted.iter().map(try_to_keep).collect();
        let settle = |(cased, is_kept): (String, bool)| {
            if is_kept {
                cased
            } else {
                self.allocate_cased(rule, &cased)
            }
        };
        names.into_iter().map(settle).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_are_legal_distinct_and_kept_where_they_fit() {
        let rule = Rule {
            case: Case::Snake,
            is_reserved: |name| name == "class",
        };
        let wanted = [
            "userId",
            "user_id",
            "user-id",
            "user_id_2",
            "class",
            "class_",
            "_id",
            "_",
            "_1",
        ];
        let expected = [
            "user_id_3",
            "user_id",
            "user_id_4",
            "user_id_2",
            "class_",
            "class_2",
            "id",
            "x",
            "x_1",
        ];
        assert_eq!(Scope::default().allocate_all(rule, &wanted), expected);
    }

    #[test]
    fn lower_case_names_come_out_as_from_heck() {
        for name in ["a", "a_b", "_a__b_", "a1_2b_c3d", "ab_1"] {
            let cased = [Case::Snake, Case::Camel, Case::Pascal].map(|case| case.apply(name));
            assert_eq!(
                cased,
                [
                    name.to_snake_case(),
                    name.to_lower_camel_case(),
                    name.to_upper_camel_case()
                ]
            );
        }
    }

    #[test]
    fn initialisms_are_whole_words() {
        let names = ["user_id", "urls", "HttpsUrl", "identity", "utf8"]
            .map(|name| Case::Initialisms.apply(name));
        assert_eq!(names, ["UserID", "URLs", "HTTPSURL", "Identity", "UTF8"]);
    }

    #[test]
    fn file_names_differ_in_more_than_case() {
        let rule = Rule {
            case: Case::Pascal,
            is_reserved: |_| false,
        };
        assert_eq!(
            Scope::ignoring_case().allocate_all(rule, &["HTTPError", "HttpError"]),
            ["HTTPError", "HttpError2"]
        );
    }
}
