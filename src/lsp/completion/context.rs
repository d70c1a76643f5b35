//! Works out what kind of word belongs at the cursor, from the text alone.

use crate::lsp::scope::Path;
use crate::lsp::statements::{self, Node, Role};
use crate::parser::tokens::{DECLARATION_KEYWORDS, Kind, Statement, Token, Tokens};

/// What the text around the cursor says about the word being typed.
pub(super) struct CursorContext<'a> {
    pub expected: Expected<'a>,
    /// The text before the dot, if the word follows one.
    pub qualifier: Option<&'a str>,
    /// The struct or union that the cursor is in.
    pub owner: Option<&'a str>,
    /// The type parameters in the header of the declaration that the cursor is in.
    pub params: Vec<&'a str>,
    /// The argument and result types of the route whose block the cursor is in.
    pub route: [Option<Path<'a>>; 2],
}

/// The kind of word that belongs at the cursor.
pub(super) enum Expected<'a> {
    Keywords(&'static [&'static str]),
    OwnNamespace,
    Import,
    Type,
    /// A later member of a choice.
    Member,
    /// The struct after `...`.
    Spread,
    /// A struct, a union or an enum, as after `extends`. After `patch`, `is_own` limits it to the file's own
    /// namespace.
    Definition {
        role: Role,
        is_own: bool,
    },
    Route,
    /// An annotation. `target` is what it is applied to, as `meta.Target` spells it, or `None` in
    /// an `annotation` declaration.
    Annotation {
        target: Option<&'static str>,
    },
    TypeArgument(Argument<'a>),
    AnnotationArgument(Argument<'a>),
    /// The name before `=`, in an example or under `attrs`.
    Entry {
        is_attr: bool,
        given: Vec<&'a str>,
    },
    Value {
        of: Slot<'a>,
        brackets: Vec<Bracket>,
    },
    DocRole,
    DocReference {
        role: &'a str,
    },
    /// A warning's code, in a `# stonec: allow(...)` comment.
    Code,
}

/// The argument that the cursor is in, of a type or of an annotation.
pub(super) struct Argument<'a> {
    pub callee: Path<'a>,
    pub index: usize,
    pub keyword: Option<&'a str>,
    /// The keywords of the earlier arguments.
    pub given: Vec<&'a str>,
    pub brackets: Vec<Bracket>,
    /// The strings before the cursor's, in all the arguments, without their quotes.
    pub strings: Vec<&'a str>,
    /// The string so far, if the cursor is in one.
    pub string: Option<&'a str>,
}

