// Charts with a row for each hotspot or cohort. A row is { name, target }, and more.
const [ROW, CELL] = [17, 26];
const WIDEST_NAME = 210;
// Among more patients, those with none of an oncoprint's hotspots would leave the rest no room.
const EVERY_PATIENT_UP_TO = 300;
const COHORT_COLOURS = [BLUE, AMBER, GREEN, PURPLE, SKY, INK, "#f0e442", GREY];

// The rows' names, and the `left` edge of what stands beside them.
function rowNames(rows, width, top = 0) {
  const names = rows.map((row) => shortened(row.name, Math.min(WIDEST_NAME, 0.38 * width)));
  const left = EDGE + largest(names.map((name) => lettering.width(name))) + 6;
  return { left, names: names.map((name, at) => endingAt(left - 6, top + at * ROW + 12, name)) };
}

function blue(depth) {
  const channels = [0, 90, 160].map((full) => Math.round(255 + (full - 255) * depth));
  return `rgb(${channels})`;
}

// Each row's `cells` follow `cohorts`, and are { patients, sequenced, called, target }.
// The groups "top" and "left" are the headings, which the page keeps in view.
function heatmap({ title, note, rows, cohorts, width }) {
  const headings = cohorts.map(({ name, patients }) => `${shortened(name, 130)} (${whole(patients)})`);
  const top = largest(headings.map((heading) => lettering.width(heading))) + 8;
  const { left, names } = rowNames(rows, width, top);
  const [right, bottom] = [left + cohorts.length * CELL, top + rows.length * ROW];
  const most = largest(rows.flatMap((row) => row.cells.map((cell) => cell.patients && cell.patients / cell.sequenced)));
  const cells = rows.flatMap((row, down) =>
    row.cells.map((cell, across) => {
      const said = cell.sequenced ? `${whole(cell.patients)} of ${many(cell.sequenced, "patient")} (${percent(cell.patients, cell.sequenced)})` : "not sequenced";
      return { ...cell, x: left + (across + 0.5) * CELL, y: top + (down + 0.5) * ROW, text: `${row.name} in ${cohorts[across].name}: ${said}` };
    }),
  );
  const unsequenced = (x, y) => lines([[[x - 5, y + 5], [x + 5, y - 5]]], GREY);
  const square = ({ x, y, patients, sequenced, called }) => {
    if (!patients) return !sequenced && unsequenced(x, y);
    const [share, depth] = [(100 * patients) / sequenced, 0.08 + 0.92 * Math.sqrt(patients / sequenced / most)];
    return [
      rectangle(x - CELL / 2 + 1, y - ROW / 2 + 1, CELL - 2, ROW - 2, blue(depth), { stroke: called > 0 && INK, "stroke-width": called > 0 && 1.5 }),
      centred(x, y + 3.5, share < 1 ? "<1" : Math.round(share), { "font-size": 10, fill: depth > 0.6 && "white" }),
    ];
  };
  const grid = [
    ...[...rows, null].map((_, at) => [[left, top + at * ROW], [right, top + at * ROW]]),
    ...[...cohorts, null].map((_, at) => [[left + at * CELL, top], [left + at * CELL, bottom]]),
  ];
  const marks = [
    lines(grid, PALE),
    cells.map(square),
    tag("g", { class: "left" }, rectangle(0, top, left - 1, bottom - top, "white"), names),
    tag("g", { class: "top" }, rectangle(0, 0, right, top - 1, "white"), headings.map((heading, at) => upright(left + (at + 0.5) * CELL + 4, top - 5, heading))),
  ];
  const key = [
    [SIGNS.box(blue(0.5)), "% of the patients sequenced"],
    cells.some((cell) => cell.called) && [SIGNS.box("white", { stroke: INK, "stroke-width": 1.5 }), "a hotspot in that cohort alone"],
    cells.some((cell) => !cell.sequenced) && [unsequenced, "not sequenced"],
  ];
  return chart({ title, note, key }, { width: Math.max(right + EDGE, Math.min(width, 560)), height: bottom + EDGE, marks, points: cells, stride: cohorts.length });
}

