//! The report as one page that needs no other file.

use minijinja::Environment;
use serde_json::{Value, json};

use super::plot;
use super::text::clean;
use super::wording::{self, Findings};
use crate::error::{Error, Result};
use crate::report::{Audit, CheckVerdict, Figure, Report, Table, Verdict};

/// Once a page's figures take this many bytes, further subjects get none.
const FIGURE_BYTES: usize = 8 << 20;
/// Subjects past this many get a row in a table, and no section.
const SECTIONS: usize = 300;

pub(crate) fn render(report: &Report) -> Result<String> {
    let mut audits = wording::troubled(report);
    audits.extend(report.audits.iter().filter(|audit| audit.standing() == Verdict::Pass));
    let others = audits.split_off(audits.len().min(SECTIONS));
    let mut room = FIGURE_BYTES;
    let audits = audits.into_iter().map(|audit| audit_data(audit, &mut room)).collect::<Result<Vec<_>>>()?;
    let data = json!({
        "verdict": report.verdict,
        "headline": wording::headline(report),
        "notes": report.notes.iter().map(|note| wording::sentence(note)).collect::<Vec<_>>(),
        "is_suite": wording::sole_audit(report).is_none(),
        "detailed": wording::DETAILED,
        "audits": audits,
        "others": table_data(&wording::subject_table(&others)),
        "footer": wording::footer(report),
        "version": env!("CARGO_PKG_VERSION"),
    });
    let context = minijinja::context! {
        report => harmless(data),
        style => include_str!("style.css"),
        script => include_str!("cube.js"),
    };
    // The name's ending turns escaping on.
    let page = Environment::new().render_named_str("page.html", include_str!("page.html"), context);
    page.map_err(|error| Error::output(format!("cannot make the HTML page: {error}")))
}

fn audit_data(audit: &Audit, room: &mut usize) -> Result<Value> {
    let has_room = *room > 0;
    let figures = audit.figures.iter().filter(|_| has_room).map(figure_data).collect::<Result<Vec<_>>>()?;
    *room = room.saturating_sub(figures.iter().map(|figure| figure.to_string().len()).sum());
    Ok(json!({
        "subject": audit.subject,
        "kind": audit.kind,
        "standing": audit.standing(),
        "label": wording::label(audit),
        "outcome": wording::outcome(audit),
        "about": wording::about(audit),
        "gist": wording::gist(audit),
        "groups": [findings_data(audit, CheckVerdict::Fail, "failed"), findings_data(audit, CheckVerdict::Allowed, "allowed")],
        "notes": audit.notes.iter().map(|note| wording::statement(audit, note)).collect::<Vec<_>>(),
        "lacks_figures": figures.len() < audit.figures.len(),
        "figures": figures,
        "tables": audit.tables.iter().map(table_data).collect::<Vec<_>>(),
        "checks": table_data(&wording::check_table(audit)),
        "reproduce": audit.reproduce,
    }))
}

fn findings_data(audit: &Audit, verdict: CheckVerdict, word: &str) -> Value {
    let findings = Findings::of(audit, verdict);
    let told = findings.told.iter().enumerate().map(|(index, check)| {
        let note = wording::statement(audit, &check.note);
        json!({ "name": check.name, "strength": wording::strength(check), "note": note, "advice": findings.advice(index) })
    });
    json!({ "word": word, "told": told.collect::<Vec<_>>(), "rest": wording::families(findings.rest.iter().copied()) })
}

fn figure_data(figure: &Figure) -> Result<Value> {
    let cube = match figure {
        Figure::Cloud(cloud) => {
            let values: Vec<_> = cloud.values.iter().map(|value| (value * 1e5).round() as i32).collect();
            let (planes, turned) = (cloud.normal.and_then(plot::edge_on), plot::edge_on(plot::TURNED));
            Some(
                json!({ "has_planes": planes.is_some(), "view": json!(planes.or(turned)).to_string(), "values": json!(values).to_string() }),
            )
        }
        Figure::Chart(_) => None,
    };
    let svg = plot::svg(figure, false)?.replace('\n', "");
    Ok(json!({ "title": plot::name_and_title(figure).1, "svg": svg, "cube": cube }))
}

fn table_data(table: &Table) -> Value {
    let columns = table.rows.iter().map(Vec::len).fold(table.header.len(), usize::max);
    let numeric: Vec<_> = (0..columns).map(|column| wording::is_numeric(table, column)).collect();
    json!({ "title": table.title, "header": table.header, "rows": table.rows, "numeric": numeric })
}

/// The data as the template takes it, with every string cleaned.
fn harmless(value: Value) -> minijinja::Value {
    match value {
        Value::Null => ().into(),
        Value::Bool(truth) => truth.into(),
        Value::Number(number) => number.as_u64().into(),
        Value::String(text) => clean(&text).into(),
        Value::Array(items) => items.into_iter().map(harmless).collect::<Vec<_>>().into(),
        Value::Object(members) => {
            let members = members.into_iter().map(|(key, value)| (key, harmless(value)));
            members.collect::<std::collections::BTreeMap<_, _>>().into()
        }
    }
}
