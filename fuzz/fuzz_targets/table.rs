//! Any bytes, read as a table. No fuzzer finds a checksum, so they also serve as edits to the arrays
//! of a sound table, which is then packed again.

#![no_main]

use std::io::{Cursor, Read, Write};
use std::sync::LazyLock;

use selfforce::{ModeChoice, Table};
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipArchive, ZipWriter};

const SOUND: &[u8] = include_bytes!("../../tests/physics/waveforms/files/format-1.npz");
const ORBIT: [f64; 4] = [0.5, 13.5, 0.15, 1.0];

/// The name and the bytes of each array, in today's format.
static ARRAYS: LazyLock<Vec<(String, Vec<u8>)>> = LazyLock::new(|| {
    let bytes = Table::from_bytes(SOUND, None).unwrap().to_bytes().unwrap();
    let mut archive = ZipArchive::new(Cursor::new(bytes)).unwrap();
    let array = |place: usize| {
        let (mut entry, mut bytes) = (archive.by_index(place).unwrap(), Vec::new());
        entry.read_to_end(&mut bytes).unwrap();
        (entry.name().to_owned(), bytes)
    };
    (0..archive.len()).map(array).collect()
});

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    read(bytes);
    read(&edited(bytes));
});

/// Each edit names an array, a place counted from its end, and a new byte.
fn edited(edits: &[u8]) -> Vec<u8> {
    let mut arrays = ARRAYS.clone();
    for &[array, low, high, byte] in edits.as_chunks().0 {
        let bytes = &mut arrays[usize::from(array) % ARRAYS.len()].1;
        let back = usize::from(u16::from_le_bytes([low, high])) % bytes.len();
        *bytes.iter_mut().nth_back(back).unwrap() = byte;
    }
    let mut out = ZipWriter::new(Cursor::new(Vec::new()));
    let options = SimpleFileOptions::default().compression_method(CompressionMethod::Stored);
    for (name, bytes) in arrays {
        out.start_file(name, options).unwrap();
        out.write_all(&bytes).unwrap();
    }
    out.finish().unwrap().into_inner()
}

fn read(bytes: &[u8]) {
    let Ok(table) = Table::from_bytes(bytes, None) else {
        return;
    };
    let slopes = table.gradients(ORBIT).into_iter().flatten().flatten().flatten();
    for own in table.lookup(ORBIT).into_iter().flatten().chain(slopes) {
        assert!(own.value.is_finite() && own.error >= 0.0);
    }
    let _ = table.amplitudes(&[ORBIT], &ModeChoice::default());
}
