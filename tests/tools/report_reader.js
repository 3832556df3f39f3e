// Appended to a report by report_in_browser.sh. The verdict becomes the page's title.
(() => {
  const failures = [];
  const check = (name, holds) => holds || failures.push(name);
  const choose = (id, index) => {
    const select = document.getElementById(id);
    select.selectedIndex = index;
    select.dispatchEvent(new Event('change'));
  };
  const hover = target => {
    target.dispatchEvent(new MouseEvent('mousemove', { bubbles: true }));
    return document.getElementById('tip').textContent;
  };

  for (const [region, level] of data.regions.length > 1 ? [[0, 0], [0, 2], [1, 2]] : []) {
    choose('region', region + 1);
    choose('beta', level);
    const excess = data.regions[region].bounds[level].eta - parseFloat(document.getElementById('region').value.replace('at least', '')) / 100;
    check(`eta of region ${region} at level ${level}`, excess >= -1e-12 && excess < 0.001);
    const outlined = [...document.querySelectorAll('[data-region][display=inline]')];
    check(`region ${region} is outlined`, outlined.length > 0 && outlined.every(each => each.dataset.region === String(region)));
  }
  if (document.getElementById('x')) {
    choose('x', 1);
    choose('y', 0);
    const tip = hover(document.querySelector('circle[data-tip^="sample"]'));
    check('hovering shows both measures', data.measures.slice(0, 2).every(name => tip.includes(name)));
    const fills = svg => new Set([...svg.querySelectorAll('path')].map(path => path.getAttribute('fill')));
    const [drawn, scripted] = [document.querySelector('.wide svg'), document.querySelector('#pairs svg')].map(fills);
    check('a region has one colour', data.layers.every(({ fill }) => drawn.has(fill) && scripted.has(fill)));
  }
  const column = document.querySelector('g[data-tip] path');
  check('hovering over a curve shows its bounds', !column || hover(column).includes('median'));
  check('labels stay text', document.querySelector('img') === null);
  check('nothing is loaded', document.querySelector('[src], link') === null);
  check('every coordinate is a number', [...document.querySelectorAll('svg, table')].every(each => !/NaN|nan|undefined/.test(each.innerHTML)));
  check('refinement is shown if it ran', [...document.querySelectorAll('th')].some(each => each.textContent === 'samples refined') === ('refinement' in data));
  const listed = [...document.querySelectorAll('#notices li')].map(item => item.textContent);
  check('notices are shown', JSON.stringify(listed) === JSON.stringify(data.notices));
  document.title = failures.length ? `failed: ${failures.join('; ')}` : 'all checks passed';
})();
