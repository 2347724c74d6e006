// A canvas that pans and zooms. What it shows is a layer: { points to fit, legend, paint(pen) }.

const SETTLE_MS = 120;
const MARGIN = { left: 60, right: 40, top: 36, bottom: 48 }; // pixels around a fitted layer
const SCALES = { least: 1e-5, most: 10, onePlace: 4e-3 }; // pixels for each unit of position

/** The view that shows these points on a canvas of this size. */
function fittedView(points, width, height) {
  const [[left, right], [bottom, top]] = [data.map.x, data.map.y].map((axis) => extent(points.map((p) => axis[p])));
  const across = Math.max(width - MARGIN.left - MARGIN.right, 1);
  const down = Math.max(height - MARGIN.top - MARGIN.bottom, 1);
  const snug = Math.min(across / (right - left), down / (top - bottom));
  const scale = Number.isFinite(snug) ? snug : SCALES.onePlace;
  const x = MARGIN.left + (across - (left + right) * scale) / 2;
  return { scale, x, y: MARGIN.top + (down + (bottom + top) * scale) / 2 };
}

/** Paints a layer over the roads, under a scale bar. `covered` is a box to keep labels out of. */
function paintLayer(canvas, layer, { view, width, height, pixelRatio, covered }) {
  canvas.width = Math.max(width * pixelRatio, 1);
  canvas.height = Math.max(height * pixelRatio, 1);
  const context = canvas.getContext("2d");
  context.scale(pixelRatio, pixelRatio);
  const pen = new Pen(context, view, width, height);
  if (covered) pen.room.take(covered);
  pen.lines(data.map.roads, colours.road, 1.25);
  const finishScaleBar = pen.reserveScaleBar();
  layer.paint(pen);
  finishScaleBar();
}

/** While it moves, the map slides its last picture; it paints afresh once it is still. */
class PanZoomMap {
  constructor(canvas, buttons) {
    Object.assign(this, { canvas, buttons });
    this.picture = document.createElement("canvas");
    this.listen();
  }

  show(layer) {
    this.layer = layer;
    this.fit();
  }

  fit() {
    this.view = fittedView(this.layer.points, this.canvas.clientWidth, this.canvas.clientHeight);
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
    const { clientWidth: width, clientHeight: height } = this.canvas;
    const { offsetLeft: left, offsetTop: top, offsetWidth, offsetHeight } = this.buttons;
    const covered = { left, top, right: left + offsetWidth, bottom: top + offsetHeight };
    paintLayer(this.picture, this.layer, { view: this.view, width, height, pixelRatio: devicePixelRatio, covered });
    Object.assign(this.canvas, { width: this.picture.width, height: this.picture.height });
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
    new ResizeObserver(() => this.layer && this.fit()).observe(this.canvas);
  }
}
