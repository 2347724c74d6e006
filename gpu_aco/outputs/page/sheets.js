// A sheet tells one rider or driver their own part of the plan, to be printed, saved or sent as text.

const MOST_SHEETS = 5000;
const MOST_SHEETS_WITH_MAPS = 500;
const SHEET_MAP = { width: 480, height: 360, pixelRatio: 2.5 };
const LONGEST_FILE_NAME = 60;

const inWords = ({ reason }) => data.reasons[reason] ?? reason;

/** A sheet's content is { title, lines, visits, layer }. One who does not travel has no layer. */
function riderSheet(rider) {
  const [title, visits] = [`Rider ${rider.id}`, riderVisits(rider)];
  const changes = (rider.changes ?? []).map((change) => `Changed: ${change}`);
  const staying = (...lines) => ({ title, visits, lines });
  if (rider.reason === "drives") return staying(`You drive: see the sheet of vehicle ${rider.ownVehicle}.`);
  if (isLeftOut(rider)) return staying(`There is no ride for this trip: ${inWords(rider)}.`, ...changes);
  const { legs } = rider;
  const lines = [
    `Be at stop 1 (${places[rider.from].name}) by ${minuteOf(legs[0].first)}. ` +
      `You arrive at ${minuteOf(legs.at(-1).last, legs[0].first)}, ` +
      `with ${legs.length > 1 ? plural(legs.length - 1, "transfer") : "no transfer"}.`,
    ...(rider.party ? [`Booked with ${rider.party}.`] : []),
    ...(rider.ownVehicle ? [`Your vehicle ${rider.ownVehicle} stays at home.`] : []),
    ...changes,
  ];
  return { title, lines, visits, layer: riderLayer(rider, { onSheet: true }) };
}

function breakWords({ rest, first, last }) {
  const when = minuteOf(rest.first, first);
  if (rest.stopsBefore === 0) return `Your break of ${rest.duration} is at ${when}, before you start.`;
  if (rest.stopsBefore > last - first) return `Your break of ${rest.duration} is at ${when}, after you finish.`;
  return `Take a break of ${rest.duration} at ${when}.`;
}

function vehicleSheet(vehicle) {
  const title = `Driver of vehicle ${vehicle.id}`;
  const staying = (...lines) => ({ title, visits: [], lines });
  if (vehicle.reason === "driver_rides") {
    return staying(`Leave the vehicle at home. You ride: see the sheet of rider ${vehicle.owners?.join(" and ")}.`);
  }
  if (isLeftOut(vehicle)) return staying(`This trip is not in the plan: ${vehicle.detail || inWords(vehicle)}.`);
  if (vehicle.unused) return staying("This vehicle is not used: the plan has no riders for it.");
  const [riders, rest] = [ridersOf(vehicle), vehicle.rest];
  const lines = [
    `Start at ${minuteOf(vehicle.first)} and finish at ${minuteOf(vehicle.last, vehicle.first)}, ` +
      `with ${riders ? plural(riders, "rider") : "no riders"}. Driving: ${vehicle.distance}.`,
    ...(rest ? [breakWords(vehicle)] : []),
    ...(vehicle.stopTime && riders ? [`The times allow ${vehicle.stopTime} at each stop for stopping.`] : []),
  ];
  return { title, lines, visits: vehicleVisits(vehicle), layer: vehicleLayer(vehicle, { onSheet: true }) };
}

const sheetText = ({ title, lines, visits }) => [title, ...lines, ...itineraryText(visits)].join("\n");

function sheetElement({ title, lines, visits, layer }, withMap) {
  const parts = [element("h1", {}, title), ...lines.map((line) => element("p", {}, line))];
  if (layer && withMap) {
    const canvas = document.createElement("canvas");
    paintLayer(canvas, layer, { ...SHEET_MAP, view: fittedView(layer.points, SHEET_MAP.width, SHEET_MAP.height) });
    const picture = element("img", { src: canvas.toDataURL(), alt: "A map of the numbered stops" });
    const caption = element("figcaption", { className: "legend" }, ...legendOf(layer), data.map.note);
    parts.push(element("figure", {}, picture, caption));
  }
  return element("article", { className: "sheet" }, ...parts, itinerary(visits));
}

