// Shows a translation's confidence, and the words that its problems are about.

import {element} from './dom.js';

const overlap = (a, b) => a && b && a.begin < b.end && b.begin < a.end;

export const nameProblem = (kind) => kind.toLowerCase().replace('_', ' ');

// Adds "doubtful" to the `classes` of each target word that a problem points at, or that is linked
// to a source word which one points at.
export function markDoubts(translation, classes) {
  const {problems, links, source_spans, target_spans} = translation;
  const isDoubtful = (i) => problems.some(({source_span, target_span}) => target_span ?
      overlap(target_span, target_spans[i]) :
      links.some((link) => link.target === i && overlap(source_span, source_spans[link.source])));
  return classes.map((own, i) => isDoubtful(i) ? [...own, 'doubtful'] : own);
}

// Nothing for a model that was saved without a checker.
export function describeConfidence({confidence, problems, source_tokens, source_spans}) {
  if (confidence === undefined) return [];
  const names = problems.map(({kind, source_span, target_span}) => {
    const name = nameProblem(kind);
    const words = source_tokens.filter((_, i) => overlap(source_span, source_spans[i]));
    return target_span || words.length === 0 ? name : `${name}: ${words.join(' ')}`;
  });
  return [
    ...names.length > 0 ? [element('bdi', {class: 'note problems'}, names.join('; '))] : [],
    element('span', {class: 'note number confidence', title: 'Confidence'},
        `${Math.round(100 * confidence)}%`),
  ];
}
