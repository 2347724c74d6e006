// The side panel for one rider or one vehicle.

const placeOf = (stop) => data.nodes[stops.node[stop]];

function step(stop, colour, ...words) {
  return element("li", { style: `border-color: ${colour}` }, timeOf(stop), element("span", {}, ...words));
}

function whyLeftOut({ reason, detail }) {
  return element("p", { className: "alert" }, element("b", {}, reason), detail ? `: ${detail}` : "");
}

function riderDetails(rider) {
  const trip = `Class ${rider.class}, from ${data.nodes[rider.from]} to ${data.nodes[rider.to]}`;
  const heading = [element("h3", {}, `Rider ${rider.id}`), element("p", {}, trip)];
  if (!rider.legs) return [...heading, whyLeftOut(rider)];
  const { legs } = rider;
  const rows = legs.map((leg, i) => ({
    label: link("vehicle", vehicleOf(leg)),
    bars: [
      ...(i ? [{ first: legs[i - 1].last, last: leg.first, colour: colours.transfer }] : []),
      { ...leg, colour: legColour(i) },
    ],
  }));
  const steps = legs.flatMap((leg, i) => [
    ...(i ? [step(legs[i - 1].last, colours.transfer, `Transfer: ${rider.waits[i - 1]}`)] : []),
    step(leg.first, legColour(i), "Boards ", link("vehicle", vehicleOf(leg)), ` at ${placeOf(leg.first)}`),
    step(leg.last, legColour(i), `Alights at ${placeOf(leg.last)}`),
  ]);
  return [
    ...heading,
    element("p", {}, `Takes ${rider.duration} · ${plural(legs.length - 1, "transfer")} · costs ${rider.cost}`),
    timeline(legs[0].first, legs.at(-1).last, rows),
    element("ol", {}, ...steps),
  ];
}

function vehicleDetails(vehicle) {
  const heading = element("h3", {}, `Vehicle ${vehicle.id}`);
  if ("reason" in vehicle) return [heading, whyLeftOut(vehicle)];
  const own = range(vehicle.first, vehicle.last);
  const aboard = new Set(own.slice(1, -1).map((stop) => data.riders[stops.rider[stop]]));
  const rows = [...aboard].map((rider) => ({
    label: link("rider", rider),
    bars: rider.legs.filter((leg) => vehicleOf(leg) === vehicle).map((leg) => ({ ...leg, colour: colours.traffic })),
  }));
  const steps = own.map((stop) => {
    const action = stops.action[stop];
    const colour = { board: legColour(1), alight: legColour(2) }[action];
    const who = colour ? link("rider", data.riders[stops.rider[stop]]) : "the driver";
    return step(stop, colour ?? colours.ink, who, ` ${action}s at ${placeOf(stop)}`);
  });
  const driver = { label: element("span", {}, "driver"), bars: [{ ...vehicle, colour: colours.direct }] };
  return [
    heading,
    element("p", {}, "Before trimming (own trip): ", element("b", {}, vehicle.before)),
    element("p", {}, `After, with ${plural(aboard.size, "rider")}: `, element("b", {}, vehicle.after)),
    timeline(vehicle.first, vehicle.last, [driver, ...rows]),
    element("ol", {}, ...steps),
  ];
}
