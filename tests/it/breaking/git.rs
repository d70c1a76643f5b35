//! `stonec breaking --against git:REF`, on repositories that the tests create.

use std::os::unix::fs::symlink;
use std::process::Command;

use crate::support::{Project, Run, command, finish, stonec};

const KEPT: &str = "namespace a\nroute kept (Void, Void, Void)\n";
const DROPPED: &str = "namespace b\nroute dropped (Void, Void, Void)\n";

fn git(project: &Project, args: &str) {
    let mut git = Command::new("git");
    git.current_dir(project.path()).args([
        "-c",
        "user.name=test",
        "-c",
        "user.email=test@example.com",
    ]);
    git.env_clear()
        .env("PATH", std::env::var_os("PATH").unwrap())
        .env("GIT_CONFIG_NOSYSTEM", "1");
    let output = git.args(args.split_whitespace()).output().unwrap();
    assert!(
        output.status.success(),
        "{}",
        String::from_utf8_lossy(&output.stderr)
    );
}

fn commit(project: &Project) {
    [
        "init --initial-branch main",
        "add --all",
        "commit --message specs",
    ]
    .iter()
    .for_each(|args| git(project, args));
}

/// A repository in which a route and its file were removed after the last commit.
fn repository() -> Project {
    let project = Project::empty();
    project
        .write("api/a.stone", KEPT)
        .write("api/more/é [b].stone", DROPPED)
        .write("stonec.toml", "specs = ['api']");
    project
        .write("api/.hidden/c.stone", "not Stone")
        .write("api/notes.txt", "")
        .write("other/d.stone", "not Stone");
    commit(&project);
    std::fs::remove_dir_all(project.path().join("api/more")).unwrap();
    project
}

#[track_caller]
fn assert_finds_the_route(run: &Run) {
    assert!(
        run.status == 1
            && run.stderr.contains("1 error.")
            && run.stderr.contains("`b/dropped` was removed"),
        "{}",
        run.stderr
    );
}

#[test]
fn the_same_paths_are_read_from_the_commit_wherever_the_command_runs() {
    let (project, elsewhere) = (repository(), Project::empty());
    let run = project.run("breaking --against git:main api");
    assert_finds_the_route(&run);
    assert!(run.stderr.contains("main:api/more/é [b].stone:2:"));
    project.write("fresh/e.stone", "namespace e\n");
    for args in ["", "api api/a.stone ./api fresh"] {
        assert_finds_the_route(&project.run(&format!("breaking --against git:HEAD {args}")));
    }
    for (folder, path) in [("api", "."), ("other", "../api"), ("other", "")] {
        assert_finds_the_route(&stonec(
            &project.path().join(folder),
            &format!("breaking --against git:main {path}"),
        ));
    }
    assert_finds_the_route(&finish(
        command(elsewhere.path(), "breaking --against git:main").arg(project.path().join("api")),
    ));
    // Git sets `GIT_DIR` when it runs a hook.
    assert_finds_the_route(&finish(
        command(project.path(), "breaking --against git:main").env("GIT_DIR", ".git"),
    ));
    assert_eq!(
        project
            .run("breaking --against git:main api/a.stone")
            .ok()
            .stderr,
        ""
    );
}

#[test]
fn a_ref_is_never_an_option_or_a_command_and_a_wrong_one_is_explained() {
    let project = repository();
    for (revision, message) in [
        ("--output=made", "is not a valid branch"),
        ("", "is not a valid branch"),
        ("main\nHEAD", "is not a valid branch"),
        ("main; touch made", "git cannot read"),
        ("$(touch made)", "git cannot read"),
        ("missing", "git cannot read `missing`"),
    ] {
        let run = finish(
            command(project.path(), "breaking api").arg(format!("--against=git:{revision}")),
        );
        assert!(
            run.status == 2 && run.stderr.contains(message),
            "{revision}: {}",
            run.stderr
        );
    }
    assert!(!project.path().join("made").exists() && !project.path().join("api/made").exists());
    let run = project
        .write("fresh/e.stone", KEPT)
        .run("breaking --against git:main fresh");
    assert!(
        run.status == 2 && run.stderr.contains("`main` has no spec in `fresh`"),
        "{}",
        run.stderr
    );
    let run = finish(command(project.path(), "breaking --against git:main").env("PATH", ""));
    assert!(
        run.status == 2 && run.stderr.contains("cannot run `git`"),
        "{}",
        run.stderr
    );
}

#[test]
fn links_lead_where_they_led_in_the_commit() {
    let project = Project::empty();
    project
        .write("api/a.stone", KEPT)
        .write("common/b.stone", DROPPED)
        .write("linked/a.stone", KEPT);
    for (target, link) in [
        ("../common/b.stone", "api/b.stone"),
        ("a.stone", "api/again.stone"),
        ("../common", "linked/more"),
        ("common", "current"),
    ] {
        symlink(target, project.path().join(link)).unwrap();
    }
    commit(&project);
    project.write("common/b.stone", "namespace b\n");
    assert_finds_the_route(&project.run("breaking --against git:main api"));
    assert_finds_the_route(&project.run("breaking --against git:main linked"));
    std::fs::remove_file(project.path().join("linked/more")).unwrap();
    assert_finds_the_route(&project.run("breaking --against git:main linked"));
    std::fs::remove_file(project.path().join("current")).unwrap();
    symlink("linked", project.path().join("current")).unwrap();
    assert_finds_the_route(&project.run("breaking --against git:main current"));
}

