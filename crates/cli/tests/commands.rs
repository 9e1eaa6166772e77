//! The `rowlock` binary, as a user runs it.

use std::fs;
use std::path::Path;
use std::process::{Command, Output};

use rowlock_formats::protracker::{Draft, Sample};
use tempfile::TempDir;

/// A folder with `song.mod`: 0.96 s, looping, with a note on channels 1 and 2.
fn folder() -> TempDir {
    let saw =
        Sample { data: (-16..16).map(|x| 7 * x).collect(), volume: 64, repeat: 0..32, finetune: 0 };
    let rows = ["C-2 01 | G-2 02 44A", "", "", "", "E-2 02", "", "", "... .. B00"];
    let draft = Draft::new("A\x1b[2J song", "M.K.").sample("../up", saw.clone()).sample("CON", saw);
    let folder = TempDir::new().unwrap();
    fs::write(folder.path().join("song.mod"), draft.pattern(rows).to_bytes()).unwrap();
    folder
}

fn run(folder: &TempDir, line: &str) -> Output {
    let mut command = Command::new(env!("CARGO_BIN_EXE_rowlock"));
    command.args(line.split(' ')).current_dir(folder).output().unwrap()
}

#[track_caller]
fn succeed(folder: &TempDir, line: &str) -> Vec<u8> {
    let output = run(folder, line);
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    output.stdout
}

fn floats(wav: &[u8]) -> Vec<f32> {
    hound::WavReader::new(wav).unwrap().into_samples().map(Result::unwrap).collect()
}

fn render(folder: &TempDir, options: &str) -> Vec<f32> {
    floats(&succeed(folder, format!("render song.mod -o - --bits 32 {options}").trim()))
}

fn names(folder: &Path) -> Vec<String> {
    let entries = fs::read_dir(folder).unwrap();
    let mut names: Vec<_> =
        entries.map(|e| e.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names
}

fn largest_difference(a: &[f32], b: &[f32]) -> f32 {
    assert!(a.len() == b.len() && a.iter().any(|x| x.abs() > 0.05));
    a.iter().zip(b).map(|(a, b)| (a - b).abs()).fold(0.0, f32::max)
}

#[test]
fn info_gives_the_facts_and_no_control_characters() {
    let folder = folder();
    let info: serde_json::Value =
        serde_json::from_slice(&succeed(&folder, "info song.mod --json")).unwrap();
    assert_eq!((&info["format"], &info["title"]), (&"MOD".into(), &"A [2J song".into()));
    assert_eq!((&info["channels"], &info["bpm"]), (&4.into(), &125.0.into()));
    assert_eq!(
        (&info["duration_seconds"], &info["instruments"][1]["name"]),
        (&0.96.into(), &"CON".into())
    );
    assert!(!succeed(&folder, "info song.mod").contains(&0x1b));
}

#[test]
fn info_takes_several_songs_and_gives_each_cause_once() {
    let folder = folder();
    let output = run(&folder, "info absent.mod song.mod --json");
    let info: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap();
    assert_eq!((output.status.code(), &info["file"]), (Some(1), &"song.mod".into()));
    let cause = fs::read(folder.path().join("absent.mod")).unwrap_err();
    assert_eq!(output.stderr, format!("rowlock: absent.mod: {cause}\n").as_bytes());
    assert!(succeed(&folder, "info .").starts_with(b"File    ."));
}

#[test]
fn flags_that_cannot_be_followed_are_not_passed_over() {
    let folder = folder();
    for (line, status, message) in [
        ("render song.mod -o a.wav --first-order 1", 1, "the last order that the song plays, 0"),
        ("export song.mod -o a.mid --first-order 1", 1, "the last order that the song plays, 0"),
        ("render song.mod -o a.wav --split instrument", 0, "warning: --split needs --stems"),
        ("render song.mod -o a.wav --voice 1=fm", 0, "choose one with --engine"),
        ("render song.mod -o a.mp3", 2, "render [OPTIONS]"),
    ] {
        let output = run(&folder, line);
        let said = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.code() == Some(status) && said.contains(message), "{line}: {said}");
    }
}

#[test]
fn a_closing_slash_marks_a_folder_which_only_a_song_creates() {
    let folder = folder();
    succeed(&folder, "render song.mod -o v1.2/ --seconds 0.01");
    assert_eq!(names(&folder.path().join("v1.2")), ["song.wav"]);
    fs::write(folder.path().join("bad.mod"), "nonsense").unwrap();
    assert_eq!(run(&folder, "render bad.mod -o out").status.code(), Some(1));
    assert_eq!(names(folder.path()), ["bad.mod", "song.mod", "v1.2"]);
}

