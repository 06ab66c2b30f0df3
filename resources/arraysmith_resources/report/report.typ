// Everything from content.json is a string, which typst sets as plain text.
#let report = json("content.json")
#let accent = rgb("#1565c0")
#let muted = rgb("#5d6979")
#let rule = 0.5pt + rgb("#d3d9e2")

#set document(title: report.title, author: report.author)
#set text(font: "DejaVu Sans", size: 8.5pt, fill: rgb("#1c2430"))
#set page(paper: "a4", margin: (x: 18mm, top: 18mm, bottom: 20mm), footer: context text(7pt, muted)[
  #report.program · #report.byline #h(1fr) #counter(page).display("1 / 1", both: true)
])
#set table(inset: (x: 2pt, y: 3.5pt), stroke: (_, _) => (bottom: rule))
#show heading.where(level: 1): set text(16pt)
#show heading.where(level: 2): title => block(above: 15pt, below: 7pt, sticky: true, text(10.5pt, accent, title.body))

#let banner(title, subtitle, logo) = block(sticky: true, {
  grid(
    columns: (1fr, auto),
    gutter: 6mm,
    [#title #text(10pt, muted, subtitle)], if logo { image("logo.svg", width: 12mm) },
  )
  line(length: 100%, stroke: 1pt + accent)
})

#let pairs(rows) = table(columns: (auto, auto, 1fr), align: (left, left, right), ..rows.map(((a, b)) => (a, [], b)).flatten())

#let halves(rows, at) = grid(columns: (1fr, 1fr), gutter: 9mm, pairs(rows.slice(0, at)), pairs(rows.slice(at)))

#let figures(rows, sticky: false) = block(breakable: false, sticky: sticky, halves(
  rows.map(((label, value)) => (text(muted, label), strong(value))),
  calc.ceil(rows.len() / 2),
))

#let warnings(texts) = for warning in texts {
  block(width: 100%, inset: 6pt, spacing: 4pt, fill: rgb("#fff6e5"), stroke: (left: 2pt + rgb("#d98a00")), warning)
}

#let labelled(headings, rows) = table(
  columns: (1.3fr, ..headings.slice(1).map(_ => 1fr)),
  align: (column, _) => bottom + if column == 0 { left } else { right },
  table.header(..headings.map(title => text(muted, title))),
  ..rows.flatten(),
)

#let listing(data, level: 2) = {
  heading(level: level, data.title)
  let count = data.headings.len()
  set text(if count > 12 { 5.6pt } else if count > 8 { 6.3pt } else { 7.5pt })
  block(breakable: data.rows.len() > 24, sticky: data.note != "", table(
    columns: count,
    align: right + bottom,
    inset: (x: if count > 12 { 2.5pt } else { 4pt }, y: 3pt),
    table.header(..data.headings.map(title => text(muted, title))),
    ..data.rows.flatten(),
  ))
  if data.note != "" { text(7.5pt, muted, data.note) }
}

#if report.has_title {
  banner(block(text(20pt, strong(report.title))), report.byline, true)
  if report.notes != "" { block(report.notes) }
  for data in report.comparisons {
    heading(level: 2, data.title)
    labelled(data.headings, data.rows)
  }
  v(8mm)
}

#for (index, design) in report.designs.enumerate() {
  if index > 0 or report.comparisons.len() > 0 { pagebreak(weak: true) }
  banner(heading(level: 1, design.name), design.subtitle, not report.has_title)

  heading(level: 2)[Key figures]
  figures(design.figures)

  if design.limits.len() > 0 {
    heading(level: 2)[Limits]
    labelled(("Figure", "Limit", "Value", ""), design.limits.map(((label, limit, value, passed)) => (
      label,
      limit,
      value,
      strong(if passed { text(rgb("#1b7a4b"))[Pass] } else { text(rgb("#c62828"))[Fail] }),
    )))
  }

  heading(level: 2)[Warnings]
  if design.warnings.len() == 0 [The model checks found nothing to warn of.]
  warnings(design.warnings)

  for pair in design.pictures.chunks(2) {
    block(breakable: false, above: 15pt, grid(
      columns: (1fr, 1fr),
      gutter: 4mm,
      ..pair.map(picture => [#heading(level: 2, picture.title) #image(picture.file, width: 100%)]),
    ))
  }

  for sheet in design.sheets {
    heading(level: 2, sheet.title)
    block(breakable: false, {
      image(sheet.file, width: 100%)
      if sheet.caption != "" { block(above: 4pt, text(7.5pt, muted, sheet.caption)) }
    })
  }
  for data in design.tables { listing(data) }

  for study in design.studies {
    heading(level: 2)[Study: #study.name]
    block(sticky: true, text(muted, study.subtitle))
    figures(study.figures, sticky: true)
    warnings(study.warnings)
    for file in study.sheets { image(file, width: 100%) }
    for data in study.tables { listing(data, level: 3) }
  }

  if design.inputs.len() > 0 {
    heading(level: 2)[Inputs]
    let rows = design.inputs.map(((depth, label, value)) => (
      h(depth * 10pt) + text(if depth == 0 { black } else { muted }, label),
      value,
    ))
    // The second column starts with a whole group.
    let breaks = range(rows.len()).filter(row => design.inputs.at(row).first() == 0)
    let middle = breaks.sorted(key: row => calc.abs(row - rows.len() / 2)).first()
    block(breakable: rows.len() > 80, halves(rows, middle))
  }
  for data in design.input_tables { listing(data, level: 3) }
  for text-input in design.listings {
    heading(level: 3, text-input.title)
    text(8pt, raw(text-input.text, block: true))
  }
}

#if report.methods.len() > 0 {
  block(breakable: false, above: 15pt, {
    heading(level: 2)[Method]
    for (kind, method) in report.methods { par(if report.methods.len() > 1 [#strong(kind + ".") #method] else { method }) }
    par(report.conventions)
  })
}
