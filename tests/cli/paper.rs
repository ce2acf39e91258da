use crate::sandbox::Sandbox;

#[test]
fn the_paper_is_reproduced() {
    let sandbox = Sandbox::new();
    sandbox.ok("paper --output out");
    let text = sandbox.read("out/tables.csv");
    let mut counts = [0; 10];
    for row in csv::Reader::from_reader(text.as_bytes())
        .records()
        .map(Result::unwrap)
    {
        let (table, quantity, printed): (usize, _, _) = (row[0].parse().unwrap(), &row[2], &row[3]);
        let ours: f64 = row[4].parse().unwrap();
        let difference = || (ours - printed.parse::<f64>().unwrap()).abs();
        let holds = match (table, quantity) {
            (1 | 2, _) => ours < 1e-12,
            (3, "A/A_analytic - 1") => ours.abs() < 3e-16,
            (3, "B/B_analytic - 1") => ours.abs() < 6e-14,
            (5, _) => ours.abs() < 5e-15,
            (3, _) => difference() < 1e-9 * ours.abs(),
            (4, "outer + offset") => difference() < 9e-8 * ours,
            (4, _) => printed.is_empty() && ours > 0.0,
            (6, _) => difference() < 10_f64.powi(3 - printed.len() as i32),
            _ => ours.is_finite(),
        };
        assert!(holds, "{row:?}");
        counts[table] += 1;
    }
    assert_eq!(counts[1..], [72, 29, 112, 46, 20, 21, 40, 35, 35]);
    assert!(
        sandbox
            .read("out/tables.md")
            .contains("| r0 = 10 | mean |  | 1.440938543e-2 |")
    );
    for figure in ["out/figure-1.svg", "out/figure-2.svg"] {
        assert!(
            roxmltree::Document::parse(&sandbox.read(figure))
                .unwrap()
                .descendants()
                .any(|node| node.has_tag_name("polyline"))
        );
    }
}

#[test]
fn unrelated_files_in_the_folder_are_left_alone() {
    let sandbox = Sandbox::new();
    sandbox.write("tables.md", "my notes");
    sandbox.refuses("paper --output .", &["tables.md", "refusing"]);
    assert_eq!(sandbox.read("tables.md"), "my notes");
}
