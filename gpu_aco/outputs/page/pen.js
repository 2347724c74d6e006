// Draws on a canvas. Points are those of page_map.py; a spot is [x, y] in screen pixels.

const FONT = "system-ui, sans-serif";
const CELL = 4; // pixels
const ARROW_GAP = 64; // pixels along a route
const NUMBER_RADIUS = 10;
const NUMBER_MOVES = [24, 34, 48]; // how far a number may move from its stop
const LONGEST_SCALE_BAR = 120;

function boxAround([x, y], across, down = across) {
  return { left: x - across, right: x + across, top: y - down, bottom: y + down };
}

const onward = ([x, y], angle, distance) => [x + distance * Math.cos(angle), y + distance * Math.sin(angle)];
const gapBetween = ([x1, y1], [x2, y2]) => Math.hypot(x2 - x1, y2 - y1);

/** Which parts of the canvas are still free for a label. */
class Room {
  constructor(width, height) {
    Object.assign(this, { width, height, taken: new Set() });
  }

  cells({ left, right, top, bottom }) {
    const spanned = (from, to) => range(Math.floor(from / CELL), Math.floor(to / CELL));
    const [columns, rows] = [spanned(left, right), spanned(top, bottom)];
    return columns.flatMap((column) => rows.map((row) => `${column} ${row}`));
  }

  holds({ left, right, top, bottom }) {
    return left >= 0 && top >= 0 && right <= this.width && bottom <= this.height;
  }

  isFree(box) {
    return this.holds(box) && !this.cells(box).some((cell) => this.taken.has(cell));
  }

  take(box) {
    for (const cell of this.cells(box)) this.taken.add(cell);
  }
}

class Pen {
  constructor(context, view, width, height) {
    // Numbers and names keep off one another. Streets' names keep off the routes as well.
    Object.assign(this, { room: new Room(width, height), routes: new Room(width, height) });
    Object.assign(this, { context, view, width, height });
    Object.assign(context, { lineCap: "round", lineJoin: "round", textAlign: "center", textBaseline: "middle" });
  }

  at(point) {
    const { x, y, scale } = this.view;
    return [x + data.map.x[point] * scale, y - data.map.y[point] * scale];
  }

  shows(spot) {
    return this.room.holds(boxAround(spot, 0));
  }

  /** False if the line lies wholly beyond one side of the canvas. */
  mayShow(spots) {
    const beyond = [([x]) => x < 0, ([x]) => x > this.width, ([, y]) => y < 0, ([, y]) => y > this.height];
    return !beyond.some((side) => spots.every(side));
  }

  stroke(spots, ...style) {
    this.strokeAll([spots], ...style);
  }

  strokeAll(lines, colour, width, { alpha = 1, dash = [] } = {}) {
    const { context } = this;
    Object.assign(context, { strokeStyle: colour, lineWidth: width, globalAlpha: alpha });
    context.setLineDash(dash);
    for (const spots of lines) {
      context.beginPath();
      for (const [x, y] of spots) context.lineTo(x, y);
      context.stroke();
    }
    context.setLineDash([]);
    context.globalAlpha = 1;
  }

  lines(lines, ...style) {
    const onScreen = lines.map((line) => line.map((point) => this.at(point)));
    this.strokeAll(onScreen.filter((spots) => this.mayShow(spots)), ...style);
  }

  /** A line with arrows. It keeps to the right, so that the way out and the way back both show. */
  route(line, colour) {
    const spots = keptRight(line.map((point) => this.at(point)), 3);
    const length = spots.slice(1).reduce((sum, spot, i) => sum + gapBetween(spots[i], spot), 0);
    const arrows = [...this.along(spots, Math.min(ARROW_GAP, length))].map(({ spot, angle }) => [
      onward(spot, angle + 2.5, 8),
      spot,
      onward(spot, angle - 2.5, 8),
    ]);
    for (const [ink, rim] of [["white", 2.5], [colour, 0]]) {
      this.stroke(spots, ink, 3.5 + rim);
      this.strokeAll(arrows, ink, 2.5 + rim);
    }
    for (const { spot } of this.along(spots, CELL)) this.routes.take(boxAround(spot, 1));
  }

  /** The visible spots at even gaps along a line, each with the line's direction there. */
  *along(spots, gap) {
    let next = gap / 2;
    for (let i = 1; i < spots.length && gap > 0; i++) {
      const [[x1, y1], [x2, y2]] = [spots[i - 1], spots[i]];
      const [length, angle] = [Math.hypot(x2 - x1, y2 - y1), Math.atan2(y2 - y1, x2 - x1)];
      if (!this.mayShow([spots[i - 1], spots[i]])) continue;
      for (; next < length; next += gap) {
        const spot = onward([x1, y1], angle, next);
        if (this.shows(spot)) yield { spot, angle };
      }
      next -= length;
    }
  }

  /** Fills the current path, or the polygon with these corners, and rims it in white. */
  shape(corners, colour, rim) {
    const { context } = this;
    if (corners) context.beginPath();
    for (const corner of corners ?? []) context.lineTo(...corner);
    context.closePath();
    Object.assign(context, { fillStyle: colour, strokeStyle: "white", lineWidth: rim });
    context.fill();
    context.stroke();
  }

  disc(spot, colour, radius) {
    this.context.beginPath();
    this.context.arc(...spot, radius, 0, 2 * Math.PI);
    this.shape(null, colour, radius / 5);
  }

