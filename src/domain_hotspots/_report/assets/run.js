// The run's `data` as objects. It needs no browser, and unpacks only what is asked for.
function once(make) {
  const made = new Map();
  return (key) => (made.has(key) ? made : made.set(key, make(key))).get(key);
}

function recordAt(dataset, row) {
  const record = { row };
  for (const name in dataset) record[name] = dataset[name][row];
  return record;
}

const records = (dataset) => (Object.values(dataset)[0] ?? []).map((_, row) => recordAt(dataset, row));
const items = (list, separator = "; ") => (list ?? "").split(separator).filter(Boolean);
const COUNTED = data.classes.join(" and ");

const cohorts = records(data.cohorts);
const geneAt = once((row) => (row in data.genes.gene ? recordAt(data.genes, row) : undefined));
const domainAt = once((row) => (row in data.domains.domain ? recordAt(data.domains, row) : undefined));
const geneOf = (accession) => geneAt(data.genes.protein.indexOf(accession));
const domainOf = once((accession) => domainAt(data.domains.domain.indexOf(accession)));

// A span is one copy of a domain. In each of its `blocks`, residues fill columns without a gap.
const spanAt = once((row) => {
  const { protein, domain, start, position, cigar } = recordAt(data.spans, row);
  const [blocks, next] = [[], { residue: start, position }];
  for (const [, digits, step] of cigar.matchAll(/(\d+)(\D)/g)) {
    const size = Number(digits);
    if (step === "M") blocks.push({ ...next, size });
    if (step !== "D") next.residue += size;
    if (step !== "I") next.position += size;
  }
  return { gene: geneAt(protein), domain: domainAt(domain), start, end: next.residue - 1, blocks };
});

function spansWith(field, value) {
  const [found, values] = [[], data.spans[field]];
  for (let row = values.indexOf(value); row >= 0; row = values.indexOf(value, row + 1)) found.push(spanAt(row));
  return found;
}

const spansOfGene = once((gene) => spansWith("protein", gene.row));
const spansOfDomain = once((domain) => spansWith("domain", domain.row));

// From a span's "residue" to its "position", or back. Undefined in a gap.
function aligned(span, from, value, to) {
  const block = span.blocks.find((each) => value >= each[from] && value < each[from] + each.size);
  return block && block[to] + value - block[from];
}

// A site is a residue of a gene. `changes` lists [new amino acid, patients], and `numbers` are the
// other numbers that the input gave it. genes.py describes the text that they are packed in.
const mutatedSites = once((gene) => {
  const sites = new Map();
  let residue = 0;
  for (const [, letter, step, packed, total, numbers] of (gene.sites ?? "").matchAll(/([A-Z*])(\d+)([a-z?\d]*)(?:=(\d+))?([@\d]*)/g)) {
    residue += Number(step);
    const changes = packed.match(/\D\d*/g).map((each) => [each[0].toUpperCase(), Number(each.slice(1) || 1)]);
    const count = total ? Number(total) : sum(changes.map(([, patients]) => patients));
    sites.set(residue, { gene, residue, letter, count, changes: changes.sort((a, b) => b[1] - a[1]), numbers: items(numbers, "@").map(Number) });
  }
  return sites;
});

// The sequence around each residue of a gene that shares a column with a call, and its support.
const stretchesOf = once((gene) => {
  const rows = data.homologues?.protein ?? [];
  const found = new Map();
  for (let row = rows.indexOf(gene.row); rows[row] === gene.row; row++) found.set(data.homologues.residue[row], recordAt(data.homologues, row));
  return found;
});

// The page has the whole sequence of few genes, so this may be undefined.
function letterAt(gene, residue) {
  const within = ({ letters, residue: middle }) => letters[residue - middle + (letters.length - 1) / 2];
  const letter = gene.sequence?.[residue - 1] ?? mutatedSites(gene).get(residue)?.letter ?? [...stretchesOf(gene).values()].map(within).find(Boolean);
  return letter === "." ? undefined : letter;
}

