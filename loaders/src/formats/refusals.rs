//! Files that are known for what they are, and are not read: each gets its name and a way out.

use std::collections::HashSet;

use crate::error::quoted;
use crate::loader::Probe;

/// Why the file is not what was meant to be downloaded, whatever its name says.
pub(crate) fn not_the_file(probe: &Probe) -> Option<String> {
    const COMPLAINTS: [&str; 10] = [
        "not found",
        "forbidden",
        "unauthorized",
        "access denied",
        "too many requests",
        "bad gateway",
        "bad request",
        "service unavailable",
        "internal server error",
        "rate limit",
    ];
    let (start, first) =
        (probe.text.trim_start().chars().take(300).collect::<String>().to_lowercase(), probe.lines(&[]).next()?);
    let is_short = probe.bytes.len() < 1000 && (probe.lines(&[]).count() <= 2 || start.starts_with(['{', '<']));
    let is_error_document = start.contains("<error>") || start.replace([' ', '\n'], "").starts_with("{\"error\"");
    let has_status = first
        .split_once(": ")
        .is_some_and(|(code, words)| matches!(code.parse(), Ok(400..600)) && words.starts_with(char::is_alphabetic));
    let complains = !start.starts_with(['#', '%'])
        && (has_status || is_error_document || COMPLAINTS.iter().any(|words| start.contains(words)));
    if start.starts_with("version https://git-lfs") {
        Some("this is a Git LFS pointer, and not the file; `git lfs pull` fetches that".into())
    } else if start.starts_with("<!doctype html") || start.starts_with("<html") {
        Some("this is a web page, as a failed download leaves; download the raw file".into())
    } else {
        (is_short && complains)
            .then(|| format!("{} is what a failed download leaves; download the file again", quoted(first)))
    }
}

/// The name of a format that no loader reads, and how to convert it.
pub(crate) fn unread_format(probe: &Probe) -> Option<String> {
    let first = probe.lines(&['#', '/', '*', '%']).next().unwrap_or("").to_lowercase();
    let (name, remedy) = if probe.bytes.starts_with("⛾ gt".as_bytes()) {
        ("graph-tool's .gt", "graph_tool.load_graph(FILE).save(\"out.graphml\") converts it")
    } else if is_dot(probe) {
        ("Graphviz's DOT", "`gv2gml FILE > out.gml` converts it")
    } else if is_dl(&first) {
        ("UCINET DL", "igraph.Graph.Read_DL(FILE).write_graphml(\"out.graphml\") converts it")
    } else if first.starts_with("nodedef>") || first.starts_with("edgedef>") {
        ("GDF", "open it in Gephi, and export it as GEXF")
    } else if first.starts_with("33d32945") || first == "section graph" || first == "section comment" {
        ("SteinLib's STP", "`awk '$1 == \"E\" { print $2, $3, $4 }' FILE` lists its edges")
    } else if is_graph6(probe) {
        (
            "graph6 or sparse6",
            "networkx.write_graphml(networkx.read_graph6(FILE), \"out.graphml\") converts it, or read_sparse6",
        )
    } else if is_bnet(probe) {
        (
            "a Boolean network's rules (.bnet)",
            "list a threshold network as `regulator target weight` for --directed --weights, or pass --format edgelist if these are edges",
        )
    } else if is_tgf(probe) {
        ("TGF", "save it from yEd as GraphML")
    } else if is_lgl(probe) {
        ("LGL", "igraph.Graph.Read_Lgl(FILE).write_gml(\"out.gml\") converts it")
    } else {
        return None;
    };
    Some(format!("this is {name}, which is not read; {remedy}"))
}

fn is_dot(probe: &Probe) -> bool {
    let text = probe.text.trim_start();
    let uncommented =
        text.strip_prefix("/*").and_then(|comment| comment.split_once("*/")).map_or(text, |(_, rest)| rest);
    let lines = uncommented.lines().map(str::trim).filter(|line| !line.is_empty() && !line.starts_with(['#', '/']));
    let start = lines.take(2).collect::<Vec<_>>().join(" ").to_lowercase();
    start.split_once('{').is_some_and(|(opening, _)| {
        let mut words = opening.split_whitespace().skip_while(|&word| word == "strict");
        matches!(words.next(), Some("graph" | "digraph"))
            && (opening.contains('"') || words.count() <= 1)
            && !start.contains("{'")
    })
}

