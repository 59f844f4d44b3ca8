// The whole page follows from the view, so an address shows the same to whoever opens it.
const FILTERS = ["flags", "known", "evidence"].filter($);

function reveal(section, isShown) {
  for (const node of [$(section), document.querySelector(`nav [data-at=${section}]`)]) node.hidden = !isShown;
  return isShown;
}

function showCatalogue(query) {
  const [name, table] = [tableName(), TABLES[tableName()]];
  const found = Object.fromEntries(Object.entries(TABLES).map(([key, each]) => [key, searched(each, query)]));
  const calls = filtered(table, found[name]);
  for (const [key, each] of Object.entries(TABLES)) {
    const kept = filtered(each, found[key]).length;
    $(`tab-${key}`).ariaPressed = String(key === name);
    fill(`count-${key}`, kept < each.calls.length ? `${whole(kept)} of ${whole(each.calls.length)}` : whole(kept));
    $(`about-${key}`).hidden = key !== name;
  }
  const other = name === "residues" ? "columns" : "residues";
  const hidden = found[name].length - calls.length;
  const elsewhere = !found[name].length && found[other].length;
  fill("answers", answers(query, found.residues.length + found.columns.length > 0).map((answer) => paragraph(answer)));
  fill(
    "no-rows",
    !calls.length && table.calls.length > 0 && (hidden ? `The filters hide ${many(hidden, `hotspot ${table.noun}`)}. ` : `No hotspot ${table.noun} fits the search. `),
    elsewhere > 0 && button("link", `See ${many(elsewhere, `hotspot ${TABLES[other].noun}`)}`, () => go({ table: other })),
  );
  $("evidence").hidden = name !== "columns";
  $("export").disabled = !calls.length;
  $("export").onclick = () => exportTable(table, calls);
  return { calls, first: calls[0] ?? (elsewhere ? found[other][0] : undefined) };
}

function show() {
  if ($("search").value !== view.q) $("search").value = view.q;
  for (const key of FILTERS) $(key).value = view[key];
  const query = readQuery(view.q);
  const { calls, first } = showCatalogue(query);

  // Until a row is chosen, the best one that is no likely artefact stands for the table.
  const call = residueOf.get(view.residue) ?? columnOf.get(view.column) ?? calls.find((each) => !each.flags) ?? first;
  const column = call?.homologues ? call : call?.column;
  const named = query.named.flatMap((term) => term.genes);
  const isSought = (site) => named.includes(site.gene) && (!query.change || isAt(site, query.change));
  const site = call && (call.sites.find(isSought) ?? (query.change && soughtSites(call, query)[0]) ?? call.sites[0]);
  const gene = geneOf.get(view.gene) ?? site?.gene ?? named.find((each) => each.sequenced);
  const isChosen = (each) => (site ? each.gene === site.gene && each.residue === site.residue : Boolean(query.change) && isSought(each));

  showTable(TABLES[tableName()], calls, query, [call, column]);
  if (reveal("hotspot", call)) showHotspot(call);
  if (reveal("homologues", column)) showHomologues(column, isChosen);
  if (reveal("gene", gene)) showGene(gene, isChosen, call);
  if (reveal("domain", column)) showDomain(column);
  if (reveal("cohorts", calls.length && data.cohorts.length > 1)) showHeatmap(calls);
  if (view.at) $(view.at)?.scrollIntoView();
}

function followAddress() {
  readAddress();
  show();
}

const redraw = () => document.querySelectorAll(".plot").forEach((node) => node.redraw?.());

$("search").oninput = () => go({ ...NOTHING_CHOSEN, q: $("search").value });
for (const key of FILTERS) $(key).onchange = () => go({ ...NOTHING_CHOSEN, [key]: $(key).value });
for (const key of Object.keys(TABLES)) $(`tab-${key}`).onclick = () => go({ ...NOTHING_CHOSEN, table: key, sort: "" });
for (const node of document.querySelectorAll("[data-at]")) node.onclick = () => go({ at: node.dataset.at });
for (const node of document.querySelectorAll("[data-query]")) node.onclick = () => go({ ...NOTHING_CHOSEN, q: node.dataset.query, at: "catalogue" });
$("paper").ontoggle = redraw;
addEventListener("resize", redraw);
addEventListener("view", show);
addEventListener("popstate", followAddress);

if ($("qq")) drawQq(records(data.qq));
followAddress();
document.body.dataset.ready = "";
