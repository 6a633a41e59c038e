use crate::Folder;

#[test]
fn names_from_users_stay_text_in_every_plot() {
    let folder = Folder::new();
    folder.write("<script>&.txt", "1 2\n2 3\n3 4\n");
    for (command, label) in [
        ("simulate", "mean steps"),
        ("simulate --max-steps 2 --p-zero 1", "nothing to show"),
        ("trace", "potential"),
        ("trace --directed", "no potential"),
        ("count --assignments 9", "number of equilibria"),
        ("solve --approximate", "unhappy"),
        ("basins --x-scale log --y-scale log", "Garden of Eden"),
    ] {
        folder.run(&format!("{command} <script>&.txt --plot plot.svg"), 0);
        let svg = folder.read("plot.svg");
        assert!(svg.contains("&lt;script&gt;&amp;.txt") && svg.contains(label), "{command}");
        assert!(!["<script", "NaN", " inf"].iter().any(|bad| svg.contains(bad)), "{command}");
    }
}

#[test]
fn the_ending_chooses_the_format_and_a_title_can_be_set() {
    let folder = Folder::new();
    for (name, signature) in [("plot.pdf", &b"%PDF"[..]), ("plot.png", b"\x89PNG")] {
        let [first, second] = ["One", "Other"].map(|title| {
            folder.run(&format!("solve path:n=2 --mode sn --plot {name} --title {title}"), 0);
            std::fs::read(folder.path(name)).unwrap()
        });
        // Without a font, text would be left out in silence.
        assert!(first.starts_with(signature) && first.len() != second.len(), "{name}");
    }
    folder.run("simulate path:n=9 --p-zero 0.5 --plot plot.svg --title=", 0);
    assert!(
        !folder.read("plot.svg").contains("Steps to convergence") && !folder.read("plot.svg").contains("mean steps")
    );
    folder.fails("solve path:n=5001 --plot plot.svg", "up to 5000 vertices");
    folder.run("solve torus:rows=80,cols=80 --mixed --plot plot.svg --title Coins", 0);
    assert!(folder.read("plot.svg").contains(">Coins<") && folder.read("plot.svg").contains("a fair coin"));
}

#[test]
fn a_quick_reproduction_is_labelled_and_names_what_it_left_out() {
    let folder = Folder::new();
    folder.run("reproduce all --quick --out results", 0);
    let report = folder.read("results/report.html");
    assert!(report.contains("quick run") && report.contains("anticoord datasets fetch astroph google_plus deezer"));
    assert!(
        report.matches("<svg").count() == 6
            && !report.contains("src=")
            && !report.contains("href=")
            && !report.contains("NaN")
    );
    assert!(report.contains("on 0 with all five p pooled, and on 3 at p = 0.5 alone"));
    assert_eq!(
        ["table", "density"].map(|name| folder.read(&format!("results/{name}.csv")).lines().count()),
        [1 + 3 * 12, 1 + 5 * 12]
    );
    let games = folder
        .read("results/equilibria.csv")
        .lines()
        .skip(1)
        .map(|row| row.split(',').nth(2).unwrap().parse::<u64>().unwrap())
        .sum::<u64>();
    assert_eq!(games, 2000);
    folder.fails("reproduce table --data results --out other", "none of the paper's networks");
}
