//! Puts a file through every reader. The property tests and the fuzzer share it.

use std::path::Path;

use fadekit_io::{Array, ArrayFile, Axis, IqReader, Layout, Quantity, Table, placeholders};

/// Any error is in order, but no panic, abort or hang.
pub fn exercise(path: &Path) {
    let file = ArrayFile::open(path);
    for variable in file.iter().flat_map(ArrayFile::variables).take(20) {
        let shape = variable.shape();
        let count = variable.shape().iter().product::<usize>();
        if let Some(layout) = variable.layout() {
            for (&axis, &length) in layout.axes().iter().zip(shape) {
                assert!(variable.coordinates(axis, &layout).is_none_or(|all| all.len() == length));
            }
        }
        if count < 1 << 20
            && let Ok(layout) = Layout::new(&vec![Axis::Sample; shape.len()])
        {
            assert!(
                Array::read(&[variable], &layout)
                    .map_or(true, |array| array.values().len() == count)
            );
        }
    }
    if let Ok(table) = Table::open(path, None) {
        for column in (1..=table.headers().len().min(8))
            .filter_map(|k| table.complex_column(&k.to_string()).ok())
        {
            assert!(
                column.values.len() == table.rows()
                    && column.values.iter().flatten().all(|z| z.is_finite())
            );
            let values = Vec::from_iter(column.values.iter().flatten().map(|z| z.re));
            assert!(placeholders(&values, Quantity::Level).iter().all(|it| values.contains(it)));
        }
        assert!(table.total_rows().iter().all(|&row| row < table.rows()));
    }
    if let Ok(mut reader) = IqReader::open(path, None, 1) {
        assert!(reader.read(4).map_or(true, |samples| samples.len() <= 4 * reader.channels()));
    }
}