#[test]
fn the_examples_in_the_help_are_right_usage() {
    let folder = TempDir::new().unwrap();
    for command in ["help", "help info", "help render", "help export", "help preset"] {
        let help = String::from_utf8(succeed(&folder, command)).unwrap();
        let examples = help.lines().filter_map(|line| line.strip_prefix("  rowlock "));
        // With no song in the folder, each stops at its first read.
        let statuses: Vec<_> = (examples.filter(|&line| line != "demo"))
            .map(|line| run(&folder, line).status.code())
            .collect();
        assert!(!statuses.is_empty() && statuses.iter().all(|&code| code == Some(1)), "{help}");
    }
}

#[test]
fn trace_prints_a_line_for_each_tick() {
    let trace = String::from_utf8(succeed(&folder(), "trace song.mod")).unwrap();
    assert_eq!(trace.lines().count(), 48);
    assert!(trace.starts_with("0 0 0 125 0 | 428 64 1:0 | 285 64 2:0 | 0 0 - | 0 0 -\n"));
}

#[test]
fn both_splits_give_safely_named_stems_that_sum_to_the_mix() {
    let channels = ["01-Channel 1.wav", "02-Channel 2.wav", "03-Channel 3.wav", "04-Channel 4.wav"];
    for (split, due) in
        [("channel", channels.as_slice()), ("instrument", &["01-up.wav", "02-_CON.wav"])]
    {
        let folder = folder();
        succeed(&folder, &format!("render song.mod --stems out --bits 32 --split {split}"));
        assert_eq!(names(&folder.path().join("out")), due);
        let mix = render(&folder, "");
        let mut sum = vec![0.0; mix.len()];
        for name in due {
            let stem = floats(&fs::read(folder.path().join("out").join(name)).unwrap());
            assert_eq!(stem.len(), mix.len());
            sum.iter_mut().zip(stem).for_each(|(sum, x)| *sum += x);
        }
        assert!(largest_difference(&sum, &mix) < 1e-6, "{split}");
    }
}

#[test]
fn length_follows_loops_fade_seconds_tempo_and_rate() {
    let folder = folder();
    let cases = [
        ("", 46_080),
        ("--loops 3", 138_240),
        ("--fade 1", 94_080),
        ("--seconds 0.5", 24_000),
        ("--seconds 9", 46_080),
        ("--start 0.5", 22_080),
        ("--bpm 60", 96_000),
        ("--bpm 60 --rows-per-beat 8", 48_000),
        ("--bpm 60 --sync original", 46_080),
        ("--rate 22050", 21_168),
    ];
    for (options, frames) in cases {
        assert_eq!(render(&folder, options).len(), 2 * frames, "{options}");
    }
    assert!(render(&folder, "--fade 1")[2 * 93_600..].iter().all(|x| x.abs() < 1e-4));
}

#[test]
fn start_matches_playing_through() {
    let folder = folder();
    let (through, sought) =
        (render(&folder, "--loops 10"), render(&folder, "--loops 10 --start 8.75"));
    assert!(largest_difference(&sought[960..], &through[2 * 420_480..]) < 1e-4);
}

#[test]
fn flac_and_integer_wav_hold_the_same_sound() {
    let folder = folder();
    let exact = render(&folder, "");
    for (bits, steps) in [(16, 1.51), (24, 0.51)] {
        succeed(&folder, &format!("render song.mod -o a.flac --bits {bits}"));
        succeed(&folder, &format!("render song.mod -o a.wav --bits {bits}"));
        let mut flac = claxon::FlacReader::open(folder.path().join("a.flac")).unwrap();
        let wav = hound::WavReader::open(folder.path().join("a.wav")).unwrap();
        let wav: Vec<i32> = wav.into_samples().map(Result::unwrap).collect();
        assert!(flac.samples().map(Result::unwrap).eq(wav.iter().copied()));
        let step = 0.5_f32.powi(bits - 1);
        let scaled: Vec<f32> = wav.iter().map(|&x| x as f32 * step).collect();
        assert!(largest_difference(&scaled, &exact) < steps * step);
    }
}

