// The table of a translation's features: what each adds to the total, and how that differs from
// the best translation.

import {element, formatNumber} from './dom.js';
import {inspector} from './inspector.js';
import {meaningOf} from './meanings.js';

// The names of the features whose several values are shown.
const expanded = new Set();

const sum = (numbers) => numbers.reduce((a, b) => a + b, 0);
const valuesOf = (features, name) => features.find((each) => each.name === name)?.values ?? [];
const cell = (text = '') => element('td', {class: 'number'}, text);

function difference(value) {
  const text = formatNumber(value);
  return text === formatNumber(0) ? '' : `${value > 0 ? '+' : ''}${text}`;
}

// For each feature, the sums over its values, and the same for each value as `parts`.
function contributions(translation, best, weights) {
  return translation.features.map(({name, values}) => {
    const parts = values.map((value, i) => {
      const weight = valuesOf(weights, name)[i] ?? 0;
      const change = (value - valuesOf(best.features, name)[i]) * weight;
      return {value, weight, adds: value * weight, change};
    });
    if (parts.length === 1) return {name, ...parts[0], parts: []};
    const [adds, change] = ['adds', 'change'].map((key) => sum(parts.map((part) => part[key])));
    return {name, adds, change, parts};
  });
}

function expander(name, rows) {
  const button = element('button', {type: 'button', class: 'quiet'}, name);
  const update = () => {
    button.setAttribute('aria-expanded', expanded.has(name));
    for (const row of rows) row.hidden = !expanded.has(name);
  };
  button.addEventListener('click', () => {
    if (!expanded.delete(name)) expanded.add(name);
    update();
  });
  update();
  return button;
}

// `weights` are the engine's. The bars show the differences if there are any to show. Gives
// the line that explains the feature under the pointer or the focus.
export function showFeatures(table, translation, best, weights, model) {
  const compare = translation !== best;
  const features = contributions(translation, best, weights);
  const drawn = (entry) => compare ? entry.change : entry.adds;
  const longest = Math.max(1e-9, ...features.flatMap((feature) => [feature, ...feature.parts])
      .map((entry) => Math.abs(drawn(entry))));
  const row = (attributes, title, entry) => {
    const bar = element('div', drawn(entry) < 0 ? {class: 'negative'} : {});
    bar.style.setProperty('--size', Math.abs(drawn(entry)) / longest);
    return element('tr', attributes, element('th', {scope: 'row'}, title),
        'value' in entry ? [cell(formatNumber(entry.value)), cell(formatNumber(entry.weight, 3))] :
                           [cell(), cell()],
        cell(formatNumber(entry.adds)), compare ? [cell(difference(entry.change))] : [],
        element('td', {class: 'bar'}, bar));
  };
  const names = [];
  const rows = features.flatMap((feature) => {
    const parts = feature.parts.map((part, i) => row({class: 'part'}, `[${i}]`, part));
    names.push(parts.length > 0 ? expander(feature.name, parts) : element('span', {}, feature.name));
    names.at(-1).title = meaningOf(feature.name, model);
    return [row({}, names.at(-1), feature), ...parts];
  });
  const titles = ['Feature', 'Value', 'Weight', 'Adds', ...compare ? ['vs. best'] : []];
  table.replaceChildren(
      element('thead', {}, element('tr', {},
          titles.map((title) => element('th', {scope: 'col'}, title)), element('th'))),
      element('tbody', {}, rows),
      element('tfoot', {}, element('tr', {}, element('th', {scope: 'row'}, 'Total'), cell(), cell(),
          cell(formatNumber(translation.total)),
          compare ? [cell(difference(translation.total - best.total))] : [], cell())));
  return inspector(table, names, (i) => i < 0 ? null :
      [element('span', {class: 'name'}, features[i].name), `: ${names[i].title}`], 'feature');
}
