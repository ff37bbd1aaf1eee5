// What the engines' features measure. docs/reference/features.md has the details.

const MEANINGS = {
  TranslationModel: 'how often these phrases and their words translated each other in training',
  RarePair: 'phrase pairs that training saw only inside longer ones, once, or twice',
  Unlinked: 'source words, and target words, that have no link',
  WordPenalty: 'minus the number of target words',
  WordPenaltyWithoutLm: 'minus the number of target words, when no language model is used',
  PhrasePenalty: 'the number of phrases',
  UnknownWord: 'unknown words that were copied, and those translated through their stem',
  UnseenLabel: 'source words with a translation that training never gave them',
  Crf: 'how well the translation fits the source words and their context, by the CRF',
  CrfWords: 'how well each word fits its class and the source, by the word CRF',
  CrfBigrams: 'how well neighbouring word classes go together',
  CrfRerank: 'the CRF over the whole sentence, and from the target back to the source',
  Recurrent: 'how likely a recurrent network finds the translation, with a reward for each word',
  RecurrentBackward: 'the same by a network that reads from right to left',
  Classifier: 'how likely each word’s translation is, given the words around it',
  LM: 'fluency: the log probability of the words under the language model',
  ClassLM: 'fluency by word classes, which catches agreement between rare words',
  StreamLm: 'the log probability of the sequence of word classes',
  Content: 'minus the source words, and the target words, that carry meaning and have no link',
  Negation: 'minus the negations that are added, half added, moved to another phrase, or lost',
  HintPhrases: 'phrases that the hints agree on, and those that only a hint has',
  HintNgrams: 'the words and runs of words that the translation shares with the hints',
  PairLM: 'the log probability of the sequence of source words with their translations',
  Jump: 'how likely it is that the source words are translated in this order',
  Distortion: 'minus the distance jumped in the source',
  LexicalReordering: 'how often these phrases kept or swapped their order in training',
  Lexical: 'how often each word had this translation in training, and the reverse',
  Dropped: 'minus the number of source words translated as nothing',
  InputLattice: 'minus the cost of the path through the source lattice',
  LMWordBonus: 'the number of target words, which offsets the language model',
};

// The model describes its scorers itself, and some engines use those.
export function meaningOf(name, model) {
  return MEANINGS[name.replace(/^Monotone|\d+$/g, '')] ??
      model.features.find((feature) => feature.name === name.replace(/0$/, ''))?.description ??
      'a score that the engine weighs with the others';
}
