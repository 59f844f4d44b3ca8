# The Vega-Lite specifications of figures/. Each names the datasets that it is drawn from.
# The colours are Okabe and Ito's, which survive colour blindness.
config:
  font: Liberation Sans, Arial, sans-serif
  view: { stroke: null }
  axis: { labelFontSize: 11, titleFontSize: 12, titleFontWeight: normal, gridColor: "#eceef1" }
  legend:
    { orient: top, labelFontSize: 11, titleFontWeight: normal, offset: 24, symbolOpacity: 1,
      columnPadding: 32 }
  title: { anchor: start, fontSize: 14 }

charts:
  profile:
    height: 240
    data: { name: columns }
    encoding:
      x:
        { field: position, type: quantitative, title: Domain column,
          scale: { nice: false, zero: false, padding: 14 }, axis: { grid: false, tickMinStep: 1 } }
    layer:
      - mark: { type: area, interpolate: step, opacity: 0.55 }
        encoding:
          y:
            { field: expected, type: quantitative, title: Mutations (square-root scale),
              scale: { type: sqrt }, axis: &roots
                { values: [0, 1, 2, 5, 10, 20, 50, 100, 200, 500, 1000, 2000, 5000, 10000],
                  tickCount: 20, labelOverlap: greedy, labelSeparation: 4, format: d, grid: false } }
          color:
            datum: expected
            scale: { domain: [expected, observed, hotspot], range: ["#56b4e9", "#59636e", "#d55e00"] }
      - transform: [{ calculate: "datum.hotspot ? 'hotspot' : 'observed'", as: kind }]
        mark: { type: rule, strokeWidth: 1.2 }
        encoding:
          y: { field: count, type: quantitative }
          color: { field: kind, title: null }
      - mark: { type: line, interpolate: step, color: "#56b4e9", strokeWidth: 1 }
        encoding: { y: { field: expected, type: quantitative } }
      - data: { name: calls }
        mark: { type: circle, color: "#d55e00", size: 55, opacity: 1 }
        encoding: { y: { field: count, type: quantitative } }
      - data: { name: calls }
        mark: { type: text, dy: -11, fontSize: 11 }
        encoding: { y: { field: count, type: quantitative }, text: { field: label } }

  histogram:
    height: 220
    data: { name: counts }
    encoding:
      x:
        { field: count, type: quantitative, title: Mutations in a column (square-root scale),
          scale: { type: sqrt, nice: false, padding: 10 }, axis: *roots }
    layer:
      - transform: [{ calculate: "datum.called ? 'two-stage call' : 'not called'", as: kind }]
        mark: { type: bar, width: 4 }
        encoding:
          y:
            { field: columns, type: quantitative, title: Columns (square-root scale),
              scale: { type: sqrt }, axis: *roots }
          color:
            field: kind
            title: null
            scale:
              domain: [not called, two-stage call, fitted null]
              range: ["#8c96a0", "#d55e00", "#0072b2"]
      - data: { name: fitted }
        mark: { type: line }
        encoding: { y: { field: columns, type: quantitative }, color: { datum: fitted null } }
      - data: { name: limits }
        mark: { type: rule, strokeDash: [4, 3] }
      - data: { name: limits }
        mark: { type: text, align: left, dx: 4, y: { expr: datum.row * 14 + 8 } }
        encoding: { text: { field: label } }

  lollipop:
    height: 220
    encoding:
      x:
        { field: residue, type: quantitative, title: Residue, scale: { nice: false },
          axis: { grid: false, offset: 26, tickMinStep: 1, tickCount: 8 } }
    layer:
      - data: { name: protein }
        mark: { type: rule, color: "#8c96a0", strokeWidth: 4, y: 233 }
        encoding: { x2: { field: end } }
      - data: { name: domains }
        mark: { type: rect, color: "#a9d8f2", stroke: "#0072b2", strokeWidth: 0.5, y: 224, y2: 242 }
        encoding:
          x2: { field: end }
      - data: { name: domains }
        mark:
          { type: text, y: 233, align: left, dx: 3, fontSize: 10,
            limit: { expr: "max(scale('x', datum.end) - scale('x', datum.residue) - 4, 1)" } }
        encoding: { text: { field: name } }
      - data: { name: residues }
        mark: { type: rule, color: "#b6bec7" }
        encoding:
          y:
            { field: count, type: quantitative, title: Patients (square-root scale),
              scale: { type: sqrt }, axis: *roots }
      - data: { name: residues }
        mark: { type: circle, opacity: 1, size: 32 }
        encoding:
          y: { field: count, type: quantitative }
          color:
            { field: kind, title: null,
              scale:
                { domain: [hotspot, in a hotspot column, other],
                  range: ["#d55e00", "#0072b2", "#8c96a0"] } }
      - data: { name: labels }
        mark: { type: text, dy: -10, fontSize: 11 }
        encoding: { y: { field: count, type: quantitative }, text: { field: label } }

  heatmap:
    width: { step: 24 }
    height: { step: 17 }
    data: { name: cells }
    encoding:
      x: { field: cohort, type: nominal, title: Cohort, axis: { labelAngle: -55, labelLimit: 120 } }
      y:
        { field: hotspot, type: nominal, sort: null, title: Hotspot,
          axis: { labelLimit: 230 } }
    layer:
      - mark: { type: rect, stroke: white }
        encoding:
          color:
            { field: percent, type: quantitative, title: "% of the patients sequenced",
              scale: { type: sqrt, scheme: blues, zero: true }, legend: { titleLimit: 220 } }
      - transform: [{ filter: datum.called }]
        mark: { type: circle, color: "#e69f00", stroke: black, strokeWidth: 0.5, size: 30, opacity: 1 }

  fates:
    height: { step: 15 }
    data: { name: rows }
    mark: { type: bar }
    encoding:
      y: { field: cohort, type: nominal, title: Cohort, axis: { labelLimit: 120 } }
      x: { field: rows, type: quantitative, stack: normalize, title: Share of the rows read,
           axis: { tickCount: 5 } }
      order: { field: order }
      color:
        field: fate
        title: null
        legend: { columns: 2 }
        scale:
          domain:
            ["counted, in a domain column", "counted, elsewhere", another class, failed the filter,
             not placed, set aside]
          range: ["#0072b2", "#56b4e9", "#d3d8de", "#e69f00", "#d55e00", "#000000"]

  burden:
    height: { step: 15 }
    data: { name: rows }
    encoding:
      y: { field: cohort, type: nominal, title: Cohort, sort: null, axis: { labelLimit: 120 } }
    layer:
      - mark: { type: rule, color: "#59636e" }
        encoding:
          x:
            { field: least, type: quantitative, title: Mutations per tumour (log scale),
              scale: { type: symlog }, axis: { values: [0, 1, 10, 100, 1000, 10000, 100000] } }
          x2: { field: most }
      - mark: { type: bar, color: "#56b4e9", height: 9 }
        encoding: { x: { field: lower, type: quantitative }, x2: { field: upper } }
      - mark: { type: tick, color: black, thickness: 2, size: 11 }
        encoding: { x: { field: median, type: quantitative } }

  qq:
    height: 280
    data: { name: rows }
    encoding:
      x: { field: expected, type: quantitative, title: Expected −log₁₀ p }
    layer:
      - mark: { type: line, color: "#8c96a0", strokeDash: [4, 3], strokeWidth: 1 }
        encoding: { y: { field: expected, type: quantitative, title: Observed −log₁₀ p (20 at most) } }
      - mark: { type: point, size: 22, strokeWidth: 1.2, opacity: 0.8 }
        encoding:
          y: { field: observed, type: quantitative }
          color: { field: mutations, title: null, scale: { range: ["#d55e00", "#0072b2"] } }
          shape: { field: mutations, title: null }
