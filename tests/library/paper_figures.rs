//! The kernels, computed afresh, give the figures that the paper prints.

use crate::common::{paper_rows, printed_figures};
use polyspeed::{Kernel, Oversampling};
use rig::meter::{assert_below, assert_close, db};
use std::f64::consts::PI;

#[test]
fn all_90_modified_snr_figures_and_operation_counts_agree() {
    let printed = printed_figures();
    assert_eq!(printed.len(), 90);
    for row in printed {
        assert_close(
            row.kernel.modified_snr_db(row.oversampling).unwrap(),
            row.snr_db,
            0.2,
            (row.kernel, row.oversampling),
        );
        assert_eq!(
            (row.kernel.multiplications(), row.kernel.operations()),
            (row.multiplications, row.operations),
            "{:?}",
            row.kernel
        );
    }
}

#[test]
fn all_101_passband_polynomials_agree() {
    let rows: Vec<_> = paper_rows(include_str!("../paper/passbands.txt")).collect();
    assert_eq!(rows.len(), 101);
    for (kernel, cells) in rows {
        let oversampling = Oversampling::ALL[cells[0].log2() as usize];
        for x in (0..=100).map(|step| PI * f64::from(step) / 100.0) {
            let printed = 1.0
                + cells[1..].iter().rev().fold(0.0, |sum, coefficient| (sum + coefficient) * x * x);
            assert_close(
                db(kernel.response(oversampling, x / cells[0])),
                db(printed),
                0.001,
                (kernel, oversampling, x),
            );
        }
    }
}

#[test]
fn modified_snr_is_not_defined_at_1x() {
    assert!(Kernel::ALL.iter().all(|kernel| kernel.modified_snr_db(Oversampling::X1).is_none()));
}

#[test]
fn our_kernels_beat_the_papers_best_at_every_ratio_and_amplify_nothing() {
    for oversampling in Oversampling::ALL.into_iter().skip(1) {
        let snr = |kernel: Kernel| kernel.modified_snr_db(oversampling).unwrap();
        assert!(
            snr(Kernel::Optimal6p5o) <= snr(Kernel::Minimax6p5o)
                && snr(Kernel::Minimax6p5o) < snr(Kernel::Minimax8p7o),
            "{oversampling:?}"
        );
        for kernel in [Kernel::Minimax6p5o, Kernel::Minimax8p7o] {
            let highest = (0..3000)
                .map(|step| kernel.response(oversampling, f64::from(step) / 100.0).abs())
                .fold(0.0, f64::max);
            assert_below(db(highest), 1e-6, (kernel, oversampling));
        }
    }
    assert!(Kernel::Minimax8p7o.modified_snr_db(Oversampling::X2) >= Some(158.0));
}
