//! Compiles the command's source outside the library, where it can reach only what is public.

#![allow(dead_code, unused_imports)]

use slpcpm::*;

#[path = "../src/cli/mod.rs"]
mod cli;

fn main() {}
