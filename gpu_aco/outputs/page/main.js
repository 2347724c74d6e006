// Wires the page together. The address says what is chosen: #rider=ID, #vehicle=ID, or nothing.

const VIEWS = {
  rider: { layer: riderLayer, details: riderDetails },
  vehicle: { layer: vehicleLayer, details: vehicleDetails },
};

const map = new PanZoomMap($("map"), $("legend"));

function showChosen() {
  const asked = new URLSearchParams(location.hash.slice(1));
  const chosen = entries.find(({ kind, item }) => asked.get(kind) === item.id);
  const layer = chosen ? VIEWS[chosen.kind].layer(chosen.item) : fleetLayer();
  const key = ([symbol, colour, words]) =>
    element("span", {}, element("b", { style: `color: ${colour}` }, symbol), words);
  const back = element("a", { href: "#all" }, "← All riders and vehicles");
  $("details").replaceChildren(...(chosen ? [back, ...VIEWS[chosen.kind].details(chosen.item)] : []));
  $("details").hidden = !chosen;
  $("finder").hidden = Boolean(chosen);
  $("legend").replaceChildren(...layer.legend.map(key));
  map.show(layer);
}

$("note").textContent = data.note;
$("zoom-in").onclick = () => map.zoom(1.5);
$("zoom-out").onclick = () => map.zoom(1 / 1.5);
$("zoom-fit").onclick = () => map.fit();
$("progress").append(...progressCharts());
addEventListener("hashchange", showChosen);
startFinder();
showChosen();
