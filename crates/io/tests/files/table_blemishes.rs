//! Placeholders and rows of totals, and clean columns that have neither.

use fadekit_core_math::Stream;
use fadekit_io::{Quantity, Table, placeholders};
use rand::RngExt;

/// Synthetic Rayleigh levels in whole dB.
fn levels_db(mean_db: f64, count: usize, stream: &mut Stream) -> Vec<f64> {
    let mut level = || mean_db + 10.0 * (-(1.0 - stream.random::<f64>()).ln()).log10();
    (0..count).map(|_| level().round()).collect()
}

fn distances(count: usize, stream: &mut Stream) -> Vec<f64> {
    (0..count).map(|_| f64::from(stream.random_range(50..3000))).collect()
}

fn with(values: &[f64], mark: f64, count: usize) -> Vec<f64> {
    [values, &vec![mark; count]].concat()
}

#[test]
fn placeholders_are_found_alone_and_in_numbers() {
    let mut stream = Stream::new(1, 0);
    let levels = levels_db(-70.0, 300, &mut stream);
    let distances = distances(300, &mut stream);
    let large = [
        -9999.0,
        9999.0,
        99999.9,
        -32768.0,
        32767.0,
        65535.0,
        2147483647.0,
        -2147483648.0,
        1e30,
        9.96921e36,
    ];
    for count in [1, 12, 1000] {
        for mark in [&large[..], &[0.0, -1.0, -999.0, 127.0, -200.0, -3276.8, -888.0]].concat() {
            assert_eq!(placeholders(&with(&levels, mark, count), Quantity::Level), [mark]);
        }
        for mark in [&large[..], &[-1.0, -999.0]].concat() {
            assert_eq!(placeholders(&with(&distances, mark, count), Quantity::Magnitude), [mark]);
        }
    }
    let several = with(&with(&with(&levels, 0.0, 3), -999.0, 2), 65535.0, 1);
    assert_eq!(placeholders(&several, Quantity::Level), [-999.0, 0.0, 65535.0]);
    // Among the distances, only their number gives these away.
    assert_eq!(placeholders(&with(&distances, 999.0, 12), Quantity::Magnitude), [999.0]);
    assert!(placeholders(&with(&distances, 999.0, 2), Quantity::Magnitude).is_empty());
    // An integer's end that the others run up to is saturation.
    let amplitudes = Vec::from_iter(distances.iter().map(|value| 10.9 * value));
    assert!(placeholders(&with(&amplitudes, 32767.0, 50), Quantity::Magnitude).is_empty());
    let eastings = Vec::from_iter(distances.iter().map(|metres| 600_000.0 + metres));
    assert_eq!(placeholders(&with(&eastings, 0.0, 2), Quantity::Position), [0.0]);
    assert!(placeholders(&with(&distances, 0.0, 2), Quantity::Position).is_empty());
}

#[test]
fn readings_that_look_like_placeholders_stay() {
    for seed in 0..300 {
        let mut stream = Stream::new(2, seed);
        let count = [10, 100, 3000][seed as usize % 3];
        for mean_db in [3.0, -4.0, -90.0, -115.0] {
            let levels = levels_db(mean_db, count, &mut stream);
            // A lone fade that is 20 dB below all others, and on a mark, has no defence.
            let least = levels.iter().copied().fold(f64::INFINITY, f64::min);
            let found = placeholders(&levels, Quantity::Level);
            let is_lone_fade = levels.iter().filter(|&&level| level < least + 20.0).count() == 1;
            assert!(found.is_empty() || is_lone_fade && found == [least], "{seed}: {found:?}");
        }
        assert!(placeholders(&distances(count, &mut stream), Quantity::Magnitude).is_empty());
    }
    let tenths_of_db = Vec::from_iter((-1200..-600).map(f64::from));
    assert!(placeholders(&tenths_of_db, Quantity::Level).is_empty());
    assert!(placeholders(&[0.0, -30.0, -60.0, -90.0], Quantity::Level).is_empty());
    assert!(placeholders(&[0.0, 0.0, 0.0, 170.0, 171.0, 172.0], Quantity::Other).is_empty());
    assert!(placeholders(&[0.0; 20], Quantity::Level).is_empty());
    assert!(placeholders(&[f64::NAN], Quantity::Level).is_empty());
}

