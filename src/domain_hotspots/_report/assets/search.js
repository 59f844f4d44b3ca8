// Reading what people type, and saying what the run knows of it.
const AMINO_ACIDS = {
  ALA: "A", ARG: "R", ASN: "N", ASP: "D", CYS: "C", GLN: "Q", GLU: "E", GLY: "G", HIS: "H", ILE: "I", LEU: "L",
  LYS: "K", MET: "M", PHE: "F", PRO: "P", SER: "S", THR: "T", TRP: "W", TYR: "Y", VAL: "V", SEC: "U", TER: "*",
};
const LETTER = `${Object.keys(AMINO_ACIDS).join("|")}|[A-Z*]`;
const CHANGE = new RegExp(`^(?:P\\.)?(${LETTER})?([1-9]\\d*)(?:(${LETTER}|=)|(?:${LETTER})?FS.*|(?:_|DEL|DUP|INS).*)?$`);
const MOST_ANSWERS = 6;

const fold = (name) => name.toUpperCase().replaceAll("-", "");
const wordsOf = (text) => text.toUpperCase().split(/[^\p{L}\p{N}]+/u).filter(Boolean);
// All of a thing's words, each after a space and before one.
const wording = once((text) => ` ${wordsOf(text).join(" ")} `);

// A current symbol or an accession means that gene alone. An alias may mean several.
const namedGenes = once(() => {
  const [current, other] = [new Map(), new Map()];
  const add = (index, name, gene) => index.set(name, [...(index.get(name) ?? []), gene]);
  for (const gene of genes) {
    for (const name of new Set([gene.gene, gene.protein].map(fold))) add(current, name, gene);
    for (const name of new Set(items(fold(gene.names), " "))) add(other, name, gene);
  }
  return (name) => current.get(fold(name)) ?? other.get(fold(name)) ?? [];
});

function readChange(word) {
  const [, from, number, to] = word.toUpperCase().match(CHANGE) ?? [];
  return number && { letter: AMINO_ACIDS[from] ?? from, number: Number(number), to: AMINO_ACIDS[to] ?? to };
}

// BRAFV600E and BRAF-V600E are two words.
function separated(word) {
  if (namedGenes()(word).length || readChange(word)) return [word];
  for (let cut = word.length - 2; cut > 1; cut--) {
    const [name, change] = [word.slice(0, cut), word.slice(cut).replace(/^[-_]/, "")];
    if (readChange(change)?.letter && namedGenes()(name).length) return [name, change];
  }
  return [word];
}

// A word such as C3 may be a gene, a change and part of a name, and matches as any of them.
function readQuery(text) {
  const words = text.replace(/[()]/g, "").split(/[\s,;:]+/).filter((word) => wordsOf(word).length);
  const terms = words.flatMap(separated).map((word) => ({ word, genes: namedGenes()(word), change: readChange(word) }));
  // Beside another gene, H3 in "EGFR H3" is a residue.
  if (terms.some((term) => term.genes.length && !term.change)) {
    for (const term of terms) if (term.change) term.genes = [];
  }
  return {
    terms,
    named: terms.filter((term) => term.genes.length),
    others: terms.filter((term) => !term.genes.length),
    change: terms.find((term) => term.change && !term.genes.length)?.change,
  };
}

function isAt(site, { letter, number }) {
  if (letter && letter !== site.letter) return false;
  return site.residue === number || (site.count > 0 && (site.numbers ?? otherNumbers(site)).includes(number));
}

// A gene's name or a change must be found whole, or MET would find every methylase. Any other word
// may begin a longer one, and a long word may lie within one, as kinase does in Pkinase.
function isIn(text, term) {
  const word = wording(term.word);
  if (term.genes.length || term.change) return wording(text).includes(word);
  return wording(text).includes(term.word.length > 4 ? word.trim() : word.trimEnd());
}

const domainText = (domain) => (domain ? `${domain.domain} ${domain.domain_name} ${domain.description}` : "");
const callText = once((call) =>
  [domainText(domainOf.get(call.domain)), call.position || "", ...call.cohorts.map((cohort) => cohort.name)].join(" "),
);

// The call's sites that the query asks for: any of the genes that it names, and all its other words.
function soughtSites(call, query) {
  const fits = (site, term) =>
    term.genes.includes(site.gene) ||
    (term.change && isAt(site, term.change)) ||
    isIn(callText(call), term) ||
    (!term.genes.length && !term.change && isIn(`${site.gene.gene} ${site.gene.description}`, term));
  const isNamed = (site) => query.change && query.named.some((term) => term.genes.includes(site.gene));
  return call.sites.filter(
    (site) =>
      (site.count > 0 || isNamed(site)) &&
      (!query.named.length || query.named.some((term) => fits(site, term))) &&
      query.others.every((term) => fits(site, term)),
  );
}

function aboutGene(gene, word) {
  const typed = fold(word) === fold(gene.gene) ? "" : `${word} is `;
  const head = [typed, element("b", {}, gene.gene), gene.description && ` (${gene.description})`, typed ? ". It" : ""];
  const lost = gene.unplaced ? ` ${many(gene.unplaced, "row")} of it found no residue, and could not count.` : "";
  if (!gene.sequenced) return [head, ` was not tested: no patient of this run is taken to be sequenced for it.${lost}`];
  const hotspots = gene.hotspots.length ? many(gene.hotspots.length, "hotspot residue") : "no hotspot residue";
  const tested = ` was tested in ${many(gene.sequenced, "patient")}: ${many(gene.mutations, `${data.classes} mutation`)}`;
  return [head, `${tested}, ${hotspots}.${lost} `, linkToGene(gene, "See its plot")];
}

