//! Linear least squares.

/// By modified Gram–Schmidt, since the normal equations would square a large condition number.
pub fn least_squares(mut columns: Vec<Vec<f64>>, wanted: Vec<f64>) -> Vec<f64> {
    let count = columns.len();
    columns.push(wanted);
    let dot =
        |first: &[f64], second: &[f64]| first.iter().zip(second).map(|(a, b)| a * b).sum::<f64>();
    let mut overlaps = vec![Vec::new(); count];
    for (index, overlaps) in overlaps.iter_mut().enumerate() {
        let (done, later) = columns.split_at_mut(index + 1);
        let (pivot, square) = (&done[index], dot(&done[index], &done[index]));
        for column in later {
            let overlap = dot(column, pivot) / square;
            column.iter_mut().zip(pivot).for_each(|(value, pivot)| *value -= overlap * pivot);
            overlaps.push(overlap);
        }
    }
    let mut solution = vec![0.0; count];
    for (index, overlaps) in overlaps.iter().enumerate().rev() {
        solution[index] = overlaps[overlaps.len() - 1] - dot(overlaps, &solution[index + 1..]);
    }
    solution
}
