// The two catalogues as tables: filtered, sorted, by cohort, and as a file.
const FIRST_ROWS = 150;
const share = (call) => call.patients / call.sequenced;
const leadingCohorts = (call) =>
  unbroken(call.cohorts.slice(0, 2).map((each) => `${each.name} ${whole(each.patients)} (${percent(each.patients, each.sequenced)})`));
const firstTwo = (list) => unbroken(list.length > 2 ? [list[0], `${list[1]}; …`] : list);
const alsoNumbered = (call) => items(call.also_numbered).map((number) => `${call.ref_aa}${number}`).join(", ");

// A residue that was searched for may be far from leading, and should still be seen.
function leadingResidues(call, query) {
  const leading = call.sites.slice(0, 3).filter((site) => site.count);
  const sought = query.named.length || query.change ? soughtSites(call, query) : [];
  const others = sought.length < call.sites.filter((site) => site.count).length ? sought.slice(0, 3) : [];
  return unbroken([...new Set([...leading, ...others])].map((site) => `${siteName(site)} (${site.count})`));
}

const field = (key, title, className, show, value = (call) => call[key]) => ({ key, title, className, show, value });
const STATISTICS = [
  field("patients", "Patients", "number", (call) => whole(call.patients)),
  field("share", "Share", "number wide", (call) => percent(call.patients, call.sequenced), share),
  field("expected", "Expected", "number wide", (call) => rounded(call.expected)),
  field("q_value", "q", "number wide", (call) => level(call.q_value)),
];
const COHORTS = field("cohorts", "Leading cohorts", "text wide", leadingCohorts, (call) => call.cohorts[0].name);
const NOTES = field("flags", "Notes", "text wide", badges, (call) => `${call.flags} ${call.known}`);
const onPhones = (call) => span("narrow", " ", badges(call));
const EXPORTED = ["patients", "sequenced", "cohorts", "flags", "known"];
const TABLES = {
  residues: {
    calls: residues,
    noun: "residue",
    file: "protein_hotspots",
    exported: ["gene", "protein", "residue", "ref_aa", "count", "expected", "lfdr", "q_value", "domain", "domain_name", "position", "changes", "also_numbered", ...EXPORTED],
    fields: [
      field("name", "Residue", "name", (call) => [span("link", call.name), call.also_numbered && span("note item", ` or ${alsoNumbered(call)}`)]),
      ...STATISTICS,
      field("changes", "Changes", "text", (call) => [firstTwo(items(call.changes)), onPhones(call)]),
      ...(data.cohorts.length > 1 ? [COHORTS] : []),
      field("domain_name", "Domain column", "name wide", (call) => (call.column ? linkTo(call.column) : span("note", "none"))),
      NOTES,
    ],
  },
  columns: {
    calls: columns,
    noun: "domain column",
    file: "hotspots",
    exported: ["domain", "domain_name", "position", "evidence", "count", "expected", "q_value", "leading_residues", "genes", "two_stage", ...EXPORTED],
    fields: [
      field("name", "Domain column", "name", (call) => span("link", call.name)),
      ...STATISTICS,
      field("leading_residues", "Leading residues", "text", (call, query) => [leadingResidues(call, query), onPhones(call)]),
      field("genes", "Genes", "number wide", (call) => whole(call.genes)),
      ...(data.cohorts.length > 1 ? [COHORTS] : []),
      field("evidence", "Evidence", "wide", (call) => call.evidence),
      NOTES,
    ],
  },
};

const tableName = () => (Object.hasOwn(TABLES, view.table) ? view.table : residues.length || !columns.length ? "residues" : "columns");
const searched = (table, query) => table.calls.filter((call) => !query.terms.length || soughtSites(call, query).length);

function filtered(table, calls) {
  const kept = calls.filter(
    (call) =>
      (!view.flags || (view.flags === "yes") === Boolean(call.flags)) &&
      (!view.known || !call.known || call.known === view.known) &&
      (!view.evidence || !call.evidence || call.evidence === view.evidence),
  );
  const value = table.fields.find(({ key }) => key === view.sort.replace(/^-/, ""))?.value;
  const compare = (a, b) => (typeof a === "string" ? a.localeCompare(b, "en", { numeric: true }) : a - b);
  return value ? kept.sort((a, b) => (view.sort.startsWith("-") ? -1 : 1) * compare(value(a), value(b))) : kept;
}

