//! Uses the types of `spec/shop.stone` as a user's program would.

use api::serde_json::{self, json};
use api::shop::{Account, Best, Book, Days, Either, Filter, Product, Thing, Times};
use api::{Json, Timestamp};

fn time(text: &str) -> Timestamp {
    text.parse().unwrap()
}

fn defaults_are_typed_and_stay_unset() {
    let account = Account::new("ann@x.io");
    assert_eq!(
        (account.plan_or_default(), account.salt_or_default()),
        ("free", &b"a\""[..])
    );
    assert_eq!(
        (account.filter_or_default(), account.since_or_default()),
        (&Filter::All, time("2024-05-31T13:05:00Z"))
    );
    assert_eq!(account.to_json().unwrap(), json!({"email": "ann@x.io"}));
    assert_eq!(account.with_plan("paid").plan_or_default(), "paid");
}

fn secrets_are_not_printed() {
    let account = Account::new("ann@x.io").with_pins(vec!["ann@x.io".to_owned()]);
    let shown = format!("{account:?}");
    assert!(shown.starts_with(
        r#"Account { email: "a***@x.io", pins: ["820de57cd5d136f3f77ddbe18d32e70b"], plan: None"#
    ));
    assert_eq!(
        account.to_json().unwrap_err().to_string(),
        "pins[0] must have a length of at most 4"
    );
    // serde checks nothing and hides nothing.
    assert_eq!(
        serde_json::from_str::<Account>(&serde_json::to_string(&account).unwrap()).unwrap(),
        account
    );
}

fn timestamps_are_read_as_strptime_reads_them() {
    let read = Times::from_json(
        &json!({"month": "2024-5", "week": "2020-w53-5", "fine": "20240531130501.5Z"}),
    )
    .unwrap();
    assert_eq!(
        [read.month, read.week],
        ["2024-05-01T00:00:00Z", "2021-01-01T00:00:00Z"]
            .map(time)
            .map(Some)
    );
    let written =
        json!({"month": "2024-05", "week": "2020-W53-5", "fine": "20240531130501.500000+0000"});
    assert_eq!(read.to_json().unwrap(), written);
    assert_eq!(
        Times::from_json(&json!({"month": "2024-13"}))
            .unwrap_err()
            .path(),
        "month"
    );
}

fn nested_untagged_unions_are_read_without_exponential_time() {
    let nested = (0..60).fold(
        json!({"right": 0}),
        |inner, _| json!({"inner": inner, "right": 0}),
    );
    assert_eq!(
        Either::from_json(&nested).unwrap().to_json().unwrap(),
        nested
    );
}

fn the_best_variant_is_found_without_exponential_time() {
    for leaf in [json!({"right": 0}), json!({"right": 0, "unknown": 0})] {
        let nest = |leaf| (0..100).fold(leaf, |inner, _| json!({"inner": inner, "right": 0}));
        let read = Best::from_json(&nest(leaf)).unwrap();
        assert_eq!(read.to_json().unwrap(), nest(json!({"right": 0})));
    }
    let read = |json| Best::from_json(&json).unwrap();
    assert!(matches!(
        read(json!({"left": 0, "unknown": 0})),
        Best::Emptier(_)
    ));
    assert_eq!(read(json!("aGk=")), Best::Data(b"hi".to_vec()));
    assert_eq!(read(json!("aGk")), Best::Word("aGk".to_owned()));
}

/// This runs in the time zone of Tokyo.
fn a_date_is_the_local_day_unless_it_is_midnight_utc() {
    for text in ["2024-06-01T00:00:00+09:00", "2024-06-01T00:00:00Z"] {
        let days = Days::new().with_day(time(text)).with_month(time(text));
        assert_eq!(
            days.to_json().unwrap(),
            json!({"day": "2024-06-01", "month": "2024-06"})
        );
    }
    let midnight = time("2024-06-01T00:00:00+09:00");
    assert_eq!(
        Days::new()
            .with_hour(midnight)
            .with_moment(midnight)
            .to_json()
            .unwrap(),
        json!({"hour": "31 15", "moment": "2024-05-31T15:00:00Z"})
    );
    assert!(Days::new().with_day(Timestamp::MAX_UTC).to_json().is_err());
}

fn deep_values_do_not_overflow_the_stack_of_a_task() {
    let check = || {
        let filter = |depth| (0..depth).fold(Filter::All, |it, _| Filter::Any(vec![it]));
        assert!(filter(250).to_json().is_ok());
        assert_eq!(
            filter(1000).to_json().unwrap_err().rule(),
            "is nested too deeply"
        );
        let object = |inner| serde_json::Value::from_iter([("inner", inner)]);
        let read = |depth| Best::from_json(&(0..depth).fold(json!({}), |it, _| object(it)));
        assert!(read(250).is_ok());
        assert_eq!(read(1000).unwrap_err().rule(), "is nested too deeply");
    };
    let thread = std::thread::Builder::new().stack_size(2 << 20).spawn(check);
    thread.unwrap().join().unwrap();
}

fn a_struct_converts_into_every_ancestor_with_its_read_only_fields() {
    let book = Book::new(7, "Emma", 400);
    assert_eq!(Product::from(book.clone()), Product::new(7, "Emma"));
    assert_eq!(Thing::from(book).to_json().unwrap(), json!({"id": 7}));
}

pub fn main() {
    defaults_are_typed_and_stay_unset();
    secrets_are_not_printed();
    timestamps_are_read_as_strptime_reads_them();
    nested_untagged_unions_are_read_without_exponential_time();
    the_best_variant_is_found_without_exponential_time();
    a_date_is_the_local_day_unless_it_is_midnight_utc();
    deep_values_do_not_overflow_the_stack_of_a_task();
    a_struct_converts_into_every_ancestor_with_its_read_only_fields();
}
