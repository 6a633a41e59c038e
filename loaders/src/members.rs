//! Tells from their names which member of an archive, or sheet of a workbook, is wanted.

use crate::error::quoted;
use crate::stream::Stream;

const NETWORK_ENDINGS: [&str; 17] = [
    "edges", "edgelist", "el", "mtx", "graph", "metis", "graphml", "gml", "net", "paj", "col", "clq", "dimacs", "gr",
    "gexf", "sif", "adjlist",
];
const TABLE_ENDINGS: [&str; 5] = ["txt", "csv", "tsv", "tab", "dat"];
/// Read from the first release on, so they win over the same network in a newer format.
const FIRST_ENDINGS: usize = 14;
const SIDE_FILE_WORDS: [&str; 10] =
    ["readme", "license", "licence", "citation", "target", "feature", "label", "attribute", "meta.", "ent."];
const MEMBERS_LISTED: usize = 20;

/// What a file is opened for.
#[derive(Clone, Copy)]
pub(crate) enum Purpose {
    Network,
    /// A plugin, which gets a workbook as it is.
    Plugin,
    /// Values by vertex, whose sheet may be named with one of these words.
    Values(&'static [&'static str]),
}

pub(crate) struct Taken {
    /// Empty for a whole workbook.
    pub(crate) name: String,
    pub(crate) content: Stream,
    pub(crate) note: Option<String>,
    pub(crate) is_workbook: bool,
    pub(crate) vertex_list: Option<(String, Stream)>,
}

/// Opens the `wanted` member, or else the one whose name has the highest `likeness` and any one list
/// of vertices beside it.
pub(crate) fn take<Place: Copy>(
    members: &[(String, Place)],
    wanted: Option<&str>,
    likeness: impl Fn(&str) -> u8,
    mut open: impl FnMut(Place) -> Result<Stream, String>,
) -> Result<Taken, String> {
    let score = |name: &str| match wanted {
        Some(wanted) => 2 * u8::from(name == wanted) + u8::from(base_name(name) == wanted),
        None => likeness(name),
    };
    let best = members.iter().map(|(name, _)| score(name)).max().unwrap_or(0);
    let Some((name, place)) = only(members.iter().filter(|(name, _)| best > 0 && score(name) == best)) else {
        return Err(unclear(members.iter().map(|(name, _)| name.as_str()).collect(), wanted));
    };
    let is_guessed = wanted.is_none() && members.len() > 1;
    let printable = |name: &str| name.replace(char::is_control, " ");
    let list = only(
        members.iter().filter(|(other, _)| is_guessed && other != name && likeness(other) > 0 && is_vertex_list(other)),
    );
    Ok(Taken {
        name: printable(name),
        content: open(*place)?,
        note: is_guessed.then(|| format!("read {} from the archive; --member picks another", quoted(name))),
        is_workbook: false,
        vertex_list: list.map(|(name, place)| open(*place).map(|content| (printable(name), content))).transpose()?,
    })
}

fn only<T>(mut items: impl Iterator<Item = T>) -> Option<T> {
    items.next().filter(|_| items.next().is_none())
}

fn unclear(names: Vec<&str>, wanted: Option<&str>) -> String {
    let mut listing: Vec<String> = names.iter().take(MEMBERS_LISTED).map(|name| quoted(name)).collect();
    if names.len() > MEMBERS_LISTED {
        listing.push(format!("and {} more", names.len() - MEMBERS_LISTED));
    }
    match wanted {
        _ if names.is_empty() => "the archive holds no file".into(),
        Some(wanted) => format!("--member {} names no single member of: {}", quoted(wanted), listing.join(", ")),
        None => format!("it is unclear which member is the network; choose with --member from: {}", listing.join(", ")),
    }
}

fn base_name(name: &str) -> &str {
    name.rsplit(['/', '\\']).next().unwrap_or(name)
}

/// A file's own name in lower case, without its folder and its compression endings.
pub(crate) fn bare_name(name: &str) -> String {
    let mut bare = base_name(name).to_lowercase();
    while let Some(rest) = [".gz", ".bz2", ".zst", ".xz"].iter().find_map(|ending| bare.strip_suffix(ending)) {
        bare.truncate(rest.len());
    }
    bare
}

pub(crate) fn is_vertex_list(name: &str) -> bool {
    let bare = bare_name(name);
    let is_table = bare.rsplit_once('.').is_none_or(|(_, ending)| TABLE_ENDINGS.contains(&ending) || ending == "nodes");
    is_table
        && ["nodes", "nodelist", "node_list", "vertices"].iter().any(|word| bare.contains(word))
        && !bare.contains("edge")
}

/// Whether a name in lower case is that of a note on the data, or of attributes.
pub(crate) fn is_side_file(name: &str) -> bool {
    SIDE_FILE_WORDS.iter().any(|word| if word.ends_with('.') { name.starts_with(word) } else { name.contains(word) })
}

/// How much a member's name suggests a network; 0 rules it out.
pub(crate) fn likeness(name: &str) -> u8 {
    let bare = bare_name(name);
    let ending = bare.rsplit('.').next().unwrap_or("");
    let is_table = TABLE_ENDINGS.contains(&ending);
    let is_side_file = is_side_file(&bare);
    if bare.starts_with('.') || name.starts_with("__MACOSX") {
        0
    } else if NETWORK_ENDINGS[..FIRST_ENDINGS].contains(&ending)
        || bare.starts_with("out.")
        || (is_table && !is_side_file && bare.contains("edge"))
    {
        5
    } else if is_table && !is_side_file && !is_vertex_list(name) {
        4
    } else if NETWORK_ENDINGS.contains(&ending) {
        3
    } else if is_table && !is_side_file {
        2
    } else {
        1
    }
}
