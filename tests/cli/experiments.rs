//! Named games, sets of vertices, null models and drawn thresholds, against values that are known.

use serde_json::{Value, json};

use crate::Folder;

fn pooled(result: &Value) -> &Value {
    result["groups"].as_array().unwrap().last().unwrap()
}

fn mean_ones(folder: &Folder, job: &str) -> f64 {
    pooled(&folder.json(&format!("simulate {job} --measure ones")))["mean_ones"].as_f64().unwrap()
}

#[test]
fn a_named_game_is_its_options_and_a_given_one_wins() {
    let folder = Folder::like("datasets/examples");
    for (named, spelled) in [
        ("path:n=9 --game max-cut", "path:n=9 --thresholds majority --ties keep"),
        ("path:n=9 --game=public-goods", "path:n=9 --thresholds fraction:1"),
        ("cycle:n=9 --game majority", "cycle:n=9 --agents coordinating --thresholds majority --ties keep"),
        (
            "cell.csv --game gene-network",
            "cell.csv --directed --weights --agents coordinating --thresholds constant:0 --ties keep",
        ),
        (
            "path:n=9 --game cascade --p-zero 0.8",
            "path:n=9 --agents coordinating --stay-thresholds constant:0 --p-zero 0.8",
        ),
        ("path:n=9 --thresholds uniform --game public-goods", "path:n=9"),
        (
            "path:n=9 --game max-cut --stay-thresholds constant:0",
            "path:n=9 --thresholds majority --stay-thresholds constant:0",
        ),
    ] {
        assert_eq!(
            folder.json(&format!("simulate {named}")),
            folder.json(&format!("simulate {spelled} --mode sn")),
            "{named}"
        );
    }
    assert_eq!(folder.json("count cycle:n=6 --game majority")["count"], "20");
    assert_eq!(folder.json("count cycle:n=6 --game majority --mode se")["mode"], "se");
    assert_eq!(mean_ones(&folder, "path:n=9 --game cascade"), 0.0);
    assert!(folder.run("simulate path:n=9 --game cascade", 0)[1].contains("--start-ones"));
    assert!(folder.run("simulate path:n=9 --game cascade --ties keep", 2)[1].contains("--stay-thresholds"));
    folder.write("first.txt", "0 1\n");
    assert_eq!(mean_ones(&folder, "path:n=9 --game cascade --thresholds constant:1 --initial first.txt"), 9.0);
    let rows = folder.json("sweep --repeats 1 --vary g=max-cut,public-goods count path:n=4 --game {g} --assignments 1");
    assert_eq!([&rows["rows"][0]["mean_count"], &rows["rows"][1]["mean_count"]], [4.0, 3.0]);
}

#[test]
fn a_set_has_exactly_its_size() {
    // Nobody adopts and nobody lets go, so a run ends as it starts.
    let (folder, still) = (Folder::new(), "regular:n=200,degree=6 --game cascade --thresholds constant:9");
    folder.write("three.txt", "5\n17\n4\n");
    for (sets, ones) in [
        ("--start-ones three.txt", 3.0),
        ("--start-ones degree:4", 4.0),
        ("--start-ones random:10", 10.0),
        ("--start-ones random:5%", 10.0),
        ("--start-ones neighbourhood", 7.0),
        ("--start-ones random:100 --pin-ones random:25% --pin-zeros random:50", 150.0),
        ("--start-ones random:0 --others 1 --pin-zeros random:30 --remove three.txt", 167.0),
    ] {
        assert_eq!(mean_ones(&folder, &format!("{still} {sets} --check 5")), ones, "{sets}");
    }
    folder.fails(&format!("simulate {still} --start-ones random:201"), "more than the 200 vertices");
    folder.fails(&format!("simulate {still} --start-ones random:0.1%"), "less than half a vertex");
    folder.fails(&format!("simulate {still} --start-ones random:ten"), "not a set of vertices");
    folder.fails(&format!("simulate {still} --pin-ones three.txt --pin-zeros three.txt"), "pins to 1");
    folder.write("states.txt", "5 1\n17 0\n").write("foreign.txt", "5\n999\n");
    folder.fails(&format!("simulate {still} --start-ones states.txt"), "states.txt: line 1");
    folder.fails(&format!("simulate {still} --remove foreign.txt"), "foreign.txt: line 2");
    folder.write("typo.txt", "O\n1\n").write("headed.txt", "label\n0\n1\n");
    folder.fails(&format!("simulate {still} --start-ones typo.txt"), "typo.txt: line 1");
    assert_eq!(mean_ones(&folder, &format!("{still} --start-ones headed.txt")), 2.0);
    folder.fails(&format!("simulate {still} --start-ones three.txt --starts 5"), "leave out --starts");
}

