// The forms, and the calls that they make.

import {call, resultsOf, setToken} from './api.js';
import {copyChoice, showScores, showTranslations, showView} from './results.js';

const TYPING_PAUSE_MS = 300;
const EXAMPLE_WORDS = 6;
const LM_ALONE = '';  // In place of an engine's name.

const byId = (id) => document.getElementById(id);
const [text, modelMenu, engineMenu, nbestMenu, lmMenu] =
    ['text', 'model', 'engine', 'nbest', 'lm'].map(byId);

let models = [];
let current = new AbortController();  // Of the one piece of work whose answer may be shown.
let typing = 0;  // A timer.
let example = '';  // While the text is still this, it follows the model.

const chosenModel = () => models.find((model) => model.name === modelMenu.value);

// `entries` are [label, value]. The choice stays if it is still there.
function fillMenu(menu, entries) {
  const chosen = menu.selectedOptions[0]?.value;
  menu.replaceChildren(
      ...entries.map(([label, value]) => new Option(label, value, false, value === chosen)));
  menu.parentElement.hidden = entries.length === 0;
}

const named = (things) => things.map(({name}) => [name, name]);

function showModel() {
  const {engines, lms, source_language, target_language, tokenized, version} = chosenModel();
  const both = engines.length > 0 && lms.length > 0;
  fillMenu(engineMenu, [...named(engines), ...both ? [['none: LM alone', LM_ALONE]] : []]);
  fillMenu(lmMenu, named(lms));
  byId('about').textContent = [
    [source_language, target_language].filter(Boolean).join(' → '),
    tokenized && 'tokenised',
    `version ${version.slice(0, 8)}`,
  ].filter(Boolean).join(' · ');
  showMode();
}

function showMode() {
  const model = chosenModel();
  const translating = engineMenu.value !== LM_ALONE;
  nbestMenu.parentElement.hidden = !translating;
  byId('submit').textContent = translating ? 'Translate' : 'Score';
  text.lang = translating ? model.source_language : model.target_language;
  text.placeholder = `Type a sentence to ${translating ? 'translate' : 'score'}` +
      (model.tokenized ? ', with spaces between its tokens' : '');
}

// Like call(), but throws once `signal` is aborted, even if the answer was already on its way.
async function ask(name, request, signal) {
  const response = await call(name, request, signal);
  signal.throwIfAborted();
  return response;
}

async function loadModels(signal) {
  ({models} = await ask('models', null, signal));
  fillMenu(modelMenu, named(models));
  showModel();
  const focus = byId('request').hidden || !byId('sign-in').hidden;
  byId('sign-in').hidden = true;
  byId('request').hidden = false;
  if (focus) text.focus();
}

// The LM's likeliest first words, none twice.
async function likeliestText(signal) {
  const words = [];
  while (words.length < EXAMPLE_WORDS) {
    const request = {model: modelMenu.value, lm: lmMenu.value, contexts: [words.join(' ')]};
    const [{predictions}] = resultsOf(await ask('predict-next', request, signal));
    const next = predictions.find(({word, end_of_sentence}) => end_of_sentence ? words.length > 1 :
        /^[\p{L}\p{M}]+$/u.test(word) && !words.includes(word));
    if (!next || next.end_of_sentence) break;
    words.push(next.word);
  }
  return words.join(' ');
}

// Selected, so that typing replaces it. The page works without one.
async function showExample(signal) {
  if (text.value !== example) return;
  const found = await (engineMenu.value === LM_ALONE ? likeliestText(signal) :
      ask(`example?model=${encodeURIComponent(modelMenu.value)}`, null, signal)
          .then((response) => response.text)).catch(() => '');
  signal.throwIfAborted();
  text.value = example = found;
  if (document.activeElement === text) text.select();
}

async function translate(signal) {
  const response = await ask('translate', {
    model: modelMenu.value,
    engine: engineMenu.value,
    nbest: Number(nbestMenu.value),
    texts: [text.value],
  }, signal);
  const [result] = resultsOf(response);
  // The server has reloaded the model, so its weights may be new.
  if (response.model_version !== chosenModel().version) await loadModels(signal);
  const model = chosenModel();
  const weights = model.engines.find(({name}) => name === response.engine)?.weights ?? [];
  const queries = result.translations.map((each) => ({text: each.target_tokens.join(' ')}));
  let lmResults = [];
  try {
    if (model.lms.length > 0) {
      const request = {model: model.name, lm: lmMenu.value, queries};
      lmResults = resultsOf(await ask('query-lm', request, signal));
    }
  } catch (error) {
    signal.throwIfAborted();
    showError(error, 'The words are not shaded: ');
  }
  showTranslations(result, lmResults, model, weights);
}

async function score(signal) {
  const lm = {model: modelMenu.value, lm: lmMenu.value};
  const [scored, predicted] = await Promise.all([
    ask('query-lm', {...lm, queries: [{text: text.value}]}, signal),
    ask('predict-next', {...lm, contexts: [text.value]}, signal),
  ]);
  showScores(resultsOf(scored)[0], resultsOf(predicted)[0].predictions, chosenModel(), (word) => {
    text.value = `${text.value.trimEnd()} ${word}`;
    text.focus();
    update();
  });
}

function showError(error, lead = '') {
  const message = lead + error.message;
  byId('failure').hidden = false;
  byId('error').textContent = `${message[0].toUpperCase()}${message.slice(1)}.`;
  byId('retry').hidden = Boolean(error.needsToken);
  if (!error.needsToken) return;
  byId('sign-in').hidden = false;
  byId('token').focus();
  byId('token').select();
}

function abandon() {
  clearTimeout(typing);
  current.abort();
  current = new AbortController();
}

// Answers what the form holds now, in place of whatever was under way.
async function update({reloadModels = false, newExample = reloadModels} = {}) {
  abandon();
  const {signal} = current;
  byId('results').ariaBusy = true;
  byId('failure').hidden = true;
  try {
    if (reloadModels) await loadModels(signal);
    if (newExample) await showExample(signal);
    if (text.value.trim() === '') {
      showView(null);
    } else {
      await (engineMenu.value === LM_ALONE ? score(signal) : translate(signal));
    }
  } catch (error) {
    if (signal.aborted) return;
    showView(null);
    showError(error);
  }
  byId('results').ariaBusy = false;
}

function onTyping(event) {
  abandon();
  byId('results').ariaBusy = true;
  if (!event.isComposing) typing = setTimeout(update, TYPING_PAUSE_MS);
}

text.addEventListener('input', onTyping);
text.addEventListener('compositionend', onTyping);
text.addEventListener('keydown', (event) => {
  // Enter also confirms an input method's choice; Safari marks that only by the key code.
  if (event.key !== 'Enter' || event.shiftKey || event.isComposing || event.keyCode === 229) return;
  event.preventDefault();
  update();
});
modelMenu.addEventListener('change', showModel);
engineMenu.addEventListener('change', showMode);
for (const menu of [modelMenu, engineMenu, nbestMenu, lmMenu]) {
  menu.addEventListener('change', () => update({newExample: menu === modelMenu || menu === engineMenu}));
}
byId('request').addEventListener('submit', (event) => {
  event.preventDefault();
  update();
});
byId('sign-in').addEventListener('submit', (event) => {
  event.preventDefault();
  setToken(byId('token').value);
  update({reloadModels: true});
});
byId('copy').addEventListener('click', copyChoice);
byId('retry').addEventListener('click', () => update({reloadModels: true}));

update({reloadModels: true});