  diamond([x, y], colour, size) {
    const radius = 1.25 * size;
    this.shape([[x, y - radius], [x + radius, y], [x, y + radius], [x - radius, y]], colour, size / 4);
  }

  /** Where a stop's number goes: at the stop, or aside if another is in the way. Null if it is out of view. */
  placeNumber(point) {
    const home = this.at(point);
    if (!this.shows(home)) return null;
    const ring = (radius) => range(0, 7).map((eighths) => onward(home, (-eighths * Math.PI) / 4, radius));
    const isFree = (spot) => this.room.isFree(boxAround(spot, NUMBER_RADIUS - 1));
    const spot = [home, ...NUMBER_MOVES.flatMap(ring)].find(isFree) ?? home;
    this.room.take(boxAround(spot, NUMBER_RADIUS - 1));
    return { spot, home };
  }

  /** Visits are { node, number, colour }. Each is named once, where there is room. */
  numberedStops(visits) {
    const placed = visits.map((visit) => ({ ...visit, ...this.placeNumber(visit.node) })).filter(({ spot }) => spot);
    for (const { spot, home, colour } of placed) {
      this.stroke([home, spot], colours.ink, 1);
      this.disc(home, colour, 3.5);
    }
    for (const { spot, number, colour } of placed) {
      this.disc(spot, colour, NUMBER_RADIUS);
      Object.assign(this.context, { font: `700 12px ${FONT}`, fillStyle: "white" });
      this.context.fillText(number, spot[0], spot[1] + 1);
    }
    const spotOfNode = new Map(placed.map(({ node, spot }) => [node, spot]));
    for (const [node, spot] of spotOfNode) this.label(spot, places[node].name);
  }

  /** Beside the spot, and off the routes if it can be. With no room, it waits until the map is zoomed in. */
  label([x, y], text) {
    this.context.font = `600 12px ${FONT}`;
    const half = this.context.measureText(text).width / 2;
    const [aside, above] = [half + NUMBER_RADIUS + CELL, NUMBER_RADIUS + 7 + CELL];
    const inward = Math.min(Math.max(x, half + 2), this.width - half - 2);
    const near = [[x + aside, y], [x - aside, y], [inward, y - above], [inward, y + above]];
    const corners = [y - above, y + above].flatMap((level) => [[x + aside, level], [x - aside, level]]);
    const isFree = (spot) => this.room.isFree(boxAround(spot, half, 7));
    const isClear = (spot) => isFree(spot) && this.routes.isFree(boxAround(spot, half, 7));
    const spot = [...near, ...corners].find(isClear) ?? near.find(isFree);
    if (!spot) return;
    this.room.take(boxAround(spot, half, 7));
    this.write(text, spot, colours.ink);
  }

  /** In the current font, rimmed in white. */
  write(text, spot, colour, angle = 0) {
    const { context } = this;
    context.save();
    context.translate(...spot);
    context.rotate(angle);
    Object.assign(context, { fillStyle: colour, strokeStyle: "white", lineWidth: 3.5 });
    context.strokeText(text, 0, 0);
    context.fillText(text, 0, 0);
    context.restore();
  }

  /** Keeps the lower left corner free, and returns the function that draws the scale bar there. */
  reserveScaleBar() {
    const { step, inMetres, estimated } = data.map.scale;
    if (!step) return () => {};
    const longest = (LONGEST_SCALE_BAR * step) / this.view.scale;
    const power = 10 ** Math.floor(Math.log10(longest));
    const length = [5, 2].map((n) => n * power).find((n) => n <= longest) ?? power;
    const [amount, unit] = !inMetres ? [length, " units"] : length < 1000 ? [length, " m"] : [length / 1000, " km"];
    const text = `${estimated ? "about " : ""}${amount.toLocaleString("en", { maximumSignificantDigits: 1 })}${unit}`;
    const [left, right, y] = [12, 12 + (LONGEST_SCALE_BAR * length) / longest, this.height - 12];
    this.context.font = `12px ${FONT}`;
    const half = this.context.measureText(text).width / 2;
    this.room.take({ left, right: Math.max(right, left + 2 * half + 6), top: y - 20, bottom: y });
    return () => {
      const bar = [[left, y - 5], [left, y], [right, y], [right, y - 5]];
      this.stroke(bar, "white", 5);
      this.stroke(bar, colours.ink, 1.5);
      this.context.font = `12px ${FONT}`;
      this.write(text, [left + 6 + half, y - 12], colours.ink);
    };
  }
}

/** A line moved to the right of its direction. Spots that nearly coincide are merged. */
function keptRight(spots, distance) {
  const apart = [spots[0]];
  for (const spot of spots) if (gapBetween(apart.at(-1), spot) > distance) apart.push(spot);
  const rightOf = (from, to) => {
    const length = from && to ? gapBetween(from, to) : 0;
    return length ? [(from[1] - to[1]) / length, (to[0] - from[0]) / length] : null;
  };
  return apart.flatMap(([x, y], i) => {
    const sides = [rightOf(apart[i - 1], apart[i]), rightOf(apart[i], apart[i + 1])].filter(Boolean);
    const [[x1, y1], [x2, y2]] = [sides[0] ?? [0, 0], sides.at(-1) ?? [0, 0]];
    const agreement = 1 + x1 * x2 + y1 * y2; // 2 straight on, and 0 in a U-turn
    const shifts = agreement > 0.5 ? [[(x1 + x2) / agreement, (y1 + y2) / agreement]] : sides;
    return shifts.map(([dx, dy]) => [x + distance * dx, y + distance * dy]);
  });
}
