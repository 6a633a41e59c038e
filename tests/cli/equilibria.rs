use serde_json::{Value, json};

use crate::{Folder, expect};

const SHOPS: &str = "shops.csv --thresholds shops-thresholds.csv";

#[test]
fn what_solve_and_count_write_verify_accepts() {
    let folder = Folder::like("datasets/examples");
    let solved = folder.json(&format!("solve {SHOPS} --mode sn --out state.txt"));
    assert_eq!((&solved["status"], &solved["method"]), (&json!("found"), &json!("best-response")));
    assert_eq!(folder.json(&format!("verify {SHOPS} --mode sn --state state.txt"))["unhappy"], 0);
    let listed = folder.json(&format!("count {SHOPS} --mode sn --list"));
    let count = listed["equilibria"].as_array().unwrap().len();
    assert!(count > 1 && listed["count"] == json!(count.to_string()));
    let limited = folder.json(&format!("count {SHOPS} --mode sn --list 1"));
    assert_eq!((limited["equilibria"].as_array().unwrap().len(), &limited["count"]), (1, &listed["count"]));
    folder.run(&format!("count {SHOPS} --mode sn --list --out all.csv"), 0);
    let groups = &folder.json(&format!("simulate {SHOPS} --mode sn --initial all.csv"))["groups"];
    assert_eq!((&groups[0]["fixed_points"], &groups[0]["max_steps"]), (&json!(count), &json!(2)));
}

#[test]
fn a_refuted_game_is_an_answer_and_its_best_configuration_fails_verify() {
    let (folder, game) = (Folder::new(), "cycle:n=5 --mode se --thresholds constant:2");
    assert_eq!(folder.json(&format!("solve {game} --out none.txt"))["status"], "none");
    assert!(!folder.path("none.txt").exists());
    let near = folder.json(&format!("solve {game} --approximate --out near.txt"));
    assert_eq!([&near["unhappy"], &near["lower_bound"], &near["optimal"]], [&json!(2), &json!(2), &json!(true)]);
    let verdict: Value =
        serde_json::from_str(&folder.run(&format!("verify {game} --state near.txt --json"), 3)[0]).unwrap();
    assert_eq!((&verdict["equilibrium"], &verdict["unhappy"]), (&json!(false), &json!(2)));
    assert!(folder.run("solve path:n=3 --thresholds constant:1", 0)[0].contains("cannot be satisfied"));
    folder.fails(&format!("solve {game} --method complete"), "applies only to complete graphs");
}

#[test]
fn the_best_the_mixed_and_the_listed_pass_verify() {
    let (folder, sets) = (Folder::new(), "cycle:n=6 --mode sn --thresholds fraction:1");
    let best = folder.json(&format!("solve {sets} --optimize fewest-ones --out best.txt"));
    assert_eq!([&best["value"], &best["bound"], &best["optimal"]], [&json!(2), &json!(2), &json!(true)]);
    folder.run(&format!("verify {sets} --state best.txt"), 0);
    assert_eq!(folder.json(&format!("count {sets} --by ones --out by.csv"))["by_ones"], json!([[2, "3"], [3, "2"]]));
    assert_eq!(folder.read("by.csv"), "ones,count\n2,3\n3,2\n");
    for (most, listed, complete) in [(2, 2, false), (9, 5, true)] {
        let found = folder.json(&format!("solve {sets} --list {most}"));
        assert_eq!((found["equilibria"].as_array().unwrap().len(), &found["complete"]), (listed, &json!(complete)));
    }
    folder.fails(&format!("count {sets} --by ones --plot by.svg"), "--plot needs --assignments");
    let odd = "cycle:n=5 --thresholds constant:2";
    assert_eq!(folder.json(&format!("solve {odd} --optimize most-ones"))["status"], "none");
    assert!(folder.json(&format!("solve {odd} --mixed --out coins.csv"))["mixing"].as_u64() > Some(0));
    folder.run(&format!("verify {odd} --state coins.csv"), 0);
    folder.run("verify cycle:n=5 --thresholds constant:1 --state coins.csv", 3);
    folder.fails(&format!("verify {odd} --ties keep --state coins.csv"), "without weights, ties");
    folder
        .write("thirds.txt", "0 0\n1 0.3\n")
        .fails("verify path:n=2 --state thirds.txt", "line 2: `0.3` is not 0, 1 or 0.5");
}

#[test]
fn the_environment_does_not_steer_the_sat_solver() {
    let (folder, solve) = (Folder::new(), "solve gnp:n=300,degree=5 --mode sn --method sat --out -");
    let steering = [("CADICAL_PHASE", "0"), ("CADICAL_SEED", "7"), ("CADICAL_REVERSE", "1"), ("CADICAL_CHECK", "1")];
    assert_eq!(expect(folder.command(solve).envs(steering), 0), folder.run(solve, 0));
}

#[test]
fn a_time_limit_gives_unknown_and_exit_code_4() {
    let (folder, game) = (Folder::new(), "gnp:n=500,degree=8 --mode sn --thresholds majority --time-limit 0 --json");
    assert!(folder.run(&format!("count {game}"), 4)[0].contains("\"count\": null"));
    assert!(folder.run(&format!("solve {game} --method sat"), 4)[0].contains("\"unknown\""));
    assert!(folder.run(&format!("count {game} --assignments 2"), 4)[0].contains("\"unknown\": 2"));
}

#[test]
fn an_ensemble_counts_each_assignment() {
    let (folder, game) = (Folder::new(), "gnp:n=20,degree=4 --mode sn --seed 4");
    let summary = folder.json(&format!("count {game} --assignments 50 --out counts.csv"));
    let counts: Vec<u64> =
        folder.read("counts.csv").lines().skip(1).map(|row| row.split_once(',').unwrap().1.parse().unwrap()).collect();
    assert_eq!((counts.len(), &summary["count"]), (50, &json!(counts.iter().sum::<u64>().to_string())));
    assert_eq!(folder.json(&format!("count {game} --assignment 37"))["count"], counts[37].to_string());
}

#[test]
fn a_formula_goes_to_a_game_and_back() {
    let folder = Folder::like("datasets/examples");
    let size = folder.json("reduce formula.cnf --out-graph game.txt --out-thresholds t.txt");
    assert_eq!((&size["vertices"], &size["edges"]), (&json!(15 * 3 + 4), &json!(23 * 3 + 8)));
    folder.run("solve game.txt --thresholds t.txt --out state.txt --out-cnf game.cnf", 0);
    assert_eq!(folder.run("reduce formula.cnf --state state.txt", 0)[0], "s SATISFIABLE\nv 1 -2 3 0\n");
    assert_eq!(folder.json("reduce game.cnf")["mode"], "se");
    folder
        .write("empty-clause.cnf", "p cnf 1 2\n1 0\n0\n")
        .run("reduce empty-clause.cnf --out-graph game.txt --out-thresholds t.txt", 0);
    assert_eq!(folder.json("count game.txt --thresholds t.txt")["count"], "0");
    for (text, cause) in [
        ("p cnf 2 2\n1 0\n", "line 1: "),
        ("p cnf 2 1\n1 3 0\n", "line 2: "),
        ("p cnf 2 1\n1 2", "line 2: "),
        ("p cnf 2000000000 0\n", "line 1: "),
    ] {
        folder.write("bad.cnf", text).fails("reduce bad.cnf", cause);
    }
}
