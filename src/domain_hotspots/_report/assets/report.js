// Names come from users' files, so they reach the page only as text nodes.
const data = JSON.parse(document.getElementById("data").textContent);
const $ = (id) => document.getElementById(id);
const drawings = new Map();
const order = { key: null, sign: 1 };
let chosen = null;

function element(tag, properties, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

const cell = (className, ...children) => element("td", { className }, ...children);
const whole = (number) => number.toLocaleString("en");
const rounded = (number) => (number >= 100 ? whole(Math.round(number)) : number.toPrecision(2));
const level = (q) => (q <= 1e-300 ? "<1e-300" : q < 0.001 ? q.toExponential(0) : q.toFixed(3));
const many = (number, noun) => `${whole(number)} ${noun}${number === 1 ? "" : "s"}`;
const first = (list, number) => list.split("; ").slice(0, number);
const unbroken = (items) =>
  items.flatMap((item, at) => [at ? "; " : "", element("span", { className: "item" }, item)]);
const flagsOf = (hotspot) => hotspot.flags.split(";").filter(Boolean);
const words = () => $("search").value.toLowerCase().split(/\s+/).filter(Boolean);
const isSought = (gene) => words().includes(gene.toLowerCase());

function rows(columns) {
  const names = Object.keys(columns);
  return (columns[names[0]] ?? []).map((_, row) =>
    Object.fromEntries(names.map((name) => [name, columns[name][row]])),
  );
}

// A chart with no width of its own takes the page's, for which Vega-Lite wants a height in pixels.
function fitted(own, chart) {
  if (own.width) return own;
  const { step } = own.height;
  const height = step ? step * new Set(chart[own.data.name][own.encoding.y.field]).size : own.height;
  return { ...own, height, width: "container", autosize: { type: "fit-x", contains: "padding" } };
}

// Each drawing waits for the one that it replaces, so the last choice is the one that stays.
function draw(id, kind, chart, onClick) {
  const datasets = Object.fromEntries(Object.entries(chart).map(([name, c]) => [name, rows(c)]));
  const specification = { ...fitted(data.charts[kind], chart), config: data.config, datasets };
  const redraw = async (before) => {
    await new Promise((resume) => setTimeout(resume)); // Between charts the page answers to the reader.
    before?.finalize();
    if (!Object.values(datasets).some((each) => each.length)) {
      $(id).replaceChildren(element("p", { className: "note" }, "There is nothing to draw."));
      return null;
    }
    const options = { actions: false, renderer: "svg" };
    const result = await vegaEmbed($(id), specification, options);
    result.view.addEventListener("click", (_, item) => item?.datum && onClick?.(item.datum));
    return result;
  };
  drawings.set(id, (drawings.get(id) ?? Promise.resolve()).then(redraw));
}

function matching() {
  const [evidence, flagged] = [$("evidence").value, $("flagged").value];
  const found = data.hotspots.filter(
    (h) =>
      words().every((word) => h.text.includes(word)) &&
      (!evidence || h.evidence === evidence) &&
      (!flagged || (flagged === "yes") === Boolean(h.flags)),
  );
  const { key, sign } = order;
  const compare = (a, b) => (typeof a === "string" ? a.localeCompare(b) : a - b);
  return key ? found.sort((a, b) => sign * compare(a[key], b[key])) : found;
}

function catalogueRow(h) {
  const flags = () =>
    flagsOf(h).map((flag) => element("span", { className: "flag", title: data.flags[flag] }, flag));
  // A gene that was searched for may be far from leading, and should still be seen.
  const sought = h.members.slice(3).filter(([gene]) => isSought(gene));
  const others = sought.map(([gene, , residue, count]) => `${gene} ${residue} ${count}`);
  const leading = [...first(h.leading_residues, 3), ...others];
  const open = () => {
    openHotspot(h);
    $("domain").scrollIntoView();
  };
  return element(
    "tr",
    { tabIndex: 0, hotspot: h, onclick: open, onkeydown: (event) => event.key === "Enter" && open() },
    cell("", element("span", { className: "link", title: h.domain }, h.domain_name)),
    cell("number", h.position),
    cell("number", whole(h.count)),
    cell("number wide", rounded(h.expected)),
    cell("number wide", level(h.q_value)),
    cell("text", ...unbroken(leading), " ", element("span", { className: "narrow" }, ...flags())),
    cell("number wide", h.genes),
    cell("text wide", ...unbroken(first(h.cohorts, 2))),
    cell("wide", h.evidence),
    cell("wide", h.two_stage ? "yes" : "no"),
    cell("text wide", ...flags().flatMap((flag) => [flag, " "])),
  );
}

function showCatalogue() {
  const found = matching();
  $("hotspots").tBodies[0].replaceChildren(...found.map(catalogueRow));
  $("matches").textContent = `${whole(found.length)} of ${many(data.hotspots.length, "hotspot")}`;
  markChosen();
}

function markChosen() {
  for (const row of $("hotspots").tBodies[0].rows) row.classList.toggle("chosen", row.hotspot === chosen);
}

function sortBy(button) {
  order.sign = order.key === button.dataset.key ? -order.sign : 1;
  order.key = button.dataset.key;
  for (const header of $("hotspots").tHead.rows[0].cells) header.removeAttribute("aria-sort");
  button.parentNode.setAttribute("aria-sort", order.sign > 0 ? "ascending" : "descending");
  showCatalogue();
}

function openHotspot(hotspot) {
  const siblings = data.hotspots.filter((h) => h.domain === hotspot.domain);
  if (chosen?.domain !== hotspot.domain) showDomain(hotspot.domain, siblings);
  chosen = hotspot;
  markChosen();
  const chip = (h) =>
    element(
      "button",
      { className: "chip", ariaPressed: String(h === hotspot), onclick: () => openHotspot(h) },
      `${h.position}: ${h.members[0][0]} ${h.members[0][2]}`,
    );
  $("chips").replaceChildren("Hotspot columns", ...siblings.map(chip));
  showColumn(hotspot);
  showGene((hotspot.members.find(([gene]) => isSought(gene)) ?? hotspot.members[0])[1]);
}

function showDomain(accession, hotspots) {
  const domain = data.domains[accession];
  $("domain-title").textContent = `${domain.name} (${accession})`;
  draw("profile", "profile", domain.profile, ({ position }) => {
    const clicked = hotspots.find((h) => h.position === position);
    if (clicked) openHotspot(clicked);
  });
  $("paper-text").textContent =
    domain.status === "ok"
      ? "The published procedure treats all columns alike. It fits a null to the counts up to C, " +
        "and calls every count from D on, or with a low local FDR. Here it calls " +
        `${domain.two_stage} of ${domain.columns} columns.`
      : `The published procedure could not fit this domain: ${domain.status.replaceAll("_", " ")}.`;
  draw("histogram", "histogram", domain.histogram);
}

function showColumn(h) {
  $("column-title").textContent = `Column ${h.position}`;
  $("column-text").replaceChildren(
    `${many(h.count, "mutation")} in ${many(h.genes, "gene")}, where ${rounded(h.expected)} ` +
      `would be expected (q ${h.q_value > 1e-300 ? "= " : ""}${level(h.q_value)}). `,
    ...flagsOf(h).flatMap((flag) => [element("span", { className: "flag" }, flag), `${data.flags[flag]}. `]),
  );
  const most = Math.max(...h.members.flatMap((member) => member.at(-1)));
  $("alignment").tBodies[0].replaceChildren(...h.members.map((member) => memberRow(member, most)));
  const hidden = h.residues - h.members.length;
  $("more-members").textContent = hidden ? `hotspot_residues.tsv has ${whole(hidden)} more.` : "";
  draw("changes", "changes", h.changes);
  draw("by-cohort", "cohorts", h.by_cohort);
}

function memberRow([gene, protein, residue, count, rare, changes, letters, counts], most) {
  const sequence = [...letters].map((letter, place) => {
    const away = Math.abs(place - data.flank);
    const className = away === 0 ? "centre" : away > 3 ? "wide" : "";
    const node = element("span", { className, title: many(counts[place], "patient") }, letter);
    node.style.background = `rgb(230 120 30 / ${(0.85 * Math.log1p(counts[place])) / Math.log1p(most)})`;
    return node;
  });
  const open = () => {
    showGene(protein);
    $("gene").scrollIntoView();
  };
  return element(
    "tr",
    { className: isSought(gene) ? "chosen" : "" },
    cell("", protein in data.genes ? element("button", { className: "link", onclick: open }, gene) : gene),
    cell("", residue, rare ? element("span", { className: "rare" }, "rare") : ""),
    cell("number", whole(count)),
    cell("sequence", ...sequence),
    cell("", changes),
  );
}

function showGene(protein) {
  const gene = data.genes[protein];
  if (!gene) return;
  $("genes").value = protein;
  $("gene-title").textContent = `${gene.gene} (${protein})`;
  draw("lollipop", "lollipop", gene.lollipop);
}

if (data.hotspots.length) {
  for (const h of data.hotspots) {
    h.text = [h.domain, h.domain_name, h.all_genes, h.leading_residues, h.cohorts].join(" ").toLowerCase();
  }
  for (const id of ["search", "evidence", "flagged"]) $(id).oninput = showCatalogue;
  for (const button of $("hotspots").querySelectorAll("th button")) button.onclick = () => sortBy(button);
  const options = Object.entries(data.genes).map(([protein, { gene }]) => new Option(gene, protein));
  $("genes").append(...options.sort((a, b) => a.text.localeCompare(b.text)));
  $("genes").onchange = () => showGene($("genes").value);
  showCatalogue();
  openHotspot(data.hotspots[0]);
}
for (const [kind, chart] of Object.entries(data.overview)) if ($(kind)) draw(kind, kind, chart);
