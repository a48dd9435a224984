//! The netCDF files that `make_data.py` wrote with the netCDF library.

use fadekit_core_math::Complex64;
use fadekit_io::{ArrayFile, Axis};

use crate::{data, read_plainly};

fn files() -> impl Iterator<Item = &'static str> {
    let classic = ["classic.nc", "offsets.nc", "counts.nc"].into_iter();
    classic.chain(cfg!(feature = "hdf5").then_some("packed.nc"))
}

#[test]
fn packed_numbers_become_their_values_and_missing_ones_nan() {
    for name in files() {
        for variable in ["H", "marked", "ranged", "unsigned", "unwritten"] {
            let (shape, mut values) = read_plainly(&data(name), Some(variable)).unwrap();
            assert_eq!(shape, [5, 3, 2]);
            assert!(values.pop().unwrap().is_nan(), "{name} {variable}");
            let unit = Complex64::new(1.0, if variable == "H" { -0.5 } else { 0.0 });
            let entry = |k: u32| unit * f64::from(k / 6 * 100 + k / 2 % 3 * 10 + k % 2);
            assert_eq!(values, Vec::from_iter((0..29).map(entry)), "{name} {variable}");
        }
    }
}

#[test]
fn dimensions_name_the_axes_and_place_tones_and_times() {
    for name in files() {
        let file = ArrayFile::open(&data(name)).unwrap();
        let channel = file.variable(None).unwrap();
        let layout = channel.layout().unwrap().select("freq=1:").unwrap();
        assert_eq!((channel.name(), layout.to_string().as_str()), ("H", "time,freq,rx"));
        assert_eq!(channel.coordinates(Axis::Freq, &layout).unwrap(), [2.5e9, 2.75e9]);
        let times = [0.0, 2.0, 3.0, 7.0, 10.0].map(|ms| ms * 1e-3);
        assert_eq!(channel.coordinates(Axis::Time, &layout).unwrap(), times);

        let swapped = fadekit_io::Layout::parse("freq,time,rx").unwrap();
        assert_eq!(channel.coordinates(Axis::Freq, &swapped), None);
        assert_eq!(file.variable(Some("unnamed")).unwrap().layout(), None);
        assert!(file.variable(Some("rx")).is_err());
    }
}
