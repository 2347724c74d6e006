// The searchable list of riders and vehicles.

const MOST_LISTED = 200;

const mostLegsFirst = (a, b) => (b.legs?.length ?? 0) - (a.legs?.length ?? 0);
const entries = [
  ...[...data.riders].sort(mostLegsFirst).map((item) => ({ kind: "rider", item })),
  ...data.vehicles.map((item) => ({ kind: "vehicle", item })),
];

const isUnserved = ({ kind, item }) => kind === "rider" && !item.legs;
const reasonFilter = (reason) => `Unserved: ${reason}`;
const isHarsh = (way) => (entry) => entry.item.harsh?.includes(way);
const reasons = new Set(entries.filter(isUnserved).map(({ item }) => item.reason));

const filters = new Map([
  ["Riders and vehicles", () => true],
  ["Served riders", ({ item }) => item.legs],
  ["Riders who transfer", ({ item }) => item.legs?.length > 1],
  ["Unserved riders", isUnserved],
  ...[...reasons].map((reason) => [reasonFilter(reason), (entry) => isUnserved(entry) && entry.item.reason === reason]),
  ["Harsh: long rides", isHarsh("long ride")],
  ["Harsh: long waits", isHarsh("long wait")],
  ["Harsh: long detours", isHarsh("long detour")],
  ...(data.riders.some((rider) => rider.changes) ? [["Riders with a change", ({ item }) => item.changes]] : []),
  ["Vehicles", ({ kind }) => kind === "vehicle"],
  ["Vehicles with riders", ({ kind, item }) => kind === "vehicle" && ridersOf(item) > 0],
  ...(data.vehicles.some((vehicle) => vehicle.unused) ? [["Unused vehicles", ({ item }) => item.unused]] : []),
  ["Skipped vehicles", ({ kind, item }) => kind === "vehicle" && isLeftOut(item)],
]);

function gist({ kind, item }) {
  if (isLeftOut(item)) return item.reason;
  if (kind === "vehicle") return item.unused ? "not used" : plural(ridersOf(item), "rider");
  return item.legs.length > 1 ? plural(item.legs.length - 1, "transfer") : "direct";
}

/** All that pass the search and the filter, an exact match first. */
function foundEntries() {
  const wanted = $("search").value.trim().toLowerCase();
  const passes = filters.get($("filter").value);
  const found = entries.filter((entry) => passes(entry) && entry.item.id.toLowerCase().includes(wanted));
  const isExact = ({ item }) => item.id.toLowerCase() === wanted;
  return [...found.filter(isExact), ...found.filter((entry) => !isExact(entry))];
}

function listResults() {
  const found = foundEntries();
  const listed = found.slice(0, MOST_LISTED);
  const row = (entry) =>
    element(
      "a",
      { href: address(entry.kind, entry.item) },
      element("span", {}, `${entry.kind} `, element("b", {}, entry.item.id)),
      element("small", {}, gist(entry)),
    );
  $("results").replaceChildren(...listed.map(row));
  const cut = listed.length < found.length ? `The first ${listed.length} of ` : "";
  $("count").textContent = `${cut}${whole(found.length)} found`;
  $("all-sheets").hidden = !found.length;
}

function startFinder() {
  $("filter").append(...[...filters.keys()].map((name) => new Option(name, name)));
  $("filter").onchange = $("search").oninput = listResults;
  $("search").onkeydown = (event) => {
    if (event.key === "Enter") $("results").firstElementChild?.click();
  };
  for (const button of document.querySelectorAll(".reason, .harsh")) {
    button.onclick = () => {
      $("filter").value = button.value;
      $("search").value = "";
      location.hash = "all";
      listResults();
      $("finder").scrollIntoView({ block: "nearest" });
    };
  }
  listResults();
}
