//! The fuzz targets' seeds load, and damaged copies of them get through all that the plugin does.

#[path = "../../../fuzz/src/lib.rs"]
mod fuzz;

use std::fs;
use std::path::Path;

#[test]
fn every_fuzz_target_has_seeds_that_load_and_that_survive_damage() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../fuzz");
    let files = |folder: &Path| fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    for source in files(&root.join("fuzz_targets")) {
        let target = source.file_stem().unwrap().to_str().unwrap();
        for path in files(&root.join("seeds").join(target)) {
            let (seed, mut random) = (fs::read(&path).unwrap(), fastrand::Rng::with_seed(17));
            assert!(fuzz::run(target, &seed), "{} does not load", path.display());
            for _ in 0..12 {
                let mut bytes = seed.clone();
                for _ in 0..random.usize(1..4) {
                    // A byte from elsewhere in the file is likely to keep it readable.
                    bytes[random.usize(..seed.len())] = seed[random.usize(..seed.len())];
                }
                fuzz::run(target, &bytes);
            }
        }
    }
}
