//! How generic types and spreads are expanded and named.

use serde_json::json;

use super::{fields, project, saved};
use crate::support::keys;

#[test]
fn every_use_with_the_same_arguments_is_one_type() {
    let project = project(
        "
        struct Page(T)
            data List(T)
            first T?
            next Page(T)?
        union Outcome(T, E)
            done T
            failed E
        struct Pet
            name String
        alias Maybe = String?
        struct Uses extends Page(Pet)
            a Page(Pet)
            b Page(schema.Input(Pet))
            c Page(Page(Maybe))
            d Outcome(Void, Pet)
    ",
    );
    let types = &saved(&project)["a"]["types"];
    assert_eq!(
        keys(types),
        [
            "MaybePage",
            "MaybePagePage",
            "Pet",
            "PetPage",
            "Uses",
            "VoidPetOutcome"
        ]
    );
    assert_eq!(
        fields(&types["Uses"]),
        [
            "a a.PetPage",
            "b a.PetPage",
            "c a.MaybePagePage",
            "d a.VoidPetOutcome"
        ]
    );
    assert_eq!(types["Uses"]["parent"], "a.PetPage");
    assert_eq!(
        fields(&types["MaybePage"]),
        ["data [a.Maybe]", "first a.Maybe", "next a.MaybePage?"]
    );
    assert_eq!(
        fields(&types["VoidPetOutcome"]),
        ["done void", "failed a.Pet"]
    );
}

#[test]
fn the_first_alias_gives_the_name_and_further_ones_are_ordinary() {
    let project = project(
        r#"
        struct Page(T)
            @schema.Name("Key")
            "Of :type:`Page`, with :field:`data`."
            data T
        alias Names = Page(List(String))
            @Deprecated
            "Some names."
        alias Again = Page(List(String))
        alias Loop = Page(Loop?)
        struct Uses extends Names
            a Page(List(String))
            b Again
            c Page(Names)
            d Page(Page(List(String)))
    "#,
    );
    let namespace = &saved(&project)["a"];
    let types = &namespace["types"];
    assert_eq!(keys(types), ["Loop", "Names", "NamesPage", "Uses"]);
    assert_eq!(keys(&namespace["aliases"]), ["Again"]);
    assert_eq!(
        fields(&types["Uses"]),
        ["a a.Names", "b a.Again", "c a.NamesPage", "d a.NamesPage"]
    );
    assert_eq!(fields(&types["Loop"]), ["data a.Loop?"]);
    assert_eq!(types["Names"]["doc"], "Some names.");
    assert_eq!(
        types["Names"]["annotations"],
        json!([{"type": "Deprecated", "args": {}}])
    );
    project.run("generate --backend docs --out site .").ok();
}

#[test]
fn an_expansion_lives_with_its_first_named_argument_and_keeps_its_keys() {
    let project = project(
        "
        import lists
        import pets
        alias Pets = lists.Page(pets.Pet)
        alias Rows = lists.Page(List(Int32))
        alias Words = lists.Page(String)
    ",
    );
    project.write(
        "pets.stone",
        "namespace pets\nstruct Pet\n    pet_name String\n",
    );
    project.write(
        "lists.stone",
        "namespace lists\n    @json.Case(\"camel\")\nimport json\nalias Cursor = String\n\
         struct Page(T)\n    data T\n    next_cursor Cursor\n",
    );
    let namespaces = saved(&project);
    let homes = ["a", "lists", "pets"].map(|name| keys(&namespaces[name]["types"]));
    assert_eq!(
        homes,
        [vec!["Rows"], vec!["StringPage"], vec!["Pet", "PetPage"]]
    );
    assert_eq!(
        namespaces["pets"]["indirect_imports"],
        json!(["json", "lists"])
    );
    let value = json!({"data": {"pet_name": "Tom"}, "nextCursor": "c"});
    assert_eq!(project.verdicts("a.Pets", &[value], true), [true]);
}

#[test]
fn an_expansion_has_the_examples_that_fit_it() {
    let project = project(
        r#"
        struct Box(T)
            item T
            example number
                item = 1
            example text
                item = "a"
        alias A = Box(Int32)
        alias B = Box(String)
    "#,
    );
    let types = &saved(&project)["a"]["types"];
    assert_eq!(types["A"]["examples"], json!({"number": {"item": 1}}));
    assert_eq!(types["B"]["examples"], json!({"text": {"item": "a"}}));
}

#[test]
fn a_spread_repeats_fields_in_place() {
    let project = project(
        r#"
        struct Base
            base Int32 = 3
        struct Stamps extends Base
            made_at String
                @Deprecated
                "When, unlike :field:`base`."
        struct With(T)
            ...T
            tail Int32?
        struct Pet
            first Int32
            ...With(Stamps)
            last Int32
            example default
                first = 1
                made_at = "now"
                last = 2
    "#,
    );
    let pet = &saved(&project)["a"]["types"]["Pet"];
    assert_eq!(
        fields(pet),
        [
            "first int32",
            "base int32",
            "made_at string @Deprecated",
            "tail int32?",
            "last int32"
        ]
    );
    assert_eq!(
        (&pet["parent"], &pet["fields"][2]["doc"]),
        (&json!(null), &json!("When, unlike :field:`base`."))
    );
    assert_eq!(
        pet["examples"]["default"],
        json!({"first": 1, "made_at": "now", "last": 2, "base": 3})
    );
}

#[test]
fn spread_fields_take_the_new_case_unless_they_have_one_or_are_derived() {
    let project = project(
        r#"
        struct Plain
            a_a Int32
        struct Kebab
            @json.Case("kebab")
            b_b Int32
        struct Patched
            c_c Int32
        struct S
            @json.Case("camel")
            ...Plain
            ...Kebab
            ...json.MergePatch(Patched)
    "#,
    );
    assert_eq!(
        keys(&saved(&project)["a"]["types"]),
        ["Kebab", "Patched", "Plain", "S"]
    );
    assert_eq!(
        project.verdicts("a.S", &[json!({"aA": 1, "b-b": 2, "c_c": 3})], true),
        [true]
    );
}
