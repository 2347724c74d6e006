// The side panel for one rider or one vehicle.

const alertOf = (...words) => element("p", { className: "alert" }, ...words);
const whyLeftOut = ({ reason, detail }) => alertOf(element("b", {}, reason), detail ? `: ${detail}` : "");

function alertsOf({ harsh = [], changes = [] }) {
  return [...harsh.map((way) => alertOf(`Harsh: a ${way}`)), ...changes.map((change) => alertOf(`Changed: ${change}`))];
}

function riderDetails(rider) {
  const trip = `Class ${rider.class}, from ${places[rider.from].name} to ${places[rider.to].name}`;
  const heading = [element("h3", {}, `Rider ${rider.id}`), element("p", {}, trip), ...alertsOf(rider)];
  if (isLeftOut(rider)) return [...heading, whyLeftOut(rider)];
  const { legs } = rider;
  const rows = legs.map((leg, i) => ({
    label: link("vehicle", vehicleOf(leg)),
    bars: [
      ...(i ? [{ first: legs[i - 1].last, last: leg.first, colour: colours.transfer }] : []),
      { ...leg, colour: legColour(i) },
    ],
  }));
  return [
    ...heading,
    element("p", {}, `Takes ${rider.duration} · ${plural(legs.length - 1, "transfer")} · costs ${rider.cost}`),
    timeline(legs[0].first, legs.at(-1).last, rows),
    itinerary(riderVisits(rider, link)),
  ];
}

function vehicleDetails(vehicle) {
  const heading = [element("h3", {}, `Vehicle ${vehicle.id}`), ...alertsOf(vehicle)];
  if (isLeftOut(vehicle)) return [...heading, whyLeftOut(vehicle)];
  if (vehicle.unused) return [...heading, element("p", {}, "Not used: it has no trip of its own, and no riders.")];
  const aboard = new Set(range(vehicle.first + 1, vehicle.last - 1).map((stop) => data.riders[stops.rider[stop]]));
  const rows = [...aboard].map((rider) => ({
    label: link("rider", rider),
    bars: rider.legs.filter((leg) => vehicleOf(leg) === vehicle).map((leg) => ({ ...leg, colour: colours.route })),
  }));
  const driver = { label: element("span", {}, "driver"), bars: [{ ...vehicle, colour: colours.direct }] };
  const { rest } = vehicle;
  if (rest) rows.unshift({ label: element("span", {}, "break"), bars: [{ ...rest, colour: colours.rest }] });
  const start = rest?.stopsBefore === 0 ? rest.first : vehicle.first;
  const end = rest?.stopsBefore > vehicle.last - vehicle.first ? rest.last : vehicle.last;
  const alone = hasOwnTrip(vehicle)
    ? ["Alone (own trip): ", element("b", {}, vehicle.directDistance)]
    : [`Has no ${vehicle.openEnd ? "destination" : "trip"} of its own`];
  const planned = [`Planned, with ${plural(aboard.size, "rider")}: `, element("b", {}, vehicle.distance)];
  return [
    ...heading,
    element("p", {}, ...alone),
    element("p", {}, ...planned, ` · takes ${vehicle.duration}`),
    timeline(start, end, [driver, ...rows]),
    itinerary(vehicleVisits(vehicle, link)),
  ];
}
