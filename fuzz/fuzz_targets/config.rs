//! Any bytes, read as a config and as a file of orbits.

#![no_main]

use selfforce_fuzz::cli::input::column::{self, Wanted};
use selfforce_fuzz::cli::input::request::Positions;
use selfforce_fuzz::cli::input::series::Series;
use selfforce_fuzz::cli::input::{Coordinate, config, text};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(text) = text::decode(bytes) else {
        return;
    };
    if let Ok(request) = config::parse(&text) {
        let _ = request.settings(true).check(true);
        if let Some((_, Positions::Listed(series))) = &request.positions {
            sample(series);
        }
    }
    for (column, spin_column) in [(None, None), (Some("2"), Some("1")), (Some("x"), Some("a"))] {
        let wanted = Wanted {
            coordinate: Coordinate::R0,
            column,
            spin_column,
            find_spins: true,
        };
        if let Ok(columns) = column::parse(&text, &wanted) {
            sample(&columns.positions);
            assert!(
                columns
                    .spins
                    .is_none_or(|spins| spins.count() == columns.positions.count())
            );
        }
    }
});

fn sample(series: &Series) {
    for index in [0, series.count() / 2, series.count() - 1] {
        series.get(index);
    }
}
