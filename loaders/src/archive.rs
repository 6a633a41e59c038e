//! Picks one file out of a zip or tar archive.
//!
//! The archive goes through a nameless temporary file, since choosing needs its whole listing. No
//! member is ever written under its own name.

use std::fmt::Display;
use std::fs::File;
use std::io::{BufReader, Read, Seek, SeekFrom};

use crate::caps;
use crate::error::quoted;
use crate::stream::{Stream, spool};

const NETWORK_ENDINGS: [&str; 14] =
    ["edges", "edgelist", "el", "mtx", "graph", "metis", "graphml", "gml", "net", "paj", "col", "clq", "dimacs", "gr"];
const TABLE_ENDINGS: [&str; 5] = ["txt", "csv", "tsv", "tab", "dat"];
const SIDE_FILE_WORDS: [&str; 10] =
    ["readme", "license", "licence", "citation", "target", "feature", "label", "attribute", "meta.", "ent."];
const MEMBERS_LISTED: usize = 20;

#[derive(Clone, Copy)]
pub(crate) enum Kind {
    Zip,
    Tar,
}

pub(crate) struct Taken {
    pub(crate) name: String,
    pub(crate) content: Stream,
    pub(crate) note: Option<String>,
}

pub(crate) fn too_large(limit: u64) -> String {
    format!("it unpacks to more than {} MiB, the limit for its size; unpack it first if that is intended", limit >> 20)
}

pub(crate) fn take_member(
    kind: Kind,
    stream: Stream,
    wanted: Option<&str>,
    limit: impl Fn() -> u64,
) -> Result<Taken, String> {
    let file = spool(stream).map_err(|e| e.to_string())?;
    match kind {
        Kind::Zip => take_from_zip(file, wanted, limit()),
        Kind::Tar => take_from_tar(file, wanted),
    }
}

fn damaged(cause: impl Display) -> String {
    format!("the archive is truncated or damaged ({cause})")
}

fn take_from_zip(file: File, wanted: Option<&str>, limit: u64) -> Result<Taken, String> {
    let mut zip = zip::ZipArchive::new(BufReader::new(file)).map_err(damaged)?;
    let mut members = Vec::new();
    for index in 0..zip.len().min(caps::ARCHIVE_MEMBERS + 1) {
        let entry = zip.by_index_raw(index).map_err(damaged)?;
        if entry.is_file() {
            members.push((String::from_utf8_lossy(entry.name_raw()).into_owned(), index));
        }
    }
    if members.iter().any(|(name, _)| name == "[Content_Types].xml" || name == "mimetype") {
        return Err("it is a spreadsheet or an office document; save the sheet as CSV".into());
    }
    choose(&members, zip.len(), wanted, |index| {
        let entry = zip.by_index(index).map_err(|e| format!("cannot unpack the member ({e})"))?;
        let content = spool(entry.take(limit + 1)).map_err(damaged)?;
        if content.metadata().map_err(damaged)?.len() > limit {
            return Err(too_large(limit));
        }
        Ok(Box::new(content))
    })
}

fn take_from_tar(mut file: File, wanted: Option<&str>) -> Result<Taken, String> {
    const BLOCK: u64 = 512;
    let length = file.metadata().map_err(damaged)?.len();
    let (mut members, mut entries) = (Vec::new(), 0);
    for entry in tar::Archive::new(&file).entries_with_seek().map_err(damaged)?.take(caps::ARCHIVE_MEMBERS + 1) {
        let entry = entry.map_err(damaged)?;
        entries += 1;
        // A whole archive has a block of zeros after its last member.
        if entry.raw_file_position().saturating_add(entry.size()).saturating_add(BLOCK) > length {
            return Err(damaged("it ends too early"));
        }
        if entry.header().entry_type().is_file() {
            let name = String::from_utf8_lossy(&entry.path_bytes()).trim_start_matches("./").to_owned();
            members.push((name, (entry.raw_file_position(), entry.size())));
        }
    }
    choose(&members, entries, wanted, |(start, size)| {
        file.seek(SeekFrom::Start(start)).map_err(damaged)?;
        Ok(Box::new(file.take(size)))
    })
}

fn choose<Place: Copy>(
    members: &[(String, Place)],
    entries: usize,
    wanted: Option<&str>,
    open: impl FnOnce(Place) -> Result<Stream, String>,
) -> Result<Taken, String> {
    if entries > caps::ARCHIVE_MEMBERS {
        return Err(format!("the archive has more than the limit of {} members", caps::ARCHIVE_MEMBERS));
    }
    let score = |name: &str| match wanted {
        Some(wanted) => 2 * u8::from(name == wanted) + u8::from(base_name(name) == wanted),
        None => likeness(name),
    };
    let best = members.iter().map(|(name, _)| score(name)).max().unwrap_or(0);
    let mut chosen = members.iter().filter(|(name, _)| best > 0 && score(name) == best);
    if let (Some((name, place)), None) = (chosen.next(), chosen.next()) {
        let guessed = wanted.is_none() && members.len() > 1;
        let note = guessed.then(|| format!("read {} from the archive; --member picks another", quoted(name)));
        let name = name.replace(char::is_control, " ");
        return Ok(Taken { name, content: open(*place)?, note });
    }
    let mut listing: Vec<String> = members.iter().take(MEMBERS_LISTED).map(|(name, _)| quoted(name)).collect();
    if members.len() > MEMBERS_LISTED {
        listing.push(format!("and {} more", members.len() - MEMBERS_LISTED));
    }
    Err(match wanted {
        _ if members.is_empty() => "the archive holds no file".into(),
        Some(wanted) => format!("--member {} names no single member of: {}", quoted(wanted), listing.join(", ")),
        None => format!("it is unclear which member is the network; choose with --member from: {}", listing.join(", ")),
    })
}

fn base_name(name: &str) -> &str {
    name.rsplit(['/', '\\']).next().unwrap_or(name)
}

/// A file's own name in lower case, without its folder and its compression endings.
pub(crate) fn bare_name(name: &str) -> String {
    let mut bare = base_name(name).to_lowercase();
    while let Some(rest) = [".gz", ".bz2", ".zst"].iter().find_map(|ending| bare.strip_suffix(ending)) {
        bare.truncate(rest.len());
    }
    bare
}

/// How much a member's name suggests a network; 0 rules it out.
fn likeness(name: &str) -> u8 {
    let bare = bare_name(name);
    let ending = bare.rsplit('.').next().unwrap_or("");
    let is_table = TABLE_ENDINGS.contains(&ending);
    let is_side_file = SIDE_FILE_WORDS
        .iter()
        .any(|word| if word.ends_with('.') { bare.starts_with(word) } else { bare.contains(word) });
    if bare.starts_with('.') || name.starts_with("__MACOSX") {
        0
    } else if NETWORK_ENDINGS.contains(&ending)
        || bare.starts_with("out.")
        || (is_table && !is_side_file && bare.contains("edge"))
    {
        3
    } else if is_table && !is_side_file {
        2
    } else {
        1
    }
}
