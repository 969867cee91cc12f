//! Running the command, and sample points.

use std::fs;
use std::io::Write;
use std::path::Path;
use std::process::{Command, Stdio};

use serde_json::Value;
use tempfile::TempDir;

/// The cheapest fit that tells the two groups of [`cloud`] apart.
pub const QUICK: &str = "--method local-scaling --neighbors 5 --clusters 2 --threads 1";

/// The points of the samples in `data/`: two groups of 12.
pub fn cloud() -> Vec<[f64; 3]> {
    (0..24).map(|i| [i * 5 % 12 + i / 12 * 100, i * 7 % 11, i % 5].map(f64::from)).collect()
}

pub fn cloud_labels() -> Vec<&'static str> {
    [["0"; 12], ["1"; 12]].concat()
}

/// A line for each point.
pub fn rows(points: &[[f64; 3]], row: impl Fn(usize, [f64; 3]) -> String) -> String {
    points.iter().enumerate().map(|(at, &point)| row(at, point) + "\n").collect()
}

pub fn cloud_csv() -> String {
    "x,y,z\n".to_owned() + &rows(&cloud(), |_, [x, y, z]| format!("{x},{y},{z}"))
}

pub fn sample(name: &str) -> Vec<u8> {
    fs::read(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cli/data").join(name)).unwrap()
}

#[derive(Debug)]
pub struct Outcome {
    pub status: Option<i32>,
    pub out: String,
    pub err: String,
}

impl Outcome {
    #[track_caller]
    pub fn ok(self) -> Self {
        assert_eq!(self.status, Some(0), "{}", self.err);
        self
    }

    /// Asserts the exit status, that nothing was written, and words of the message.
    #[track_caller]
    pub fn fails(self, status: i32, words: &[&str]) {
        assert_eq!(self.status, Some(status), "{words:?}: {}", self.err);
        assert_eq!(self.out, "");
        self.says(words);
    }

    #[track_caller]
    pub fn says(self, words: &[&str]) -> Self {
        for word in words {
            assert!(self.err.contains(word), "no '{word}' in: {}", self.err);
        }
        self
    }

    pub fn labels(&self) -> Vec<&str> {
        self.out.lines().skip(1).map(|row| row.split(',').next().unwrap()).collect()
    }
}

/// A scratch folder to run in.
pub struct Folder(TempDir);

impl Folder {
    /// A folder with one file, `in`.
    pub fn with(content: impl AsRef<[u8]>) -> Self {
        let folder = Self(TempDir::new().unwrap());
        fs::write(folder.path().join("in"), content).unwrap();
        folder
    }

    pub fn path(&self) -> &Path {
        self.0.path()
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path().join(name)).unwrap()
    }

    pub fn json(&self, name: &str) -> Value {
        serde_json::from_str(&self.read(name)).unwrap()
    }

    pub fn command(&self, words: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_hosc"));
        command.args(words.split_whitespace()).current_dir(self.path());
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    pub fn run(&self, words: &str) -> Outcome {
        finish(self.command(words), b"")
    }

    /// Clusters `in` quickly.
    pub fn cluster(&self, flags: &str) -> Outcome {
        self.run(&format!("cluster in {QUICK} {flags}"))
    }

    /// Runs a shell line, in which `$HOSC` is the command.
    #[cfg(unix)]
    pub fn shell(&self, line: &str) -> Outcome {
        let mut command = Command::new("sh");
        command.args(["-c", line]).env("HOSC", env!("CARGO_BIN_EXE_hosc")).current_dir(self.path());
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        finish(command, b"")
    }
}

pub fn finish(mut command: Command, input: &[u8]) -> Outcome {
    let mut child = command.spawn().unwrap();
    // The command may refuse its input before it has read all of it.
    let _ = child.stdin.take().unwrap().write_all(input);
    let output = child.wait_with_output().unwrap();
    Outcome {
        status: output.status.code(),
        out: String::from_utf8(output.stdout).unwrap(),
        err: String::from_utf8(output.stderr).unwrap(),
    }
}

pub fn cluster(content: impl AsRef<[u8]>, flags: &str) -> Outcome {
    Folder::with(content).cluster(flags)
}

/// Asserts that a file is read as these points: their number, each column's extremes and mean,
/// and the two groups in their order.
#[track_caller]
pub fn assert_reads(content: impl AsRef<[u8]>, flags: &str, points: &[[f64; 3]]) -> Outcome {
    let start = String::from_utf8_lossy(content.as_ref()).chars().take(120).collect::<String>();
    let folder = Folder::with(content);
    let outcome = folder.cluster(&format!("--report report.json {flags}"));
    assert_eq!(outcome.status, Some(0), "{start:?}: {}", outcome.err);
    assert_eq!(outcome.labels(), cloud_labels(), "{start:?}: {}", outcome.err);
    let report = folder.json("report.json");
    let columns = report["input"]["columns"].as_array().unwrap();
    assert_eq!(columns.len(), 3, "{start:?}: {}", outcome.err);
    for (at, column) in columns.iter().enumerate() {
        let values = || points.iter().map(|point| point[at]);
        let expected = [
            ("min", values().fold(f64::MAX, f64::min)),
            ("max", values().fold(f64::MIN, f64::max)),
            ("mean", values().sum::<f64>() / points.len() as f64),
        ];
        for (key, value) in expected {
            let error = (column[key].as_f64().unwrap() - value).abs();
            assert!(error <= 1e-12 * (1.0 + value.abs()), "{start:?}: {key} is not {value} in {column}");
        }
    }
    outcome
}

/// An `.npy` file with any header.
pub fn npy(code: &str, shape: &str, data: &[u8]) -> Vec<u8> {
    let header = format!("{{'descr': {code}, 'fortran_order': False, 'shape': {shape}, }}\n");
    [b"\x93NUMPY\x01\0", &(header.len() as u16).to_le_bytes()[..], header.as_bytes(), data].concat()
}

/// The cloud as PLY in `ascii`, `binary_little_endian` or `binary_big_endian`, with a face before
/// the vertices and each vertex's group after its position.
pub fn ply(encoding: &str) -> Vec<u8> {
    let mut file = format!(
        "ply\nformat {encoding} 1.0\ncomment a sample\nelement face 1\n\
         property list uchar uchar vertex_indices\nelement vertex 24\nproperty float x\n\
         property double y\nproperty short z\nproperty uchar group\nend_header\n"
    )
    .into_bytes();
    file.extend(if encoding == "ascii" { &b"3 0 1 2\n"[..] } else { &[3, 0, 1, 2] });
    for (at, [x, y, z]) in cloud().into_iter().enumerate() {
        let group = at as u8 / 12;
        file.extend(match encoding {
            "ascii" => format!("{x} {y} {z} {group}\n").into_bytes(),
            "binary_big_endian" => {
                [&(x as f32).to_be_bytes()[..], &y.to_be_bytes(), &(z as i16).to_be_bytes(), &[group]].concat()
            }
            _ => [&(x as f32).to_le_bytes()[..], &y.to_le_bytes(), &(z as i16).to_le_bytes(), &[group]].concat(),
        });
    }
    file
}

/// The cloud as lines of `x y z`, each followed by `more` of its row.
pub fn spaced(points: &[[f64; 3]], more: impl Fn(usize) -> String) -> String {
    rows(points, |at, [x, y, z]| format!("{x:.1} {y:.1} {z:.1}{}", more(at)))
}

/// A colour that alternates by row, and would decide the clusters if it were a coordinate.
pub fn colour(at: usize) -> String {
    [" 250 10 10", " 10 10 250"][at % 2].into()
}

/// The cloud's labels with an empty one at each of these rows.
pub fn labels_with_gaps(gaps: &[usize]) -> Vec<&'static str> {
    let mut labels = cloud_labels();
    gaps.iter().for_each(|&at| labels.insert(at, "\"\""));
    labels
}

pub fn gzip(content: impl AsRef<[u8]>) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(content.as_ref()).unwrap();
    encoder.finish().unwrap()
}

pub fn replaced(bytes: &[u8], old: &str, new: impl AsRef<[u8]>) -> Vec<u8> {
    let at = bytes.windows(old.len()).position(|window| window == old.as_bytes()).unwrap();
    [&bytes[..at], new.as_ref(), &bytes[at + old.len()..]].concat()
}

/// Clusters a file whose name matters.
pub fn cluster_named(name: &str, content: impl AsRef<[u8]>, flags: &str) -> Outcome {
    let folder = Folder::with("");
    fs::write(folder.path().join(name), content).unwrap();
    folder.run(&format!("cluster {name} {QUICK} {flags}"))
}
