use std::io::Write;
use std::process::Stdio;

use crate::Folder;

const SWEEP: &str =
    "--vary z=2:3:0.5 --repeats 4 --out z.csv simulate gnp:n=50,degree={z} --mode sn --p-zero 0.5 --seed 7";
const JOURNAL: &str = "z.csv.repeats.jsonl";

#[test]
fn each_row_and_each_repeat_replays_alone() {
    let folder = Folder::new();
    let rows = folder.json(&format!("sweep {SWEEP}"))["rows"].clone();
    let (table, journal) = (folder.read("z.csv"), folder.read(JOURNAL));
    let command = table.lines().last().unwrap().split("anticoord ").last().unwrap().trim_end_matches('"');
    assert_eq!(folder.json(&format!("{command} --threads 1"))["rows"][1]["ci95_steps"], rows[5]["ci95_steps"]);
    let mut means = Vec::new();
    for line in journal.lines().skip(9) {
        let repeat: serde_json::Value = serde_json::from_str(line).unwrap();
        let alone = folder.json(repeat["command"].as_str().unwrap().trim_start_matches("anticoord "));
        means.push(alone["groups"][1]["mean_steps"].as_f64().unwrap());
    }
    assert_eq!((means.iter().sum::<f64>() / 4.0, &rows[5]["z"]), (rows[5]["mean_steps"].as_f64().unwrap(), &3.into()));
    assert_eq!(
        folder.json("simulate gnp:n=50,degree=3,seed=7 --mode sn --p-zero 0.5 --seed 7")["groups"][1]["mean_steps"],
        means[0]
    );
}

/// The stored journal ends in a torn line, as after a kill.
#[test]
fn a_journal_of_format_1_resumes_and_guards_itself() {
    let (fresh, killed) = (Folder::new(), Folder::like("tests/format-sweep-1"));
    fresh.run(&format!("sweep {SWEEP}"), 0);
    killed.fails(&format!("sweep {SWEEP}"), "--resume builds on it");
    assert!(killed.run(&format!("sweep --resume {SWEEP} --threads 1"), 0)[1].contains("resuming after 5 repeats"));
    assert_eq!(["z.csv", JOURNAL].map(|name| killed.read(name)), ["z.csv", JOURNAL].map(|name| fresh.read(name)));
    let more = SWEEP.replace("--repeats 4", "--repeats 5");
    assert!(killed.run(&format!("sweep --resume {more}"), 0)[1].contains("resuming after 12 repeats"));
    assert!(killed.run(&format!("sweep --resume {SWEEP} --starts 3"), 0)[1].contains("keeps 15 further repeats"));
    killed.write(JOURNAL, fresh.read(JOURNAL).replace("\"format_version\":1", "\"format_version\":9"));
    killed.fails(&format!("sweep --resume {SWEEP}"), "update anticoord");
}

#[test]
fn further_repeats_give_what_a_fresh_sweep_does() {
    let (folder, job) = (Folder::new(), "simulate gnp:n=50,degree=4 --starts 2");
    folder.run(&format!("sweep --repeats 1 --out resumed.csv {job}"), 0);
    for name in ["resumed", "fresh"] {
        folder.run(&format!("sweep --repeats 3 --resume --out {name}.csv {job}"), 0);
    }
    assert_eq!(folder.read("resumed.csv"), folder.read("fresh.csv"));
}

#[test]
fn steps_that_are_mostly_periods_get_a_warning() {
    let notes =
        |words: &str| Folder::new().run(&format!("sweep --repeats 2 {words} --mode sn --starts 2"), 0)[1].clone();
    assert!(notes("simulate cycle:n=23 --directed").contains("--y transient"));
    for words in ["--y transient simulate cycle:n=23 --directed", "simulate cycle:n=23"] {
        assert!(!notes(words).contains("--y transient"), "{words}");
    }
}

#[test]
fn a_graph_is_read_once_and_a_changed_one_is_not_resumed() {
    let (folder, sweep) =
        (Folder::new(), "sweep --vary k=1,2 --out k.csv --resume count - --assignments 1 --thresholds constant:{k}");
    let is_resumed = |edges: &str| {
        let mut child =
            folder.command(sweep).stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap();
        child.stdin.take().unwrap().write_all(edges.as_bytes()).unwrap();
        let output = child.wait_with_output().unwrap();
        assert!(output.status.success());
        String::from_utf8(output.stderr).unwrap().contains("resuming after 20 repeats")
    };
    assert_eq!(["1 2\n2 3\n", "2 3\n2 1\n", "1 2\n1 3\n"].map(is_resumed), [false, true, false]);
}

#[test]
fn every_point_is_checked_before_any_is_played() {
    let folder = Folder::new();
    for (words, cause) in [
        ("--vary z=2,99 simulate gnp:n=50,degree={z}", "at z=99: "),
        ("--vary b=1,20 observe path:n=9 --steps 10 --burn-in {b}", "at b=20: "),
        ("--vary z=2 simulate gnp:n={n},degree={z}", "--vary n="),
        ("--vary k=1,99 simulate path:n=9 --remove degree:{k}", "at k=99: "),
        ("--vary z=2 simulate path:n=9", "stands nowhere"),
        ("--y share_ones simulate path:n=9", "--measure ones"),
        ("count path:n=9", "needs --assignments"),
        ("simulate path:n=9 --plot plot.svg", "go before `simulate`"),
    ] {
        folder.fails(&format!("sweep --out z.csv {words}"), cause);
        assert!(!folder.path(JOURNAL).exists());
    }
    folder.fails("sweep count path:n=3000 --mode sn --thresholds fraction:1 --assignments 1", "pass 10^308");
}

#[test]
fn one_name_gives_bands_and_two_a_heat_map_or_lines() {
    let (folder, command) =
        (Folder::new(), "observe cycle:n={n} --noise flip:0.1 --mode sn --starts 2 --assignments 1 --steps");
    for (options, steps, expected) in [
        ("", "9", "fill-opacity=\"0.18\""),
        ("--vary t=8,9", "{t}", ">binder<"),
        ("--vary t=8,9 --lines", "{t}", ">t = 9<"),
    ] {
        folder
            .run(&format!("sweep --vary n=5,7 {options} --repeats 2 --y binder --plot plot.svg {command} {steps}"), 0);
        assert!(folder.read("plot.svg").contains(expected) && !folder.read("plot.svg").contains("NaN"), "{options}");
    }
}

#[test]
fn a_folder_named_like_a_rule_is_no_input() {
    let (plain, cluttered) = (Folder::new(), Folder::new());
    for name in ["uniform", "majority", "anti", "random"] {
        std::fs::create_dir(cluttered.path(name)).unwrap();
    }
    for rules in ["", "--thresholds majority --agents anti --scheme sequential --order random"] {
        let sweep = format!("sweep --force {SWEEP} {rules}");
        assert_eq!(cluttered.run(&sweep, 0)[0], plain.run(&sweep, 0)[0]);
        assert_eq!(cluttered.read(JOURNAL), plain.read(JOURNAL));
    }
}

#[test]
fn repeats_that_are_alike_give_no_interval_of_their_own() {
    let folder = Folder::new();
    folder.write("thresholds.txt", "0 1 1 2\n1 1 2 1\n2 1 1 1\n");
    let rows = folder.json("sweep simulate path:n=3 --mode sn --thresholds thresholds.txt --start-ones degree:1");
    assert!(rows["rows"][0]["ci95_steps"].is_array() && rows["rows"][0]["ci95_share_fixed_points"].is_null());
}
