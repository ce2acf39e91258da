//! NumPy's archive of named arrays. Errors in here say what is wrong, and leave the file to the caller.

use std::io::{self, BufReader, BufWriter, Cursor, Read, Write};

use npyz::{AutoSerialize, DType, Deserialize, NpyFile, Order, WriteOptions, WriterBuilder};
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, DateTime, ZipArchive, ZipWriter};

/// No table has a larger array.
const MOST_BYTES: u64 = 1 << 31;
const BUFFER_BYTES: usize = 1 << 16;

pub(super) struct Writer(ZipWriter<Cursor<Vec<u8>>>);

impl Writer {
    pub fn new() -> Self {
        Self(ZipWriter::new(Cursor::default()))
    }

    fn entry(
        &mut self,
        name: &str,
        write: &dyn Fn(&mut dyn Write) -> io::Result<()>,
    ) -> io::Result<()> {
        // With no time in it, the same table is the same file.
        let options = SimpleFileOptions::default()
            .compression_method(CompressionMethod::Deflated)
            .compression_level(Some(2))
            .last_modified_time(DateTime::DEFAULT);
        self.0.start_file(format!("{name}.npy"), options)?;
        let mut out = BufWriter::with_capacity(BUFFER_BYTES, &mut self.0);
        write(&mut out)?;
        out.flush()
    }

    pub fn numbers<T: AutoSerialize>(
        &mut self,
        name: &str,
        shape: &[usize],
        numbers: &[T],
    ) -> io::Result<()> {
        let shape: Vec<u64> = shape.iter().map(|&length| length as u64).collect();
        self.entry(name, &|out| {
            let mut array = WriteOptions::<T>::new()
                .default_dtype()
                .shape(&shape)
                .writer(out)
                .begin_nd()?;
            numbers.iter().try_for_each(|number| array.push(number))?;
            array.finish()
        })
    }

    pub fn texts(
        &mut self,
        name: &str,
        shape: &[u64],
        texts: &[impl AsRef<str>],
    ) -> io::Result<()> {
        let longest = texts.iter().map(|text| text.as_ref().chars().count()).max();
        let kind = format!("<U{}", longest.unwrap_or(0).max(1))
            .parse()
            .map_err(io::Error::other)?;
        let kind = DType::Plain(kind);
        self.entry(name, &|out| {
            let options = WriteOptions::<str>::new().dtype(kind.clone());
            let mut array = options.shape(shape).writer(out).begin_nd()?;
            texts
                .iter()
                .try_for_each(|text| array.push(text.as_ref()))?;
            array.finish()
        })
    }

    pub fn finish(self) -> io::Result<Vec<u8>> {
        Ok(self.0.finish()?.into_inner())
    }
}

pub(super) struct Reader<'a>(ZipArchive<Cursor<&'a [u8]>>);

impl<'a> Reader<'a> {
    pub fn new(bytes: &'a [u8]) -> Result<Self, String> {
        ZipArchive::new(Cursor::new(bytes))
            .map(Self)
            .map_err(|error| error.to_string())
    }

    pub fn has(&self, name: &str) -> bool {
        self.0.index_for_name(&format!("{name}.npy")).is_some()
    }

    /// The entries of an array, whose shape must be `shape` wherever that is given.
    pub fn array<T: Deserialize>(
        &mut self,
        name: &str,
        shape: &[Option<usize>],
    ) -> Result<Vec<T>, String> {
        let read = |archive: &mut ZipArchive<_>| {
            // The whole entry is read first, so that its checksum is tried before its header is believed.
            let mut bytes = Vec::new();
            let entry = archive.by_name(&format!("{name}.npy"))?.take(MOST_BYTES);
            BufReader::with_capacity(BUFFER_BYTES, entry).read_to_end(&mut bytes)?;
            let array = NpyFile::new(&bytes[..])?;
            let found = array.shape();
            let fits = |(wanted, &found): (&Option<usize>, &u64)| {
                wanted.is_none_or(|own| own as u64 == found)
            };
            let size = array.dtype().num_bytes().filter(|&size| size > 0);
            let size = found.iter().fold(size, |size, &length| {
                size?.checked_mul(length.try_into().ok()?)
            });
            if found.len() != shape.len()
                || !shape.iter().zip(found).all(fits)
                || size.is_none_or(|size| size > bytes.len())
            {
                return Err(io::Error::other(format!(
                    "it cannot have the shape {found:?}"
                )));
            } else if found.len() > 1 && array.order() != Order::C {
                return Err(io::Error::other("it is not in C order"));
            }
            array.into_vec()
        };
        read(&mut self.0).map_err(|error: io::Error| format!("`{name}`: {error}"))
    }

    pub fn one<T: Deserialize>(&mut self, name: &str) -> Result<T, String> {
        self.array(name, &[])?
            .pop()
            .ok_or_else(|| format!("`{name}` is empty"))
    }

    /// The same as [`array`](Self::array), for numbers that must be finite.
    pub fn finite(&mut self, name: &str, shape: &[Option<usize>]) -> Result<Vec<f64>, String> {
        let numbers: Vec<f64> = self.array(name, shape)?;
        match numbers.iter().all(|number| number.is_finite()) {
            true => Ok(numbers),
            false => Err(format!("`{name}` holds a number that is not finite")),
        }
    }
}
