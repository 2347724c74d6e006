// The plan's data (see page_data.py), and helpers that build elements. Text is never parsed as markup.

const $ = (id) => document.getElementById(id);
const data = JSON.parse($("data").textContent);
const { colours, places, stops } = data;

function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

const legColour = (index) => colours.legs[index % colours.legs.length];
const whole = (number) => number.toLocaleString("en", { maximumFractionDigits: 0 });
const plural = (count, noun) => `${whole(count)} ${noun}${count === 1 ? "" : "s"}`;
const range = (first, last) => Array.from({ length: last - first + 1 }, (_, i) => first + i);

const TIMESTAMP = /^(?<day>\d+-\d+-\d+)[T ](?<minute>\d\d:\d\d)(?<zone>.*)$/;

/** A stop's time, without its seconds. On the day of the stop `since`, a timestamp needs no date or zone. */
function minuteOf(stop, since) {
  const shown = stops.shown[stop].replace(/(\d:\d\d):\d\d/, "$1");
  const { day, minute, zone } = shown.match(TIMESTAMP)?.groups ?? {};
  if (!day) return shown;
  return stop !== since && stops.shown[since]?.startsWith(day) ? minute : `${day} ${minute}${zone}`;
}

/** The same as an element. A date goes on a line above the time of day. */
const timeOf = (stop, since) =>
  element("time", { title: stops.shown[stop] }, minuteOf(stop, since).replace(/^(\d+-\d+-\d+) /, "$1\n"));

/** The address of a rider's or a vehicle's view. */
const address = (kind, item) => `#${new URLSearchParams({ [kind]: item.id })}`;
const link = (kind, item) => element("a", { href: address(kind, item) }, `${kind} ${item.id}`);

const vehicleAt = (stop) => data.vehicles[stops.vehicle[stop]];
const vehicleOf = (leg) => vehicleAt(leg.first);
const isLeftOut = (item) => "reason" in item;
const hasOwnTrip = (vehicle) => "direct" in vehicle;
const ridersOf = (vehicle) => (vehicle.last - vehicle.first - 1) / 2;

/** The points that a leg or a route passes, in order. */
function pathOf({ first, last }) {
  const rest = range(first + 1, last).flatMap((stop) => data.map.paths[stops.path[stop]].slice(1));
  return [stops.node[first], ...rest];
}

/** The least and the greatest of some numbers. */
function extent(numbers) {
  const start = numbers[0] ?? 0;
  return numbers.reduce(([low, high], n) => [Math.min(low, n), Math.max(high, n)], [start, start]);
}
