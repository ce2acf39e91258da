//! `selfforce amplitudes`.

use std::io::{self, Write};

use selfforce::{Amplitudes, Orbit, Status};

use crate::cli::args::{JobArguments, ModeFlags, OutputFlags, TableFlags};
use crate::cli::failure::{Failure, warn};
use crate::cli::input::Point;
use crate::cli::progress::Progress;
use crate::cli::results::write::{Format, amplitudes, csv, json, orbits, table};
use crate::cli::results::{Header, Record};
use crate::cli::sweep::workers;

pub const EXAMPLES: &str = "\
The orbits are given as for `run`. Every orbit gets every mode, so one that does not exist is an error.

Examples:
  selfforce amplitudes --spin 0.9 --p 6:10:5 --e 0.3 --x 0.8 --modes '2,2,0,-1:3 3,3,0,0'
  selfforce amplitudes --spin 0.9 --p 10 --e 0.1,0.2 --strain-tolerance 0.01 --output modes.json
  selfforce amplitudes --orbits orbits.csv --table waves.npz --format csv";

/// What its output has near its start, in each format.
const MARKS: [&str; 3] = [
    "# selfforce amplitudes:",
    "\"content\":\"amplitudes\"",
    "spin,p,e,x,l,m,k,n,real",
];

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    modes: ModeFlags,
    #[command(flatten)]
    job: JobArguments,
    #[command(flatten)]
    table: TableFlags,
    #[command(flatten)]
    output: OutputFlags,
}

pub fn run(arguments: &Arguments) -> Result<Status, Failure> {
    let job = (arguments.job)
        .job_with(&[&arguments.modes.by_key()[..], &arguments.table.by_key()].concat())?;
    job.refuse_observables("amplitudes")?;
    let table = arguments.table.load(&job)?;
    let destination = arguments.output.claim(&MARKS, "amplitudes", None)?;
    let orbits: Vec<Orbit> = job
        .grid
        .points()
        .map(|point| point.orbit())
        .collect::<Result<_, _>>()?;
    let choice = job.waveform.choice().unwrap_or_default();
    workers::start(job.threads)?;
    let all = match &table {
        Some(table) => table.amplitudes(&Vec::from_iter(orbits.iter().map(Orbit::to_f64)), &choice),
        None => selfforce::amplitudes(&orbits, &choice, &job.settings, &Progress::new(1).orbit()),
    }?;
    let digits = job
        .settings
        .digits_demanded()
        .filter(|_| choice.tolerance.is_none() && table.is_none());
    let header = Header::waveform(&job.settings, digits, table.as_ref());
    let record = |(point, orbit): (Point, &Orbit)| Record::shaped(point, orbit, None);
    let records: Vec<Record> = job.grid.points().zip(&orbits).map(record).collect();
    destination.write(&mut |out| write(arguments.output.format(), &header, &records, &all, out))?;
    all.shortfall.iter().for_each(warn);
    Ok(all.status())
}

fn write(
    format: Format,
    header: &Header,
    records: &[Record],
    all: &Amplitudes,
    out: &mut dyn Write,
) -> io::Result<()> {
    let orbits = (records.iter())
        .map(|own| orbits::orbit(own, |name| ["spin", "p", "e", "x"].contains(&name)));
    match format {
        Format::Table => {
            writeln!(out, "{}\n", header.comment("amplitudes"))?;
            table::write(amplitudes::rows(all, orbits), out)
        }
        Format::Csv => csv::write(amplitudes::rows(all, orbits), &orbits::origin(header), out),
        Format::Json => {
            let mut json = json::Writer::start(&header.with_content("amplitudes"), out)?;
            json.members(
                &orbits::verdict(all.status(), all.shortfall.as_deref()),
                out,
            )?;
            amplitudes::write_modes(all, &mut json, out)?;
            let orbits = orbits
                .enumerate()
                .map(|(place, row)| row.and(amplitudes::members(all, place)));
            json.list("orbits", orbits, out)?;
            json.finish(out)
        }
    }
}
