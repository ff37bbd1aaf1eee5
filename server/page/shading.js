// Words shaded by their probability under an LM. A score is an LmToken of the API.

import {element, formatNumber} from './dom.js';

const DARKEST_LOG10 = -6;

// How far to look for the next word on which the LM and the translation agree.
const LOOKAHEAD = 8;

// A score or undefined for each of `words`. The LM has its own tokens: in its own case, with a
// stand-in for each placeholder or number, and now and then split in other places.
export function matchScores(words, lmTokens) {
  const scores = lmTokens.slice(0, -1);  // The last is the sentence end.
  if (scores.length === words.length) return scores;
  const fold = (word) => word.normalize('NFKC').toLowerCase();
  const same = (i, j) => i < words.length && j < scores.length ?
      fold(words[i]) === fold(scores[j].word) : i === words.length && j === scores.length;
  const nextAgreement = (i, j) => {
    for (let distance = 1; distance <= LOOKAHEAD; ++distance) {
      for (let di = 0; di <= distance; ++di) {
        if (same(i + di, j + distance - di)) return [di, distance - di];
      }
    }
    return [1, 1];
  };
  const matched = words.map(() => undefined);
  for (let i = 0, j = 0; i < words.length && j < scores.length;) {
    const [di, dj] = same(i, j) ? [1, 1] : nextAgreement(i, j);
    const run = scores.slice(j, j + dj);
    if (di === dj) {
      matched.splice(i, di, ...run);
    } else if (di === 1 && dj > 0) {
      const log10 = run.reduce((sum, score) => sum + Number(score.log10), 0);
      matched[i] = {log10, oov: run.some((score) => score.oov)};
    }
    i += di;
    j += dj;
  }
  return matched;
}

export function shade(node, score) {
  if (!score) return node;
  node.classList.add('shaded');
  node.style.setProperty('--surprise', Math.min(1, Math.max(0, score.log10 / DARKEST_LOG10)));
  return node;
}

function wordNode(tag, word, score) {
  return element(tag, score?.oov ? {class: 'oov'} : {}, word);
}

// The pieces of a finished text, its spaces and tags kept, with each of `words` in it shaded
// and given its list of `classes`.
export function shadeText(text, words, scores, classes) {
  const pieces = [];
  const skippable = /\s+|<[^<>]*>/y;
  let done = 0;
  words.forEach((word, i) => {
    // Past any tags first, or the word "a" would be found in <a>.
    let from = skippable.lastIndex = done;
    while (!text.startsWith(word, from) && skippable.test(text)) from = skippable.lastIndex;
    const at = text.indexOf(word, from);
    if (at < 0) return;
    const node = shade(wordNode('span', word, scores[i]), scores[i]);
    node.classList.add(...classes[i]);
    pieces.push(text.slice(done, at), node);
    done = at + word.length;
  });
  pieces.push(text.slice(done));
  return pieces;
}

// A word above its log10 probability, if it has one.
export function wordBox(word, score) {
  const figure = score ? [element('small', {class: 'number'}, formatNumber(score.log10, 1))] : [];
  return shade(element('span', {class: 'word'}, wordNode('bdi', word, score), figure), score);
}

export function describeScore(score) {
  const odds = Math.round(10 ** -score.log10);
  const chance = odds < 10 ? `${Math.round(100 * 10 ** score.log10)}%` :
      odds < 1e12 ? `1 in ${odds.toLocaleString('en')}` : 'all but impossible';
  const facts = [`log10 ${formatNumber(score.log10)} (${chance})`];
  if (score.oov) {
    facts.push('unknown to the LM');
  } else if (score.ngram_length) {
    facts.push(`${score.ngram_length}-gram`);
  }
  if (score.word_class) facts.push(`class ${score.word_class}`);
  return facts.join(', ');
}

export function legend() {
  return element('p', {class: 'note legend'}, 'LM log10 probability:', element('span', {}, '0'),
      element('span', {class: 'scale'}), element('span', {}, formatNumber(DARKEST_LOG10, 0)),
      element('span', {class: 'oov'}, 'unknown word'));
}
