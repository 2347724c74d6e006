// Writes streets' names along them.

const MOST_STREET_NAMES = 40;
const STRAIGHT_ENOUGH = 0.96; // the distance between a stretch's ends, over its length
const BESIDE_A_ROUTE = [0, -14, 14, -19, 19]; // pixels
const STREET_STEP = 8; // pixels between the places that are tried

/** Roads that meet end to end, as longer lines. */
function joined(roads) {
  const ending = new Map();
  for (const road of roads) {
    for (const end of [road[0], road.at(-1)]) ending.set(end, [...(ending.get(end) ?? []), road]);
  }
  const unused = new Set(roads);
  const extend = (line) => {
    for (let road; (road = ending.get(line.at(-1)).find((each) => unused.has(each))); unused.delete(road)) {
      line.push(...(road[0] === line.at(-1) ? road : [...road].reverse()).slice(1));
    }
    return line;
  };
  return roads.flatMap((road) => (unused.delete(road) ? [extend(extend([...road]).reverse())] : []));
}

/** Every { street, line }, the longest first. */
const streetLines = (() => {
  const { roads, streetNames, streetOfRoad, unnamed, x, y } = data.map;
  const roadsOf = streetNames.map(() => []);
  streetOfRoad.forEach((street, road) => street === unnamed || roadsOf[street].push(roads[road]));
  const reach = (line) => Math.hypot(x[line[0]] - x[line.at(-1)], y[line[0]] - y[line.at(-1)]);
  const lines = roadsOf.flatMap((own, street) => joined(own).map((line) => ({ street, line, reach: reach(line) })));
  return lines.sort((a, b) => b.reach - a.reach);
})();

/** The main streets from one stop to a later one, in order. */
function streetsBetween(first, last) {
  const streets = range(first + 1, last).flatMap((stop) => data.map.streetsOfPath[stops.path[stop]]);
  return streets.filter((street, i) => street !== streets[i - 1]);
}

/** As many as there is room for, starting with the streets that are driven. */
function paintStreetNames(pen, driven = []) {
  const [first, named] = [new Set(driven), new Set()];
  for (const isDriven of [true, false]) {
    for (const { street, line } of streetLines) {
      if (named.size >= MOST_STREET_NAMES) return;
      if (first.has(street) !== isDriven || named.has(street)) continue;
      const spots = line.map((point) => pen.at(point));
      if (pen.mayShow(spots) && paintStreetName(pen, data.map.streetNames[street], spots, isDriven)) named.add(street);
    }
  }
}

/** On or beside a straight stretch that is free, as near the middle as can be. Returns whether it was written. */
function paintStreetName(pen, name, line, isDriven) {
  const spots = [...pen.along(line, STREET_STEP)].map(({ spot }) => spot);
  if (spots.length < 3) return false;
  pen.context.font = `11px ${FONT}`;
  const { width } = pen.context.measureText(name);
  const steps = Math.ceil(((isDriven ? 0.6 : 1) * width) / STREET_STEP); // a driven street's name may overhang
  const middle = (spots.length - 1 - steps) / 2;
  const starts = range(0, spots.length - 1 - steps).sort((a, b) => Math.abs(a - middle) - Math.abs(b - middle));
  for (const start of starts) {
    const [[x1, y1], [x2, y2]] = [spots[start], spots[start + steps]];
    const straightness = Math.hypot(x2 - x1, y2 - y1) / (steps * STREET_STEP);
    if (straightness < STRAIGHT_ENOUGH || straightness > 1.01) continue; // over 1: it left the canvas between
    const angle = Math.atan((y2 - y1) / (x2 - x1));
    for (const aside of isDriven ? BESIDE_A_ROUTE : [0]) {
      const centre = onward([(x1 + x2) / 2, (y1 + y2) / 2], angle + Math.PI / 2, aside);
      const boxAt = (step) => boxAround(onward(centre, angle, step * STREET_STEP - width / 2), 4);
      const boxes = range(0, Math.ceil(width / STREET_STEP)).map(boxAt);
      if (!boxes.every((box) => pen.room.isFree(box) && pen.routes.isFree(box))) continue;
      for (const box of boxes) pen.room.take(box);
      pen.write(name, centre, isDriven ? colours.ink : colours.direct, angle);
      return true;
    }
  }
  return false;
}
