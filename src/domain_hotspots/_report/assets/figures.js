// From the run to its charts. The page, figures/ and `plot` all draw through `figure`.
const FIGURE_WIDTH = 720;
const [HEATMAP_ROWS, ONCOPRINT_ROWS, COMPARISON_ROWS] = [40, 25, 25];

const calledKind = (call, kind = "hotspot") => (call.flags ? "flagged" : kind);
const counted = (shown, all, noun) => (shown < all ? `the first ${shown} of ${many(all, noun)}` : many(all, noun));
const namesOf = (some) => some.map((cohort) => cohort.name).join(" and ");
const ofAllCohorts = () => (cohorts.length > 1 ? ", in all cohorts" : "");

function siteNeedle(site, chosen) {
  const [call, candidate] = [hotspotAt(site), candidateAt(site)];
  const kind = call ? calledKind(call) : candidate ? "candidate" : columnsOf(site)[0]?.call ? "member" : "other";
  const [name, target] = [residueName(site), { residue: siteId(site) }];
  const status = { hotspot: ", a hotspot", flagged: ", a flagged hotspot", candidate: ", a candidate" }[kind] ?? "";
  return { at: site.residue, count: site.count, kind, name, target, chosen: target.residue === chosen, text: `${name}: ${many(site.count, "patient")}${status}` };
}

function regionNeedle(call, chosen) {
  const name = `indels ${call.start}-${call.end}`;
  const text = `${name}: ${many(call.patients, "patient")}`;
  return { at: call.start, end: call.end, count: call.patients, kind: calledKind(call, "region"), name, text, target: call.target, chosen: call.target.region === chosen };
}

const unflagged = (calls) => calls.filter((call) => !call.flags);
const IN_ONCOPRINT = [...CALLS.residues, ...CALLS.regions];

