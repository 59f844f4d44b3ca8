// The chosen hotspot, its homologues, its gene and its domain.
const UNIPROT = /^(?:[OPQ]\d[A-Z\d]{3}\d|[A-NR-Z]\d(?:[A-Z][A-Z\d]{2}\d){1,2})(?:-\d+)?$/;
const MOST_BARS = 10;
const FIRST_HOMOLOGUES = 60;
const EVIDENCE = {
  residue: "It is a hotspot through a residue that is one itself.",
  column: "No one residue of it is a hotspot: only the sum over its genes is.",
  both: "It holds a residue that is a hotspot itself, and the sum over its genes is significant too.",
};

const uniProt = ({ protein }) => UNIPROT.test(protein) && outside(`UniProt ${protein}`, `https://www.uniprot.org/uniprotkb/${protein}/entry`);

function interPro({ domain }) {
  const database = /^PF\d{5}$/.test(domain) ? "pfam" : /^cd\d{5}$/.test(domain) && "cdd";
  return database && outside(`InterPro ${domain}`, `https://www.ebi.ac.uk/interpro/entry/${database}/${domain}/`);
}

const subtitle = (...parts) => joined(present(parts), " · ");
const chips = (title, calls, name, chosen) =>
  calls.length > 0 && [span("note", title), calls.map((call) => button("chip", name(call), () => open(call), String(call === chosen)))];

function showHotspot(call) {
  const isColumn = Boolean(call.homologues);
  const [{ gene }, domain] = [call.sites[0], domainOf.get(call.domain)];
  fill("hotspot-title", isColumn ? `${call.domain_name}, column ${call.position}` : call.name, " ", badges(call));
  fill("hotspot-about", isColumn ? subtitle(domain.description, interPro(domain)) : subtitle(gene.description, uniProt(gene)));

  const patients = [element("b", {}, many(call.patients, "patient")), `, ${percent(call.patients, call.sequenced)} of the ${whole(call.sequenced)} sequenced`];
  const chance = [`The background expects ${rounded(call.expected)} `, span("item", `(q ${call.q_value > 1e-300 ? "= " : ""}${level(call.q_value)}).`)];
  const own = isColumn ? call.sites.map(hotspotAt).filter(Boolean) : [];
  fill(
    "hotspot-text",
    isColumn
      ? [
          paragraph("Mutated in ", patients, ` for any of its genes: ${many(call.count, "mutation")} in ${many(call.genes, "gene")}. `, chance),
          paragraph(EVIDENCE[call.evidence], own.length > 0 && [" Its hotspot residues: ", joined(own.map((each) => linkTo(each)), ", "), "."]),
        ]
      : [
          paragraph("Mutated in ", patients, " for this gene. ", chance, call.also_numbered && ` The input also numbers it ${alsoNumbered(call)}, as on another isoform.`),
          paragraph(call.column ? ["It lies in the domain column ", linkTo(call.column), ", whose other genes are aligned below."] : "It lies in no domain column, so it has no homologues to compare."),
        ],
    items(call.flags, ";").map((flag) => element("p", { className: "warning" }, element("b", {}, `Likely an artefact (${flag}). `), `${data.flags[flag]}.`)),
  );

  const changes = items(call.changes).map((item) => item.split(" ")).map(([name, count]) => [name.replace(">", " → "), Number(count)]);
  const rest = changes.splice(MOST_BARS);
  if (rest.length) changes.push([`${rest.length} more`, rest.reduce((sum, [, count]) => sum + count, 0)]);
  const commonest = largest(changes.map(([, count]) => count));
  fill("changes", changes.map(([name, count]) => element("tr", {}, cell("", name), cell("number", whole(count)), bar(count / commonest))));

  const highest = largest(call.cohorts.map((each) => each.patients / each.sequenced));
  const isMarked = (called) => called > 0 && data.cohorts.length > 1;
  const cohortRow = ({ name, patients: count, sequenced, called }) =>
    element(
      "tr",
      {},
      cell("name", name, isMarked(called) && " ●"),
      cell("number", `${whole(count)} of ${whole(sequenced)}`),
      cell("number", percent(count, sequenced)),
      bar(count / sequenced / highest),
    );
  fill("by-cohort", call.cohorts.map(cohortRow));
  $("called-alone").hidden = !call.cohorts.some((each) => isMarked(each.called));
}

