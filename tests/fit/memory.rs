//! A fit that cannot have its memory says so, and does not abort.

use hosc::ndarray::Array2;
use hosc::{Error, Hosc};

/// Runs again in a process of its own, which a shell holds to 1 GB.
#[test]
fn a_fit_past_the_memory_is_an_error_that_says_how_much_it_needs() {
    const LIMITED: &str = "HOSC_TEST_LIMITED";
    if std::env::var_os(LIMITED).is_none() {
        let mut shell = std::process::Command::new("sh");
        shell.args(["-c", "ulimit -v 1000000 && exec \"$0\" memory::"]).arg(std::env::current_exe().unwrap());
        let run = shell.envs([(LIMITED, "1"), ("RAYON_NUM_THREADS", "1")]).output().unwrap();
        assert!(String::from_utf8_lossy(&run.stdout).contains("1 passed"), "{run:?}");
        return;
    }
    let needed = |fit: hosc::Result<Hosc>| match fit {
        Err(Error::OutOfMemory { bytes, .. }) => bytes,
        other => panic!("{other:?}"),
    };
    let row = Array2::<f64>::zeros((1, 3));
    assert!(needed(Hosc::builder().fit(&row.broadcast((100_000_000, 3)).unwrap())) > 2_400_000_000);
    let line = Array2::from_shape_fn((2_000_000, 1), |(row, _)| row as f64);
    assert!(needed(Hosc::builder().fit(&line)) > 1_000_000_000);

    let model = Hosc::builder().fit(&row).unwrap();
    assert!(matches!(model.predict(&row.broadcast((100_000_000, 3)).unwrap()), Err(Error::OutOfMemory { .. })));
}
