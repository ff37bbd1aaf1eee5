// Lets a row of words be read one at a time, by pointer or by arrow keys.

import {element} from './dom.js';

// Gives the line that describes the current word. `inspect(i)` gives that line's contents, and
// `inspect(-1)` is called when no word is current. The words are one stop of the Tab key.
export function inspector(container, words, inspect, noun = 'word') {
  const hint = `Point at a ${noun}, or tab to the ${noun}s and use the arrow keys.`;
  const line = element('p', {class: 'note readout', 'aria-live': 'polite'}, hint);
  const show = (i) => line.replaceChildren(...inspect(i) ?? [hint]);
  words.forEach((word, i) => {
    word.tabIndex = i === 0 ? 0 : -1;
    word.addEventListener('pointerenter', () => show(i));
    word.addEventListener('pointerleave', () => show(words.indexOf(document.activeElement)));
    word.addEventListener('blur', () => show(-1));
    word.addEventListener('focus', () => {
      for (const other of words) other.tabIndex = other === word ? 0 : -1;
      show(i);
    });
    word.addEventListener('keydown', (event) => {
      const right = container.dir === 'rtl' ? -1 : 1;
      const moves = {ArrowRight: i + right, ArrowLeft: i - right, ArrowDown: i + 1, ArrowUp: i - 1,
                     Home: 0, End: words.length - 1};
      if (!(event.key in moves) || event.altKey || event.metaKey) return;
      event.preventDefault();
      words[moves[event.key]]?.focus();
    });
  });
  return line;
}