function showHomologues(column, isChosen, most = FIRST_HOMOLOGUES) {
  const { sites } = column;
  fill("homologues-title", `Homologues at ${column.domain_name}, column ${column.position}`);
  const tally = data.support.map((kind) => [kind, sites.filter((site) => site.support === kind).length]).filter(([, count]) => count);
  fill(
    "homologues-text",
    `${many(column.residues, "residue")} of the reference proteins ${column.residues > 1 ? "fill" : "fills"} this column`,
    column.residues > sites.length ? `, and the page has room for the ${whole(sites.length)} most mutated. Their support: ` : ". Their support: ",
    joined(tally.map(([kind, count]) => span("item", `${whole(count)} `, supportBadge(kind))), ", "),
  );
  const row = (site) => {
    const letters = [...site.letters].map((letter, at) => {
      const [away, count] = [Math.abs(at - data.flank), Number(site.counts[at])];
      const title = !site.gene.sequenced ? "not sequenced" : away && count === 9 ? "9 patients or more" : many(away ? count : site.count, "patient");
      const node = element("span", { className: away === 0 ? "centre" : away > 2 ? "wide" : "", title }, letter);
      if (count) node.style.background = `rgb(230 120 30 / ${0.1 + count / 13})`;
      return node;
    });
    const [call, name] = [hotspotAt(site), `${site.letter}${site.residue}`];
    return element(
      "tr",
      { className: isChosen(site) ? "chosen" : "" },
      cell("name", linkToGene(site.gene)),
      cell("", call ? linkTo(call, name) : name),
      cell("sequence", letters),
      cell("number", site.gene.sequenced ? whole(site.count) : "–"),
      cell("", supportBadge(site.support)),
      cell("text wide", unbroken(items(site.changes)), " ", site.known > 0 && badge("known", "known"), flagBadges(site.flags)),
    );
  };
  const shown = sites.filter((site, at) => at < most || isChosen(site));
  fill("alignment", shown.map(row));
  fill("more-homologues", shown.length < sites.length && button("link", `Show all ${whole(sites.length)} rows`, () => showHomologues(column, isChosen, Infinity)));
  if (most < Infinity) scrollToChosen($("alignment").closest(".scroll"));
}

function showGene(gene, isChosen, chosen) {
  fill("gene-title", `The gene ${gene.gene}`);
  fill("gene-about", subtitle(gene.description, gene.names && `also called ${items(gene.names, " ").join(", ")}`, uniProt(gene)));
  const copies = new Map();
  for (const each of gene.spans) copies.set(each.domain, [...(copies.get(each.domain) ?? []), each]);
  const named = [...copies.values()].sort((a, b) => a[0].start - b[0].start).map(([first, ...more]) =>
    `${first.domain_name} (${more.length ? `${more.length + 1} copies` : `${first.start}–${first.end}`})`);
  fill(
    "gene-text",
    `${many(gene.mutations, `${data.classes} mutation`)} in the ${many(gene.sequenced, "patient")} sequenced for it. `,
    named.length ? `Its domains: ${named.join(", ")}.` : "It has no domain.",
    gene.unplaced > 0 && ` ${many(gene.unplaced, "row")} of it found no residue.`,
    gene.mutations > 0 && !gene.mutated && " This page has no room to plot its mutations.",
  );
  drawLollipop(gene, isChosen);
  const inOrder = [...gene.hotspots].sort((a, b) => a.residue - b.residue);
  fill("gene-chips", chips("Hotspot residues", inOrder, (call) => `${call.ref_aa}${call.residue}`, chosen));
}

function showDomain(column) {
  const [domain, profile] = [domainOf.get(column.domain), data.profiles[column.domain]];
  const calls = columns.filter((each) => each.domain === column.domain).sort((a, b) => a.position - b.position);
  fill("domain-title", `The domain ${domain.domain_name}`);
  fill("domain-about", subtitle(domain.description, interPro(domain) || domain.domain));
  drawProfile(profile, calls, column);
  fill("domain-chips", chips("Hotspot columns", calls, (call) => `${call.position}: ${siteName(call.sites[0])}`, column));
  fill(
    "paper-text",
    profile.status === "ok"
      ? "The published procedure treats all columns alike. It fits a null to the counts up to C, and calls every count from D on, " +
          `or with a low local FDR. Here it calls ${profile.two_stage} of ${domain.model_length} columns, ` +
          `${column.two_stage ? "including" : "but not"} column ${column.position}.`
      : `The published procedure could not fit this domain: ${profile.status.replaceAll("_", " ")}.`,
  );
  drawHistogram(profile.histogram);
}
