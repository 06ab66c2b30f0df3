// Everything from content.json is a string, which typst sets as plain text.
#let report = json("content.json")
#let accent = rgb("#1565c0")
#let muted = rgb("#5d6979")
#let rule = 0.5pt + rgb("#d3d9e2")

#set document(title: report.designs.map(design => design.name).join(", "))
#set text(font: "DejaVu Sans", size: 8.5pt, fill: rgb("#1c2430"))
#set page(paper: "a4", margin: (x: 18mm, top: 18mm, bottom: 20mm), footer: context text(7pt, muted)[
  Arraysmith #report.version · #report.date #h(1fr) #counter(page).display("1 / 1", both: true)
])
#show heading.where(level: 1): set text(17pt)
#show heading.where(level: 2): title => block(above: 16pt, below: 7pt, sticky: true, text(10.5pt, accent, title.body))

#let pairs(rows) = table(
  columns: (auto, 1fr),
  align: (left, right),
  inset: (x: 2pt, y: 3.5pt),
  stroke: (_, _) => (bottom: rule),
  ..rows.flatten(),
)

#let halves(rows, at) = grid(columns: (1fr, 1fr), gutter: 9mm, pairs(rows.slice(0, at)), pairs(rows.slice(at)))

#let listing(data) = {
  heading(level: 2, data.title)
  set text(if data.headings.len() > 8 { 6.3pt } else { 7.5pt })
  table(
    columns: data.headings.map(_ => auto),
    align: right + bottom,
    inset: (x: 4pt, y: 3pt),
    stroke: (_, _) => (bottom: rule),
    table.header(..data.headings.map(title => text(muted, title))),
    ..data.rows.flatten(),
  )
  if data.note != "" { text(muted, data.note) }
}

#for design in report.designs {
  pagebreak(weak: true)
  grid(
    columns: (1fr, auto),
    gutter: 6mm,
    [#heading(level: 1, design.name) #text(10pt, muted, design.subtitle)], image("logo.svg", width: 12mm),
  )
  line(length: 100%, stroke: 1pt + accent)

  heading(level: 2)[Key figures]
  halves(
    design.figures.map(((label, value)) => (text(muted, label), strong(value))),
    calc.ceil(design.figures.len() / 2),
  )

  heading(level: 2)[Warnings]
  if design.warnings.len() == 0 [The model checks found nothing to warn of.]
  for warning in design.warnings {
    block(width: 100%, inset: 6pt, spacing: 4pt, fill: rgb("#fff6e5"), stroke: (left: 2pt + rgb("#d98a00")), warning)
  }

  for pair in design.pictures.chunks(2) {
    block(breakable: false, above: 16pt, grid(
      columns: (1fr, 1fr),
      gutter: 4mm,
      ..pair.map(picture => [#heading(level: 2, picture.title) #image(picture.file, width: 100%)]),
    ))
  }

  for sheet in design.sheets {
    heading(level: 2, sheet.title)
    block(breakable: false)[#image(sheet.file, width: 100%) #text(muted, sheet.caption)]
  }
  for data in design.tables { listing(data) }

  heading(level: 2)[Inputs]
  let rows = design.inputs.map(((depth, label, value)) => (
    h(depth * 10pt) + text(if depth == 0 { black } else { muted }, label),
    value,
  ))
  // The second column starts with a whole group.
  let breaks = range(rows.len()).filter(row => design.inputs.at(row).first() == 0)
  block(breakable: rows.len() > 80, halves(rows, breaks.sorted(key: row => calc.abs(row - rows.len() / 2)).first()))
  for data in design.input_tables { listing(data) }
  for text-input in design.listings {
    heading(level: 2, text-input.title)
    text(8pt, raw(text-input.text, block: true))
  }

  heading(level: 2)[Method]
  par(design.method)
  par[
    θ is measured from +z, and φ from +x toward +y. Phasors are peak values with the time factor exp(+jωt), and
    circular polarisation has the IEEE sense. Gain refers to the accepted power, and realised gain to the power
    available from the sources.
  ]
}
