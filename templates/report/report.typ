#let report = json("report.json")
#let setup = json("setup.json")

#let serif = ("Libertinus Serif", "DejaVu Sans")
#let ink = rgb("#1f2933")
#let grey = rgb("#56616e")
#let rule = rgb("#d5dae0")
#let accent = rgb("#0b5a8a")
#let alert = rgb("#9a3b00")
{% block settings %}{% endblock %}

#set document(title: report.title, date: none)
#set text(font: serif + setup.fonts, size: 11pt, fill: ink, lang: "en", region: "gb", ligatures: false, hyphenate: false)
#set par(leading: 0.62em, spacing: 1.15em)
#set list(indent: 0.3em, body-indent: 0.6em, spacing: 0.8em)
#set page(
  width: setup.page.width * 1pt,
  height: setup.page.height * 1pt,
  margin: ("left", "right", "top", "bottom").map(side => (side, setup.page.at(side) * 1pt)).to-dict(),
  header-ascent: 24%,
  header: [
{% block header %}
    #set text(size: 8.5pt, fill: grey)
    #set par(leading: 0.45em)
    #block(width: 100%, stroke: (bottom: 0.4pt + rule), inset: (bottom: 5pt))[
      #report.running_title #if report.byline != "" [\ #report.byline] #h(1fr) #text(fill: alert, weight: "bold", box(report.status))
    ]
{% endblock %}

  ],
  footer: [
{% block footer %}
    #set text(size: 8.5pt, fill: grey)
    #h(1fr) #context [Page #counter(page).display() of #counter(page).final().first()]
{% endblock %}

  ],
)
#show heading: it => block(
  sticky: true,
  above: (22pt, 17pt, 14pt).at(it.level - 1, default: 14pt),
  below: 9pt,
  text(size: (15pt, 12.5pt, 11pt).at(it.level - 1, default: 11pt), weight: "semibold", it.body),
)
// A checksum or a path may break anywhere.
#show regex("[!-~]{30,}"): it => it.text.clusters().map(box).join()
#show regex("[\dx]{4}-[\dx]{2}-[\dx]{2}"): box // a date, or its shell, never breaks

#let inline(runs) = if type(runs) == str { runs } else {
  for (words, bold, target) in runs {
    if target != "" { link(label(target), text(fill: accent, words)) } else if bold { strong(words) } else { words }
  }
}

#let caption(node) = block(sticky: true, below: 7pt, {
  set text(size: 10pt)
  set par(leading: 0.5em)
  if node.at("continued", default: false) [*#node.label* (continued)] else [
    #metadata(none)#label(node.anchor)*#node.label.* #node.title
  ]
})

#let footnotes(node) = {
  set text(size: 8.5pt, fill: grey)
  set par(leading: 0.45em, spacing: 0.6em)
  for note in node.footnotes { par(inline(note)) }
}

#let cells(row, ruled: false) = row.cells.map(((runs, column, span, side)) => {
  let body = inline(runs)
  let header = row.style == "header"
  if header or row.style == "total" or (row.style == "group" and column == 0) { body = text(weight: "semibold", body) }
  if ruled and span > 1 and runs != "" {
    body = block(width: 100%, stroke: (bottom: 0.4pt + grey), inset: (bottom: 4pt), body)
  }
  table.cell(
    colspan: span,
    breakable: row.long,
    align: (left: left, center: center, right: right).at(side) + if header { bottom } else { top },
    inset: (
      left: if row.style == "indent" and column == 0 { 13pt } else { 4pt },
      right: 4pt,
      top: if header or row.style in ("group", "total") { 5pt } else { 3.3pt },
      bottom: if header and not ruled { 4.5pt } else if header { 0pt } else { 3.7pt },
    ),
    body,
  )
})

// Rows stay on one page when an unbreakable cell spans them, in a last column of no width.
// Typst's subheaders would do the same, but it crashes on a table that opens with two of them.
#let tie(rows, breakable: false, body) = table.cell(rowspan: rows, breakable: breakable, inset: 0pt, align: top, body)

// Above a repeated header: which table this is, and which group if the page starts within one.
#let carried-over(node) = context {
  let (rows, page) = (query(label(node.key)), here().page())
  if rows != () and rows.first().location().page() < page {
    let first = rows.find(row => row.location().page() == page)
    let words = [*#node.label* (continued)#if first != none and first.value != "" [: #first.value]]
    let width = node.widths.sum() * 1pt
    place(dx: -width, dy: -11pt, box(width: width, text(size: 8.5pt, fill: grey, words)))
  }
}

