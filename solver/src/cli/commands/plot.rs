//! `selfforce plot`.

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;

use selfforce::Status;

use crate::cli::chart::{self, Chart, Curve, MAX_CURVES, Scale};
use crate::cli::failure::{Failure, say};
use crate::cli::input::{Coordinate, Position, spelling};
use crate::cli::results::{Record, read};

pub const EXAMPLES: &str = "\
Examples:
  selfforce plot sweep.json --output sweep.svg
  selfforce plot grid.csv --observables redshift --against spin --output redshift.svg";

const MAX_CHARTS: usize = 100;

#[derive(clap::Args)]
pub struct Arguments {
    /// JSON or CSV results, or the journal FILE.partial of a sweep that is under way
    #[arg(value_name = "RESULTS")]
    results: PathBuf,
    /// The SVG file to write
    #[arg(long, short, value_name = "FILE")]
    output: PathBuf,
    /// The observables to draw, one chart each [default: all in the file]
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    observables: Vec<String>,
    /// The horizontal axis [default: whichever of position and spin has more values]
    #[arg(long, ignore_case = true)]
    against: Option<Against>,
    /// [default: log if the values span a factor of 10]
    #[arg(long, value_name = "SCALE", ignore_case = true)]
    x_scale: Option<Scale>,
    /// [default: log if the values keep their sign and span a factor of 1000]
    #[arg(long, value_name = "SCALE", ignore_case = true)]
    y_scale: Option<Scale>,
    /// A title above the first chart
    #[arg(long, allow_hyphen_values = true)]
    title: Option<String>,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Against {
    #[value(alias = "radius")]
    R0,
    Omega,
    Y,
    Spin,
}

/// As much of a record as a picture can show.
struct Sample {
    position: Position,
    r0: f64,
    spin: f64,
}

#[derive(Default)]
struct Data {
    samples: Vec<Sample>,
    /// For each observable, the indices of samples and their values.
    values: BTreeMap<String, Vec<(usize, f64)>>,
    /// How many values are left out for having no right digit.
    uncertain: usize,
}

pub fn run(arguments: &Arguments) -> Result<Status, Failure> {
    let destination = chart::claim(&arguments.output)?;
    let mut data = Data::default();
    let contents = read::file(&arguments.results, &mut |record| data.add(record))?;
    if data.uncertain > 0 {
        say(
            "warning",
            &format!(
                "leaving out values whose error exceeds a tenth of their size ({})",
                data.uncertain
            ),
        );
    }
    let in_file = |problem: String| Failure::in_file(&arguments.results, &problem);
    let names = data
        .choose(
            &arguments.observables,
            &contents.header.settings.observables,
        )
        .map_err(in_file)?;

    let against = arguments.against.unwrap_or_else(|| data.natural_axis());
    let mut charts: Vec<Chart> = names
        .iter()
        .map(|name| data.chart(name, against, arguments))
        .collect();
    if let Some(title) = &arguments.title {
        charts[0].title.clone_from(title);
    }
    chart::save(&charts, &destination)?;
    Ok(Status::Ok)
}

impl Data {
    fn add(&mut self, record: Record) -> Result<(), String> {
        let Some(r0) = record.r0.filter(|_| !record.values.is_empty()) else {
            return Ok(());
        };
        for (name, value) in record.values {
            if value.error.times_power_of_ten(1) > value.decimal.abs() {
                self.uncertain += 1;
                continue;
            }
            self.values
                .entry(name)
                .or_default()
                .push((self.samples.len(), value.decimal.to_f64()));
        }
        if self.values.len() > MAX_CHARTS {
            return Err(format!("there are more than {MAX_CHARTS} observables"));
        }
        let point = record.point;
        self.samples.push(Sample {
            position: point.position,
            r0: r0.to_f64(),
            spin: point.spin.to_f64(),
        });
        Ok(())
    }

    /// The stored names that `asked` stands for, or else all of them in the order of the run.
    fn choose(&self, asked: &[String], order: &[String]) -> Result<Vec<&str>, String> {
        let mut stored: Vec<&str> = self.values.keys().map(String::as_str).collect();
        if stored.is_empty() {
            return Err("the file holds no results to draw".into());
        }
        if asked.is_empty() {
            stored.sort_by_key(|name| {
                (
                    order.iter().position(|listed| listed == name),
                    *name != "redshift",
                )
            });
            return Ok(stored);
        }
        let find = |name: &String| {
            let found = stored
                .iter()
                .find(|stored| stored.eq_ignore_ascii_case(&spelling::normalized(name)));
            found
                .copied()
                .ok_or_else(|| format!("it has no `{name:.40}`; {}", spelling::hint(name, &stored)))
        };
        asked.iter().map(find).collect()
    }

