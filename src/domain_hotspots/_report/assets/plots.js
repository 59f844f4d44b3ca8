// The page's plots, drawn at the width that they have, so that their labels keep their size.
const MARGIN = { left: 52, right: 14, top: 22, bottom: 40 };
const LETTER_WIDTH = 6.6;
const MOST_NAMES = 16;
const decades = (digits) => [1, 10, 100, 1e3, 1e4, 1e5].flatMap((power) => digits.map((digit) => digit * power));
const [STEPS, ROOTS] = [decades([1, 2, 5]), decades([1, 2, 3, 5, 7])];

function shape(tag, attributes, ...children) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...present(children));
  return node;
}

const label = (x, y, text, more = {}) => shape("text", { x, y, "text-anchor": "middle", ...more }, text);
const line = (kind, points) => shape("polyline", { class: kind, points: points.join(" ") });
const tip = (text) => shape("title", {}, text);

// A scale from 0 to `most` onto pixels, with the round `ticks` that stand at least `gap` apart.
function scale({ most, root }, from, to, gap) {
  const bend = root ? Math.sqrt : (value) => value;
  const place = (value) => Math.round(10 * (from + ((to - from) * bend(value)) / bend(most || 1))) / 10;
  const isApart = (a, b) => Math.abs(place(a) - place(b)) >= gap;
  const step = STEPS.find((value) => isApart(value, 0)) ?? most;
  const round = root ? STEPS : Array.from({ length: Math.floor(most / step) + 1 }, (_, at) => at * step);
  place.ticks = root ? [most, 0] : [0];
  for (const value of round) if (value <= most && place.ticks.every((tick) => isApart(value, tick))) place.ticks.push(value);
  return place;
}

// `marks(x, y)` gives what lies within the axes. `track` pixels are kept free above the x axis.
function plot(id, axes, marks) {
  const node = $(id);
  node.redraw = () => {
    const { height = 260, track = 0 } = axes;
    const [width, floor] = [Math.max(node.clientWidth, 280), height - MARGIN.bottom];
    const x = scale(axes.x, MARGIN.left + 8, width - MARGIN.right, 46);
    const y = scale(axes.y, floor - track, MARGIN.top, 18);
    const middle = (floor - track + MARGIN.top) / 2;
    const frame = [
      line("axis", [MARGIN.left, MARGIN.top, MARGIN.left, y(0)]),
      line("axis", [x(0), floor, width - MARGIN.right, floor]),
      x.ticks.map((at) => [line("axis", [x(at), floor, x(at), floor + 4]), label(x(at), floor + 16, String(at))]),
      y.ticks.map((at) => [line("axis", [MARGIN.left - 4, y(at), MARGIN.left, y(at)]), label(MARGIN.left - 7, y(at) + 4, String(at), { "text-anchor": "end" })]),
      label((x(0) + width) / 2, height - 5, axes.x.title, { class: "title" }),
      label(-middle, 12, axes.y.title, { class: "title", transform: "rotate(-90)" }),
    ];
    const description = `${axes.y.title} against ${axes.x.title}`;
    node.replaceChildren(shape("svg", { width, height, role: "img", "aria-label": description }, frame, marks(x, y, width)));
  };
  node.redraw();
}

// Each point is { at, count, kind, tip }, and may have a `name`, be `chosen`, and `open` something.
function needles(points, x, y, width) {
  const stems = points.map((point) => `M${x(point.at)} ${y(0)}V${y(point.count)}`).join("");
  const isMarked = (point) => Number(point.kind !== "other") + Number(Boolean(point.chosen));
  const heads = [...points].sort((a, b) => isMarked(a) - isMarked(b)).map((point) => {
    const kind = `${point.kind} ${point.chosen ? "chosen" : ""} ${point.open ? "opens" : ""}`;
    const head = shape("circle", { class: kind, cx: x(point.at), cy: y(point.count), r: 2.2 + 1.8 * isMarked(point) }, tip(point.tip));
    head.onclick = point.open ?? null;
    return head;
  });
  return [shape("path", { class: "stems", d: stems }), heads, names(points, x, y, width)];
}

// The chosen point is named first, then the highest, each only where it hides no name or marked head.
function names(points, x, y, width) {
  const named = points.filter((point) => point.name);
  named.sort((a, b) => Boolean(b.chosen) - Boolean(a.chosen) || b.count - a.count);
  const taken = named.map((point) => ({ x: x(point.at), y: y(point.count) + 4, half: 2 }));
  return named.slice(0, MOST_NAMES).map((point) => {
    const half = (point.name.length * LETTER_WIDTH) / 2;
    const places = [[0, -10], [half + 9, 4], [-half - 9, 4]].map(([dx, dy]) => ({ x: x(point.at) + dx, y: y(point.count) + dy, half }));
    const isFree = (box) =>
      box.x - half > MARGIN.left &&
      box.x + half < width &&
      taken.every((other) => Math.abs(other.x - box.x) > other.half + half + 2 || Math.abs(other.y - box.y) > 12);
    const box = places.find(isFree) ?? (point.chosen && { ...places[0], x: Math.min(Math.max(places[0].x, MARGIN.left + half), width - half) });
    if (box) taken.push(box);
    return box && label(box.x, box.y, point.name, { class: point.chosen ? "name chosen" : "name" });
  });
}

