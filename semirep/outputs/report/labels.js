// Marks and labels in an SVG element. A label goes where it overlaps nothing, or is left out.
class LabelSheet {
  static ruler = document.createElement("canvas").getContext("2d");
  static directions = [[1, 0], [-1, 0], [0, -1], [0, 1], [1, -1], [-1, -1], [1, 1], [-1, 1]];
  static shapes = {
    circle: (r) => `m${-r} 0a${r} ${r} 0 1 0 ${2 * r} 0a${r} ${r} 0 1 0 ${-2 * r} 0`,
    square: (r) => `m${-r} ${-r}h${2 * r}v${2 * r}h${-2 * r}z`,
    diamond: (r) => `m0 ${-r}l${r} ${r}l${-r} ${r}l${-r} ${-r}z`,
    triangle: (r) => `m0 ${-r}l${r} ${1.7 * r}h${-2 * r}z`,
    cross: (r) => `m${-r} ${-r}l${2 * r} ${2 * r}m0 ${-2 * r}l${-2 * r} ${2 * r}`,
  };

  constructor(svg, width, height) {
    Object.assign(this, { svg, width, height, taken: [], labelled: [] });
    svg.replaceChildren();
  }

  add(tag, attributes) {
    const element = document.createElementNS(this.svg.namespaceURI, tag);
    for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
    return this.svg.appendChild(element);
  }

  keepClear(box) {
    this.taken.push(box);
  }

  mark([x, y], shape, radius, style) {
    this.add("path", { d: `M${x} ${y}${LabelSheet.shapes[shape](radius)}`, "stroke-width": shape === "cross" ? 3 : 1.2, ...style });
    this.keepClear([x - radius, y - radius, x + radius, y + radius]);
  }

  text(content, [x, y], kind) {
    this.add("text", { x, y, class: kind }).textContent = content;
  }

  // A label that is needed may stand farther off, on a line. `apart` keeps it so far from other labels.
  label({ text, at, gap, isNeeded = false, kind = isNeeded ? "needed" : "", apart = 0 }) {
    LabelSheet.ruler.font = `${isNeeded ? "bold 13px" : "12px"} system-ui, sans-serif`;
    const half = [LabelSheet.ruler.measureText(text).width / 2 + 2, 9];
    const overlaps = (box, other, margin) => box[0] - margin < other[2] && box[2] + margin > other[0] && box[1] - margin < other[3] && box[3] + margin > other[1];
    for (const distance of isNeeded ? [gap + 3, 24, 44, 70, 100] : [gap]) {
      for (const direction of LabelSheet.directions) {
        const step = distance / Math.hypot(...direction);
        const [x, y] = at.map((pixel, axis) => pixel + direction[axis] * (half[axis] + step));
        const box = [x - half[0], y - half[1], x + half[0], y + half[1]];
        if (box[0] < 0 || box[1] < 0 || box[2] > this.width || box[3] > this.height) continue;
        if (this.taken.some((other) => overlaps(box, other, 0)) || this.labelled.some((other) => overlaps(box, other, apart))) continue;
        if (distance > gap + 3) this.svg.prepend(this.add("path", { d: `M${at}l${direction.map((sign) => sign * (step + 2))}`, stroke: "black" }));
        this.text(text, [x, y], `label ${kind}`);
        this.labelled.push(box);
        return true;
      }
    }
    return false;
  }
}
