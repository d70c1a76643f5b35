//! Every limit on input, in one place. `docs/language.md` states them for users.

/// Bytes in one input file. Spans are 32-bit offsets, and decoding may triple the size.
pub const FILE_BYTES: usize = 256 << 20;
/// Levels of brackets, of nested definitions, or of groups in a pattern.
pub const NESTING: usize = 100;
/// Links in a chain of parents, of aliases and their containers, or of example labels.
pub const CHAIN: usize = 256;
/// Untagged unions that hold each other directly. Each multiplies the depth of validation.
pub const UNTAGGED_CHAIN: usize = 16;
/// Values that all examples together may expand to, beyond one for each byte of the spec.
pub const EXAMPLE_VALUES: u64 = 1_000_000;
/// Characters in a pattern.
pub const PATTERN_CHARS: usize = 10_000;
/// Backtracking steps in one match of a pattern.
pub const BACKTRACKING: usize = 1_000_000;
/// Members that `breaking` compares again, because their type stands for several on the other side.
pub const REPEATED_COMPARISONS: usize = 500_000;
/// Steps in all that `breaking` spends on patterns that differ, each way. One pair gets a fiftieth.
pub const PATTERN_COMPARISON_STEPS: usize = 20_000_000;
/// Characters in a timestamp format.
pub const TIME_FORMAT_CHARS: usize = 200;
/// Levels of arrays and objects in JSON input.
pub const JSON_DEPTH: usize = 512;
/// Bytes of JSON or form text in one request to the mock server. Uploads have no limit.
pub const MOCK_TEXT_BYTES: usize = 4 << 20;
/// Files and folders that the language server looks at in one folder of a workspace.
pub const WORKSPACE_ENTRIES: usize = 100_000;
/// Completions, workspace symbols or quick fixes in one answer to an editor.
pub const EDITOR_ITEMS: usize = 500;
/// Lines of a definition or an example in a hover.
pub const HOVER_LINES: usize = 30;
/// Values that the aliases of a YAML file may expand to, beyond one for each byte of the file.
pub const ALIAS_VALUES: usize = 1_000_000;
/// Steps that an import may take, beyond a share for the size of the documents. Visiting a schema is one.
pub const IMPORT_EFFORT: usize = 1_000_000;
/// Values and characters that the search for one sample value may make.
pub const SAMPLE_EFFORT: usize = 200_000;
/// Bytes in one of a user's templates.
pub const TEMPLATE_FILE_BYTES: usize = 256 << 10;
/// Bytes in all the templates of a folder.
pub const TEMPLATE_FOLDER_BYTES: usize = 2 << 20;
/// Tags in all of them, of the kinds on which Tera recurses or takes more than linear time.
pub const TEMPLATE_TAGS: [(&str, usize); 4] = [
    ("elif", 1000),
    ("include", 250),
    ("block", 250),
    ("extends", 50),
];
/// Steps that users' templates may take in one run, and more for each namespace, type, member, alias and route.
pub const TEMPLATE_STEPS: (usize, usize) = (1_000_000, 200);
/// Bytes of text, lists and maps that they may make, in the same way.
pub const TEMPLATE_BYTES: (usize, usize) = (32 << 20, 2 << 10);
/// Fields or tags that the docs repeat under a route or a child, before they link to them instead.
pub const DOCS_REPEATED_MEMBERS: usize = 50;
/// Bytes of a doc, a pattern or a value that the docs repeat away from its declaration.
pub const DOCS_REPEATED_TEXT: usize = 2_000;
/// Bytes of JSON in the request or the response that the docs show for a route.
pub const DOCS_CALL_BYTES: usize = 16_000;
/// Namespaces that every page of the docs lists. With more, the first page alone does.
pub const DOCS_LISTED_NAMESPACES: usize = 100;
