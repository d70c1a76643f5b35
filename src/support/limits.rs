//! Every limit on input, in one place. Each constant is a maximum. `docs/language.md` lists them
//! for users.

/// Bytes in one input file. Spans are 32-bit offsets, and decoding may triple the size.
pub(crate) const FILE_BYTES: usize = 256 << 20;
/// Levels of brackets, of nested definitions, or of groups in a pattern.
pub(crate) const NESTING: usize = 100;
/// The length of a chain of parent types, of aliases and their containers, or of example labels.
pub(crate) const CHAIN: usize = 256;
/// Untagged unions nested directly in each other. Each one multiplies the depth of validation.
pub(crate) const UNTAGGED_CHAIN: usize = 16;
/// Types that all uses of generic and derived types expand to.
pub(crate) const EXPANSIONS: usize = 20_000;
/// Members that expansions, spreads and choices copy. `COPIED_MEMBER_BYTES` of text count as one more.
pub(crate) const EXPANSION_MEMBERS: usize = 500_000;
/// Characters in the name that lowering gives an expansion.
pub(crate) const EXPANSION_NAME_CHARS: usize = 120;
/// Members that a choice may have once the choices inside it are flattened.
pub(crate) const CHOICE_MEMBERS: usize = 1_000;
/// Pairs of members that `unreadable-member` compares in a whole spec. It skips the rest.
pub(crate) const CHOICE_COMPARISONS: usize = 1_000_000;
/// Values that all examples together may expand to, in addition to one per byte of the spec.
pub(crate) const EXAMPLE_VALUES: u64 = 1_000_000;
/// Members that the compiler visits again for each child type, example and route: a base amount, and
/// an extra amount per type, member, example and route.
pub(crate) const EXPANDED_MEMBERS: (usize, usize) = (2_000_000, 10);
/// Members that one backend writes again away from their declaration: a base amount, and an extra
/// amount per member, alias and route.
pub(crate) const COPIED_MEMBERS: (usize, usize) = (500_000, 10);
/// Bytes of names, docs, patterns or examples that count as one of `COPIED_MEMBERS`.
pub(crate) const COPIED_MEMBER_BYTES: usize = 200;
/// Statuses, servers, credentials and scopes of one route that do not count as `COPIED_MEMBERS`.
pub(crate) const ROUTE_PARTS: usize = 256;
/// Routes that share one method and path.
pub(crate) const ROUTES_ON_ONE_PATH: usize = 1_000;
/// Tags that OpenAPI names in the description of one error response.
pub(crate) const DESCRIBED_TAGS: usize = 50;
/// Statuses of one range that OpenAPI lists one by one. Of more, it lists the registered ones.
pub(crate) const LISTED_STATUSES: usize = 20;
/// Characters in a pattern.
pub(crate) const PATTERN_CHARS: usize = 10_000;
/// Backtracking steps in one match of a pattern.
pub(crate) const BACKTRACKING: usize = 1_000_000;
/// Members that `breaking` compares more than once, because their type corresponds to several types
/// in the other spec.
pub(crate) const REPEATED_COMPARISONS: usize = 500_000;
/// Total steps that `breaking` spends comparing changed patterns, in each direction. One pair of
/// patterns may use a fiftieth of them.
pub(crate) const PATTERN_COMPARISON_STEPS: usize = 20_000_000;
/// Characters in a timestamp format.
pub(crate) const TIME_FORMAT_CHARS: usize = 200;
/// Levels of arrays and objects in JSON input.
pub(crate) const JSON_DEPTH: usize = 512;
/// Bytes of JSON or form text in one request to the mock server. Uploads have no limit.
pub(crate) const MOCK_TEXT_BYTES: usize = 4 << 20;
/// Items in one stream that the mock server makes up.
pub(crate) const MOCK_STREAM_ITEMS: usize = 100;

/// The labels and tags of one type that a generated server has samples for.
pub(crate) const SERVER_SAMPLES: usize = 100;
/// Brackets in the name of one parameter of a `deep` query or form.
pub(crate) const DEEP_BRACKETS: usize = 32;
/// Files and folders that the language server scans in one workspace folder.
pub(crate) const WORKSPACE_ENTRIES: usize = 100_000;
/// Completions, workspace symbols or quick fixes in one response to an editor.
pub(crate) const EDITOR_ITEMS: usize = 500;
/// Lines of a definition or an example in a hover.
pub(crate) const HOVER_LINES: usize = 30;
/// Values that the aliases of a YAML file may expand to, in addition to one per byte of the file.
pub(crate) const ALIAS_VALUES: usize = 1_000_000;
/// Steps in one import, in addition to an allowance for the size of the documents. Visiting a
/// schema is one step.
pub(crate) const IMPORT_EFFORT: usize = 1_000_000;
/// Values and characters generated while searching for one sample value.
pub(crate) const SAMPLE_EFFORT: usize = 200_000;
/// Bytes in one user-supplied template.
pub(crate) const TEMPLATE_FILE_BYTES: usize = 256 << 10;
/// Bytes in all the templates of a folder.
pub(crate) const TEMPLATE_FOLDER_BYTES: usize = 2 << 20;
/// Uses of each of these tags in all the templates of a folder. Tera handles them recursively or in
/// more than linear time.
pub(crate) const TEMPLATE_TAGS: [(&str, usize); 4] = [
    ("elif", 1000),
    ("include", 250),
    ("block", 250),
    ("extends", 50),
];
/// Steps that user-supplied templates may take in one run: a base amount, and an extra amount per
/// namespace, type, member, alias and route.
pub(crate) const TEMPLATE_STEPS: (usize, usize) = (1_000_000, 200);
/// Bytes of text, lists and maps that user-supplied templates may create in one run: a base amount,
/// and an extra amount per namespace, type, member, alias and route.
pub(crate) const TEMPLATE_BYTES: (usize, usize) = (32 << 20, 2 << 10);
/// Fields or tags that the documentation site repeats under a route or a child type. Beyond this,
/// it links to them instead.
pub(crate) const DOCS_REPEATED_MEMBERS: usize = 50;
/// Bytes of a doc string, pattern or value that the documentation site repeats away from its
/// declaration.
pub(crate) const DOCS_REPEATED_TEXT: usize = 2_000;
/// Bytes of JSON in the example request or response that the documentation site shows for a route.
pub(crate) const DOCS_CALL_BYTES: usize = 16_000;
/// Namespaces listed on every page of the documentation site. With more, only the index page lists
/// them.
pub(crate) const DOCS_LISTED_NAMESPACES: usize = 100;
/// Fields and members that mypy may have to visit to check one recursive alias of a Python client.
pub(crate) const PYTHON_ALIAS_STEPS: usize = 2_000;
/// Members that a Python client's hints may repeat, for choices that have no alias because of
/// `PYTHON_ALIAS_STEPS`.
pub(crate) const PYTHON_REPEATED_MEMBERS: usize = 100_000;