/// What a value is for: the default of a field of this type, or the named entry of an example or of
/// `attrs`.
#[derive(Clone, Copy)]
pub(super) enum Slot<'a> {
    Default(Path<'a>),
    Example(&'a str),
    Attr(&'a str),
}

/// A bracket that is still open around a value.
#[derive(Clone, Copy)]
pub(super) enum Bracket {
    List,
    MapKey,
    MapValue,
}

/// The context at the end of `text`, whose last letter stands in for the word being typed.
/// `following` are the statements on later lines.
pub(super) fn find<'a>(text: &'a str, following: &[Statement<'a>]) -> Option<CursorContext<'a>> {
    let last = Tokens::lenient(text).last()?;
    if last.kind == Kind::Comment {
        let codes = last
            .text
            .split_once("stonec:")?
            .1
            .trim_start()
            .strip_prefix("allow(")?;
        return (!codes.contains(')')).then_some(CursorContext {
            expected: Expected::Code,
            qualifier: None,
            owner: None,
            params: Vec::new(),
            route: [None; 2],
        });
    }
    let all = statements::statements(text);
    let lines = Lines {
        nodes: statements::nodes(&all),
        all,
        following,
    };
    let (_, mut before) = lines.all.last()?.tokens.split_last()?;
    let mut qualifier = None;
    let expected = match (last.kind, before) {
        (Kind::UnclosedString, []) => {
            let (expected, path) = in_doc(&last.text[..last.text.len() - 1])?;
            qualifier = path.strip_suffix('.');
            expected
        }
        (Kind::UnclosedString, _) => {
            lines.in_call(before, Some(&last.text[1..last.text.len() - 1]))?
        }
        _ => {
            if let [rest @ .., name, Token { text: ".", .. }] = before {
                (before, qualifier) = (rest, Some(name.text));
            }
            lines.expected(before)?
        }
    };
    let definitions = [Role::Struct, Role::Union, Role::Enum];
    let enclosing = lines.above(&definitions);
    let owner = enclosing.and_then(|at| statements::name(&lines.all, &lines.nodes, at));
    let header = enclosing.map_or(lines.all.last()?, |at| &lines.all[at]);
    let is_generic =
        matches!(header.word(0), "struct" | "union" | "union_closed") && header.word(2) == "(";
    let params = header
        .tokens
        .iter()
        .skip(3)
        .take_while(|token| is_generic && token.text != ")");
    let params = params
        .filter(|token| token.kind == Kind::Word)
        .map(|token| token.text)
        .collect();
    let signature = lines
        .above(&[Role::Route])
        .map(|at| &lines.all[at].tokens[..])
        .unwrap_or_default();
    let types = signature.iter().position(|token| token.text == "(");
    let types = types.map_or(&[][..], |open| &signature[open + 1..]);
    let route = [Some(types), after_comma(types)].map(|tokens| Path::of_original(tokens?));
    Some(CursorContext {
        expected,
        qualifier,
        owner: owner.map(|token| token.text),
        params,
        route,
    })
}

/// What is expected at the end of `doc`, and the part of the reference that precedes the word.
fn in_doc(doc: &str) -> Option<(Expected<'_>, &str)> {
    if doc
        .strip_suffix(':')
        .is_some_and(|rest| rest.ends_with([' ', '"', '(', '\n']))
    {
        return Some((Expected::DocRole, ""));
    }
    let (before, path) = doc
        .rsplit_once(":`")
        .filter(|(_, path)| !path.contains(['`', ' ', '\n', ':']))?;
    Some((
        Expected::DocReference {
            role: before.rsplit_once(':')?.1,
        },
        path,
    ))
}

/// The statements up to the cursor's, and those after it.
struct Lines<'a, 'f> {
    all: Vec<Statement<'a>>,
    nodes: Vec<Node>,
    following: &'f [Statement<'a>],
}

impl<'a> Lines<'a, '_> {
    fn parent(&self) -> Option<usize> {
        self.nodes.last()?.parent
    }

    fn above(&self, roles: &[Role]) -> Option<usize> {
        std::iter::successors(self.parent(), |at| self.nodes[*at].parent)
            .find(|at| roles.contains(&self.nodes[*at].role))
    }

    fn expected(&self, before: &[Token<'a>]) -> Option<Expected<'a>> {
        let words: Vec<&str> = before.iter().map(|token| token.text).collect();
        let (role, parent) = (
            self.nodes.last()?.role,
            self.parent().map(|at| self.nodes[at].role),
        );
        let value = |of, tokens| {
            Some(Expected::Value {
                of,
                brackets: brackets(tokens),
            })
        };
        let entry = |name| {
            if self.above(&[Role::Attrs]).is_some() {
                Slot::Attr(name)
            } else {
                Slot::Example(name)
            }
        };
        Some(match (parent, role, &words[..]) {
            (Some(Role::Example | Role::Attrs), _, []) => Expected::Entry {
                is_attr: parent == Some(Role::Attrs),
                given: self.siblings(),
            },
            (_, Role::Entry, [name, "=", ..]) => return value(entry(name), before),
            // A list or a map may start on the line below its name.
            (Some(Role::Entry), _, _) => {
                return value(entry(self.all[self.parent()?].word(0)), before);
            }
            (None, _, []) if self.all.last()?.indent == 0 => {
                Expected::Keywords(&DECLARATION_KEYWORDS)
            }
            (Some(Role::Struct), _, []) => {
                Expected::Keywords(&["example", "union", "union_closed"])
            }
            (Some(Role::Union), _, []) => Expected::Keywords(&["example"]),
            (Some(Role::Route), _, []) => Expected::Keywords(&["attrs"]),
            (Some(Role::Field | Role::Tag), _, []) | (None, _, ["patch"]) => {
                Expected::Keywords(&["struct", "union", "union_closed", "enum", "enum_closed"])
            }
            (Some(parent), _, ["@"]) => Expected::Annotation {
                target: Some(target(parent)?),
            },
            (_, Role::Namespace, [_]) => Expected::OwnNamespace,
            (_, Role::Import, [_]) => Expected::Import,
            (_, Role::Annotation, [_, _, "="]) => Expected::Annotation { target: None },
            (_, Role::Spread, [_]) => Expected::Spread,
            (_, Role::Alias, [.., "|"]) if open_brackets(before).is_empty() => Expected::Member,
            (_, Role::Struct | Role::Union | Role::Enum, ["patch", _]) => {
                Expected::Definition { role, is_own: true }
            }
            (_, Role::Struct | Role::Union, [.., "extends"]) => Expected::Definition {
                role,
                is_own: false,
            },
            (None, Role::Struct | Role::Union, [_, _])
            | (Some(_), Role::Struct | Role::Union, [_]) => Expected::Keywords(&["extends"]),
            // The brackets in a header declare parameters, so no name fits there.
            (None, Role::Struct | Role::Union, [_, _, "(", rest @ ..])
                if !rest.contains(&"extends") =>
            {
                return rest
                    .ends_with(&[")"])
                    .then_some(Expected::Keywords(&["extends"]));
            }
            (_, Role::Subtype, [_]) => Expected::Definition {
                role: Role::Struct,
                is_own: false,
            },
            (_, Role::Field | Role::Tag | Role::Parameter, [_]) | (_, Role::Alias, [_, _, "="]) => {
                Expected::Type
            }
            (_, Role::Route, [.., ")"]) if open_brackets(before).is_empty() => {
                Expected::Keywords(&["deprecated"])
            }
            (_, Role::Route, [.., ")", "deprecated"]) => Expected::Keywords(&["by"]),
            (_, Role::Route, [.., "deprecated", "by"]) => Expected::Route,
            (_, Role::Route, [.., "(" | ","]) if open_brackets(before).len() == 1 => Expected::Type,
            (_, Role::Field | Role::Parameter, [.., "=" | "[" | "," | ":"])
                if let Some(equals) = outside_brackets(before, "=") =>
            {
                return default_of(&before[1..equals], brackets(&before[equals..]));
            }
            _ => return self.in_call(before, None),
        })
    }

    fn in_call(&self, before: &[Token<'a>], string: Option<&'a str>) -> Option<Expected<'a>> {
        let open = open_brackets(before)
            .into_iter()
            .rfind(|at| before[*at].text == "(")?;
        let (mut depth, mut starts) = (0_usize, vec![open + 1]);
        for (at, token) in before.iter().enumerate().skip(open + 1) {
            match token.kind {
                Kind::Open => depth += 1,
                Kind::Close => depth = depth.saturating_sub(1),
                Kind::Comma if depth == 0 => starts.push(at + 1),
                _ => {}
            }
        }
        let keyword = |start: &usize| {
            before
                .get(start + 1)
                .filter(|sign| sign.text == "=")
                .map(|_| before[*start].text)
        };
        let (start, earlier) = starts.split_last()?;
        let argument = Argument {
            callee: Path::ending(&before[..open])?,
            index: earlier.len(),
            keyword: keyword(start),
            given: earlier.iter().filter_map(keyword).collect(),
            brackets: brackets(&before[*start..]),
            strings: before[open..]
                .iter()
                .filter(|token| token.kind == Kind::String)
                .map(|token| token.text.trim_matches('"'))
                .collect(),
            string,
        };
        let is_annotation = before[0].text == "@" || self.nodes.last()?.role == Role::Annotation;
        let may_start = matches!(before.last()?.text, "(" | "," | "=" | "[" | ":");
        may_start.then_some(if is_annotation {
            Expected::AnnotationArgument(argument)
        } else {
            Expected::TypeArgument(argument)
        })
    }

    /// The first words of the other lines in the cursor's block.
    fn siblings(&self) -> Vec<&'a str> {
        let Some((own, earlier)) = self.all.split_last() else {
            return Vec::new();
        };
        let is_inside = |other: &&Statement<'_>| other.indent >= own.indent;
        let block = earlier
            .iter()
            .rev()
            .take_while(is_inside)
            .chain(self.following.iter().take_while(is_inside));
        block.map(|statement| statement.word(0)).collect()
    }
}

fn target(role: Role) -> Option<&'static str> {
    Some(match role {
        Role::Namespace => "namespace",
        Role::Struct => "struct",
        Role::Union | Role::Enum => "union",
        Role::Field => "field",
        Role::Tag | Role::Member => "tag",
        Role::Alias => "alias",
        Role::Route => "route",
        Role::AnnotationType => "annotation_type",
        _ => return None,
    })
}

/// What is expected inside `brackets`, in the default of a field whose type is `ty`. The lists and
/// maps that are written there are matched with brackets here, since the line does not compile.
fn default_of<'a>(mut ty: &[Token<'a>], mut brackets: Vec<Bracket>) -> Option<Expected<'a>> {
    let mut matched = 0;
    for bracket in &brackets {
        ty = match (ty.first()?.text, bracket) {
            ("List", Bracket::List) => ty.get(2..)?,
            ("Map", Bracket::MapValue) => after_comma(ty.get(2..)?)?,
            _ => break,
        };
        matched += 1;
    }
    brackets.drain(..matched);
    let of = Slot::Default(Path::of_original(ty)?);
    Some(Expected::Value { of, brackets })
}

