//! Uses the types of `spec/chat.stone` as a user's program would.

use api::chat::{
    Account, Code, Content, Device, Either, Image, Loop, Looped, Message, Outcome, Part, Priority,
    Quote, Reason, Reply, Settings, Status, Text, Twins,
};
use api::serde_json::{self, Value, json};
use api::{Clearable, Client, Decimal, Error, Json};

fn an_enum_converts_to_and_from_its_values() {
    assert_eq!(Status::from("on-hold"), Status::OnHold);
    assert_eq!(Status::from("open".to_owned()), Status::Open);
    assert_eq!("new".parse(), Ok(Status::Other("new".to_owned())));
    assert!(Status::OnHold == "on-hold" && Status::from("new").as_str() == "new");
    assert_eq!(format!("{:>5} {}", Status::Open, Priority::High), " open 2");
    assert_eq!(Reason::from("other"), Reason::Other);
    assert_eq!(Reason::from("new"), Reason::Unknown("new".to_owned()));
    assert_eq!(Outcome::try_from("error"), Ok(Outcome::Error));
    assert_eq!(
        Outcome::try_from("new").unwrap_err().to_string(),
        r#"the value must be one of "error", "ok", but is "new""#
    );
    assert_eq!(Priority::try_from(i64::MIN), Ok(Priority::Lowest));
    assert!(Priority::try_from(3).is_err() && Priority::High == 2);
    assert_eq!([Code::from(0), Code::from(7)], [Code::Zero, Code::Other(7)]);
    assert_eq!(serde_json::from_str::<Code>("7").unwrap().as_i64(), 7);
    assert_eq!(json!(Status::OnHold), "on-hold");
}

fn a_choice_is_made_from_its_members() {
    assert_eq!(json!(Message::new("hi")), json!({"content": "hi"}));
    let message = Message::new(vec![Text::new("hi").into(), Image::new("u").into()]);
    let parts = json!([{"type": Text::TYPE, "text": "hi"}, {"type": "image", "url": "u"}]);
    assert_eq!(json!(message.content), parts);
    assert_eq!(Content::from_json(&parts).unwrap(), message.content);
    let quoting = Message::new("a").with_reply(Quote::new(Reply::None));
    assert_eq!(json!(quoting)["reply"], json!({"quoted": "none"}));
    assert_eq!(Twins::from("a"), Twins::String("a".to_owned()));
    assert!(Part::Other(Value::Null).to_json().is_err());
    assert_eq!(
        Reply::from_json(&json!("some")).unwrap_err().rule(),
        r#"must fit one of "none", "message", "quote""#
    );
}

fn defaults_are_typed_and_never_shared() {
    let message = Message::new("hi");
    message.labels_or_default().clear();
    assert_eq!(message.labels_or_default(), ["a"]);
    assert_eq!(message.status_or_default(), &Status::OnHold);
    assert_eq!(message.reply_or_default(), Reply::None);
    assert_eq!(message.price_or_default().as_str(), "1.50");
    assert_eq!(Settings::new().looped_or_default(), Loop::End.into());
    assert_eq!(Settings::new().count_or_default(), Looped::Int32(3));
}

fn a_decimal_keeps_its_digits() {
    let price: Decimal = "-12.50".parse().unwrap();
    assert_eq!(format!("{price:>7.1} {price:?}"), " -12.50 -12.50");
    assert_eq!(json!(price), "-12.50");
    assert!(serde_json::from_str::<Decimal>("12.5").is_err());
    for text in ["", "-", "1e3", "01", ".5", "5.", "1.2.3", "--1", "1.-2"] {
        assert!(text.parse::<Decimal>().is_err(), "{text}");
    }
    let keyed = |key: &str| Settings::new().with_prices([(key.to_owned(), 1.into())].into());
    assert!(keyed("1.5").to_json().is_ok() && keyed("x").to_json().is_err());
}

fn a_clearable_field_has_three_states() {
    let absent = Account::new("p");
    let (cleared, set) = (absent.clone().clear_hint(), absent.clone().with_hint("h"));
    assert_eq!(absent.hint, Clearable::default());
    assert_eq!(cleared.hint, None.into());
    assert_eq!(set.hint.value().unwrap(), "h");
    assert_eq!(json!(absent), json!({"password": "p"}));
    assert_eq!(json!(cleared), json!({"password": "p", "hint": null}));
    for (account, shown) in [(absent, "Absent"), (cleared, "null"), (set, "\"********\"")] {
        assert!(format!("{account:?}").contains(&format!(" hint: {shown},")));
    }
    assert!(Settings::new().with_given(Value::Null).to_json().is_err());
}

/// The client has no base URL, so it cannot send anything.
async fn only_a_request_needs_a_write_only_field() {
    let mut account = Account::new("p");
    account.password = None;
    assert_eq!(account.to_json().unwrap(), json!({}));
    assert!(serde_json::from_str::<Account>("{}").is_err());
    let client = Client::builder().build().unwrap();
    let Err(Error::Invalid(fault)) = client.chat().register(&account).await else {
        panic!("the call was not refused");
    };
    assert_eq!(fault.to_string(), "password is missing");
}

fn subtypes_share_the_newer_kinds_of_field() {
    let json = json!({".tag": "new", "version": 1, "key": "k", "name": null, "price": "1", "a": 2});
    let device = Device::from_json(&json).unwrap();
    assert_eq!((device.key(), device.on()), (Some("k"), None));
    assert!(device.name().is_null() && device.price() == Some(&1.into()));
    assert_eq!(device.to_json().unwrap(), json);
}

fn large_values_take_neither_much_time_nor_much_stack() {
    let check = || {
        let nest = |inner, _| Value::from_iter([("inner", inner), ("right", 0.into())]);
        let nested = (0..250).fold(json!({"right": 0}), nest);
        let read = Either::from_json(&nested).unwrap();
        assert_eq!(read.to_json().unwrap(), nested);
        assert!(Either::from_json(&(0..250).fold(json!({}), nest)).is_err());
        let lists = (0..1000).fold(json!([]), |it, _| Value::Array(vec![it]));
        let fault = Either::from_json(&lists).unwrap_err();
        assert_eq!(fault.rule(), "is nested too deeply");
        let numbers = Settings::new().with_numbers((0..200_000).chain([7]).collect());
        let fault = numbers.to_json().unwrap_err();
        assert_eq!(fault.rule(), "must not repeat item 7 as item 200000");
    };
    let thread = std::thread::Builder::new().stack_size(2 << 20).spawn(check);
    thread.unwrap().join().unwrap();
}

#[tokio::main]
pub async fn main() {
    an_enum_converts_to_and_from_its_values();
    a_choice_is_made_from_its_members();
    defaults_are_typed_and_never_shared();
    a_decimal_keeps_its_digits();
    a_clearable_field_has_three_states();
    only_a_request_needs_a_write_only_field().await;
    subtypes_share_the_newer_kinds_of_field();
    large_values_take_neither_much_time_nor_much_stack();
}
