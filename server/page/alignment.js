// Draws a translation under its source, with a curve for each link and a band for each phrase.

import {directionOf, element, svgElement} from './dom.js';
import {inspector} from './inspector.js';
import {describeScore, legend, wordBox} from './shading.js';

const span = (source_begin, source_end, target_begin, target_end) =>
  ({source_begin, source_end, target_begin, target_end});

// Cuts the pair wherever no link or phrase crosses, so that a long one can wrap. The blocks are
// Segments that cover both sides in order.
export function cutIntoBlocks({source_tokens, target_tokens, links, segmentation}) {
  const ties = [
    ...segmentation,
    ...links.map(({source, target}) => span(source, source + 1, target, target + 1)),
  ].sort((a, b) => a.source_begin - b.source_begin || a.target_begin - b.target_begin);
  const tied = [];
  for (let tie of ties) {
    while (tied.length > 0 && (tied.at(-1).source_end > tie.source_begin ||
                               tied.at(-1).target_end > tie.target_begin)) {
      const last = tied.pop();
      tie = span(last.source_begin, Math.max(last.source_end, tie.source_end),
          Math.min(last.target_begin, tie.target_begin), Math.max(last.target_end, tie.target_end));
    }
    tied.push(tie);
  }
  const blocks = [];
  let source = 0;
  let target = 0;
  const addLoneWords = (sourceEnd, targetEnd) => {
    for (; source < sourceEnd; ++source) blocks.push(span(source, source + 1, target, target));
    for (; target < targetEnd; ++target) blocks.push(span(source, source, target, target + 1));
  };
  for (const block of tied) {
    addLoneWords(block.source_begin, block.target_begin);
    blocks.push(block);
    source = block.source_end;
    target = block.target_end;
  }
  addLoneWords(source_tokens.length, target_tokens.length);
  return blocks;
}

// The left and right of some neighbouring words, within their block.
function extent(words) {
  const edges = [words[0], words.at(-1)].flatMap(
      (word) => [word.offsetLeft, word.offsetLeft + word.offsetWidth]);
  return [Math.min(...edges), Math.max(...edges)];
}

const middle = (word) => word.offsetLeft + word.offsetWidth / 2;

// On from the current point (x1, y1), leaving and arriving upright.
const curve = (x1, y1, x2, y2) => `C${x1},${(y1 + y2) / 2} ${x2},${(y1 + y2) / 2} ${x2},${y2}`;

// `travels` are the distances between the two ends of each link.
function fit(blocks, travels) {
  // If one block holds most of the sentence and must scroll, the rest may as well stay beside it.
  const width = [...blocks.children].reduce((sum, block) => sum + block.offsetWidth, 0);
  const scrolls = blocks.scrollWidth > blocks.clientWidth;
  blocks.classList.toggle('unwrapped', scrolls && width < 2 * blocks.scrollWidth);
  // Curves that travel far need more height to be told apart.
  const farthest = travels.reduce((most, travel) => Math.max(most, Math.abs(travel)), 0);
  blocks.style.setProperty('--rise', `${Math.min(120, 36 + farthest / 6)}px`);
}

// The words must be on the page, to be measured. Gives each link's curve.
function drawTies({links, segmentation}, sources, targets) {
  const canvasOf = (word) => word.closest('.block').querySelector('svg');
  const shapes = [];
  for (const phrase of segmentation) {
    const above = sources.slice(phrase.source_begin, phrase.source_end);
    const below = targets.slice(phrase.target_begin, phrase.target_end);
    if (above.length === 0 || below.length === 0) continue;
    const canvas = canvasOf(above[0]);
    const [[a, b], [c, d], y] = [extent(above), extent(below), canvas.clientHeight];
    const outline = `M${a},0${curve(a, 0, c, y)}H${d}${curve(d, y, b, 0)}Z`;
    shapes.push([canvas, svgElement('path', {class: 'phrase', d: outline})]);
  }
  const curves = links.map(({source, target}) => {
    const canvas = canvasOf(sources[source]);
    const [from, to] = [middle(sources[source]), middle(targets[target])];
    const path = `M${from},0${curve(from, 0, to, canvas.clientHeight)}`;
    shapes.push([canvas, svgElement('path', {class: 'link', d: path})]);
    return shapes.at(-1)[1];
  });
  // Only now, as each change would make the next measurement lay the page out again.
  for (const [canvas, shape] of shapes) canvas.append(shape);
  return curves;
}

// `scores` has a score or undefined for each target token. Both rows run the target's way.
export function showAlignment(container, translation, scores, model) {
  const {source_tokens, target_tokens, links} = translation;
  const sources = source_tokens.map((word) => wordBox(word));
  const targets = target_tokens.map((word, i) => wordBox(word, scores[i]));
  const linked = new Set(links.map((link) => link.source));
  sources.forEach((word, i) => word.classList.toggle('unlinked', !linked.has(i)));
  const row = (side, words, block) => element(
      'div', {class: `row ${side}`, lang: model[`${side}_language`]},
      words.slice(block[`${side}_begin`], block[`${side}_end`]));
  const blocks = element('div', {class: 'blocks', dir: directionOf(target_tokens)},
      cutIntoBlocks(translation).map((block) => element(
          'div', {class: 'block'}, row('source', sources, block),
          svgElement('svg', {'aria-hidden': true}), row('target', targets, block))));
  container.replaceChildren(blocks);
  fit(blocks, links.map(({source, target}) => middle(sources[source]) - middle(targets[target])));
  const curves = drawTies(translation, sources, targets);

  // Lights a word, its links and their other ends. Gives the links' source positions.
  const light = (side, position) => {
    for (const node of blocks.querySelectorAll('.lit')) node.classList.remove('lit');
    (side === 'source' ? sources : targets)[position]?.classList.add('lit');
    const own = [...links.keys()].filter((i) => links[i][side] === position);
    for (const i of own) {
      for (const node of [curves[i], sources[links[i].source], targets[links[i].target]]) {
        node.classList.add('lit');
      }
    }
    return own.map((i) => links[i].source);
  };
  sources.forEach((word, i) => {
    word.addEventListener('pointerenter', () => light('source', i));
    word.addEventListener('pointerleave', () => light('source', -1));
  });
  container.append(inspector(blocks, targets, (i) => {
    const origin = light('target', i).map((source) => source_tokens[source]).join(' ');
    return i < 0 ? null : [
      element('bdi', {class: 'name'}, target_tokens[i]), ' comes from ',
      origin ? element('bdi', {class: 'name'}, origin) : 'no source word',
      scores[i] ? `: ${describeScore(scores[i])}` : '',
    ];
  }));
  if (scores.some(Boolean)) container.append(legend());
}