/// The index of the first `text` that no bracket among `tokens` encloses.
fn outside_brackets(tokens: &[Token<'_>], text: &str) -> Option<usize> {
    let mut depth = 0;
    tokens.iter().position(|token| {
        depth += i64::from(token.kind == Kind::Open) - i64::from(token.kind == Kind::Close);
        depth == 0 && token.text == text
    })
}

/// The arguments after the first.
fn after_comma<'t, 'a>(arguments: &'t [Token<'a>]) -> Option<&'t [Token<'a>]> {
    Some(&arguments[outside_brackets(arguments, ",")? + 1..])
}

/// The indexes of the brackets that `tokens` leave open, outermost first.
fn open_brackets(tokens: &[Token<'_>]) -> Vec<usize> {
    let mut open = Vec::new();
    for (at, token) in tokens.iter().enumerate() {
        match token.kind {
            Kind::Open => open.push(at),
            Kind::Close => drop(open.pop()),
            _ => {}
        }
    }
    open
}

fn brackets(tokens: &[Token<'_>]) -> Vec<Bracket> {
    let open = open_brackets(tokens);
    let ends = open.iter().copied().skip(1).chain([tokens.len()]);
    let bracket = |(at, end): (&usize, usize)| match (tokens[*at].text, tokens[end - 1].text) {
        ("[", _) => Bracket::List,
        (_, ":") => Bracket::MapValue,
        _ => Bracket::MapKey,
    };
    open.iter().zip(ends).map(bracket).collect()
}
