// The report's map. Shapes are painted on a canvas, and marks and labels are SVG over it.
class SiteMap {
  constructor(frame, data) {
    Object.assign(this, { frame, data, map: data.map, colours: data.colours, chosen: 0, onPick: () => {} });
    [this.ground, this.lines] = frame.querySelectorAll("canvas");
    this.svg = frame.querySelector("svg");
    this.paths = {
      region: pathOf(this.map.region, true), sea: pathOf(this.map.sea, true), roads: pathOf(this.map.roads, false),
      buffers: discsOf(this.map.towns.points.map((point, town) => [...point, this.map.towns.buffers[town]])),
      forbidden: this.map.forbidden.map(({ rings, discs }) => [pathOf(rings, true), discsOf(discs)]),
    };
    this.shading = data.shading && Object.assign(new Image(), { src: data.shading.picture });
    this.listen();
    this.resize();
  }

  isOn(layer) {
    return document.querySelector(`#layers input[value="${layer}"]`)?.checked ?? false;
  }

  resize() {
    const [left, bottom, right, top] = this.map.bounds;
    this.width = this.frame.clientWidth;
    const tallest = Math.min(1.35, 760 / this.width);
    this.height = Math.round(this.width * Math.min(Math.max((top - bottom) / (right - left), 0.55), tallest));
    this.frame.style.aspectRatio = `${this.width} / ${this.height}`;
    this.svg.setAttribute("viewBox", `0 0 ${this.width} ${this.height}`);
    this.showAll();
  }

  // `scale` is in pixels for each unit of the map.
  show(centre, scale) {
    Object.assign(this, { centre, scale: Math.min(Math.max(scale, this.wholeScale / 3), this.wholeScale * 3000) });
    this.isDue ||= requestAnimationFrame(() => this.draw());
  }

  showAll() {
    const [left, bottom, right, top] = this.map.bounds;
    this.wholeScale = 0.92 * Math.min(this.width / (right - left), this.height / (top - bottom));
    this.show([(left + right) / 2, (bottom + top) / 2], this.wholeScale);
  }

  zoomTo(point) {
    this.show(point, Math.max(3 * this.scale, 20 * this.wholeScale));
  }

  zoom(factor, around = [this.width / 2, this.height / 2]) {
    const fixed = this.onMap(around);
    this.show(this.centre, this.scale * factor);
    this.pan(around.map((pixel, axis) => pixel - this.onScreen(fixed)[axis]));
  }

  pan([right, down]) {
    this.show([this.centre[0] - right / this.scale, this.centre[1] + down / this.scale], this.scale);
  }

  onScreen([x, y]) {
    return [this.width / 2 + (x - this.centre[0]) * this.scale, this.height / 2 - (y - this.centre[1]) * this.scale];
  }

  pathOnScreen(path) {
    const moved = new Path2D();
    moved.addPath(path, new DOMMatrix([this.scale, 0, 0, -this.scale, ...this.onScreen([0, 0])]));
    return moved;
  }

  onMap([across, down]) {
    return [this.centre[0] + (across - this.width / 2) / this.scale, this.centre[1] - (down - this.height / 2) / this.scale];
  }

  isVisible([across, down]) {
    return across >= 0 && across <= this.width && down >= 0 && down <= this.height;
  }

  pen(canvas) {
    const pen = Object.assign(canvas, { width: 2 * this.width, height: 2 * this.height }).getContext("2d");
    pen.scale(2, 2);
    return pen;
  }

  draw() {
    this.isDue = false;
    this.drawGround();
    this.drawPlan();
  }