fn total_rows(text: &str) -> Vec<usize> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, text).unwrap();
    Table::open(file.path(), None).unwrap().total_rows()
}

#[test]
fn totals_are_known_by_their_values_and_clean_tables_have_none() {
    for seed in 0..100 {
        let mut stream = Stream::new(3, seed);
        let count = [8, 40, 300][seed as usize % 3];
        let distances = distances(count, &mut stream);
        let levels = Vec::from_iter((0..count).map(|_| stream.random_range(-110.0..-60.0)));
        let row = |(d, level): (&f64, &f64)| format!("{d},{level:.1}\n");
        let rows = String::from_iter(distances.iter().zip(&levels).map(row));
        let [distance, level] = [&distances, &levels].map(|column| column.iter().sum::<f64>());
        let sums = format!("{distance},{level:.1}\n");
        let means = format!("{:.3},{:.3}\n", distance / count as f64, level / count as f64);
        assert!(total_rows(&format!("d,p\n{rows}")).is_empty(), "{seed}");
        assert_eq!(total_rows(&format!("d,p\n{rows}{sums}")), [count], "{seed}");
        assert_eq!(total_rows(&format!("d,p\n{sums}{rows}")), [0], "{seed}");
        assert_eq!(total_rows(&format!("d,p\n{rows}{sums}{means}")), [count, count + 1], "{seed}");
        let statistics = |column: &[f64]| {
            let mut sorted = column.to_vec();
            sorted.sort_by(f64::total_cmp);
            let mean = sorted.iter().sum::<f64>() / count as f64;
            let squares: f64 = sorted.iter().map(|value| (value - mean).powi(2)).sum();
            let median = (sorted[count / 2 - 1] + sorted[count / 2]) / 2.0;
            [mean, median, (squares / (count - 1) as f64).sqrt(), sorted[0]]
        };
        let logged = Vec::from_iter(levels.iter().map(|level| (10.0 * level).round() / 10.0));
        let below = statistics(&distances).into_iter().zip(statistics(&logged));
        let below = String::from_iter(below.map(|(d, level)| format!("{d:.6},{level:.6}\n")));
        let expected = Vec::from_iter(count..count + 4);
        assert_eq!(total_rows(&format!("d,p\n{rows}{below}")), expected, "{seed}");

        // The last of these is often their rounded mean.
        let whole = levels.iter().map(|level| format!("{}\n", (level / 20.0).round()));
        assert!(total_rows(&format!("p\n{}", String::from_iter(whole))).is_empty(), "{seed}");
    }
}

#[test]
fn totals_are_known_by_their_labels_but_classes_are_not() {
    let rows = "a,10,60\na,20,71\na,40,79\n";
    let ends = format!("cell,d,loss\n{rows}Grand Total:,70,210\nStd. dev.,15,9\nMAX,40,79\n");
    assert_eq!(total_rows(&ends), [3, 4, 5]);
    let subtotals = format!("cell,d,loss\n{rows}a Total,70,210\n{rows}b Total,70,210\n");
    assert_eq!(total_rows(&subtotals), [3, 7]);
    let means =
        format!("cell,d,loss\n{rows}a Average,23,70\nb,9,61\nb Max,9,61\nGrand Average,20,68\n");
    assert_eq!(total_rows(&means), [3, 5, 6]);
    assert_eq!(total_rows("d,loss\n10,60\n20,71\n40,79\n50,80\nAverage loss,72.5\n"), [4]);
    assert!(total_rows("quality,loss\ngood,60\naverage,80\npoor,99\naverage,85\n").is_empty());
    assert!(total_rows("port,loss\nsum,60\ndifference,80\nsum,62\ndifference,85\n").is_empty());
    assert!(total_rows("statistic,loss\nmean,60\nmean,80\nmean,62\n").is_empty());
}