const siteAt = (gene, residue) => mutatedSites(gene).get(residue) ?? { gene, residue, letter: letterAt(gene, residue), count: 0, changes: [], numbers: [] };
const siteId = (site) => `${site.gene.protein}:${site.residue}`;
const residueName = (site) => `${site.letter ?? "residue "}${site.residue}`;
const siteName = (site) => `${site.gene.gene} ${residueName(site)}`;

// A call is a row of a catalogue. Its `target` is the view that shows it.
function callsOf(table, describe) {
  return records(data.calls[table]).map((row) => {
    const call = { ...row, table, flags: row.flags ?? "", gene: geneAt(row.gene_index) };
    return Object.assign(call, describe(call));
  });
}

const asResidue = ({ gene, residue, ref_aa: letter }) => ({
  name: siteName({ gene, residue, letter }),
  target: { residue: siteId({ gene, residue }) },
  sites: [[gene.row, residue]],
});
const CALLS = {
  residues: callsOf("residues", asResidue),
  columns: callsOf("columns", (call) => ({ name: `${call.domain_name} ${call.position}`, target: { column: `${call.domain}:${call.position}` } })),
  regions: callsOf("regions", (call) => ({ name: `${call.gene.gene} ${call.start}-${call.end}`, target: { region: `${call.protein}:${call.start}` }, sites: [] })),
  candidates: callsOf("candidates", asResidue),
};
const callsById = once((table) => new Map(CALLS[table].map((call) => [Object.values(call.target)[0], call])));
const hotspotAt = (site) => callsById("residues").get(siteId(site));
const candidateAt = (site) => callsById("candidates").get(siteId(site));
const callsIn = (table, gene) => CALLS[table].filter((call) => call.gene === gene);
// Its mutated sites, the most mutated first.
const sitesOf = once((call) => call.sites.map(([gene, residue]) => siteAt(geneAt(gene), residue)));
const leadingSite = ({ sites: [[gene, residue]] }) => siteAt(geneAt(gene), residue);

// A call's patients in some cohorts, out of those who were sequenced for it.
function shareIn(call, some) {
  const rows = some.map((cohort) => call.by_cohort.find(([row]) => row === cohort.row) ?? [cohort.row, 0, cohort.patients, 0]);
  const [, patients, sequenced, called] = [0, 1, 2, 3].map((at) => sum(rows.map((row) => row[at])));
  return { patients, sequenced, called };
}

// Each column's count and expected count. domains.py describes their text.
const countsOf = once(({ counts, expected, highest, model_length: length }) => {
  const zeros = Array(length).fill(0);
  return {
    counts: counts.match(/\(\d+\)|\d/g)?.map((each) => Number(each[0] === "(" ? each.slice(1, -1) : each)) ?? zeros,
    expected: expected ? [...expected].map((step) => highest * (data.levels.indexOf(step) / (data.levels.length - 1)) ** 2) : zeros,
  };
});

function columnAt(domain, position) {
  const id = `${domain.domain}:${position}`;
  return { domain, position, id, name: `${domain.domain_name} ${position}`, target: { column: id }, call: callsById("columns").get(id) };
}

// Domains may nest, so a site may fill several columns. Hotspots come first.
function columnsOf(site) {
  const filled = spansOfGene(site.gene).map((span) => [span.domain, aligned(span, "residue", site.residue, "position")]);
  const columns = filled.filter(([, position]) => position).map((each) => columnAt(...each));
  return columns.sort((a, b) => (a.call?.row ?? CALLS.columns.length) - (b.call?.row ?? CALLS.columns.length));
}

// The sites that fill a column, each with its `span`.
function membersOf({ domain, position }) {
  const members = new Map();
  for (const span of spansOfDomain(domain)) {
    const residue = aligned(span, "position", position, "residue");
    if (residue) members.set(`${span.gene.row}:${residue}`, { ...siteAt(span.gene, residue), span });
  }
  return [...members.values()];
}
