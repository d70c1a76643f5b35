//! Tests of the built program, in one binary so that it links once.

mod annotations;
mod cases;
mod cli;
mod docs;
mod errors;
mod generator;
mod language;
mod layers;
mod limits;
mod openapi;
mod packages;
mod properties;
mod reports;
mod rest;
mod saved_ir;
mod schemas;
mod support;
mod validate;