fn is_dl(first: &str) -> bool {
    let rest = first.strip_prefix("dl").map(|rest| rest.replace([' ', '\t', ','], ""));
    rest.is_some_and(|rest| {
        rest.is_empty() || ["n=", "nr=", "nc=", "nm=", "format="].iter().any(|key| rest.starts_with(key))
    })
}

fn is_graph6(probe: &Probe) -> bool {
    let Some(first) = probe.lines(&[]).next() else { return false };
    let is_encoded = |line: &str| line.trim_start_matches([':', '&']).bytes().all(|byte| (63..=126).contains(&byte));
    let vertices = usize::from(first.as_bytes()[0].saturating_sub(63));
    let has_its_length = vertices > 3 && first.len() == 1 + (vertices * (vertices - 1) / 2).div_ceil(6);
    first.starts_with(">>") && first.contains("6<<")
        || (probe.lines(&[]).all(is_encoded) && (has_its_length || probe.has_extension(&["g6", "s6", "d6", "graph6"])))
}

/// Lines `TARGET, EXPRESSION`, as BoolNet and PyBoolNet write them, or with `*=` as BooleanNet does.
fn is_bnet(probe: &Probe) -> bool {
    fn rule(line: &str) -> Option<(&str, &str)> {
        line.split_once([',', '=']).map(|(target, rest)| (target.trim_end_matches(['*', ' ']), rest.trim()))
    }
    let Some((target, factors)) = probe.lines(&['#']).next().and_then(rule) else { return false };
    let is_header = target.eq_ignore_ascii_case("targets")
        && ["factors", "functions"].iter().any(|name| factors.to_lowercase().starts_with(name));
    let targets: HashSet<&str> = probe.lines(&['#']).filter_map(rule).map(|(target, _)| target).collect();
    let is_expression = |(_, text): (&str, &str)| {
        let is_operator = |word: &&str| ["and", "or", "not"].iter().any(|name| word.eq_ignore_ascii_case(name));
        let words = || text.split(['&', '|', '!', '(', ')', ' ']).filter(|word| !word.is_empty());
        (text.contains(['&', '|', '!']) || words().any(|word| is_operator(&word)))
            && !targets.contains(text)
            && words().any(|word| targets.contains(word))
            && words().all(|word| is_operator(&word) || targets.contains(word))
    };
    // A label such as `Simon & Garfunkel` can look like one.
    let expressions = || probe.lines(&['#']).filter_map(rule).filter(|&rule| is_expression(rule)).count();
    let has_one_rule_each = || probe.lines(&['#']).count() <= targets.len() + usize::from(!probe.is_whole());
    is_header
        || probe.has_extension(&["bnet"])
        || (has_one_rule_each() && 4 * expressions() > targets.len() && !target.eq_ignore_ascii_case("source"))
}

/// Ids with their names, a line `#`, and then edges between the ids.
fn is_tgf(probe: &Probe) -> bool {
    let Some(split) = probe.lines(&[]).position(|line| line == "#") else {
        return probe.has_extension(&["tgf"]) && !probe.is_whole();
    };
    let lines: Vec<&str> = probe.lines(&[]).collect();
    let ids: HashSet<&str> = lines[..split].iter().filter_map(|line| line.split_whitespace().next()).collect();
    let Some(edges) = lines.get(split + 1..lines.len() - usize::from(!probe.is_whole())) else { return false };
    let joins_ids = |line: &&str| line.split_whitespace().take(2).all(|end| ids.contains(end));
    probe.has_extension(&["tgf"])
        || (split >= 2 && ids.len() == split && !edges.is_empty() && edges.iter().all(joins_ids))
}

/// Lines `# NAME`, each followed by neighbours, some of which head a list of their own.
fn is_lgl(probe: &Probe) -> bool {
    if !probe.text.trim_start().starts_with("# ") {
        return false;
    }
    let heads: HashSet<&str> = probe.lines(&[]).filter_map(|line| line.strip_prefix("# ")).collect();
    let is_listed = |line: &str| line.split_whitespace().next().is_some_and(|neighbour| heads.contains(neighbour));
    heads.iter().all(|head| !head.contains(char::is_whitespace))
        && probe.lines(&['#']).all(|line| line.split_whitespace().count() <= 2)
        && (probe.has_extension(&["lgl"]) || (heads.len() >= 2 && probe.lines(&['#']).any(is_listed)))
}
