//! What a pin keeps of a JSON value, and whether another value still holds it.

use serde_json::{Map, Value, json};

/// A longer array is pinned by its length and its first, middle and last entry.
const WHOLE_ARRAY: usize = 3;
/// The key under which the pin of such an array has its length; the others are indices.
const LENGTH: &str = "#";
/// Below this size a number's tolerance stops shrinking, since a value near 0 is a difference of larger ones.
const SMALL: f64 = 0.1;

pub fn pin_of(value: &Value) -> Value {
    match value {
        Value::Object(entries) => {
            entries.iter().map(|(key, entry)| (key.clone(), pin_of(entry))).collect()
        }
        Value::Array(entries) if entries.len() > WHOLE_ARRAY && !is_ranking(entries) => {
            let length = entries.len();
            let mut pin = json!({ LENGTH: length });
            for index in [0, length / 2, length - 1] {
                pin[index.to_string()] = pin_of(&entries[index]);
            }
            pin
        }
        Value::Array(entries) => entries.iter().map(pin_of).collect(),
        Value::Number(number) if number.is_f64() => {
            let twelve_digits = format!("{:.11e}", number.as_f64().unwrap());
            twelve_digits.parse::<f64>().unwrap().into()
        }
        other => other.clone(),
    }
}

/// The name of an entry in a ranking of models or laws. A later release may rank further ones among them.
fn rival(entry: &Value) -> Option<&str> {
    let keys = ["model", "distribution"];
    keys.iter().find_map(|key| entry.get(key)?.as_str())
}

fn is_ranking(entries: &[Value]) -> bool {
    entries.first().and_then(rival).is_some()
}

pub struct Comparison {
    tolerance: f64,
    pub faults: Vec<String>,
}

impl Comparison {
    pub fn new(tolerance: f64) -> Self {
        Self { tolerance, faults: Vec::new() }
    }

    /// Notes each part of the `pin` that `today` lacks, or has with another type or value.
    pub fn compare(&mut self, place: &str, pin: &Value, today: Option<&Value>) {
        match (pin, today) {
            (_, None) => self.faults.push(format!("{place}: is gone")),
            (Value::Object(pins), Some(Value::Array(entries))) if pins.contains_key(LENGTH) => {
                let indices = (0..).map(|index: usize| index.to_string());
                let mut indexed = Map::from_iter(indices.zip(entries.iter().cloned()));
                indexed.insert(LENGTH.into(), entries.len().into());
                self.compare(place, pin, Some(&indexed.into()));
            }
            (Value::Object(pins), Some(Value::Object(entries))) => {
                for (key, pin) in pins {
                    self.compare(&format!("{place} /{key}"), pin, entries.get(key));
                }
            }
            (Value::Array(pins), Some(Value::Array(entries))) => {
                self.compare_arrays(place, pins, entries);
            }
            (_, Some(today)) if self.is_same(pin, today) => {}
            (_, Some(today)) => self.faults.push(format!("{place}: was {pin}, is {today}")),
        }
    }

    fn compare_arrays(&mut self, place: &str, pins: &[Value], entries: &[Value]) {
        let mut entries = Vec::from_iter(entries);
        if is_ranking(pins) {
            entries.retain(|entry| pins.iter().any(|pin| rival(pin) == rival(entry)));
        }
        if entries.len() != pins.len() {
            let fault = format!("{place}: had {} entries, has {}", pins.len(), entries.len());
            return self.faults.push(fault);
        }
        for (index, (pin, entry)) in pins.iter().zip(entries).enumerate() {
            self.compare(&format!("{place} /{index}"), pin, Some(entry));
        }
    }

    /// A count must stay a whole number, since typed readers refuse `3.0` for one.
    fn is_same(&self, pin: &Value, today: &Value) -> bool {
        match (pin.as_f64(), today.as_f64()) {
            (Some(old), Some(new)) if pin.is_f64() && today.is_f64() => {
                (new - old).abs() <= self.tolerance * old.abs().max(SMALL)
            }
            _ => pin == today,
        }
    }
}

#[test]
fn additions_and_rounding_pass_but_changes_do_not() {
    let released = json!({
        "count": 3, "rate": 2.5, "noise": null, "taps": [1.0, 2.0, 3.0, 4.0],
        "fits": [{"model": "a"}, {"model": "b"}],
    });
    let faults = |key: &str, value: Option<Value>| {
        let mut today = released.as_object().unwrap().clone();
        match value {
            Some(value) => today.insert(key.into(), value),
            None => today.remove(key),
        };
        let mut comparison = Comparison::new(1e-9);
        comparison.compare("", &pin_of(&released), Some(&today.into()));
        comparison.faults.len()
    };
    let allowed = [
        ("new", json!(1)),
        ("rate", json!(2.5 + 1e-12)),
        ("fits", json!([{"model": "a"}, {"model": "new"}, {"model": "b"}])),
    ];
    for (key, value) in allowed {
        assert_eq!(faults(key, Some(value)), 0, "{key}");
    }
    let breaks = [
        ("count", json!(3.0)),
        ("rate", json!(2.500001)),
        ("rate", json!("2.5")),
        ("noise", json!(0.0)),
        ("taps", json!([1.0, 2.0, 3.0, 4.0, 5.0])),
        ("taps", json!([1.0, 2.0, 3.0, 4.1])),
        ("fits", json!([{"model": "a"}])),
    ];
    for (key, value) in breaks {
        assert_eq!(faults(key, Some(value)), 1, "{key}");
    }
    assert_eq!(faults("noise", None), 1);
    assert_eq!(faults("fits", Some(json!([{"model": "b"}, {"model": "a"}]))), 2);
}
