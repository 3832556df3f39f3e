'use strict';
// Elements and charts. Users' text only ever enters the page as a text node or an attribute's value.

const SVG = 'http://www.w3.org/2000/svg';
const LETTER = 6.6;  // A generous mean width, in pixels.

function fill(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children.flat().filter(child => child !== null));
  return node;
}
const html = (tag, attributes = {}, ...children) => fill(document.createElement(tag), attributes, children);
const shape = (tag, attributes = {}, ...children) => fill(document.createElementNS(SVG, tag), attributes, children);

const number = value => (value === 'inf' ? Infinity : value === '-inf' ? -Infinity : value);
const shorten = (text, length) => (text.length > length ? `${text.slice(0, length / 2)}…${text.slice(1 - length / 2)}` : text);

// Near 1, these are the digits of the distance.
function digits(value, count = 5) {
  if (!Number.isFinite(value)) return value > 0 ? '∞' : '−∞';
  const nines = value > 0.9 && value < 1 ? Math.floor(-Math.log10(1 - value)) : 0;
  const rounded = Number(value.toPrecision(Math.min(count + nines, 15)));
  return rounded !== 0 && (Math.abs(rounded) < 1e-3 || Math.abs(rounded) >= 1e7) ? rounded.toExponential() : String(rounded);
}

// An axis has a label, low and high, and may be logarithmic or show the distance from 1.
function fraction({ low, high, log }, placed) {
  const inside = Math.min(high, Math.max(low, placed));
  return log ? Math.log(inside / low) / Math.log(high / low) : (inside - low) / (high - low);
}
const place = (axis, value) => (axis.from_one ? 1 - value : value);

// About so many round numbers, and at least two.
function ticks(axis, wanted) {
  const [low, high] = [axis.low, axis.high].map(end => (axis.log ? Math.log10(end) : end));
  const rough = (high - low) / Math.max(wanted, 1);
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = axis.log && rough > 0.5 ? Math.ceil(rough) : axis.log ? 0.5 : power * [1, 2, 5, 10].find(factor => factor * power >= 0.8 * rough);
  const first = Math.ceil(low / step);
  const found = Array.from({ length: Math.floor(high / step) - first + 1 }, (_, i) => (first + i) * step);
  if (found.length < 2 && wanted < 20) return ticks(axis, wanted + 1);
  return axis.log ? found.map(exponent => (Number.isInteger(exponent) ? 1 : 3) * 10 ** Math.floor(exponent)) : found;
}

// A link that saves a chart as it stands.
function saveLink(svg, name) {
  const link = html('a', { href: '#', download: `${name}.svg` }, 'Save as SVG');
  link.addEventListener('click', () => {
    link.href = URL.createObjectURL(new Blob([new XMLSerializer().serializeToString(svg)], { type: 'image/svg+xml' }));
  });
  return link;
}

// Marks are given in the data's values. Each key has a text, and the style of its swatch.
class Chart {
  constructor(x, y, width, height, keys = []) {
    this.svg = shape('svg', { role: 'img', 'font-family': 'Helvetica, Arial, sans-serif', 'font-size': 12 });
    const top = this.legend(keys, width) + 8;
    const up = ticks(y, (height - 50) / 50);
    const left = 30 + LETTER * Math.max(...up.map(tick => digits(tick, 12).length));
    Object.assign(this, { x, y, left, right: width - 22, top, bottom: top + height - 50 });
    fill(this.svg, { width, height: top + height - 8, viewBox: `0 0 ${width} ${top + height - 8}` }, []);
    const room = Math.max(70, 1.6 * LETTER * Math.max(...ticks(x, 5).map(tick => digits(tick, 12).length)));
    for (const tick of ticks(x, (this.right - left) / room)) {
      this.add('path', { d: `M${this.across(tick)},${top}V${this.bottom + 4}`, stroke: '#e6e6e6' });
      this.text(this.across(tick), this.bottom + 17, digits(tick, 12), 'middle');
    }
    for (const tick of up) {
      this.add('path', { d: `M${left - 4},${this.up(tick)}H${this.right}`, stroke: '#e6e6e6' });
      this.text(left - 7, this.up(tick) + 4, digits(tick, 12), 'end');
    }
    this.add('path', { d: `M${left},${top}H${this.right}V${this.bottom}H${left}z`, fill: 'none', stroke: '#333', 'stroke-width': 0.8 });
    this.text((left + this.right) / 2, this.bottom + 35, shorten(x.label, (this.right - left) / 6), 'middle');
    this.text(0, 0, shorten(y.label, (this.bottom - top) / 6), 'middle').setAttribute('transform', `translate(12,${(top + this.bottom) / 2}) rotate(-90)`);
  }

  // Returns its height.
  legend(keys, width) {
    let [x, y] = [12, keys.length ? 14 : 0];
    for (const { text, style } of keys) {
      if (x > 12 && x + 24 + LETTER * text.length > width) [x, y] = [12, y + 19];
      this.add('rect', { x, y: y - 10, width: 18, height: 12, ...style });
      this.text(x + 24, y, text);
      x += 34 + LETTER * text.length;
    }
    return y + 4;
  }

  across(placed) { return (this.left + fraction(this.x, placed) * (this.right - this.left)).toFixed(1); }
  up(placed) { return (this.bottom - fraction(this.y, placed) * (this.bottom - this.top)).toFixed(1); }
  pixel([x, y]) { return [this.across(place(this.x, x)), this.up(place(this.y, y))]; }
  add(tag, attributes, ...children) { return this.svg.appendChild(shape(tag, attributes, ...children)); }
  text(x, y, text, anchor = 'start') { return this.add('text', { x, y, 'text-anchor': anchor }, text); }
  box([x0, y0], [x1, y1], style) { this.add('path', { d: `M${[[x0, y0], [x1, y0], [x1, y1], [x0, y1]].map(point => this.pixel(point)).join(' ')}z`, ...style }); }
  diagonal(style) { this.add('path', { d: `M${this.left},${this.bottom}L${this.right},${this.top}`, ...style }); }
  dot(point, style) {
    const [cx, cy] = this.pixel(point);
    this.add('circle', { cx, cy, ...style });
  }

  figure(name, caption) { return html('figure', {}, this.svg, html('figcaption', {}, `${caption} `, saveLink(this.svg, name))); }
}

document.addEventListener('mousemove', event => {
  const tip = document.getElementById('tip');
  tip.textContent = event.target.closest?.('[data-tip]')?.getAttribute('data-tip') ?? '';
  tip.hidden = !tip.textContent;
  tip.style.left = `${Math.max(0, Math.min(event.clientX + 12, window.innerWidth - tip.offsetWidth - 20))}px`;
  tip.style.top = `${event.clientY + 14}px`;
});
