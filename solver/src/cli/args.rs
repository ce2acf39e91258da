//! The flags that several commands share. Doc comments in here are the text of `--help`.

use std::path::{Path, PathBuf};

use clap::Args;
use selfforce::Table;

use crate::cli::failure::Failure;
use crate::cli::input::{Job, Request};
use crate::cli::output::{Destination, occupied, start_of};
use crate::cli::results::write::Format;

// The values below stay text, so that one reader serves both the flags and the config.

#[derive(Args)]
pub struct JobArguments {
    /// A TOML file whose keys are named like the flags, which override it
    #[arg(value_name = "CONFIG")]
    config: Option<PathBuf>,
    #[command(flatten)]
    orbit_flags: OrbitFlags,
    /// Observables, separated by commas, or `all` [default: redshift, and radial_force on a circular orbit without spin]
    #[arg(long, value_name = "NAMES", help_heading = "Results")]
    observables: Option<String>,
    #[command(flatten)]
    solver: SolverFlags,
}

#[derive(Args)]
#[command(next_help_heading = "Orbits")]
struct OrbitFlags {
    /// Radii in units of M: 10, 6,7.5,10, isco, FROM:TO:COUNT or FROM:TO:COUNT:log
    #[arg(long, value_name = "RADII", allow_hyphen_values = true)]
    r0: Option<String>,
    /// Orbital frequencies M*Omega, instead of radii
    #[arg(long, value_name = "VALUES", allow_hyphen_values = true)]
    omega: Option<String>,
    /// Values of y = (M*Omega)^(2/3), instead of radii
    #[arg(long, value_name = "VALUES", allow_hyphen_values = true)]
    y: Option<String>,
    /// Semi-latus rectums in units of M, for eccentric or inclined orbits: one, a list or a range
    #[arg(long, value_name = "VALUES", allow_hyphen_values = true)]
    p: Option<String>,
    /// Distances of p from the separatrix, instead of --p
    #[arg(long, value_name = "VALUES", allow_hyphen_values = true)]
    delta_p: Option<String>,
    /// Eccentricities [default: 0]
    #[arg(long, value_name = "VALUES", allow_hyphen_values = true)]
    e: Option<String>,
    /// Cosines of the inclination: 1 is equatorial, 0 polar and -1 retrograde [default: 1]
    #[arg(long, value_name = "VALUES", allow_hyphen_values = true)]
    x: Option<String>,
    /// Spins a/M, negative for retrograde orbits: one, a list or a range [default: 0]
    #[arg(long, value_name = "SPINS", allow_hyphen_values = true)]
    spin: Option<String>,
    /// Read one orbit a row, from columns headed a, p, e and x or, with no header, in that order
    #[arg(long, value_name = "FILE", value_hint = clap::ValueHint::FilePath)]
    orbits: Option<String>,
    /// Read the radii from a text or CSV file, or with `-` from standard input
    #[arg(long, value_name = "FILE", value_hint = clap::ValueHint::FilePath)]
    r0_file: Option<String>,
    /// Read the frequencies from a file
    #[arg(long, value_name = "FILE", value_hint = clap::ValueHint::FilePath)]
    omega_file: Option<String>,
    /// Read the values of y from a file
    #[arg(long, value_name = "FILE", value_hint = clap::ValueHint::FilePath)]
    y_file: Option<String>,
    /// The file's column, by name or by number from 1 [default: r0, omega, y or p]
    #[arg(long)]
    column: Option<String>,
    /// The file's column that gives each orbit its own spin [default: spin, if there is one]
    #[arg(long, value_name = "COLUMN")]
    spin_column: Option<String>,
}

#[derive(Args)]
#[command(next_help_heading = "Solver")]
pub struct SolverFlags {
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    #[arg(help = format!("Significant digits wanted, up to {} [default: 10]", selfforce::MAX_DIGITS))]
    digits: Option<String>,
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    #[arg(help = format!(
        "The last l of the mode sum, up to {}; without --digits, no accuracy is demanded",
        selfforce::MAX_LMAX
    ))]
    lmax: Option<String>,
    /// The first l of the fit to the large-l tail
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    lmin: Option<String>,
    #[arg(long, value_name = "TYPE")]
    #[arg(help = format!("double, double-double or a number of bits, up to {}", selfforce::MAX_BITS))]
    precision: Option<String>,
    /// The radial equation: teukolsky or sasaki-nakamura [default: teukolsky]
    #[arg(long, value_name = "FORM")]
    radial_form: Option<String>,
    /// The most core-hours for an eccentric or inclined orbit, as forecast and as spent [default: 24]
    #[arg(long, value_name = "HOURS", allow_negative_numbers = true)]
    max_hours: Option<String>,
    /// A folder of formula files, which add to the built-in ones or replace them
    #[arg(long, value_name = "DIR", value_hint = clap::ValueHint::DirPath)]
    formulas: Option<String>,
    /// Threads to use; the results don't depend on it [default: all cores]
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    threads: Option<String>,
}

