//! The cost of auditing vectors, beside scikit-learn fitting the same classifiers to the same file.

mod common;

use std::fs::File;
use std::io;
use std::path::Path;
use std::process::Command;

use common::{Cost, measure, publish, python_has, rngaudit};

const DRAWS: &str = "1000000";
const DIMENSIONS: [usize; 3] = [2, 10, 50];

/// The part of the audit that scikit-learn has: PCA, and LDA and QDA trained on one half and scored on the other.
const PEER: &str = "
import sys
import numpy as np
from sklearn.decomposition import PCA
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis, QuadraticDiscriminantAnalysis

own, other = (np.load(path) for path in sys.argv[1:])
PCA().fit(own)
half = len(own) // 2
labels = np.repeat([0, 1], half)
first, second = np.vstack([own[:half], other[:half]]), np.vstack([own[half:], other[half:]])
for model in LinearDiscriminantAnalysis(), QuadraticDiscriminantAnalysis():
    print(model.fit(first, labels).score(second, labels))
";

fn main() -> io::Result<()> {
    let directory = tempfile::tempdir()?;
    let [own, other] = ["own.npy", "other.npy"].map(|name| directory.path().join(name));
    let has_peer = python_has("sklearn");
    let mut page = String::from(
        "# Vectors\n\nA million correct normal vectors, which every run must pass. The files are `.npy`. scikit-learn \
         fits PCA, LDA and QDA to the same two files, which is what the checks `principal-components` and `classifier` \
         do.\n\n| dimensions | work | CPU s | wall s | peak MiB | scikit-learn's CPU over this |\n|--:|---|--:|--:|--:|--:|\n",
    );
    for dim in DIMENSIONS {
        let name = format!("mvnormal-cholesky(dim={dim})");
        emit(&name, "1", &own)?;
        emit(&name, "2", &other)?;
        let peer =
            has_peer.then(|| passed(Command::new("python3").args(["-c", PEER]).args([&own, &other]))).transpose()?;
        let against = |only: &[&str]| passed(rngaudit(&["sample"]).arg(&own).arg("--against").arg(&other).args(only));
        let rows = [
            ("a built-in against its law, all checks", passed(&mut rngaudit(&["sample", &name]))?, false),
            ("two files, all checks", against(&[])?, true),
            ("two files, PCA and classifiers", against(&["--only", "principal-components,classifier"])?, true),
        ];
        for (work, cost, comparable) in &rows {
            let ratio = peer.as_ref().filter(|_| *comparable).map(|peer| peer.cpu_seconds / cost.cpu_seconds);
            page += &line(dim, work, cost, ratio);
        }
        page.extend(peer.map(|cost| line(dim, "scikit-learn", &cost, None)));
    }
    if !has_peer {
        page += "\nscikit-learn was not run: `python3` cannot import it.\n";
    }
    publish("vectors", &page)
}

fn emit(name: &str, seed: &str, path: &Path) -> io::Result<()> {
    let mut emit = rngaudit(&["emit", name, "--seed", seed, "--draws", DRAWS, "--format", "npy"]);
    let status = emit.stdout(File::create(path)?).status()?;
    status.success().then_some(()).ok_or_else(|| io::Error::other(format!("emit {name}: {status}")))
}

fn passed(command: &mut Command) -> io::Result<Cost> {
    let cost = measure(command)?;
    match cost.status {
        Some(0) => Ok(cost),
        status => Err(io::Error::other(format!("{command:?} ended with {status:?}:\n{}", cost.stdout))),
    }
}

fn line(dim: usize, work: &str, cost: &Cost, ratio: Option<f64>) -> String {
    let ratio = ratio.map_or_else(String::new, |ratio| format!("{ratio:.1}"));
    format!(
        "| {dim} | {work} | {:.2} | {:.2} | {:.0} | {ratio} |\n",
        cost.cpu_seconds, cost.wall_seconds, cost.peak_mib
    )
}
