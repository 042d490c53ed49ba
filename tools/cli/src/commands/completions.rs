//! `sfmt completions`.

use crate::args::Cli;
use crate::failure::Result;
use crate::output::Output;

pub fn run(shell: clap_complete::Shell) -> Result<()> {
    // Generated into memory, because the generator panics on a closed pipe.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::definition(), "sfmt", &mut script);
    Output::print(&String::from_utf8_lossy(&script))
}
