// Wires the page together. The address says what is chosen: #rider=ID, #vehicle=ID, or nothing.
// With &sheet, it shows that one's sheet; #sheets shows those of everyone in the list.

const VIEWS = {
  rider: { layer: riderLayer, details: riderDetails },
  vehicle: { layer: vehicleLayer, details: vehicleDetails },
};

const map = new PanZoomMap($("map"), $("zoom"));

function showOnMap(chosen) {
  const layer = chosen ? VIEWS[chosen.kind].layer(chosen.item) : fleetLayer();
  const sheet = chosen && `${address(chosen.kind, chosen.item)}&sheet`;
  const links = () =>
    element(
      "div",
      { className: "row" },
      element("a", { href: "#all" }, "← All riders and vehicles"),
      element("a", { id: "open-sheet", className: "button", href: sheet }, "Sheet"),
    );
  $("details").replaceChildren(...(chosen ? [links(), ...VIEWS[chosen.kind].details(chosen.item)] : []));
  $("details").hidden = !chosen;
  $("finder").hidden = Boolean(chosen);
  $("legend").replaceChildren(...legendOf(layer));
  map.show(layer);
  if (chosen) $("stage").scrollIntoView({ block: "nearest" });
}

function showChosen() {
  const asked = new URLSearchParams(location.hash.slice(1));
  const chosen = entries.find(({ kind, item }) => asked.get(kind) === item.id);
  const asSheets = chosen ? asked.has("sheet") : asked.has("sheets");
  $("report").hidden = asSheets;
  $("sheet-view").hidden = !asSheets;
  $("sheet-back").href = chosen ? address(chosen.kind, chosen.item) : "#all";
  if (asSheets) {
    showSheets(chosen ? [chosen] : foundEntries());
    scrollTo(0, 0);
  } else {
    closeSheets();
    showOnMap(chosen);
  }
}

$("note").textContent = data.map.note;
$("zoom-in").onclick = () => map.zoom(1.5);
$("zoom-out").onclick = () => map.zoom(1 / 1.5);
$("zoom-fit").onclick = () => map.fit();
$("progress").append(...progressCharts());
addEventListener("hashchange", showChosen);
startFinder();
showChosen();