    fn natural_axis(&self) -> Against {
        let distinct = |key: fn(&Sample) -> f64| {
            self.samples
                .iter()
                .map(|sample| key(sample).to_bits())
                .collect::<BTreeSet<_>>()
                .len()
        };
        match self.samples[0].position {
            _ if distinct(|sample| sample.spin) > distinct(Sample::given_value) => Against::Spin,
            Position::At(Coordinate::Omega, _) => Against::Omega,
            Position::At(Coordinate::Y, _) => Against::Y,
            _ => Against::R0,
        }
    }

    fn chart(&self, name: &str, against: Against, arguments: &Arguments) -> Chart {
        let mut curves = self.curves(name, against);
        let (xs, ys): (Vec<f64>, Vec<f64>) = curves
            .iter()
            .flat_map(|curve| &curve.points)
            .copied()
            .unzip();
        let x_scale = arguments.x_scale.unwrap_or(match against {
            Against::Spin => Scale::Linear,
            _ => natural_scale(&xs, 10.0),
        });
        let y_scale = arguments
            .y_scale
            .unwrap_or_else(|| natural_scale(&ys, 1000.0));
        let axis_label = |text: &str, values: &[f64], scale| match scale {
            Scale::Log if values.iter().any(|&value| value < 0.0) => format!("|{text}|"),
            _ => text.into(),
        };
        let mut y_label = axis_label(name, &ys, y_scale);
        if let Some(known) = selfforce::observables()
            .iter()
            .find(|known| known.name == name)
        {
            let units = known
                .units
                .replace("mu", "μ")
                .replace("^2", "²")
                .replace("^3", "³");
            y_label = format!("{y_label}  [{units}]");
        }
        let title = match &mut curves[..] {
            [only] => format!("{name}, {}", std::mem::take(&mut only.label)),
            _ => name.into(),
        };
        let x_name = match against {
            Against::R0 => "r₀/M",
            Against::Omega => "MΩ",
            Against::Y => "y = (MΩ)^(2/3)",
            Against::Spin => "a/M",
        };
        Chart {
            title,
            x_label: axis_label(x_name, &xs, x_scale),
            y_label,
            x_scale,
            y_scale,
            curves,
        }
    }

    /// One curve for each spin or, against spin, for each position.
    fn curves(&self, name: &str, against: Against) -> Vec<Curve> {
        let mut points: Vec<(&Sample, (f64, f64))> = self.values[name]
            .iter()
            .map(|&(index, value)| {
                (
                    &self.samples[index],
                    (self.samples[index].x(against), value),
                )
            })
            .collect();
        let all_at_isco = points
            .iter()
            .all(|(sample, _)| sample.position == Position::Isco);
        let by_position = against == Against::Spin || all_at_isco;
        let family = |sample: &Sample| {
            if by_position {
                sample.given_value()
            } else {
                sample.spin
            }
        };
        points.sort_by(|(a, (a_x, _)), (b, (b_x, _))| {
            family(a).total_cmp(&family(b)).then(a_x.total_cmp(b_x))
        });

        let families: Vec<_> = points
            .chunk_by(|(a, _), (b, _)| family(a) == family(b))
            .collect();
        let shown = families.len().min(MAX_CURVES);
        if shown < families.len() {
            say(
                "note",
                &format!("{name}: drawing {shown} of the {} curves", families.len()),
            );
        }
        let evenly_chosen =
            (0..shown).map(|index| families[index * (families.len() - 1) / (shown - 1).max(1)]);
        let curve = |members: &[(&Sample, (f64, f64))]| Curve {
            label: members[0].0.label(by_position),
            points: members.iter().map(|&(_, point)| point).collect(),
        };
        evenly_chosen.map(curve).collect()
    }
}

impl Sample {
    fn x(&self, against: Against) -> f64 {
        let omega = || selfforce::rough_frequency(self.r0, self.spin);
        match against {
            Against::R0 => self.r0,
            Against::Omega => omega(),
            Against::Y => omega().powf(2.0 / 3.0),
            Against::Spin => self.spin,
        }
    }

    /// The number that the position was given by, with zero for the ISCO.
    fn given_value(&self) -> f64 {
        match &self.position {
            Position::At(_, value) => value.to_f64(),
            Position::Isco => 0.0,
        }
    }

    fn label(&self, by_position: bool) -> String {
        let label = match &self.position {
            _ if !by_position => format!("a/M = {}", (self.spin * 1e9).round() / 1e9),
            Position::At(coordinate, value) => {
                format!("{} = {}", coordinate.name(), value.rounded(6))
            }
            Position::Isco => "at the ISCO".into(),
        };
        label.replace('-', "−")
    }
}

/// Logarithmic if the values keep their sign and their sizes span at least `ratio`.
fn natural_scale(values: &[f64], ratio: f64) -> Scale {
    let keeps_sign =
        values.iter().all(|&value| value > 0.0) || values.iter().all(|&value| value < 0.0);
    let sizes = values.iter().map(|value| value.abs());
    let spans = sizes.clone().fold(0.0, f64::max) >= ratio * sizes.fold(f64::INFINITY, f64::min);
    if keeps_sign && spans {
        Scale::Log
    } else {
        Scale::Linear
    }
}
