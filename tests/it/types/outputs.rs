//! The new types in the library, users' templates and the site.

use serde_json::json;
use stonec::Specs;
use stonec::model::Type;

use crate::support::{Project, repository};

const SPEC: &str = "tests/clients/specs/types";

#[test]
fn the_library_shows_them_as_unions_and_types() {
    let api = Specs::new()
        .path(repository().join(SPEC))
        .compile()
        .unwrap();
    let desk = api.namespaces().find(|it| it.name() == "desk").unwrap();
    let union = |name: &str| desk.unions().find(|it| it.name() == name).unwrap();
    let values = |name| {
        union(name)
            .tags()
            .map(|it| it.value().unwrap())
            .collect::<Vec<_>>()
    };
    assert_eq!(values("Status"), ["open", "on-hold", "closed"]);
    assert_eq!(values("Priority"), [1, 2]);
    let kinds = ["Status", "Priority", "Part"]
        .map(union)
        .map(|it| (it.is_enum(), it.is_choice(), it.is_open()));
    assert_eq!(
        kinds,
        [
            (true, false, true),
            (true, false, false),
            (false, true, true)
        ]
    );
    let field = |owner: &str, name: &str| {
        let owner = desk.structs().find(|it| it.name() == owner).unwrap();
        owner.fields().find(|it| it.name() == name).unwrap()
    };
    assert_eq!(field("Text", "type").ty(), Type::Const(json!("text")));
    assert_eq!(
        field("TicketInput", "refund").ty(),
        Type::Nullable(Box::new(Type::Decimal))
    );
    assert_eq!(field("Ticket", "labels").default(), Some(json!([])));
}

#[test]
fn a_template_gets_what_it_needs_to_write_them() {
    let project = Project::empty();
    project.write(
        "b/backend.toml",
        "format = 1\nname = \"b\"\n[[output]]\ntemplate = \"t.tera\"\npath = \"out.txt\"\n",
    );
    project.write(
        "b/t.tera",
        r#"{% set part = lookup(type="desk.Part") %}{{ part.form }} {{ part.tag_key }} {{ part.open }}
{% for it in lookup(type="desk.Priority")["fields"] %}{{ it.value + 1 }} {% endfor %}
{% for it in lookup(type="desk.Image")["fields"] %}{{ it.presence }}:{{ it.type.kind }}:{{ it.type.constant | json }}:{{ it.write_only }} {% endfor %}
{% for it in lookup(type="desk.Ticket")["fields"] %}{% if it.type.as_string or it.type.format == "decimal" or it.presence == "write_null" %}{{ it.name }} {% endif %}{% endfor %}
{{ lookup(route="desk/update")["http"]["request"]["media_type"] }}"#,
    );
    project
        .run(&format!(
            "generate --backend ./b --out out/ {}",
            repository().join(SPEC).display()
        ))
        .ok();
    assert_eq!(
        project
            .read("out/out.txt")
            .lines()
            .map(str::trim)
            .collect::<Vec<_>>(),
        [
            "choice type true",
            "2 3",
            "constant:string:\"image\":false required:string:null:false optional:string:null:true",
            "id assignee refund",
            "application/merge-patch+json",
        ]
    );
}

#[test]
fn the_site_says_what_travels() {
    let project = Project::empty();
    let spec = repository().join(SPEC);
    project
        .run(&format!(
            "generate --backend docs --option format=markdown --out site {}",
            spec.display()
        ))
        .ok();
    let page = project.read("site/desk.md");
    for words in [
        "An enum.\n\nOne of these integers.",
        "One of these values. An object's `type` says which. More may be added.",
        "always `\"text\"`, required",
        "int64 in a string",
        "decimal in a string",
        "required (null if there is no value)",
        "optional (null clears it)",
        "Content-Type: application/merge-patch+json",
        "never returned",
        "$BASE_URL/tickets?version=2",
    ] {
        assert!(page.contains(words), "{words}\n{page}");
    }
    let (_, register) = page.split_once("</a>register").unwrap();
    let (register, _) = register.split_once("</a>show_account").unwrap();
    let (request, response) = register.rsplit_once("```json").unwrap();
    assert!(
        request.contains("\"password\"") && !response.contains("password"),
        "{register}"
    );
}