/** A page that holds this sheet and nothing else: no script, and none of the report's data. */
function sheetFile(article) {
  const head = [
    element("title", {}, article.firstChild.textContent),
    element("style", {}, $("sheet-style").textContent),
  ];
  return (
    '<!doctype html>\n<html lang="en">\n<meta charset="utf-8">\n' +
    '<meta name="viewport" content="width=device-width, initial-scale=1">\n' +
    [...head, article].map((part) => `${part.outerHTML}\n`).join("")
  );
}

/** Names that differ even where letter case is ignored. */
function fileNames(chosen) {
  const used = new Set();
  return chosen.map(({ kind, item }) => {
    const stem = `${kind}-${[...item.id.replace(/[^\p{L}\p{N}_.-]/gu, "_")].slice(0, LONGEST_FILE_NAME).join("")}`;
    let name = stem;
    for (let n = 2; used.has(name.toLowerCase()); n++) name = `${stem} (${n})`;
    used.add(name.toLowerCase());
    return `${name}.html`;
  });
}

function download(name, blob) {
  element("a", { href: URL.createObjectURL(blob), download: name }).click();
}

function saveSheets(chosen) {
  const names = fileNames(chosen);
  const files = [...$("sheets").children].map((article, i) => ({ name: names[i], text: sheetFile(article) }));
  if (files.length > 1) download("sheets.zip", zipped(files));
  else download(files[0].name, new Blob([files[0].text], { type: "text/html" }));
}

async function copyText(text) {
  try {
    await navigator.clipboard.writeText(text);
    $("sheet-status").textContent = "Copied.";
  } catch {
    const field = element("textarea", { value: text, rows: 8, readOnly: true, style: "display: block; width: 100%" });
    $("sheet-status").replaceChildren("This browser allows no copying by a button. Copy from here:", field);
    field.select();
  }
}

/** Shows the sheets of these entries. Many are made a few at a time, so that the page stays responsive. */
async function showSheets(wanted) {
  const chosen = wanted.slice(0, MOST_SHEETS);
  const withMaps = chosen.length <= MOST_SHEETS_WITH_MAPS;
  const sheets = chosen.map(({ kind, item }) => (kind === "rider" ? riderSheet : vehicleSheet)(item));
  const [holder, buttons] = [element("div", { id: "sheets" }), document.querySelectorAll("#sheet-view button")];
  $("sheets").replaceWith(holder);
  $("sheet-save").textContent = chosen.length > 1 ? "Save a file for each" : "Save";
  $("sheet-save").onclick = () => saveSheets(chosen);
  $("sheet-print").onclick = () => print();
  $("sheet-copy").onclick = () => copyText(sheets.map(sheetText).join("\n\n\n"));
  for (const button of buttons) button.disabled = true;
  for (const [i, sheet] of sheets.entries()) {
    holder.append(sheetElement(sheet, withMaps));
    if ((i + 1) % (withMaps ? 5 : 200)) continue;
    $("sheet-status").textContent = `Making sheet ${whole(i + 1)} of ${whole(sheets.length)}…`;
    await new Promise((resume) => setTimeout(resume));
    if (!holder.isConnected) return;
  }
  for (const button of buttons) button.disabled = !sheets.length;
  $("sheet-status").textContent = [
    chosen.length === 1
      ? "A saved sheet holds only what you see here."
      : `${plural(chosen.length, "sheet")}, each on its own page.`,
    chosen.length < wanted.length ? `The first of ${whole(wanted.length)}: narrow the list for the others.` : "",
    withMaps ? "" : `Maps are drawn for lists of up to ${MOST_SHEETS_WITH_MAPS}.`,
  ].join(" ");
}

function closeSheets() {
  $("sheets").replaceWith(element("div", { id: "sheets" }));
}
