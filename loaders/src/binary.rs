//! The binary files of other programs. None is read, so each is named with the line of Python that hands it over.

/// The name of a kind of file, and the call that reads it.
type Kind = [&'static str; 2];

const NPZ: Kind = ["NumPy's .npz", "numpy.load(FILE)[NAME]"];

/// Why the file that is called `name` and starts with `head` is no text, if its kind is known.
pub(crate) fn refusal(name: &str, head: &[u8]) -> Option<String> {
    let starts = |marks: &[&[u8]]| marks.iter().any(|mark| head.starts_with(mark));
    // The older MATLAB and Stata files have no mark.
    let is_binary = |ending: &str| name.to_lowercase().ends_with(ending) && head.iter().take(8).any(|&byte| byte == 0);
    Some(worded(if starts(&[b"\x93NUMPY"]) {
        if name.contains(".npz/") { NPZ } else { ["NumPy's .npy", "numpy.load(FILE)"] }
    } else if starts(&[b"MATLAB 7.3 MAT-file"]) {
        ["MATLAB's .mat of version 7.3", "mat73.loadmat(FILE)[NAME]"]
    } else if starts(&[b"MATLAB 5.0 MAT-file"]) || is_binary(".mat") {
        ["MATLAB's .mat", "scipy.io.loadmat(FILE)[NAME]"]
    } else if starts(&[b"PAR1\x15"]) {
        ["Apache Parquet (.parquet)", "pandas.read_parquet(FILE)"]
    } else if starts(&[b"ARROW1\0"]) {
        ["Apache Arrow (.feather)", "pandas.read_feather(FILE)"]
    } else if matches!(head, [0x80, 2..=5, ..]) {
        ["a Python pickle (.pkl)", "pandas.read_pickle(FILE)"]
    } else if starts(&[b"<stata_dta>"]) || is_binary(".dta") {
        ["Stata's .dta", "pandas.read_stata(FILE)"]
    } else if starts(&[b"$FL2@", b"$FL3@"]) {
        ["SPSS's .sav", "pandas.read_spss(FILE)"]
    } else if starts(&[b"RDX2\nX\n", b"RDX3\nX\n", b"RDA2\nA\n", b"RDA3\nA\n"]) {
        ["R's .rda or .RData", "pyreadr.read_r(FILE)[NAME]"]
    } else if starts(&[b"X\n\0\0\0"]) {
        ["R's .rds", "pyreadr.read_r(FILE)[None]"]
    } else if starts(&[b"\x89HDF\r\n"]) {
        ["HDF5", "h5py.File(FILE)[NAME][:]"]
    } else {
        return None;
    }))
}

/// The same for a zip archive with these members, if there is no one member to choose.
pub(crate) fn refusal_of_zip(members: &[&str]) -> Option<String> {
    let has = |ending: &str| members.iter().any(|name| name.ends_with(ending));
    if members.len() > 1 && members.iter().all(|name| name.ends_with(".npy")) {
        let is_sparse = has("format.npy") && has("shape.npy");
        Some(worded(if is_sparse { ["SciPy's sparse .npz", "scipy.sparse.load_npz(FILE)"] } else { NPZ }))
    } else {
        (has("/data.pkl") && has("/version"))
            .then(|| worded(["PyTorch's .pt", "torch.load(FILE).edge_index.numpy().T"]))
    }
}

fn worded([kind, call]: Kind) -> String {
    format!("this is {kind}, which is not read; in Python, `anticoord.Graph({call})` hands it over")
}
