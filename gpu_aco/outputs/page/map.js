// A canvas that pans and zooms. What it shows is a layer: { nodes to fit, paint(pen) }.

const SETTLE_MS = 120;
const MARGIN = { left: 64, right: 48, top: 32, bottom: 32 }; // pixels around a fitted layer, and above the legend
const SCALES = { least: 1e-5, most: 10, onePlace: 4e-3 }; // pixels for each unit of position

/** Draws by node, in screen pixels. */
class Pen {
  constructor(context, view, width) {
    Object.assign(this, { context, view, width, labelled: [] });
    context.lineCap = context.lineJoin = "round";
  }

  at(node) {
    const { x, y, scale } = this.view;
    return [x + data.xy[node][0] * scale, y - data.xy[node][1] * scale];
  }

  lines(paths, colour, width, { alpha = 1, dash = [] } = {}) {
    const { context } = this;
    Object.assign(context, { strokeStyle: colour, lineWidth: width, globalAlpha: alpha });
    context.setLineDash(dash);
    for (const path of paths) {
      context.beginPath();
      for (const node of path) context.lineTo(...this.at(node));
      context.stroke();
    }
    context.setLineDash([]);
    context.globalAlpha = 1;
  }

  /** A circle, or a polygon with a corner at each of these angles, in eighths of a turn. */
  mark(node, colour, radius, corners = []) {
    const { context } = this;
    const [x, y] = this.at(node);
    context.beginPath();
    if (!corners.length) context.arc(x, y, radius, 0, 2 * Math.PI);
    for (const corner of corners) {
      const angle = (corner * Math.PI) / 4;
      context.lineTo(x + 1.25 * radius * Math.sin(angle), y - 1.25 * radius * Math.cos(angle));
    }
    context.closePath();
    Object.assign(context, { fillStyle: colour, strokeStyle: "white", lineWidth: radius / 4 });
    context.fill();
    context.stroke();
  }

  /** Beside the node, where there is room. One that has none is left out until the map is zoomed in. */
  label(node, text) {
    const { context } = this;
    const [nodeX, nodeY] = this.at(node);
    Object.assign(context, { font: "600 12px system-ui", fillStyle: colours.ink, strokeStyle: "white", lineWidth: 4 });
    const { width } = context.measureText(text);
    const isFree = ([x, y]) =>
      x + width < this.width &&
      this.labelled.every((other) => Math.abs(y - other.y) > 14 || x > other.right + 4 || x + width < other.x - 4);
    const spot = [nodeX + 12, nodeX - 12 - width].map((x) => [x, nodeY - 8]).find(isFree);
    if (!spot) return;
    const [x, y] = spot;
    this.labelled.push({ x, y, right: x + width });
    context.strokeText(text, x, y);
    context.fillText(text, x, y);
  }
}

/** While it moves, the map slides its last picture; it paints afresh once it is still. */
class PanZoomMap {
  constructor(canvas, legend) {
    Object.assign(this, { canvas, legend });
    this.picture = document.createElement("canvas");
    this.listen();
  }

  show(layer) {
    this.layer = layer;
    this.fit();
  }

  fit() {
    const { clientWidth: width, clientHeight: height } = this.canvas;
    const [[left, right], [bottom, top]] = [0, 1].map((axis) => extent(this.layer.nodes.map((n) => data.xy[n][axis])));
    const across = Math.max(width - MARGIN.left - MARGIN.right, 1);
    const down = Math.max(height - MARGIN.top - MARGIN.bottom - this.legend.offsetHeight, 1);
    const snug = Math.min(across / (right - left), down / (top - bottom));
    const scale = Number.isFinite(snug) ? snug : SCALES.onePlace;
    const x = MARGIN.left + (across - (left + right) * scale) / 2;
    this.view = { scale, x, y: MARGIN.top + (down + (bottom + top) * scale) / 2 };
    this.paint();
  }

  pan(dx, dy) {
    this.view = { ...this.view, x: this.view.x + dx, y: this.view.y + dy };
    this.slide();
  }

  zoom(wanted, aboutX = this.canvas.clientWidth / 2, aboutY = this.canvas.clientHeight / 2) {
    const { x, y, scale } = this.view;
    const factor = Math.min(Math.max(scale * wanted, SCALES.least), SCALES.most) / scale;
    this.view = { scale: scale * factor, x: aboutX + (x - aboutX) * factor, y: aboutY + (y - aboutY) * factor };
    this.slide();
  }

  paint() {
    for (const canvas of [this.canvas, this.picture]) {
      canvas.width = Math.max(this.canvas.clientWidth * devicePixelRatio, 1);
      canvas.height = Math.max(this.canvas.clientHeight * devicePixelRatio, 1);
    }
    const context = this.picture.getContext("2d");
    context.scale(devicePixelRatio, devicePixelRatio);
    this.layer.paint(new Pen(context, this.view, this.canvas.clientWidth));
    this.painted = this.view;
    this.copyPicture();
  }

  slide() {
    this.copyPicture();
    clearTimeout(this.settling);
    this.settling = setTimeout(() => this.paint(), SETTLE_MS);
  }

  copyPicture() {
    const { canvas, view, painted } = this;
    const factor = view.scale / painted.scale;
    const [x, y] = ["x", "y"].map((axis) => (view[axis] - painted[axis] * factor) * devicePixelRatio);
    const context = canvas.getContext("2d");
    context.clearRect(0, 0, canvas.width, canvas.height);
    context.drawImage(this.picture, x, y, canvas.width * factor, canvas.height * factor);
  }

  listen() {
    const on = (type, handler) => this.canvas.addEventListener(type, handler, { passive: false });
    const pointers = new Map();
    on("pointerdown", (event) => {
      this.canvas.setPointerCapture(event.pointerId);
      pointers.set(event.pointerId, event);
    });
    on("lostpointercapture", (event) => pointers.delete(event.pointerId));
    on("pointermove", (event) => {
      const last = pointers.get(event.pointerId);
      if (!last) return;
      pointers.set(event.pointerId, event);
      const other = [...pointers.values()].find((pointer) => pointer !== event);
      const gap = (pointer) => Math.hypot(pointer.x - other.x, pointer.y - other.y) || 1;
      if (other) this.zoom(gap(event) / gap(last));
      else this.pan(event.x - last.x, event.y - last.y);
    });
    on("wheel", (event) => {
      event.preventDefault();
      this.zoom(Math.exp(-event.deltaY * (event.deltaMode ? 0.06 : 0.002)), event.offsetX, event.offsetY);
    });
    on("dblclick", (event) => this.zoom(2, event.offsetX, event.offsetY));
    on("keydown", (event) => {
      const step = { ArrowLeft: [60, 0], ArrowRight: [-60, 0], ArrowUp: [0, 60], ArrowDown: [0, -60] }[event.key];
      const factor = { "+": 1.5, "=": 1.5, "-": 1 / 1.5 }[event.key];
      if (step) this.pan(...step);
      if (factor) this.zoom(factor);
      if (step || factor) event.preventDefault();
    });
    addEventListener("resize", () => this.fit());
  }
}

/** The least and the greatest of some numbers. */
function extent(numbers) {
  const start = numbers[0] ?? 0;
  return numbers.reduce(([low, high], n) => [Math.min(low, n), Math.max(high, n)], [start, start]);
}
