//! Tests of the built program, in one binary so that it links once.

mod annotations;
mod cases;
mod cli;
mod configuration;
mod docs;
mod errors;
mod generator;
mod help;
mod language;
mod layers;
mod library;
mod limits;
mod lints;
mod openapi;
mod packages;
mod properties;
mod reports;
mod rest;
mod saved_ir;
mod schemas;
mod selection;
mod support;
mod validate;
mod watch;
mod writing;
