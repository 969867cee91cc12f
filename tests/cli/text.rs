//! Tables as people, spreadsheets and scanners save them.

use crate::support::*;

/// The cloud with signs, decimals and thousands.
fn points() -> Vec<[f64; 3]> {
    cloud().iter().map(|&[x, y, z]| [x * 100.0 + 0.25, y * 100.0 - 1500.5, z * 100.0 + 0.75]).collect()
}

fn joined(delimiter: &str, number: impl Fn(f64) -> String) -> String {
    rows(&points(), |_, point| point.map(&number).join(delimiter))
}

fn plain(delimiter: &str) -> String {
    joined(delimiter, |value| value.to_string())
}

fn grouped(value: f64, thousands: &str, decimal: &str) -> String {
    let mut text = format!("{value:.2}").replace('.', decimal);
    if value.abs() >= 1000.0 {
        text.insert_str(text.len() - 6, thousands);
    }
    text
}

#[track_caller]
fn assert_same(content: impl AsRef<[u8]>) -> Outcome {
    assert_reads(content, "", &points())
}

#[test]
fn any_delimiter_with_or_without_a_header() {
    for delimiter in [",", ";", "\t", "|", " ", "    ", ", ", " \t", ",\t", " | "] {
        assert_same(plain(delimiter));
        assert_same(["x", "y", "z\n"].join(delimiter) + &plain(delimiter)).says(&["24 points in 3 columns: x, y, z"]);
    }
}

#[test]
fn any_spelling_of_numbers() {
    for delimiter in [";", "\t", " ", "|"] {
        assert_same(joined(delimiter, |value| grouped(value, "", ",")));
        assert_same(joined(delimiter, |value| grouped(value, ".", ",")));
        assert_same(joined(delimiter, |value| grouped(value, ",", ".")));
    }
    for thousands in [" ", "\u{A0}", "\u{202F}", "'"] {
        assert_same(joined(";", |value| grouped(value, thousands, ",")));
        assert_same(joined("\t", |value| grouped(value, thousands, ".")));
    }
    assert_same(joined(",", |value| format!("\"{}\"", grouped(value, ",", "."))));
    assert_same(joined(",", |value| format!("\"{}\"", grouped(value, "", ","))));
    assert_same(joined(", ", |value| format!("\"{value}\"")));
    assert_same(joined(",", |value| format!("{value:+E}")));
    assert_same(joined(";", |value| format!("{value:e}").replace('.', ",")));
    assert_same(joined(" ", |value| format!("{value:e}").replace('e', "D")));
    assert_same(plain(",").replace('-', "−"));
}

