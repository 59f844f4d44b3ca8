// The run's tables as objects, and the view, which the address keeps.
const data = JSON.parse($("data").textContent);

function records(dataset) {
  const names = Object.keys(dataset);
  return (dataset[names[0]] ?? []).map((_, row) => {
    const record = {};
    for (const name of names) record[name] = dataset[name][row];
    return record;
  });
}

const { residues, columns } = data;
const [genes, domains] = [records(data.genes), records(data.domains)];
const geneOf = new Map(genes.map((gene) => [gene.protein, gene]));
const domainOf = new Map(domains.map((domain) => [domain.domain, domain]));

let packedRows = 0;
for (const gene of genes) {
  Object.assign(gene, { firstRow: packedRows, hotspots: [], members: [], spans: [] });
  packedRows += gene.mutated;
}
for (const each of records(data.spans)) genes[each.protein].spans.push({ ...each, ...domains[each.domain] });

// A site is a residue of a gene: { gene, residue, letter, count }, and `changes` if they are known.
for (const column of columns) {
  column.id = `${column.domain}:${column.position}`;
  column.name = `${column.domain_name} ${column.position}`;
  column.sites = records(column.homologues).map((site) =>
    Object.assign(site, {
      column,
      gene: genes[site.protein],
      letter: site.letters[data.flank],
      support: data.support[site.support],
    }),
  );
  for (const site of column.sites) site.gene.members.push(site);
}
const columnOf = new Map(columns.map((column) => [column.id, column]));
for (const call of residues) {
  const gene = genes[call.gene_index];
  call.id = `${call.protein}:${call.residue}`;
  call.name = `${call.gene} ${call.ref_aa}${call.residue}`;
  call.column = columnOf.get(`${call.domain}:${call.position}`);
  call.domain_name = call.column?.domain_name ?? "";
  call.sites = [{ gene, residue: call.residue, letter: call.ref_aa, count: call.count, changes: call.changes }];
  gene.hotspots.push(call);
}
const residueOf = new Map(residues.map((call) => [call.id, call]));
for (const call of [...residues, ...columns]) {
  call.cohorts = call.by_cohort
    .filter(([, patients]) => patients)
    .map(([cohort, patients, sequenced, called]) => ({ name: data.cohorts[cohort], patients, sequenced, called }));
}

const exceptions = once(() => {
  const { counts, numbers } = data.mutated;
  const others = new Map();
  numbers.row.forEach((row, at) => others.set(row, [...(others.get(row) ?? []), numbers.number[at]]));
  return { counts: new Map(counts.row.map((row, at) => [row, counts.count[at]])), others };
});

// Every mutated site of a gene. `numbers` are the other numbers that the input gave it.
const mutatedSites = once((gene) => {
  const { counts, others } = exceptions();
  const sites = [];
  for (let row = gene.firstRow, residue = 0; row < gene.firstRow + gene.mutated; row++) {
    residue += data.mutated.step[row];
    sites.push({ gene, residue, letter: data.mutated.letters[row], count: counts.get(row) ?? 1, numbers: others.get(row) ?? [] });
  }
  return sites;
});
const otherNumbers = (site) => mutatedSites(site.gene).find((each) => each.residue === site.residue)?.numbers ?? [];
const hotspotAt = (site) => residueOf.get(`${site.gene.protein}:${site.residue}`);
const memberAt = (site) => site.gene.members.find((member) => member.residue === site.residue);
const siteName = (site) => `${site.gene.gene} ${site.letter}${site.residue}`;

const VIEW = ["q", "table", "flags", "known", "evidence", "sort", "residue", "column", "gene", "at"];
const view = {};

function readAddress() {
  const address = new URLSearchParams(location.hash.slice(1));
  for (const key of VIEW) view[key] = address.get(key) ?? "";
}

// A choice that leads to another section is a step that the browser's Back button undoes.
function go(changes) {
  Object.assign(view, { at: "" }, changes);
  const address = `#${new URLSearchParams(VIEW.filter((key) => view[key]).map((key) => [key, view[key]]))}`;
  if (address !== location.hash) history[view.at ? "pushState" : "replaceState"](null, "", address);
  dispatchEvent(new Event("view"));
}

const NOTHING_CHOSEN = { residue: "", column: "", gene: "" };
const open = (call) => go({ ...NOTHING_CHOSEN, [call.homologues ? "column" : "residue"]: call.id, at: "hotspot" });
const linkTo = (call, text = call.name) => button("link", text, () => open(call));
const linkToGene = (gene, text = gene.gene) => button("link", text, () => go({ gene: gene.protein, at: "gene" }));

const flagBadges = (flags) => items(flags, ";").map((flag) => badge("flag", flag, data.flags[flag]));
const badges = (call) => [call.known && badge(call.known, call.known), flagBadges(call.flags)];