#[test]
fn the_linear_threshold_model_has_its_exact_spread() {
    // On a path of three, the middle converts both ends. An end converts the middle, and so all, half of the time.
    let job = "path:n=3 --game cascade --start-ones random:1 --assignments 20000 --starts 1";
    assert!((mean_ones(&Folder::new(), job) - 7.0 / 3.0).abs() < 0.03);
}

#[test]
fn drawn_thresholds_have_their_distributions() {
    let folder = Folder::new();
    // From all 0, those with F at or below 0 adopt: one standard deviation below the mean.
    let alone = mean_ones(&folder, "gnp:n=20000,p=0 --game cascade --thresholds normal:0.2,0.2");
    assert!((alone / 20_000.0 - 0.158_655).abs() < 0.002, "{alone}");
    // Each leaf has one input, of weight 0.3.
    folder.write("star.txt", String::from_iter((1..=1000).map(|leaf| format!("0 {leaf} 0.3\n"))));
    let leaves = mean_ones(
        &folder,
        "star.txt --weights --directed --game cascade --start-ones degree:1 --thresholds uniform:1 --assignments 200",
    );
    assert!((leaves - 301.0).abs() < 4.0, "{leaves}");
    folder.write("shares.txt", "0 -0.5\n1 0.5\n2 1.5\n");
    assert_eq!(mean_ones(&folder, "path:n=3 --game cascade --thresholds fractions:shares.txt"), 2.0);
}

#[test]
fn a_cascade_on_a_random_graph_follows_gleeson_and_cahalane() {
    let (degree, mean, deviation) = (4.0f64, 0.35, 0.2);
    let below = |share: f64| libm::erfc((mean - share) / deviation / std::f64::consts::SQRT_2) / 2.0;
    // The chance to adopt with k neighbours, of which `known` have adopted with probability q each.
    let adopts = |k: i32, known: i32, q: f64| {
        let ways = |m: i32| (0..m).map(|i| f64::from(known - i) / f64::from(i + 1)).product::<f64>();
        (0..=known)
            .map(|m| ways(m) * q.powi(m) * (1.0 - q).powi(known - m) * below(f64::from(m) / f64::from(k.max(1))))
            .sum::<f64>()
    };
    let poisson = |k: i32| (1..=k).map(|i| degree / f64::from(i)).product::<f64>() * (-degree).exp();
    let q = (0..500).fold(0.0, |q, _| (0..40).map(|k| poisson(k) * adopts(k + 1, k, q)).sum());
    let expected: f64 = (0..40).map(|k| poisson(k) * adopts(k, k, q)).sum();
    let job = format!("gnp:n=50000,degree={degree} --game cascade --thresholds normal:{mean},{deviation}");
    let found = mean_ones(&Folder::new(), &job) / 50_000.0;
    assert!((found - expected).abs() < 0.01, "{found} for {expected}");
}

#[test]
fn removing_a_vertex_leaves_the_other_draws_and_the_shares() {
    let folder = Folder::new();
    folder.write("two.txt", "0 1\n2 3\n3 4\n4 5\n3 5\n").write("first.txt", "0\n");
    let ends = |options: &str| {
        let [table, _] = folder.run(&format!("simulate two.txt --mode sn {options} --out-vertices -"), 0);
        Vec::from_iter(table.lines().skip(1).map(|row| row.rsplit(',').next().unwrap().to_owned()))
    };
    assert_eq!(ends("--remove first.txt")[1..], ends("")[2..]);
    let all_adopt = "two.txt --game cascade --thresholds constant:0 --remove first.txt";
    assert_eq!(pooled(&folder.json(&format!("observe {all_adopt} --steps 4")))["share_ones"], 1.0);
    assert_eq!(
        folder.json(&format!("sweep --repeats 1 simulate {all_adopt} --measure ones"))["rows"][0]["share_ones"],
        1.0
    );
    assert_eq!(folder.json("count two.txt --game public-goods --remove first.txt")["count"], "3");
}

