// What the map shows: the whole fleet, one rider or one vehicle. A legend entry is [symbol, colour, words].

const SHAPES = { square: [1, 3, 5, 7], diamond: [0, 2, 4, 6], up: [0, 8 / 3, 16 / 3], down: [4, 20 / 3, 4 / 3] };
const END_KEYS = [["●", colours.ink, "origin"], ["■", colours.ink, "destination"]];

function paintEnds(pen, origin, destination) {
  pen.mark(origin, colours.ink, 9);
  pen.mark(destination, colours.ink, 9, SHAPES.square);
}

function paintLabels(pen, nodes) {
  for (const node of new Set(nodes)) pen.label(node, data.nodes[node]);
}

/** A mark at each of these nodes: larger where a node recurs, and smaller where there are many. */
function paintTally(pen, nodes, colour, shape) {
  const counts = new Map();
  for (const node of nodes) counts.set(node, (counts.get(node) ?? 0) + 1);
  const [, most] = extent([...counts.values()]);
  const largest = Math.min(Math.max(65 / Math.sqrt(counts.size), 2.5), 6);
  for (const [node, count] of counts) pen.mark(node, colour, largest * (count / most) ** 0.25, shape);
}

function fleetLayer() {
  const transfers = data.riders.flatMap((rider) => (rider.legs ?? []).slice(1).map((leg) => stops.node[leg.first]));
  const unserved = data.riders.filter((rider) => !rider.legs).map((rider) => rider.from);
  return {
    nodes: [...stops.node, ...unserved],
    legend: [
      ["━━", colours.traffic, "vehicles' routes"],
      ["◆", colours.transfer, "transfers"],
      ["●", colours.unserved, "unserved riders"],
    ],
    paint(pen) {
      pen.lines(data.roads, colours.road, 1);
      data.traffic.forEach((segment, i) => pen.lines([segment], colours.traffic, 1.5 * data.widths[i], { alpha: 0.55 }));
      paintTally(pen, transfers, colours.transfer, SHAPES.diamond);
      paintTally(pen, unserved, colours.unserved);
    },
  };
}

function riderLayer(rider) {
  const legs = rider.legs ?? [];
  const paths = legs.map(pathOf);
  const transfers = paths.slice(1).map((path) => path[0]);
  return {
    nodes: [rider.from, rider.to, ...paths.flat()],
    legend: [
      ...legs.map((leg, i) => ["━━", legColour(i), `vehicle ${vehicleOf(leg).id}`]),
      ...(legs.length ? [["──", colours.direct, "rest of the route"]] : []),
      ...(transfers.length ? [["◆", colours.transfer, "transfer"]] : []),
      ...END_KEYS,
    ],
    paint(pen) {
      pen.lines(data.roads, colours.road, 1);
      if (!legs.length) pen.lines([[rider.from, rider.to]], colours.unserved, 2, { dash: [2, 7] });
      legs.forEach((leg, i) => pen.lines([pathOf(vehicleOf(leg))], legColour(i), 2, { alpha: 0.35 }));
      paths.forEach((path, i) => pen.lines([path], legColour(i), 5));
      paintEnds(pen, rider.from, rider.to);
      for (const node of transfers) pen.mark(node, colours.transfer, 8, SHAPES.diamond);
      paintLabels(pen, [rider.from, ...transfers, rider.to]);
    },
  };
}

function vehicleLayer(vehicle) {
  if ("reason" in vehicle) return fleetLayer();
  const [route, direct] = [pathOf(vehicle), data.paths[vehicle.direct]];
  const own = range(vehicle.first, vehicle.last);
  const marks = { board: [legColour(1), 6, SHAPES.up], alight: [legColour(2), 6, SHAPES.down] };
  return {
    nodes: [...route, ...direct],
    legend: [
      ["╍╍", colours.ink, "before trimming"],
      ["━━", colours.traffic, "after"],
      ["▲", legColour(1), "board"],
      ["▼", legColour(2), "alight"],
      ...END_KEYS,
    ],
    paint(pen) {
      pen.lines(data.roads, colours.road, 1);
      pen.lines([route], colours.traffic, 6, { alpha: 0.7 });
      pen.lines([direct], colours.ink, 2, { dash: [6, 6] });
      paintEnds(pen, route[0], route.at(-1));
      for (const stop of own.slice(1, -1)) pen.mark(stops.node[stop], ...marks[stops.action[stop]]);
      paintLabels(pen, [route[0], route.at(-1), ...own.map((stop) => stops.node[stop])]);
    },
  };
}
