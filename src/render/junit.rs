//! The report as JUnit XML: a test suite for each subject, with a test case for its verdict and one for each check.
//!
//! It shows a failure or an error exactly when the run's verdict is not a pass.

use std::io;

use quick_xml::Writer;
use quick_xml::events::{BytesDecl, BytesText, Event};

use super::text::clean;
use super::wording;
use crate::report::{Audit, CheckResult, CheckVerdict, Report, Verdict};

struct Suite {
    name: String,
    class: String,
    seconds: f64,
    cases: Vec<Case>,
}

struct Case {
    name: String,
    /// `failure`, `error` or `skipped`; nothing for a pass.
    element: Option<&'static str>,
    message: String,
    lines: Vec<String>,
}

pub(crate) fn render(report: &Report) -> String {
    let mut suites: Vec<Suite> = report.audits.iter().map(suite).collect();
    if !report.is_ok() && wording::troubled(report).is_empty() {
        let case = verdict_case(report.verdict, wording::headline(report), report.notes.clone());
        suites.push(Suite { name: "run".to_owned(), class: "rngaudit".to_owned(), seconds: 0.0, cases: vec![case] });
    }
    let mut writer = Writer::new_with_indent(Vec::new(), b' ', 2);
    write(&mut writer, &suites).expect("memory takes any bytes");
    String::from_utf8_lossy(&writer.into_inner()).into_owned() + "\n"
}

fn suite(audit: &Audit) -> Suite {
    let mut cases: Vec<Case> = audit.checks.iter().map(|check| check_case(audit, check)).collect();
    let message = wording::gist(audit).unwrap_or_else(|| wording::outcome(audit));
    let lines = audit.notes.iter().cloned().chain(reproduce(audit)).collect();
    cases.insert(0, verdict_case(audit.standing(), message, lines));
    let class = format!("{}.{}", audit.kind, audit.subject);
    Suite { name: audit.subject.clone(), class, seconds: audit.seconds, cases }
}

fn verdict_case(standing: Verdict, message: String, lines: Vec<String>) -> Case {
    let element = match standing {
        Verdict::Pass => None,
        Verdict::Fail => Some("failure"),
        Verdict::Inconclusive => Some("error"),
    };
    Case { name: "verdict".to_owned(), element, message, lines }
}

fn check_case(audit: &Audit, check: &CheckResult) -> Case {
    let (element, prefix) = match check.verdict {
        CheckVerdict::Fail if audit.standing() == Verdict::Fail => (Some("failure"), ""),
        CheckVerdict::Fail => (None, "failed as expected: "),
        CheckVerdict::Allowed => (None, "allowed: "),
        CheckVerdict::Skipped => (Some("skipped"), ""),
        CheckVerdict::Pass => (None, ""),
    };
    let command = reproduce(audit).filter(|_| element == Some("failure"));
    let lines = [wording::strength(check), check.advice.clone(), command].into_iter().flatten().collect();
    Case { name: check.name.clone(), element, message: format!("{prefix}{}", check.note), lines }
}

fn reproduce(audit: &Audit) -> Option<String> {
    audit.reproduce.as_ref().map(|command| format!("Reproduce: {command}"))
}

fn write(writer: &mut Writer<Vec<u8>>, suites: &[Suite]) -> io::Result<()> {
    writer.write_event(Event::Decl(BytesDecl::new("1.0", Some("UTF-8"), None)))?;
    let all = totals("rngaudit", suites);
    writer.create_element("testsuites").with_attributes(borrowed(&all)).write_inner_content(|writer| {
        suites.iter().try_for_each(|suite| {
            let own = totals(&suite.name, std::slice::from_ref(suite));
            let cases = |writer: &mut _| suite.cases.iter().try_for_each(|case| write_case(writer, &suite.class, case));
            writer.create_element("testsuite").with_attributes(borrowed(&own)).write_inner_content(cases).map(drop)
        })
    })?;
    Ok(())
}

fn write_case(writer: &mut Writer<Vec<u8>>, class: &str, case: &Case) -> io::Result<()> {
    let text: Vec<String> = std::iter::once(&case.message).chain(&case.lines).map(|line| clean(line)).collect();
    let names = [("name", clean(&case.name)), ("classname", clean(class)), ("time", "0".to_owned())];
    writer.create_element("testcase").with_attributes(borrowed(&names)).write_inner_content(|writer| {
        let element = match case.element {
            Some(name) => writer.create_element(name).with_attribute(("message", text[0].as_str())),
            None => writer.create_element("system-out"),
        };
        element.write_text_content(BytesText::new(&text.join("\n"))).map(drop)
    })?;
    Ok(())
}

fn totals(name: &str, suites: &[Suite]) -> [(&'static str, String); 6] {
    let cases = || suites.iter().flat_map(|suite| &suite.cases);
    let with = |element| cases().filter(|case| case.element == Some(element)).count().to_string();
    [
        ("name", clean(name)),
        ("tests", cases().count().to_string()),
        ("failures", with("failure")),
        ("errors", with("error")),
        ("skipped", with("skipped")),
        ("time", format!("{:.3}", suites.iter().fold(0.0, |sum, suite| sum + suite.seconds))),
    ]
}

fn borrowed<'a>(attributes: &'a [(&'a str, String)]) -> impl Iterator<Item = (&'a str, &'a str)> {
    attributes.iter().map(|(name, value)| (*name, value.as_str()))
}