#[test]
fn each_repeat_of_a_sweep_rewires_anew() {
    let job = "count cycle:n=12 --game public-goods --assignments 1";
    let interval = |options: &str| {
        Folder::new().json(&format!("sweep --repeats 6 {job} {options}"))["rows"][0]["ci95_count"].clone()
    };
    assert_eq!(interval(""), json!([29.0, 29.0]));
    assert!(interval("--rewire")[0].as_f64() < interval("--rewire")[1].as_f64());
}

#[test]
fn a_table_resumes_only_with_the_same_additions() {
    let (folder, job) = (Folder::new(), "simulate gnp:n=50,degree=3 --starts 2 --out runs.csv");
    let additions = [
        "--start-ones random:3",
        "--pin-ones random:3",
        "--pin-zeros degree:3",
        "--remove random:3",
        "--rewire",
        "--thresholds normal:0.5,0.1",
    ];
    for addition in additions {
        folder.run(&format!("{job} {addition} --force"), 0);
        assert!(folder.read("runs.csv.manifest.json").contains("\"format_version\": 3"), "{addition}");
        folder.run(&format!("{job} {addition} --resume"), 0);
        folder.run(&format!("{job} --resume"), 1);
    }
}

#[test]
fn messages_lead_somewhere() {
    let folder = Folder::new();
    assert!(folder.run("simulate sbm:sizes=3/7,inside=1,between=0 --starts 1", 0)[0].starts_with("sbm:sizes=3/7,"));
    folder.fails("sweep simulate path:n=3 --out-vertices ends.csv", "on its own");
    folder.write("thresholds.txt", "0 1\n1 1\n2 1\n");
    folder.run(
        "sweep --vary F=0,0.5,1 simulate path:n=3 --thresholds thresholds.txt --agents mixed:{F} --assignments 4",
        0,
    );
}

#[test]
fn the_cycle_is_measured_all_round() {
    // One agent of each kind on an edge go through all four configurations, in two of which they differ.
    let (folder, job) =
        (Folder::new(), "simulate path:n=2 --mode sn --agents agents.txt --measure cycle-ones,cycle-disagreeing");
    folder.write("agents.txt", "0 anti\n1 coordinating\n");
    let result = folder.json(&format!("{job} --reach 0.5 --out runs.csv"));
    let fields = [
        "mean_cycle_ones",
        "median_cycle_ones",
        "mean_cycle_disagreeing",
        "max_cycle_disagreeing",
        "share_reaching",
        "mean_steps_reaching",
    ];
    assert_eq!(fields.map(|field| pooled(&result)[field].as_f64().unwrap()), [1.0, 1.0, 0.5, 0.5, 1.0, 5.0]);
    assert_eq!(pooled(&result)["ci95_cycle_ones"], json!([1.0, 1.0]));
    assert!(
        folder
            .read("runs.csv")
            .contains("steps,cycle_ones,cycle_disagreeing,reaches\nsn,0,0.1,0,longer_cycle,0,4,5,1,0.5,1\n")
    );
    assert_eq!(folder.json("merge runs.csv")["groups"], result["groups"]);
    let out_of_reach = folder.json(&format!("{job} --reach 0.6"));
    assert_eq!(
        [&pooled(&out_of_reach)["share_reaching"], &pooled(&out_of_reach)["mean_steps_reaching"]],
        [&json!(0.0), &json!(null)]
    );
    folder.fails("simulate path:n=2 --measure settled", "--out-vertices");
}

#[test]
fn y_leads_the_summary_the_figure_and_the_precision() {
    let (folder, job) =
        (Folder::new(), "simulate ba:n=200,m=2 --game cascade --start-ones random:5 --y ones --precision 1");
    let [text, _] = folder.run(&format!("{job} --plot ones.svg"), 0);
    assert!(
        text.contains("mean ones") && !text.contains("mean steps") && folder.read("ones.svg").contains(">ones"),
        "{text}"
    );
    let ends = pooled(&folder.json(job))["ci95_ones"].clone();
    assert!((1.5..=2.0).contains(&(ends[1].as_f64().unwrap() - ends[0].as_f64().unwrap())), "{ends}");
}

#[test]
fn a_summary_says_nothing_twice() {
    let [text, notes] = Folder::new().run("simulate path:n=9 --game cascade --p-zero 0.5 --assignments 2000", 0);
    assert!(
        !text.contains(" all ") && text.contains("every run ends in a fixed point") && !notes.contains("GPU"),
        "{text}"
    );
    let observed =
        |options: &str| Folder::new().run(&format!("observe cycle:n=9 --steps 4 {options}"), 0)[0].contains("binder");
    assert!(!observed("") && observed("--game majority --noise logit:1"));
}

