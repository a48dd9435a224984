//! The public API under NaN, infinities, zeros, and empty and huge sizes: errors, but no panic, hang or NaN.

#[macro_use]
mod probe;

mod core_math;
mod estimation;
mod information;
mod io;
mod mimo;
mod propagation;

use fadekit_mimo_models::{Direction, Multipath, Path};

#[test]
fn stored_paths_come_back_and_are_checked() {
    let path = Path::new(
        2.0.into(),
        Direction::horizontal(-1.0).unwrap(),
        Direction::new(0.3, 1.25).unwrap(),
    );
    let paths = Multipath::new(vec![path.with_delay(1e-7)]).unwrap();
    let text = serde_json::to_string(&paths).unwrap();
    assert_eq!(serde_json::from_str::<Multipath>(&text).unwrap(), paths);
    assert!(
        serde_json::from_str::<Multipath>(&text.replace("1.25", "4.0")).is_err()
            && serde_json::from_str::<Multipath>("[]").is_err()
    );
}