#[derive(Args)]
#[command(next_help_heading = "Results")]
pub struct OutputFlags {
    /// The output format [default: by the extension of FILE, else table]
    #[arg(long, ignore_case = true)]
    format: Option<Format>,
    /// Write to this file instead of standard output
    #[arg(long, short, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// Replace earlier selfforce results in FILE. An unrelated file is never replaced
    #[arg(long, requires = "output")]
    pub overwrite: bool,
}

#[derive(Args)]
#[command(next_help_heading = "Amplitudes")]
pub struct ModeFlags {
    /// A fixed set of modes l,m,k,n, set apart by spaces or semicolons. Each number may be FROM:TO
    #[arg(long, value_name = "MODES", allow_hyphen_values = true)]
    modes: Option<String>,
    /// Take the modes that give the strain to this relative error, or the fixed set to it
    #[arg(long, value_name = "TOLERANCE", allow_hyphen_values = true)]
    strain_tolerance: Option<String>,
}

impl ModeFlags {
    pub fn by_key(&self) -> [(&str, &Option<String>); 2] {
        [
            ("modes", &self.modes),
            ("strain_tolerance", &self.strain_tolerance),
        ]
    }
}

#[derive(Args)]
#[command(next_help_heading = "Tables")]
pub struct TableCheck {
    /// Accept a table that was made from other formulas
    #[arg(long)]
    any_formulas: bool,
}

impl TableCheck {
    pub fn load(&self, path: &Path, job: &Job) -> Result<Table, Failure> {
        Ok(Table::load(
            path,
            (!self.any_formulas).then_some(job.settings.formulas),
        )?)
    }
}

/// A table that a command may take in place of the solver.
#[derive(Args)]
pub struct TableFlags {
    /// Interpolate from this table, in place of solving each orbit
    #[arg(long, value_name = "FILE.npz", value_hint = clap::ValueHint::FilePath, help_heading = "Tables")]
    table: Option<String>,
    #[command(flatten)]
    check: TableCheck,
}

impl TableFlags {
    pub fn by_key(&self) -> [(&'static str, &Option<String>); 1] {
        [("table", &self.table)]
    }

    pub fn load(&self, job: &Job) -> Result<Option<Table>, Failure> {
        (job.waveform
            .table
            .as_ref()
            .map(|path| self.check.load(path, job)))
        .transpose()
    }
}

impl OutputFlags {
    pub fn format(&self) -> Format {
        (self.format).unwrap_or_else(|| Format::of_file(self.output.as_deref()))
    }

    /// The place for output that is not resumed. `marks` tell a file with earlier `content`.
    pub fn claim(
        &self,
        marks: &[&str],
        content: &str,
        plot: Option<&Path>,
    ) -> Result<Destination, Failure> {
        let destination = Destination::claim(self.output.as_deref(), marks)?;
        let Destination::File(path) = &destination else {
            return Ok(destination);
        };
        if plot == Some(path) {
            let problem = "--plot and --output need a file each";
            return Err(Failure::in_file(path, problem));
        }
        if !self.overwrite && !start_of(path)?.is_empty() {
            return Err(occupied(path, &format!("earlier {content}")));
        }
        Ok(destination)
    }
}

impl JobArguments {
    pub fn job(&self) -> Result<Job, Failure> {
        Job::for_totals(self.request(&[])?, self.config.as_deref())
    }

    /// The job of a command that has these flags of its own.
    pub fn job_with(&self, flags: &[(&str, &Option<String>)]) -> Result<Job, Failure> {
        let keys: Vec<&str> = flags.iter().map(|flag| flag.0).collect();
        Job::new(self.request(flags)?, self.config.as_deref(), &keys)
    }

    fn request(&self, others: &[(&str, &Option<String>)]) -> Result<Request, Failure> {
        let orbits = &self.orbit_flags;
        let own = [
            ("r0", &orbits.r0),
            ("omega", &orbits.omega),
            ("y", &orbits.y),
            ("p", &orbits.p),
            ("delta_p", &orbits.delta_p),
            ("e", &orbits.e),
            ("x", &orbits.x),
            ("spin", &orbits.spin),
            ("orbits", &orbits.orbits),
            ("r0_file", &orbits.r0_file),
            ("omega_file", &orbits.omega_file),
            ("y_file", &orbits.y_file),
            ("column", &orbits.column),
            ("spin_column", &orbits.spin_column),
            ("observables", &self.observables),
        ];
        self.solver
            .request(Request::default(), &[&own, others].concat())
    }
}

impl SolverFlags {
    /// Adds these flags and `others` to the request, each under its config key.
    pub fn request(
        &self,
        mut request: Request,
        others: &[(&str, &Option<String>)],
    ) -> Result<Request, Failure> {
        let own = [
            ("digits", &self.digits),
            ("lmax", &self.lmax),
            ("lmin", &self.lmin),
            ("precision", &self.precision),
            ("radial_form", &self.radial_form),
            ("max_hours", &self.max_hours),
            ("formulas", &self.formulas),
            ("threads", &self.threads),
        ];
        for (key, text) in others.iter().chain(&own) {
            let Some(text) = text else { continue };
            request.set_flag(key, text).map_err(Failure::BadInput)?;
        }
        Ok(request)
    }
}
