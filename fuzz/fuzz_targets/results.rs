//! Any bytes, read as stored results and written again in every format.

#![no_main]

use selfforce_fuzz::cli::results::{Format, Layout, read};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut records = Vec::new();
    let mut layout = Layout::default();
    let contents = read::stream(&mut &*bytes, &mut |record| {
        layout.include(&record);
        records.push(record);
        Ok(())
    });
    let Ok(contents) = contents else { return };
    for format in [Format::Table, Format::Json, Format::Csv] {
        let mut writer = format.writer(&contents.header, &layout);
        let mut out = Vec::new();
        for record in &records {
            writer.record(record, &mut out).unwrap();
        }
        writer.finish(&mut out).unwrap();
    }
});
