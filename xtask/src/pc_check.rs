//! Runs the corpus's checker of XM, S3M and IT, which may fail only the cases that are listed.

use std::collections::BTreeSet;
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};

/// A line for each case that is known to fail: its path, a tab and the cause.
const KNOWN_FAILURES: &str = include_str!("../pc-known-failures.tsv");
const MOST_FAILURES: usize = 9;

pub fn run(checker: &mut Command) -> Result<()> {
    let done = checker.stderr(Stdio::inherit()).output();
    let report =
        String::from_utf8(done.with_context(|| format!("cannot start {checker:?}"))?.stdout)?;
    print!("{report}");
    judge(&report, KNOWN_FAILURES)
}

fn judge(report: &str, known: &str) -> Result<()> {
    let name = |line| Some(str::strip_prefix(line, "FAIL ")?.split_once(": ")?.0);
    let failed: BTreeSet<_> = report.lines().filter_map(name).collect();
    let has_finished = report.trim_end().ends_with(&format!(" passed, {} failed", failed.len()));
    ensure!(has_finished, "the checker did not finish");

    let cases = known.lines().filter(|line| !line.starts_with('#'));
    let known: BTreeSet<_> = cases.filter_map(|line| Some(line.split_once('\t')?.0)).collect();
    let [new, mended] = [&failed - &known, &known - &failed];
    ensure!(new.is_empty(), "these cases fail, and are not listed: {new:?}");
    ensure!(mended.is_empty(), "these cases pass, and must come off the list: {mended:?}");
    ensure!(!failed.iter().any(|case| case.contains("/real/")), "every real song must pass");
    ensure!(failed.len() <= MOST_FAILURES, "at most {MOST_FAILURES} cases may fail");
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_listed_quirks_may_fail_and_they_must() {
        let (report, known) =
            ("FAIL it/quirk/a.it: stem 1\n5 passed, 1 failed\n", "it/quirk/a.it\twhy\n");
        assert!(judge(report, known).is_ok());
        assert!(judge(report, "").is_err());
        assert!(judge("6 passed, 0 failed\n", known).is_err());
        assert!(judge("", "").is_err());
        assert!(judge(&report.replace("quirk", "real"), &known.replace("quirk", "real")).is_err());
    }
}