#[test]
fn a_bad_file_gets_one_line_and_neither_stops_the_rest_nor_replaces_an_output() {
    let folder = folder();
    fs::write(folder.path().join("bad.mod"), "nonsense").unwrap();
    fs::write(folder.path().join("kept.wav"), "precious").unwrap();
    let output = run(&folder, "render bad.mod song.mod -o out");
    let message = "rowlock: bad.mod: damaged MOD at byte 8: the file ends inside the header\n";
    assert_eq!((output.status.code(), &*output.stderr), (Some(1), message.as_bytes()));
    assert_eq!(names(&folder.path().join("out")), ["song.wav"]);
    for line in
        ["render bad.mod -o kept.wav", "render song.mod -o kept.wav --loops 9999 --rate 192000"]
    {
        assert_eq!(run(&folder, line).status.code(), Some(1), "{line}");
    }
    assert_eq!(run(&folder, "preset song.mod -o song.mod").status.code(), Some(1));
    assert_eq!(fs::read(folder.path().join("kept.wav")).unwrap(), b"precious");
    assert_eq!(names(folder.path()), ["bad.mod", "kept.wav", "out", "song.mod"]);
}

#[test]
fn a_folder_gives_its_songs_and_passes_over_the_rest() {
    let folder = folder();
    let songs = folder.path().join("songs");
    fs::create_dir_all(songs.join("deeper")).unwrap();
    fs::write(songs.join("a.doc"), "Greetings to all.").unwrap();
    fs::write(songs.join("a.mp3"), "ID3").unwrap();
    fs::write(songs.join("deeper/mod.A.info"), "an icon").unwrap();
    for name in ["a.mod", "deeper/mod.A", ".hidden.mod"] {
        fs::copy(folder.path().join("song.mod"), songs.join(name)).unwrap();
    }
    succeed(&folder, "render songs -o out --stems out --skip-silent --format flac --rate 8000");
    assert_eq!(names(&folder.path().join("out")), ["A (2)", "A (2).flac", "a", "a.flac"]);
    assert_eq!(names(&folder.path().join("out/a")), ["01-Channel 1.flac", "02-Channel 2.flac"]);
    assert_eq!(run(&folder, "render out -o again").status.code(), Some(1));
}

#[cfg(unix)]
#[test]
fn a_write_that_fails_keeps_the_old_file_and_leaves_no_other() {
    for name in ["kept.wav", "kept.flac"] {
        let folder = folder();
        fs::write(folder.path().join(name), "precious").unwrap();
        // A limit on the size of files stands in for a full disk.
        let line = format!("ulimit -f 8; exec \"$0\" render song.mod -o {name} --seconds 0.1");
        let mut shell = Command::new("sh");
        shell.args(["-c", &line, env!("CARGO_BIN_EXE_rowlock")]).current_dir(&folder);
        let output = shell.output().unwrap();
        assert_eq!(output.status.code(), Some(1));
        assert!(output.stderr.starts_with(b"rowlock: song.mod: cannot write kept."));
        assert_eq!(fs::read(folder.path().join(name)).unwrap(), b"precious");
        assert_eq!(names(folder.path()), [name, "song.mod"]);
    }
}

#[cfg(unix)]
#[test]
fn an_interrupt_leaves_no_files() {
    use std::io::Read;
    use std::os::unix::process::ExitStatusExt;
    use std::process::Stdio;

    let folder = folder();
    let mut command = Command::new(env!("CARGO_BIN_EXE_rowlock"));
    command.args("render song.mod -o - --stems out --loops 99".split(' ')).current_dir(&folder);
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    // The bounce has begun, and cannot end while the pipe is not read.
    child.stdout.as_mut().unwrap().read_exact(&mut [0; 4]).unwrap();
    assert_eq!(names(&folder.path().join("out")).len(), 4);
    Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!(output.stderr, b"rowlock: cancelled; unfinished files were removed\n");
    assert_eq!(output.status.signal(), Some(2));
    assert_eq!(names(folder.path()), ["song.mod"]);
}

#[cfg(unix)]
#[test]
fn a_signal_stops_a_render_that_is_still_loading() {
    use std::os::unix::process::ExitStatusExt;

    let folder = folder();
    let pipe = folder.path().join("pipe.mod");
    assert!(Command::new("mkfifo").arg(&pipe).status().unwrap().success());
    let mut command = Command::new(env!("CARGO_BIN_EXE_rowlock"));
    let mut writer = fs::File::options().read(true).write(true).open(&pipe).unwrap();
    let mut child = command.args(["render", "pipe.mod"]).current_dir(&folder).spawn().unwrap();
    // A pipe holds less than this, so the load has begun. It cannot end while the pipe is open.
    std::io::Write::write_all(&mut writer, &vec![0; 1 << 21]).unwrap();
    Command::new("sh").args(["-c", &format!("kill -TERM {}", child.id())]).status().unwrap();
    assert_eq!(child.wait().unwrap().signal(), Some(15));
}