// Each takes its subject and the page's options, and gives a chart's function with what it draws.
const FIGURES = {
  lollipop(row, { site, region }) {
    const gene = geneAt(row);
    const sites = [...mutatedSites(gene).values(), ...(site?.gene === gene && !site.count ? [site] : [])];
    const needles = [
      ...sites.map((each) => siteNeedle(each, site && siteId(site))),
      ...callsIn("regions", gene).map((call) => regionNeedle(call, region?.target.region)),
    ];
    const spans = spansOfGene(gene).map(({ start, end, domain }) => ({ start, end, name: domain.domain_name }));
    const found = `${many(gene.mutations, `${COUNTED} mutation`)} in the ${many(gene.sequenced, "patient")} sequenced${ofAllCohorts()}`;
    const note = !gene.sequenced ? "Not tested: no patient was sequenced for it" : gene.sites === null ? `${found}. There is no room here to plot them` : found;
    return [lollipop, { title: gene.gene, note, protein: gene.protein, length: gene.length, needles, spans }];
  },

  profile(accession, { column }) {
    const domain = domainOf(accession);
    const { counts, expected } = countsOf(domain);
    const needles = counts.map((count, at) => {
      const { call, id, position, target } = columnAt(domain, at + 1);
      const name = call ? `${position}: ${siteName(leadingSite(call))}` : `column ${position}`;
      const text = `${call ? "column " : ""}${name}, ${many(count, "mutation")}${domain.mutations ? `, about ${rounded(call?.expected ?? expected[at])} expected` : ""}`;
      return { at: position, count, kind: call ? calledKind(call) : "other", name, text, target, chosen: id === column?.id };
    });
    const found = `${many(domain.mutations, `${COUNTED} mutation`)}${ofAllCohorts()}. A hotspot column is named with its most mutated residue`;
    const note = domain.highest ? found : "Not tested: no patient was sequenced for a gene that has it";
    return [profile, { title: `${domain.domain_name} (${accession})`, note, length: counts.length, needles, expected }];
  },

  histogram(accession) {
    const [counts, fitted, limits] = ["counts", "fitted", "limits"].map((name) => records(data.histograms[accession][name]));
    const note = "The published two-stage procedure fits its null to the counts up to C, and calls every count from D on";
    return [histogram, { title: `${domainOf(accession).domain_name} (${accession})`, note, counts, fitted, limits }];
  },

  heatmap(table, { calls = CALLS[table], some = cohorts.filter((cohort) => cohort.patients) }) {
    const rows = calls.slice(0, HEATMAP_ROWS).map((call) => ({
      name: `${call.name}${table === "columns" ? ` (${siteName(leadingSite(call))})` : ""}${call.flags ? " *" : ""}`,
      cells: some.map((cohort) => ({ ...shareIn(call, [cohort]), target: { ...call.target, cohort: String(cohort.row + 1) } })),
    }));
    const flagged = rows.some((row) => row.name.endsWith("*")) ? ". * is flagged as a likely artefact" : "";
    const note = `Shows ${counted(rows.length, calls.length, "row")}. Each cohort has its number of patients in brackets${flagged}`;
    return [heatmap, { title: `${table === "candidates" ? "Candidates" : "Hotspots"} by cohort`, note, rows, cohorts: some }];
  },

  oncoprint(_, { calls = IN_ONCOPRINT, some = [] }) {
    const kept = unflagged(calls).length ? unflagged(calls) : calls;
    const patientsOf = (call) => (some.length ? shareIn(call, some) : call).patients;
    const shown = kept.toSorted((a, b) => patientsOf(b) - patientsOf(a)).slice(0, ONCOPRINT_ROWS);
    const numbers = shown.map((call) => IN_ONCOPRINT.indexOf(call));
    const unsequenced = data.patients.unsequenced.map((each) => new Set(each));
    const listed = some.length ? some : cohorts.filter((cohort) => cohort.patients);
    const places = cohorts.map((cohort) => listed.indexOf(cohort));
    const rowOf = new Map(numbers.map((number, row) => [number, row]));
    const unmutated = once((assays) => numbers.map((number) => (items(assays, ",").every((assay) => unsequenced[assay].has(number)) ? "0" : "1")));
    const groups = data.patients.groups.map(([size, own, assays, mutated]) => {
      const states = unmutated(assays.join()).slice();
      for (const number of mutated) if (rowOf.has(number)) states[rowOf.get(number)] = "2";
      return { size, cohort: own.map((row) => places[row]).find((place) => place >= 0), states: states.join("") };
    });
    const rows = shown.map((call) => ({ name: call.name, target: call.target, isRegion: call.table === "regions" }));
    const noun = `${kept[0].flags ? "flagged" : "unflagged"} hotspot`;
    const note = `A column for each patient, and ${counted(rows.length, kept.length, noun)} with their shares of the patients sequenced`;
    const title = `Hotspots by patient${some.length ? ` in ${namesOf(some)}` : ""}`;
    return [oncoprint, { title, note, rows, groups: groups.filter((group) => group.cohort >= 0), cohorts: listed.map((cohort) => cohort.name) }];
  },

  comparison(number) {
    const { groups } = data.comparisons[number];
    const tested = comparedRows(number).filter((row) => row.odds_ratio !== null && row.kind !== "column" && row.count_a + row.count_b > 1);
    const rows = tested.slice(0, COMPARISON_ROWS).map((row) => ({
      name: row.name,
      ratio: row.odds_ratio,
      low: row.ci_low,
      high: row.ci_high,
      isSignificant: row.q_value <= data.fdr,
      text: `${row.name}: ${row.count_a} of ${whole(row.sequenced_a)} against ${row.count_b} of ${whole(row.sequenced_b)}, q ${level(row.q_value)}`,
      target: row.call?.target,
    }));
    const note = `The residues and indel regions of two patients or more, smallest p-value first: ${rows.length} of ${whole(tested.length)}. The lines are exact 95% intervals`;
    return [forest, { title: groups.join(" against "), note, rows, groups, significant: `q over ${data.fdr}` }];
  },

  fates() {
    const rows = cohorts.map(({ name, row }) => ({ name, sizes: data.fates.sizes[row] }));
    return [fates, { title: "What became of each cohort's rows", rows, groups: data.fates.groups }];
  },

  burden() {
    const rows = records(data.burden).map((row) => ({ ...row, name: cohorts[row.cohort].name }));
    return [burden, { title: "Mutations per tumour", note: `The ${COUNTED} mutations that have a residue`, rows }];
  },

  qq: () => [qq, { title: "Domain columns' p-values against chance", series: data.qq }],
};

const comparedRows = once((number) =>
  records(data.comparisons[number].rows).map((row) => {
    const call = callsById(`${row.kind}s`).get(row.kind === "column" ? `${row.domain}:${row.position}` : `${row.protein}:${row.start}`);
    return { ...row, call, name: call?.name ?? row.hotspot };
  }),
);

function figure(kind, subject, { width = FIGURE_WIDTH, range, ...options } = {}) {
  const [draw, content] = FIGURES[kind](subject, options);
  return draw({ ...content, title: `${content.title}${data.synthetic ? " (synthetic data)" : ""}`, width, range });
}

// For figures/. One that fails does not cost the others.
function drawAll(wanted) {
  return wanted.map(([name, kind, subject]) => {
    try {
      return { name, svg: figure(kind, subject).svg };
    } catch (error) {
      return { name, error: `${error}\n${error.stack}` };
    }
  });
}