function showTable(table, calls, query, chosen, most = FIRST_ROWS) {
  const fields = table.fields.filter((each) => each !== NOTES || table.calls.some((call) => call.flags || call.known));
  const header = ({ key, title, className }) => {
    const ariaSort = { [key]: "ascending", [`-${key}`]: "descending" }[view.sort] ?? null;
    const [first, second] = ["patients", "share", "genes"].includes(key) ? [`-${key}`, key] : [key, `-${key}`];
    return element("th", { className, ariaSort }, button("", title, () => go({ sort: view.sort === first ? second : first })));
  };
  const row = (call) =>
    element(
      "tr",
      {
        className: chosen.includes(call) ? "chosen" : "",
        tabIndex: 0,
        onclick: () => open(call),
        onkeydown: (event) => event.key === "Enter" && event.target === event.currentTarget && open(call),
      },
      fields.map(({ className, show }) => cell(className, show(call, query))),
    );
  fill("hotspots", element("thead", {}, element("tr", {}, fields.map(header))), element("tbody", {}, calls.slice(0, most).map(row)));
  fill("more-rows", calls.length > most && button("link", `Show all ${whole(calls.length)} rows`, () => showTable(table, calls, query, chosen, Infinity)));
  $("listing").hidden = !calls.length;
  if (most < Infinity) scrollToChosen($("listing"));
}

function showHeatmap(calls) {
  const shown = calls.slice(0, data.heatmapRows);
  const most = largest(shown.flatMap((call) => call.cohorts.map((each) => each.patients / each.sequenced)));
  const square = (call, name, cohort) => {
    const [, patients = 0, sequenced, called] = call.by_cohort.find(([each]) => each === cohort) ?? [];
    if (sequenced === 0) return element("td", { className: "unsequenced", title: `${name}: not sequenced here` }, "/");
    if (!patients) return element("td", { title: `${name}: no patient` });
    const title = `${name}: ${whole(patients)} of ${many(sequenced, "patient")}`;
    const depth = Math.sqrt(patients / sequenced / most);
    const node = element("td", { title, className: called ? "called" : "" }, patients / sequenced < 0.01 ? "<1" : Math.round((100 * patients) / sequenced));
    Object.assign(node.style, { background: `rgb(0 90 160 / ${depth})`, color: depth > 0.55 ? "white" : "" });
    return node;
  };
  const row = (call) => element("tr", {}, element("th", {}, linkTo(call)), data.cohorts.map((name, cohort) => square(call, name, cohort)));
  const header = element("tr", {}, element("th", {}, "Hotspot"), data.cohorts.map((name) => element("th", { title: name }, span("upright", name))));
  fill("heatmap", element("thead", {}, header), element("tbody", {}, shown.map(row)));
}

// As in the run's own tables, an apostrophe goes before what a spreadsheet would run as a formula.
function inert(value) {
  if (typeof value !== "string") return String(value);
  const text = value.replace(/[\t\r\n]/g, " ").replace(/^(?=\s*(?:[=@]|[+-].*[^\d.]))/, "'");
  return text.includes('"') ? `"${text.replaceAll('"', '""')}"` : text;
}

function exportTable(table, calls) {
  const names = table.exported.filter((name) => name !== "known" || $("known"));
  const row = (call) => {
    const cohorts = call.cohorts.map((each) => `${each.name} ${each.patients}/${each.sequenced}`).join("; ");
    return names.map((name) => inert({ ...call, cohorts, position: call.position || "" }[name]));
  };
  const text = [names, ...calls.map(row)].map((cells) => `${cells.join("\t")}\n`).join("");
  const href = URL.createObjectURL(new Blob([text], { type: "text/tab-separated-values" }));
  element("a", { href, download: `${table.file}.filtered.tsv` }).click();
}
