//! What `schema.Input`, `schema.Output` and `json.MergePatch` make of a type.

use serde_json::json;

use super::{fields, project, saved};
use crate::support::keys;

const NOTES: &str = r#"
    struct Note
        id Int64
            @schema.ReadOnly
        secret String?
            @schema.WriteOnly
        replies List(Note)?
        example default
            id = 1
            replies = [reply]
        example reply
            id = 2
            secret = "s"
    struct Plain
        text String
"#;

fn with_notes(text: &str) -> crate::support::Project {
    project(&(crate::support::dedent(NOTES) + &crate::support::dedent(text)))
}

#[test]
fn input_and_output_remove_fields_at_any_depth() {
    let project = with_notes(
        "
        alias Few = List(Note, max_items=3)
            @schema.Unique
        alias Many = List(Note)
        alias Either = Note | String
        union Tagged
            note Note
        struct Thread
            few Few
            many Map(String, Many)
            either Either
            tagged Tagged
            plain Plain
        route r (schema.Input(Thread), schema.Output(Note), schema.Input(Plain))
    ",
    );
    let namespace = &saved(&project)["a"];
    let types = &namespace["types"];
    assert_eq!(
        fields(&types["ThreadInput"]),
        [
            "few a.FewInput",
            "many {[a.NoteInput]}",
            "either a.EitherInput",
            "tagged a.TaggedInput",
            "plain a.Plain"
        ]
    );
    assert_eq!(
        fields(&types["NoteInput"]),
        ["secret string? @schema.WriteOnly", "replies [a.NoteInput]?"]
    );
    assert_eq!(
        fields(&types["NoteOutput"]),
        ["id int64 @schema.ReadOnly", "replies [a.NoteOutput]?"]
    );
    assert_eq!(
        fields(&types["EitherInput"]),
        ["note_input a.NoteInput", "string string"]
    );
    assert_eq!(
        namespace["aliases"]["FewInput"]["annotations"][0]["type"],
        "schema.Unique"
    );
    assert_eq!(namespace["routes"]["r:1"]["error"]["name"], "a.Plain");
    assert_eq!(
        types["NoteInput"]["examples"]["default"],
        json!({"replies": [{"secret": "s"}]})
    );
}

#[test]
fn deriving_twice_adds_nothing_even_in_a_type_that_holds_its_own() {
    let project = with_notes(
        "
        struct Draft
            id Int64
                @schema.ReadOnly
            input schema.Input(schema.Input(Draft))?
            patch json.MergePatch(Draft)?
        struct Ready
            note schema.Input(Note)
        alias Same = schema.Input(Ready)
    ",
    );
    let namespace = &saved(&project)["a"];
    let types = &namespace["types"];
    assert_eq!(
        keys(types),
        [
            "Draft",
            "DraftInput",
            "DraftPatch",
            "Note",
            "NoteInput",
            "Plain",
            "Ready"
        ]
    );
    assert_eq!(
        fields(&types["DraftInput"]),
        ["input a.DraftInput?", "patch a.DraftPatch?"]
    );
    assert_eq!(namespace["aliases"]["Same"]["type"]["name"], "a.Ready");
}

#[test]
fn a_struct_is_derived_together_with_its_subtypes() {
    let project = project(
        r#"
        struct Pet
            @json.Tag("kind")
            union_closed
                cat Cat
                dog Dog
            name String
        struct Cat extends Pet
            lives Int32
                @schema.ReadOnly
        struct Dog extends Pet
            tricks Int32
        alias New = schema.Input(Pet)
        alias Change = json.MergePatch(Dog)
    "#,
    );
    let types = &saved(&project)["a"]["types"];
    assert_eq!(
        types["New"]["subtypes"]["tags"],
        json!({"cat": "a.CatInput", "dog": "a.DogInput"})
    );
    assert_eq!(
        fields(&types["Change"]),
        ["name string? @json.NotNull", "tricks int32? @json.NotNull"]
    );
    let values = [
        json!({"kind": "cat", "name": "a"}),
        json!({"kind": "cat", "name": "a", "lives": 9}),
    ];
    assert_eq!(project.verdicts("a.New", &values, true), [true, false]);
}

#[test]
fn a_patch_follows_rfc_7396() {
    let project = with_notes(
        r#"
        struct Ticket
            id Int64
                @schema.ReadOnly
            type json.Const("ticket")
            title String
            size Int32 = 1
            owner String?
                @json.WriteNull
            plain Plain
            by_name Map(String, Plain)
                @schema.Entries(min=2)
            notes List(Note)
            rest Map(String, Int32)
                @json.Extra
        alias Change = json.MergePatch(Ticket)
    "#,
    );
    let change = &saved(&project)["a"]["types"]["Change"];
    assert_eq!(
        fields(change),
        [
            "type const? @json.NotNull",
            "title string? @json.NotNull",
            "size int32? @json.Clearable",
            "owner string? @json.Clearable",
            "plain a.PlainPatch? @json.NotNull",
            "by_name {a.PlainPatch?}? @json.NotNull",
            "notes [a.NoteInput]? @json.NotNull",
            "rest {int32?} @json.Extra",
        ]
    );
    assert_eq!(change["fields"][2].get("default"), None);
    let values = [
        json!({}),
        json!({"size": null, "by_name": {"a": null}, "x": null}),
        json!({"plain": {"text": null}}),
    ];
    assert_eq!(
        project.verdicts("a.Change", &values, true),
        [true, true, false]
    );
}
