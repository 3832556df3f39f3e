'use strict';
// Elements and charts. Users' text only ever enters the page as a text node or an attribute's value.

const SVG = 'http://www.w3.org/2000/svg';
const SHADES = ['#dcebf7', '#b5d4ec', '#85b7de', '#5596cc', '#2c72b3'];
const CHOSEN = '#d55e00';

function fill(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children.flat().filter(child => child !== null));
  return node;
}
const html = (tag, attributes = {}, ...children) => fill(document.createElement(tag), attributes, children);
const shape = (tag, attributes = {}, ...children) => fill(document.createElementNS(SVG, tag), attributes, children);

const number = value => (value === 'inf' ? Infinity : value === '-inf' ? -Infinity : value);
const shorten = (text, length) => (text.length > length ? `${text.slice(0, length / 2)}…${text.slice(1 - length / 2)}` : text);

function digits(value, count = 5) {
  if (!Number.isFinite(value)) return value > 0 ? '∞' : '−∞';
  const rounded = Number(value.toPrecision(count));
  return rounded !== 0 && (Math.abs(rounded) < 1e-3 || Math.abs(rounded) >= 1e7) ? rounded.toExponential() : String(rounded);
}

// An axis around the values: logarithmic where a linear one would hide their orders of magnitude.
function axis(label, values, { linear = false, tight = false } = {}) {
  const finite = values.filter(Number.isFinite).sort((a, b) => a - b);
  const positive = finite.filter(value => value > 0);
  let [low, high] = finite.length ? [finite[0], finite.at(-1)] : [0, 1];
  const log = !linear && low >= 0 && positive.length > 0 && high > 100 * positive[0] && (high < 0.01 || positive[positive.length >> 1] < high / 30);
  if (log) [low, high] = [Math.log10(Math.max(positive[0], high * 1e-30)), Math.log10(high)];
  const margin = high === low ? Math.abs(high) / 10 || 1 : tight ? 0 : (high - low) / 25;
  [low, high] = [low - margin, high + margin];
  return {
    label, log, low, high,
    fraction: value => Math.min(1, Math.max(0, ((log ? Math.log10(Math.max(value, 1e-320)) : value) - low) / (high - low))),
    ticks(wanted) {
      const rough = (high - low) / wanted;
      const power = 10 ** Math.floor(Math.log10(rough));
      const step = log ? Math.ceil(rough) : power * [1, 2, 5, 10].find(factor => factor * power >= 0.8 * rough);
      const first = Math.ceil(low / step);
      const ticks = Array.from({ length: Math.floor(high / step) - first + 1 }, (_, i) => (first + i) * step);
      return log ? ticks.map(exponent => 10 ** exponent) : ticks;
    },
  };
}

class Chart {
  constructor(x, y, { width = 820, height = 400, left = 76, right = 150 } = {}) {
    Object.assign(this, { x, y, left, right: width - right, top: 8, bottom: height - 42 });
    this.svg = shape('svg', { width, height, viewBox: `0 0 ${width} ${height}`, role: 'img', 'font-family': 'Helvetica, Arial, sans-serif', 'font-size': 12 });
    for (const tick of x.ticks((this.right - left) / 90)) {
      this.add('path', { d: `M${this.px(tick)},${this.top}V${this.bottom + 4}`, stroke: '#e2e2e2' });
      this.text(this.px(tick), this.bottom + 17, digits(tick, 12), 'middle');
    }
    for (const tick of y.ticks((this.bottom - this.top) / 55)) {
      this.add('path', { d: `M${left - 4},${this.py(tick)}H${this.right}`, stroke: '#e2e2e2' });
      this.text(left - 7, this.py(tick) + 4, digits(tick, 12), 'end');
    }
    this.add('path', { d: `M${left},${this.top}H${this.right}V${this.bottom}H${left}z`, fill: 'none', stroke: '#333' });
    this.text((left + this.right) / 2, height - 6, shorten(x.label, (this.right - left) / 6), 'middle');
    this.text(0, 0, shorten(y.label, (this.bottom - this.top) / 6), 'middle').setAttribute('transform', `translate(12,${this.bottom / 2}) rotate(-90)`);
  }

  px(value) { return Math.round(10 * (this.left + this.x.fraction(value) * (this.right - this.left))) / 10; }
  py(value) { return Math.round(10 * (this.bottom - this.y.fraction(value) * (this.bottom - this.top))) / 10; }
  add(tag, attributes, ...children) { return this.svg.appendChild(shape(tag, attributes, ...children)); }
  text(x, y, text, anchor = 'start') { return this.add('text', { x, y, 'text-anchor': anchor }, text); }
  outline(points) { return `M${points.map(([x, y]) => `${this.px(x)},${this.py(y)}`).join(' ')}`; }
  line(points, style) { return this.add('path', { d: this.outline(points), fill: 'none', ...style }); }
  area(points, style) { return points.length ? this.add('path', { d: `${this.outline(points)}z`, ...style }) : null; }
  box([x0, y0], [x1, y1], style) { return this.area([[x0, y0], [x1, y0], [x1, y1], [x0, y1]], style); }
  dot([x, y], style) { return this.add('circle', { cx: this.px(x), cy: this.py(y), r: 2.2, ...style }); }

  key(position, text, style) {
    this.add('rect', { x: this.right + 14, y: 14 + 24 * position, width: 18, height: 16, ...style });
    this.text(this.right + 38, 26 + 24 * position, text);
  }

  // With a link that saves the chart as it stands.
  figure(name) {
    const link = html('a', { href: '#', download: `${name}.svg` }, 'Save as SVG');
    link.addEventListener('click', () => {
      link.href = URL.createObjectURL(new Blob([new XMLSerializer().serializeToString(this.svg)], { type: 'image/svg+xml' }));
    });
    return html('figure', {}, this.svg, link);
  }
}

// What the half-planes leave of a polygon.
function clip(corners, halfspaces) {
  for (const { normal, offset } of halfspaces) {
    const excess = ([x, y]) => normal[0] * x + normal[1] * y - offset;
    corners = corners.flatMap((from, i, all) => {
      const to = all[(i + 1) % all.length];
      const share = excess(from) / (excess(from) - excess(to));
      const crossing = (excess(from) <= 0) === (excess(to) <= 0) ? [] : [from.map((value, k) => value + share * (to[k] - value))];
      return excess(from) <= 0 ? [from, ...crossing] : crossing;
    });
  }
  return corners;
}

document.addEventListener('mousemove', event => {
  const tip = document.getElementById('tip');
  tip.textContent = event.target.getAttribute?.('data-tip') ?? '';
  tip.hidden = !tip.textContent;
  tip.style.left = `${Math.min(event.clientX + 12, window.innerWidth - tip.offsetWidth - 20)}px`;
  tip.style.top = `${event.clientY + 14}px`;
});