#let show-table(node) = block(breakable: not node.short, width: 100%, above: 17pt, below: 17pt, {
  caption(node)
  // Libertinus is the smaller face: at this size it is as wide as the Arial that the columns were measured in.
  set text(size: node.size * 1.06pt, number-width: "tabular", number-type: "lining")
  set par(leading: 0.45em)
  let heavy = table.hline(stroke: 0.8pt + ink)
  let head = node.header.enumerate().map(((index, row)) => (
    cells(row, ruled: index + 1 < node.header.len()),
    tie(1, if index == 0 and not node.short { carried-over(node) }),
  ))
  let tied(index) = index > 0 and node.rows.at(index - 1).keep
  table(
    columns: node.widths.map(width => width * 1pt) + (0pt,),
    stroke: none,
    if head == () { heavy } else { table.header(heavy, ..head.flatten(), table.hline(stroke: 0.5pt + ink)) },
    ..for (index, row) in node.rows.enumerate() {
      if row.style == "total" { (table.hline(y: node.header.len() + index, stroke: 0.4pt + rule),) }
      cells(row)
      if not tied(index) {
        let last = index
        while last < node.rows.len() and node.rows.at(last).keep { last += 1 }
        (tie(last - index + 1, breakable: row.long)[#metadata(row.group)#label(node.key)],)
      }
    },
    table.hline(y: node.header.len() + node.rows.len(), stroke: 0.8pt + ink),
    table.cell(colspan: node.columns, inset: (x: 0pt, top: 6pt, bottom: 0pt), footnotes(node)),
  )
})

#let show-figure(node) = block(above: 17pt, below: 17pt, {
  caption(node)
  block(below: 5pt, sticky: node.footnotes != (), image(node.anchor + ".svg", width: node.width * 1pt, alt: node.alt))
  layout(room => block(breakable: measure(footnotes(node), width: room.width).height > room.height / 3, footnotes(node)))
})

#let show-heading(node) = {
  let number = if node.label != "" { text(fill: grey, node.label) + " " + h(0.4em) }
  [#heading(level: node.level, number + node.title)#label(node.anchor)]
}

#let show-paragraph(node) = {
  let body = inline(node.runs)
  if node.style == "lead" { par(text(size: 12.5pt, body)) }
  else if node.style == "note" { par(text(size: 10pt, fill: grey, body)) }
  else if node.style == "warning" { block(width: 100%, stroke: (left: 2pt + alert), inset: (left: 9pt, y: 4pt), body) }
  else { par(body) }
}

#let show-title() = block(width: 100%, stroke: (bottom: 1pt + ink), inset: (top: 10pt, bottom: 12pt), below: 16pt, {
  if report.marks != () { par(text(size: 10pt, fill: alert, weight: "bold", report.status)) }
  par(leading: 0.45em, spacing: 13pt, text(size: 20pt, weight: "semibold", report.title))
  if report.byline != "" { par(text(size: 12pt, fill: grey, report.byline)) }
})

#let show-listing(listing) = {
  heading(outlined: false, bookmarked: true, listing.title)
  set text(size: 10pt)
  set par(leading: 0.45em)
  for (anchor, number, title, level) in listing.entries {
    let leader = box(width: 1fr, if level != 1 { text(fill: grey, repeat(gap: 3pt)[.]) })
    block(above: if level == 1 { 9pt } else { 6pt }, below: 0pt, breakable: false, sticky: level == 1 and anchor != listing.entries.last().first(), link(label(anchor), grid(
      columns: (if level == 2 { 18pt } else { 0pt }, if number.len() > 9 and level == 1 { 58pt } else { (48pt, 18pt, 26pt).at(level) }, 1fr, 20pt),
      [],
      text(fill: grey, number),
      text(weight: if level == 1 { "semibold" } else { "regular" })[#title #leader],
      align(right + bottom, context str(locate(label(anchor)).page())),
    )))
  }
}
{% block style %}{% endblock %}

#let shows = (
  heading: show-heading,
  paragraph: node => if node.introduces { block(sticky: true, show-paragraph(node)) } else { show-paragraph(node) },
  bullets: node => list(..node.items.map(inline)),
  table: show-table,
  figure: show-figure,
)
#let show-all(stretches) = for stretch in stretches {
  let body = for node in stretch.blocks { shows.at(node.kind)(node) }
  if stretch.landscape { page(flipped: true, body) } else { body }
}

{% block title %}
#show-title()
{% endblock %}

#if setup.note != "" { show-paragraph((runs: setup.note, style: "warning")) }
{% block summary %}
#show-all(report.summary)
{% endblock %}

{% block contents %}
#if report.listings != () {
  if report.summary_apart { pagebreak(weak: true) }
  for listing in report.listings { show-listing(listing) }
  if report.contents_apart { pagebreak(weak: true) }
}
{% endblock %}

{% block body %}
#show-all(report.body)
{% endblock %}
