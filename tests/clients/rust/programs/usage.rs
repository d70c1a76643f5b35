//! Uses the types of `spec/` as a user's program would.

use api::serde_json::{self, json};
use api::shop::{Account, Either, Filter, Times};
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

fn main() {
    defaults_are_typed_and_stay_unset();
    secrets_are_not_printed();
    timestamps_are_read_as_strptime_reads_them();
    nested_untagged_unions_are_read_without_exponential_time();
}