  drawGround() {
    const pen = this.pen(this.ground);
    const { colours, map, paths } = this;
    const paint = (path, fill, line, lineWidth = 0.6) => {
      const moved = this.pathOnScreen(path);
      if (fill) Object.assign(pen, { fillStyle: fill }).fill(moved);
      if (line) Object.assign(pen, { strokeStyle: line, lineWidth }).stroke(moved);
    };
    const isClose = this.scale > 4 * this.wholeScale;
    paint(paths.region, colours.LAND);
    pen.save();
    pen.clip(this.pathOnScreen(paths.region)); // land outside the region is forbidden anyway
    if (this.isOn("shading") && this.shading.complete) {
      const { topLeft, side } = this.data.shading;
      pen.imageSmoothingEnabled = false;
      pen.drawImage(this.shading, ...this.onScreen(topLeft), this.shading.width * side * this.scale, this.shading.height * side * this.scale);
    }
    const forbidden = paths.forbidden.map((both, place) => (this.isOn(`forbidden${place}`) ? both : []));
    forbidden.flat().forEach((path) => paint(path, colours.PROTECTED));
    if (this.isOn("buffers")) paint(paths.buffers, colours.CITY, isClose && colours.CITY_EDGE);
    // Close up, each rule gets its own hatching and outline, so that one sees which of them holds a site in its place.
    if (isClose) forbidden.forEach((both, place) => both.forEach((path) => paint(path, pen.createPattern(hatching(place, colours), "repeat"), colours.RULES[place % colours.RULES.length], 1)));
    pen.restore();
    if (this.isOn("sea")) paint(paths.sea, colours.SEA);
    if (this.isOn("people")) {
      const side = map.people.side * this.scale;
      map.people.opacity.forEach((opacity, cell) => {
        const [across, down] = this.onScreen(map.people.points.slice(2 * cell, 2 * cell + 2));
        pen.fillStyle = `rgba(${colours.PEOPLE_RGB},${opacity})`;
        pen.fillRect(across - side / 2, down - side / 2, side, side);
      });
    }
    if (this.isOn("roads")) paint(paths.roads, null, colours.ROAD, isClose ? 1.4 : 0.6);
    paint(paths.region, null, colours.BORDER, 1);
    for (const point of this.isOn("specks") && this.scale < 10 * this.wholeScale ? this.data.specks : []) {
      pen.beginPath();
      pen.arc(...this.onScreen(point), 13, 0, 2 * Math.PI);
      Object.assign(pen, { strokeStyle: colours.SPECK, lineWidth: 2.5 }).stroke();
    }
    const growth = Math.min((this.scale / this.wholeScale) ** 0.3, 2.5) * Math.min(this.width / 800, 1) ** 0.5;
    this.townRadii = map.towns.sizes.map((size) => size * growth);
    map.towns.points.forEach((point, town) => {
      const isServed = map.towns.served[town];
      if (this.isOn(isServed ? "towns" : "neighbours") && this.isVisible(this.onScreen(point))) {
        const edge = isServed ? this.townRadii[town] > 2 && "white" : colours.TOWN;
        dot(pen, this.onScreen(point), this.townRadii[town], isServed ? colours.TOWN : "white", edge);
      }
    });
    if (this.isOn("front")) {
      const front = this.data.plans.slice(0, this.data.onFront);
      front.forEach((plan, index) => {
        const shade = colours.RAMP[Math.floor((index * colours.RAMP.length) / front.length)];
        for (const point of plan.points) dot(pen, this.onScreen(point), this.data.several ? 2.2 : 3.5, plan.spare ? colours.SPARE : shade, !plan.spare && colours.RAMP[0]);
      });
    }
  }

  // This is all that changes when another plan is chosen.
  drawPlan() {
    if (this.isDue) return;
    const pen = this.pen(this.lines);
    const { points, servedBy = [], routes = [] } = this.data.plans[this.chosen];
    const hasRoutes = routes.length > 0 && this.isOn("routes");
    if (hasRoutes) this.drawRoutes(pen, routes);
    const facilities = [...points, ...this.map.existing.points].map((point) => this.onScreen(point));
    Object.assign(pen, { globalAlpha: 0.45, lineWidth: servedBy.length > 300 ? 0.35 : 0.9 });
    (this.isOn("journeys") && !hasRoutes ? servedBy : []).forEach((facility, town) => {
      if (facility < 0) return;
      pen.strokeStyle = facility < points.length ? this.colours.PLAN : this.colours.EXISTING;
      pen.beginPath();
      pen.moveTo(...this.onScreen(this.data.spokes[town]));
      pen.lineTo(...facilities[facility]);
      pen.stroke();
    });
    this.drawMarks();
  }

  drawRoutes(pen, routes) {
    const widest = 9 * Math.min(this.width / 800, 1) ** 0.5;
    Object.assign(pen, { strokeStyle: this.colours.ROUTE, lineCap: "round", lineJoin: "round" });
    for (const { width, lines } of routes) {
      Object.assign(pen, { lineWidth: Math.max(widest * width, 1) }).stroke(this.pathOnScreen(pathOf(lines, false)));
    }
  }

