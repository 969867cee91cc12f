//! Signals that come while a file is being written.
#![cfg(target_os = "linux")]

use std::fs;
use std::os::unix::process::ExitStatusExt;
use std::process::{Command, ExitStatus, Stdio};

use crate::support::*;

/// Signals the command once its hidden file has begun to fill. `disposition` is an option of `env`.
fn signalled(folder: &Folder, disposition: &str, signal: &str) -> ExitStatus {
    let mut command = Command::new("env");
    command.args([disposition, env!("CARGO_BIN_EXE_hosc"), "generate", "circles", "-n", "1000000", "-o", "in"]);
    let mut child = command.current_dir(folder.path()).spawn().unwrap();
    let is_draft = |entry: fs::DirEntry| entry.file_name() != "in" && entry.metadata().is_ok_and(|file| file.len() > 0);
    while !fs::read_dir(folder.path()).unwrap().flatten().any(is_draft) {
        assert!(child.try_wait().unwrap().is_none(), "the command ended before it could be signalled");
        std::thread::sleep(std::time::Duration::from_millis(1));
    }
    folder.shell(&format!("kill -s {signal} {}", child.id())).ok();
    child.wait().unwrap()
}

#[test]
fn a_signal_leaves_the_old_file_and_no_other() {
    for (signal, number) in [("HUP", 1), ("INT", 2), ("TERM", 15)] {
        let folder = Folder::with("old");
        assert_eq!(signalled(&folder, "--default-signal", signal).signal(), Some(number));
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
        assert_eq!(folder.read("in"), "old");
    }
}

#[test]
fn a_signal_that_the_caller_ignores_stays_ignored() {
    let folder = Folder::with("old");
    assert!(signalled(&folder, "--ignore-signal=HUP", "HUP").success());
    assert_eq!(folder.read("in").lines().count(), 1_000_001);
}

#[test]
fn a_signal_leaves_all_clouds_of_a_split_or_none() {
    let folder = Folder::with((0..1000).map(|at| format!("{},{}\n", at / 2 * 100, at % 2)).collect::<String>());
    let mut command = Command::new("env");
    command.args(["--default-signal", env!("CARGO_BIN_EXE_hosc")]).current_dir(folder.path());
    let flags = "cluster in --method pairwise --kernel simple --radius 3 -k 500 -o labels --split parts";
    let mut child = command.args(flags.split(' ')).stderr(Stdio::null()).spawn().unwrap();
    let files = || fs::read_dir(folder.path().join("parts")).map_or(0, Iterator::count);
    while files() < 2 {
        assert!(child.try_wait().unwrap().is_none() || files() > 1, "the command wrote no clouds");
    }
    folder.shell(&format!("kill -s INT {}", child.id())).ok();
    child.wait().unwrap();
    assert!([0, 500].contains(&files()), "{}", files());
}
