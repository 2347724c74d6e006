// What the map shows: the whole fleet, one rider or one vehicle. A legend entry is [symbol, colour, words].

function legendOf(layer) {
  const key = ([symbol, colour, words]) =>
    element("span", {}, element("b", { style: `color: ${colour}` }, symbol), words);
  return layer.legend.map(key);
}

/** A mark at each of these nodes: larger where a node recurs, and smaller where there are many. */
function paintTally(pen, nodes, colour, shape) {
  const counts = new Map();
  for (const node of nodes) counts.set(node, (counts.get(node) ?? 0) + 1);
  const [, most] = extent([...counts.values()]);
  const largest = Math.min(Math.max(65 / Math.sqrt(counts.size), 2.5), 6);
  for (const [node, count] of counts) {
    const spot = pen.at(node);
    pen[shape](spot, colour, largest * (count / most) ** 0.25);
    if (pen.shows(spot)) pen.room.take(boxAround(spot, largest));
  }
}

function fleetLayer() {
  const transfers = data.riders.flatMap((rider) => (rider.legs ?? []).slice(1).map((leg) => stops.node[leg.first]));
  const unserved = data.riders.filter((rider) => !rider.legs).map((rider) => rider.from);
  return {
    points: [...stops.node, ...unserved],
    legend: [
      ["━━", colours.route, "vehicles' routes"],
      ["◆", colours.transfer, "transfers"],
      ["●", colours.unserved, "unserved riders"],
    ],
    paint(pen) {
      const { driven, widths } = data.map;
      driven.forEach((line, i) => pen.lines([line], colours.route, 1.5 * widths[i], { alpha: 0.55 }));
      paintTally(pen, transfers, colours.transfer, "diamond");
      paintTally(pen, unserved, colours.unserved, "disc");
      paintStreetNames(pen);
    },
  };
}

/** A sheet leaves out the rest of each vehicle's route, which is its driver's own business. */
function riderLayer(rider, { onSheet = false } = {}) {
  const legs = rider.legs ?? [];
  const paths = legs.map(pathOf);
  const wholeRoutes = onSheet ? [] : legs.map((leg) => pathOf(vehicleOf(leg)));
  return {
    points: [rider.from, rider.to, ...paths.flat()],
    legend: [
      ...legs.map((leg, i) => ["━►", legColour(i), `vehicle ${vehicleOf(leg).id}`]),
      ...(wholeRoutes.length ? [["──", colours.direct, "rest of the route"]] : []),
      ...(legs.length > 1 ? [["●", colours.transfer, "transfer"]] : []),
      ...(legs.length ? [] : [["┈┈", colours.unserved, "the trip asked for"]]),
    ],
    paint(pen) {
      if (!legs.length) pen.lines([[rider.from, rider.to]], colours.unserved, 2, { dash: [2, 7] });
      wholeRoutes.forEach((route, i) => pen.lines([route], legColour(i), 2, { alpha: 0.35 }));
      paths.forEach((path, i) => pen.route(path, legColour(i)));
      pen.numberedStops(riderVisits(rider));
      paintStreetNames(pen, legs.flatMap(({ first, last }) => streetsBetween(first, last)));
    },
  };
}

function vehicleLayer(vehicle, { onSheet = false } = {}) {
  if (isLeftOut(vehicle) || vehicle.unused) return fleetLayer();
  const [route, visits] = [pathOf(vehicle), vehicleVisits(vehicle)];
  const direct = hasOwnTrip(vehicle) && !onSheet ? [data.map.paths[vehicle.direct]] : [];
  const used = Object.values(VISIT_KINDS).filter((kind) => visits.some(({ colour }) => colour === kind.colour));
  return {
    points: [...route, ...direct.flat()],
    legend: [
      ["━►", colours.route, "route"],
      ...direct.map(() => ["╍╍", colours.ink, "the driver's own trip"]),
      ...used.map(({ colour, words }) => ["●", colour, words]),
    ],
    paint(pen) {
      pen.lines(direct, colours.ink, 1.5, { dash: [5, 5] });
      pen.route(route, colours.route);
      pen.numberedStops(visits);
      paintStreetNames(pen, streetsBetween(vehicle.first, vehicle.last));
    },
  };
}