#[track_caller]
fn assert_refused(run: &Run, message: &str) {
    let is_refused = run.status == 2 && run.stderr.contains(message);
    assert!(is_refused, "{}", run.stderr);
}

#[test]
fn a_link_to_specs_outside_the_repository_is_an_error() {
    let (project, outside) = (Project::empty(), Project::empty());
    project.write("api/a.stone", KEPT);
    outside.write("b.stone", DROPPED);
    symlink(outside.path(), project.path().join("api/more")).unwrap();
    symlink("loop", project.path().join("api/loop")).unwrap();
    commit(&project);
    std::fs::remove_file(project.path().join("api/loop")).unwrap();
    let run = project.run("breaking --against git:main api");
    assert_refused(&run, "git cannot show `main:api/more`");
}

/// A repository with the spec folders `one` and `two`.
fn two_folders(settings: Option<&str>) -> Project {
    let project = Project::empty();
    project
        .write("one/a.stone", KEPT)
        .write("two/b.stone", DROPPED);
    if let Some(settings) = settings {
        project.write("stonec.toml", settings);
    }
    commit(&project);
    project
}

#[test]
fn the_old_specs_are_those_of_the_old_settings() {
    let project = two_folders(Some("specs = ['one', 'two']\nmistake = 1"));
    git(&project, "mv two three");
    project.write("stonec.toml", "specs = ['one', 'three']");
    assert_eq!(project.run("breaking --against git:main").ok().stderr, "");
    project.write("three/b.stone", "namespace b\n");
    assert_finds_the_route(&project.run("breaking --against git:main"));

    std::fs::remove_dir_all(project.path().join("three")).unwrap();
    project.write("stonec.toml", "specs = ['one']");
    assert_finds_the_route(&project.run("breaking --against git:main"));
    assert_finds_the_route(&project.run("breaking --against git:main ./one"));
    let inside = project.path().join("one");
    assert_finds_the_route(&stonec(&inside, "breaking --against git:main"));

    // The folder is still there, but is no longer part of the API.
    let project = two_folders(Some(""));
    project.write("stonec.toml", "specs = ['one']");
    assert_finds_the_route(&project.run("breaking --against git:main"));
}

#[test]
fn a_renamed_folder_is_found_by_its_files_or_else_refused() {
    let project = two_folders(None);
    git(&project, "mv two three");
    let commands = ["one three", "one three/b.stone"]
        .map(|paths| format!("breaking --against git:main {paths}"));
    for command in &commands {
        assert_eq!(project.run(command).ok().stderr, "");
    }
    project.write("three/b.stone", "namespace b\n");
    for command in &commands {
        assert_finds_the_route(&project.run(command));
    }
    git(&project, "mv three/b.stone three/c.stone");
    assert_refused(&project.run(&commands[0]), "`main:two/b.stone` is gone");
}

#[test]
fn a_list_of_all_the_files_in_a_folder_stands_for_the_deleted_ones_too() {
    let project = Project::empty();
    project
        .write("api/a.stone", KEPT)
        .write("api/b.stone", DROPPED)
        .write("api/c.stone", "namespace c\n");
    commit(&project);
    git(&project, "rm api/b.stone");
    assert_finds_the_route(&project.run("breaking --against git:main api/a.stone api/c.stone"));
    project.run("breaking --against git:main api/a.stone").ok();
}

#[test]
fn the_repository_may_be_named_by_relative_paths_in_the_environment() {
    let project = two_folders(Some("specs = ['one', 'two']"));
    std::fs::rename(project.path().join(".git"), project.path().join(".store")).unwrap();
    let run = |variables: &[(&str, &str)]| {
        let mut command = command(project.path(), "breaking --against git:HEAD");
        finish(command.envs(variables.iter().copied()))
    };
    let variables = [("GIT_DIR", ".store"), ("GIT_WORK_TREE", ".")];
    assert_eq!(run(&variables).ok().stderr, "");
    project.write("two/b.stone", "namespace b\n");
    assert_finds_the_route(&run(&variables));
    assert_finds_the_route(&run(&variables[..1]));
}

#[test]
fn a_submodule_is_read_at_the_commit_that_was_recorded() {
    let project = Project::empty();
    project
        .write("api/a.stone", KEPT)
        .write("api/shared/b.stone", DROPPED);
    for args in ["init", "add --all", "commit --message first"] {
        git(&project, &format!("-C api/shared {args}"));
    }
    commit(&project);
    project.write("api/shared/b.stone", "namespace b\n");
    git(&project, "-C api/shared commit --all --message second");
    assert_finds_the_route(&project.run("breaking --against git:HEAD api"));
    assert_finds_the_route(&project.run("breaking --against git:HEAD api/shared"));
    std::fs::remove_dir_all(project.path().join("api/shared")).unwrap();
    let run = project.run("breaking --against git:HEAD api");
    assert_refused(&run, "git cannot show `HEAD:api/shared`");
}