#[test]
fn replacing_another_songs_stems_and_bouncing_silence_both_warn() {
    let folder = folder();
    let silent = Draft::new("other", "M.K.").pattern(["", "... .. B00"]).to_bytes();
    fs::write(folder.path().join("other.mod"), silent).unwrap();
    let warnings = |song: &str| {
        let output = run(&folder, &format!("render {song} --stems out"));
        assert!(output.status.success());
        String::from_utf8(output.stderr).unwrap()
    };
    assert_eq!([warnings("song.mod"), warnings("song.mod --engine x16")], ["", ""]);
    let said = warnings("other.mod");
    assert!(said.contains("the bounce is all silence"), "{said}");
    assert!(said.contains("replaced another song's out") && said.contains("and 3 more"), "{said}");
}

#[test]
fn export_goes_by_the_name_and_refuses_what_does_not_fit() {
    let folder = folder();
    succeed(&folder, "export song.mod -o a.MID --split channel --bpm 140 --loops 2");
    assert!(fs::read(folder.path().join("a.MID")).unwrap().starts_with(b"MThd"));
    succeed(&folder, "export song.mod -o a.vgz --engine saa1099");
    succeed(&folder, "info a.vgz");
    for (options, status) in [
        ("-o a.x16p", 1),
        ("-o a.mp3", 2),
        ("-o a.zsm --loops 2", 2),
        ("-o a.zsm --engine paula", 2),
    ] {
        let output = run(&folder, &format!("export song.mod {options}"));
        assert_eq!(output.status.code(), Some(status), "{options}");
    }
    assert_eq!(names(folder.path()), ["a.MID", "a.vgz", "song.mod"]);
}

#[test]
fn wrong_usage_exits_with_2() {
    let folder = folder();
    for options in ["--bits 8", "--separation 101", "--start NaN", "-o a.mp3", "song.mod -o a.wav"]
    {
        assert_eq!(
            run(&folder, &format!("render song.mod {options}")).status.code(),
            Some(2),
            "{options}"
        );
    }
}

#[test]
fn a_preset_holds_the_song_and_the_options() {
    let folder = folder();
    succeed(&folder, "preset song.mod -o a.vstpreset --outputs channel --amiga a500");
    let preset = fs::read(folder.path().join("a.vstpreset")).unwrap();
    let list = u64::from_le_bytes(preset[40..48].try_into().unwrap()) as usize;
    assert_eq!((&preset[..4], &preset[list..list + 4]), (&b"VST3"[..], &b"List"[..]));
    let state: serde_json::Value = serde_json::from_slice(&preset[48..list]).unwrap();
    let choices = ["outputs", "amiga", "sync"].map(|id| &state["params"][id]["string"]);
    assert_eq!(choices, ["channel", "a500", "grid"]);
    let (song, _) =
        rowlock_player::saved::restore(state["fields"]["song"].as_str().unwrap()).unwrap();
    assert_eq!(song.bytes, fs::read(folder.path().join("song.mod")).unwrap());
}

#[test]
fn rules_timing_and_hidden_songs_are_shown_and_can_be_chosen() {
    let folder = folder();
    let draft = Draft::new("", "M.K.")
        .sample("", Sample { data: vec![9; 64], volume: 64, ..Sample::default() });
    let draft = draft.pattern(["C-2 01 F40", "... .. B00"]).pattern(["C-2 01"; 64]);
    fs::write(folder.path().join("two.mod"), draft.to_bytes()).unwrap();
    let info = |options: &str| -> serde_json::Value {
        serde_json::from_slice(&succeed(&folder, &format!("info two.mod --json{options}"))).unwrap()
    };
    let detected = info("");
    assert_eq!([&detected["rules"], &detected["timing"]], ["protracker", "cia"]);
    assert_eq!(detected["sub_songs"][1]["first_order"], 1);
    assert_eq!(info(" --sub-song 1")["duration_seconds"], 7.68);
    assert_eq!(info(" --timing vblank")["duration_seconds"], 2.56);
    assert_eq!(info(" --rules pc")["rules"], "pc");
}

#[test]
fn completions_name_the_flags() {
    let script = String::from_utf8(succeed(&folder(), "completions bash")).unwrap();
    assert!(script.contains("--rows-per-beat"));
}
