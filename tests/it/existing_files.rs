//! Tests of what happens to whatever is already at an output's path.

use std::fs;
use std::os::unix::fs::{MetadataExt, PermissionsExt, chown, symlink};

use crate::support::{Project, Run};

const SPEC: &str = "namespace a\n\nalias A = String\n";
const UNTIDY: &str = "namespace a\nalias   A=String\n";
const SCHEMA: &str = r#"{"title": "Pet", "type": "object"}"#;

fn project() -> Project {
    let project = Project::empty();
    project.write("api/a.stone", SPEC);
    project
}

fn metadata(project: &Project, name: &str) -> fs::Metadata {
    project.path().join(name).symlink_metadata().unwrap()
}

fn link(project: &Project, old: &str, new: &str) {
    fs::hard_link(project.path().join(old), project.path().join(new)).unwrap();
}

fn is_root(project: &Project) -> bool {
    metadata(project, ".").uid() == 0
}

#[track_caller]
fn assert_refused(run: Run) {
    assert!(
        run.status == 2 && run.stderr.contains("never overwrites"),
        "{}",
        run.stderr
    );
}

#[test]
fn a_spec_is_never_overwritten_by_any_of_its_names() {
    let project = project();
    project.write("other/b.stone", SPEC).write("c.STONE", SPEC);
    symlink("api/a.stone", project.path().join("soft.json")).unwrap();
    symlink("api", project.path().join("folder")).unwrap();
    link(&project, "api/a.stone", "hard.json");
    link(&project, "other/b.stone", "unread.json");
    for out in [
        "api/a.stone",
        "new/../api/a.stone",
        "folder/a.stone",
        "soft.json",
        "hard.json",
        "other/b.stone",
        "unread.json",
        "c.STONE",
    ] {
        for backend in ["oas2", "oas3", "jsonschema", "ir"] {
            assert_refused(project.run(&format!("generate --backend {backend} --out {out} api")));
        }
    }
    assert_refused(project.shell("stonec generate --backend ir --out /dev/fd/3 api 3>>hard.json"));
    for name in ["api/a.stone", "other/b.stone", "c.STONE"] {
        assert_eq!(project.read(name), SPEC);
    }
}

#[test]
fn no_other_input_is_overwritten() {
    let project = project();
    let whitelist = r#"{"route_whitelist": {}, "datatype_whitelist": {}}"#;
    let config = |out| format!("specs = 'api'\n[[output]]\nbackend = 'oas3'\nout = '{out}'\n");
    project.run("generate --backend ir --out ir.json api").ok();
    let files = [
        ("ir.json", project.read("ir.json")),
        ("only.json", whitelist.to_owned()),
        ("stonec.toml", config("stonec.toml")),
        ("ci.conf", config("ci.conf")),
        ("pet.stone", SCHEMA.to_owned()),
    ];
    for (name, text) in &files {
        project.write(name, text);
    }
    for script in [
        "stonec generate",
        "stonec generate --config ci.conf",
        "stonec generate --backend oas3 --out stonec.toml api",
        "stonec generate --backend oas3 --out ir.json ir.json",
        "stonec generate --backend oas3 --out ir.json - < ir.json",
        "stonec generate --backend oas3 --out only.json -r only.json api",
        "stonec import --force --out . pet.stone",
    ] {
        assert_refused(project.shell(script));
    }
    for (name, text) in &files {
        assert_eq!(project.read(name), *text);
    }
}

#[test]
fn a_package_does_not_remove_an_input_that_its_manifest_lists() {
    let project = project();
    let manifest = r#"{"format": 1, "files": ["a.stone"]}"#;
    project.write("api/.stonec-manifest.json", manifest);
    assert_refused(project.run("generate --backend python --out api api"));
    assert_eq!(project.read("api/a.stone"), SPEC);
}

#[test]
fn commands_that_never_overwrite_see_through_a_detour() {
    let project = project();
    project.write("pet.json", SCHEMA);
    for command in [
        "import pet.json --out",
        "templates --backend python --out",
        "init",
    ] {
        project.run(&format!("{command} out")).ok();
        let run = project.run(&format!("{command} missing/../out"));
        assert!(run.status == 2 && run.stderr.contains("already exist"));
        fs::remove_dir_all(project.path().join("out")).unwrap();
    }
}

#[test]
fn a_log_behind_a_descriptor_keeps_its_contents_and_order() {
    let project = project();
    let document = project.run("generate --backend oas3 api").ok().stdout;
    symlink("/dev/stdout", project.path().join("link.json")).unwrap();
    for (out, number) in [
        ("/dev/stdout", 1),
        ("/dev/fd/1", 1),
        ("link.json", 1),
        ("/dev/stderr", 2),
        ("/dev/fd/3", 3),
    ] {
        project.write("log", "old\n");
        let script = format!(
            "{{ echo before >&{number}; stonec generate --backend oas3 --out {out} api;
                echo after >&{number}; }} {number}>>log"
        );
        project.shell(&script).ok();
        assert_eq!(
            project.read("log"),
            format!("old\nbefore\n{document}after\n"),
            "{out}"
        );
    }
}

