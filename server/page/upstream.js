// Says what became of the upstream's answer.

import {nameProblem} from './doubts.js';

const FATES = {
  KEPT: 'was kept',
  COMBINED: 'was combined with Weft’s own words',
  MENDED: 'was mended',
  LEFT_OUT: 'was left out',
  UNNEEDED: 'was not needed, as the memory has the translation',
};

// Why Weft translated alone.
const CAUSES = {
  OFF: 'this engine does not use the upstream',
  NOT_NEEDED: 'the memory has the text, or it has no words',
  CONFIDENT: 'it was confident enough not to ask the upstream',
  TIMED_OUT: 'the upstream did not answer in time',
  UNAVAILABLE: 'the upstream could not be reached, or gave an error',
  OVERLOADED: 'too many sentences were waiting for the upstream',
  TOO_LONG: 'the text or its answer is too long for the upstream',
  REFUSED: 'the upstream refused',
  TRUNCATED: 'the upstream’s answer was cut short',
  BAD_ANSWER: 'the upstream’s answer was malformed, empty or far too long',
};

// Nothing for a model without an upstream. The page sends no hints of its own, so a result's first
// hint is the upstream's best answer.
export function describeUpstream({upstream, hints}) {
  const outcome = upstream.replace('UPSTREAM_OUTCOME_', '');
  if (outcome in CAUSES) return `Weft translated alone: ${CAUSES[outcome]}.`;
  if (hints.length === 0) return '';
  const [{fate, reasons}] = hints;
  const why = reasons.length > 0 ? ` (${reasons.map(nameProblem).join(', ')})` : '';
  const rest = outcome === 'PARTLY_ANSWERED' ? ' Some sentences had no answer.' : '';
  return `The upstream’s answer ${FATES[fate]}${why}.${rest}`;
}
