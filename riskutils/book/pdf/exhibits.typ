// Figures and tables, with their captions.

#import "style.typ": *

#let floating = json("floating.json")
#let space = 15pt

#let caption(number, words, anchors) = block(sticky: true, below: 0.75em, width: 100%, {
  set text(font: sans, size: 9.2pt)
  set par(justify: false, leading: 0.5em)
  anchors
  if number != "" { text(fill: navy, weight: bold, number) + h(0.7em) }
  words
})

// An exhibit in one piece. It reports where it was due and where it landed, for floats.py.
#let whole(key, kind, body) = {
  let landing = key + " lands"
  place(context [#metadata((
    key: key,
    kind: kind,
    page: here().page(),
    room: (margin.top + text-height - here().position().y).pt(),
    lands: query(label(landing)).map(mark => mark.location().page()).at(0, default: 0),
  ))<exhibit-place>])
  let piece = block(breakable: false, width: 100%, above: space, below: space, {
    place(anchor(landing))
    body
  })
  if key in floating { place(top, float: true, clearance: space + 3pt, piece) } else { piece }
}

#let figure-exhibit(key, number, words, anchors, picture) = whole(key, "figure", {
  caption(number, words, anchors)
  block(above: 0pt, inset: (top: 3pt), stroke: (top: 0.4pt + pale), picture)
})

#let tones = (
  good: (rgb("#146c53"), rgb("#e6f3ec")),
  warn: (rgb("#7a5c00"), rgb("#fbf2d0")),
  bad: (rgb("#a52a1d"), rgb("#fbe6e3")),
)
#let cell-size = 8.8pt
#let padding = 4pt

#let styled(cell) = if "strong" in cell.kinds or "head" in cell.kinds {
  text(weight: bold, cell.body)
} else { cell.body }

// Column widths, and the factor by which the type must shrink for the table to fit `room`.
// Headers wrap first, then the longest cells, and only then does the type shrink.
#let fit(data, room) = {
  let width(body) = measure(text(size: cell-size, body)).width + 2 * padding + 0.1pt
  let widest(bodies) = calc.max(2 * padding, ..bodies.map(width))
  let columns = range(data.words.len())
  let word = data.words.map(words => widest(words.map(each => text(weight: bold, each))))
  let entry = columns.map(i => calc.max(word.at(i), widest(data.body.map(row => styled(row.at(i))))))
  let short = columns.map(i => if entry.at(i) < 0.24 * room { entry.at(i) } else {
    calc.max(word.at(i), 0.16 * room)
  })
  let labels = data.head.at(-1, default: data.body.at(0, default: ()))
  let line = entry.zip(labels).map(((least, label)) => calc.max(least, width(styled(label))))

  if word.sum() >= room { return (word.map(each => each * (room / word.sum())), room / word.sum()) }
  let steps = (word, short, entry, line)
  for (tight, loose) in steps.windows(2) {
    if loose.sum() > room {
      let share = (room - tight.sum()) / (loose.sum() - tight.sum())
      return (tight.zip(loose).map(((a, b)) => a + share * (b - a)), 1)
    }
  }
  (line.map(each => each + (room - line.sum()) / line.len()), 1)
}

#let table-cell(each) = {
  let tone = each.kinds.find(kind => kind in tones)
  let (colour, wash) = if tone == none { (ink, none) } else { tones.at(tone) }
  let side = if "group" in each.kinds { center } else if "number" in each.kinds { right } else { left }
  let body = text(fill: colour, styled(each))
  if "group" in each.kinds {
    body = block(width: 100%, outset: (bottom: 3pt), stroke: (bottom: 0.4pt + grey), body)
  }
  let level = if "head" in each.kinds { bottom } else { top }
  table.cell(colspan: each.span, align: side + level, fill: wash, breakable: false, body)
}

#let ruled(data, room) = {
  let (widths, factor) = fit(data, room)
  set text(size: cell-size * factor)
  let heads = data.head.len()
  table(
    columns: widths,
    inset: (x: padding * factor, y: 3.4pt),
    stroke: (_, y) => if y > heads { (top: 0.25pt + pale) },
    table.header(
      table.hline(stroke: 0.8pt + navy),
      ..data.head.flatten().map(table-cell),
      table.hline(stroke: 0.4pt + navy),
    ),
    ..data.body.flatten().map(table-cell),
    table.hline(stroke: 0.8pt + navy),
  )
}

#let table-exhibit(key, number, words, anchors, data) = {
  set text(font: sans, hyphenate: false)
  set par(justify: false, leading: 0.45em)
  context {
    let body = {
      if words != none { caption(number, words, anchors) } else { anchors }
      block(above: 0pt, layout(region => ruled(data, region.width)))
    }
    if measure(body, width: text-width).height < 0.55 * text-height { whole(key, "table", body) } else {
      block(above: space, below: space, body)
    }
  }
}
