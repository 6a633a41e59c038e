use serde_json::json;

use crate::Folder;

const CASCADE: &str = "ba:n=300,m=2,seed=1 --game cascade";

#[test]
fn a_choice_is_a_set_that_simulate_confirms() {
    let folder = Folder::like("datasets/examples");
    for (game, by, option, measure) in [
        (CASCADE, "--by start", "--start-ones", "cycle_ones"),
        ("shops.csv --mode sn", "--by pin --goal most-disagreeing", "--pin-ones", "cycle_disagreeing"),
        ("shops.csv --mode sn", "--by remove --goal fewest-ones", "--remove", "cycle_ones"),
    ] {
        let choice = folder.json(&format!("steer {game} {by} --choose 2 --out chosen.txt"));
        let runs = "--assignments 20000 --starts 1 --measure cycle-ones,cycle-disagreeing";
        let played = folder.json(&format!("simulate {game} {option} chosen.txt {runs}"));
        let truth = played["groups"].as_array().unwrap().last().unwrap()[format!("mean_{measure}")].as_f64().unwrap();
        let [value, high] = [&choice["value"], &choice["ci95_value"][1]].map(|number| number.as_f64().unwrap());
        assert!((value - truth).abs() < 2.0 * (high - value), "{by}: {value} for {truth}");
        assert_eq!((folder.read("chosen.txt").lines().count(), &choice["fresh"]), (2, &json!(true)));
    }
}

#[test]
fn a_target_set_is_found_even_if_its_cascade_passes_the_limit_on_steps() {
    let job = "steer path:n=40 --game cascade --thresholds constant:1 --reach 1 --max-steps 9 --json";
    let choice: serde_json::Value = serde_json::from_str(&Folder::new().run(job, 4)[0]).unwrap();
    assert_eq!((choice["chosen"].as_array().unwrap().len(), &choice["value"]), (1, &json!(null)));
}

#[test]
fn it_says_which_method_it_took_and_what_that_proves() {
    let folder = Folder::new();
    for (words, method, said) in [
        (format!("{CASCADE} --choose 4"), "reverse-reachable", "With 99% confidence"),
        (format!("{CASCADE} --thresholds majority --reach 1 --time-limit 0.2"), "target-set", "a smaller choice may"),
        (format!("{CASCADE} --thresholds majority --choose 1"), "exhaustive", "No choice is better."),
        (format!("{CASCADE} --thresholds majority --choose 6"), "greedy", "A better choice may exist."),
    ] {
        let choice = folder.json(&format!("steer {words}"));
        assert_eq!((&choice["method"], &choice["optimal"]), (&json!(method), &json!(method == "exhaustive")));
        assert!(folder.run(&format!("steer {words}"), 0)[0].contains(said), "{words}");
    }
}

#[test]
fn a_ranking_lists_each_candidate_with_its_exact_effect() {
    let folder = Folder::new();
    folder.write("some.txt", "4\n0\n2\n");
    let game = "path:n=5 --directed --game cascade --candidates some.txt --assignments 3";
    folder.run(&format!("steer {game} --rank rank.csv --plot rank.svg"), 0);
    let header = "label,degree,effect,ci95_low_effect,ci95_high_effect,changed,runs";
    assert_eq!(folder.read("rank.csv"), format!("{header}\n0,1,5,5,5,4,3\n2,1,3,3,3,2,3\n4,0,1,1,1,0,3\n"));
    assert!(folder.read("rank.svg").contains("effect"));
}

#[test]
fn what_cannot_be_steered_is_refused() {
    let folder = Folder::new();
    folder.write("some.txt", "1\n");
    for (words, cause) in [
        ("--choose 10", "more than the 9 candidates"),
        ("--choose 1 --mode both", "one mode"),
        ("--choose 1 --noise flip:0.1", "no end"),
        ("--choose 1 --by remove --to 1", "leave out --to"),
        ("--reach 1.5", "from 0 to 1"),
        ("--reach 0.5 --goal fewest-ones", "most-ones"),
        ("--choose 1 --candidates some.txt --out some.txt", "already reads it"),
    ] {
        folder.fails(&format!("steer path:n=9 {words}"), cause);
    }
    folder.run("steer path:n=9", 2);
    let [_, warning] =
        folder.run("steer path:n=9 --game cascade --thresholds constant:2 --candidates some.txt --reach 1", 4);
    assert!(warning.contains("no choice was found that reaches"), "{warning}");
}