function rootAxis(title, values) {
  const highest = largest(values);
  return { title: `${title} (square-root scale)`, most: ROOTS.find((value) => value >= highest) ?? highest, root: true };
}

const kindOf = (call) => (call.flags ? "flagged" : "hotspot");

function drawLollipop(gene, isChosen) {
  const points = mutatedSites(gene).map((site) => {
    const [call, member, name] = [hotspotAt(site), memberAt(site), `${site.letter}${site.residue}`];
    const leadsTo = call ?? member?.column;
    return {
      at: site.residue,
      count: site.count,
      kind: call ? kindOf(call) : member ? "member" : "other",
      chosen: isChosen(site),
      name: (leadsTo || isChosen(site)) && name,
      tip: `${name}: ${many(site.count, "patient")}`,
      open: leadsTo && (() => open(leadsTo)),
    };
  });
  const axes = {
    x: { title: `Residue of ${gene.protein}`, most: gene.length },
    y: rootAxis("Patients", points.map((point) => point.count)),
    height: 290,
    track: 28,
  };
  plot("lollipop", axes, (x, y, width) => {
    const longestFirst = [...gene.spans].sort((a, b) => b.end - b.start - (a.end - a.start));
    const boxes = longestFirst.map(({ start, end, domain_name: name, description }) => {
      const size = Math.max(x(end) - x(start), 1);
      const about = tip(`${[name, description].filter(Boolean).join(": ")}, residues ${start} to ${end}`);
      return [
        shape("rect", { class: "domain", x: x(start), y: y(0) + 4, width: size, height: 18 }, about),
        size > name.length * LETTER_WIDTH && label(x(start) + size / 2, y(0) + 17, name),
      ];
    });
    return [line("protein", [x(0), y(0) + 13, x(gene.length), y(0) + 13]), boxes, needles(points, x, y, width)];
  });
}

function drawProfile({ count, expected }, calls, chosen) {
  const points = count.map((seen, at) => {
    const call = calls.find((each) => each.position === at + 1);
    return {
      at: at + 1,
      count: seen,
      kind: call ? kindOf(call) : "other",
      chosen: call && call === chosen,
      name: call && siteName(call.sites[0]),
      tip: `Column ${at + 1}: ${many(seen, "mutation")}, ${expected[at]} expected`,
      open: call && (() => open(call)),
    };
  });
  const axes = { x: { title: "Domain column", most: count.length + 0.5 }, y: rootAxis("Mutations", [...count, ...expected]) };
  plot("profile", axes, (x, y, width) => {
    const steps = expected.map((mean, at) => [x(at + 0.5), y(mean), x(at + 1.5), y(mean)]);
    return [line("expected", [x(0.5), y(0), steps, x(count.length + 0.5), y(0)]), needles(points.filter((point) => point.count), x, y, width)];
  });
}

function drawHistogram(histogram) {
  const [counts, fitted, limits] = [histogram.counts, histogram.fitted, histogram.limits].map(records);
  const axes = {
    x: rootAxis("Mutations in a column", [...counts, ...limits].map((each) => each.count)),
    y: rootAxis("Columns", [...counts, ...fitted].map((each) => each.columns)),
  };
  plot("histogram", axes, (x, y, width) => [
    counts.map((each) => line(each.called ? "thick called" : "thick", [x(each.count), y(0), x(each.count), y(each.columns)])),
    line("fitted", fitted.map((each) => [x(each.count), y(each.columns)])),
    limits.map((each) => line("guide", [x(each.count), y(0), x(each.count), MARGIN.top])),
    limits.map((each) => label(Math.min(x(each.count), width - 26), 9 + 11 * each.row, each.label, { class: "name" })),
  ]);
}

function drawQq(points) {
  const [across, up] = [largest(data.qq.expected), largest(data.qq.observed)];
  const axes = {
    x: { title: "Expected −log₁₀ p", most: Math.max(across, 1) },
    y: { title: "Observed −log₁₀ p (20 at most)", most: Math.max(across, up, 1) },
    height: 300,
  };
  const kind = (point) => (point.mutations.endsWith("(control)") ? "member" : "hotspot");
  plot("qq", axes, (x, y) => [
    line("guide", [x(0), y(0), x(across), y(across)]),
    points.map((point) => shape("circle", { class: kind(point), cx: x(point.expected), cy: y(point.observed), r: 2.2 })),
  ]);
}
