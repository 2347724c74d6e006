// A rider's or a driver's numbered stops. A visit is all that happens at one place before driving on:
// { number, node, colour, events: [{ stop, words }], streets to the next visit }.
// `mention(kind, item)` gives what stands for a rider or a vehicle in the words: a link, or plain text.

const VISIT_KINDS = {
  end: { colour: colours.ink, words: "start or end" },
  board: { colour: legColour(1), words: "pick up" },
  alight: { colour: legColour(2), words: "drop off" },
  both: { colour: colours.transfer, words: "both" },
};

const plainly = (kind, item) => `${kind} ${item.id}`;
const firstStop = (visits) => visits[0].events[0].stop;
const numbered = (visits) => visits.map((visit, i) => ({ streets: [], ...visit, number: i + 1 }));

function riderVisits(rider, mention = plainly) {
  const { legs, waits } = rider;
  if (!legs) return numbered([rider.from, rider.to].map((node) => ({ node, colour: colours.ink, events: [] })));
  const vehicle = (leg) => mention("vehicle", vehicleOf(leg));
  const board = (leg) => ({ stop: leg.first, words: ["Board ", vehicle(leg)] });
  const transfer = (leg, wait) => ({
    stop: leg.last,
    words: ["Leave ", vehicle(leg), wait ? `, and wait ${wait} here` : ", and transfer with no wait"],
  });
  const boardings = legs.map((leg, i) => ({
    node: stops.node[leg.first],
    colour: i ? colours.transfer : colours.ink,
    events: i ? [transfer(legs[i - 1], waits[i - 1]), board(leg)] : [board(leg)],
  }));
  const arrival = { stop: legs.at(-1).last, words: ["Arrive"] };
  return numbered([...boardings, { node: rider.to, colour: colours.ink, events: [arrival] }]);
}

function vehicleVisits(vehicle, mention = plainly) {
  const [order, groups] = [range(vehicle.first, vehicle.last), []];
  if (vehicle.rest) order.splice(vehicle.rest.stopsBefore, 0, vehicle.rest.first);
  for (const [i, stop] of order.entries()) {
    if (!i || stops.node[stop] !== stops.node[order[i - 1]]) groups.push([]);
    groups.at(-1).push(stop);
  }
  const streetsTo = (group = []) => {
    const stop = group.find((each) => each <= vehicle.last);
    return stop > vehicle.first ? streetsBetween(stop - 1, stop) : [];
  };
  const visit = (group, i) => {
    const [boards, alights] = ["board", "alight"].map((action) => group.some((stop) => stops.action[stop] === action));
    return {
      node: stops.node[group[0]],
      colour: VISIT_KINDS[boards && alights ? "both" : boards ? "board" : alights ? "alight" : "end"].colour,
      events: group.map((stop) => ({ stop, words: driverWords(vehicle, stop, mention) })),
      streets: streetsTo(groups[i + 1]),
    };
  };
  return numbered(groups.map(visit));
}

function driverWords(vehicle, stop, mention) {
  const { rest } = vehicle;
  if (stop === rest?.first) return [`Break of ${rest.duration}, until ${minuteOf(rest.last, rest.first)}`];
  if (stop === vehicle.first) return ["Start"];
  if (stop === vehicle.last) return [vehicle.openEnd ? "The route ends here" : "Arrive"];
  const rider = data.riders[stops.rider[stop]];
  const who = [mention("rider", rider), rider.party ? ` (${rider.party})` : ""];
  const other = (words, at) =>
    (at === undefined ? [] : [words, mention("vehicle", vehicleAt(at)), ` at ${minuteOf(at, vehicle.first)}`]);
  const leg = rider.legs.findIndex(({ first, last }) => first === stop || last === stop);
  return stops.action[stop] === "board"
    ? ["Pick up ", ...who, ...other(", who comes in ", rider.legs[leg - 1]?.last)]
    : ["Drop off ", ...who, ...other(", who goes on in ", rider.legs[leg + 1]?.first)];
}

const streetsInWords = (streets) => `Then via ${streets.map((street) => data.map.streetNames[street]).join(", ")}`;

function mapAddress(degrees) {
  const [lat, lon] = degrees.split(", ");
  return `https://www.openstreetmap.org/?mlat=${lat}&mlon=${lon}#map=18/${lat}/${lon}`;
}

function itinerary(visits) {
  const item = ({ number, node, colour, events, streets }) => {
    const { name, degrees } = places[node];
    const isElsewhere = streets.some((street) => !name.includes(data.map.streetNames[street]));
    const onMap = () =>
      element("a", { className: "degrees", href: mapAddress(degrees), target: "_blank", rel: "noreferrer" }, degrees);
    const event = ({ stop, words }) =>
      element("div", { className: "event" }, timeOf(stop, firstStop(visits)), element("span", {}, ...words));
    return element(
      "li",
      {},
      element("b", { className: "number", style: `background: ${colour}` }, number),
      element(
        "div",
        {},
        element("div", { className: "place" }, element("b", {}, name), degrees ? onMap() : ""),
        ...events.map(event),
        isElsewhere ? element("div", { className: "streets" }, streetsInWords(streets)) : "",
      ),
    );
  };
  return element("ol", { className: "itinerary" }, ...visits.map(item));
}

/** Lines for a message. The visits must have been made `plainly`. */
function itineraryText(visits) {
  return visits.flatMap(({ number, node, events }) => [
    "",
    `${number}. ${places[node].name}${places[node].degrees ? ` (${places[node].degrees})` : ""}`,
    ...events.map(({ stop, words }) => `${minuteOf(stop, firstStop(visits))} ${words.join("")}`),
  ]);
}
