// What the reader can explore, drawn anew whenever a choice or the page's width changes.

const data = JSON.parse(document.getElementById('data').textContent);
for (const each of [...data.regions, ...data.rows]) [each.lower, each.upper] = [each.lower.map(number), (each.upper ?? each.lower).map(number)];
// The first entry of `region` is "none". `x` and `y` count the axes.
const choice = { beta: data.regions[0].bounds.length >> 1, region: 0, x: 0, y: data.axes.length - 1 };
const CHOSEN = { fill: 'none', stroke: '#6a1b9a', 'stroke-width': 1.8 };

const middle = (row, r) => (row.lower[r] === row.upper[r] ? row.lower[r] : (row.lower[r] + row.upper[r]) / 2 || 0);
const span = (each, r) => (each.lower[r] === each.upper[r] ? digits(each.lower[r]) : `${digits(each.lower[r])} to ${digits(each.upper[r])}`);
const count = value => value.toLocaleString('en');
const note = text => html('p', { class: 'note' }, text);
const pageWidth = () => document.getElementById('answer').clientWidth;

// Rounded down, so that it never overstates.
function percent(share) {
  const decimals = Math.min(12, Math.max(1, Math.ceil(-Math.log10(1 - share)) - 1));
  return `${(Math.floor(share * 10 ** (decimals + 2)) / 10 ** decimals).toFixed(decimals)}%`;
}

function selector(label, key, options) {
  const select = html('select', { id: key }, options.map((text, i) => html('option', i === choice[key] ? { selected: '' } : {}, shorten(text, 44))));
  select.addEventListener('change', () => {
    choice[key] = select.selectedIndex;
    draw();
    document.getElementById(key).focus({ preventScroll: true });
  });
  return html('label', {}, `${label} `, select);
}

function controls() {
  for (const outline of document.querySelectorAll('[data-region]')) outline.setAttribute('display', Number(outline.dataset.region) === choice.region - 1 ? 'inline' : 'none');
  if (data.regions.length === 1) return [];
  return [selector('Outline the region that holds', 'region', ['(none)', ...data.regions.map(each => `at least ${percent(each.bounds[choice.beta].eta)}`)]),
    selector('with confidence', 'beta', data.regions[0].bounds.map(bound => `${digits(100 * bound.beta, 12)}%`))];
}

function pairs() {
  if (data.axes.length < 2 || (data.measures.length === 2 && data.regions[0].halfspaces)) return [];
  const [x, y] = [data.axes[choice.x].measure, data.axes[choice.y].measure];
  const layers = data.layers.map(({ region, key, fill, stroke }) => ({ region, text: key, style: { fill, stroke, 'stroke-width': 0.5 } }));
  const chart = new Chart(data.axes[choice.x], data.axes[choice.y], pageWidth(), Math.min(380, 0.85 * pageWidth()), layers);
  const box = (each, style) => chart.box([each.lower[x], each.lower[y]], [each.upper[x], each.upper[y]], style);
  for (const { region, style } of layers) box(data.regions[region], style);
  if (choice.region > 0) box(data.regions[choice.region - 1], CHOSEN);
  const compares = data.variants > 0 && Math.floor(x / data.variants) === Math.floor(y / data.variants);
  if (compares) chart.diagonal({ stroke: '#555', 'stroke-dasharray': '4 3' });
  for (const row of data.rows) {
    if (row.lower[x] < row.upper[x] || row.lower[y] < row.upper[y]) box(row, { fill: 'none', stroke: '#007a5a', 'stroke-width': 0.6 });
    const tip = [`sample ${row.number}`, ...[...new Set([x, y])].map(r => `${data.measures[r]}: ${span(row, r)}`)].join('\n');
    chart.dot([middle(row, x), middle(row, y)], { fill: '#111', opacity: 0.75, r: data.rows.length > 300 ? 1.4 : 2, 'data-tip': tip });
  }
  const names = data.axes.map(axis => data.measures[axis.measure]);
  return [html('h2', {}, 'Two measures against each other'), selector('Across', 'x', names), selector('Up', 'y', names),
    chart.figure('pair', `The dots are the ${data.rows.length < data.samples ? `first ${count(data.rows.length)} of ` : ''}${count(data.samples)} samples.` +
      `${compares ? ' On the dashed line the two are equal.' : ''}${data.regions[0].halfspaces ? ' Drawn are the boxes around the regions.' : ''}`)];
}

function histogram({ name, low, high, counts }) {
  const columns = Math.max(1, Math.floor(pageWidth() / 240));
  const chart = new Chart({ label: name, low, high }, { label: 'samples', low: 0, high: Math.max(2, 1.05 * Math.max(...counts)) }, Math.floor(pageWidth() / columns) - 14, 150);
  const width = (high - low) / counts.length;
  counts.forEach((inBin, i) => chart.box([low + i * width, 0], [low + (i + 1) * width, inBin],
    { fill: '#78838b', stroke: '#fff', 'stroke-width': 0.4, 'data-tip': `${inBin} from ${digits(low + i * width, 4)}` }));
  return html('figure', {}, chart.svg);
}

function drivers() {
  const varying = data.drawn.filter(each => each.high - each.low > 1e-12 * Math.abs(each.high));
  const strength = each => Math.max(0, ...each.correlations.map(Math.abs));
  const ranked = varying.sort((a, b) => strength(b) - strength(a)).slice(0, 12);
  const histograms = html('div', { class: 'row' }, ranked.map(histogram));
  if (!ranked.length || !data.correlated.length) return [histograms];
  const names = data.correlated.map(r => shorten(data.measures[r], 40));
  const cell = (value, i) => html('td', { 'data-heading': names[i], style: `background: rgba(${value > 0 ? '230,159,0' : '86,180,233'},${Math.abs(0.7 * value).toFixed(2)})` }, value.toFixed(2));
  const rows = [html('tr', {}, ['parameter', ...names].map(text => html('th', {}, text))), ...ranked.map(each => html('tr', {}, html('td', {}, each.name), each.correlations.map(cell)))];
  return [histograms, html('h2', {}, 'Which parameters drive the measures'), html('div', { class: names.length > 3 ? 'table broad' : 'table' }, html('table', {}, rows)),
    note(`Rank correlations, from −1 to 1, strongest parameter first${ranked.length < varying.length ? `; ${ranked.length} of ${varying.length} are shown` : ''}. ` +
      `Chance alone gives up to about ${(2 / Math.sqrt(Math.min(data.samples, 2000))).toFixed(2)}. The command “ratebound sensitivity” gives each one's share of the variance.`)];
}

function draw() {
  for (const make of [controls, pairs, drivers]) document.getElementById(make.name)?.replaceChildren(...make());
}

for (const figure of document.querySelectorAll('figure')) figure.querySelector('figcaption').append(' ', saveLink(figure.querySelector('svg'), 'figure'));
let drawnWidth = pageWidth();
window.addEventListener('resize', () => {
  if (drawnWidth !== pageWidth()) draw();
  drawnWidth = pageWidth();
});
draw();
