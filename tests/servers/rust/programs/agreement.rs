//! Takes each line of standard input through both ways of reading and of writing, and prints what
//! each gave. It is a module of the runtime.

use serde_json::{Value, json};

use super::checker::{Checker, Viewer};
use super::scanner::parse;
use super::{Direct, Printer, Reader, Samples, Schema, Server, pruning};
use crate::runtime::{Decoder, Encoder, Rule, Wire};

const DEPTH: usize = 8;

struct Nobody;

impl crate::server::Verifiers for Nobody {
    async fn key(&self, _: &str) -> Result<Option<super::Caller>, super::Failure> {
        Ok(None)
    }
}

fn json_of(value: &dyn Wire) -> Option<Value> {
    value.write(&Rule::ANY, Encoder::UNCHECKED).ok()
}

fn compare<T: Direct + PartialEq>(text: &str, schema: Schema, permissions: &[String]) -> Value {
    let [request, response] = [true, false].map(|is_request| Viewer {
        permissions,
        is_request,
    });
    let (rules, mut slot) = ((schema, &Rule::ANY), None::<T>);
    let direct = Reader::read(text, DEPTH, request, rules, &mut slot).and(slot);
    let general = parse(text, "", DEPTH).ok().and_then(|json| {
        let mut checker = Checker::new(request, &[]);
        checker.check(schema, &json).ok()?;
        T::read(
            &json,
            &Rule::ANY,
            &mut Decoder::for_request(checker.members),
        )
        .ok()
    });
    // The lenient decoder gives values that break the spec too.
    let json = text.parse().unwrap_or_default();
    let answer = T::read(&json, &Rule::ANY, &mut Decoder::default()).ok();
    let printed = answer
        .as_ref()
        .and_then(|it| Printer::write(it, response, rules));
    let whole = answer.as_ref().and_then(|it| json_of(it));
    let checked = whole.and_then(|it| pruning::checked(response, &[], schema, it).ok());
    json!({
        "read": [direct.and_then(|it| json_of(&it)), general.and_then(|it| json_of(&it))],
        "written": [printed.map(|it| serde_json::from_slice::<Value>(&it).unwrap()), checked],
        "parsed": [parse(text, "", 100).ok(), text.parse::<Value>().ok()],
    })
}

pub fn run() {
    let contract = Server::new(Samples, Nobody).0.contract;
    for line in std::io::stdin().lines() {
        let (id, text, permissions): (String, String, Vec<String>) =
            serde_json::from_str(&line.unwrap()).unwrap();
        let route = contract.routes.iter().find(|it| it.info.id == id).unwrap();
        let compare = match id.as_str() {
            "desk/echo" => compare::<crate::desk::Ticket>,
            _ => compare::<crate::staff::Node>,
        };
        println!("{}", compare(&text, route.result.unwrap(), &permissions));
    }
}