  drawMarks() {
    const { colours, data, map } = this;
    const sheet = new LabelSheet(this.svg, this.width, this.height);
    const labels = [];
    let labelledAt = null;
    const mark = (point, shape, radius, style, text, rank, label = {}) => {
      const at = this.onScreen(point);
      if (!this.isVisible(at)) return;
      sheet.mark(at, shape, radius, style);
      if (text) labels.push({ text, at, gap: radius + (label.isNeeded ? 3 : 1), rank, ...label });
    };
    const each = (layer, group, draw) => this.isOn(layer) && group.points.forEach((point, place) => draw(point, group.names[place].slice(0, 30)));
    const plan = data.plans[this.chosen];
    const named = new Set(plan.names);
    each("listed", map.listed, (point, name) => mark(point, "diamond", 6, { fill: "none", stroke: colours.RAMP[1] }, !named.has(name) && name, 3));
    const listedNames = new Set(this.isOn("listed") ? map.listed.names : []);
    each("existing", map.existing, (point, name) => mark(point, "square", 4.5, { fill: colours.EXISTING, stroke: "white" }, (map.existing.names.length <= 12 || this.scale > 2 * this.wholeScale) && name, 2));
    for (const { label, points } of this.isOn("moved") ? data.moved : []) {
      for (const point of points) mark(point, "triangle", 7, { fill: colours.MOVED, stroke: "white" }, label, 1, { isNeeded: true });
    }
    for (const verdict of this.isOn("proposed") ? data.verdicts : []) {
      const { points, title } = data.plans[verdict.index];
      for (const point of points) mark(point, verdict.allowed ? "diamond" : "cross", 7, { fill: colours.PROPOSED, stroke: verdict.allowed ? "white" : colours.PROPOSED }, title.slice(0, 30), 1);
    }
    const showsFallbacks = this.isOn("fallbacks") && (!data.several || data.offers.some(({ index, isKnee }) => isKnee && index === this.chosen));
    for (const { label, point } of showsFallbacks ? data.fallbacks : []) {
      mark(point, "square", 5, { fill: "white", stroke: colours.FALLBACK, "stroke-width": 2.5, class: "fallback" }, label, 0.4, { isNeeded: data.fallbacks.length <= 9, kind: "of-fallback" });
    }
    for (const { index } of data.several ? [] : data.offers) {
      mark(data.plans[index].points[0], "circle", 6, { fill: "white", stroke: "black", "stroke-width": 2, "data-offer": index }, data.plans[index].title, index === this.chosen ? -1 : 0, { isNeeded: true });
    }
    plan.points.forEach((point, place) => {
      const style = { fill: colours.PLAN, stroke: "white", class: "chosen-site" };
      mark(point, "circle", data.several ? 11 : 8, style, plan.names[place]?.slice(0, 30), 0, { isNeeded: true });
      if (data.several && this.isVisible(this.onScreen(point))) sheet.text(place + 1, this.onScreen(point), "number-on-site");
    });
    for (const point of this.isOn("towns") ? plan.mostAffected : []) {
      const [name] = plan.affected[0];
      if (!named.has(name) && !listedNames.has(name) && this.isVisible(this.onScreen(point))) labels.push({ text: name.slice(0, 30), at: this.onScreen(point), gap: 8, rank: 0.5, kind: "town" });
      labelledAt = point;
    }
    for (const { points } of this.isOn("front") && !data.several ? data.plans.slice(0, data.onFront) : []) {
      const [across, down] = this.onScreen(points[0]);
      sheet.keepClear([across - 2, down - 2, across + 2, down + 2]);
    }
    this.drawScale(sheet);
    labels.sort((one, other) => one.rank - other.rank).slice(0, 200).forEach((label) => sheet.label(label));
    let [tried, shown] = [0, 0];
    for (const [town, point] of map.towns.points.entries()) {
      const at = this.onScreen(point);
      if (tried > 150 || shown > (this.width * this.height) / 30000) break;
      if (!this.isVisible(at) || !this.isOn(map.towns.served[town] ? "towns" : "neighbours") || named.has(map.towns.names[town]) || listedNames.has(map.towns.names[town])) continue;
      if (labelledAt && map.towns.names[town] === plan.affected[0][0].slice(0, 30) && Math.hypot(...this.onScreen(labelledAt).map((pixel, axis) => pixel - at[axis])) < 5) continue;
      tried += 1;
      shown += sheet.label({ text: map.towns.names[town], at, gap: this.townRadii[town] + 1, kind: map.towns.served[town] ? "town" : "town neighbour", apart: 18 });
    }
  }

  drawScale(sheet) {
    const longest = this.width / 4 / this.scale;
    const power = 10 ** Math.floor(Math.log10(longest));
    const length = Number(([5, 2, 1].find((step) => step * power <= longest) * power).toPrecision(1));
    const [pixels, bottom, right] = [length * this.scale, this.height - 14, this.width - 24];
    sheet.add("path", { d: `M14 ${bottom - 6}v6h${pixels}v-6`, class: "scale" });
    const text = !this.map.isReal ? length : length < 1 ? `${Math.round(1000 * length)} m` : `${length} km`;
    sheet.text(text, [14 + pixels / 2, bottom - 10], "scale-text");
    sheet.keepClear([0, bottom - 22, pixels + 24, this.height]);
    if (!this.map.isReal) return;
    sheet.add("path", { d: `M${right} 12l7 22l-7 -6l-7 6z` });
    sheet.text("N", [right, 45], "north");
    sheet.keepClear([right - 14, 0, this.width, 56]);
  }

