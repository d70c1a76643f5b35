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
fn a_linked_file_is_read_and_a_linked_folder_is_an_error() {
    let project = Project::empty();
    project
        .write("api/a.stone", KEPT)
        .write("common/b.stone", DROPPED)
        .write("linked/a.stone", KEPT);
    for (target, link) in [
        ("../common/b.stone", "api/b.stone"),
        ("a.stone", "api/again.stone"),
        ("../common", "linked/more"),
    ] {
        symlink(target, project.path().join(link)).unwrap();
    }
    commit(&project);
    project.write("common/b.stone", "namespace b\n");
    assert_finds_the_route(&project.run("breaking --against git:main api"));
    let run = project.run("breaking --against git:main linked");
    assert!(
        run.status == 2 && run.stderr.contains("git cannot show `main:linked/more`"),
        "{}",
        run.stderr
    );
}