#[test]
fn any_encoding_and_line_end() {
    let text = format!("Höhe,Länge,€\n{}", plain(","));
    let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<_>>();
    let marked = format!("\u{FEFF}{text}");
    for content in [
        marked.clone().into_bytes(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        [b"H\xF6he,L\xE4nge,\x80\n", plain(",").as_bytes()].concat(),
        text.replace('\n', "\r\n").into_bytes(),
        text.replace('\n', "\r").into_bytes(),
        text.trim_end().into(),
    ] {
        assert_same(content).says(&[": Höhe, Länge, €"]);
    }
    cluster(utf16(&text, u16::to_le_bytes), "").fails(1, &["not text", "UTF-8"]);
    // As Excel saves it in France.
    assert_same(encoding_rs::WINDOWS_1252.encode(&joined(";", |value| grouped(value, "\u{A0}", ","))).0);
}

#[test]
fn titles_comments_empty_rows_and_trailing_separators() {
    for top in [
        "Survey of the north wall\nx,y,z\n",
        "Survey, March 2024\n\nx,y,z\n",
        "Survey,,\nPoints,24,\n,,\nx,y,z\n",
        "sep=,\nx,y,z\n",
        "# made in 2024, \"by hand\n# 1,2,3\nx,y,z\n",
        "# x,y,z\n",
        "//x,y,z\n",
    ] {
        assert_same(top.to_owned() + &plain(",")).says(&[": x, y, z"]);
    }
    assert_same(format!("Scan 12 of the wall\n{}", plain(" "))).says(&["1 line above"]);
    assert_same(format!("24\n{}", plain(" ")));
    assert_same(plain(",").replace('\n', "\n\n,,\n# note 1\n")).says(&["within the table"]);
    assert_same(format!("x;y;z;\n{}", plain(";").replace('\n', ";\n")));
    assert_same(format!("x,y,z\n{}", plain(",").replace('\n', ",,\n")));
}

#[test]
fn descriptive_columns_are_left_out_with_a_notice() {
    let row = |at, [x, y, z]: [f64; 3]| {
        format!("{},\"Wall, \"\"{at}\"\"\nnorth\",{x},2024-03-01 10:{at:02},{y},{z},{},4535{at}", at + 7, at / 12)
    };
    assert_same("ID,name,x,seen,y,z,Class,date\n".to_owned() + &rows(&points(), row))
        .says(&["ID (by its name), name (text), seen (text), Class (by its name), date (by its name)"]);
    assert_same(rows(&points(), |at, [x, y, z]| format!("Room 12345678{at} a\t{x}\t{y}\t{z}")));
    assert_same(rows(&points(), |at, [x, y, z]| format!("#p{at},{x},{y},{z}")));
    let lost = "x,y,w,z\n".to_owned() + &rows(&points(), |_, [x, y, z]| format!("{x},{y},,{z}"));
    assert_same(lost).says(&["warning: left out for having no values: column w"]);
}

#[test]
fn row_indices_of_pandas_and_r_are_left_out() {
    let pandas = rows(&points(), |at, [x, y, z]| format!("{},{x},{y},{z}", 3 * at));
    for header in [",x,y,z\n", ",0,1,2\n", "Unnamed: 0,x,y,z\n", "\"\",\"x\",\"y\",\"z\"\n"] {
        assert_same(header.to_owned() + &pandas).says(&["row index"]);
    }
    let r = rows(&points(), |at, [x, y, z]| format!("\"{}\" {x} {y} {z}", at + 1));
    assert_same(format!("\"x\" \"y\" \"z\"\n{r}")).says(&["row index", ": x, y, z"]);
    assert_same(format!("0,1,2\n{}", plain(",")));
    let unnamed = rows(&points(), |at, [x, y, z]| format!("{at},{x},{y},{z}"));
    cluster(unnamed, "").ok().says(&["warning: column 1 counts the rows", "--columns"]);
}

#[test]
fn columns_are_chosen_by_name_or_position() {
    let table =
        "junk,x,y,label\n".to_owned() + &rows(&points(), |at, [x, y, z]| format!("{},{x},{y},{z}", at % 2 * 99999));
    for list in ["x,Y,label", "2,3,4", "2-4", "x,3-4"] {
        assert_reads(&table, &format!("--columns {list}"), &points());
    }
    cluster(&table, "--columns x,w").fails(1, &["no column 'w'", "junk, x, y, label"]);
    cluster(&table, "--columns 5").fails(1, &["from 1 to 4"]);
    cluster(&table, "--columns x,2").fails(2, &["twice"]);
    cluster(table.replace("junk", "x"), "--columns x,y").fails(1, &["several columns"]);
}

#[test]
fn ambiguity_names_the_flag_that_settles_it() {
    let small: Vec<_> = cloud().iter().map(|point| point.map(|value| value + 1.125)).collect();
    let large: Vec<_> = small.iter().map(|point| point.map(|value| value * 1000.0)).collect();
    let dots = rows(&small, |_, [x, y, z]| format!("{x};{y};{z}"));
    cluster(&dots, "").fails(1, &["line 1", "'1.125'", "--decimal"]);
    assert_reads(&dots, "--decimal point", &small);
    assert_reads(&dots, "--decimal comma", &large);
    assert_reads(dots.replace(';', " "), "", &small);
    cluster(dots.replace('.', ",").replace(';', "\t"), "").fails(1, &["--decimal"]);

    let titled = format!("Survey, March\n{}", plain(","));
    cluster(&titled, "").fails(1, &["line 1", "--skip-lines 1"]);
    assert_reads(&titled, "--skip-lines 1", &points());
    cluster(format!("x,y,z\n{}", plain(",").replace('.', ",")), "").fails(1, &["--delimiter"]);

    let numbered = cloud_csv().replace("x,y,z", "0,1,2");
    cluster(&numbered, "").fails(1, &["--header"]);
    assert_reads(&numbered, "--header yes", &cloud());
    assert_eq!(cluster(&numbered, "--header no").ok().labels().len(), 25);
}

#[test]
fn lookalikes_are_not_misread() {
    cluster("0,05,1,25\n2,25,3,075\n3,5,7,1\n", "").fails(1, &["line 1", "--delimiter"]);
    cluster("name,2020,2021\na,1.5,2\nb,3,4\n", "").fails(1, &["line 1", "--header"]);
    cluster("x,y\n5 m,1 m\n6 m,2 m\n", "").fails(1, &["units"]);
    for cell in ["5mm", "5%", "$5", "１.５"] {
        cluster(format!("x,y\n{cell},1\n{cell},2\n"), "").fails(1, &["line 2, column 1", cell]);
    }
    let pairs = rows(&cloud(), |_, [x, y, _]| format!("{x} {y}"));
    cluster(format!("# cluster data\n{pairs}"), "").ok().says(&["in 2 columns"]);
    let dated = rows(&points(), |at, [x, y, z]| format!("{},{at} Mar,{x},{y},{z}", 100 + at));
    assert_same(format!("point_id,day,x,y,z\n{dated}"));
}

#[test]
fn a_faulty_cell_is_an_error_wherever_it_is() {
    let long: Vec<String> = plain(",").repeat(30).lines().map(String::from).collect();
    for at in [0, 1, 719] {
        for (row, column) in [
            ("1.5,,3", 2),
            ("1.5,2,", 3),
            ("NA,2,3", 1),
            ("#N/A,2,3", 1),
            ("1.5,inf,3", 2),
            ("1.5,1e999,3", 2),
            ("1.5,2,abc", 3),
            ("1.5,2", 3),
            ("NaN,NaN,NaN", 1),
            ("1.5,\"2,5\",3", 2),
        ] {
            let mut lines = long.clone();
            lines[at] = row.into();
            let place = format!("line {}, column {column}", at + 1);
            cluster(lines.join("\n"), "").fails(1, &[&place, "--skip-missing"]);
        }
    }
    cluster(format!("x,y,z\na,b,c\n{}", plain(",")), "").fails(1, &["line 2, column 1 (x)"]);
    cluster(plain(",") + "1,2,3,4\n", "").fails(1, &["line 25 has 4 cells"]);
    cluster(plain(",") + "1,2,\"3\n4,5,6\n", "").fails(1, &["line 25", "never closed"]);
    cluster(plain(",").replace('\n', " mm\n"), "").fails(1, &["line 1, column 3", "mm"]);
    cluster(plain(",").replace('\n', ",\n").repeat(30) + "1,2,3,4\n", "").fails(1, &["line 721", "--columns"]);
}

#[test]
fn skipped_rows_keep_their_place() {
    let table = cloud_csv().replacen('\n', "\n1,,1\n", 1) + "NA,2,2\n";
    let outcome = cluster(table, "--skip-missing").ok().says(&["2 rows left unlabelled", "line 2, column 2"]);
    assert_eq!(outcome.labels(), [vec!["\"\""], cloud_labels(), vec!["\"\""]].concat());
}

#[test]
fn doubtful_tables_get_a_warning() {
    let table = "x,y,z\n".to_owned() + &rows(&cloud(), |_, [x, y, z]| format!("{x},{y},{z}e-6"));
    cluster(&table, "--quiet").ok().says(&["warning: column x", "column z", "--standardize"]);
    assert!(!cluster(&table, "--standardize").ok().err.contains("--standardize"));
    let summed = rows(&cloud(), |at, [x, y, z]| format!("p{at},{x},{y},{z}")) + "Total,1332,121,46\n";
    cluster(summed, "").ok().says(&["warning: line 25 looks like a total"]);
}

#[test]
fn files_without_points_say_so() {
    for content in ["", "\n\n", "x,y\n", "# nothing\n"] {
        cluster(content, "").fails(1, &["no points"]);
    }
    cluster("name,town\nAnn,Ayr\nBob,Bath\n", "").fails(1, &["no cell holds a plain number"]);
    cluster("id,label\n1,2\n3,4\n", "").fails(1, &["--columns"]);
    cluster("PK\x03\x04\x14\0", "").fails(1, &[".xlsx"]);
    Folder::with("").run("cluster absent.csv").fails(1, &["absent.csv"]);
}

#[test]
fn trailing_separators_shift_no_name() {
    // First columns that pass for R's row names.
    let firsts: [fn(usize) -> String; 3] =
        [|at| format!("site{at}"), |at| (at + 1).to_string(), |at| format!("\"{at}\"")];
    for (first, separator) in firsts.into_iter().zip([",", ";", "\t"]) {
        for (header, end) in [
            ("name,east,north,depth,", ","),
            ("name,east,north,depth", ","),
            ("name,east,north,depth,,", ",,"),
            ("# name,east,north,depth,", ","),
            ("east,north,depth", ","),
            ("east,north,depth,", ","),
        ] {
            let table =
                format!("{header}\n{}", rows(&cloud(), |at, [x, y, z]| format!("{},{x},{y},{z}{end}", first(at))));
            for flags in ["", "--header yes"] {
                assert_reads(table.replace(',', separator), &format!("--columns east,north,depth {flags}"), &cloud());
            }
        }
    }
}

#[test]
fn trailing_separators_hide_no_doubt() {
    cluster("0,05,1,25,\n3,50,2,75,\n", "").fails(1, &["decimal marks"]);
    cluster("0,1,2,\n5,3,4,\n7,1,1,\n", "").fails(1, &["--header"]);
}

#[test]
fn identifiers_in_a_code_page_come_out_as_the_same_words() {
    use encoding_rs::{SHIFT_JIS, UTF_8, WINDOWS_1251, WINDOWS_1252};
    let names =
        [(WINDOWS_1252, "Allée Zoë"), (WINDOWS_1251, "Северная стена"), (SHIFT_JIS, "東京の屋根"), (UTF_8, "Zoë")];
    for (encoding, name) in names {
        // The first letter beyond ASCII may come late.
        for plain_rows in [0, 12_000] {
            let points: Vec<_> = cloud().into_iter().cycle().take(plain_rows + 24).collect();
            let row = |at, [x, y, z]: [f64; 3]| format!("{},{x},{y},{z}", if at < plain_rows { "wall" } else { name });
            let table = "name,x,y,z\n".to_owned() + &rows(&points, row);
            assert!(
                cluster(encoding.encode(&table).0, "--id name").ok().out.ends_with(&format!("\n1,{name}\n")),
                "{name}"
            );
        }
    }
}