// A group is { size, cohort, states }: patients who are alike in every row, where a state is
// "2" for mutated, "1" for not mutated and "0" for not sequenced.
function oncoprint({ title, note, rows, groups, cohorts, width }) {
  const hasStrip = cohorts.length > 1 && cohorts.length <= COHORT_COLOURS.length;
  const top = hasStrip ? ROW : 0;
  const { left, names } = rowNames(rows, width, top);
  const count = (some) => sum(some.map((group) => group.size));
  const everyone = count(groups);
  const partial = groups.filter((group) => group.states.includes("0"));
  const order = (a, b) => (a < b) - (a > b);
  const shown = groups.filter((group) => everyone <= EVERY_PATIENT_UP_TO || group.states.includes("2"));
  const sorted = shown
    .map((group) => ({ ...group, mutated: group.states.replaceAll("0", "1") }))
    .sort((a, b) => order(a.mutated, b.mutated) || order(a.states, b.states) || a.cohort - b.cohort);
  const patients = count(shown);
  const x = scale({ most: patients }, left, width - 52, 50);
  function runs(valueOf) {
    const found = [];
    for (const group of sorted) {
      const last = found[found.length - 1];
      const value = valueOf(group);
      if (last?.value === value) last.size += group.size;
      else found.push({ value, start: last ? last.start + last.size : 0, size: group.size });
    }
    return found;
  }
  // One patient among thousands still gets a line that shows.
  const bar = ({ start, size }, y, height, fill) => rectangle(x(start), y, Math.max(x(start + size) - x(start), 0.5), height, fill);
  const points = [];
  const bands = rows.map((row, at) => {
    const [y, own] = [top + at * ROW, runs((group) => group.states[at])];
    const [hit, blind] = ["2", "0"].map((state) => own.filter((run) => run.value === state));
    const [carriers, sequenced] = [count(hit), everyone - count(partial.filter((group) => group.states[at] === "0"))];
    const text = `${row.name}: ${whole(carriers)} of ${many(sequenced, "patient")}`;
    points.push({ x: left, y: y + ROW / 2, text, target: row.target });
    return [
      rectangle(left, y + 1, x.to - left, ROW - 2, "#dfe3e8"),
      blind.map((run) => bar(run, y + 1, ROW - 2, "white")),
      hit.map((run) => bar(run, y + 1, ROW - 2, row.isRegion ? PURPLE : ORANGE)),
      words(x.to + 6, y + 12, percent(carriers, sequenced)),
    ];
  });
  const bottom = top + rows.length * ROW;
  const gaps = x(1) - x(0) >= 4 ? Array.from({ length: patients }, (_, at) => [[x(at), 0], [x(at), bottom]]) : [];
  const strip = hasStrip && [endingAt(left - 6, 11, "Cohort", { fill: SLATE }), runs((group) => group.cohort).map((run) => bar(run, 2, ROW - 7, COHORT_COLOURS[run.value]))];
  const key = [
    rows.some((row) => !row.isRegion) && [SIGNS.box(ORANGE), "mutated"],
    rows.some((row) => row.isRegion) && [SIGNS.box(PURPLE), "in-frame indel"],
    [SIGNS.box("#dfe3e8"), "not mutated"],
    partial.length > 0 && [SIGNS.box("white", { stroke: SILVER }), "not sequenced"],
    ...(hasStrip ? cohorts.map((name, at) => [SIGNS.box(COHORT_COLOURS[at]), name]) : []),
  ];
  const marks = [names, strip, bands, lines(gaps, "white"), xAxis(x, bottom + 3, patients < everyone ? `The ${whole(patients)} of ${whole(everyone)} patients with any of these` : "Patients")];
  return chart({ title, note, key }, { width, height: bottom + 3 + AXIS_HEIGHT, marks, points, stride: 1, isByRow: true });
}

