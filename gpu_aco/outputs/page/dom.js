// The plan's data (see page_data.py), and helpers that build elements. Text is never parsed as markup.

const $ = (id) => document.getElementById(id);
const data = JSON.parse($("data").textContent);
const { colours, stops } = data;

function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

const legColour = (index) => colours.legs[index % colours.legs.length];
const whole = (number) => number.toLocaleString("en", { maximumFractionDigits: 0 });
const plural = (count, noun) => `${whole(count)} ${noun}${count === 1 ? "" : "s"}`;
const range = (first, last) => Array.from({ length: last - first + 1 }, (_, i) => first + i);

/** A stop's time. A timestamp takes two lines, the date over the time of day. */
const timeOf = (stop) => element("time", {}, stops.shown[stop].replace(/(?<=^\d+-\d+-\d+)[T ]/, "\n"));

/** The address of a rider's or a vehicle's view. */
const address = (kind, item) => `#${new URLSearchParams({ [kind]: item.id })}`;
const link = (kind, item) => element("a", { href: address(kind, item) }, `${kind} ${item.id}`);

const vehicleOf = (leg) => data.vehicles[stops.vehicle[leg.first]];
const ridersOf = (vehicle) => (vehicle.last - vehicle.first - 1) / 2;

/** The nodes that a leg or a route passes, in order. */
function pathOf({ first, last }) {
  const onward = range(first + 1, last).flatMap((stop) => data.paths[stops.path[stop]].slice(1));
  return [stops.node[first], ...onward];
}
