//! Picks one file out of a zip or tar archive.
//!
//! The archive goes through a nameless temporary file, since choosing needs its whole listing. No
//! member is ever written under its own name.

use std::fmt::Display;
use std::fs::File;
use std::io::{self, BufReader, Read, Seek, SeekFrom};

use crate::members::{self, Purpose, Taken};
use crate::stream::{Stream, spool};
use crate::{binary, caps, workbook};

#[derive(Clone, Copy)]
pub(crate) enum Kind {
    Zip,
    Tar,
}

impl Kind {
    /// What kind of archive starts with `head`.
    pub(crate) fn of(head: &[u8]) -> Result<Option<Self>, String> {
        let is_tar = |magic: &[u8]| magic == b"ustar\0" || (magic == b"ustar " && head.contains(&0));
        match head {
            [b'P', b'K', 3, 4, ..] | [b'P', b'K', 5, 6, ..] => Ok(Some(Self::Zip)),
            _ if head.get(257..263).is_some_and(is_tar) => Ok(Some(Self::Tar)),
            [b'7', b'z', 0xbc, 0xaf, ..] | [b'R', b'a', b'r', b'!', 0x1a, ..] => {
                Err("7z and rar are not read; unpack it first, or pipe it to standard input".into())
            }
            [0xd0, 0xcf, 0x11, 0xe0, ..] => {
                Err("it is an old or locked Office document; save it as .xlsx or CSV".into())
            }
            _ => Ok(None),
        }
    }
}

pub(crate) fn too_large(limit: u64) -> String {
    format!("it unpacks to more than {} MiB, the limit for its size; unpack it first if that is intended", limit >> 20)
}

pub(crate) fn take_member(
    kind: Kind,
    stream: Stream,
    purpose: Purpose,
    wanted: Option<&str>,
    limit: impl Fn() -> u64,
) -> Result<Taken, String> {
    let file = spool(stream).map_err(|e| e.to_string())?;
    match kind {
        Kind::Zip => take_from_zip(file, purpose, wanted, limit()),
        Kind::Tar => take_from_tar(file, wanted),
    }
}

fn damaged(cause: impl Display) -> String {
    format!("the archive is truncated or damaged ({cause})")
}

fn check_count(entries: usize) -> Result<(), String> {
    let most = caps::ARCHIVE_MEMBERS;
    if entries > most { Err(format!("the archive has more than the limit of {most} members")) } else { Ok(()) }
}

fn take_from_zip(file: File, purpose: Purpose, wanted: Option<&str>, limit: u64) -> Result<Taken, String> {
    let mut zip = zip::ZipArchive::new(BufReader::new(file)).map_err(damaged)?;
    let mut members = Vec::new();
    for index in 0..zip.len().min(caps::ARCHIVE_MEMBERS + 1) {
        let entry = zip.by_index_raw(index).map_err(damaged)?;
        if entry.is_file() {
            members.push((String::from_utf8_lossy(entry.name_raw()).into_owned(), index));
        }
    }
    check_count(zip.len())?;
    let has = |wanted: &str| members.iter().any(|(name, _)| name == wanted);
    if has("xl/workbook.xml") {
        // The workbook's reader has no bound of its own, and the sizes that a zip declares can lie.
        (0..zip.len()).try_fold(0, |total, index| {
            let unpacked =
                io::copy(&mut zip.by_index(index).map_err(damaged)?.take(limit + 1 - total), &mut io::sink());
            Some(total + unpacked.map_err(damaged)?).filter(|&total| total <= limit).ok_or_else(|| too_large(limit))
        })?;
        let mut settings = Vec::new();
        zip.by_name("xl/workbook.xml").map_err(damaged)?.read_to_end(&mut settings).map_err(damaged)?;
        return workbook::take_sheet(zip.into_inner(), &settings, purpose, wanted, limit);
    } else if has("[Content_Types].xml") || has("mimetype") {
        return Err("it is an office document, but no .xlsx workbook; save the sheet as .xlsx or CSV".into());
    }
    let names = Vec::from_iter(members.iter().map(|(name, _)| name.as_str()));
    if let Some(cause) = binary::refusal_of_zip(&names).filter(|_| wanted.is_none()) {
        return Err(cause);
    }
    members::take(&members, wanted, members::likeness, |index| {
        let entry = zip.by_index(index).map_err(|e| format!("cannot unpack the member ({e})"))?;
        let content = spool(entry.take(limit + 1)).map_err(damaged)?;
        if content.metadata().map_err(damaged)?.len() > limit {
            return Err(too_large(limit));
        }
        Ok(Box::new(content))
    })
}

fn take_from_tar(file: File, wanted: Option<&str>) -> Result<Taken, String> {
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
    check_count(entries)?;
    members::take(&members, wanted, members::likeness, |(start, size)| {
        (&file).seek(SeekFrom::Start(start)).map_err(damaged)?;
        Ok(Box::new(spool((&file).take(size)).map_err(damaged)?))
    })
}
