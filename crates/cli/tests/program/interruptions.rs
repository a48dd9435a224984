//! A full disk, a signal, a closed pipe and too little memory.

use crate::support::Folder;

const LARGE: &str = "fadekit generate channel --model iid --rx 4 --tx 4";

#[test]
fn a_full_disk_or_a_signal_leaves_the_old_file_and_nothing_else() {
    for name in ["h.npy", "h.mat", "h.csv"] {
        let folder = Folder::new();
        folder.write(name, "old");
        // The limit on a file's size fails a write as a full disk does.
        let full = folder.shell(&format!("ulimit -f 100; {LARGE} -n 10000 -o {name}"));
        assert!(
            full.status.code() == Some(1) && String::from_utf8_lossy(&full.stderr).contains(name),
            "{full:?}"
        );
        let stopped = folder.shell(&format!(
            "{LARGE} -n 8000000 -o {name} & until ls .fadekit-*; do sleep 0.01; done; kill $!; wait $!"
        ));
        assert_eq!(stopped.status.code(), Some(143));
        assert_eq!((folder.names(), folder.read(name)), (vec![name.to_owned()], "old".into()));
    }
}

#[test]
#[cfg(target_os = "linux")]
fn an_interrupt_or_a_hang_up_leaves_nothing_unless_it_is_ignored() {
    for (handling, signals, code) in
        [("default", "INT", 130), ("default", "HUP", 129), ("ignore", "HUP", 143)]
    {
        let (folder, last) = (Folder::new(), if code == 143 { "sleep 0.1; kill $!;" } else { "" });
        let stopped = folder.shell(&format!(
            "env --{handling}-signal={signals} {LARGE} -n 80000000 -o h.csv &
            until ls .fadekit-*; do sleep 0.01; done; kill -{signals} $!; {last} wait $!"
        ));
        assert_eq!((stopped.status.code(), folder.names().len()), (Some(code), 0));
    }
}

#[test]
fn a_closed_pipe_is_no_panic() {
    let apply =
        "fadekit apply - - --model itu-veha --doppler-hz 5 --sample-rate-hz 1e6 < /dev/zero";
    for command in [
        "fadekit completions zsh",
        "fadekit capacity --model iid --rx 1 --tx 1 -n 100 --json",
        "fadekit --help",
        apply,
    ] {
        let output = Folder::new().shell(&format!("{command} | true"));
        assert!(
            matches!(output.status.code(), Some(0 | 1))
                && !String::from_utf8_lossy(&output.stderr).contains("panicked"),
            "{output:?}"
        );
    }
}

#[test]
fn terabytes_are_refused_under_a_memory_cap() {
    let (folder, header) =
        (Folder::new(), "{'descr': '<c16', 'fortran_order': False, 'shape': (100000000000, 4, 4)}");
    folder.write(
        "h.npy",
        [b"\x93NUMPY\x01\x00", &[header.len() as u8, 0][..], header.as_bytes()].concat(),
    );
    for claim in ["h.npy", concat!(env!("CARGO_MANIFEST_DIR"), "/../io/tests/data/terabytes.h5")] {
        let output =
            folder.shell(&format!("ulimit -v 2000000; fadekit validate '{claim}' --threads 2"));
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(
            output.status.code() == Some(1) && message.contains("above the limit"),
            "{output:?}"
        );
    }
}
