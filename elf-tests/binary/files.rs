//! Files and streams that cannot be read or written. No failure may lose anything.

use crate::samples::{HELLO, MISTAKEN, many_functions};
use crate::support::{Folder, assert_has, has_namespaces};

const OLD: &[u8] = b"the output of an earlier run";

/// A program whose output is longer than one block, and an output that is there already.
fn with_old_output() -> Folder {
    let folder = Folder::with("a.dcf", many_functions(50));
    folder.write("a.o", OLD);
    folder
}

#[test]
fn an_input_that_cannot_be_read_is_named_with_the_cause() {
    let folder = Folder::with("src/a.dcf", HELLO);
    assert_eq!(folder.errors("decafc b.dcf", 2), "error: cannot read `b.dcf`: No such file or directory\n");
    assert_has(&folder.errors("decafc src", 2), &["cannot read `src`", "folder"]);
}

#[test]
fn an_output_that_cannot_be_written_is_named_with_the_cause() {
    let folder = Folder::with("src/a.dcf", HELLO);
    let errors = |output: &str| folder.errors(&format!("decafc src/a.dcf -o {output}"), 2);
    assert_eq!(errors("build/a.o"), "error: cannot write `build/a.o`: No such file or directory\n");
    assert_has(&errors("src"), &["cannot write `src`", "folder"]);
    assert_has(&errors("src/a.dcf/a.o"), &["cannot write", "Not a directory"]);
    assert_eq!(folder.names(), ["src"]);
}

#[test]
fn the_input_is_never_overwritten() {
    let folder = Folder::with("a.o", HELLO);
    folder.output("ln a.o hard && ln -s a.o soft");
    for arguments in ["a.o", "a.o -o ./a.o", "a.o -o hard", "a.o -o soft", "- -o a.o < a.o", "a.o --emit ast -o a.o"] {
        assert_has(&folder.errors(&format!("decafc --lang mit25 {arguments}"), 2), &["would overwrite the input"]);
    }
    assert_eq!(folder.read("a.o"), HELLO.as_bytes());
}

#[test]
fn a_refused_program_leaves_the_old_output() {
    let folder = with_old_output();
    folder.write("a.dcf", MISTAKEN);
    folder.errors("decafc a.dcf", 1);
    assert_eq!(folder.read("a.o"), OLD);
}

/// A limit on the size of files stops a write half-way as a full disk does, and binds root too.
#[test]
fn a_write_that_runs_out_of_room_leaves_the_old_output_and_no_litter() {
    let folder = with_old_output();
    assert_has(&folder.errors("ulimit -f 1; decafc a.dcf", 2), &["cannot write `a.o`"]);
    assert_eq!(folder.read("a.o"), OLD);
    assert_eq!(folder.names(), ["a.dcf", "a.o"]);
}

#[test]
fn a_descriptor_is_written_where_it_stands() {
    let folder = Folder::with("a.dcf", HELLO);
    let object = folder.compile("-c a.dcf");
    for path in ["/dev/stdout", "/dev/fd/1", "/proc/self/fd/1"] {
        folder.output(&format!("{{ printf '<'; decafc a.dcf -c -o {path}; printf '>'; }} > out"));
        folder.output(&format!("decafc a.dcf -c -o {path} >> out"));
        assert!(folder.read("out") == [b"<", &object[..], b">", &object].concat(), "{path}");
    }
    folder.output("exec 3> gone 4< gone && rm gone && decafc a.dcf -c -o /dev/fd/3 && cat <&4 > out");
    assert!(folder.read("out") == object);
    assert_eq!(folder.names(), ["a.dcf", "out"]);
}

#[test]
fn a_file_that_cannot_be_renamed_over_is_written_in_place() {
    if !has_namespaces() {
        return;
    }
    let mount_point = "mount --bind real kept/out";
    let read_only_folder = "mount --bind kept kept && mount -o remount,bind,ro kept && mount --bind real kept/out";
    for setup in [mount_point, read_only_folder] {
        for old in [OLD.to_vec(), OLD.repeat(10_000)] {
            let folder = Folder::with("a.dcf", HELLO);
            folder.write("real", &old);
            folder.write("kept/out", "");
            let script = |limit| format!("unshare -rm sh -c '{setup} && {limit} decafc a.dcf -o kept/out'");
            assert_has(&folder.errors(&script("ulimit -f 1 &&"), 2), &["cannot write"]);
            assert!(folder.read("real") == old);
            assert_eq!(folder.output(&format!("{} && ./real && ls -A kept", script(""))), "hello\nout\n");
            assert!(folder.read("real") == folder.compile("a.dcf"));
        }
    }
}

#[test]
fn a_circle_of_links_is_an_error() {
    let errors = Folder::with("a.dcf", HELLO).errors("ln -s b a && ln -s a b && decafc a.dcf -o a", 2);
    assert_has(&errors, &["cannot write `a`", "symbolic links"]);
}

#[test]
fn a_full_device_is_an_error() {
    let errors = Folder::with("a.dcf", HELLO).errors("decafc a.dcf --emit tokens > /dev/full", 2);
    assert_has(&errors, &["cannot write", "No space left"]);
}

#[test]
fn a_link_or_a_pipe_is_written_through_and_not_replaced() {
    let folder = with_old_output();
    folder.output("ln -s a.o link.o && decafc a.dcf -o link.o && test -L link.o");
    folder.output("mkfifo pipe.o && { cat pipe.o > piped & decafc a.dcf -o pipe.o && test -p pipe.o && wait; }");
    assert!(folder.read("a.o").starts_with(b"\x7fELF") && folder.read("a.o") == folder.read("piped"));
}

#[test]
fn a_link_to_a_file_that_is_not_there_yet_is_followed() {
    let folder = Folder::with("src/a.dcf", HELLO);
    assert_eq!(folder.output("ln -s built src/link && decafc src/a.dcf -o src/link && src/built"), "hello\n");
}

#[test]
fn a_closed_pipe_or_stream_changes_no_status() {
    let folder = Folder::with("a.dcf", HELLO);
    folder.write("mistaken.dcf", MISTAKEN);
    let cases = [
        ("a.dcf --emit tokens", 0),
        ("a.dcf -c -o -", 0),
        ("a.dcf --timings", 0),
        ("--help", 0),
        ("--version", 0),
        ("--man", 0),
        ("--completions bash", 0),
        ("mistaken.dcf", 1),
        ("mistaken.dcf --error-format json", 1),
        ("missing.dcf", 2),
        ("--nonsense", 2),
    ];
    for (arguments, status) in cases {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let mut command = folder.command(&format!("exec decafc {arguments} 2>&1"));
        assert_eq!(command.stdout(writer).status().unwrap().code(), Some(status), "{arguments}");
        folder.errors(&format!("decafc {arguments} >&- 2>&-"), status);
    }
}
