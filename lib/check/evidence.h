#ifndef WEFT_CHECK_EVIDENCE_H_
#define WEFT_CHECK_EVIDENCE_H_

#include <array>
#include <vector>

#include "align/taught_words.h"
#include "align/word_aligner.h"
#include "check/language_profile.h"
#include "check/problem.h"
#include "decode/sentence.h"

namespace weft {

// The numbers by which one side of a pair is judged. Saved models hold weights in this order.
enum Clue : int {
  // A word is unexplained if no word of the other side translates it. Each word counts by the log
  // likelihood ratio of that, which is small for a word that often goes unlinked.
  kUnexplainedRun,       // The highest sum over a run of words.
  kUnexplainedEdge,      // The same for a run at the start or the end.
  kUnexplainedSentence,  // The highest mean over a sentence, if there are several.
  kExtraSentences,       // 1 if it has more sentences than the other side.
  kUnexplainedMean,      // The mean over all words.
  kLinkStrength,         // The mean mutual information of a word and its link.
  kUnknownShare,         // Of the letters, in words that are neither known nor copied.
  kExcessLength,         // Characters beyond what the other side's length predicts, in deviations.
  kLogLengthRatio,       // The same as a log ratio.
  kLoneEndMark,          // Only this side ends with a punctuation mark.
  kCopiedRun,    // The highest sum, over a run, of the evidence that its words are left as they
  kCopiedShare,  // were, and the share of such words.
  kOtherLanguageRun,  // The highest sum, over a run, of the log odds for the other side's language.
  kOtherLanguageMean,
  kCostPerLetter,  // Minus the log probability of the words that are not copied, by their letters.
  kOrderSum,       // See LanguageProfile::OrderScores(). It is divided by the root of the length.
  kOrderMean,
  kJumps,              // The share of linked words whose link is far from that of the word before.
  kRepeats,            // Words that repeat those just before them, less as many on the other side.
  kLoneNegation,       // Its strongest negativity, as far as the other side has none.
  kExtraNegations,     // Negations beyond the other side's.
  kUnmatchedNegation,  // The same as kLoneNegation, where its translation should stand.
  kLoneNumbers,        // 1 if it has a number that the other side lacks.
  kChangedNumber,      // 1 if both sides do.
  kShortness,          // One over its length.
  kClues
};

struct SideEvidence {
  std::array<float, kClues> clues = {};
  // Where the clues of each kind point, in tokens.
  ProblemSpan whole, unexplained, copied, repeated, negation, number;
};

struct PairEvidence {
  SideEvidence source;
  SideEvidence target;
};

// Neither sentence is empty, and their ids are those of the profiles and the aligner. What the
// model's corrections have `taught` counts as known.
PairEvidence GatherEvidence(const LanguageProfiles& profiles, const WordAligner& aligner,
                            const Sentence& source, const Sentence& target,
                            const TaughtWords* taught = nullptr);

// The groups of neighbouring words of at least this negativity, as "ne ... pas" is one.
std::vector<ProblemSpan> FindNegations(const LanguageProfile& profile, WordSpan words, float least);

}  // namespace weft

#endif  // WEFT_CHECK_EVIDENCE_H_
