// Shows an answer: the n best translations, or a text as an LM scores it.

import {showAlignment} from './alignment.js';
import {markDifferences} from './difference.js';
import {count, directionOf, element, formatNumber} from './dom.js';
import {describeConfidence, markDoubts} from './doubts.js';
import {showFeatures} from './features.js';
import {inspector} from './inspector.js';
import {describeScore, legend, matchScores, shadeText, wordBox} from './shading.js';
import {describeUpstream} from './upstream.js';

const byId = (id) => document.getElementById(id);

// Shows the view of that id alone, or none.
export function showView(id) {
  for (const view of byId('results').children) view.hidden = view.id !== id;
}

// `lmResults` has a QueryLmResult for each translation, or is empty.
export function showTranslations(result, lmResults, model, weights) {
  showView('translation');
  const {translations} = result;
  const unknown = result.oov_count > 0 ? `, ${result.oov_count} unknown` : '';
  byId('summary').textContent = `${count(result.token_count, 'source word')}${unknown}`;
  byId('upstream').textContent = describeUpstream(result);
  const choices = translations.map((translation, i) => {
    const words = translation.target_tokens;
    const scores = lmResults[i] ? matchScores(words, lmResults[i].tokens) : [];
    const radio = element('input', {type: 'radio', name: 'choice'});
    radio.addEventListener('change', () => {
      showAlignment(byId('alignment'), translation, scores, model);
      byId('meaning').replaceChildren(
          showFeatures(byId('features'), translation, translations[0], weights, model));
      byId('copy').textContent = 'Copy';
    });
    return element('label', {class: 'choice'}, radio,
        element('span', {class: 'text', lang: model.target_language, dir: directionOf(words)},
            shadeText(translation.text, words, scores,
                markDoubts(translation, markDifferences(words, translations[0].target_tokens)))),
        describeConfidence(translation),
        element('span', {class: 'note number', title: 'Total'}, formatNumber(translation.total)));
  });
  byId('list').replaceChildren(...choices);
  byId('list').scrollTop = 0;
  choices[0].control.click();
}

export async function copyChoice() {
  const chosen = byId('list').querySelector(':checked + .text');
  let copied = true;
  try {
    await navigator.clipboard.writeText(chosen.textContent);
  } catch {  // Over plain HTTP, only localhost has that interface.
    getSelection().selectAllChildren(chosen);
    copied = document.execCommand('copy');
  }
  byId('copy').textContent = copied ? 'Copied' : 'Selected';
}

// `append(word)` is called when one of the predictions is chosen.
export function showScores(result, predictions, model, append) {
  showView('scoring');
  const {tokens} = result;
  const perplexity = formatNumber(10 ** (-result.log10 / result.token_count), 1);
  byId('perplexity').textContent = `log10 ${formatNumber(result.log10)}, perplexity ${perplexity}` +
      (result.oov_count > 0 ? `, ${result.oov_count} unknown` : '');
  const boxes = tokens.map((token) => wordBox(token.word, token));
  const dir = directionOf(tokens.slice(0, -1).map((token) => token.word));
  const row = element('div', {class: 'blocks', lang: model.target_language, dir}, boxes);
  const readout = inspector(row, boxes, (i) => i < 0 ? null :
      [element('bdi', {class: 'name'}, tokens[i].word), `: ${describeScore(tokens[i])}`]);
  byId('scored').replaceChildren(row, readout, legend());
  byId('next').replaceChildren(...predictions.map(({word, log10, end_of_sentence}) => {
    const button = element('button', {type: 'button', class: 'quiet'}, element('bdi', {}, word), ' ',
        element('span', {class: 'note number'}, formatNumber(log10, 1)));
    button.disabled = end_of_sentence;
    button.addEventListener('click', () => append(word));
    return button;
  }));
}
