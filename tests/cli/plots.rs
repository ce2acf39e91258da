//! `plot`, and the picture that `modes` draws.

use crate::sandbox::{CHEAP, Ended, Sandbox};

/// The texts of a picture, which must be well-formed XML.
fn texts(sandbox: &Sandbox) -> Vec<String> {
    let svg = sandbox.read("plot.svg");
    let document = roxmltree::Document::parse(&svg).unwrap();
    let texts = document
        .descendants()
        .filter(|node| node.has_tag_name("text"));
    texts
        .map(|node| node.text().unwrap_or_default().trim().into())
        .collect()
}

#[track_caller]
pub fn assert_shows(sandbox: &Sandbox, expected: &[&str]) {
    let texts = texts(sandbox);
    for text in expected {
        assert!(
            texts.iter().any(|shown| shown == text),
            "no `{text}` in {texts:?}"
        );
    }
}

#[test]
fn a_grid_is_drawn_against_radius_or_spin() {
    let sandbox = Sandbox::new();
    sandbox.ok(&format!(
        "run --r0 10,20,40 --spin -0.5,0.5 {CHEAP} --output a.csv"
    ));
    sandbox.ok("plot a.csv --output plot.svg");
    assert_shows(&sandbox, &["redshift", "r₀/M", "a/M = −0.5", "a/M = 0.5"]);
    assert_eq!(sandbox.read("plot.svg").matches("<circle").count(), 6);

    sandbox.ok("plot a.csv --against spin --y-scale log --output plot.svg");
    assert_shows(&sandbox, &["a/M", "r0 = 10", "r0 = 40"]);
    assert!(
        texts(&sandbox)
            .iter()
            .any(|text| text.starts_with("|redshift|"))
    );
    sandbox.refuses(
        "plot a.csv --observables redshfit --output plot.svg",
        &["did you mean `redshift`"],
    );
}

#[test]
fn a_title_stays_text_and_a_single_orbit_is_drawn() {
    let sandbox = Sandbox::new();
    sandbox.ok(&format!("run --r0 10 {CHEAP} --output a.json"));
    let mut command = sandbox.command("plot a.json --output plot.svg --title");
    Ended::of(command.arg("a < b & </text>\u{1}\"c\"")).with_status(0);
    assert_shows(&sandbox, &["a < b & </text> \"c\""]);
    assert_eq!(sandbox.read("plot.svg").matches("<circle").count(), 1);
}

#[test]
fn each_subtracted_term_lowers_the_last_mode() {
    let sandbox = Sandbox::new();
    sandbox.ok("modes --r0 10 --observables radial_force --lmax 30 --plot plot.svg");
    assert_shows(
        &sandbox,
        &[
            "retarded",
            "minus L¹ term",
            "minus L⁰ term",
            "minus L⁻² term",
        ],
    );

    let svg = sandbox.read("plot.svg");
    let document = roxmltree::Document::parse(&svg).unwrap();
    let dots = document
        .descendants()
        .filter(|node| node.has_tag_name("circle"));
    let dots: Vec<[i32; 2]> = dots
        .map(|dot| ["cx", "cy"].map(|name| dot.attribute(name).unwrap().parse().unwrap()))
        .collect();
    let right_edge = dots.iter().map(|dot| dot[0]).max().unwrap();
    let depths: Vec<i32> = dots
        .iter()
        .filter(|dot| dot[0] == right_edge)
        .map(|dot| dot[1])
        .collect();
    assert!(
        depths[..4].is_sorted_by(|higher, lower| higher < lower),
        "{depths:?}"
    );
}

#[test]
fn values_without_a_right_digit_are_left_out() {
    let sandbox = Sandbox::new();
    sandbox.ok("run --r0 3.001,6,10 --lmax 20 --observables redshift -o results.json");
    let ended = sandbox
        .run("plot results.json -o results.svg")
        .with_status(0);
    assert!(ended.stderr.contains("leaving out") && ended.stderr.contains("(1)"));
}

#[test]
fn a_point_with_no_place_on_a_logarithmic_axis_is_reported() {
    let sandbox = Sandbox::new();
    sandbox.ok(&format!("run --r0 10 --spin 0,0.1,0.5 {CHEAP} -o a.json"));
    let plot = |flags| sandbox.run(&format!("plot a.json --against spin {flags} -o plot.svg"));
    assert_eq!(plot("").stderr, "");
    let warning = plot("--x-scale log").with_status(0).stderr;
    assert!(warning.contains("logarithmic") && warning.contains("(1)"));
}
