// Builds elements. A string only ever becomes a text node, so nothing from a user is markup.

function fill(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  for (const child of children.flat()) node.append(child);
  return node;
}

export function element(tag, attributes = {}, ...children) {
  return fill(document.createElement(tag), attributes, children);
}

export function svgElement(tag, attributes = {}) {
  return fill(document.createElementNS('http://www.w3.org/2000/svg', tag), attributes, []);
}

// With a true minus sign, and none before a zero. JSON spells infinity as a string.
export function formatNumber(value, digits = 2) {
  const text = Number(value).toFixed(digits);
  return text.replace(/^-(?=[0.]+$)/, '').replace('-', '−').replace('Infinity', '∞');
}

export function count(number, noun) {
  return `${number} ${noun}${number === 1 ? '' : 's'}`;
}

const RIGHT_TO_LEFT = /[\p{sc=Arab}\p{sc=Hebr}\p{sc=Syrc}\p{sc=Thaa}\p{sc=Nkoo}\p{sc=Adlm}]/u;

// By most of the words. dir="auto" goes by the first, which may be a name that was copied.
export function directionOf(words) {
  const written = words.filter((word) => /\p{L}/u.test(word));
  const rightToLeft = written.filter((word) => RIGHT_TO_LEFT.test(word));
  return rightToLeft.length > 0 && 2 * rightToLeft.length >= written.length ? 'rtl' : 'ltr';
}