  // The plan with a site at the pointer. Shortlisted and proposed ones win over their neighbours on the front.
  planAt(pixel) {
    const { data } = this;
    const special = new Set([...data.offers, ...data.verdicts].map(({ index }) => index));
    let [best, least] = [null, 10];
    data.plans.forEach((plan, index) => {
      if (plan.points.length > 1 || !(special.has(index) || (index < data.onFront && this.isOn("front")))) return;
      const [across, down] = this.onScreen(plan.points[0]);
      const distance = Math.hypot(across - pixel[0], down - pixel[1]) - 6 * special.has(index);
      if (distance < least) [best, least] = [index, distance];
    });
    return best;
  }

  listen() {
    const { frame } = this;
    const pointers = new Map();
    const pixelOf = (event) => [event.clientX - frame.getBoundingClientRect().left, event.clientY - frame.getBoundingClientRect().top];
    let dragged = 0;
    frame.addEventListener("pointerdown", (event) => {
      pointers.set(event.pointerId, pixelOf(event));
      frame.setPointerCapture(event.pointerId);
      dragged = 0;
    });
    frame.addEventListener("pointermove", (event) => {
      const [now, before] = [pixelOf(event), pointers.get(event.pointerId)];
      if (!before) {
        frame.style.cursor = this.planAt(now) === null ? "" : "pointer";
        return;
      }
      const other = [...pointers].find(([id]) => id !== event.pointerId)?.[1];
      const apart = (pixel) => Math.hypot(pixel[0] - other[0], pixel[1] - other[1]) || 1;
      if (other) this.zoom(apart(now) / apart(before), other);
      else this.pan([now[0] - before[0], now[1] - before[1]]);
      dragged += Math.hypot(now[0] - before[0], now[1] - before[1]);
      pointers.set(event.pointerId, now);
    });
    frame.addEventListener("pointercancel", (event) => pointers.delete(event.pointerId));
    frame.addEventListener("pointerup", (event) => {
      pointers.delete(event.pointerId);
      if (dragged < 5) this.onPick(this.planAt(pixelOf(event)));
    });
    frame.addEventListener("dblclick", (event) => this.zoom(2, pixelOf(event)));
    // Until the map has been clicked, the wheel scrolls the page.
    frame.addEventListener("wheel", (event) => {
      if (document.activeElement !== frame && !event.ctrlKey) return;
      event.preventDefault();
      this.zoom(event.deltaY < 0 ? 1.25 : 0.8, pixelOf(event));
    }, { passive: false });
    frame.addEventListener("keydown", (event) => {
      const move = { ArrowLeft: [80, 0], ArrowRight: [-80, 0], ArrowUp: [0, 80], ArrowDown: [0, -80] }[event.key];
      const factor = { "+": 2, "=": 2, "-": 0.5 }[event.key];
      if (event.ctrlKey || event.metaKey || !(move || factor || event.key === "0")) return;
      event.preventDefault();
      if (move) this.pan(move);
      else if (factor) this.zoom(factor);
      else this.showAll();
    });
  }
}

function pathOf(lines, isClosed) {
  const path = new Path2D();
  for (const line of lines) {
    for (let place = 0; place < line.length; place += 2) path[place ? "lineTo" : "moveTo"](line[place], line[place + 1]);
    if (isClosed) path.lineTo(line[0], line[1]);
  }
  return path;
}

function discsOf(discs) {
  const path = new Path2D();
  for (const [x, y, radius] of discs.filter((disc) => disc[2] > 0)) {
    path.moveTo(x + radius, y);
    path.arc(x, y, radius, 0, 2 * Math.PI);
  }
  return path;
}

function dot(pen, at, radius, fill, edge) {
  pen.beginPath();
  pen.arc(...at, radius, 0, 2 * Math.PI);
  Object.assign(pen, { fillStyle: fill }).fill();
  if (edge) Object.assign(pen, { strokeStyle: edge, lineWidth: 0.7 }).stroke();
}

// A tile of the pattern for one rule. Rules differ in direction as well as in colour.
function hatching(place, colours) {
  const strokes = ["M0 12L12 0", "M0 6H12", "M0 0L12 12", "M6 0V12", "M0 6H12M6 0V12", "M0 12L12 0M0 0L12 12", "M5 6H7", "M3 6H9"];
  const tile = Object.assign(document.createElement("canvas"), { width: 12, height: 12 });
  const style = { strokeStyle: colours.RULES[place % colours.RULES.length], globalAlpha: 0.5 };
  Object.assign(tile.getContext("2d"), style).stroke(new Path2D(strokes[place % strokes.length]));
  return tile;
}
