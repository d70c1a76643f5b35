//! A compiler for the Stone API language.

mod support;

mod source;

mod diagnostics;

mod formats;

mod parser;

mod ir;

mod wire;

mod compile;
