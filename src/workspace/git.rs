//! Reads from git how an earlier revision differs from the work tree. Nothing is written, not even the index.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

/// The last commit that a revision and `HEAD` have in common, as seen from one folder of the work tree.
pub struct MergeBase<'a> {
    folder: &'a Path,
    pub commit: String,
}

/// A file with its bytes at the base. `None` if it was not there.
pub type OldFile = (PathBuf, Option<Vec<u8>>);

impl<'a> MergeBase<'a> {
    /// Fails with the cause and the cure.
    pub fn find(folder: &'a Path, revision: &str) -> Result<Self, String> {
        let ask = |arguments: &[&str]| run(folder, arguments).map(|it| String::from_utf8_lossy(&it).trim().to_owned());
        let is_shallow = ask(&["rev-parse", "--is-shallow-repository"]).map_err(|cause| {
            format!(
                "`--base` needs a git repository at {}: {cause}; run it in a clone, or leave it out",
                folder.display()
            )
        })? == "true";
        if ask(&["check-ignore", "--quiet", "."]).is_ok() {
            return Err(format!(
                "git ignores {}, so it has no base; commit it, or leave `--base` out",
                folder.display()
            ));
        }
        let deepen =
            "run `git fetch --unshallow`, or check out with `fetch-depth: 0` on GitHub or `GIT_DEPTH: 0` on GitLab";
        let commit = ask(&["rev-parse", "--quiet", "--verify", "--end-of-options", &format!("{revision}^{{commit}}")]);
        let commit = commit.map_err(|_| match is_shallow {
            true => format!("this shallow clone has no revision `{revision}`; {deepen}"),
            false => format!("git knows no revision `{revision}`; fetch it, or name a branch, tag or commit"),
        })?;
        let commit = ask(&["merge-base", &commit, "HEAD"]).map_err(|_| match is_shallow {
            true => format!("this clone is too shallow to show where `HEAD` left `{revision}`; {deepen}"),
            false => {
                format!("`{revision}` and `HEAD` have no commit in common; name the branch that this one started from")
            }
        })?;
        Ok(Self { folder, commit })
    }

    /// The files that may differ from the work tree's. Of those that both have, only the ones that `matter`.
    /// Ignored files, links and submodules are left out, and so count as the same on both sides.
    pub fn differing(&self, matters: impl Fn(&Path) -> bool) -> Result<Vec<OldFile>, String> {
        let failed = |cause| format!("cannot read the commit {} from git: {cause}", self.commit);
        // Unlike `git diff`, this never refreshes the index.
        let diff =
            ["diff-index", "--raw", "-z", "--relative", "--no-renames", "--ignore-submodules", &self.commit, "--"];
        let changed = run(self.folder, &diff).map_err(failed)?;
        let untracked = run(self.folder, &["ls-files", "-z", "--others", "--exclude-standard"]).map_err(failed)?;

        let mut added: Vec<_> = fields(&untracked).map(|name| self.path_of(name)).collect();
        let (mut paths, mut blobs) = (Vec::new(), String::new());
        for [change, name] in fields(&changed).collect::<Vec<_>>().as_chunks::<2>().0 {
            let (change, path) = (String::from_utf8_lossy(change), self.path_of(name));
            let [old_mode, _, blob, _, status] = change.split(' ').collect::<Vec<_>>()[..] else { continue };
            if old_mode == ":000000" {
                added.push(path);
            } else if old_mode.starts_with(":100") && (status == "D" || matters(&path)) {
                paths.push(path);
                blobs += &format!("{blob}\n");
            }
        }
        let contents = self.read_blobs(&blobs, paths.len()).map_err(|error| failed(error.to_string()))?;
        // A file that only the index lacks is in both lists, and the later entry is the one to keep.
        let added = added.into_iter().map(|path| (path, None));
        Ok(added.chain(paths.into_iter().zip(contents.into_iter().map(Some))).collect())
    }

    fn path_of(&self, name: &[u8]) -> PathBuf {
        #[cfg(unix)]
        let name = <std::ffi::OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(name);
        #[cfg(not(unix))]
        let name = &*String::from_utf8_lossy(name);
        self.folder.join(name).components().collect()
    }

    /// `blobs` has an object's name on each of its `count` lines.
    fn read_blobs(&self, blobs: &str, count: usize) -> io::Result<Vec<Vec<u8>>> {
        let mut command = git(self.folder, &["cat-file", "--batch", "--buffer"]);
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null()).spawn()?;
        let (mut input, output) = child.stdin.take().zip(child.stdout.take()).expect("both are piped");
        let contents = std::thread::scope(|scope| {
            // Git answers while it reads, so one thread would leave both sides waiting.
            scope.spawn(move || input.write_all(blobs.as_bytes()));
            let mut output = BufReader::new(output);
            (0..count).map(move |_| read_blob(&mut output)).collect()
        });
        child.wait()?;
        contents
    }
}

/// One answer of `cat-file --batch`: a line that ends in the size, the bytes, and a line feed.
fn read_blob(output: &mut impl BufRead) -> io::Result<Vec<u8>> {
    let (mut header, mut bytes) = (String::new(), Vec::new());
    output.read_line(&mut header)?;
    let size = header.split_whitespace().nth(2).and_then(|size| size.parse::<u64>().ok());
    let size = size.ok_or_else(|| io::Error::other("the clone lacks one of its files; fetch it in full"))?;
    output.take(size + 1).read_to_end(&mut bytes)?;
    bytes.pop();
    Ok(bytes)
}

fn fields(output: &[u8]) -> impl Iterator<Item = &[u8]> {
    output.split(|&byte| byte == 0).filter(|field| !field.is_empty())
}

fn git(folder: &Path, arguments: &[&str]) -> Command {
    let mut command = Command::new("git");
    command.current_dir(folder).args(["--no-optional-locks", "-c", "core.fsmonitor=false"]).args(arguments);
    // A hook gets these for the top of the work tree, and they would make git take `folder` for the top.
    if std::env::var_os("GIT_WORK_TREE").is_none() {
        command.env_remove("GIT_DIR").env_remove("GIT_INDEX_FILE");
    }
    command
}

/// Fails with the first line of what git says.
fn run(folder: &Path, arguments: &[&str]) -> Result<Vec<u8>, String> {
    let output = git(folder, arguments).output().map_err(|error| format!("cannot run git ({error})"))?;
    let complaint = String::from_utf8_lossy(&output.stderr);
    match output.status.success() {
        true => Ok(output.stdout),
        false => Err(complaint.lines().next().unwrap_or_default().trim_start_matches("fatal: ").to_owned()),
    }
}
