// Timelines, and the curves of the search's progress.

const axis = (left, right) =>
  element("div", { className: "axis" }, element("span", {}, left), element("span", {}, right));

/** Bars between two stops. A row is { label, bars: [{ first, last, colour }] }. */
function timeline(start, end, rows) {
  const span = stops.time[end] - stops.time[start] || 1;
  const share = (from, to) => `${(100 * (stops.time[to] - stops.time[from])) / span}%`;
  const bar = ({ first, last, colour }) =>
    element("i", {
      title: `${stops.shown[first]} to ${stops.shown[last]}`,
      style: `left: ${share(start, first)}; width: ${share(first, last)}; background: ${colour}`,
    });
  return element(
    "div",
    { className: "timeline" },
    ...rows.flatMap(({ label, bars }) => [label, element("div", { className: "track" }, ...bars.map(bar))]),
    element("span", {}),
    axis(timeOf(start), timeOf(end)),
  );
}

function curve(title, key, colour) {
  const waves = data.progress.map((milestone) => milestone.wave);
  const values = data.progress.map((milestone) => milestone[key]);
  const scaled = (numbers) => {
    const [low, high] = extent(numbers);
    return numbers.map((n) => (high > low ? (100 * (n - low)) / (high - low) : 50));
  };
  const [xs, ys] = [scaled(waves), scaled(values)];
  const picture = $("curve").content.firstElementChild.cloneNode(true);
  const steps = xs.map((x, i) => `H${x}V${100 - ys[i]}`).join("");
  picture.firstElementChild.setAttribute("d", `M0 ${100 - ys[0]}${steps}H100`);
  picture.style.stroke = colour;
  return element(
    "div",
    {},
    element("b", {}, title),
    element("p", {}, `${whole(values[0])} → ${whole(values.at(-1))}`),
    picture,
    axis(`wave ${waves[0]}`, `wave ${waves.at(-1)}`),
  );
}

function progressCharts() {
  if (!data.progress.length) return [element("p", {}, "This plan holds no record of its search.")];
  const curves = [["Class 1 served", "served_1"], ["Class 2 served", "served_2"], ["Cost", "cost"]];
  return curves.map(([title, key], i) => curve(title, key, legColour(i)));
}
