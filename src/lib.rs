//! x
#![allow(unused)]
mod ir;
mod regalloc;
mod source;
mod x64;
