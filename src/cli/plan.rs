//! Decides where each input's output goes, and refuses a plan that would lose a file.

use std::path::{Path, PathBuf};

use decafc::Output;
use decafc::system::{self, FileIdentity};
use rustc_hash::{FxHashMap, FxHashSet};

use super::args::{Args, is_standard_stream};
use super::files;
use super::report::Notice;

pub struct Job<'a> {
    pub input: &'a Path,
    pub destination: Destination,
}

pub enum Destination {
    Nowhere,
    Stdout,
    File(PathBuf),
    Run,
}

pub fn jobs(args: &Args) -> Result<Vec<Job<'_>>, Notice> {
    if args.files.iter().filter(|input| is_standard_stream(input)).count() > 1 {
        return Err(Notice::new("stdin can be read only once"));
    }
    let jobs: Vec<_> = args.files.iter().map(|input| Job { input, destination: destination(args, input) }).collect();
    refuse_shared_outputs(&jobs)?;
    refuse_overwritten_inputs(&jobs)?;
    Ok(jobs)
}

pub fn stem(input: &Path) -> &Path {
    input.file_stem().filter(|_| !is_standard_stream(input)).map_or(Path::new("stdin"), Path::new)
}

pub fn default_object(input: &Path) -> PathBuf {
    let mut name = stem(input).as_os_str().to_owned();
    name.push(".o");
    name.into()
}

fn destination(args: &Args, input: &Path) -> Destination {
    match (args.output_kind(), &args.output) {
        (Output::Check | Output::Syntax, _) => Destination::Nowhere,
        (_, Some(path)) if is_standard_stream(path) => Destination::Stdout,
        (_, Some(path)) => Destination::File(path.clone()),
        (Output::Object, None) => Destination::File(default_object(input)),
        (Output::Executable, None) => Destination::Run,
        (_, None) => Destination::Stdout,
    }
}

/// Each input that gives a file, and the path of that file.
fn written<'a>(jobs: &'a [Job]) -> impl Iterator<Item = (&'a Path, &'a Path)> {
    jobs.iter().filter_map(|job| {
        if let Destination::File(path) = &job.destination { Some((job.input, &**path)) } else { None }
    })
}

fn refuse_shared_outputs(jobs: &[Job]) -> Result<(), Notice> {
    if jobs.len() == 1 {
        return Ok(());
    }
    let (mut writers, here) = (FxHashMap::default(), Path::new(".").canonicalize().unwrap_or_default());
    for (input, output) in written(jobs) {
        // Many outputs are always in the current folder, but one may be a link to another.
        let end = files::chain_of_links(output).skip(1).last().and_then(|end| files::in_real_folder(&end));
        let place = end.unwrap_or_else(|| here.join(output));
        let key = if system::IGNORES_CASE { place.to_string_lossy().to_lowercase().into() } else { place };
        if let Some(other) = writers.insert(key, input) {
            let [other, input, output] = [other, input, output].map(Path::display);
            let clash = Notice::new(format!("`{other}` and `{input}` would both be written to `{output}`"));
            return Err(clash.help("compile one of them by itself, and name its output with `-o`", []));
        }
    }
    Ok(())
}

fn refuse_overwritten_inputs(jobs: &[Job]) -> Result<(), Notice> {
    let mut inputs: Option<FxHashSet<FileIdentity>> = None;
    for (_, output) in written(jobs) {
        let Some(existing) = FileIdentity::of(output) else { continue };
        let inputs =
            inputs.get_or_insert_with(|| jobs.iter().filter_map(|job| files::input_identity(job.input)).collect());
        if inputs.contains(&existing) {
            return Err(Notice::new(format!("the output `{}` would overwrite the input", output.display())));
        }
    }
    Ok(())
}