#[test]
fn the_search_finishes_every_run_that_simulate_does() {
    let folder = Folder::new();
    // A vertex often has its last turn at only one parity of time.
    let rare_turns = "star:n=201 --game cascade --thresholds constant:1 --start-ones degree:1 --scheme partial:0.001 \
                      --starts 50";
    let unfinished = |found: &serde_json::Value| found["unfinished"].as_u64().unwrap();
    let ranked = folder.json(&format!("steer {rare_turns} --candidates degree:2 --rank rank.csv"));
    assert!(unfinished(&ranked) <= unfinished(&folder.json(&format!("simulate {rare_turns}"))["groups"][0]));
    // The period is odd, and nearly as long as the limit.
    let ring = "cycle:n=9 --directed --mode sn --agents coordinating --thresholds constant:1 --p-zero 1 --starts 1";
    assert_eq!(folder.json(&format!("steer {ring} --max-steps 10 --choose 1"))["value"], 1.0);
}

#[test]
fn a_choice_is_optimal_only_where_that_is_proven() {
    let folder = Folder::new();
    let [printed, _] = folder.run("steer path:n=9 --game cascade --thresholds constant:1 --choose 1 --max-steps 6", 4);
    assert!(printed.contains("A better choice may exist"), "{printed}");
    // One vertex gives a share of about 1/6, so its runs decide whether that is enough.
    let mut doubts = 0;
    for seed in 0..12 {
        let job = format!("steer cycle:n=12 --game cascade --mode se --seed {seed}");
        let choice = folder.json(&format!("{job} --reach 0.168"));
        folder.run(&format!("{job} --assignments 1000 --starts 1 --rank rank.csv"), 0);
        let best: f64 = folder.read("rank.csv").lines().nth(1).unwrap().split(',').nth(2).unwrap().parse().unwrap();
        let is_beaten = choice["chosen"].as_array().unwrap().len() > 1 && best / 12.0 >= 0.168;
        assert_eq!(choice["optimal"], !is_beaten, "seed {seed}");
        doubts += u32::from(is_beaten);
    }
    assert!(doubts > 0);
}

#[test]
fn a_tight_budget_takes_fewer_threads_and_endless_runs_are_refused() {
    let folder = Folder::new();
    let job =
        "steer cycle:n=1000 --game cascade --thresholds constant:1 --scheme async --candidates degree:4 --memory 8M";
    let ranking = |threads: u32| {
        folder.run(&format!("{job} --starts 1 --assignments 4 --threads {threads} --rank {threads}.csv"), 0);
        folder.read(&format!("{threads}.csv"))
    };
    assert_eq!(ranking(1), ranking(16));
    folder.fails("steer star:n=9 --assignments 1e12 --starts 1 --rank rank.csv", "raise --memory");
}

#[test]
fn a_choice_that_loses_to_the_largest_degrees_says_so() {
    let (folder, mut losses) = (Folder::new(), 0);
    for seed in 0..8 {
        let job =
            format!("steer gnp:n=30,degree=4 --mode sn --by pin --choose 2 --assignments 2 --starts 1 --seed {seed}");
        let [json, notes] = folder.run(&format!("{job} --goal most-disagreeing --json"), 0);
        let choice: serde_json::Value = serde_json::from_str(&json).unwrap();
        let loses = choice["by_degree"].as_f64() > choice["value"].as_f64();
        assert_eq!(notes.contains("largest degree do better"), loses, "{job}");
        losses += u32::from(loses);
    }
    assert!(losses > 0);
}