#[test]
fn a_named_pipe_is_written_and_stays_a_pipe() {
    let project = project();
    let document = project.run("generate --backend oas3 api").ok().stdout;
    let script = "mkfifo pipe; cat pipe & stonec generate --backend oas3 --out pipe api; wait";
    assert_eq!(project.shell(script).ok().stdout, document);
    assert!(!metadata(&project, "pipe").is_file());
    let run = project.shell("mkfifo p.stone; stonec fmt p.stone");
    assert!(run.status == 2 && run.stderr.contains("not a regular file"));
}

#[test]
fn a_symbolic_link_is_kept_even_if_its_target_is_missing() {
    let project = project();
    symlink("site/api.json", project.path().join("link.json")).unwrap();
    project
        .run("generate --backend oas3 --out link.json api")
        .ok();
    assert!(metadata(&project, "link.json").is_symlink());
    assert!(project.read("site/api.json").contains("openapi"));

    symlink("loop.json", project.path().join("loop.json")).unwrap();
    let run = project.run("generate --backend oas3 --out loop.json api");
    assert!(run.status == 2 && metadata(&project, "loop.json").is_symlink());
}

/// Commands that replace a file, each with that file. Running one twice leaves the same text.
const REPLACERS: [(&str, &str); 4] = [
    ("fmt api", "api/a.stone"),
    ("generate --backend oas3 --out api.json api", "api.json"),
    ("generate --backend python --out py api", "py/README.md"),
    ("import --force --out new pet.json", "new/pet.stone"),
];

/// Calls `test` with a project in which the command will replace the file, and the text to expect.
fn for_each_replacer(test: impl Fn(&Project, &str, &str, &str)) {
    for (command, file) in REPLACERS {
        let project = project();
        project.write("pet.json", SCHEMA).run(command).ok();
        let expected = project.read(file);
        let stale = if file.ends_with(".stone") {
            UNTIDY
        } else {
            "stale"
        };
        test(project.write(file, stale), command, file, &expected);
    }
}

#[test]
fn hard_links_see_the_new_contents() {
    for_each_replacer(|project, command, file, expected| {
        link(project, file, "twin");
        project.run(command).ok();
        assert_eq!([project.read(file), project.read("twin")], [expected; 2]);
    });
}

#[test]
fn outputs_that_differ_stop_sharing_a_file() {
    let project = project();
    project.run("generate --backend python --out py api").ok();
    let names = ["py/README.md", "py/pyproject.toml"];
    let expected = names.map(|name| project.read(name));
    fs::remove_file(project.path().join(names[1])).unwrap();
    link(&project, names[0], names[1]);
    project.run("generate --backend python --out py api").ok();
    assert_eq!(names.map(|name| project.read(name)), expected);
}

#[test]
fn a_failed_overwrite_restores_the_files_before_it() {
    let project = project();
    let long = format!(
        "namespace b\nalias   B=String\n# {}\n",
        "long ".repeat(30_000)
    );
    project
        .write("api/a.stone", UNTIDY)
        .write("api/b.stone", &long);
    link(&project, "api/a.stone", "a");
    link(&project, "api/b.stone", "b");
    let run = project.shell("ulimit -f 100; stonec fmt api");
    assert!(run.status == 2 && run.stderr.contains("file too large"));
    assert!(project.read("a") == UNTIDY && project.read("b") == long);
}

#[test]
fn the_owner_the_mode_and_extended_attributes_are_kept() {
    for_each_replacer(|project, command, file, expected| {
        let path = project.path().join(file);
        if is_root(project) {
            chown(&path, Some(1234), Some(4321)).unwrap();
        }
        fs::set_permissions(&path, fs::Permissions::from_mode(0o640)).unwrap();
        // Some file systems have no extended attributes.
        drop(xattr::set(&path, "user.note", b"kept"));
        let attributes = || {
            let found = metadata(project, file);
            let note = xattr::get(&path, "user.note").ok();
            (found.uid(), found.gid(), found.mode(), note)
        };
        let before = attributes();
        project.run(command).ok();
        assert_eq!((attributes(), &*project.read(file)), (before, expected));
    });
}

#[test]
fn the_owner_is_kept_by_a_user_who_cannot_give_files_away() {
    let project = project();
    if !is_root(&project) {
        return eprintln!("skipped: only root can make a file for another user");
    }
    let path = project.path().join("api/a.stone");
    fs::write(&path, UNTIDY).unwrap();
    chown(path, Some(1234), None).unwrap();
    project
        .shell("setpriv --bounding-set=-chown stonec fmt api")
        .ok();
    assert_eq!(metadata(&project, "api/a.stone").uid(), 1234);
    assert_eq!(project.read("api/a.stone"), SPEC);
}

#[test]
fn a_mounted_file_is_written_through() {
    let isolated = |script: &str| format!("unshare --map-root-user --mount sh -c '{script}'");
    let probe = format!("{} || exit 1", isolated("mount --bind api api"));
    if project().shell(&probe).status != 0 {
        return eprintln!("skipped: this system does not allow a private mount");
    }
    for_each_replacer(|project, command, file, expected| {
        let script = format!("mount --bind host {file} && stonec {command}");
        project.write("host", project.read(file));
        project.shell(&isolated(&script)).ok();
        assert_eq!(project.read("host"), expected);
    });
}
