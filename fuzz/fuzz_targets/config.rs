//! Any bytes, read as a config and as a file of orbits.

#![no_main]

use selfforce_fuzz::cli::input::request::Positions;
use selfforce_fuzz::cli::input::series::Series;
use selfforce_fuzz::cli::input::{Coordinate, Request, Wanted, column, config, text};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(text) = text::decode(bytes) else {
        return;
    };
    let _ = config::parse(&text, Request::for_region());
    if let Ok(request) = config::parse(&text, Request::default()) {
        let _ = request.settings().check(true);
        if let Some(Positions::Listed(_, series)) = &request.positions {
            sample(series);
        }
    }
    for coordinate in [Some(Coordinate::R0), None] {
        for (column, spin_column) in [(None, None), (Some("2"), Some("1")), (Some("x"), Some("a"))]
        {
            let wanted = Wanted {
                coordinate,
                column,
                spin_column,
                listed: [false; 3],
            };
            if let Ok(found) = column::parse(&text, &wanted) {
                sample(&found.positions);
                let mut elements = found.elements.iter().flatten();
                assert!(elements.all(|values| values.count() == found.positions.count()));
            }
        }
    }
});

fn sample(series: &Series) {
    for index in [0, series.count() / 2, series.count() - 1] {
        series.get(index);
    }
}