function aboutSite(site, change) {
  const [call, member] = [hotspotAt(site), memberAt(site)];
  const patients = site.count ? `is mutated in ${many(site.count, "patient")}` : "is mutated in no patient";
  const wanted = `${site.letter}${site.residue}${change.to}`;
  const changes = (call ?? member)?.changes;
  const isAbsent = change.to && changes && !items(changes).some((each) => each.startsWith(`${wanted} `));
  return [
    site.residue !== change.number && `The input's ${site.letter}${change.number} is ${site.letter}${site.residue} on the reference protein. `,
    call ? linkTo(call) : element("b", {}, siteName(site)),
    ` ${patients}, and is ${call ? "a" : "not a"} hotspot.`,
    call?.flags && [" It is flagged as a likely artefact: ", flagBadges(call.flags), " "],
    isAbsent && ` None of them is counted with ${wanted}.`,
    !call && member && [" It lies in the hotspot column ", linkTo(member.column), ", with the support ", supportBadge(member.support), "."],
  ];
}

function aboutChange(gene, change) {
  const sites = [...gene.hotspots.map((call) => call.sites[0]), ...mutatedSites(gene), ...gene.members];
  const found = new Map(sites.filter((site) => isAt(site, change)).map((site) => [site.residue, site]));
  if (found.size) return joined([...found.values()].map((site) => aboutSite(site, change)), " ");
  const next = change.letter && sites.find((site) => site.count && site.letter === change.letter && site.residue === change.number + 1);
  const shifted = next ? ["If that number leaves out the first methionine, as histones' do: ", aboutSite(next, { ...change, number: next.residue })] : [];
  return [aboutAbsence(gene, change, sites), " ", shifted];
}

function aboutAbsence(gene, change, sites) {
  const other = sites.find((site) => site.residue === change.number);
  const protein = `its reference protein, ${gene.protein},`;
  if (other) return `Residue ${change.number} of ${protein} is ${other.letter}, not ${change.letter}. Is that another isoform's number?`;
  if (change.number > gene.length) return `There is no residue ${change.number}: ${protein} has ${whole(gene.length)}.`;
  if (gene.mutations && !gene.mutated) return "This page has no room for its residues. They are in mutations.parquet.";
  return `No ${data.classes} mutation was counted at ${change.letter ?? "residue "}${change.number}.`;
}

function aboutDomain(domain) {
  const name = [element("b", {}, domain.domain_name), ` (${[domain.domain, domain.description].filter(Boolean).join(", ")})`];
  if (!domain.tested) return [name, " was not tested: no patient is taken to be sequenced for a gene that has it."];
  const hotspots = columns.filter((column) => column.domain === domain.domain).length;
  const found = hotspots ? many(hotspots, "hotspot column") : "no hotspot column";
  return [name, ` was tested: ${many(domain.mutations, "mutation")} in ${many(domain.model_length, "column")}, ${found}.`];
}

// What the run knows of the genes that are named, and of anything else that found no hotspot.
function answers(query, isFound) {
  const { terms, named, others, change } = query;
  if (terms.some((term) => /^[cg]\.\d/i.test(term.word))) return ["The search takes a change of the protein, such as G12D, and not one of the DNA."];
  const ofGenes = named.flatMap(({ word, genes: own }) =>
    own.map((gene) => [change && gene.sequenced > 0 && [aboutChange(gene, change), element("br")], aboutGene(gene, word)]),
  );
  const wantsGenes = others.every((term) => term.change);
  if (isFound || !terms.length) return wantsGenes ? ofGenes : [];

  const rest = domains.filter((domain) => terms.every((term) => isIn(domainText(domain), term))).map(aboutDomain);
  if (change?.letter && terms.length === 1) {
    const sites = genes.flatMap((gene) => mutatedSites(gene).filter((site) => isAt(site, change)));
    const place = `${change.letter}${change.number}`;
    const listed = sites.sort((a, b) => b.count - a.count).slice(0, MOST_ANSWERS).map((site) => [linkToGene(site.gene), ` (${site.count})`]);
    rest.unshift(
      sites.length
        ? [`No gene has a hotspot at ${place}. It is mutated, to any amino acid, in ${many(sites.length, "gene")}: `, joined(listed, ", "), sites.length > listed.length ? " and more." : "."]
        : `No gene has a counted ${data.classes} mutation at ${place}.`,
    );
  } else if (!named.length) {
    const alike = genes.filter((gene) => terms.every((term) => isIn(`${gene.gene} ${gene.description}`, term)));
    rest.push(...alike.sort((a, b) => b.mutations - a.mutations).map((gene) => aboutGene(gene, gene.gene)));
    rest.push(...data.cohorts.filter((name) => terms.every((term) => isIn(name, term))).map((name) => `No patient of the cohort ${name} is mutated at a hotspot.`));
  }
  const all = [...ofGenes, ...rest];
  if (!all.length) return ["No gene, domain or cohort of this run has such a name. Only genes with a protein in the reference are tested."];
  return all.length > MOST_ANSWERS ? [...all.slice(0, MOST_ANSWERS), `${whole(all.length - MOST_ANSWERS)} more fit the search.`] : all;
}

const supportBadge = (support) => badge(support, support);
