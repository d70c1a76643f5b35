//! Tests of `--help`, shell completions and the manual page.

use std::process::Command;

use crate::support::{Project, repository, stonec};

/// All the subcommands of `parent`, recursively. `parent` is empty or ends in a space.
fn commands(parent: &str) -> Vec<String> {
    let help = stonec(repository(), &format!("help {parent}")).ok().stdout;
    let lines = help
        .lines()
        .skip_while(|line| *line != "Commands:")
        .skip(1)
        .take_while(|line| !line.is_empty());
    let names = lines
        .filter_map(|line| line.split_whitespace().next())
        .filter(|name| *name != "help");
    names
        .flat_map(|name| {
            [
                vec![format!("{parent}{name}")],
                commands(&format!("{parent}{name} ")),
            ]
            .concat()
        })
        .collect()
}

#[test]
fn the_help_of_every_command_has_an_example() {
    let commands = commands("");
    assert!(commands.len() >= 10);
    for command in commands.iter().map(String::as_str).chain([""]) {
        for flag in ["-h", "--help"] {
            // After `stonec stone`, every flag is stone's.
            let words = match command {
                "stone" => "help stone".to_owned(),
                _ => format!("{command} {flag}"),
            };
            let help = stonec(repository(), &words).ok().stdout;
            let examples = help.split_once("\nExample").map_or("", |(_, rest)| rest);
            assert!(
                examples.contains(&format!("stonec {command}")),
                "stonec {command} {flag}"
            );
        }
    }
}

#[test]
fn the_manual_page_has_every_command_with_its_example() {
    let page = stonec(repository(), "man").ok().stdout;
    assert_eq!(page.matches("\n.TH stonec 1").count(), 1);
    for command in commands("").iter().filter(|command| !command.contains(' ')) {
        let section = page
            .split_once(&format!(".SH \"STONEC {}\"\n", command.to_uppercase()))
            .expect(command)
            .1;
        assert!(
            section.split("\n.SH").next().unwrap().contains("\nExample"),
            "{command}"
        );
    }
}

#[test]
fn bash_completes_commands_flags_and_backends() {
    let project = Project::empty();
    project.write("script", project.run("completions bash").ok().stdout);
    for (words, expected) in [
        ("gen", "generate"),
        ("generate --wat", "--watch"),
        ("generate --backend pyt", "python"),
        ("explain json.Ca", "json.Case"),
    ] {
        let script = format!(
            "source ./script; COMP_WORDS=(stonec {words}); COMP_CWORD=$((${{#COMP_WORDS[@]}} - 1))
            _stonec stonec ${{COMP_WORDS[COMP_CWORD]}} ${{COMP_WORDS[COMP_CWORD - 1]}}
            echo ${{COMPREPLY[@]}}"
        );
        let output = Command::new("bash")
            .current_dir(project.path())
            .args(["-c", &script])
            .output()
            .unwrap();
        assert_eq!(String::from_utf8(output.stdout).unwrap().trim(), expected);
    }
    assert!(
        project
            .run("completions fish")
            .stdout
            .contains(" json.Case ")
    );
    for shell in ["zsh", "fish", "elvish", "powershell"] {
        assert!(
            project
                .run(&format!("completions {shell}"))
                .ok()
                .stdout
                .contains("filter-by-route-attr"),
            "{shell}"
        );
    }
}