// `draw(row, x, y)` gives the marks of one row, at its middle.
function rowChart(heading, { rows, width, axis, draw, behind }) {
  const { left, names } = rowNames(rows, width);
  const [x, bottom] = [scale(axis, left + 4, width - 28, 46), rows.length * ROW + 3];
  const marks = [names, behind?.(x, bottom), rows.map((row, at) => draw(row, x, (at + 0.5) * ROW)), xAxis(x, bottom, axis.title, axis.show)];
  const points = rows.map(({ text, target }, at) => ({ x: left, y: (at + 0.5) * ROW, text, target }));
  return chart(heading, { width, height: bottom + AXIS_HEIGHT, marks, points, stride: 1, isByRow: true });
}

// Each row's `sizes` follow `groups`.
function fates({ title, rows, groups, width }) {
  const colours = [BLUE, SKY, "#d3d8de", AMBER, ORANGE, INK];
  const draw = ({ sizes }, x, y) =>
    sizes.map((size, at) => {
      const [before, share] = [sum(sizes.slice(0, at)), size].map((part) => (100 * part) / sum(sizes));
      return size > 0 && rectangle(x(before), y - 6, x(share) - x(0), 12, colours[at]);
    });
  const said = ({ name, sizes }) => `${name}: ${present(sizes.map((size, at) => size > 0 && `${whole(size)} ${groups[at]}`)).join("; ") || "no row"}`;
  const axis = { most: 100, title: "Share of the rows read", show: (value) => `${value}%` };
  const key = groups.map((group, at) => [SIGNS.box(colours[at]), group]);
  return rowChart({ title, key }, { rows: rows.map((row) => ({ ...row, text: said(row) })), width, axis, draw });
}

function burden({ title, note, rows, width }) {
  const draw = ({ least, lower, median, upper, most }, x, y) => [
    lines([[[x(least), y], [x(most), y]]], SLATE),
    rectangle(x(lower), y - 5, x(upper) - x(lower), 10, SKY),
    rectangle(x(median) - 1, y - 6, 2, 12, INK),
  ];
  const said = (row) => `${row.name}: median ${whole(row.median)}, from ${whole(row.least)} to ${whole(row.most)}, in ${many(row.patients, "patient")}`;
  const axis = { most: roundedUp(largest(rows.map((row) => row.most))), bend: Math.log1p, ticks: [0, ...decades([1]), ...STEPS], title: "Mutations (log scale)" };
  const key = [[SIGNS.line(INK), "median"], [SIGNS.box(SKY), "middle half"], [SIGNS.line(SLATE, { "stroke-width": 1 }), "range"]];
  return rowChart({ title, note, key }, { rows: rows.map((row) => ({ ...row, text: said(row) })), width, axis, draw });
}

// Odds ratios with their intervals. What lies beyond the axis ends in an arrow.
function forest({ title, note, rows, groups, significant, width }) {
  const axis = { least: 0.01, most: 100, bend: Math.log, ticks: [1, 0.01, 100, 0.1, 10], show: String, title: "Odds ratio (log scale)" };
  const draw = ({ ratio, low, high, isSignificant }, x, y) => {
    const colour = !isSignificant ? GREY : ratio > 1 ? ORANGE : BLUE;
    const within = (value) => x(Math.min(Math.max(value, axis.least), axis.most));
    const arrow = (tip, back) => [[tip + back, y - 3], [tip, y], [tip + back, y + 3]];
    const strokes = [[[within(low), y], [within(high), y]], low < axis.least && arrow(x.from, 5), high > axis.most && arrow(x.to, -5)];
    return [lines(strokes.filter(Boolean), colour), ratio >= axis.least && ratio <= axis.most && dot(x(ratio), y, 3.5, colour)];
  };
  const behind = (x, bottom) => lines([[[x(1), 0], [x(1), bottom]]], SLATE, DASHED);
  const key = [[SIGNS.dot(ORANGE), `commoner in ${groups[0]}`], [SIGNS.dot(BLUE), `commoner in ${groups[1]}`], [SIGNS.dot(GREY), `not significant (${significant})`]];
  return rowChart({ title, note, key }, { rows, width, axis, draw, behind });
}