#[test]
fn repeats_that_do_not_differ_take_the_interval_of_their_assignments() {
    let folder = Folder::new();
    folder.write("thresholds.txt", "0 1 1 1\n1 1 1 2\n2 1 2 2\n3 1 1 1\n").write("first.txt", "0\n");
    let job = "simulate path:n=4 --game cascade --thresholds thresholds.txt --start-ones first.txt --measure ones";
    let expected = pooled(&folder.json(job))["ci95_ones"].clone();
    for repeats in [1, 3] {
        assert_eq!(folder.json(&format!("sweep --repeats {repeats} --y ones {job}"))["rows"][0]["ci95_ones"], expected);
    }
    assert!(expected[0].as_f64() < expected[1].as_f64());
    let counts = folder.json("sweep --repeats 1 count cycle:n=8 --mode sn --assignments 20")["rows"][0].clone();
    assert!(counts["ci95_count"][0].as_f64().unwrap() < counts["mean_count"].as_f64().unwrap());
}

#[test]
fn a_sweep_marks_points_with_many_unfinished_runs() {
    let folder = Folder::new();
    folder.run("sweep --vary n=30,40 --repeats 2 --plot s.svg simulate gnp:n={n},degree=4 --max-steps 8 --starts 2", 0);
    let figure = folder.read("s.svg");
    assert!(
        figure.contains("of the runs unfinished") && figure.contains("<title>simulate on gnp:n={n},degree=4</title>")
    );
}

#[test]
fn the_interval_of_a_share_stays_between_0_and_1() {
    let job = "simulate star:n=9 --game cascade --start-ones random:1 --starts 1 --assignments 10 --reach 1";
    let group = &Folder::new().json(job)["groups"][0];
    assert!(group["share_reaching"].as_f64().unwrap() > 0.0);
    assert_eq!(group["ci95_share_reaching"][0], 0.0);
}

#[test]
fn a_named_game_says_where_it_departs_from_its_name() {
    let folder = Folder::like("datasets/examples");
    let notes = |words: &str| folder.run(&format!("simulate {words} --starts 1"), 0)[1].clone();
    assert!(notes("star:n=5 --game public-goods --remove degree:1").contains("no neighbours"));
    assert!(!notes("star:n=5 --game public-goods").contains("no neighbours"));
    assert!(notes("cell.csv --directed --weights --game cascade --start-ones random:1").contains("let go"));
    assert!(folder.run("simulate path:n=9 --game cascade --others 0 --p-zero 0.9", 2)[1].contains("--p-zero"));
    let genes = "simulate cell.csv --game gene-network";
    assert_eq!(folder.json(&format!("{genes} --plot plot.svg --title cycle:n=3")), folder.json(genes));
    assert!(folder.run("sweep simulate path:n=9 --game cascade --thresholds fraction:0.2", 0)[1].contains("its seeds"));
}

#[test]
fn every_result_counts_the_removed_vertices() {
    let (folder, graph) = (Folder::new(), "cycle:n=9 --remove degree:2");
    for words in [&format!("simulate {graph} --out runs.csv"), "merge runs.csv", &format!("observe {graph} --steps 2")]
    {
        let result = folder.json(words);
        assert_eq!([&result["vertices"], &result["removed"]], [9, 2], "{words}");
    }
    assert!(folder.run("merge runs.csv", 0)[0].starts_with("7 vertices"));
}

#[test]
fn one_column_of_thresholds_serves_many_assignments_with_random_ties() {
    let job = "observe shops.csv --thresholds shops-thresholds.csv --ties random --steps 4 --assignments 5";
    assert_eq!(pooled(&Folder::like("datasets/examples").json(job))["assignments"], 5);
}

#[test]
fn a_start_may_leave_out_the_vertices_of_a_pinned_list() {
    let folder = Folder::new();
    folder.write("start.txt", "0 0\n1 1\n3 0\n").write("ones.txt", "2\n").write("pins.txt", "2 1\n");
    let trace = |pins: &str| folder.json(&format!("trace path:n=4 --initial start.txt {pins}"));
    assert_eq!(trace("--pin-ones ones.txt"), trace("--pin pins.txt"));
}
